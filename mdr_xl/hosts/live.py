"""The live Book: the workbook open in Excel, through xlwings, read and written in whole blocks."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from mdr_xl.errors import Cell, InputError, MdrError
from mdr_xl.hosts.excel_calls import HOSTS, NumberFormats, as_days, as_grid
from mdr_xl.hosts.footprints import areas_of
from mdr_xl.hosts.live_drawing import draw, draw_patch, erase, range_at, set_widths
from mdr_xl.hosts.rewriting import Earlier, Rewrite, plan_rewrite
from mdr_xl.model.grids import Array
from mdr_xl.reading.cells import CLOCK, EPOCH_1900, EPOCH_1904, LAST_ROW, MOST_CELLS, Area, Cells, Name
from mdr_xl.reading.cells.formats import described, shown_unit
from mdr_xl.reading.cells.names import area_at
from mdr_xl.report.sheet import Corners, Patch, Sheet

CHUNK = 250_000  # cells in one call


def _area(cells: Any) -> Area:
    top, left, (rows, columns) = cells.row - 1, cells.column - 1, cells.shape
    return Area(cells.sheet.name, top, left, top + rows - 1, left + columns - 1)


def _number_formats(shared_format: Callable[[Corners], str | None], rows: Array, columns: Array) -> Array:
    """Excel gives a range's number format only where all its cells share it, so halve the cells until they do."""
    formats = np.full(len(rows), "General", object)
    waiting = [np.arange(len(rows))] if len(rows) else []
    while waiting:
        places = waiting.pop()
        down, across = rows[places], columns[places]
        code = shared_format((int(down.min()), int(across.min()), int(down.max()), int(across.max())))
        if isinstance(code, str):
            formats[places] = code
        elif len(places) > 1:
            # Formats mostly go by column in a tall table, and by row in a wide one.
            by_column = np.ptp(across) > 0 and (np.ptp(down) == 0 or np.ptp(across) < np.ptp(down))
            side = across if by_column else down
            first_half = side <= (side.min() + side.max()) // 2
            waiting += [places[first_half], places[~first_half]]
    return formats


