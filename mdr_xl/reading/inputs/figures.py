"""The cells under one label, as numbers in their parameter's unit. Every figure of a parameter is read here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model import checks
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import PARAMETERS, Blank, Parameter
from mdr_xl.reading.cells import Figure
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.conversions import Conversion, conversion
from mdr_xl.reading.meanings.marks import is_mark, mark
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import (
    DASH,
    Refused,
    holds_a_number,
    is_not_applicable,
    is_question,
    plain_text,
    quoted,
)
from mdr_xl.reading.meanings.units import Unit

DUST, LARGEST_DUST = 1e-9, 1e-6  # what a formula's rounding may leave: as a share of the largest figure, and at most
FEW_CELLS = 3
LARGEST_FACTOR = 3  # under a heading of %, more than this is not a multiple of pay
About = Callable[[int, int], str]  # a cell's product and period, for messages


def nothing_about(row: int, column: int) -> str:
    return ""


@dataclass(frozen=True, eq=False)
class Figures:
    """Numbers shaped like `cells`, with NaN for blanks and for cells in another unit. `cell` is their label's."""

    meaning: Meaning
    conversion: Conversion
    values: Array
    cells: Block
    cell: Cell
    typed: str = ""  # what gave the unit, as the planner wrote it
    about: About = nothing_about

    @property
    def parameter(self) -> Parameter:
        return self.conversion.parameter

    @property
    def first(self) -> tuple[int, int]:
        """The place of the first figure."""
        return _first_of(~np.isnan(self.values))


def _first_of(where: Array) -> tuple[int, int]:
    row, column = np.unravel_index(np.argmax(where), where.shape) if where.size else (0, 0)
    return int(row), int(column)


def read_figures(
    cells: Block, meaning: Meaning, cell: Cell, ledger: Ledger, about: About = nothing_about
) -> list[Figures]:
    """One entry for each unit among the cells. Cells that cannot be used are reported, and come back blank."""
    ledger.settle(cells)
    reader = FigureReader(cells, meaning, cell, ledger, about)
    found = [reader.converted(unit, where) for unit, where in reader.by_unit().items()]
    return _joined([each for each in found if each])


def read_if_possible(cells: Block, meaning: Meaning, cell: Cell, ledger: Ledger, about: About) -> list[Figures]:
    """For a column that may be about something else: if none of its cells can be read, it is left out."""
    trial = Ledger(ledger.dialect)
    found = read_figures(_with_na_blank(cells, trial), meaning, cell, trial, about)
    ledger.settle(cells)
    is_unreadable = all(np.isnan(each.values).all() for each in found) and not any(map(is_question, cells.values.flat))
    if trial.faults and is_unreadable:
        why = trial.faults[0].text.replace(quoted(meaning.label), "It", 1)
        ledger.pass_over(cell, f"{quoted(meaning.label)} is not read. {why}")
        return []
    ledger.absorb(trial)
    return found


def _with_na_blank(cells: Block, ledger: Ledger) -> Block:
    """Beside figures, "n/a" is blank. Release 1 passed over such columns, and its workbooks must still open."""
    none = np.array(list(map(is_not_applicable, cells.values.flat)), bool).reshape(cells.values.shape)
    if not none.any() or not holds_a_number(cells.values):
        return cells
    first = _first_of(none)
    ledger.convert(cells.cell(*first), f"{quoted(cells.values[first])} is read as blank.")
    return replace(cells, values=np.where(none, None, cells.values))  # type: ignore[call-overload]


def merged(found: list[Figures], cells: Block) -> Array:
    """The figures of all units in one array, where nothing is left to convert."""
    return np.fmax.reduce([np.full(cells.values.shape, np.nan), *(each.values for each in found)])


def scaled_by(factor: float) -> str:
    return f"divided by {amount(1 / factor)}" if 0 < factor < 1 else f"multiplied by {amount(factor)}"


def _joined(found: list[Figures]) -> list[Figures]:
    """Figures whose conversions are complete, or need the same finish, are one."""
    joined: dict[tuple[str, ...], Figures] = {}
    for each in found:
        left = each.conversion
        key = (each.parameter.name, left.span, left.work, left.lasts, left.unit.measure)
        earlier = joined.setdefault(key, each)
        joined[key] = replace(earlier, values=np.where(np.isnan(each.values), earlier.values, each.values))
    return list(joined.values())


