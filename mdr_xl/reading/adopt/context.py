"""What the facts mean together, which none says alone. Each of these is a guess, and the planner is told of it."""

from dataclasses import replace

from mdr_xl.errors import Fault
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import Level
from mdr_xl.reading.adopt.axes import ProductList
from mdr_xl.reading.adopt.facts import WORK, Fact, Item, Notes, by_heading, meant_as
from mdr_xl.reading.adopt.lines import OTHER_SUBJECTS
from mdr_xl.reading.adopt.machines import with_resources
from mdr_xl.reading.adopt.naming import is_planning_term
from mdr_xl.reading.adopt.page import Page
from mdr_xl.reading.meanings.labels import label_key
from mdr_xl.reading.meanings.meaning import MONEY, Meaning, Strength
from mdr_xl.reading.meanings.units import CLOCKS, Unit, parts_of
from mdr_xl.words.vocabulary import terms_in

NO_UNIT_COST = {"overhead", "past", "total", "time", "revenue", "margin", "stockout", "lost"}


def with_context(facts: list[Fact], pages: list[Page], notes: Notes) -> list[Fact]:
    facts = _with_sheet_for_each_product(facts, pages, notes)
    facts = with_resources(facts, max(len(ProductList(facts).links), 1), notes)
    for step in (_untitled_demand, _bare_limits, _unnamed_cost, _unnamed_output):
        changed = step(facts)
        facts = [changed.get(fact, fact) for fact in facts]
    return facts


def _guessed(facts: list[Fact], name: str) -> dict[Fact, Fact]:
    found: dict[Fact, Fact] = {}
    for heading, own in by_heading(facts).items():
        unit = parts_of(heading.text, min_is_minute=False).unit if not own[0].period else Unit()
        found |= meant_as(own, Meaning(heading.text, name, Strength.GUESS, unit, section="guess"))
    return found


def _has(facts: list[Fact], name: str) -> bool:
    """Formulas by period do not count, as they are mostly a plan's results."""
    return any(fact.name == name and fact.is_given and not (fact.period and fact.is_calculated) for fact in facts)


def _unknown(facts: list[Fact]) -> list[Fact]:
    return [fact for fact in facts if not fact.name and not fact.resource and not fact.is_calculated]


def _with_sheet_for_each_product(facts: list[Fact], pages: list[Page], notes: Notes) -> list[Fact]:
    """Several sheets with a demand of their own, each named as a product is on another sheet or in its own title."""
    demands: dict[str, list[object]] = {}
    for fact in facts:
        if fact.name == "demand" and fact.period and not fact.item and not fact.is_calculated:
            demands.setdefault(fact.cell.sheet, []).append(fact.number)
    sheets = [sheet for sheet in demands if _is_named_for_a_product(sheet, pages)]
    if len(sheets) < 2 or len({tuple(demands[sheet]) for sheet in sheets}) < len(sheets):
        return facts
    notes.warnings.append(Fault(f"The sheets {listing(sheets, 8)} are each taken to be one product."))
    items = {sheet: Item.named(sheet) for sheet in sheets}

    def is_of_product(fact: Fact) -> bool:
        return fact.cell.sheet in items and not fact.item and (not fact.name or Level.PRODUCT in fact.parameter.level)

    return [replace(fact, item=items[fact.cell.sheet]) if is_of_product(fact) else fact for fact in facts]


def _is_named_for_a_product(sheet: str, pages: list[Page]) -> bool:
    if terms_in(sheet) & {"past", "version", "scenario", "model", "value", "parameter"} or is_planning_term(sheet):
        return False
    key = label_key(sheet)
    return any(isinstance(value, str) and label_key(value) == key for page in pages for value in page.values.values())


def _untitled_demand(facts: list[Fact]) -> dict[Fact, Fact]:
    """With no demand anywhere, the only table of products by period that is about nothing else."""
    if any(fact.name == "demand" and fact.period for fact in facts):
        return {}
    tables: dict[object, list[Fact]] = {}
    for fact in _unknown(facts):
        if fact.period and fact.item and not any(map(is_planning_term, [fact.item.text, fact.heading.text])):
            tables.setdefault(fact.table, []).append(fact)
    plain = [own for own in tables.values() if not terms_in(" ".join(own[0].heading.titles[:2])) & OTHER_SUBJECTS]
    return _guessed(plain[0], "demand") if len(plain) == 1 else {}


def _bare_limits(facts: list[Fact]) -> dict[Fact, Fact]:
    """In a product mix, an "at least" or "at most" for each product limits what is sold."""
    if any(fact.period for fact in facts) or not _has(facts, "price"):
        return {}
    found: dict[Fact, Fact] = {}
    for side in ("min", "max"):
        if not _has(facts, f"sales_{side}"):
            lines = [fact for fact in _unknown(facts) if fact.item and _sides(fact) == {side}]
            found |= _guessed(lines, f"sales_{side}")
    return found


def _sides(fact: Fact) -> set[str]:
    return parts_of(fact.heading.text, min_is_minute=False).terms & {"min", "max"}


def _unnamed_cost(facts: list[Fact]) -> dict[Fact, Fact]:
    """With no unit cost anywhere, the only unknown figure that is money per unit, such as "Steel and fittings"."""
    has_margin = any(fact.name == "price" and "margin" in fact.heading.terms for fact in facts)
    if _has(facts, "unit_cost") or has_margin:
        return {}
    per_unit = [fact for fact in _unknown(facts) if not fact.period and _is_per_unit(fact)]
    in_money = [fact for fact in per_unit if not fact.unit.kinds & {*CLOCKS, "percent", "share", "unit"}]
    return _if_only_one([fact for fact in in_money if not fact.heading.terms & NO_UNIT_COST], "unit_cost")


def _is_per_unit(fact: Fact) -> bool:
    is_money_for_a_product = fact.item is not None and "money" in fact.unit.kinds and not fact.unit.per
    return fact.unit.per in ({"unit"}, {"each"}) or is_money_for_a_product


def _unnamed_output(facts: list[Fact]) -> dict[Fact, Fact]:
    """With people and no work for them, the only unknown count per person, such as "Boats per worker"."""
    if not _has(facts, "opening_workforce") or any(_has(facts, name) for name in WORK):
        return {}
    per_person = [fact for fact in _unknown(facts) if "person" in fact.unit.per and not fact.unit.kinds]
    return _if_only_one([fact for fact in per_person if not fact.heading.terms & MONEY], "units_per_worker")


def _if_only_one(facts: list[Fact], name: str) -> dict[Fact, Fact]:
    return _guessed(facts, name) if len({fact.heading.text for fact in facts}) == 1 else {}
