"""What a heading says its column holds, and the labels that mark a line as no ordinary entry."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from mdr_xl.reading.meanings.units import BRACKETS, parts_of
from mdr_xl.words.vocabulary import NUMBER, Phrase, entries, terms_in, tokens

LENGTHS = ("week", "month", "quarter", "year")
# A heading is of a kind if it has one of the first terms, and none but those and the second.
HEADINGS = {
    "period": ({"period", "date", "day", *LENGTHS}, {"code", "name", "opening", "sales", "order", "time", "value"}),
    "product": ({"product", "material", "model"}, {"code", "name"}),
    "resource": ({"resource"}, {"code", "name", "production"}),
    "customer": ({"customer"}, {"code", "name", "family", "sales"}),
    "family": ({"family", "resource"}, {"product", "material", "code", "name"}),
    "serial": ({"serial"}, {"code"}),
    "code": ({"code"}, {"order", "sales", "resource"}),
    "name": ({"name"}, set()),
    "note": ({"note"}, set()),
    "unit": ({"unit", "unit_of_measure"}, set()),
    "currency": ({"currency"}, {"code"}),
    "parameter": ({"parameter"}, {"name"}),
    "value": ({"value"}, set()),
}
WHAT_IS_SUMMED = {
    "product", "family", "resource", "customer", "demand", "forecast", "sales", "unit", "hour", "year", "code", NUMBER,
}  # fmt: skip
PRICE_UNITS = {None, 1, 10, 100, 1000, 10_000}
DERIVED = {"result", "revenue", "margin", "past"}
DESCRIBING = ("product", "period", "resource", "customer", "family", "serial", "code", "name", "note", "currency")


def heading_of(value: object) -> str:
    """One of HEADINGS, or nothing. Of a corner such as "Product / Month", the first half counts."""
    return _heading_of(value) if isinstance(value, str) else ""


@lru_cache(2**14)
def _heading_of(text: str) -> str:
    terms = terms_in(re.split(r"[/\\]", BRACKETS.sub("", text))[0]) or terms_in(text)
    return next((kind for kind, (own, others) in HEADINGS.items() if terms & own and terms <= own | others), "")


def length_in(heading: object) -> str:
    """The length of period that a heading such as "Week no." names, if it names just one."""
    named = terms_in(heading) & {*LENGTHS} if heading_of(heading) == "period" else set()
    return min(named) if len(named) == 1 else ""


@cache
def _summary_phrases() -> dict[Phrase, str]:
    found = {phrase: terms[0] for phrase, terms in entries("words") if terms in (("total",), ("average",))}
    return found | {("totals",): "total", ("subtotals",): "total", ("averages",): "average"}


@lru_cache(2**16)
def summary_word(label: object) -> str:
    """ "total" or "average", for a label that starts or ends with such a word; else nothing."""
    if not isinstance(label, str):
        return ""
    words, phrases = tokens(BRACKETS.sub("", label) if "(" in label else label), _summary_phrases()
    for phrase in (words[:1], words[-1:], words[:2], words[-2:]):
        if phrase in phrases:
            return phrases[phrase]
    return "total" if words and terms_in(words[0]) == {"all"} and is_bare_summary(label) else ""


def is_bare_summary(label: object) -> bool:
    """Whether a label says nothing but that it sums up: "Grand total" and "All products" do, "Total Care" does not."""
    terms = terms_in(BRACKETS.sub("", label)) if isinstance(label, str) else frozenset()
    is_all_of_them = "all" in terms and len(terms) == 2 and bool(terms & {"product", "customer", "family"})
    sums_up = bool(terms & {"total", "average"}) or is_all_of_them
    return sums_up and terms <= {"total", "average", "all", *WHAT_IS_SUMMED}


def is_plain_total(label: object) -> bool:
    """No product is called so, though one may be called "Average" or "Total Care"."""
    return summary_word(label) == "total" and is_bare_summary(label)


def is_price_unit(heading: object, cells: Iterable[object]) -> bool:
    """An ERP system's column for how many units a row's price is for."""
    return terms_in(heading) == {"price_unit"} and set(cells) <= PRICE_UNITS


def is_about_figures(label: object) -> bool:
    """Whether a line speaks of other lines, as "Cumulative", "Last year" and "Sales value ($)" do."""
    if not isinstance(label, str) or (parts := parts_of(label)).unknown:
        return False
    return bool(parts.terms & DERIVED or parts.unit.kinds & {"money", "percent"})


def is_opening(label: object) -> bool:
    """Whether a label stands for the time before the plan: "Opening", "Before Jan", "Prior"."""
    words = tokens(label) if isinstance(label, str) else ()
    return bool(words) and (terms_in(words[0]) == {"opening"} or words[0] == "prior")


def is_period_zero(label: object) -> bool:
    return label == 0 or (isinstance(label, str) and bool(re.fullmatch(r"([^\W\d]+\.? ?)?0", label.strip())))


def is_past_due(label: object) -> bool:
    terms = terms_in(label)
    return bool(terms & {"past_due", "backlog"}) and terms <= {"past_due", "backlog", "order", "demand", "quantity"}
