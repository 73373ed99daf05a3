"""No answer is shown on a solver's word: each is tested for feasibility, and for optimality by its duality gap."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.problem import Array
from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.form import Answer, Form

FEASIBLE = 1e-8  # of a variable's typical size
OPTIMAL = 1e-7  # of profit
EVEN = 1e-5  # of each product's own money


@dataclass(frozen=True, eq=False)
class Verdict:
    violation: float
    gap: float
    objective: float
    reduced: Array
    even: bool  # also right for products too small to show in the gap

    @property
    def passed(self) -> bool:
        return self.violation <= FEASIBLE and self.gap <= OPTIMAL


def yardstick(form: Form, objective: float) -> float:
    """What a gap is relative to: profit, or a small part of turnover where profit is near 0."""
    return max(abs(objective), 1e-3 * len(form.shares) * form.periods)


def judge(form: Form, algebra: Algebra, answer: Answer) -> Verdict:
    """For a convex problem, no feasible point is better by more than the sum of |reduced cost| * room to move."""
    x = answer.x
    gradient = algebra.gradient(x)
    objective = form.constant + 0.5 * float(x @ gradient + x @ form.linear)
    reduced = algebra.reduced(gradient, answer.y)
    residual = algebra.residual(x)
    below, above = x - form.lower, form.upper - x
    violation = max(np.abs(residual).max() / max(1.0, 1e-2 * np.abs(x).max()), -below.min(), -above.min())
    room = np.minimum(np.where(reduced > 0, below, above), 1 + np.abs(x))
    loss = np.abs(reduced * room, out=room)
    gap = float(loss.sum() + abs(residual @ answer.y)) / yardstick(form, objective)
    even = bool(form.shares.min() > 1e-3 or (loss <= EVEN * form.weights).all())
    violation, gap = np.nan_to_num([violation, gap], nan=np.inf).tolist()
    return Verdict(violation, gap, objective, reduced, even)
