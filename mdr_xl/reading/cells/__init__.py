"""Step 1 of reading: cells, as every host gives them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import cached_property
from typing import Protocol

import numpy as np

from mdr_xl.errors import Cell, column_letters
from mdr_xl.model.grids import Array

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)  # day 0 in Excel's two date systems
MOST_CELLS = 5_000_000  # in one range: the largest plan as a long table, with room for notes


@dataclass(frozen=True)
class Unreadable:
    """A cell with no usable value. It must never pass for blank or 0."""

    reason: str
    is_error: bool = False  # as the spreadsheet sees it

    @classmethod
    def error(cls, code: str) -> "Unreadable":
        return cls(f"The cell shows the error {code}. Mend its formula, or type a value.", is_error=True)


UNCALCULATED = Unreadable(
    "The formula has never been calculated. Open the workbook in Excel or LibreOffice and save it."
)


CLOCK = "h:mm"  # the unit of a number that is shown as a time, and so counts days


class Origin(Enum):
    TYPED = "a typed number"
    RESTATED = "a formula that is one other cell, or has only numbers in it"
    SUM_DOWN = "the sum or average of other cells in its column"
    SUM_ACROSS = "the sum or average of other cells in its row"
    SAMPLE = "a template's made-up figure"
    CALCULATED = "any other formula"


class Figure(float):
    """A number whose cell has a formula, or a number format that shows a unit. Any other number is a plain float."""

    __slots__ = ("origin", "unit")
    unit: str
    origin: Origin

    @classmethod
    def of(cls, number: float, unit: str = "", origin: Origin = Origin.TYPED) -> "Figure":
        figure = cls(number)
        figure.unit, figure.origin = unit, origin
        return figure


def origin(value: object) -> Origin:
    return value.origin if isinstance(value, Figure) else Origin.TYPED


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, counted from 0, both ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def whole(cls, sheet: str) -> "Area":
        return cls(sheet, 0, 0, LAST_ROW, LAST_COLUMN)

    def holds(self, rows: Array, columns: Array) -> Array:
        return (rows >= self.top) & (rows <= self.bottom) & (columns >= self.left) & (columns <= self.right)

    def holds_cell(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def overlaps(self, other: "Area") -> bool:
        """Were they on one sheet."""
        down = self.top <= other.bottom and other.top <= self.bottom
        return down and self.left <= other.right and other.left <= self.right

    def shares_cells(self, other: "Area") -> bool:
        return self.sheet == other.sheet and self.overlaps(other)

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.right

    @property
    def is_one_cell(self) -> bool:
        return (self.top, self.left) == (self.bottom, self.right)

    @property
    def address(self) -> str:
        return f"{column_letters(self.left)}{self.top + 1}:{column_letters(self.right)}{self.bottom + 1}"

    @property
    def shown(self) -> str:
        """Such as Demand!B2:D9, or Demand!B2 for one cell."""
        return f"{self.sheet}!{self.address.partition(':')[0] if self.is_one_cell else self.address}"

    @property
    def reference(self) -> str:
        corners = ((self.left, self.top), (self.right, self.bottom))
        ends = dict.fromkeys(f"${column_letters(column)}${row + 1}" for column, row in corners)
        return sheet_prefix(self.sheet) + ":".join(ends)


def sheet_prefix(title: str) -> str:
    """What comes before an address in a formula."""
    return "'{}'!".format(title.replace("'", "''"))


@dataclass(frozen=True)
class Name:
    """A defined name with its formula, or a table with its area (header included, totals row not)."""

    name: str
    target: str | Area
    scope: str | None = None


@dataclass(frozen=True, eq=False)
class Cells:
    """Filled cells: a row, a column and a value each. A value is a float, Figure, str, bool, date or Unreadable."""

    rows: Array
    columns: Array
    values: Array
    known_numbers: Array | None = None  # `numbers`, from a host that has them anyway

    @cached_property
    def numbers(self) -> Array:
        """The plain numbers, with NaN for the few cells that hold anything else."""
        if self.known_numbers is not None:
            return self.known_numbers
        return np.array([value if type(value) is float else np.nan for value in self.values.tolist()], float)

    @property
    def unusual(self) -> Array:
        return np.flatnonzero(np.isnan(self.numbers))

    def by_place(self) -> dict[tuple[int, int], object]:
        """By row and column."""
        return dict(zip(zip(self.rows.tolist(), self.columns.tolist()), self.values.tolist()))

    def part(self, kept: Array) -> "Cells":
        known = None if self.known_numbers is None else self.known_numbers[kept]
        return Cells(self.rows[kept], self.columns[kept], self.values[kept], known)

    def within(self, area: Area) -> "Cells":
        kept = area.holds(self.rows, self.columns)
        return self if kept.all() else self.part(kept)

    @classmethod
    def of(cls, rows: Sequence[Sequence[object]], top: int = 0, left: int = 0) -> "Cells":
        found = [
            (r, c, value) for r, row in enumerate(rows, top) for c, value in enumerate(row, left) if is_filled(value)
        ]
        return cls.listed(found)

    @classmethod
    def listed(cls, found: Sequence[tuple[int, int, object]]) -> "Cells":
        rows, columns, values = zip(*found) if found else ((), (), ())
        return cls(np.array(rows, np.int32), np.array(columns, np.int32), np.array(values, object))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        parts = parts or [cls.listed([])]
        names = ["rows", "columns", "values"]
        if any(part.known_numbers is not None for part in parts):
            names.append("numbers")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def is_filled(value: object) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())


class Host(Protocol):
    """What the reader needs."""

    @property
    def epoch(self) -> date:
        """Day 0 of the workbook's date numbers."""

    def names(self) -> list[Name]: ...

    def sheet_names(self) -> list[str]: ...

    def cells(self, area: Area, most_rows: int) -> Cells:
        """The filled cells. It may stop early once it has more than `most_rows` filled rows."""

    def merged(self, area: Area) -> list[Area]:
        """The merged areas that touch this one, and perhaps others."""

    def number_format(self, cell: Cell) -> str: ...
