"""One sheet of a report template, whose cells are filled in place."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from lxml import etree

from mdr_xl.errors import Cell
from mdr_xl.hosts.xlsx.cells import text_of
from mdr_xl.hosts.xlsx.package import Element, tag
from mdr_xl.hosts.xlsx.styles import Styles, parsed
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.hosts.xlsx.worksheet import DATE_FORMAT, cell_xml, storable
from mdr_xl.model.plan import Plan
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area
from mdr_xl.reading.cells.names import area_at
from mdr_xl.report.marks import MARK, MarkTable, in_sentence

Place = tuple[int, int]
ANY_CURRENCY = re.compile(r'"¤"|\\?¤')
TEXT_FORMAT = "49"  # the built-in number format "@"
SPACE = "{http://www.w3.org/XML/1998/namespace}space"


class TemplateSheet:
    def __init__(self, book: XlsxBook, title: str, part: str, styles: Styles, sign: str) -> None:
        """`sign` is the currency's."""
        self.sign = sign
        self.book, self.title, self.part, self.styles = book, title, part, styles
        self.root = book.package.tree(part)
        self.rows: dict[int, Element] = {}
        self.cells: dict[Place, Element] = {}
        row = -1
        for line in self.root.iterfind(f"{tag('sheetData')}/{tag('row')}"):
            row, column = int(line.get("r", row + 2)) - 1, -1
            self.rows[row] = line
            for cell in line.iterchildren(tag("c")):
                column = area_at("", cell.get("r")).left if cell.get("r") else column + 1
                self.cells[row, column] = cell
        self.formats = {place: int(cell.get("s", 0)) for place, cell in self.cells.items()}
        self.taken = {place for place in self.cells if self.value(place) not in (None, "") or self.has_formula(place)}
        arrays = [each.get("ref") for each in self.root.iter(tag("f")) if each.get("t") in ("array", "dataTable")]
        self.spills = [area_at(title, address) for address in filter(None, arrays)]
        self.merged = [area_at(title, each.get("ref")) for each in self.root.iter(tag("mergeCell"))]
        self.tables: list[Area] = []
        self.written: set[Place] = set()
        self.days: dict[Place, date] = {}
        self.marked_rows = {row for (row, _), _ in self.marks()}
        self.changed = False

    def has_formula(self, place: Place) -> bool:
        return self.cells[place].find(tag("f")) is not None

    def value(self, place: Place) -> str | float | None:
        if (cell := self.cells.get(place)) is None:
            return None
        kind, stored = cell.get("t", "n"), cell.findtext(tag("v"))
        if kind == "inlineStr":
            return text_of(cell)
        if not stored:
            return None
        if kind == "s":
            return self.book.meanings.strings[int(stored)]
        return float(stored) if kind == "n" else stored

    def marks(self) -> list[tuple[Place, str]]:
        texts = ((place, self.value(place)) for place in self.cells if not self.has_formula(place))
        return [(place, text) for place, text in texts if isinstance(text, str) and MARK.search(text)]

    def write(self, place: Place, value: Any, style: int) -> None:
        if isinstance(value, date) and style not in self.book.meanings.date_styles:
            style = self.styles.renumbered(style, DATE_FORMAT)
        elif isinstance(value, float | int) and self.styles.format_of(style).get("numFmtId") == TEXT_FORMAT:
            style = self.styles.renumbered(style, "General")
        elif isinstance(value, float | int) and ANY_CURRENCY.search(code := self.styles.code_of(style)):
            sign = f'"{self.sign}"' if self.sign else ""
            style = self.styles.renumbered(style, ANY_CURRENCY.sub(lambda _: sign, code))
        if place[0] not in self.rows:
            self.rows[place[0]] = etree.Element(tag("row"))
        self.cells[place] = parsed(cell_xml(Cell("", *place).address, value, style, self.book.epoch))
        self.taken.add(place)
        self.written.add(place)
        if isinstance(value, date):
            self.days[place] = value
        self.changed = True

    def _area_of(self, origin: Place, table: MarkTable) -> Area:
        return Area(self.title, *origin, origin[0] + len(table.rows) - 1, origin[1] + len(table.rows[0]) - 1)

    def obstacle(self, origin: Place, table: MarkTable) -> str:
        area = self._area_of(origin, table)
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return "the edge of the sheet"
        if filled := [place for place in self.taken if place != origin and area.holds_cell(*place)]:
            return f"the filled cell {Cell(self.title, *min(filled))}"
        for other in filter(area.overlaps, self.merged + self.spills):
            # A merge does no harm if the table has only its first cell.
            reaches = min(other.bottom, area.bottom), min(other.right, area.right)
            has_only_first_cell = area.holds_cell(other.top, other.left) and reaches == (other.top, other.left)
            if not has_only_first_cell or other in self.spills:
                return f"the merged or array cells {self.title}!{other.address}"
        return ""

    def write_table(self, origin: Place, table: MarkTable) -> None:
        """Each cell keeps the template's format. Past its formats, the one above (else to the left) carries on."""
        used: dict[Place, int] = {}
        self.tables.append(self._area_of(origin, table))
        for down, values in enumerate(table.rows):
            for across, value in enumerate(values):
                place = origin[0] + down, origin[1] + across
                # The header's look does not carry down, nor the labels' across.
                above = used[down - 1, across] if down > 1 else 0
                left = used.get((down, across - 1), 0) if across > 1 or down == 0 else 0
                used[down, across] = self.formats.get(place) or above or left or self._line_format(place)
                self.write(place, value, used[down, across])

    def without_spare_room(self, area: Area) -> Area:
        """A chart's range that runs from inside a table on into blank cells, cut back to the table."""
        for table in self.tables:
            if table.holds_cell(area.top, area.left):
                cut = replace(area, bottom=min(area.bottom, table.bottom), right=min(area.right, table.right))
                rows, columns = np.array(list(self.taken)).T
                return area if (area.holds(rows, columns) & ~cut.holds(rows, columns)).any() else cut
        return area

    def is_filled(self, place: Place) -> bool:
        return place in self.taken and (self.value(place) not in (None, "") or self.has_formula(place))

    def is_spare(self, area: Area) -> bool:
        """Whether a chart's range is blank, and lies in a table or in the room beside or below one."""
        is_room = any(area.top >= table.top and area.left >= table.left for table in self.tables)
        return is_room and not any(area.holds_cell(*place) and self.is_filled(place) for place in self.taken)

    def _line_format(self, place: Place) -> int:
        columns = self.root.iterfind(f"{tag('cols')}/{tag('col')}")
        by_column = next(
            (each.get("style") for each in columns if int(each.get("min")) <= place[1] + 1 <= int(each.get("max"))),
            None,
        )
        return int((place[0] in self.rows and self.rows[place[0]].get("s")) or by_column or 0)

    def write_sentence(self, place: Place, plan: Plan) -> None:
        """Rich text keeps its runs, wherever no mark is split between two."""
        text, runs = str(self.value(place)), self._runs_of(self.cells[place])
        self.write(place, MARK.sub(lambda mark: in_sentence(plan, mark[1]), text), self.formats[place])
        if runs and sum(len(MARK.findall(text_of(run))) for run in runs) == len(MARK.findall(text)):
            for run in runs:
                run.find(tag("t")).text = storable(MARK.sub(lambda mark: in_sentence(plan, mark[1]), text_of(run)))
                run.find(tag("t")).set(SPACE, "preserve")
            self.cells[place].find(tag("is"))[:] = runs

    def _runs_of(self, cell: Element) -> list[Element]:
        """Copies of a rich text's runs, whether it is in the cell or among the shared strings."""
        source, package = cell.find(tag("is")), self.book.package
        if source is None and cell.get("t") == "s":
            strings = package.tree(next(iter(package.related(self.book.part, "sharedStrings").values())))
            source = strings.findall(tag("si"))[int(cell.findtext(tag("v")))]
        if source is None:
            return []
        return [etree.fromstring(etree.tostring(run)) for run in source.iterchildren(tag("r"))]

    def finish(self) -> None:
        """Drop every stored formula result, which may now be stale, and put rows and cells in order."""
        spilled = [place for place in self.cells for area in self.spills if area.holds_cell(*place)]
        for place in {*filter(self.has_formula, self.cells), *spilled}:
            if (stored := self.cells[place].find(tag("v"))) is not None:
                self.cells[place].remove(stored)
                self.cells[place].attrib.pop("t", None)
                self.changed = True
        if not self.changed:
            return
        self.book.package.edit(self.part)
        for row, line in self.rows.items():
            line[:] = []
            line.set("r", str(row + 1))
            line.attrib.pop("spans", None)
        for place in sorted(self.cells):
            self.cells[place].set("r", Cell("", *place).address)
            self.rows[place[0]].append(self.cells[place])
        self.root.find(tag("sheetData"))[:] = [self.rows[row] for row in sorted(self.rows)]
        for dimension in self.root.iterfind(tag("dimension")):
            dimension.set("ref", Area("", 0, 0, max(self.rows), max(column for _, column in self.cells)).address)
