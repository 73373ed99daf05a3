"""The sheets that say why: what limits profit, how resources are used, and what went wrong."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import BindingLimit, Explanation, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.report.chart import Chart, ChartKind
from mdr_xl.report.grids import REWRITTEN, grid_widths, product_sheet, put_grid
from mdr_xl.report.load import loads_of
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import LINK, QUIET, SERIES_COLORS, TEXT, WRAPPED, Style, figures

FIXED = "These values hold with the set-ups and whole workers of this plan kept as they are."


def explanation_sheets(plan: Plan) -> list[Sheet]:
    if not plan.explanation:
        return []
    note = "What one more unit would cost in that period, by the cheapest way, labor and scarce hours included."
    problem = plan._problem
    if problem.is_chain:
        note += (
            " It is an item's transfer price at its site." * bool(problem.sites)
            + " A blank means that none can be had."
        )
    elif problem.has("min_lot"):
        note += " The spare units of a least lot count as made for it."
    costs = product_sheet(
        plan,
        "marginal_cost",
        "Marginal cost and transfer prices" if problem.lanes else "Marginal cost",
        note + f" {FIXED}" * plan.explanation.choices_fixed,
        plan.explanation.marginal_cost,
        0,
    )
    return [_limits(plan.explanation, problem), *_resources(plan), costs]


def _is_routine(limit: BindingLimit, problem: Problem) -> bool:
    """Demand itself, and floors that nobody typed. More of one and less of the other help nearly everywhere."""
    is_default = limit.parameter == "closing_inventory_min" and not problem.has(limit.parameter)
    return is_default or limit.parameter == "demand"


def _fold_routine(sheet: Sheet, limits: Sequence[BindingLimit], problem: Problem) -> None:
    """They keep their rows, which formulas may point at."""
    row = sheet.row - len(limits)
    for is_routine, run in groupby(_is_routine(each, problem) for each in limits):
        count = len(list(run))
        sheet.folded += [(row, row + count - 1)] * is_routine
        row += count


def _limits(explanation: Explanation, problem: Problem) -> Sheet:
    note = (
        "Each limit in each period, with the gain from easing it by one unit. Demand itself, and stock that may not "
        "end below 0, are folded away. MDR Overview ranks what is worth acting on."
    )
    sheet = Sheet.own("limits", "What limits profit", note, [62, 20, 14, 14, 14])
    limits, shortfalls = explanation.limits, explanation.shortfalls
    if explanation.choices_fixed:
        sheet.note(FIXED)
    if limits:
        values = np.array([each.value for each in limits])
        sheet.table(
            [
                ("Limit", [each.text for each in limits], WRAPPED),
                ("Cell", [each.cell for each in limits], TEXT),
                ("To ease it", [each.direction for each in limits], TEXT),
                ("Gain", values, figures(values, 2)),
                ("Per", [each.unit for each in limits], Style(align="center")),
            ],
            name="mdr_out_limits",
        )
        _fold_routine(sheet, limits, problem)
    else:
        sheet.note("No limit binds: easing any of them would not raise profit.")
    _say_if_cut(sheet, len(limits), explanation.limit_count)
    sheet.row += 1
    sheet.heading("Demand that goes unserved or late")
    if shortfalls:
        quantities = np.array([each.quantity for each in shortfalls])
        sheet.table(
            [
                ("Why", [each.reason for each in shortfalls], WRAPPED),
                ("Product", [each.product for each in shortfalls], WRAPPED),
                ("Period", [each.period for each in shortfalls], TEXT),
                ("Units", quantities, figures(quantities)),
                ("Are", [each.kind for each in shortfalls], Style(align="center")),
            ]
        )
    else:
        sheet.note("None: all demand at the plan's prices is served on time.")
    _say_if_cut(sheet, len(shortfalls), explanation.shortfall_count)
    return sheet


def _say_if_cut(sheet: Sheet, shown: int, count: int) -> None:
    if shown < count:
        sheet.note(f"These are the largest {shown:,} of {count:,}.", QUIET)


def _resources(plan: Plan) -> list[Sheet]:
    problem, used = plan._problem, dict(plan.capacity_use)
    loads = [each for each in loads_of(plan) if not each.is_labor or not np.isnan(each.available).all()]
    lines = {each.name + " (regular hours)" * each.is_labor: (each.used, each.available) for each in loads}
    if not lines:
        return []
    names, hours = list(lines), [each for each, _ in lines.values()]
    limit = np.array([available for _, available in lines.values()])
    share: Array = np.array(hours) / np.where(limit > 0, limit, np.nan)
    widths = grid_widths(plan, names, np.array(hours))
    widths += [12] * max(0, 8 - len(widths))
    note = "Labor above 100% is overtime. " * (names[-1] not in used)
    note += "A resource above 100% runs extra hours. " * ("extra" in plan._figures) + REWRITTEN
    sheet = Sheet.own("resources", "Use of resources and labor", note, widths)
    sheet.landscape = len(plan.periods) > 6
    busiest = sorted(np.argsort(-np.nan_to_num(share).mean(axis=1), kind="stable")[: len(SERIES_COLORS)])
    kind: ChartKind = "column" if len(plan.periods) * len(busiest) <= 48 else "line"
    sheet.draw(
        [
            Chart(
                "Share of available hours used", kind, problem.period_names, {names[k]: share[k] for k in busiest}, "0%"
            )
        ],
        across=1,
    )
    tables = [
        ("Share used", names, share, Style("0%"), ""),
        ("Hours used", names, np.array(hours), None, ""),
        ("Hours available", names, limit, None, ""),
    ]
    if used:
        values = np.array(list(plan.capacity_value.values()))
        tables.append(("Profit from one more hour", list(used), values, figures(values, 2), "mdr_out_capacity_value"))
    if "extra" in plan._figures:
        tables.append(("Extra hours", list(used), plan._figures["extra"], None, "mdr_out_extra_hours"))
    for heading, labels, values, style, name in tables:
        sheet.keep_together(len(labels) + 2)
        sheet.heading(heading)
        put_grid(sheet, "Resource", labels, plan.periods, values, style, name)
    return [sheet]


def check_sheet(heading: str, note: str, faults: Sequence[Fault]) -> Sheet:
    """Problems with the inputs, each with a link to its cell."""
    sheet = Sheet.own("check", heading, note, [24, 100])
    if faults:
        top, shown = sheet.row, faults[:300]
        places = [str(fault.cell or "") for fault in shown]
        texts = [f"{fault.about}: {fault.text}" if fault.about else fault.text for fault in shown]
        sheet.table([("Cell", places, LINK), ("What to look at", texts, WRAPPED)])
        sheet.links = [
            (row, 0, fault.cell.sheet, fault.cell.address) for row, fault in enumerate(shown, top + 1) if fault.cell
        ]
    return sheet
