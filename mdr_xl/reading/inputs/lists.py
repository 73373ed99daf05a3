"""mdr_products and mdr_periods: which way they run, which column has the labels, and the parameters beside them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.parameters import Level, Parameter, name_key
from mdr_xl.model.problem import Array
from mdr_xl.reading.cells import Origin, Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import About, read_figures, read_if_possible
from mdr_xl.reading.inputs.layers import Layer, layer_of
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, length_in, summary_word
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning, Strength
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number, quoted, rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.meanings.units import unit_of
from mdr_xl.reading.tables.layouts import summed
from mdr_xl.reading.tables.table import (
    NO_HEADER,
    Table,
    best_header,
    is_serial,
    shown_once,
    table_at,
    turned,
    with_years,
)
from mdr_xl.reading.tables.totals import Entries

Mentions = Callable[[object], bool]  # whether another range has figures for a label
ABOUT_ENTRIES = ("product", "period", "name", "code", "serial", "family", "customer", "note", "unit", "currency")
STATES = {"closing_inventory": "opening_inventory", "closing_workforce": "opening_workforce"}


@dataclass(frozen=True, eq=False)
class Listing:
    """A list's table, with a row for each entry and its labels in `column`."""

    kind: str
    table: Table
    column: int

    @property
    def level(self) -> Level:
        return Level.PRODUCT if self.kind == "product" else Level.PERIOD

    @cached_property
    def labels(self) -> list[object]:
        labels = self.table.column(self.column).tolist()
        years = [column for column in self._others if length_in(self.table.headings[column]) == "year"]
        if self.kind == "period" and years and len(set(labels)) < len(labels):
            return with_years(labels, shown_once(self.table.column(years[0])), length_in(self.heading))
        return labels

    @property
    def heading(self) -> object:
        return self.table.headings[self.column]

    @property
    def _others(self) -> list[int]:
        return [column for column in range(len(self.table.headings)) if column != self.column]

    @cached_property
    def meanings(self) -> dict[int, Meaning]:
        """By column, what each heading means, alone or with the one merged above it."""
        found, place = {}, f"per {self.kind}"
        for column in self._others:
            heading = self.table.headings[column]
            alone = meaning_of(heading, place)
            if isinstance(heading, str) and not (alone and alone.clear_name) and (above := self.table.above(column)):
                together = meaning_of(f"{above} {heading}", place)
                alone = together if together and together.clear_name else alone
            describes = heading_of(heading) in ABOUT_ENTRIES and not holds_a_number(self.table.column(column))
            if alone and (alone.is_own_name or not describes):
                found[column] = alone
        return found

    @cached_property
    def alias_columns(self) -> list[int]:
        """Codes beside names, or names beside codes: other ranges may use either."""
        found = []
        for column in self._others:
            cells = [value for value in self.table.column(column) if value is not None]
            heading = heading_of(self.table.headings[column])
            names = heading in (self.kind, "name", "code") or (not heading and not holds_a_number(cells))
            if names and column not in self.meanings and len(set(cells)) == len(cells):
                found.append(column)
        return found

    def aliases(self, rows: list[int]) -> list[tuple[object, int]]:
        columns = (self.table.column(column)[rows] for column in self.alias_columns)
        return [(value, place) for cells in columns for place, value in enumerate(cells) if as_label(value) is not None]

    def cells_of(self, *names: str) -> Array:
        """The cells of the columns that hold these parameters."""
        return self.table.body.values[:, [column for column, each in self.meanings.items() if each.name in names]]

    @cached_property
    def entries(self) -> Entries:
        cells = self.table.body.values[:, list(self.meanings)]
        direction = Origin.SUM_ACROSS if self.table.body.flipped else Origin.SUM_DOWN
        return Entries(self.labels, rough_numbers(cells), summed(cells, direction))


def find_listing(block: Block, kind: str, mentions: Mentions, ledger: Ledger) -> Listing | None:
    """None, after saying why, where the range has no header or no labels."""
    ledger.open(block)
    if _runs_across(block, kind):
        block = turned(block)
        unheaded = block.values[0, 0] is not None and likeness(block.values[:2, 0]) == 1 and kind == "period"
        header = NO_HEADER if unheaded else 0
    else:
        header = best_header(block, lambda row: _header_score(row, kind))
    try:
        if header == NO_HEADER and not block.flipped:
            header = _unknown_header(block, kind, mentions)
        table = table_at(block, header)
        listing = Listing(kind, table, _label_column(table, kind, mentions))
    except Refused as error:
        ledger.fault(block, max(header, 0), 0, f"{block.name} {error}")
        return None
    table.account(ledger)
    return listing


def _is_parameter(heading: object, kind: str) -> bool:
    """C1 in capitals is a product's code more often than a coefficient."""
    meaning = meaning_of(heading, f"per {kind}")
    return meaning is not None and meaning.is_sure and not re.fullmatch(r"[CKR]\d+", str(heading))


def _header_score(row: Array, kind: str) -> float:
    words = [value for value in row if value is not None]
    named = 3 * any(heading_of(word) in (kind, "name", "code") for word in words)
    return named + 2 * sum(_is_parameter(word, kind) for word in words[1:]) + 0.5 * (name_key(words[0]) == kind)


