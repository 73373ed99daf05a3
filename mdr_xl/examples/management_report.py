"""A report template to use as it is, or to restyle."""

import numpy as np

from mdr_xl.model.parameters import MAX_PERIODS
from mdr_xl.report.sheet import GREY, HEADER, NAVY, PALE, TEXT, Chart, Formula, PlacedChart, Sheet, Style

WHOLE, CENTS = "#,##0", "#,##0.00"
AMOUNTS = 10  # the most lines that a breakdown has


def _table(sheet: Sheet, mark: str, number: str) -> None:
    """Only the first two rows and columns are formatted: a table carries those formats on as far as it runs."""
    sheet.put(sheet.row, 0, [["{{ " + mark + " }}"]], HEADER.but(align="left"))
    sheet.put(sheet.row, 1, [[None]], HEADER)
    sheet.put(sheet.row + 1, 0, [[None]], TEXT.but(border="bottom"))
    sheet.put(sheet.row + 1, 1, [[None]], Style(number, border="bottom"))


def _front() -> Sheet:
    sheet = Sheet("Report", widths=[24, *[13] * 8])
    band = Style(fill=NAVY, color="FFFFFF")
    sheet.put(0, 0, [["Sales and production plan"] + [None] * 8], band.but(size=22, bold=True))
    sheet.put(
        1,
        0,
        [["{{ periods.first }} to {{ periods.last }}. The plan earns {{ profit }}, and is {{ status }}."] + [None] * 8],
        band,
    )
    sheet.merges += [(0, 0, 0, 8), (1, 0, 1, 8)]
    sheet.heights |= {0: 40, 1: 24, 3: 22, 4: 38}
    margin = Formula('IF(C5=0,"",A5/C5)')
    cards = (
        ("Profit", "{{ profit }}", WHOLE, 0, 1),
        ("Revenue", "{{ breakdown.Revenue }}", WHOLE, 2, 4),
        ("Margin", margin, "0.0%", 5, 6),
        ("Products", "{{ products.count }}", WHOLE, 7, 8),
    )
    for title, value, number, left, right in cards:
        sheet.put(3, left, [[title] + [None] * (right - left)], Style(fill=PALE, color=GREY, align="center"))
        sheet.put(4, left, [[value] + [None] * (right - left)], Style(number, True, 20, NAVY, PALE, "center"))
        sheet.merges += [(3, left, 3, right), (4, left, 4, right)]
    sheet.row = 6
    sheet.heading("Where the profit comes from")
    sheet.put(7, 0, [["{{ breakdown }}"], [None]], TEXT.but(border="bottom"))
    sheet.put(7, 1, [[None], [None]], Style(WHOLE, border="bottom"))
    sheet.row = 35
    sheet.heading("Totals by period")
    _table(sheet, "totals", WHOLE)
    blank = np.full(MAX_PERIODS, np.nan)
    amounts = Chart("Revenue and costs", "bar", [None] * AMOUNTS, {"Amount": blank[:AMOUNTS]}, WHOLE)
    flows = Chart(
        "Sales and production (units)", "column", [None] * MAX_PERIODS, {"Sales": blank, "Production": blank}, WHOLE
    )
    sheet.charts = [
        PlacedChart(amounts, (6, 3, 17, 8), (6, 0, 6 + AMOUNTS, 1)),
        PlacedChart(flows, (19, 0, 33, 8), (36, 0, 36 + MAX_PERIODS, 2)),
    ]
    return sheet


def sheets() -> list[Sheet]:
    found = [_front()]
    for title, note, number in (
        ("Production", "Units to make in-house.", WHOLE),
        ("Sales", "Units to sell.", WHOLE),
        ("Price", "Revenue per unit sold.", CENTS),
    ):
        sheet = Sheet(title, widths=[26, *[12] * 6], freeze=(4, 1), landscape=True).start(title, note)
        _table(sheet, title.lower(), number)
        found.append(sheet)
    notes = Sheet("Warnings", widths=[110]).start("Warnings", "What to check before acting on this plan.")
    notes.put(notes.row, 0, [["{{ warnings }}"], [None]], TEXT.but(wrap=True))
    return [*found, notes]
