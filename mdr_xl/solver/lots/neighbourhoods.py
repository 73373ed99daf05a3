"""Which columns to free together: those of a few items over a few periods, and the plant's own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.program import PRODUCT
from mdr_xl.model.terms import setups
from mdr_xl.model.ways import uses_of, ways_of
from mdr_xl.solver.form import Form, Section
from mdr_xl.solver.lots.guide import Guide
from mdr_xl.solver.lots.standing import Candidate
from mdr_xl.solver.lots.stock import columns_of

SHORTEST, LONGEST = 4, 13  # periods
MARGIN = 3  # periods on each side, in which amounts may change and set-ups may not
FOR_THE_ASTRAY = 0.3  # of a piece, for the items that differ most from the guide
CLOSE_CALL = 0.05  # the quantile of regret below which one set-up is about as doubtful as another
BYSTANDERS = 100  # at most: items whose amounts may change, to make room for the others
EVERYWHERE = 0.2  # the claim of a period or an item that does not differ from the guide, against the mean
URGENT = 1e3  # the claim of an item with a broken equation


@dataclass(frozen=True, eq=False)
class Window:
    """Some periods of a plan. `astray` is how far each item differs from the guide there, times some luck."""

    periods: slice
    astray: Array
    size: int  # the set-ups to free
    random: np.random.Generator

    @property
    def length(self) -> int:
        return self.periods.stop - self.periods.start

    @property
    def items(self) -> int:
        return max(self.size // self.length, 2)

    def luck(self) -> Array:
        return self.random.lognormal(0, 1, len(self.astray))

    def most_astray(self) -> Array:
        leading = np.argsort(-self.astray)[: int(FOR_THE_ASTRAY * self.items) + 1]
        return leading[self.astray[leading] > 0]


@dataclass(frozen=True, eq=False)
class Choice:
    """Period by item, where whole numbers are free. And the items whose amounts are."""

    cells: Array
    moving: Array


Kind = Callable[[Window], Choice]


class Neighbourhoods:
    def __init__(self, form: Form, guide: Guide) -> None:
        self.form, self.count = form, len(form.shares)
        self.setup, self.way_items = columns_of(form.main["setup"]), ways_of(form.program.problem).item
        self.column_items, self.column_periods = self._places(form.columns)
        self.row_items, self.row_periods = self._places(list(form.rows.values()))
        self.takes = _takes(form)
        self.kinds: list[Kind] = [self._doubtful_items, self._relatives if self.takes.nnz else self._doubtful_cells]
        self.follow(guide)

    def follow(self, guide: Guide) -> None:
        regret = np.where(np.isfinite(guide.regret), guide.regret, np.inf).clip(0)
        known = regret[np.isfinite(regret)]
        doubt = 1 / (regret + (np.quantile(known, CLOSE_CALL) if len(known) else 0.0) + 1e-12)
        self.suggested, self.doubt = guide.setups, self._by_item(doubt * (self.form.upper[self.setup] > 0))

    def _by_item(self, by_way: Array) -> Array:
        return flows.summed(self.way_items, by_way.T, self.count).T

    def _places(self, blocks: list[Section]) -> tuple[Array, Array]:
        """Each entry's item and period. What belongs to the plant has the number after the last item's."""
        owners, periods = {PRODUCT: np.arange(self.count), **self.form.program.items}, np.arange(self.form.periods)
        items = [owners.get(block.axis, np.full(len(block.size), self.count)) for block in blocks]
        entry_items = np.concatenate([np.tile(each, len(periods)) for each in items])
        return entry_items, np.concatenate([periods.repeat(len(each)) for each in items])

    def pick(self, kind: Kind, plan: Candidate, size: int, random: np.random.Generator) -> Array:
        """The free columns, with about `size` set-ups among them."""
        window = self._window(plan, size, random)
        choice, (first, last) = kind(window), (window.periods.start, window.periods.stop)
        may_choose, may_move = np.zeros((2, self.form.periods, self.count + 1), bool)
        may_choose[first:last, :-1], may_choose[first:last, -1] = choice.cells, True
        may_move[max(first - MARGIN, 0) : last + MARGIN, :-1], may_move[:, -1] = choice.moving, True
        places = self.column_periods, self.column_items
        return self._without_closed_lots(plan, np.where(self.form.whole, may_choose[places], may_move[places]))

    def _window(self, plan: Candidate, size: int, random: np.random.Generator) -> Window:
        """Around a broken equation, or else most likely where the plan differs from the guide."""
        periods, astray = self.form.periods, np.zeros((self.form.periods, self.count + 1))
        astray[:, :-1] = self._by_item(np.abs(plan.x[self.setup] - self.suggested))
        np.add.at(astray, (self.row_periods[plan.broken], self.row_items[plan.broken]), URGENT)
        claims = astray.sum(axis=1) + EVERYWHERE * astray.sum() / periods + 1e-9
        middle = random.choice(periods, p=claims / claims.sum())
        length = min(max(int(random.integers(SHORTEST, LONGEST + 1)), size // self.count), periods)
        first = int(np.clip(middle - random.integers(length // 4, length - length // 4), 0, periods - length))
        within = astray[first : first + length, :-1].sum(axis=0)
        return Window(slice(first, first + length), within * random.lognormal(0, 1, self.count), size, random)

    def _doubtful_items(self, window: Window) -> Choice:
        claims = self.doubt[window.periods].sum(axis=0) * window.luck()
        claims[window.most_astray()] = np.inf
        return self._of_items(np.argsort(-claims)[: window.items])

    def _doubtful_cells(self, window: Window) -> Choice:
        claims = self.doubt[window.periods] * window.luck()
        claims[:, window.most_astray()] = np.inf
        cells = claims >= np.sort(claims, axis=None)[-min(window.size, claims.size)]
        bystanders = window.random.random(self.count) < window.random.random() * BYSTANDERS / self.count
        return Choice(cells, cells.any(axis=0) | bystanders)

    def _relatives(self, window: Window) -> Choice:
        """Grown from the item with the strongest claim, one neighbour in the chain at a time."""
        claims = np.sqrt(window.astray + EVERYWHERE * window.luck())
        neighbours, closeness, chosen = (self.takes + self.takes.T).tocsr(), np.full(self.count, 1e-6), []
        for _ in range(min(window.items, self.count)):
            chosen.append(item := np.argmax(claims * closeness))
            claims[item] = -1
            closeness[neighbours[[item]].indices] += 1
        return self._of_items(np.array(chosen))

    def _of_items(self, items: Array) -> Choice:
        """Their components may move too, and those of their components."""
        is_chosen = moving = np.isin(np.arange(self.count), items)
        for _ in range(2):
            moving = moving | (moving @ self.takes > 0)
        return Choice(is_chosen, moving)

    def _without_closed_lots(self, plan: Candidate, is_free: Array) -> Array:
        form, setup = self.form, self.form.main["setup"].span
        is_closed = ~is_free[setup] & (plan.x[setup] == 0) & (form.upper[setup] > 0)
        for name in {form.program.started, *setups.VARIABLES} & form.main.keys():
            is_free[form.main[name].span] &= ~is_closed
        return is_free


def _takes(form: Form) -> sparse.csr_array:
    """Item by item: those whose stock changes when one gets more."""
    problem, count = form.program.problem, len(form.shares)
    uses, legs = uses_of(problem), flows.legs_of(problem)
    uses = uses.where(uses.component >= 0)
    takers = np.concatenate([ways_of(problem).item[uses.way], legs.receiver])
    givers = np.concatenate([uses.component, legs.sender])
    return sparse.csr_array((np.ones(len(takers)), (takers, givers)), (count, count))
