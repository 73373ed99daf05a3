"""Mehrotra's predictor-corrector interior-point method, over any `Algebra`.

x stays strictly inside its bounds throughout, so a bound's slack needs no equation of its own. Each slack is
centred in proportion to its product's share of the money, so small products are planned as exactly as large ones.

Among thousands of products a few always cut the step short, and the iterations would grow with the catalogue. A bold
step goes as far as nearly all allow, and holds those few back; later steps make up the equations that this breaks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver import patience
from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.check import NEAR_ZERO
from mdr_xl.solver.form import Answer, Form

MOST_ITERATIONS = 80
TOLERANCES = (1e-9, 1e-11, 1e-13)
TOLERANCES_FROM_START = (1e-10, 1e-13)
MOST_STALLS, STALL = 5, 1e-3  # steps in a row; each shorter than this
BOLD_UNTIL = 1e-6  # relative gap
FEW_COLUMNS = 5000  # up to which picking them out one by one is quicker than many slices
MANY_COLUMNS = 10**6  # among more, some limits are still in doubt at the first tolerance
PULL, GIVE = 1e-9, 1e-11  # regularisation of columns and rows


@dataclass(frozen=True)
class Pace:
    """Where the method begins, and how bold its bold steps are. The figures are tuned on the benchmarks."""

    margin: float = 0.5  # typical sizes from each bound at first
    centre: float = 0.3  # each slack times its dual at first
    spared: float = 3e-3  # the share of the bounds that may not cut a step short
    held: float = 0.68  # of the way to its bound, which is as far as such a one goes
    most_centring: float = 1.0  # of the gap, that a step aims to leave
    most_correction: float | None = None  # of a slack times its dual, for the predictor's error


FROM_A_GUESS = Pace()
IN_A_CHAIN = Pace(held=0.5)  # what is held back upsets other items too
# Near the optimum, the few limits that change would hold up all the rest.
FROM_A_START = Pace(margin=0.01, centre=1e-4, spared=0.01, held=0.8, most_centring=0.05, most_correction=5.0)


class Bounds:
    """The finite bounds of free columns as one vector, moved to and from by slices wherever they are contiguous."""

    def __init__(self, form: Form, lower: Array, upper: Array, free: Array) -> None:
        self.runs: list[tuple[slice | Array, slice, bool]] = []
        self.count = 0
        every = []
        spans = [block.span for block in form.columns] if len(free) > FEW_COLUMNS else [slice(0, len(free))]
        for is_lower, bound in ((True, lower), (False, upper)):
            for span in spans:
                places = np.flatnonzero(free[span] & np.isfinite(bound[span])) + span.start
                if places.size:
                    columns = slice(places[0], places[-1] + 1) if places[-1] - places[0] < places.size else places
                    self.runs.append((columns, slice(self.count, self.count + places.size), is_lower))
                    self.count += places.size
                    every.append(places.astype(np.int32))
        self.columns = np.concatenate(every or [np.zeros(0, np.int32)])

    def gather(self, lower_side: Array, upper_side: Array) -> Array:
        out = np.empty(self.count)
        for columns, own, is_lower in self.runs:
            out[own] = (lower_side if is_lower else upper_side)[columns]
        return out

    def relative_change(self, dx: Array, slack: Array, out: Array) -> Array:
        for columns, own, is_lower in self.runs:
            np.divide(dx[columns], slack[own], out=out[own])
            if not is_lower:
                np.negative(out[own], out=out[own])
        return out

    def add_to(self, vector: Array, values: Array, signed: bool) -> Array:
        for columns, own, is_lower in self.runs:
            if is_lower or not signed:
                vector[columns] += values[own]
            else:
                vector[columns] -= values[own]
        return vector


def _pace(form: Form, start: Answer | None) -> Pace:
    if start:
        return FROM_A_START
    return IN_A_CHAIN if form.program.problem.is_linked else FROM_A_GUESS


def _first_point(near: Answer, lower: Array, upper: Array, pace: Pace) -> tuple[Array, Array]:
    """Columns inside their bounds, and multipliers."""
    margin = np.minimum(pace.margin, 0.3 * (upper - lower))
    return np.clip(near.x, lower + margin, upper - margin), near.y.copy()


def _guess(form: Form) -> Answer:
    x = np.zeros(len(form.lower))
    for name in ("sales", "production", "labor", "workforce"):
        if name in form.main:
            x[form.main[name].span] = 1.0
    return Answer(x, np.zeros(len(form.rhs)), "guess")


def _tolerances(form: Form, start: Answer | None) -> list[float]:
    """The gaps at which to offer an answer, for the caller to finish exactly from the limits that seem to bind."""
    if form.program.problem.quadratic:  # with a curve on stock too, they show early
        return [1e-6, *TOLERANCES]
    if start:  # steps are long by then, and cheaper than a finish that fails
        return list(TOLERANCES_FROM_START)
    if len(form.lower) > MANY_COLUMNS:
        return list(TOLERANCES[1:])
    return list(TOLERANCES)


def _step(change: Array, damping: float, spared: int) -> tuple[float, bool]:
    """The longest step that keeps all but `spared` values positive, and whether any must then be held back."""
    safe = damping / max(-change.min(), damping)
    if not spared or safe > 0.9:
        return safe, False
    falls = change[change < -1]
    return 1.0 if len(falls) <= spared else max(safe, -damping / np.partition(falls, spared)[spared]), True


class FullStep(NamedTuple):
    """Each dual's change is relative."""

    dx: Array
    dy: Array
    dual_change: Array