def _runs_across(block: Block, kind: str) -> bool:
    across = turned(block)
    if len(across.rows) < 2 or any(_is_parameter(value, kind) for value in across.values[1:, 0]):
        return False
    first, *headings = across.values[0]
    if any(_is_parameter(heading, kind) for heading in headings) and holds_a_number(across.values[1:, 1:]):
        return heading_of(across.values[1, 0]) not in ABOUT_ENTRIES or kind == "period"
    if headings:
        return False
    names_its_row = heading_of(first) in (kind, "name", "code")
    return names_its_row or (kind == "period" and likeness(across.values[:, 0]) == 1)


def _unknown_header(block: Block, kind: str, mentions: Mentions) -> int:
    """No row has a word that we know. The first is then a header, unless it looks like an entry."""
    row = int(np.argmax(filled(block.values[:40]).sum(axis=1) > 1))
    first, *later = block.values[row : row + 4, 0]
    shapes = [re.sub(r"\d+", "0", label_key(value)) for value in (first, *later[:1])]
    is_entry = not isinstance(first, str | None) or holds_a_number(block.values[row]) or len(set(shapes)) < len(shapes)
    is_entry = is_entry or (kind == "period" and likeness([first]) > 0) or (first is not None and mentions(first))
    if (
        is_entry
        and not row
        and (block.blank_on_top or (kind == "product" and len(block.columns) == 1 and mentions(first)))
    ):
        return NO_HEADER
    alone = len(block.columns) == 1 and not any(map(mentions, later)) and (kind == "product" or likeness(later) == 0)
    if alone and block.blank_on_top:
        return NO_HEADER
    if is_entry or (alone and not re.search(r"(?i)^(list|all)\b|s$", str(first))):
        raise Refused(f'must start with a header row, such as "{kind}". Extend the range up to it, or type it there.')
    return row


def _label_column(table: Table, kind: str, mentions: Mentions) -> int:
    """The first, unless that is a serial number, a family or a figure, and another says that it has the labels."""
    headings = [heading_of(heading) for heading in table.headings]
    usable = [column for column, heading in enumerate(table.headings) if not _is_parameter(heading, kind)]
    named = [column for wanted in (kind, "name", "code") for column in usable if headings[column] == wanted]
    first, cells = table.headings[0], table.column(0)
    others = [column for column in named if column and not is_serial(table.column(column))]
    if 0 not in usable and not (heading_of(first) == kind or others):
        raise Refused(f"must have the {kind} labels in its first column, not {first}. Extend the range to them.")
    repeats = len(set(cells[filled(cells)])) < filled(cells).sum() or (headings[0] != kind and not filled(cells).all())
    only_numbers = (
        is_serial(cells)
        and headings[0] != kind
        and not (mentions(1.0) and not _named_elsewhere(table, others, mentions))
    )
    gives_way = (
        0 not in usable
        or headings[0] in ("family", "customer")
        or only_numbers
        or (repeats and (headings[0] != kind or kind == "period"))
    )
    if only_numbers and not others:
        others = [column for column in usable[1:2] if not holds_a_number(table.column(column))]
    if headings[0] in ("family", "customer") and not repeats and len(cells) and mentions(cells[0]):
        return 0
    return others[0] if others and gives_way else 0


def _named_elsewhere(table: Table, columns: list[int], mentions: Mentions) -> bool:
    return any(mentions(value) for column in columns for value in table.column(column)[:3] if value is not None)


