"""Which facts are inputs, and not a plan's results, last year's figures or a poor second to others."""

from collections.abc import Callable

from mdr_xl.reading.adopt.facts import Fact, Notes
from mdr_xl.reading.meanings.meaning import Strength

ALWAYS_INPUTS = ("demand", "working_days")  # even among a plan's decisions


def inputs_among(facts: list[Fact], notes: Notes) -> list[Fact]:
    named = [fact for fact in facts if fact.name]
    notes.pass_over(filter(_is_result, named), "This is worked out from other cells, so it is no input.")
    groups: dict[tuple[str, str], list[Fact]] = {}
    for fact in (each for each in named if not _is_result(each)):
        part = fact.sure_meaning.cost_part if fact.name == "unit_cost" else ""
        groups.setdefault((fact.name, part), []).append(fact)
    groups = {key: own for key, own in groups.items() if any(fact.is_given for fact in own)}
    has_cost = any(name == "unit_cost" for name, _ in groups)
    found = []
    for (name, _), own in groups.items():
        if name == "price" and has_cost and all(_strength(fact) == Strength.FALLBACK for fact in own):
            notes.pass_over(own, "A margin is no price, and there is a cost too.", warn=True)
        else:
            found += _best(name, own, notes)
    return _whole_or_parts(found, notes)


def _best(name: str, facts: list[Fact], notes: Notes) -> list[Fact]:
    """Each test drops the facts that fail it, as long as some pass."""

    def narrow(passes: Callable[[Fact], bool], reason: str, warn: bool = False) -> None:
        if any(fact.is_given and passes(fact) for fact in facts):
            notes.pass_over([fact for fact in facts if not passes(fact)], reason, warn)
            facts[:] = filter(passes, facts)

    narrow(lambda fact: _strength(fact) > Strength.FALLBACK, f"{name} is taken from a clearer label.")
    narrow(lambda fact: not may_be_result(fact), f"This may be a result, and {name} is given elsewhere.")
    if name == "demand":
        narrow(lambda fact: fact.period is not None, "The demand is taken from the table by period.")
    sure = {fact.item and fact.item.text for fact in facts if fact.sure_meaning.is_sure and fact.is_given}
    narrow(
        lambda fact: fact.sure_meaning.is_sure or (fact.item is not None and fact.item.text not in sure),
        f"This might be {name} too, but that is taken from a clearer label.",
        warn=True,
    )
    latest = max(fact.sure_meaning.year for fact in facts)
    narrow(lambda fact: fact.sure_meaning.year in (0, latest), f"This is for an earlier year than {latest}.", warn=True)
    return facts


def _strength(fact: Fact) -> Strength:
    return fact.sure_meaning.strength


def _may_be_total(fact: Fact) -> bool:
    """Whether a cost could be a plan's total: nothing says that it is for each unit, person or hour."""
    says_per = fact.sure_meaning.settled_unit.per & {"unit", "person", "hour"} or fact.name in ("price", "hourly_wage")
    return fact.parameter.unit.startswith("money") and not says_per and (fact.period is not None or fact.item is None)


def _is_result(fact: Fact) -> bool:
    if not fact.is_calculated:
        return False
    is_mere_stock = fact.name.startswith("opening") and "opening" not in fact.heading.terms
    is_state = fact.name.startswith("closing") or is_mere_stock
    among_decisions = fact.period is not None and fact.heading.among_results and fact.name not in ALWAYS_INPUTS
    return _may_be_total(fact) or is_state or among_decisions or fact.name == "production_max"


def may_be_result(fact: Fact) -> bool:
    """A formula that is for no product and no period, or a typed cost by period beside a plan's decisions."""
    if fact.is_calculated:
        return fact.table is None or (fact.name == "demand" and fact.item is None)
    return fact.period is not None and fact.heading.among_results and _may_be_total(fact)


def _whole_or_parts(facts: list[Fact], notes: Notes) -> list[Fact]:
    """A unit cost that a formula adds up says the same as its parts. A guess at one gives way to them."""
    costs = [fact for fact in facts if fact.name == "unit_cost"]
    parts = {fact for fact in costs if fact.sure_meaning.cost_part}
    wholes = {fact for fact in costs if fact not in parts}
    if not parts or not any(fact.is_calculated for fact in wholes):
        return facts
    labor = {fact for fact in parts if "labor" in fact.sure_meaning.terms}
    if labor and any(fact.name.endswith("wage") for fact in facts):
        dropped, reason = wholes | labor, "This has labor in it, which is paid through the wage."
    else:
        dropped, reason = parts, "This is part of a unit cost that is used whole."
    notes.pass_over(dropped, reason)
    return [fact for fact in facts if fact not in dropped]
