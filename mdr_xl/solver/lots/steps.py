"""What easing a limit of one's own gains, where it counts set-ups or whole workers.

Multipliers hold those as they are, and so would say 0. The plan is searched for again instead.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model import crews
from mdr_xl.model.entries import Constraint
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem

SECONDS = 10.0  # for all the searches together. What they leave open is NaN


def _counts_whole_numbers(problem: Problem, limit: Constraint) -> bool:
    people = [each.items for each in limit.summands if each.quantity == "workforce"]
    return limit.counts_setups or any(crews.whole(problem)[each].any() for each in people)


def with_whole_steps(plan: Plan, solve: Callable[[Problem], Plan]) -> Plan:
    problem, values = plan._problem, dict(plan.constraint_value)
    deadline = time.monotonic() + min(SECONDS, problem.number("time_limit"))

    def gain(place: int, periods: Array) -> float:
        if plan.status != "optimal" or (left := deadline - time.monotonic()) <= 0:
            return np.nan
        step = (np.arange(len(values)) == place)[:, None] * periods
        low, high = problem.given("constraint_min") - step, problem.given("constraint_max") + step
        try:
            eased = solve(problem.with_values(constraint_min=low, constraint_max=high, time_limit=left))
        except NoPlanError:
            return np.nan
        more, noise = eased.profit - plan.profit, 2 * problem.number("gap") * abs(plan.profit)
        if eased.status != "optimal":
            return np.nan
        return float(f"{more:.8g}") if more > noise else 0.0

    each_period = np.eye(len(problem.periods))
    for place, limit in enumerate(problem.constraints):
        if _counts_whole_numbers(problem, limit):
            in_all = values[limit.name] = gain(place, np.ones((1, 1)))
            if not limit.over_plan:
                values[limit.name] = np.array([gain(place, one) if in_all else 0.0 for one in each_period])
    return replace(plan, constraint_value=values)
