"""The two formulas that our own input sheets have, worked out where a library has saved them with no result."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdr_xl.reading.cells import UNCALCULATED, Area, Cells, Unreadable
from mdr_xl.reading.cells.formats import SAMPLE
from mdr_xl.reading.cells.names import area_at

LINK = re.compile(
    r"""IF\((?P<cell>(?:'(?P<quoted>(?:[^']|'')+)'|(?P<bare>\w+))!(?P<address>\$[A-Z]{1,3}\$\d{1,7}))="","",(?P=cell)\)"""
)


@dataclass(frozen=True)
class Echo(Unreadable):
    """It repeats another cell, which has yet to be looked up."""

    source: Area | None = None


def worked_out(formula: str) -> object:
    if sample := SAMPLE.fullmatch(formula):
        return float(sample["number"])
    if link := LINK.fullmatch(formula):
        sheet = link["bare"] or link["quoted"].replace("''", "'")
        return Echo(UNCALCULATED.reason, source=area_at(sheet, link["address"]))
    return UNCALCULATED


def with_echoes(cells: Cells, cells_in: Callable[[Area], Cells | None]) -> Cells:
    """`cells_in` gives None for a sheet that is not there."""
    by_sheet: dict[str, dict[int, Area]] = defaultdict(dict)
    for place, value in enumerate(cells.values.tolist()):
        if isinstance(value, Echo) and value.source:
            by_sheet[value.source.sheet][place] = value.source
    values = cells.values.copy()
    for sheet, sources in by_sheet.items():
        corners = np.array([each.corners for each in sources.values()])
        there = cells_in(Area(sheet, *corners.min(axis=0)[:2].tolist(), *corners.max(axis=0)[2:].tolist()))
        known = there.by_place() if there else {}
        for place, source in sources.items():
            value = known.get((source.top, source.left))
            values[place] = UNCALCULATED if there is None or isinstance(value, Echo) else value
    kept = np.array([value is not None for value in values.tolist()], bool)
    return Cells(cells.rows[kept], cells.columns[kept], values[kept])
