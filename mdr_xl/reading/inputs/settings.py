"""Rows of a name and a value, perhaps with a unit beside them, in one list or several side by side."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.parameters import PARAMETERS, Level, Parameter, name_key
from mdr_xl.model.problem import Array
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import ALL, Block, filled
from mdr_xl.reading.inputs.figures import Figures, read_figures
from mdr_xl.reading.inputs.layers import Layer, enter, layer_of
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.conversions import Conversion
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import QUESTION, Dialect, Refused, holds_a_number, looks_numeric, quoted
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.reading.meanings.units import is_unit, unit_of
from mdr_xl.reading.tables.table import is_year, turned
from mdr_xl.words.vocabulary import terms_in

CHOICES = {name_key(choice) for parameter in PARAMETERS.values() for choice in parameter.choices}
NAME_COLUMNS = 3  # the names are in one of the first few


def option(parameter: Parameter, value: object, dialect: Dialect) -> str | date:
    """A setting that is a word or a date."""
    if not parameter.choices:
        return dialect.day(value)
    if isinstance(value, Unreadable):
        raise Refused(value.reason)
    word = name_key(label_key(value))
    meant = {word}
    if word in ("1", "y", "on") or terms_in(word) == {"yes"}:
        meant |= {"yes", "on"}
    if word in ("0", "n", "no", "off") or terms_in(word) == {"never"}:
        meant |= {"no", "off"}
    for choice in parameter.choices:
        if name_key(choice) in meant:
            return choice
    raise Refused(f"{parameter.name} cannot be {quoted(as_label(value))}. Type {parameter.allowed}.")


def _is_value(value: object) -> bool:
    return looks_numeric(value) or isinstance(value, bool | date) or (value is not None and name_key(value) in CHOICES)


def _is_name(value: object) -> bool:
    meaning = meaning_of(value)
    return meaning is not None and meaning.is_sure and (meaning.is_own_name or not is_unit(value))


@dataclass
class Settings:
    """Gathers the settings of all ranges. `elsewhere` names the parameters that a grid or a column gives."""

    ledger: Ledger
    products: Labels
    elsewhere: Collection[str]
    layers: list[Layer] = field(default_factory=list)
    options: dict[str, str | date] = field(default_factory=dict)
    option_layers: dict[str, Layer] = field(default_factory=dict)

    def read(self, block: Block) -> None:
        self.ledger.open(block)
        if _runs_across(block):
            block = turned(block)
        starts = _name_columns(block)
        for start, stop in zip(starts, [*starts[1:], None]):
            SettingsList(block.part(ALL, slice(start, stop)), self).read()
        for column in range(starts[0]):
            self.ledger.leave_out(
                block.column(column), block.cell(0, column), "This column numbers the settings.", warn=False
            )

    def read_cell(self, cell: Block, parameter: Parameter) -> None:
        """One cell that is named after its parameter."""
        meaning = Meaning.of(parameter)
        if parameter.is_number:
            self.layers += [
                layer_of(each, Level.SETTING) for each in read_figures(cell, meaning, cell.cell(0, 0), self.ledger)
            ]
        else:
            self.read_option(cell, meaning, cell.cell(0, 0))

    def read_option(self, cell: Block, meaning: Meaning, label: Cell) -> None:
        name, value = meaning.name, cell.values[0, 0]
        figures = Figures(
            meaning, Conversion(PARAMETERS[name]), np.array([[np.nan if value is None else 0]]), cell, label
        )
        layer = layer_of(figures, Level.SETTING)
        self.ledger.settle(cell)
        self.option_layers.setdefault(name, layer)
        try:
            word = None if value is None else option(PARAMETERS[name], value, self.ledger.dialect)
        except Refused as error:
            self.ledger.fault(cell, 0, 0, str(error), parameter=name)
            return
        if word and name not in self.options:
            self.options[name], self.option_layers[name] = word, layer
            enter(layer, self.ledger, str(word))
        elif word and word != self.options[name]:
            text = f"{name} is also set in {self.option_layers[name].first_cell}, to another value. Keep one."
            self.ledger.fault(cell, 0, 0, text)

    def number(self, name: str) -> float:
        """A setting's value, or 0."""
        return next((float(each.values[0, 0]) for each in self.layers if each.name == name and each.filled.all()), 0.0)


def _runs_across(block: Block) -> bool:
    """Names in a row, with their values below."""
    in_a_row = max(sum(map(_is_name, row)) for row in block.values[:3])
    in_a_column = max(sum(map(_is_name, column)) for column in block.values.T[:NAME_COLUMNS])
    names = next(row for row in block.values[:3] if sum(map(_is_name, row)) == in_a_row)
    return in_a_row > max(in_a_column, 1) and len(block.rows) > 1 and not any(map(_is_value, names))