class FigureReader:
    def __init__(self, cells: Block, meaning: Meaning, cell: Cell, ledger: Ledger, about: About) -> None:
        self.cells, self.meaning, self.cell, self.ledger, self.about = cells, meaning, cell, ledger, about
        self.numbers, self.marks = np.empty(0), set[object]()

    def _fault(self, row: int, column: int, text: str) -> None:
        self.ledger.fault(self.cells, row, column, text, self.about(row, column), self.meaning.name)

    def by_unit(self) -> dict[Unit, Array]:
        """Parse the cells into `numbers`, and say which of them are in each unit."""
        values = self.cells.values
        unusual = _not_plain(values)
        self.numbers = np.where(unusual, None, values).astype(float) if unusual.any() else values.astype(float)  # type: ignore[call-overload]
        if not np.isfinite(self.numbers).all():
            unusual = unusual | (~np.isfinite(self.numbers) & filled(values))
        units = {Unit(): ~unusual & ~np.isnan(self.numbers)}
        for row, column in np.argwhere(unusual).tolist():
            try:
                self.numbers[row, column], unit = self._quantity(row, column)
            except Refused as error:
                self.numbers[row, column] = np.nan
                self._fault(row, column, str(error))
                continue
            if unit not in units:
                units[unit] = np.zeros(values.shape, bool)
            units[unit][row, column] = True
        return {unit: where for unit, where in units.items() if where.any()} or units

    def _quantity(self, row: int, column: int) -> tuple[float, Unit]:
        value, parameter = self.cells.values[row, column], PARAMETERS.get(self.meaning.name)
        if not (parameter and parameter.takes_marks and is_mark(value)):
            return self.ledger.dialect.quantity(value)
        if value not in self.marks:
            self.marks.add(value)
            self.ledger.convert(self.cells.cell(row, column), f"{quoted(value)} is read as {amount(mark(value))}.")
        return mark(value), Unit()

    def converted(self, own_unit: Unit, where: Array) -> Figures | None:
        """The figures in one unit, or None after saying why they cannot be used."""
        row, column = _first_of(where)
        typed = self._as_typed(self.cells.values[row, column] if where.any() else None, own_unit)
        meaning = self.meaning.with_unit(Unit() if self._is_decoration(own_unit, where) else own_unit)
        subject = ""  # a question about the label is a whole sentence, and one about the unit only the end of one
        try:
            parameter = meaning.parameter()
            subject = f"{quoted(typed)} "
            found = conversion(parameter, meaning.settled_unit)
            values = self._in_own_unit(np.where(where, self.numbers, np.nan), meaning, found, typed)
        except Refused as error:
            if where.any():
                self._fault(row, column, f"{subject}{error}")
            return None
        self._note_dashes(parameter, where)
        allowed = replace(parameter, whole=False) if found.lasts else parameter  # it is rounded once it is in periods
        return Figures(meaning, found, self._in_range(allowed, values), self.cells, self.cell, typed, self.about)

    def _as_typed(self, value: object, own_unit: Unit) -> str:
        if own_unit and isinstance(value, Figure):
            number = self.ledger.dialect.quantity(value)[0]
            return f"{amount(100 * number)}%" if value.unit == "%" else f"{amount(number)} {own_unit}"
        return str(value) if own_unit else self.meaning.unit_text or self.meaning.label

    def _is_decoration(self, unit: Unit, where: Array) -> bool:
        """A stray "€" or "units" in a few cells says nothing. In all of them it does, and so it does with hours."""
        if not unit.kinds or unit.kinds - {"money", "unit"} or unit.per or unit.scale != 1 or unit.measure:
            return False
        if not self.meaning.name or (self.meaning.name == "overtime_max" and "unit" in unit.kinds):
            return False
        return bool(where.sum() < FEW_CELLS or where.sum() < filled(self.cells.values).sum())

    def _in_own_unit(self, values: Array, meaning: Meaning, found: Conversion, typed: str) -> Array:
        name, unit = found.parameter.name, found.unit
        if np.isnan(values).all():
            return values
        if unit.unclear:
            text = f"{quoted(typed)} is not converted, as {quoted(unit.unclear)} could mean several things."
            self.ledger.warn(self.cell, f"{text} If it is a multiple, write it as thousands, millions or per 100.")
        if "percent" in unit.kinds and "share" not in unit.kinds and found.parameter.unit != "ratio":
            values = self._from_percent(values, found, typed)
        if found.is_speed:
            self.ledger.convert(self.cell, f"{quoted(typed)} is a speed, so {name} is the time that one unit takes.")
            return np.divide(1, values * found.factor, out=values.copy(), where=values > 0)
        if found.factor != 1:
            text = f"{name} is {scaled_by(found.factor)}, from {quoted(typed)} to {found.parameter.unit}."
            self.ledger.convert(self.cell, text)
            values = values * found.factor if found.factor > 1 else values / (1 / found.factor)  # keeps 90 / 60 exact
        if name == "overtime_factor" and not meaning.is_own_name:
            return self._with_regular_pay(values, meaning, typed)
        return values

    def _with_regular_pay(self, values: Array, meaning: Meaning, typed: str) -> Array:
        """An overtime premium of 50% is a factor of 1.5."""
        on_top = values <= 1
        if not on_top.any() or ("premium" not in meaning.terms and np.nanmax(values) >= 1):
            return values
        self.ledger.convert(self.cell, f"{quoted(typed)} is paid on top of regular pay, so 1 is added to it.")
        return np.where(on_top, values + 1, values)

    def _from_percent(self, values: Array, found: Conversion, typed: str) -> Array:
        """Under a heading of %, 20 is 20%. But 0.2 may be that too."""
        largest, name = float(np.nanmax(values)), found.parameter.name
        if not largest or largest > (LARGEST_FACTOR if found.parameter.unit == "factor" else 1):
            self.ledger.convert(self.cell, f"{name} is divided by 100, from {quoted(typed)} to a share.")
            return values / 100
        if found.span not in ("", "year"):
            choices = f"{amount(largest)}% or {largest:.0%}"
            raise Refused(f"has {amount(largest)}, which could be {choices}. Type it with its % sign.")
        text = f"Under {quoted(typed)}, {amount(largest)} is read as {amount(100 * largest)}%."
        self.ledger.warn(self.cell, f"{text} To be sure of it, type it with its % sign.")
        return values

    def _note_dashes(self, parameter: Parameter, where: Array) -> None:
        if parameter.blank != Blank.OTHER:
            return
        for row, column in np.argwhere(where & (self.numbers == 0)).tolist():
            if isinstance(value := self.cells.values[row, column], str) and DASH.fullmatch(plain_text(value)):
                text = f"A dash is read as a {parameter.name} of 0, which is not the same as blank. "
                advice = "If you mean none, clear the cell, and others like it."
                self.ledger.warn(self.cells.cell(row, column), text + advice)
                return

    def _in_range(self, parameter: Parameter, values: Array) -> Array:
        if not (wrong := checks.out_of_range(parameter, values)).any():
            return values
        nearest = np.clip(np.round(values) if parameter.whole else values, parameter.low, parameter.high)
        dust = wrong & (np.abs(values - nearest) <= np.clip(DUST * np.nanmax(np.abs(values)), DUST, LARGEST_DUST))
        dust &= ~checks.out_of_range(parameter, nearest) & ((nearest == 0) | (np.abs(nearest) > DUST))
        if dust.any():
            row, column = np.argwhere(dust)[0]
            text = f"{values[row, column]:.3g} is rounding dust, and is read as {amount(nearest[row, column])}."
            self.ledger.convert(self.cells.cell(row, column), text)
        for row, column in np.argwhere(wrong & ~dust).tolist():
            self._fault(row, column, checks.range_text(parameter, values[row, column]))
        return np.where(dust, nearest, np.where(wrong, np.nan, values))


def _not_plain(values: Array) -> Array:
    """The cells that are neither blank nor a number with no unit."""
    listed = values.ravel().tolist()
    if set(map(type, listed)) <= {float, type(None)}:
        return np.zeros(values.shape, bool)
    return ~np.array(list(map(_is_plain, listed)), bool).reshape(values.shape)


def _is_plain(value: object) -> bool:
    return not value.unit if isinstance(value, Figure) else value is None or type(value) is float
