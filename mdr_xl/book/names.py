"""From names to areas, and which sheets are the plan's own."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mdr_xl.book.base import LAST_COLUMN, LAST_ROW, Area, Name, Source
from mdr_xl.report.sheet import Sheet

REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!:,;()\[\]]+))!([$\w]+(?::[$\w]+)?)")
CORNER = re.compile(r"\$?([A-Za-z]{0,3})\$?(\d{0,7})")
MARKER = "mdr_out_sheet_"
BLANK_ROW = 2  # between a sheet's note and its content


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def area_at(sheet: str, address: str) -> Area:
    """An address such as B2:D9, B:D or 2:9. Raises ValueError for anything else."""
    corners = [
        match.groups() for part in address.split(":") if (match := CORNER.fullmatch(part)) and any(match.groups())
    ]
    if len(corners) != address.count(":") + 1 or len(corners) > 2 or (len(corners) == 1 and not all(corners[0])):
        raise ValueError(address)
    columns = [column_number(letters) for letters, _ in corners if letters] or [0, LAST_COLUMN]
    rows = [int(digits) - 1 for _, digits in corners if digits] or [0, LAST_ROW]
    if min(rows) < 0 or max(rows) > LAST_ROW or max(columns) > LAST_COLUMN:
        raise ValueError(address)
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))


def resolve(name: Name, names: Sequence[Name], sheets: Sequence[str], depth: int = 0) -> Area | str:
    """The area that a name stands for, or the end of a sentence that says why it has none."""
    if isinstance(name.target, Area):
        return name.target
    text = name.target.strip().removeprefix("=").strip()
    if "#REF!" in text.upper():
        return "refers to cells that were deleted (#REF!)"
    if match := REFERENCE.fullmatch(text):
        wanted = match[2] or match[1].replace("''", "'")
        sheet = next((each for each in sheets if each.casefold() == wanted.casefold()), None)
        try:
            return area_at(sheet, match[3]) if sheet else f'refers to "{wanted}", which is not a sheet of this workbook'
        except ValueError:
            text = match[3]
    other = re.fullmatch(r"(?i)([^\[\]!(),]+)(\[(#all|#data|\[#headers\], ?\[#data\])?\])?", text)
    for each in names if other and depth < 5 else ():
        if other and each is not name and each.name.casefold() == other[1].casefold():
            return resolve(each, names, sheets, depth + 1)
    if len(REFERENCE.findall(text)) > 1 and not re.search(r"\w\(", text):
        return f"has several areas ({text[:80]})"
    return f"is a formula ({text[:80]}), not a range of cells"


def own_sheets(book: Source) -> dict[str, str]:
    """The sheets that an earlier run wrote, by key. One that the user has renamed or copied is theirs."""
    names, sheets, found = book.names(), book.sheet_names(), {}
    for name in names:
        if name.scope is None and name.name.lower().startswith(MARKER):
            key, area = name.name.lower().removeprefix(MARKER), resolve(name, names, sheets)
            if isinstance(area, Area) and re.fullmatch(
                rf"mdr {re.escape(key.replace('_', ' '))}( \d+)?", area.sheet.lower()
            ):
                found[key] = area.sheet
    return found


def titles_for(book: Source, sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sheets under titles that are free or already theirs."""
    own, taken, placed = own_sheets(book), {name.casefold() for name in book.sheet_names()}, []
    for sheet in sheets:
        choices = (f"{sheet.title} {number}" if number > 1 else sheet.title for number in range(1, len(taken) + 2))
        placed.append(
            replace(
                sheet, title=own.get(sheet.key) or next(title for title in choices if title.casefold() not in taken)
            )
        )
    return placed


def names_for(book: Source, sheets: Sequence[Sheet]) -> dict[str, Area]:
    """The names to define once these sheets are written.

    A marker spans a whole column, so that deleting rows leaves it whole. A table that is no more leaves its name on
    a blank cell, where the user's formulas find nothing stale.
    """
    names, titles, found = book.names(), [sheet.title for sheet in sheets], {}
    for name in names:
        area = resolve(name, names, titles) if name.scope is None and name.name.lower().startswith("mdr_out_") else None
        if isinstance(area, Area) and area.sheet in titles:
            found[name.name.lower()] = Area(area.sheet, BLANK_ROW, 0, BLANK_ROW, 0)
    for sheet in sheets:
        found |= {name: Area(sheet.title, *corners) for name, corners in sheet.names.items()}
        found |= {MARKER + sheet.key: Area(sheet.title, 0, 0, LAST_ROW, 0)} if sheet.key else {}
    return found
