"""A described sheet as worksheet XML. Strings are inline, so the workbook's shared strings stay as they are."""

import math
import re
from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from mdr_xl.errors import Cell, column_letters
from mdr_xl.hosts.xlsx.package import DECLARATION, MAIN, RELATIONSHIP
from mdr_xl.hosts.xlsx.styles import Styles
from mdr_xl.reading.cells import Area, sheet_prefix
from mdr_xl.report.sheet import ROW_HEIGHT, Corners, Formula, Highlight, Patch, Sheet
from mdr_xl.report.styles import NAVY, Style

LONGEST_TEXT = 32_767
NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
NUMBER = "%.14g"  # more digits than a plan has, and a third quicker to write than 15
DATE_FORMAT = "yyyy\\-mm\\-dd"
# A worksheet's elements, in the schema's order.
ORDER = (
    "", "sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetCalcPr", "sheetProtection",
    "protectedRanges", "scenarios", "autoFilter", "sortState", "dataConsolidate", "customSheetViews", "mergeCells",
    "phoneticPr", "conditionalFormatting", "dataValidations", "hyperlinks", "printOptions", "pageMargins", "pageSetup",
    "headerFooter", "rowBreaks", "colBreaks", "customProperties", "cellWatches", "ignoredErrors", "smartTags",
    "drawing", "legacyDrawing", "legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls", "webPublishItems",
    "tableParts", "extLst",
)  # fmt: skip
# Those that follow from the plan. A filter goes, as it would hide other rows than it did.
REWRITTEN = (
    "sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "autoFilter", "sortState", "mergeCells",
    "hyperlinks", "pageMargins", "pageSetup", "rowBreaks", "drawing",
)  # fmt: skip
FOOTER = "<headerFooter><oddFooter>&amp;L&amp;8{}&amp;R&amp;8Page &amp;P of &amp;N</oddFooter></headerFooter>"


@dataclass
class Additions:
    """The user's own part of a sheet that is being rewritten, as XML."""

    code_name: str = ""
    declarations: str = ""  # of the namespaces that a reader may ignore
    cells: list[tuple[int, int, str]] = field(default_factory=list)  # row, column
    columns: list[str] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)  # of rows below ours
    merges: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    after: dict[str, list[str]] = field(default_factory=dict)  # all else, by its place in ORDER


def storable(text: str) -> str:
    """Characters that XML cannot hold, in Excel's own escape."""
    return NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:LONGEST_TEXT])


def legible(text: str) -> str:
    """For charts and headers, which have no such escape: a space for each of those characters."""
    return NOT_XML.sub(lambda match: match[0] if match[0] == "_" else " ", text)


def escaped(text: str) -> str:
    return storable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def serial(day: date, epoch: date) -> int:
    return day.toordinal() - epoch.toordinal()


def address(corners: Corners) -> str:
    return Area("", *corners).address


@lru_cache(2**16)  # every table has the products' names
def _rest_of_text_cell(text: str) -> str:
    space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
    return f' t="inlineStr"><is><t{space}>{escaped(text)}</t></is></c>' if text else "/>"


def cell_xml(place: str, value: Any, style: int, epoch: date) -> str:
    start = f'<c r="{place}" s="{style}"'
    if isinstance(value, str):
        return start + _rest_of_text_cell(value)
    if isinstance(value, date):
        return f"{start}><v>{serial(value, epoch)}</v></c>"
    if value is None or not math.isfinite(value):
        return f"{start}/>"
    return f"{start}><v>{repr(float(value) + 0.0).removesuffix('.0')}</v></c>"


def _formula_xml(place: str, formula: Formula, spill: str, style: int, epoch: date) -> str:
    array = f' t="array" ref="{spill}"' if formula.on_arrays or formula.spill != (1, 1) else ""
    value = serial(formula.value, epoch) if isinstance(formula.value, date) else formula.value
    kind = ' t="str"' if isinstance(value, str) else ""
    stored = "" if value is None else f"<v>{escaped(value) if isinstance(value, str) else repr(float(value))}</v>"
    return f'<c r="{place}" s="{style}"{kind}><f{array}>{escaped(formula.text)}</f>{stored}</c>'


