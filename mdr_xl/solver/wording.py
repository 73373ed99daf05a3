"""A limit in a planner's words."""

import math

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.grids import Array, pick
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import EVERY_PARAMETER
from mdr_xl.model.parts import Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.terms.actual_stock import can_be_sold

BY_SIDE = {"min": "at least", "max": "at most", "fixed": "exactly"}


def at(values: Array | float, item: int, period: int) -> float:
    return float(pick(np.atleast_2d(values), item, period))


def item_name(program: Program, limit: Limit, item: int) -> str | None:
    return program.axes[program.variables[limit.variable].axis][item] or None


def period_name(program: Program, limit: Limit, period: int) -> str:
    return limit.when or program.problem.period_names[period]


def _row(limit: Limit, item: int) -> int:
    return item if limit.owners is None else int(limit.owners[item])


def _inputs(program: Program, limit: Limit) -> Problem:
    return limit.inputs or program.problem


def typed_value(program: Program, limit: Limit, item: int, period: int) -> float:
    """The parameter behind a limit, as typed or by default."""
    value = at(_inputs(program, limit).given(limit.parameter), _row(limit, item), period)
    default = EVERY_PARAMETER[limit.parameter].default if limit.parameter in EVERY_PARAMETER else None
    return float(default or 0) if math.isnan(value) else value


def cell_of(program: Program, limit: Limit, item: int, period: int) -> Cell | None:
    """The cell behind a limit. Demand that must be served is the demand's doing unless min_fill was typed."""
    problem = _inputs(program, limit)
    by_default = limit.parameter == "min_fill" and math.isnan(at(problem.given("min_fill"), item, period))
    return problem.cell("demand" if by_default else limit.parameter, _row(limit, item), period)


def goes_without_saying(program: Program, limit: Limit) -> Array:
    """Nobody expects a material to be sold, or to be owed at the end."""
    if not program.problem.is_chain or limit.parameter not in ("demand", "closing_inventory_min"):
        return np.zeros((1, 1), bool)
    return (np.asarray(limit.bound) == 0) & ~can_be_sold(program.problem)


def sentence(program: Program, limit: Limit, item: int, period: int) -> str:
    variable, who = program.variables[limit.variable], item_name(program, limit, item)
    value = typed_value(program, limit, item, period) if limit.parameter else at(limit.bound, item, period)
    if limit.derived:
        value = abs(at(limit.bound, item, period))
    subject = f"{variable.noun} of {{who}}" if who else f"the {variable.noun}"
    wording = limit.wording or f"{subject} in {{when}} must be {BY_SIDE[limit.side]} {{value}}"
    when, for_whom = period_name(program, limit, period), f" for {who}" if who else ""
    text = wording.format(who=who, for_whom=for_whom, when=when, value=amount(value))
    named = f" ({limit.parameter})" if limit.parameter and limit.parameter not in wording.replace("{", " ") else ""
    return f"{text if wording.startswith('{') else text[0].upper() + text[1:]}{named}."


def way_to_ease(limit: Limit, direction: str, item: int, period: int) -> str:
    """Which way the parameter goes, for its bound to go in `direction`."""
    is_opposed = limit.slope is not None and at(limit.slope, item, period) < 0
    return {"raise": "lower", "lower": "raise"}[direction] if is_opposed else direction


def as_fault(program: Program, limit: Limit, item: int, period: int) -> Fault:
    return Fault(
        sentence(program, limit, item, period), cell_of(program, limit, item, period), parameter=limit.parameter
    )


def faults_at(program: Program, limit: Limit, where: Array, most: int) -> list[Fault]:
    return [as_fault(program, limit, item, period) for item, period in np.argwhere(where)[:most]]


def excess(program: Program, limit: Limit, point: Point, tolerance: float = 1e-7) -> Array:
    """How far a point is past a limit, signed like the variable; 0 where it keeps it."""
    over = point[limit.variable] - limit.bound
    allowed = tolerance * program.variables[limit.variable].size
    return np.where(((over > allowed) & (limit.side != "min")) | ((over < -allowed) & (limit.side != "max")), over, 0.0)


def broken_limits(program: Program, point: Point, most: int = 50) -> tuple[str, ...]:
    """A sentence for each limit that a plan of someone's own breaks."""
    found: list[str] = []
    count = 0
    for limit in program.limits:
        if limit.variable in ("beyond_lot", "setup"):
            continue
        over = excess(program, limit, point, 1e-6)
        count += int(np.count_nonzero(over))
        for item, period in np.argwhere(over)[: max(most - len(found), 0)]:
            side = "over" if over[item, period] > 0 else "under"
            noun = program.variables[limit.variable].noun
            by = f" The plan's {noun} is {side} by {amount(abs(over[item, period]), 4)}."
            found.append(f"{as_fault(program, limit, item, period)}{by}")
    return (*found, f"... and {count - len(found):,} more.") if count > len(found) else tuple(found)
