"""Prices for the rows that products share, by column generation (Dantzig and Wolfe, 1960).

A linear program mixes the schedules found so far, and its multipliers are the prices for the next. Whatever the
prices, no plan costs less than that program does, less what each product's cheapest schedule would save.

Left alone, the prices swing wildly. So a row may be overdrawn at a little more or less than its last price, which
holds the next within a box. The box widens while the price presses on it.
"""

import time
from collections.abc import Callable

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array
from mdr_xl.solver.form import Form
from mdr_xl.solver.highs import TIGHT
from mdr_xl.solver.lots.balance import Alternatives
from mdr_xl.solver.lots.catalogue import Catalogue
from mdr_xl.solver.lots.guide import Guide
from mdr_xl.solver.lots.paths import Paths, Priced, Schedules
from mdr_xl.solver.lots.shared_rows import SharedRows

MOST_GROUPS = 200  # of products, which share a column. More make each round slower, and fewer need more rounds
FIRST_BOX, WIDER, NARROWER = 0.05, 2.0, 0.8  # the first, of a period's costs of lots and stock
PRIMAL_SIMPLEX = {"simplex_strategy": 4, "presolve": "off"}  # it goes on from the last answer, which still fits
SETTLED = 5e-7  # of the objective
FIRST_REACH, SPARE_REACH = 12, 2  # periods in a stretch; beyond the longest so far
LONGEST_WAIT = 1.5  # seconds past their time that the rounds may take, for a bound
MOST_ROUNDS, MOST_BOUNDS = 200, 5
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

    def is_settled(self, schedules: Schedules) -> bool:
        return not self.is_boxed_in and self.savings(schedules).clip(0).sum() <= SETTLED * abs(self.objective)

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
        self.highs.change_costs(self.shared.overdrafts, np.minimum(limits, self.shared.top_price))
        if not self.highs.run():
            return False
        self.prices, self.group_costs = np.split(self.highs.y, [self.shared.count])
        self.objective = self.highs.objective + self.shared.form.constant
        is_pressed = self.highs.x[self.shared.overdrafts].reshape(2, -1).max(axis=0, initial=0) > 1e-9
        self.is_boxed_in = bool((is_pressed & (self.box < self.shared.top_price)).any())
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
    """`multipliers` are the first. `seconds_left` is what the rounds may still take."""

    def __init__(self, form: Form, multipliers: Array, seconds_left: Callable[[], float]) -> None:
        self.shared, self.seconds_left = SharedRows(Catalogue(form)), seconds_left
        self.paths, self.periods = Paths(self.shared.catalogue), form.periods
        self.prices, self.reach = multipliers[self.shared.rows], min(FIRST_REACH, form.periods)
        self.full_round = 0.0  # the seconds that one with all stretches is expected to take

    def guide(self) -> Guide | None:
        """None if a product has no schedule, or the linear program fails."""
        master = Master(self.shared, self.prices)
        if not self._settle(master, self.paths.cheapest):
            return None
        bound, setups = self._best_bound(master), master.mixed_setups()
        if not self._has_time_for_detours():
            return Guide(bound, setups, np.ones(setups.shape))
        shared, reach = self.shared, min(self.reach + SPARE_REACH, self.periods)
        most, most_shifts = ARCS_PER_ROW * shared.count, SHIFTS_PER_ROW * shared.count
        base, detours, regret = self.paths.alternatives(shared.priced(self.prices), reach, most, most_shifts)
        return Guide(bound, setups, regret, Alternatives(shared, self.prices, base, detours))

    def _best_bound(self, master: Master) -> float:
        """While the long stretches save something, the prices settle again and give another."""
        bound, can_save = self._bound(master)
        for _ in range(MOST_BOUNDS):
            if not can_save or self.seconds_left() < self.full_round or not self._settle(master, self.paths.cheapest):
                break
            better, can_save = self._bound(master)
            bound = max(bound, better)
        return bound

    def _has_time_for_detours(self) -> bool:
        """Where rounds are quick, they may be a little late."""
        grace = LONGEST_WAIT if self.full_round <= LONGEST_WAIT else 0.0
        return self.seconds_left() >= -grace

    def _has_time_to_settle(self) -> bool:
        """The round for the bound is still to come, and should use only half of the wait."""
        return self.seconds_left() >= max(self.full_round - LONGEST_WAIT / 2, 0)

    def _has_time_for_a_bound(self) -> bool:
        return self.full_round <= max(self.seconds_left(), 0) + LONGEST_WAIT

    def workable_setups(self) -> Array | None:
        """Where there are least lots or multiples, the mix of schedules that keep them."""
        if not self.shared.catalogue.least_lot.any() and not self.shared.catalogue.multiple.any():
            return None
        master = Master(self.shared, self.prices)
        return master.mixed_setups() if self._settle(master, self.paths.cheapest_workable) else None

    def _settle(self, master: Master, cheapest: Callable[[Priced, int], Schedules]) -> bool:
        """Rounds with short stretches only, until they save nothing or time is up."""
        for _ in range(MOST_ROUNDS):
            began = time.monotonic()
            schedules = cheapest(self.shared.priced(master.prices), self.reach)
            self.full_round = (time.monotonic() - began) * self._work(self.periods) / self._work(self.reach)
            if not np.isfinite(schedules.cost).all():
                if self.reach == self.periods:
                    return False
                self.reach = min(2 * self.reach, self.periods)
                continue
            self._reach_past(schedules)
            if master.is_settled(schedules):
                break
            if not master.add(schedules):
                return False
            if not self._has_time_to_settle():
                break
        self.prices = master.prices
        return True

    def _bound(self, master: Master) -> tuple[float, bool]:
        """From a round with all stretches, if there is time. And whether that found anything to save."""
        if not self._has_time_for_a_bound():
            return -np.inf, False
        schedules = self.paths.cheapest(self.shared.priced(master.prices), self.periods)
        if not np.isfinite(schedules.cost).all():
            return -np.inf, False
        self._reach_past(schedules)
        return master.objective - float(master.savings(schedules).sum()), not master.is_settled(schedules)

    def _reach_past(self, schedules: Schedules) -> None:
        self.reach = min(schedules.longest + SPARE_REACH, self.periods)

    def _work(self, reach: int) -> int:
        return sum(length * (self.periods - length + 1) for length in range(1, reach + 1))
