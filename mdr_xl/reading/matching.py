"""Labels, matched as a person would match them."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime

from mdr_xl.model.labels import Label, month_in, month_number
from mdr_xl.reading.values import Dialect, plain_text

SUMMARY = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|averages?|avg|mean|sum|all products"
    r"|summe|gesamt|totaal|totale|somme|suma|razem|итого|合計|合计)\W*(\(.*\))?"
)
NAMED_TOTAL = re.compile(r"(sub-?)?(total|average)\b.+|.+\b(sub-?)?(total|average)\W*")
OPENING = re.compile(r"(before|opening|initial|prior|beginning|starting)\b.*|start")


def as_label(value: object) -> Label | None:
    if isinstance(value, float):
        return None if not math.isfinite(value) else int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool):
        return str(value).upper()
    return value.strip() if isinstance(value, str) else value if isinstance(value, int | date) else None


def label_key(value: object) -> str:
    """The same for labels that differ only in case, spacing or Unicode form, and for 18, 18.0 and "18"."""
    text = plain_text(str(as_label(value)))
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text) if text.endswith("0") else text


def is_summary(value: object) -> bool:
    """Whether a label reads like a Total or Average line."""
    return isinstance(value, str) and any(
        pattern.fullmatch(plain_text(value[:100])) for pattern in (SUMMARY, NAMED_TOTAL)
    )


def is_opening(value: object) -> bool:
    return isinstance(value, str) and bool(OPENING.fullmatch(plain_text(value[:100])))


def _squeezed(value: object) -> str:
    text = label_key(value).replace(" ", "")
    return text.lstrip("0") or "0" if text.isdecimal() else text


class Matcher:
    """Finds a label among those listed. A looser likeness counts only where it fits exactly one."""

    def __init__(self, labels: Sequence[Label], dialect: Dialect | None = None) -> None:
        self.labels, self.dialect = labels, dialect
        self.exact = {label_key(label): place for place, label in enumerate(labels)}
        self.numbered = any(re.fullmatch(r"[-+\d.e ]+", key) for key in self.exact)
        self.loose: dict[object, int | None] = {}
        self.found: dict[tuple[type, object], int | None] = {
            (type(label), label): place for place, label in enumerate(labels)
        }

    def _likenesses(self, value: object, listed: bool) -> list[list[object]]:
        """Groups of keys, closest first. Dates are likened only among periods, and day numbers of this century."""
        groups: list[list[object]] = [[_squeezed(value)]]
        if self.dialect is None or (listed and isinstance(value, int | float) and not 36_526 <= value < 73_051):
            return groups
        readings = self.dialect.days(value)
        days = [readings[order]] if (order := self.dialect.date_order) in readings else list(readings.values())
        whole_month = isinstance(value, str) and month_in(value) is not None
        groups.append([] if whole_month else list(days))
        groups.append([(day.year, day.month) for day in days])
        bare = month_number(plain_text(value).rstrip(".")) if isinstance(value, str) else 0
        if listed:
            return [*groups, [("bare", bare)] if bare else [("dated", day.month) for day in days]]
        return [*groups, [("bare", bare), ("dated", bare)] if bare else [("bare", day.month) for day in days]]

    def _index_loosely(self) -> None:
        for place, label in enumerate(self.labels):
            for key in {key for group in self._likenesses(label, listed=True) for key in group}:
                self.loose[key] = None if key in self.loose else place
        if any(
            place is None and isinstance(key, tuple) and isinstance(key[0], int) for key, place in self.loose.items()
        ):
            self.loose = {key: place for key, place in self.loose.items() if not isinstance(key, tuple)}  # not monthly

    def find(self, value: object) -> int | None:
        if type(value) is float and not self.numbered and (self.dialect is None or value < 9999):  # nor a date
            return None
        if as_label(value) is None:
            return None
        if (memo := (type(value), value)) not in self.found:
            place = self.exact.get(label_key(value))
            if place is None and not self.loose:
                self._index_loosely()
            for group in self._likenesses(value, listed=False) if place is None else ():
                if places := {self.loose[key] for key in group if key in self.loose}:
                    place = places.pop() if len(places) == 1 else None
                    break
            self.found[memo] = place
        return self.found[memo]
