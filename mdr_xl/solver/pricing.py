"""From decisions to a Plan, by the program's own terms. The optimum and anyone's own plan are priced alike."""

from dataclasses import replace

import numpy as np

from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Point, Program
from mdr_xl.model.terms import formulate, revenue
from mdr_xl.solver.wording import broken_limits


def significant(values: Array, size: Array, digits: int) -> Array:
    """Values rounded to some digits of their typical size, with no -0."""
    decimals = digits - np.floor(np.log10(np.where(size > 0, size, 1.0)))
    up, down = 10.0 ** np.maximum(decimals, 0), 10.0 ** np.maximum(-decimals, 0)
    return np.rint(values * (up / down)) / up * down + 0.0


def tidy(program: Program, point: Point, bounds: dict[str, tuple[Array, Array]]) -> Point:
    """A solver's point without its dust: rounded, and exactly on any limit that it all but touches."""
    clean = {}
    for name, variable in program.variables.items():
        values = np.rint(point[name]) + 0.0 if variable.whole else significant(point[name], variable.size, 10)
        near = 2e-9 * variable.size
        for bound in (0.0, *bounds[name]):
            np.copyto(values, bound + 0.0, where=np.abs(values - bound) <= near)
        clean[name] = values
    return clean


def priced(program: Program, point: Point, status: str = "feasible", gap: float = 0.0) -> Plan:
    problem = program.problem
    earnings = program.earnings(point)
    turnover = np.array([max(float(np.abs(values).max()) for values in earnings.values())])
    by_period = {name: significant(values, turnover, 12) for name, values in earnings.items()}
    breakdown = {name: float(significant(values.sum(), turnover, 12)[0]) for name, values in by_period.items()}
    prices = problem.full(revenue.prices(program, point))
    return Plan(
        status=status,
        gap=gap,
        profit=float(significant(np.array(sum(breakdown.values())), turnover, 12)[0]),
        breakdown=breakdown,
        products=problem.products,
        periods=problem.periods,
        sales=point["sales"],
        price=significant(prices, np.abs(prices).max(axis=1, keepdims=True), 10),
        production=point["production"],
        subcontracted=point["subcontracted"] if "subcontracted" in point else np.zeros(problem.shape),
        inventory=point["inventory"],
        workforce=point["workforce"][0] if problem.has_workforce else None,
        labor=point["labor"][0],
        period_breakdown=by_period,
        capacity_use=dict(zip(problem.resource_names, point.get("use", ()))),
        _problem=problem,
    )


def price_decisions(
    problem: Problem, sales: Array, production: Array, workforce: Array | None, **others: Array
) -> Plan:
    """A plan that was not optimised, with a sentence for each limit that it breaks."""
    program = formulate(problem)
    decisions = {"sales": sales, "production": production, "subcontracted": np.zeros(problem.shape)} | others
    point = program.complete(decisions if workforce is None else decisions | {"workforce": workforce[None]})
    for name, variable in program.variables.items():
        point[name] = significant(point[name], variable.size, 9) if variable.parts else np.array(point[name])
    return replace(priced(program, point), broken_limits=broken_limits(program, point))
