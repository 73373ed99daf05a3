"""The coming period's crews in whole people, and what that rounding costs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import MdrError
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import Plan
from mdr_xl.model.terms import formulate
from mdr_xl.solver.progress import quiet
from mdr_xl.solver.wording import broken_limits
from mdr_xl.study.effort import is_quick
from mdr_xl.study.replanning import decisions_of, optimise_rest

NEARLY_WHOLE, TRIFLING = 1e-6, 0.003  # of a person; of the turnover


@dataclass(frozen=True, eq=False)
class Staffing:
    """`people` has a count for each crew. `cost` is None where no rounding that was tried keeps the limits."""

    people: Array
    overtime: float
    cost: float | None
    is_solved: bool = True  # or all else was kept as planned, and it may cost less
    other_plan: Plan | None = None  # where it takes other production and sales than were planned


def whole_people(plan: Plan) -> Staffing:
    """What is made and sold in that period stays as planned, unless that is dear, and changing it saves most."""
    now = plan.recorded_periods
    exact, overtime = plan._figures["workforce"][:, now], float(np.asarray(plan.overtime)[now])
    nearest = np.rint(exact) + 0.0
    if np.abs(exact - nearest).max() <= NEARLY_WHOLE:
        return Staffing(nearest, overtime, 0.0)
    up, down = np.ceil(exact - NEARLY_WHOLE) + 0.0, np.floor(exact + NEARLY_WHOLE)
    choices = list({each.tobytes(): each for each in (nearest, up, down)}.values())
    if not is_quick(plan):
        return _cheapest(_priced(plan, choices)) or Staffing(nearest, overtime, None)
    kept = _cheapest(_solved(plan, people, keeps_output=True) for people in choices)
    if kept and _cost(kept) <= TRIFLING * sum(map(abs, plan.breakdown.values())):
        return kept
    freed = _cheapest(_solved(plan, people, keeps_output=False) for people in choices)
    if kept and not (freed and _cost(freed) < _cost(kept) / 2):
        return kept
    return freed or Staffing(nearest, overtime, None)


def _cost(staffing: Staffing) -> float:
    return staffing.cost or 0.0


def _cheapest(found: Iterable[Staffing | None]) -> Staffing | None:
    return min(filter(None, found), key=_cost, default=None)


def _solved(plan: Plan, people: Array, keeps_output: bool) -> Staffing | None:
    problem, now = plan._problem, plan.recorded_periods
    is_now = np.arange(len(plan.periods)) == now
    kept = {"workforce": people[:, None]}
    if keeps_output:
        kept |= {"production": plan.production, "sales": plan.sales}
    fixed = {f"{name}_fixed": np.where(is_now, kept[name], problem.given(f"{name}_fixed")) for name in kept}
    try:
        whole = optimise_rest(problem.with_values(**fixed), quiet, explained=False)
    except MdrError:
        return None
    overtime, cost = float(np.asarray(whole.overtime)[now]), max(plan.profit - whole.profit, 0.0)
    return Staffing(people, overtime, cost, other_plan=None if keeps_output else whole)


def _priced(plan: Plan, choices: list[Array]) -> Iterator[Staffing]:
    """Only people's costs and limits are looked at again, as nothing else moves."""
    program, now = formulate(plan._problem), plan.recorded_periods
    of_people = {name: each for name, each in program.variables.items() if each.axis in ("crew", "pool", "constraint")}
    staff = replace(
        program,
        costs=[cost for cost in program.costs if cost.axis in ("crew", "pool")],
        limits=[limit for limit in program.limits if limit.variable in of_people],
    )
    planned = {name: values for name, values in decisions_of(plan).items() if name != "overtime"}

    def outcome(workforce: Array) -> tuple[Point, float, int]:
        point = program.complete(planned | {"workforce": workforce, "labor": plan._figures["labor"]}, of_people)
        return point, float(np.sum(list(staff.earnings(point).values()))), len(broken_limits(staff, point))

    _, earned, broken = outcome(planned["workforce"])
    is_now = np.arange(len(plan.periods)) == now
    for people in choices:
        point, less, more_broken = outcome(np.where(is_now, people[:, None], planned["workforce"]))
        if more_broken <= broken:
            overtime = float(point["overtime"][:, now].sum()) if "overtime" in point else 0.0
            yield Staffing(people, overtime, max(earned - less, 0.0), is_solved=False)
