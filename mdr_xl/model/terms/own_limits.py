"""Limits of the planner's own: constraint_min <= the sum of weight*quantity <= constraint_max.

A sum over the plan is a running total, limited in the last period.
"""

from collections.abc import Iterator

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.constraints import ON_HAND, QUANTITIES, bounds_of, variable_of, weighed, width_of
from mdr_xl.model.entries import Summand
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Map, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit, Program, Side, Variable
from mdr_xl.model.terms import revenue

NAME = "own_sum"
SO_FAR = "constraint_so_far"  # among the values: what past periods have added to a sum over the plan


def weights(problem: Problem, summand: Summand) -> tuple[Array, Array]:
    """The places that it counts on its variable's axis, and a weight for each, by period or by 1."""
    places, values = weighed(problem, summand)
    return places, summand.factor * np.nan_to_num(values) * summand.periods


def _summands(problem: Problem, *quantities: str) -> Iterator[tuple[int, Summand]]:
    for place, constraint in enumerate(problem.constraints):
        yield from ((place, each) for each in constraint.summands if each.quantity in quantities)


def _kin(quantity: str) -> tuple[str, ...]:
    return (quantity, ON_HAND) if quantity == "inventory" else (quantity,)


def _nowhere(problem: Problem, quantity: str) -> Array:
    items = width_of(problem, quantity)
    return np.zeros((items, len(problem.periods)) if problem.constraints else (1, 1), bool)


def counted(problem: Problem, quantity: str) -> Array:
    """Where some limit counts a quantity."""
    found = _nowhere(problem, quantity)
    for _, summand in _summands(problem, *_kin(quantity)):
        places, weight = weights(problem, summand)
        found[places] |= weight != 0
    return found


def pushed_up(problem: Problem, quantity: str) -> Array:
    """Where more of a quantity helps to keep some limit."""
    found = _nowhere(problem, quantity)
    for place, summand in _summands(problem, *_kin(quantity)):
        has_min, has_max = (~np.isnan(bounds_of(problem, side)[place, 0]) for side in ("min", "max"))
        places, weight = weights(problem, summand)
        found[places] |= ((weight > 0) & has_min) | ((weight < 0) & has_max)
    return found


def over_plan(problem: Problem) -> Array:
    return np.array([[each.over_plan] for each in problem.constraints])


def add(program: Program) -> None:
    problem = program.problem
    if not problem.constraints:
        return
    program.axes["constraint"] = problem.names_on("constraint")
    is_total, count = over_plan(problem), len(problem.constraints)
    constant = np.zeros(program.shape("constraint")) + program.in_period(0, problem.get(SO_FAR, 0.0), 0.0)
    parts = [part for quantity in (*QUANTITIES, ON_HAND) for part in _parts(program, quantity, constant)]
    typical = np.abs(constant).mean(axis=1, keepdims=True)
    for part in parts:
        amounts = np.abs(part.factor).mean(axis=1) * program.variables[part.variable].size[part.sources, 0]
        typical += np.bincount(part.targets, amounts, count)[:, None]
    size = np.where(typical > 0, typical * np.where(is_total, len(problem.periods), 1), 1.0)
    so_far = Each(NAME, 1.0 * is_total, lag=True)
    program.variables[NAME] = Variable("constraint", "sum", size, (so_far, *parts), constant)
    _limit_sums(program)


def _limit_sums(program: Program) -> None:
    problem, is_total = program.problem, over_plan(program.problem)
    each_period = ~is_total & ~_lacks_a_price(problem)
    at_the_end = program.in_period(-1, is_total, 0) > 0
    sides: tuple[tuple[Side, str], ...] = (("min", "at least"), ("max", "at most"))
    for side, words in sides:
        wording = f"{{who}} must be {words} {{value}} in {{when}}"
        for where, when in ((each_period, ""), (at_the_end, "the whole plan")):
            bound = np.where(where, bounds_of(problem, side), np.nan)
            program.limit(Limit(NAME, side, bound, f"constraint_{side}", 1.0, wording, "1 of its sum", when=when))


def _parts(program: Program, quantity: str, constant: Array) -> Iterator[Map]:
    """One quantity's share of every sum. What no decision moves is added to `constant`."""
    problem, found = program.problem, list(_summands(program.problem, quantity))
    if not found:
        return
    each_places, each_weight = zip(*(weights(problem, each) for _, each in found))
    targets = np.repeat([place for place, _ in found], list(map(len, each_places)))
    sources = np.concatenate(each_places)
    periods = max(each.shape[1] for each in each_weight)
    factor = np.vstack([np.broadcast_to(each, (len(each), periods)) for each in each_weight])
    if quantity == "price":
        fixed, slopes = revenue.price_lines(problem)
        np.add.at(constant, targets, factor * fixed[sources])
        yield from (Map(name, len(constant), targets, sources, factor * each[sources]) for name, each in slopes.items())
    elif variable_of(problem, quantity) in program.variables and len(targets):
        yield Map(variable_of(problem, quantity), len(constant), targets, sources, factor)


def _lacks_a_price(problem: Problem) -> Array:
    """Where a limit counts the price of a product that has no market then, and so no price to choose."""
    found = np.zeros((len(problem.constraints), len(problem.periods)), bool)
    if prices := list(_summands(problem, "price")):
        no_market = problem.full(revenue.curves(problem).no_market)
        for place, summand in prices:
            found[place] |= no_market[summand.items].any(axis=0)
    return found


def carry(rest: Problem, past: Point) -> Problem:
    """Sums over the plan go on from where they are. One that lies wholly in the past is beyond mending."""
    is_over = np.array([[not any(each.periods.any() for each in limit.summands)] for limit in rest.constraints])
    so_far = np.where(over_plan(rest), past[NAME][:, -1:], 0.0)
    low, high = bounds_of(rest, "min"), bounds_of(rest, "max")
    slack = 1e-7 * np.abs(so_far)
    missed = is_over & ((so_far < low - slack) | (so_far > high + slack))
    warnings = [
        Fault("What was recorded breaks this limit.", limit.cell, limit.name)
        for limit, is_missed in zip(rest.constraints, missed[:, 0])
        if is_missed
    ]
    bounds = {f"constraint_{side}": np.where(is_over, np.nan, bounds_of(rest, side)) for side in ("min", "max")}
    return rest.with_values(**bounds, **{SO_FAR: so_far}).warned(*warnings)
