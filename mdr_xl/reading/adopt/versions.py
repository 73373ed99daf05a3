"""From facts to one link for each input. Where two versions disagree the cell asks: neither is picked."""

import math
from dataclasses import dataclass, field

from mdr_xl.errors import Fault
from mdr_xl.model.adoption import Link
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import CAPACITY, USAGE, Level, Parameter
from mdr_xl.reading.adopt.axes import PeriodList, ProductList
from mdr_xl.reading.adopt.choosing import may_be_result
from mdr_xl.reading.adopt.facts import Fact, Notes
from mdr_xl.reading.meanings.conversions import conversion
from mdr_xl.reading.meanings.labels import label_key
from mdr_xl.reading.meanings.numbers import QUESTION, Refused, quoted
from mdr_xl.reading.meanings.units import Unit

ALL = -1  # in place of a product or a period
MOST_ADDED, MOST_OFFERED = 200, 4  # cells in one formula; versions in one question
Spot = tuple[int, int]  # product and period; for capacity, resource and period; for usage, resource and product


@dataclass(frozen=True)
class Version:
    """One figure, or the sum of several. `size` is in the parameter's unit, as far as its labels tell."""

    link: Link
    size: float | None
    fact: Fact

    @property
    def unit(self) -> Unit:
        """What its labels say. What its cell says goes with the link."""
        return self.fact.heading.meaning.settled_unit if self.fact.heading.meaning else Unit()

    def __str__(self) -> str:
        value = self.link.value
        shown = quoted(value)
        if isinstance(value, float):
            shown = f"{amount(100 * value)}%" if self.link.unit == "%" else amount(value)
        return f"{shown} ({self.fact.cell})"


@dataclass(eq=False)
class Input:
    """One parameter's cells. `label` is its name, or words that say more. A question stands in for its version."""

    parameter: Parameter
    label: str
    versions: dict[Spot, Version] = field(default_factory=dict)
    questions: dict[Spot, str] = field(default_factory=dict)


class Versions:
    def __init__(self, products: ProductList, periods: PeriodList, resources: list[str], notes: Notes) -> None:
        self.products, self.periods, self.resources, self.notes = products, periods, resources, notes

    def inputs(self, facts: list[Fact]) -> list[Input]:
        spots = {fact: self._spot(fact) for fact in facts}
        self._account_for_unplaced(spots)
        gathered: dict[str, dict[Spot, list[Fact]]] = {}
        for fact, spot in spots.items():
            if spot:
                gathered.setdefault(_label(fact), {}).setdefault(spot, []).append(fact)
        return [self._input(label, own) for label, own in gathered.items()]

    def _spot(self, fact: Fact) -> Spot | None:
        """None where the fact's product or period is not the plan's."""
        product = self.products.find(fact.item) if fact.item and self.products.links else ALL
        period = self.periods.find(fact)
        if (fact.item and self.products.links and product < 0) or (fact.period and period < 0):
            return None
        level = fact.parameter.level
        product = product if Level.PRODUCT in level and len(self.products.links) > 1 else ALL
        if fact.resource:
            return self.resources.index(fact.resource.text), product if fact.parameter is USAGE else period
        return product, period if Level.PERIOD in level else ALL

    def _account_for_unplaced(self, spots: dict[Fact, Spot | None]) -> None:
        """Extra products or periods are passed over. If the plan's own are then left without, the planner is asked."""
        lost: dict[tuple[str, object], list[Fact]] = {}
        for fact in (each for each, spot in spots.items() if not spot and each.is_given):
            lost.setdefault((fact.name, fact.table), []).append(fact)
        for facts in lost.values():
            first, name = facts[0], facts[0].name
            if first.item and self.products.find(first.item) < 0:
                reason = f"{quoted(first.item.text)} is not among the demand's products."
                side, wanted = (1 if first.parameter is USAGE else 0), len(self.products.links)
            else:
                reason = f"{quoted(first.period and first.period.value)} is not among the demand's periods."
                side, wanted = 1, len(self.periods.links)
            self.notes.pass_over(facts, f"{reason} Its {name} is not used.", warn=True)
            placed = {spot[side] for fact, spot in spots.items() if spot and fact.name == name}
            if name != "demand" and ALL not in placed and len(placed) < wanted:
                question = f"{reason} So its {name} ({first.cell}) is not used, and others have none."
                self.notes.questions[name] = f"{question} Type it where it is missing, then clear this cell."

    def _input(self, label: str, spots: dict[Spot, list[Fact]]) -> Input:
        found = Input(next(iter(spots.values()))[0].parameter, label)
        for spot, facts in spots.items():
            versions = _versions([fact for fact in facts if fact.is_given] or facts[:1])
            found.versions[spot] = best = max(versions, key=_clarity) if len(versions) > 1 else versions[0]
            others = [each.fact for each in versions if each is not best]
            if all(_same(each.size, best.size) for each in versions):
                self.notes.pass_over(others, _repeated(found, best))
            else:
                reason = f"This is one of several versions of {found.parameter.name}."
                self.notes.pass_over([best.fact, *others], reason)
                options = " or ".join(map(str, versions[:MOST_OFFERED]))
                found.questions[spot] = f"{QUESTION}Is it {options}? Type the one that holds, or = and its cell."
        if found.parameter not in (CAPACITY, USAGE):
            self._across_levels(found)
        self._note_doubts(found)
        return found

    def _across_levels(self, found: Input) -> None:
        """A figure for all, beside others for each product or period: they agree, or the planner says which holds."""
        given = [spot for spot, version in found.versions.items() if version.fact.is_given]
        if len({(product == ALL, period == ALL) for product, period in given}) < 2:
            return
        for spot in sorted((each for each in given if ALL in each), key=lambda each: -each.count(ALL)):
            finer = [each for each in given if each in found.versions and _overlaps(spot, each)]
            if spot not in found.versions or not finer:
                continue
            own, sizes = found.versions[spot], [found.versions[each].size for each in finer]
            if found.parameter.unit == "units" and _same(sum(size or 0 for size in sizes), own.size):
                self._drop(found, [spot], "This is the total of figures that are used.")
            elif all(_same(size, own.size) for size in sizes):
                self._drop(found, finer, _repeated(found, own))
            else:
                other = next(found.versions[each] for each in finer if not _same(found.versions[each].size, own.size))
                advice = "Clear this cell to use the table's figures. Or type one here, and clear those."
                found.questions[spot] = f"{QUESTION}Is it {own} or {other}? {advice}"

    def _drop(self, found: Input, spots: list[Spot], reason: str) -> None:
        self.notes.pass_over([found.versions.pop(spot).fact for spot in spots], reason)

    def _note_doubts(self, found: Input) -> None:
        facts, name = [each.fact for each in found.versions.values() if each.fact.is_given], found.parameter.name
        guesses = {fact.sure_meaning.label: fact for fact in reversed(facts) if not fact.sure_meaning.is_sure}
        for label, fact in list(guesses.items())[-1 if name == "demand" else -MOST_OFFERED :]:
            text = f"{quoted(label)} is taken for {name}, which is a guess."
            self.notes.warnings.append(Fault(text, fact.heading.cell))
        doubtful = [fact for fact in facts if fact.period and not fact.is_calculated and may_be_result(fact)]
        if len({fact.number for fact in doubtful}) > 1:
            found.versions.clear()
            where = f"{quoted(doubtful[0].heading.text)} ({doubtful[0].cell}) stands among a plan's results"
            self.notes.questions[found.label] = f"{where}, and may be a total. Type {name} in {found.parameter.unit}."


