"""Where a search stands: its best plan, its bound and its time. Its threads share this."""

import threading
import time
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.check import NEAR_ZERO, share
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.held import held
from mdr_xl.solver.lots.linear import PENALTY, UNMET

OVER = 1.2  # seconds past the end
HEADWAY = 0.05  # of the gap
LEAST_STALL = 6.0  # seconds with no headway. It must also be as long as the search took until then


@dataclass(frozen=True)
class Aim:
    """The gaps at which a search stops."""

    gap: float
    once_stalled: float


@dataclass(frozen=True, eq=False)
class Candidate:
    """Columns in whole numbers and within their bounds. `value` has a penalty for any equations that are `broken`."""

    x: Array
    value: float
    broken: Array

    @property
    def fits(self) -> bool:
        return not len(self.broken)


def candidate(form: Form, x: Array) -> Candidate:
    x = np.clip(x, form.lower, form.upper)
    unmet = np.abs(form.rhs - form.matrix @ x)
    broken = np.flatnonzero(unmet > UNMET)
    objective = form.constant + float(x @ (form.linear + 0.5 * (form.hessian @ x)))
    return Candidate(x, objective + PENALTY * len(form.shares) * float(unmet[broken].sum()), broken)


class Standing:
    """`best` may come straight from HiGHS. `checked` is the best that has passed the check."""

    def __init__(self, relaxed: Solution, aim: Aim, started: float, end: float) -> None:
        self.form, self.bound, self.aim = relaxed.form, relaxed.verdict.objective, aim
        self.started, self.end = started, end
        self.yardstick = relaxed.verdict.yardstick or NEAR_ZERO * relaxed.form.expected_turnover
        self.solve_seconds = time.monotonic() - started  # what solving for all the amounts takes
        self.best: Candidate | None = None
        self.checked: Solution | None = None
        self.has_no_plan = self.is_called_off = False
        self.likely_bound = self.bound  # from within a running search, and only to be shown
        self._gap_at_headway, self._last_headway = np.inf, started
        self.stopped, self._lock = threading.Event(), threading.Lock()

    def gap_of(self, value: float, bound: float = -np.inf) -> float:
        return share(max(value - max(self.bound, bound), 0), max(abs(value), 1e-6 * self.yardstick))

    def _gap_to(self, bound: float) -> float:
        best = self.best
        return self.gap_of(best.value, bound) if best and best.fits else np.inf

    @property
    def gap(self) -> float:
        return self._gap_to(self.bound)

    @property
    def likely_gap(self) -> float:
        return self._gap_to(self.likely_bound)

    @property
    def is_close_enough(self) -> bool:
        gap, now = self.gap, time.monotonic()
        with self._lock:
            if gap < (1 - HEADWAY) * self._gap_at_headway:
                self._gap_at_headway, self._last_headway = gap, now
        has_stalled = now - self._last_headway > max(LEAST_STALL, self._last_headway - self.started)
        return gap <= (self.aim.once_stalled if has_stalled else self.aim.gap)

    @property
    def deadline(self) -> float:
        """It leaves time to solve the last plan's amounts."""
        return self.end - self.solve_seconds

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def seconds_to_solve(self) -> float:
        """A solve that is under way may run a little over. It runs to its end while there is no plan at all."""
        if self.is_called_off:
            return 0.0
        return self.end + OVER - time.monotonic() if self.checked else np.inf

    @property
    def goes_on(self) -> bool:
        return not self.stopped.is_set() and self.seconds_left > 0 and not self.is_close_enough

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)

    def offer(self, x: Array, made_from: Candidate | None = None) -> Candidate:
        """If another thread has improved on the plan that x was made from, both changes may fit together."""
        found = candidate(self.form, x)
        with self._lock:
            options = [self.best, found] if self.best else [found]
            if made_from and self.best and self.best is not made_from:
                options.append(candidate(self.form, self.best.x + (found.x - made_from.x)))
            self.best = min(options, key=lambda each: (not each.fits, each.value))
        return found

    def solve_amounts(self, x: Array, made_from: Candidate | None = None, patient: bool = False) -> Solution | None:
        """Offer the best plan with the whole numbers of x."""
        began = time.monotonic()
        if found := held(self.form, x, patient):
            self.solve_seconds = time.monotonic() - began
        self.offer_checked(found, made_from)
        return found

    def offer_checked(self, solution: Solution | None, made_from: Candidate | None = None) -> None:
        if not solution:
            return
        with self._lock:
            if not self.checked or solution.verdict.objective < self.checked.verdict.objective:
                self.checked = solution
        self.offer(solution.answer.x, made_from)
