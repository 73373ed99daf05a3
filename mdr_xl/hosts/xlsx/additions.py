"""What the user has added to one of our sheets, lifted out of its XML to go into the new one."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from lxml import etree

from mdr_xl.errors import Cell
from mdr_xl.hosts.xlsx.cells import released
from mdr_xl.hosts.xlsx.package import MAIN, MOST_NODES, RELATIONSHIP, SAFE, Element, Package, nodes_in, tag
from mdr_xl.hosts.xlsx.worksheet import REWRITTEN, Additions
from mdr_xl.reading.cells import Area
from mdr_xl.reading.cells.names import area_at, column_number
from mdr_xl.report.status import IS_STALE

IGNORABLE = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Ignorable"
SET_HEIGHT = re.compile(rb'<row (?=[^>]*\bcustomHeight="(?:1|true)")(?=[^>]*\br="(\d+)")[^>]*\bht="(\d+\.?\d*)"')
COPIED = ("sheetFormatPr", "cols", "sheetData", "mergeCells", "pageMargins")


def placed_cells(rows: Iterator[Element]) -> Iterator[tuple[int, int, Element]]:
    """Each cell with its row and column, which the XML may leave to be counted."""
    row = -1
    for row_element in rows:
        row, column = int(float(row_element.get("r", row + 2))) - 1, -1
        for cell in row_element.iterchildren(tag("c")):
            address = cell.get("r")
            column = column_number(address.rstrip("0123456789")) if address else column + 1
            yield row, column, cell


class SharedFormulas:
    """A formula that was filled down or across is written only in its first cell. Give the cells in order."""

    def __init__(self) -> None:
        self.firsts: dict[str, Any] = {}

    def text(self, formula: Element, row: int, column: int) -> str:
        address, group = Cell("", row, column).address, formula.get("si")
        if formula.get("t") != "shared":
            return formula.text or ""
        if formula.text:
            from openpyxl.formula.translate import Translator

            self.firsts[group] = Translator(f"={formula.text}", address)
            return formula.text
        return self.firsts[group].translate_formula(address)[1:] if group in self.firsts else ""


def _split(package: Package, part: str) -> tuple[Element, bytes]:
    """A sheet's tree without its rows, and the rows as XML: a large sheet's would not fit in a tree."""
    xml = package.open(part).read()
    opened, end = re.search(rb"<(?:\w+:)?sheetData\s*>", xml), xml.rfind(b"sheetData")
    start, stop = (opened.end(), xml.rfind(b"</", 0, end)) if opened else (0, 0)
    if nodes_in(rest := xml[:start] + xml[stop:]) > MOST_NODES:
        raise ValueError("a sheet has more beside its cells than a spreadsheet can hold")
    return etree.fromstring(rest, etree.XMLParser(**SAFE)), xml[start:stop]


def _xml(element: Element) -> str:
    """Without the declarations that our own sheet's root makes."""
    xml = etree.tostring(element, encoding="unicode", with_tail=False)
    start, end, rest = xml.partition(">")
    return start.replace(f' xmlns="{MAIN}"', "").replace(f' xmlns:r="{RELATIONSHIP}"', "") + end + rest


def _is_theirs(address: str, ours: Sequence[Area]) -> bool:
    return not any(map(area_at("", address).overlaps, ours))


def _is_our_highlight(element: Element) -> bool:
    formulas = [each.text for each in element.iter(tag("formula"))]
    return element.tag == tag("conditionalFormatting") and formulas == [IS_STALE]


def additions_in(package: Package, part: str, ours: Sequence[Area], columns: int, has_our_links: bool) -> Additions:
    """`ours` is what the last run wrote, its page first, and what this one will. The first `columns` get our widths."""
    (root, rows), found = _split(package, part), Additions()
    properties = root.find(tag("sheetPr"))
    found.code_name = "" if properties is None else properties.get("codeName", "")
    found.declarations, found.after = _declarations(root), _other_elements(root)
    found.merges = [_xml(each) for each in root.iter(tag("mergeCell")) if _is_theirs(each.get("ref"), ours)]
    links = root.iter(tag("hyperlink"))
    found.links = [_xml(each) for each in links if not has_our_links or _is_theirs(each.get("ref"), ours)]
    heights = ((int(row) - 1, float(height)) for row, height in SET_HEIGHT.findall(rows))
    found.heights = {row: height for row, height in heights if row > ours[0].bottom}
    found.columns = [_xml(each) for each in root.iter(tag("col")) if int(each.get("min")) > columns]
    found.cells = [] if _all_lie_in(rows, ours[0]) else list(_cells_outside(package, part, ours))
    return found


def _declarations(root: Element) -> str:
    prefixes = [each for each in root.get(IGNORABLE, "").split() if each in root.nsmap and each != "r"]
    if not prefixes:
        return ""
    declared = "".join(f' xmlns:{each}="{root.nsmap[each]}"' for each in prefixes if each != "mc")
    return f' xmlns:mc="{etree.QName(IGNORABLE).namespace}"{declared} mc:Ignorable="{" ".join(prefixes)}"'


def _other_elements(root: Element) -> dict[str, list[str]]:
    """Those that we do not write, by their place in the schema. A wrapper from a later Excel stays where it was."""
    found: dict[str, list[str]] = {}
    place = ""
    for element in root.iterchildren("*"):
        name = etree.QName(element).localname
        if element.tag == tag(name):
            place = name
        if name not in REWRITTEN and not _is_our_highlight(element):
            found.setdefault(place, []).append(_xml(element))
    return found


def _all_lie_in(rows: bytes, page: Area) -> bool:
    """A quick look at each row's last cell, which spares a large plan the parsing. False where it cannot be sure."""
    start = b'<c r="'
    if start not in rows or rows.count(start) != rows.count(b"<c") or b":c " in rows:
        return False
    lasts = (row.rpartition(start)[2].partition(b'"')[0] for row in rows.split(b"</row>") if start in row)
    return all(area_at("", last.decode()).overlaps(page) for last in lasts)


def _cells_outside(package: Package, part: str, ours: Sequence[Area]) -> Iterator[tuple[int, int, str]]:
    shared = SharedFormulas()
    for row, column, cell in placed_cells(released(package.open(part), "row")):
        formula = cell[0] if len(cell) and cell[0].tag == tag("f") else None
        if formula is not None and formula.get("t") == "shared":  # its first cell may be among those that go
            formula.text = shared.text(formula, row, column)
            formula.attrib.clear()
        if not any(area.holds_cell(row, column) for area in ours):
            cell.set("r", Cell("", row, column).address)
            yield row, column, _xml(cell)


def cells_alone(package: Package, part: str) -> bytes:
    """A sheet with the same cells, and nothing that refers to another part."""
    root, rows = _split(package, part)
    for element in list(root):
        if element.tag not in map(tag, COPIED):
            root.remove(element)
    root.find(tag("sheetData")).text = "ROWS"
    xml = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
    return xml.replace(b">ROWS<", b">" + rows + b"<")
