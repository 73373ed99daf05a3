"""The figures of the table under a run, as facts."""

from collections import Counter
from dataclasses import replace

import numpy as np

from mdr_xl.model.parameters import CAPACITY, PARAMETERS, Level
from mdr_xl.reading.adopt.columns import Column, ColumnFinder
from mdr_xl.reading.adopt.extent import Extent, extent_of
from mdr_xl.reading.adopt.facts import A_TOTAL, DECISION, Fact, Heading, Item, Notes
from mdr_xl.reading.adopt.lines import Labelled, LineLabels
from mdr_xl.reading.adopt.naming import is_planning_term
from mdr_xl.reading.adopt.runs import Run
from mdr_xl.reading.cells import Origin
from mdr_xl.reading.meanings.headings import heading_of, is_opening, is_plain_total, summary_word
from mdr_xl.reading.meanings.meaning import AT_THE_START, Meaning, is_clear
from mdr_xl.reading.meanings.numbers import rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import is_unit, unit_of
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.adder import MOST_COLUMNS
from mdr_xl.reading.tables.columns import SAYS_WHAT, own_rank
from mdr_xl.reading.tables.layouts import summed
from mdr_xl.words.vocabulary import terms_in

DECIDED = {"production", "inventory", "workforce", "hire", "layoff", "overtime", "subcontract", "backlog", "person"}
AT_MOST = ("<=", "≤", "=<")
LIMIT_REACH = 6  # columns beyond a run in which a line's limit may stand


def table_facts(run: Run, notes: Notes) -> list[Fact]:
    extent = extent_of(run)
    free = [line for line in extent.lines if not run.page.is_taken(line.row, run.columns[-1])]
    heads_another_table = not run.page.flipped and free[:1] != extent.lines[:1]
    extent.lines = [] if heads_another_table else free
    return TableFacts(extent, notes).facts() if extent.lines else []


def _titles(extent: Extent) -> tuple[str, ...]:
    """The table's corner, what stands over it, and the sheet's name."""
    run, page = extent.run, extent.run.page
    rows = [run.row, *(line.row for line in extent.lines), *extent.keys]
    left = min([run.columns[0] - 1, *extent.label_columns])
    over = page.titles_over((min(rows), left), (max(rows), run.columns[-1]))
    corner = [page.text(run.row, column) for column in range(run.columns[0] - 1, left - 1, -1)]
    return tuple(dict.fromkeys(filter(None, [*corner, *over, page.sheet])))


