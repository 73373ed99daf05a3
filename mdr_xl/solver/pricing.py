"""From decisions to a Plan, by the program's own terms. The optimum and anyone's own plan are priced alike."""

from dataclasses import replace
from typing import Any

import numpy as np

from mdr_xl.model import crews, flows
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import CREW_TABLES, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Program
from mdr_xl.model.terms import extra_hours, formulate, own_limits, revenue, workforce
from mdr_xl.solver.wording import broken_limits

KEPT = ("workforce", "overtime", "labor", "extra", "started", "shipped", own_limits.NAME)  # in a plan's own figures


def significant(values: Array, size: Array, digits: int) -> Array:
    """Values rounded to some digits of their typical size, with no -0."""
    decimals = digits - np.floor(np.log10(np.where(size > 0, size, 1.0)))
    if decimals.min(initial=0) == 0:  # the usual case, in half the steps
        up = 10.0**decimals
        return np.rint(values * up) / up + 0.0
    up, down = 10.0 ** np.maximum(decimals, 0), 10.0 ** np.maximum(-decimals, 0)
    return np.rint(values * (up / down)) / up * down + 0.0


def tidy(program: Program, point: Point, bounds: dict[str, tuple[Array, Array]]) -> Point:
    """A solver's point without its dust: rounded, and exactly on any limit that it all but touches."""
    clean = {}
    for name, variable in program.variables.items():
        values = significant(point[name], variable.size, 10)
        if variable.whole is not False:
            values = np.where(variable.whole, np.rint(values) + 0.0, values)
        near = 2e-9 * variable.size
        values[np.abs(values) <= near] = 0.0
        for bound in bounds[name]:
            np.copyto(values, bound, where=np.abs(values - bound) <= near)
        values += 0.0  # no -0
        clean[name] = values
    return clean


def priced(program: Program, point: Point, status: str = "feasible", gap: float = 0.0) -> Plan:
    problem = program.problem
    earnings = program.earnings(point)
    amounts = np.array(list(earnings.values()))
    turnover = np.abs(amounts).max().reshape(1)
    rounded = significant(amounts, turnover, 12)
    by_period = dict(zip(earnings, rounded))
    breakdown = dict(zip(earnings, significant(rounded.sum(axis=1), turnover, 12).tolist()))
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
        labor=_total(point["labor"]),
        period_breakdown=by_period,
        capacity_use=dict(zip(problem.resource_names, _hours_used(program, point))),
        _problem=problem,
        _figures={name: point[name] for name in KEPT if name in point},
        **_stock(program, point),
        **_people(program, point),
        **chain_tables(problem, point),
    )


def chain_tables(problem: Problem, figures: Point) -> dict[str, Any]:
    """A plan's routes and shipments. The routes are the last of the ways."""
    legs = flows.legs_of(problem)
    shipments = tuple(
        {
            "from": problem.site_of(sender),
            "to": problem.site_of(receiver),
            "product": problem.bare_name(sender),
            "quantity": own,
        }
        for sender, receiver, own in zip(legs.sender.tolist(), legs.receiver.tolist(), figures.get("shipped", ()))
    )
    routes = figures["started"][-len(problem.routes) :] if problem.routes else ()
    return {"routes": dict(zip(problem.names_on("route"), routes)), "shipments": shipments}


def _total(values: Array) -> Array:
    """Over the items. Sums of rounded values have dust of their own."""
    return values[0] if len(values) == 1 else significant(values.sum(axis=0), np.abs(values).max(), 11)


def _hours_used(program: Program, point: Point) -> Array:
    if "extra" in point:
        return significant(extra_hours.hours_used(program, point), program.variables["use"].size, 9)
    return point.get("use", np.zeros(0))


def _stock(program: Program, point: Point) -> dict[str, Any]:
    problem, curve, size = program.problem, revenue.curves(program.problem), program.variables["sales"].size
    demand, lost = problem.get("demand"), problem.full(np.zeros(1))
    if curve.fixed_price.any() and (short := curve.fixed_price & (demand - point["sales"] > 2e-9 * size)).any():
        lost = significant(np.where(short, demand - point["sales"], 0.0), size, 10)
    return {
        "demand": problem.full(np.where(curve.stated, np.nan, demand) if curve.stated.any() else demand),
        "on_hand": point["on_hand"] if "on_hand" in point else np.maximum(point["inventory"], 0),
        "backlog": point["backlog"] if "backlog" in point else np.maximum(-point["inventory"], 0) + 0.0,
        "lost_sales": lost,
        "waste": point["waste"] if "waste" in point else problem.full(np.zeros(1)),
    }


def _people(program: Program, point: Point) -> dict[str, Any]:
    """Under quadratic costs, overtime and idle time are known only if something gives a person's hours."""
    problem = program.problem
    if not problem.has_workforce:
        return {"workforce": None}
    tables = {"workforce": point["workforce"]}
    tables |= {"hires": np.maximum(point["change"], 0), "layoffs": np.maximum(-point["change"], 0) + 0.0}
    regular = workforce.pooled(program, "workforce", crews.regular_hours(problem)).value(point)
    size = np.fmax(program.variables["labor"].size, regular.max(axis=1, keepdims=True))
    spare = significant(regular - point["labor"], size, 8)
    tables["overtime"] = (
        significant(point["overtime"], size.max(), 10) if "overtime" in point else (-spare).clip(0) + 0.0
    )
    each = {crew.name: {name: tables[name][row] for name in CREW_TABLES} for row, crew in enumerate(problem.crews)}
    return {name: _total(values) for name, values in tables.items()} | {"idle": _total(spare.clip(0)), "crews": each}


def price_decisions(problem: Problem, decisions: Point) -> Plan:
    """A plan that was not optimised, with a sentence for each limit that it breaks.

    `decisions` has sales, production and any workforce, and whatever else is known.
    """
    program = formulate(problem)
    point = completed_point(program, decisions)
    return replace(priced(program, point), broken_limits=broken_limits(program, point))


def completed_point(program: Program, decisions: Point) -> Point:
    """Every variable's values, with no dust on those that follow from the decisions."""
    point = program.complete({"subcontracted": np.zeros(program.problem.shape)} | decisions)
    for name, variable in program.variables.items():
        point[name] = significant(point[name], variable.size, 9) if variable.parts else np.array(point[name])
    return point
