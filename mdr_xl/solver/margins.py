"""The profit from easing each bound by one unit.

Where a plan is degenerate its multipliers are not unique, and a solver may return what one unit less would lose.
What one unit more gains is the least multiplier of all that prove the plan optimal.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.program import Program
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.highs import Highs

LARGEST_EXACT, MOST_EXACT = 15_000, 400  # columns; bounds
NOISE, GIVE = 1e-7, 1e-11
MOST_LISTED = 500
FEW_ROWS = 200  # a dense solve of so few saves a slow import


@dataclass(frozen=True, eq=False)
class Margins:
    """Per variable, in money per unit: the gain from raising its upper bound, and from lowering its lower bound."""

    raising: dict[str, Array]
    lowering: dict[str, Array]

    def either(self, name: str, program: Program) -> Array:
        """From easing whichever bound binds. 0 for a variable that has no limit to ease."""
        nothing = np.zeros(program.shape_of(name))
        return self.raising.get(name, nothing) + self.lowering.get(name, nothing)


def largest(values: Array) -> list[tuple[float, int, int]]:
    """The largest positive entries with their items and periods."""
    flat = values.ravel(order="F")
    places = np.flatnonzero(flat > 0)
    if len(places) > MOST_LISTED:
        places = places[np.argpartition(-flat[places], MOST_LISTED)[:MOST_LISTED]]
    return list(zip(flat[places].tolist(), (places % len(values)).tolist(), (places // len(values)).tolist()))


def margins(solution: Solution, names: set[str], point: Point) -> Margins:
    form, reduced = solution.form, solution.verdict.reduced
    up, down = np.zeros(len(reduced)), np.zeros(len(reduced))
    for name in names:
        block, (lower, upper) = form.main[name], form.bounds[name]
        rising = falling = block.of(reduced)
        for kink in form.kinks.get(name, ()):  # below it the cost has its other slope
            rise = kink.rise * block.size / form.money
            rising, falling = rising - rise * (point[name] < kink.level), falling - rise * (point[name] <= kink.level)
        near, noise = 1e-7 * block.size, NOISE * block.of(form.weights)
        block.of(up)[:] = np.where((point[name] >= upper - near) & (rising < -noise), -rising, 0)
        block.of(down)[:] = np.where((point[name] <= lower + near) & (falling > noise), falling, 0)
    if len(reduced) <= LARGEST_EXACT:
        _take_least(solution, up, down)
    elif "use" in names:
        _trim_closed_resources(solution, up)

    def unscaled(gains: Array) -> dict[str, Array]:
        return {name: form.main[name].of(gains) * (form.money / form.main[name].size) for name in names}

    return Margins(unscaled(up), unscaled(down))


def _open_multipliers(loose: Any) -> Array:
    """A random shift of the multipliers that no column off its bounds notices: 0 wherever they are unique."""
    count = loose.shape[0]
    gram, shift = loose @ loose.T + GIVE * sparse.eye_array(count), np.random.default_rng(0).uniform(1, 2, count)
    if count <= FEW_ROWS:
        solve = partial(np.linalg.solve, gram.toarray())
    else:
        from scipy.sparse.linalg import splu

        solve = splu(gram.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
    return GIVE * solve(GIVE * solve(shift))


def _take_least(solution: Solution, up: Array, down: Array) -> None:
    """Shift the row multipliers as far as optimality allows, to lower each gain in turn."""
    form, x, reduced = solution.form, solution.answer.x, solution.verdict.reduced
    if not (up.any() or down.any()):
        return
    at_lower, at_upper = x <= form.lower + 1e-8, x >= form.upper - 1e-8
    shift = _open_multipliers(form.matrix[:, ~(at_lower | at_upper)])
    gains = (up + down) * (np.abs(form.matrix.T @ shift) > 1e-10)
    if not gains.any():
        return
    matrix = form.matrix[np.abs(shift) > 1e-14].tocsc()
    highs = _allowed_shifts(matrix, reduced, at_lower, at_upper)
    plant_first = gains + (gains > 0) * gains.max() * (np.arange(len(gains)) >= form.first_shared)
    for column in np.argsort(-plant_first)[: min(MOST_EXACT, np.count_nonzero(gains))]:
        values, sign = (up, 1.0) if up[column] else (down, -1.0)
        highs.change_costs(np.arange(matrix.shape[0]), sign * matrix[:, [column]].toarray()[:, 0])
        if highs.run():
            least = values[column] + highs.objective
            values[column] = least if least > NOISE * form.weights[column] else 0.0


def _allowed_shifts(matrix: Any, reduced: Array, at_lower: Array, at_upper: Array) -> Highs:
    """Of these rows' multipliers, as a program with no costs yet. One may use up a reduced cost, but not reverse it."""
    least = np.where(at_lower, -np.inf, np.where(at_upper, np.minimum(reduced, 0), 0.0))
    most = np.where(at_upper, np.inf, np.where(at_lower, np.maximum(reduced, 0), 0.0))
    touched, reach = np.diff(matrix.indptr) > 0, np.full(matrix.shape[0], 1e3 * (1 + np.abs(reduced).max()))
    rows = least[touched], most[touched]
    return Highs(np.zeros(len(reach)), matrix[:, touched].T, rows, (-reach, reach), presolve="off")


def _trim_closed_resources(solution: Solution, up: Array) -> None:
    """A resource with no hours may get any multiplier above what its best user would pay."""
    form = solution.form
    use, made = form.main["use"], form.main[form.program.started]
    usage = ways_of(form.program.problem).inputs.usage
    for resource, period in np.argwhere(form.bounds["use"][1] == 0):
        hours = np.asarray(usage)[resource] * made.size[:, 0] / use.size[resource]
        if form.program.problem.space is not None and form.program.problem.space[resource].any():
            continue
        spare = made.of(solution.verdict.reduced)[hours > 0, period] / hours[hours > 0]
        use.of(up)[resource, period] = max(use.of(up)[resource, period] - max(spare.min(initial=np.inf), 0), 0)
