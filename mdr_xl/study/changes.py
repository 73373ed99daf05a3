"""Changes to a problem's inputs, as scenarios and sweeps make them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.fit.costs import TARGET_SHARE, derives_inventory
from mdr_xl.model import checks
from mdr_xl.model.parameters import EVERY_PARAMETER, ON_RESOURCE, PARAMETERS, Blank
from mdr_xl.model.problem import Array, Change, Problem
from mdr_xl.model.stand_ins import PLANT, PLANT_HOURS


def _changed(values: Array, change: Change, where: Array) -> Array:
    amount = float(change.value)  # type: ignore[arg-type]
    new = {"set": np.full(values.shape, amount), "scale": values * amount, "add": values + amount}[change.how]
    return np.where(where, new, values)


def _place(problem: Problem, change: Change) -> Array:
    items = len(problem.item_names(change.parameter))
    where = np.zeros((1 if change.item is None else items, 1 if change.period is None else len(problem.periods)), bool)
    where[np.array(change.item or 0), change.period or 0] = True
    return where


def _with_default(problem: Problem, name: str, where: Array) -> Problem:
    """Blanks filled with what they stand for, so that scaling them means something."""
    default = PARAMETERS[name].default if name in PARAMETERS else None
    if name == "c9":
        default, where = TARGET_SHARE, where & derives_inventory(problem)
    if name == "min_fill":
        return problem.with_values(min_fill=problem.get(name, np.where(where, problem.least_fill, np.nan)))
    return (
        problem
        if default is None
        else problem.with_values(**{name: problem.get(name, np.where(where, default, np.nan))})
    )


class Changes:
    """Changes apply before coefficients are derived. Scaling or adding to a derived value waits for it."""

    def __init__(self, changes: Iterable[Change]) -> None:
        self.changes = tuple(changes)
        self.waiting: list[tuple[Change, Array]] = []
        self.applied: set[Change] = set()

    def before_deriving(self, problem: Problem) -> Problem:
        for change in self.changes:
            name, where = change.parameter, _place(problem, change)
            if EVERY_PARAMETER[name] in ON_RESOURCE:
                if (table := getattr(problem, name)) is not None:
                    problem = replace(problem, **{name: _changed(table, change, where.T)})  # type: ignore[arg-type]
                    self.applied.add(change)
            elif name in PARAMETERS and not PARAMETERS[name].is_number:
                problem = replace(problem, options={**problem.options, name: change.value})  # type: ignore[dict-item]
                self.applied.add(change)
            else:
                start = problem if change.how == "set" else _with_default(problem, name, where)
                problem = self._apply(start, change, where)
                if problem.crews and name in PLANT_HOURS and change.item is None:
                    problem = self._apply(problem, replace(change, parameter=PLANT + name), where)
        return problem

    def _apply(self, problem: Problem, change: Change, where: Array) -> Problem:
        values = problem.given(change.parameter)
        blank = where & np.isnan(values) & (change.how != "set")
        if blank.any():
            self.waiting.append((change, blank))
        if (where & ~blank).any():
            self.applied.add(change)
        return problem.with_values(**{change.parameter: _changed(values, change, where)})

    def after_deriving(self, problem: Problem) -> Problem:
        waiting, self.waiting = self.waiting, []
        for change, where in waiting:
            problem = self._apply(problem, change, where)
        return problem

    def finish(self, problem: Problem) -> Problem:
        """Add to costs that stayed blank, which are 0; check the result; warn of changes that met only blanks."""
        for change, where in list(self.waiting):
            name = change.parameter
            if change.how == "add" and name in PARAMETERS and PARAMETERS[name].blank == Blank.ZERO:
                problem = self._apply(
                    problem.with_values(**{name: problem.get(name, np.where(where, 0, np.nan))}), change, where
                )
        faults = list(checks.range_faults(problem, {change.parameter for change in self.changes}))
        for parameter in ON_RESOURCE:
            if (table := getattr(problem, parameter.name)) is not None and (table < 0).any():
                faults.append(Fault(checks.range_text(parameter, table.min())))
        if faults:
            raise InputError(faults)
        idle = [change for change in self.changes if change not in self.applied]
        return problem.warned(
            *(Fault(f"{each.parameter} is blank, so this change does nothing. Use set.", each.cell) for each in idle)
        )
