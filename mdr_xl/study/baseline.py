"""Plans that the optimum is compared with: management's own, and the quadratic plan at what it would really cost."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import InputError, NoPlanError
from mdr_xl.model.parameters import PARAMETERS, Level
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.terms import formulate
from mdr_xl.solver import continuous
from mdr_xl.solver.form import Form
from mdr_xl.solver.optimise import Progress, quiet
from mdr_xl.solver.pricing import price_decisions, significant
from mdr_xl.study.replanning import optimise_rest

WORKFORCE = {"workforce", "change", "extra_hours", "excess_overtime"}


def with_baseline(plan: Plan) -> Plan:
    problem = plan._problem
    if not problem.has("baseline_sales", "baseline_production", "baseline_workforce"):
        return plan
    sales = problem.full(problem.get("baseline_sales", problem.given("demand")))
    if (unknown := np.isnan(sales) & problem.is_given("r2")).any():
        raise InputError(
            [problem.fault("baseline_sales", "Management's plan needs baseline_sales here. Type it, or 0.", unknown)]
        )
    sales = np.nan_to_num(sales)
    bought = problem.full(problem.get("baseline_subcontracted") * (not problem.quadratic))
    production = problem.full(problem.get("baseline_production", np.maximum(sales - bought, 0)))
    warnings = [
        str(problem.fault(name, f"{name} is blank, so management's plan is taken to {guess}.", blank))
        for name, guess in (("baseline_sales", "sell the demand"), ("baseline_production", "make what it sells"))
        if (blank := ~problem.is_given(name)).any()
    ]
    workforce = cheapest_workforce(problem, production) if problem.has_workforce else None
    if bought.any() and not problem.has("subcontract_cost"):
        raise InputError([problem.fault("baseline_subcontracted", "Bought-in units need a subcontract_cost. Give it.")])
    theirs = price_decisions(problem, sales, production, workforce, subcontracted=bought)
    gap = max(plan.profit - theirs.profit, 0) / (abs(theirs.profit) or 1.0)
    if theirs.broken_limits:
        warnings.append(
            f"Management's plan breaks a limit, so the two plans are not on equal terms. {theirs.broken_limits[0]}"
        )
    return replace(
        plan, baseline=replace(theirs, gap=gap, warnings=theirs.broken_limits), warnings=(*plan.warnings, *warnings)
    )


def cheapest_workforce(problem: Problem, production: Array) -> Array:
    """baseline_workforce, with its blanks chosen at least cost: within the workforce's limits if that can be done."""
    typed = np.broadcast_to(problem.given("baseline_workforce"), (1, len(problem.periods)))
    if not np.isnan(typed).any():
        return typed[0]
    hours = (problem.get("labor_time") * production).sum(axis=0, keepdims=True)
    kept = {
        name: problem.values[name]
        for name in problem.values
        if name in PARAMETERS and Level.PRODUCT not in PARAMETERS[name].level
    }
    plant = Problem(("labor",), problem.periods, {}, problem.options).with_values(**kept, demand=hours, labor_time=1.0)
    program = formulate(plant)
    given = [Limit("production", "fixed", hours), Limit("sales", "fixed", hours), Limit("workforce", "fixed", typed)]
    every = [limit for limit in program.limits if limit.variable in WORKFORCE]
    options = [limit for limit in every if limit.slope is None]  # what has no price, and the cap on overtime
    kept_in_turn = [
        [limit for limit in options if (limit.variable, limit.side) not in dropped]
        for dropped in ((), [("change", "max")], [("change", "max"), ("change", "min")])
    ]
    for limits in (every, *kept_in_turn, [limit for limit in options if limit.variable == "workforce"]):
        solution = continuous.solve(Form(Program(plant, program.variables, given + limits, program.costs)))
        if solution and solution.form.whole.any():
            from mdr_xl.solver.whole_numbers import search

            solution = found.solution if (found := search(solution, quiet)) else None
        if solution:
            return significant(
                solution.form.point(solution.answer.x)["workforce"], program.variables["workforce"].size, 10
            )[0]
    raise InputError(
        [
            problem.fault(
                "baseline_workforce", "No workforce costs least for management's plan. Give baseline_workforce."
            )
        ]
    )


def with_actual_costs(plan: Plan, progress: Progress) -> Plan:
    """Where a quadratic problem has the actual costs too: its plan priced by those, and their own optimum."""
    problem = plan._problem
    paid = not problem.has_workforce or (problem.has("wage") and problem.is_given("hours_per_worker").all())
    if not (problem.quadratic and problem.has("holding_cost") and paid):
        return plan
    progress("Solving at actual costs")
    actual = replace(problem, options={**problem.options, "cost_model": "actual", "limits": "on"}, warnings=())
    plan = replace(plan, at_actual_costs=price_decisions(actual, plan.sales, plan.production, plan.workforce))
    try:
        return replace(plan, actual_optimum=optimise_rest(actual, progress, explained=False))
    except NoPlanError as error:
        return replace(
            plan, warnings=(*plan.warnings, f"At actual costs there is no plan to compare with. {error.reason}")
        )
