"""The best plan beside the two that planners learn: level, with steady crews, and chase, which follows demand."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mdr_xl.errors import NoPlanError, first_few
from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan, plain
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import formulate, safety_stock
from mdr_xl.model.terms.strategy import KEEPS_SIZE, NO_SUPPLY, STOCK_CEILING
from mdr_xl.model.ways import marked, uses_of
from mdr_xl.solver.progress import Progress, quiet
from mdr_xl.study.replanning import decisions_of, optimise_rest
from mdr_xl.study.run import best_plan

MOST_ROUNDS, MOST_CLASHES, NOISE = 8, 4, 1e-7


@dataclass(frozen=True, eq=False)
class Comparison:
    best: Plan
    level: Plan | NoPlanError
    chase: Plan | NoPlanError
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return plain(self)


def compare(problem: Problem, progress: Progress = quiet) -> Comparison:
    """The best plan, the best in which no crew changes size after the first period, and the best with no backlog and
    no stock built ahead. A strategy that fits no limits has its NoPlanError in place of a plan."""
    progress("Solving")
    best = best_plan(problem, progress=progress)
    others: dict[str, Plan | NoPlanError] = {}
    warnings = list(best.warnings)
    strategies: dict[str, Callable[[Plan, Progress], Plan]] = {"level": _level, "chase": _chase}
    for name, strategy in strategies.items():
        progress(f"Solving the {name} plan")
        try:
            others[name] = found = replace(strategy(best, progress), _calibration=best._calibration)
            warnings += [f"The {name} plan: {each}" for each in found.warnings if each not in best.warnings]
        except NoPlanError as error:
            others[name] = error
            why = " ".join([error.reason, *map(str, first_few(error.clashes, MOST_CLASHES))])
            warnings.append(f"There is no {name} plan. {why}")
    return Comparison(best, others["level"], others["chase"], tuple(warnings))


def _level(best: Plan, progress: Progress) -> Plan:
    is_later = np.arange(len(best.periods)) > best.recorded_periods
    steady = best._problem.with_values(**{KEEPS_SIZE: np.where(is_later, 0.0, np.nan)})
    return optimise_rest(steady, progress, explained=True)


def _chase(best: Plan, progress: Progress) -> Plan:
    """Stock above its floor is allowed only where it is left from what was given, and nothing new comes in.

    The first solve allows the most that could be left. Where demand must be served, that settles it. Where sales or
    components are chosen, so is the period in which the given stock runs out, and that is moved while profit rises.
    """
    problem = replace(best._problem, options={**best._problem.options, "limits": "on"})
    floor = _floors(problem)
    most_left = _left_over(best, floor, formulate(problem).bounds("sales")[0].clip(0))
    plan = optimise_rest(problem.with_values(**{STOCK_CEILING: _unless_endless(most_left)}), progress, explained=True)
    noise = NOISE * np.maximum(plan.on_hand, plan.sales).max(axis=1, keepdims=True)
    is_coming = np.arange(len(plan.periods)) >= plan.recorded_periods
    if not (is_coming & (plan.on_hand > floor + noise) & (_new_supply(plan) > noise)).any():
        return plan

    def solved(runs_down: Array) -> Plan:
        values = {
            STOCK_CEILING: _unless_endless(np.where(runs_down, most_left, floor)),
            NO_SUPPLY: np.where(runs_down, 0.0, np.nan),
        }
        return optimise_rest(problem.with_values(**values), progress, explained=True)

    used = plan.sales + plan.waste + flows.drawn(problem, decisions_of(plan))
    runs_down = _left_over(best, floor, used) > floor + noise
    plan = solved(runs_down)
    for _ in range(MOST_ROUNDS):
        keeps_both = (most_left > floor + noise) & (plan.on_hand <= floor + noise) & (_new_supply(plan) <= noise)
        runs_down = runs_down ^ keeps_both
        if not keeps_both.any() or (moved := solved(runs_down)).profit <= plan.profit + NOISE * abs(plan.profit):
            break
        plan = moved
    return plan


def _unless_endless(ceiling: Array) -> Array:
    return np.where(np.isfinite(ceiling), ceiling, np.nan)


def _floors(problem: Problem) -> Array:
    """The least stock that the inputs ask for. A by-product comes unasked, and may pile up."""
    floor = problem.full(problem.get("inventory_min").clip(0))
    if not problem.quadratic:
        floor = np.maximum(floor, safety_stock.level(problem))
    closing = problem.get("closing_inventory", problem.get("closing_inventory_min"))
    floor = np.maximum(floor, (np.arange(len(problem.periods)) == len(problem.periods) - 1) * closing)
    return np.where(marked(problem, uses_of(problem).by_products.component)[:, None], np.inf, floor)


def _left_over(best: Plan, floor: Array, used: Array) -> Array:
    """The stock of a plan that gets only what keeps it at its floor."""
    problem, done = best._problem, best.recorded_periods
    begun = {name: values * (np.arange(len(best.periods)) < done) for name, values in decisions_of(best).items()}
    given = flows.arrived(problem, begun)
    stock = best.inventory[:, done - 1] if done else problem.full(problem.get("opening_inventory"))[:, 0]
    found = np.array(floor)
    for period in range(done, len(best.periods)):
        stock = found[:, period] = np.maximum(floor[:, period], stock + given[:, period] - used[:, period])
    return found


def _new_supply(plan: Plan) -> Array:
    """What the coming periods' decisions bring in."""
    is_coming = np.arange(len(plan.periods)) >= plan.recorded_periods
    decided = {name: values * is_coming for name, values in decisions_of(plan).items()}
    return flows.arrived(plan._problem, decided) - plan._problem.get("receipts")
