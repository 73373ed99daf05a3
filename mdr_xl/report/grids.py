"""The plan's product by period tables, a sheet each."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.plan import Plan
from mdr_xl.model.terms.actual_stock import keeps_backlog_apart
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import HEADER, TEXT, TOTAL, Style, figures, label_width, width_for

REWRITTEN = "Every Solve rewrites this sheet."


def label_style(labels: Sequence[Label], style: Style = TEXT) -> Style:
    if not all(isinstance(label, date) for label in labels):
        return style
    return style.but(number="yyyy\\-mm\\-dd" if label_names(labels) == list(map(str, labels)) else "mmm\\ yyyy")


def put_grid(
    sheet: Sheet,
    corner: str,
    labels: Sequence[Label],
    periods: Sequence[Label],
    values: Array,
    style: Style | None = None,
    name: str = "",
) -> None:
    top = sheet.row
    sheet.put(top, 0, [[corner]], HEADER.but(align="left"))
    sheet.put(top, 1, [list(periods)], label_style(periods, HEADER))
    sheet.put(top + 1, 0, [[label] for label in labels], label_style(labels))
    sheet.put(top + 1, 1, values, style or figures(values))
    sheet.names.update({name: (top, 0, top + len(labels), len(periods))} if name else {})
    sheet.row = top + len(labels) + 2


def grid_widths(plan: Plan, labels: Sequence[object], values: Array, extra: int = 0) -> list[float]:
    width = max(width_for(values), min(label_width(plan._problem.period_names, 0), 20))
    return [
        label_width(labels, max(18, 64 - width * (len(plan.periods) + extra))),
        *[width] * (len(plan.periods) + extra),
    ]


def product_sheet(plan: Plan, key: str, heading: str, note: str, values: Array, totals: int) -> Sheet:
    """`totals` is 0 for none, 1 for a row of them, 2 for a column too."""
    largest = np.nansum(np.abs(values)) if totals else np.nanmax(np.abs(values), initial=0)
    style = figures(values, 0 if totals else 2)
    widths = grid_widths(plan, plan._problem.product_names, np.array([largest]), totals // 2)
    widths[1:] = [max(width, len(f"{largest:,.0f}") + len(style.number) - 2) for width in widths[1:]]
    sheet = Sheet.own(key, heading, f"{note} {REWRITTEN}", widths)
    top, (count, periods) = sheet.row, values.shape
    put_grid(sheet, "Product", plan.products, plan.periods, values, style, f"mdr_out_{key}")
    total = TOTAL.but(number=style.number)
    if totals:
        sheet.put(
            top + count + 1, 0, [["Total", *values.sum(axis=0).tolist(), *[float(values.sum())] * (totals // 2)]], total
        )
    if totals == 2:
        sheet.put(top, periods + 1, [["Total"]], HEADER)
        sheet.put(top + 1, periods + 1, values.sum(axis=1, keepdims=True), total.but(border=""))
    sheet.freeze, sheet.landscape = (top + 1, 1), periods > 6
    return sheet


def product_sheets(plan: Plan) -> list[Sheet]:
    making = "Units to start making, or to order." if plan._problem.is_chain else "Units to make in-house."
    sheets = [
        product_sheet(plan, "sales", "Sales", "Units to sell.", plan.sales, 2),
        product_sheet(plan, "price", "Prices", "Revenue per unit sold.", plan.price, 0),
        product_sheet(plan, "production", "Production", making, plan.production, 2),
        product_sheet(
            plan, "inventory", "Inventory", "Stock at each period's end. Negative is backlog.", plan.inventory, 1
        ),
    ]
    if plan._problem.has("subcontract_cost") and not plan._problem.quadratic:
        sheets.append(
            product_sheet(
                plan, "subcontracted", "Bought in", "Units to buy from subcontractors.", plan.subcontracted, 2
            )
        )
    return sheets + _stock_sheets(plan)


def _stock_sheets(plan: Plan) -> list[Sheet]:
    """Each is there if the inputs speak of it, so that it does not come and go with the figures."""
    problem = plan._problem
    can_waste = problem.has("shelf_life", "waste_cost")
    is_apart = keeps_backlog_apart(problem)
    tables = (
        (is_apart, "on_hand", "Stock on hand", "Units in stock at each period's end, whatever is owed.", 1),
        (is_apart, "backlog", "Backlog", "Units sold and not yet delivered, at each period's end.", 1),
        (problem.has("lost_sale_cost"), "lost_sales", "Lost sales", "Demand that is not sold.", 2),
        (can_waste, "waste", "Waste", "Units to throw away.", 2),
    )
    return [
        product_sheet(plan, key, heading, note, getattr(plan, key), totals)
        for is_shown, key, heading, note, totals in tables
        if is_shown and not problem.quadratic
    ]
