"""No answer is shown on a solver's word: each is tested for feasibility, and for optimality by its duality gap.

Every tolerance is a share of the answer's own quantities and money. The sizes that were guessed for scaling count only
for how far a column could move, so `rescaling` solves again where a product comes out too small to show.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.form import Answer, Form, Section

FEASIBLE = 1e-8  # of the largest term in an item's equation
OPTIMAL = 1e-7  # of profit
EVEN = 1e-5  # of each product's own money
VISIBLE = 1e-3  # of a typical product's money: a larger product shows in the gap
NEAR_ZERO = 1e-3  # of turnover: a smaller profit is no measure
ROUNDING = 1e-11  # of the terms of a reduced cost


@dataclass(frozen=True, eq=False)
class Verdict:
    violation: float
    gap: float
    objective: float
    turnover: float
    reduced: Array
    even: bool  # also right for products too small to show in the gap

    @property
    def passed(self) -> bool:
        return self.violation <= FEASIBLE and self.gap <= OPTIMAL

    @property
    def yardstick(self) -> float:
        return max(abs(self.objective), NEAR_ZERO * self.turnover)


def share(part: float, whole: float) -> float:
    """Nothing is no share of anything, and anything else is an endless share of nothing."""
    if part == 0:
        return 0.0
    return part / whole if whole > 0 and np.isfinite(part) else np.inf


def judge(form: Form, algebra: Algebra, answer: Answer) -> Verdict:
    """For a convex problem, no feasible point is better by more than the sum of |reduced cost| * room to move."""
    x = answer.x
    gradient = algebra.gradient(x)
    straight, curved = float(x @ form.linear), 0.5 * float(x @ gradient - x @ form.linear)
    objective = form.constant + straight + curved
    turnover = abs(form.constant) + float(np.abs(x) @ np.abs(form.linear)) + abs(curved)
    reduced = algebra.reduced(gradient, answer.y)
    residual = algebra.residual(x)

    loss = np.abs(reduced) * _room(form, x, reduced)
    if not turnover:  # beside a plan that does nothing, even rounding would count
        loss[np.abs(reduced) <= ROUNDING * _reduced_terms(form, answer.y)] = 0
    gap = share(float(loss.sum() + abs(residual @ answer.y)), max(abs(objective), NEAR_ZERO * turnover))
    even = bool(form.shares.min() > VISIBLE or (loss <= EVEN * form.weights).all())
    violation = max(_unbalanced(form, x, residual), _past_bounds(form, x))
    return Verdict(violation, gap, objective, turnover, reduced, even)


def _largest(values: Array) -> Array:
    """Each item's largest magnitude over the periods."""
    return np.abs(values).max(axis=1, keepdims=True)


def _spread(blocks: list[Section], vector: Array) -> Array:
    """Each entry replaced by its item's largest."""
    spread = np.empty(len(vector))
    for block in blocks:
        block.of(spread)[:] = _largest(block.of(vector))
    return spread


def _room(form: Form, x: Array, reduced: Array) -> Array:
    """How far each column could move the better way: to its bound, or by as much as it is or was guessed to be."""
    to_bound = np.where(reduced > 0, x - form.lower, form.upper - x)
    return np.clip(to_bound, 0, 1 + _spread(form.columns, x))


def _reduced_terms(form: Form, y: Array) -> Array:
    return np.abs(form.linear) + abs(form.matrix).T @ _spread(list(form.rows.values()), y)


def _unbalanced(form: Form, x: Array, residual: Array) -> float:
    """The worst error in any item's equation, as a share of its largest term."""
    point, worst = form.point(x, gross=True), 0.0
    for name, row in form.rows.items():
        variable = form.program.variables[name]
        terms = [point[name], np.atleast_2d(variable.constant), *(part.gross(point) for part in variable.parts)]
        largest = reduce(np.maximum, map(_largest, terms))
        errors = _largest(row.of(residual)) * row.size
        shares = np.divide(errors, largest, out=np.where(errors == 0, 0.0, np.inf), where=largest > 0)
        largest_share = float(shares.max())
        worst = np.inf if math.isnan(largest_share) else max(worst, largest_share)
    return worst


def _past_bounds(form: Form, x: Array) -> float:
    """The worst step past a bound, as a share of that item's largest value."""
    past = np.maximum(form.lower - x, x - form.upper)
    if not (outside := past > 0).any():
        return 0.0
    return max(map(share, past[outside], _spread(form.columns, x)[outside]))
