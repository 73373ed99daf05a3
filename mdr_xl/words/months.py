"""Month names. Our own languages have theirs in their files. The others come from CLDR, through Babel, if needed."""

from collections.abc import Iterable
from functools import cache

from mdr_xl.words.vocabulary import LANGUAGES, data, tokens

SHORTEST = 3  # letters of a name that may stand for it
MonthNames = dict[str, int]


def _with_abbreviations(names: Iterable[tuple[str, int]]) -> MonthNames:
    """Each name, and each start of one that no other month shares."""
    whole, months_by_start = dict(names), dict[str, set[int]]()
    for name, month in whole.items():
        for length in range(SHORTEST, len(name)):
            months_by_start.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in months_by_start.items() if len(months) == 1} | whole


@cache
def _own_names(language: str) -> MonthNames:
    months = enumerate(data(language)["months"]["names"].split(","), 1)
    return _with_abbreviations((name, month) for month, spellings in months for name in tokens(spellings))


@cache
def _cldr_names() -> list[MonthNames]:
    """Those of every locale, each set of them once."""
    from babel import Locale, localedata

    found = set()
    for identifier in localedata.locale_identifiers():
        forms = Locale.parse(identifier).months.values()
        found.add(tuple(pair for form in forms for width in ("wide", "abbreviated") for pair in form[width].items()))
    # The calendar reads "3月" by its number.
    worded = ([(name, month) for month, name in names if not any(map(str.isdecimal, name))] for names in found)
    return [_with_abbreviations(("".join(tokens(name)), month) for name, month in names) for names in worded]


@cache
def month_numbers(words: frozenset[str], any_language: bool) -> MonthNames:
    """The month of each word, in a language that has them all; nothing where there is none, or two disagree.

    Trying every language takes over a second, so `any_language` is for when the answer matters.
    """
    if not words or any(word.isascii() and len(word) < SHORTEST for word in words):
        return {}
    for names in map(_own_names, LANGUAGES):
        if words <= names.keys():
            return {word: names[word] for word in words}
    if not any_language:
        return {}
    fitting = [names for names in _cldr_names() if words <= names.keys()]
    readings = {tuple(names[word] for word in words) for names in fitting}
    return dict(zip(words, readings.pop())) if len(readings) == 1 else {}
