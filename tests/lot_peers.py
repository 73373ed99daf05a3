"""Plants with set-ups, stated for HiGHS in the two usual ways and with none of the product's code.

They know fixed demand or demand lines, holding, set-up costs and times, machines and a bill with no lead times.
"""

import highspy
import numpy as np
from scipy import sparse

SEGMENTS = np.array([0, 0.5, 0.7, 0.8, 0.87, 0.92, 0.96, 1])  # of the sales at which marginal revenue is the unit cost


class Statement:
    """Maximises. Columns and rows come in arrays of any shape."""

    def __init__(self):
        self.gain, self.upper, self.whole, self.entries, self.rows = [], [], [], [], []

    def columns(self, gain, upper=np.inf, whole=False):
        gain, upper = np.broadcast_arrays(gain, upper)
        first = sum(map(len, self.gain))
        self.gain.append(gain.ravel())
        self.upper.append(upper.ravel())
        self.whole.append(np.full(gain.size, whole))
        return first + np.arange(gain.size).reshape(gain.shape)

    def between(self, least, most):
        least, most = np.broadcast_arrays(least, most)
        first = sum(each.shape[1] for each in self.rows)
        self.rows.append(np.array([least.ravel(), most.ravel()], float))
        return first + np.arange(least.size).reshape(least.shape)

    def add(self, rows, columns, factor=1.0):
        self.entries.append([each.ravel() for each in np.broadcast_arrays(rows, columns, factor)])

    def solve(self, seconds):
        """The columns, or None if no plan was found."""
        rows, columns, factors = map(np.concatenate, zip(*self.entries))
        gain, limits = np.concatenate(self.gain), np.hstack(self.rows)
        matrix = sparse.csc_array((factors, (rows, columns)), (limits.shape[1], len(gain)))
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": 1e-7}.items():
            highs.setOptionValue(name, value)
        highs.passModel(
            len(gain), matrix.shape[0], matrix.nnz, 1, -1, 0.0, gain, np.zeros(len(gain)), np.concatenate(self.upper),
            *limits, matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            np.concatenate(self.whole).astype(np.int32),
        )  # fmt: skip
        highs.run()
        return np.array(highs.getSolution().col_value) if highs.getSolution().value_valid else None


def profit(plant, seconds, by_facility_location, whole=True):
    """Of the best plan found in that time, or None. Demand lines are given in straight segments, and priced exactly."""
    demand, model = np.nan_to_num(plant["demand"]), Statement()
    nothing, periods = np.zeros(demand.shape), demand.shape[1]
    is_chosen = "elasticity" in plant
    most_sold = _most_worth_selling(plant) if is_chosen else demand
    takes = bill(plant)
    need = np.linalg.solve(np.eye(len(takes)) - takes.T, most_sold) if takes.any() else most_sold

    made = model.columns(nothing - plant.get("unit_cost", 0))
    stock = model.columns(nothing - plant["holding_cost"])
    setup = model.columns(nothing - plant["setup_cost"], 1, whole)
    balance = model.between(*[nothing if is_chosen else demand] * 2)
    model.add(balance, made)
    model.add(balance, stock, -1)
    model.add(balance[:, 1:], stock[:, :-1])
    parents, components = np.nonzero(takes)
    model.add(balance[components], made[parents], -takes[parents, components][:, None])
    costed = made.size + stock.size + setup.size
    if is_chosen:
        points = SEGMENTS[:, None, None] * most_sold
        sold = model.columns(np.diff(revenue(plant, points), axis=0) / np.diff(points, axis=0), np.diff(points, axis=0))
        model.add(balance, sold, -1)
    for name, usage in plant["usage"].items():
        hours = model.between(-np.inf, np.full(periods, plant["capacity"][name]))
        model.add(hours, made, usage[:, None])
        model.add(hours, setup, plant.get("setup_time", {}).get(name, nothing[:, 0])[:, None])
    ceiling = model.between(-np.inf, nothing)
    model.add(ceiling, made)
    model.add(ceiling, setup, -need[:, ::-1].cumsum(axis=1)[:, ::-1])

    if by_facility_location:
        start, end = np.triu_indices(periods)
        served = model.columns(nothing[:, start])
        lots, needs = model.between(nothing, nothing), model.between(*[nothing if is_chosen else need] * 2)
        model.add(lots, made, -1)
        model.add(lots[:, start], served)
        model.add(needs[:, end], served)
        if is_chosen:
            model.add(needs, sold, -1)
        opened = model.between(-np.inf, nothing[:, start])
        model.add(opened, served)
        model.add(opened, setup[:, start], -need[:, end])

    if (x := model.solve(seconds)) is None:
        return None
    earned = revenue(plant, x[sold].sum(axis=0)).sum() if is_chosen else 0.0
    return earned + np.concatenate(model.gain)[:costed] @ x[:costed]


def revenue(plant, sales):
    return sales * plant["price"] * (1 + (1 - sales / plant["demand"]) / plant["elasticity"])


def _most_worth_selling(plant):
    return plant["demand"] * (1 + plant["elasticity"] * (1 - plant["unit_cost"] / plant["price"])) / 2


def bill(plant):
    places = {name: place for place, name in enumerate(plant["products"])}
    takes = np.zeros((len(places) if "bom" in plant else 1,) * 2)
    for row in plant.get("bom", ()):
        takes[places[row["product"]], places[row["component"]]] = row["quantity"]
    return takes
