"""What the search of a workbook finds: figures, each with what its labels say about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.adoption import Link
from mdr_xl.model.parameters import Parameter
from mdr_xl.reading.cells import Origin, origin
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import Dialect, Refused
from mdr_xl.reading.meanings.units import Unit, unit_of
from mdr_xl.words.vocabulary import terms_in

DECISION = "Solver chose this, so it is a decision and not an input."
A_TOTAL = "This is a total of other figures."
WORK = ("labor_time", "units_per_worker", "units_per_hour", "units_per_day")  # any of these gives people work


@dataclass(frozen=True, eq=False)
class Item:
    """A product or resource as one table names it: by one label, or by a name and a code."""

    labels: tuple[Link, ...]

    @classmethod
    def named(cls, text: str) -> "Item":
        return cls((Link((), text),))

    @property
    def text(self) -> str:
        return str(self.labels[0].value)


@dataclass(frozen=True, eq=False)
class Heading:
    """What the figures of one line have in common. With no `meaning` they may still be a resource's."""

    meaning: Meaning | None
    text: str
    cell: Cell
    titles: tuple[str, ...] = ()  # the texts around it, nearest first
    among_results: bool = False  # its table has a plan's decisions too

    @property
    def terms(self) -> frozenset[str]:
        return terms_in(self.text)


@dataclass(frozen=True, eq=False)
class Fact:
    """One figure. Those of one `table` that differ only in `share`, a customer for example, are added up."""

    heading: Heading
    link: Link
    item: Item | None = None
    period: Link | None = None
    table: object = None
    share: object = None
    resource: Item | None = None

    @cached_property
    def _quantity(self) -> tuple[float | None, Unit]:
        try:
            return Dialect(decimal_mark="point").quantity(self.link.value)
        except Refused:
            return None, Unit()

    @property
    def number(self) -> float | None:
        return self._quantity[0]

    @property
    def unit(self) -> Unit:
        """What its label and its own cell say."""
        return unit_of(self.heading.text) | self._quantity[1]

    @cached_property
    def meaning(self) -> Meaning | None:
        """Its line's, with the cell's own unit."""
        return _with_unit(self.heading.meaning, self._quantity[1])[0] if self.heading.meaning else None

    @cached_property
    def name(self) -> str:
        """The parameter, or nothing where none is clear."""
        return _with_unit(self.heading.meaning, self._quantity[1])[1] if self.heading.meaning else ""

    @property
    def sure_meaning(self) -> Meaning:
        """Of a fact that has a name."""
        assert self.meaning
        return self.meaning

    @property
    def parameter(self) -> Parameter:
        return _parameter(self.sure_meaning)

    @property
    def is_given(self) -> bool:
        return self.link.value is not None

    @property
    def is_calculated(self) -> bool:
        return origin(self.link.value) not in (Origin.TYPED, Origin.RESTATED)

    @property
    def cell(self) -> Cell:
        return self.link.cells[0] if self.link.cells else self.heading.cell


@lru_cache(2**10)
def _with_unit(meaning: Meaning, unit: Unit) -> tuple[Meaning, str]:
    return meaning.with_unit(unit), meaning.with_unit(unit).clear_name


@lru_cache(2**10)
def _parameter(meaning: Meaning) -> Parameter:
    return meaning.parameter()


def by_heading(facts: Iterable[Fact]) -> dict[Heading, list[Fact]]:
    found: dict[Heading, list[Fact]] = {}
    for fact in facts:
        found.setdefault(fact.heading, []).append(fact)
    return found


def meant_as(facts: Iterable[Fact], meaning: Meaning | None) -> dict[Fact, Fact]:
    """Each fact, and its copy with this meaning."""
    found: dict[Fact, Fact] = {}
    for heading, own in by_heading(facts).items():
        changed = replace(heading, meaning=meaning)
        found |= {fact: replace(fact, heading=changed) for fact in own}
    return found


@dataclass
class Notes:
    """Why cells are not used, what the planner should look at, and what they must answer, by the setting's label."""

    reasons: dict[Cell, str] = field(default_factory=dict)
    labels: set[Cell] = field(default_factory=set)  # numbers that label others
    warnings: list[Fault] = field(default_factory=list)
    questions: dict[str, str] = field(default_factory=dict)

    def pass_over(self, facts: Iterable[Fact], reason: str, warn: bool = False) -> None:
        given = [fact for fact in facts if fact.is_given]
        for fact in given:
            self.reasons.setdefault(fact.cell, reason)
        if warn and given:
            self.warnings.append(Fault(reason, given[0].cell))
