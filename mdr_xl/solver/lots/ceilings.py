"""A ceiling on lots where the inputs give none, or a vast one: a search cannot tell a lot of 1 in 1e13 from no lot.

Pay a bonus b on each such sale, or unit made, X, and drop the set-ups. No plan earns more than that problem's optimum
R, so profit + b*X <= R, and a plan that is as good as a known one has X <= (R - known) / b.
"""

from contextlib import suppress

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Program
from mdr_xl.model.terms import formulate, own_limits, revenue, setups
from mdr_xl.model.terms.largest_lot import PROVED_CEILING, largest_lot, made_for_itself
from mdr_xl.model.ways import ways_of, without
from mdr_xl.solver import continuous
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.relaxation import relaxation
from mdr_xl.solver.progress import quiet
from mdr_xl.solver.rescaling import relaxed_optimum

VAST = 1e4  # typical sizes
ORDINARY = 30  # times all that the plan with no set-ups makes
BONUSES = (1e-1, 1e-2, 1e-3, 1e-4)  # of a unit's worth; one that makes the unit pay proves nothing


def with_near_ceilings(problem: Problem) -> Problem:
    """The problem with a ceiling on sales or on lots that no best plan reaches, where its lots need one."""
    if problem.quadratic or not (active := setups.needs_setup(problem)).any():
        return problem
    curve, program, items = revenue.curves(problem), formulate(problem), ways_of(problem).item
    lowest, highest = program.bounds("sales")
    flat = (curve.r3 == 0) & (curve.r2 > 0) & ~curve.linked & (lowest < highest) & (not problem.is_chain)
    for_itself = made_for_itself(problem)
    if not flat.any() and not for_itself.any():
        return problem
    try:
        loose = relaxed_optimum(without(problem, *setups.OF_LOTS))
        lot_sizes = loose.form.main[program.started].size
        vast_lots = (active & (largest_lot(program) > VAST * lot_sizes)).any(axis=1, keepdims=True)
        open_lots = for_itself & vast_lots & active
        open_sales = flat & (highest > VAST * loose.form.main["sales"].size)
        open_sales = open_sales & vast_lots if open_sales.any() else open_sales
        if not open_sales.any() and not open_lots.any():
            return problem
        known = _some_profit(problem, loose, active)
    except NoPlanError:
        return problem
    if (most := _ceiling(program, loose, known, "sales", open_sales * curve.r2)) is not None:
        problem = problem.with_values(sales_max=np.fmin(problem.given("sales_max"), most))
    usual_worth = loose.form.money * loose.form.shares[items, None] / lot_sizes
    largest = _ceiling(program, loose, known, program.started, open_lots * usual_worth)
    return problem.with_values(**{PROVED_CEILING: largest})


def _ceiling(program: Program, loose: Solution, known: float, name: str, worth: Array) -> Array | None:
    """On one variable, wherever a unit's `worth` is above 0. None if no bonus gives a better one than it has."""
    for share in BONUSES if worth.any() else ():
        bonus = share * worth
        most = (_profit_with_bonus(loose, name, bonus) - known) / np.where(bonus > 0, bonus, np.nan)
        if (most < program.bounds(name)[1] / 2).any():
            return 2 * most + loose.form.main[name].size
    return None


def _counts_setups(problem: Problem) -> bool:
    return bool(own_limits.counted(problem, "setups").any())


def _some_profit(problem: Problem, loose: Solution, active: Array) -> float:
    """What some plan earns. If the obvious one does not fit, the first that a search among ordinary lots finds."""
    from mdr_xl.solver.lots.search import search

    with suppress(NoPlanError):
        if not _counts_setups(problem) and not problem.is_chain and problem.setup_time is None:
            return _profit_in_lots(problem, loose, active)
    started, inputs = loose.form.program.started, ways_of(problem).inputs
    made = loose.form.point(loose.answer.x)[started].sum(axis=1, keepdims=True)
    least = inputs.get("min_lot") + inputs.get("lot_multiple")
    ordinary = ORDINARY * np.maximum(np.maximum(made, loose.form.main[started].size), least)
    quick = problem.with_values(gap=0.5, time_limit=problem.number("time_limit") / 4, **{PROVED_CEILING: ordinary})
    if not (found := search(relaxation(quick), quiet)):
        raise NoPlanError("failed", "No plan has lots of an ordinary size.")
    return found.solution.profit


def _profit_in_lots(problem: Problem, loose: Solution, active: Array) -> float:
    """Of the plan that sets up wherever the loose plan makes anything."""
    made = loose.form.main["production"].of(loose.answer.x) > 0
    in_lots = problem.with_values(
        setup_cost=None,
        min_lot=None,
        production_min=np.fmax(problem.given("production_min"), np.where(made, problem.get("min_lot"), 0.0)),
        production_max=np.where(active & ~made, 0.0, problem.given("production_max")),
    )
    return relaxed_optimum(in_lots).profit - float(np.sum(problem.get("setup_cost") * made))


def _profit_with_bonus(loose: Solution, name: str, bonus: Array) -> float:
    program = formulate(loose.form.program.problem, loose.form.main["sales"].size)
    program.costs.append(Cost("Bonus", program.variables[name].axis, linear={name: -bonus}))
    best = continuous.solve(Form(program))
    return best.profit if best else np.inf
