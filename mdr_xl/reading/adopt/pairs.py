"""Single figures, each with a label to its left or above it, and perhaps a unit to its right."""

import re
from dataclasses import replace
from datetime import date
from functools import reduce
from itertools import takewhile

from mdr_xl.errors import Cell
from mdr_xl.model.adoption import Link
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.reading.adopt.facts import DECISION, Fact, Heading, Item, Notes
from mdr_xl.reading.adopt.lines import name_within
from mdr_xl.reading.adopt.page import Page
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.meaning import Meaning, is_clear
from mdr_xl.reading.meanings.numbers import looks_numeric, quoted, unit_in_cell
from mdr_xl.reading.meanings.parameters import QUALIFIERS, meaning_of
from mdr_xl.reading.meanings.units import Unit, is_unit, parts_of, qualified, unit_before_remark, unit_of
from mdr_xl.reading.tables.adder import HALF_A_UNIT
from mdr_xl.reading.tables.table import is_year
from mdr_xl.words.vocabulary import terms_in

REACH, LIST_LENGTH = 8, 40  # cells to the left for a label, and upward for a heading
LONGEST_HEADING = 40  # characters
STILL_TO_COME = re.compile(r"(?i)tb[acd]|\?+")
NO_VERSION = {"total", "result", "note", "min", "max", "min_or_minute", "percent", "revenue"}  # as a column's heading


def pair_facts(page: Page, products: Labels, notes: Notes) -> list[Fact]:
    found: list[Fact | None] = []
    for row, column in page.places():
        value = page.at(row, column)
        if page.is_taken(row, column) or notes.reasons.get(page.cell(row, column)) == DECISION:
            continue
        if looks_numeric(value) or isinstance(value, date):
            found.append(Pair(page, row, column, products).fact(notes))
        elif isinstance(value, str):
            found.append(_in_one_cell(page.cell(row, column), value) or _in_words(page, row, column))
    return _without_totals([fact for fact in found if fact], notes)


def _in_one_cell(cell: Cell, text: str) -> Fact | None:
    """Such as "Hiring cost: $300"."""
    label, _, value = (" ".join(part.split()) for part in text.partition(":"))
    meaning = meaning_of(label, "single", unit_in_cell(value)) if looks_numeric(value) else None
    return Fact(Heading(meaning, label, cell), Link((cell,), value, how="after colon")) if meaning else None


def _in_words(page: Page, row: int, column: int) -> Fact | None:
    """A setting whose value is a word, or an input whose figure is still to come."""
    label, text = page.text(row, column - 1), page.text(row, column)
    meaning = meaning_of(label) if page.at(row, column - 1) else None
    parameter = PARAMETERS.get(meaning.name) if meaning else None
    if parameter and (STILL_TO_COME.fullmatch(text) or text.casefold() in parameter.choices):
        return Fact(Heading(meaning, label, page.cell(row, column - 1)), page.link(row, column))
    return None


