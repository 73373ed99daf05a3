"""Schedules that keep least lots and multiples, which a shortest path only allows for.

What a lot makes too much is carried to the next, so an arc's cost depends on the way to it. Each node keeps only its
cheapest way. That may miss the best schedule, so it gives plans and no bound.
"""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.graph import LOTS, Graph


def workable(graph: Graph, unit_cost: Array, holding: Array, least: Array, multiple: Array) -> tuple[Array, ...]:
    """Each product's cost, units and set-ups. The graph knows nothing of least lots."""
    products, shape = graph.products, graph.onward.shape
    worth = np.pad(unit_cost, ((1, 1), (0, 0))) - np.pad(holding.cumsum(axis=0), ((2, 0), (0, 0)))  # as at the start
    least, multiple = (np.pad(each, ((1, 1), (0, 0))) for each in (least, multiple))
    cost, brought, last_length, last_lot = np.zeros(shape), np.zeros(shape), np.zeros(shape, int), np.zeros(shape)
    for node in range(1, graph.end + 1):
        lengths = np.arange(1, min(len(graph.cost) - 1, node) + 1)
        starts = node - lengths
        needed = graph.own[lengths, starts] - brought[starts]
        lot = _rounded_up(np.maximum(needed, least[starts]), multiple[starts])
        totals = cost[starts] + graph.cost[lengths, starts] + (lot - needed) * (worth[starts] - worth[node])
        best = totals.argmin(axis=0), products
        cost[node], last_length[node], last_lot[node] = totals[best], lengths[best[0]], lot[best]
        brought[node] = (lot - needed - graph.following[lengths, starts])[best]
    made, setups, nodes = np.zeros(shape), np.zeros(shape, bool), np.full(len(products), graph.end)
    while nodes.any():
        earlier = nodes - last_length[nodes, products]
        made[earlier, products], setups[earlier, products] = last_lot[nodes, products], True
        nodes = earlier
    return cost[-1], made[LOTS], setups[LOTS]


def _rounded_up(amount: Array, multiple: Array) -> Array:
    return np.where(multiple > 0, np.ceil(amount / np.where(multiple > 0, multiple, 1) - 1e-9) * multiple, amount)
