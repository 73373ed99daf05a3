"""A cell that marks something, such as a promotion, with yes, x or its name."""

from functools import lru_cache

from mdr_xl.reading.meanings.numbers import DASH, is_not_applicable, is_question, looks_numeric, plain_text
from mdr_xl.reading.meanings.roles import roles_of
from mdr_xl.words.vocabulary import terms_in

NO = ("", "n", "no", "off", "regular", "normal", "standard", "base", "baseline")


def is_mark(value: object) -> bool:
    """Whether a cell says it in words, and not with a number."""
    return isinstance(value, bool | str) and not looks_numeric(value) and not is_question(value)


@lru_cache(2**10, typed=True)
def mark(value: object) -> float:
    """0 for a word that says no, and otherwise 1."""
    text = plain_text(str(value))
    is_denied = (
        text in NO or text.startswith(("no ", "non ", "non-", "not ")) or terms_in(text) in ({"never"}, {"cancelled"})
    )
    is_nothing = is_not_applicable(text) or bool(DASH.fullmatch(text)) or "none" in roles_of(text)
    return 0.0 if is_denied or is_nothing else 1.0
