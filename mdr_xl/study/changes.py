"""Changes to a problem's inputs, as scenarios and sweeps make them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.fit.costs import TARGET_SHARE, derives_inventory
from mdr_xl.model import checks, stand_ins
from mdr_xl.model.entries import Change
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import EVERY_PARAMETER, OF_ROUTES, OF_STARTS, ON_RESOURCE, PARAMETERS, Blank, Level
from mdr_xl.model.problem import Problem
from mdr_xl.model.stand_ins import PLANT, PLANT_HOURS
from mdr_xl.model.ways import ways_of


def _changed(values: Array, change: Change, where: Array) -> Array:
    choices = EVERY_PARAMETER[change.parameter.removeprefix(PLANT)].choices
    amount = float(choices.index(str(change.value)) if choices else change.value)  # type: ignore[arg-type]
    new = {"set": np.full(values.shape, amount), "scale": values * amount, "add": values + amount}[change.how]
    return np.where(where, new, values)


def _periods(problem: Problem, change: Change) -> Array:
    return np.ones((1, 1), bool) if change.period is None else np.arange(len(problem.periods))[None, :] == change.period


def _place(problem: Problem, change: Change) -> Array:
    if change.item is None:
        return _periods(problem, change)
    return np.isin(np.arange(len(problem.item_names(change.parameter))), change.item)[:, None] & _periods(
        problem, change
    )


def _with_their_routes(problem: Problem, change: Change) -> Array:
    """The makers that a change names, and the routes of the items among them."""
    items = problem.item_of_makers
    if change.item is None:
        return np.ones(len(items), bool)
    return np.isin(np.arange(len(items)), change.item) | np.isin(items, change.item)


def _with_default(problem: Problem, name: str, where: Array) -> Problem:
    """Blanks filled with what they stand for, so that scaling them means something."""
    default = EVERY_PARAMETER[name].default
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
            parameter = EVERY_PARAMETER[change.parameter]
            if parameter in ON_RESOURCE:
                problem = self._on_resources(problem, change)
            elif not parameter.is_among_values:
                problem = replace(problem, options={**problem.options, parameter.name: change.value})  # type: ignore[dict-item]
                self.applied.add(change)
            else:
                problem = self._on_values(self._on_routes(problem, change), change)
        return problem

    def _on_resources(self, problem: Problem, change: Change) -> Problem:
        name, makers = (
            change.parameter,
            len(problem.products) if change.parameter == "space" else len(problem.item_of_makers),
        )
        if (table := getattr(problem, name)) is None:
            return problem
        self.applied.add(change)
        return replace(problem, **{name: _changed(table, change, _with_their_routes(problem, change)[:makers])})  # type: ignore[arg-type]

    def _on_values(self, problem: Problem, change: Change) -> Problem:
        name, where = change.parameter, _place(problem, change)
        if not where.any():
            return problem
        start = problem if change.how == "set" else _with_default(problem, name, where)
        problem = self._apply(start, change, where)
        if problem.crews and name in PLANT_HOURS and change.item is None:
            problem = self._apply(problem, replace(change, parameter=PLANT + name), where)
        return problem

    def _on_routes(self, problem: Problem, change: Change) -> Problem:
        """A route that is named changes from what it inherits. Where its item is named, only its own values change."""
        name, count = change.parameter, len(problem.products)
        if not problem.of_routes or name not in OF_ROUTES:
            return problem
        filled = stand_ins.fill(problem)[0]
        own = (filled.of_routes or problem.of_routes).given(name)
        is_named = np.isin(np.arange(count, len(problem.item_of_makers)), () if change.item is None else change.item)[
            :, None
        ]
        follows = _with_their_routes(problem, change)[count:, None] & ~np.isnan(own)
        if name in OF_STARTS:  # an item's own limit binds the sum
            follows = follows & (change.item is None and change.how != "set")
        where = (is_named | follows) & _periods(problem, change)
        inputs = ways_of(filled).inputs
        blank = 0.0 if PARAMETERS[name].blank != Blank.OTHER else PARAMETERS[name].default or np.nan
        effective = inputs.full(inputs.get(name, blank))[-len(problem.routes) :]  # type: ignore[arg-type]
        changed = _changed(effective, change, where)
        if (where & ~np.isnan(changed)).any():
            self.applied.add(change)
        values = np.where(where, changed, problem.of_routes.given(name))
        values = values if Level.PERIOD in PARAMETERS[name].level else values[:, :1]
        return replace(problem, of_routes=problem.of_routes.with_values(**{name: values}))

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
            if change.how == "add" and name in EVERY_PARAMETER and EVERY_PARAMETER[name].blank == Blank.ZERO:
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
