"""Labor as it is paid.

With extra hours X = L - hours_per_worker*W, the cost is
wage*W + overtime_cost*max(X, 0) + hire_cost*max(change, 0) + layoff_cost*max(-change, 0),  and X <= overtime_max*W.
Hiring and layoffs are the two signs of one variable, so no plan can do both in a period.
"""

import numpy as np

from mdr_xl.model.program import Cost, Each, Limit, Program, Side, Variable


def add(program: Program) -> None:
    problem = program.problem
    if not problem.has_workforce:
        return
    hours = problem.get("hours_per_worker")
    size = np.maximum(
        program.variables["labor"].size * problem.has("labor_time"), hours.mean() * program.variables["workforce"].size
    )
    size = np.where(size > 0, size, 1.0)
    parts = (Each("labor"), Each("workforce", -hours))
    program.variables["extra_hours"] = Variable("plant", "overtime", size, parts)
    if problem.has("wage"):
        program.costs.append(Cost("Wages", "plant", linear={"workforce": problem.get("wage")}))
    options: tuple[tuple[str, str, str, Side, str], ...] = (
        ("Overtime", "overtime_cost", "extra_hours", "max", "labor in {when} is limited to regular hours"),
        ("Hiring", "hire_cost", "change", "max", "nobody can be hired in {when}"),
        ("Layoffs", "layoff_cost", "change", "min", "nobody can be laid off in {when}"),
    )
    for name, price, variable, side, wording in options:
        unpriced = np.where(problem.is_given(price), np.nan, 0.0)
        unit = "hour" if variable == "extra_hours" else "person"
        program.limit(Limit(variable, side, unpriced, price, None, f"{wording}, as there is no {price}", unit))
        if problem.has(price):
            factors = {variable: problem.get(price)}
            program.costs.append(
                Cost(name, "plant", above=factors) if side == "max" else Cost(name, "plant", below=factors)
            )
    if (capped := problem.is_given("overtime_cost") & problem.is_given("overtime_max")).any():
        parts = (Each("extra_hours"), Each("workforce", -problem.get("overtime_max")))
        allowed = np.maximum(size, problem.get("overtime_max").mean() * program.variables["workforce"].size)
        program.variables["excess_overtime"] = Variable("plant", "overtime beyond the limit", allowed, parts)
        wording = "overtime in {when} is limited to {value} hours a person"
        program.limit(
            Limit("excess_overtime", "max", np.where(capped, 0.0, np.nan), "overtime_max", None, wording, "hour")
        )
