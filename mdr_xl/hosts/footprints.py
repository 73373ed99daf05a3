"""What we wrote on one of our sheets, so that the next run can tell it from what the user has added or changed.

Two names record it: the page, as a range that follows inserted rows and columns, and a seal of its values. The charts'
figures lie beside the page, and are found by their labels.
"""

import re
import zlib
from collections.abc import Iterable
from datetime import date

import numpy as np

from mdr_xl.model.problem import Array
from mdr_xl.reading.cells import Area, Cells
from mdr_xl.report.sheet import FIGURES_LABEL, Sheet

PAGE, SEAL = "_mdr_page_", "_mdr_seal_"


def around(areas: Iterable[Area]) -> Area:
    """From A1 to the far corner of them all."""
    listed = list(areas)
    return Area(listed[0].sheet, 0, 0, max(each.bottom for each in listed), max(each.right for each in listed))


def areas_of(sheet: Sheet) -> list[Area]:
    """The page that a sheet will fill, then each chart's figures with their label."""
    on_page = [patch.corners for patch in sheet.patches if patch.left < len(sheet.widths)]
    page = around(Area(sheet.title, *corners) for corners in (sheet.printed, *on_page))
    return [page, *(Area(sheet.title, each.data[0] - 1, *each.data[1:]) for each in sheet.charts)]


def chart_figures(title: str, cells: Cells) -> list[tuple[str, Area]]:
    """Among the cells beside a page: each chart's title, and its label, header and rows."""
    filled, found = set(zip(cells.rows.tolist(), cells.columns.tolist())), []
    for top, left, value in zip(cells.rows.tolist(), cells.columns.tolist(), cells.values):
        if isinstance(value, str) and value.startswith(FIGURES_LABEL):
            bottom, right = top + 1, left
            while (top + 1, right + 1) in filled:
                right += 1
            while (bottom + 1, left) in filled:
                bottom += 1
            found.append((value.removeprefix(FIGURES_LABEL), Area(title, top, left, bottom, right)))
    return found


def inside(areas: Iterable[Area], cells: Cells) -> Array:
    held = np.zeros(len(cells.rows), bool)
    for area in areas:
        held |= area.holds(cells.rows, cells.columns)
    return held


def gist(text: str) -> str:
    """What is left of a text whichever program has stored it."""
    return re.sub(r"[\W_]", "", text[:200])


def seal_of(values: Iterable[object], epoch: date, numbers: Iterable[Array] = ()) -> str:
    """A sum of hashes, so sorting a table changes nothing. Numbers count to seven digits, which every program keeps."""
    total, loose = 0, []
    for value in values:
        if isinstance(value, float | int):
            loose.append(value)
        elif isinstance(value, date):
            loose.append(value.toordinal() - epoch.toordinal())
        elif value is not None:
            total += zlib.crc32(gist(str(value)).encode("utf-8", "replace"))
    for array in (np.array(loose, float), *numbers):
        with np.errstate(over="ignore"):
            bits = (array[np.isfinite(array)] + 0.0).astype(np.float32).view(np.uint32).astype(np.uint64) + 1
        total += int((bits * bits * 0x9E3779B1).sum())
    return f"{total % 2**64:x}"


def records_for(sheet: Sheet, epoch: date) -> dict[str, Area | str]:
    """The two names that record what is being written."""
    if not sheet.key:
        return {}
    arrays = [patch.values for patch in sheet.patches if isinstance(patch.values, np.ndarray)]
    rows = [row for patch in sheet.patches if not isinstance(patch.values, np.ndarray) for row in patch.values]
    seal = seal_of((value for row in rows for value in row), epoch, arrays)
    return {PAGE + sheet.key: areas_of(sheet)[0], SEAL + sheet.key: f'"{seal}"'}
