"""Stock on hand H is exactly what a manager has decided. Where that is 0, customers may still wait."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.terms import safety_stock

NAME = "stock_override"  # among the values


def add(program: Program) -> None:
    if not program.problem.has(NAME):
        return
    stock, wording = program.problem.given(NAME), "the closing stock of {who} in {when} must be {value}"
    is_exact = (stock > 0) | (program.on_hand != "inventory")
    program.limit(Limit(program.on_hand, "fixed", np.where(is_exact, stock, np.nan), NAME, 1.0, wording))
    program.limit(Limit(program.on_hand, "max", np.where(is_exact, np.nan, stock), NAME, 1.0, wording))


def stock_wanted(problem: Problem) -> Array:
    """What a lot may have to leave on hand, besides serving its sales."""
    return np.fmax(safety_stock.level(problem), problem.given(NAME))
