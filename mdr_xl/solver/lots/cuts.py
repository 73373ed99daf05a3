"""Inequalities that every plan with set-ups keeps, and that fractional set-ups break. They tighten a search's bound.

Until a lot arrives, an item's needs n are met from the stock C that it carries in, or by some relief R: backlog, sales
let go, units that need no set-up. With y the set-ups that arrive, for any stretch of periods s to l:

    C[s] + R[s] + ... + R[l] + y[s]*n[s..l] + y[s+1]*n[s+1..l] + ... + y[l]*n[l..l] >= n[s..l]

Any of the terms in y may give way to the units A that arrive then. These are the (l, S) inequalities of lot sizing
(Pochet and Wolsey, 2006). A component's needs, stock and relief include those of all that is made from it, as in
echelon stock.

Matrices here have a row for each period and item. Their columns are the form's, then one for how far each falls short
of the plan that the needs are taken from, then a 1.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.model import flows
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.ways import uses_of, ways_of
from mdr_xl.solver.form import Form, assemble
from mdr_xl.solver.lots.stock import columns_of, stock_of

CARRIED, RELIEF, SETUPS, ARRIVALS = range(4)
BROKEN = 1e-4  # of a typical size
LEVELS = 8  # of a bill. To stop sooner only weakens the cuts


class Cuts:
    """Around the plan `centre`. `is_curved` marks the columns whose shortfall from it is known."""

    def __init__(self, form: Form, centre: Array, is_curved: Array) -> None:
        self.form, self.count, self.width = form, len(form.shares), 2 * len(form.lower) + 1
        stock = stock_of(form)
        has_floor = np.isfinite(stock.floor).all(axis=0)  # an item with none has no cuts
        floor = np.where(has_floor, stock.floor, 0.0)
        sales, let_go = self._sales(centre, is_curved)
        self.setups, self.arrivals, without_setup, others = self._inflows()
        own_need = sales + np.diff(floor, axis=0, prepend=0) - stock.given
        own_stock = self._a_period_later(self._entries(stock.kept, 1.0) - self._entries(self.width - 1, floor))
        own_relief = let_go + others + sum(self._entries(columns, 1.0) for columns in stock.below)
        usable, parents = sparse.diags_array(np.tile(1.0 * has_floor, form.periods)), _parents(form)
        self.need, self.carried, relief = _net(own_need) * has_floor, own_stock, own_relief
        for _ in range(LEVELS if parents.nnz else 0):
            inherited = (parents @ self.need.ravel()).reshape(own_need.shape)
            self.need = _net(own_need + inherited) * has_floor
            self.carried, relief = own_stock + parents @ usable @ self.carried, own_relief + parents @ usable @ relief
        self.carried, self.relief = sparse.csr_array(self.carried), sparse.csr_array(relief + without_setup)

    def _entries(self, columns: Array | int, values: Array | float) -> Any:
        """One in each row."""
        rows = np.arange(self.form.periods * self.count)
        columns, values = (np.broadcast_to(each, (self.form.periods, self.count)).ravel() for each in (columns, values))
        return sparse.csr_array((values, (rows, columns)), shape=(len(rows), self.width))

    def _a_period_later(self, matrix: Any) -> Any:
        return sparse.eye_array(matrix.shape[0], k=-self.count) @ matrix

    def _sales(self, centre: Array, is_curved: Array) -> tuple[Array, Any]:
        """Those that count as needs, and how far a plan's fall short of them."""
        form, sales = self.form, columns_of(self.form.main["sales"])
        lower, upper = form.lower[sales], form.upper[sales]
        is_demand = ~is_curved[sales] & (form.diagonal[sales] == 0) & (lower < upper) & (centre[sales] >= upper / 2)
        needed = np.where(is_curved[sales], centre[sales], np.where(is_demand, upper, lower))
        unmet = self._entries(self.width - 1, needed * is_demand) - self._entries(sales, 1.0 * is_demand)
        return needed, unmet + self._entries(len(form.lower) + sales, 1.0 * is_curved[sales])

    def _inflows(self) -> tuple[Any, ...]:
        """The set-ups that arrive, their units, what comes from a way or a lane with none, and what is bought in."""
        form = self.form
        balance = sparse.coo_array(form.matrix.tocsr()[form.rows["inventory"].span])
        started, setup = form.main[form.program.started].span, form.main["setup"].span
        setup_of = np.full(len(form.lower), -1)
        setup_of[started] = np.where(form.upper[setup] > 0, np.arange(setup.start, setup.stop), -1)
        is_moved, is_bought = form.marked(form.program.started, "shipped"), form.marked("subcontracted")
        arrives = (balance.data < 0) & (form.upper[balance.col] > 0)

        def part(kept: Array, columns: Array, values: Array) -> Any:
            kept = kept & arrives
            return sparse.csr_array((values[kept], (balance.row[kept], columns[kept])), (balance.shape[0], self.width))

        setups = setup_of[balance.col]
        return (
            part(setups >= 0, setups, np.ones(balance.nnz)),
            part(setups >= 0, balance.col, -balance.data),
            part(is_moved[balance.col] & (setups < 0), balance.col, -balance.data),
            part(is_bought[balance.col], balance.col, -balance.data),
        )

    def of_items(self, items: Array) -> "ItemCuts":
        rows = (np.arange(self.form.periods)[:, None] * self.count + items).ravel()
        parts = (self.carried, self.relief, self.setups, self.arrivals)
        return ItemCuts(self.need[:, items], sparse.vstack([part[rows] for part in parts], format="csr"))


