"""Stock as it is paid: holding_cost * stock on hand + backlog_cost * backlog. No backlog without its price.

The two are usually the two signs of net inventory I. Where something else counts or draws on stock on hand H, both may
be above 0: H = I + K for a backlog K. Deliveries S + K[t-1] - K[t] are never negative, as only customers wait.
"""

from dataclasses import replace

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.parts import Each
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import safety_stock

OWED_BESIDE_STOCK = "owed_beside_stock"  # among the values of a past in which customers waited, or of a limit on stock
NO_BACKLOG = "{who} cannot be delivered late in {when}, as it has no backlog_cost"


def add(program: Program) -> None:
    problem = program.problem
    if is_apart := keeps_backlog_apart(problem):
        _add_backlog(program)
    _ban_unpriced_backlog(program)
    if problem.has("holding_cost"):
        program.costs.append(Cost("Holding", "product", above={program.on_hand: problem.get("holding_cost")}))
    if is_apart:
        program.costs.append(Cost("Backlog", "product", linear={"backlog": problem.get("backlog_cost")}))
    elif problem.has("backlog_cost"):
        program.costs.append(Cost("Backlog", "product", below={"inventory": problem.get("backlog_cost")}))


def no_backlog(program: Program) -> Limit:
    """On whichever variable stands for it."""
    return Limit("backlog", "max", 0.0) if "backlog" in program.variables else Limit("inventory", "min", 0.0)


def _ban_unpriced_backlog(program: Program) -> None:
    problem, ban = program.problem, no_backlog(program)
    unpriced = np.where(problem.is_given("backlog_cost"), np.nan, 0.0)
    if problem.has_materials_or_lanes:  # nobody waits for what is not sold, so no price would help
        is_sold = can_be_sold(problem)
        program.limit(replace(ban, bound=np.where(is_sold, np.nan, 0.0)))
        unpriced = np.where(is_sold, unpriced, np.nan)
    program.limit(replace(ban, bound=unpriced, parameter="backlog_cost", wording=NO_BACKLOG))


def can_be_sold(problem: Problem) -> Array:
    has_customers = (problem.get("demand") > 0) | problem.is_given("r2") | (problem.get("opening_inventory") < 0)
    return ever(problem.full(has_customers))


def keeps_backlog_apart(problem: Problem) -> bool:
    if not problem.has("backlog_cost"):
        return False
    may_wait = problem.is_given("backlog_cost")
    if flows.draws(problem) and (flows.is_drawn_on(problem) & may_wait & can_be_sold(problem)).any():
        return True
    if problem.has("shelf_life", "waste_cost", OWED_BESIDE_STOCK) or problem.space is not None:
        return True
    return bool(safety_stock.level(problem).any() or (problem.has("closing_value") and _owed_at_end(problem).any()))


def _owed_at_end(problem: Problem) -> Array:
    return np.maximum(-problem.get("closing_inventory", problem.get("closing_inventory_min")), 0)


def _add_backlog(program: Program) -> None:
    problem, size = program.problem, program.variables["sales"].size
    program.variables["backlog"] = Variable(
        "product", "backlog", size, implied=lambda point: np.maximum(-point["inventory"], 0)
    )
    program.variables["on_hand"] = Variable("product", "stock on hand", size, (Each("inventory"), Each("backlog")))
    parts = (Each("sales"), Each("backlog", lag=True), Each("backlog", -1.0))
    owed = program.in_period(0, np.maximum(-problem.get("opening_inventory"), 0), 0.0)
    program.variables["delivered"] = Variable("product", "deliveries", size, parts, owed)
    for name in ("backlog", "on_hand", "delivered"):
        program.limit(Limit(name, "min", 0.0))
    _limit_last_backlog(program)


def _limit_last_backlog(program: Program) -> None:
    """A closing_inventory_min of 0 or less limits the backlog, and the net inventory needs no floor besides."""
    problem = program.problem
    is_floor = ~problem.is_given("closing_inventory") & (problem.get("closing_inventory_min") <= 0)
    for place, limit in enumerate(program.limits):
        if limit.parameter == "closing_inventory_min":
            program.limits[place] = replace(limit, bound=np.where(is_floor, np.nan, limit.bound))
    by_floor, other = (
        program.in_period(-1, np.where(own, _owed_at_end(problem), np.nan)) for own in (is_floor, ~is_floor)
    )
    wording = "{who} can owe no more than {value} at the end of {when}"
    program.limit(Limit("backlog", "max", by_floor, "closing_inventory_min", -1.0, wording, "unit", derived=True))
    program.limit(Limit("backlog", "max", other, wording=wording))
