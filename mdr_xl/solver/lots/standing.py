"""Where a search stands: its best plan, its bound and its time. Its threads share this."""

import threading
import time
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.problem import Array
from mdr_xl.solver.check import share
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.linear import PENALTY, UNMET


@dataclass(frozen=True, eq=False)
class Candidate:
    """Columns in whole numbers and within their bounds. `value` has a penalty for any equations that are `broken`."""

    x: Array
    value: float
    broken: Array


def candidate(form: Form, x: Array) -> Candidate:
    x = np.clip(x, form.lower, form.upper)
    unmet = np.abs(form.rhs - form.matrix @ x)
    broken = np.flatnonzero(unmet > UNMET)
    objective = form.constant + float(x @ (form.linear + 0.5 * (form.hessian @ x)))
    return Candidate(x, objective + PENALTY * len(form.shares) * float(unmet[broken].sum()), broken)


class Standing:
    """`best` may come straight from HiGHS. `checked` is the best that has passed the check."""

    def __init__(self, form: Form, bound: float, yardstick: float, wanted: float, deadline: float) -> None:
        self.form, self.bound, self.yardstick, self.wanted, self.deadline = form, bound, yardstick, wanted, deadline
        self.best: Candidate | None = None
        self.checked: Solution | None = None
        self.has_no_plan = False
        self.likely_bound = bound  # from within a running search, and only to be shown
        self.stopped, self._lock = threading.Event(), threading.Lock()

    def gap_of(self, value: float, bound: float = -np.inf) -> float:
        return share(max(value - max(self.bound, bound), 0), max(abs(value), 1e-6 * self.yardstick))

    def _gap_to(self, bound: float) -> float:
        best = self.best
        return self.gap_of(best.value, bound) if best and not len(best.broken) else np.inf

    @property
    def gap(self) -> float:
        return self._gap_to(self.bound)

    @property
    def likely_gap(self) -> float:
        return self._gap_to(self.likely_bound)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def goes_on(self) -> bool:
        return not self.stopped.is_set() and self.seconds_left > 0 and self.gap > self.wanted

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
            self.best = min(options, key=lambda each: (len(each.broken) > 0, each.value))
        return found

    def offer_checked(self, solution: Solution | None, made_from: Candidate | None = None) -> None:
        if not solution:
            return
        with self._lock:
            if not self.checked or solution.verdict.objective < self.checked.verdict.objective:
                self.checked = solution
        self.offer(solution.answer.x, made_from)
