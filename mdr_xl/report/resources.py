"""MDR Resources: how much of each resource's hours, and of the people's, the plan uses."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.report.chart import Chart, ChartKind
from mdr_xl.report.grids import REWRITTEN, put_grid
from mdr_xl.report.load import loads_of
from mdr_xl.report.period_sheet import period_sheet
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import SERIES_COLORS, Style, figures

MOST_BARS = 48  # more are drawn as lines


def resource_sheets(plan: Plan) -> list[Sheet]:
    shown = [each for each in loads_of(plan) if not each.is_labor or not np.isnan(each.available).all()]
    loads = {f"{each.name} (regular hours)" if each.is_labor else each.name: each for each in shown}
    if not loads:
        return []
    names, machines = list(loads), list(plan.capacity_use)
    hours = np.array([each.used for each in loads.values()])
    shares = np.array([each.share for each in loads.values()])
    has_labor, has_extra = names[-1] not in machines, "extra" in plan._figures

    note = "Labor above 100% is overtime. " if has_labor else ""
    if has_extra:
        note += "A resource above 100% runs extra hours. "
    sheet = period_sheet(plan, "resources", "Use of resources and labor", note + REWRITTEN, names, hours)
    sheet.draw([_chart(plan, names, shares)], across=1)

    def put(heading: str, labels: list[str], values: Array, style: Style | None = None, name: str = "") -> None:
        sheet.keep_together(len(labels) + 2)
        sheet.heading(heading)
        put_grid(sheet, "Resource", labels, plan.periods, values, style, name)

    put("Share used", names, shares, Style("0%"))
    put("Hours used", names, hours)
    put("Hours available", names, np.array([each.available for each in loads.values()]))
    if machines:
        worth = np.array(list(plan.capacity_value.values()))
        put("Profit from one more hour", machines, worth, figures(worth, 2), "mdr_out_capacity_value")
    if has_extra:
        put("Extra hours", machines, plan._figures["extra"], name="mdr_out_extra_hours")
    return [sheet]


def _chart(plan: Plan, names: list[str], shares: Array) -> Chart:
    """Of the busiest, in their own order."""
    busiest = sorted(np.argsort(-np.nan_to_num(shares).mean(axis=1), kind="stable")[: len(SERIES_COLORS)])
    kind: ChartKind = "column" if len(plan.periods) * len(busiest) <= MOST_BARS else "line"
    series = {names[place]: shares[place] for place in busiest}
    return Chart("Share of available hours used", kind, plan._problem.period_names, series, "0%")
