"""Telling the name of a product or a resource from the label of a figure: "Storage tub" from "Storage cost"."""

from mdr_xl.model.parameters import CAPACITY
from mdr_xl.reading.meanings.headings import heading_of, is_plain_total, summary_word
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.numbers import looks_numeric
from mdr_xl.reading.meanings.parameters import LONGEST_CODE, meaning_of
from mdr_xl.reading.meanings.units import is_unit, parts_of
from mdr_xl.reading.tables.columns import SAYS_WHAT, own_rank

LONGEST_NAME = 80
# A label with one of these, and no unknown word, names a figure of the plan.
SUBJECTS = {
    "demand", "forecast", "sales", "price", "revenue", "margin", "cost", "wage", "production", "inventory", "workforce",
    "hire", "layoff", "overtime", "backlog", "stockout", "subcontract", "capacity", "available", "result", "past",
    "version", "opening", "closing", "max", "min",
}  # fmt: skip
MEASURED = {
    "work", "labor", "time", "safety", "setup", "lot", "rate", "productivity", "elasticity", "quantity", "volume",
}  # fmt: skip


def is_planning_term(label: object) -> bool:
    if not isinstance(label, str):
        return False
    parts = parts_of(label, min_is_minute=False)
    return not parts.unknown and bool(parts.terms & SUBJECTS or "person" in parts.unit.kinds)


def is_plainly_a_figure(label: str) -> bool:
    """Whether a label names a figure even where it stands among products."""
    parts = parts_of(label, min_is_minute=False)
    says_more_than_a_name = bool(parts.terms & MEASURED or parts.unit.per)
    return is_planning_term(label) or (says_more_than_a_name and meaning_of(label, "per product") is not None)


def may_be_name(value: object) -> bool:
    """Among other names. A figure with a unit is none, but a code of digits may be."""
    if isinstance(value, float):
        return isinstance(as_label(value), int)
    if not isinstance(value, str) or len(value) > LONGEST_NAME or heading_of(value) not in ("", "resource"):
        return False
    if is_plain_total(value) or own_rank(value, CAPACITY) >= SAYS_WHAT:
        return False
    return not is_plainly_a_figure(value) and not (looks_numeric(value) and _has_money_or_per(value))


def is_name(value: object) -> bool:
    """With no other names around to speak for it."""
    if not isinstance(value, str):
        return may_be_name(value)
    meaning = meaning_of(value, "per product") if len(value) > LONGEST_CODE else None
    is_parameter = meaning is not None and meaning.is_sure and bool(meaning.name)
    return may_be_name(value) and not (is_parameter or is_unit(value) or heading_of(value) or summary_word(value))


def _has_money_or_per(text: str) -> bool:
    unit = parts_of(text).unit
    return bool(unit.per or unit.kinds & {"money", "percent", "hour", "minute"})
