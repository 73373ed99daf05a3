"""The numbers to type, so that a point that breaks some limits keeps them."""

import math

import numpy as np

from mdr_xl.errors import Remedy
from mdr_xl.model.labels import amount
from mdr_xl.model.parts import Point
from mdr_xl.model.program import Limit, Program
from mdr_xl.solver import wording


def remedies_for(program: Program, point: Point) -> tuple[Remedy, ...]:
    remedies: dict[object, Remedy] = {}
    for limit in (each for each in program.limits if each.is_typed):
        over = wording.excess(program, limit, point, 1e-9)
        for item, period in np.argwhere(over):
            old = wording.typed_value(program, limit, item, period)
            move = over[item, period] / wording.at(np.asarray(limit.slope), item, period)
            if limit.typed_for:
                move = limit.typed_for(item, period, point[limit.variable][item, period]) - old
            remedy = _remedy(program, limit, (item, period), old, move)
            by_cell = remedy.cell and limit.side != "fixed"
            key = (limit.parameter, remedy.cell) if by_cell else (limit.parameter, remedy.item, period)
            goes_farthest = key not in remedies or (remedy.value - remedies[key].value) * move > 0
            if goes_farthest:  # of the limits that share a cell
                remedies[key] = remedy
    return tuple(remedies.values())


def _remedy(program: Program, limit: Limit, place: tuple[int, int], old: float, move: float) -> Remedy:
    item, period = place
    new = 0.0 if abs(old + move) < 1e-9 * abs(old) else old + move
    new = _rounded(new, move, exact=limit.side == "fixed" and limit.parameter != "demand")
    who, when = wording.item_name(program, limit, item), wording.period_name(program, limit, period)
    cell = (limit.inputs or program.problem).cell(limit.parameter, item, period)
    verb, what = "Raise" if move > 0 else "Lower", f"{limit.parameter} of {who}" if who else limit.parameter
    text = f"{verb} {what} in {when} from {amount(old, 11)} to {amount(new, 11)}. {limit.advice}".strip()
    return Remedy(limit.parameter, who, when, new, cell, text)


def _rounded(value: float, direction: float, exact: bool) -> float:
    """A number short enough to type, no nearer the old one."""
    value = float(f"{value:.11g}")
    if exact or value == 0:
        return value
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 4)
    return float(f"{(math.ceil if direction > 0 else math.floor)(round(value / step, 5)) * step:.10g}")