class TableFacts:
    def __init__(self, extent: Extent, notes: Notes) -> None:
        self.extent, self.run, self.page, self.notes = extent, extent.run, extent.run.page, notes
        self.titles = _titles(extent)
        self.labels, self.columns = LineLabels(extent, self.titles), ColumnFinder(extent).columns()

    def facts(self) -> list[Fact]:
        lines = self._without_totals([self.labels.of(at) for at in range(len(self.extent.lines))])
        among_results = any(map(self._is_decision, lines))
        repeats = Counter(each.meaning.name for each in lines if each.meaning)
        found = []
        for each in lines:
            is_for_one = each.meaning is None or each.from_title or repeats[each.meaning.name] > 1
            item = self.labels.item_of(each) if self.run.kind == "period" and is_for_one else None
            found += self._line_facts(each, self._heading(each, among_results), item)
        self._take()
        return [fact for fact in found if self.notes.reasons.get(fact.cell) != DECISION]

    def _heading(self, each: Labelled, among_results: bool) -> Heading:
        cell = self.page.cell(each.line.row, next(iter(self.extent.label_columns), self.run.columns[0]))
        titles = tuple(filter(None, [each.line.section, *self.titles]))
        return Heading(each.meaning, each.text, cell, titles, among_results)

    def _take(self) -> None:
        """A column of words with no known heading is left free, as it may label another block."""
        extent, first = self.extent, self.run.columns[0]
        keys = [row for row in extent.keys if heading_of(extent.label(row)) or self.page.is_figure(row, first)]
        for column in self.columns:
            for row in (self.run.row, *keys):
                self.page.take(row, column.place)
                self.notes.labels.add(self.page.cell(row, column.place))
            for line in self.extent.lines:
                self.page.take(line.row, column.place)
                if column.is_total:
                    self.notes.reasons.setdefault(self.page.cell(line.row, column.place), A_TOTAL)
        self._take_total_after([self.run.row, *keys])

    def _take_total_after(self, label_rows: list[int]) -> None:
        after = self.run.columns[-1] + 1
        if any(is_plain_total(self.page.text(row, after)) for row in label_rows):
            for line in self.extent.lines:
                self.page.take(line.row, after)
                self.notes.reasons.setdefault(self.page.cell(line.row, after), A_TOTAL)

    def _is_decision(self, each: Labelled) -> bool:
        """Whether Solver fills a line, or its label is a mere "Production" or "Hired"."""
        if self.notes.reasons.get(self.page.cell(each.line.row, self.run.columns[-1])) == DECISION:
            return True
        is_input = each.meaning and each.meaning.clear_name and each.meaning.section != "state"
        is_named_so = any(is_planning_term(word) and terms_in(word) & DECIDED for word in each.words)
        return self.run.kind == "period" and is_named_so and not is_input

    def _without_totals(self, lines: list[Labelled]) -> list[Labelled]:
        """Costs that a "Total cost" line adds up are a plan's results too."""
        kept: list[Labelled] = []
        for each, adds_up in zip(lines, self._adding_up(lines)):
            names_a_parameter = is_clear(each.meaning) and not each.from_title
            if names_a_parameter or not (adds_up or is_plain_total(each.text)):
                kept.append(each)
                continue
            for column in self.run.columns:
                self.notes.reasons.setdefault(self.page.cell(each.line.row, column), A_TOTAL)
            if self.run.kind == "period" and summary_word(each.text) and "cost" in terms_in(each.text):
                kept = [replace(other, meaning=None) if "cost" in terms_in(other.text) else other for other in kept]
        return kept

    def _adding_up(self, lines: list[Labelled]) -> list[bool]:
        columns = self.run.columns[:MOST_COLUMNS]
        cells = np.array([[self.page.at(each.line.row, column) for column in columns] for each in lines], object)
        direction = Origin.SUM_ACROSS if self.page.flipped else Origin.SUM_DOWN
        entries = totals.AxisLines([each.text for each in lines], rough_numbers(cells), summed(cells, direction))
        findings = totals.among_items(entries)
        return [findings.get(at) in totals.ADDS_UP for at in range(len(lines))]

    def _line_facts(self, each: Labelled, heading: Heading, item: Item | None) -> list[Fact]:
        row, parameter = each.line.row, PARAMETERS.get(each.meaning.clear_name if each.meaning else "")
        is_wide = self.run.kind == "period" and not any(column.item for column in self.columns[:1])
        if is_wide and each.meaning and parameter and Level.PERIOD not in parameter.level:
            return self._at_either_end(row, heading, each.meaning, item)
        share, headings, found = self.labels.share_of(each.line), dict[tuple[str, str], Heading](), []
        for column in self.columns:
            if column.is_total or column.is_before:
                continue
            if (column.measure, column.unit) not in headings:
                headings[column.measure, column.unit] = self._for_column(heading, column)
            own = headings[column.measure, column.unit]
            link, named = self.page.link(row, column.place), column.item or (None if column.resource else item)
            found.append(Fact(own, link, named, column.period, self.run, (*share, *column.share), column.resource))
        return found + (self._limit_beside(row, heading) if self.run.kind == "product" else [])

    def _for_column(self, heading: Heading, column: Column) -> Heading:
        """A record of a long table may say its own parameter and unit. A resource's figures are judged later."""
        if column.measure:
            heading = replace(heading, meaning=meaning_of(column.measure, "per period"), text=column.measure)
        if column.unit:
            unit = replace(unit_of(column.unit), measure="")  # each product has its own
            is_quantity = heading.meaning is not None and heading.meaning.name == "demand"
            if column.resource or is_quantity:
                meaning = heading.meaning and heading.meaning.with_unit(unit)
                heading = replace(heading, meaning=meaning, text=f"{heading.text} ({column.unit})")
        return replace(heading, meaning=None) if column.resource else heading

    def _at_either_end(self, row: int, heading: Heading, meaning: Meaning, item: Item | None) -> list[Fact]:
        """Stock or people by period are results, but for the figure before the first period, or a lone one."""
        column = self._column_before(row) if meaning.clear_name in AT_THE_START else None
        if column is not None:
            meaning = replace(meaning, name=AT_THE_START[meaning.clear_name], section="usual")
        elif (column := self._lone_column(row, meaning)) is None:
            return []
        self.page.take(row, column)
        heading = replace(heading, meaning=replace(meaning, place=""))
        return [Fact(heading, self.page.link(row, column), item, table=self.run)]

    def _column_before(self, row: int) -> int | None:
        """Where a line has a figure for the time before the first period."""
        column = self.run.columns[0] - (0 if self.columns[0].is_before else 1)
        over_it = self.page.at(self.run.row, column)
        is_before = self.columns[0].is_before or over_it is None or is_opening(over_it)
        return column if is_before and self.page.is_figure(row, column) else None

    def _lone_column(self, row: int, meaning: Meaning) -> int | None:
        given = [column for column in self.run.columns if self.page.is_figure(row, column)]
        if meaning.section == "state":  # a mere "Stock" is the opening one only in the first period alone
            return given[0] if given == [self.run.columns[0]] else None
        return given[0] if len(given) == 1 or (given and meaning.clear_name.startswith("opening")) else None

    def _limit_beside(self, row: int, heading: Heading) -> list[Fact]:
        """As in a Solver model: what each product uses, then the hours used, a sign, and the hours available."""
        first = self.run.columns[-1] + 1
        for column in range(first, first + LIMIT_REACH):
            over, after = self.page.text(self.run.row, column), self.page.text(row, column + 1)
            is_headed = own_rank(over, CAPACITY) >= SAYS_WHAT
            if (is_headed or self.page.text(row, column - 1) in AT_MOST) and self.page.is_figure(row, column):
                self.page.take(row, column)
                units = [over] if is_headed or is_unit(over) else []
                if is_unit(after):
                    units.append(after)
                own = Heading(None, " ".join(["Available", *(f"({text})" for text in units)]), heading.cell)
                return [Fact(own, self.page.link(row, column), table=self.run, resource=Item.named(heading.text))]
        return []
