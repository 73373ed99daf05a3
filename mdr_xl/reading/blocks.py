"""A named range's filled cells as a compact table, and the notebook that a reading keeps its findings in."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mdr_xl.errors import Cell, Fault, InputError
from mdr_xl.model import checks
from mdr_xl.model.parameters import Parameter, name_key
from mdr_xl.model.problem import Array
from mdr_xl.reading.cells import MOST_CELLS, Area, Cells
from mdr_xl.reading.values import DASH, Dialect, Refused, plain_text

HEADER_SEARCH = 40  # filled rows
MOST_PER_RANGE = 100
ZERO_IS_NOT_BLANK = re.compile(
    r".*_(max|fixed|workforce)|recorded_.*|(subcontract|backlog|overtime|hire|layoff)_cost"
    r"|closing_inventory|min_fill|capacity|r2"
)
NOTES = {
    "note", "notes", "comment", "comments", "remark", "remarks", "description", "help", "unit", "units", "uom",
    "source",
}  # fmt: skip
WORDS = {
    "product": {
        "product", "products", "productname", "productcode", "productid", "item", "items", "sku", "material", "article",
    },
    "period": {"period", "periods", "month", "months", "quarter", "quarters", "week", "weeks", "date", "season"},
    "resource": {"resource", "resources", "machine", "machines", "workcenter", "workcentre"},
}  # fmt: skip


def _lines(places: Array) -> tuple[Array, Array]:
    """The rows or columns in use, and which of them each cell is in. Sorting would take four times the memory."""
    used = np.zeros(places.max(initial=0) + 1, bool)
    used[places] = True
    return np.flatnonzero(used), (used.cumsum(dtype=np.int32) - 1)[places]


@dataclass(frozen=True, eq=False)
class Block:
    """`values` has no blank row or column; `rows` and `columns` say where each lies on the sheet."""

    name: str
    sheet: str
    rows: Array
    columns: Array
    values: Array
    merged: tuple[Area, ...] = ()
    flipped: bool = False

    @classmethod
    def of(cls, name: str, sheet: str, cells: Cells, merged: Sequence[Area] = ()) -> "Block":
        (rows, down), (columns, across) = _lines(cells.rows), _lines(cells.columns)
        if len(rows) * len(columns) > MOST_CELLS:
            raise InputError(
                f"{name} spans {len(rows):,} rows by {len(columns):,} columns, past the limit of {MOST_CELLS:,} "
                "cells in a range."
            )
        values = np.full((len(rows), len(columns)), None, object)
        values[down, across] = cells.values
        return cls(name, sheet, rows, columns, values, tuple(merged))._filled(across=False)

    def _filled(self, across: bool) -> "Block":
        """Copy each merged cell's value down, or across, the filled rows and columns that it covers."""
        for area in self.merged:
            top, bottom = np.searchsorted(self.rows, [area.top, area.bottom + 1])
            left, right = np.searchsorted(self.columns, [area.left, area.right + 1])
            if top < bottom and left < right and self.columns[left] == area.left:
                if not across:
                    self.values[top:bottom, left] = self.values[top, left]
                elif left:  # one that starts in the label column is a heading
                    self.values[top:bottom, left:right] = self.values[top, left]
        return self

    def cell(self, row: int, column: int) -> Cell:
        first, second = int(self.rows[row]), int(self.columns[column])
        return Cell(self.sheet, *((second, first) if self.flipped else (first, second)))

    def part(
        self, rows: Sequence[int] | slice | Array, columns: Sequence[int] | slice | Array = slice(None)
    ) -> "Block":
        return replace(self, rows=self.rows[rows], columns=self.columns[columns], values=self.values[rows][:, columns])

    def transposed(self) -> "Block":
        return replace(
            self, rows=self.columns, columns=self.rows, values=self.values.T, merged=(), flipped=not self.flipped
        )

    def header_row(self, score: Callable[[Array], float]) -> int | None:
        """The first of the best-scoring rows near the top, if any scores."""
        scores = [score(row) for row in self.values[:HEADER_SEARCH]]
        return int(np.argmax(scores)) if scores and max(scores) > 0 else None

    def from_header(self, row: int) -> "Block":
        """The block without its titles, headings merged across it, repeats of its header, and columns left empty."""
        table = self.part(slice(row, None))
        table = table.part(slice(None), np.flatnonzero(np.not_equal(table.values, None).any(axis=0)))  # type: ignore[call-overload]
        first = table.columns[0]
        headings = [
            area.top
            for area in self.merged
            if area.left <= first and len(table.columns) > 1 and area.right >= table.columns[1]
        ]
        repeated = np.zeros(len(table.rows), bool)
        if isinstance(label := table.values[0, 0], str):
            for again in np.flatnonzero(table.values[:, 0] == label):
                repeated[again] = not any(
                    isinstance(value, float) and value != head
                    for value, head in zip(table.values[again], table.values[0])
                )
                repeated[again] &= len(table.columns) > 1
        kept = ~(np.isin(table.rows, headings) | repeated)
        kept[0] = True
        table = table.part(np.flatnonzero(kept))
        replace(table, rows=table.rows[1:], values=table.values[1:])._filled(across=True)
        return table


