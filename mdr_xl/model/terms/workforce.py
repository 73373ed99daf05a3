"""Each pool's labor time L, the sum of load * units started. Each crew's size W, and its change.

The change is W[t] - (1 - attrition)*W[t-1].
"""

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array, row_for_each
from mdr_xl.model.parts import Each, Map, Point
from mdr_xl.model.problem import Problem, once
from mdr_xl.model.program import Limit, Program, Variable


def add(program: Program) -> None:
    problem, pools = program.problem, crews.pools(program.problem)
    program.axes |= {"pool": [pool.name for pool in pools], "crew": problem.names_on("crew") or [""]}
    hours = np.array([[(pool.load * program.variables[program.started].size).sum(axis=0).mean()] for pool in pools])
    parts = tuple(_work(program, pool, place) for place, pool in enumerate(pools))
    program.variables["labor"] = Variable("pool", "labor time", np.where(hours > 0, hours, 1.0), parts)
    if not problem.has_workforce:
        return
    opening, staying = crews.opening(problem), share_staying(problem)
    supplied = np.abs(problem.get("c4" if problem.quadratic else "hours_per_worker").mean(axis=1, keepdims=True))
    size = np.maximum(opening, hours[pool_of_each(problem)] / np.where(supplied > 0, supplied, np.inf))
    size = np.where(size > 0, size, 1.0)
    program.variables["workforce"] = Variable("crew", "workforce", size, whole=crews.whole(problem))
    change = (Each("workforce"), Each("workforce", -staying, lag=True))
    left = program.in_period(0, -opening * staying[:, :1], 0)
    program.variables["change"] = Variable("crew", "workforce change", size, change, left)

    program.limit(Limit("workforce", "min", 0.0))
    for side in ("min", "max", "fixed"):
        program.limit_by("workforce", side, f"workforce_{side}")
    closing = program.in_period(-1, problem.given("closing_workforce"))
    program.limit(Limit("workforce", "fixed", closing, "closing_workforce", 1.0))
    wording = "at most {value} people can be %s{for_whom} in {when}"
    program.limit(Limit("change", "max", problem.given("hire_max"), "hire_max", 1.0, wording % "hired"))
    program.limit(Limit("change", "min", -problem.given("layoff_max"), "layoff_max", -1.0, wording % "laid off"))


def _work(program: Program, pool: crews.Pool, place: int) -> Map:
    ways = np.flatnonzero(pool.load.any(axis=1))
    return Map(program.started, len(program.axes["pool"]), np.full(len(ways), place), ways, pool.load[ways])


def share_staying(problem: Problem) -> Array:
    return np.ones((1, 1)) if problem.quadratic else 1 - problem.get("attrition")


@once
def pool_of_each(problem: Problem) -> Array:
    found = np.zeros(crews.count(problem), int)
    for place, pool in enumerate(crews.pools(problem)):
        found[pool.crews] = place
    return found


def pooled(program: Program, variable: str, factor: Array | float = 1.0) -> Map:
    """For each pool, the sum of factor * a variable of its crews."""
    pools = pool_of_each(program.problem)
    factors = row_for_each(np.atleast_2d(factor), np.arange(len(pools)))
    return Map(variable, len(program.axes["pool"]), pools, np.arange(len(pools)), factors)


def carry(rest: Problem, earlier: Problem, past: Point) -> Problem:
    return rest.with_values(opening_workforce=past["workforce"][:, -1:]) if rest.has_workforce else rest