class Columns:
    """Reads a list's parameters, for the rows that are entries. `opening` is a row that lies before the first period."""

    def __init__(
        self, listing: Listing, rows: list[int], names: list[str], opening: int | None, ledger: Ledger
    ) -> None:
        self.listing, self.table, self.ledger = listing, listing.table, ledger
        self.rows, self.names, self.opening = rows, names, opening

    def layers(self) -> list[Layer]:
        self.ledger.settle(self.table.body.column(self.listing.column))
        found = []
        for column in range(len(self.table.headings)):
            if column in self.listing.meanings:
                found += self._parameter(column, self.listing.meanings[column])
            elif column != self.listing.column:
                self._unknown(column)
        return found

    def _leave_out(self, column: int, reason: str, warn: bool = True) -> None:
        self.ledger.leave_out(self.table.body.column(column), self.table.heading_cell(column), reason, warn)

    def _unknown(self, column: int) -> None:
        heading, cells = self.table.headings[column], self.table.column(column)
        if isinstance(heading, Unreadable):
            self.ledger.fault(self.table.head, 0, column, heading.reason)
        elif column in self.listing.alias_columns and heading_of(heading):
            self.ledger.settle(self.table.body.column(column))
        elif heading_of(heading) in ABOUT_ENTRIES or summary_word(heading) or (heading is None and is_serial(cells)):
            self._leave_out(
                column, f"The column {quoted(heading or '')} describes the {self.listing.kind}s.", warn=False
            )
            self._check_multiples(column)
        elif heading is None:
            self._leave_out(column, "This column has figures but no header, and is not read.")
        else:
            reason = f"The column {quoted(heading)} is not a parameter, and is not read.{suggestion(heading)}"
            self._leave_out(column, reason, warn=False)
            self.ledger.warn(self.table.heading_cell(column), reason)

    def _check_multiples(self, column: int) -> None:
        """A unit or a currency for each row is not converted, so one that would matter is pointed out."""
        kind, cells = heading_of(self.table.headings[column]), self.table.column(column)[self.rows]
        scaled = [value for value in cells if unit_of(value).scale != 1 or unit_of(value).per_scale != 1]
        if kind == "unit" and scaled:
            text = f"The unit {quoted(scaled[0])} is not converted. Check that each product's figures share its unit."
            self.ledger.warn(self.table.heading_cell(column), text)
        if kind == "currency" and len({label_key(value) for value in cells if value is not None}) > 1:
            self.ledger.warn(self.table.heading_cell(column), "There is more than one currency, and none is converted.")

    def _parameter(self, column: int, meaning: Meaning) -> list[Layer]:
        cell, heading = self.table.heading_cell(column), quoted(meaning.label)
        parameter = meaning.parameter() if meaning.clear_name else None
        is_demand_by_period = meaning.name == "demand" and self.listing.kind == "period"
        if meaning.strength == Strength.GUESS or (
            meaning.strength == Strength.FALLBACK and meaning.name == "demand" and not is_demand_by_period
        ):
            near = f' If it is {meaning.clear_name}, head it "{meaning.clear_name}".' if meaning.clear_name else ""
            self._leave_out(column, f"The column {heading} is not a parameter, and is not read.{near}")
            return []
        firm = meaning.is_own_name and parameter is not None and parameter.release == 1
        if parameter and self.listing.level not in parameter.level:
            return self._other_level(column, meaning, parameter, firm)
        self._before_the_plan(column, meaning)
        read = read_figures if firm else read_if_possible
        found = read(self.table.body.part(self.rows, [column]), meaning, cell, self.ledger, self._about(meaning))
        for figures in [each for each in found if self.listing.level not in each.parameter.level]:
            self._leave_out(
                column,
                f"The column {heading} is not read: {figures.parameter.name} cannot vary by {self.listing.kind}.",
            )
        return [
            layer_of(each, self.listing.level, not firm) for each in found if self.listing.level in each.parameter.level
        ]

    def _about(self, meaning: Meaning) -> About:
        return lambda row, _: f"{self.names[row]}, {meaning.clear_name or meaning.label}"

    def _before_the_plan(self, column: int, meaning: Meaning) -> None:
        if self.opening is None:
            return
        cell, label = (
            self.table.body.part([self.opening], [column]),
            quoted(as_label(self.listing.labels[self.opening])),
        )
        if meaning.name == "demand" and np.nan_to_num(rough_numbers(cell.values)).any():
            text = f"{label} is before the plan, but has figures. Move them to opening_inventory or opening_workforce."
            self.ledger.fault(self.table.body, self.opening, self.listing.column, text)
        else:
            self.ledger.leave_out(
                cell, cell.cell(0, 0), f"{label} is before the plan, so this is not read.", warn=False
            )

    def _other_level(self, column: int, meaning: Meaning, parameter: Parameter, firm: bool) -> list[Layer]:
        """Among the periods, an opening or closing figure stands on the line that it belongs to."""
        cells, kind = self.table.column(column), self.listing.kind
        given = [row for row in self.rows if cells[row] is not None]
        row = None
        if kind == "period" and parameter.name in (*STATES, *STATES.values()):
            if self.opening is not None and cells[self.opening] is not None:
                row, meaning = self.opening, replace(meaning, name=STATES.get(parameter.name, parameter.name))
            elif parameter.name not in STATES and meaning.section != "state" and given[:1] == self.rows[:1]:
                row = self.rows[0]
        if kind == "period" and row is None and parameter.name.startswith("closing") and given == self.rows[-1:]:
            row = self.rows[-1]
        if row is not None:
            return self._single(row, column, meaning, given)
        if firm and given:
            text = f"{parameter.name} cannot vary by {kind}. Give it in mdr_settings."
            self.ledger.faults.append(Fault(text, self.table.heading_cell(column), parameter=parameter.name))
            self.ledger.settle(self.table.body.column(column))
        elif not firm:
            self._leave_out(
                column, f"The column {quoted(meaning.label)} is not read: {parameter.name} cannot vary by {kind}."
            )
        return []

    def _single(self, row: int, column: int, meaning: Meaning, given: list[int]) -> list[Layer]:
        cell = self.table.heading_cell(column)
        later = self.table.body.part([each for each in given if each != row], [column])
        reason = f"Only {self.table.body.cell(row, column).address} of {quoted(meaning.label)} is read. The plan works out the rest."
        if len(later.rows):
            self.ledger.leave_out(later, later.cell(0, 0), reason)
        found = read_figures(self.table.body.part([row], [column]), replace(meaning, place=""), cell, self.ledger)
        return [layer_of(each, Level.SETTING, tentative=True) for each in found]
