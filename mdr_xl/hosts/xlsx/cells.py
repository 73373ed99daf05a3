"""A worksheet's cells, streamed.

openpyxl's parser decides what each cell means. For large sheets a fast path picks the plain numbers and shared
strings out of the XML in bulk, hands any cell that is not as simple to that same parser, and gives way
altogether on any XML that is not laid out as spreadsheets write it.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import IO, cast

import numpy as np
from lxml import etree
from openpyxl.worksheet._reader import WorkSheetParser

from mdr_xl.hosts.xlsx.package import MAIN, MOST_NODES, SAFE, Element, nodes_in, tag
from mdr_xl.hosts.xlsx.plain import NUMBER, OTHER, SHARED, plain_cells
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, UNCALCULATED, Area, Cells, Unreadable, is_filled
from mdr_xl.reading.names import column_number

CHUNK, LONGEST_ROW, MOST_HELD = 2**19, 2**22, 2**26  # bytes
ANY_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"([^>/]*)(?:/>|>((?s:.*?))</c>)')
SIMPLE_TEXT = re.compile(rb"<is><t>([^<&_\r]*)</t></is>")
CALCULATED = re.compile(rb"<f(?: [^>]*)?(?:/>|>[^<]*</f>)<v>(-?[0-9.]+(?:[eE][-+]?[0-9]{1,2})?)</v>")


class Unusual(Exception):
    """The fast path cannot be sure of this XML."""


def unescaped(text: str) -> str:
    """Excel writes characters that XML cannot hold as _x0001_."""
    if "_x" not in text:
        return text
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def text_of(element: Element) -> str:
    """A string's text, without the phonetic guides that Japanese Excel adds."""
    return unescaped("".join(each.text or "" for each in element.iter(tag("t")) if each.getparent().tag != tag("rPh")))


def released(stream: IO[bytes], name: str) -> Iterator[Element]:
    """Each element of one name, freed once the caller has seen it."""
    parser = etree.XMLPullParser(tag=(tag(name), tag("sheetData")), **SAFE)
    size = nodes = 0  # of what is held since the last one
    while chunk := stream.read(2**16):
        size, nodes = size + len(chunk), nodes + nodes_in(chunk)
        if size > MOST_HELD or nodes > MOST_NODES // 4:
            raise ValueError("one row or text is past the limit of what a spreadsheet can hold")
        parser.feed(chunk)
        for _, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
            if element.tag != tag(name):
                return
            yield element
            size = nodes = 0
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]
    parser.close()


@dataclass(frozen=True, eq=False)
class Meanings:
    """What the rest of the workbook says about a sheet's cells."""

    strings: list[str]
    date_styles: set[int]
    epoch: datetime
    never_calculated: Callable[[], bool]

    def parser(self) -> WorkSheetParser:
        return WorkSheetParser("", self.strings, data_only=True, epoch=self.epoch, date_formats=self.date_styles)

    def value(self, parser: WorkSheetParser, element: Element) -> tuple[int, int, object]:
        kind, stored = element.get("t", "n"), element.findtext(tag("v"))
        value: object
        if kind == "inlineStr":
            element.set("t", "str")
        elif kind == "n" and stored and not re.fullmatch(r"\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*", stored):
            element.set("t", "str")  # such as NaN, which the reader then refuses by name
        with warnings.catch_warnings(action="ignore"):
            cell = parser.parse_cell(element)
        value = text_of(element) or cell["value"] if kind == "inlineStr" else cell["value"]
        if element.find(tag("f")) is not None and (
            (value is None and (kind != "str" or stored is None)) or (stored == "0" and self.never_calculated())
        ):
            value = UNCALCULATED
        elif cell["data_type"] == "e":
            value = Unreadable.error(str(value or "#VALUE!"))
        elif kind == "str" and isinstance(value, str):
            value = unescaped(value)
        elif type(value) is int:
            value = float(str(value))
        elif value is not None and not isinstance(value, str | float | bool | date):
            value = Unreadable("The cell is formatted as a time. Format it as a number, and check its value.")
        if not (0 < cell["row"] <= LAST_ROW + 1 and cell["column"] <= LAST_COLUMN + 1):
            raise ValueError("a cell lies outside the sheet")
        return cell["row"] - 1, cell["column"] - 1, value


