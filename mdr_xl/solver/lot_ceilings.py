"""A ceiling on lots where the inputs give none, or a vast one: a search cannot tell a lot of 1 in 1e13 from no lot.

Pay a bonus b on each such sale S, and drop the set-ups. No plan earns more than that problem's optimum R, so
profit + b*S <= R, and a plan that is as good as a known one sells at most (R - known) / b.
"""

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.program import Cost
from mdr_xl.model.terms import formulate, revenue, setups
from mdr_xl.solver import continuous
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.rescaling import relaxed_optimum

VAST = 1e4  # typical sizes
BONUSES = (1e-1, 1e-2, 1e-3, 1e-4)  # of the price; one that makes the sale pay proves nothing


def with_near_ceilings(problem: Problem) -> Problem:
    """The problem with a sales_max that no best plan reaches, for flat prices whose lots need one."""
    if problem.quadratic or not problem.has("setup_cost", "min_lot"):
        return problem
    curve = revenue.curves(problem)
    flat = problem.full((curve.r3 == 0) & (curve.r2 > 0) & ~curve.linked)
    program = formulate(problem)
    lowest, highest = program.bounds("sales")
    if not (flat := flat & (lowest < highest)).any():
        return problem
    try:
        loose = relaxed_optimum(problem.with_values(setup_cost=None, min_lot=None))
        sizes, active = loose.form.main["sales"].size, setups.needs_setup(program)
        vast_lots = (active & (setups.largest_lot(program) > VAST * sizes)).any(axis=1, keepdims=True)
        if not (open_ended := flat & vast_lots & (highest > VAST * sizes)).any():
            return problem
        known = _profit_in_lots(problem, loose, active)
    except NoPlanError:
        return problem
    for share in BONUSES:
        bonus = np.where(open_ended, share * curve.r2, 0.0)
        most = (_profit_with_bonus(loose, bonus) - known) / np.where(open_ended, bonus, np.nan)
        if (most < highest / 2).any():
            return problem.with_values(sales_max=np.fmin(problem.given("sales_max"), 2 * most + sizes))
    return problem


def _profit(solution: Solution) -> float:
    return -solution.verdict.objective * solution.form.money


def _profit_in_lots(problem: Problem, loose: Solution, active: Array) -> float:
    """What some plan earns: the one that sets up wherever the loose plan makes anything."""
    made = loose.form.main["production"].of(loose.answer.x) > 0
    in_lots = problem.with_values(
        setup_cost=None,
        min_lot=None,
        production_min=np.fmax(problem.given("production_min"), np.where(made, problem.get("min_lot"), 0.0)),
        production_max=np.where(active & ~made, 0.0, problem.given("production_max")),
    )
    return _profit(relaxed_optimum(in_lots)) - float(np.sum(problem.get("setup_cost") * made))


def _profit_with_bonus(loose: Solution, bonus: Array) -> float:
    program = formulate(loose.form.program.problem, loose.form.main["sales"].size)
    program.costs.append(Cost("Bonus", "product", linear={"sales": -bonus}))
    best = continuous.solve(Form(program))
    return _profit(best) if best else np.inf
