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
    excused = {"overhead"} if signs & {"per_unit", "per_person"} else set()
    names = [rule.name for rule in _rules("likely") if rule.holds(signs - excused)]
    excused = {"other"} if "material" in signs else set()  # "Steel and other materials"
    names += [rule.name for rule in _rules("possible") if bold and rule.holds(signs - excused)]
    return replace(meaning, name=names[0]) if names else None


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
