"""The sheets that adopt adds: an account of what it found, and named inputs that are links to the planner's cells."""

from collections.abc import Collection
from datetime import date
from itertools import groupby

from mdr_xl.errors import Cell, column_letters
from mdr_xl.model.adoption import TOP_ROW, Adoption, Link, Rows
from mdr_xl.report.reading import cell_notes
from mdr_xl.report.sheet import Formula, Sheet
from mdr_xl.report.styles import HEADER, INPUT, QUIET, TEXT, Style, label_width

ASKING = Style(color="7A2E00", fill="FFC58A", border="all", wrap=True, align="left")
LINKED = Style(border="all")
FORMATS = {"%": "0.0#%", "h:mm": "[h]:mm"}
NOTE = "Each white cell points at one of yours, so change the figures there. Type in the yellow and orange cells."
FIGURE_WIDTH, QUESTION_WIDTH, SETTINGS_WIDTHS = 15, 40, (16, 32, 60)  # in characters
BOLD_LETTER = 1.2
FEWEST_COLUMNS = 5  # so that the note above them fits the page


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
    return Formula(text, value=_stored(link.value))


def _stored(value: object) -> str | float | date | None:
    """What a link's formula gives for its cell's value, where that can be stored."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    return value if isinstance(value, str | float | date) else None


def _number_format(link: Link) -> str:
    if isinstance(link.value, date):
        return "yyyy\\-mm\\-dd"
    if link.unit in FORMATS or not link.unit:
        return FORMATS.get(link.unit, "General")
    return 'General" {}"'.format(link.unit.replace('"', ""))


def _shown(value: object) -> object:
    return value.value if isinstance(value, Link) else value


def _style(name: str, value: object, row: int, column: int) -> Style:
    number = _number_format(value) if isinstance(value, Link) else "General"
    if not row:
        return HEADER.but(number=number, align="right" if column and name != "settings" else "left")
    if name == "settings" and column > 1:
        return QUIET.but(border="all", align="left", wrap=True)
    if isinstance(value, Link):
        return LINKED.but(number=number, align="right" if column else "left")
    return INPUT.but(align="right") if column else TEXT.but(border="all", align="left")


def _widths(name: str, rows: Rows, asking: set[int]) -> list[float]:
    """A header wraps between its words, so its longest must fit. `asking` are the columns with a question."""
    words = [str(_shown(heading) or "").split() for heading in rows[0][1:]]
    others = [max(FIGURE_WIDTH, *(len(word) * BOLD_LETTER for word in each), 0) for each in words]
    others += [FIGURE_WIDTH] * (FEWEST_COLUMNS - len(others))
    widths = [label_width([_shown(row[0]) for row in rows], 24), *(SETTINGS_WIDTHS if name == "settings" else others)]
    return [max(width, QUESTION_WIDTH) if column in asking else width for column, width in enumerate(widths)]


def _range_sheet(name: str, title: str, rows: Rows, asked: Collection[Cell | None]) -> Sheet:
    questions = {(cell.row - TOP_ROW, cell.column) for cell in asked if cell and cell.sheet == title}
    widths = _widths(name, rows, {column for _, column in questions})
    sheet = Sheet(title, widths=widths, landscape=True).start(title, NOTE)
    for row, values in enumerate(rows):
        styles = [_style(name, value, row, column) for column, value in enumerate(values)]
        for column in (column for column in range(len(values)) if (row, column) in questions):
            styles[column] = ASKING.but(number=styles[column].number)
        for style, run in groupby(range(len(values)), styles.__getitem__):
            columns = list(run)
            cells = [_formula(value) if isinstance(value := values[column], Link) else value for column in columns]
            sheet.put(TOP_ROW + row, columns[0], [cells], style)
            for column in columns if style.wrap else ():
                sheet.fit(TOP_ROW + row, _shown(values[column]), widths[column] / BOLD_LETTER)
    sheet.names[f"mdr_{name}"] = (TOP_ROW, 0, TOP_ROW + len(rows) - 1, len(rows[0]) - 1)
    sheet.freeze = (TOP_ROW + 1, 1)
    return sheet
