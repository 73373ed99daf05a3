"""Which sheets of a workbook are the plan's own, and the titles and names that new ones get."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mdr_xl.reading.cells import LAST_ROW, Area, Host
from mdr_xl.reading.cells.names import resolve
from mdr_xl.report.sheet import Sheet

MARKER = "mdr_out_sheet_"
BLANK_ROW = 2  # between a sheet's note and its content


def own_sheets(book: Host) -> dict[str, str]:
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


def titles_for(book: Host, sheets: Sequence[Sheet]) -> list[Sheet]:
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


def names_for(book: Host, sheets: Sequence[Sheet]) -> dict[str, Area]:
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
