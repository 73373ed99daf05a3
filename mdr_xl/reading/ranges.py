"""Finding a book's mdr_ ranges, and noticing what lies just outside them."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from mdr_xl.errors import Cell, Fault, InputError, did_you_mean
from mdr_xl.model.parameters import MAX_PERIODS, MAX_PRODUCTS, PARAMETERS, find_parameter, name_key
from mdr_xl.reading.blocks import NOTES, Block, Findings, word_of
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area, Cells, Host
from mdr_xl.reading.matching import as_label, is_summary
from mdr_xl.reading.names import resolve
from mdr_xl.reading.values import Dialect, quoted

TABLES = (
    "settings", "coefficients", "products", "periods", "capacity", "usage", "cross_elasticity", "history",
    "labor_history", "scenarios",
)  # fmt: skip
KNOWN = {name_key(name): name for name in TABLES} | {"quarters": "periods"}
ROWS_BELOW = 4  # looked at for entries that were added under a gap or a total
SPARE_ROWS = 1000  # for titles and totals
MOST_ROWS = {"products": MAX_PRODUCTS, "periods": MAX_PERIODS}


class Ranges:
    """The ranges by name without mdr_. Each is read once, when first asked for."""

    def __init__(self, book: Host) -> None:
        self.book, self.findings = book, Findings(Dialect(book.epoch))
        self.areas: dict[str, Area] = {}
        self.blocks: dict[str, Block] = {}
        self.broken: set[str] = set()
        names, sheets = book.names(), book.sheet_names()
        scopes: dict[str, str | None] = {}
        for name in sorted(names, key=lambda each: each.scope is not None):
            if not (key := self._key(name.name)):
                continue
            area = resolve(name, names, sheets)
            if key in scopes and area != self.areas.get(key):
                self._twice(name.name, key, name.scope is not None and scopes[key] is None, area)
            elif isinstance(area, Area):
                self.areas[key], scopes[key] = area, name.scope
            elif not key.startswith("out_"):
                self.broken.add(key)
                self.findings.faults.append(
                    Fault(
                        f"{name.name} {area}. Point it at one block of cells in Formulas > Name Manager.", parameter=key
                    )
                )

    def _key(self, name: str) -> str | None:
        lower = name.lower()
        if lower.startswith("mdr_out_"):
            return lower.removeprefix("mdr_")
        stem = name_key(lower[3:])
        if lower.startswith("mdr") and (stem in KNOWN or find_parameter(stem)):
            return KNOWN.get(stem) or find_parameter(stem).name  # type: ignore[union-attr]
        choices = [f"mdr_{each}" for each in (*TABLES, *PARAMETERS)]
        if (
            near := did_you_mean(name, choices, 0.0 if lower.startswith("mdr_") else 0.88)
            if lower[:1] in "mdr" and len(name) < 40
            else ""
        ):
            if lower.startswith("mdr_") and did_you_mean(name, choices, 0.8):
                self.findings.faults.append(
                    Fault(f"The name {name} is not one that can be read.{near} Rename it in Formulas > Name Manager.")
                )
            elif lower.startswith("mdr_") or sorted(lower[:3]) == sorted("mdr"):
                self.findings.warnings.append(
                    Fault(f"The name {name} is not one that can be read, and is passed over.{near}")
                )
        return None

    def _twice(self, name: str, key: str, outranked: bool, area: Area | str) -> None:
        if key.startswith("out_") or not isinstance(area, Area):
            return
        first = self.areas[key]
        text = f"{name} names both {first.sheet}!{first.address} and {area.sheet}!{area.address}."
        if outranked:  # Excel makes such a name whenever a sheet is copied
            self.findings.warnings.append(Fault(f"{text} The first, the workbook's own, is read."))
        else:
            self.findings.faults.append(Fault(f"{text} Delete one in Formulas > Name Manager."))

    def get(self, key: str) -> Block | None:
        if key in self.areas and key not in self.blocks:
            area, most = self.areas[key], MOST_ROWS.get(key, LAST_ROW) + SPARE_ROWS
            bottom, right = min(area.bottom + ROWS_BELOW, LAST_ROW), min(area.right + 1, LAST_COLUMN)
            wider = Area(area.sheet, max(area.top - 1, 0), area.left, bottom, right)
            cells = self.book.cells(wider, most)
            inside = cells.within(area)
            if len(np.unique(inside.rows)) >= most:
                raise InputError(
                    f"mdr_{key} has more than the limit of {MOST_ROWS[key]:,} {key}. Group them, or split the plan."
                )
            self.blocks[key] = Block.of(f"mdr_{key}", area.sheet, inside, self.book.merged(area))
            if not key.startswith("out_") and len(inside.rows) < len(cells.rows):
                self._look_outside(key, area, cells)
        return self.blocks.get(key)

    def _look_outside(self, key: str, area: Area, cells: Cells) -> None:
        stray = np.ones(len(cells.rows), bool)
        for other in self.areas.values():
            stray &= ~other.holds(cells.rows, cells.columns) | (other.sheet != area.sheet)
        outside = Cells(cells.rows[stray], cells.columns[stray], cells.values[stray])
        for where, line in self._left_out(area, outside, key in ("settings", "coefficients")):
            text = (
                f"{quoted(as_label(line.values[0]))} lies just {where} mdr_{key} ({area.address}), and is not read. "
                "If it belongs to the plan, extend the range."
            )
            self.findings.warnings.append(Fault(text, Cell(area.sheet, int(line.rows[0]), int(line.columns[0]))))

    def _left_out(self, area: Area, outside: Cells, settings: bool) -> Iterator[tuple[str, Cells]]:
        """The lines around a range that seem to belong in it."""

        def line(top: int, left: int, bottom: int, right: int) -> Cells | None:
            found = outside.within(Area(area.sheet, top, left, bottom, right))
            passed_over = not len(found.rows) or is_summary(found.values[0]) or word_of(found.values[0]) in NOTES
            return None if passed_over else found

        def is_entry(found: Cells) -> bool:
            if settings:
                return len(found.values) > 1 and find_parameter(found.values[0]) is not None
            figures = [value for value in found.values[1:] if not isinstance(value, date)]
            return found.columns[0] == area.left and any(map(self.findings.looks_numeric, figures))

        for row in range(area.bottom + 1, area.bottom + 1 + ROWS_BELOW):
            if below := line(row, area.left, row, area.right):
                if row == area.bottom + 1 or is_entry(below):
                    yield "below", below
                break
        if settings and (above := line(area.top - 1, area.left, area.top - 1, area.right)) and is_entry(above):
            yield "above", above
        beside = line(area.top, area.right + 1, area.bottom, area.right + 1)
        if not beside or (settings and area.right > area.left):
            return
        if len(beside.values) == 1 or any(map(self.findings.looks_numeric, beside.values)):
            yield "beside", beside
