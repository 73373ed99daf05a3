"""A block as titles, a header and a body. Lists, grids, records and CSV files all find theirs here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.dates import FIRST_YEAR, LAST_YEAR
from mdr_xl.model.grids import Array
from mdr_xl.model.timeline import whens_of
from mdr_xl.reading.cells.block import ALL, Block, filled
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.numbers import holds_a_number, looks_numeric
from mdr_xl.reading.meanings.units import is_unit

HEADER_SEARCH = 40  # filled rows
SAMPLE_COLUMNS = 600  # enough to judge a header by
NO_HEADER = -1
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Table:
    """`headings` has a value per column of `body`, with any unit below it or year above it joined on."""

    headings: list[object]
    head: Block
    body: Block
    titles: Block
    asides: Block  # repeats of the header, and headings merged across the body

    @property
    def has_header(self) -> bool:
        return len(self.head.rows) > 0

    def heading_cell(self, column: int) -> Cell:
        return (self.head if self.has_header else self.body).cell(0, column)

    def column(self, column: int) -> Array:
        return self.body.values[:, column]

    def above(self, column: int) -> str:
        """The text just over a heading, such as "Costs" merged across "Material" and "Holding"."""
        titles = self.titles.with_merges_across() if len(self.titles.rows) else self.titles
        over = titles.values[-1:, titles.columns == self.body.columns[column]].ravel()
        return str(over[0]) if len(over) and isinstance(over[0], str) else ""

    def account(self, ledger: Ledger) -> None:
        """Settle everything but the body."""
        ledger.settle(self.head)
        for lines, reason in (
            (self.titles, "This line is above the header, and is not read."),
            (self.asides, "This line is a heading, and is not read."),
        ):
            for row in range(len(lines.rows)):
                line = lines.row(row)
                figures = [value for value in line.values[0] if looks_numeric(value) and not is_year(value)]
                cell = line.cell(0, int(filled(line.values[0]).argmax()))
                ledger.leave_out(line, cell, reason, warn=bool(figures) and lines is self.titles)


def is_most(count: int, of: int) -> bool:
    return 2 * count > of


def is_year(value: object) -> bool:
    return isinstance(value, float) and value.is_integer() and FIRST_YEAR <= value <= LAST_YEAR


def best_header(block: Block, score: Callable[[Array], float]) -> int:
    """The best-scoring row of words above the first figures; a row of one word only where no wider one scores."""
    wide: dict[int, float] = {}
    narrow: dict[int, float] = {}
    for place, row in enumerate(block.values[:HEADER_SEARCH, :SAMPLE_COLUMNS]):
        if holds_a_number(value for value in row if not is_year(value)):
            if wide or (narrow and len(block.columns) == 1):
                break
        elif (points := score(row)) > 0:
            (wide if filled(row).sum() > 1 else narrow)[place] = points
    if wide:  # the first of equals, as a header may be repeated further down
        return max(wide, key=wide.__getitem__)
    return max(reversed(narrow), key=narrow.__getitem__, default=NO_HEADER)  # of equal titles, the nearest


def table_at(block: Block, header: int) -> Table:
    """The table whose header is this row of the block, or which has NO_HEADER."""
    start = max(header, 0)
    rest = block.part(slice(start, None))
    if start:
        rest = rest.part(ALL, np.flatnonzero(filled(rest.values).any(axis=0)))
    if header == NO_HEADER:
        return Table([None] * len(rest.columns), rest.part([]), rest.with_merges_across(), rest.part([]), rest.part([]))
    titles, headings = block.part(slice(start)), rest.values[0].tolist()
    depth = 1
    if len(rest.rows) > 1 and is_row_of_units(rest.values[1]):
        depth, headings = 2, list(map(_with_unit, headings, rest.values[1]))
    if start:
        headings = _under_years(headings, block.values[start - 1, np.isin(block.columns, rest.columns)])
    body = rest.part(slice(depth, None))
    aside = _merged_headings(body) | _repeats(body, rest.values[0])
    kept = body.part(np.flatnonzero(~aside)) if aside.any() else body
    return Table(headings, rest.part(slice(depth)), kept.with_merges_across(), titles, body.part(np.flatnonzero(aside)))


def turned(block: Block) -> Block:
    """A block whose header runs down its first column, without its titles and with that header on top."""
    wide = np.flatnonzero(filled(block.values[:HEADER_SEARCH]).sum(axis=1) > 1)
    rest = block.part(slice(int(wide[0]) if len(wide) else 0, None))
    rest = rest.part(ALL, np.flatnonzero(filled(rest.values).any(axis=0)))
    return replace(rest.with_merges_across().transposed(), merged=())


def is_row_of_units(row: Array) -> bool:
    others = [value for value in row[1:] if value is not None]
    unlabelled = row[0] is None or heading_of(row[0]) == "unit"
    return unlabelled and bool(others) and all(map(is_unit, others)) and not holds_a_number(others)


def _with_unit(heading: object, unit: object) -> object:
    return f"{heading} ({unit})" if heading and is_unit(unit) else heading


def _merged_headings(body: Block) -> Array:
    """The rows with no figures whose first cell is merged over the next."""
    found = np.zeros(len(body.rows), bool)
    if len(body.columns) > 1:
        spanning = [area.top for area in body.merged if area.left <= body.columns[0] and area.right >= body.columns[1]]
        for row in np.flatnonzero(np.isin(body.rows, spanning)):
            found[row] = not holds_a_number(body.values[row, 1:])
    return found


def _repeats(body: Block, header: Array) -> Array:
    found = np.zeros(len(body.rows), bool)
    if isinstance(header[0], str) and len(header) > 1:
        for row in np.flatnonzero(body.values[:, 0] == header[0]):
            found[row] = not any(looks_numeric(own) and own != top for own, top in zip(body.values[row], header))
    return found


def _under_years(headings: list[object], above: Array) -> list[object]:
    """Jan to Dec under 2027, and again under 2028."""
    if sum(map(is_year, above)) < 2:
        return headings
    return with_years(headings, shown_once([value if is_year(value) else None for value in above]))


def shown_once(values: Iterable[Value]) -> list[Value]:
    """Each blank filled with the last value before it."""
    found: list[Value] = []
    for value in values:
        found.append(found[-1] if value is None and found else value)
    return found


def is_shown_once(labels: list[object]) -> bool:
    """Whether blanks mean "as above", as in a pivot table: then no label is typed twice in a row."""
    return None in labels and all(earlier is None or earlier != later for earlier, later in zip(labels, labels[1:]))


def sites_in(table: Table, column: int, of_labels: int) -> list[object]:
    """Left of the products' labels, a site may be shown once for those below it."""
    sites = table.column(column).tolist()
    return shown_once(sites) if column < of_labels and is_shown_once(sites) else sites


def is_serial(values: Array | list[object]) -> bool:
    numbers = [value for value in values if value is not None]
    return len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1))


def codes(values: Sequence[object] | Array) -> Array:
    """A number for each value, the same for equal ones."""
    known: dict[object, int] = {}
    return np.array([known.setdefault(value, len(known)) for value in values], int)


def with_years(labels: Sequence[object], years: Sequence[object], length: str = "") -> list[object]:
    """Periods that name no year, each with its own. `length` says what a bare number counts."""
    whens = dict(zip(unique := list(dict.fromkeys(labels)), whens_of(unique)))
    found: list[object] = []
    for label, year in zip(labels, years):
        when = whens[label]
        if as_label(year) is not None and when and not when.year and not when.day:
            found.append(f"{label} {as_label(year)}")
        elif as_label(year) is not None and length and isinstance(as_label(label), int):
            found.append(f"{length.capitalize()} {as_label(label)} {as_label(year)}")
        else:
            found.append(label)
    return found
