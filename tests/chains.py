"""Seeded made-up supply chains, as keyword arguments of `mdr_xl.build` and as ranges."""

from collections import Counter

import numpy as np

from tests.books import ranges_of

PLANTS = ("North", "South")


class ChainMixer:
    """Materials go into parts, and parts into models. Plants have them all, and markets only the models."""

    def __init__(self, seed, whole):
        rng = self.rng = np.random.default_rng([seed, 14])
        self.periods, self.curves = rng.integers(1, 5 if whole else 7), not whole and self.sometimes()
        self.plants, self.markets = PLANTS[: rng.integers(1, 3)], ("East", "West")[: rng.integers(0, 3 - whole)]
        self.materials, self.parts, self.models = (
            [f"{kind} {number + 1}" for number in range(rng.integers(least, 3 - (whole and kind != "Model")))]
            for kind, least in (("Material", 1), ("Part", 0), ("Model", 1))
        )
        self.offcuts = ["Offcut"] * self.sometimes()
        rows = [(name, site) for site in self.plants for name in self.materials + self.parts + self.offcuts]
        rows += [(name, site) for site in self.plants + self.markets for name in self.models]
        self.names, self.sites = (list(each) for each in zip(*rows))
        self.plant = {"products": self.names, "site": self.sites, "periods": [f"P{t + 1}" for t in range(self.periods)]}

    def sometimes(self, share=0.4):
        return bool(self.rng.random() < share)

    def among(self, names, sites=None):
        return np.isin(self.names, names)[:, None] & np.isin(self.sites, sites or self.sites)[:, None]

    def give(self, name, where, low, high, share=1.0, each=1.0, by_period=True):
        """Now and then, to some of the items."""
        if self.sometimes(share):
            shape = len(self.names), self.periods if by_period and self.sometimes(0.25) else 1
            values = np.round(self.rng.uniform(low, high, shape), 2)
            is_given = where & (self.rng.random((len(self.names), 1)) < each)
            self.plant[name] = np.where(is_given, values, self.plant.get(name, np.nan))

    def market(self):
        plant, models, offcuts = self.plant, self.among(self.models), self.among(self.offcuts)
        sold = (self.among(self.models, self.markets + self.plants[:1]) | offcuts) * np.ones(self.periods)
        plant["demand"] = np.where(sold, self.rng.integers(5, 60, sold.shape), np.nan)
        self.give("price", models, 60, 120, by_period=False)
        self.give("price", offcuts, 0.5, 8, by_period=False)
        plant["min_fill"] = np.where(offcuts, 0, self.rng.choice([0, 0, 0, 0.3, 1]))
        self.give("elasticity", models, 1.5, 3, self.curves)
        self.give("lost_sale_cost", models, 1, 20, 0.3, 0.6)
        self.give("backlog_cost", True, 0.01, 6, 0.5, 0.6)

    def making(self):
        plant, rng, bought = self.plant, self.rng, self.among(self.materials)
        made = self.among(self.parts + self.models, self.plants)
        plant["source"] = np.where(bought, "buy", np.where(made & (rng.random(made.shape) < 0.8), "make", None))[
            :, 0
        ].tolist()
        self.give("unit_cost", bought | made, 1, 8)
        self.give("lead_time", bought | made, 0, 2.6, 0.7, 0.5)
        if "lead_time" in plant:
            plant["lead_time"] = np.floor(plant["lead_time"])
        self.give("yield", bought | made, 0.7, 1.3, 0.5, 0.5)
        self.give("production_max", bought | made, 20, 150, 0.4, 0.4)
        self.give("subcontract_cost", made, 40, 110, 0.3, 0.4)
        plant["bom"] = [row for name in self.parts for row in self.bill(name, self.materials)]
        plant["bom"] += [row for name in self.models for row in self.bill(name, self.materials + self.parts)]
        if len(self.plants) > 1 and self.sometimes(0.3):
            plant["bom"] += self.bill(f"{self.models[0]} @ South", self.materials)
        plant["bom"] += [
            {"product": (self.parts + self.models)[0], "component": each, "quantity": -0.4} for each in self.offcuts
        ]

    def bill(self, product, among):
        chosen = [name for name in among if self.sometimes(0.7)] or among[:1]
        return [{"product": product, "component": name, "quantity": self.rng.choice([0.5, 1, 2])} for name in chosen]

    def routes(self):
        plant, rng, first, site = self.plant, self.rng, self.models[0], self.plants[0]
        routes = plant["routes"] = []
        if self.sometimes():
            routes.append({"route": "Fast", "product": first, "site": site, "unit_cost": 9, "production_max": 25})
            routes.append(
                {"route": "Slow", "product": first, "site": site, "lead_time": 1, "yield": 0.9, "labor_time": 0.2}
            )
            plant["bom"] += self.bill("Slow", self.materials) * self.sometimes()
            routes += [
                {"route": "Agent", "product": first, "site": site, "source": "buy", "unit_cost": 70}
            ] * self.sometimes()
        if routes and self.offcuts and self.sometimes():
            routes.append({"route": "Rework", "product": first, "site": site, "unit_cost": 2})
            plant["bom"] += [
                {"product": "Rework", "component": name, "quantity": q} for name, q in ((first, 0.6), ("Offcut", 1))
            ]
        if self.sometimes():
            near = {"route": "Near", "unit_cost": rng.uniform(4, 9, self.periods), "lead_time": 0}
            far = {"route": "Far", "unit_cost": 2, "lead_time": 2, "production_min": rng.choice([None] * 5 + [3])}
            routes += [each | {"product": self.materials[0], "site": site} for each in (near, far)]

    def lanes(self):
        rng, lanes = self.rng, self.plant.setdefault("lanes", [])
        pairs = [
            (origin, market)
            for market in self.markets
            for origin in self.plants
            if origin == "North" or self.sometimes()
        ]
        pairs += [self.markets, self.markets[::-1]] * (len(self.markets) > 1 and self.sometimes())
        for origin, destination in pairs:
            figures = {
                "cost": rng.choice([None, 1, 4]),
                "lead_time": rng.choice([None, 1]),
                "max": rng.choice([None, 45]),
            }
            lanes.append({"from": origin, "to": destination} | figures)
        for origin, destination in (PLANTS, PLANTS[::-1]) if len(self.plants) > 1 else ():
            product = str(rng.choice(self.materials + self.parts + self.models))
            lanes += [{"from": origin, "to": destination, "product": product, "cost": 0.5}] * self.sometimes()

    def stock(self):
        models = self.among(self.models)
        self.give("holding_cost", True, 0, 2, each=0.9)
        self.give("opening_inventory", True, 0, 120, 0.9, 0.7, by_period=False)
        self.give("receipts", True, 0, 20, 0.3, 0.3)
        self.give("safety_stock", True, 0, 15, 0.3, 0.4)
        self.give("shortfall_cost", True, 0, 9, 0.7)
        self.give("shelf_life", True, 0.8, 4, 0.3, 0.3)
        self.give("waste_cost", True, 0, 1, 0.3, 0.5)
        self.give("closing_value", models, 1, 14, 0.25, 0.6, by_period=False)
        self.give("inventory_max", True, 60, 200, 0.2, 0.5)
        if "shelf_life" in self.plant:
            self.plant["shelf_life"] = np.floor(self.plant["shelf_life"])

    def resources(self):
        plant, rng, count = self.plant, self.rng, len(self.names)
        if self.sometimes(0.6):
            plant |= {
                "usage": {"Press": rng.uniform(0, 1, count)},
                "capacity": {"Press": rng.uniform(30, 150, self.periods)},
            }
            for route in plant["routes"][:1]:
                route["usage"] = {"Press": 0.3}
        if self.sometimes(0.6):
            self.give("labor_time", True, 0.1, 1)
            plant |= {"hours_per_worker": 20, "wage": 150, "hire_cost": 60, "layoff_cost": 90, "opening_workforce": 2}
            if self.sometimes(0.7):
                plant["crews"] = {"First": {"site": "North", "idle_max": rng.choice([None, 0.1])}}
                plant["crews"] |= {"Second": {"site": rng.choice([None, self.plants[-1]]), "wage": 120}}

    def limits(self):
        route = [row["route"] for row in self.plant["routes"][:1]]
        choices = {
            "Budget": [{"quantity": "production", "product": self.materials[0], "weight": "unit_cost", "max": 400}],
            "Site": [{"quantity": "production", "product": "North", "period": "all", "max": 200 * self.periods}],
            "Cash": [{"quantity": "inventory", "product": self.models[0], "max": 250}],
            "Share": [{"quantity": "production", "product": name, "period": "all", "min": 10} for name in route],
            "Dock": [{"quantity": "shipped", "product": "North", "max": 50}] * bool(self.plant["lanes"]),
        }
        chosen = [name for name in choices if self.sometimes(0.25)]
        self.plant["constraints"] = [{"constraint": name, **row} for name in chosen for row in choices[name]]

    def whole_numbers(self):
        plant, made = self.plant, self.among(self.materials + self.parts + self.models, self.plants)
        self.give("setup_cost", made, 10, 300, 0.8, 0.6)
        self.give("min_lot", made, 10, 120, 0.4, 0.4)
        self.give("lot_multiple", made, 5, 30, 0.3, 0.3, by_period=False)
        for route in plant["routes"][:1]:
            route |= {"setup_cost": 40} | ({"setup_time": {"Press": 9}} if "usage" in plant else {})
        if "usage" in plant and self.sometimes():
            plant["setup_time"] = {"Press": self.rng.choice([0, 12.0], len(self.names))}
        if self.sometimes(0.15):
            plant["constraints"].append({"constraint": "Changes", "quantity": "setups", "product": "North", "max": 2})


