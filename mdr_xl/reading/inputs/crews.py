"""mdr_crews: a row for each crew, with its skill and its own values of the workforce's parameters."""

from dataclasses import replace

from mdr_xl.errors import Fault
from mdr_xl.model import crews
from mdr_xl.model.entries import Crew
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import PARAMETERS, Level, Parameter, name_key
from mdr_xl.model.problem import Problem
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import read_figures, read_if_possible
from mdr_xl.reading.inputs.layers import Layer, joined, layer_of
from mdr_xl.reading.inputs.rates import Rates
from mdr_xl.reading.inputs.settings import option
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, is_bare_summary
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.meaning import Meaning, is_clear
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number, quoted
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.reading.meanings.roles import columns_with, roles_of
from mdr_xl.reading.meanings.units import unit_of
from mdr_xl.reading.tables.table import NO_HEADER, best_header, table_at, turned
from mdr_xl.words.vocabulary import terms_in

PER_PERSON = unit_of("per person")
SURE = 3  # points for a heading that could be nothing else
HEADER_ROWS = 4
HOURS_FIRST = ("hours_per_day", "working_days")  # conversions of the others depend on them


def by_crew(parameter: Parameter) -> Parameter:
    """The parameter as a crew by period grid has it."""
    return replace(parameter, level=parameter.level | Level.PRODUCT)


def _meaning(heading: object) -> Meaning | None:
    """Beside a crew, "Hours" and "Cost" are for each of its people."""
    for found in (meaning_of(heading), meaning_of(heading, unit=PER_PERSON)):
        if found and found.clear_name and found.parameter().axis == "crew":
            return found
    return None


def _is_skill(heading: object) -> bool:
    return terms_in(heading) == {"skill"}


def _known_headings(row: Array) -> int:
    """A mere "Staff" may head a column of people, but is as likely a crew's name. It counts for less."""
    meanings = [found for found in map(meaning_of, row[1:]) if found and found.clear_name]
    points = sum(SURE if each.is_sure and each.section != "state" else 1 for each in meanings)
    return points + SURE * sum(map(_is_skill, row[1:]))


def _runs_across(block: Block) -> bool:
    """Whether the first column makes a sure header, and a better one than any of the first rows."""
    in_column = _known_headings(turned(block).values[0])
    return in_column >= SURE and in_column > max(map(_known_headings, block.values[:HEADER_ROWS]))


