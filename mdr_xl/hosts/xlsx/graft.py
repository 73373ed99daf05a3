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
from mdr_xl.hosts.footprints import PRIVATE, areas_of
from mdr_xl.hosts.rewriting import Rewrite
from mdr_xl.hosts.xlsx.additions import additions_in, cells_alone
from mdr_xl.hosts.xlsx.attachments import add_drawing, remove_our_charts
from mdr_xl.hosts.xlsx.package import (
    DECLARATION,
    MAIN,
    OFFICE,
    RELATIONSHIP,
    RELATIONSHIPS,
    TYPES,
    Element,
    Package,
    tag,
)
from mdr_xl.hosts.xlsx.styles import Styles, child
from mdr_xl.hosts.xlsx.worksheet import Additions, worksheet_xml
from mdr_xl.reading.cells import Area, sheet_prefix
from mdr_xl.report.sheet import LINKED, Sheet

WORKSHEET = f"{OFFICE}.spreadsheetml.worksheet+xml"
WORKBOOK = "xl/workbook.xml"
FILTERED = "_xlnm._FilterDatabase"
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


def graft(package: Package, workbook: str, rewrite: Rewrite, parts: Mapping[str, str], epoch: date) -> None:
    """`parts` has each sheet's part. One that is rewritten keeps its name, id and part, so formulas still find it."""
    root, styles, sheets = package.edit(workbook), Styles(package, workbook), rewrite.sheets
    listed = child(root, "sheets", ORDER)
    if not parts and sheets[0].normal:
        styles.use_as_normal(sheets[0].normal)
    copies = {each.copy_title: cells_alone(package, parts[title]) for title, each in rewrite.changed.items()}
    for sheet in sheets:
        if earlier := rewrite.earlier.get(sheet.title):
            part = parts[sheet.title]
            added = additions_in(package, part, earlier.areas + areas_of(sheet), len(sheet.widths), sheet.key in LINKED)
            remove_our_charts(package, part, earlier)
        else:
            part, added = _add_sheet(package, workbook, sheet.title, sheet.hidden), Additions()
            if follower := rewrite.goes_before(sheet):
                _move_last_sheet(root, follower)
        package.put(part, worksheet_xml(sheet, styles, epoch, add_drawing(package, part, sheet), added), WORKSHEET)
    for title, xml in copies.items():
        package.put(_add_sheet(package, workbook, title), xml, WORKSHEET)
    titles = [each.get("name") for each in listed.iterchildren(tag("sheet"))]
    _define(child(root, "definedNames", ORDER), titles, sheets, rewrite.names)
    if rewrite.earlier:
        drop_calculation_chain(package, workbook)
    if parts:  # the user's formulas may point at what changed
        child(root, "calcPr", ORDER).set("fullCalcOnLoad", "1")
    _open_at(package, workbook, titles.index(sheets[0].title))


def _open_at(package: Package, workbook: str, place: int) -> None:
    """Not if another sheet says that it is selected. It would be grouped with ours, and typing would change both."""
    root = package.edit(workbook)
    if not len(views := child(root, "bookViews", ORDER)):
        etree.SubElement(views, tag("workbookView"))
    sheets = [part for part in package.related(workbook).values() if "sheets/" in part and package.has(part)]
    has_selection = any(re.search("tabSelected=.(1|true)", _head(package, part)) for part in sheets)
    if not has_selection and child(root, "sheets", ORDER)[place].get("state", "visible") == "visible":
        views[0].set("activeTab", str(place))


def drop_calculation_chain(package: Package, workbook: str) -> None:
    """Excel rebuilds the chain, but calls the file corrupt if it names a cell that has no formula."""
    for identifier in package.related(workbook, "calcChain"):
        package.unrelate(workbook, identifier)


def _head(package: Package, part: str) -> str:
    return package.open(part).read(4096).decode("utf-8", "replace")


def _add_sheet(package: Package, workbook: str, title: str, hidden: bool = False) -> str:
    """List a new sheet last, and give the part that is to hold it."""
    listed, part = child(package.edit(workbook), "sheets", ORDER), package.free_name("xl/worksheets/sheet{}.xml")
    number = max([0, *(int(each.get("sheetId", 0)) for each in listed)]) + 1
    entry = etree.SubElement(listed, tag("sheet"), name=title, sheetId=str(number), nsmap={"r": RELATIONSHIP})
    if hidden:
        entry.set("state", "hidden")
    entry.set(f"{{{RELATIONSHIP}}}id", package.relate(workbook, part, "worksheet"))
    return part


def _move_last_sheet(root: Element, follower: str) -> None:
    """Names and views know a sheet by its place, and must go on meaning the same one."""
    listed = child(root, "sheets", ORDER)
    entries = listed.findall(tag("sheet"))
    place = [each.get("name") for each in entries].index(follower)
    entries[place].addprevious(entries[-1])
    for element, attribute in (("definedName", "localSheetId"), ("workbookView", "activeTab")):
        for each in root.iter(tag(element)):
            if int(each.get(attribute, -1)) >= place:
                each.set(attribute, str(int(each.get(attribute)) + 1))


def _excels_own_names(sheet: Sheet) -> dict[str, str]:
    """Those by which Excel knows what to print and what is filtered."""
    prefix, (rows, columns), found = sheet_prefix(sheet.title), sheet.freeze, {}
    repeated = [f"{prefix}$A:${column_letters(columns - 1)}"] if columns else []
    repeated += [f"{prefix}${rows}:${rows}"] if rows else []
    if repeated:
        found["_xlnm.Print_Titles"] = ",".join(repeated)
    if (sheet.key or sheet.charts) and not sheet.hidden:
        found["_xlnm.Print_Area"] = Area(sheet.title, *sheet.printed).reference
    if sheet.filtered:
        found[FILTERED] = Area(sheet.title, *sheet.filtered).reference
    return found


def _define(defined: Element, titles: list[str], sheets: Sequence[Sheet], names: Mapping[str, Area | str]) -> None:
    wanted: dict[tuple[str, str | None], str] = {
        (name, None): target.reference if isinstance(target, Area) else target for name, target in names.items()
    }
    for sheet in sheets:
        own_scope = str(titles.index(sheet.title))
        wanted |= {(name, own_scope): formula for name, formula in _excels_own_names(sheet).items()}
    replaced = {(name.lower(), scope) for name, scope in wanted}
    for each in list(defined):
        if (each.get("name", "").lower(), each.get("localSheetId")) in replaced:
            defined.remove(each)
    for (name, place), formula in wanted.items():
        entry = etree.SubElement(defined, tag("definedName"), name=name)
        entry.text = formula
        if place:
            entry.set("localSheetId", place)
        if name.startswith((PRIVATE, FILTERED)):
            entry.set("hidden", "1")
    if not len(defined):
        defined.getparent().remove(defined)
