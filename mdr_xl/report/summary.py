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
from mdr_xl.report.actions import PRICE
from mdr_xl.report.chart import Chart, ChartKind
from mdr_xl.report.grids import REWRITTEN, label_style
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.staffing import plan_to_act_on, workforce_sentence
from mdr_xl.report.styles import GREY, HEADING, QUIET, TEXT, TOTAL, WARNING, Style, figures, label_width, width_for
from mdr_xl.report.tables import period_columns, summary_rows

MOST_ACTIONS, MOST_WARNINGS, MOST_LINES, MOST_BARS = 10, 200, 6, 10
WHOLE_PEOPLE = "These take a fraction of a person. MDR Overview has them for whole people."
NOT_ADDED_UP = ("Inventory", "Workforce")
ACTIONS_LEFT, ACTION_COLUMNS = 3, 5  # where the coming period's table starts, and its columns of figures
MOST_BEFORE_CHARTS = 13  # periods. A longer table follows the charts


def largest_products(plan: Plan, most: int) -> list[int]:
    """The products with most revenue, or most sales where nothing has a price; all of them, in order, if few."""
    earned = (plan.sales * plan.price).sum(axis=1)
    ranked = np.argsort(-(earned if earned.any() else plan.sales.sum(axis=1)), kind="stable")
    return list(range(len(ranked))) if len(ranked) <= most else ranked[:most].tolist()


def scope_of(plan: Plan) -> str:
    problem, names = plan._problem, plan._problem.period_names
    scope = counted(len(set(problem.bare_names or plan.products)), "product")
    if (sites := len(set(problem.sites))) > 1:
        scope += f" at {counted(sites, 'site')}"
    return f"{scope}, {names[0]} to {names[-1]}" if len(names) > 1 else f"{scope}, {names[0]}"


def summary_sheet(plan: Plan) -> Sheet:
    problem, columns = plan._problem, period_columns(plan)
    width = width_for([sum(map(abs, plan.breakdown.values())), np.abs(plan.sales).sum()], 12.5)
    widths = [max(24, min(label_width(problem.period_names), 30)), *[width] * (ACTIONS_LEFT + ACTION_COLUMNS)]
    note = f"{scope_of(plan)}, {'quadratic' if problem.quadratic else 'actual'} costs. {REWRITTEN}"
    sheet = Sheet.own("summary", "Sales and production plan", note, widths)

    top = sheet.row
    below_profit = _profit(sheet, plan)
    _coming_period(sheet, plan, top)
    sheet.row = max(sheet.row, below_profit) + 1
    if len(plan.periods) <= MOST_BEFORE_CHARTS:
        _totals(sheet, plan, columns)
        sheet.draw(_charts(plan, columns))
    else:
        sheet.draw(_charts(plan, columns))
        _totals(sheet, plan, columns)
    put_warnings(sheet, plan.warnings, top - 1)
    return sheet


def _profit(sheet: Sheet, plan: Plan) -> int:
    """Gives the first row below it. A gap's line does not count: it takes a blank one, so that nothing moves."""
    rows, money = summary_rows(plan), figures(list(plan.breakdown.values())).number
    sheet.heading("Profit and where it comes from")
    top = sheet.row
    after_amounts = top + 1 + len(plan.breakdown)
    sheet.put(top, 0, rows[:1], TOTAL.but(number=money, size=12))
    for row, (name, value) in enumerate(rows[1:], top + 1):
        look = TEXT if name in plan.breakdown else TEXT.but(color=GREY, border="top" if row == after_amounts else "")
        sheet.put(row, 0, [[name]], look)
        sheet.put(row, 1, [[value]], look.but(number="0.000%" if name == "Gap" else money, align="right"))
    sheet.names["mdr_out_summary"] = (top, 0, top + len(rows) - 1, 1)
    has_gap = plan.status != "optimal"
    return top + len(rows) - has_gap


def _totals(sheet: Sheet, plan: Plan, columns: dict[str, Array]) -> None:
    sheet.keep_together(min(len(plan.periods) + 3, 20))
    sheet.heading("Totals by period")
    table = [(name, values, figures(values)) for name, values in columns.items()]
    sheet.table([("Period", plan.periods, label_style(plan.periods)), *table], name="mdr_out_periods")
    sheet.put(sheet.row, 0, [["Total"]], TOTAL)
    for place, (name, values, style) in enumerate(table, 1):
        total = None if name in NOT_ADDED_UP else float(values.sum())
        sheet.put(sheet.row, place, [[total]], TOTAL.but(number=style.number))
    sheet.row += 2