def _name_columns(block: Block) -> list[int]:
    """The first column of names, and each later one with values of its own to its right."""
    values = block.values

    def strength(column: int) -> tuple[int, int, int]:
        meanings = [meaning for value in values[:, column] if (meaning := meaning_of(value))]
        return sum(each.is_own_name for each in meanings), len(meanings), -column

    candidates = range(min(NAME_COLUMNS, len(block.columns)))
    before_values = [column for column in candidates if not column or not any(map(_is_value, values[:, 1:column].flat))]
    found = [max(before_values, key=strength)]
    for column in range(found[0] + 2, len(block.columns) - 1):
        pairs = zip(values[:, column], values[:, column + 1])
        follows_values = any(map(_is_value, values[:, found[-1] + 1 : column].flat))
        if follows_values and any(_is_name(name) and _is_value(value) for name, value in pairs):
            found.append(column)
    return found


class SettingsList:
    """One list, whose first column has the names."""

    def __init__(self, block: Block, settings: Settings) -> None:
        self.block, self.settings, self.ledger = block, settings, settings.ledger
        self.header = next((row for row in range(min(len(block.rows), 10)) if self._is_header(row)), None)
        self.headings: Array = np.full(len(block.columns), None) if self.header is None else block.values[self.header]
        self.body = [row for row in range(len(block.rows)) if not self._is_header(row)]
        self.by_product = self.settings.products.places(self.headings) if self.header is not None else np.full(1, -1)
        self.column = self._value_column()

    def _is_header(self, row: int) -> bool:
        name, *others = self.block.values[row]
        words = [value for value in others if value is not None]
        if not words or _is_name(name) or any(_is_value(value) and not is_year(value) for value in words):
            return False
        names_its_column = heading_of(name) in ("parameter", "name", "product") or (name is None and len(words) > 1)
        return names_its_column or any(heading_of(value) == "value" for value in words)

    def _value_column(self) -> int | None:
        """The column headed Value, else the first with values; else the next one, unless it has only units."""
        columns = range(1, len(self.block.columns))
        headed = [column for column in columns if heading_of(self.headings[column]) == "value"]
        holding = [column for column in columns if any(map(_is_value, self.block.values[self.body, column]))]
        is_next = len(columns) > 0 and self.block.columns[1] == self.block.columns[0] + 1
        unread = [1] if is_next and not all(map(is_unit, filter(None, self.block.values[self.body, 1]))) else []
        return next(iter(headed or holding or unread), None)

    def read(self) -> None:
        self.ledger.settle(self.block.part([row for row in range(len(self.block.rows)) if row not in self.body]))
        if self.column is None:
            return
        started = False
        for row in self.body:
            meaning = meaning_of(self.block.values[row, 0])
            if meaning and (meaning.name or meaning.choices):
                self._read_row(row, self._with_units(row, meaning))
                started = True
            else:
                self._unknown_row(row, self.column, meaning, started)
        self._other_columns(self.column)

    def _unknown_row(self, row: int, column: int, meaning: Meaning | None, started: bool) -> None:
        name, value = self.block.values[row, [0, column]]
        near = suggestion(name)
        is_title = (
            not started and not near and (is_year(value) or (isinstance(value, str) and not looks_numeric(value)))
        )
        if meaning or is_title:
            reason = f"{quoted(name)} is not an input to the plan, and is not read."
            self.ledger.leave_out(self.block.row(row), self.block.cell(row, 0), reason, warn=not is_title)
        elif isinstance(name, Unreadable):
            self.ledger.fault(self.block, row, 0, name.reason)
        elif name is None and value is not None:
            self.ledger.fault(self.block, row, column, "This value has no name beside it. Type the name.")
        elif value is not None:
            self.ledger.fault(
                self.block,
                row,
                0,
                f"{quoted(name)} is not a setting.{near or ' Mend it, or move it out of the range.'}",
            )

    def _with_units(self, row: int, meaning: Meaning) -> Meaning:
        for column, text in enumerate(self.block.values[row]):
            if column in (0, self.column) or not isinstance(text, str) or looks_numeric(text) and not is_unit(text):
                continue
            if heading_of(self.headings[column]) == "unit" or is_unit(text):
                meaning = meaning.with_unit(unit_of(text), text)
                self.ledger.settle(self.block.part([row], [column]))
            elif _would_change(meaning, text) and self.block.values[row, self.column] is not None:
                advice = (
                    f"The note {quoted(text)} is not taken as a unit. If it is one, put it in brackets after the name."
                )
                self.ledger.warn(self.block.cell(row, column), advice)
        heading = self.headings[self.column]
        if (
            unit_of(heading).scale != 1
            and meaning.clear_name
            and PARAMETERS[meaning.clear_name].unit.startswith("money")
        ):
            meaning = meaning.with_unit(unit_of(heading), heading)
        return meaning

    def _read_row(self, row: int, meaning: Meaning) -> None:
        cell, label = self.block.part([row], [self.column or 0]), self.block.cell(row, 0)
        parameter, value = PARAMETERS.get(meaning.name), cell.values[0, 0]
        if parameter and not parameter.is_number:
            self.settings.read_option(cell, meaning, label)
        elif self._is_by_product(row, meaning):
            self._read_by_product(row, meaning)
        elif meaning.name in self.settings.elsewhere and _points_elsewhere(value):
            self.ledger.pass_over(
                label, f"{quoted(value)} is no figure. {meaning.name} is read from its table.", warn=False
            )
        else:
            found = read_figures(cell, meaning, label, self.ledger, lambda *_: meaning.name)
            self.settings.layers += [layer_of(each, Level.SETTING) for each in found]

    def _is_by_product(self, row: int, meaning: Meaning) -> bool:
        """Under columns headed by products, unless the figure is the plant's."""
        columns = np.flatnonzero(self.by_product >= 0)
        parameter = PARAMETERS.get(meaning.clear_name)
        of_products = parameter is None or Level.PRODUCT in parameter.level
        return of_products and bool(filled(self.block.values[row, columns]).any())

    def _read_by_product(self, row: int, meaning: Meaning) -> None:
        columns, names = np.flatnonzero(self.by_product >= 0), self.settings.products.names
        places, cells = self.by_product[columns], self.block.part([row], columns).transposed()
        about = lambda line, _: f"{names[places[line]]}, {meaning.name}"  # noqa: E731
        for figures in read_figures(
            cells, replace(meaning, place="per product"), self.block.cell(row, 0), self.ledger, about
        ):
            values, on_sheet = np.full((len(names), 1), np.nan), np.full((len(names), 1), -1)
            values[places, 0], on_sheet[places, 0] = figures.values[:, 0], cells.rows
            layer = layer_of(figures, Level.PRODUCT)
            source = replace(
                layer.source, filled=~np.isnan(values), **{"columns" if cells.flipped else "rows": on_sheet}
            )
            self.settings.layers.append(replace(layer, values=values, source=source))

    def _other_columns(self, own: int) -> None:
        """A second column of figures may be the one that was meant."""
        for column in range(1, len(self.block.columns)):
            cells, heading = self.block.part(self.body, [column]), self.headings[column]
            if column == own or (len(self.by_product) > column and self.by_product[column] >= 0):
                continue
            named = f" {quoted(heading)}" if heading is not None else ""
            source = quoted(self.headings[own]) if self.headings[own] is not None else "the column beside the names"
            reason = f"The column{named} is not read: the values are taken from {source}."
            differs = any(
                looks_numeric(other) and other != value
                for other, value in zip(cells.values[:, 0], self.block.values[self.body, own])
            )
            place = (
                self.header
                if heading is not None and self.header is not None
                else self.body[int(np.argmax([looks_numeric(each) for each in cells.values[:, 0]]))]
            )
            if differs and "past" in terms_in(self.headings[own]) and "past" not in terms_in(heading):
                self.ledger.fault(
                    self.block, place, column, f"The values could be {source} or{named}. Head one of them Value."
                )
            elif holds_a_number(cells.values):
                is_settled = heading_of(self.headings[own]) == "value" or heading_of(heading) in ("note", "unit")
                self.ledger.leave_out(cells, self.block.cell(place, column), reason, warn=differs and not is_settled)


def _points_elsewhere(value: object) -> bool:
    """ "see the next sheet" is no figure, and was never meant as one."""
    return (
        isinstance(value, str)
        and not value[:1].isdigit()
        and not looks_numeric(value)
        and not value.startswith(QUESTION)
    )


def _would_change(meaning: Meaning, note: str) -> bool:
    """Whether a remark beside a value speaks of a multiple, or of a time that the parameter does not."""
    parameter, unit = PARAMETERS.get(meaning.name), unit_of(note)
    if not parameter or not parameter.is_number or note == parameter.help or parameter.unit == "periods":
        return False
    said = meaning.unit | unit_of(parameter.unit)
    times = (unit.per & {"year", "hour", "day"}) | (unit.kinds & {"minute", "second"})
    return (unit.scale, unit.per_scale) not in ((1, 1), (said.scale, said.per_scale)) or bool(
        times - said.per - said.kinds
    )
