"""The sheets that adopt adds: an account of what it found, and named inputs that are links to the planner's cells."""

from collections.abc import Collection
from datetime import date
from itertools import groupby

from mdr_xl.errors import Cell, column_letters
from mdr_xl.model.adoption import TOP_ROW, Adoption, Link, Rows
from mdr_xl.report.reading import cell_notes
from mdr_xl.report.sheet import HEADER, INPUT, QUIET, TEXT, Formula, Sheet, Style, label_width

ASKING = Style(color="7A2E00", fill="FFC58A", border="all", wrap=True, align="left")
LINKED = Style(border="all")
FORMATS = {"%": "0.0#%", "h:mm": "[h]:mm"}
NOTE = "Each white cell points at one of yours, so change the figures there. Type in the yellow and orange cells."
QUESTION_WIDTH = 44


def adopted_sheets(adoption: Adoption) -> list[Sheet]:
    asked = {fault.cell for fault in adoption.questions}
    ranges = [_range_sheet(name, adoption.titles[name], rows, asked) for name, rows in adoption.ranges.items()]
    ranges[0].put(TOP_ROW, 3, [[f" {source}"] for source in adoption.sources], QUIET)  # beside the settings
    return [_account(adoption), *ranges]


def _account(adoption: Adoption) -> Sheet:
    note = "Your own sheets are unchanged, and stay the source. The yellow tabs after this one point at their cells."
    sheet = Sheet(adoption.titles[""], widths=[30, 100]).start("Inputs found in this workbook", note)
    sheet.heading("To answer before solving")
    questions = [(each.cell, f"{each.about}: {each.text}" if each.about else each.text) for each in adoption.questions]
    cell_notes(sheet, "Question", questions, "Nothing. Look over the lists below, then solve.")
    if adoption.warnings:
        sheet.heading("Worth a look")
        cell_notes(sheet, "Why", [(each.cell, each.text) for each in adoption.warnings], "")
    sheet.heading("Numbers that are not used")
    notes = [(each.cell, each.reason) for each in adoption.not_used]
    cell_notes(sheet, "Why", notes, "None.", [each.cells for each in adoption.not_used])
    return sheet


def _reference(cell: Cell) -> str:
    return "'{}'!${}${}".format(cell.sheet.replace("'", "''"), column_letters(cell.column), cell.row + 1)


def _formula(link: Link) -> Formula:
    """A plain reference would show a cleared cell as 0, which for a limit or a cost is not the same as blank."""
    first, *others = map(_reference, link.cells)
    if others:
        text = "+".join([first, *others])
    elif link.how == "number":
        text = f'IF(ISNUMBER({first}),{first},"")'
    elif link.how == "after colon":
        text = f'TRIM(MID({first},FIND(":",{first})+1,99))'
    else:
        text = f'IF({first}="","",{first})'
    stored = "" if link.value is None else str(link.value).upper() if isinstance(link.value, bool) else link.value
    return Formula(text, value=stored if isinstance(stored, str | float | date) else None)


def _number_format(link: Link) -> str:
    if isinstance(link.value, date):
        return "yyyy\\-mm\\-dd"
    if link.unit in FORMATS or not link.unit:
        return FORMATS.get(link.unit, "General")
    return 'General" {}"'.format(link.unit.replace('"', ""))


def _style(name: str, value: object, row: int, column: int) -> Style:
    style = LINKED.but(number=_number_format(value)) if isinstance(value, Link) else INPUT
    if not row:
        return HEADER.but(number=style.number, align="right" if column and name != "settings" else "left")
    if name == "settings" and column > 1:
        return QUIET.but(border="all", align="left", wrap=True)
    return (
        (style if isinstance(value, Link) else TEXT.but(border="all")).but(align="left")
        if not column
        else style.but(align="right")
    )


def _range_sheet(name: str, title: str, rows: Rows, asked: Collection[Cell | None]) -> Sheet:
    shown = [row[0].value if isinstance(row[0], Link) else row[0] for row in rows]
    widths = [label_width(shown, 24), *([16, 32, 60] if name == "settings" else [15] * max(len(rows[0]) - 1, 5))]
    for cell in asked:
        if cell and cell.sheet == title and cell.column < len(widths):
            widths[cell.column] = max(widths[cell.column], QUESTION_WIDTH if name == "settings" else 30)
    sheet = Sheet(title, widths=widths, landscape=True).start(title, NOTE)
    for row, values in enumerate(rows):
        styles = [
            ASKING.but(number=_style(name, value, row, column).number)
            if Cell(title, TOP_ROW + row, column) in asked
            else _style(name, value, row, column)
            for column, value in enumerate(values)
        ]
        for style, run in groupby(range(len(values)), styles.__getitem__):
            columns = list(run)
            cells = [_formula(value) if isinstance(value := values[column], Link) else value for column in columns]
            sheet.put(TOP_ROW + row, columns[0], [cells], style)
            for column in columns if style.wrap else ():
                sheet.fit(TOP_ROW + row, getattr(values[column], "value", values[column]), widths[column] * 0.9)
    sheet.names[f"mdr_{name}"] = (TOP_ROW, 0, TOP_ROW + len(rows) - 1, len(rows[0]) - 1)
    sheet.freeze = (TOP_ROW + 1, 1)
    return sheet
