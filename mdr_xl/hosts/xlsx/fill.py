"""Fill a report template's marks in place, so that its logos, charts, formats and formulas stay."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import product
from typing import Any

import numpy as np
from lxml import etree

from mdr_xl.errors import Cell, Fault, InputError
from mdr_xl.hosts.xlsx.cells import text_of
from mdr_xl.hosts.xlsx.drawing import DRAWING
from mdr_xl.hosts.xlsx.graft import ORDER, drop_calculation_chain
from mdr_xl.hosts.xlsx.package import Element, tag
from mdr_xl.hosts.xlsx.styles import Styles, child, parsed
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.hosts.xlsx.worksheet import DATE_FORMAT, cell_xml, storable
from mdr_xl.model.plan import Plan
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area, Name
from mdr_xl.reading.cells.names import area_at, resolve
from mdr_xl.report.marks import MARK, MarkTable, UnknownMark, in_sentence, look_up

Place = tuple[int, int]
SPACE = "{http://www.w3.org/XML/1998/namespace}space"


class TemplateSheet:
    def __init__(self, book: XlsxBook, title: str, part: str, styles: Styles) -> None:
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
        self.days: dict[Place, date] = {}
        self.changed = False

    def has_formula(self, place: Place) -> bool:
        return self.cells[place].find(tag("f")) is not None

    def value(self, place: Place) -> str | float | None:
        if (cell := self.cells.get(place)) is None:
            return None
        kind, stored = cell.get("t", "n"), cell.findtext(tag("v"))
        if kind == "inlineStr":
            return text_of(cell)
        return (
            None
            if not stored
            else self.book.meanings.strings[int(stored)]
            if kind == "s"
            else float(stored)
            if kind == "n"
            else stored
        )

    def marks(self) -> list[tuple[Place, str]]:
        texts = ((place, self.value(place)) for place in self.cells if not self.has_formula(place))
        return [(place, text) for place, text in texts if isinstance(text, str) and MARK.search(text)]

    def write(self, place: Place, value: Any, style: int) -> None:
        if isinstance(value, date) and style not in self.book.meanings.date_styles:
            style = self.styles.renumbered(style, DATE_FORMAT)
        elif isinstance(value, float | int) and self.styles.format_of(style).get("numFmtId") == "49":  # text
            style = self.styles.renumbered(style, "General")
        if place[0] not in self.rows:
            self.rows[place[0]] = etree.Element(tag("row"))
        self.cells[place] = parsed(cell_xml(Cell("", *place).address, value, style, self.book.epoch))
        self.taken.add(place)
        if isinstance(value, date):
            self.days[place] = value
        self.changed = True

    def _area_of(self, origin: Place, table: MarkTable) -> Area:
        return Area(self.title, *origin, origin[0] + len(table.rows) - 1, origin[1] + len(table.rows[0]) - 1)

    def obstacle(self, origin: Place, table: MarkTable) -> str:
        area = self._area_of(origin, table)
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return "the edge of the sheet"
        filled = sorted(
            place
            for place in self.taken
            if place != origin and area.top <= place[0] <= area.bottom and area.left <= place[1] <= area.right
        )
        if filled:
            return f"the filled cell {Cell(self.title, *filled[0])}"
        for other in self.merged + self.spills:
            overlap = (
                min(other.bottom, area.bottom) - max(other.top, area.top),
                min(other.right, area.right) - max(other.left, area.left),
            )
            if min(overlap) >= 0 and (
                max(overlap) > 0 or other.top < area.top or other.left < area.left or other in self.spills
            ):
                return f"the merged or array cells {self.title}!{other.address}"
        return ""

    def write_table(self, origin: Place, table: MarkTable) -> None:
        """Each cell keeps the template's format. Past its formats, the one above (else to the left) carries on."""
        used: dict[Place, int] = {}
        self.tables.append(self._area_of(origin, table))
        for down, values in enumerate(table.rows):
            for across, value in enumerate(values):
                place = origin[0] + down, origin[1] + across
                above, left = (
                    used.get((down - 1, across), 0) * (down > 1),
                    used.get((down, across - 1), 0) * (across > 1 or not down),
                )
                used[down, across] = self.formats.get(place) or above or left or self._line_format(place)
                self.write(place, value, used[down, across])

    def without_spare_room(self, area: Area) -> Area:
        """A chart's range that runs from inside a table on into blank cells, cut back to the table."""
        for table in self.tables:
            if table.top <= area.top <= table.bottom and table.left <= area.left <= table.right:
                cut = replace(area, bottom=min(area.bottom, table.bottom), right=min(area.right, table.right))
                rows, columns = np.array(list(self.taken)).T
                return area if (area.holds(rows, columns) & ~cut.holds(rows, columns)).any() else cut
        return area

    def _line_format(self, place: Place) -> int:
        columns = self.root.iterfind(f"{tag('cols')}/{tag('col')}")
        by_column = next(
            (each.get("style") for each in columns if int(each.get("min")) <= place[1] + 1 <= int(each.get("max"))),
            None,
        )
        return int((place[0] in self.rows and self.rows[place[0]].get("s")) or by_column or 0)

    def write_sentence(self, place: Place, plan: Plan) -> None:
        """Rich text keeps its runs, wherever no mark is split between two."""
        cell, text = self.cells[place], str(self.value(place))
        source = cell.find(tag("is"))
        if source is None and cell.get("t") == "s":
            strings = self.book.package.tree(
                next(iter(self.book.package.related(self.book.part, "sharedStrings").values()))
            )
            source = strings.findall(tag("si"))[int(cell.findtext(tag("v")))]
        runs: list[Element] = (
            [] if source is None else [etree.fromstring(etree.tostring(run)) for run in source.iterchildren(tag("r"))]
        )
        self.write(place, MARK.sub(lambda mark: in_sentence(plan, mark[1]), text), self.formats[place])
        if runs and sum(len(MARK.findall(text_of(run))) for run in runs) == len(MARK.findall(text)):
            for run in runs:
                run.find(tag("t")).text = storable(MARK.sub(lambda mark: in_sentence(plan, mark[1]), text_of(run)))
                run.find(tag("t")).set(SPACE, "preserve")
            self.cells[place].find(tag("is"))[:] = runs

    def finish(self) -> None:
        """Drop every stored formula result, which may now be stale, and put rows and cells in order."""
        spilled = [
            place
            for place in self.cells
            for area in self.spills
            if area.top <= place[0] <= area.bottom and area.left <= place[1] <= area.right
        ]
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


