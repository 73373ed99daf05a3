"""The plan beside others: scenarios, management's plan, and actual costs."""

from collections.abc import Mapping, Sequence

import numpy as np

from mdr_xl.model.labels import amount
from mdr_xl.model.plan import Plan
from mdr_xl.report.chart import Chart
from mdr_xl.report.grids import REWRITTEN
from mdr_xl.report.phrases import with_sign
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import SERIES_COLORS, TEXT, TOTAL, WARNING, Style, figures, width_for
from mdr_xl.report.tables import period_columns


def put_amounts(sheet: Sheet, plans: Mapping[str, Plan | None], difference: str = "", number: str = "") -> None:
    """Breakdowns side by side, and the first less the second. With no plan, a column is blank but keeps its place."""
    names = list(dict.fromkeys(name for plan in plans.values() if plan for name in plan.breakdown))
    columns = {
        label: np.array([plan.breakdown.get(name, 0.0) if plan else np.nan for name in names])
        for label, plan in plans.items()
    }
    if difference:
        columns[difference] = np.subtract(*list(columns.values())[:2])
    style = Style(number) if number else figures(next(iter(columns.values())))
    sheet.table([("Amount", names, TEXT), *((label, values, style) for label, values in columns.items())])
    profits = [float(values.sum()) for values in columns.values()]
    sheet.put(sheet.row, 0, [["Profit", *profits]], TOTAL.but(number=style.number))
    sheet.row += 2


def period_charts(plans: Mapping[str, Plan]) -> list[Chart]:
    """Like the paper's Figures 3 to 5."""
    shown = {label: period_columns(plan) for label, plan in list(plans.items())[: len(SERIES_COLORS)]}
    periods = next(iter(plans.values()))._problem.period_names
    kinds = [
        name
        for name in ("Sales", "Production", "Workforce", "Inventory")
        if all(name in columns for columns in shown.values())
    ]
    return [Chart(name, "line", periods, {label: columns[name] for label, columns in shown.items()}) for name in kinds]


def _widths(plan: Plan, count: int) -> list[float]:
    return [26, *[width_for([sum(map(abs, plan.breakdown.values()))], 14)] * max(count, 6)]


def warn(sheet: Sheet, heading: str, sentences: tuple[str, ...]) -> None:
    if sentences:
        sheet.heading(heading)
        for sentence in sentences:
            sheet.note(sentence, WARNING)
        sheet.row += 1


def _scenarios(plan: Plan) -> Sheet:
    base = "Base plan (inputs)" if "Base plan" in plan.scenarios else "Base plan"
    every = {base: plan} | {name: each if isinstance(each, Plan) else None for name, each in plan.scenarios.items()}
    note = f"Each is the best plan after its changes to the inputs. {REWRITTEN}"
    sheet = Sheet.own("scenarios", "Scenarios", note, _widths(plan, len(every)))
    sheet.landscape = len(every) > 8

    put_amounts(sheet, every)
    profits = np.array([each.profit if each else np.nan for each in every.values()])
    gains = (profits - plan.profit).tolist()
    sheet.put(sheet.row - 1, 0, [["Against the base plan", *gains]], Style(with_sign(figures(profits).number)))
    sheet.row += 1

    sheet.draw(period_charts({name: each for name, each in every.items() if each}), rows=17)
    _put_by_period(sheet, plan._problem.period_names, every)
    failed = {name: each for name, each in plan.scenarios.items() if not isinstance(each, Plan)}
    reasons = tuple(f"{name}: {' '.join(str(error).splitlines())}" for name, error in failed.items())
    warn(sheet, "Scenarios with no plan", reasons)
    return sheet


def _put_by_period(sheet: Sheet, periods: Sequence[str], plans: Mapping[str, Plan | None]) -> None:
    """A table for each total that some plan has, with a column for every plan."""
    totals = {label: period_columns(plan) for label, plan in plans.items() if plan}
    blank = np.full(len(periods), np.nan)
    for name in ("Sales", "Production", "Workforce"):
        if having := {label: each[name] for label, each in totals.items() if name in each}:
            sheet.keep_together(min(len(periods) + 3, 20))
            sheet.heading(name)
            style = figures(next(iter(having.values())))
            sheet.table([("Period", periods, TEXT), *((label, having.get(label, blank), style) for label in plans)])
            sheet.row += 1


def _baseline(plan: Plan, theirs: Plan) -> Sheet:
    note = f"Both plans are priced by the same costs and curves. {REWRITTEN}"
    sheet = Sheet.own("baseline", "Against management's plan", note, _widths(plan, 3))
    gain = plan.profit - theirs.profit
    share = f" ({abs(gain / theirs.profit):.1%})" if theirs.profit else ""
    sheet.heading(f"The best plan earns {amount(abs(gain), 4)} {'more' if gain >= 0 else 'less'}{share}")
    plans = {"Best plan": plan, "Management's plan": theirs}
    put_amounts(sheet, plans, "Gain")
    sheet.draw(period_charts(plans))
    warn(sheet, "Limits that management's plan breaks", theirs.broken_limits)
    return sheet


def _actual_costs(plan: Plan, priced: Plan) -> Sheet:
    note = (
        "The quadratic plan charged at the wages and costs that you really pay, beside the best plan for "
        f"those. {REWRITTEN}"
    )
    sheet = Sheet.own("actual_costs", "At actual costs", note, _widths(plan, 3))
    if plan.actual_optimum:
        plans, difference = {"Best at actual costs": plan.actual_optimum, "Quadratic plan": priced}, "Gain"
    else:
        plans, difference = {"Quadratic plan": priced}, ""
    put_amounts(sheet, plans, difference)
    sheet.draw(period_charts(plans))
    warn(sheet, "Where the quadratic plan could not be carried out", priced.broken_limits)
    return sheet


def comparison_sheets(plan: Plan) -> list[Sheet]:
    sheets = []
    if plan.scenarios:
        sheets.append(_scenarios(plan))
    if plan.baseline:
        sheets.append(_baseline(plan, plan.baseline))
    if plan.at_actual_costs:
        sheets.append(_actual_costs(plan, plan.at_actual_costs))
    return sheets