def word_of(value: object) -> str:
    return name_key(value) if isinstance(value, str) else ""


@dataclass
class Findings:
    """Everything wrong or doubtful in one reading, so that the user hears it all at once."""

    dialect: Dialect
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def fault(self, block: Block, row: int, column: int, text: str, about: str = "", parameter: str = "") -> None:
        self.counts[block.name] += 1
        if self.counts[block.name] <= MOST_PER_RANGE:
            self.faults.append(Fault(text, block.cell(row, column), about, parameter))
        elif self.counts[block.name] == MOST_PER_RANGE + 1:
            self.faults.append(Fault(f"{block.name} has more faults than these {MOST_PER_RANGE}.", parameter=parameter))

    def warn(self, block: Block, row: int, column: int, text: str) -> None:
        self.warnings.append(Fault(text, block.cell(row, column)))

    def looks_numeric(self, value: object) -> bool:
        """Whether a cell that will not be read seems meant as data. It leaves no evidence behind."""
        if not isinstance(value, str):
            return value is not None and not isinstance(value, bool)
        try:
            return Dialect(decimal_mark="point").number(value) != 0 or any(map(str.isdigit, value))
        except Refused:
            return False

    def numbers(self, block: Block, parameter: Parameter, about: Callable[[int, int], str] = lambda *_: "") -> Array:
        """A block as floats with NaN for blanks. Cells that cannot be used are reported, and come back blank."""
        values, known = block.values, {}
        others = np.zeros(values.shape, bool)
        if not set(map(type, values.ravel().tolist())) <= {float, type(None)}:
            others = np.array(
                [value is not None and type(value) is not float for value in values.ravel().tolist()], bool
            ).reshape(values.shape)
        numbers = np.where(others, None, values).astype(float)  # type: ignore[call-overload]
        if not (finite := np.isfinite(numbers)).all():
            others |= ~finite & np.not_equal(values, None)  # type: ignore[call-overload]
        for row, column in np.argwhere(others).tolist():
            key = type(values[row, column]), values[row, column]
            try:
                if key not in known:
                    known[key] = self.dialect.number(key[1], parameter.name, parameter.unit)
                    if ZERO_IS_NOT_BLANK.fullmatch(parameter.name) and DASH.fullmatch(plain_text(str(key[1]))):
                        text = f"A dash is read as a {parameter.name} of 0, which is not the same as blank. "
                        self.warn(block, row, column, text + "If you mean none, clear the cell, and others like it.")
                numbers[row, column] = known[key]
            except Refused as error:
                numbers[row, column] = np.nan
                self.fault(block, row, column, str(error), about(row, column), parameter.name)
        for row, column in np.argwhere(checks.out_of_range(parameter, numbers)).tolist():
            self.fault(
                block,
                row,
                column,
                checks.range_text(parameter, numbers[row, column]),
                about(row, column),
                parameter.name,
            )
            numbers[row, column] = np.nan
        return numbers
