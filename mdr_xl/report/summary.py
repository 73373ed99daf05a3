"""MDR Summary: profit, the coming period and the totals, in the cells that users' formulas point at."""

from collections.abc import Sequence

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.chain import BUY
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import counted, listing
from mdr_xl.model.plan import Plan
from mdr_xl.model.ways import ways_of
from mdr_xl.report import moves
from mdr_xl.report.chart import Chart
from mdr_xl.report.grids import REWRITTEN, label_style
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.staffing import plan_to_act_on, workforce_sentence
from mdr_xl.report.styles import GREY, HEADING, QUIET, TEXT, TOTAL, WARNING, Style, figures, label_width, width_for
from mdr_xl.report.tables import period_columns, summary_rows

MOST_ACTIONS, MOST_WARNINGS, MOST_LINES, MOST_BARS = 10, 200, 6, 10
WHOLE_PEOPLE = "These take a fraction of a person. MDR Overview has them for whole people."
NOT_ADDED_UP = ("Inventory", "Workforce")


def largest_products(plan: Plan, most: int) -> list[int]:
    """The products with most revenue, or most sales where nothing has a price; all of them, in order, if few."""
    earned = (plan.sales * plan.price).sum(axis=1)
    ranked = np.argsort(-(earned if earned.any() else plan.sales.sum(axis=1)), kind="stable")
    return list(range(len(ranked))) if len(ranked) <= most else ranked[:most].tolist()


def scope_of(plan: Plan) -> str:
    problem, names = plan._problem, plan._problem.period_names
    scope = counted(len(set(problem.bare_names or plan.products)), "product")
    scope += f" at {counted(len(set(problem.sites)), 'site')}" * (len(set(problem.sites)) > 1)
    return f"{scope}, {names[0]} to {names[-1]}" if len(names) > 1 else f"{scope}, {names[0]}"


def summary_sheet(plan: Plan) -> Sheet:
    problem, columns, rows = plan._problem, period_columns(plan), summary_rows(plan)
    money = figures(list(plan.breakdown.values()))
    width = width_for([sum(map(abs, plan.breakdown.values())), np.abs(plan.sales).sum()], 12.5)
    names = problem.period_names
    note = f"{scope_of(plan)}, {'quadratic' if problem.quadratic else 'actual'} costs. {REWRITTEN}"
    sheet = Sheet.own(
        "summary", "Sales and production plan", note, [max(24, min(label_width(names), 30)), *[width] * 8]
    )

    top = sheet.row
    sheet.heading("Profit and where it comes from")
    sheet.put(top + 1, 0, rows[:1], TOTAL.but(number=money.number, size=12))
    for place, (name, value) in enumerate(rows[1:], top + 2):
        look = (
            TEXT
            if name in plan.breakdown
            else TEXT.but(color=GREY, border="top" * (place == top + 2 + len(plan.breakdown)))
        )
        sheet.put(place, 0, [[name]], look)
        sheet.put(place, 1, [[value]], look.but(number="0.000%" if name == "Gap" else money.number, align="right"))
    sheet.names["mdr_out_summary"] = (top + 1, 0, top + len(rows), 1)
    _first_period(sheet, plan, top)
    has_gap = plan.status != "optimal"  # its line takes the blank one, so that nothing below moves
    sheet.row = max(sheet.row, top + len(rows) - has_gap + 1) + 1

    few = len(plan.periods) <= 13
    if not few:
        sheet.draw(_charts(plan, columns))
    sheet.keep_together(min(len(plan.periods) + 3, 20))
    sheet.heading("Totals by period")
    table = [(name, values, figures(values)) for name, values in columns.items()]
    sheet.table([("Period", plan.periods, label_style(plan.periods)), *table], name="mdr_out_periods")
    sheet.put(sheet.row, 0, [["Total"]], TOTAL)
    for place, (name, values, style) in enumerate(table, 1):
        sheet.put(
            sheet.row, place, [[None if name in NOT_ADDED_UP else float(values.sum())]], TOTAL.but(number=style.number)
        )
    sheet.row += 2
    if few:
        sheet.draw(_charts(plan, columns))
    put_warnings(sheet, plan.warnings, top - 1)
    return sheet


