"""Resources: a figure is one's hours where a product's use of the same name is found, and the other way round."""

import re
from collections.abc import Callable
from dataclasses import replace

from mdr_xl.model.adoption import Link
from mdr_xl.model.parameters import CAPACITY, USAGE, Parameter
from mdr_xl.reading.adopt.facts import Fact, Heading, Item, Notes, by_heading, meant_as
from mdr_xl.reading.meanings.headings import summary_word
from mdr_xl.reading.meanings.meaning import MONEY, Meaning, Strength
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.units import (
    BRACKETS,
    CLOCKS,
    NOUNS,
    SPANS,
    Unit,
    is_unit,
    parts_of,
    unit_in_title,
    unit_of,
)
from mdr_xl.words.vocabulary import terms_in, words_in

Key = frozenset[str]  # the words that tell one resource from another
SAYS_LIMIT = {"capacity", "available", "max"}
SAYS_NOTHING = {
    *SAYS_LIMIT, *NOUNS, "time", "per", "filler", "result", "required", "total", "work", "product", "value", "quantity",
    "min_or_minute", "regular", "production", "by", "thousand",
}  # fmt: skip
NO_LIMIT = {*MONEY, "result", "required", "inventory", "overtime", "subcontract", "past", "hire", "layoff"}
OF_LABOR = ("labor_time", "hours_per_worker", "hours_per_day")
OF_PEOPLE = ("opening_workforce", "wage", "hourly_wage", "hire_cost", "layoff_cost", "overtime_cost")
OFTEN_MISTAKEN = ("production_max", "inventory_max", "unit_cost", "opening_inventory")
COMPARISON = re.compile("[<>=≤≥]")  # as in a Solver model's "Capacity (>=0)"
NEAREST_TITLES = 3
SHORTEST_WORD = 3  # less than this in brackets is a symbol


def key_of(name: str) -> Key:
    """ "Oven hours available" and "Oven (min/unit)" are both the oven."""
    text = BRACKETS.sub(lambda match: "" if is_unit(match[0]) or len(match[1]) < SHORTEST_WORD else match[0], name)
    words = [word for word in words_in(text) if word.term not in SAYS_NOTHING and not word.term.startswith("per_")]
    own = [word for word in words if word.term != "resource"] or words
    return frozenset("labor" if word.term == "labor" else word.text.removesuffix("s") for word in own)


def with_resources(facts: list[Fact], product_count: int, notes: Notes) -> list[Fact]:
    """The facts, with those of resources given their meaning."""
    has_workforce = any(fact.name == "opening_workforce" for fact in facts)
    has_limit = any(fact.name == "production_max" for fact in facts)
    limits: dict[Key, list[Fact]] = {}
    uses: dict[Key, list[Fact]] = {}
    for fact in (each for each in facts if _is_free(each, has_workforce)):
        if _may_be_use(fact, product_count):
            uses.setdefault(key_of(fact.resource.text if fact.resource else fact.heading.text), []).append(fact)
        elif _may_be_limit(fact):
            limits.setdefault(key_of(_resource_of(fact).text), []).append(fact)
    changed: dict[Fact, Fact] = {}
    added: list[Fact] = []
    for key, candidates in limits.items():
        hours = _clearest(candidates)
        if used := _use_for(key, hours[0], limits, uses):
            changed |= _paired(hours, _clearest_use(used, notes), candidates, notes)
        elif hours[0].name == "production_max" and product_count > 1 and not hours[0].item and not _in_time(hours[0]):
            # A limit in units that all products share is a resource of which each unit takes one.
            added.append(Fact(Heading(None, "", hours[0].heading.cell), Link((), 1.0)))
            changed |= _paired(hours, added[-1:], hours, notes)
        elif product_count == 1 and not has_limit and _is_output_by_period(hours[0]):
            changed |= meant_as(hours, Meaning(hours[0].heading.text, "production_max", Strength.GUESS, hours[0].unit))
        else:
            changed |= _unpaired(hours, notes)
    if not any(fact.name in OF_PEOPLE for fact in facts):  # with any of these, the workforce is asked for
        changed |= _times_with_no_limit([fact for own in uses.values() for fact in own if fact not in changed], notes)
    return [changed.get(fact, fact) for fact in (*facts, *added)]


