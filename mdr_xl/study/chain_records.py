"""A chain's routes and shipments, from the shape that a plan gives them to the one that a problem keeps."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, NoPlanError
from mdr_xl.model import flows
from mdr_xl.model.arrays import padded
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import RECORDED_SHIPMENTS
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import LEG
from mdr_xl.solver.optimise import optimise


def tables_of(plan: Plan, problem: Problem) -> dict[str, Array]:
    """A plan as a problem keeps its last one. Routes and lanes that the plan lacks are blank."""
    tables = {name: getattr(plan, name) for name in ("sales", "production", "inventory", "workforce", "subcontracted")}
    shipped = dict(zip(plan._problem.names_on(LEG), plan._figures.get("shipped", ())))
    blank = np.full(len(problem.periods), np.nan)
    for name, axis, rows in (("routes", "route", plan.routes), ("shipped", LEG, shipped)):
        tables[name] = [rows.get(each, blank) for each in problem.names_on(axis)] or None
    return {name: np.atleast_2d(table) for name, table in tables.items() if table is not None}


def last_plan(problem: Problem) -> Mapping[str, Array]:
    """Where the workbook holds none, the plan that its inputs give."""
    if "production" in problem.previous:
        return problem.previous
    try:
        return tables_of(optimise(problem, explained=False), problem)
    except NoPlanError:
        return {}


def with_recorded_moves(problem: Problem, routes: Mapping[str, Any] | None, shipments: Sequence[Any] | None) -> Problem:
    """Each is shaped as in a plan."""
    if routes:
        problem = _with_recorded_routes(problem, routes)
    return _with_recorded_shipments(problem, shipments) if shipments else problem


def _with_recorded_routes(problem: Problem, routes: Mapping[str, Any]) -> Problem:
    if not problem.of_routes or set(routes) - set(problem.names_on("route")):
        raise InputError(f"routes must have the names of the problem's routes: {problem.names_on('route')[:8]}.")
    rows = [_past_periods("routes", routes.get(route.name, ()), problem) for route in problem.routes]
    return replace(problem, of_routes=problem.of_routes.with_values(recorded_production=np.vstack(rows)))


def _with_recorded_shipments(problem: Problem, shipments: Sequence[Any]) -> Problem:
    """Where two lanes carry a product between the same sites, the rows go to them in turn."""
    legs, unclaimed = flows.legs_of(problem), dict[tuple[str, ...], list[int]]()
    for leg, (sender, receiver) in enumerate(zip(legs.sender, legs.receiver)):
        ends = problem.site_of(sender), problem.site_of(receiver), problem.bare_name(sender)
        unclaimed.setdefault(ends, []).append(leg)
    recorded = np.full((len(legs), len(problem.periods)), np.nan)
    for row in shipments:
        named = tuple(str(row.get(key)) for key in ("from", "to", "product")) if isinstance(row, Mapping) else ()
        if not (own := unclaimed.get(named)):
            text = "Each of the shipments is a dictionary with a lane's from, to and product, and its quantity."
            raise InputError(text)
        recorded[own.pop(0)] = _past_periods("shipments", row.get("quantity", ()), problem)
    return problem.with_values(**{RECORDED_SHIPMENTS.name: recorded})


def _past_periods(name: str, values: Any, problem: Problem) -> Array:
    return padded(name, values, replace(problem, products=("",)))[0]
