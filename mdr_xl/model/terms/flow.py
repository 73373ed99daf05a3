"""Stock carries over: I[t] = I[t-1] + P + B + receipts - S. Units cost unit_cost*P + subcontract_cost*B."""

import numpy as np

from mdr_xl.model.parts import Each, Point
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable


def add(program: Program, size: Array) -> None:
    problem = program.problem
    program.variables["sales"] = Variable("product", "sales", size)
    program.variables["production"] = Variable("product", "production", size)
    parts = [Each("inventory", lag=True), Each("production"), Each("sales", -1.0)]
    for name in ("sales", "production"):
        program.limit(Limit(name, "min", 0.0))
        program.limit_by(name, "fixed", f"{name}_fixed")
    if problem.has("unit_cost"):
        program.costs.append(Cost("Production cost", "product", linear={"production": problem.get("unit_cost")}))
    if problem.has("subcontract_cost") and not problem.quadratic:
        _add_subcontracting(program, size)
        parts.append(Each("subcontracted"))
    given = program.in_period(0, problem.get("opening_inventory"), 0.0) + problem.get("receipts")
    program.variables["inventory"] = Variable("product", "stock", size, tuple(parts), given)
    for name in ("sales", "production", "inventory"):
        program.limit_by(name, "min", f"{name}_min")
        program.limit_by(name, "max", f"{name}_max")
    closing = problem.given("closing_inventory")
    floor = np.where(np.isnan(closing), problem.get("closing_inventory_min"), np.nan)
    program.limit(Limit("inventory", "fixed", program.in_period(-1, closing), "closing_inventory", 1.0))
    program.limit(Limit("inventory", "min", program.in_period(-1, floor), "closing_inventory_min", 1.0))


def _add_subcontracting(program: Program, size: Array) -> None:
    problem = program.problem
    program.variables["subcontracted"] = Variable("product", "bought-in units", size)
    unpriced = np.where(problem.is_given("subcontract_cost"), np.nan, 0.0)
    wording = "{who} cannot be bought in for {when}, as it has no subcontract_cost"
    program.limit(Limit("subcontracted", "min", 0.0))
    program.limit(Limit("subcontracted", "max", unpriced, "subcontract_cost", wording=wording))
    program.limit_by("subcontracted", "max", "subcontract_max")
    program.costs.append(Cost("Subcontracting", "product", linear={"subcontracted": problem.get("subcontract_cost")}))


def carry(rest: Problem, earlier: Problem, past: Point) -> Problem:
    return rest.with_values(opening_inventory=past["inventory"][:, -1:])
