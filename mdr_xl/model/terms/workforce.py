"""Labor time L = sum of labor_time*P, the workforce W, and its change W[t] - W[t-1]."""

import numpy as np

from mdr_xl.model.program import Each, Limit, Program, Total, Variable


def add(program: Program) -> None:
    problem = program.problem
    times = problem.get("labor_time")
    times = times[:, :1] if (times == times[:, :1]).all() else times
    weights = np.broadcast_to(times, (len(problem.products), times.shape[1]))
    hours = float((weights * program.variables["production"].size).sum(axis=0).mean())
    parts = (Total("production", weights[None]),)
    program.variables["labor"] = Variable("plant", "labor time", np.array([[hours or 1.0]]), parts)
    if not problem.has_workforce:
        return
    opening = problem.number("opening_workforce")
    supplied = abs(float(problem.get("c4" if problem.quadratic else "hours_per_worker").mean()))
    size = np.array([[max(opening, hours / supplied if supplied else 0.0) or 1.0]])
    whole = problem.option("whole_workers") == "yes" and not problem.quadratic
    program.variables["workforce"] = Variable("plant", "workforce", size, whole=whole)
    change = (Each("workforce"), Each("workforce", -1.0, lag=True))
    program.variables["change"] = Variable("plant", "workforce change", size, change, program.in_period(0, -opening, 0))

    program.limit(Limit("workforce", "min", 0.0))
    for side in ("min", "max", "fixed"):
        program.limit_by("workforce", side, f"workforce_{side}")
    closing = program.in_period(-1, problem.given("closing_workforce"))
    program.limit(Limit("workforce", "fixed", closing, "closing_workforce", 1.0))
    wording = "at most {value} people can be %s in {when}"
    program.limit(Limit("change", "max", problem.given("hire_max"), "hire_max", 1.0, wording % "hired"))
    program.limit(Limit("change", "min", -problem.given("layoff_max"), "layoff_max", -1.0, wording % "laid off"))
