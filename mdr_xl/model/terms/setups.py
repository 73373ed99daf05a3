"""Set-ups and minimum lots: with y = 1 in a period in which a product is made, the cost is setup_cost*y and
min_lot*y <= P <= largest_lot*y.
"""

import numpy as np

from mdr_xl.model.parts import Each
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import own_limits
from mdr_xl.model.terms.largest_lot import largest_lot


def needs_setup(problem: Problem) -> Array:
    is_costed = (problem.get("setup_cost") > 0) | (problem.get("min_lot") > 0)
    return problem.full(is_costed | own_limits.counted(problem, "setups"))


def add(program: Program) -> None:
    problem, active = program.problem, needs_setup(program.problem)
    if not active.any():
        return
    size, largest = program.variables["production"].size, largest_lot(program)
    program.variables["setup"] = Variable(
        "product",
        "set-up",
        np.ones(size.shape),
        whole=True,
        implied=lambda point: 1.0 * (active & (point["production"] > 0)),
        settled=lambda point: point["setup"] * ((point["production"] > 0) | own_limits.pushed_up(problem, "setups")),
    )
    program.limit(Limit("setup", "min", 0.0))
    program.limit(Limit("setup", "max", 1.0 * active))
    # Where no ceiling exists the row is left out; the search refuses such a problem before it starts.
    bounded = active & np.isfinite(largest)
    parts = (Each("production"), Each("setup", -np.where(bounded, largest, 0.0)))
    program.variables["beyond_lot"] = Variable("product", "production without a set-up", size, parts)
    program.limit(Limit("beyond_lot", "max", np.where(bounded, 0.0, np.nan)))
    if (lot := problem.get("min_lot")).any():
        parts = (Each("production"), Each("setup", -lot))
        program.variables["above_lot"] = Variable("product", "production above the minimum lot", size, parts)
        wording = "{who} is made in lots of at least {value} in {when}"
        program.limit(Limit("above_lot", "min", np.where(lot > 0, 0.0, np.nan), "min_lot", 1.0, wording))
    if problem.has("setup_cost"):
        program.costs.append(Cost("Set-ups", "product", linear={"setup": problem.get("setup_cost")}))