def _fill_sheet(sheet: TemplateSheet, plan: Plan, headers: list[Area]) -> Iterator[Fault]:
    for place, text in sheet.marks():
        cell, lone = Cell(sheet.title, *place), MARK.fullmatch(text.strip())
        try:
            if any(
                area.sheet == sheet.title and place[0] == area.top and area.left <= place[1] <= area.right
                for area in headers
            ):
                raise UnknownMark(
                    "A mark cannot stand in an Excel table's header. Move it, or convert the table to a range."
                )
            if not lone or "}}" in lone[1]:
                sheet.write_sentence(place, plan)
            elif not isinstance(value := look_up(plan, lone[1]), MarkTable):
                sheet.write(place, value, sheet.formats[place])
            elif obstacle := sheet.obstacle(place, value):
                size = f"{len(value.rows):,} rows by {len(value.rows[0]):,} columns"
                yield Fault(
                    f"{text.strip()} needs {size}, and would run over {obstacle}. Leave more room for it.", cell
                )
            else:
                sheet.write_table(place, value)
        except UnknownMark as error:
            yield Fault(str(error), cell)
    sheet.finish()


def _refresh_chart(book: XlsxBook, part: str, sheets: dict[str, TemplateSheet], names: list[Name]) -> None:
    """Store the new values in a chart. Where they are not known yet, store none."""
    chart = f"{{{DRAWING}/chart}}"
    for reference in book.package.edit(part).iter(f"{chart}numRef", f"{chart}strRef", f"{chart}multiLvlStrRef"):
        if re.match(r"'?\[[1-9]", formula := reference.findtext(f"{chart}f", "")):
            continue  # another workbook's figures
        area = resolve(Name("", formula), names, list(sheets))
        if isinstance(area, Area) and (fitted := sheets[area.sheet].without_spare_room(area)) != area:
            area, reference.find(f"{chart}f").text = fitted, fitted.reference
        for cache in [each for each in reference if each.tag.endswith("Cache")]:
            if (
                not isinstance(area, Area)
                or "multiLvl" in cache.tag
                or (area.bottom - area.top + 1) * (area.right - area.left + 1) > 10**5
            ):
                reference.remove(cache)
                continue
            places = product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))
            _store(cache, sheets[area.sheet], list(places))


def _store(cache: Element, sheet: TemplateSheet, places: list[Place]) -> None:
    chart, is_text = f"{{{DRAWING}/chart}}", "strCache" in cache.tag
    cache[:] = cache.findall(f"{chart}formatCode")
    etree.SubElement(cache, f"{chart}ptCount", val=str(len(places)))
    for number, place in enumerate(places):
        value = sheet.days[place].isoformat() if is_text and place in sheet.days else sheet.value(place)
        if isinstance(value, float) or (value and is_text):
            point = etree.SubElement(cache, f"{chart}pt", idx=str(number))
            text = storable(value) if isinstance(value, str) else repr(value).removesuffix(".0")
            etree.SubElement(point, f"{chart}v").text = text
    if places[0] in sheet.days and cache.getparent().getparent().tag == f"{chart}cat":
        # The chart was drawn over blank cells, so its axis would show the dates as day numbers.
        for code in cache.iterfind(f"{chart}formatCode"):
            code.text = DATE_FORMAT if code.text == "General" else code.text
        for code in cache.getroottree().iterfind(f".//{chart}catAx/{chart}numFmt[@formatCode='General']"):
            code.attrib.update({"formatCode": DATE_FORMAT, "sourceLinked": "1"})


def fill_template(book: XlsxBook, plan: Plan) -> None:
    package = book.package
    with package.guarded():
        styles, names = Styles(package, book.part), book.names()
        parts = {
            title: part for title, part in book.sheet_parts().items() if package.tree(part).tag == tag("worksheet")
        }
        sheets = {title: TemplateSheet(book, title, part, styles) for title, part in parts.items()}
        if not any(sheet.marks() for sheet in sheets.values()):
            raise InputError(
                f"{package.name} has no marks. Type one such as {{{{ profit }}}} in each cell that should be filled."
            )
        headers = [name.target for name in names if isinstance(name.target, Area)]
        if faults := [fault for sheet in sheets.values() for fault in _fill_sheet(sheet, plan, headers)]:
            raise InputError(faults)
        for drawing in [
            each for part in book.sheet_parts().values() for each in package.related(part, "drawing").values()
        ]:
            for part in package.related(drawing, "chart").values():
                _refresh_chart(book, part, sheets, names)
        for identifier in package.related("", "thumbnail"):  # a picture of the old figures
            package.unrelate("", identifier)
        drop_calculation_chain(package, book.part)
        child(package.edit(book.part), "calcPr", ORDER).set("fullCalcOnLoad", "1")
