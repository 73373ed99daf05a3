"""Which sheets of a workbook are the plan's own, and the titles and names that new ones get."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile

from mdr_xl.reading.cells import LAST_ROW, Area, Host
from mdr_xl.reading.cells.names import resolve
from mdr_xl.report.sheet import Sheet

RESULT, MARKER = "mdr_out_", "mdr_out_sheet_"
BLANK_ROW = 2  # between a sheet's note and its content


def numbered(title: str) -> Iterator[str]:
    yield title
    yield from (f"{title} {number}" for number in count(2))


def results_in(book: Host) -> dict[str, Area]:
    """Where each mdr_out_ name points."""
    names, sheets = book.names(), book.sheet_names()
    ours = [name for name in names if name.scope is None and name.name.lower().startswith(RESULT)]
    areas = {name.name.lower(): resolve(name, names, sheets) for name in ours}
    return {name: area for name, area in areas.items() if isinstance(area, Area)}


def own_sheets(book: Host) -> dict[str, str]:
    """The sheets that an earlier run wrote, by key. One that the user has renamed or copied is theirs.

    We number a title only where all before it are taken, so any other number, such as a year, is the user's doing.
    """
    taken, found = {title.casefold() for title in book.sheet_names()}, {}
    for name, area in results_in(book).items():
        if name.startswith(MARKER):
            key = name.removeprefix(MARKER)
            if area.sheet.casefold() in takewhile(taken.__contains__, numbered(f"mdr {key.replace('_', ' ')}")):
                found[key] = area.sheet
    return found


def titles_for(book: Host, sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sheets under titles that are free or already theirs."""
    own, taken = own_sheets(book), {name.casefold() for name in book.sheet_names()}

    def free(title: str) -> str:
        return next(each for each in numbered(title) if each.casefold() not in taken)

    return [replace(sheet, title=own.get(sheet.key) or free(sheet.title)) for sheet in sheets]


def names_for(book: Host, sheets: Sequence[Sheet]) -> dict[str, Area]:
    """The names to define once these sheets are written.

    A marker spans a whole column, so that deleting rows leaves it whole. A table that is no more leaves its name on
    a blank cell, where the user's formulas find nothing stale.
    """
    titles = [sheet.title for sheet in sheets]
    earlier = {name: area.sheet for name, area in results_in(book).items() if area.sheet in titles}
    found = {name: Area(title, BLANK_ROW, 0, BLANK_ROW, 0) for name, title in earlier.items()}
    for sheet in sheets:
        found |= {name: Area(sheet.title, *corners) for name, corners in sheet.names.items()}
        if sheet.key:
            found[MARKER + sheet.key] = Area(sheet.title, 0, 0, LAST_ROW, 0)
    return found
