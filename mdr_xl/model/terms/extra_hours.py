"""Hours beyond a resource's capacity: use - X <= capacity and X <= extra_capacity, at extra_cost*X."""

from functools import partial

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Point
from mdr_xl.model.program import Cost, Limit, Program, Variable


def add(program: Program) -> None:
    problem = program.problem
    if not problem.has("extra_cost") or problem.usage is None:
        return
    needed = partial(_needed, program)
    size = program.variables["use"].size
    program.variables["extra"] = Variable("resource", "extra hours", size, implied=needed, settled=needed)
    program.add_part("use", Each("extra", -1.0))
    priced = problem.is_given("extra_cost")
    program.limit(Limit("extra", "min", 0.0))
    program.limit(Limit("extra", "max", np.where(priced, np.nan, 0.0)))
    bound = np.where(priced, problem.given("extra_capacity"), np.nan)
    program.limit(Limit("extra", "max", bound, "extra_capacity", 1.0, "{who} has {value} extra hours in {when}"))
    program.costs.append(Cost("Extra hours", "resource", linear={"extra": problem.get("extra_cost")}))


def hours_used(program: Program, point: Point) -> Array:
    """Regular and extra together."""
    parts = program.variables["use"].parts
    return np.sum([part.value(point) for part in parts if part.variable != "extra"], axis=0)


def _needed(program: Program, point: Point) -> Array:
    beyond = hours_used(program, point) - program.problem.get("capacity", np.inf)
    return np.where(
        beyond > 2e-9 * program.variables["use"].size, np.minimum(beyond, program.problem.most_extra_hours), 0.0
    )
