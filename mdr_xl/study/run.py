"""One Solve: the plan, and every study that the problem asks for."""

from dataclasses import replace
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.fit import calibrate
from mdr_xl.model.arrays import padded
from mdr_xl.model.entries import Change
from mdr_xl.model.labels import listing
from mdr_xl.model.overrides import with_overrides
from mdr_xl.model.parameters import RECORDS
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.solver.optimise import Progress, quiet
from mdr_xl.study import baseline
from mdr_xl.study.chain_records import tables_of, with_recorded_moves
from mdr_xl.study.changes import Changes
from mdr_xl.study.overrides import in_their_words, masked_changes, with_their_cost
from mdr_xl.study.replanning import optimise_rest, recorded_periods


def best_plan(
    problem: Problem, changes: tuple[Change, ...] = (), progress: Progress = quiet, explained: bool = True
) -> Plan:
    """The plan alone, after any changes to the inputs."""
    pending = Changes(changes)
    known, calibration = calibrate(pending.before_deriving(problem), pending.after_deriving)
    plan = replace(_keeping_overrides(pending.finish(known), progress, explained), _calibration=calibration)
    return replace(plan, warnings=(*plan.warnings, *_stray_stock(plan), *_no_sales(plan)))


def _keeping_overrides(problem: Problem, progress: Progress, explained: bool) -> Plan:
    """Their cost is not known yet."""
    if not problem.overrides:
        return optimise_rest(problem, progress, explained)
    try:
        plan = optimise_rest(with_overrides(problem, recorded_periods(problem)), progress, explained)
    except NoPlanError as error:
        raise in_their_words(error, problem) from None
    return replace(plan, overrides_cost=None)


def solve(problem: Problem, progress: Progress = quiet) -> Plan:
    """The most profitable plan, with the problem's scenarios and management's own plan beside it.

    Raises InputError for bad input and NoPlanError where no plan exists. `progress` is called with short sentences.
    """
    progress("Solving")
    plan = best_plan(problem, progress=progress)
    plan = with_their_cost(plan, problem, lambda freer: best_plan(freer, progress=progress, explained=False))
    plan = baseline.with_actual_costs(baseline.with_baseline(plan), progress)
    scenarios: dict[str, Plan | NoPlanError] = {}
    warnings = list(plan.warnings)
    for name, changes in problem.scenarios.items():
        progress(f"Solving scenario {name}")
        warnings += masked_changes(problem, changes)
        try:
            scenarios[name] = found = best_plan(problem, changes, progress)
            warnings += [f"Scenario {name}: {warning}" for warning in found.warnings if warning not in plan.warnings]
        except MdrError as error:
            scenarios[name] = error if isinstance(error, NoPlanError) else NoPlanError("bad_input", str(error))
            why = str(error) if isinstance(error, InputError) else " ".join(str(error).splitlines()[:3])
            warnings.append(f"Scenario {name} has no plan. {why}")
    plan = replace(plan, conversions=problem.reading.conversions, left_out=problem.reading.left_out)
    return replace(plan, scenarios=scenarios, warnings=tuple(warnings))


def replan(
    problem: Problem, previous: Plan | None = None, *, frozen_periods: int | None = None, **recorded: Any
) -> Plan:
    """Plan the rest of the horizon.

    `sales`, `production` and `inventory` are product by past period. `workforce` has a value per past period, or
    such a list for each crew. `routes` and `shipments` are shaped as in a plan, for past periods.
    `previous` is the plan to compare with and to keep for `frozen_periods`.
    """
    values: dict[str, Any] = {} if frozen_periods is None else {"frozen_periods": frozen_periods}
    problem = with_recorded_moves(problem, recorded.pop("routes", None), recorded.pop("shipments", None))
    for key, table in recorded.items():
        if (name := f"recorded_{key}") not in RECORDS:
            raise InputError(
                f'"{key}" cannot be recorded. Give sales, production, inventory, workforce, routes or shipments.'
            )
        values[name] = padded(name, table, problem)
    if previous:
        if (previous.products, previous.periods) != (problem.products, problem.periods):
            raise InputError("The previous plan must have the same products and periods as the problem.")
        problem = replace(problem, previous=tables_of(previous, problem))
    return solve(problem.with_values(**values))


def _no_sales(plan: Plan) -> list[str]:
    problem = plan._problem
    if plan.sales[:, plan.recorded_periods :].any():
        return []
    if not problem.has("r2") and not problem.get("demand").any():
        return [str(problem.fault("demand", "The plan sells nothing, as there is no demand."))]
    if not problem.has("price", "r2") and (problem.least_fill < 1).any():
        name = "min_fill" if problem.has("min_fill") else "lost_sale_cost"
        text = f"The plan sells nothing: {name} lets demand go, and with no price no sale pays. Give a price."
        return [str(problem.fault(name, text))]
    text = "The plan sells nothing, as no sale covers its cost within the limits. Check prices, costs and min_fill."
    return [str(problem.fault("price", text))]


def _stray_stock(plan: Plan) -> list[str]:
    problem, spread = plan._problem, plan._calibration.stock_spread
    if spread is None:
        return []
    far = np.abs(plan.inventory - problem.get("c8") - problem.get("c9") * plan.sales) > 2 * spread
    names = [problem.product_names[item] for item in np.flatnonzero(far.any(axis=1))]
    text = (
        f"The stock of {listing(names)} strays more than two standard deviations from its target, "
        "where the quadratic inventory cost is far from the real one. Try cost_model = actual."
    )
    return [text] if names else []
