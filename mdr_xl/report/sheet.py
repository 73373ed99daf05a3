"""A sheet, described once for both adapters. Rows and columns count from 0."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.report.chart import Chart
from mdr_xl.report.styles import HEADER, HEADING, PLAIN, QUIET, TITLE, Style

Corners = tuple[int, int, int, int]  # top, left, bottom, right
ROW_HEIGHT, CHART_ROWS, CHART_WIDTH = 15.0, 14, 55  # points; rows; characters
NOTE_WIDTH, PAGE_WIDTH = 125, 210  # characters
FIGURES_LABEL = "Chart figures: "
# Study sheets answer for the inputs of their own run. Every other sheet of ours is renewed by a Solve.
STUDIES = ("sensitivity", "sweep", "risk", "rules", "compare", "forecast")
LINKED = ("check", "reading")  # on any other sheet of ours, a link is the user's


@dataclass(frozen=True)
class Formula:
    """Only this is ever written as a formula; a str is always text. `value` is its result, where that is known."""

    text: str
    spill: tuple[int, int] = (1, 1)
    value: str | float | date | None = None
    on_arrays: bool = False  # it works through whole ranges, and gives one value


@dataclass(frozen=True, eq=False)
class Patch:
    """A block of values in one style: rows of anything, or an array of floats with NaN for blanks."""

    top: int
    left: int
    values: Sequence[Sequence[Any]] | Array
    style: Style

    @property
    def corners(self) -> Corners:
        return self.top, self.left, self.top + len(self.values) - 1, self.left + len(self.values[0]) - 1


@dataclass(frozen=True)
class Highlight:
    """Colours that cells take while a formula holds. It is written as for the first of them."""

    corners: Corners
    formula: str
    style: Style


@dataclass(frozen=True, eq=False)
class PlacedChart:
    chart: Chart
    frame: Corners
    data: Corners  # a header row, then a row per category
    source: str = ""  # the sheet that has the data, if not the chart's own


@dataclass(eq=False)
class Sheet:
    """`key` marks a sheet that every run may rewrite. Input sheets have none."""

    title: str
    key: str = ""
    widths: list[float] = field(default_factory=list)
    patches: list[Patch] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    merges: list[Corners] = field(default_factory=list)
    charts: list[PlacedChart] = field(default_factory=list)
    names: dict[str, Corners] = field(default_factory=dict)
    links: list[tuple[int, int, str, str]] = field(default_factory=list)  # row, column, to sheet, to address
    choices: list[tuple[Corners, Sequence[str] | str]] = field(default_factory=list)  # words, or their formula
    buttons: list[tuple[Corners, str, str]] = field(default_factory=list)  # frame, caption, macro
    page_breaks: list[int] = field(default_factory=list)
    freeze: tuple[int, int] = (0, 0)
    filtered: Corners | None = None  # a table whose header has filter buttons
    folded: list[tuple[int, int]] = field(default_factory=list)  # first and last rows, hidden under the one above
    highlights: list[Highlight] = field(default_factory=list)
    definitions: dict[str, str] = field(default_factory=dict)  # hidden names that its formulas need
    footer: str = "&A"  # in Excel's codes, where this is the sheet's name
    normal: Style | None = None  # the font of a new workbook that begins with it
    landscape: bool = False
    hidden: bool = False
    leads: bool = False  # it goes before the sheets of an earlier run
    row: int = 0  # the first free row

    @classmethod
    def own(cls, key: str, heading: str, note: str, widths: Iterable[float]) -> "Sheet":
        sheet = cls(f"MDR {key.replace('_', ' ').capitalize()}", key, list(widths))
        return sheet.start(heading, note)

    def start(self, heading: str, note: str) -> "Sheet":
        self.put(0, 0, [[heading]], TITLE)
        self.heights[0], self.row = 28, 1
        self.note(note, QUIET)
        self.row += 1
        return self

    def put(self, top: int, left: int, values: Sequence[Sequence[Any]] | Array, style: Style = PLAIN) -> None:
        if len(values) and len(values[0]):
            self.patches.append(Patch(top, left, values, style))

    def put_styled(
        self, top: int, left: int, rows: Sequence[Sequence[Any]] | Array, styles: Sequence[Sequence[Style]]
    ) -> None:
        """A style for each cell. Neighbours that share one make one patch, as Excel is slow to take many."""
        row = 0
        for own, alike in groupby(map(tuple, styles)):
            block, column = rows[row : row + len(list(alike))], 0
            for style, run in groupby(own):
                width = len(list(run))
                cut = slice(column, column + width)
                values = block[:, cut] if isinstance(block, np.ndarray) else [line[cut] for line in block]
                self.put(top + row, left + column, values, style)
                column += width
            row += len(block)

    def put_across(self, corners: Corners, value: Any, style: Style) -> None:
        """One value in merged cells."""
        top, left, bottom, right = corners
        rows: list[list[Any]] = [[None] * (right - left + 1) for _ in range(top, bottom + 1)]
        rows[0][0] = value
        self.put(top, left, rows, style)
        self.merges += [corners] if (top, left) != (bottom, right) else []

    def heading(self, text: str) -> None:
        self.put(self.row, 0, [[text]], HEADING)
        self.heights[self.row] = 20
        self.row += 1

    def note(self, text: str, style: Style = PLAIN) -> None:
        """A sentence across the sheet, wrapped to fit."""
        columns = min(int(np.searchsorted(np.cumsum(self.widths), NOTE_WIDTH)) + 1, len(self.widths))
        self.put_across((self.row, 0, self.row, columns - 1), text, style.but(wrap=True, align="left"))
        self.fit(self.row, text, sum(self.widths[:columns]) * 11 / style.size)
        self.row += 1

    def fit(self, row: int, text: object, width: float) -> None:
        if (lines := lines_needed(text, width)) > 1:
            self.heights[row] = max(self.heights.get(row, 0), min(lines * ROW_HEIGHT + 2, 400))

    def table(self, columns: Sequence[tuple[Any, Sequence[Any] | Array, Style]], left: int = 0, name: str = "") -> None:
        """Columns as (header, values, style), from the first free row."""
        top, count = self.row, len(columns[0][1])
        for place, (header, values, style) in enumerate(columns, left):
            self.put(top, place, [[header]], HEADER.but(align=style.align or "right"))
            self.fit(top, header, self.widths[place] * 0.92)
            self.put(
                top + 1,
                place,
                values[:, None] if isinstance(values, np.ndarray) else [[each] for each in values],
                style,
            )
            for row, value in enumerate(values if style.wrap else (), top + 1):
                self.fit(row, value, self.widths[place])
        self.names.update({name: (top, left, top + count, left + len(columns) - 1)} if name else {})
        self.row = top + count + 1

    def draw(self, charts: Sequence[Chart], across: int = 2, rows: int = CHART_ROWS, cuts: Sequence[int] = ()) -> None:
        """Charts side by side from the first free row, between the columns in `cuts`.

        Their figures go to the right of the printed area.
        """
        edges = np.cumsum([0, *self.widths])
        span = min(edges[-1], 2.6 * CHART_WIDTH)
        cuts = cuts or [int(np.abs(edges - span * place / across).argmin()) for place in range(across + 1)]
        for number, chart in enumerate(charts):
            if number % across == 0:
                self.row += rows if number else 0
                self.keep_together(rows)
            top = self.charts[-1].data[2] + 3 if self.charts else 3
            left = len(self.widths) + 2
            self.put(top - 1, left, [[FIGURES_LABEL + chart.title]], QUIET)
            self.put(top, left, [[None, *chart.series]], QUIET)
            self.put(top + 1, left, [[each] for each in chart.categories], QUIET)
            self.put(top + 1, left + 1, np.column_stack(list(chart.series.values())).astype(float), QUIET)
            frame = (
                self.row,
                cuts[number % across],
                self.row + rows - 1,
                max(cuts[number % across + 1] - 1, cuts[number % across]),
            )
            self.charts.append(
                PlacedChart(chart, frame, (top, left, top + len(chart.categories), left + len(chart.series)))
            )
        if charts:
            self.row += rows + 1

    @property
    def pages_wide(self) -> int:
        return 1 if self.key == "overview" else math.ceil(sum(self.widths) / PAGE_WIDTH)

    def keep_together(self, rows: int) -> None:
        """Start a new page if the next rows would not fit on this one."""
        wide, tall = (780, 500) if self.landscape else (530, 720)  # points that A4 and Letter both leave
        room = tall * max(1.0, (5.25 * sum(self.widths) + 4 * len(self.widths)) / self.pages_wide / wide)
        start = self.page_breaks[-1] if self.page_breaks else 0
        used = sum(self.heights.get(row, ROW_HEIGHT) for row in range(start, self.row))
        used -= ROW_HEIGHT * sum(last - first + 1 for first, last in self.folded if first >= start)
        if used + rows * ROW_HEIGHT > room and (used < room or used % room + rows * ROW_HEIGHT > 0.85 * room):
            self.page_breaks.append(self.row)

    @property
    def printed(self) -> Corners:
        bottoms = [patch.corners[2] for patch in self.patches if patch.left < len(self.widths)]
        return 0, 0, max([0, *bottoms, *(each.frame[2] for each in self.charts)]), max(len(self.widths) - 1, 0)


def lines_needed(text: object, width: float) -> int:
    return math.ceil(len(str(text)) / (1.03 * width))


def emptied(sheets: Sequence[Sheet], existing: Iterable[str]) -> list[Sheet]:
    """A new plan's sheets, and a blank for each of the last plan's that it lacks: formulas may still point there."""
    keys = {sheet.key for sheet in sheets}
    stale = [key for key in existing if key not in keys and key not in STUDIES] if "summary" in keys else []
    notes = {"check": ("No problems", "The last Solve found nothing wrong with the inputs.")}
    unused = "Not part of this plan", "The last Solve had nothing for this sheet. You may delete it."
    return [*sheets, *(Sheet.own(key, *notes.get(key, unused), [70]) for key in stale)]
