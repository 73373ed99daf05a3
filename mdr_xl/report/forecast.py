"""The forecast's tables, and its sheet: charts of past and future, the range, and the error on the held-out past."""

from collections.abc import Callable

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import label_names
from mdr_xl.model.plan import plain
from mdr_xl.report.chart import Chart, Look, line_look
from mdr_xl.report.grids import put_grid
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.studies import AS_OF
from mdr_xl.report.styles import (
    BLUE,
    GREY,
    LIGHT_BLUE,
    QUIET,
    RED,
    TEXT,
    WARNING,
    Style,
    figures,
    label_width,
    width_for,
)
from mdr_xl.report.tables import Rows, grid
from mdr_xl.study.forecasting import COVERED, Forecast

MOST_CHARTS, YEARS_SHOWN, MOST_WARNINGS, MOST_ONE_OFFS = 6, 3, 20, 500
FEW_UNITS = 10
SHARE, SIGNED_SHARE = Style("0.0%"), Style("+0.0%;-0.0%;0.0%")
SCORES = {
    "Error": "error",
    "Bias": "bias",
    "Last year's error": "last_year_error",
    "Last year's bias": "last_year_bias",
}
ON_ERRORS = (
    "The last periods were held out, and forecast from those before, at the prices and promotions that they had. "
    "Error and bias are shares of what was sold, and a positive bias is too high. "
    "Last year's are those of the figures from a year before."
)
ON_RANGE = f"Demand should fall between low and high about {10 * COVERED:.0f} times in 10."


def verdict(result: Forecast) -> str:
    """Over all the products for which both can be scored."""
    sold = np.zeros(len(result.products))
    sold[result._fit.items] = np.nansum(result._fit.trial.sold, axis=1)
    is_scored = ~np.isnan(result.error)
    both = is_scored & ~np.isnan(result.last_year_error)
    if not is_scored.any():
        return "The history is too short to hold any of it out, so the error is not measured."
    counted = both if both.any() else is_scored
    ours, theirs = (np.average(each[counted], weights=sold[counted]) for each in (result.error, result.last_year_error))
    rival = f', and "same as last year" by {theirs:.1%}' if both.any() else ""
    return f"On the held-out past, the forecast missed by {ours:.1%} of the units sold{rival}."


def _grid_of(name: str) -> Callable[[Forecast], Rows]:
    return lambda result: grid("Product", result.products, result.periods, getattr(result, name))


def _errors(result: Forecast) -> Rows:
    columns = [result.pattern, *(plain(getattr(result, name)) for name in ("held_out", *SCORES.values()))]
    return [["Product", "Pattern", "Periods held out", *SCORES], *map(list, zip(result.products, *columns))]


def _one_offs(result: Forecast) -> Rows:
    listed = ([each.product, each.period, each.kind, each.quantity] for each in result.one_offs)
    return [["Product", "Period", "Taken for", "Sold"], *listed]


def everything(result: Forecast) -> Rows:
    """Three rows for each product, with its errors beside the first."""
    found: Rows = [["Product", "Figure", *result.periods, *SCORES]]
    for item, product in enumerate(result.products):
        scores = [plain(float(getattr(result, name)[item])) for name in SCORES.values()]
        found.append([product, "Demand", *plain(result.demand[item]), *scores])
        for label, values in (("Low", result.low), ("High", result.high)):
            found.append([product, label, *plain(values[item]), *[None] * len(SCORES)])
    return found


FORECAST_TABLES: dict[str, Callable[[Forecast], Rows]] = {
    **{name: _grid_of(name) for name in ("demand", "low", "high", "price")},
    "errors": _errors,
    "one_offs": _one_offs,
    "warnings": lambda result: [[each] for each in result.warnings or ["No warnings."]],
}


def forecast_sheet(result: Forecast) -> Sheet:
    labels = label_width(label_names(result.periods), 0)
    widths = [max(width_for(result.high), min(labels, 20))] * max(len(result.periods), 8)
    sheet = Sheet.own("forecast", "Forecast", f"{ON_RANGE} {AS_OF}", [label_width(result.products), *widths])
    sheet.landscape = len(widths) > 8
    sheet.note(verdict(result))
    for warning in result.warnings[:MOST_WARNINGS]:
        sheet.note(warning, WARNING)
    sheet.row += 1
    rows = _charted(result)
    sheet.draw([_chart(result, row) for row in rows], across=min(len(rows), 2))

    style = _units(result.demand)
    _put_demand(sheet, result, style)
    _put_errors(sheet, result)
    for name, values in (("low", result.low), ("high", result.high)):
        _start_table(sheet, name.capitalize(), len(values))
        put_grid(sheet, "Product", result.products, result.periods, values, style, f"mdr_out_forecast_{name}")
    if (result.price > 0).any():
        _start_table(sheet, "At these prices", len(result.price))
        put_grid(sheet, "Product", result.products, result.periods, result.price, figures(result.price, 2))
    if result.one_offs:
        _put_one_offs(sheet, result, style)
    return sheet


