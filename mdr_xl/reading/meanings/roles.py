"""The headings of the tables that tie items together, and the words for a source."""

from collections.abc import Collection, Sequence
from functools import cache

from mdr_xl.reading.meanings.units import BRACKETS
from mdr_xl.words.vocabulary import Phrase, entries, tokens

# What may follow a heading's own word, as in "Component no." and "From site".
TRAILING = ("code", "item", "site")


@cache
def _roles() -> dict[Phrase, tuple[str, ...]]:
    return dict(entries("roles"))


def roles_of(heading: object) -> tuple[str, ...]:
    """Whole phrases count here, as "to" and "plant" say nothing in a parameter's label."""
    words = tokens(BRACKETS.sub("", heading)) if isinstance(heading, str) else ()
    while words not in _roles():
        endings = (cut for cut in (-2, -1) if set(_roles().get(words[cut:], ())) & {*TRAILING})
        if len(words) < 2 or (cut := next(endings, None)) is None:
            return ()
        words = words[:cut]
    return _roles()[words]


def columns_with(role: str, headings: Sequence[object], taken: Collection[int] = ()) -> list[int]:
    """Those headed by the role's own name come first."""
    found = [column for column, each in enumerate(headings) if role in roles_of(each) and column not in taken]
    return sorted(found, key=lambda column: tokens(str(headings[column])) != tokens(role))


def columns_by_role(headings: Sequence[object], roles: Sequence[str]) -> dict[str, int]:
    """A heading that could have two roles takes the earlier, unless it is the other's own name."""
    own = {role: column for role in roles for column in columns_with(role, headings)[:1]}
    found = {role: column for role, column in own.items() if tokens(str(headings[column])) == tokens(role)}
    for role in (each for each in roles if each not in found):
        if columns := columns_with(role, headings, found.values()):
            found[role] = columns[0]
    return found