def put_warnings(sheet: Sheet, warnings: Sequence[str], top: int) -> None:
    """The list goes last, where it moves no cell that a formula points at. The blank row at the top leads to it."""
    if not warnings:
        return
    sheet.keep_together(min(len(warnings), 5) + 1)
    others = f" (All {len(warnings):,} warnings are at the foot, from row {sheet.row + 1}.)" * (len(warnings) > 1)
    if others:
        sheet.heading("Warnings")
        for warning in warnings[:MOST_WARNINGS]:
            sheet.note(warning, WARNING)
    foot, sheet.row = sheet.row, top
    sheet.note(warnings[0] + others, WARNING)
    sheet.row = foot


def _first_period(sheet: Sheet, plan: Plan, top: int) -> None:
    now, shown = plan.recorded_periods, largest_products(plan, MOST_ACTIONS)
    sheet.put(top, 3, [[f"What to do in {plan._problem.period_names[now]}"]], HEADING)
    making, others = _supply(plan)
    tables = {
        making: plan.production,
        **others,
        "Sell": plan.sales,
        "At price": plan.price,
        "End stock": plan.inventory,
    }
    columns = [
        (name, values[shown, now])
        for name, values in tables.items()
        if values[shown if plan._problem.is_chain else slice(None), now].any() or name not in (*others, "At price")
    ]
    spare = [("", [None] * len(shown), TEXT)] * (5 - len(columns))  # room for long names
    sheet.row = top + 1
    names = [plan._problem.product_names[item] for item in shown]
    if not spare:
        sheet.widths[3] = label_width(names, sheet.widths[3])
    sheet.table(
        [
            ("Product", names, TEXT),
            *spare,
            *((name, values, figures(values, 2 * (name == "At price"))) for name, values in columns),
        ],
        left=3,
    )
    rest = len(plan.products) - len(shown)
    for text, style in (
        (f"The largest by revenue. The plan tables have {rest:,} more." * (rest > 0), QUIET),
        (_where_lists_are(plan), QUIET),
        (workforce_sentence(plan) if plan_to_act_on(plan) is plan else WHOLE_PEOPLE, Style(bold=True)),
    ):
        sheet.put(sheet.row, 3, [[text]] * bool(text), style)
        sheet.row += bool(text)


def _supply(plan: Plan) -> tuple[str, dict[str, Array]]:
    """The heading over the production, and what else comes in."""
    problem = plan._problem
    making = "Make or order" if BUY in ways_of(problem).source else "Make"
    if not problem.lanes:
        return making, {"Buy in": plan.subcontracted}
    shipped_in = (part.value(dict(plan._figures)) for part in flows.arrivals(problem) if part.variable == "shipped")
    return making, {"Receive": sum(shipped_in, plan.subcontracted)}


def _where_lists_are(plan: Plan) -> str:
    titles = [f"MDR {key.capitalize()}" for key in moves.kinds_of(plan._problem)]
    return f"For every item, see {listing(titles)}." * bool(titles)


def _charted(plan: Plan, most: int) -> list[int]:
    """A chain's materials and plants sell nothing, and would only be empty bars."""
    largest = largest_products(plan, most)
    sold = [item for item in largest if plan.sales[item].any()]
    return sold if sold and plan._problem.has_materials_or_lanes else largest


def _charts(plan: Plan, columns: dict[str, np.ndarray]) -> list[Chart]:
    periods, names, count = plan._problem.period_names, plan._problem.product_names, len(plan.products)
    supply: dict[str, np.ndarray] = {name: columns[name] for name in ("Production", "Bought in") if name in columns}
    charts = [
        Chart("Sales (units)", "column", periods, {"Sales": columns["Sales"]}),
        Chart("Production (units)", "stacked", periods, supply),
        Chart("Inventory at period end (units)", "column", periods, {"Inventory": columns["Inventory"]}),
        Chart("Workforce (people)", "line", periods, {"Workforce": columns["Workforce"]})
        if "Workforce" in columns
        else Chart("Profit", "column", periods, {"Profit": columns["Profit"]}),
    ]
    if count > 1:
        lines, bars = (_charted(plan, most) for most in (MOST_LINES, MOST_BARS))
        among = [f", largest {len(shown)} of {count:,}" * (len(shown) < count) for shown in (lines, bars)]
        charts.append(
            Chart(f"Sales by product{among[0]}", "line", periods, {names[item]: plan.sales[item] for item in lines})
        )
        if (earned := (plan.sales * plan.price).sum(axis=1)).any():
            charts.append(
                Chart(f"Revenue by product{among[1]}", "bar", [names[item] for item in bars], {"Revenue": earned[bars]})
            )
    return charts
