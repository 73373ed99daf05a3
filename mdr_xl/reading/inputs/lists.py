"""mdr_products and mdr_periods as tables: which way they run, where the header is, and which column has the labels."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import Level, name_key
from mdr_xl.reading.cells import Origin
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, length_in
from mdr_xl.reading.meanings.items import with_sites
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning, Strength, is_clear
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number, rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.meanings.roles import columns_with, roles_of
from mdr_xl.reading.tables.layouts import summed
from mdr_xl.reading.tables.table import (
    HEADER_SEARCH,
    NO_HEADER,
    Table,
    best_header,
    is_row_of_units,
    is_serial,
    is_shown_once,
    shown_once,
    sites_in,
    table_at,
    turned,
    with_years,
)
from mdr_xl.reading.tables.totals import AxisLines

Mentions = Callable[[object], bool]  # whether another range has figures for a label
ABOUT_ENTRIES = ("product", "period", "name", "code", "serial", "family", "customer", "note", "unit", "currency")
GROUPINGS = ("family", "customer")
FOR_LABELS, FOR_PARAMETER, FOR_OWN_WORD = 3, 2, 0.5  # the points that a row earns as a header
FIRST_ENTRIES = 3  # enough to tell whether other ranges use a column's labels
LIKE_A_COEFFICIENT = re.compile(r"[CKR]\d+")  # in capitals, a product's code more often than not
LIKE_A_TITLE = re.compile(r"(?i)^(list|all)\b|(s|list)$")


@dataclass(frozen=True, eq=False)
class Listing:
    """A list's table, with a row for each entry and its labels in `column`."""

    kind: str
    table: Table
    column: int
    has_lanes: bool = False

    @property
    def level(self) -> Level:
        return Level.PRODUCT if self.kind == "product" else Level.PERIOD

    @cached_property
    def labels(self) -> list[object]:
        labels = self.table.column(self.column).tolist()
        if self.site_column is not None:
            return self._item_labels()
        years = [column for column in self._others if length_in(self.table.headings[column]) == "year"]
        if self.kind == "period" and years and len(set(labels)) < len(labels):
            return with_years(labels, shown_once(self.table.column(years[0])), length_in(self.heading))
        return labels

    @cached_property
    def site_column(self) -> int | None:
        """A "Market" or "Plant" is a site only where something needs one."""
        headings, names = self.table.headings, self.table.column(self.column).tolist()
        are_needed = self.has_lanes or len(set(names)) < len(names)
        found = columns_with("site", headings, [self.column]) if self.kind == "product" else []
        found = [column for column in found if are_needed or name_key(headings[column]) == "site"]
        return next((column for column in found if filled(self.table.column(column)).any()), None)

    @cached_property
    def sites(self) -> list[str]:
        """Each row's, as first spelt."""
        if self.site_column is None:
            return [""] * len(self.table.body.rows)
        typed = _as_first_spelt(sites_in(self.table, self.site_column, self.column))
        return ["" if as_label(site) is None else str(as_label(site)) for site in typed]

    @cached_property
    def products(self) -> list[object]:
        """Each row's, without its site. One may be shown once for all its sites."""
        names = self.table.column(self.column).tolist()
        if self.site_column is None:
            return names
        if is_shown_once(names) and self.site_column > self.column:
            names = [above if site else own for own, above, site in zip(names, shown_once(names), self.sites)]
        return _as_first_spelt(names)

    def _item_labels(self) -> list[object]:
        counts = Counter(self.products)
        return with_sites(
            self.products,
            [site if site and counts[name] > 1 else None for name, site in zip(self.products, self.sites)],
        )

    @property
    def heading(self) -> object:
        return self.table.headings[self.column]

    @property
    def _others(self) -> list[int]:
        return [column for column in range(len(self.table.headings)) if column not in (self.column, self.site_column)]

    @cached_property
    def meanings(self) -> dict[int, Meaning]:
        """By column, the parameter that its heading means."""
        return {column: meaning for column in self._others if (meaning := self._meaning(column))}

    def _meaning(self, column: int) -> Meaning | None:
        heading, place = self.table.headings[column], f"per {self.kind}"
        if self.kind == "product" and "source" in roles_of(heading):
            return Meaning(str(heading), "source", Strength.OWN_NAME)
        found = meaning_of(heading, place)
        if found and found.is_own_name:
            return found
        if heading_of(heading) in ABOUT_ENTRIES and not holds_a_number(self.table.column(column)):
            return None
        if self._has_part_numbers(column):
            return None
        if not is_clear(found) and isinstance(heading, str) and (above := self.table.above(column)):
            together = meaning_of(f"{above} {heading}", place)
            return together if is_clear(together) else found
        return found

    def _has_part_numbers(self, column: int) -> bool:
        """Before the names, "Material" is an ERP system's code. After them it is a cost."""
        is_headed_so = column < self.column and heading_of(self.table.headings[column]) == self.kind
        return is_headed_so and self._names_each_entry(column)

    @cached_property
    def alias_columns(self) -> list[int]:
        """Codes beside names, or names beside codes: other ranges may use either."""
        return [column for column in self._others if column not in self.meanings and self._names_each_entry(column)]

    def _names_each_entry(self, column: int) -> bool:
        pairs = list(zip(self.table.column(column), self.products))
        pairs = pairs if self.site_column is None else list(dict.fromkeys(pairs))
        cells = [value for value, _ in pairs if value is not None]
        heading = heading_of(self.table.headings[column])
        are_names = heading in (self.kind, "name", "code") or (not heading and not holds_a_number(cells))
        return are_names and "source" not in roles_of(self.table.headings[column]) and len(set(cells)) == len(cells)

    def aliases(self, rows: list[int]) -> list[tuple[object, int]]:
        columns = (self.table.column(column)[rows] for column in self.alias_columns)
        return [(value, place) for cells in columns for place, value in enumerate(cells) if as_label(value) is not None]

    def cells_of(self, *names: str) -> Array:
        """The cells of the columns that hold these parameters."""
        return self.table.body.values[:, [column for column, each in self.meanings.items() if each.name in names]]

    @cached_property
    def entries(self) -> AxisLines:
        cells = self.table.body.values[:, list(self.meanings)]
        direction = Origin.SUM_ACROSS if self.table.body.flipped else Origin.SUM_DOWN
        return AxisLines(self.labels, rough_numbers(cells), summed(cells, direction))


