"""Choose among the cheapest detours so that the products' lots fill the shared rows, and do not overfill them.

Rounding each product's mix of schedules by itself leaves hours idle in one period and short in the next. Here the
largest and clearest detours are decided first, and a small linear program moves the others to make up for them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.detours import Detours
from mdr_xl.solver.lots.paths import Schedules
from mdr_xl.solver.lots.rounding import WHOLE
from mdr_xl.solver.lots.shared_rows import SharedRows

AT_ONCE = 0.05  # of the detours that are partly taken
OVERDRAFT = 3.0  # set-ups, for each lot's worth of a row: an overdraft is mended later by splitting lots
UNCLEAR = 0.05  # the weight of a detour that is half taken, where that of one all but decided is 0.55
LUCK = 0.2  # the spread of a random factor on each detour's size, in logarithms
SHORTEST, LONGEST, FREED = 4, 12, 0.8  # the periods that are decided again, and the share of their detours


@dataclass(frozen=True, eq=False)
class Alternatives:
    """The cheapest schedules at the best prices, and the detours from them."""

    shared: SharedRows
    prices: Array
    base: Schedules
    detours: Detours


class Balance:
    def __init__(self, alternatives: Alternatives, goes_on: Callable[[], bool]) -> None:
        shared, prices, base = alternatives.shared, alternatives.prices, alternatives.base
        self.base, self.detours, self.goes_on = base, alternatives.detours, goes_on
        every, count = shared.catalogue.products, len(self.detours.product)
        used = shared.use(base.made, base.setups, every, 0 * every, 1).toarray()[:, 0]
        use = shared.use(self.detours.made, self.detours.setups, self.detours.product, np.arange(count), count)
        rivals = _rivals(self.detours, len(every))
        self.highs = shared.program(used, np.full(rivals.shape[0], -np.inf), np.ones(rivals.shape[0]), presolve="off")
        overdraft = OVERDRAFT * (shared.form.linear[shared.catalogue.setup] * base.setups).sum(axis=1).mean()
        if overdraft > 0:
            self.highs.change_costs(shared.overdrafts, np.concatenate([overdraft + prices, overdraft - prices]))
        self.columns = self.highs.add_columns(self.detours.regret + prices @ use, sparse.vstack([use, rivals]))
        self.is_whole, self.size = ~self.detours.is_shift, abs(use).sum(axis=0)

    def choices(self, random: np.random.Generator) -> Iterator[Array | None]:
        """After each attempt its set-ups, by period and product, or None if they are no better than the last."""
        best, least = np.zeros(len(self.columns)), np.inf
        is_free = np.ones(len(best), bool)
        while self.goes_on():
            self.highs.change_bounds(self.columns, best * ~is_free, np.where(is_free | ~self.is_whole, 1, best))
            found = self._dive(self.size * random.lognormal(0, LUCK, len(best)), least)
            if found is not None:
                best, least = found, self.highs.objective - 1e-9
            yield None if found is None else self._setups(best)
            is_free = self._in_a_window(random)

    def _dive(self, size: Array, to_beat: float) -> Array | None:
        highs = self.highs
        while highs.relax(self.goes_on) and highs.objective < to_beat:
            taken = highs.x[self.columns]
            partly = np.flatnonzero(self.is_whole & (taken > WHOLE) & (taken < 1 - WHOLE))
            if not len(partly):
                return np.round(taken) * self.is_whole
            claim = size[partly] * (np.abs(taken[partly] - 0.5) + UNCLEAR)
            decided = partly[np.argsort(-claim)[: int(AT_ONCE * len(partly)) + 1]]
            is_taken = 1.0 * (taken[decided] > 0.5 + WHOLE)
            highs.change_bounds(self.columns[decided], is_taken, is_taken)
        return None

    def _in_a_window(self, random: np.random.Generator) -> Array:
        periods = len(self.base.setups)
        length = min(int(random.integers(SHORTEST, LONGEST)), periods)
        first = max(int(random.integers(periods)) - length // 2, 0)
        return self.detours.made[first : first + length].any(axis=0) & (random.random(len(self.columns)) < FREED)

    def _setups(self, taken: Array) -> Array:
        setups = self.base.setups.astype(float)
        np.add.at(setups.T, self.detours.product, (self.detours.setups * taken).T)
        return setups.clip(0, 1)


def _rivals(detours: Detours, products: int) -> sparse.csr_array:
    """A row for each arc of a shortest path that several detours replace."""
    node, detour = np.nonzero(detours.legs)
    legs, row = np.unique(node * products + detours.product[detour], return_inverse=True)
    found = sparse.csr_array((np.ones(len(row)), (row, detour)), (len(legs), len(detours.product)))
    return found[np.diff(found.indptr) > 1]
