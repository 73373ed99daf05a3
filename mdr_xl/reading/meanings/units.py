"""A label taken apart into what it speaks of and its unit: "Lagerkosten je 100 Stück und Jahr", "Demand ('000)"."""

import re
from collections.abc import Iterable, Set
from dataclasses import dataclass, field, replace
from functools import lru_cache

from mdr_xl.words.months import month_numbers
from mdr_xl.words.vocabulary import NUMBER, UNKNOWN, Word, fillers, vocabulary, words_in

SECONDS = {"second": 1.0, "minute": 60.0, "hour": 3600.0}
CLOCKS = frozenset(SECONDS)
SPANS = frozenset({"shift", "day", "week", "month", "quarter", "year", "period"})
CURRENCIES = ("dollar", "euro", "sterling", "yen", "rupee")
MULTIPLES = {"cent": 0.01, "dozen": 12.0, "hundred": 1e2, "thousand": 1e3, "lakh": 1e5, "million": 1e6, "crore": 1e7}
MULTIPLES |= {"billion": 1e9}
WEIGHTS = {"gram": 0.001, "kg": 1.0, "tonne": 1000.0, "lb": 0.45359237}
VOLUMES = {"ml": 0.001, "litre": 1.0, "hl": 100.0}
MEASURES = (*WEIGHTS, *VOLUMES, "gallon", "pack")
NOUNS = ("unit", "each", "person", *SECONDS, *sorted(SPANS), *MEASURES)
NEVER_DIVIDE = ("money", "percent", "share", "factor", *CURRENCIES)
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
DATES = re.compile(
    r"(?i)(?<![\d$€£])\d\d?[/.]\d\d?(?:[/.](?:\d{4}|\d\d)?)?(?![\d%])|(?<=\w )(?:kw|cw|wk|week|month|period) ?\d\d?\b"
)
LONGEST_LABEL = 300  # characters
CLOCK_FORMAT = re.compile(r"(?i)\[?hh?\]?:mm")
NUMBERING = re.compile(r"^(\d\d?|[A-Z]|[IVX]+)[.)] +(?=[^\W\d])")  # as in "2. Costs"
BREAKS = re.compile(r"[,;:] | [-–] |\n(?=[^a-z])")


@dataclass(frozen=True)
class Unit:
    """So many `kinds` for each of `per`. A figure in it, times `scale` over `per_scale`, is in single units."""

    kinds: frozenset[str] = frozenset()
    per: frozenset[str] = frozenset()
    scale: float = 1.0
    per_scale: float = 1.0
    measure: str = ""  # of the product, such as kg
    currency: str = ""
    unclear: str = ""  # a word that may or may not change the number
    scales_units: bool = False  # the multiple stands by the units: "Price (1000 pcs)", but not "Unit price ('000)"

    def __bool__(self) -> bool:
        return self != Unit()

    @property
    def has_multiple(self) -> bool:
        return self.scale != 1 or self.per_scale != 1

    def __or__(self, nearer: "Unit") -> "Unit":
        """What two places say together. "'000" in both a header and a cell is said twice, not meant twice."""
        clocks = nearer.kinds & CLOCKS
        spans = nearer.per & SPANS - {"period"}
        return Unit(
            (self.kinds - CLOCKS if clocks else self.kinds) | nearer.kinds,
            (self.per - SPANS if spans else self.per) | nearer.per,
            self.scale if nearer.scale == 1 else nearer.scale,
            self.per_scale if nearer.per_scale == 1 else nearer.per_scale,
            nearer.measure or self.measure,
            nearer.currency or self.currency,
            nearer.unclear or self.unclear,
            nearer.scales_units or self.scales_units,
        )

    def dividing_by(self, nouns: Set[str]) -> "Unit":
        """With any of these nouns moved from what is counted to what it is per."""
        moved = frozenset(self.kinds & nouns)
        return replace(self, kinds=self.kinds - moved, per=self.per | moved)

    def __str__(self) -> str:
        """In words that read back as the same unit."""
        names = {"unit": self.measure or "unit", "money": self.currency or "money"}
        multiple = [word for word, size in MULTIPLES.items() if size == self.scale]
        words = [*multiple, *(names.get(kind, kind) for kind in sorted(self.kinds))]
        for noun in sorted(self.per, key=NOUNS.index):
            count = [f"{self.per_scale:g}"] if noun == "unit" and self.per_scale != 1 else []
            words += ["per", *count, names.get(noun, noun)] if noun != "each" else []
        return ", ".join(filter(None, [" ".join(words), self.unclear]))


