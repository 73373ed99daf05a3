"""The headless Book: a workbook in memory, with no Excel."""

import io
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from mdr_xl.errors import Cell, InputError
from mdr_xl.hosts.files import read_bytes
from mdr_xl.hosts.own_sheets import MARKER, results_in
from mdr_xl.hosts.rewriting import plan_rewrite
from mdr_xl.hosts.xlsx import cells as streaming
from mdr_xl.hosts.xlsx.additions import placed_cells
from mdr_xl.hosts.xlsx.graft import empty_workbook, graft
from mdr_xl.hosts.xlsx.package import MOST_UNPACKED, RELATIONSHIP, SAVE_AGAIN, TYPES, Package, tag
from mdr_xl.hosts.xlsx.simple_formulas import with_echoes
from mdr_xl.hosts.xlsx.stored_values import StoredValues
from mdr_xl.hosts.xlsx.styles import Styles
from mdr_xl.reading.cells import CLOCK, EPOCH_1900, EPOCH_1904, LAST_ROW, MOST_CELLS, Area, Cells, Name
from mdr_xl.reading.cells.formats import shown_unit
from mdr_xl.reading.cells.names import area_at
from mdr_xl.report.sheet import Sheet

LARGE_SHEET, KEPT_BELOW = 50_000, 2**24  # bytes of sheet XML
MOST_UNPACKED_AHEAD = 2**26
MOST_STRINGS, MOST_TEXT = 3_000_000, 200 * 2**20
MOST_MERGES = 200_000
MERGE = rb"mergeCell\s+ref=[\"']([\w:$]+)[\"']"
LAST_PLAIN_FORMAT = 4  # up to #,##0.00, the built-in ones show no unit
EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}


def _whole(package: Package, part: str) -> bytes:
    return package.open(part).read()


