"""Hours on each resource stay within its capacity: the sum of usage * units started <= capacity."""

import numpy as np

from mdr_xl.model.parts import Map
from mdr_xl.model.program import Limit, Program, Variable
from mdr_xl.model.ways import ways_of


def add(program: Program) -> None:
    problem, inputs = program.problem, ways_of(program.problem).inputs
    if inputs.usage is None:
        return
    hours = inputs.usage @ program.variables[program.started].size
    if problem.space is not None:
        hours = hours + problem.space @ program.variables["sales"].size
    if inputs.setup_time is not None:
        hours = hours + inputs.setup_time.sum(axis=1, keepdims=True)
    parts = (Map.of_matrix(program.started, inputs.usage),)
    program.variables["use"] = Variable("resource", "hours", np.where(hours > 0, hours, 1.0), parts)
    wording = "{who} has {value} hours in {when}"
    if problem.space is not None:
        wording = "{who} has a capacity of {value} in {when}"
    program.limit(Limit("use", "max", problem.given("capacity"), "capacity", 1.0, wording))
