"""The safety level is the larger of safety_stock and the demand of the next safety_cover periods.

Stock on hand H is at least that, or else costs shortfall_cost * max(level - H, 0).
"""

from functools import partial

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Limit, Program

ADVICE = "To let stock fall below it at a price, give shortfall_cost."


def covered(problem: Problem) -> Array:
    """The demand of the periods that safety_cover reaches. Past the end, the last period's repeats."""
    if not problem.has("safety_cover"):
        return np.zeros((1, 1))
    demand, last = problem.full(problem.get("demand")), len(problem.periods) - 1
    running = demand.cumsum(axis=1)
    reach = np.arange(last + 1) + problem.full(problem.get("safety_cover"))
    whole = np.minimum(np.floor(reach), last).astype(int)
    following = np.take_along_axis(demand, np.minimum(whole + 1, last), axis=1)
    return np.take_along_axis(running, whole, axis=1) - running + (reach - whole) * following


def level(problem: Problem) -> Array:
    return np.maximum(problem.get("safety_stock"), covered(problem))


def in_units(problem: Problem) -> Problem:
    """The same levels with no cover, so that they stay when later periods are cut off."""
    return (
        problem.with_values(safety_stock=level(problem), safety_cover=None) if problem.has("safety_cover") else problem
    )


def add(program: Program) -> None:
    problem, stock = program.problem, program.on_hand
    if not problem.has("safety_stock", "safety_cover"):
        return
    is_hard = ~problem.is_given("shortfall_cost")
    units, cover = (
        np.where(is_hard & (each > 0), each, np.nan) for each in (problem.get("safety_stock"), covered(problem))
    )
    wording = "{who} must keep %s in stock at the end of {when}"
    program.limit(Limit(stock, "min", units, "safety_stock", 1.0, wording % "at least {value}", advice=ADVICE))
    program.limit(
        Limit(
            stock, "min", cover, "safety_cover", 1.0, wording % "the coming demand of {value}", "unit",
            derived=True, typed_for=partial(_cover_of, problem), advice=ADVICE,
        )
    )  # fmt: skip
    if problem.has("shortfall_cost"):
        safe = level(problem)
        price = np.where(safe > 0, problem.get("shortfall_cost"), 0.0)
        wanted = np.where(price > 0, safe, 0.0)
        program.costs.append(Cost("Below safety stock", "product", below={stock: price}, level=wanted))


def _cover_of(problem: Problem, item: int, period: int, stock: float) -> float:
    """For how many periods so much stock lasts."""
    demand = problem.full(problem.get("demand"))[item]
    coming = np.append(demand[period + 1 :], demand[-1])
    running = coming.cumsum()
    whole = min(int(np.searchsorted(running, stock, side="right")), len(coming) - 1)
    return whole + (stock - running[whole] + coming[whole]) / coming[whole] if coming[whole] else float(whole)
