"""How to write sheets into a workbook and lose nothing of the user's. Both hosts carry out the same plan.

What the user has added beside our cells stays where it is. Where they have changed our cells, the sheet is first
copied. Where neither would do, nothing is written, and the error names the cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mdr_xl.errors import Cell, Fault, InputError
from mdr_xl.hosts.footprints import PAGE, SEAL, areas_of, around, chart_figures, gist, inside, records_for, seal_of
from mdr_xl.hosts.own_sheets import MARKER, names_for, numbered, own_sheets, results_in, titles_for
from mdr_xl.model.grids import Array
from mdr_xl.reading.cells import (
    LAST_COLUMN,
    LAST_ROW,
    UNCALCULATED,
    Area,
    Cells,
    Host,
    Name,
    Origin,
    Unreadable,
    origin,
)
from mdr_xl.reading.cells.names import resolve
from mdr_xl.reading.inputs.ranges import RESULTS, range_key
from mdr_xl.report.sheet import Sheet, emptied
from mdr_xl.report.status import STATUS_ROW, is_status_line

MOST_ABOVE_STATUS = 12  # rows, some of which the user may have inserted
OR_RENAME = "or rename the sheet to keep it as it is. Nothing was written."


class Writable(Host, Protocol):
    def written(self, title: str) -> Cells:
        """All of a sheet's cells. Their number formats, which Excel is slow to give, are not needed."""

    def has_foreign_look(self, area: Area) -> bool:
        """Whether a filled cell there is formatted as none of ours is, where that can be told."""


@dataclass(frozen=True, eq=False)
class Earlier:
    """One of our sheets as it was found."""

    cells: Cells
    areas: list[Area]  # what the last run wrote
    charts: list[str]  # the titles of the charts that it drew
    copy_title: str  # where the user has changed that

    def claim_charts(self, titles: Sequence[str]) -> list[bool]:
        """Which of the sheet's charts are ours. A second with the same title is the user's copy."""
        unclaimed, ours = list(map(gist, self.charts)), []
        for title in map(gist, titles):
            ours.append(title in unclaimed)
            if ours[-1]:
                unclaimed.remove(title)
        return ours


@dataclass(frozen=True, eq=False)
class Rewrite:
    sheets: list[Sheet]  # under their final titles
    names: dict[str, Area | str]  # a range, or a formula
    earlier: dict[str, Earlier]  # by title

    def names_on(self, sheet: Sheet) -> dict[str, Area | str]:
        return {
            name: target
            for name, target in self.names.items()
            if name == SEAL + sheet.key or (isinstance(target, Area) and target.sheet == sheet.title)
        }

    def goes_before(self, sheet: Sheet) -> str:
        """The title that a new sheet must precede, if it is not simply to go last."""
        following = self.sheets[self.sheets.index(sheet) + 1 :] if sheet.leads else []
        return next((each.title for each in following if each.title in self.earlier and each.key != "check"), "")

    @property
    def changed(self) -> dict[str, Earlier]:
        return {title: each for title, each in self.earlier.items() if each.copy_title}

    @property
    def notes(self) -> list[str]:
        return [
            f'{title} had been changed since it was written. Its cells are kept on the sheet "{each.copy_title}".'
            for title, each in self.changed.items()
        ]


def plan_rewrite(book: Writable, sheets: Sequence[Sheet]) -> Rewrite:
    own = own_sheets(book)
    placed = titles_for(book, emptied(sheets, own))
    names: dict[str, Area | str] = {**names_for(book, placed)}
    for sheet in placed:
        names |= records_for(sheet, book.epoch) | sheet.definitions
    survey = Survey(book)
    earlier = {sheet.title: survey.of(sheet) for sheet in placed if sheet.key in own}
    if survey.faults:
        raise InputError(survey.faults)
    return Rewrite(placed, names, earlier)