@dataclass
class Parts:
    """What a text holds besides its unit. `tail` has the terms after a "per", as "hire" in "cost per hire"."""

    unit: Unit = Unit()
    terms: set[str] = field(default_factory=set)
    tail: set[str] = field(default_factory=set)
    unknown: list[str] = field(default_factory=list)
    year: int = 0
    dated: bool = False  # it names a day or a period, as in "Stock at 1 Jan"


@lru_cache(2**15)
def parts_of(text: str, min_is_minute: bool = True) -> Parts:
    """Brackets and clauses each start afresh, so that "per unit (minutes)" is not per minute."""
    text = re.sub(r"(?<=\d)[,.' ](?=000)|(?<=000)['’]?s\b", "", text[:LONGEST_LABEL])
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    text = CLOCK_FORMAT.sub("hours", NUMBERING.sub("", text))
    text, dates = DATES.subn(" ", text)
    parts = Parts(dated=bool(dates))
    for clause in BREAKS.split(", ".join([BRACKETS.sub(" ", text), *BRACKETS.findall(text)])):
        if clause.strip() == "K":  # a thousand, or a textbook's symbol
            parts.unit = replace(parts.unit, unclear="K")
        else:
            Clause(parts, min_is_minute).read(words_in(clause))
    if parts.terms and (months := [word for word in parts.unknown if month_numbers(frozenset([word]), False)]):
        parts.unknown = [word for word in parts.unknown if word not in months and not word.isdecimal()]
        parts.dated = True
    if parts.year:  # "Demand, year 2027" is not per year
        parts.unit = replace(parts.unit, kinds=parts.unit.kinds - {"year"})
    return parts


def unit_in_title(title: str) -> Unit:
    """A title says much that is no unit: "Annual plan by month". Only a multiple, minutes or a plain "per" counts."""
    parts = parts_of(title)
    unit = parts.unit
    if parts.unknown and not any(map(is_unit, BRACKETS.findall(title))):
        return Unit(unit.kinds & {"minute", "second"}, scale=unit.scale)
    says_per = any(word.term == "per" for word in words_in(title))
    return replace(unit, kinds=unit.kinds - SPANS, per=unit.per if says_per else frozenset())


def unit_of(text: object) -> Unit:
    return parts_of(text).unit if isinstance(text, str) else Unit()


def is_unit(text: object) -> bool:
    """Whether a cell says a unit and little else, as "$/unit/month" and "% of unit cost" do."""
    if not isinstance(text, str) or not (parts := parts_of(text)).unit or parts.unknown or parts.year:
        return False
    first = next(word.term for word in words_in(BRACKETS.sub(r" \1 ", text)) if word.term != "filler")
    return first not in parts.terms or first in ("labor", "work")


def qualified(label: str, units: Iterable[str]) -> str:
    """A label with any "max" or "or more" that stands with its unit, as in "Yard space" and "pallets, max"."""
    words = [word for text in units for word in words_in(text) if word.term in ("min", "max")]
    return " ".join([label, *(f"({word.term}imum)" for word in words[:1])])


def without_asides(text: str) -> str:
    """The text without what is in brackets and is no unit."""
    return BRACKETS.sub(lambda match: match[0] if is_unit(match[1]) else "", text)


def unit_before_remark(text: str) -> str:
    """The unit that a cell starts with, if any: "per year (with insurance)", "per year, says finance"."""
    first, _, remark = text.partition(", ")
    choices = (text, without_asides(text), "" if unit_of(remark) else first)
    return next(filter(is_unit, choices), "")


def without_unit(label: object) -> tuple[str, str]:
    """The name and the unit of a label such as "Lathe (min/unit)". Both are empty where it has no unit."""
    units = [match for match in BRACKETS.finditer(label) if is_unit(match[1])] if isinstance(label, str) else []
    return (str(label).replace(units[-1][0], " ").strip(), units[-1][1]) if units else ("", "")


