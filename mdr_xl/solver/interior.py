"""Mehrotra's predictor-corrector interior-point method, over any `Algebra`.

x stays strictly inside its bounds throughout, so a bound's slack needs no equation of its own. Each slack is
centred in proportion to its product's share of the money, so small products are planned as exactly as large ones.

Among thousands of products a few always cut the step short, and the iterations would grow with the catalogue. A bold
step goes as far as nearly all allow, and holds those few back; later steps make up the equations that this breaks.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver import patience
from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.check import NEAR_ZERO
from mdr_xl.solver.form import Answer, Form

MOST_ITERATIONS = 80
TOLERANCES = (1e-9, 1e-11, 1e-13)
TOLERANCES_FROM_START = (1e-10, 1e-13)
BOLD_UNTIL = 1e-6  # relative gap
FEW_COLUMNS = 5000  # up to which picking them out one by one is quicker than many slices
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
    return list(TOLERANCES[len(form.lower) > 10**6 :])  # among so many, some are still in doubt at the first


def _step(change: Array, damping: float, spared: int) -> tuple[float, bool]:
    """The longest step that keeps all but `spared` values positive, and whether any must then be held back."""
    safe = damping / max(-change.min(), damping)
    if not spared or safe > 0.9:
        return safe, False
    falls = change[change < -1]
    return 1.0 if len(falls) <= spared else max(safe, -damping / np.partition(falls, spared)[spared]), True


def answers(form: Form, algebra: Algebra, method: str, bold: bool, start: Answer | None = None) -> Iterator[Answer]:
    """Ever more accurate answers, until the caller is content or the method stalls."""
    lower, upper = form.near_bounds()
    free = lower < upper
    bounds = Bounds(form, lower, upper, free)
    if not bounds.count:
        return
    pace = _pace(form, start)
    x, y = _first_point(start or _guess(form), lower, upper, pace)
    slack, weights = bounds.gather(x - lower, upper - x), bounds.gather(form.weights, form.weights)
    del lower, upper
    dual, total_weight = weights / np.maximum(slack, 0.0) * pace.centre, weights.sum()
    if start:
        push = algebra.reduced(algebra.gradient(start.x), y)
        np.maximum(dual, bounds.gather(push, -push), out=dual)
    change, pull = np.empty(bounds.count), PULL * form.weights
    tolerances, unmet, stalled = _tolerances(form, start), 1.0, 0
    gaps: list[float] = []
    for _ in range(MOST_ITERATIONS):
        descent, residual, products = algebra.gradient(x), algebra.residual(x), slack * dual
        gap = float(products.sum())
        objective = form.constant + 0.5 * float(x @ descent + x @ form.linear)
        relative_gap = gap / max(abs(objective), NEAR_ZERO * form.expected_turnover)
        if not np.isfinite(relative_gap) or stalled >= 5 or not patience.seconds_left():
            return
        if relative_gap <= max(tolerances[0], TOLERANCES[0] * (stalled == 2)) and unmet < max(10 * tolerances[0], 1e-6):
            yield Answer(x.copy(), y.copy(), method)
            if not (tolerances := tolerances[1:]):
                return
        np.negative(algebra.reduced(descent, y), out=descent)
        step = algebra.factor(bounds.add_to(pull.copy(), dual / slack, signed=False), free, GIVE)

        # Predictor: a slack changes by the factor 1 + change, and its dual by -change.
        bounds.relative_change(step(descent, residual)[0], slack, change)
        primal_step, dual_step = 1 / max(-change.min(), 1), 1 / max(1 + change.max(), 1)
        products *= change
        first, second = float(products.sum()), float(products @ change)
        predicted = (
            gap * (1 - dual_step)
            + first * (primal_step * (1 - dual_step) - dual_step)
            - second * primal_step * dual_step
        )
        centring = min(max(predicted / gap, 0.0), 1.0) ** 3
        centre = min(centring, pace.most_centring if bold else 1.0) * gap / total_weight

        # Corrector: aim each slack times its dual at the centre, less the predictor's second-order error.
        change += 1
        target = products
        target *= change
        if pace.most_correction:
            most = pace.most_correction * slack * dual
            np.maximum(np.minimum(target, most, out=target), -most, out=target)
        target += centre * weights
        target /= slack
        dx, dy = step(bounds.add_to(descent, target, signed=True), residual)
        bounds.relative_change(dx, slack, change)
        target /= dual
        target -= change
        target -= 1  # now each dual's relative change in a full step
        damping = 1 - min(0.01, max(relative_gap, 1e-4))
        gaps.append(relative_gap)
        bold = bold and relative_gap > BOLD_UNTIL and (len(gaps) < 12 or relative_gap < gaps[-6])
        spared = int(pace.spared * bounds.count) * bold
        (primal_step, overshot), (dual_step, duals_overshot) = (
            _step(each, damping, spared) for each in (change, target)
        )

        dx *= primal_step
        change *= primal_step
        if overshot:
            held = np.flatnonzero(change < -pace.held)
            dx[bounds.columns[held]] *= -pace.held / change[held]
            bounds.relative_change(dx, slack, change)
        x += dx
        y += dual_step * dy
        change += 1
        slack *= change
        target *= dual_step
        target += 1
        dual *= np.maximum(target, 1 - pace.held, out=target) if duals_overshot else target
        unmet *= 1 - min(primal_step, dual_step)
        stalled = stalled + 1 if min(primal_step, dual_step) < 1e-3 else 0
