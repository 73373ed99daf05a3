"""Stock carries over: I[t] = I[t-1] + P[t] + B[t] - S[t]. Units cost unit_cost*P + subcontract_cost*B."""

import numpy as np

from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Cost, Each, Limit, Program, Variable


def most_production(problem: Problem) -> Array:
    """What production_max and each resource allow one product, were it made alone."""
    most = problem.get("production_max", np.inf)
    if problem.usage is not None:
        hours = np.broadcast_to(problem.get("capacity", np.inf), (len(problem.resources), len(problem.periods)))
        for used, available in zip(problem.usage[:, :, None], hours):
            most = np.minimum(most, np.where(used > 0, available / np.where(used > 0, used, 1), np.inf))
    return most


def _mean_size(values: Array) -> Array:
    return np.abs(np.where(np.isfinite(values), values, 0.0)).mean(axis=1, keepdims=True)


def typical_quantity(problem: Problem) -> Array:
    """Roughly how much of each product moves in a period."""
    bend, stated = problem.get("r3"), problem.is_given("r2")
    peak = np.where(bend < 0, problem.get("r2") / np.where(bend < 0, -2 * bend, 1), np.inf)
    wanted = np.where(stated, peak, problem.get("demand")) if stated.any() else problem.get("demand")
    if problem.option("limits") == "on":
        wanted = np.minimum(wanted, problem.get("sales_max", np.inf))
        possible = _mean_size(most_production(problem))
        wanted = np.minimum(wanted, np.where((possible > 0) & ~problem.has("subcontract_cost"), possible, np.inf))
    size = np.zeros((len(problem.products), 1)) + _mean_size(wanted)
    for name in ("sales_min", "sales_fixed", "production_min", "production_fixed"):
        size = np.maximum(size, _mean_size(problem.given(name)))
    for name in ("opening_inventory", "closing_inventory", "closing_inventory_min", "safety_stock", "c8"):
        size = np.maximum(size, _mean_size(problem.given(name)) / len(problem.periods))
    return size if size.all() else np.where(size > 0, size, _in_keeping(problem, size))


def _in_keeping(problem: Problem, size: Array) -> Array:
    """For a product that nothing sizes, an amount whose money and hours do not dwarf the others', whatever its unit."""
    per_unit = ("price", "r2", "unit_cost", "holding_cost", "backlog_cost", "subcontract_cost", "labor_time")
    rates = [_mean_size(problem.given(name)) for name in per_unit] + [np.sqrt(_mean_size(problem.given("c7")))]
    most = np.full(size.shape, np.inf)
    for rate in rates + ([] if problem.usage is None else list(problem.usage[:, :, None])):
        if (amounts := rate * size).any():
            most = np.fmin(most, np.median(amounts[amounts > 0]) / np.where(rate > 0, rate, np.nan))
    return np.where(np.isfinite(most), most, np.median(size[size > 0]) if size.any() else 1.0)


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
    opening = program.in_period(0, problem.get("opening_inventory"), 0.0)
    program.variables["inventory"] = Variable("product", "stock", size, tuple(parts), opening)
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
