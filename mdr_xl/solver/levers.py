"""From the marginal values of one limit, period by period, to what easing it is worth over the plan."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array, rows_of
from mdr_xl.model.parameters import EVERY_PARAMETER
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import LEVER_STEP, Lever
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.ways import ways_of
from mdr_xl.solver import wording

MOST_OF_A_KIND = 4


def levers_of(program: Program, limit: Limit, direction: str, values: Array, point: Point) -> Iterator[Lever]:
    """The largest few. `values` are the gains from moving its bound in `direction`, for one unit of the parameter."""
    parameter = EVERY_PARAMETER.get(limit.parameter)
    if not parameter or parameter.whole or parameter.group == "Overrides":
        return
    amounts = np.broadcast_to(np.abs(_amounts(program, limit, point)), values.shape)
    by_share = (values * np.nan_to_num(amounts)).sum(axis=1) * LEVER_STEP
    by_one = (values * (amounts == 0)).sum(axis=1) * _is_a_ban(limit)
    worth = np.where(by_share > 0, by_share, by_one)
    for item in np.argsort(-worth)[: min(MOST_OF_A_KIND, np.count_nonzero(worth))].tolist():
        is_eased = amounts[item] > 0 if by_share[item] else amounts[item] == 0
        periods = np.flatnonzero((values[item] > 0) & is_eased)
        first = int(periods[0])
        yield Lever(
            limit.parameter,
            wording.item_name(program, limit, item),
            _row(program, limit, item),
            wording.way_to_ease(limit, direction, item, first),
            by_one=not by_share[item],
            periods=() if limit.when else tuple(periods.tolist()),
            gain=float(worth[item]),
            cell=wording.cell_of(program, limit, item, first),
        )


def _amounts(program: Program, limit: Limit, point: Point) -> Array:
    """What a step is a share of. NaN where nobody typed the limit, as with stock that may not go below 0."""
    problem = program.problem
    if limit.parameter in ("overtime_max", "overtime_cost"):
        each = problem.given("overtime_max") if limit.parameter == "overtime_max" else crews.regular_hours(problem)
        return each * point["workforce"]
    typed = (limit.inputs or problem).given(limit.parameter)
    typed = typed if limit.owners is None else rows_of(typed, limit.owners)
    return limit.bound + 0 * typed if limit.derived else typed


def _is_a_ban(limit: Limit) -> bool:
    """A limit of 0 has no tenth, and is eased by one."""
    return limit.parameter in ("hire_max", "layoff_max", "constraint_min", "constraint_max")


def _row(program: Program, limit: Limit, item: int) -> int | None:
    """As a change to the inputs names it."""
    problem = program.problem
    if limit.owners is not None:
        item = int(limit.owners[item])
    if limit.inputs is not None:
        return int(ways_of(problem).maker[item])
    return item if problem.item_names(limit.parameter) else None
