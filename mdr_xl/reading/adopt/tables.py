"""The figures of the table under a run, as facts."""

from collections import Counter
from dataclasses import replace

import numpy as np

from mdr_xl.model.parameters import CAPACITY, PARAMETERS, Level
from mdr_xl.reading.adopt.columns import Column, ColumnFinder
from mdr_xl.reading.adopt.extent import Extent, extent_of
from mdr_xl.reading.adopt.facts import A_TOTAL, DECISION, Fact, Heading, Item, Notes
from mdr_xl.reading.adopt.lines import Labelled, LineLabels
from mdr_xl.reading.adopt.runs import Run, is_planning_term
from mdr_xl.reading.cells import Origin, origin
from mdr_xl.reading.meanings.headings import heading_of, is_bare_summary, is_opening, summary_word
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import is_unit, unit_of
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.adder import MOST_COLUMNS
from mdr_xl.reading.tables.columns import SAYS_WHAT, own_rank
from mdr_xl.reading.tables.totals import Evidence
from mdr_xl.words.vocabulary import terms_in

AT_THE_START = {
    "opening_inventory": "opening_inventory", "closing_inventory": "opening_inventory",
    "opening_workforce": "opening_workforce", "closing_workforce": "opening_workforce",
}  # fmt: skip
DECIDED = {"production", "inventory", "workforce", "hire", "layoff", "overtime", "subcontract", "backlog", "person"}
AT_MOST = ("<=", "≤", "=<")
LIMIT_REACH = 6  # columns beyond a run in which a line's limit may stand


def table_facts(run: Run, notes: Notes) -> list[Fact]:
    extent = extent_of(run)
    extent.lines = [line for line in extent.lines if not run.page.is_taken(line.row, run.columns[-1])]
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
        keys = [
            row
            for row in self.extent.keys
            if heading_of(self.extent.label(row)) or self.page.is_figure(row, self.run.columns[0])
        ]
        for column in self.columns:
            for row in (self.run.row, *keys):
                self.page.take(row, column.place)
                self.notes.labels.add(self.page.cell(row, column.place))
            for line in self.extent.lines:
                self.page.take(line.row, column.place)
                if column.is_total:
                    self.notes.reasons.setdefault(self.page.cell(line.row, column.place), A_TOTAL)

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
            names_a_parameter = each.meaning and each.meaning.clear_name and not each.from_title
            if names_a_parameter or not (adds_up or is_bare_summary(each.text)):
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
        across = Origin.SUM_ACROSS if self.page.flipped else Origin.SUM_DOWN
        summed = np.array([origin(row[-1]) == across for row in cells], bool)
        findings = totals.among_items(totals.Entries([each.text for each in lines], rough_numbers(cells), summed))
        return [findings.get(at) in (Evidence.TOTAL, Evidence.LIKELY_TOTAL) for at in range(len(lines))]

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
        name, columns = meaning.clear_name, self.run.columns
        given = [column for column in columns if self.page.is_figure(row, column)]
        before = columns[0] if self.columns[0].is_before else columns[0] - 1
        over_it = self.page.at(self.run.row, before)
        is_before = self.columns[0].is_before or over_it is None or is_opening(over_it)
        if name in AT_THE_START and is_before and self.page.is_figure(row, before):
            column, meaning = before, replace(meaning, name=AT_THE_START[name], section="usual")
        elif meaning.section == "state":
            column = columns[0] if given == [columns[0]] else -1
        else:
            column = given[0] if len(given) == 1 or (given and name.startswith("opening")) else -1
        if column < 0:
            return []
        self.page.take(row, column)
        return [
            Fact(
                replace(heading, meaning=replace(meaning, place="")), self.page.link(row, column), item, table=self.run
            )
        ]

    def _limit_beside(self, row: int, heading: Heading) -> list[Fact]:
        """As in a Solver model: what each product uses, then the hours used, a sign, and the hours available."""
        first = self.run.columns[-1] + 1
        for column in range(first, first + LIMIT_REACH):
            is_headed = own_rank(self.page.text(self.run.row, column), CAPACITY) >= SAYS_WHAT
            if (is_headed or self.page.text(row, column - 1) in AT_MOST) and self.page.is_figure(row, column):
                self.page.take(row, column)
                units = [
                    text
                    for text in (self.page.text(self.run.row, column), self.page.text(row, column + 1))
                    if is_unit(text) or is_headed and text == self.page.text(self.run.row, column)
                ]
                own = Heading(None, " ".join(["Available", *(f"({text})" for text in units)]), heading.cell)
                return [Fact(own, self.page.link(row, column), table=self.run, resource=Item.named(heading.text))]
        return []
