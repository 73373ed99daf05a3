"""The People sheet: how many to employ, hire and lay off in each crew, and their overtime."""

from collections.abc import Mapping

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.plan import CREW_TABLES, Plan
from mdr_xl.report.chart import Chart
from mdr_xl.report.grids import REWRITTEN, put_grid
from mdr_xl.report.period_sheet import period_sheet
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import SERIES_COLORS, TOTAL, figures

HEADINGS = {"workforce": "People employed", "hires": "Hired", "layoffs": "Laid off", "overtime": "Overtime hours"}


def crews_of(plan: Plan, unnamed: str) -> Mapping[str, Mapping[str, Array]]:
    """A workforce with no crews is one, called `unnamed`."""
    return plan.crews or {unnamed: {name: getattr(plan, name) for name in CREW_TABLES}}


def people_sheets(plan: Plan) -> list[Sheet]:
    problem = plan._problem
    if plan.idle is None or problem.quadratic or not (plan.crews or problem.has("attrition", "idle_max")):
        return []
    crews = crews_of(plan, "Workforce")
    note = "Those who leave by attrition are not counted as laid off. " if problem.has("attrition") else ""
    hours = np.concatenate([plan.labor, plan.idle])
    sheet = period_sheet(plan, "people", "People", note + REWRITTEN, list(crews), hours)
    sizes = {name: own["workforce"] for name, own in crews.items()}
    series = sizes if len(crews) <= len(SERIES_COLORS) else {"All crews": np.asarray(plan.workforce)}
    sheet.draw([Chart(HEADINGS["workforce"], "stacked", problem.period_names, series)], across=1)
    for name, heading in HEADINGS.items():
        values = np.array([own[name] for own in crews.values()])
        style = figures(values) if name == "overtime" else figures(np.asarray(plan.workforce), 2)
        sheet.keep_together(min(len(crews), 12) + 3)
        sheet.heading(heading)
        put_grid(sheet, "Crew", list(crews), plan.periods, values, style, f"mdr_out_crew_{name}")
        if len(crews) > 1:
            total = [["Total", *getattr(plan, name).tolist()]]
            sheet.put(sheet.row - 1, 0, total, TOTAL.but(number=style.number))
            sheet.row += 1
    sheet.keep_together(3)
    sheet.heading("Idle hours")
    put_grid(sheet, "Crew", ["All"], plan.periods, plan.idle[None], name="mdr_out_idle")
    return [sheet]
