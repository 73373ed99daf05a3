"""A guess at a label that fits no pattern, by the rules of meanings.toml."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from mdr_xl.reading.meanings.meaning import MONEY, Meaning, Strength
from mdr_xl.reading.meanings.units import Parts, Unit, parts_of
from mdr_xl.words.vocabulary import data

PLACES = {"per product": "per_product", "per period": "by_period", "single": "single"}
IN_MINUTES = re.compile(r"(?i)\(min\.?\)|min\.? ?(/|per|pro|je|par|por)")


@dataclass(frozen=True)
class GuessRule:
    name: str
    one_of_each: tuple[frozenset[str], ...]
    none_of: frozenset[str]

    def holds(self, signs: set[str]) -> bool:
        return all(signs & group for group in self.one_of_each) and not signs & self.none_of


@cache
def _rules(section: str) -> list[GuessRule]:
    file, found = data("meanings")["guesses"], []
    for name, text in file[section]:
        wanted, _, unwanted = text.partition(", -")
        groups = tuple(frozenset(group.split()) for group in wanted.split(", "))
        found.append(GuessRule(name, groups, frozenset(f"{unwanted} {file['never']}".split())))
    return found


@lru_cache(2**14)
def guess(label: str, place: str, unit: Unit, bold: bool) -> Meaning | None:
    is_about_time = bool(parts_of(label).terms & {"time", "labor"})
    parts = parts_of(label, min_is_minute=is_about_time and bool(IN_MINUTES.search(label)))
    terms = frozenset(parts.terms | parts.tail)
    meaning = Meaning(label, "", Strength.GUESS, parts.unit | unit, terms, "guess", year=parts.year, place=place)
    signs = _signs(meaning, parts)
    is_for_each = bool(signs & {"per_unit", "per_person"})  # "Storage and insurance per unit" is no overhead
    name = _first_rule("likely", signs - {"overhead"} if is_for_each else signs)
    if bold and not name:  # "Steel and other materials" is the cost of materials
        name = _first_rule("possible", signs - {"other"} if "material" in signs else signs)
    return replace(meaning, name=name) if name else None


def _first_rule(section: str, signs: set[str]) -> str:
    return next((rule.name for rule in _rules(section) if rule.holds(signs)), "")


def _signs(meaning: Meaning, parts: Parts) -> set[str]:
    """A label's terms, with its unit's traits and its place spelt as terms."""
    kinds = meaning.settled_unit.kinds
    holds = {
        "money": bool(meaning.terms & MONEY) or "money" in kinds,
        "people": "workforce" in parts.terms or "person" in kinds,
        "units": "unit" in kinds,
        "day": "day" in kinds,
        "dated": parts.dated,
    }
    traits = {trait.replace(" ", "_") for trait in meaning.traits}
    return {*meaning.terms, *traits, PLACES.get(meaning.place, ""), *(sign for sign, true in holds.items() if true)}
