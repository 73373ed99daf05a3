"""The paper's inventory cost: c7*(I - c8 - c9*S)^2 + c13_inventory."""

from mdr_xl.model.parts import Each
from mdr_xl.model.program import Cost, Program


def add(program: Program) -> None:
    problem = program.problem
    if not problem.has("c7", "c13_inventory"):
        return
    c7, c8, c9 = (problem.get(name) for name in ("c7", "c8", "c9"))
    constant = c7 * c8**2 + problem.get("c13_inventory")
    linear = {"inventory": -2 * c7 * c8, "sales": 2 * c7 * c8 * c9}
    products = (
        ("inventory", Each("inventory", c7)),
        ("sales", Each("sales", c7 * c9**2)),
        ("sales", Each("inventory", -2 * c7 * c9)),
    )
    program.costs.append(Cost("Inventory cost", "product", constant, linear, products))
