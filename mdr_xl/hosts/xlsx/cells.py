"""A worksheet's cells, streamed.

openpyxl's parser decides what each cell means. A fast path picks the plain numbers and shared
strings out of the XML in bulk, hands any cell that is not as simple to that same parser, and gives way
altogether on any XML that is not laid out as spreadsheets write it.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property, partial
from typing import IO, Any, cast

import numpy as np
from lxml import etree

from mdr_xl.hosts.xlsx.package import MAIN, MOST_NODES, SAFE, Element, nodes_in, tag
from mdr_xl.hosts.xlsx.plain import NUMBER, OTHER, SHARED, plain_cells
from mdr_xl.hosts.xlsx.simple_formulas import Echo, worked_out
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area, Cells, Figure, Origin, Unreadable, is_filled
from mdr_xl.reading.cells.formats import origin_of
from mdr_xl.reading.cells.names import column_number

CHUNK, LONGEST_ROW, MOST_HELD = 2**19, 2**22, 2**26  # bytes
BATCH = 20_000  # cells that the slow path gives at a time
STORED_NUMBER = re.compile(r"\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*")
ANY_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"([^>/]*)(?:/>|>((?s:.*?))</c>)')
SHARED_GROUP = re.compile(rb' si="(\d+)"')
SIMPLE_TEXT = re.compile(rb"<is><t>([^<&\r]*)</t></is>")
CALCULATED = re.compile(rb"<f( [^>]*?)?(?:/>|>([^<]*)</f>)<v>(-?[0-9.]+(?:[eE][-+]?[0-9]{1,2})?)</v>")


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


class Formulas:
    """One sheet's formulas, met in order. One that was filled down or across is written only in its first cell."""

    def __init__(self) -> None:
        self.shared: dict[str, Origin] = {}

    def origin(self, text: str, group: str | None, row: int, column: int) -> Origin:
        if not text:
            return self.shared.get(group or "", Origin.CALCULATED)
        origin = origin_of(text, row, column)
        if group:
            self.shared[group] = origin
        return origin


@dataclass(frozen=True, eq=False)
class Meanings:
    """What the rest of the workbook says about a sheet's cells."""

    strings: list[str]
    date_styles: set[int]
    units: dict[int, str]  # by style, where its number format shows one
    epoch: datetime
    never_calculated: Callable[[], bool]
    echoes: set[Echo] = field(default_factory=set)  # those met so far

    @cached_property
    def parser(self) -> Any:
        """openpyxl takes a tenth of a second to import, and plain numbers and text do without it."""
        from openpyxl.worksheet._reader import WorkSheetParser

        return WorkSheetParser("", self.strings, data_only=True, epoch=self.epoch, date_formats=self.date_styles)

    def value(self, element: Element, formulas: Formulas) -> tuple[int, int, object]:
        """With its row and column."""
        kind, stored, formula = element.get("t", "n"), element.findtext(tag("v")), element.find(tag("f"))
        is_no_number = kind == "n" and stored and not STORED_NUMBER.fullmatch(stored)
        if kind == "inlineStr" or is_no_number:  # such as NaN, which the reader then refuses by name
            element.set("t", "str")
        with warnings.catch_warnings(action="ignore"):
            cell = self.parser.parse_cell(element)

        value: object = (text_of(element) or cell["value"]) if kind == "inlineStr" else cell["value"]
        has_no_result = value is None and (kind != "str" or stored is None)
        if formula is not None and (has_no_result or (stored == "0" and self.never_calculated())):
            value = worked_out(formula.text or "")
            if isinstance(value, Echo):
                self.echoes.add(value)
        elif cell["data_type"] == "e":
            value = Unreadable.error(str(value or "#VALUE!"))
        else:
            value = _in_our_types(value, kind)

        row, column = cell["row"] - 1, cell["column"] - 1
        if not (0 <= row <= LAST_ROW and column <= LAST_COLUMN):
            raise ValueError("a cell lies outside the sheet")
        unit, origin = self.units.get(int(element.get("s") or 0), ""), Origin.TYPED
        if formula is not None:
            origin = formulas.origin(formula.text or "", formula.get("si"), row, column)
        if isinstance(value, float) and (unit or formula is not None):
            value = Figure.of(value, unit, origin)
        return row, column, value


def _in_our_types(value: object, kind: str) -> object:
    if kind == "str" and isinstance(value, str):
        return unescaped(value)
    if type(value) is int:
        return float(str(value))  # one that is too large becomes infinite, and raises nothing
    if value is None or isinstance(value, str | float | bool | date):
        return value
    return Unreadable("The cell is formatted as a date, but holds none. Format it as a number.")


