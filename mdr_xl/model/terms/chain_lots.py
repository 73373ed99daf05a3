"""The most that a best plan needs to start on a way, where items are tied together.

A unit is started because something needs it: a sale, a floor on stock, another item. Or it is pushed: a lot has a
least size, or it uses up a surplus of components that would cost more to keep. Any other unit can be left out of a plan
at no loss, with all that went into it. Items that lanes join count as one. Arrays run from each period to the end.
"""

from collections.abc import Callable

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.program import Program
from mdr_xl.model.roll_up import MOST_SWEEPS, least_costs
from mdr_xl.model.terms import own_limits, shelf_life, stock_override
from mdr_xl.model.ways import uses_of, ways_of


def _from_then_on(values: Array, combine: Callable[..., Array] = np.cumsum) -> Array:
    return combine(values[:, ::-1], axis=1)[:, ::-1]


class ChainLots:
    """`makeable` is what each way could start, and `endless` marks those that may pay for their own sake."""

    def __init__(self, program: Program, sales: Array, makeable: Array, endless: Array) -> None:
        problem = self.problem = program.problem
        self.program, self.ways, self.makeable, self.endless = program, ways_of(problem), makeable, endless
        self.groups = flows.site_groups(problem)
        self.taken, self.by_products = uses_of(problem).taken, uses_of(problem).by_products
        self.multiple = self.ways.inputs.get("lot_multiple")
        forced = program.bounds("production")[0][self.ways.item].clip(0)
        self.least = np.maximum(np.maximum(forced, program.bounds(program.started)[0]), self.ways.inputs.get("min_lot"))
        self.rounding = _from_then_on(self.least + self.multiple)
        self.outside_need, self.outside_surplus = self._outside_need(sales), self._outside_surplus()

    def largest(self) -> Array:
        """Around a loop the sums may grow without end, and only what can be made is left as a bound."""
        possible = _from_then_on(self.makeable)
        total, pushed = np.zeros(possible.shape), np.zeros((len(self.ways), 1))
        for sweep in range(MOST_SWEEPS + 2 * len(self.ways)):
            more_pushed = np.maximum(np.minimum(self._pushed(total, pushed), possible[:, :1]), pushed)
            useful = self._needed(total) + more_pushed
            more = np.maximum(np.minimum(useful + self.rounding, possible), total)
            grows = (more > total * (1 + 1e-12)).any(axis=1, keepdims=True) | (more_pushed > pushed * (1 + 1e-12))
            if not grows.any():
                break
            given_up = grows & (sweep >= MOST_SWEEPS)
            total, pushed = np.where(given_up, possible, more), np.where(given_up, possible[:, :1], more_pushed)
        return np.minimum((np.maximum(useful, self.least) + self.multiple) * (1 + 1e-9), self.makeable)

    def _pooled(self, items: Array, values: Array) -> Array:
        return flows.summed(self.groups[items], values, len(self.groups))

    def _outside_need(self, sales: Array) -> Array:
        problem = self.problem
        floor = np.maximum(self.program.bounds("inventory")[0], stock_override.stock_wanted(problem)).clip(0)
        spoils = shelf_life.can_waste(problem).any()
        kept = _from_then_on(floor) if spoils else _from_then_on(floor, np.maximum.accumulate)
        may_be_late = problem.is_given("backlog_cost").any(axis=1, keepdims=True)
        sold = np.where(may_be_late, sales.sum(axis=1, keepdims=True), _from_then_on(sales))
        pays_to_keep = problem.get("closing_value") > least_costs(problem)[:, None]
        endless = pays_to_keep | ever(own_limits.pushed_up(problem, "inventory"))
        endless[flows.legs_of(problem).sender] |= ever(own_limits.pushed_up(problem, "shipped"))
        owed = np.maximum(-problem.get("opening_inventory"), 0)
        return self._pooled(np.arange(len(sales)), np.where(endless, np.inf, sold + kept + owed))

    def _outside_surplus(self) -> Array:
        """Using up whole multiples exactly can take any number of them."""
        problem, ways = self.problem, self.ways
        given = flows.given_stock(problem)[:, None]
        endless = ever(problem.full(own_limits.pushed_up(problem, "subcontracted")))
        in_multiples = ever(ways.for_each(self.multiple))[:, 0]
        endless[ways.item[in_multiples]] = True
        endless[self.by_products.component[in_multiples[self.by_products.way]]] = True
        return self._pooled(np.arange(len(given)), np.where(endless, np.inf, given))

    def _needed(self, total: Array) -> Array:
        ways, taken, made = self.ways, self.taken, self.by_products
        need = self.outside_need + self._pooled(taken.component, taken.quantity[:, None] * total[taken.way])
        for_itself = need[self.groups[ways.item]] / flows.yields(self.problem).min(axis=1, keepdims=True)
        for_by_products = need[self.groups[made.component]] / -made.quantity[:, None]
        return for_itself + flows.summed(made.way, for_by_products, len(ways))

    def _pushed(self, total: Array, pushed: Array) -> Array:
        ways, taken, made = self.ways, self.taken, self.by_products
        for_by_products = np.isin(np.arange(len(ways)), made.way)[:, None]
        spare = np.where(for_by_products, total[:, :1], pushed + self.rounding[:, :1])
        best_yield = flows.yields(self.problem).max(axis=1, keepdims=True)
        surplus = self.outside_surplus + self._pooled(ways.item, spare * best_yield)
        surplus += self._pooled(made.component, -made.quantity[:, None] * total[made.way, :1])
        using_up = flows.summed(taken.way, surplus[self.groups[taken.component]] / taken.quantity[:, None], len(ways))
        return np.where(self.endless, np.inf, using_up)
