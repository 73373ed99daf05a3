"""The parameters in the columns of mdr_products and mdr_periods."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.labels import amount, label_names, listing
from mdr_xl.model.parameters import Level, Parameter, name_key
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.inputs.currency import MIXED_CURRENCIES
from mdr_xl.reading.inputs.figures import read_figures, read_if_possible
from mdr_xl.reading.inputs.layers import Layer, layer_of
from mdr_xl.reading.inputs.lists import ABOUT_ENTRIES, Listing
from mdr_xl.reading.inputs.rulings import ChosenLines
from mdr_xl.reading.inputs.sources import read_sources
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, is_price_unit, summary_word
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.meaning import AT_THE_START, Meaning, Strength
from mdr_xl.reading.meanings.numbers import quoted, rough_numbers, unit_in_cell
from mdr_xl.reading.meanings.parameters import suggestion
from mdr_xl.reading.meanings.units import unit_of
from mdr_xl.reading.tables.table import is_serial

BY_PRICE_UNIT = ("price", "price_min", "price_max", "unit_cost", "subcontract_cost")
OF_CHAINS = ("lead_time", "yield", "lot_multiple")
LARGEST_YIELD = 2  # with no unit


class ListColumns:
    def __init__(self, listing: Listing, chosen: ChosenLines, ledger: Ledger, periods: int, is_chain: bool) -> None:
        """`is_chain` says that the workbook has a range of a supply chain, and so is not from release 1."""
        self.periods, self.is_chain = periods, is_chain
        self.listing, self.kind, self.table, self.ledger = listing, listing.kind, listing.table, ledger
        self.rows, self.names, self.opening = chosen.rows, label_names(chosen.labels), chosen.opening

    def layers(self) -> list[Layer]:
        self.ledger.settle(self.table.body.column(self.listing.column))
        found, columns = [], range(len(self.table.headings))
        price_unit = next(filter(self._is_price_unit, columns), None)
        for column in columns:
            if column in self.listing.meanings:
                found += self._parameter(column, self.listing.meanings[column])
            elif column == self.listing.site_column:
                self._enter_sites(column)
            elif column not in (self.listing.column, price_unit):
                self._unknown(column)
        return found if price_unit is None else self._for_one_unit(found, price_unit)

    def _enter_sites(self, column: int) -> None:
        cells, heading = self.table.body.part(self.rows, [column]), str(self.table.headings[column])
        self.ledger.settle(self.table.body.column(column))
        self.ledger.use("site", cells, len(self.rows), heading)
        if name_key(heading) != "site":
            self.ledger.convert(self.table.heading_cell(column), f"{quoted(heading)} is read as site.")

    def _is_price_unit(self, column: int) -> bool:
        cells = self.table.column(column)[self.rows]
        return self.kind == "product" and is_price_unit(self.table.headings[column], cells)

    def _for_one_unit(self, layers: list[Layer], column: int) -> list[Layer]:
        cells, heading = self.table.body.column(column), quoted(self.table.headings[column])
        priced = [layer for layer in layers if layer.name in BY_PRICE_UNIT and not layer.meaning.unit.has_multiple]
        if not priced:
            self._leave_out(column, f"The column {heading} is not read, as no price or unit cost is beside it.")
            return layers
        self.ledger.settle(cells)
        names = listing(list(dict.fromkeys(layer.name for layer in priced)))
        self.ledger.convert(self.table.heading_cell(column), f"Each row's {heading} divides its {names}.")
        counts = np.nan_to_num(rough_numbers(cells.values[self.rows]), nan=1)
        return [replace(layer, values=layer.values / counts) if layer in priced else layer for layer in layers]

    def _leave_out(self, column: int, reason: str, warn: bool = True) -> None:
        self.ledger.leave_out(self.table.body.column(column), self.table.heading_cell(column), reason, warn)

    def _unknown(self, column: int) -> None:
        heading, cells = self.table.headings[column], self.table.column(column)
        is_alias = column in self.listing.alias_columns and heading_of(heading)
        is_family = self.kind == "product" and name_key(heading) == "family"
        if isinstance(heading, Unreadable):
            self.ledger.fault(self.table.head, 0, column, heading.reason)
        elif is_alias or is_family:
            self.ledger.settle(self.table.body.column(column))
        elif heading_of(heading) in ABOUT_ENTRIES or summary_word(heading) or (heading is None and is_serial(cells)):
            self._leave_out(column, f"The column {quoted(heading or '')} describes the {self.kind}s.", warn=False)
            self._check_multiples(column)
        elif heading is None:
            self._leave_out(column, "This column has figures but no header, and is not read.")
        else:  # warned about even if it has only words
            reason = f"The column {quoted(heading)} is not a parameter, and is not read.{suggestion(heading)}"
            self._leave_out(column, reason, warn=False)
            self.ledger.warn(self.table.heading_cell(column), reason)

    def _check_multiples(self, column: int) -> None:
        """A unit or a currency for each row is not converted, so one that would matter is pointed out."""
        kind, cells = heading_of(self.table.headings[column]), self.table.column(column)[self.rows]
        scaled = [value for value in cells if unit_of(value).has_multiple]
        if kind == "unit" and scaled:
            text = f"The unit {quoted(scaled[0])} is not converted. Check that each product's figures share its unit."
            self.ledger.warn(self.table.heading_cell(column), text)
        if kind == "currency" and len({label_key(value) for value in cells if value is not None}) > 1:
            self.ledger.warn(self.table.heading_cell(column), MIXED_CURRENCIES)

    def _parameter(self, column: int, meaning: Meaning) -> list[Layer]:
        if meaning.strength == Strength.FALLBACK and meaning.name == "demand" and self.kind == "product":
            advice = 'If it is demand, head it "demand".'  # "Quantity" beside a product could be anything
            self._leave_out(column, f"The column {quoted(meaning.label)} is not a parameter, and is not read. {advice}")
            return []
        if meaning.clear_name and self.listing.level not in meaning.parameter().level:
            return self._other_level(column, meaning)
        cells, heading = self.table.body.part(self.rows, [column]), self.table.heading_cell(column)
        if meaning.name == "source":
            return read_sources(cells, meaning.label, heading, self.ledger)
        if question := self._in_what_unit(column, meaning):
            self._leave_out(column, f"The column {quoted(meaning.label)} is not read. {question}")
            return []
        self._before_the_plan(column, meaning)

        def about(row: int, _: int) -> str:
            return f"{self.names[row]}, {meaning.clear_name or meaning.label}"

        is_spelt_exactly = meaning.label == meaning.name and meaning.name != "yield"  # which is an ordinary word too
        is_meant = meaning.name in OF_CHAINS and (self.is_chain or is_spelt_exactly)
        read, found = read_figures if _is_firm(meaning) or is_meant else read_if_possible, []
        for figures in read(cells, meaning, heading, self.ledger, about):
            if self.listing.level in figures.parameter.level:
                found.append(layer_of(figures, self.listing.level, tentative=not _is_firm(meaning)))
            else:  # the unit in its cells made it another parameter
                self._cannot_vary(column, figures.parameter)
        return found

    def _in_what_unit(self, column: int, meaning: Meaning) -> str:
        """A yield of 95 is likely in percent, and a lead time of 14 in days."""
        if meaning.name not in ("yield", "lead_time") or self.kind != "product" or meaning.unit:
            return ""
        if self.is_chain and meaning.label == meaning.name:  # taken at its word, and warned about if need be
            return ""
        cells = [value for value in self.table.column(column)[self.rows] if not unit_in_cell(value)]
        largest = np.nanmax(rough_numbers(np.array(cells, object)), initial=0)
        if meaning.name == "yield" and largest > LARGEST_YIELD:
            return f'Is {amount(largest)} a percentage? Give the unit in its heading: "yield (%)" or "yield (factor)".'
        if meaning.name == "lead_time" and largest >= self.periods:
            advice = 'Give the unit in its heading: "lead_time (days)", "(weeks)" or "(periods)".'
            return f"As periods, {amount(largest)} would be as long as the plan. {advice}"
        return ""

    def _cannot_vary(self, column: int, parameter: Parameter) -> None:
        heading = quoted(self.table.headings[column])
        self._leave_out(column, f"The column {heading} is not read: {parameter.name} cannot vary by {self.kind}.")

    def _before_the_plan(self, column: int, meaning: Meaning) -> None:
        if self.opening is None:
            return
        cell = self.table.body.part([self.opening], [column])
        before = f"{quoted(as_label(self.listing.labels[self.opening]))} is before the plan"
        if meaning.name == "demand" and np.nan_to_num(rough_numbers(cell.values)).any():
            text = f"{before}, but has figures. Move them to opening_inventory or opening_workforce."
            self.ledger.fault(self.table.body, self.opening, self.listing.column, text)
        else:
            self.ledger.leave_out(cell, cell.cell(0, 0), f"{before}, so this is not read.", warn=False)

    def _other_level(self, column: int, meaning: Meaning) -> list[Layer]:
        cells, parameter = self.table.column(column), meaning.parameter()
        given = [row for row in self.rows if cells[row] is not None]
        if self.kind == "period" and (found := self._at_either_end(column, meaning, given)) is not None:
            return found
        if not _is_firm(meaning):
            self._cannot_vary(column, parameter)
        elif given:
            text = f"{parameter.name} cannot vary by {self.kind}. Give it in mdr_settings."
            self.ledger.faults.append(Fault(text, self.table.heading_cell(column), parameter=parameter.name))
            self.ledger.settle(self.table.body.column(column))
        return []

    def _at_either_end(self, column: int, meaning: Meaning, given: list[int]) -> list[Layer] | None:
        """An opening or closing figure, where it stands on the period's line that it belongs to."""
        name = meaning.clear_name
        if name in AT_THE_START and self.opening is not None and self.table.column(column)[self.opening] is not None:
            return self._single(self.opening, column, replace(meaning, name=AT_THE_START[name]), given)
        says_opening = name in AT_THE_START.values() and meaning.section != "state"
        if says_opening and given[:1] == self.rows[:1]:
            return self._single(self.rows[0], column, meaning, given)
        if name.startswith("closing") and given == self.rows[-1:]:
            return self._single(self.rows[-1], column, meaning, given)
        return None

    def _single(self, row: int, column: int, meaning: Meaning, given: list[int]) -> list[Layer]:
        body, heading = self.table.body, self.table.heading_cell(column)
        if others := [each for each in given if each != row]:
            reason = f"Only {body.cell(row, column).address} of {quoted(meaning.label)} is read."
            later = body.part(others, [column])
            self.ledger.leave_out(later, later.cell(0, 0), f"{reason} The plan works out the rest.")
        found = read_figures(body.part([row], [column]), replace(meaning, place=""), heading, self.ledger)
        return [layer_of(each, Level.SETTING, tentative=True) for each in found]


def _is_firm(meaning: Meaning) -> bool:
    """A bad column is an error only under a name of release 1. Files with any other must go on opening."""
    return meaning.is_own_name and meaning.parameter().release == 1