def _is_free(fact: Fact, has_workforce: bool) -> bool:
    """Whether a fact could be a resource's, as nothing else is sure of it."""
    if not fact.meaning or not fact.name or fact.meaning.section == "shared":
        return True
    if fact.name in OF_LABOR:
        return not has_workforce or not fact.meaning.is_sure
    return not fact.meaning.is_sure and fact.name in OFTEN_MISTAKEN


def _may_be_use(fact: Fact, product_count: int) -> bool:
    is_for_one_unit = product_count == 1 and not fact.resource and "unit" in fact.unit.per
    return not fact.period and (fact.item is not None or is_for_one_unit) and not fact.heading.terms & MONEY


def _may_be_limit(fact: Fact) -> bool:
    is_of_products = fact.item is not None and not fact.period
    return not (is_of_products or fact.heading.terms & NO_LIMIT or fact.unit.per & {"person", "unit"})


def _resource_of(fact: Fact) -> Item:
    return fact.resource or fact.item or Item.named(fact.heading.text)


def _says_limit(fact: Fact) -> bool:
    """Its own label does; or that is only a name, and a title does."""
    is_only_a_name = fact.item is not None or not fact.heading.terms - {"unknown", "number", "resource", *NOUNS}
    titles = fact.heading.titles[:NEAREST_TITLES] if is_only_a_name else ()
    return any(terms_in(text) & SAYS_LIMIT for text in (fact.heading.text, *titles))


def _is_output_by_period(fact: Fact) -> bool:
    """Such as "Pouring capacity (jars)", for each week."""
    is_by_period = fact.period is not None or bool(fact.unit.per & SPANS)
    says_most = bool(fact.heading.terms & {"capacity", "max"})
    return not fact.name and says_most and fact.unit.kinds == {"unit"} and is_by_period


def _in_time(fact: Fact) -> bool:
    return bool(_unit_of(fact, CAPACITY).kinds & CLOCKS)


def _best_lines(facts: list[Fact], rank: Callable[[Fact], tuple[bool, ...]]) -> list[Fact]:
    """The facts of the lines that rank highest, each line going by its first."""
    ranks = {heading: rank(own[0]) for heading, own in by_heading(facts).items()}
    return [fact for fact in facts if ranks[fact.heading] == max(ranks.values())]


def _clearest(candidates: list[Fact]) -> list[Fact]:
    """Of one resource's figures, those that say they are a limit. In its own table, a formula nets the others."""

    def rank(fact: Fact) -> tuple[bool, ...]:
        nets = fact.is_calculated and fact.resource is not None
        return _says_limit(fact), _in_time(fact), nets, fact.period is not None

    return _best_lines(candidates, rank)


def _clearest_use(candidates: list[Fact], notes: Notes) -> list[Fact]:
    """A routing has an operation's number and its set-up beside the time that a unit takes."""

    def rank(fact: Fact) -> tuple[bool, ...]:
        in_a_routing, says_time = fact.resource is not None, bool(fact.heading.terms & {"time", "per"})
        is_time = bool(fact.unit.kinds & CLOCKS) or "time" in fact.heading.terms
        return "setup" not in fact.heading.terms, in_a_routing and is_time, in_a_routing and says_time

    found = _best_lines(candidates, rank)
    setups = [fact for fact in set(candidates) - set(found) if "setup" in fact.heading.terms and fact.number]
    notes.pass_over(sorted(setups, key=lambda fact: fact.cell.row), "Set-up times are not planned with.", warn=True)
    return found


def _use_for(key: Key, limit: Fact, limits: dict[Key, list[Fact]], uses: dict[Key, list[Fact]]) -> list[Fact]:
    """The use with the same words; or the only one that has them among others; or the only time, for the only hours."""
    names = [key_of(str(label.value)) for label in _resource_of(limit).labels]
    if same := next((each for each in names if each and each in uses), None):
        return uses[same]
    if spelt_alike := [fact for fact in uses.get(key, ()) if fact.heading.text == _resource_of(limit).text]:
        return spelt_alike  # a resource called "Units" has no word of its own
    if not _says_limit(limit) and not limit.resource:
        return []
    free = [each for each in uses if each not in limits]
    found = [each for each in free if each and key and (each <= key or key <= each)]
    limits_in_time = sum(_says_limit(own[0]) and _in_time(own[0]) for own in limits.values())
    if not found and _in_time(limit) and limits_in_time == 1:
        timed = [each for each in uses if _in_time(uses[each][0]) or "time" in uses[each][0].heading.terms]
        found = [each for each in timed if not each or not key or len(each | key) == 1 or "machine" in each | key]
    return uses[found[0]] if len(found) == 1 else []


