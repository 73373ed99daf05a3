"""MDR Sweep: the profit, and the coming period's decisions, for each value of one input."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, label_names
from mdr_xl.report.chart import Chart
from mdr_xl.report.grids import put_grid
from mdr_xl.report.phrases import AS_OF
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import TEXT, WARNING, figures, width_for
from mdr_xl.study.sensitivity import Sweep

MOST_PRODUCTS = 20
AXIS_TITLES = {"set": "{}", "scale": "{} times", "add": "{} plus"}
DECISIONS = {"production": 0, "sales": 0, "price": 2}  # each with its least decimals


def sweep_sheet(result: Sweep, product: str | None = None, period: str | None = None) -> Sheet:
    names, totals = label_names(result.products)[:MOST_PRODUCTS], _totals(result)
    axis, labels = AXIS_TITLES[result.change].format(result.parameter), [amount(value) for value in result.values]
    note = f"Profit, and the coming period's decisions, for each value. {AS_OF}"
    widths = [24, *[width_for(totals["Profit"], 14)] * max(6, len(names))]
    sheet = Sheet.own("sweep", _heading(result.parameter, product, period), note, widths)
    sheet.landscape = len(names) > 8

    def chart(title: str, *series: str) -> Chart:
        return Chart(title, "line", labels, {name: totals[name] for name in series}, axes=(axis, ""))

    sheet.draw([chart("Profit", "Profit"), chart("Coming period (units)", "Production", "Sales")])

    columns = [(name, values, figures(values)) for name, values in totals.items()]
    sheet.table([(axis, result.values, TEXT), *columns], name="mdr_out_sweep")
    sheet.row += 1
    for label, each in zip(labels, result.outcomes):
        if each.no_plan:
            sheet.note(f"At {label}: {each.no_plan}", WARNING)

    which = f" of the first {len(names)} products" if len(names) < len(result.products) else ""
    for name, decimals in DECISIONS.items():
        values = _by_product(result, name)
        sheet.keep_together(min(len(labels), 15) + 2)
        sheet.heading(name.capitalize() + which)
        put_grid(sheet, axis, result.values, names, values[:, : len(names)], figures(values, decimals))
    return sheet


def _heading(parameter: str, product: str | None, period: str | None) -> str:
    heading = f"Sweep of {parameter}"
    if product:
        heading += f" for {product}"
    if period:
        heading += f" in {period}"
    return heading


def _by_product(result: Sweep, name: str) -> Array:
    """A row for each value, which is blank where there is no plan."""
    blank = np.full(len(result.products), np.nan)
    return np.array([blank if each.profit is None else getattr(each, name) for each in result.outcomes])


def _totals(result: Sweep) -> dict[str, Array]:
    totals = {
        "Profit": np.array([each.profit for each in result.outcomes], float),
        "Production": _by_product(result, "production").sum(axis=1),
        "Sales": _by_product(result, "sales").sum(axis=1),
    }
    people = np.array([each.workforce for each in result.outcomes], float)
    if not np.isnan(people).all():
        totals["Workforce"] = people
    return totals
