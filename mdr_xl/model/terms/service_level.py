"""Safety stock that comes from service_level. Nobody typed it, so it asks for no more than can be had."""

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import uses_of, ways_of

MARK = "from_service_level"  # among the values: 1 where safety_stock does


def levels(problem: Problem) -> Array:
    """With NaN where safety_stock was typed."""
    return np.where(problem.is_given(MARK), problem.given("safety_stock"), np.nan)


def at_most(problem: Problem, most: Array | float) -> Problem:
    lower = np.minimum(levels(problem), np.maximum(most, 0))
    return problem.with_values(safety_stock=np.where(np.isnan(lower), problem.given("safety_stock"), lower))


def waits(problem: Problem, ready: Array) -> Array:
    """For each item, the periods until more can arrive, if others are to be had after `ready`. At most the plan's."""
    ways, legs, uses = ways_of(problem), flows.legs_of(problem), uses_of(problem)
    of_ways, found = np.zeros(len(ways)), np.full(len(problem.products), float(len(problem.periods)))
    np.maximum.at(of_ways, uses.taken.way, ready[uses.taken.component])
    of_ways += flows.lead_times(problem).max(axis=1)
    np.minimum.at(found, ways.item[ways.source != NONE], of_ways[ways.source != NONE])
    np.minimum.at(found, uses.by_products.component, of_ways[uses.by_products.way])
    np.minimum.at(found, legs.receiver, ready[legs.sender] + flows.transit_times(problem).max(axis=1))
    return found


def within_reach(problem: Problem) -> Problem:
    """Until anything can arrive, there is only what the demand leaves of the opening stock and the receipts."""
    if not problem.has(MARK):
        return problem
    has_none, first = flows.given_stock(problem) <= 0, np.zeros(len(problem.products))
    while ((later := waits(problem, first * has_none)) > first).any():
        first = later
    gains = problem.full(problem.get("receipts") - problem.get("demand"))
    left = problem.get("opening_inventory") + gains.cumsum(axis=1)
    return at_most(problem, np.where(np.arange(len(problem.periods)) < first[:, None], left, np.inf))


def carry(rest: Problem, earlier: Problem, past: Point) -> Problem:
    """A surprise may use the stock up, which is what it is for."""
    return within_reach(rest)
