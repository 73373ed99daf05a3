"""From selected input cells to the sweep that they ask for: from half of their value to one and a half times it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdr_xl.errors import MdrError
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import EVERY_PARAMETER
from mdr_xl.model.problem import Problem

FACTORS = np.linspace(0.5, 1.5, 11)
WHAT_TO_SELECT = (
    "Select the input to sweep: one filled cell, such as a price or a wage, or a whole row or column of one."
)
IsSelected = Callable[[str, Array, Array], Array]  # given a sheet, rows and columns


@dataclass(frozen=True)
class ChosenInput:
    parameter: str
    product: str | None
    period: str | None
    change: str
    values: list[float]


def chosen_input(problem: Problem, is_selected: IsSelected) -> ChosenInput:
    found = [
        (inputs, name, where)
        for inputs in filter(None, (problem, problem.of_routes))
        for name in inputs.values
        if name in EVERY_PARAMETER and EVERY_PARAMETER[name].is_number
        if (where := _decided_by(inputs, name, is_selected)).any()
    ]
    if len(found) != 1:
        raise MdrError(WHAT_TO_SELECT)
    inputs, name, where = found[0]
    names = inputs.item_names(name)
    item, period = (_only_one(np.asarray(where.any(axis=axis))) for axis in (1, 0))
    if inputs is not problem and item is None:  # a sweep cannot name all the routes
        if len(names) != 1:
            raise MdrError(WHAT_TO_SELECT)
        item = 0
    values, _ = np.broadcast_arrays(inputs.given(name), where)
    moved = np.unique(values[slice(None) if item is None else item, slice(None) if period is None else period])
    product = None if item is None else names[item]
    when = None if period is None else problem.period_names[period]
    return ChosenInput(name, product, when, *_steps(name, moved))


def _decided_by(inputs: Problem, name: str, is_selected: IsSelected) -> Array:
    where: Array = np.zeros((1, 1), bool)
    for source in inputs.sources.get(name, ()):
        where = where | (is_selected(source.sheet, source.rows, source.columns) & source.filled)
    return where


def _only_one(marked: Array) -> int | None:
    """None stands for all."""
    if marked.all():
        return None
    if marked.sum() > 1:
        raise MdrError(WHAT_TO_SELECT)
    return int(marked.argmax())


def _steps(name: str, values: Array) -> tuple[str, list[float]]:
    """One value is moved in its own units, and several by factors."""
    parameter = EVERY_PARAMETER[name]
    if not np.nan_to_num(values).any():
        raise MdrError(f"{name} is 0 there, so a half more or less changes nothing. Type a figure to sweep around.")
    if len(values) > 1:
        return "scale", FACTORS.round(6).tolist()
    steps = (values[0] * FACTORS).clip(parameter.low, parameter.high)
    return "set", sorted({float(round(each) if parameter.whole else f"{each:.10g}") for each in steps.tolist()})
