"""A block of names and values as lists: turned if it runs across, and split where several stand side by side."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import PARAMETERS, find_parameter, name_key
from mdr_xl.reading.cells.block import ALL, Block
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.numbers import looks_numeric
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import is_unit
from mdr_xl.reading.tables.table import is_year, turned

CHOICES = {name_key(choice) for parameter in PARAMETERS.values() for choice in parameter.choices}
TEXT_SETTINGS = {name for name, parameter in PARAMETERS.items() if parameter.unit == "text"}
NAME_LINES, HEADER_ROWS = 3, 10  # the names are in one of the first few columns or rows, and so is a header


@dataclass(frozen=True, eq=False)
class PairList:
    """One list, whose first column has the names."""

    block: Block

    @cached_property
    def header_rows(self) -> list[int]:
        """Each section may have its own."""
        return [row for row, values in enumerate(self.block.values) if _is_header(values)]

    @cached_property
    def body(self) -> list[int]:
        return [row for row in range(len(self.block.rows)) if row not in self.header_rows]

    @property
    def header(self) -> int | None:
        return next((row for row in self.header_rows if row < HEADER_ROWS), None)

    @cached_property
    def headings(self) -> Array:
        return np.full(len(self.block.columns), None) if self.header is None else self.block.values[self.header]

    @property
    def has_values(self) -> bool:
        return any(map(is_value, self.block.values[self.body, 1:].flat))

    @cached_property
    def value_column(self) -> int | None:
        """The column headed Value, else the first with values; else the next one, unless it holds the rows' units."""
        columns, cells = range(1, len(self.block.columns)), self.block.values[self.body]
        headed = [column for column in columns if heading_of(self.headings[column]) == "value"]
        holding = [column for column in columns if any(map(is_value, cells[:, column]))]
        if headed or holding:
            return (headed or holding)[0]
        is_next = len(columns) > 0 and self.block.columns[1] == self.block.columns[0] + 1
        return 1 if is_next and not _gives_only_units(cells) else None


def pair_lists(block: Block) -> tuple[list[PairList], Block]:
    """The lists, and any columns before the first."""
    block = turned(block) if _runs_across(block) else block
    starts = _name_columns(block)
    lists = [PairList(block.part(ALL, slice(start, stop))) for start, stop in zip(starts, [*starts[1:], None])]
    return lists, block.part(ALL, slice(starts[0]))


def is_value(value: object) -> bool:
    return looks_numeric(value) or isinstance(value, bool | date) or (value is not None and name_key(value) in CHOICES)


def _gives_only_units(rows: Array) -> bool:
    """Whether the second cells only say what the values would be in. Beside a currency, "EUR" is the value itself."""
    return all(map(is_unit, filter(None, rows[:, 1]))) and not any(map(_takes_text, rows[:, 0]))


def _takes_text(name: object) -> bool:
    meaning = meaning_of(name)
    return meaning is not None and meaning.is_sure and meaning.name in TEXT_SETTINGS


def _is_name(value: object) -> bool:
    meaning = meaning_of(value)
    return meaning is not None and meaning.is_sure and (meaning.is_own_name or not is_unit(value))


def _count_names(values: Array) -> int:
    return sum(map(_is_name, values))


def _is_header(row: Array) -> bool:
    name, words = row[0], [value for value in row[1:] if value is not None]
    if not words or find_parameter(name) or any(is_value(value) and not is_year(value) for value in words):
        return False
    if _is_name(name):  # a section may be called "Costs"
        return heading_of(words[0]) == "value"
    names_its_column = heading_of(name) in ("parameter", "name", "product") or (name is None and len(words) > 1)
    return names_its_column or any(heading_of(value) == "value" for value in words)


def _runs_across(block: Block) -> bool:
    """Names in a row, with their values below."""
    row = max(block.values[:NAME_LINES], key=_count_names)
    in_a_column = max(map(_count_names, block.values.T[:NAME_LINES]))
    return _count_names(row) > max(in_a_column, 1) and len(block.rows) > 1 and not any(map(is_value, row))


def _name_columns(block: Block) -> list[int]:
    """The first column of names, and each later one with values of its own to its right."""
    values = block.values

    def has_values(start: int, stop: int) -> bool:
        return any(map(is_value, values[:, start:stop].flat))

    def names_in(column: int) -> tuple[int, int]:
        meanings = list(filter(None, map(meaning_of, values[:, column])))
        return sum(each.is_own_name for each in meanings), len(meanings)

    candidates = [column for column in range(len(block.columns))[:NAME_LINES] if not has_values(1, column)]
    found = [max(candidates, key=names_in)]
    for column in range(found[0] + 2, len(block.columns) - 1):
        pairs = zip(values[:, column], values[:, column + 1])
        if has_values(found[-1] + 1, column) and any(_is_name(name) and is_value(value) for name, value in pairs):
            found.append(column)
    return found
