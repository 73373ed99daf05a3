"""At a fixed price, demand that is not sold costs lost_sale_cost * (demand - S)."""

from mdr_xl.model.program import Cost, Program
from mdr_xl.model.terms import revenue

NAME = "Lost sales"


def add(program: Program) -> None:
    problem = program.problem
    if problem.has("lost_sale_cost"):
        price = revenue.lost_sale_cost(problem)
        program.costs.append(
            Cost(NAME, "product", price * problem.get("demand"), {"sales": -price}, never_negative=True)
        )
