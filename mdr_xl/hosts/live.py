"""The live Book: the workbook open in Excel, through xlwings, read and written in whole blocks."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import numpy as np

from mdr_xl.errors import Cell, InputError, MdrError
from mdr_xl.hosts.excel_calls import HOSTS, as_days, as_grid
from mdr_xl.hosts.own_sheets import names_for, own_sheets, titles_for
from mdr_xl.model.plan import plain
from mdr_xl.model.problem import Array
from mdr_xl.reading.cells import CLOCK, MOST_CELLS, Area, Cells, Name
from mdr_xl.reading.cells.formats import described, shown_unit
from mdr_xl.report.sheet import ROW_HEIGHT, RULE, Corners, Formula, Patch, PlacedChart, Sheet, Style, emptied

CHUNK = 250_000  # cells in one call
CHART_TYPES = {
    "column": "column_clustered",
    "stacked": "column_stacked",
    "line": "line_markers",
    "bar": "bar_clustered",
    "tornado": "bar_clustered",
    "scatter": "xy_scatter",
}
BORDERS = {"top": "edge_top", "bottom": "edge_bottom", "all": "all"}


def _range(sheet: Any, corners: Corners) -> Any:
    top, left, bottom, right = (each + 1 for each in corners)
    return sheet.range((top, left), (bottom, right))


def _area(cells: Any) -> Area:
    top, left, (rows, columns) = cells.row - 1, cells.column - 1, cells.shape
    return Area(cells.sheet.name, top, left, top + rows - 1, left + columns - 1)


def _number_formats(sheet: Any, rows: Array, columns: Array) -> Array:
    """Excel gives a range's number format only where all its cells share it, so halve the cells until they do."""
    formats = np.full(len(rows), "General", object)
    waiting = [np.arange(len(rows))] if len(rows) else []
    while waiting:
        places = waiting.pop()
        down, across = rows[places], columns[places]
        code = _range(sheet, (int(down.min()), int(across.min()), int(down.max()), int(across.max()))).number_format
        if isinstance(code, str):
            formats[places] = code
        elif len(places) > 1:
            # Formats mostly go by column in a tall table, and by row in a wide one.
            by_column = np.ptp(across) > 0 and (np.ptp(down) == 0 or np.ptp(across) < np.ptp(down))
            side = across if by_column else down
            first_half = side <= (side.min() + side.max()) // 2
            waiting += [places[first_half], places[~first_half]]
    return formats


def _entered(value: Any) -> Any:
    """Excel treats a string as typing: "=A1" would run and "007" become 7. An apostrophe keeps it text."""
    if isinstance(value, Formula):
        return f"={value.text}"
    if isinstance(value, str):
        return f"'{value[:32766]}" if value else None
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    return None if value is None or value != value else float(value)