def _rows_of(patch: Patch, index: Callable[[Style], int], epoch: date) -> Iterator[str]:
    style, letters = index(patch.style), [column_letters(column) for column in range(patch.left, patch.corners[3] + 1)]
    if isinstance(patch.values, np.ndarray) and np.isfinite(patch.values).all():  # a whole row in one operation
        pieces = "".join(f'<c r="{letter}\0" s="{style}"><v>{NUMBER}</v></c>' for letter in letters).split("\0")
        for row, values in enumerate((patch.values + 0.0).tolist(), patch.top + 1):
            yield str(row).join(pieces) % tuple(values)
        return
    if len(letters) == 1 and all(type(row[0]) is str for row in patch.values):  # a column of labels
        for row, (text,) in enumerate(patch.values, patch.top + 1):
            yield f'<c r="{letters[0]}{row}" s="{style}"{_rest_of_text_cell(text)}'
        return
    dated = patch.style if patch.style.number != "General" else patch.style.but(number=DATE_FORMAT)
    lines = patch.values.tolist() if isinstance(patch.values, np.ndarray) else patch.values
    for row, values in enumerate(lines, patch.top + 1):
        cells = []
        for column, (letter, value) in enumerate(zip(letters, values), patch.left):
            if isinstance(value, Formula):
                place = (row - 1, column, row + value.spill[0] - 2, column + value.spill[1] - 1)
                cells.append(_formula_xml(f"{letter}{row}", value, address(place), style, epoch))
            else:
                own_style = index(dated) if isinstance(value, date) else style
                cells.append(cell_xml(f"{letter}{row}", value, own_style, epoch))
        yield "".join(cells)


def _frozen_pane(rows: int, columns: int) -> str:
    if rows and columns:
        splits, active = f'xSplit="{columns}" ySplit="{rows}"', "bottomRight"
    elif rows:
        splits, active = f'ySplit="{rows}"', "bottomLeft"
    else:
        splits, active = f'xSplit="{columns}"', "topRight"
    return f'<pane {splits} topLeftCell="{Cell("", rows, columns).address}" activePane="{active}" state="frozen"/>'


def _view(sheet: Sheet) -> str:
    pane = _frozen_pane(*sheet.freeze) if any(sheet.freeze) else ""
    return f'<sheetViews><sheetView showGridLines="0" workbookViewId="0">{pane}</sheetView></sheetViews>'


def _wrapped(name: str, items: list[str], counted: bool = True) -> str:
    count = f' count="{len(items)}"' if counted else ""
    return f"<{name}{count}>{''.join(items)}</{name}>" if items else ""


def _choice(corners: Corners, choices: Any) -> str:
    """A list of words is binding. A list that a formula gives only offers them."""
    listed = not isinstance(choices, str)
    formula = '"{}"'.format(",".join(choices)) if listed else choices
    return (
        f'<dataValidation type="list" allowBlank="1" showErrorMessage="{int(listed)}" sqref="{address(corners)}">'
        f"<formula1>{escaped(formula)}</formula1></dataValidation>"
    )


def _row_attributes(sheet: Sheet) -> dict[int, str]:
    found = defaultdict(str, {row: f' ht="{height:g}" customHeight="1"' for row, height in sheet.heights.items()})
    for first, last in sheet.folded:
        found[first - 1] += ' collapsed="1"'
        for row in range(first, last + 1):
            found[row] += ' hidden="1" outlineLevel="1"'
    return found


def _highlight(highlight: Highlight, look: int, priority: int) -> str:
    return (
        f'<conditionalFormatting sqref="{address(highlight.corners)}">'
        f'<cfRule type="expression" dxfId="{look}" priority="{priority}">'
        f"<formula>{escaped(highlight.formula)}</formula></cfRule></conditionalFormatting>"
    )


