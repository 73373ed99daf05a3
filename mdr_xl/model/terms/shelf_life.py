"""Stock that ages, and stock thrown away, which leaves the balance at waste_cost a unit.

With A the running total of all that has arrived, stock on hand is at most A[t] - A[t - shelf_life], and the opening
stock while that is fresh.
"""

from functools import partial

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Map, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import flow

STILL_FRESH = "still_fresh"  # among the values where the opening stock arrived at different times


def can_waste(problem: Problem) -> Array:
    return (problem.is_given("shelf_life") | problem.is_given("waste_cost")) & (not problem.quadratic)


def add(program: Program) -> None:
    problem, size = program.problem, program.variables["sales"].size
    if not problem.has("shelf_life", "waste_cost"):
        return
    program.variables["waste"] = Variable("product", "waste", size, implied=partial(_expired, problem))
    program.add_part("inventory", Each("waste", -1.0))
    program.limit(Limit("waste", "min", 0.0))
    program.limit(Limit("waste", "max", np.where(can_waste(problem), np.nan, 0.0)))
    program.costs.append(Cost("Waste", "product", linear={"waste": problem.get("waste_cost")}))
    life = _life(problem)
    if not (ages := life <= np.arange(len(problem.periods)) + 1).any() and not problem.has(STILL_FRESH):
        return
    program.variables["arrived"] = Variable(
        "product", "arrivals", size, (Each("arrived", lag=True), *flow.supplies(problem)), problem.get("receipts")
    )
    parts = (Each(program.on_hand), Each("arrived", -1.0), _arrived_before(life))
    program.variables["stale"] = Variable("product", "stock past its shelf life", size, parts, -_fresh_opening(problem))
    bound = np.where(np.isfinite(life) if problem.has(STILL_FRESH) else ages, 0.0, np.nan)
    wording = "{who} has a shelf_life of {value} at the end of {when}"
    program.limit(Limit("stale", "max", bound, "shelf_life", None, wording, "unit"))


def _life(problem: Problem) -> Array:
    return problem.full(problem.get("shelf_life", np.inf))


def _arrived_before(life: Array) -> Map:
    """An entry for each shelf life that a product has."""
    items, periods = np.nonzero(life < life.shape[1])
    items, lags = np.divmod(np.unique(items * life.shape[1] + life[items, periods].astype(int)), life.shape[1])
    return Map("arrived", len(life), items, items, 1.0 * (life[items] == lags[:, None]), lags)


def _fresh_opening(problem: Problem) -> Array:
    """The opening stock arrived just before the first period."""
    if problem.has(STILL_FRESH):
        return problem.given(STILL_FRESH)
    is_fresh = _life(problem) > np.arange(len(problem.periods)) + 1
    return np.maximum(problem.get("opening_inventory"), 0) * is_fresh


def fresh(problem: Problem, point: Point) -> Array:
    """The most that can be on hand, given what arrives."""
    if problem.quadratic or not problem.has("shelf_life"):
        return problem.full(np.full(1, np.inf))
    life, arrived = _life(problem), flows.arrived(problem, point).cumsum(axis=1)
    most = arrived - _arrived_before(life).value({"arrived": arrived}) + _fresh_opening(problem)
    return np.where(np.isfinite(life), most, np.inf)


def _expired(problem: Problem, point: Point) -> Array:
    """Nothing is thrown away before it must be."""
    gained = flows.arrived(problem, point) - flows.drawn(problem, point) - point["sales"]
    kept = problem.get("opening_inventory") + gained.cumsum(axis=1)
    thrown = np.maximum.accumulate(np.maximum(kept - fresh(problem, point), 0), axis=1)
    return np.diff(thrown, axis=1, prepend=0)


def carry(rest: Problem, earlier: Problem, past: Point) -> Problem:
    """Stock keeps its age: what arrived in the past counts only for as long as it is fresh."""
    if rest.quadratic or not rest.has("shelf_life"):
        return rest
    opening = earlier.full(np.maximum(earlier.get("opening_inventory"), 0))[:, :1]
    newest_first = np.hstack([opening, flows.arrived(earlier, past)])[:, ::-1]
    within = np.pad(newest_first.cumsum(axis=1), ((0, 0), (1, 0)))
    reach = np.clip(_life(rest) - 1 - np.arange(len(rest.periods)), 0, newest_first.shape[1]).astype(int)
    # A count may show more than the records explain. The rest is taken to be new.
    unexplained = np.maximum(past["inventory"][:, -1:] - within[:, -1:], 0) * (reach > 0)
    return rest.with_values(**{STILL_FRESH: np.take_along_axis(within, reach, axis=1) + unexplained})