def put_warnings(sheet: Sheet, warnings: Sequence[str], top: int) -> None:
    """The list goes last, where it moves no cell that a formula points at. The blank row at the top leads to it."""
    if not warnings:
        return
    sheet.keep_together(min(len(warnings), 5) + 1)
    others = ""
    if len(warnings) > 1:
        others = f" (All {len(warnings):,} warnings are at the foot, from row {sheet.row + 1}.)"
        sheet.heading("Warnings")
        for warning in warnings[:MOST_WARNINGS]:
            sheet.note(warning, WARNING)
    foot, sheet.row = sheet.row, top
    sheet.note(warnings[0] + others, WARNING)
    sheet.row = foot


def _coming_period(sheet: Sheet, plan: Plan, top: int) -> None:
    problem, shown = plan._problem, largest_products(plan, MOST_ACTIONS)
    sheet.put(top, ACTIONS_LEFT, [[f"What to do in {problem.period_names[plan.recorded_periods]}"]], HEADING)
    sheet.row = top + 1
    names, columns = [problem.product_names[item] for item in shown], _action_columns(plan, shown)
    spare = [("", [None] * len(shown), TEXT)] * (ACTION_COLUMNS - len(columns))  # room for long names
    if not spare:
        sheet.widths[ACTIONS_LEFT] = label_width(names, sheet.widths[ACTIONS_LEFT])
    table = [(name, values, figures(values, 2 if name == PRICE else 0)) for name, values in columns.items()]
    sheet.table([("Product", names, TEXT), *spare, *table], left=ACTIONS_LEFT)

    def say(text: str, style: Style) -> None:
        sheet.put(sheet.row, ACTIONS_LEFT, [[text]], style)
        sheet.row += 1

    if rest := len(plan.products) - len(shown):
        say(f"The largest by revenue. The plan tables have {rest:,} more.", QUIET)
    if lists := moves.list_titles(problem):
        say(f"For every item, see {listing(lists)}.", QUIET)
    if people := workforce_sentence(plan) if plan_to_act_on(plan) is plan else WHOLE_PEOPLE:
        say(people, Style(bold=True))


def _action_columns(plan: Plan, shown: list[int]) -> dict[str, Array]:
    """Prices, and what comes in besides production, are left out where there are none."""
    problem, now = plan._problem, plan.recorded_periods
    making = "Make or order" if BUY in ways_of(problem).source else "Make"
    getting, got = _other_supply(plan)
    tables = {making: plan.production, getting: got, "Sell": plan.sales, PRICE: plan.price, "End stock": plan.inventory}
    telling = shown if problem.is_chain else slice(None)
    for name in (getting, PRICE):
        if not tables[name][telling, now].any():
            del tables[name]
    return {name: values[shown, now] for name, values in tables.items()}


def _other_supply(plan: Plan) -> tuple[str, Array]:
    """With its heading."""
    problem = plan._problem
    if not problem.lanes:
        return "Buy in", plan.subcontracted
    shipped_in = (part.value(dict(plan._figures)) for part in flows.arrivals(problem) if part.variable == "shipped")
    return "Receive", sum(shipped_in, plan.subcontracted)


def _charted(plan: Plan, most: int) -> list[int]:
    """A chain's materials and plants sell nothing, and would only be empty bars."""
    largest = largest_products(plan, most)
    sold = [item for item in largest if plan.sales[item].any()]
    return sold if sold and plan._problem.has_materials_or_lanes else largest


def _charts(plan: Plan, columns: dict[str, Array]) -> list[Chart]:
    def chart(title: str, kind: ChartKind, *names: str) -> Chart:
        series = {name: columns[name] for name in names if name in columns}
        return Chart(title, kind, plan._problem.period_names, series)

    charts = [
        chart("Sales (units)", "column", "Sales"),
        chart("Production (units)", "stacked", "Production", "Bought in"),
        chart("Inventory at period end (units)", "column", "Inventory"),
    ]
    if "Workforce" in columns:
        charts.append(chart("Workforce (people)", "line", "Workforce"))
    else:
        charts.append(chart("Profit", "column", "Profit"))
    return charts + _product_charts(plan) if len(plan.products) > 1 else charts


def _product_charts(plan: Plan) -> list[Chart]:
    periods, names = plan._problem.period_names, plan._problem.product_names

    def title(what: str, shown: list[int]) -> str:
        which = f", largest {len(shown)} of {len(names):,}" if len(shown) < len(names) else ""
        return f"{what} by product{which}"

    lines, bars = _charted(plan, MOST_LINES), _charted(plan, MOST_BARS)
    charts = [Chart(title("Sales", lines), "line", periods, {names[item]: plan.sales[item] for item in lines})]
    if (earned := (plan.sales * plan.price).sum(axis=1)).any():
        charts.append(Chart(title("Revenue", bars), "bar", [names[item] for item in bars], {"Revenue": earned[bars]}))
    return charts
