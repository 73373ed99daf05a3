"""Hours on each resource stay within its capacity: sum of usage*P <= capacity."""

import numpy as np

from mdr_xl.model.program import Limit, Program, Total, Variable


def add(program: Program) -> None:
    usage = program.problem.usage
    if usage is None:
        return
    hours = usage @ program.variables["production"].size
    parts = (Total("production", usage[:, :, None]),)
    program.variables["use"] = Variable("resource", "hours", np.where(hours > 0, hours, 1.0), parts)
    wording = "{who} has {value} hours in {when}"
    program.limit(Limit("use", "max", program.problem.given("capacity"), "capacity", 1.0, wording))
