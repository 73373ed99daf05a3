"""Which of a workbook's formulas depend on some cells, at first hand or through names and other formulas."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from mdr_xl.reading.cells import Area, Name
from mdr_xl.reading.cells.names import area_at

TEXT = r'"(?:[^"]|"")*"'
SHEET = r"(?:(?:'(?P<quoted>(?:[^']|'')+)'|(?P<bare>[\w.\[\]]+(?::[\w.]+)?))!)?"
CELL, COLUMN, ROW = r"\$?[A-Za-z]{1,3}\$?\d+", r"\$?[A-Za-z]{1,3}", r"\$?\d+"
ADDRESS = rf"(?P<address>{CELL}(?::{CELL})?|{COLUMN}:{COLUMN}|{ROW}:{ROW})(?![\w.(!])"
TOKEN = re.compile(rf"{TEXT}|{SHEET}(?:{ADDRESS}|(?P<word>[\w.\\]+))|(?P<column>(?<![\w\]])\[)")


@dataclass(frozen=True, eq=False)
class Calculation:
    """A formula, and the cells that it fills."""

    text: str
    area: Area


class References:
    """The areas that formulas read."""

    def __init__(self, names: Sequence[Name], sheets: Sequence[str], words_in: Callable[[Area], list[str]]) -> None:
        self.words_in = cache(words_in)
        self.sheets, self.places = sheets, {title.casefold(): place for place, title in enumerate(sheets)}
        self.names: dict[str, list[Name]] = defaultdict(list)
        for name in names:
            self.names[name.name.casefold()].append(name)
        self.tables = [name.target for name in names if isinstance(name.target, Area)]

    def addresses(self, text: str, home: str) -> Iterator[Area]:
        """Those that are written out."""
        for token in TOKEN.finditer(text):
            if token["address"]:
                with suppress(ValueError):  # past the sheet's edge, it is a name
                    yield from [area_at(title, token["address"]) for title in self._titles(token, home)]

    def areas(self, text: str, home: Area, followed: frozenset[str] = frozenset()) -> Iterator[Area]:
        yield from self.addresses(text, home.sheet)
        for token in TOKEN.finditer(text):
            word = (token["word"] or "").casefold()
            if token["column"]:  # of the table that the formula stands in, or in the totals of
                above = Area(home.sheet, home.top - 1, home.left, home.top, home.left)
                yield from filter(above.shares_cells, self.tables)
            elif word in ("indirect", "offset"):
                titles = self._within_reach(word, text, home.sheet)
                yield from map(Area.whole, titles)
            for name in self.names.get(word, ()) if word not in followed else ():
                if isinstance(name.target, Area):
                    yield name.target
                else:
                    yield from self.areas(name.target, home, followed | {word})

    def _within_reach(self, function: str, text: str, home: str) -> list[str]:
        """The plan's sheets that a formula may read, where just which cells is known only when it is calculated."""
        ours = [title for title in self.sheets if title.casefold().startswith("mdr")]
        written = list(self.addresses(text, home))
        if function == "offset":
            return [area.sheet for area in written if area.sheet in ours]
        words = [text, *(each for area in written for each in self.words_in(area))] if ours else []
        return ours if any("mdr" in each.lower() for each in words) else []

    def _titles(self, token: re.Match[str], home: str) -> Sequence[str]:
        """One sheet, or all those from one to another. None if it is in another workbook."""
        written = (token["quoted"] or "").replace("''", "'") or token["bare"] or home
        ends = [self.places.get(title.casefold(), -1) for title in written.split(":")]
        return self.sheets[min(ends) : max(ends) + 1] if min(ends) >= 0 else ()


def dependents(
    calculations: Sequence[Calculation], references: References, changed: Iterable[Area]
) -> set[Calculation]:
    readers: dict[Area, list[Calculation]] = defaultdict(list)
    for each in calculations:
        for area in references.areas(each.text, each.area):
            readers[area].append(each)
    watched, waiting = Watched(readers), list(changed)
    found: set[Calculation] = set()
    while waiting:
        fresh = {each for area in watched.take(waiting.pop()) for each in readers[area]} - found
        found |= fresh
        waiting += [each.area for each in fresh]
    return found


class Watched:
    """Areas that are each given out once, when another first overlaps them."""

    def __init__(self, areas: Iterable[Area]) -> None:
        self.cells = {area for area in areas if area.is_one_cell}
        self.blocks = [area for area in areas if not area.is_one_cell]
        self.left = np.ones(len(self.blocks), bool)
        self.sheets = np.array([hash(area.sheet) for area in self.blocks], np.int64)
        corners = [area.corners for area in self.blocks]
        self.corners = np.array(corners, np.int32).reshape(-1, 4).T.copy()

    def take(self, area: Area) -> list[Area]:
        cells = self.cells & {area} if area.is_one_cell else set(filter(area.shares_cells, self.cells))
        self.cells -= cells
        top, left, bottom, right = self.corners
        hit = self.left & (self.sheets == hash(area.sheet))
        hit &= (top <= area.bottom) & (bottom >= area.top) & (left <= area.right) & (right >= area.left)
        self.left &= ~hit
        return [*cells, *(self.blocks[place] for place in np.flatnonzero(hit))]
