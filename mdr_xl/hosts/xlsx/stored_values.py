"""A file stores each formula's last result, and only Excel recalculates on opening. None may show the last plan.

A formula that is just one cell of the plan gets that cell's value, and any other that depends on the plan loses its
own. An input keeps its value, with a warning, or the workbook could not be solved again.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache, cached_property
from typing import Protocol

from lxml import etree

from mdr_xl.errors import Cell, InputError
from mdr_xl.hosts.footprints import areas_of
from mdr_xl.hosts.own_sheets import MARKER, own_sheets
from mdr_xl.hosts.rewriting import Rewrite, Writable
from mdr_xl.hosts.xlsx.additions import SharedFormulas, placed_cells
from mdr_xl.hosts.xlsx.astray import Moves
from mdr_xl.hosts.xlsx.dependents import TOKEN, Calculation, References, dependents
from mdr_xl.hosts.xlsx.drawing import CHART
from mdr_xl.hosts.xlsx.package import Element, Package, tag
from mdr_xl.hosts.xlsx.worksheet import serial, storable
from mdr_xl.reading.cells import Area
from mdr_xl.reading.cells.names import area_at
from mdr_xl.reading.inputs.ranges import Ranges
from mdr_xl.report import status

RECALCULATE = "until the workbook is opened in Excel, or recalculated in LibreOffice, and saved."
CHART_FORMULAS = f".//{CHART}f"
THEIR_FORMULA = rb"(?s)<(?:\w+:)?f(?: [^>]*)?>(?=.{25})(?!%s)" % re.escape(status.LINE_START).encode()
MOST_LOOKED_AT = 1000  # rows, for the name of one of our sheets


class PackagedBook(Writable, Protocol):
    """What is needed of the XlsxBook."""

    package: Package

    def sheet_parts(self) -> dict[str, str]: ...
    def scan(self, part: str, pattern: bytes) -> Iterator[re.Match[bytes]]: ...


class StoredValues:
    """Of a workbook whose sheets have just been rewritten. `tables` is where the plan's tables were before."""

    def __init__(self, book: PackagedBook, rewrite: Rewrite, tables: Mapping[str, Area]) -> None:
        self.book, self.rewrite, self.tables = book, rewrite, tables
        self.parts, self.references = book.sheet_parts(), References(book.names(), book.sheet_names(), self._words_in)
        self.written = [area for sheet in rewrite.sheets for area in areas_of(sheet)]
        self.written += [area for each in rewrite.earlier.values() for area in each.areas]
        self.cells: dict[str, dict[tuple[int, int], Element]] = {}
        self.warnings: list[str] = []
        self.now = cache(lambda title: book.written(title).by_place())
        self.before = cache(lambda title: rewrite.earlier[title].cells.by_place())
        self._is_astray = cache(self._has_moved)

    def _words_in(self, area: Area) -> list[str]:
        return [value for value in self.book.cells(area, MOST_LOOKED_AT).values if isinstance(value, str)]

    def renew(self) -> list[str]:
        """Gives the warnings."""
        if not self._plan_is_mentioned():
            self._clear_charts(self.written)
            return []
        calculations = [each for title in self.parts for each in self._calculations(title)]
        found = dependents(calculations, self.references, self.written)
        stale = [each for each in calculations if each in found]
        self._clear_charts([*self.written, *(each.area for each in stale)])
        ranges = Ranges(self.book)
        inputs = [ranges.areas[key] for key in ranges.inputs]
        kept = []
        for each in stale:
            if source := self._plain_source(each):
                self._store(each.area, self.now(source.sheet).get((source.top, source.left), 0.0))
            elif any(map(each.area.shares_cells, inputs)):
                kept.append(each)
            else:
                self._store(each.area, None)
        self._warn(kept, f"This input depends on the plan, and keeps the value that was read {RECALCULATE}")
        text = "This formula points at a place in the plan that now holds another line or column. Check it."
        self._warn(list(filter(self._points_astray, stale)), text)
        return self.warnings

    def _warn(self, calculations: Sequence[Calculation], text: str) -> None:
        if calculations:
            first, others = calculations[0].area, len(calculations) - 1
            more = f" (and {others:,} more)" if others else ""
            self.warnings.append(f"{Cell(first.sheet, first.top, first.left)}{more}: {text}")

    def _has(self, title: str, pattern: bytes) -> bool:
        part = self.parts[title]
        return self.book.package.has(part) and any(self.book.scan(part, pattern))

    def _has_formulas(self, title: str) -> bool:
        """Apart from our own."""
        return title != self._status_sheet and self._has(title, THEIR_FORMULA)

    @cached_property
    def _status_sheet(self) -> str | None:
        return own_sheets(self.book).get(status.KEY)

    def _plan_is_mentioned(self) -> bool:
        """Most workbooks have no such formula, and are spared the parsing."""
        theirs = [name for name in self.book.names() if not name.name.lower().startswith(("mdr_out", "_mdr", "_xlnm"))]
        return (
            any("mdr" in str(name.target).lower() for name in theirs)
            or any(map(self._has_formulas, self.rewrite.earlier))
            or any(self._has_formulas(title) and self._has(title, rb"(?i)mdr[ _]|indirect\(") for title in self.parts)
        )

    def _calculations(self, title: str) -> Iterator[Calculation]:
        if not self._has_formulas(title):
            return
        try:
            rows = self.book.package.tree(self.parts[title]).iter(tag("row"))
        except InputError:
            self.warnings.append(
                f"{title} is too large to look through. Its formulas may show the last plan {RECALCULATE}"
            )
            return
        self.cells[title], shared = {(row, column): cell for row, column, cell in placed_cells(rows)}, SharedFormulas()
        for (row, column), cell in self.cells[title].items():
            if (formula := cell.find(tag("f"))) is not None and not (formula.text or "").startswith(status.LINE_START):
                spill = formula.get("ref") if formula.get("t") == "array" else None
                area = area_at(title, spill) if spill else Area(title, row, column, row, column)
                yield Calculation(shared.text(formula, row, column), area)

    def _plain_source(self, calculation: Calculation) -> Area | None:
        """The one cell of ours that a formula repeats."""
        text = calculation.text.strip().removeprefix("+")
        read = list(self.references.addresses(text, calculation.area.sheet)) if TOKEN.fullmatch(text) else []
        if len(read) != 1 or not read[0].is_one_cell or not calculation.area.is_one_cell:
            return None
        return read[0] if any(map(read[0].shares_cells, self.written)) else None

    def _store(self, area: Area, value: object) -> None:
        self.book.package.edit(self.parts[area.sheet])
        cells = self.cells[area.sheet]
        places = [(area.top, area.left)] if area.is_one_cell else [each for each in cells if area.holds_cell(*each)]
        value = serial(value, self.book.epoch) if isinstance(value, date) else value
        for cell in filter(lambda each: each is not None, map(cells.get, places)):
            _set_result(cell, value)

    def _points_astray(self, calculation: Calculation) -> bool:
        read = self.references.addresses(calculation.text, calculation.area.sheet)
        return any(self._is_astray(area) for area in read if area.sheet in self.rewrite.earlier)

    def _has_moved(self, area: Area) -> bool:
        title = area.sheet
        tables = [each for name, each in self.tables.items() if each.sheet == title and not name.startswith(MARKER)]
        moves = Moves(self.before(title), self.now(title), self.rewrite.earlier[title].areas[0], tables)
        return moves.lead_astray(area)

    def _clear_charts(self, changed: Sequence[Area]) -> None:
        """A chart stores its figures too. With none, it is drawn from the cells."""
        package = self.book.package
        for chart in self._their_charts:
            for place, formula in enumerate(package.tree(chart).findall(CHART_FORMULAS)):
                read = list(self.references.areas(formula.text or "", Area("", 0, 0, 0, 0)))
                if any(area.shares_cells(each) for each in read for area in changed):
                    reference = package.edit(chart).findall(CHART_FORMULAS)[place].getparent()
                    for stored in [each for each in reference if str(each.tag).endswith("Cache")]:
                        reference.remove(stored)

    @cached_property
    def _their_charts(self) -> list[str]:
        package = self.book.package
        if not self.rewrite.earlier:
            return []
        drawings = [each for part in self.parts.values() for each in package.related(part, "drawing").values()]
        charts = [each for drawing in drawings for each in package.related(drawing, "chart").values()]
        return [each for each in charts if package.has(each) and each not in package.changed]


def _set_result(cell: Element, value: object) -> None:
    for stored in (*cell.findall(tag("v")), *cell.findall(tag("is"))):
        cell.remove(stored)
    for attribute in ("t", "vm"):
        cell.attrib.pop(attribute, None)
    if isinstance(value, str):
        cell.set("t", "str")
    if isinstance(value, str | float | int):
        cell.insert(1, stored := etree.Element(tag("v")))
        stored.text = storable(value) if isinstance(value, str) else repr(float(value)).removesuffix(".0")
