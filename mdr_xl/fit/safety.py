"""A blank safety_stock, from service_level.

What arrives in period t was decided L periods before, so the stock must take the errors of L + 1 periods:
safety_stock[t] = z * sqrt(the sum over t-L .. t of (demand_error * demand)^2), where z is the normal quantile.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Derived
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import service_level

HIGHEST_LEVEL = 0.999
ORIGIN = "From service_level: enough for the errors of demand over the lead time and one period"


def fill_safety_stock(problem: Problem) -> tuple[Problem, dict[str, Derived]]:
    if problem.quadratic or not problem.has("service_level"):
        return problem, {}
    wanted = problem.full(problem.is_given("service_level") & ~problem.is_given("safety_stock"))
    problem, filling = problem.warned(*_cautions(problem, wanted)), wanted & problem.is_given("demand_error")
    if not filling.any():
        return problem, {}
    levels = np.where(filling, _z(problem.get("service_level")) * _deviation(problem), problem.given("safety_stock"))
    filled = problem.with_values(safety_stock=levels, **{service_level.MARK: np.where(filling, 1.0, np.nan)})
    filled = service_level.within_reach(service_level.at_most(filled, _typed_most(problem)))
    # Messages about the level point at the cell that it came from.
    cells = (*problem.sources.get("safety_stock", ()), *problem.sources.get("service_level", ()))
    filled = replace(filled, sources={**problem.sources, "safety_stock": cells})
    return filled, {"safety_stock": Derived(service_level.levels(filled), ORIGIN)}


def _cautions(problem: Problem, wanted: Array) -> Iterator[Fault]:
    if not wanted.any():
        yield problem.fault("service_level", "service_level has no effect, as safety_stock is given.")
    has_demand = problem.get("demand") > 0
    has_no_error = has_demand & ~problem.is_given("demand_error")
    is_too_high = problem.get("service_level") > HIGHEST_LEVEL
    for holds, text in (
        (has_no_error, "service_level has no effect here without demand_error or a sales history."),
        (problem.is_given("r2") & ~has_demand, "service_level has no effect here without a demand."),
        (is_too_high, f"No stock serves every order, so service_level is read as {HIGHEST_LEVEL:.1%}."),
    ):
        if (wanted & holds).any():
            yield problem.fault("service_level", text, wanted & holds)


def _z(levels: Array) -> Array:
    from statistics import NormalDist

    distinct, places = np.unique(np.clip(levels, 0.5, HIGHEST_LEVEL), return_inverse=True)
    return np.array([NormalDist().inv_cdf(each) for each in distinct.tolist()])[places].reshape(levels.shape)


def _deviation(problem: Problem) -> Array:
    """Of demand over the lead time and one period. Before the plan, the first period's demand repeats."""
    variance = problem.full((problem.get("demand_error") * problem.get("demand")) ** 2)
    running = np.pad(variance.cumsum(axis=1), ((0, 0), (1, 0)))
    lead_times = service_level.waits(problem, np.zeros(len(problem.products)))
    starts = np.arange(len(problem.periods)) - lead_times[:, None]
    within = running[:, 1:] - np.take_along_axis(running, np.maximum(starts, 0).astype(int), axis=1)
    return np.sqrt(np.maximum(within, 0) + np.maximum(-starts, 0) * variance[:, :1])


def _typed_most(problem: Problem) -> Array:
    is_last = np.arange(len(problem.periods)) == len(problem.periods) - 1
    most = np.fmin(problem.get("inventory_max", np.inf), np.where(is_last, problem.given("closing_inventory"), np.nan))
    return np.where(problem.given("shelf_life") == 0, 0.0, most)