class Pair:
    """One figure, and what stands around it."""

    def __init__(self, page: Page, row: int, column: int, products: Labels) -> None:
        self.page, self.row, self.column, self.products = page, row, column, products
        self.units: list[str] = []
        self.labels: dict[str, int] = {}  # nearest first, each with its column
        self.earlier: list[int] = []  # the columns of other figures between it and its label
        self._look_left()
        self._look_right()
        self.over = self._heading_over(column)

    def _look_left(self) -> None:
        page = self.page
        for column in range(self.column - 1, self.column - 1 - REACH, -1):
            text, is_figure = page.text(self.row, column), page.is_figure(self.row, column)
            is_blank = not text and not is_figure
            is_anothers_figure = is_figure and (bool(self.labels) or page.is_taken(self.row, column))
            if is_anothers_figure or (is_blank and (self.labels or self.earlier or self.units)):
                return
            if is_figure:
                self.earlier.append(column)
            elif is_unit(text) and page.is_word(self.row, column - 1) and not _has_name(text):
                self.units.append(text)
            elif any(map(str.isalpha, text)):
                self.labels[text] = column

    def _look_right(self) -> None:
        after = self.page.text(self.row, self.column + 1)
        labels_the_next = self.page.is_figure(self.row, self.column + 2) and _has_name(after)
        is_under_unit = any(heading_of(self.page.text(row, self.column + 1)) == "unit" for row in self._rows_above())
        if after and is_under_unit:
            self.units.append(after)
        elif unit_before_remark(after) and not labels_the_next:
            self.units.append(unit_before_remark(after))

    def _rows_above(self) -> list[int]:
        """As far as a row that is blank under both the label and the figure."""
        columns, rows = (self.column, *self.labels.values()), range(self.row - 1, max(self.row - LIST_LENGTH, -1), -1)

        def is_in_use(row: int) -> bool:
            return any(self.page.at(row, column) is not None or self.page.text(row, column) for column in columns)

        return list(takewhile(is_in_use, rows))

    def _heading_over(self, column: int) -> str:
        """The text at the top of a column of figures. Years side by side are headings too."""
        for row in self._rows_above():
            value = self.page.at(row, column)
            if is_year(value) and any(is_year(self.page.at(row, column + step)) for step in (-1, 1)):
                return f"{value:.0f}"
            if self.page.is_word(row, column):
                return self.page.text(row, column)
        return ""

    def _section(self, column: int) -> str:
        """The nearest label above that has no figure of its own."""
        unfigured = (row for row in self._rows_above() if not self.page.is_figure(row, self.column))
        return next(filter(None, (self.page.text(row, column) for row in unfigured)), "")

    @property
    def unit(self) -> Unit:
        return reduce(Unit.__or__, map(unit_of, self.units), Unit())

    def _meaning_of(self, label: str, place: str = "single") -> Meaning | None:
        """The cell's own unit helps to choose, but stays with the cell."""
        label = qualified(label, self.units)
        found = meaning_of(label, place, self.unit | unit_in_cell(self.page.at(self.row, self.column)), bold=True)
        if found is None:
            return None
        return replace(found, unit=_unit_in_label(label, found) | self.unit, unit_text=" ".join(self.units))

    def fact(self, notes: Notes) -> Fact | None:
        if self._is_under_its_label():
            label = self.page.text(self.row - 1, self.column)
            return self._fact(label, self._meaning_of(label), self.page.cell(self.row - 1, self.column), ())
        if not self.labels:
            return None
        label = next((text for text in self.labels if self._meaning_of(text)), max(self.labels, key=len))
        section = self._section(self.labels[label])
        for heading, terms in ((self.over, {"past"}), (section, {"past", "result"})):
            if terms_in(heading) & terms and len(heading) < LONGEST_HEADING:
                notes.reasons[self.page.cell(self.row, self.column)] = f"It stands under {quoted(heading)}."
                return None
        alone = self._meaning_of(label)
        meaning = self._completed(label, alone, section) or alone
        if self.earlier and meaning is alone and not self._is_another_version():
            return None
        if meaning and parts_of(self.over).year:
            meaning = replace(meaning, year=parts_of(self.over).year)
        titles = tuple(filter(None, (self.over, section, *(text for text in self.labels if text != label))))
        return self._fact(label, meaning, self.page.cell(self.row, self.labels[label]), titles)

    def _is_under_its_label(self) -> bool:
        """As where the names run across a row, with their values below."""
        above = self.page.text(self.row - 1, self.column)
        has_own = bool(self.labels) and not self.earlier
        return meaning_of(above) is not None and not has_own and not self.page.is_figure(self.row + 1, self.column)

    def _is_another_version(self) -> bool:
        """A second figure in a row counts only under a heading of its own, such as "This year" or "Plan B"."""
        has_own_heading = self.over not in ("", self._heading_over(self.earlier[-1]))
        return has_own_heading and not terms_in(self.over) & NO_VERSION

    def _completed(self, label: str, alone: Meaning | None, section: str) -> Meaning | None:
        """A heading may complete a label: "Hiring" under "Costs", or "Inventory" under "Final"."""
        own_unit = unit_in_cell(self.page.at(self.row, self.column))
        is_complete = alone is not None and alone.is_sure and is_clear(alone.with_unit(own_unit))
        for heading in filter(None, (*(text for text in self.labels if text != label), self.over, section)):
            parts = parts_of(heading, min_is_minute=False)
            qualifies = alone is not None and alone.section == "state" and bool(parts.terms & QUALIFIERS)
            if parts.unknown or (is_complete and not qualifies):
                continue
            together = self._meaning_of(f"{label}, {heading}")
            if together and together.is_sure and together.clear_name:
                return together
        return None

    def _fact(self, label: str, meaning: Meaning | None, cell: Cell, titles: tuple[str, ...]) -> Fact | None:
        link, within = self.page.link(self.row, self.column), name_within(label)
        if isinstance(link.value, date) != (meaning is not None and meaning.name == "start_date"):
            return None
        product = next((name for name in (within, *titles) if self.products.find(name) >= 0), "")
        if product and product == within:
            meaning = self._meaning_of(" ".join(label.replace(within, " ").split()), "per product")
        text = " ".join([label, *(f"({unit})" for unit in self.units)])
        return Fact(Heading(meaning, text, cell, titles), link, Item.named(product) if product else None)


def _unit_in_label(label: str, meaning: Meaning) -> Unit:
    alone = meaning_of(label)
    if alone and alone.is_own_name:
        return alone.unit
    return parts_of(label, min_is_minute="min" not in meaning.terms).unit


def _has_name(text: str) -> bool:
    meaning = meaning_of(text)
    return meaning is not None and meaning.is_own_name


def _without_totals(facts: list[Fact], notes: Notes) -> list[Fact]:
    """Costs that add up to a Total below them are a plan's results, unless they are the parts of a unit's cost."""
    by_cell, results = {fact.cell: fact for fact in facts}, set[Fact]()
    for total in (fact for fact in facts if summary_word(fact.heading.text) == "total" and fact.number):
        members: list[Fact] = []
        while member := by_cell.get(replace(total.cell, row=total.cell.row - 1 - len(members))):
            members.append(member)
            adds_up = abs(sum(each.number or 0 for each in members) - (total.number or 0)) <= HALF_A_UNIT
            if adds_up and len(members) > 1 and any(each.name not in ("", "unit_cost") for each in members):
                results |= {*members, total}
    notes.pass_over(results, "This is in a list of totals, and so a result and not an input.")
    return [fact for fact in facts if fact not in results]
