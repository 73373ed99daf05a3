"""Prices for the rows that products share, by column generation (Dantzig and Wolfe, 1960).

A linear program mixes the schedules found so far, and its multipliers are the prices for the next. Whatever the
prices, no plan costs less than that program does, less what each product's cheapest schedule would save.

Left alone, the prices swing wildly. So a row may be overdrawn at a little more or less than its last price, which
holds the next within a box. The box widens while the price presses on it.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mdr_xl.model.problem import Array
from mdr_xl.solver.form import Form
from mdr_xl.solver.general import TIGHT
from mdr_xl.solver.lots.balance import Alternatives
from mdr_xl.solver.lots.catalogue import Catalogue
from mdr_xl.solver.lots.guide import Guide
from mdr_xl.solver.lots.paths import Paths, Priced, Schedules
from mdr_xl.solver.lots.shared_rows import SharedRows

MOST_GROUPS = 200  # of products, which share a column. More make each round slower, and fewer need more rounds
FIRST_BOX, WIDER, NARROWER = 0.05, 2.0, 0.8  # the first, of a period's costs of lots and stock
PRIMAL_SIMPLEX = {"simplex_strategy": 4, "presolve": "off"}  # it goes on from the last answer, which still fits
SETTLED = 5e-7  # of the objective
SPARE_REACH = 2  # periods beyond the longest stretch so far
MOST_ROUNDS = 300
ARCS_PER_ROW, SHIFTS_PER_ROW = 30, 20  # to choose among, for each shared row


class Master:
    def __init__(self, shared: SharedRows, prices: Array) -> None:
        form, catalogue = shared.form, shared.catalogue
        self.shared, self.count = shared, min(len(form.shares), MOST_GROUPS)
        self.groups = np.argsort(np.argsort(form.shares)) * self.count // len(form.shares)
        self.highs = shared.program(0.0, np.ones(self.count), np.ones(self.count), **PRIMAL_SIMPLEX, **TIGHT)
        self.rounds: list[tuple[Array, Array]] = []  # each one's set-ups, and the groups that took them
        self.prices, self.group_costs, self.objective = prices, np.full(self.count, np.inf), np.inf
        of_a_period = (form.linear[catalogue.setup].sum() + np.abs(catalogue.market.holding).sum()) / form.periods
        self.least_box = FIRST_BOX * (of_a_period or len(form.shares))
        self.box, self.is_boxed_in = np.full(shared.count, self.least_box), True

    def savings(self, schedules: Schedules) -> Array:
        return self.group_costs - np.bincount(self.groups, schedules.cost, self.count)

    def add(self, schedules: Schedules) -> bool:
        """Mix in those that save something. False if the program cannot be solved."""
        taken = np.flatnonzero(self.savings(schedules) > 0)
        use = self.shared.use(schedules.made, schedules.setups, np.arange(len(self.groups)), self.groups, self.count)
        cost = np.bincount(self.groups, schedules.cost, self.count) + self.prices @ use
        self.highs.add_columns(cost[taken], sparse.vstack([use, sparse.eye_array(self.count)], format="csc")[:, taken])
        self.rounds.append((schedules.setups, taken))
        return self._solve()

    def _solve(self) -> bool:
        limits = np.concatenate([self.prices + self.box, self.box - self.prices])
        self.highs.change_costs(self.shared.overdrafts, np.minimum(limits, self.shared.dearest))
        if not self.highs.run():
            return False
        self.prices, self.group_costs = np.split(self.highs.y, [self.shared.count])
        self.objective = self.highs.objective + self.shared.form.constant
        is_pressed = self.highs.x[self.shared.overdrafts].reshape(2, -1).max(axis=0, initial=0) > 1e-9
        self.is_boxed_in = bool((is_pressed & (self.box < self.shared.dearest)).any())
        self.box = np.where(is_pressed, WIDER * self.box, np.maximum(NARROWER * self.box, self.least_box))
        return True

    def mixed_setups(self) -> Array:
        weights, mixed = self.highs.x[-sum(len(taken) for _, taken in self.rounds) :], np.zeros(self.rounds[0][0].shape)
        for setups, taken in self.rounds:
            of_groups = np.zeros(self.count)
            of_groups[taken], weights = weights[: len(taken)], weights[len(taken) :]
            mixed += setups * of_groups[self.groups]
        return mixed


class Prices:
    """`multipliers` are the first. Each guide is None if a product has no schedule, or the linear program fails."""

    def __init__(self, form: Form, multipliers: Array) -> None:
        self.shared = SharedRows(Catalogue(form))
        self.paths, self.periods = Paths(self.shared.catalogue), form.periods
        self.prices, self.reach = multipliers[self.shared.rows], form.periods

    def guide(self, has_time: Callable[[], bool]) -> Guide | None:
        shared, master = self.shared, Master(self.shared, self.prices)
        if (bound := self._settle(master, self.paths.cheapest, has_time)) is None:
            return None
        counts = ARCS_PER_ROW * shared.count, SHIFTS_PER_ROW * shared.count
        base, detours, regret = self.paths.alternatives(shared.priced(self.prices), self.reach, *counts)
        return Guide(bound, master.mixed_setups(), regret, Alternatives(shared, self.prices, base, detours))

    def workable_setups(self, has_time: Callable[[], bool]) -> Array | None:
        """Where there are least lots or multiples, the mix of schedules that keep them."""
        if not self.shared.catalogue.least_lot.any() and not self.shared.catalogue.multiple.any():
            return None
        master = Master(self.shared, self.prices)
        return None if self._settle(master, self.paths.cheapest_workable, has_time) is None else master.mixed_setups()

    def _settle(
        self, master: Master, cheapest: Callable[[Priced, int], Schedules], has_time: Callable[[], bool]
    ) -> float | None:
        """Gives the bound. Most rounds try short stretches only, and so give none."""
        reach, bound, is_last = self.periods, -np.inf, False
        for number in range(MOST_ROUNDS):
            schedules, tried_all = cheapest(self.shared.priced(master.prices), reach), reach == self.periods
            if not np.isfinite(schedules.cost).all():
                if tried_all:
                    return None
                reach = self.periods
                continue
            saving = float(master.savings(schedules).clip(0).sum())
            is_settled = not master.is_boxed_in and saving <= SETTLED * abs(master.objective)
            if tried_all and number:
                bound = max(bound, master.objective - saving)
                if is_settled or is_last:
                    break
            if not is_settled and not master.add(schedules):
                return None
            is_last = not has_time() or number >= MOST_ROUNDS - 3
            reach = self.periods if is_settled or is_last else min(schedules.longest + SPARE_REACH, self.periods)
        self.prices, self.reach = master.prices, min(schedules.longest + 2 * SPARE_REACH, self.periods)
        return bound
