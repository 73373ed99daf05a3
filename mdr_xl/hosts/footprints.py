"""What we wrote on one of our sheets, so that the next run can tell it from what the user has added or changed.

Two names record it: the page, as a range that follows inserted rows and columns, and a seal of its values. The charts'
figures lie beside the page, and are found by their labels.
"""

import re
import zlib
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.reading.cells import Area, Cells
from mdr_xl.report.sheet import FIGURES_LABEL, Formula, Sheet

PRIVATE = "_mdr_"  # begins every name that only we use
PAGE, SEAL = f"{PRIVATE}page_", f"{PRIVATE}seal_"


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
    return re.sub(r"[\s_'\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd-\uffff]", "", text[:200])


def _hashes(values: Array, epoch: date) -> Array:
    """0 for a blank. Numbers count to seven digits, which every program keeps."""
    if values.dtype != object:
        with np.errstate(over="ignore"):
            bits = (values + 0.0).astype(np.float32).view(np.uint32).astype(np.uint64) + 1
        return np.where(np.isfinite(values), bits, np.uint64(0))
    listed = values.tolist()
    is_plain = np.array([type(value) is float for value in listed], bool)  # nearly all, so they go together
    found = np.zeros(len(listed), np.uint64)
    found[is_plain] = _hashes(values[is_plain].astype(float), epoch)
    found[~is_plain] = [_hash(value, epoch) for value in values[~is_plain].tolist()]
    return found


def _hash(value: object, epoch: date) -> int:
    if type(value) is str:
        return _text_hash(value)
    number = value.toordinal() - epoch.toordinal() if isinstance(value, date) else value
    if isinstance(number, float | int):
        return int(_hashes(np.array([number], float), epoch)[0])
    return 0 if value is None or isinstance(value, Formula) else _text_hash(str(value))


@lru_cache(2**16)
def _text_hash(text: str) -> int:
    return zlib.crc32(gist(text).encode("utf-8", "replace"))


def _mixed(values: Array) -> Array:
    values = (values ^ (values >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    return values ^ (values >> np.uint64(29))


def _seal(rows: Array, columns: Array, hashes: Array) -> str:
    """Each row counts as a whole and in order, but not by its place: sorting a table changes nothing."""
    rows, columns, hashes = (each[hashes != 0] for each in (rows, columns, hashes))
    ranks = np.cumsum(np.bincount(columns) > 0)[columns].astype(np.uint64)  # nor does an inserted blank column
    by_row = np.zeros(rows.max(initial=0) + 1, np.uint64)
    np.add.at(by_row, rows, _mixed(hashes + (ranks << np.uint64(33))))
    return f"{int(_mixed(by_row).sum()):x}"


def seal_of(cells: Cells, page: Area, epoch: date) -> str:
    return _seal_by_area(cells.rows, cells.columns, _hashes(cells.values, epoch), page)


def _seal_by_area(rows: Array, columns: Array, hashes: Array, page: Area) -> str:
    """The charts' figures share their rows with the page, and do not move when a table on it is sorted."""
    on_page = columns <= page.right
    return "".join(_seal(rows[each], columns[each], hashes[each]) for each in (on_page, ~on_page))


def records_for(sheet: Sheet, epoch: date) -> dict[str, Area | str]:
    """The two names that record what is being written."""
    if not sheet.key:
        return {}
    pieces, page = [], areas_of(sheet)[0]
    if sheet.hidden:
        return {PAGE + sheet.key: page}
    for patch in sheet.patches:
        rows, columns = np.indices((len(patch.values), len(patch.values[0]))).reshape(2, -1)
        if isinstance(patch.values, np.ndarray):
            values = patch.values.ravel()
        else:
            values = np.array([value for line in patch.values for value in line], object)
        pieces.append((rows + patch.top, columns + patch.left, _hashes(values, epoch)))
    rows, columns, hashes = map(np.concatenate, zip(*pieces))
    return {PAGE + sheet.key: page, SEAL + sheet.key: f'"{_seal_by_area(rows, columns, hashes, page)}"'}
