"""From a problem whose coefficients are all known to its best plan."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.solver import diagnosis, starts
from mdr_xl.solver.explain import explain
from mdr_xl.solver.giving_way import ever_easier
from mdr_xl.solver.lots.ceilings import with_near_ceilings
from mdr_xl.solver.lots.held import without_lot_ceilings
from mdr_xl.solver.lots.relaxation import relaxation
from mdr_xl.solver.lots.steps import with_whole_steps
from mdr_xl.solver.pricing import priced, tidy
from mdr_xl.solver.progress import Progress, quiet
from mdr_xl.solver.ties import leanest

ADVICE = {
    "proved": "",
    "close enough": "That is as close as matters in so large a plan. To search on, give a smaller gap.",
    "out of time": "Raise time_limit to search on.",
    "stuck": "Its figures differ too much in size to prove more.",
}


def optimise(
    problem: Problem, progress: Progress = quiet, explained: bool = True, back_ends: Sequence[str] = ()
) -> Plan:
    for attempt in ever_easier(problem):
        try:
            return _best_plan(attempt, progress, explained, back_ends)
        except NoPlanError as error:
            error._warnings, failure = problem.warnings, error
            if error.status != "infeasible":
                break
    raise failure


def _best_plan(problem: Problem, progress: Progress, explained: bool, back_ends: Sequence[str]) -> Plan:
    started = time.monotonic()
    solution = relaxation(with_near_ceilings(problem), back_ends)
    status, gap, advice = "optimal", solution.verdict.gap, ""
    if searched := bool(solution.form.whole.any()):
        from mdr_xl.solver.lots.search import search

        if not (found := search(solution, progress, started)):
            diagnosed = diagnosis.infeasibility(problem, whole=True)
            raise diagnosed or NoPlanError("infeasible", "No plan fits in whole numbers.")
        solution, gap, advice = found.solution, found.gap, ADVICE[found.ending]
        status = "optimal" if found.ending == "proved" else "feasible"
    solution = leanest(solution)
    form, program = solution.form, solution.form.program
    point = tidy(program, form.point(solution.answer.x), form.bounds)
    shown_gap = 0.0 if gap < 1e-9 else float(f"{gap:.4g}")
    plan = priced(program, program.settle(point), status, shown_gap)
    warnings = (*problem.warnings, *_cautions(problem, plan, advice))
    plan = replace(plan, warnings=warnings, _problem=problem, _method=solution.answer.method)
    if not explained and not searched:
        return replace(plan, _start=starts.left_by(form, solution.answer, solution.verdict.reduced))
    if not explained:
        return plan
    plan = explain(plan, without_lot_ceilings(solution), point, searched)
    if searched and problem.constraints:
        return with_whole_steps(plan, lambda eased: optimise(eased, explained=False))
    return plan


def _cautions(problem: Problem, plan: Plan, advice: str) -> Iterator[str]:
    if plan.status == "feasible":
        yield f"The search stopped with this plan within {plan.gap:.3%} of the best. {advice}"
    if problem.option("limits") != "off":
        return
    tables = {"sales": plan.sales, "production": plan.production, "price": plan.price}
    if plan.workforce is not None:
        tables["workforce"] = plan.workforce[None]
    for name, values in tables.items():
        if (values < 0).any():
            place = problem.about(f"{name}_min", *np.argwhere(values < 0)[0])
            yield (
                f"With limits off, the plan has negative {name} ({place}). Set limits to on for a plan that can be "
                "carried out."
            )
