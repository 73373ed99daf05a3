"""Month names. English needs no loading; the other languages come from CLDR, through Babel, when first asked for."""

from collections.abc import Iterable
from functools import cache

from mdr_xl.words.vocabulary import LANGUAGES, tokens

ENGLISH = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
)  # fmt: skip
SHORTEST = 3  # letters of a name that may stand for it
NOT_IN_CLDR = {"de": {"mrz": 3, "maerz": 3}}  # Excel's own German abbreviation, and the spelling with no umlaut
MonthNames = dict[str, int]


def _with_abbreviations(names: Iterable[tuple[str, int]]) -> MonthNames:
    """Each name, and each start of one that no other month shares."""
    whole, months_by_start = dict(names), dict[str, set[int]]()
    for name, month in whole.items():
        for length in range(SHORTEST, len(name)):
            months_by_start.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in months_by_start.items() if len(months) == 1} | whole


@cache
def names_in(locale: str) -> MonthNames:
    if locale == "en":
        return _with_abbreviations((name, month) for month, name in enumerate(ENGLISH, 1))
    from babel import localedata

    names = dict(NOT_IN_CLDR.get(locale, {}))
    for widths in localedata.load(locale, merge_inherited=False).get("months", {}).values():
        for width in ("wide", "abbreviated"):
            listed = widths.get(width)
            for month, name in listed.items() if isinstance(listed, dict) else ():
                if not any(map(str.isdecimal, name)):  # the calendar reads "3月" by its number
                    names["".join(tokens(name))] = month
    return _with_abbreviations(names.items())


def _all_locales() -> list[str]:
    from babel import localedata

    return sorted(localedata.locale_identifiers())


@cache
def month_numbers(words: frozenset[str], any_language: bool) -> MonthNames:
    """The month of each word, in a language that has them all; nothing where there is none, or two disagree.

    Trying every language takes most of a second, so `any_language` is for when the answer matters.
    """
    if not words or any(word.isascii() and len(word) < SHORTEST for word in words):
        return {}
    for locale in LANGUAGES:
        if words <= names_in(locale).keys():
            return {word: names_in(locale)[word] for word in words}
    if not any_language:
        return {}
    fitting = [names_in(locale) for locale in _all_locales() if words <= names_in(locale).keys()]
    readings = {tuple(names[word] for word in words) for names in fitting}
    return dict(zip(words, readings.pop())) if len(readings) == 1 else {}
