"""Text as a row of terms, whatever its language: "Lagerkosten je Stück" is inventory, cost, per, unit."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from typing import Any, Literal

LANGUAGES = ("en", "de", "es", "fr", "pt")
UNKNOWN, NUMBER = "unknown", "number"
LONGEST_TEXT, SHORTEST_STEM = 200, 3
ENDINGS = ("s", "e", "n", "x", "es", "en", "er")  # plurals and agreement
LINKS = ("", "s", "n", "en", "es")  # between the parts of a compound
SIGNS = "/%#×°$€£¥₹₩₽₺₪₫฿₦₱"
TOKEN = re.compile(rf"\d+|[{SIGNS}]|[^\s\d{SIGNS}!-/:-@\[-`{{-~‘’“”«»–—·•]+")
UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
Phrase = tuple[str, ...]


@dataclass(frozen=True)
class Word:
    term: str
    text: str


@cache
def data(name: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath(f"{name}.toml").read_text("utf-8"))


def folded(text: str) -> str:
    """Text without case or accents."""
    if text.isascii():
        return text.lower()
    return re.sub("[\u0300-\u036f\u200b-\u200f\ufeff\xad]", "", unicodedata.normalize("NFKD", text.casefold()))


def tokens(text: str) -> Phrase:
    return tuple(TOKEN.findall(folded(text[:LONGEST_TEXT])))


@cache
def _files() -> list[dict[str, Any]]:
    return [data(name) for name in (*LANGUAGES, "common")]


@cache
def entries(section: str) -> list[tuple[Phrase, Phrase]]:
    """Every phrase of one section of the language files, with its terms."""
    found = []
    for file in _files():
        for terms, phrases in file.get(section, {}).items():
            for phrase in phrases.lower().split(","):
                for spelling in {phrase, phrase.translate(UMLAUTS)}:
                    found.append((tokens(spelling), tuple(terms.split())))
    return found


@cache
def fillers(kind: Literal["and", "for", "net", "gross"]) -> frozenset[str]:
    """Words that mostly say nothing, but do in "per unit and month", "for 100 units", or "net" beside "gross"."""
    return frozenset(folded(word.strip()) for name in LANGUAGES for word in data(name)["fillers"][kind].split(","))


class Vocabulary:
    def __init__(self, section: str) -> None:
        listed = entries(section)
        self.known = {token for phrase, _ in listed for token in phrase}
        self.phrases = dict(listed)
        self.longest = max(map(len, self.phrases))

    def words(self, text: str) -> tuple[Word, ...]:
        """The longest phrase at each place wins. A token in no phrase may still be a plural, or a compound."""
        remaining = tokens(text)
        found: list[Word] = []
        while remaining:
            length, terms = self._phrase_at_start(remaining)
            found += [Word(term, " ".join(remaining[:length])) for term in terms]
            remaining = remaining[length:]
        return tuple(found)

    def _phrase_at_start(self, remaining: Phrase) -> tuple[int, Phrase]:
        for length in range(min(self.longest, len(remaining)), 0, -1):
            typed = remaining[:length]
            for phrase in (typed, tuple(map(self._stem, typed))):
                if phrase in self.phrases:
                    return length, self.phrases[phrase]
        token = remaining[0]
        return 1, (NUMBER,) if token.isdecimal() else self._compound(token) or (UNKNOWN,)

    def singular(self, token: str) -> str:
        return token if (token,) in self.phrases else self._stem(token)

    def _stem(self, token: str) -> str:
        for ending in ENDINGS:
            stem = token.removesuffix(ending)
            if stem != token and len(stem) >= SHORTEST_STEM and stem in self.known:
                return stem
        return token

    def _compound(self, token: str, most_parts: int = 4) -> Phrase:
        """The terms of a word that is wholly made of known words; else none."""
        for whole in (token, self._stem(token)):
            if (whole,) in self.phrases:
                return self.phrases[(whole,)]
        if most_parts == 1:
            return ()
        for cut in range(len(token) - SHORTEST_STEM, SHORTEST_STEM - 1, -1):
            first, rest = self.phrases.get((token[:cut],)), token[cut:]
            for link in LINKS if first else ():
                if not rest.startswith(link) or len(rest) - len(link) < SHORTEST_STEM:
                    continue
                if first and (others := self._compound(rest[len(link) :], most_parts - 1)):
                    return first + others
        return ()


@cache
def vocabulary(section: Literal["words", "calendar"] = "words") -> Vocabulary:
    return Vocabulary(section)


@lru_cache(2**14)
def words_in(text: str) -> tuple[Word, ...]:
    return vocabulary().words(text)


def terms_in(value: object) -> frozenset[str]:
    """The terms of a cell's text, without fillers such as "of" and "the"."""
    return frozenset(word.term for word in words_in(value)) - {"filler"} if isinstance(value, str) else frozenset()
