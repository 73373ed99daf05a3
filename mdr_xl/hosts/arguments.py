"""A worksheet function's pairs of a name and a range, as a book for the reader."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.hosts.excel_calls import as_grid, from_com
from mdr_xl.model.parameters import PARAMETERS, find_parameter, name_key
from mdr_xl.reading.cells import Area, Cells, Name
from mdr_xl.reading.names import area_at
from mdr_xl.reading.ranges import KNOWN, TABLES

# The add-in's VBA puts this in a row of its own above a range's values: tag, row, column, 1904, merged areas, sheet.
TAG = "mdr-range|"
Argument = tuple[tuple[Any, ...], ...]


def frozen(argument: Any) -> Argument:
    """An argument as rows of plain values that can be compared and hashed. TRUE must not equal 1."""

    def plain(value: Any) -> Any:
        if isinstance(value, datetime):
            return date(value.year, value.month, value.day)
        return (value,) if isinstance(value, bool) else from_com(value)

    return tuple(tuple(map(plain, row)) for row in as_grid(argument))


def single(argument: Argument) -> Any:
    rows = argument[1:] if str(argument[0][0]).startswith(TAG) else argument
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else None


class ArgumentBook:
    """A parameter's name followed by one value is a setting. `defaults` are ranges to use where none is given."""

    def __init__(self, arguments: Sequence[Argument], defaults: dict[str, Argument] | None = None) -> None:
        if len(arguments) % 2 or not arguments:
            raise InputError('Give pairs of a name and a range, such as "products", mdr_products.')
        self.epoch = date(1899, 12, 30)
        self.ranges: dict[str, tuple[Area, Cells]] = {}
        self.merges: list[Area] = []
        settings = []
        for name, argument in zip(map(single, arguments[::2]), arguments[1::2]):
            key, parameter = name_key(name).removeprefix("mdr"), find_parameter(name_key(name).removeprefix("mdr"))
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
        for key in (defaults or {}).keys() - self.ranges.keys():
            self._add(key, (defaults or {})[key])

    def _add(self, key: str, rows: Argument) -> None:
        if key in self.ranges:
            raise InputError(f'"{key}" is given twice. (Single values count as "coefficients".)')
        sheet, top, left = key, 0, 0
        if str(rows[0][0]).startswith(TAG):
            _, row, column, is_1904, merged, sheet = rows[0][0].split("|", 5)
            top, left, rows = int(row) - 1, int(column) - 1, rows[1:]
            self.epoch = date(1904, 1, 1) if is_1904 == "1" else self.epoch
            self.merges += [area_at(sheet, address) for address in merged.split()]
        cells = Cells.of(
            [[value[0] if isinstance(value, tuple) else value for value in row] for row in rows], top, left
        )
        self.ranges[key] = Area(sheet, top, left, top + len(rows) - 1, left + len(rows[0]) - 1), cells

    def names(self) -> list[Name]:
        return [Name(f"mdr_{key}", area) for key, (area, _) in self.ranges.items()]

    def sheet_names(self) -> list[str]:
        return [area.sheet for area, _ in self.ranges.values()]

    def cells(self, area: Area, most_rows: int) -> Cells:
        return Cells.joined([cells.within(area) for own, cells in self.ranges.values() if own.sheet == area.sheet])

    def merged(self, area: Area) -> list[Area]:
        return [each for each in self.merges if each.sheet == area.sheet]