class Iterate:
    """The columns `x`, the multipliers `y`, and each bound's slack and dual.

    The arrays can be vast, so a step overwrites those that it is given, and `change` is used over and over.
    """

    def __init__(self, form: Form, algebra: Algebra, start: Answer | None) -> None:
        lower, upper = form.near_bounds()
        self.algebra, self.pace, self.free = algebra, _pace(form, start), lower < upper
        bounds = self.bounds = Bounds(form, lower, upper, self.free)
        self.x, self.y = _first_point(start or _guess(form), lower, upper, self.pace)
        self.slack = bounds.gather(self.x - lower, upper - self.x)
        self.weights = bounds.gather(form.weights, form.weights)
        self.dual, self.total_weight = self.weights / np.maximum(self.slack, 0.0) * self.pace.centre, self.weights.sum()
        if start:
            push = algebra.reduced(algebra.gradient(start.x), self.y)
            np.maximum(self.dual, bounds.gather(push, -push), out=self.dual)
        self.pull = PULL * form.weights
        self.change = np.empty(bounds.count)  # each slack's relative change, in the last direction found

    def direction(self, gradient: Array, products: Array, gap: float, most_centring: float) -> FullStep:
        """`products` are each slack times its dual, and `gap` is their sum."""
        bounds, algebra, residual = self.bounds, self.algebra, self.algebra.residual(self.x)
        descent = np.negative(algebra.reduced(gradient, self.y), out=gradient)
        step = algebra.factor(bounds.add_to(self.pull.copy(), self.dual / self.slack, signed=False), self.free, GIVE)

        # Predictor: a slack changes by the factor 1 + change, and its dual by -change.
        change = bounds.relative_change(step(descent, residual)[0], self.slack, self.change)
        products *= change
        centring = min(max(_predicted_gap(gap, products, change) / gap, 0.0), 1.0) ** 3
        centre = min(centring, most_centring) * gap / self.total_weight

        # Corrector: aim each slack times its dual at the centre, less the predictor's second-order error.
        change += 1
        target = np.multiply(products, change, out=products)
        if self.pace.most_correction:
            most = self.pace.most_correction * self.slack * self.dual
            np.maximum(np.minimum(target, most, out=target), -most, out=target)
        target += centre * self.weights
        target /= self.slack
        dx, dy = step(bounds.add_to(descent, target, signed=True), residual)
        bounds.relative_change(dx, self.slack, change)
        target /= self.dual
        target -= change
        target -= 1
        return FullStep(dx, dy, dual_change=target)

    def advance(self, direction: FullStep, damping: float, bold: bool) -> float:
        """Gives the share of a full step that was taken."""
        (dx, dy, dual_change), change, pace = direction, self.change, self.pace
        spared = int(pace.spared * self.bounds.count) if bold else 0
        primal_step, overshot = _step(change, damping, spared)
        dual_step, duals_overshot = _step(dual_change, damping, spared)

        dx *= primal_step
        change *= primal_step
        if overshot:
            held = np.flatnonzero(change < -pace.held)
            dx[self.bounds.columns[held]] *= -pace.held / change[held]
            self.bounds.relative_change(dx, self.slack, change)
        self.x += dx
        change += 1
        self.slack *= change

        self.y += dual_step * dy
        dual_change *= dual_step
        dual_change += 1
        if duals_overshot:
            np.maximum(dual_change, 1 - pace.held, out=dual_change)
        self.dual *= dual_change
        return min(primal_step, dual_step)


def _predicted_gap(gap: float, changed_products: Array, change: Array) -> float:
    """After the longest step along the predictor. `changed_products` are each slack times its dual and its change."""
    primal_step, dual_step = 1 / max(-change.min(), 1), 1 / max(1 + change.max(), 1)
    first, second = float(changed_products.sum()), float(changed_products @ change)
    of_first = primal_step * (1 - dual_step) - dual_step
    return gap * (1 - dual_step) + first * of_first - second * primal_step * dual_step


def _boldness_pays(gaps: list[float]) -> bool:
    """Until the gap is small, or after the first dozen steps has not shrunk in five."""
    return gaps[-1] > BOLD_UNTIL and (len(gaps) < 12 or gaps[-1] < gaps[-6])


def answers(form: Form, algebra: Algebra, method: str, bold: bool, start: Answer | None = None) -> Iterator[Answer]:
    """Ever more accurate answers, until the caller is content or the method stalls."""
    now = Iterate(form, algebra, start)
    if not now.bounds.count:
        return
    tolerances, stalls, gaps = _tolerances(form, start), 0, list[float]()
    unmet = 1.0  # the share that is left of the first error in the equations
    for _ in range(MOST_ITERATIONS):
        gradient, products = algebra.gradient(now.x), now.slack * now.dual
        gap = float(products.sum())
        objective = form.constant + 0.5 * float(now.x @ gradient + now.x @ form.linear)
        relative_gap = gap / max(abs(objective), NEAR_ZERO * form.expected_turnover)
        if not np.isfinite(relative_gap) or stalls >= MOST_STALLS or not patience.seconds_left():
            return
        is_near = relative_gap <= tolerances[0] or (stalls == 2 and relative_gap <= TOLERANCES[0])
        if is_near and unmet < max(10 * tolerances[0], 1e-6):
            yield Answer(now.x.copy(), now.y.copy(), method)
            if not (tolerances := tolerances[1:]):
                return
        direction = now.direction(gradient, products, gap, now.pace.most_centring if bold else 1.0)
        gaps.append(relative_gap)
        bold = bold and _boldness_pays(gaps)
        taken = now.advance(direction, damping=1 - min(0.01, max(relative_gap, 1e-4)), bold=bold)
        unmet *= 1 - taken
        stalls = stalls + 1 if taken < STALL else 0
