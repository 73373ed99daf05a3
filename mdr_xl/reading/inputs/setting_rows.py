"""The rows of a list of settings: a name and a value, perhaps with a unit beside them."""

from dataclasses import replace
from functools import reduce

import numpy as np

from mdr_xl.model.parameters import PARAMETERS, Level, name_key
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import read_figures
from mdr_xl.reading.inputs.layers import layer_of
from mdr_xl.reading.inputs.settings import Settings
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import QUESTION, is_question, looks_numeric, quoted, unit_in_cell
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.reading.meanings.units import Unit, is_unit, qualified, unit_before_remark, unit_of
from mdr_xl.reading.tables.pairs import PairList, is_value, pair_lists
from mdr_xl.reading.tables.table import is_year
from mdr_xl.words.vocabulary import terms_in


def read_settings(block: Block, settings: Settings) -> None:
    ledger = settings.ledger
    ledger.open(block)
    lists, before = pair_lists(block)
    for each in lists:
        ledger.settle(each.block.part(each.header_rows))
        if each.value_column is not None:
            SettingRows(each, each.value_column, settings).read()
    for column in range(len(before.columns)):
        _pass_over(before.column(column), lists[0], ledger)


def _pass_over(column: Block, beside: PairList, ledger: Ledger) -> None:
    """A column before the names numbers them. If they have no values after them, it may hold those instead."""
    rows = [row for row, value in enumerate(column.values[:, 0]) if is_value(value)]
    if beside.has_values or not rows:
        ledger.leave_out(column, column.cell(0, 0), "This column numbers the settings.", warn=False)
        return
    advice = "Put each value to the right of its name, or below it."
    counts_up = len(rows) > 1 and column.values[rows, 0].tolist() == list(range(1, len(rows) + 1))
    if counts_up:
        ledger.leave_out(column, column.cell(rows[0], 0), f"This column is taken to number the settings. {advice}")
    else:
        ledger.fault(column, rows[0], 0, f"This value stands before its name. {advice}")


