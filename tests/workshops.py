"""Seeded made-up plants that mix crews, safety stock, lost sales, extra hours and limits of one's own."""

import numpy as np

from tests import plants


class Mixer:
    def __init__(self, seed, whole, products=None, periods=None):
        rng = self.rng = np.random.default_rng([seed, 13])
        self.count, self.periods = (
            products or rng.integers(1, 4 if whole else 6),
            periods or rng.integers(1, 6 if whole else 9),
        )
        self.curves = not whole and rng.random() < 0.4
        self.plant = plants.actual(seed, self.count, self.periods, rng.integers(0, 3), self.curves)
        self.typical, self.price = self.plant["demand"].mean(axis=1, keepdims=True), self.plant["price"]
        self.plant["min_fill"] = rng.choice([None, 0, 0.4], p=[0.3, 0.5, 0.2])

    def sometimes(self, share=0.4):
        return self.rng.random() < share

    def for_some(self, name, scale, low, high, share=0.4, by_period=True):
        """A parameter for some products, and now and then for only some of their periods."""
        if self.sometimes(share):
            shape = self.count, self.periods if by_period and self.sometimes(0.3) else 1
            values = scale * self.rng.uniform(low, high, shape)
            self.plant[name] = np.where(self.rng.random(shape) < 0.7, values, np.nan)

    def stock(self):
        plant = self.plant
        plant["backlog_cost"] = None
        self.for_some("backlog_cost", self.price, 0.01, 0.2, 0.6)
        self.for_some("lost_sale_cost", self.price, 0, 0.5)
        self.for_some("receipts", self.typical, 0, 0.6)
        self.for_some("safety_stock", self.typical, 0, 0.5)
        self.for_some("safety_cover", 1, 0, 1.6)
        self.for_some("shortfall_cost", self.price, 0, 0.3, 0.6)
        self.for_some("shelf_life", 1, 0.7, 5)
        self.for_some("waste_cost", self.price, 0, 0.1, 0.3)
        self.for_some("closing_value", self.price, 0.1, 0.5, by_period=False)
        self.for_some("closing_inventory_min", self.typical, -0.5, 0.3, 0.3, by_period=False)
        self.for_some("inventory_max", self.typical, 0.5, 3, 0.2)
        self.for_some("subcontract_cost", self.price, 0.6, 1.1, 0.3)
        if "shelf_life" in plant:
            plant["shelf_life"] = np.floor(plant["shelf_life"])
        if self.sometimes(0.2):
            plant["opening_inventory"] = self.typical * self.rng.uniform(-0.3, 3, (self.count, 1))
        if self.curves:
            self.for_some("price_change_max", 1, 0, 0.08, 0.6)
            self.for_some("opening_price", self.price, 0.9, 1.2, by_period=False)

    def resources(self):
        plant, rng = self.plant, self.rng
        if self.sometimes():
            room = rng.uniform(0.5, 2, self.count)
            plant["space"] = {"Store": room}
            plant["capacity"] = plant.get("capacity", {}) | {"Store": np.full(self.periods, room @ self.typical[:, 0])}
        for name, hours in plant.get("capacity", {}).items():
            if self.sometimes():
                plant.setdefault("extra_cost", {})[name] = rng.choice([0, 5, 30, np.nan], self.periods)
                plant.setdefault("extra_capacity", {})[name] = rng.choice([0, 0.1, np.nan], self.periods) * hours

    def people(self):
        plant, rng, staff = self.plant, self.rng, self.plant["opening_workforce"]
        plant |= {"attrition": rng.choice([None, 0.05]), "idle_max": rng.choice([None, None, 0, 0.1])}
        if not self.sometimes(0.6):
            return
        temps = {"opening_workforce": 0, "wage": 2700, "hire_cost": 100, "layoff_cost": 0, "workforce_max": staff / 3}
        temps |= {"overtime_max": rng.choice([0, 30]), "overtime_cost": rng.uniform(18, 30, self.periods)}
        plant["crews"] = {"Staff": {"layoff_max": rng.choice([None, 0.1 * staff])}, "Temps": temps}
        if self.sometimes():
            plant["crews"]["Part time"] = {"opening_workforce": 2, "hours_per_worker": 70, "wage": 1000, "idle_max": 1}
        if self.sometimes(0.5):
            skill = "Machine 1" if "Machine 1" in plant.get("usage", {}) and self.sometimes() else "Testing"
            hours = plant.setdefault("usage", {}).setdefault(skill, rng.uniform(0.05, 0.3, self.count))
            people = hours @ self.typical[:, 0] / 160
            plant["crews"]["Testers"] = {"skill": skill, "opening_workforce": people, "wage": 3000, "attrition": 0}

    def limits(self):
        plant, rng, first, last = self.plant, self.rng, self.plant["products"][0], self.plant["products"][-1]
        plant["family"] = ["Core" if item % 2 == 0 else None for item in range(self.count)]
        spend, staff = np.sum(plant["unit_cost"] * plant["demand"]), plant["opening_workforce"]
        ratio = -rng.uniform(0.7, 1.3) * self.typical[0, 0] / self.typical[-1, 0]
        choices = {
            "Budget": [{"quantity": "production", "weight": "unit_cost", "period": "all", "max": 0.9 * spend}],
            "Cash": [{"quantity": "inventory", "product": "Core", "weight": "price", "max": spend / self.periods}],
            "Mix": [
                {"quantity": "production", "product": first, "period": "all", "min": 0},
                {"quantity": "production", "product": last, "weight": ratio if self.count > 1 else -0.5},
            ],
            "Promise": [
                {
                    "quantity": "sales",
                    "product": first,
                    "period": plant["periods"][-1],
                    "min": plant["demand"][0, -1] / 2,
                },
                {"quantity": "subcontracted", "product": first, "period": "P1", "weight": -0.5},
            ],
            "Payroll": [{"quantity": "workforce", "weight": "wage", "max": 2400 * 1.2 * staff + 3000}],
            "Overtime": [{"quantity": "overtime", "period": "all", "max": 3 * staff * self.periods}],
        }
        if "crews" in plant:
            choices["Temps' hours"] = [{"quantity": "overtime", "product": "Temps", "max": 5}]
        if self.curves:
            choices["Ladder"] = [
                {"quantity": "price", "product": first, "max": 1.1 * self.price[0, 0] - 0.5 * self.price[-1, 0]},
                {"quantity": "price", "product": last, "weight": -0.5},
            ]
        chosen = [name for name in choices if self.sometimes(0.25)]
        plant["constraints"] = [{"constraint": name, **row} for name in chosen for row in choices[name]]

    def whole_numbers(self):
        plant = self.plant
        self.for_some("setup_cost", self.price * self.typical, 0.01, 0.15, 0.8)
        self.for_some("min_lot", self.typical, 0.3, 2)
        if self.sometimes(0.3):
            (plant["crews"]["Temps"] if "crews" in plant else plant)["whole_workers"] = "yes"
        if self.sometimes(0.3):
            plant["constraints"].append(
                {"constraint": "Changeovers", "quantity": "setups", "max": max(self.count - 1, 1)}
            )
            plant["production_max"] = 4 * self.typical


