"""The search among many set-ups.

A guide gives a bound and a first plan: from prices and paths where products meet only in shared rows, and otherwise
from a linear program. Both threads then improve the plan, unless it is small enough for one to work on a proof.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.lots import catalogue
from mdr_xl.solver.lots.balance import Balance
from mdr_xl.solver.lots.first_plan import start_from
from mdr_xl.solver.lots.fractions import Fractions
from mdr_xl.solver.lots.guide import Guide
from mdr_xl.solver.lots.held import as_it_is
from mdr_xl.solver.lots.improve import improve
from mdr_xl.solver.lots.linear import LinearModel
from mdr_xl.solver.lots.master import Prices
from mdr_xl.solver.lots.neighbourhoods import Neighbourhoods
from mdr_xl.solver.lots.proof import find_any, prove
from mdr_xl.solver.lots.rounding import rounded_up
from mdr_xl.solver.lots.standing import Standing
from mdr_xl.solver.lots.stock import columns_of
from mdr_xl.solver.lots.workers import Job

FOR_THE_GUIDE = 0.6  # of the time
GRACE = 0.5  # seconds past the time, which a first good plan is worth
MOST_FOR_HIGHS = 15_000  # set-ups. On more, it is slow even to heed a time limit
PATIENCE = 25  # attempts in a row at a better balance
FAR = 0.01  # a wider gap than rounding leaves: the paths leave out limits that matter


class ManySetups:
    def __init__(self, relaxed: Solution, standing: Standing, is_provable: bool) -> None:
        self.relaxed, self.form, self.standing, self.is_provable = relaxed, relaxed.form, standing, is_provable
        seconds = standing.seconds_left + GRACE
        self.guide_deadline = time.monotonic() + min(FOR_THE_GUIDE * seconds, seconds - standing.solve_seconds)

    def _seconds_left(self) -> float:
        """For a guide."""
        return -np.inf if self.standing.stopped.is_set() else self.guide_deadline - time.monotonic()

    def _has_time(self) -> bool:
        return self._seconds_left() > 0 and self.standing.goes_on

    def search(self, start: Callable[[Job], None]) -> None:
        """`start` runs a job on the other thread."""
        standing, guide = self.standing, self._first_plan()
        if standing.checked and not standing.goes_on:
            return
        model = LinearModel(self.form, (standing.checked or self.relaxed).answer.x)
        neighbourhoods = Neighbourhoods(self.form, guide)

        def second() -> None:
            self._balance(guide, seed=1, patience=0)
            improve(model, standing, neighbourhoods, seed=1)

        start(second)
        if self.is_provable:
            prove(model, standing)
        elif guide.alternatives and standing.gap <= FAR:
            self._balance(guide, seed=0, patience=PATIENCE)
        elif guide.setups.size <= MOST_FOR_HIGHS:
            self._by_highs(model, neighbourhoods)
        improve(model, standing, neighbourhoods, seed=0)

    def _first_plan(self) -> Guide:
        """It may be one that is still to be mended. Gives the guide that it came from."""
        standing = self.standing
        standing.offer_checked(as_it_is(self.form, self.relaxed.answer))
        by_prices = self._by_prices()
        guide = by_prices or self._lot_for_lot()
        standing.raise_bound(guide.bound)
        if by_prices or not standing.checked:
            start_from(guide.setups, standing)
        if not standing.best:
            standing.offer(rounded_up(self.form, self.relaxed.answer.x))
        return guide

    def _by_prices(self) -> Guide | None:
        if not catalogue.fits(self.form) or self._seconds_left() <= 0 or self.standing.is_close_enough:
            return None
        prices = Prices(self.form, self.relaxed.answer.y, self._seconds_left)
        if not (guide := prices.guide()) or (workable := prices.workable_setups()) is None:
            return guide
        return replace(guide, setups=workable, alternatives=None)

    def _lot_for_lot(self) -> Guide:
        setups = rounded_up(self.form, self.relaxed.answer.x)[columns_of(self.form.main["setup"])]
        return Guide(self.relaxed.verdict.objective, setups, np.ones(setups.shape))

    def _balance(self, guide: Guide, seed: int, patience: int) -> None:
        if not guide.alternatives:
            return
        failures, standing = 0, self.standing
        for setups in Balance(guide.alternatives, lambda: standing.goes_on).choices(np.random.default_rng(seed)):
            if setups is not None:
                start_from(setups, standing)
            failures = failures + 1 if setups is None else 0
            if failures >= patience:
                break

    def _by_highs(self, model: LinearModel, neighbourhoods: Neighbourhoods) -> None:
        """A first plan if there is none, and then a second guide."""
        if np.isinf(self.standing.gap) and self.standing.goes_on:
            find_any(model, self.standing)
        if not self._has_time():
            return
        fractions = Fractions(model)
        if not (guide := fractions.guide(self._has_time)) or guide.bound < self.standing.bound:
            return
        self.standing.raise_bound(guide.bound)
        neighbourhoods.follow(guide)
        start_from(guide.setups, self.standing)
        if (setups := fractions.rounded_in_turn(self._has_time)) is not None:
            start_from(setups, self.standing)
