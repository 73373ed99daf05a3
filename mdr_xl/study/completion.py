"""What management's plan leaves open, chosen at least cost: its workforce and overtime, waste, and its supply."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mdr_xl.errors import InputError, NoPlanError
from mdr_xl.model import crews
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import PARAMETERS, Level
from mdr_xl.model.parts import Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.terms import formulate, setups
from mdr_xl.model.ways import ways_of, without
from mdr_xl.solver import continuous
from mdr_xl.solver.easing import ease
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.ceilings import with_near_ceilings
from mdr_xl.solver.pricing import tidy
from mdr_xl.solver.progress import quiet

OPEN = ("workforce", "overtime", "waste", "backlog")
TYPED = "baseline"  # in place of a parameter, on the limits that hold management's own figures


def completed(problem: Problem, decisions: Point) -> Point:
    """Within all the limits if that can be done, and otherwise within as many of the workforce's."""
    typed = crews.for_each(problem, problem.given("baseline_workforce"))
    program = formulate(problem.with_values(production_fixed=decisions["production"]))  # which bounds the lots
    if problem.crews or problem.constraints or {"waste", "backlog"} & set(program.variables):
        known = decisions | {"workforce": typed}
        given = [Limit(name, "fixed", values) for name, values in known.items() if name in program.variables]
        if best := _cheapest(program, [*program.limits, *given]):
            return decisions | {name: best[name] for name in OPEN if name in best}
    if not problem.has_workforce:
        return decisions
    return decisions | {"workforce": _workforce_for(problem, decisions["production"], typed)}


def completed_chain(problem: Problem, sales: Array, bought: Array) -> Point:
    """Where no supply keeps all the limits, the cheapest of those that break them least."""
    ways = ways_of(problem)
    typed = {"sales": sales, "subcontracted": bought, "production": problem.given("baseline_production")}
    typed |= {"started": ways.inputs.given("baseline_production"), "workforce": problem.given("baseline_workforce")}

    def with_typed(inputs: Problem) -> Program:
        program = formulate(inputs)
        own = [Limit(name, "fixed", each, TYPED) for name, each in typed.items() if name in program.variables]
        return replace(program, limits=[*program.limits, *own])

    whole = with_typed(with_near_ceilings(problem))
    with suppress(NoPlanError):
        if best := _cheapest(whole, whole.limits):
            return _decisions(whole, best)
    loose = with_typed(without(problem, *setups.OF_LOTS))
    for is_soft in (lambda limit: limit.is_typed, _may_give_way):
        if point := ease(loose, is_soft, whole=False).point:
            widened = [_widened(limit, point[limit.variable]) if is_soft(limit) else limit for limit in loose.limits]
            return _decisions(loose, _cheapest(loose, widened) or point)
    raise InputError([problem.fault("baseline_production", "The routes of management's plan do not add up to this.")])


def _may_give_way(limit: Limit) -> bool:
    return limit.parameter != TYPED and (bool(limit.parameter) or limit.variable in ("inventory", "on_hand"))


def _widened(limit: Limit, values: Array) -> Limit:
    """Just enough for these values."""
    if limit.side == "min":
        values = np.minimum(limit.bound, values)
    elif limit.side == "max":
        values = np.maximum(limit.bound, values)
    return replace(limit, bound=np.where(np.isnan(limit.bound), np.nan, values))


def _decisions(program: Program, point: Point) -> Point:
    names = ("sales", "production", "subcontracted", "started", "shipped", *OPEN)
    return {name: point[name] for name in names if name in program.variables}


def _cheapest(program: Program, limits: list[Limit]) -> Point | None:
    solution = continuous.solve(Form(replace(program, limits=limits)))
    if solution and solution.form.whole.any():
        from mdr_xl.solver.lots.search import search

        solution = found.solution if (found := search(solution, quiet)) else None
    return tidy(program, solution.form.point(solution.answer.x), solution.form.bounds) if solution else None


def _workforce_for(problem: Problem, production: Array, typed: Array) -> Array:
    if not np.isnan(typed).any():
        return typed
    program = formulate(_only_people(problem, production))
    hours = program.problem.get("demand")
    given = [Limit("production", "fixed", hours), Limit("sales", "fixed", hours), Limit("workforce", "fixed", typed)]
    for limits in _ever_fewer_limits(program):
        if best := _cheapest(program, given + limits):
            return best["workforce"]
    text = "No workforce costs least for management's plan. Give baseline_workforce."
    raise InputError([problem.fault("baseline_workforce", text)])


def _ever_fewer_limits(program: Program) -> Iterator[list[Limit]]:
    """On people. The typed ones give way first, then the bans on hiring, on layoffs, and on overtime."""
    every = [limit for limit in program.limits if program.variables[limit.variable].axis in ("crew", "pool")]
    yield every
    untyped = [limit for limit in every if not limit.is_typed and limit.parameter != "idle_max"]
    yield untyped
    yield [limit for limit in untyped if (limit.variable, limit.side) != ("change", "max")]
    yield [limit for limit in untyped if limit.variable != "change"]
    yield [limit for limit in untyped if not limit.parameter]


def _only_people(problem: Problem, production: Array) -> Problem:
    """The same workforce in a plant that has one product for each pool: its hours."""
    pools = crews.pools(problem)
    hours = np.array([(pool.load * production).sum(axis=0) for pool in pools])
    of_plant = (name for name in problem.values if name in PARAMETERS and Level.PRODUCT not in PARAMETERS[name].level)
    plant = Problem(tuple(range(len(pools))), problem.periods, {}, problem.options, crews=problem.crews)
    if problem.sites:
        plant = replace(plant, sites=tuple(pool.site for pool in pools))
    if any(pool.skill is not None for pool in pools):
        usage = np.array([[pool.skill == each for pool in pools] for each in range(len(problem.resources))], float)
        plant = replace(plant, resources=problem.resources, usage=usage)
    unskilled = np.array([[pool.skill is None] for pool in pools], float)
    return plant.with_values(**{name: problem.values[name] for name in of_plant}, demand=hours, labor_time=unskilled)
