"""What was started, shipped and sold in the past of a chain, where only some of it is recorded.

A linear program keeps every record and stays as near the last plan as they allow. A counted stock that nothing
explains is the last resort.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.model import flows
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import RECORDED_SHIPMENTS
from mdr_xl.model.parts import Each, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import PRODUCT, Cost, Limit, Program, Variable
from mdr_xl.model.terms import formulate, shelf_life
from mdr_xl.model.terms.actual_stock import can_be_sold
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.form import Form
from mdr_xl.solver.general import by_highs
from mdr_xl.solver.pricing import significant

# What a typical amount costs, where it differs from the last plan. The cheapest gives way first.
RELUCTANCE = {"subcontracted": 0.5, "sales": 1.0, "production": 2.0, "started": 2.0, "shipped": 3.0}
WASTED, UNEXPLAINED = 1.5, 1e3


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
        off_plan = replace(variable, parts=(Each(name),), constant=-planned)
        _penalise(program, f"{name} off plan", off_plan, above=RELUCTANCE[name], below=RELUCTANCE[name])


def _penalise(program: Program, name: str, variable: Variable, above: float, below: Array | float) -> None:
    """By the typical amount, and a little more in earlier periods, so that a count is explained by what came last."""
    periods = len(program.problem.periods)
    per_unit = (1 + 1e-3 * (1 - np.arange(periods) / periods)) / variable.size
    program.variables[name] = variable
    program.costs.append(Cost(name, variable.axis, above={name: above * per_unit}, below={name: below * per_unit}))


def _balance_stock(program: Program) -> None:
    problem, stock = program.problem, program.variables["inventory"]
    without_waste = tuple(each for each in stock.parts if each.variable != "waste")
    program.variables["inventory"] = replace(stock, parts=without_waste)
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
        is_blank = ways.inputs.full(np.isnan(recorded["started"]))
        unsure["production"] &= flows.summed(ways.item, is_blank, len(problem.products)) > 0
    unknowns = unsure["sales"].astype(int) + unsure["production"]
    if (guessed := unknowns > is_counted).any():
        text = "Too little is recorded, so the last plan stands in for what was sold, made or bought."
        yield problem.fault("recorded_sales", text, guessed)
    is_choice = (np.bincount(ways.item)[ways.item] > 1)[:, None]
    if problem.routes and (guessed := np.isnan(recorded["started"]) & (moves["started"] > 0) & is_choice).any():
        text = "No route's own production is recorded, so the last plan stands in, as far as the records allow."
        advice = "Give each route a row in mdr_recorded_production."
        yield ways.inputs.fault("recorded_production", f"{text} {advice}", guessed)
    if "shipped" in moves and (guessed := np.isnan(recorded["shipped"]) & (moves["shipped"] > 0)).any():
        text = "What was shipped is not recorded, so the last plan stands in, as far as the records allow."
        yield problem.fault(RECORDED_SHIPMENTS.name, f"{text} Give it in mdr_recorded_shipments.", guessed)