def by_openpyxl(stream: IO[bytes], meanings: Meanings) -> Iterator[Cells]:
    parser, formulas, found, due = meanings.parser, Formulas(), [], LONGEST_ROW
    parser.row_counter = 0
    for row in released(stream, "row"):
        parser.row_counter, parser.col_counter = int(float(row.get("r", parser.row_counter + 1))), 0
        for element in row.iterchildren(tag("c")):
            if is_filled((cell := meanings.value(element, formulas))[2]):
                found.append(cell)
        if len(found) >= BATCH or stream.tell() > due:
            yield Cells.listed(found)
            found, due = [], stream.tell() + LONGEST_ROW
    yield Cells.listed(found)


def by_pattern(stream: IO[bytes], meanings: Meanings) -> Iterator[Cells]:
    head, opened, pending = stream.read(CHUNK).partition(b"<sheetData>")
    declared = re.search(rb'encoding=["\']([^"\']*)', head[:100])
    is_utf8 = not declared or declared[1].lower() == b"utf-8"
    if not opened or not is_utf8 or f'xmlns="{MAIN}"'.encode() not in head or b"<!" in head:
        raise Unusual
    formulas = Formulas()
    while True:
        rows, closed, _ = pending.partition(b"</sheetData>")
        if not closed:
            rows, _, pending = pending.rpartition(b"</row>")
        yield _matched(rows, meanings, formulas)
        if closed:
            return
        if not (more := stream.read(CHUNK)) or len(pending) > LONGEST_ROW:
            raise Unusual
        pending += more


def _kind(attributes: bytes, meanings: Meanings) -> int:
    match = re.fullmatch(rb'(?: s="(\d+)")?(?: t="([ns])")?(?: s="(\d+)")? ?', attributes)
    if match and match[2] == b"s":
        return SHARED
    if not match or (style := int(match[1] or match[3] or 0)) in meanings.date_styles:
        return OTHER
    return style if style in meanings.units else NUMBER


def _matched(xml: bytes, meanings: Meanings, formulas: Formulas) -> Cells:
    # A comment, an instruction or a prefix. Looking for its one rare character first is quicker.
    if any(rare in xml and text in xml for rare, text in ((b"!", b"<!"), (b"?", b"<?"), (b":", b":c "))):
        raise Unusual
    try:
        plain = plain_cells(xml, lambda attributes: _kind(attributes, meanings))
        if not np.isfinite(plain.numbers).all():
            raise Unusual
        values, filled = plain.numbers.astype(object), np.ones(len(plain.rows), bool)
        shared, shown = plain.kinds == SHARED, plain.kinds >= 0
        texts = [meanings.strings[place] for place in plain.numbers[shared].astype(int).tolist()]
        values[shared], filled[shared] = np.array(texts, object), list(map(is_filled, texts))
        units = map(meanings.units.__getitem__, plain.kinds[shown].tolist())
        values[shown] = np.fromiter(map(Figure.of, values[shown].tolist(), units), object, int(shown.sum()))
        others = Cells.listed([cell for cell in _other_cells(plain.others, meanings, formulas) if is_filled(cell[2])])
    except (ValueError, etree.LxmlError):
        raise Unusual from None
    simple = Cells(plain.rows, plain.columns, values, np.where(plain.kinds == NUMBER, plain.numbers, np.nan))
    found = Cells.joined([simple if filled.all() else simple.part(filled), others])
    if not Area.whole("").holds(found.rows, found.columns).all():
        raise Unusual
    order = np.argsort(found.rows.astype(np.int64) * (LAST_COLUMN + 1) + found.columns, kind="stable")
    return found.part(order)


def _other_cells(xml: bytes, meanings: Meanings, formulas: Formulas) -> Iterator[tuple[int, int, object]]:
    """Formulas, inline text, dates and the rest. Equal cells are worked out once."""
    found = ANY_CELL.findall(xml)
    if len(found) != xml.count(b"<c"):
        raise Unusual
    kind_of = cache(lambda attributes: _kind(attributes, meanings))

    def parsed(place: bytes, attributes: bytes, inner: bytes) -> object:
        element = etree.fromstring(b'<c xmlns="%s" r="%s"%s>%s</c>' % (MAIN.encode(), place, attributes, inner))
        return meanings.value(element, formulas)[2]

    parsed_anywhere = cache(partial(parsed, b"A1"))
    for letters, digits, attributes, inner in found:
        if not inner:
            continue
        row, column, kind = int(digits) - 1, _column(letters), kind_of(attributes)
        value: object
        formula = CALCULATED.fullmatch(inner) if kind not in (SHARED, OTHER) else None
        if formula and (formula[3] != b"0" or not meanings.never_calculated()):
            group = SHARED_GROUP.search(formula[1]) if formula[1] else None
            origin = formulas.origin((formula[2] or b"").decode(), group[1].decode() if group else None, row, column)
            value = Figure.of(float(formula[3]), meanings.units.get(kind, ""), origin)
        elif b"inlineStr" in attributes and (text := SIMPLE_TEXT.fullmatch(inner)):
            value = unescaped(text[1].decode())
        elif b"<f" in inner:
            value = parsed(letters + digits, attributes, inner)
        else:
            value = parsed_anywhere(attributes, inner)
        yield row, column, value


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode())
