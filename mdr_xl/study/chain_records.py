"""What was started, shipped and sold in the past of a chain, where only some of it is recorded.

A linear program keeps every record and stays as near the last plan as they allow. A counted stock that nothing
explains is the last resort.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mdr_xl.errors import Fault, InputError, NoPlanError
from mdr_xl.model import flows
from mdr_xl.model.arrays import padded
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import RECORDED_SHIPMENTS
from mdr_xl.model.parts import Each, Point
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import LEG, PRODUCT, Cost, Limit, Program, Variable
from mdr_xl.model.terms import formulate, shelf_life
from mdr_xl.model.terms.actual_stock import can_be_sold
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.form import Form
from mdr_xl.solver.general import by_highs
from mdr_xl.solver.optimise import optimise
from mdr_xl.solver.pricing import significant

# What a typical amount costs, where it differs from the last plan. The cheapest gives way first.
RELUCTANCE = {"subcontracted": 0.5, "sales": 1.0, "production": 2.0, "started": 2.0, "shipped": 3.0}
WASTED, UNEXPLAINED = 1.5, 1e3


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
        if not problem.of_routes or set(routes) - set(problem.names_on("route")):
            raise InputError(f"routes must have the names of the problem's routes: {problem.names_on('route')[:8]}.")
        rows = [_past_periods("routes", routes.get(route.name, ()), problem) for route in problem.routes]
        problem = replace(problem, of_routes=problem.of_routes.with_values(recorded_production=np.vstack(rows)))
    if not shipments:
        return problem
    legs, unclaimed = flows.legs_of(problem), dict[tuple[str, ...], list[int]]()
    for leg, (sender, receiver) in enumerate(zip(legs.sender, legs.receiver)):
        key = problem.site_of(sender), problem.site_of(receiver), problem.bare_name(sender)
        unclaimed.setdefault(key, []).append(leg)
    recorded = np.full((len(legs), len(problem.periods)), np.nan)
    for row in shipments:
        own = (
            unclaimed.get(tuple(str(row.get(key)) for key in ("from", "to", "product")))
            if isinstance(row, Mapping)
            else None
        )
        if not own:
            raise InputError(
                "Each of the shipments is a dictionary with a lane's from, to and product, and its quantity."
            )
        recorded[own.pop(0)] = _past_periods("shipments", row.get("quantity", ()), problem)
    return problem.with_values(**{RECORDED_SHIPMENTS.name: recorded})


def _past_periods(name: str, values: Any, problem: Problem) -> Array:
    return padded(name, values, replace(problem, products=("",)))[0]


def can_be_owed(problem: Problem) -> Array:
    return problem.full(problem.is_given("backlog_cost") & can_be_sold(problem))


def what_moved(problem: Problem) -> tuple[Point, list[Fault]]:
    """`problem` has only the past periods."""
    full = formulate(replace(problem, constraints=()))
    program = Program(problem, full.axes, full.items)
    program.variables = {name: full.variables[name] for name in (*RELUCTANCE, "inventory") if name in full.variables}
    recorded, planned = _recorded(problem), _planned(problem)
    for name in [each for each in RELUCTANCE if each in program.variables]:
        _keep_near(program, name, recorded[name], planned[name])
    _balance_stock(program)
    form = Form(program)
    if form.crossed or not (answer := by_highs(form)):
        text = "What is recorded for this item's routes does not add up to its recorded_production. Mend one of them."
        raise InputError([problem.fault("recorded_production", text, _disagreeing(problem))])
    point, moves = form.point(answer.x), {"subcontracted": np.zeros(problem.shape)}
    for name in (each for each in RELUCTANCE if each in point):
        found = significant(point[name], program.variables[name].size, 10).clip(0)
        moves[name] = np.where(np.isnan(recorded[name]), found, recorded[name])
    return moves, list(_assumptions(problem, moves, recorded))


def _recorded(problem: Problem) -> Point:
    """What cannot be is as good as recorded, as 0."""
    ways, nothing = ways_of(problem), np.zeros((1, 1))
    begun = ways.inputs.get("recorded_production", np.where(ways.source == NONE, 0, np.nan)[:, None])
    return {
        "sales": problem.get("recorded_sales", np.where(can_be_sold(problem), np.nan, nothing)),
        "subcontracted": np.where(problem.is_given("subcontract_cost"), np.nan, nothing),
        "production": problem.given("recorded_production") if problem.routes else begun,
        "started": begun,
        "shipped": problem.given(RECORDED_SHIPMENTS.name),
    }


def _planned(problem: Problem) -> Point:
    done, ways = len(problem.periods), ways_of(problem)
    last = {name: np.nan_to_num(table[:, :done]) for name, table in problem.previous.items()}
    made = last.get("production", np.zeros(problem.shape))
    routes = last.get("routes", np.zeros((len(problem.routes), done)))
    planned = {name: last.get(name, np.zeros((1, 1))) for name in ("subcontracted", "shipped")}
    sales = last.get("sales", problem.get("demand"))
    return planned | {"sales": sales, "production": made, "started": np.vstack([made, routes])[ways.maker]}


def _keep_near(program: Program, name: str, recorded: Array, planned: Array) -> None:
    variable = program.variables[name]
    program.limit(Limit(name, "min", 0.0))
    program.limit(Limit(name, "fixed", recorded))
    if not variable.parts:
        _penalise(
            program, f"{name} off plan", replace(variable, parts=(Each(name),), constant=-planned), RELUCTANCE[name]
        )


def _penalise(
    program: Program, name: str, variable: Variable, above: Array | float, below: Array | float | None = None
) -> None:
    """By the typical amount, and a little more in earlier periods, so that a count is explained by what came last."""
    periods = len(program.problem.periods)
    per_unit = (1 + 1e-3 * (1 - np.arange(periods) / periods)) / variable.size
    program.variables[name] = variable
    prices = {name: above * per_unit}, {name: (above if below is None else below) * per_unit}
    program.costs.append(Cost(name, variable.axis, above=prices[0], below=prices[1]))


def _balance_stock(program: Program) -> None:
    problem, stock = program.problem, program.variables["inventory"]
    program.variables["inventory"] = replace(
        stock, parts=tuple(each for each in stock.parts if each.variable != "waste")
    )
    program.add_part("inventory", Each("unexplained"))
    losing = np.where(shelf_life.can_waste(problem), WASTED, UNEXPLAINED)
    _penalise(program, "unexplained", Variable(PRODUCT, "unexplained stock", stock.size), UNEXPLAINED, losing)
    is_counted = problem.is_given("recorded_inventory")
    program.limit(Limit("inventory", "fixed", problem.given("recorded_inventory")))
    program.limit(Limit("inventory", "min", np.where(is_counted | can_be_owed(problem), np.nan, 0.0)))


def _disagreeing(problem: Problem) -> Array:
    ways, whole = ways_of(problem), problem.given("recorded_production")
    parts = ways.inputs.full(ways.inputs.given("recorded_production"))
    known, unknown = (
        flows.summed(ways.item, each, len(problem.products)) for each in (np.nan_to_num(parts), np.isnan(parts))
    )
    return (known > whole) | ((known < whole) & (unknown == 0))


def _assumptions(problem: Problem, moves: Point, recorded: Point) -> Iterator[Fault]:
    """Of the item's own figures, a counted stock settles one."""
    is_counted = problem.is_given("recorded_inventory")
    unsure = {name: np.isnan(recorded[name]) & (moves[name] > 0) for name in ("sales", "production")}
    ways = ways_of(problem)
    if problem.routes:
        unsure["production"] &= (
            flows.summed(ways.item, ways.inputs.full(np.isnan(recorded["started"])), len(problem.products)) > 0
        )
    if (guessed := (unsure["sales"] * 1 + unsure["production"] > is_counted)).any():
        text = "Too little is recorded, so the last plan stands in for what was sold, made or bought."
        yield problem.fault("recorded_sales", text, guessed)
    is_choice = (np.bincount(ways.item)[ways.item] > 1)[:, None]
    if problem.routes and (guessed := np.isnan(recorded["started"]) & (moves["started"] > 0) & is_choice).any():
        text = "No route's own production is recorded, so the last plan stands in, as far as the records allow."
        yield ways.inputs.fault(
            "recorded_production", f"{text} Give each route a row in mdr_recorded_production.", guessed
        )
    if "shipped" in moves and (guessed := np.isnan(recorded["shipped"]) & (moves["shipped"] > 0)).any():
        text = "What was shipped is not recorded, so the last plan stands in, as far as the records allow."
        yield problem.fault(RECORDED_SHIPMENTS.name, f"{text} Give it in mdr_recorded_shipments.", guessed)
