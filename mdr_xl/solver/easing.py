"""The point that breaks some of the limits least, and the bounds that stop it breaking them less."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.program import Limit, Program
from mdr_xl.solver.form import Form
from mdr_xl.solver.general import highs_method
from mdr_xl.solver.highs import TIGHT, Highs

SECONDS = 60.0
# Easing the market is a worse remedy than easing the plant, so it counts for more.
RELUCTANCE = {"sales": 3.0}
LOWER, UPPER, BOTH = 1, -1, 2  # the bounds of a column that take part in a clash


@dataclass(frozen=True, eq=False)
class Eased:
    form: Form
    point: Point | None  # None if the hard limits clash among themselves
    broken: bool
    pressed: Array  # for each column LOWER, UPPER, BOTH or 0, in one clash
    multipliers: Array | None = None  # of the rows, in that clash

    def presses_floor(self, name: str) -> Array:
        return np.isin(self.form.main[name].of(self.pressed), (LOWER, BOTH))


def ease(program: Program, soft: Callable[[Limit], bool], whole: bool = True) -> Eased:
    """Minimise the scaled sum of violations: each column is its part within its bounds, plus up, less down."""
    form = Form(program, costs=False)
    hard_lower, hard_upper = _hard_bounds(form, soft)
    is_endless = (form.lower == np.inf) | (form.upper == -np.inf)
    crossed = (form.lower > form.upper) | is_endless
    pressed = np.where(np.arange(len(crossed)) == np.argmax(crossed), BOTH * crossed, 0)
    if (hard_lower > hard_upper).any() or is_endless.any():
        return Eased(form, None, True, pressed)

    integer = form.whole & whole
    unit = np.where(integer, 1 / form.sizes, 1.0)
    lower = np.clip(np.minimum(form.lower, form.upper), hard_lower, hard_upper) / unit
    upper = np.clip(np.maximum(form.lower, form.upper), hard_lower, hard_upper) / unit
    between_wholes = _round_inward(lower, upper, integer)
    slack = _slack(lower, upper, hard_lower / unit, hard_upper / unit)
    highs = _least_slack(form, (lower, upper), slack, unit, integer)
    if not highs.run():
        has_some_point = highs.status == "kTimeLimit" and integer.any() and highs.has_answer
        if not has_some_point:
            return Eased(form, None, "Infeasible" in highs.status, pressed)

    x, violations = np.split(highs.x, [len(lower)])
    np.add.at(x, slack.columns, slack.signs * violations)
    point, broken = form.point(x * unit), bool(violations.max(initial=0) > 1e-8)
    if broken and not crossed.any() and not integer.any():
        pressed = _one_clash(highs, len(lower), violations)
        return Eased(form, point, True, pressed, highs.y)
    return Eased(form, point, broken or bool((crossed | between_wholes).any()), pressed)


def _hard_bounds(form: Form, soft: Callable[[Limit], bool]) -> tuple[Array, Array]:
    lower, upper = np.empty(len(form.lower)), np.empty(len(form.lower))
    for name, block in form.main.items():
        bounds = form.program.bounds(name, lambda limit: not soft(limit))
        block.of(lower)[:], block.of(upper)[:] = (bound / block.size for bound in bounds)
    return lower, upper


def _round_inward(lower: Array, upper: Array, integer: Array) -> Array:
    """In place. Marks the columns that have no whole number between their bounds, and so take the one above."""
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
    between_wholes = integer & (lower > upper)
    upper[between_wholes] = lower[between_wholes]
    return between_wholes


@dataclass(frozen=True, eq=False)
class Slack:
    """An entry for each soft bound: its column, the way past it, and the room up to the hard bound."""

    columns: Array
    signs: Array
    room: Array


def _slack(lower: Array, upper: Array, hard_lower: Array, hard_upper: Array) -> Slack:
    up, down = np.flatnonzero(upper < hard_upper), np.flatnonzero(lower > hard_lower)
    room = np.concatenate([hard_upper[up] - upper[up], lower[down] - hard_lower[down]])
    return Slack(np.concatenate([up, down]), np.repeat([1.0, -1.0], [len(up), len(down)]), room)


def _least_slack(form: Form, bounds: tuple[Array, Array], slack: Slack, unit: Array, integer: Array) -> Highs:
    """Its columns are the form's, each in its `unit`, and then the slack."""
    reluctance = np.empty(len(unit))
    for name, block in form.main.items():
        reluctance[block.span] = RELUCTANCE.get(name, 1.0)
    cost = np.concatenate([np.zeros(len(unit)), (reluctance * unit)[slack.columns]])
    own = form.matrix @ sparse.diags_array(unit)
    matrix = sparse.hstack([own, own.tocsc()[:, slack.columns] * slack.signs])
    lower, upper = np.concatenate([bounds[0], np.zeros(len(slack.room))]), np.concatenate([bounds[1], slack.room])
    is_whole = np.concatenate([integer, integer[slack.columns]])
    method = TIGHT if integer.any() else highs_method(form)
    options = {"time_limit": SECONDS if method == TIGHT else 10 * SECONDS, "mip_rel_gap": 0.05, **method}
    return Highs(cost, matrix, (form.rhs, form.rhs), (lower, upper), is_whole, 0.0, **options)


def _one_clash(highs: Highs, count: int, violations: Array) -> Array:
    """Forgive every violation but the largest, each a little more than it needs; the duals then prove that one."""
    others = np.flatnonzero((violations > 0) & (np.arange(len(violations)) != violations.argmax()))
    highs.change_costs(others + count, np.zeros(len(others)))
    highs.change_bounds(others + count, np.zeros(len(others)), violations[others] + 1e-5 * violations.max())
    highs.set(solver="choose")  # goes on from the answer that it has
    highs.run()
    duals = highs.reduced[:count]
    return np.where(duals > 0, LOWER, UPPER) * (np.abs(duals) > 1e-9)
