"""The sheets that say why: what limits profit, what one more unit costs, and what went wrong."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.plan import BindingLimit, Explanation, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.report.grids import product_sheet
from mdr_xl.report.resources import resource_sheets
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import LINK, QUIET, TEXT, WRAPPED, Style, figures

FIXED = "These values hold with the set-ups and whole workers of this plan kept as they are."
MOST_FAULTS = 300


def explanation_sheets(plan: Plan) -> list[Sheet]:
    if not plan.explanation:
        return []
    return [_limits(plan.explanation, plan._problem), *resource_sheets(plan), _marginal_cost(plan, plan.explanation)]


def _marginal_cost(plan: Plan, explanation: Explanation) -> Sheet:
    problem = plan._problem
    notes = ["What one more unit would cost in that period, by the cheapest way, labor and scarce hours included."]
    if problem.is_chain:
        if problem.sites:
            notes.append("It is an item's transfer price at its site.")
        notes.append("A blank means that none can be had.")
    elif problem.has("min_lot"):
        notes.append("The spare units of a least lot count as made for it.")
    if explanation.choices_fixed:
        notes.append(FIXED)
    heading = "Marginal cost and transfer prices" if problem.lanes else "Marginal cost"
    return product_sheet(plan, "marginal_cost", heading, " ".join(notes), explanation.marginal_cost, 0)


def _is_routine(limit: BindingLimit, problem: Problem) -> bool:
    """Demand itself, and floors that nobody typed. More of one and less of the other help nearly everywhere."""
    is_default = limit.parameter == "closing_inventory_min" and not problem.has(limit.parameter)
    return is_default or limit.parameter == "demand"


def _fold_routine(sheet: Sheet, limits: Sequence[BindingLimit], problem: Problem) -> None:
    """They keep their rows, which formulas may point at."""
    row = sheet.row - len(limits)
    for is_routine, run in groupby(_is_routine(each, problem) for each in limits):
        count = len(list(run))
        if is_routine:
            sheet.folded.append((row, row + count - 1))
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


def check_sheet(heading: str, note: str, faults: Sequence[Fault]) -> Sheet:
    """Problems with the inputs, each with a link to its cell."""
    sheet = Sheet.own("check", heading, note, [24, 100])
    if faults:
        top, shown = sheet.row, faults[:MOST_FAULTS]
        places = [str(fault.cell or "") for fault in shown]
        texts = [f"{fault.about}: {fault.text}" if fault.about else fault.text for fault in shown]
        sheet.table([("Cell", places, LINK), ("What to look at", texts, WRAPPED)])
        sheet.links = [
            (row, 0, fault.cell.sheet, fault.cell.address) for row, fault in enumerate(shown, top + 1) if fault.cell
        ]
    return sheet