def _overlaps(spot: Spot, other: Spot) -> bool:
    """Whether another spot, no less specific, decides some of the same values."""
    shared = all(ALL in pair or pair[0] == pair[1] for pair in zip(spot, other))
    return other != spot and shared and other.count(ALL) <= spot.count(ALL)


def _label(fact: Fact) -> str:
    meaning = fact.sure_meaning
    if fact.name == "unit_cost" and meaning.cost_part and meaning.is_sure:
        return {"material": "material cost", "labor": "labor cost per unit"}.get(meaning.cost_part, meaning.label)
    return "overtime premium" if fact.name == "overtime_factor" and "premium" in meaning.terms else fact.name


def _size(fact: Fact) -> float | None:
    if fact.number is None:
        return None
    try:
        return fact.number * conversion(fact.parameter, fact.sure_meaning.settled_unit).factor
    except Refused:
        return fact.number


def _repeated(found: Input, used: Version) -> str:
    """With no cell in it, so that a whole row is listed as one."""
    return f"This repeats the {found.parameter.name} that is taken from the sheet {used.fact.cell.sheet}."


def _same(first: float | None, second: float | None) -> bool:
    return first == second or (first is not None and second is not None and math.isclose(first, second, rel_tol=1e-9))


def _clarity(version: Version) -> tuple[bool, int, bool]:
    """Of versions that agree: one that is typed, then the one with the fullest unit, then one among other inputs."""
    fact = version.fact
    return not fact.is_calculated, len(str(fact.unit)), not fact.heading.among_results


def _versions(facts: list[Fact]) -> list[Version]:
    """One table's shares of a quantity are one version, their sum. Any other fact is a version of its own."""
    if len(facts) == 1:
        return [Version(facts[0].link, _size(facts[0]), facts[0])]
    tables: dict[object, list[Fact]] = {}
    for fact in facts:
        tables.setdefault(fact.table or fact, []).append(fact)
    found = []
    for own in tables.values():
        if _are_shares(own):
            total = sum(value for fact in own if isinstance(value := fact.link.value, float))
            link = Link(tuple(fact.cell for fact in own), float(total), own[0].link.unit)
            found.append(Version(link, sum(_size(fact) or 0 for fact in own), own[0]))
        else:
            found += [Version(fact.link, _size(fact), fact) for fact in own]
    return found


def _are_shares(facts: list[Fact]) -> bool:
    parameter = facts[0].parameter
    is_quantity = parameter is USAGE or (parameter.per_period and parameter.unit in ("units", "hours"))
    shares = {(fact.share, label_key(fact.period.value) if fact.period else "") for fact in facts}
    are_numbers = all(isinstance(fact.link.value, float) and fact.unit == facts[0].unit for fact in facts)
    return is_quantity and are_numbers and 1 < len(facts) == len(shares) <= MOST_ADDED
