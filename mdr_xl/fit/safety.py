"""A blank safety_stock, from service_level.

What arrives in period t was decided L periods before, so the stock must take the errors of L + 1 periods:
safety_stock[t] = z * sqrt(the sum over t-L .. t of (demand_error * demand)^2), where z is the normal quantile.
"""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Derived
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import uses_of, ways_of

HIGHEST_LEVEL = 0.999
ORIGIN = "service_level: enough for the errors of demand over the lead time and one period"


def fill_safety_stock(problem: Problem) -> tuple[Problem, dict[str, Derived]]:
    if problem.quadratic or not problem.has("service_level"):
        return problem, {}
    wanted = problem.full(problem.is_given("service_level") & ~problem.is_given("safety_stock"))
    problem = problem.warned(*_cautions(problem, wanted))
    level = np.minimum(_z(problem.get("service_level")) * _deviation(problem), _most_possible(problem))
    level = np.where(wanted & problem.is_given("demand_error"), level, np.nan)
    if np.isnan(level).all():
        return problem, {}
    # Messages about the level point at the cell that it came from.
    cells = (*problem.sources.get("safety_stock", ()), *problem.sources.get("service_level", ()))
    filled = problem.with_values(safety_stock=problem.get("safety_stock", level))
    return replace(filled, sources={**problem.sources, "safety_stock": cells}), {"safety_stock": Derived(level, ORIGIN)}


def _cautions(problem: Problem, wanted: Array) -> list[str]:
    unknown = wanted & ~problem.is_given("demand_error") & (problem.get("demand") > 0)
    cautions = {
        "service_level has no effect here without demand_error or a sales history.": unknown,
        "service_level has no effect here without a demand: r2 gives none.": wanted
        & problem.is_given("r2")
        & (problem.get("demand") == 0),
        f"No stock serves every order, so service_level is read as {HIGHEST_LEVEL:.1%}.": wanted
        & (problem.get("service_level") > HIGHEST_LEVEL),
    }
    if not wanted.any():
        return [str(problem.fault("service_level", "service_level has no effect, as safety_stock is given."))]
    return [str(problem.fault("service_level", text, holds)) for text, holds in cautions.items() if holds.any()]


def _z(levels: Array) -> Array:
    distinct, places = np.unique(np.clip(levels, 0.5, HIGHEST_LEVEL), return_inverse=True)
    return np.array([NormalDist().inv_cdf(each) for each in distinct.tolist()])[places].reshape(levels.shape)


def _deviation(problem: Problem) -> Array:
    """Of demand over the lead time and one period. Before the plan, the first period's demand repeats."""
    variance = problem.full((problem.get("demand_error") * problem.get("demand")) ** 2)
    running = np.pad(variance.cumsum(axis=1), ((0, 0), (1, 0)))
    starts = np.arange(len(problem.periods)) - _quickest(problem, np.zeros(len(problem.products)))[:, None]
    within = running[:, 1:] - np.take_along_axis(running, np.maximum(starts, 0).astype(int), axis=1)
    return np.sqrt(np.maximum(within, 0) + np.maximum(-starts, 0) * variance[:, :1])


def _quickest(problem: Problem, ready: Array) -> Array:
    """For each item, the periods until more can arrive, if others are to be had after `ready`. At most the plan's."""
    ways, legs, taken = ways_of(problem), flows.legs_of(problem), uses_of(problem).taken
    waits, found = np.zeros(len(ways)), np.full(len(problem.products), float(len(problem.periods)))
    np.maximum.at(waits, taken.way, ready[taken.component])
    waits += flows.lead_times(problem).max(axis=1)
    np.minimum.at(found, ways.item[ways.source != NONE], waits[ways.source != NONE])
    np.minimum.at(found, legs.receiver, ready[legs.sender] + flows.transit_times(problem).max(axis=1))
    made = uses_of(problem).by_products
    np.minimum.at(found, made.component, waits[made.way])
    return found


def _most_possible(problem: Problem) -> Array:
    """A typed limit wins. And until anything can arrive, there is only what is left of the opening stock."""
    ready = np.zeros(len(problem.products))
    while ((later := _quickest(problem, ready)) > ready).any():
        ready = later
    periods = np.arange(len(problem.periods))
    left = problem.get("opening_inventory") + problem.full(problem.get("receipts") - problem.get("demand")).cumsum(
        axis=1
    )
    most = np.fmin(np.where(periods < ready[:, None], left, np.inf), problem.given("inventory_max"))
    most = np.fmin(most, np.where(periods == periods[-1], problem.given("closing_inventory"), np.nan))
    return np.where(problem.given("shelf_life") == 0, 0.0, np.maximum(most, 0))