def find_listing(
    block: Block, kind: str, mentions: Mentions, ledger: Ledger, has_lanes: bool = False
) -> Listing | None:
    """None, after saying why, where the range has no header or no labels."""
    ledger.open(block)
    search, header = ListSearch(kind, mentions, has_lanes), 0
    try:
        if search.runs_across(turned(block)):
            block = turned(block)
            header = search.header_of_turned(block)
        else:
            header = search.header(block)
        table = table_at(block, header)
        listing = Listing(kind, table, search.label_column(table), has_lanes)
    except Refused as error:
        ledger.fault(block, max(header, 0), 0, f"{block.name} {error}")
        return None
    table.account(ledger)
    return listing


class ListSearch:
    def __init__(self, kind: str, mentions: Mentions, has_lanes: bool) -> None:
        self.kind, self.mentions, self.has_lanes = kind, mentions, has_lanes
        self.label_headings = (kind, "name", "code")

    def _is_parameter(self, heading: object) -> bool:
        """A vague word such as "Overtime" is an entry's name, if another range uses it so."""
        meaning = meaning_of(heading, f"per {self.kind}")
        if not meaning or not meaning.is_sure or LIKE_A_COEFFICIENT.fullmatch(str(heading)):
            return False
        return is_clear(meaning) or not self.mentions(heading)

    def _are_periods(self, values: Array) -> bool:
        return self.kind == "period" and likeness(values) == 1

    def runs_across(self, across: Block) -> bool:
        """Whether a block makes a list once it is turned."""
        if len(across.rows) < 2 or any(map(self._is_parameter, across.values[1:, 0])):
            return False
        corner, *headings = across.values[0]
        if not headings:
            return heading_of(corner) in self.label_headings or self._are_periods(across.values[:, 0])
        has_figures = any(map(self._is_parameter, headings)) and holds_a_number(across.values[1:, 1:])
        starts_with_entry = heading_of(across.values[1, 0]) not in ABOUT_ENTRIES or is_row_of_units(across.values[1])
        return has_figures and (self.kind == "period" or starts_with_entry)

    def header_of_turned(self, block: Block) -> int:
        starts_with_period = block.values[0, 0] is not None and self._are_periods(block.values[:2, 0])
        return NO_HEADER if starts_with_period else 0

    def header(self, block: Block) -> int:
        is_one_column = len(block.columns) == 1
        known = self._header_of_column(block.values) if is_one_column else best_header(block, self._header_score)
        return self._unknown_header(block) if known == NO_HEADER else known

    def _header_of_column(self, rows: Array) -> int:
        """The first word such as "Item", unless it is a title over another. Any later one is an entry's name."""
        scores = [self._header_score(row) for row in rows[:HEADER_SEARCH]]
        for row in np.flatnonzero(scores).tolist():
            another_follows = row + 2 < len(scores) and scores[row + 1] > 0
            is_title = another_follows and (scores[row + 1] > scores[row] or LIKE_A_TITLE.search(str(rows[row, 0])))
            if not is_title:
                return row
        return NO_HEADER

    def _header_score(self, row: Array) -> float:
        first, *others = words = [value for value in row if value is not None]
        points = FOR_LABELS * any(heading_of(word) in self.label_headings for word in words)
        points += FOR_PARAMETER * sum(map(self._is_parameter, others))
        return points + FOR_OWN_WORD * (name_key(first) == self.kind)

    def _unknown_header(self, block: Block) -> int:
        """No row has a word that we know. The first is then a header, unless it looks like an entry."""
        row = int(np.argmax(filled(block.values[:HEADER_SEARCH]).sum(axis=1) > 1))
        first, *later = block.values[row : row + 1 + FIRST_ENTRIES, 0]
        is_one_column = len(block.columns) == 1
        is_entry = self._looks_like_entry(first, later) or holds_a_number(block.values[row])
        is_known_product = self.kind == "product" and is_one_column and self.mentions(first)
        later_are_entries = any(map(self.mentions, later)) or (self.kind == "period" and likeness(later) > 0)
        is_like_the_rest = is_one_column and not later_are_entries
        if row == 0 and (is_known_product or (block.blank_on_top and (is_entry or is_like_the_rest))):
            return NO_HEADER
        if is_entry or (is_like_the_rest and not LIKE_A_TITLE.search(str(first))):
            advice = "Extend the range up to it, or type it there."
            raise Refused(f'must start with a header row, such as "{self.kind}". {advice}')
        return row

    def _looks_like_entry(self, first: object, later: list[object]) -> bool:
        is_numbered_alike = bool(later) and _without_digits(first) == _without_digits(later[0])
        if is_numbered_alike or not isinstance(first, str | None):
            return True
        return first is not None and (self.mentions(first) or (self.kind == "period" and likeness([first]) > 0))

    def label_column(self, table: Table) -> int:
        """The first, unless that is a serial number, a family or a figure, and another says that it has the labels."""
        heading, others = heading_of(table.headings[0]), self._other_label_columns(table)
        if self._is_parameter(table.headings[0]):
            if others or heading == self.kind:
                return next(iter(others), 0)
            raise Refused(
                f"must have the {self.kind} labels in its first column, not {table.headings[0]}. "
                "Extend the range to them."
            )
        if self._only_counts(table, others):
            return next(iter(others or self._words_in_second(table)), 0)
        return others[0] if others and self._names_groups(table) else 0

    def _other_label_columns(self, table: Table) -> list[int]:
        later = [column for column in range(1, len(table.headings)) if not is_serial(table.column(column))]
        usable = [column for column in later if not self._is_parameter(table.headings[column])]
        return [each for wanted in self.label_headings for each in usable if heading_of(table.headings[each]) == wanted]

    def _words_in_second(self, table: Table) -> list[int]:
        has_words = len(table.headings) > 1 and not holds_a_number(table.column(1))
        return [1] if has_words and not self._is_parameter(table.headings[1]) else []

    def _only_counts(self, table: Table, others: list[int]) -> bool:
        """Whether the first column is 1, 2, 3, and other ranges do not go by those numbers."""
        cells = table.column(0)
        if heading_of(table.headings[0]) == self.kind or not (is_serial(cells) or cells.tolist() == [1]):
            return False
        names = [value for column in others for value in table.column(column)[:FIRST_ENTRIES] if value is not None]
        return not self.mentions(1.0) or any(map(self.mentions, names))

    def _names_groups(self, table: Table) -> bool:
        """Whether the first column's labels stand for several entries each."""
        cells, heading = table.column(0), heading_of(table.headings[0])
        if heading == self.kind == "product":
            return False
        if self.has_lanes and "site" in roles_of(table.headings[0]):
            return True
        given = cells[filled(cells)]
        if len(set(given)) < len(given) or (len(given) < len(cells) and heading != self.kind):
            return True
        return heading in GROUPINGS and not any(map(self.mentions, cells[:1]))


def _as_first_spelt(labels: list[object]) -> list[object]:
    spellings: dict[str, object] = {}
    return [each if as_label(each) is None else spellings.setdefault(label_key(each), each) for each in labels]


def _without_digits(value: object) -> str:
    return re.sub(r"\d+", "0", label_key(value))
