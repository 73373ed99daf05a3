"""A range's filled cells, packed into one array that remembers where each came from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import Cell, InputError
from mdr_xl.model.grids import Array
from mdr_xl.reading.cells import MOST_CELLS, Area, Cells

Places = Sequence[int] | slice | Array
ALL = slice(None)


def filled(values: Array) -> Array:
    return np.not_equal(values, None)  # type: ignore[call-overload]


def _lines(places: Array) -> tuple[Array, Array]:
    """The rows or columns in use, and which of them each cell is in. Sorting would take four times the memory."""
    used = np.zeros(places.max(initial=0) + 1, bool)
    used[places] = True
    return np.flatnonzero(used), (used.cumsum(dtype=np.int32) - 1)[places]


@dataclass(frozen=True, eq=False)
class Block:
    """`values` has no blank row or column. `rows` and `columns` say where each lies on the sheet, unless `flipped`."""

    name: str
    sheet: str
    rows: Array
    columns: Array
    values: Array
    merged: tuple[Area, ...] = ()
    flipped: bool = False
    blank_on_top: bool = False  # the range starts with an empty row, which may be its header

    @classmethod
    def of(cls, name: str, sheet: str, cells: Cells, merged: Sequence[Area] = (), top: int = 0) -> "Block":
        (rows, down), (columns, across) = _lines(cells.rows), _lines(cells.columns)
        if len(rows) * len(columns) > MOST_CELLS:
            raise InputError(
                f"{name} spans {len(rows):,} rows by {len(columns):,} columns, past the limit of {MOST_CELLS:,} "
                "cells in a range."
            )
        values = np.full((len(rows), len(columns)), None, object)
        values[down, across] = cells.values
        block = cls(name, sheet, rows, columns, values, tuple(merged), blank_on_top=bool(len(rows) and rows[0] > top))
        for area in merged:
            covered = block._covered(area)
            if covered.size:
                covered[:, 0] = covered[0, 0]
        return block

    def _covered(self, area: Area) -> Array:
        """A view of the values under a merged cell; empty where the cell starts outside the block's columns."""
        top, bottom = np.searchsorted(self.rows, [area.top, area.bottom + 1])
        left, right = np.searchsorted(self.columns, [area.left, area.right + 1])
        starts_here = left < right and self.columns[left] == area.left
        return self.values[top:bottom, left : right if starts_here else left]

    def with_merges_across(self) -> "Block":
        """Each merged value in all the columns that it covers. One that starts in the first column is a heading."""
        areas = [area for area in self.merged if area.right > area.left and area.left > self.columns[0]]
        block = replace(self, values=self.values.copy()) if areas else self
        for area in areas:
            covered = block._covered(area)
            if covered.size:
                covered[:] = covered[0, 0]
        return block

    @property
    def is_empty(self) -> bool:
        return not self.values.size

    @property
    def address(self) -> str:
        """Such as Demand!B2:D9, or Demand!B2 for one cell."""
        first, last = self.cell(0, 0), self.cell(-1, -1)
        return str(first) if first == last else f"{first}:{last.address}"

    def cell(self, row: int, column: int) -> Cell:
        first, second = int(self.rows[row]), int(self.columns[column])
        return Cell(self.sheet, *((second, first) if self.flipped else (first, second)))

    def part(self, rows: Places, columns: Places = ALL) -> "Block":
        return replace(self, rows=self.rows[rows], columns=self.columns[columns], values=self.values[rows][:, columns])

    def row(self, row: int) -> "Block":
        return self.part(slice(row, row + 1))

    def column(self, column: int) -> "Block":
        return self.part(ALL, slice(column, column + 1))

    def transposed(self) -> "Block":
        return replace(self, rows=self.columns, columns=self.rows, values=self.values.T, flipped=not self.flipped)