def mixed(seed, whole=False, products=None, periods=None):
    mixer = Mixer(seed, whole, products, periods)
    for step in (mixer.stock, mixer.resources, mixer.people, mixer.limits, *([mixer.whole_numbers] * whole)):
        step()
    return mixer.plant


def in_other_units(plant, quantity, money, hours):
    """`quantity` is one factor for all products, so that limits on their sums keep their meaning."""
    factors = dict.fromkeys(("receipts", "safety_stock", "closing_inventory_min"), quantity)
    factors |= dict.fromkeys(("lost_sale_cost", "shortfall_cost", "waste_cost", "closing_value"), money / quantity)
    factors |= {"opening_price": money / quantity}
    restated = plants.in_other_units(plant, quantity, money, hours)
    restated |= {name: plant[name] * factor for name, factor in factors.items() if name in plant}

    def scaled(table, factor):
        return {name: values * factor for name, values in plant.get(table, {}).items()}

    restated |= {"usage": scaled("usage", hours / quantity), "space": scaled("space", hours / quantity)}
    restated |= {name: scaled(name, hours) for name in ("capacity", "extra_capacity")}
    restated["extra_cost"] = scaled("extra_cost", money / hours)
    restated["crews"] = {
        name: plants.in_other_units(own, quantity, money, hours) for name, own in plant.get("crews", {}).items()
    }
    sizes = dict.fromkeys(("sales", "production", "inventory", "subcontracted"), quantity)
    sizes |= {"price": money / quantity, "overtime": hours, "workforce": 1, "setups": 1}
    sizes |= {"unit_cost": money / quantity, "wage": money}
    restated["constraints"] = [
        row
        | {
            side: row[side] * sizes[row["quantity"]] * sizes.get(row.get("weight"), 1)
            for side in {"min", "max"} & {*row}
        }
        for row in plant["constraints"]
    ]
    return restated
