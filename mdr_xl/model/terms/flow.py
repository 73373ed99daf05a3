"""Stock carries over: I[t] = I[t-1] + arrivals + B + receipts - S - draws. Bought-in units cost subcontract_cost*B.

With no chain the arrivals are the production P, and nothing draws on the stock.
"""

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Part, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import making, shipping


def add(program: Program, size: Array) -> None:
    problem = program.problem
    program.variables["sales"] = Variable("product", "sales", size)
    program.limit(Limit("sales", "min", 0.0))
    making.add(program, size)
    for name in ("sales", "production"):
        program.limit_by(name, "fixed", f"{name}_fixed")
    if _can_buy_in(problem):
        _add_subcontracting(program, size)
    shipping.add(program, size)
    parts = (Each("inventory", lag=True), *supplies(problem), Each("sales", -1.0), *flows.draws(problem))
    given = program.in_period(0, problem.get("opening_inventory"), 0.0) + problem.get("receipts")
    program.variables["inventory"] = Variable("product", "stock", size, parts, given)
    for name in ("sales", "production", "inventory"):
        program.limit_by(name, "min", f"{name}_min")
        program.limit_by(name, "max", f"{name}_max")
    closing = problem.given("closing_inventory")
    floor = np.where(np.isnan(closing), problem.get("closing_inventory_min"), np.nan)
    if problem.has("closing_inventory"):
        program.limit(Limit("inventory", "fixed", program.in_period(-1, closing), "closing_inventory", 1.0))
    program.limit(Limit("inventory", "min", program.in_period(-1, floor), "closing_inventory_min", 1.0))


def _can_buy_in(problem: Problem) -> bool:
    return problem.has("subcontract_cost") and not problem.quadratic


def supplies(problem: Problem) -> tuple[Part, ...]:
    return *flows.arrivals(problem), *([Each("subcontracted")] if _can_buy_in(problem) else [])


def _add_subcontracting(program: Program, size: Array) -> None:
    problem = program.problem
    program.variables["subcontracted"] = Variable("product", "bought-in units", size)
    unpriced = np.where(problem.is_given("subcontract_cost"), np.nan, 0.0)
    wording = "{who} cannot be bought in for {when}, as it has no subcontract_cost"
    program.limit(Limit("subcontracted", "min", 0.0))
    program.limit(Limit("subcontracted", "max", unpriced, "subcontract_cost", wording=wording))
    program.limit_by("subcontracted", "max", "subcontract_max")
    program.costs.append(Cost("Subcontracting", "product", linear={"subcontracted": problem.get("subcontract_cost")}))


def with_what_is_on_the_way(problem: Problem, past: Point) -> Problem:
    """The periods after a past, in which what it started or shipped arrives as receipts."""
    done = past["sales"].shape[1]
    if not problem.is_chain:
        return problem.window(done)
    coming = ((0, 0), (0, len(problem.periods) - done))
    begun = {part.variable: np.pad(past[part.variable], coming) for part in flows.arrivals(problem)}
    return problem.with_values(receipts=flows.arrived(problem, begun)).window(done)


def carry(rest: Problem, earlier: Problem, past: Point) -> Problem:
    return rest.with_values(opening_inventory=past["inventory"][:, -1:])
