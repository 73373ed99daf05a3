"""One module per cost or limit. Solving, the breakdown and the pricing of any other plan all use these."""

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import PRODUCT, Program
from mdr_xl.model.sizes import typical_quantity
from mdr_xl.model.terms import (
    actual_labor,
    actual_stock,
    capacity,
    closing_value,
    cross_price,
    extra_hours,
    flow,
    idle_time,
    lost_sales,
    lot_multiples,
    own_limits,
    price_changes,
    quadratic_inventory,
    quadratic_labor,
    revenue,
    safety_stock,
    service_level,
    setups,
    shelf_life,
    space,
    stock_override,
    strategy,
    workforce,
)

SHARED = (revenue, cross_price, price_changes, workforce, capacity)
QUADRATIC = (quadratic_labor, quadratic_inventory, stock_override)
ACTUAL = (
    actual_labor, idle_time, extra_hours, actual_stock, safety_stock, stock_override, shelf_life, space, lost_sales,
    closing_value, setups, lot_multiples,
)  # fmt: skip
WITH_MEMORY = (flow, workforce, price_changes, shelf_life, service_level)


def formulate(problem: Problem, sizes: Array | None = None) -> Program:
    """State a problem whose coefficients are all known. `sizes` overrides each product's typical quantity."""
    program = Program(problem, {PRODUCT: problem.product_names, "resource": problem.resource_names})
    flow.add(program, typical_quantity(problem) if sizes is None else sizes)
    for term in (*SHARED, *(QUADRATIC if problem.quadratic else ACTUAL), own_limits, strategy):
        term.add(program)
    program.costs.sort(key=lambda cost: cost.name != revenue.NAME)
    return program


def after(problem: Problem, past: Point) -> Problem:
    """The periods that follow a past. That has the decisions, the inventory and the price of each of its periods."""
    earlier, rest = problem.window(0, past["sales"].shape[1]), flow.with_what_is_on_the_way(problem, past)
    for term in WITH_MEMORY:
        rest = term.carry(rest, earlier, past)
    return own_limits.carry(rest, formulate(earlier).complete(past)) if problem.constraints else rest