class XlsxBook:
    def __init__(self, data: bytes, name: str = "The file", fast_from: int = 0) -> None:
        self.package, self.fast_from = (package := Package(data, name)), fast_from
        self.part = next(iter(package.related("", "officeDocument").values()), "")
        if self.part.endswith(".bin"):
            raise InputError(f"{name} is a binary (.xlsb) workbook. {SAVE_AGAIN}")
        has_parts = self.part and package.has(self.part) and package.has(TYPES)
        if not has_parts or not package.tree(self.part).tag.endswith("}workbook"):
            raise InputError(f"{name} is a zip file, but not an Excel workbook. {SAVE_AGAIN}")
        if package.tree(self.part).tag != tag("workbook"):
            raise InputError(f"{name} is a Strict Open XML workbook. {SAVE_AGAIN}")
        self.epoch = EPOCH_1904 if self._flag("workbookPr", "date1904") else EPOCH_1900
        self._small: dict[str, list[Cells | None]] = {}
        self._unpacked: dict[str, Future[bytes]] = {}
        self._merged: dict[str, list[Area]] = {}

    @classmethod
    def open(cls, path: Path) -> "XlsxBook":
        return cls(read_bytes(path, MOST_UNPACKED), path.name)

    @classmethod
    def new(cls, sheets: Sequence[Sheet], kind: str = "plain") -> "XlsxBook":
        book = cls(empty_workbook(kind))
        book.write(sheets)
        return book

    def _flag(self, element: str, attribute: str) -> bool:
        return any(each.get(attribute) in ("1", "true") for each in self.package.tree(self.part).iterfind(tag(element)))

    @property
    def is_signed(self) -> bool:
        return any(part.startswith("_xmlsignatures/") for part in self.package.entries)

    @property
    def suffix(self) -> str:
        """The file name ending that Excel insists on for this content."""
        own = (each for each in self.package.tree(TYPES) if each.get("PartName", "").lower() == f"/{self.part.lower()}")
        kind = "".join(each.get("ContentType", "") for each in own)
        stem = ".xlt" if "template" in kind else ".xls"
        return stem + ("m" if "macroEnabled" in kind else "x")

    def sheet_parts(self) -> dict[str, str]:
        parts = self.package.related(self.part)
        sheets = self.package.tree(self.part).iterfind(f"{tag('sheets')}/{tag('sheet')}")
        return {
            streaming.unescaped(each.get("name", "")): parts.get(each.get(f"{{{RELATIONSHIP}}}id"), "")
            for each in sheets
        }

    def sheet_names(self) -> list[str]:
        return list(self.sheet_parts())

    def names(self) -> list[Name]:
        sheets, found = self.sheet_parts(), []
        titles = dict(enumerate(sheets))
        with self.package.guarded():
            for each in self.package.tree(self.part).iter(tag("definedName")):
                place = each.get("localSheetId")
                scope = place and titles.get(int(place), place)
                found.append(Name(each.get("name", ""), each.text or "", scope))
            for sheet, part in sheets.items():
                for table in map(self.package.tree, self.package.related(part, "table").values() if part else ()):
                    area = area_at(sheet, table.get("ref"))
                    area = replace(area, bottom=area.bottom - int(table.get("totalsRowCount", 0)))
                    found.append(Name(table.get("displayName") or table.get("name", ""), area))
        return found

    @cached_property
    def meanings(self) -> streaming.Meanings:
        package, strings = self.package, []
        for part in filter(package.has, package.related(self.part, "sharedStrings").values()):
            if package.size(part) > MOST_TEXT or self._has_too_many_strings(part):
                raise InputError(
                    f"{package.name} holds more text than the limit of {MOST_TEXT // 2**20} MiB or "
                    f"{MOST_STRINGS:,} strings."
                )
            strings = list(map(streaming.text_of, streaming.released(package.open(part), "si")))
        codes, dates = self._number_formats
        units = {style: unit for style, code in enumerate(codes) if (unit := shown_unit(code))}
        date_styles = {style for style in dates if units.get(style) != CLOCK}
        midnight = datetime.combine(self.epoch, datetime.min.time())
        return streaming.Meanings(strings, date_styles, units, midnight, lambda: self._never_calculated)

    def _has_too_many_strings(self, part: str) -> bool:
        """Counted in the raw XML, which is far quicker than parsing it."""
        if self.package.size(part) < MOST_STRINGS * len("<si/>"):
            return False
        xml = self.package.open(part).read().replace(b"\0", b"")
        return any(islice(re.finditer(rb"<(?:\w+:)?si[\s/>]", xml), MOST_STRINGS - 1, None))

    @cached_property
    def _number_formats(self) -> tuple[list[str], set[int]]:
        """Each cell style's number format, and the styles that show a date or a time."""
        parts = list(filter(self.package.has, self.package.related(self.part, "styles").values()))
        if not parts:
            return [], set()
        styles = self.package.tree(parts[-1])
        custom = {
            int(each.get("numFmtId")): each.get("formatCode")
            for each in styles.iterfind(f"{tag('numFmts')}/{tag('numFmt')}")
        }
        numbers = [int(each.get("numFmtId", 0)) for each in styles.iterfind(f"{tag('cellXfs')}/{tag('xf')}")]
        if not custom and max(numbers, default=0) <= LAST_PLAIN_FORMAT:
            return ["General"] * len(numbers), set()
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        known = dict.fromkeys(EAST_ASIAN_DATES, "yyyy-mm-dd") | BUILTIN_FORMATS | custom
        dates = {number for number, code in known.items() if is_date_format(code)}
        codes = [known.get(number) or "General" for number in numbers]
        return codes, {style for style, number in enumerate(numbers) if number in dates}

    def _open(self, part: str) -> IO[bytes]:
        is_unpacked = part in self._unpacked and part not in self.package.changed
        return io.BytesIO(self._unpacked[part].result()) if is_unpacked else self.package.open(part)

    def unpack_inputs(self) -> None:
        """On the other core, while the first is being read. Each is gone through twice: for cells, and for merges."""
        parts, named = self.sheet_parts(), [name.target for name in self.names() if name.name.lower().startswith("mdr")]
        worker, room = ThreadPoolExecutor(1), MOST_UNPACKED_AHEAD
        for title, part in parts.items():
            size = self.package.size(part) if self.package.has(part) else 0
            if LARGE_SHEET <= size <= room and any(title in str(target) for target in named):
                self._unpacked[part], room = worker.submit(_whole, self.package, part), room - size
        worker.shutdown(wait=False)

    def scan(self, part: str, pattern: bytes) -> Iterator[re.Match[bytes]]:
        """Matches in a part's XML, without holding all of it. One near a chunk's end may come twice."""
        stream, tail = self._open(part), b""
        while chunk := stream.read(streaming.CHUNK):
            yield from re.finditer(pattern, tail + chunk)
            tail = chunk[-200:]

    @cached_property
    def _never_calculated(self) -> bool:
        """Some libraries store 0 for every formula and ask for a full calculation. Our own graft asks for one too."""
        if not self._flag("calcPr", "fullCalcOnLoad") or any(name.name.startswith(MARKER) for name in self.names()):
            return False
        result = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*<(?:\w+:)?v>(?!0<|<)."
        return not any(any(self.scan(part, result)) for part in self.sheet_parts().values() if self.package.has(part))

    def _chunks(self, part: str) -> Iterator[Cells | None]:
        """None says to forget the chunks so far."""
        try:
            if self.package.size(part) < self.fast_from:
                raise streaming.Unusual
            yield from streaming.by_pattern(self._open(part), self.meanings)
        except streaming.Unusual:
            yield None
            yield from streaming.by_openpyxl(self.package.open(part), self.meanings)

    def cells(self, area: Area, most_rows: int) -> Cells:
        def source(other: Area) -> Cells | None:
            return self._stored_cells(other, LAST_ROW + 1) if other.sheet in self.sheet_parts() else None

        found = self._stored_cells(area, most_rows)
        return with_echoes(found, source) if self.meanings.echoes else found

    def written(self, title: str) -> Cells:
        return self.cells(Area.whole(title), LAST_ROW + 1)

    def _stored_cells(self, area: Area, most_rows: int) -> Cells:
        """A small sheet is read once and kept. A large one is streamed, and only the area's cells are kept."""
        part = self.sheet_parts()[area.sheet]
        with self.package.guarded():
            small = self.package.size(part) < KEPT_BELOW
            if small and part not in self._small:
                self._small[part] = list(self._chunks(part))
            found: list[Cells] = []
            filled = rows = text = 0
            for chunk in self._small[part] if small else self._chunks(part):
                if chunk is None:
                    found, filled, rows, text = [], 0, 0, 0
                    continue
                found.append(inside := chunk.within(area))
                filled, rows = filled + len(inside.rows), rows + len(np.unique(inside.rows))
                if self.package.size(part) > MOST_TEXT:
                    text += sum(len(value) for value in inside.values.tolist() if isinstance(value, str))
                if filled > MOST_CELLS or text > MOST_TEXT:
                    raise InputError(
                        f"The range {area.sheet}!{area.address} has more than the limit of {MOST_CELLS:,} filled cells "
                        f"or {MOST_TEXT // 2**20} MiB of text. Make it smaller."
                    )
                if rows > most_rows:
                    break
            return Cells.joined(found)

    def forget_cells(self) -> None:
        self._small.clear()
        self._unpacked.clear()

    def merged(self, area: Area) -> list[Area]:
        if area.sheet not in self._merged:
            with self.package.guarded():
                matches = islice(self.scan(self.sheet_parts()[area.sheet], MERGE), MOST_MERGES)
                addresses = dict.fromkeys(match[1].decode() for match in matches)
                self._merged[area.sheet] = [area_at(area.sheet, address) for address in addresses]
        return list(filter(area.overlaps, self._merged[area.sheet]))

    def number_format(self, cell: Cell) -> str:
        part = self.sheet_parts().get(cell.sheet, "")
        start = rb'<(?:\w+:)?c [^>]*?\br="%s"[^>]*>' % cell.address.encode()
        with self.package.guarded():
            found = next(self.scan(part, start), None) if part else None
            style = re.search(rb'\bs="(\d+)"', found[0]) if found else None
            codes, _ = self._number_formats
        return codes[int(style[1])] if style and int(style[1]) < len(codes) else ""

    def has_foreign_look(self, area: Area) -> bool:
        """Every cell that we write to a file is centred between top and bottom, and typing gives no such format."""
        with self.package.guarded():
            styles, part = Styles(self.package, self.part), self.sheet_parts()[area.sheet]
            cells = placed_cells(streaming.released(self.package.open(part), "row"))
            used = [cell.get("s", "0") for row, column, cell in cells if len(cell) and area.holds_cell(row, column)]
            centred = {each: styles.is_centred(int(each)) for each in set(used)}
        return bool(used) and centred[used[0]] and not all(centred.values())

    def write(self, sheets: Sequence[Sheet]) -> list[str]:
        """Gives what the user should be told about their own part of the workbook."""
        rewrite, tables = plan_rewrite(self, sheets), results_in(self)
        with self.package.guarded():
            graft(self.package, self.part, rewrite, self.sheet_parts(), self.epoch)
            self.forget_cells()
            self._merged.clear()
            warnings = StoredValues(self, rewrite, tables).renew() if rewrite.earlier else []
        self.forget_cells()
        return rewrite.notes + warnings

    def to_bytes(self) -> bytes:
        return self.package.to_bytes()