class SettingRows:
    """`column` has the values."""

    def __init__(self, pairs: PairList, column: int, settings: Settings) -> None:
        self.pairs, self.block, self.headings, self.column = pairs, pairs.block, pairs.headings, column
        self.settings, self.ledger = settings, settings.ledger
        self.products = settings.products.places(self.headings)  # the product that heads each column, or -1

    def read(self) -> None:
        started = False
        for row in self.pairs.body:
            meaning = self._meaning(row)
            if meaning and (meaning.name or meaning.choices):
                self._read_row(row, self._with_units(row, meaning))
                started = True
            else:
                self._unknown_row(row, is_no_input=meaning is not None, may_be_title=not started)
        for column in range(1, len(self.block.columns)):
            if column != self.column and self.products[column] < 0:
                self._other_column(column)

    def _meaning(self, row: int) -> Meaning | None:
        """A label may be completed by a "max" with its unit, by the heading of the values, or by the unit itself."""
        name, value = self.block.values[row, [0, self.column]]
        if not isinstance(name, str):
            return None
        unit_texts = list(self._units(row).values())
        unit = reduce(Unit.__or__, map(unit_of, unit_texts), unit_in_cell(value))
        completed = meaning_of(qualified(name, unit_texts))
        if not unit and not unit_of(name):
            completed = self._as_cost(name, completed) or completed
        if completed and completed.is_sure:
            return completed
        return meaning_of(name) or meaning_of(name, unit=unit)

    def _as_cost(self, name: str, alone: Meaning | None) -> Meaning | None:
        """Under "Cost per unit", a mere "Inventory" or "Regular" is a cost."""
        heading = self.headings[self.column]
        says_enough = alone is not None and bool(alone.name) and alone.section != "state"
        if says_enough or terms_in(heading) != {"cost", "per", "unit"}:
            return None
        return meaning_of(f"{name}, {heading}")

    def _word_columns(self, row: int) -> list[int]:
        values = self.block.values[row]
        others = [column for column in range(1, len(values)) if column != self.column]
        return [column for column in others if _is_words(values[column]) or is_unit(values[column])]

    def _units(self, row: int) -> dict[int, str]:
        """By column, the texts that are the row's unit. Under a heading of Unit, any is."""
        found = {}
        for column in self._word_columns(row):
            text, is_headed_so = self.block.values[row, column], heading_of(self.headings[column]) == "unit"
            if unit := text if is_headed_so else unit_before_remark(text):
                found[column] = unit
        return found

    def _unknown_row(self, row: int, is_no_input: bool, may_be_title: bool) -> None:
        name, value = self.block.values[row, [0, self.column]]
        near = suggestion(name)
        is_title = may_be_title and not near and (is_year(value) or _is_words(value))
        if is_question(value):
            self.ledger.fault(self.block, row, self.column, value.removeprefix(QUESTION))
        elif is_no_input or is_title:
            reason = f"{quoted(name)} is not an input to the plan, and is not read."
            self.ledger.leave_out(self.block.row(row), self.block.cell(row, 0), reason, warn=not is_title)
        elif isinstance(name, Unreadable):
            self.ledger.fault(self.block, row, 0, name.reason)
        elif name is None and value is not None:
            self.ledger.fault(self.block, row, self.column, "This value has no name beside it. Type the name.")
        elif value is not None:
            advice = near or " Mend it, or move it out of the range."
            self.ledger.fault(self.block, row, 0, f"{quoted(name)} is not a setting.{advice}")

    def _with_units(self, row: int, meaning: Meaning) -> Meaning:
        values, units = self.block.values[row], self._units(row)
        for column in self._word_columns(row):
            if column in units:
                meaning = meaning.with_unit(unit_of(units[column]), values[column])
                self.ledger.settle(self.block.part([row], [column]))
            elif values[self.column] is not None and _would_change(meaning, values[column]):
                text = f"The note {quoted(values[column])} is not taken as a unit."
                advice = "If it is one, put it in brackets after the name."
                self.ledger.warn(self.block.cell(row, column), f"{text} {advice}")
        heading = self.headings[self.column]
        is_money = bool(meaning.clear_name) and meaning.parameter().unit.startswith("money")
        if is_money and unit_of(heading).scale != 1:  # "Value (thousands)" does not speak of the hours
            return meaning.with_unit(unit_of(heading), str(heading))
        return meaning

    def _read_row(self, row: int, meaning: Meaning) -> None:
        cell, label = self.block.part([row], [self.column]), self.block.cell(row, 0)
        parameter, value = PARAMETERS.get(meaning.name), cell.values[0, 0]
        if self._is_only_the_extra(row, meaning):
            text = f"{meaning.name} is the whole cost, and not what comes on top. Type that, and clear the remark."
            self.ledger.fault(self.block, row, self.column, text, parameter=meaning.name)
        elif parameter and not parameter.is_number:
            self.settings.read_option(cell, meaning, label)
        elif self._is_by_product(row, meaning):
            self._read_by_product(row, meaning)
        elif meaning.name in self.settings.elsewhere and _points_elsewhere(value):
            reason = f"{quoted(value)} is no figure. {meaning.name} is read from its table."
            self.ledger.pass_over(label, reason, warn=False)
        else:
            self.settings.read_number(cell, meaning, label, about=meaning.name)

    def _is_only_the_extra(self, row: int, meaning: Meaning) -> bool:
        says_so = any("on_top" in terms_in(self.block.values[row, column]) for column in self._word_columns(row))
        return says_so and meaning.clear_name in ("overtime_cost", "subcontract_cost")

    def _is_by_product(self, row: int, meaning: Meaning) -> bool:
        """Under columns headed by products, unless the figure is the plant's."""
        parameter = PARAMETERS.get(meaning.clear_name)
        of_products = parameter is None or Level.PRODUCT in parameter.level
        return of_products and bool(filled(self.block.values[row, self.products >= 0]).any())

    def _read_by_product(self, row: int, meaning: Meaning) -> None:
        columns, names = np.flatnonzero(self.products >= 0), self.settings.products.names
        places, cells = self.products[columns], self.block.part([row], columns).transposed()

        def about(line: int, _: int) -> str:
            return f"{names[places[line]]}, {meaning.name}"

        meaning = replace(meaning, place="per product")
        for figures in read_figures(cells, meaning, self.block.cell(row, 0), self.ledger, about):
            values, lines = np.full((len(names), 1), np.nan), np.full((len(names), 1), -1)
            values[places, 0], lines[places, 0] = figures.values[:, 0], cells.rows
            layer = layer_of(figures, Level.PRODUCT)
            source = replace(layer.source, columns=lines) if cells.flipped else replace(layer.source, rows=lines)
            self.settings.layers.append(replace(layer, values=values, source=replace(source, filled=~np.isnan(values))))

    def _other_column(self, column: int) -> None:
        """A second column of figures may be the one that was meant."""
        values, heading, own_heading = self.block.values, self.headings[column], self.headings[self.column]
        numbered = [row for row in self.pairs.body if looks_numeric(values[row, column])]
        if not numbered:
            return
        differs = any(values[row, column] != values[row, self.column] for row in numbered)
        row = numbered[0] if heading is None or self.pairs.header is None else self.pairs.header
        named = "" if heading is None else f" {quoted(heading)}"
        source = "the column beside the names" if own_heading is None else quoted(own_heading)
        may_be_outdated = (terms_in(own_heading) - terms_in(heading)) & {"past", "default"}
        if differs and (may_be_outdated or (is_year(own_heading) and is_year(heading))):
            text = f"The values could be {source} or{named or ' these'}. Head one of them Value."
            self.ledger.fault(self.block, row, column, text)
        else:
            is_settled = heading_of(own_heading) == "value" or heading_of(heading) in ("note", "unit")
            reason = f"The column{named} is not read: the values are taken from {source}."
            cells = self.block.part(self.pairs.body, [column])
            self.ledger.leave_out(cells, self.block.cell(row, column), reason, warn=differs and not is_settled)


def _is_words(value: object) -> bool:
    return isinstance(value, str) and not looks_numeric(value)


def _points_elsewhere(value: object) -> bool:
    """ "see the next sheet" is no figure, and was never meant as one."""
    return _is_words(value) and not str(value)[:1].isdigit() and not is_question(value)


def _would_change(meaning: Meaning, note: str) -> bool:
    """Whether a remark beside a value speaks of a multiple, or of a time that the parameter does not."""
    parameter, unit = PARAMETERS.get(meaning.name), unit_of(note)
    if not parameter or not parameter.is_number or parameter.unit == "periods":
        return False
    if name_key(note) == name_key(parameter.help):  # the template's own words
        return False
    said = meaning.unit | unit_of(parameter.unit)
    has_other_multiple = unit.has_multiple and (unit.scale, unit.per_scale) != (said.scale, said.per_scale)
    times = (unit.per & {"year", "hour", "day"}) | (unit.kinds & {"minute", "second"})
    return has_other_multiple or bool(times - said.per - said.kinds)
