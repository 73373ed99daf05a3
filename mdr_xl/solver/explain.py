"""What limits profit, and what an hour on a resource or a step on a limit of one's own is worth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import EVERY_PARAMETER
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import BindingLimit, Explanation, Plan
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.terms import own_limits
from mdr_xl.solver import wording
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.levers import levers_of
from mdr_xl.solver.marginal_costs import UnitCosts
from mdr_xl.solver.margins import MOST_LISTED, Margins, largest, margins
from mdr_xl.solver.pricing import significant
from mdr_xl.solver.shortfalls import Shortfalls

OTHER_SIDE = {"raise": "min", "lower": "max"}
PER = {"hours": "hour", "units": "unit", "people": "person"}


class Binding(NamedTuple):
    """A limit that holds profit down, which way its bound would have to go, and the gains."""

    limit: Limit
    direction: str
    gains: Array


def _shown(limit: Limit) -> bool:
    """Limits that a number can ease. A price of 0 or a missing option is not one, but regular hours are."""
    return (limit.is_typed or bool(limit.worth_per)) and limit.parameter != "min_lot"


def explain(plan: Plan, solution: Solution, point: Point, choices_fixed: bool) -> Plan:
    program = solution.form.program
    names = {limit.variable for limit in program.limits if _shown(limit)}
    gains = margins(solution, names | ({"unworked"} & {*program.variables}), point)
    costs = UnitCosts(solution, point)
    binding = list(_binding(solution, gains))
    limits, limit_count = _largest(program, binding)
    shortfalls, shortfall_count = Shortfalls(plan, program, costs, gains).listed()
    return replace(
        plan,
        explanation=Explanation(limits, limit_count, shortfalls, shortfall_count, costs.marginal, choices_fixed),
        capacity_value=_hour_values(program, gains),
        constraint_value=_constraint_values(program, gains),
        _levers=tuple(lever for each in binding for lever in levers_of(program, *each, point)),
        _figures={**plan._figures, **_labor_values(solution, gains, point)},
    )


def _rounded(values: Array) -> Array:
    return significant(values, values.max(axis=1, keepdims=True, initial=0), 8)


def _hour_values(program: Program, gains: Margins) -> dict[str, Array]:
    """For a skill with no capacity of its own, it is that of one more hour from its crews."""
    problem = program.problem
    values = np.array(gains.raising.get("use", np.zeros(program.shape("resource"))))
    for place, pool in enumerate(crews.pools(problem) if problem.crews else ()):
        if pool.skill is not None:
            has_capacity = np.broadcast_to(problem.is_given("capacity"), values.shape)[pool.skill]
            values[pool.skill] = np.where(has_capacity, values[pool.skill], gains.raising["unworked"][place])
    return dict(zip(problem.resource_names, _rounded(values)))


def _labor_values(solution: Solution, gains: Margins, point: Point) -> dict[str, Array]:
    """For each pool, the profit from one more regular hour. On a cost curve, it saves what an hour costs."""
    program = solution.form.program
    if "unworked" in gains.raising:
        return {"labor_value": _rounded(_regular_hour_values(solution, gains))}
    one_less, one_more = ({**point, "labor": point["labor"] + step} for step in (-1, 1))
    slopes = [(cost.value(one_more) - cost.value(one_less)) / 2 for cost in program.costs if cost.axis == "pool"]
    return {"labor_value": _rounded(np.sum(slopes, axis=0))} if slopes else {}


def _regular_hour_values(solution: Solution, gains: Margins) -> Array:
    """Where the overtime limit counts unworked hours, the two limits can pass one value between them."""
    form, problem = solution.form, solution.form.program.problem
    excess = form.program.variables.get("excess_overtime")
    if not excess or all(part.variable != "unworked" for part in excess.parts):
        return gains.raising["unworked"]
    blocks = form.main["unworked"], form.main["excess_overtime"]
    together = sum(-block.of(solution.verdict.reduced) * form.money / block.size for block in blocks)
    is_banned, pay = problem.given("overtime_max") == 0, problem.get("overtime_cost")
    up_to_pay = np.where(is_banned, np.clip(together, 0, pay), gains.raising["unworked"])
    beyond_pay = gains.raising["excess_overtime"]
    return np.where(beyond_pay > 0, pay + beyond_pay, up_to_pay)


def _constraint_values(program: Program, gains: Margins) -> dict[str, Array | float]:
    if not (constraints := program.problem.constraints):
        return {}
    values = _rounded(gains.either(own_limits.NAME, program))
    return {each.name: float(own[-1]) if each.over_plan else own for each, own in zip(constraints, values)}


def _binding(solution: Solution, gains: Margins) -> Iterator[Binding]:
    for limit in filter(_shown, solution.form.program.limits):
        for direction in ("raise", "lower"):
            if limit.side != OTHER_SIDE[direction] and (gain := _gain(limit, direction, gains)).any():
                slope = 1.0 if limit.slope is None or limit.derived else np.abs(limit.slope)
                yield Binding(
                    limit, direction, np.where(_binds_alone(solution.form, limit, direction), gain * slope, 0)
                )


def _binds_alone(form: Form, limit: Limit, direction: str) -> Array:
    """Easing one of two equal limits gains nothing."""
    lower, upper = form.bounds[limit.variable]
    is_tightest = limit.bound == (upper if direction == "raise" else lower)
    found = is_tightest & ~wording.goes_without_saying(form.program, limit)
    for other in form.program.limits:
        if other is not limit and other.variable == limit.variable and other.side != OTHER_SIDE[direction]:
            found = found & (other.bound != limit.bound)
    return found


def _largest(program: Program, binding: list[Binding]) -> tuple[tuple[BindingLimit, ...], int]:
    """And how many there are."""
    found = [(*entry, limit, direction) for limit, direction, values in binding for entry in largest(values)]
    found.sort(key=lambda entry: -entry[0])
    count = sum(int(np.count_nonzero(each.gains)) for each in binding)
    return tuple(_described(program, *entry) for entry in found[:MOST_LISTED]), count


def _gain(limit: Limit, direction: str, gains: Margins) -> Array:
    up, down = gains.raising[limit.variable], gains.lowering[limit.variable]
    if limit.drag is None or not limit.drag.any():
        return up if direction == "raise" else down
    net = (up - down - limit.drag) * (1 if direction == "raise" else -1)
    return np.where(net > 1e-7 * limit.drag, net, 0.0)


def _described(program: Program, value: float, item: int, period: int, limit: Limit, direction: str) -> BindingLimit:
    typed = EVERY_PARAMETER.get(limit.parameter, EVERY_PARAMETER["price"])
    cell = wording.cell_of(program, limit, item, period)
    return BindingLimit(
        limit.parameter,
        wording.item_name(program, limit, item),
        wording.period_name(program, limit, period),
        wording.way_to_ease(limit, direction, item, period),
        float(f"{value:.8g}"),
        limit.worth_per or PER.get(typed.unit, "1 of price"),
        str(cell) if cell else None,
        wording.sentence(program, limit, item, period),
    )
