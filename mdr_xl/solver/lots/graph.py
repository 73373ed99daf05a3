"""The schedules of some products as paths from lot to lot, after Wagner and Whitin (1958).

Node 0 is the opening stock, node t + 1 a lot that arrives in period t, and the last node the end of the plan.
An arc is a stretch. Arrays are node by product, or for arcs length by first node by product.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.catalogue import Market
from mdr_xl.solver.lots.stretches import before_any_lot, from_a_lot

LOTS = slice(1, -1)  # among the nodes


@dataclass(frozen=True, eq=False)
class Arcs:
    product: Array
    start: Array
    length: Array


@dataclass(frozen=True, eq=False)
class Walks:
    """Node by walk: where each sets up, and what it makes there."""

    setups: Array
    made: Array


class Graph:
    """No stretch is longer than `reach` periods."""

    def __init__(self, market: Market, unit_cost: Array, setup_cost: Array, least_lot: Array, reach: int) -> None:
        periods, count = unit_cost.shape
        self.end, self.products, self.setup_cost = periods + 1, np.arange(count), setup_cost
        unit_cost = np.vstack([unit_cost, np.zeros(count)])
        self.cost = np.full((reach + 2, self.end + 1, count), np.inf)
        self.own, self.following = np.zeros(self.cost.shape), np.zeros(self.cost.shape)
        self.cost[1, 0] = 0
        for length in range(1, reach + 1):
            found, starts = from_a_lot(market, length, unit_cost, least_lot), slice(1, periods - length + 2)
            self.cost[length, starts] = found.cost + setup_cost[: periods - length + 1]
            self.own[length, starts], self.following[length, starts] = found.own, found.following
            first = before_any_lot(market, length, unit_cost[length])
            self.cost[length + 1, 0], self.following[length + 1, 0] = first.cost[0], first.following[0]
        self.onward, self.next_length = self._to_the_end()
        self.least = self.onward[0]

    def _to_the_end(self) -> tuple[Array, Array]:
        onward, next_length = np.zeros(self.cost.shape[1:]), np.zeros(self.cost.shape[1:], int)
        for start in reversed(range(self.end)):
            room = min(len(self.cost) - 1, self.end - start)
            totals = self.cost[1 : room + 1, start] + onward[start + 1 : start + room + 1]
            onward[start], next_length[start] = totals.min(axis=0), totals.argmin(axis=0) + 1
        return onward, next_length

    @cached_property
    def _from_the_start(self) -> tuple[Array, Array]:
        reached, last_length = np.zeros(self.onward.shape), np.zeros(self.onward.shape, int)
        for node in range(1, self.end + 1):
            lengths = np.arange(1, min(len(self.cost) - 1, node) + 1)
            totals = reached[node - lengths] + self.cost[lengths, node - lengths]
            reached[node], last_length[node] = totals.min(axis=0), totals.argmin(axis=0) + 1
        return reached, last_length

    @cached_property
    def shortest(self) -> Walks:
        first = Arcs(self.products, 0 * self.products, self.next_length[0])
        is_end = np.zeros(self.onward.shape, bool)
        is_end[[0, -1]] = True
        return self.walks(first, is_end)

    @cached_property
    def regrets(self) -> Array:
        """For each arc, how much more the best path through it costs than the shortest."""
        ends = np.minimum(np.arange(len(self.cost))[:, None] + np.arange(self.end + 1), self.end)
        return self._from_the_start[0] + self.cost + self.onward[ends] - self.least

    def regrets_of_setups(self) -> Array:
        """Of the best path through each node that the shortest passes by, and past each that it visits."""
        at_least = np.minimum.accumulate(self.regrets[::-1])[::-1]  # of arcs of that length or more
        past = np.full(self.onward.shape, np.inf)
        for step in range(1, len(at_least) - 1):
            np.minimum(past[step:], at_least[step + 1, :-step], out=past[step:])
        return np.where(self.shortest.setups, past, at_least[0])[LOTS]

    def walks(self, arcs: Arcs, is_end: Array) -> Walks:
        """The best way to each arc and on from it, as far as the nearest nodes that `is_end` marks."""
        shape, every = (self.end + 1, len(arcs.product)), np.arange(len(arcs.product))
        found = Walks(np.zeros(shape, bool), np.zeros(shape))

        def take(own: Array, start: Array, length: Array) -> None:
            arc = length, start, arcs.product[own]
            found.setups[start, own] = found.setups[start + length, own] = True
            found.made[start, own] += self.own[arc]
            found.made[start + length, own] += self.following[arc]

        take(every, arcs.start, arcs.length)
        own, node = every, arcs.start + arcs.length
        while (goes_on := ~is_end[node, arcs.product[own]]).any():
            own, node = own[goes_on], node[goes_on]
            take(own, node, length := self.next_length[node, arcs.product[own]])
            node = node + length
        own, node = every, arcs.start
        while (goes_on := ~is_end[node, arcs.product[own]]).any():
            own, node = own[goes_on], node[goes_on]
            length = self._from_the_start[1][node, arcs.product[own]]
            take(own, node := node - length, length)
        return found
