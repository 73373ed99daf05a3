"""On a demand line the price moves by little: |p[t] - p[t-1]| <= price_change_max * price[t].

Before the first period p is opening_price. Nothing limits the move from a period that had no price.
"""

from dataclasses import replace

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import in_brackets
from mdr_xl.model.parts import Each, Point, before
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit, Program, Side, Variable
from mdr_xl.model.terms import revenue


def _has_price(problem: Problem) -> Array:
    curve = revenue.curves(problem)
    is_fixed = curve.fixed_price & (curve.r2 > 0) & (problem.get("demand") > 0)
    return problem.full(curve.on_line | is_fixed | (curve.stated & (curve.r1 == 0)))


def add(program: Program) -> None:
    problem = program.problem
    if not problem.has("price_change_max"):
        return
    had_price = before(_has_price(problem))
    had_price[:, :1] = problem.is_given("opening_price")
    limited = had_price & revenue.curves(problem).on_line & problem.is_given("price_change_max")
    if not limited.any():
        return
    constant, slopes = revenue.price_lines(problem)
    parts = [Each(name, slope * limited) for name, slope in slopes.items()]
    parts += [Each(name, -before(slope) * limited, lag=True) for name, slope in slopes.items()]
    earlier = before(constant) + program.in_period(0, problem.get("opening_price"), 0.0)
    usual = problem.full(problem.get("price") * problem.get("revenue_scale"))
    size = usual.max(axis=1, keepdims=True)
    program.variables["price_change"] = Variable(
        "product", "price change", np.where(size > 0, size, 1.0), tuple(parts), (constant - earlier) * limited
    )
    _limit_changes(program, np.where(limited, problem.get("price_change_max") * usual, np.nan), usual)


def _limit_changes(program: Program, most: Array, usual: Array) -> None:
    """The first period's limit is apart, as it has advice of its own."""
    is_first = np.arange(len(program.problem.periods)) == 0
    advice = f"It starts from opening_price{in_brackets(program.problem.fault('opening_price', '').cell)}."
    ways: tuple[tuple[Side, str, float], ...] = (("max", "rise", 1.0), ("min", "fall", -1.0))
    for side, verb, sign in ways:
        wording = f"the price of {{who}} can {verb} by at most {{value}} in {{when}}"
        later, first = np.where(is_first, np.nan, sign * most), np.where(is_first, sign * most, np.nan)
        slope = sign * usual
        limit = Limit("price_change", side, later, "price_change_max", slope, wording, "1 of price", derived=True)
        program.limit(limit)
        program.limit(replace(limit, bound=first, advice=advice))


def carry(rest: Problem, earlier: Problem, past: Point) -> Problem:
    if not rest.has("price_change_max"):
        return rest
    return rest.with_values(opening_price=np.where(_has_price(earlier), past["price"], np.nan)[:, -1:].clip(0))
