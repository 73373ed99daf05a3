"""A described sheet, drawn on a sheet that is open in Excel."""

from contextlib import suppress
from datetime import date, datetime
from itertools import compress
from typing import Any

import numpy as np

from mdr_xl.hosts.excel_calls import Calls, NumberFormats
from mdr_xl.hosts.rewriting import Earlier
from mdr_xl.model.plan import plain
from mdr_xl.reading.cells import Area, sheet_prefix
from mdr_xl.report.chart import Chart, Look
from mdr_xl.report.sheet import ROW_HEIGHT, Corners, Formula, Patch, PlacedChart, Sheet
from mdr_xl.report.styles import RULE, Style

CHART_TYPES = {
    "column": "column_clustered",
    "stacked": "column_stacked",
    "line": "line_markers",
    "bar": "bar_clustered",
    "tornado": "bar_clustered",
    "scatter": "xy_scatter",
}
BORDERS = {"top": "edge_top", "bottom": "edge_bottom", "all": "all"}


def range_at(sheet: Any, corners: Corners) -> Any:
    top, left, bottom, right = (each + 1 for each in corners)
    return sheet.range((top, left), (bottom, right))


def erase(earlier: Earlier, target: Any, calls: Calls) -> None:
    """Take out what the last run wrote, and nothing else."""
    for area in earlier.areas:
        cells = range_at(target, area.corners)
        calls.remove_links(cells)
        cells.clear_formats()  # first, as that also parts merged cells
        cells.clear_contents()
    page = range_at(target, earlier.areas[0].corners)
    calls.unfold(page)
    page.row_height = ROW_HEIGHT
    charts = list(target.charts)
    claimed = earlier.claim_charts([chart.title or "" for chart in charts])
    for chart in list(compress(charts, claimed))[::-1]:
        chart.delete()


def set_widths(sheet: Sheet, target: Any) -> None:
    for column, width in enumerate(sheet.widths):
        if not column or width != sheet.widths[column - 1]:
            range_at(target, (0, column, 0, len(sheet.widths) - 1)).column_width = width


def draw(sheet: Sheet, target: Any, calls: Calls, formats: NumberFormats) -> None:
    set_widths(sheet, target)
    for patch in sheet.patches:
        draw_patch(patch, target, formats)
    for corners in sheet.merges:
        range_at(target, corners).merge()
    for row, height in sheet.heights.items():
        range_at(target, (row, 0, row, 0)).row_height = height
    for row, column, title, address in sheet.links:
        range_at(target, (row, column, row, column)).formula = _link_formula(title, address)
    for placed in sheet.charts:
        _add_chart(placed, target, calls, formats)
    for first, last in sheet.folded:
        calls.fold(range_at(target, (first, 0, last, 0)))
    for each in sheet.highlights:
        colors = {"font_color": f"#{each.style.color}", "fill_color": f"#{each.style.fill}"}
        range_at(target, each.corners).conditional_formats.add_custom(f"={each.formula}", **colors)
    if sheet.filtered and sheet.filtered[2] > sheet.filtered[0]:  # Excel refuses a header with no rows
        calls.add_filter(range_at(target, sheet.filtered))
    if sheet.hidden:
        target.visible = False
        return
    with suppress(Exception):  # looks only: a hidden sheet has no window, and page set-up needs a printer
        target.activate()
        target.show_gridlines = False
        if any(sheet.freeze):
            calls.freeze(target, *sheet.freeze)
        target.page_setup.print_area = Area("", *sheet.printed).address
        calls.fit_to_pages(target, sheet)


def _link_formula(title: str, address: str) -> str:
    prefix, text = (each.replace('"', '""') for each in (sheet_prefix(title), f"{title}!{address}"))
    return f'=HYPERLINK("#{prefix}{address}","{text}")'


def _entered(value: Any) -> Any:
    """Excel treats a string as typing: "=A1" would run and "007" become 7. An apostrophe keeps it text."""
    if isinstance(value, Formula):
        return f"={value.text}"
    if isinstance(value, str):
        return f"'{value[:32766]}" if value else None
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    return None if value is None or value != value else float(value)


def draw_patch(patch: Patch, target: Any, formats: NumberFormats) -> None:
    cells, style, usual = range_at(target, patch.corners), patch.style, Style()
    if style.number != usual.number:
        formats.give(cells, style.number)
    if isinstance(patch.values, np.ndarray):
        cells.value = plain(patch.values)
    elif getattr(patch.values[0][0], "on_arrays", False):  # such a formula is a patch of its own
        cells.formula_array = _entered(patch.values[0][0])
    else:
        cells.value = [list(map(_entered, row)) for row in patch.values]
    for owner, setting, value, default in (
        (cells.font, "bold", style.bold, usual.bold),
        (cells.font, "size", style.size, usual.size),
        (cells.font, "color", f"#{style.color}", f"#{usual.color}"),
        (cells, "color", f"#{style.fill}", "#"),
        (cells, "horizontal_alignment", style.align, usual.align),
        (cells, "wrap_text", style.wrap, usual.wrap),
        (cells, "vertical_alignment", "center" if style.wrap else "", ""),
    ):
        if value != default:
            setattr(owner, setting, value)
    if style.border:
        cells.borders.set(BORDERS[style.border], line_style="continuous", color=f"#{RULE}")


def _add_chart(placed: PlacedChart, sheet: Any, calls: Calls, formats: NumberFormats) -> None:
    frame, chart = range_at(sheet, placed.frame), placed.chart
    drawn = sheet.charts.add(
        frame.left + 3,
        frame.top + 3,
        frame.width - 3,
        frame.height - 3,
        CHART_TYPES[chart.kind],
        range_at(sheet, placed.data),
        "columns",
    )
    drawn.title = chart.title[:250]
    drawn.legend.visible = chart.has_legend
    if chart.has_legend:
        drawn.legend.position = "bottom"
    for series, look in zip(drawn.series, chart.series_looks):
        series.set(**_series_settings(chart, look))
    _set_axes(drawn, chart)
    with suppress(Exception):  # looks only, and not worth losing the plan for
        calls.style_chart(drawn, chart, [formats.local(scale.number) for scale in chart.value_scales])


def _series_settings(chart: Chart, look: Look) -> dict[str, Any]:
    color = f"#{look.color or 'FFFFFF'}"
    if not look.line and not look.marker:
        return {"fill_color": color}
    settings: dict[str, Any] = {"marker_style": "circle" if look.marker else "none"}
    if look.marker:
        settings |= {"marker_size": look.marker, "marker_foreground_color": color, "marker_background_color": color}
    if look.line:
        settings |= {
            "chart_type": "xy_scatter_lines" if chart.kind == "scatter" else "line_markers",
            "line_color": color,
        }
    return settings | ({"axis_group": "secondary"} if look.second_axis else {})


def _set_axes(drawn: Any, chart: Chart) -> None:
    first, *second = chart.value_scales
    drawn.value_axis.set(title=chart.axes[1] or None, minimum_scale=first.least)
    for scale in second:
        drawn.secondary_value_axis.set(minimum_scale=scale.least)
    drawn.category_axis.set(title=chart.axes[0] or None, reverse_order=chart.is_sideways)
    if chart.is_sideways:  # or the figures would run along the top
        drawn.category_axis.set(crosses="maximum")
