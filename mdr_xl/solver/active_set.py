"""The primal-dual active-set method: the linear equations, solved again and again with other limits held.

Each round holds the limits that the last one broke, and lets go of those that pulled the wrong way. With a curve on
stock as well as on sales, that ends in a few rounds. Without, it may wander, and soon gives up.
"""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver import equations
from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.form import Answer, Form

MOST_ROUNDS = 30
MOST_SETBACKS = 3  # rounds that change no fewer limits than the best before
LAST_REFINEMENTS = 8
PAST = 1e-11  # of a typical size: a smaller step past a bound is rounding
WRONG_WAY = 1e-10  # of a product's money: so is a smaller pull away from one
ASTRAY = 1e5  # typical sizes: only a cost with no curve sends a column so far


@dataclass(frozen=True, eq=False)
class Held:
    """The columns that are kept at a bound."""

    at_lower: Array
    at_upper: Array

    @property
    def free(self) -> Array:
        return ~(self.at_lower | self.at_upper)

    def changes_from(self, other: "Held") -> int:
        return int(np.count_nonzero((self.at_lower != other.at_lower) | (self.at_upper != other.at_upper)))


class Rounds:
    """A point that solves the equations with some limits held. It moves in place."""

    def __init__(self, form: Form, algebra: Algebra, start: Answer) -> None:
        self.form, self.algebra, self.x, self.y = form, algebra, start.x.copy(), start.y.copy()
        self.fixed = form.lower == form.upper
        self.floor, self.ceiling = form.lower - PAST, form.upper + PAST
        self.least_push = -WRONG_WAY * form.weights

    def next_after(self, held: Held) -> Held:
        """Solve with these limits held, and say which to hold next. It is exact only if those are the same."""
        np.copyto(self.x, self.form.lower, where=held.at_lower)
        np.copyto(self.x, self.form.upper, where=held.at_upper)
        step = equations.factor(self.form, self.algebra, held.free)
        equations.refine(self.algebra, step, self.x, self.y, 1)
        following = self._corrected(held)
        if following.changes_from(held):
            return following
        equations.refine(self.algebra, step, self.x, self.y, LAST_REFINEMENTS)
        return self._corrected(held)

    def _corrected(self, held: Held) -> Held:
        push = self.algebra.reduced(self.algebra.gradient(self.x), self.y)
        stays_down = held.at_lower & (push >= self.least_push)
        stays_up = held.at_upper & (-push >= self.least_push)
        return Held(self.fixed | stays_down | (self.x < self.floor), stays_up | (self.x > self.ceiling))


def _first_guess(form: Form, start: Answer | None) -> Held:
    """The limits that bind at the start. With no start, none does."""
    fixed = form.lower == form.upper
    if start is None:
        return Held(fixed, np.zeros_like(fixed))
    at_lower = fixed | (start.x <= form.lower + PAST)
    return Held(at_lower, ~at_lower & (start.x >= form.upper - PAST))


def solve(form: Form, algebra: Algebra, start: Answer | None = None, most_changes: float = np.inf) -> Answer | None:
    """None where the rounds do not settle, or one changes more limits than `most_changes`."""
    held = _first_guess(form, start)
    rounds = Rounds(form, algebra, start or Answer(np.zeros(len(form.lower)), np.zeros(len(form.rhs)), ""))
    fewest, setbacks = np.inf, 0
    for _ in range(MOST_ROUNDS):
        following = rounds.next_after(held)
        changes = following.changes_from(held)
        if not changes:
            is_limited = (~held.free & ~rounds.fixed).any()
            return Answer(rounds.x, rounds.y, "active set" if is_limited else "linear equations")
        setbacks += changes >= fewest
        if setbacks > MOST_SETBACKS or changes > most_changes or not np.abs(rounds.x).max() < ASTRAY:
            return None
        held, fewest = following, min(fewest, changes)
    return None
