"""Seeded made-up plants, as keyword arguments of `mdr_xl.build`."""

import numpy as np

EQUATION_22 = {"k1": -279.5, "k2": 1.183, "k3": -2.0, "k4": 1118, "k5": 0.6124, "k6": -345503}
LIMITS = ("sales_", "production_", "inventory_", "subcontract_max")


def market(rng, products, periods):
    """Strongly seasonal demand, with products of very different sizes."""
    level = rng.lognormal(5.5, 0.8, (products, 1))
    phase = rng.normal(0, 0.7, (products, 1))
    season = 1 + rng.uniform(0.5, 0.95, (products, 1)) * np.sin(
        2 * np.pi * np.arange(periods) / max(periods, 4) + phase
    )
    price = rng.uniform(40, 260, (products, 1))
    return {
        "products": [f"Item {item + 1}" for item in range(products)],
        "periods": [f"P{period + 1}" for period in range(periods)],
        "demand": np.round(level * season * rng.uniform(0.85, 1.15, (products, periods))) + 1,
        "price": price,
        "elasticity": rng.uniform(1.6, 3.0, (products, 1)),
        "unit_cost": price * rng.uniform(0.25, 0.4, (products, 1)),
        "labor_time": price * rng.uniform(0.01, 0.02, (products, 1)),
        "opening_inventory": np.round(level * rng.uniform(0, 0.2, (products, 1))),
    }


def people(plant):
    return float(np.ceil((plant["demand"] * plant["labor_time"]).sum(axis=0).mean() / 160))


def machines(rng, plant, count, load=0.95):
    usage = rng.uniform(0.1, 0.8, (count, len(plant["products"])))
    hours = (
        (usage @ plant["demand"]).mean(axis=1, keepdims=True)
        * load
        * rng.uniform(0.92, 1.08, (count, len(plant["periods"])))
    )
    names = [f"Machine {number + 1}" for number in range(count)]
    return {"usage": dict(zip(names, usage)), "capacity": dict(zip(names, hours))} if count else {}


def quadratic(seed, products=4, periods=6, resources=0):
    rng = np.random.default_rng(seed)
    plant = market(rng, products, periods)
    workforce, typical = people(plant), plant["demand"].mean(axis=1, keepdims=True)
    costs = {"c1": 2400, "c2": 4000 / workforce, "c3": 0.3 / workforce, "c4": 160, "c5": 2, "c9": 0.08}
    costs["c7"] = plant["price"] * rng.uniform(0.1, 0.25, (products, 1)) / typical
    return plant | costs | machines(rng, plant, resources) | {"cost_model": "quadratic", "opening_workforce": workforce}


def actual(seed, products=4, periods=6, resources=2, curves=True):
    rng = np.random.default_rng(seed)
    plant = market(rng, products, periods)
    costs = {"wage": 2400, "hours_per_worker": 160, "overtime_cost": 24, "overtime_max": 15}
    costs |= {"hire_cost": 1100, "layoff_cost": 2600, "opening_workforce": people(plant)}
    costs |= {"holding_cost": 0.02 * plant["price"], "backlog_cost": 0.15 * plant["price"]}
    fixed_prices = {} if curves else {"elasticity": None, "min_fill": 0}
    return plant | costs | machines(rng, plant, resources) | {"cost_model": "actual"} | fixed_prices


def with_setups(plant, seed=0):
    """Set-ups that make lots of one to four periods' demand worth while."""
    cycle = np.random.default_rng(seed).uniform(1, 4, (len(plant["products"]), 1))
    return plant | {"setup_cost": plant["holding_cost"] * plant["demand"].mean(axis=1, keepdims=True) * cycle**2 / 2}


def in_other_units(plant, quantity, money, hours=1.0):
    """The same plant with each product's unit divided by `quantity`, and likewise money and labor time."""
    factors = {name: quantity for name in plant if name.startswith(LIMITS)}
    factors |= dict.fromkeys(("demand", "opening_inventory", "closing_inventory", "c8", "min_lot"), quantity)
    factors |= dict.fromkeys(("price", "price_min", "price_max", "unit_cost", "holding_cost"), money / quantity)
    factors |= dict.fromkeys(("backlog_cost", "subcontract_cost"), money / quantity)
    factors |= dict.fromkeys(
        ("c1", "c2", "c13", "wage", "hire_cost", "layoff_cost", "setup_cost", "k1", "k2", "k6"), money
    )
    factors |= dict.fromkeys(("c5", "overtime_cost", "k3", "k4"), money / hours)
    factors |= dict.fromkeys(("c4", "hours_per_worker", "overtime_max"), hours)
    factors |= {
        "c3": money / hours**2,
        "k5": money / hours**2,
        "c7": money / quantity**2,
        "labor_time": hours / quantity,
    }
    restated = {
        name: value * factors[name] if name in factors and value is not None else value for name, value in plant.items()
    }
    if "usage" in plant:
        restated["usage"] = {name: used / np.ravel(quantity) for name, used in plant["usage"].items()}
    return restated