class CrewTable:
    def __init__(self, block: Block, ledger: Ledger) -> None:
        ledger.open(block)
        if _runs_across(block):
            block = turned(block)
        header = best_header(block, lambda row: _known_headings(row) + ("crew" in map(name_key, row)))
        self.table, self.ledger = table_at(block, 0 if header == NO_HEADER else header), ledger
        self.table.account(ledger)
        self.column = self._column_of_names()
        self.rows = self._rows()
        names = [as_label(value) for value in self.table.column(self.column)[self.rows]]
        self.labels = Labels("crew", [name for name in names if name is not None])
        self.skill_column = self._column_of_skills()
        self.site_column = next(iter(columns_with("site", self.table.headings, [self.column])), None)

    def _column_of_names(self) -> int:
        """The one headed so; else the first of words, which a serial number may come before."""
        headings, table = self.table.headings, self.table

        def has_words(place: int) -> bool:
            return bool(filled(table.column(place)).any()) and not holds_a_number(table.column(place))

        def says_name(place: int) -> bool:
            return heading_of(headings[place]) == "name" or terms_in(headings[place]) == {"workforce"}

        headed = [place for place, each in enumerate(headings) if name_key(each) == "crew"]
        worded = [place for place, each in enumerate(headings) if has_words(place) and not _is_skill(each)]
        worded = [place for place in worded if "site" not in roles_of(headings[place])] or worded
        return next(iter(headed or list(filter(says_name, worded)) or worded), 0)

    def _rows(self) -> list[int]:
        body, found, seen = self.table.body, [], dict[str, int]()
        for row, label in enumerate(self.table.column(self.column)):
            if isinstance(label, Unreadable):
                self.ledger.fault(body, row, self.column, label.reason)
            elif as_label(label) is None:
                if holds_a_number(body.values[row, self.column :]):
                    self.ledger.fault(
                        body, row, self.column, "These figures have no crew. Type its name, or clear them."
                    )
            elif is_bare_summary(label):
                self.ledger.leave_out(body.row(row), body.cell(row, self.column), "This line is a total.", warn=False)
            elif seen.setdefault(label_key(label), row) != row:
                first = body.cell(seen[label_key(label)], self.column)
                self.ledger.fault(body, row, self.column, f"{quoted(as_label(label))} is also at {first}. Rename one.")
            else:
                found.append(row)
        return found

    def _column_of_skills(self) -> int | None:
        return next((place for place, each in enumerate(self.table.headings) if _is_skill(each)), None)

    def _skill(self, row: int) -> object:
        return None if self.skill_column is None else self.table.body.values[row, self.skill_column]

    @property
    def skills(self) -> list[Label]:
        return distinct(map(self._skill, self.rows))

    def crews(self, resources: Labels, sites: Labels) -> tuple[Crew, ...]:
        """Each one's cell is that of its skill, if it has one."""
        found, body = [], self.table.body
        for name, row in zip(self.labels.names, self.rows):
            if isinstance(skill := self._skill(row), Unreadable):
                self.ledger.fault(body, row, self.skill_column or 0, skill.reason)
            place = resources.find(skill)
            cell = body.cell(row, self.column if place < 0 else self.skill_column or 0)
            found.append(Crew(name, place if place >= 0 else None, self._whole(row), cell, self._site(row, sites)))
        return tuple(found)

    def _site(self, row: int, sites: Labels) -> str:
        if self.site_column is None or (label := self.table.body.values[row, self.site_column]) is None:
            return ""
        if sites.is_open:
            text = "No product has a site, so the crews' sites are not read. Give mdr_products a column headed site."
            self.ledger.warn(self.table.heading_cell(self.site_column), text)
        elif (place := sites.find(label)) >= 0:
            return sites.names[place]
        else:
            self.ledger.fault(self.table.body, row, self.site_column, sites.unknown(label))
        return ""

    def _whole(self, row: int) -> bool | None:
        for column, heading in enumerate(self.table.headings):
            meaning, value = _meaning(heading), self.table.body.values[row, column]
            if meaning and meaning.name == "whole_workers" and value is not None:
                try:
                    return option(PARAMETERS["whole_workers"], value, self.ledger.dialect) == "yes"
                except Refused as error:
                    self.ledger.fault(self.table.body, row, column, str(error))
        return None

    def layers(self) -> list[Layer]:
        found = []
        for column, heading in enumerate(self.table.headings):
            meaning = None if column == self.column else _meaning(heading)
            if meaning and meaning.parameter().is_number:
                found += self._figures(column, meaning)
            elif column == self.site_column:
                self._enter(column, "crews: site")
            elif column == self.column:
                self._enter(column, "crews")
            elif meaning:
                self._enter(column, meaning.name)
            elif column == self.skill_column:
                self._enter(column, "skill")
            else:
                self._unknown(column)
        return found

    def _enter(self, column: int, name: str) -> None:
        cells = self.table.body.part(self.rows, [column])
        self.ledger.settle(self.table.body.column(column))
        if count := int(filled(cells.values).sum()):
            self.ledger.use(name, cells, count, str(self.table.headings[column]))

    def _figures(self, column: int, meaning: Meaning) -> list[Layer]:
        def about(row: int, _: int) -> str:
            return f"{self.labels.names[row]}, {meaning.clear_name}"

        if not self.rows:
            return []
        read = read_figures if meaning.is_own_name else read_if_possible
        cells = self.table.body.part(self.rows, [column])
        found = read(cells, meaning, self.table.heading_cell(column), self.ledger, about)
        return [layer_of(each, Level.PRODUCT, tentative=not meaning.is_own_name) for each in found]

    def _unknown(self, column: int) -> None:
        heading, cell = self.table.headings[column], self.table.heading_cell(column)
        near = " Give it in mdr_settings or mdr_products." if is_clear(meaning_of(heading)) else suggestion(heading)
        reason = f"The column {quoted(heading or '')} is not a parameter of a crew, and is not read.{near}"
        self.ledger.leave_out(self.table.body.column(column), cell, reason, warn=False)
        is_remark = heading_of(heading) in ("note", "name", "code", "serial")
        if isinstance(heading, Unreadable):
            self.ledger.faults.append(Fault(heading.reason, cell))
        elif not is_remark and filled(self.table.column(column)).any():
            self.ledger.warn(cell, reason)


def with_own_values(plant: Problem, layers: list[Layer], rates: Rates, ledger: Ledger) -> Problem:
    """`layers` have a row for each crew."""
    own = replace(plant, values={}, sources={})
    for name in dict.fromkeys([*HOURS_FIRST, *(layer.name for layer in layers)]):
        so_far = crews.inheriting(plant, own)
        if finished := [each for layer in layers if layer.name == name and (each := rates.finished(layer, so_far))]:
            own = joined(own, finished, ledger)
    return crews.inheriting(plant, own)