def _sheet_data(
    sheet: Sheet, index: Callable[[Style], int], epoch: date, added: list[tuple[int, int, str]]
) -> tuple[list[str], Corners]:
    """The rows in pieces, which are joined only once as they may be large; and how far they reach."""
    rows: dict[int, list[tuple[int, str]]] = defaultdict(list, {row: [] for row in sheet.heights})
    reached = np.full(max((patch.corners[2] for patch in sheet.patches), default=0) + 1, -1)  # in each row
    for patch in sorted(sheet.patches, key=lambda each: each.left):
        top, left, bottom, right = patch.corners
        if (reached[top : bottom + 1] >= left).any():  # Excel would call the file corrupt
            raise RuntimeError(f"{sheet.title}!{address(patch.corners)} is written twice")
        reached[top : bottom + 1] = right
        for row, cells in enumerate(_rows_of(patch, index, epoch), top):
            rows[row].append((left, cells))
    for row, column, cell in added:
        insort(rows[row], (column, cell))
    marks = _row_attributes(sheet)
    pieces = ["<sheetData>"]
    for row in sorted(rows):
        pieces += [f'<row r="{row + 1}"{marks.get(row, "")}>', *[cells for _, cells in rows[row]], "</row>"]
    right = max([0, *(patch.corners[3] for patch in sheet.patches), *(column for _, column, _ in added)])
    return [*pieces, "</sheetData>"], (0, 0, max(rows, default=0), right)


def _link(row: int, column: int, target: str, place: str) -> str:
    location = sheet_prefix(target) + place
    return f'<hyperlink ref="{Cell("", row, column).address}" location="{escaped(location)}"/>'


def worksheet_xml(sheet: Sheet, styles: Styles, epoch: date, drawing: str, added: Additions) -> str:
    below = {row: height for row, height in added.heights.items() if row > sheet.printed[2]}
    data, extent = _sheet_data(replace(sheet, heights=below | sheet.heights), styles.index, epoch, added.cells)
    code = f' codeName="{escaped(added.code_name)}"' if added.code_name else ""
    columns = [
        f'<col min="{n}" max="{n}" width="{width:g}" customWidth="1"/>' for n, width in enumerate(sheet.widths, 1)
    ]
    merges = [f'<mergeCell ref="{address(corners)}"/>' for corners in sheet.merges]
    breaks = [f'<brk id="{row}" max="16383" man="1"/>' for row in sheet.page_breaks[:1000]]
    tab, orientation = NAVY if sheet.key else "F2C230", "landscape" if sheet.landscape else "portrait"
    outline, levels = ('<outlinePr summaryBelow="0"/>', ' outlineLevelRow="1"') if sheet.folded else ("", "")
    highlights = enumerate(sheet.highlights, 1)
    ours = {
        "sheetPr": f'<sheetPr{code}><tabColor rgb="FF{tab}"/>{outline}<pageSetUpPr fitToPage="1"/></sheetPr>',
        "dimension": f'<dimension ref="{address(extent)}"/>',
        "sheetViews": _view(sheet),
        "sheetFormatPr": f'<sheetFormatPr defaultColWidth="13" defaultRowHeight="{ROW_HEIGHT:g}"{levels}/>',
        "cols": _wrapped("cols", columns + added.columns, False),
        "autoFilter": f'<autoFilter ref="{address(sheet.filtered)}"/>' if sheet.filtered else "",
        "mergeCells": _wrapped("mergeCells", merges + added.merges),
        "conditionalFormatting": "".join(_highlight(each, styles.highlight(each.style), n) for n, each in highlights),
        "dataValidations": _wrapped("dataValidations", [_choice(*each) for each in sheet.choices]),
        "hyperlinks": _wrapped("hyperlinks", [_link(*each) for each in sheet.links] + added.links, False),
        "pageMargins": '<pageMargins left="0.45" right="0.45" top="0.5" bottom="0.65" header="0.3" footer="0.3"/>',
        "pageSetup": f'<pageSetup orientation="{orientation}" fitToWidth="{sheet.pages_wide}" fitToHeight="0"/>',
        "headerFooter": "" if "headerFooter" in added.after else FOOTER.format(escaped(sheet.footer)),
        "rowBreaks": _wrapped("rowBreaks", breaks).replace(" count=", f' manualBreakCount="{len(breaks)}" count='),
        "drawing": f'<drawing r:id="{drawing}"/>' if drawing else "",
    }
    pieces = [f'{DECLARATION}<worksheet xmlns="{MAIN}" xmlns:r="{RELATIONSHIP}"{added.declarations}>']
    for name in ORDER:
        pieces += data if name == "sheetData" else [ours.get(name, "")]
        pieces += added.after.get(name, ())
    return "".join([*pieces, "</worksheet>"])
