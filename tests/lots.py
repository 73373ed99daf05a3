"""Plants with set-ups, as keyword arguments of `mdr_xl.build`."""

import json
from pathlib import Path

import numpy as np

TRIGEIRO = json.loads((Path(__file__).parent / "data" / "trigeiro.json").read_text("utf-8"))["instances"]


def trigeiro(name):
    """A published plant with set-up times. Its least cost is `TRIGEIRO[name]["cost"]`."""
    data = {key: np.array(values, float) for key, values in TRIGEIRO[name].items()}
    products, periods = data["demand"].shape
    return {
        "cost_model": "actual",
        "products": [f"Item {item + 1}" for item in range(products)],
        "periods": [f"P{period + 1}" for period in range(periods)],
        "demand": data["demand"],
        **{key: data[key][:, None] for key in ("holding_cost", "setup_cost")},
        **{key: {"Machine": data[key]} for key in ("usage", "setup_time")},
        "capacity": {"Machine": float(data["capacity"])},
    }


def catalogue(seed, products, periods, curves):
    """Lots of one to four periods pay. Two machines are 87% full on average, and overfull in the season."""
    rng = np.random.default_rng(seed)

    def each(low, high):
        return rng.uniform(low, high, (products, 1))

    level, price = rng.lognormal(5, 0.6, (products, 1)), np.round(each(60, 300))
    season = 1 - 0.4 * np.cos(2 * np.pi * np.arange(periods) / periods + each(-1.5, 1))
    demand = np.round(level * season * rng.uniform(0.7, 1.3, (products, periods)))
    holding = np.round(0.02 * price, 1)
    usage = {name: np.round(each(0.1, 1), 2)[:, 0] for name in ("Press", "Kiln")}
    plant = {
        "cost_model": "actual",
        "products": [f"Item {item + 1}" for item in range(products)],
        "periods": [f"P{period + 1}" for period in range(periods)],
        "demand": demand,
        "holding_cost": holding,
        "setup_cost": np.round(holding * level * each(1, 4) ** 2 / 2),
        "usage": usage,
        "capacity": {name: round((hours @ demand).mean() / 0.87) for name, hours in usage.items()},
    }
    market = {"price": price, "elasticity": np.round(each(1.6, 3), 2), "unit_cost": np.round(0.55 * price)}
    return plant | market if curves else plant


def with_materials(seed, items, periods):
    """Products, assemblies, parts and bought materials. Each level that is made has its own machine."""
    rng = np.random.default_rng(seed)
    depth = np.repeat(range(4), np.diff(np.round(items * np.array([0, 0.3, 0.55, 0.8, 1])).astype(int)))
    names = [f"Item {item + 1}" for item in range(items)]
    plant = catalogue(seed, items, periods, curves=False)
    demand = plant["demand"] * (depth == 0)[:, None]
    takes = np.zeros((items, items))
    for item in np.flatnonzero(depth < 3):
        takes[item, rng.choice(np.flatnonzero(depth == depth[item] + 1), 2, replace=False)] = rng.integers(1, 3, 2)
    need = np.linalg.solve(np.eye(items) - takes.T, demand)
    added = rng.uniform(0.5, 1.5, items) * 4.0 ** (1 - depth)
    holding = np.linalg.solve(np.eye(items) - takes, added)
    usage = {f"Level {level}": rng.uniform(0.1, 1, items) * (depth == level) for level in range(3)}
    return plant | {
        "demand": np.where((depth == 0)[:, None], demand, np.nan),
        "bom": [
            {"product": names[item], "component": names[other], "quantity": takes[item, other]}
            for item, other in np.argwhere(takes)
        ],
        "source": ["buy" if level == 3 else "make" for level in depth],
        "holding_cost": holding[:, None],
        "setup_cost": np.round(added * need.mean(axis=1) * rng.uniform(1, 4, items) ** 2 / 2)[:, None],
        "usage": usage,
        "capacity": {name: round((hours @ need).mean() / 0.8) for name, hours in usage.items()},
    }


def with_odd_terms(seed, curves):
    """A small plant with a random mix of all that a path must allow for, or leave out."""
    rng = np.random.default_rng([seed, 4])
    products, periods = rng.integers(1, 4), rng.integers(1, 8)
    plant = catalogue(seed, products, periods, curves)
    typical, holding = plant["demand"].mean(axis=1, keepdims=True), plant["holding_cost"]
    worth = 50 * holding

    def amounts(low, high, blank=0.0):
        """The same in each period, or not, with some left blank."""
        shape = (products, rng.choice([1, periods]))
        return np.where(rng.random(shape) < blank, np.nan, rng.uniform(low, high, shape))

    def once(low, high):
        return rng.uniform(low, high, (products, 1))

    options = [
        lambda: {"opening_inventory": typical * once(-0.3, 3)},
        lambda: {"opening_inventory": typical * once(0, 1)},
        lambda: {"backlog_cost": holding * amounts(0, 5, 0.2)},
        lambda: {"backlog_cost": 2 * holding, "closing_inventory_min": -typical * once(0, 1)},
        lambda: {"closing_inventory": typical * once(0, 1)},
        lambda: {"safety_stock": typical * amounts(0, 1.5, 0.2)},
        lambda: {"safety_cover": 0.6, "shortfall_cost": holding * amounts(0, 6, 0.2)},
        lambda: {"min_lot": typical * amounts(0.5, 4, 0.2)},
        lambda: {"min_lot": typical * once(1, 3), "setup_cost": None},
        lambda: {"receipts": typical * amounts(0, 2, 0.7)},
        lambda: {"unit_cost": worth * amounts(0.45, 0.6)},
        lambda: {"holding_cost": holding * amounts(0, 2, 0.3)},
        lambda: {"demand": plant["demand"] * (rng.random((products, periods)) > 0.3)},
        lambda: {"price": worth * amounts(0.55, 0.7), "unit_cost": 0.55 * worth, "min_fill": rng.choice([0, 0.5])},
        lambda: {"lost_sale_cost": holding * amounts(1, 8)},
        lambda: {"subcontract_cost": worth * amounts(0.55, 0.7, 0.2), "subcontract_max": typical * amounts(0, 1, 0.5)},
        lambda: {"production_max": typical * amounts(1, 4, 0.3)},
        lambda: {"production_min": typical * amounts(0, 2, 0.8)},
        lambda: {"inventory_max": typical * once(1, 3)},
        lambda: {"closing_value": worth * once(0.3, 0.7), "unit_cost": 0.55 * worth},
        lambda: {"waste_cost": holding * once(0, 2)},
        lambda: {"shelf_life": 2},
        lambda: {"setup_time": {"Press": typical[:, 0] * 0.1}},
        lambda: {"extra_cost": {"Press": 5, "Kiln": 3}},
        lambda: {"space": {"Kiln": 0.05}},
        lambda: {"lead_time": rng.integers(0, 2, (products, 1)), "opening_inventory": 2 * typical},
        lambda: {"yield_": amounts(0.7, 1.1)},
        lambda: {
            "opening_workforce": 3, "labor_time": 160 / typical, "hours_per_worker": 160, "wage": 900,
            "hire_cost": 300, "layoff_cost": 500, "overtime_cost": 9, "idle_max": rng.choice([0.2, 1]),
        },
    ]  # fmt: skip
    plant["capacity"] = {name: hours * rng.choice([1.5, 2.5, 30]) for name, hours in plant["capacity"].items()}
    for place in rng.choice(len(options), rng.integers(0, 6), replace=False):
        plant |= options[place]()
    return plant
