"""Put our sheets into a workbook's package, changing nothing of its own but the lists that must name them.

Saving through openpyxl would lose stored formula values, shapes, slicers and more.
"""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import date

from lxml import etree

from mdr_xl.errors import column_letters
from mdr_xl.hosts.xlsx.drawing import chart_xml, drawing_xml
from mdr_xl.hosts.xlsx.package import (
    DECLARATION,
    MAIN,
    RELATIONSHIP,
    RELATIONSHIPS,
    TYPES,
    Element,
    Package,
    relationships_part,
    tag,
)
from mdr_xl.hosts.xlsx.styles import Styles, child
from mdr_xl.hosts.xlsx.worksheet import worksheet_xml
from mdr_xl.reading.cells import Area
from mdr_xl.report.sheet import Sheet

OFFICE = "application/vnd.openxmlformats-officedocument"
WORKBOOK = "xl/workbook.xml"
KINDS = {
    "plain": f"{OFFICE}.spreadsheetml.sheet.main+xml",
    "macros": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    "addin": "application/vnd.ms-excel.addin.macroEnabled.main+xml",
}
ORDER = (
    "fileVersion", "fileSharing", "workbookPr", "workbookProtection", "bookViews", "sheets", "functionGroups",
    "externalReferences", "definedNames", "calcPr",
)  # fmt: skip


def empty_workbook(kind: str) -> bytes:
    """A package with no sheets yet."""
    content_type = KINDS[kind]
    parts = {
        TYPES: '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/><Override PartName="/{WORKBOOK}" '
        f'ContentType="{content_type}"/></Types>',
        "_rels/.rels": (
            f'<Relationships xmlns="{RELATIONSHIPS}"><Relationship Id="rId1" Type="{RELATIONSHIP}/officeDocument" '
            f'Target="{WORKBOOK}"/></Relationships>'
        ),
        WORKBOOK: (
            f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONSHIP}"><workbookPr/><bookViews><workbookView/></bookViews>'
            "<sheets/></workbook>"
        ),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(zipfile.ZipInfo(name), DECLARATION + xml)
    return buffer.getvalue()


def graft(
    package: Package,
    workbook: str,
    sheets: Sequence[Sheet],
    own: Mapping[str, str],
    names: Mapping[str, Area],
    epoch: date,
) -> None:
    """`own` has the part of each replaceable sheet. It keeps its name, id and part, so formulas still find it."""
    root, styles = package.edit(workbook), Styles(package, workbook)
    listed = child(root, "sheets", ORDER)
    had_sheets = len(listed) > 0
    for sheet in sheets:
        part, code_name = own.get(sheet.title) or package.free_name("xl/worksheets/sheet{}.xml"), ""
        if sheet.title in own:
            code_name = (re.findall(r'<sheetPr[^>]* codeName="(\w+)"', _head(package, part)) or [""])[0]
            _drop_attachments(package, part, _in_use_elsewhere(package, workbook, part))
        else:
            number = max([0, *(int(each.get("sheetId", 0)) for each in listed)]) + 1
            entry = etree.SubElement(
                listed, tag("sheet"), name=sheet.title, sheetId=str(number), nsmap={"r": RELATIONSHIP}
            )
            entry.set(f"{{{RELATIONSHIP}}}id", package.relate(workbook, part, "worksheet"))
        xml = worksheet_xml(sheet, styles.index, epoch, _add_drawing(package, part, sheet), code_name)
        package.put(part, xml, f"{OFFICE}.spreadsheetml.worksheet+xml")
    titles = [each.get("name") for each in listed.iterchildren(tag("sheet"))]
    _define(child(root, "definedNames", ORDER), titles, sheets, names)
    if own:
        drop_calculation_chain(package, workbook)
    if had_sheets:  # the user's formulas may point at what changed
        child(root, "calcPr", ORDER).set("fullCalcOnLoad", "1")
    if not len(views := child(root, "bookViews", ORDER)):
        etree.SubElement(views, tag("workbookView"))
    # A sheet that says it is selected would stay so, grouped with ours, and typing would then change both.
    others = [part for part in package.related(workbook).values() if "sheets/" in part and package.has(part)]
    if (
        not any(re.search("tabSelected=.(1|true)", _head(package, part)) for part in others)
        and listed[titles.index(sheets[0].title)].get("state", "visible") == "visible"
    ):
        views[0].set("activeTab", str(titles.index(sheets[0].title)))


def drop_calculation_chain(package: Package, workbook: str) -> None:
    """Excel rebuilds the chain, but calls the file corrupt if it names a cell that has no formula."""
    for identifier in package.related(workbook, "calcChain"):
        package.unrelate(workbook, identifier)


def _head(package: Package, part: str) -> str:
    return package.open(part).read(4096).decode("utf-8", "replace")


def _in_use_elsewhere(package: Package, workbook: str, skipped: str) -> set[str]:
    found, waiting = {skipped, workbook}, [workbook]
    while waiting:
        fresh = set(package.related(waiting.pop()).values()) - found
        found |= fresh
        waiting += fresh
    return found


def _drop_attachments(package: Package, part: str, kept: set[str]) -> None:
    """Remove the drawings and charts that only this part uses."""
    for target in set(package.related(part).values()) - kept:
        kept.add(target)
        _drop_attachments(package, target, kept)
        package.put(target, None)
    package.put(relationships_part(part), None)


def _add_drawing(package: Package, part: str, sheet: Sheet) -> str:
    if not sheet.charts and not sheet.buttons:
        return ""
    drawing, identifiers = package.free_name("xl/drawings/drawing{}.xml"), []
    for placed in sheet.charts:
        chart = package.free_name("xl/charts/chart{}.xml")
        package.put(chart, chart_xml(placed, sheet.title), f"{OFFICE}.drawingml.chart+xml")
        identifiers.append(package.relate(drawing, chart, "chart"))
    package.put(drawing, drawing_xml(sheet, identifiers), f"{OFFICE}.drawing+xml")
    return package.relate(part, drawing, "drawing")


def _define(defined: Element, titles: list[str], sheets: Sequence[Sheet], names: Mapping[str, Area]) -> None:
    wanted: dict[tuple[str, str | None], str] = {(name, None): area.reference for name, area in names.items()}
    for sheet in sheets:
        scope, area = str(titles.index(sheet.title)), Area(sheet.title, *sheet.printed)
        prefix, (rows, columns) = area.reference.rpartition("!")[0], sheet.freeze
        repeated = [f"{prefix}!$A:${column_letters(columns - 1)}"] if columns else []
        repeated += [f"{prefix}!${rows}:${rows}"] if rows else []
        wanted |= {("_xlnm.Print_Titles", scope): ",".join(repeated)} if repeated else {}
        wanted |= {("_xlnm.Print_Area", scope): area.reference} if sheet.key else {}
    replaced = {(name.lower(), scope) for name, scope in wanted}
    for each in list(defined):
        if (each.get("name", "").lower(), each.get("localSheetId")) in replaced:
            defined.remove(each)
    for (name, place), formula in wanted.items():
        entry = etree.SubElement(defined, tag("definedName"), name=name)
        entry.text = formula
        entry.attrib.update({"localSheetId": place} if place else {})
    if not len(defined):
        defined.getparent().remove(defined)
