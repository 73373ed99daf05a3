"""Whether the plan still answers its inputs: a hidden sheet that works it out, and a line that shows it."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.watch import CHECKSUM, Watch
from mdr_xl.report.sheet import Formula, Highlight, Sheet
from mdr_xl.report.styles import QUIET, TEXT, TROUBLE

KEY, STATUS = "status", "mdr_out_status"
SOLVED, NOTICE = "_mdr_solved", "_mdr_notice"  # which solve the sheets are from; what a button has to say of them
FRESH = "Up to date"
IS_STALE = f'{STATUS}<>"{FRESH}"'
LINE_START = f"IFERROR(IF({SOLVED}"
STATUS_ROW = 1
LONGEST_LITERAL = 120  # a formula's text may have 255 characters, with its quotes doubled
LONGEST_IN_ARRAY = 255  # in older Excels, IF can fail on a longer text in an array
CHECK_COLUMNS = ("Inputs on", "Checksum then", "Checksum now", "Texts changed", "Unchanged")
LAST_SAFE_ROW, TOP_LINES = 65_000, 12  # an .xls has few more rows
COLUMN_WIDTH = 24.0
# Spaces and control characters alone make no entry, and no change.
TIDY = 'TRIM(CLEAN(SUBSTITUTE({},"\u00a0"," ")))'


def literal(text: str) -> str:
    """Text as it stands in a formula."""
    pieces = [text[start : start + LONGEST_LITERAL] for start in range(0, len(text), LONGEST_LITERAL)] or [""]
    return "&".join('"{}"'.format(piece.replace('"', '""')) for piece in pieces)


def is_status_line(value: object) -> bool:
    return isinstance(value, str) and re.search(r"\. Solved \d{4}-\d\d-\d\d \d\d:\d\d\.", value) is not None


def with_status(sheets: Sequence[Sheet], watches: Sequence[Watch], profit: float) -> list[Sheet]:
    """The sheets with the status before their notes, and then the sheet that works it out."""
    when = f"{datetime.now():%Y-%m-%d %H:%M}"
    stamp = f"{when} {zlib.crc32(repr((profit, [each.checksum for each in watches])).encode()):x}"
    for sheet in sheets:
        _show_status(sheet, stamp, when)
    return [*sheets, _status_sheet(watches, stamp)]


def _show_status(sheet: Sheet, stamp: str, when: str) -> None:
    """The stamp keeps a sheet that the user has copied from passing for a later plan's."""
    place, patch = next((place, each) for place, each in enumerate(sheet.patches) if each.top == STATUS_ROW)
    note, *blanks = patch.values[0]
    rest = f". Solved {when}. {note}"
    status = f'{LINE_START}="{stamp}",{STATUS},"From an earlier solve"),"Not checked")'
    line = Formula(f"{status}&{literal(rest)}", value=FRESH + rest)
    sheet.patches[place] = replace(patch, values=[[line, *blanks]])
    sheet.fit(STATUS_ROW, _changed("Demand") + rest, sum(sheet.widths[: len(blanks) + 1]) * 11 / QUIET.size)
    sheet.highlights.append(Highlight(patch.corners, IS_STALE, TROUBLE))


def _changed(where: str) -> str:
    return f"OUT OF DATE: inputs on {where} have changed. Solve again"


def _status_sheet(watches: Sequence[Watch], stamp: str) -> Sheet:
    note = "This sheet keeps the inputs' text, and a checksum of their numbers, as they were at the last Solve."
    sheet = Sheet.own(KEY, "Is the plan up to date?", note, [COLUMN_WIDTH] * len(CHECK_COLUMNS))
    sheet.hidden, sheet.definitions = True, {SOLVED: literal(stamp), NOTICE: '""'}
    answer, top = sheet.row, sheet.row + 2
    sheet.put(top - 1, 0, [CHECK_COLUMNS], QUIET)
    _put_watches(sheet, watches, top)

    first, last = top + 1, top + len(watches)
    changed = _changed(f'"&INDEX(A{first}:A{last},MATCH(0,E{first}:E{last},0))&"')
    verdict = f'IF(MIN(E{first}:E{last})=0,"{changed}","{FRESH}")' if watches else f'"{FRESH}"'
    sheet.put(answer, 0, [[Formula(f'IF({NOTICE}<>"",{NOTICE},{verdict})', value=FRESH)]], TEXT)
    sheet.names[STATUS] = (answer, 0, answer, 0)
    return sheet


def _put_watches(sheet: Sheet, watches: Sequence[Watch], top: int) -> None:
    """A row of checks for each. Their copies go below, one under another, and in new columns when the rows run out."""
    below_checks = top + len(watches) + 1
    row, left = below_checks, 0
    for place, watch in enumerate(watches):
        height, width = watch.shape
        if row + height > LAST_SAFE_ROW and row > below_checks:
            row, left = below_checks, len(sheet.widths)
        sheet.widths += [COLUMN_WIDTH] * (left + width - len(sheet.widths))
        _copy_texts(sheet, watch, row, left)
        _check(sheet, watch, top + place, Cell("", row, left))
        row += height


def _copy_texts(sheet: Sheet, watch: Watch, top: int, left: int) -> None:
    """The lines at the top apart from the rest, since below a header only a few columns have text."""
    texts = watch.texts
    for chosen in filter(np.any, (texts.rows < TOP_LINES, texts.rows >= TOP_LINES)):
        rows, columns = texts.rows[chosen], texts.columns[chosen]
        block = np.full((np.ptp(rows) + 1, np.ptp(columns) + 1), None, object)
        block[rows - rows.min(), columns - columns.min()] = texts.values[chosen]
        sheet.put(top + int(rows.min()), left + int(columns.min()), block.tolist())


def _check(sheet: Sheet, watch: Watch, row: int, copy: Cell) -> None:
    """A range that has gained or lost lines no longer fits its copy, and the error counts as a change."""
    cells, line = f"_mdr_in{row}", row + 1
    sheet.definitions[cells] = watch.reference
    end = Cell("", copy.row + watch.shape[0] - 1, copy.column + watch.shape[1] - 1)
    texts = [cells, f"{copy.address}:{end.address}"]
    if max(map(len, watch.texts.values.tolist()), default=0) > LONGEST_IN_ARRAY:
        texts = [f"LEFT({each},{LONGEST_IN_ARRAY})" for each in texts]
    now, then = TIDY.format(f'IF(ISTEXT({cells}),{texts[0]},"")'), TIDY.format(texts[1])
    tests = [f"ABS(C{line}-B{line})<={watch.tolerance:.3E}", f"D{line}=0"]
    tests += [f"ROWS({watch.name})+COLUMNS({watch.name})={watch.span}"] if watch.name else []
    sheet.put(row, 0, [[watch.sheet, watch.checksum]])
    sheet.put(row, 2, [[Formula(CHECKSUM.format(cells), value=watch.checksum, on_arrays=True)]])
    sheet.put(row, 3, [[Formula(f"SUM(1-EXACT({now},{then}))", value=0.0, on_arrays=True)]])
    sheet.put(row, 4, [[Formula(f"IFERROR(1*AND({','.join(tests)}),0)", value=1.0)]])
