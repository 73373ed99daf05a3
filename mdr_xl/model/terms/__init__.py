"""One module per cost or limit. Solving, the breakdown and the pricing of any other plan all use these."""

from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Program
from mdr_xl.model.sizes import typical_quantity
from mdr_xl.model.terms import (
    actual_labor,
    actual_stock,
    capacity,
    cross_price,
    flow,
    quadratic_inventory,
    quadratic_labor,
    revenue,
    setups,
    workforce,
)

SHARED = (revenue, cross_price, workforce, capacity)
QUADRATIC = (quadratic_labor, quadratic_inventory)
ACTUAL = (actual_labor, actual_stock, setups)


def formulate(problem: Problem, sizes: Array | None = None) -> Program:
    """State a problem whose coefficients are all known. `sizes` overrides each product's typical quantity."""
    program = Program(problem)
    flow.add(program, typical_quantity(problem) if sizes is None else sizes)
    for term in SHARED + (QUADRATIC if problem.quadratic else ACTUAL):
        term.add(program)
    program.costs.sort(key=lambda cost: cost.name != revenue.NAME)
    return program