def _unit_of(fact: Fact, parameter: Parameter) -> Unit:
    """From the nearest titles and then the label. What a resource is counted in does not matter, unless it is time."""
    unit = Unit()
    for title in reversed(fact.heading.titles[:NEAREST_TITLES]):
        if terms_in(title) & {*SAYS_LIMIT, "time", *CLOCKS, "min_or_minute"}:
            unit |= unit_in_title(title)
    unit |= unit_of(fact.heading.text)
    if parameter is CAPACITY:
        times = unit.kinds & CLOCKS or unit.kinds & {"day", "shift"}
        return Unit(times, unit.per - {"unit", "each"}, unit.scale)
    if unit.per & CLOCKS:
        return Unit(frozenset({"unit"}), unit.per & CLOCKS)
    return Unit(unit.kinds & {*CLOCKS, "day"}, unit.per & {"unit"}, unit.scale, unit.per_scale)


def _as(parameter: Parameter, facts: list[Fact], resource: Item) -> dict[Fact, Fact]:
    found: dict[Fact, Fact] = {}
    for own in by_heading(facts).values():
        for fact, changed in meant_as(own, Meaning.of(parameter, _unit_of(own[0], parameter))).items():
            found[fact] = replace(changed, resource=resource, item=fact.item if parameter is USAGE else None)
    return found


def _name_of(limit: Fact) -> str:
    """ "Oven hours available" is the Oven."""
    words = BRACKETS.sub("", _resource_of(limit).text).split()
    own = [at for at, word in enumerate(words) if terms_in(word) - SAYS_NOTHING]
    return " ".join(words[own[0] : own[-1] + 1] if own and not limit.resource else words).strip(",:")


def _paired(hours: list[Fact], used: list[Fact], candidates: list[Fact], notes: Notes) -> dict[Fact, Fact]:
    first = hours[0]
    resource = Item.named(_name_of(first))
    in_its_table = [fact for fact in candidates if fact.resource and fact.table is first.table]
    beside = [fact for fact in in_its_table if fact.heading is not first.heading]
    others = [fact for fact in beside if fact.number and not fact.is_calculated and not _says_limit(fact)]
    if not first.is_calculated and (others or "resource" in parts_of(first.heading.text).tail):
        also = f", with {quoted(others[0].heading.text)} beside it" if others else ""
        notes.questions[f"Hours of {resource.text}"] = (
            f"They are taken as {quoted(first.heading.text)} ({first.cell}){also}. If that is not all its hours in a "
            "period, correct the capacity sheet. Then clear this cell."
        )
    return _as(CAPACITY, hours, resource) | _as(USAGE, used, resource)


def _unpaired(hours: list[Fact], notes: Notes) -> dict[Fact, Fact]:
    first = hours[0]
    is_own_limit = first.name and not (first.name == "production_max" and _in_time(first))
    is_a_check = first.heading.among_results or bool(COMPARISON.search(first.heading.text))
    if is_own_limit or not _says_limit(first) or (first.is_calculated and is_a_check):
        return {}
    reason = f"{quoted(_resource_of(first).text)} looks like a limit, but what each product uses of it is not found."
    notes.pass_over(hours, reason)
    if any(fact.is_given for fact in hours) and not summary_word(_resource_of(first).text):
        advice = "Give each product's use of it under the same name, and adopt again. Or clear this cell to do without."
        notes.questions[f"Use of {_name_of(first)}"] = f"{first.cell}: {reason} {advice}"
    return meant_as(hours, None)


def _times_with_no_limit(facts: list[Fact], notes: Notes) -> dict[Fact, Fact]:
    """With neither a workforce nor hours available, a time per unit limits nothing."""
    idle = [fact for fact in facts if fact.name == "labor_time" or (not fact.name and _in_time(fact))]
    for heading, own in by_heading(idle).items():
        notes.pass_over(own, f"{quoted(heading.text)} is not used, as no hours available are found for it.", warn=True)
    return meant_as(idle, None)
