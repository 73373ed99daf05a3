"""MDR Changes: what was recorded against what was planned, and the new plan against the one that it replaces."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.report.chart import Chart
from mdr_xl.report.grids import REWRITTEN, put_grid
from mdr_xl.report.period_sheet import period_sheet
from mdr_xl.report.phrases import with_sign
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import Style, figures

NOTE = f"Recorded against planned, and what this Solve changed in the plan that the workbook held. {REWRITTEN}"
NO_EARLIER = "The workbook held no earlier plan to compare with. The plan tables show the past periods as recorded."
CHARTED = ("sales", "production")
NOISE = 1e-8  # of a row's largest figure


def change_sheets(plan: Plan) -> list[Sheet]:
    problem = plan._problem
    if not plan.recorded_periods and not problem.previous:
        return []
    sheet = period_sheet(plan, "changes", "What changed", NOTE, problem.product_names, plan.sales.sum(axis=0))
    now = {"sales": plan.sales, "production": plan.production, "inventory": plan.inventory}
    if plan.workforce is not None:
        now["workforce"] = plan.workforce[None]
    before = {name: problem.previous[name] for name in now if name in problem.previous}
    if not before:
        sheet.note(NO_EARLIER)
    sheet.draw([_chart(plan, name, now[name], before[name]) for name in CHARTED if name in before])
    for name in before:
        _put_differences(sheet, plan, name, now[name], before[name])
    return [sheet]


def _chart(plan: Plan, name: str, now: Array, before: Array) -> Chart:
    series = {"Recorded, then planned now": now.sum(axis=0), "Planned before": before.sum(axis=0)}
    return Chart(name.capitalize(), "line", plan._problem.period_names, series)


def _put_differences(sheet: Sheet, plan: Plan, name: str, now: Array, before: Array) -> None:
    labels = ["Workforce"] if name == "workforce" else plan.products
    noise = NOISE * np.abs(now).max(axis=1, keepdims=True)

    def put(heading: str, periods: slice, values: Array, style: Style, defined: str = "") -> None:
        sheet.keep_together(min(len(labels), 12) + 2)
        sheet.heading(f"{name.capitalize()}: {heading}")
        shown = np.where(np.abs(values) <= noise, 0, values)[:, periods]
        put_grid(sheet, "Product", labels, plan.periods[periods], shown, style, defined)

    past, coming = slice(0, plan.recorded_periods), slice(plan.recorded_periods, None)
    change, signed = now - before, Style(with_sign(figures(now).number))
    if plan.recorded_periods:
        put("recorded less planned", past, change, signed)
        put("as it was planned", past, before, figures(before), f"mdr_out_planned_{name}")
    put("new plan less last plan", coming, change, signed)
