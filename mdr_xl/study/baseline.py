"""Plans that the optimum is compared with: management's own, and the quadratic plan at what it would really cost."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError, NoPlanError
from mdr_xl.model.chain import NONE
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms.actual_stock import can_be_sold
from mdr_xl.model.ways import has_routes, item_sources
from mdr_xl.solver.pricing import price_decisions
from mdr_xl.solver.progress import Progress
from mdr_xl.study.completion import completed, completed_chain
from mdr_xl.study.jobs import in_one_line
from mdr_xl.study.replanning import optimise_rest


def with_baseline(plan: Plan) -> Plan:
    problem = plan._problem
    if not problem.has_anywhere("baseline_sales", "baseline_production", "baseline_workforce"):
        return plan
    theirs, warnings = price_decisions(problem, _their_decisions(problem)), list(map(str, _guesses(problem)))
    if theirs.broken_limits:
        warnings.append(
            f"Management's plan breaks a limit, so the two plans are not on equal terms. {theirs.broken_limits[0]}"
        )
    gap = max(plan.profit - theirs.profit, 0) / (abs(theirs.profit) or 1.0)
    theirs = replace(theirs, gap=gap, warnings=theirs.broken_limits)
    return replace(plan, baseline=theirs, warnings=(*plan.warnings, *warnings))


def _their_decisions(problem: Problem) -> Point:
    sales = problem.full(problem.get("baseline_sales", problem.given("demand")))
    if (unknown := np.isnan(sales) & problem.is_given("r2")).any():
        text = "Management's plan needs baseline_sales here. Type it, or 0."
        raise InputError([problem.fault("baseline_sales", text, unknown)])
    sales, bought = np.nan_to_num(sales), problem.full(problem.get("baseline_subcontracted") * (not problem.quadratic))
    if bought.any() and not problem.has("subcontract_cost"):
        raise InputError([problem.fault("baseline_subcontracted", "Bought-in units need a subcontract_cost. Give it.")])
    if problem.is_chain:
        return completed_chain(problem, sales, bought)
    needed = np.maximum(sales - bought - problem.get("receipts"), 0)
    production = problem.full(problem.get("baseline_production", needed))
    return completed(problem, {"sales": sales, "production": production, "subcontracted": bought})


def _guesses(problem: Problem) -> Iterator[Fault]:
    unsold, making = ~problem.is_given("baseline_sales"), "make what it sells"
    if problem.is_chain:
        unsold, making = unsold & can_be_sold(problem), "make and buy what it needs, at least cost"
    unmade = ~problem.is_given("baseline_production")
    if problem.is_linked:
        unmade = unmade & ((item_sources(problem) != NONE) & ~has_routes(problem))[:, None]
    for name, blank, guess in (("baseline_sales", unsold, "sell the demand"), ("baseline_production", unmade, making)):
        if blank.any():
            yield problem.fault(name, f"{name} is blank, so management's plan is taken to {guess}.", blank)


def with_actual_costs(plan: Plan, progress: Progress) -> Plan:
    """Where a quadratic problem has the actual costs too: its plan priced by those, and their own optimum."""
    problem = plan._problem
    paid = not problem.has_workforce or (problem.has("wage") and problem.is_given("hours_per_worker").all())
    if not (problem.quadratic and problem.has("holding_cost") and paid):
        return plan
    progress("Solving at actual costs")
    actual = replace(problem, options={**problem.options, "cost_model": "actual", "limits": "on"}, warnings=())
    decisions = {"sales": plan.sales, "production": plan.production}
    if plan.workforce is not None:
        decisions["workforce"] = plan.workforce[None]
    plan = replace(plan, at_actual_costs=price_decisions(actual, decisions))
    try:
        return replace(plan, actual_optimum=optimise_rest(actual, progress, explained=False))
    except NoPlanError as error:
        warning = f"At actual costs there is no plan to compare with. {in_one_line(error)}"
        return replace(plan, warnings=(*plan.warnings, warning))
