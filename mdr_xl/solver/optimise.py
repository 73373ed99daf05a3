"""From a problem whose coefficients are all known to its best plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model.labels import listing
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Program
from mdr_xl.model.terms import formulate, revenue
from mdr_xl.solver import continuous, diagnosis, wording
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.explain import explain
from mdr_xl.solver.form import Form
from mdr_xl.solver.margins import without_lot_ceilings
from mdr_xl.solver.pricing import priced, tidy
from mdr_xl.solver.ties import leanest

Progress = Callable[[str], None]


def quiet(_: str) -> None:
    """The progress callback that shows nothing."""


def optimise(
    problem: Problem, progress: Progress = quiet, explained: bool = True, back_ends: Sequence[str] = ()
) -> Plan:
    try:
        return _best_plan(problem, progress, explained, back_ends)
    except NoPlanError as error:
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


def best_continuous(program: Program, back_ends: Sequence[str] = ()) -> Solution:
    """The optimum with fractions allowed, or the error that says why there is none."""
    form = Form(program)

    @cache
    def refuse_if_hopeless() -> None:
        if error := diagnosis.infeasibility(program.problem, whole=False) or diagnosis.unboundedness(form):
            raise error

    if solution := continuous.solve(form, back_ends, refuse_if_hopeless):
        return solution
    refuse_if_hopeless()
    if form.whole.any() and (error := diagnosis.infeasibility(program.problem, whole=True)):
        raise error
    raise NoPlanError(
        "failed",
        "The solvers failed to prove any plan the best. Look for a figure far larger or smaller than its neighbours, "
        "and leave a limit blank rather than huge.",
    )


def _rescaled(problem: Problem, factor: float) -> Program:
    return formulate(problem, formulate(problem).variables["sales"].size * factor)


def _relaxed(problem: Problem, back_ends: Sequence[str]) -> Solution:
    """Typical sizes are guessed from the inputs. Where the guess is far out, solve again with a better one."""
    try:
        return _resized(best_continuous(formulate(problem), back_ends), back_ends)
    except NoPlanError as error:
        for factor in (1e4, 1e-4, 1e8) if error.status == "failed" else ():
            retried = continuous.solve(Form(_rescaled(problem, factor)), back_ends)
            # The check is only as sharp as the scale, so an answer counts once it has been found at its own size.
            if retried and 1e-2 < _found_sizes(retried := _resized(retried, back_ends)).max() < 1e4:
                return retried
        raise


def _found_sizes(solution: Solution) -> Array:
    """Each product's largest quantity, in typical sizes."""
    flows = [block for block in solution.form.columns if block.name in ("sales", "production", "inventory")]
    return np.max([np.abs(block.of(solution.answer.x)).max(axis=1, keepdims=True) for block in flows], axis=0)


def _resized(solution: Solution, back_ends: Sequence[str]) -> Solution:
    for _ in range(3):
        form, found = solution.form, _found_sizes(solution)
        astray = (found > 1e4) | ((found < 1e-3) & ((found > 1e-12) | (found.max() < 1e-3)))
        if not astray.any():
            break
        sizes = form.main["sales"].size * np.where(astray, np.maximum(found, 1e-4), 1)
        better = continuous.solve(Form(formulate(form.program.problem, sizes)), back_ends)
        if not better or (found.max() < 1e-12 and not _found_sizes(better).any()):
            break
        solution = better
    return solution


def _best_plan(problem: Problem, progress: Progress, explained: bool, back_ends: Sequence[str]) -> Plan:
    solution = _relaxed(problem, back_ends)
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
    if "setup" in point:
        point["setup"] = point["setup"] * (point["production"] > 0)
    plan = priced(program, point, status, 0.0 if gap < 1e-9 else float(f"{gap:.4g}"))
    plan = replace(plan, warnings=(*problem.warnings, *_cautions(plan, timed_out)), _method=solution.answer.method)
    if explained:
        explanation, capacity_value = explain(without_lot_ceilings(solution), point, searched)
        plan = replace(plan, explanation=explanation, capacity_value=capacity_value)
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