class Clause:
    """Reads one clause's words, left to right, into `parts`."""

    def __init__(self, parts: Parts, min_is_minute: bool) -> None:
        self.parts, self.min_is_minute = parts, min_is_minute
        self.dividing = False  # just after a "per", or in a run such as "per worker-month"
        self.wants_noun = False  # an unknown word here is the product's own name, as in "per pair of shoes"
        self.skipping = False  # just after a "by"
        self.last_term = ""  # not counting fillers

    def read(self, words: tuple[Word, ...]) -> None:
        for place, word in enumerate(words):
            term = self._term(word, words[place + 1 :])
            if self.skipping:
                self.skipping = False
            elif term in ("by", "per", "filler"):
                self._link(term, word)
            elif term == NUMBER:
                self._number(word.text)
            elif term == UNKNOWN:
                self._unknown(word.text)
            elif not self._unit_word(term, word):
                (self.parts.tail if self.dividing else self.parts.terms).add(term)
                self.wants_noun = False
            self.last_term = self.last_term if term == "filler" else term
        if self.parts.unit.per_scale != 1:
            self._add(per="unit")

    def _term(self, word: Word, later: tuple[Word, ...]) -> str:
        """Some words depend on the next."""
        following = later[0].term if later else ""
        if word.term == "min_or_minute":
            return "minute" if self.min_is_minute or self.dividing else "min"
        if word.term == "time" and self.dividing:  # "per man-hour"
            return "hour"
        if word.term == "each" and not following:
            return "per_each" if word.text == "each" else UNKNOWN
        if word.term == "each":
            return "per" if following in NOUNS else "filler"
        if word.text in fillers("for") and _starts_with_quantity(later):
            return "per"
        if word.term == "per" == self.last_term and word.text.isalpha():
            return UNKNOWN  # French for "per" is Spanish for "pair"
        if word.term in SPANS and self.last_term in ("opening", "closing"):
            return "filler"  # the start of the year is no unit
        if word.text == "k" and (following == NUMBER or self.last_term == UNKNOWN):  # "K-700" and "Special K" are names
            return UNKNOWN if following == NUMBER else "unclear_multiple"
        if word.term == "factor" and following in (NUMBER, "thousand"):
            return "filler"
        return word.term

    def _link(self, term: str, word: Word) -> None:
        if term == "filler":
            self.wants_noun = self.wants_noun or self.dividing
            self.dividing = self.dividing and word.text in fillers("and")
        else:
            self.skipping = term == "by"
            self.dividing = self.wants_noun = term == "per"

    def _unknown(self, text: str) -> None:
        if not self.wants_noun:
            self.parts.unknown.append(text)
        elif self.dividing:
            self._add(per="unit")
        self.wants_noun = False

    def _number(self, digits: str) -> None:
        round_number = re.fullmatch("1?(0+)", digits)
        if round_number and (self.dividing or len(round_number[1]) in (3, 6)):
            self._multiple(10.0 ** len(round_number[1]))
        elif self.dividing and digits != "1":
            self.parts.unit = replace(self.parts.unit, unclear=f"per {digits}")
        elif re.fullmatch(r"(19|20)\d\d", digits):
            self.parts.year = int(digits)
        elif not self.dividing:
            self.parts.unknown.append(digits)

    def _multiple(self, size: float) -> None:
        unit = self.parts.unit
        self.parts.unit = replace(unit, per_scale=size) if self.dividing else replace(unit, scale=size)

    def _unit_word(self, term: str, word: Word) -> bool:
        """Add a word to the unit, if it is one of a unit."""
        if term in MULTIPLES:
            self._multiple(MULTIPLES[term])
        elif term == "unclear_multiple":
            self.parts.unit = replace(self.parts.unit, unclear="K" if word.text == "k" else word.text)
        elif term.startswith("per_"):
            self._add(per=term.removeprefix("per_"))
        elif term in NEVER_DIVIDE:
            self._add(kind="money" if term in CURRENCIES else term)
            self.parts.unit |= Unit(currency=term if term in CURRENCIES else "")
        elif term in NOUNS:
            noun = "unit" if term in MEASURES else term
            self._add(**{"per" if self.dividing else "kind": noun})
            if noun == "unit" and not self.dividing and self.last_term in (NUMBER, *MULTIPLES):
                self.parts.unit |= Unit(scales_units=self.parts.unit.scale > 1)
            measure = vocabulary().singular(word.text) if term == "pack" else term
            self.parts.unit |= Unit(measure=measure if term in MEASURES else "")
            self.wants_noun = False
        else:
            return False
        return True

    def _add(self, kind: str = "", per: str = "") -> None:
        unit = self.parts.unit
        self.parts.unit = replace(unit, kinds=unit.kinds | {kind} - {""}, per=unit.per | {per} - {""})


def _starts_with_quantity(words: tuple[Word, ...]) -> bool:
    """ "100 units" is one, and "2027" and "12 months" are not."""
    return len(words) > 1 and words[0].term in (NUMBER, *MULTIPLES) and words[1].term in ("unit", *MEASURES)
