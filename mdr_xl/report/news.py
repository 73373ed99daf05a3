"""What a Solve has changed in the plan that the workbook held."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, listing
from mdr_xl.model.overrides import LABELS
from mdr_xl.model.plan import Plan
from mdr_xl.report.phrases import Money

MOST_AMOUNTS, NOISE = 3, 1e-6
NOT_AMOUNTS = ("Profit", "Management's profit", "Gain over management", "Gap")


def profit_change(plan: Plan) -> float | None:
    """None where there was no plan for the same periods."""
    before = plan._problem.last.amounts.get("Profit")
    if before is None:
        return None
    return 0.0 if abs(plan.profit - before) <= _least_amount(plan) else plan.profit - before


def _least_amount(plan: Plan) -> float:
    return NOISE * sum(map(abs, plan.breakdown.values()))


def news(plan: Plan) -> list[str]:
    """Nothing, after the first Solve."""
    last = plan._problem.last
    if not last.tables and not last.amounts:
        return []
    moves = list(_moves(plan))
    if not last.amounts:
        return ["The periods are not those of the last plan, so only the ones in both are compared.", *moves]
    return [_profit_sentence(plan), *(moves or ["Sales, prices, production, stock and people are as they were."])]


def _profit_sentence(plan: Plan) -> str:
    before, money, change = plan._problem.last.amounts, Money(plan._problem.currency), profit_change(plan)
    names = dict.fromkeys([*plan.breakdown, *(name for name in before if name not in NOT_AMOUNTS)])
    changes = {name: plan.breakdown.get(name, 0.0) - before.get(name, 0.0) for name in names}
    moved = sorted(
        (name for name in names if abs(changes[name]) > _least_amount(plan)), key=lambda name: -abs(changes[name])
    )
    lines = listing([f"{name.lower()} {money.change(changes[name])}" for name in moved], MOST_AMOUNTS)
    start = "Profit is unchanged"
    if change:
        start = f"Profit is {money.text(abs(change))} {'higher' if change > 0 else 'lower'}"
    return f"{start}: {lines}." if lines else f"{start}."


def _moves(plan: Plan) -> Iterator[str]:
    problem, before = plan._problem, plan._problem.last.tables
    if "sales" in before and (is_new := np.isnan(before["sales"]).all(axis=1)).any() and not is_new.all():
        yield f"New in the plan: {listing([problem.product_names[item] for item in np.flatnonzero(is_new)])}."
    if problem.last.gone:
        yield f"No longer in the plan: {listing(problem.last.gone)}."
    for name in ("production", "sales", "price", "inventory", "workforce"):
        if name in before and (now := getattr(plan, name)) is not None:
            yield from _largest_move(plan, name, before[name], np.atleast_2d(now))


def _largest_move(plan: Plan, name: str, before: Array, now: Array) -> Iterator[str]:
    problem, size = plan._problem, np.abs(now).max(axis=1, keepdims=True)
    moves = np.nan_to_num(np.abs(now - before))
    moves[moves <= NOISE * size] = 0
    if not (count := int(np.count_nonzero(moves))):
        return
    item, period = divmod(int(moves.argmax()), moves.shape[1])
    whose = "" if name == "workforce" else f" of {problem.product_names[item]}"
    then = np.broadcast_to(before, now.shape)[item, period]
    change = f"goes from {amount(then, 4)} to {amount(now[item, period], 4)}"
    label = "Net stock" if name == "inventory" else LABELS[name]
    among = f", the largest of {count:,} moves" if count > 1 else ""
    yield f"{label}{whose} in {problem.period_names[period]} {change}{among}."
