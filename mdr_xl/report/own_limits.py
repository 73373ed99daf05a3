"""The Constraints sheet: where the plan stands on each of the planner's own limits, and what easing it would gain."""

import numpy as np

from mdr_xl.model.constraints import bounds_of
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.model.terms import own_limits
from mdr_xl.report.grids import REWRITTEN, label_style
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import HEADER, QUIET, TEXT, figures, label_width, width_for

DUST = 1e-9  # of a limit's largest sum
WHOLE_NUMBERS = (
    "For a limit on set-ups or whole workers the plan was searched for again, and a blank is a search that took too "
    "long. The other values hold with the set-ups and whole workers kept as they are."
)


def own_limit_sheets(plan: Plan) -> list[Sheet]:
    problem = plan._problem
    if not problem.constraints or not plan.constraint_value:
        return []
    sums, names = plan._figures[own_limits.NAME], problem.names_on("constraint")
    note = f"Your own limits. One on the whole plan shows what each period adds. {REWRITTEN}"
    width = max(width_for(np.round(sums), 11), label_width(problem.period_names, 0))
    widths = [label_width(names, 24), *[width] * (len(plan.periods) + 3)]
    sheet = Sheet.own("constraints", "Limits of your own", note, widths)
    sheet.landscape, sheet.freeze = len(plan.periods) > 4, (0, 1)

    sheet.heading("In the plan")
    _table(sheet, plan, _standings(plan), ["Whole plan", "Min", "Max"], "mdr_out_constraints", 0)
    sheet.keep_together(min(len(names), 12) + 2)
    sheet.heading("Profit from easing it by one")
    _table(sheet, plan, _gains(plan), ["Whole plan"], "mdr_out_constraint_value", 2)
    if plan.explanation and plan.explanation.choices_fixed:
        sheet.note(WHOLE_NUMBERS, QUIET)
    return [sheet]


def _standings(plan: Plan) -> Array:
    """Each period, the whole plan, the min and the max. The plan holds a limit on the whole plan as a running sum."""
    sums, is_total = plan._figures[own_limits.NAME], own_limits.over_plan(plan._problem)
    by_period = np.where(is_total, np.diff(sums, axis=1, prepend=0), sums)
    by_period[np.abs(by_period) < DUST * np.abs(sums).max(axis=1, keepdims=True)] = 0
    totals = np.where(is_total, sums[:, -1:], np.nan)
    return np.hstack([by_period, totals, *(bounds_of(plan._problem, side) for side in ("min", "max"))])


def _gains(plan: Plan) -> Array:
    """Each period, and the whole plan. A limit has either the former or the latter."""
    is_total = own_limits.over_plan(plan._problem)
    gains = np.array([np.broadcast_to(value, len(plan.periods)) for value in plan.constraint_value.values()])
    return np.hstack([np.where(is_total, np.nan, gains), np.where(is_total, gains[:, -1:], np.nan)])


def _table(sheet: Sheet, plan: Plan, values: Array, last: list[str], name: str, decimals: int) -> None:
    """Each limit is in units of its own, so each row has its own number format."""
    top = sheet.row
    sheet.put(top, 0, [["Constraint"]], HEADER.but(align="left"))
    sheet.put(top, 1, [list(plan.periods)], label_style(plan.periods, HEADER))
    sheet.put(top, 1 + len(plan.periods), [last], HEADER)
    sheet.put(top + 1, 0, [[each] for each in plan.constraint_value], TEXT)
    for row, line in enumerate(values, top + 1):
        sheet.put(row, 1, line[None], figures(line, decimals))
    sheet.names[name] = (top, 0, top + len(values), values.shape[1])
    sheet.row = top + len(values) + 2
