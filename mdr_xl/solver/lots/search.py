"""The best plan in whole numbers that the time allows, and a proved gap."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mdr_xl.errors import Fault, NoPlanError
from mdr_xl.model.ways import ways_of
from mdr_xl.solver import diagnosis, patience, threads, wording
from mdr_xl.solver.check import OPTIMAL
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots import workers
from mdr_xl.solver.lots.held import held, idle_setups
from mdr_xl.solver.lots.linear import UNMET, LinearModel
from mdr_xl.solver.lots.many import ManySetups
from mdr_xl.solver.lots.proof import prove
from mdr_xl.solver.lots.relaxation import has_many_setups
from mdr_xl.solver.lots.rounding import rounded_up, whole_bounds, with_sums
from mdr_xl.solver.lots.standing import Aim, Standing
from mdr_xl.solver.progress import Progress

MOST_PROVABLE = 1000  # set-ups
CLOSE_ENOUGH = Aim(1e-4, once_stalled=1e-3)  # for a search among more, unless a gap is typed
FOR_EXPLAINING, MOST_FOR_EXPLAINING = 0.05, 1.0  # of the time; seconds
MOST_NAMED = 12  # places for each limit

Ending = Literal["proved", "close enough", "out of time", "stuck"]


@dataclass(frozen=True, eq=False)
class Search:
    solution: Solution
    gap: float
    ending: Ending


def search(relaxed: Solution, progress: Progress, started: float | None = None) -> Search | None:
    """None if there is no plan. The time limit runs from `started`, on the monotonic clock."""
    form, problem = relaxed.form, relaxed.form.program.problem
    started = started or time.monotonic()
    _require_lot_ceilings(form)
    if np.greater(*whole_bounds(form)).any():
        return None
    seconds, asked = problem.number("time_limit"), max(problem.number("gap"), 1e-9)
    is_provable = "setup" not in form.main or form.upper[form.main["setup"].span].sum() <= MOST_PROVABLE
    aim = Aim(asked, asked) if is_provable or problem.has("gap") else CLOSE_ENOUGH
    end = started + seconds - min(FOR_EXPLAINING * seconds, MOST_FOR_EXPLAINING)
    standing = Standing(relaxed, aim, started, end)
    report = _reporter(progress, standing, started, seconds)
    with threads.only_one():
        if has_many_setups(problem):
            workers.run(ManySetups(relaxed, standing, is_provable).search, standing, report)
        else:
            workers.run(lambda _: _among_few(relaxed, standing), standing, report)
        is_late = standing.seconds_left <= standing.solve_seconds + workers.GLANCE
        with patience.by(standing.seconds_to_solve):
            best = _finished(relaxed, standing)
    if best:
        gap = standing.gap_of(best.verdict.objective)
        return Search(best, gap, _ending(gap, asked, aim, is_late))
    if standing.has_no_plan:
        return None
    raise _not_found(standing, seconds if is_late else None)


def _not_found(standing: Standing, seconds: float | None) -> NoPlanError:
    """With the limits that the nearest plan broke: it may be that no plan fits."""
    if seconds:
        text = f"The search found no plan within time_limit, {seconds:g} seconds. Raise time_limit."
    else:
        text = "The search found no plan in whole numbers. Look for a figure far larger or smaller than its neighbours."
    if broken := tuple(_broken_by_best(standing)):
        text += " Or ease what its nearest plan could not keep:"
    return NoPlanError("failed", text, broken)


def _broken_by_best(standing: Standing) -> Iterator[Fault]:
    if not standing.best or standing.best.fits:
        return
    form, program = standing.form, standing.form.program
    point = form.point(with_sums(form, standing.best.x.copy()))
    for limit in (each for each in program.limits if each.parameter):
        yield from wording.faults_at(program, limit, wording.excess(program, limit, point, UNMET), MOST_NAMED)


def _among_few(relaxed: Solution, standing: Standing) -> None:
    form = relaxed.form
    standing.solve_amounts(rounded_up(form, relaxed.answer.x), patient=True)
    prove(LinearModel(form, relaxed.answer.x), standing)


def _ending(gap: float, asked: float, aim: Aim, is_late: bool) -> Ending:
    if gap <= max(asked, OPTIMAL):
        return "proved"
    if gap <= (aim.gap if is_late else aim.once_stalled):
        return "close enough"
    return "out of time" if is_late else "stuck"


def _finished(relaxed: Solution, standing: Standing) -> Solution | None:
    """The best plan that passes the check."""
    form, best, checked = standing.form, standing.best, standing.checked
    is_checked = best and checked and (best.x == checked.answer.x)[form.whole].all()
    if best and best.fits and not is_checked:
        standing.solve_amounts(best.x, patient=True)
    if not standing.checked and not standing.has_no_plan:
        everywhere = rounded_up(form, np.maximum(relaxed.answer.x, 1e-6))
        standing.solve_amounts(everywhere)
    return standing.checked and _without_idle_setups(standing.checked)


def _without_idle_setups(found: Solution) -> Solution:
    """One that makes nothing may still take hours. `held` drops it only if no amount changes, so this solves again."""
    form, x = found.form, found.answer.x.copy()
    if "setup" not in form.main or not len(idle := idle_setups(form, x)):
        return found
    x[idle] = 0
    leaner, no_worse = held(form, x, patient=False), found.verdict.objective + 1e-9 * found.verdict.yardstick
    return leaner if leaner and leaner.verdict.objective <= no_worse else found


def _require_lot_ceilings(form: Form) -> None:
    if not (setup := form.main.get("setup")):
        return
    problem, open_ended = form.program.problem, (setup.of(form.upper) > 0) & np.isinf(form.bounds["beyond_lot"][1])
    if not open_ended.any():
        return
    text = "No plan could be proved: a set-up needs a ceiling on what is made. Give production_max or sales_max."
    fault = ways_of(problem).inputs.fault("production_max", text, open_ended)
    raise diagnosis.infeasibility(problem, whole=True) or NoPlanError("failed", str(fault))


def _reporter(progress: Progress, standing: Standing, started: float, seconds: float) -> Callable[[], None]:
    shown = 0

    def report() -> None:
        nonlocal shown
        if (elapsed := int(time.monotonic() - started)) > shown:
            shown, gap = elapsed, standing.likely_gap
            state = f"within {gap:.2%} of the best" if gap < 10 else "no plan yet"
            progress(f"Searching whole numbers: {state}, {elapsed} of {seconds:g} seconds")

    return report
