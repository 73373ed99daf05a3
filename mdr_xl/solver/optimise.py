"""From a problem whose coefficients are all known to its best plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model.labels import listing
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import formulate, revenue
from mdr_xl.solver import diagnosis, starts, wording
from mdr_xl.solver.explain import explain
from mdr_xl.solver.lot_ceilings import with_near_ceilings
from mdr_xl.solver.margins import without_lot_ceilings
from mdr_xl.solver.pricing import priced, tidy
from mdr_xl.solver.rescaling import relaxed_optimum
from mdr_xl.solver.ties import leanest
from mdr_xl.solver.whole_steps import with_whole_steps

Progress = Callable[[str], None]


def quiet(_: str) -> None:
    """The progress callback that shows nothing."""


def optimise(
    problem: Problem, progress: Progress = quiet, explained: bool = True, back_ends: Sequence[str] = ()
) -> Plan:
    try:
        return _best_plan(problem, progress, explained, back_ends)
    except NoPlanError as error:
        error._warnings = problem.warnings
        if error.status != "infeasible" or not problem.has(*revenue.SEEN.values()):
            raise
    return _best_plan(_without_seen_prices(problem), progress, explained, back_ends)


def _without_seen_prices(problem: Problem) -> Problem:
    """Drop the price limits that came from history, for the products that need it."""
    program, names = formulate(problem), revenue.SEEN.values()
    eased = diagnosis.ease(program, lambda limit: limit.parameter in names)
    freed = np.full(len(problem.products), eased.point is None)
    for limit in program.limits:
        if limit.parameter in names and eased.point:
            freed |= wording.excess(program, limit, eased.point, 1e-10).any(axis=1)
    listed = listing([problem.product_names[item] for item in np.flatnonzero(freed)])
    warning = (
        f"No plan fits within the prices seen in the history, so that limit is lifted for {listed}. Check those prices."
    )
    return problem.with_values(
        **{name: np.where(freed[:, None], np.nan, problem.given(name)) for name in names}
    ).warned(warning)


def _best_plan(problem: Problem, progress: Progress, explained: bool, back_ends: Sequence[str]) -> Plan:
    solution = relaxed_optimum(with_near_ceilings(problem), back_ends)
    status, gap, searched = "optimal", solution.verdict.gap, bool(solution.form.whole.any())
    timed_out = False
    if searched:
        from mdr_xl.solver.whole_numbers import search

        if not (found := search(solution, progress)):
            raise diagnosis.infeasibility(problem, whole=True) or NoPlanError(
                "infeasible", "No plan fits in whole numbers."
            )
        solution, gap, status = found.solution, found.gap, "optimal" if found.proved else "feasible"
        timed_out = found.timed_out
    solution = leanest(solution)
    form, program = solution.form, solution.form.program
    point = tidy(program, form.point(solution.answer.x), form.bounds)
    plan = replace(
        priced(program, program.settle(point), status, 0.0 if gap < 1e-9 else float(f"{gap:.4g}")), _problem=problem
    )
    plan = replace(plan, warnings=(*problem.warnings, *_cautions(plan, timed_out)), _method=solution.answer.method)
    if not explained and not searched:
        plan = replace(plan, _start=starts.left_by(form, solution.answer, solution.verdict.reduced))
    if explained:
        plan = explain(plan, without_lot_ceilings(solution), point, searched)
    if explained and searched and problem.constraints:
        plan = with_whole_steps(plan, lambda eased: optimise(eased, explained=False))
    return plan


def _cautions(plan: Plan, timed_out: bool) -> list[str]:
    problem, found = plan._problem, []
    if plan.status == "feasible":
        advice = "Raise time_limit to search on." if timed_out else "Its figures differ too much in size to prove more."
        found.append(f"The search stopped with this plan within {plan.gap:.3%} of the best. {advice}")
    if problem.option("limits") == "off":
        tables = {"sales": plan.sales, "production": plan.production, "price": plan.price}
        for name, values in (tables | ({} if plan.workforce is None else {"workforce": plan.workforce[None]})).items():
            if (values < 0).any():
                place = problem.about(f"{name}_min", *np.argwhere(values < 0)[0])
                found.append(
                    f"With limits off, the plan has negative {name} ({place}). Set limits to on for a plan that can be "
                    "carried out."
                )
    return found
