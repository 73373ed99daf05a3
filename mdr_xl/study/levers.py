"""The few changes worth most. Marginal values choose them, and where that is quick the plan is solved with each."""

from dataclasses import replace

from mdr_xl.errors import MdrError
from mdr_xl.model.entries import Change
from mdr_xl.model.grids import pick
from mdr_xl.model.parameters import EVERY_PARAMETER, Level
from mdr_xl.model.plan import LEVER_STEP, Lever, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.solver.progress import quiet
from mdr_xl.study.changes import Changes
from mdr_xl.study.effort import is_quick
from mdr_xl.study.replanning import optimise_rest

MOST_SHOWN, MOST_TRIED = 4, 6
NOISE = 1e-7  # of the turnover


def worth_most(plan: Plan) -> list[Lever]:
    candidates = _candidates(plan)
    if is_quick(plan):
        candidates = [_tried(plan, each) for each in candidates[:MOST_TRIED]]
    least = NOISE * sum(map(abs, plan.breakdown.values()))
    return sorted((each for each in candidates if each.gain > least), key=lambda each: -each.gain)[:MOST_SHOWN]


def _candidates(plan: Plan) -> list[Lever]:
    """More demand helps nearly every product, and would crowd out what the plant can do. It comes once."""
    overridden = {each.cell for each in plan.overrides}
    ranked = sorted((each for each in plan._levers if each.cell not in overridden), key=lambda each: -each.gain)
    of_demand = [each for each in ranked if each.parameter == "demand"]
    kept = of_demand[:1] if plan.price.any() else []
    return [each for each in ranked if each.parameter != "demand" or each in kept]


def _tried(plan: Plan, lever: Lever) -> Lever:
    changes = Changes(_changes(plan._problem, lever))
    try:
        eased = optimise_rest(changes.finish(changes.before_deriving(plan._problem)), quiet, explained=False)
    except MdrError:  # the step runs into another limit
        return lever
    return replace(lever, gain=eased.profit - plan.profit, is_solved=True)


def _changes(problem: Problem, lever: Lever) -> list[Change]:
    name = "hours_per_worker" if lever.parameter == "overtime_cost" else lever.parameter
    sign = 1.0 if lever.direction == "raise" else -1.0
    periods = lever.periods if Level.PERIOD in EVERY_PARAMETER[name].level else (None,)
    if lever.by_one:
        return [Change(name, "add", sign, lever.row, period) for period in periods]
    values, row = problem.given(name), lever.row or 0
    is_negative = (values < 0).all() or (row < len(values) and pick(values, row, periods[0] or 0) < 0)
    factor = 1 + sign * (-LEVER_STEP if is_negative else LEVER_STEP)  # a negative figure rises as it is scaled down
    return [Change(name, "scale", factor, lever.row, period) for period in periods]
