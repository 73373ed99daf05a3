"""What keeping to a manager's overrides costs: the profit of the best plan without them, less this one's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, MdrError, NoPlanError, Remedy
from mdr_xl.model.entries import Change, Override
from mdr_xl.model.groups import added_up
from mdr_xl.model.labels import amount
from mdr_xl.model.overrides import described
from mdr_xl.model.plan import KeptOverride, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.study.effort import is_quick

MOST_PRICED_ALONE = 12


def with_their_cost(plan: Plan, problem: Problem, solve: Callable[[Problem], Plan]) -> Plan:
    """Each one's own cost is what dropping it alone would gain. Those need not add up to the cost of all."""
    kept = [each for each in problem.overrides if each.period >= plan.recorded_periods]
    if not kept:
        return replace(plan, overrides_cost=0.0)

    def gain_with_only(rest: Sequence[Override]) -> float | None:
        try:
            gain = solve(replace(problem, overrides=tuple(rest))).profit - plan.profit
        except MdrError:
            return None
        return 0.0 if abs(gain) <= 1e-8 * sum(map(abs, plan.breakdown.values())) else gain

    total = gain_with_only(())
    costs: list[float | None] = [total] if len(kept) == 1 else [None] * len(kept)
    if 1 < len(kept) <= MOST_PRICED_ALONE and is_quick(plan):
        costs = [gain_with_only([other for other in kept if other is not each]) for each in kept]
    listed = (KeptOverride(described(problem, each), each.value, each.cell, cost) for each, cost in zip(kept, costs))
    warnings = (*plan.warnings, *_net_totals(plan, kept))
    return replace(plan, overrides=tuple(listed), overrides_cost=total, warnings=warnings)


def in_their_words(error: NoPlanError, problem: Problem) -> NoPlanError:
    """Overrides act through parameters that their manager never typed."""
    by_cell = {each.cell: each for each in problem.overrides}

    def clash(fault: Fault) -> Fault:
        if not (override := by_cell.get(fault.cell)):  # type: ignore[arg-type]
            return fault
        return replace(fault, text=f"{described(problem, override)} is overridden to {amount(override.value)}.")

    def remedy(old: Remedy) -> Remedy:
        text = f"Change this override to {amount(old.value, 11)}, or delete its row."
        return replace(old, text=text) if old.cell in by_cell else old

    clashes = tuple({str(each): each for each in map(clash, error.clashes)}.values())
    worded = NoPlanError(error.status, error.reason, clashes, tuple(map(remedy, error.remedies)))
    worded._warnings = error._warnings
    return worded


def masked_changes(problem: Problem, changes: Sequence[Change]) -> list[str]:
    """A scenario cannot move what is overridden."""
    return [
        f"{change.cell}: The override at {each.cell} holds, whatever this change."
        for change in changes
        for each in problem.overrides
        if change.parameter in (each.quantity, f"{each.quantity}_fixed") and change.period in (None, each.period)
        if change.item is None or each.items is None or np.isin(change.item, each.items).any()
    ]


def _net_totals(plan: Plan, kept: Sequence[Override]) -> Iterator[str]:
    """The paper's model knows only net stock."""
    for each in (each for each in kept if each.quantity == "inventory" and plan._problem.quadratic):
        items = added_up(plan._problem, each.items)
        if len(items) > 1 and (late := plan.backlog[items, each.period].sum()):
            yield f"{each.cell}: A total of stock is kept net of what is late, which here is {amount(late, 4)}."
