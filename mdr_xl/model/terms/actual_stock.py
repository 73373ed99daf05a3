"""Stock as it is paid: holding_cost*max(I, 0) + backlog_cost*max(-I, 0). No backlog without its price.

I >= safety_stock wherever that is above 0.
"""

import numpy as np

from mdr_xl.model.program import Cost, Limit, Program


def add(program: Program) -> None:
    problem = program.problem
    unpriced = np.where(problem.is_given("backlog_cost"), np.nan, 0.0)
    wording = "{who} cannot be delivered late in {when}, as it has no backlog_cost"
    program.limit(Limit("inventory", "min", unpriced, "backlog_cost", wording=wording))
    safety = problem.given("safety_stock")
    program.limit(Limit("inventory", "min", np.where(safety > 0, safety, np.nan), "safety_stock", 1.0))
    if problem.has("holding_cost"):
        program.costs.append(Cost("Holding", "product", above={"inventory": problem.get("holding_cost")}))
    if problem.has("backlog_cost"):
        program.costs.append(Cost("Backlog", "product", below={"inventory": problem.get("backlog_cost")}))
