"""The model written out again with plain loops, straight from its description, and sharing no code with the package."""

import numpy as np


def getter(plant):
    shape = len(plant["products"]), len(plant["periods"])
    return lambda name, blank=0.0: np.nan_to_num(
        np.broadcast_to(np.array(plant.get(name), float), shape), nan=blank, posinf=np.inf
    )


def revenue(plant, sales):
    get, total = getter(plant), 0.0
    for (i, t), sold in np.ndenumerate(sales):
        demand, price, elasticity = get("demand")[i, t], get("price")[i, t], abs(get("elasticity")[i, t])
        if not np.isnan(r2 := get("r2", np.nan)[i, t]):
            earned = get("r1")[i, t] + r2 * sold + get("r3")[i, t] * sold**2
        else:
            earned = sold * price * (1 + (1 - sold / demand) / elasticity if elasticity and demand else 1)
        total += get("revenue_scale", 1)[i, t] * earned
    return total


def profit(plant, sales, production, workforce, bought=0.0):
    get = getter(plant)
    stock = get("opening_inventory")[:, :1] + np.cumsum(production + bought - sales, axis=1)
    labor = (get("labor_time") * production).sum(axis=0)
    people = np.zeros(len(labor)) if workforce is None else workforce
    change = np.diff(people, prepend=plant.get("opening_workforce") or 0)
    cost = np.sum(get("unit_cost") * production)
    if plant["cost_model"] == "quadratic":
        c1, c2, c3, c4, c5, c6, c11, c12, c13 = (get(f"c{number}")[0] for number in (1, 2, 3, 4, 5, 6, 11, 12, 13))
        k1, k2, k3, k4, k5, k6 = (get(f"k{number}")[0] for number in range(1, 7))
        cost += np.sum(get("c7") * (stock - get("c8") - get("c9") * sales) ** 2 + get("c13_inventory"))
        cost += np.sum(c2 * (change - c11) ** 2 + c13)
        cost += np.sum(c1 * people + c3 * (labor - c4 * people) ** 2 + c5 * labor - c6 * people + c12 * labor * people)
        cost += np.sum(k1 * people + k2 * people**2 + k3 * labor * people + k4 * labor + k5 * labor**2 + k6)
    else:
        cost += np.sum(get("holding_cost") * stock.clip(0) - get("backlog_cost") * stock.clip(max=0))
        cost += np.sum(get("subcontract_cost") * bought + get("setup_cost") * (production > 0))
        cost += get("wage")[0] @ people + get("overtime_cost")[0] @ (labor - get("hours_per_worker")[0] * people).clip(
            0
        )
        cost += get("hire_cost")[0] @ change.clip(0) - get("layoff_cost")[0] @ change.clip(max=0)
    return revenue(plant, sales) - cost