def by_openpyxl(stream: IO[bytes], meanings: Meanings) -> Iterator[Cells]:
    parser, found, due = meanings.parser(), [], LONGEST_ROW
    for row in released(stream, "row"):
        parser.row_counter, parser.col_counter = int(float(row.get("r", parser.row_counter + 1))), 0
        for element in row.iterchildren(tag("c")):
            if is_filled((cell := meanings.value(parser, element))[2]):
                found.append(cell)
        if len(found) >= 20_000 or stream.tell() > due:
            yield Cells.listed(found)
            found, due = [], stream.tell() + LONGEST_ROW
    yield Cells.listed(found)


def by_pattern(stream: IO[bytes], meanings: Meanings) -> Iterator[Cells]:
    head, opened, pending = stream.read(CHUNK).partition(b"<sheetData>")
    declared = re.search(rb'encoding=["\']([^"\']*)', head[:100])
    if (
        not opened
        or f'xmlns="{MAIN}"'.encode() not in head
        or b"<!" in head
        or (declared and declared[1].lower() != b"utf-8")
    ):
        raise Unusual
    while True:
        rows, closed, _ = pending.partition(b"</sheetData>")
        if not closed:
            rows, _, pending = pending.rpartition(b"</row>")
        yield _matched(rows, meanings)
        if closed:
            return
        if not (more := stream.read(CHUNK)) or len(pending) > LONGEST_ROW:
            raise Unusual
        pending += more


def _kind(attributes: bytes, meanings: Meanings) -> int:
    match = re.fullmatch(rb'(?: s="(\d+)")?(?: t="([ns])")?(?: s="(\d+)")? ?', attributes)
    if match and match[2] == b"s":
        return SHARED
    return NUMBER if match and int(match[1] or match[3] or 0) not in meanings.date_styles else OTHER


def _matched(xml: bytes, meanings: Meanings) -> Cells:
    if any(rare in xml and text in xml for rare, text in ((b"!", b"<!"), (b"?", b"<?"), (b":", b":c "))):
        raise Unusual
    try:
        plain = plain_cells(xml, lambda attributes: _kind(attributes, meanings))
        if not np.isfinite(plain.numbers).all():
            raise Unusual
        values, filled = plain.numbers.astype(object), np.ones(len(plain.rows), bool)
        texts = [meanings.strings[place] for place in plain.numbers[plain.shared].astype(int).tolist()]
        values[plain.shared], filled[plain.shared] = np.array(texts, object), list(map(is_filled, texts))
        others = Cells.listed([cell for cell in _other_cells(plain.others, meanings) if is_filled(cell[2])])
    except (ValueError, etree.LxmlError):
        raise Unusual from None
    found = Cells.joined([Cells(plain.rows[filled], plain.columns[filled], values[filled]), others])
    if not Area("", 0, 0, LAST_ROW, LAST_COLUMN).holds(found.rows, found.columns).all():
        raise Unusual
    order = np.argsort(found.rows.astype(np.int64) * (LAST_COLUMN + 1) + found.columns, kind="stable")
    return Cells(found.rows[order], found.columns[order], found.values[order])


def _other_cells(xml: bytes, meanings: Meanings) -> Iterator[tuple[int, int, object]]:
    """Formulas, inline text, dates and the rest. Equal cells are worked out once."""
    found, parser = ANY_CELL.findall(xml), meanings.parser()
    if len(found) != xml.count(b"<c"):
        raise Unusual
    kind_of = cache(lambda attributes: _kind(attributes, meanings))

    @cache
    def parsed(attributes: bytes, inner: bytes) -> object:
        element = etree.fromstring(b'<c xmlns="%s" r="A1"%s>%s</c>' % (MAIN.encode(), attributes, inner))
        return meanings.value(parser, element)[2]

    for letters, digits, attributes, inner in found:
        if not inner:
            continue
        value: object
        if kind_of(attributes) == NUMBER and (formula := CALCULATED.fullmatch(inner)):
            value = float(formula[1]) if formula[1] != b"0" else parsed(attributes, b"<f/><v>0</v>")
        elif b"inlineStr" in attributes and (text := SIMPLE_TEXT.fullmatch(inner)):
            value = text[1].decode()
        else:
            value = parsed(attributes, inner)
        yield int(digits) - 1, _column(letters), value


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode())
