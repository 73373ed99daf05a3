"""Hours on each resource stay within its capacity: sum of usage*P <= capacity."""

import numpy as np

from mdr_xl.model.parts import Map
from mdr_xl.model.program import Limit, Program, Variable


def add(program: Program) -> None:
    problem = program.problem
    if problem.usage is None:
        return
    per_unit = problem.usage if problem.space is None else problem.usage + problem.space
    hours = per_unit @ program.variables["production"].size
    parts = (Map.of_matrix("production", problem.usage),)
    program.variables["use"] = Variable("resource", "hours", np.where(hours > 0, hours, 1.0), parts)
    wording = "{who} has {value} hours in {when}"
    if problem.space is not None:
        wording = "{who} has a capacity of {value} in {when}"
    program.limit(Limit("use", "max", problem.given("capacity"), "capacity", 1.0, wording))