class Survey:
    """Looks over our sheets before they are rewritten. `faults` are the reasons not to."""

    def __init__(self, book: Writable) -> None:
        self.book, self.names, self.titles = book, book.names(), book.sheet_names()
        self.faults: list[Fault] = []

    def of(self, sheet: Sheet) -> Earlier:
        cells = self.book.written(sheet.title)
        recorded = self._area_named(PAGE + sheet.key, sheet.title)
        page = around([recorded]) if recorded else self._unrecorded_page(sheet)
        figures = chart_figures(sheet.title, cells.within(Area(sheet.title, 0, page.right + 1, LAST_ROW, LAST_COLUMN)))
        areas = [page, *(area for _, area in figures)]
        ours = inside(areas, cells)
        written = cells.part(ours & ~_status_line(cells))
        if recorded:
            differs = seal_of(written, page, self.book.epoch) != self._seal(sheet.key)
        else:
            differs = self.book.has_foreign_look(page)
        changed = not sheet.hidden and (differs or _has_formulas(written))

        self._require_room(sheet, cells, ~ours)
        self._require_no_range([*areas, *areas_of(sheet)], changed)
        copy_title = self._copy_title(sheet.title) if changed else ""
        return Earlier(cells, areas, [title for title, _ in figures], copy_title)

    def _area_of(self, name: Name, title: str) -> Area | None:
        area = resolve(name, self.names, self.titles)
        return area if isinstance(area, Area) and area.sheet == title else None

    def _area_named(self, wanted: str, title: str) -> Area | None:
        named = (name for name in self.names if name.name.lower().removeprefix("_xlnm.") == wanted)
        return next(filter(None, (self._area_of(name, title) for name in named)), None)

    def _seal(self, key: str) -> str:
        seals = (name.target for name in self.names if name.name.lower() == SEAL + key and name.scope is None)
        return str(next(seals, "")).strip('="')

    def _unrecorded_page(self, sheet: Sheet) -> Area:
        """Release 1 left no record, but printed just its page."""
        printed = self._area_named("print_area", sheet.title) or areas_of(sheet)[0]
        results = results_in(self.book).items()
        tables = [area for name, area in results if area.sheet == sheet.title and not name.startswith(MARKER)]
        return around([printed, *tables])

    def _require_room(self, sheet: Sheet, cells: Cells, theirs: Array) -> None:
        in_the_way = np.flatnonzero(theirs & inside(areas_of(sheet), cells))
        if len(in_the_way):
            cell = Cell(sheet.title, int(cells.rows[in_the_way[0]]), int(cells.columns[in_the_way[0]]))
            text = f"The new plan needs this cell, which holds something of yours. Move that, {OR_RENAME}"
            self.faults.append(Fault(text, cell))

    def _require_no_range(self, areas: list[Area], changed: bool) -> None:
        """A copy would save neither a table nor an input, which other cells find by its place."""
        for name in self.names:
            is_table, key = isinstance(name.target, Area), range_key(name.name)
            is_input = key is not None and not key.startswith(RESULTS)
            area = self._area_of(name, areas[0].sheet) if is_table or (is_input and changed) else None
            if area and any(map(area.overlaps, areas)):
                remedy = "Choose Table Design > Convert to Range" if is_table and not is_input else "Move it"
                text = f"{name.name} lies where every Solve writes. {remedy}, {OR_RENAME}"
                self.faults.append(Fault(text, Cell(area.sheet, area.top, area.left)))

    def _copy_title(self, title: str) -> str:
        taken = {each.casefold() for each in self.titles}
        choices = (f"{title} ({mark})" for mark in numbered("kept"))
        return next(each for each in choices if each.casefold() not in taken)


def _status_line(cells: Cells) -> Array:
    """Where the one formula that we write is, whatever it reads now. Some libraries store no result, or 0."""
    found = np.zeros(len(cells.rows), bool)
    for place in np.flatnonzero(cells.rows < MOST_ABOVE_STATUS).tolist():
        value = cells.values[place]
        is_in_its_place = (cells.rows[place], cells.columns[place]) == (STATUS_ROW, 0)
        found[place] = is_status_line(value) or (is_in_its_place and (isinstance(value, Unreadable) or value == 0))
    return found


def _has_formulas(cells: Cells) -> bool:
    return any(value is UNCALCULATED or origin(value) != Origin.TYPED for value in cells.values[cells.unusual].tolist())
