"""Which parameter a label means. Its terms are matched as a set, so that wordings never seen before work too."""

import difflib
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from mdr_xl.errors import did_you_mean
from mdr_xl.model.parameters import PARAMETERS, Parameter, find_parameter
from mdr_xl.reading.meanings.guesses import guess
from mdr_xl.reading.meanings.meaning import LOST_SALES, Choices, Meaning, Strength
from mdr_xl.reading.meanings.units import BRACKETS, CLOCKS, Parts, Unit, parts_of, unit_of, without_asides
from mdr_xl.words.vocabulary import NUMBER, UNKNOWN, data, terms_in, vocabulary, words_in

SAYS_NOTHING = {"product", "code"}
MAY_FOLLOW_PER = {"production", "sales", "inventory", "holding", "workforce", "regular", "labor", "work", "lot"}
QUALIFIERS = {"min", "max", "opening", "closing"}
LONGEST_CODE = 3  # characters: C12 is more likely a product than a coefficient
CLOSE_WORD, CLOSE_NAME = 0.75, 0.85  # how alike two spellings must be


@dataclass(frozen=True)
class Pattern:
    """One entry of meanings.toml."""

    section: str
    needed: frozenset[str]
    allowed: frozenset[str]
    name: str = ""
    choices: Choices = ()

    @classmethod
    def of(cls, section: str, text: str, name: str = "", choices: Choices = ()) -> "Pattern":
        needed, _, optional = text.removesuffix("]").partition("[")
        return cls(section, frozenset(needed.split()), frozenset(f"{needed} {optional}".split()), name, choices)


@cache
def _patterns() -> list[Pattern]:
    """In the order in which they are tried."""
    file = data("meanings")

    def named(section: str) -> list[Pattern]:
        return [Pattern.of(section, text, name) for name, texts in file[section].items() for text in texts]

    def choices(entry: dict[str, str]) -> Choices:
        return tuple((name, frozenset(traits.split(", ")) - {""}) for name, traits in entry.items())

    by_unit = [Pattern.of("by_unit", text, choices=choices(entry)) for text, entry in file["by_unit"].items()]
    no_input = [Pattern.of("no_input", text) for text in file["no_input"]["patterns"]]
    return [*named("usual"), *named("shared"), *named("state"), *by_unit, *named("fallback"), *no_input]


def _sets_of_terms(parts: Parts) -> list[frozenset[str]]:
    """The fullest reading first. Nouns of the unit may be the subject too: "Opening workers", "Labor hours"."""
    kinds = parts.unit.kinds
    nouns = {"time"} if kinds & CLOCKS else set(kinds & {"day"})
    nouns |= kinds & {"factor"}
    nouns |= {"workforce"} if "person" in kinds else set()
    tails = [parts.tail, set()] if parts.tail - SAYS_NOTHING <= MAY_FOLLOW_PER else [parts.tail]
    return [frozenset(parts.terms | extra | tail) - SAYS_NOTHING for extra in (nouns, set()) for tail in tails]


def _matched(label: str, parts: Parts) -> Meaning | None:
    for terms in _sets_of_terms(parts):
        too_little = len(terms) < 2 if parts.unknown else not terms and not parts.unit.per
        fitting = [each for each in _patterns() if each.needed <= terms <= each.allowed]
        if fitting and not too_little:
            first, strength = fitting[0], _strength(fitting[0], parts, terms)
            choices = tuple(choice for each in fitting for choice in each.choices) if first.choices else ()
            return Meaning(label, first.name, strength, parts.unit, terms, first.section, choices, parts.year)
    return None


def _strength(pattern: Pattern, parts: Parts, terms: frozenset[str]) -> Strength:
    if pattern.section == "fallback":
        return Strength.FALLBACK
    is_of_one_date = parts.dated and "opening" not in terms
    return Strength.GUESS if parts.unknown or is_of_one_date else Strength.USUAL


def _own_name(label: str, parameter: Parameter) -> Meaning:
    """The unit is in brackets or signs, since a name such as units_per_day has unit words of its own."""
    signs = [character for character in BRACKETS.sub("", label) if character in "%$€£"]
    unit = unit_of(" ".join(f"({text})" for text in [*BRACKETS.findall(label), *signs]))
    return Meaning(label, parameter.name, Strength.OWN_NAME, unit)


@lru_cache(2**14)
def _by_name_or_pattern(label: str) -> Meaning | None:
    own = find_parameter(label)
    is_qualified = any(parts_of(text, min_is_minute=False).terms & QUALIFIERS for text in BRACKETS.findall(label))
    if own and not is_qualified:
        return _own_name(label, own)
    found = _matched(label, parts_of(label, min_is_minute=False))
    if own:  # "Closing inventory (min)" is another parameter, but "Labor time (min)" is in minutes
        return replace(found, strength=Strength.OWN_NAME) if found else _own_name(label, own)
    is_only_min = terms_in(label) == {"min_or_minute"}  # as often beside "Max" as it is minutes
    return found or (None if is_only_min else _matched(label, parts_of(label)))


def meaning_of(label: object, place: str = "", unit: Unit = Unit(), bold: bool = False) -> Meaning | None:
    """`place` is where the label stands, such as "per product", and `unit` is any that other cells give.

    A `bold` guess is for a workbook with no names, where the planner is shown each one before anything is solved.
    """
    if not isinstance(label, str):
        return None
    found = _by_name_or_pattern(label)
    if found is None:
        return guess(label, place, unit, bold)
    found = replace(found, place=place).with_unit(unit)
    is_settled = found.section == "no_input" or (found.is_sure and bool(found.clear_name))
    if is_settled or LOST_SALES in dict(found.choices):
        return found
    return guess(label, place, unit, bold) or found


def parameter_among_labels(label: object, kind: str) -> Meaning | None:
    """The parameter that stands among a grid's products or periods, as "Price" may beside the months."""
    if not isinstance(label, str) or len(label) <= LONGEST_CODE:
        return None
    meaning = meaning_of(label, "per product" if kind == "period" else "per period")
    return meaning if meaning and meaning.is_sure and meaning.clear_name else None


def subject_of(title: object) -> Meaning | None:
    """What a title is about, whatever else it says: "Table 2: demand forecast for garden tools"."""
    if not isinstance(title, str):
        return None
    found = _subject(title) or _subject(without_asides(title))
    return replace(found, name=found.name or found.clear_name) if found else None


def _subject(title: str) -> Meaning | None:
    parts = parts_of(title, min_is_minute=False)
    terms = parts.terms - {"value", "parameter", "family", "resource"}
    return _matched(title, replace(parts, unknown=[], dated=False, terms=terms))


def suggestion(label: object) -> str:
    """A sentence that offers what a misspelt label may be. Words are mended and never swapped, so their sense stays."""
    if not isinstance(label, str):
        return ""
    words = words_in(label)
    mended = " ".join(_respelt(word.text) if word.term == UNKNOWN else word.text for word in words)
    if (meaning := meaning_of(mended)) and meaning.is_sure and meaning.clear_name:
        return f' Did you mean "{meaning.clear_name}"?'
    is_misspelt = any(word.term in (UNKNOWN, NUMBER) for word in words)
    return did_you_mean(label, PARAMETERS, CLOSE_NAME) if is_misspelt else ""


def _respelt(word: str) -> str:
    """Never as a filler, which would drop what the word says."""
    close = difflib.get_close_matches(word, vocabulary().known, 1, CLOSE_WORD)
    return close[0] if close and terms_in(close[0]) else word
