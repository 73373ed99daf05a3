"""Finding a host's mdr_ ranges, and reading each as a block."""

import numpy as np

from mdr_xl.errors import Cell, Fault, InputError, did_you_mean
from mdr_xl.model.parameters import MAX_PERIODS, MAX_PRODUCTS, PARAMETERS, find_parameter, name_key
from mdr_xl.model.watch import Watch
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area, Cells, Host, Name, Origin, origin
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.cells.names import resolve
from mdr_xl.reading.cells.watching import watches_of
from mdr_xl.reading.inputs.surroundings import ROWS_BELOW, Surroundings
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.numbers import quoted

FIRST_TABLES = (
    "settings", "coefficients", "products", "periods", "capacity", "usage", "cross_elasticity", "history",
    "labor_history", "scenarios",
)  # fmt: skip
CHAIN_TABLES = ("bom", "routes", "lanes", "setup_time", "recorded_shipments")
TABLES = (*FIRST_TABLES, "crews", "constraints", "space", "extra_cost", "extra_capacity", "overrides", *CHAIN_TABLES)
KNOWN = {name_key(name): name for name in TABLES} | {
    "quarters": "periods",
    "crew": "crews",
    "route": "routes",
    "lane": "lanes",
    "billofmaterials": "bom",
    "constraint": "constraints",
}
LONGEST_NAME = 39  # that may be a misspelt one of ours
SPARE_ROWS = 1000  # for titles and totals
MOST_ROWS = {"products": MAX_PRODUCTS, "periods": MAX_PERIODS}
SURELY_MEANT, PERHAPS_MEANT = 0.8, 0.88  # how like a known name a misspelt one is, with and without its mdr_
RESULTS = "out_"


def range_key(name: str) -> str | None:
    """A known range's name without its mdr_."""
    lower = name.lower()
    if lower.startswith(f"mdr_{RESULTS}"):
        return lower.removeprefix("mdr_")
    if not lower.startswith("mdr"):
        return None
    parameter = find_parameter(lower[3:])
    return KNOWN.get(name_key(lower[3:])) or (parameter.name if parameter else None)


class Ranges:
    """The ranges by name without mdr_. Each is read when first asked for. `ledger` has what is amiss with them."""

    def __init__(self, host: Host) -> None:
        self.host, self.ledger = host, Ledger()
        self.areas: dict[str, Area] = {}
        self.broken: set[str] = set()
        self.samples: list[Cell] = []  # among the cells read so far
        self._names: dict[str, Name] = {}
        self._watches: dict[str, list[Watch]] = {}
        self._blocks: dict[str, Block] = {}
        self._find_areas()

    def _find_areas(self) -> None:
        """The workbook's own names come before those of one sheet."""
        names, sheets = self.host.names(), self.host.sheet_names()
        for name in sorted(names, key=lambda each: each.scope is not None):
            if key := range_key(name.name):
                self._add(key, name, resolve(name, names, sheets))
            else:
                self._misspelt(name.name)

    def _add(self, key: str, name: Name, area: Area | str) -> None:
        """In place of an area there may be the reason why the name has none."""
        if key not in self.areas and isinstance(area, Area):
            self.areas[key], self._names[key] = area, name
        elif key.startswith(RESULTS) or area == self.areas.get(key):
            return
        elif isinstance(area, Area):
            outranked = bool(name.scope) and self._names[key].scope is None
            self._twice(name.name, self.areas[key], area, outranked)
        elif key not in self.areas:
            self.broken.add(key)
            text = f"{name.name} {area}. Point it at one block of cells in Formulas > Name Manager."
            self.ledger.faults.append(Fault(text, parameter=key))

    @property
    def inputs(self) -> list[str]:
        return [key for key in self.areas if not key.startswith(RESULTS)]

    def _misspelt(self, name: str) -> None:
        prefixed = name.lower().startswith("mdr_")
        if len(name) > LONGEST_NAME or sorted(name.lower()[:3]) != sorted("mdr"):
            return
        choices = [f"mdr_{each}" for each in (*TABLES, *PARAMETERS)]
        near = did_you_mean(name, choices, 0.0 if prefixed else PERHAPS_MEANT)
        released = [f"mdr_{each}" for each in FIRST_TABLES]
        released += [f"mdr_{each.name}" for each in PARAMETERS.values() if each.release == 1]
        if prefixed and did_you_mean(name, released, SURELY_MEANT):
            text = f"The name {name} is not one that can be read.{near} Rename it in Formulas > Name Manager."
            self.ledger.faults.append(Fault(text))
        elif near:
            self.ledger.warn(None, f"The name {name} is not one that can be read, and is passed over.{near}")

    def _twice(self, name: str, first: Area, second: Area, outranked: bool) -> None:
        text = f"{name} names both {first.sheet}!{first.address} and {second.sheet}!{second.address}."
        if outranked:  # Excel makes such a name whenever a sheet is copied
            self.ledger.warn(None, f"{text} The first, the workbook's own, is read.")
        else:
            self.ledger.faults.append(Fault(f"{text} Delete one in Formulas > Name Manager."))

    def get(self, key: str) -> Block | None:
        """None where there is no such range, or it is empty."""
        if key in self.areas and key not in self._blocks:
            self._blocks[key] = self._read(key, self.areas[key])
        return None if key not in self._blocks or self._blocks[key].is_empty else self._blocks[key]

    def watches(self) -> tuple[Watch, ...]:
        for key in self.inputs:
            self.get(key)
        return tuple(watch for key in self.inputs for watch in self._watches[key])

    def _read(self, key: str, area: Area) -> Block:
        most = MOST_ROWS.get(key, LAST_ROW) + SPARE_ROWS
        bottom, right = min(area.bottom + ROWS_BELOW, LAST_ROW), min(area.right + 1, LAST_COLUMN)
        cells = self.host.cells(Area(area.sheet, max(area.top - 1, 0), area.left, bottom, right), most)
        inside = cells.within(area)
        if key in MOST_ROWS and len(np.unique(inside.rows)) >= most:
            raise InputError(
                f"mdr_{key} has more than the limit of {MOST_ROWS[key]:,} {key}. Group them, or split the plan."
            )
        if not key.startswith(RESULTS):
            self._watches[key] = watches_of(self._names[key], area, inside, cells, self.host.epoch)
            self.samples += _samples_in(area.sheet, inside)
            if len(inside.rows) < len(cells.rows):
                self._look_outside(key, area, cells)
        return Block.of(f"mdr_{key}", area.sheet, inside, self.host.merged(area), area.top)

    def _look_outside(self, key: str, area: Area, cells: Cells) -> None:
        stray = np.ones(len(cells.rows), bool)
        for other in self.areas.values():
            if other.sheet == area.sheet:
                stray &= ~other.holds(cells.rows, cells.columns)
        outside = Surroundings(area, Cells(cells.rows[stray], cells.columns[stray], cells.values[stray]))
        for where, line in outside.of_settings() if key in ("settings", "coefficients") else outside.of_table():
            text = (
                f"{quoted(as_label(line.values[0]))} lies just {where} mdr_{key} ({area.address}), and is not read. "
                "If it belongs to the plan, extend the range."
            )
            self.ledger.warn(Cell(area.sheet, int(line.rows[0]), int(line.columns[0])), text)


def _samples_in(sheet: str, cells: Cells) -> list[Cell]:
    others = cells.unusual
    marked = others[[origin(value) is Origin.SAMPLE for value in cells.values[others].tolist()]]
    return [Cell(sheet, int(cells.rows[place]), int(cells.columns[place])) for place in marked.tolist()]
