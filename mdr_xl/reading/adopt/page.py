"""A sheet's cells by position, as they lie or flipped, so that one search finds tables that run either way."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product, takewhile

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.adoption import Link
from mdr_xl.reading.adopt.facts import DECISION, Notes
from mdr_xl.reading.cells import LAST_ROW, Area, Figure, Host
from mdr_xl.reading.cells.names import REFERENCE, resolve
from mdr_xl.reading.meanings.numbers import is_not_applicable, looks_numeric
from mdr_xl.reading.tables.table import is_year

Place = tuple[int, int]
SOLVER_REPORT = re.compile(r"(?i)microsoft excel \d|(answer|sensitivity|limits|feasibility|linearity) report")
TITLE_ROWS, TITLE_COLUMNS, LARGEST_MERGE = 3, 4, 600
LABEL_STEPS = (1, 2, 3)  # how far before its figures a line's label may stand


@dataclass(frozen=True, eq=False)
class Page:
    """`taken` has the cells that something has been made of, and `merged` the first cell of each that is covered."""

    sheet: str
    values: dict[Place, object]
    merged: dict[Place, Place]
    taken: set[Place] = field(default_factory=set)
    flipped: bool = False

    def flip(self) -> "Page":
        return replace(self, flipped=not self.flipped)

    def _place(self, row: int, column: int) -> Place:
        return (column, row) if self.flipped else (row, column)

    def places(self) -> list[Place]:
        """The filled cells, row by row."""
        return sorted(self._place(*place) for place in self.values)

    def at(self, row: int, column: int) -> object:
        return self.values.get(self._place(row, column))

    def text(self, row: int, column: int) -> str:
        """A cell's words, or those of the merged cell that covers it; nothing for a figure."""
        place = self._place(row, column)
        value = self.values.get(self.merged.get(place, place))
        return value.strip() if isinstance(value, str) and not looks_numeric(value) else ""

    def is_figure(self, row: int, column: int) -> bool:
        return looks_numeric(self.at(row, column))

    def is_word(self, row: int, column: int) -> bool:
        """Text of its own, and no mere "n/a" in place of a figure."""
        text = self.text(row, column)
        return self.at(row, column) is not None and bool(text) and not _is_no_figure(text)

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self.sheet, *self._place(row, column))

    def link(self, row: int, column: int) -> Link:
        place = self._place(row, column)
        cell, value = Cell(self.sheet, *self.merged.get(place, place)), self.values.get(self.merged.get(place, place))
        if isinstance(value, str) and _is_no_figure(value.strip()):
            return Link((cell,), None, how="number")
        return Link((cell,), value, value.unit if isinstance(value, Figure) else "")

    def take(self, row: int, column: int) -> None:
        self.taken.add(self._place(row, column))

    def is_taken(self, row: int, column: int) -> bool:
        return self._place(row, column) in self.taken

    def leads_to_figure(self, row: int, column: int) -> bool:
        """Whether a cell is a figure, or one of the labels before one."""
        in_use = takewhile(lambda place: self.at(row, place) is not None, range(column, column + TITLE_COLUMNS))
        return any(self.is_figure(row, place) and not is_year(self.at(row, place)) for place in in_use)

    def titles_over(self, first: Place, last: Place) -> list[str]:
        """The texts just above a table on the sheet, nearest first, as far as the figures of another."""
        (top, left), (_, right) = self._place(*first), self._place(*last)
        upright, found = replace(self, flipped=False), list[str]()
        columns = range(left, min(right, left + TITLE_COLUMNS) + 1)
        for row in range(top - 1, top - 1 - TITLE_ROWS, -1):
            if any(upright.leads_to_figure(row, column) for column in columns):
                break
            found += filter(None, (upright.text(row, column) for column in (*columns, left - 1)))
        return list(dict.fromkeys(found))


def _is_no_figure(text: str) -> bool:
    return is_not_applicable(text) or not text.strip("-–—")


def pages_of(host: Host, titles: list[str], notes: Notes) -> list[Page]:
    pages = [_page(host, title) for title in titles]
    for page in pages:
        if SOLVER_REPORT.match(page.sheet) or SOLVER_REPORT.match(page.text(0, 0)):
            notes.reasons.update({page.cell(*place): "This sheet is a report of Solver's." for place in page.values})
            page.taken.update(page.values)
        _note_decisions(page, list(_decision_areas(host, page.sheet)), notes)
    return pages


def _page(host: Host, title: str) -> Page:
    whole = Area.whole(title)
    values = host.cells(whole, LAST_ROW + 1).by_place()
    merged: dict[Place, Place] = {}
    for area in host.merged(whole):
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        if (area.top, area.left) in values and len(rows) * len(columns) <= LARGEST_MERGE:
            merged |= dict.fromkeys(product(rows, columns), (area.top, area.left))
    return Page(title, values, merged)


def _decision_areas(host: Host, title: str) -> Iterator[Area]:
    """Excel's Solver keeps the cells that it changes in a hidden name."""
    for name in (each for each in host.names() if each.name.lower() == "solver_adj"):
        for target in REFERENCE.finditer(str(name.target).removeprefix("=")):
            if isinstance(area := resolve(replace(name, target=target[0]), [], [title]), Area):
                yield area


def _note_decisions(page: Page, areas: list[Area], notes: Notes) -> None:
    if not areas:
        return
    for place in page.values:
        if any(area.holds_cell(*place) for area in areas):
            notes.reasons[page.cell(*place)] = DECISION
    text = "Solver's own constraints are not read. Check that each limit of yours is among the inputs."
    notes.warnings.append(Fault(text, Cell(page.sheet, areas[0].top, areas[0].left)))
