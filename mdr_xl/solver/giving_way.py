"""Limits that nobody typed give way, with a warning, where no plan would fit them."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.model.labels import listing
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import formulate, revenue, service_level
from mdr_xl.solver import wording
from mdr_xl.solver.easing import ease

MARGIN = 1e-6  # of a level, so that a plan has room to keep it
SHORT = "No plan can keep all the safety stock that service_level asks for"


def ever_easier(problem: Problem) -> Iterator[Problem]:
    """Each is worked out only when the one before has no plan."""
    yield problem
    if (service_level.levels(problem) > 0).any():
        yield from _with_less_safety(problem)
        problem = service_level.at_most(problem, 0).warned(f"{SHORT}, so it is left out. Try shortfall_cost.")
        yield problem
    if problem.has(*revenue.SEEN.values()):
        yield _without_seen_prices(problem)


def _with_less_safety(problem: Problem) -> Iterator[Problem]:
    """As much as can be had, if a plan fits at all. A typed safety stock holds meanwhile, as a least stock."""
    levels = service_level.levels(problem)
    typed = np.where(np.isnan(levels), problem.given("safety_stock"), np.nan)
    least = np.fmax(problem.given("inventory_min"), typed)
    program = formulate(problem.with_values(safety_stock=levels, inventory_min=least))
    if not (point := ease(program, lambda limit: limit.parameter == "safety_stock").point):
        return
    most = point[program.on_hand]
    is_short = most < levels * (1 - MARGIN)
    if places := [problem.about("safety_stock", item, period) for item, period in np.argwhere(is_short).tolist()]:
        warning = f"{SHORT}, so it is lower for {listing([f'({place})' for place in places])}."
        yield service_level.at_most(problem, np.where(is_short, most * (1 - MARGIN), np.inf)).warned(warning)


def _without_seen_prices(problem: Problem) -> Problem:
    """Drop the price limits that came from history, for the products that need it."""
    program, names = formulate(problem), revenue.SEEN.values()
    eased = ease(program, lambda limit: limit.parameter in names)
    freed = np.full(len(problem.products), eased.point is None)
    for limit in program.limits:
        if limit.parameter in names and eased.point:
            freed |= wording.excess(program, limit, eased.point, 1e-10).any(axis=1)
    listed = listing([problem.product_names[item] for item in np.flatnonzero(freed)])
    warning = (
        f"No plan fits within the prices seen in the history, so that limit is lifted for {listed}. Check those prices."
    )
    kept = {name: np.where(freed[:, None], np.nan, problem.given(name)) for name in names}
    return problem.with_values(**kept).warned(warning)