def _units(demand: Array) -> Style:
    """Half a unit of a slow mover must not show as 1, or as 0."""
    largest = np.fmax.reduce(demand, axis=1)
    has_few = ((largest > 0) & (largest < FEW_UNITS)).any()
    return figures(demand, least_decimals=1 if has_few else 0)


def _start_table(sheet: Sheet, heading: str, rows: int, note: str = "") -> None:
    sheet.keep_together(min(rows, 12) + 4)
    sheet.heading(heading)
    if note:
        sheet.note(note, QUIET)


def _put_demand(sheet: Sheet, result: Forecast, style: Style) -> None:
    note = "Figures in bold blue were typed in the inputs, and win over the forecast." if result.typed.any() else ""
    _start_table(sheet, "Demand", len(result.products), note)
    top, by_origin = sheet.row, (style, style.but(bold=True, color=BLUE))
    put_grid(sheet, "Product", result.products, result.periods, result.demand, style, "mdr_out_forecast")
    if result.typed.any():
        sheet.patches.pop()  # the figures, which now need two styles
        sheet.put_styled(
            top + 1, 1, result.demand, [[by_origin[each] for each in row] for row in result.typed.tolist()]
        )


def _put_errors(sheet: Sheet, result: Forecast) -> None:
    _start_table(sheet, "How well it did", len(result.products), ON_ERRORS)
    header, *rows = _errors(result)
    styles = (TEXT, TEXT, Style("0"), SHARE, SIGNED_SHARE, SHARE, SIGNED_SHARE)
    sheet.table(list(zip(header, zip(*rows), styles)), name="mdr_out_forecast_errors")
    sheet.row += 1


def _put_one_offs(sheet: Sheet, result: Forecast, style: Style) -> None:
    header, *rows = _one_offs(result)
    note = f"These are the first {MOST_ONE_OFFS} of {len(rows):,}." if len(rows) > MOST_ONE_OFFS else ""
    _start_table(sheet, "One-offs, which are not learned from", len(rows), note)
    sheet.table(list(zip(header, zip(*rows[:MOST_ONE_OFFS]), (TEXT, TEXT, TEXT, style))))


def _charted(result: Forecast) -> list[int]:
    """The rows of the history with the most to come: in money, where all have prices."""
    demand, price = result.demand[result._fit.items], result.price[result._fit.items]
    sizes = np.nansum(demand if np.isnan(price).any() else demand * price, axis=1)
    return np.argsort(-sizes, kind="stable")[:MOST_CHARTS].tolist()


def _chart(result: Forecast, row: int) -> Chart:
    fit = result._fit
    item, past, findings = fit.items[row], fit.past, fit.outlook.findings
    first = past.periods[~np.isnan(past.quantity[row])].min(initial=0)
    periods = np.arange(max(first, min(past.periods[-1], -1) + 1 - YEARS_SHOWN * past.per_year), 0)
    periods = np.append(periods, fit.coming)

    def placed(values: Array, at: Array) -> Array:
        line = np.full(len(periods), np.nan)
        line[np.isin(periods, at)] = values[np.isin(at, periods)]
        return line

    series = {"Sold": placed(past.quantity[row], past.periods)}
    coming = {"Forecast": result.demand, "Low": result.low, "High": result.high}
    series |= {name: placed(values[item], fit.coming) for name, values in coming.items()}
    if findings:
        one_offs = placed(np.where(findings.not_learned[row], past.quantity[row], np.nan), past.periods)
        series |= {} if np.isnan(one_offs).all() else {"One-off": one_offs}
    edge = line_look(LIGHT_BLUE, len(periods)) if len(fit.coming) > 1 else Look(LIGHT_BLUE, line=True, marker=5)
    looks = {"Sold": line_look(GREY, len(periods)), "Forecast": line_look(BLUE, len(fit.coming))}
    looks |= {"Low": edge, "High": edge, "One-off": Look(RED, line=True, marker=7)}
    names = [*past.calendar.names(periods[periods < 0]), *label_names(result.periods)]
    return Chart(label_names(result.products)[item], "line", names, series, looks=looks)
