"""Labor as it is paid.

Each crew costs wage*W + overtime_cost*O + hire_cost*max(change, 0) + layoff_cost*max(-change, 0), and its overtime
O is at most overtime_max*W. A pool's labor time is at most its crews' sum of hours_per_worker*W + O.
Hiring and layoffs are the two signs of one variable, so no crew can do both in a period.
"""

from functools import partial

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Point
from mdr_xl.model.program import Cost, Limit, Program, Side, Variable
from mdr_xl.model.terms import own_limits
from mdr_xl.model.terms.workforce import pool_of_each, pooled


def add(program: Program) -> None:
    problem = program.problem
    if not problem.has_workforce:
        return
    _add_hours(program)
    if problem.has("wage"):
        program.costs.append(Cost("Wages", "crew", linear={"workforce": problem.get("wage")}))
    if problem.has("overtime_cost"):
        program.costs.append(Cost("Overtime", "crew", above={"overtime": problem.get("overtime_cost")}))
    if problem.has("hire_cost"):
        program.costs.append(Cost("Hiring", "crew", above={"change": problem.get("hire_cost")}))
    if problem.has("layoff_cost"):
        program.costs.append(Cost("Layoffs", "crew", below={"change": problem.get("layoff_cost")}))
    regular_only = "labor{for_whom} in {when} is limited to regular hours"
    _ban_unpriced(program, "overtime", "max", "overtime_cost", regular_only, worth_per="hour")
    _ban_unpriced(program, "change", "max", "hire_cost", "nobody can be hired{for_whom} in {when}")
    _ban_unpriced(program, "change", "min", "layoff_cost", "nobody can be laid off{for_whom} in {when}")
    _limit_overtime(program)


def _ban_unpriced(program: Program, variable: str, side: Side, price: str, wording: str, worth_per: str = "") -> None:
    unpriced = np.where(program.problem.is_given(price), np.nan, 0.0)
    program.limit(Limit(variable, side, unpriced, price, None, f"{wording}, as there is no {price}", worth_per))


def _add_hours(program: Program) -> None:
    problem, labor = program.problem, program.variables["labor"]
    hours = problem.get("hours_per_worker")
    has_work = np.array([[pool.load.any()] for pool in crews.pools(problem)])
    supplied = hours.mean(axis=1, keepdims=True) * program.variables["workforce"].size
    size = np.maximum((labor.size * has_work)[pool_of_each(problem)], supplied)
    size = np.where(size > 0, size, 1.0)
    cheapest = partial(_cheapest_overtime, program)
    is_free = (problem.given("overtime_cost") == 0).any() and not own_limits.counted(problem, "overtime").any()
    program.variables["overtime"] = Variable(
        "crew", "overtime", size, implied=cheapest, settled=cheapest if is_free else None
    )
    program.limit(Limit("overtime", "min", 0.0))
    parts = (Each("labor"), pooled(program, "workforce", -hours), pooled(program, "overtime", -1.0))
    largest = np.array([size[pool.crews].max(axis=0) for pool in crews.pools(problem)])
    program.variables["unworked"] = Variable("pool", "labor time beyond the hours worked", largest, parts)
    program.limit(Limit("unworked", "max", 0.0))


def _limit_overtime(program: Program) -> None:
    problem = program.problem
    most = np.where(problem.is_given("overtime_cost"), problem.given("overtime_max"), np.nan)
    wording = "overtime{for_whom} in {when} is limited to {value} hours a person"
    per_person = np.where(np.isnan(most), 0.0, most)
    parts = [Each("overtime"), Each("workforce", -per_person)]
    # In idle periods a limit of 0 must not bind together with O >= 0, which would blur its marginal value.
    if problem.crews or own_limits.counted(problem, "overtime").any():
        program.limit(Limit("overtime", "max", np.where(most == 0, 0.0, np.nan), "overtime_max", None, wording, "hour"))
        most = np.where(most == 0, np.nan, most)
    else:
        parts.append(Each("unworked"))
    if not np.isnan(most).all():
        allowed = per_person.mean(axis=1, keepdims=True) * program.variables["workforce"].size
        size = np.maximum(program.variables["overtime"].size, allowed)
        program.variables["excess_overtime"] = Variable("crew", "overtime beyond the limit", size, tuple(parts))
        program.limit(Limit("excess_overtime", "max", 0 * most, "overtime_max", None, wording, "hour"))


def _cheapest_overtime(program: Program, point: Point) -> Array:
    """What each pool needs, from its cheapest crews first. What no limit leaves room for falls to the cheapest."""
    problem, people = program.problem, point["workforce"]
    needed = np.maximum(point["labor"] - pooled(program, "workforce", problem.get("hours_per_worker")).value(point), 0)
    needed[needed < 1e-9 * program.variables["labor"].size] = 0
    prices = crews.for_each(problem, problem.get("overtime_cost", np.inf))
    capped = np.where(problem.is_given("overtime_max"), problem.get("overtime_max") * people, np.inf)
    room = np.where(np.isfinite(prices), capped, 0.0)
    overtime, periods = np.zeros(people.shape), np.arange(people.shape[1])
    for pool, left in zip(crews.pools(problem), needed):
        by_price = pool.crews[np.argsort(prices[pool.crews], axis=0, kind="stable")]
        for crew in by_price:
            overtime[crew, periods] = np.minimum(left, room[crew, periods])
            left -= overtime[crew, periods]
        overtime[by_price[0], periods] += left
    return overtime