class LiveBook:
    def __init__(self, book: Any) -> None:
        self.book, self.calls = book, HOSTS[book.app.engine.name]()
        self.epoch = EPOCH_1904 if self.calls.is_1904(book) else EPOCH_1900
        self.formats = NumberFormats(self.calls, book.app)
        self.notes: list[str] = []  # what the user should be told about their own part of the workbook
        self.focus: Cell | None = None  # where to go once Excel draws again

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
        return self._read(area, most_rows, with_formats=True)

    def written(self, title: str) -> Cells:
        return self._read(Area.whole(title), LAST_ROW + 1, with_formats=False)

    def _read(self, area: Area, most_rows: int, with_formats: bool) -> Cells:
        sheet, area = self._used(area)
        step, found = max(CHUNK // max(area.right - area.left + 1, 1), 1), []
        for top in range(area.top, area.bottom + 1, step) if area.right >= area.left else ():
            corners = (top, area.left, min(top + step - 1, area.bottom), area.right)
            found.append(self._described(sheet, corners, with_formats))
            if sum(len(each.rows) for each in found) > MOST_CELLS:
                raise InputError(
                    f"The range {area.sheet}!{area.address} has more than the limit of {MOST_CELLS:,} filled cells."
                )
            if sum(len(np.unique(each.rows)) for each in found) > most_rows:
                break
        return Cells.joined(found)

    def _described(self, sheet: Any, corners: Corners, with_formats: bool) -> Cells:
        """Values, with what their formulas and number formats tell."""
        cells = range_at(sheet, corners)
        found = Cells.of(self.calls.values(cells), *corners[:2])
        formulas = as_grid(cells.formula, cells.shape[1])
        numbers = np.array([isinstance(value, float | datetime) for value in found.values], bool)
        rows, columns = found.rows[numbers], found.columns[numbers]

        def shared_format(part: Corners) -> str | None:
            return self.formats.shared_by(range_at(sheet, part)) if with_formats else "General"

        formats = _number_formats(shared_format, rows, columns)
        for place, row, column, code in zip(np.flatnonzero(numbers), rows.tolist(), columns.tolist(), formats):
            value = as_days(found.values[place], self.epoch) if shown_unit(code) == CLOCK else found.values[place]
            formula = formulas[row - corners[0]][column - corners[1]]
            found.values[place] = described(value, code, formula, row, column)
        return found

    def merged(self, area: Area) -> list[Area]:
        """Excel says only whether a range has merged cells, so halve it until they are found."""
        sheet, area = self._used(area)
        found: list[Area] = []
        waiting = [area.corners] if area.bottom >= area.top and area.right >= area.left else []
        while waiting:
            top, left, bottom, right = corners = waiting.pop()
            known = any(each.holds_cell(top, left) and each.holds_cell(bottom, right) for each in found)
            if known or (cells := range_at(sheet, corners)).merge_cells is False:
                continue
            if top < bottom:
                waiting += [(top, left, (top + bottom) // 2, right), ((top + bottom) // 2 + 1, left, bottom, right)]
            elif left < right:
                waiting += [(top, left, top, (left + right) // 2), (top, (left + right) // 2 + 1, top, right)]
            else:
                found.append(_area(cells.merge_area))
        return found

    def number_format(self, cell: Cell) -> str:
        return self.formats.shared_by(range_at(self.book.sheets[cell.sheet], (cell.row, cell.column) * 2)) or ""

    def selection(self) -> list[Area]:
        """Without the rows that are folded away. Nothing, if a chart or a shape is selected."""
        chosen, found = self.book.selection, []
        for address in re.split("[,;]", chosen.address) if chosen else ():
            sheet, area = self._used(area_at(chosen.sheet.name, address))
            rows = range(area.top, area.bottom + 1) if area.left <= area.right else ()
            shown = (row for row in rows if range_at(sheet, (row, 0, row, 0)).row_height)
            found += [replace(area, top=row, bottom=row) for row in shown]
        return found

    def put(self, title: str, patches: Sequence[Patch]) -> None:
        """Into cells of an input sheet."""
        with self._opened(title) as target:
            for patch in patches:
                draw_patch(patch, target, self.formats)

    def clear(self, area: Area) -> None:
        with self._opened(area.sheet) as target:
            range_at(target, area.corners).clear_formats()
            range_at(target, area.corners).clear_contents()

    @contextmanager
    def _opened(self, title: str) -> Iterator[Any]:
        with ExitStack() as restore:
            self._unprotect(target := self.book.sheets[title], restore)
            self.calls.remove_filter(target)
            yield target

    def select(self, cell: Cell) -> None:
        with suppress(Exception):  # a hidden or locked cell cannot be selected, and the list still names it
            self.book.sheets[cell.sheet].activate()
            range_at(self.book.sheets[cell.sheet], (cell.row, cell.column) * 2).select()

    def has_foreign_look(self, area: Area) -> bool:
        """A button gives its cells no format that typing would not."""
        return False

    def write(self, sheets: Sequence[Sheet]) -> None:
        rewrite = plan_rewrite(self, sheets)
        self._require_room(rewrite)
        with ExitStack() as restore:
            for title in rewrite.earlier:  # all of them, before any is changed
                self._unprotect(self.book.sheets[title], restore)
            for sheet in sorted(rewrite.sheets, key=lambda each: not each.hidden):  # the others' formulas need it
                self._write_sheet(sheet, rewrite)
        self.notes += rewrite.notes
        self.focus = Cell(rewrite.sheets[0].title, 0, 0)

    def _write_sheet(self, sheet: Sheet, rewrite: Rewrite) -> None:
        self.show_progress(f"Writing {sheet.title}")
        if earlier := rewrite.earlier.get(sheet.title):
            target = self._emptied(sheet, earlier)
        else:
            target = self._add_sheet(sheet.title, rewrite.goes_before(sheet))
        for name, formula in sheet.definitions.items():
            self.define(name, formula)
        draw(sheet, target, self.calls, self.formats)
        for name, formula_or_area in rewrite.names_on(sheet).items():
            self.define(name, formula_or_area)

    def define(self, name: str, target: Area | str) -> None:
        self.book.names.add(name, f"={_in_any_grid(target)}")

    def _require_room(self, rewrite: Rewrite) -> None:
        adds_sheets = rewrite.changed or len(rewrite.earlier) < len(rewrite.sheets)
        if adds_sheets and self.calls.structure_is_protected(self.book):
            raise MdrError(
                "The workbook's structure is protected, so no sheet can be added. "
                "Choose Review > Protect Workbook to lift that."
            )
        rows, columns = self.book.sheets[0].cells.shape
        if any(area.bottom >= rows or area.right >= columns for sheet in rewrite.sheets for area in areas_of(sheet)):
            raise MdrError(
                f"The plan does not fit in this workbook's {rows:,} rows and {columns:,} columns. "
                "If it is an .xls file, save it as .xlsx, and open it again."
            )

    def _add_sheet(self, title: str, before: str = "") -> Any:
        if before:
            return self.book.sheets.add(title, before=self.book.sheets[before])
        return self.book.sheets.add(title, after=self.book.sheets[-1])

    def _emptied(self, sheet: Sheet, earlier: Earlier) -> Any:
        target = self.book.sheets[sheet.title]
        self.calls.remove_filter(target)  # writing into filtered rows would scramble them
        if earlier.copy_title:  # a copy of the sheet itself would double its names
            copy, used = self._add_sheet(earlier.copy_title), target.used_range
            used.copy(range_at(copy, _area(used).corners))
            set_widths(sheet, copy)
        erase(earlier, target, self.calls)
        return target

    def _unprotect(self, sheet: Any, restore: ExitStack) -> None:
        if self.calls.is_protected(sheet):
            options = self.calls.protection(sheet)
            with suppress(Exception):  # each host fails in its own way; the check below tells
                self.calls.unprotect(sheet)
            if self.calls.is_protected(sheet):
                raise MdrError(
                    f"The sheet {sheet.name} is protected with a password, so nothing was written. "
                    "Choose Review > Unprotect Sheet there."
                )
            restore.callback(self.calls.protect, sheet, options)


def _in_any_grid(target: Area | str) -> str:
    """An .xls has fewer rows, so a marker's column is named without them."""
    if isinstance(target, str):
        return target
    return target.reference.replace(f"$A$1:$A${LAST_ROW + 1}", "$A:$A")
