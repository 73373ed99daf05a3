"""One Solve: the plan, and every study that the problem asks for."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.fit import calibrate
from mdr_xl.model.labels import listing
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Change, Problem
from mdr_xl.solver.optimise import Progress, quiet
from mdr_xl.study import baseline, replan
from mdr_xl.study.changes import Changes


def best_plan(problem: Problem, changes: tuple[Change, ...] = (), progress: Progress = quiet, explained: bool = True) -> Plan:
    """The plan alone, after any changes to the inputs."""
    pending = Changes(changes)
    known, calibration = calibrate(pending.before_deriving(problem), pending.after_deriving)
    plan = replace(replan.optimise_rest(pending.finish(known), progress, explained), _calibration=calibration)
    return replace(plan, warnings=(*plan.warnings, *_stray_stock(plan)))


def solve(problem: Problem, progress: Progress = quiet) -> Plan:
    """The most profitable plan, with the problem's scenarios and management's own plan beside it.

    Raises InputError for bad input and NoPlanError where no plan exists. `progress` is called with short sentences.
    """
    progress("Solving")
    plan = best_plan(problem, progress=progress)
    plan = baseline.with_actual_costs(baseline.with_baseline(plan), progress)
    scenarios: dict[str, Plan | NoPlanError] = {}
    warnings = list(plan.warnings)
    for name, changes in problem.scenarios.items():
        progress(f"Solving scenario {name}")
        try:
            scenarios[name] = found = best_plan(problem, changes, progress)
            warnings += [f"Scenario {name}: {warning}" for warning in found.warnings if warning not in plan.warnings]
        except MdrError as error:
            scenarios[name] = error if isinstance(error, NoPlanError) else NoPlanError("bad_input", str(error))
            why = str(error) if isinstance(error, InputError) else " ".join(str(error).splitlines()[:3])
            warnings.append(f"Scenario {name} has no plan. {why}")
    return replace(plan, scenarios=scenarios, warnings=tuple(warnings))


def _stray_stock(plan: Plan) -> list[str]:
    problem, spread = plan._problem, plan._calibration.stock_spread
    if spread is None:
        return []
    far = np.abs(plan.inventory - problem.get("c8") - problem.get("c9") * plan.sales) > 2 * spread
    names = [problem.product_names[item] for item in np.flatnonzero(far.any(axis=1))]
    advice = "where the quadratic inventory cost is far from the real one. Try cost_model = actual."
    return [f"The stock of {listing(names)} strays more than two standard deviations from its target, {advice}"] * bool(names)
