"""The Reading sheet: what was read from which cells, what was converted, and what was left out and why."""

from collections.abc import Sequence

from mdr_xl.errors import Cell
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.reading import Reading, Used
from mdr_xl.report.grids import REWRITTEN
from mdr_xl.report.sheet import HEADER, LINK, QUIET, TEXT, Sheet

MOST_LINES = 300
WRAPPED = TEXT.but(wrap=True)


def what_was_read(entry: Used) -> str:
    """One value with its unit, or how many there are."""
    if isinstance(entry.value, float):
        return f"{amount(entry.value)} {PARAMETERS[entry.name].unit if entry.name in PARAMETERS else ''}".strip()
    return entry.value or f"{entry.count:,} {'cell' if entry.count == 1 else 'cells'}"


def reading_sheet(reading: Reading) -> Sheet:
    note = f"Every line of the inputs that holds a number is accounted for here. {REWRITTEN}"
    sheet = Sheet.own("reading", "How the inputs were read", note, [28, 26, 36, 28])
    sheet.heading("Left out")
    cell_notes(sheet, "Why", [(each.cell, each.reason) for each in reading.left_out], "Nothing.")
    sheet.heading("Converted")
    cell_notes(sheet, "How", [(each.cell, each.text) for each in reading.converted], "Nothing.")
    sheet.heading("Read")
    used = reading.used[:MOST_LINES]
    sheet.links += [
        (row, 0, each.cell.sheet, each.cells.rpartition("!")[2]) for row, each in enumerate(used, sheet.row + 1)
    ]
    sheet.table(
        [
            ("Cells", [each.cells for each in used], LINK),
            ("Read as", [each.name for each in used], TEXT),
            ("Your label", [each.label for each in used], WRAPPED),
            ("Value", list(map(what_was_read, used)), TEXT),
        ]
    )
    return sheet


def cell_notes(
    sheet: Sheet, heading: str, notes: Sequence[tuple[Cell | None, str]], if_none: str, shown_as: Sequence[str] = ()
) -> None:
    """A link to each cell, with a sentence across the rest of the sheet. `shown_as` may name whole ranges."""
    if not notes:
        sheet.note(if_none)
        sheet.row += 1
        return
    last = len(sheet.widths) - 1
    sheet.put(sheet.row, 0, [["Cell", heading, *[None] * (last - 1)]], HEADER.but(align="left"))
    top, shown = sheet.row + 1, notes[:MOST_LINES]
    sheet.put(top, 0, [[each] for each in shown_as[:MOST_LINES] or [str(cell or "") for cell, _ in shown]], LINK)
    sheet.put(top, 1, [[text, *[None] * (last - 1)] for _, text in shown], WRAPPED)
    for row, (cell, text) in enumerate(shown, top):
        sheet.merges += [(row, 1, row, last)] if last > 1 else []
        sheet.links += (
            [(row, 0, cell.sheet, cell.address)]
            if cell and not cell.sheet.lower().endswith((".csv", ".txt", ".tsv"))
            else []
        )
        sheet.fit(row, text, sum(sheet.widths[1:]))
    sheet.row = top + len(shown)
    if len(notes) > len(shown):
        sheet.note(f"... and {len(notes) - len(shown):,} more.", QUIET)
    sheet.row += 1