@dataclass(frozen=True, eq=False)
class ChosenCuts:
    """A cut for each of some items, all with the same last period. `by_setup`, period by item, chooses y over A."""

    last: int
    items: Array
    first: Array
    by_setup: Array


@dataclass(frozen=True, eq=False)
class ItemCuts:
    """`parts` has the rows of C, then R, y and A. Its columns may be any, so long as the last is a 1."""

    need: Array
    parts: Any

    def up_to(self, reach: int) -> Any:
        """Those with y in every term, for all stretches of up to so many periods. Each row must be at least 0."""
        periods, count = self.need.shape
        found = []
        for last in range(periods):
            items = np.flatnonzero(self.need[last] > 0)
            for first in range(max(last + 1 - reach, 0), last + 1):
                found.append(ChosenCuts(last, items, np.full(len(items), first), np.ones((last + 1, count), bool)))
        return self._rows(found)

    def broken_by(self, values: Array) -> Any:
        """For each item and last period, the cut that the values break most."""
        carried, relief, setups, arrivals = (self.parts @ values).reshape(4, *self.need.shape)
        found = []
        for last in range(len(self.need)):
            so_far = slice(last + 1)
            by_setup = self._coming(last) * setups[so_far]
            met = relief[so_far] + np.minimum(by_setup, arrivals[so_far])
            short = self._coming(last) - carried[so_far] - met[::-1].cumsum(axis=0)[::-1]
            items = np.flatnonzero((short.max(axis=0) > BROKEN) & (self.need[last] > 0))
            found.append(ChosenCuts(last, items, short.argmax(axis=0)[items], by_setup <= arrivals[so_far]))
        return self._rows(found)

    def _coming(self, last: int) -> Array:
        """The needs from each period to that one."""
        return self.need[last::-1].cumsum(axis=0)[::-1]

    def _rows(self, chosen: list[ChosenCuts]) -> Any:
        count, size, entries, totals = self.need.shape[1], self.need.size, [], list[Array]()
        for each in chosen:
            coming, cuts = self._coming(each.last), sum(map(len, totals)) + np.arange(len(each.items))
            periods, own = np.nonzero(np.arange(each.last + 1)[:, None] >= each.first)
            places, by_setup = periods * count + each.items[own], each.by_setup[periods, each.items[own]]
            arriving = np.where(by_setup, SETUPS, ARRIVALS) * size + places
            entries += [
                (cuts, CARRIED * size + each.first * count + each.items, np.ones(len(cuts))),
                (cuts[own], RELIEF * size + places, np.ones(len(own))),
                (cuts[own], arriving, np.where(by_setup, coming[periods, each.items[own]], 1.0)),
            ]
            totals.append(coming[each.first, each.items])
        total, width = np.concatenate(totals), self.parts.shape[1]
        right = assemble([(np.arange(len(total)), np.full(len(total), width - 1), total)], (len(total), width))
        return sparse.csr_array(assemble(entries, (len(total), 4 * size)) @ self.parts - right)


def _net(need: Array) -> Array:
    """Stock that is given meets the first needs that follow."""
    return np.diff(np.maximum.accumulate(need.cumsum(axis=0).clip(0)), axis=0, prepend=0)


def _parents(form: Form) -> Any:
    """What an item gives up in each period for a unit that arrives at another, where that has no other supply."""
    problem, count = form.program.problem, len(form.shares)
    ways, legs, uses = ways_of(problem), flows.legs_of(problem), uses_of(problem)
    taken, by_products = uses.taken, uses.by_products.component
    supplies = np.bincount(
        np.concatenate([ways.item[ways.source != NONE], legs.receiver, by_products]), minlength=count
    )
    wait, good, transit = flows.lead_times(problem), flows.yields(problem), flows.transit_times(problem)
    is_steady = (wait == wait[:, :1]).all(axis=1) & (good == good[:, :1]).all(axis=1) & (good[:, 0] > 0)
    is_steady &= ways.source != NONE
    giver = np.concatenate([taken.component, legs.sender])
    taker = np.concatenate([ways.item[taken.way], legs.receiver])
    amount = np.concatenate([taken.quantity / np.where(is_steady, good[:, 0], 1)[taken.way], np.ones(len(legs))])
    lag = np.concatenate([wait[taken.way, 0], transit[:, 0]]).clip(max=form.periods).astype(int)
    counts = np.concatenate([is_steady[taken.way], (transit == transit[:, :1]).all(axis=1)])
    counts &= (supplies[taker] == 1) & (giver != taker) & ~np.isin(giver, by_products)
    entry, period = np.nonzero(counts[:, None] & (np.arange(form.periods) + lag[:, None] < form.periods))
    size = form.main["sales"].size[:, 0]
    places = period * count + giver[entry], (period + lag[entry]) * count + taker[entry]
    return sparse.csr_array(((amount * size[taker] / size[giver])[entry], places), (form.periods * count,) * 2)