class LiveBook:
    def __init__(self, book: Any) -> None:
        self.book, self.calls = book, HOSTS[book.app.engine.name]()
        self.epoch = date(1904, 1, 1) if self.calls.is_1904(book) else date(1899, 12, 30)

    @contextmanager
    def undisturbed(self) -> Iterator[None]:
        """Stop Excel redrawing, recalculating and raising events, and put each setting back whatever happens."""
        app = self.book.app
        with ExitStack() as restore:
            restore.callback(setattr, app, "status_bar", False)
            for setting, value in (("screen_updating", False), ("enable_events", False), ("calculation", "manual")):
                restore.callback(setattr, app, setting, getattr(app, setting))
                setattr(app, setting, value)
            app.calculate()  # in manual mode the inputs may be stale
            yield

    def show_progress(self, text: str) -> None:
        self.book.app.status_bar = f"MDR: {text}"[:250]

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self.book.sheets]

    def names(self) -> list[Name]:
        found = []
        for name in self.book.names:
            scope, _, local = name.name.rpartition("!")
            found.append(Name(local, name.refers_to or "", scope or None))
        for table in [table for sheet in self.book.sheets for table in sheet.tables]:
            area = _area(table.range)
            found.append(Name(table.name, replace(area, bottom=area.bottom - bool(table.show_totals))))
        return found

    def _used(self, area: Area) -> tuple[Any, Area]:
        sheet = self.book.sheets[area.sheet]
        used = _area(sheet.used_range)
        return sheet, replace(area, bottom=min(area.bottom, used.bottom), right=min(area.right, used.right))

    def cells(self, area: Area, most_rows: int) -> Cells:
        sheet, area = self._used(area)
        step, found = max(CHUNK // max(area.right - area.left + 1, 1), 1), []
        for top in range(area.top, area.bottom + 1, step) if area.right >= area.left else ():
            corners = (top, area.left, min(top + step - 1, area.bottom), area.right)
            found.append(self._described(sheet, corners))
            if sum(len(each.rows) for each in found) > MOST_CELLS:
                raise InputError(
                    f"The range {area.sheet}!{area.address} has more than the limit of {MOST_CELLS:,} filled cells."
                )
            if sum(len(np.unique(each.rows)) for each in found) > most_rows:
                break
        return Cells.joined(found)

    def _described(self, sheet: Any, corners: Corners) -> Cells:
        """Values, with what their formulas and number formats tell."""
        cells = _range(sheet, corners)
        found = Cells.of(self.calls.values(cells), *corners[:2])
        formulas = as_grid(cells.formula, cells.shape[1])
        numbers = np.array([isinstance(value, float | datetime) for value in found.values], bool)
        rows, columns = found.rows[numbers], found.columns[numbers]
        formats = _number_formats(sheet, rows, columns)
        for place, row, column, code in zip(np.flatnonzero(numbers), rows.tolist(), columns.tolist(), formats):
            value = as_days(found.values[place], self.epoch) if shown_unit(code) == CLOCK else found.values[place]
            formula = formulas[row - corners[0]][column - corners[1]]
            found.values[place] = described(value, code, formula, row, column)
        return found

    def merged(self, area: Area) -> list[Area]:
        """Excel says only whether a range has merged cells, so halve it until they are found."""
        sheet, area = self._used(area)
        found: list[Area] = []
        waiting = (
            [(area.top, area.left, area.bottom, area.right)]
            if area.bottom >= area.top and area.right >= area.left
            else []
        )
        while waiting:
            top, left, bottom, right = corners = waiting.pop()
            known = any(
                each.top <= top and each.left <= left and each.bottom >= bottom and each.right >= right
                for each in found
            )
            if known or (cells := _range(sheet, corners)).merge_cells is False:
                continue
            if top < bottom:
                waiting += [(top, left, (top + bottom) // 2, right), ((top + bottom) // 2 + 1, left, bottom, right)]
            elif left < right:
                waiting += [(top, left, top, (left + right) // 2), (top, (left + right) // 2 + 1, top, right)]
            else:
                found.append(_area(cells.merge_area))
        return found

    def select(self, cell: Cell) -> None:
        with suppress(Exception):  # a hidden or locked cell cannot be selected, and the list still names it
            self.book.sheets[cell.sheet].activate()
            _range(self.book.sheets[cell.sheet], (cell.row, cell.column) * 2).select()

    def write(self, sheets: Sequence[Sheet]) -> None:
        placed, existing = titles_for(self, emptied(sheets, own_sheets(self))), self.sheet_names()
        names = names_for(self, placed)
        if any(sheet.title not in existing for sheet in placed) and self.calls.structure_is_protected(self.book):
            raise MdrError(
                "The workbook's structure is protected, so no sheet can be added. "
                "Choose Review > Protect Workbook to lift that."
            )
        with ExitStack() as restore:
            for title in [
                sheet.title for sheet in placed if sheet.title in existing
            ]:  # all of them, before any is changed
                self._unprotect(self.book.sheets[title], restore)
            for sheet in placed:
                self.show_progress(f"Writing {sheet.title}")
                target = (
                    self.book.sheets[sheet.title]
                    if sheet.title in existing
                    else self.book.sheets.add(sheet.title, after=self.book.sheets[-1])
                )
                self._draw(sheet, target)
                for name in [name for name, area in names.items() if area.sheet == sheet.title]:
                    self.book.names.add(name, f"={names[name].reference}")
        self.select(Cell(placed[0].title, 0, 0))

    def _unprotect(self, sheet: Any, restore: ExitStack) -> None:
        if self.calls.is_protected(sheet):
            with suppress(Exception):  # each host fails in its own way; the check below tells
                self.calls.set_protected(sheet, False)
            if self.calls.is_protected(sheet):
                raise MdrError(
                    f"The sheet {sheet.name} is protected with a password, so nothing was written. "
                    "Choose Review > Unprotect Sheet there."
                )
            restore.callback(self.calls.set_protected, sheet, True)

    def _draw(self, sheet: Sheet, target: Any) -> None:
        self.calls.remove_filter(target)  # writing into filtered rows would scramble them
        target.used_range.row_height = ROW_HEIGHT
        target.clear()
        for chart in list(target.charts)[::-1]:
            chart.delete()
        for column, width in enumerate(sheet.widths):
            if not column or width != sheet.widths[column - 1]:
                _range(target, (0, column, 0, len(sheet.widths) - 1)).column_width = width
        for patch in sheet.patches:
            _put(patch, _range(target, patch.corners))
        for corners in sheet.merges:
            _range(target, corners).merge()
        for row, height in sheet.heights.items():
            _range(target, (row, 0, row, 0)).row_height = height
        for row, column, title, address in sheet.links:
            place, text = (
                each.replace('"', '""')
                for each in (Area(title, 0, 0, 0, 0).reference.removesuffix("$A$1"), f"{title}!{address}")
            )
            _range(target, (row, column, row, column)).formula = f'=HYPERLINK("#{place}{address}","{text}")'
        for placed in sheet.charts:
            _add_chart(placed, target)
        with suppress(Exception):  # looks only: a hidden sheet has no window, and page set-up needs a printer
            target.activate()
            target.show_gridlines = False
            if any(sheet.freeze):
                self.calls.freeze(target, *sheet.freeze)
            target.page_setup.print_area = Area("", *sheet.printed).address
            self.calls.fit_to_pages(target, sheet)


def _put(patch: Patch, cells: Any) -> None:
    style, usual = patch.style, Style()
    if style.number != usual.number:
        cells.number_format = style.number
    cells.value = (
        plain(patch.values)
        if isinstance(patch.values, np.ndarray)
        else [list(map(_entered, row)) for row in patch.values]
    )
    for target, setting, value, default in (
        (cells.font, "bold", style.bold, usual.bold),
        (cells.font, "size", style.size, usual.size),
        (cells.font, "color", f"#{style.color}", f"#{usual.color}"),
        (cells, "color", f"#{style.fill}", "#"),
        (cells, "horizontal_alignment", style.align, usual.align),
        (cells, "wrap_text", style.wrap, usual.wrap),
    ):
        if value != default:
            setattr(target, setting, value)
    if style.border:
        cells.borders.set(BORDERS[style.border], line_style="continuous", color=f"#{RULE}")


def _add_chart(placed: PlacedChart, sheet: Any) -> None:
    frame, chart = _range(sheet, placed.frame), placed.chart
    drawn = sheet.charts.add(
        frame.left + 3,
        frame.top + 3,
        frame.width - 3,
        frame.height - 3,
        CHART_TYPES[chart.kind],
        _range(sheet, placed.data),
        "columns",
    )
    drawn.title = chart.title[:250]
    drawn.legend.visible = len(chart.series) > 1