def awkward(seed, most_products=12):
    """A plant with a random mix of what troubles solvers: ties, zeros, tight or impossible limits, odd units."""
    rng = np.random.default_rng([seed, 1])
    products, periods, resources = rng.integers(1, most_products + 1), rng.integers(1, 13), rng.integers(0, 4)
    kind = seed % 4
    plant = (
        quadratic(seed, products, periods, resources)
        if kind < 2
        else actual(seed, products, periods, resources, kind == 2)
    )
    typical = plant["demand"].mean(axis=1, keepdims=True)

    def sometimes(share):
        return rng.random() < share

    if kind == 1:
        plant |= (
            dict.fromkeys(("c1", "c3", "c4", "c5"))
            | EQUATION_22
            | {"c2": 11.667, "c11": 5.357, "opening_workforce": 540}
        )
        plant["labor_time"] = plant["labor_time"] * 600 / (plant["demand"] * plant["labor_time"]).sum(axis=0).mean()
    if sometimes(0.4):
        plant["demand"] = plant["demand"] * (rng.random((products, periods)) > 0.25)
    if sometimes(0.3):
        plant["elasticity"] = None if kind == 3 else plant["elasticity"] * (rng.random((products, 1)) > 0.5)
    if sometimes(0.3):
        plant["production_max"] = typical * rng.uniform(0.5, 2, (products, 1))
    if sometimes(0.3):
        plant["inventory_max"] = np.maximum(typical * rng.uniform(0, 1, (products, 1)), plant["opening_inventory"])
    if sometimes(0.25):
        plant["sales_min"] = plant["demand"] * rng.uniform(0.3, 1.0)
    if sometimes(0.3):
        plant |= {"closing_inventory": plant["opening_inventory"], "closing_workforce": plant["opening_workforce"]}
    if sometimes(0.2):
        plant["labor_time"] = plant["labor_time"] * rng.uniform(0.8, 1.2, (products, periods))
    if resources and sometimes(0.3):
        plant["capacity"]["Machine 1"][rng.integers(periods)] = 0
    if kind >= 2:
        for name in ("holding_cost", "backlog_cost", "hire_cost", "layoff_cost", "overtime_cost"):
            plant[name] = rng.choice([0, 1], p=[0.15, 0.85]) * plant[name] if sometimes(0.8) else None
        if sometimes(0.3):
            plant |= {"subcontract_cost": 0.7 * plant["price"], "subcontract_max": 0.3 * typical}
    if sometimes(0.4):
        plant = in_other_units(plant, 10.0 ** rng.integers(-4, 7, (products, 1)), 10.0 ** rng.integers(-6, 7), 60.0)
    return plant


CEILINGS = (
    "production_max", "sales_max", "inventory_max", "price_max", "subcontract_max", "overtime_max", "hire_max",
    "layoff_max", "workforce_max",
)  # fmt: skip


def with_flat_losses(plant, seed):
    """In some periods, or in all, some products can sell any amount at a price below their cost."""
    rng = np.random.default_rng([seed, 2])
    shape = plant["demand"].shape
    flat = (rng.random(shape) < 0.3) | (rng.random((shape[0], 1)) < 0.2)
    return plant | {"r2": np.where(flat, 0.7 * plant["unit_cost"], np.nan), "r3": np.where(flat, 0.0, np.nan)}


def with_loose_limits(plant, seed):
    """Limits that were blank get what people type for "no limit": far above any need, and of every size up to 1e30."""
    rng = np.random.default_rng([seed, 3])
    busiest = max(np.max(plant[name]) for name in ("demand", "price", "opening_inventory", "opening_workforce"))
    least = int(np.log10(max(busiest, 1e4))) + 4

    def loose():
        return min(10.0 ** rng.integers(least, rng.choice([least + 4, 31])) - rng.integers(2), 1e30)

    limits = {name: loose() for name in CEILINGS if plant.get(name) is None and rng.random() < 0.5}
    if plant["cost_model"] == "quadratic":
        limits.pop("overtime_max", None)  # there it shapes the cost
    if "usage" not in plant and rng.random() < 0.5:
        limits |= {"usage": {"Hall": 1 / (1 + plant["demand"].mean(axis=1))}, "capacity": {"Hall": loose()}}
    return plant | limits
