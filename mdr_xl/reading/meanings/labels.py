"""Products and resources, matched by label as a person would match them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import lru_cache

import numpy as np

from mdr_xl.errors import did_you_mean
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label, label_names
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.meanings.headings import summary_word
from mdr_xl.reading.meanings.numbers import plain_text, quoted
from mdr_xl.reading.meanings.units import without_unit

HALVES = re.compile(r"(.+?) [-–|] (.+)|(.+) \((.+)\)")
MOST_SUGGESTED = 2000  # labels searched for a near miss


def as_label(value: object) -> Label | None:
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return value.strip()
    return value if isinstance(value, int | date) else None


@lru_cache(2**16, typed=True)
def label_key(value: object) -> str:
    """The same for labels that differ only in case, spacing or Unicode form, and for 18, 18.0 and "18"."""
    text = plain_text(str(as_label(value)))
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text) if text.endswith("0") else text


def distinct(values: Iterable[object]) -> list[Label]:
    """Each label once, as first spelt."""
    found: dict[str, Label] = {}
    for value in dict.fromkeys(values):
        if (label := as_label(value)) is not None:
            found.setdefault(label_key(label), label)
    return list(found.values())


def _squeezed(key: str) -> str:
    text = key.replace(" ", "")
    return (text.lstrip("0") or "0") if text.isdecimal() else text


class Labels:
    """The plan's products or resources. With none listed it is open, and a range may supply them.

    `aliases` are other labels of the same entries, such as codes. `dropped` has the reason for each line of the list
    that is no entry, by its key.
    """

    def __init__(
        self,
        kind: str,
        labels: Sequence[Label] = (),
        aliases: Iterable[tuple[object, int]] = (),
        dropped: Mapping[str, str] | None = None,
        home: str = "",
    ) -> None:
        self.kind, self.labels, self.names = kind, list(labels), label_names(labels)
        self.dropped, self.home = dropped or {}, home or f"mdr_{kind}s"
        self.exact = {label_key(alias): place for alias, place in aliases}
        self.exact |= {label_key(label): place for place, label in enumerate(labels)}
        self.whole_names = set(self.exact)  # in these, what is in brackets is no unit
        self.numbered = any(key[:1].isdigit() or key[:1] == "-" for key in self.exact)
        self._found: dict[object, int] = {label: place for place, label in enumerate(labels) if isinstance(label, str)}
        self._loose: dict[str, int] = {}

    @property
    def is_open(self) -> bool:
        return not self.labels

    def lists(self, value: object) -> bool:
        """Whether this is an entry's very label, and not merely like it."""
        return label_key(value) in self.exact

    def find(self, value: object) -> int:
        """A label's place, or -1. A looser likeness counts only where it fits exactly one."""
        if isinstance(value, bool):
            value = as_label(value)
        if value not in self._found:
            if self.is_open or as_label(value) is None or not self._could_be(value):
                return -1
            key = label_key(value)
            self._found[value] = -1 if key in self.dropped else self.exact.get(key, -1)
            if key not in self.exact and key not in self.dropped:
                self._found[value] = self._alike(value)
        return self._found[value]

    def _could_be(self, value: object) -> bool:
        return self.numbered or not isinstance(value, float)

    def _alike(self, value: object) -> int:
        """The same but for spaces and leading zeros, or for a unit after it; or a code and a name in one cell."""
        if not self._loose:
            for key, place in self.exact.items():
                squeezed = _squeezed(key)
                self._loose[squeezed] = place if self._loose.get(squeezed, place) == place else -1
        own = _squeezed(label_key(value))
        if own in self._loose or not isinstance(value, str):
            return self._loose.get(own, -1)
        name = without_unit(value)[0]
        return self.find(name) if name else self._by_halves(value.strip())

    def _by_halves(self, text: str) -> int:
        """Both halves name the entry; or one is its code, and set clearly apart: "A100 - Fan", "Fan (A100)"."""
        clearly_apart = HALVES.fullmatch(text)
        halves = list(filter(None, clearly_apart.groups())) if clearly_apart else text.split(" ", 1)
        known = {half: self.exact[label_key(half)] for half in halves if label_key(half) in self.exact}
        has_code = bool(clearly_apart) and any(map(str.isdecimal, "".join(known))) and not summary_word(text)
        is_enough = len(known) == len(halves) or has_code
        return min(known.values()) if is_enough and len(set(known.values())) == 1 else -1

    def places(self, values: Sequence[object] | Array) -> Array:
        return np.fromiter(map(self.find, values), int, len(values))

    def hits(self, values: Iterable[object]) -> int:
        """How many different entries these cells name."""
        return len({self.find(value) for value in values} - {-1})

    def nearest(self, value: object) -> str:
        return did_you_mean(str(value), self.names[:MOST_SUGGESTED], 0.6)

    def unknown(self, value: object) -> str:
        """The sentence for a label that is not found."""
        if isinstance(value, Unreadable):
            return value.reason
        if value is None:
            return f"These figures have no {self.kind} label. Type it, or clear them."
        near = self.nearest(value)
        return f"{quoted(as_label(value))} is not a {self.kind} in {self.home}. Add it there, or mend the label.{near}"
