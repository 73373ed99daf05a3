"""A worksheet function's pairs of a name and a range, as a book for the reader."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from mdr_xl.errors import Cell, InputError, did_you_mean
from mdr_xl.hosts.excel_calls import as_grid, from_com
from mdr_xl.model.parameters import PARAMETERS, find_parameter, name_key
from mdr_xl.reading.cells import EPOCH_1900, EPOCH_1904, Area, Cells, Name
from mdr_xl.reading.cells.formats import described
from mdr_xl.reading.cells.names import area_at
from mdr_xl.reading.inputs.ranges import KNOWN, TABLES

# The add-in's VBA puts this in a row of its own above a range's values: tag, row, column, 1904, merged areas, sheet.
TAG = "mdr-range|"
# And this in a row below them, then a line for each number with a formula or a format: row, column, both.
NOTES = "mdr-cells|"
Argument = tuple[tuple[Any, ...], ...]


def frozen(argument: Any) -> Argument:
    """An argument as rows of plain values that can be compared and hashed. TRUE must not equal 1."""

    def plain(value: Any) -> Any:
        if isinstance(value, datetime):
            return date(value.year, value.month, value.day)
        return (value,) if isinstance(value, bool) else from_com(value)

    return tuple(tuple(map(plain, row)) for row in as_grid(argument))


def single(argument: Argument) -> Any:
    rows = _values(argument) if len(argument) <= 3 else []
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else None


def _values(argument: Argument) -> list[list[Any]]:
    """The range's own rows, with what the notes below them tell about its numbers."""
    tagged = str(argument[0][0]).startswith(TAG)
    rows = [[value[0] if isinstance(value, tuple) else value for value in row] for row in argument[tagged:]]
    if tagged and str(rows[-1][0]).startswith(NOTES):
        top, left = (int(part) - 1 for part in argument[0][0].split("|")[1:3])
        for note in rows.pop()[0].removeprefix(NOTES).split("\n")[:-1]:
            down, across, number_format, formula = note.split("\t", 3)
            row, column = int(down) - 1, int(across) - 1
            rows[row][column] = described(rows[row][column], number_format, formula, top + row, left + column)
    return rows


class ArgumentBook:
    """A parameter's name followed by one value is a setting."""

    def __init__(self, arguments: Sequence[Argument]) -> None:
        if len(arguments) % 2 or not arguments:
            raise InputError('Give pairs of a name and a range, such as "products", mdr_products.')
        self.epoch = EPOCH_1900
        self.ranges: dict[str, tuple[Area, Cells]] = {}
        self.merges: list[Area] = []
        settings = []
        for name, argument in zip(map(single, arguments[::2]), arguments[1::2]):
            key = name_key(name).removeprefix("mdr")
            parameter = find_parameter(key)
            if key not in KNOWN and not parameter:
                raise InputError(
                    f'"{name}" is not the name of a range.{did_you_mean(str(name), [*TABLES, *PARAMETERS])}'
                )
            if parameter and single(argument) is not None:
                settings.append((parameter.name, single(argument)))
            else:
                self._add(parameter.name if parameter else KNOWN[key], argument)
        if settings:
            self._add("settings" if "coefficients" in self.ranges else "coefficients", tuple(settings))

    def _add(self, key: str, argument: Argument) -> None:
        if key in self.ranges:
            raise InputError(f'"{key}" is given twice. (Single values count as "coefficients".)')
        sheet, top, left = key, 0, 0
        if str(argument[0][0]).startswith(TAG):
            _, row, column, is_1904, merged, sheet = argument[0][0].split("|", 5)
            top, left = int(row) - 1, int(column) - 1
            self.epoch = EPOCH_1904 if is_1904 == "1" else self.epoch
            self.merges += [area_at(sheet, address) for address in merged.split()]
        rows = _values(argument)
        cells = Cells.of(rows, top, left)
        self.ranges[key] = Area(sheet, top, left, top + len(rows) - 1, left + len(rows[0]) - 1), cells

    def names(self) -> list[Name]:
        return [Name(f"mdr_{key}", area) for key, (area, _) in self.ranges.items()]

    def sheet_names(self) -> list[str]:
        return [area.sheet for area, _ in self.ranges.values()]

    def cells(self, area: Area, most_rows: int) -> Cells:
        return Cells.joined([cells.within(area) for own, cells in self.ranges.values() if own.sheet == area.sheet])

    def number_format(self, cell: Cell) -> str:
        return ""

    def merged(self, area: Area) -> list[Area]:
        return [each for each in self.merges if each.sheet == area.sheet]
