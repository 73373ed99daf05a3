"""The paper's simultaneous linear equations: every derivative of the Lagrangian is 0.

With no limit binding they are the answer. With the binding limits known and held as equations they turn an
interior-point answer into an exact one, which is why a plan has no dust.
"""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.algebra import Algebra, Step
from mdr_xl.solver.check import Verdict, judge
from mdr_xl.solver.form import Answer, Form

# Both keep the equations solvable where the best plan is not unique; refinement removes their effect.
PULL, GIVE = 1e-7, 1e-9
COSTLY = 20_000  # columns


def factor(form: Form, algebra: Algebra, free: Array) -> Step:
    return algebra.factor(PULL * form.weights, free, GIVE)


def refine(algebra: Algebra, step: Step, x: Array, y: Array, rounds: int) -> None:
    """Move x and y, in place, to where the equations hold."""
    for _ in range(rounds):
        dx, dy = step(-algebra.reduced(algebra.gradient(x), y), algebra.residual(x))
        x += dx
        y += dy
        if not 1e-9 < np.abs(dx).max() < 1e12:
            break


def _overshoot(form: Form, x: Array) -> float:
    """How far x lies past its bounds, at most."""
    return max((form.lower - x).max(), (x - form.upper).max())


def polish(form: Form, algebra: Algebra, answer: Answer, rounds: int = 4) -> tuple[Answer, Verdict] | None:
    """Hold the limits that bind, and solve for the rest exactly. None if no such point passes the check."""
    push = algebra.reduced(algebra.gradient(answer.x), answer.y) / form.weights
    at_lower = (answer.x - form.lower < np.maximum(push, 1e-11)) | (form.lower == form.upper)
    at_upper = (form.upper - answer.x < np.maximum(-push, 1e-11)) & ~at_lower
    for _ in range(rounds):
        x, y = np.where(at_lower, form.lower, np.where(at_upper, form.upper, answer.x)), answer.y.copy()
        refine(algebra, factor(form, algebra, ~(at_lower | at_upper)), x, y, 3)
        under, over = x < form.lower - 1e-10, x > form.upper + 1e-10
        if len(x) > COSTLY and _overshoot(form, x) > 0.2:
            return None  # far out: a step more of the interior-point method is the cheaper way on
        if under.any() or over.any():
            at_lower, at_upper = at_lower | under, at_upper | over
            continue
        exact = form.swept(Answer(x, y, answer.method))
        if (verdict := judge(form, algebra, exact)).passed and verdict.even:
            return exact, verdict
        exact = Answer(exact.x, answer.y, answer.method)  # where multipliers are not unique, the new may be wrong
        if (second := judge(form, algebra, exact)).passed and second.even:
            return exact, second
        at_lower &= (verdict.reduced > -1e-9 * form.weights) | (form.lower == form.upper)
        at_upper &= verdict.reduced < 1e-9 * form.weights
    return None
