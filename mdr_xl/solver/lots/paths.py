"""Each product's cheapest schedule, where hours have prices and no limits. Arrays are period by product."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver import threads
from mdr_xl.solver.lots.catalogue import Catalogue, Market
from mdr_xl.solver.lots.detours import Detours, detours_of
from mdr_xl.solver.lots.graph import LOTS, Graph
from mdr_xl.solver.lots.workable import workable

AT_ONCE = 240_000  # arcs in one graph, so that its arrays stay in a processor's cache
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Schedules:
    """`cost` is each product's, at the prices. `made` and `setups` go by the period of starting."""

    cost: Array
    made: Array
    setups: Array
    longest: int  # periods in a stretch


class Priced:
    """The costs of lots by period of arrival, with what is not left to the paths taken out of them."""

    def __init__(self, catalogue: Catalogue, unit_cost: Array, setup_cost: Array) -> None:
        self.catalogue, cheapest = catalogue, catalogue.market.cheapest
        self.is_taken = catalogue.forced_setup | (catalogue.has_choice & (setup_cost < 0))
        per_unit = catalogue.on_arrival(unit_cost / catalogue.gain)
        per_lot = catalogue.on_arrival(np.where(catalogue.has_choice, setup_cost.clip(0), 0.0))
        # Units that pay even with no customer are made up to the lot's ceiling.
        gain = np.where(catalogue.is_open, cheapest - per_unit, 0.0).clip(0)
        self.for_its_own_sake = np.where(gain > 0, catalogue.largest_lot, 0.0)
        per_lot = per_lot - gain * self.for_its_own_sake
        self.pays = per_lot < 0
        self.fixed = (unit_cost * catalogue.forced + setup_cost * self.is_taken + per_lot.clip(max=0)).sum(axis=0)
        self.per_unit = np.maximum(per_unit, cheapest)
        self.per_lot = np.where(catalogue.is_open, per_lot.clip(0), np.inf)

    def schedules(self, cost: Array, made: Array, setups: Array) -> Schedules:
        """From the paths' own, which go by arrival."""
        catalogue, nodes = self.catalogue, np.arange(1, len(setups) + 1)[:, None]
        longest = (nodes - np.maximum.accumulate(nodes * setups)).max() + 1
        setups = setups | self.pays
        made = catalogue.on_starting(made + self.for_its_own_sake * setups) / catalogue.gain + catalogue.forced
        setups = (catalogue.on_starting(setups) & catalogue.has_choice) | self.is_taken
        return Schedules(cost + self.fixed, made, setups, int(longest))


class Paths:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        periods, count = catalogue.made.shape
        width = max(AT_ONCE // (periods + 1) ** 2, 16)
        self.batches = [slice(start, start + width) for start in range(0, count, width)]
        self.markets = [catalogue.market.of(batch) for batch in self.batches]
        self.least_lot = _least_lots(catalogue)

    def cheapest(self, priced: Priced, reach: int) -> Schedules:
        """Their costs are a true bound only if `reach` is all the periods."""
        found = self._by_batch(priced, reach, lambda graph, _: _shortest(graph), self.least_lot)
        return _joined(priced, found)

    def cheapest_workable(self, priced: Priced, reach: int) -> Schedules:
        """They keep least lots and multiples. Their costs are no bound."""
        catalogue = self.catalogue
        rules = priced.per_unit, catalogue.market.holding, catalogue.least_lot, catalogue.multiple

        def of_batch(graph: Graph, batch: slice) -> tuple[Array, ...]:
            return workable(graph, *(each[:, batch] for each in rules))

        return _joined(priced, self._by_batch(priced, reach, of_batch, 0 * self.least_lot))

    def alternatives(self, priced: Priced, reach: int, most: int, most_shifts: int) -> tuple[Schedules, Detours, Array]:
        """The cheapest schedules, the cheapest detours from them, and each set-up's regret."""
        catalogue = self.catalogue

        def of_batch(graph: Graph, batch: slice) -> tuple[tuple[Array, ...], Detours, Array]:
            share = len(graph.products) / len(catalogue.products)
            own = detours_of(graph, int(most * share) + 1, int(most_shifts * share) + 1)
            return _shortest(graph), replace(own, product=own.product + batch.start), graph.regrets_of_setups()

        shortest, detours, regrets = zip(*self._by_batch(priced, reach, of_batch, self.least_lot))
        found = Detours.joined(list(detours))
        by_start = catalogue.start[:, found.product].argsort(axis=0)
        setups, made = (np.take_along_axis(each, by_start, 0) for each in (found.setups, found.made))
        found = replace(
            found, setups=setups * catalogue.has_choice[:, found.product], made=made / catalogue.gain[:, found.product]
        )
        return _joined(priced, shortest), found, catalogue.on_starting(np.hstack(regrets))

    def _by_batch(
        self, priced: Priced, reach: int, job: Callable[[Graph, slice], Result], least_lot: Array
    ) -> list[Result]:
        def on_batch(batch: slice, market: Market) -> Result:
            per_unit, per_lot, least = (each[:, batch] for each in (priced.per_unit, priced.per_lot, least_lot))
            with np.errstate(invalid="ignore"):  # a product with no path has no regrets either
                return job(Graph(market, per_unit, per_lot, least, reach), batch)

        if len(self.batches) == 1:
            return [on_batch(self.batches[0], self.markets[0])]
        with ThreadPoolExecutor(threads.IN_A_SEARCH) as pool:
            return list(pool.map(on_batch, self.batches, self.markets))


def _joined(priced: Priced, batches: Iterable[tuple[Array, ...]]) -> Schedules:
    """Each batch has its products' cost, units and set-ups."""
    cost, made, setups = map(np.hstack, zip(*batches))
    return priced.schedules(cost, made, setups)


def _shortest(graph: Graph) -> tuple[Array, ...]:
    return graph.least, graph.shortest.made[LOTS], graph.shortest.setups[LOTS]


def _least_lots(catalogue: Catalogue) -> Array:
    """With the stock that is sure to be there already. 0 where spare units could go to customers who have waited."""
    market, least = catalogue.market, catalogue.least_lot.copy()
    least[1:] += np.where(least[1:] > 0, (market.floor - market.dip)[:-1], 0.0)
    least[1:] *= np.isinf(market.waiting[:-1])
    return least