def chain(seed, whole=False):
    mixer = ChainMixer(seed, whole)
    steps = (mixer.market, mixer.making, mixer.routes, mixer.lanes, mixer.stock, mixer.resources, mixer.limits)
    for step in (*steps, *[mixer.whole_numbers] * whole):
        step()
    return mixer.plant


def large(items, periods=26, curves=True, plants=2, family=None, seed=1):
    """Four sites. Models are made of parts, parts of pieces, and pieces of materials, each of three at random.

    With a `family`, those come from among so many products. The sites that are no plants have only the models.
    """
    rng, sites = np.random.default_rng(seed), ["A", "B", "C", "D"]
    shares = np.array([0.4, 0.25, 0.2, 0.15])
    counts = np.round(shares * items / (shares @ [4, plants, plants, plants])).astype(int)
    levels = [
        [f"{kind} {n}" for n in range(count)] for kind, count in zip(("Model", "Part", "Piece", "Material"), counts)
    ]
    rows = [
        (name, site, depth)
        for depth, names in enumerate(levels)
        for name in names
        for site in sites[: plants if depth else 4]
    ]
    names, at, depth = (np.array(each)[:, None] for each in zip(*rows))
    bom, groups = [], max(counts.sum() // family, 1) if family else 1
    for above, below in zip(levels, levels[1:]):
        for number, name in enumerate(above):
            chosen = rng.choice(below[number % groups :: groups], 3, replace=False)
            bom += [{"product": name, "component": str(each), "quantity": rng.choice([0.5, 1, 2])} for each in chosen]

    def each(low, high):
        return rng.uniform(low, high, (len(rows), 1))

    def lane(origin, other):
        return {"from": origin, "to": other, "cost": rng.uniform(1, 4), "lead_time": int(rng.integers(0, 2))}

    season = 1 + each(0.2, 0.6) * np.sin(2 * np.pi * np.arange(periods) / periods + each(0, 1.5))
    demand = np.where(depth == 0, np.round(each(20, 200) * season * rng.uniform(0.85, 1.15, season.shape)), np.nan)
    need = dict.fromkeys(names[:, 0], 0.0)
    for name, mean in zip(names[:, 0], np.nan_to_num(demand).mean(axis=1)):
        need[name] += mean
    for row in bom:
        need[row["component"]] += need[row["product"]] * row["quantity"]
    is_plant, flow = np.isin(at, sites[:plants]), np.array([[need[name] / plants] for name in names[:, 0]])
    is_made, worth = is_plant & (depth < 3), np.array([150, 35, 8, 1.5])[depth]
    usage = {
        f"{site} {level}": (each(0.5, 1.5) * ((at == site) & (depth == level)))[:, 0]
        for site in sites[:plants]
        for level in range(3)
    }
    labor = np.where(is_made, each(0.002, 0.006) * worth, np.nan)
    people = {site: float(np.nansum(labor * flow * (at == site))) / 40 for site in sites[:plants]}
    pairs = [(origin, other) for origin in sites[:plants] for other in sites if other != origin]
    return {
        "products": names[:, 0].tolist(), "site": at[:, 0].tolist(), "periods": [f"W{t + 1}" for t in range(periods)],
        "source": np.where(is_made, "make", np.where(is_plant, "buy", None))[:, 0].tolist(), "bom": bom,
        "demand": demand, "price": np.where(depth == 0, each(250, 400), np.nan), "min_fill": 0,
        "elasticity": np.where(depth == 0, each(2, 3.5), np.nan) if curves else None,
        "unit_cost": np.where(is_plant, each(0.7, 1.3) * worth * np.where(is_made, 0.15, 1), np.nan),
        "holding_cost": each(0.005, 0.015) * worth,
        "lead_time": np.where(depth == 3, rng.integers(1, 3, depth.shape), 0),
        "opening_inventory": np.round(flow * is_plant * np.where(depth == 3, 1.5, 0.3)), "labor_time": labor,
        "usage": usage, "capacity": {name: 0.95 * float(hours @ flow[:, 0]) for name, hours in usage.items()},
        "hours_per_worker": 40, "wage": 700, "hire_cost": 900, "layoff_cost": 1800, "overtime_cost": 27,
        "overtime_max": 5,
        "crews": {f"Staff {site}": {"site": site, "opening_workforce": count} for site, count in people.items()},
        "lanes": [lane(*pair) for pair in pairs],
    }  # fmt: skip


def records(rows):
    """Dictionaries as a range. What is no single value is left to other ranges."""
    header = list(dict.fromkeys(key for row in rows for key, value in row.items() if _is_single(value)))
    return [header, *([row.get(key) if _is_single(row.get(key)) else None for key in header] for row in rows)]


def _is_single(value):
    return not isinstance(value, dict | np.ndarray)


def chain_ranges(plant):
    names, sites, counts = plant["products"], plant["site"], Counter(plant["products"])
    labels = [f"{name} @ {site}" if counts[name] > 1 else name for name, site in zip(names, sites)]
    routes = plant.get("routes", ())
    grids = {key for row in routes for key, value in row.items() if isinstance(value, np.ndarray)}
    ranges = ranges_of(plant | {"products": labels}, {*grids, *["lead_time"] * (len(plant["periods"]) < 3)})
    for row, *first in zip(ranges["products"], ["product", *names], ["site", *sites], ["source", *plant["source"]]):
        row[:1] = first
    ranges |= {name: records(plant[name]) for name in ("bom", "routes", "lanes") if plant.get(name)}
    for route in routes:
        for key, value in ((key, value) for key, value in route.items() if not _is_single(value)):
            header, *_ = table = ranges.setdefault(key, [["product", *value]])
            table.append([route["route"], *(map(value.get, header[1:]) if isinstance(value, dict) else value.tolist())])
    return ranges | {"settings": [["cost_model", "actual"], *ranges["settings"]]}


def fans(**changes):
    """Fans are made of frames, of steel, in the North. By hand: 30*(50 - 5 - 3 - 2*2 - 1) = 1,110."""
    return {
        "settings": [["holding_cost", 1]],
        "products": [
            ["product", "site", "source", "unit_cost", "price"],
            ["Fan", "North", None, 5, None],
            ["Fan", "Depot", None, None, 50],
            ["Frame", "North", None, 3, None],
            ["Steel", "North", "buy", 2, None],
        ],
        "demand": [["product", "Jan", "Feb", "Mar"], ["Fan @ Depot", 5, 10, 15]],
        "bom": [["product", "component", "quantity"], ["Fan", "Frame", 1], ["Frame", "Steel", 2]],
        "lanes": [["from", "to", "cost"], ["North", "Depot", 1]],
    } | changes


def with_column(ranges, heading, *cells, name="products"):
    return ranges | {name: [[*row, cell] for row, cell in zip(ranges[name], (heading, *cells), strict=True)]}
