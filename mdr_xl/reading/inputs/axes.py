"""The plan's products and periods: from their lists, or else from the first range that names any."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.entries import Source
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import CAPACITY, PARAMETERS, USAGE, Level, Parameter
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs import entries, history
from mdr_xl.reading.inputs.families import Families
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.inputs.list_columns import ListColumns
from mdr_xl.reading.inputs.lists import Listing, find_listing
from mdr_xl.reading.inputs.ranges import Ranges
from mdr_xl.reading.inputs.resources import resource_labels
from mdr_xl.reading.inputs.rulings import ChosenLines
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, length_in
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number
from mdr_xl.reading.meanings.periods import Periods
from mdr_xl.reading.tables.finder import find_layout
from mdr_xl.reading.tables.layouts import GridAxes, Layout

KINDS = ("product", "period")
LISTS = (
    "products", "periods", "settings", "coefficients", "crews", "constraints", "routes", "lanes", "bom", "overrides",
)  # fmt: skip
LABEL_LINES, SAMPLE_LINES = 3, 12  # at the top or left of a range: those that may have labels, and those looked at


class AxisFinder:
    """Also keeps each grid's layout, as the demand's is needed before the lists are final."""

    def __init__(
        self, ranges: Ranges, ledger: Ledger, csv: Callable[[Labels], Block] | None, unnamed: tuple[Label, Label]
    ) -> None:
        self.ranges, self.ledger, self.csv, self.unnamed = ranges, ledger, csv, dict(zip(KINDS, unnamed))
        self.layouts: dict[str, Layout | None] = {}
        self.homes = {kind: f"mdr_{kind}s" for kind in KINDS}
        self.period_heading = ""
        self.periods_cell: Cell | None = None

    def layout(self, parameter: Parameter, axes: GridAxes) -> Layout | None:
        """None where there is no such range, or after saying why it cannot be understood."""
        if parameter.name not in self.layouts and (block := self.ranges.get(parameter.name)):
            self.ledger.open(block)
            try:
                self.layouts[parameter.name] = find_layout(block, parameter, axes)
            except Refused as error:
                self.layouts[parameter.name] = None
                self.ledger.fault(block, 0, 0, str(error), parameter=parameter.name)
        return self.layouts.get(parameter.name)

    def products(self) -> Items:
        return self._items(self._chosen["product"])

    def _items(self, chosen: ChosenLines) -> Items:
        listing, codes = self._listings.get("product"), self._aliases("product", chosen.rows)
        listed = Labels("product", chosen.labels, codes, chosen.dropped, self.homes["product"])
        sites = [listing.sites[row] for row in chosen.rows] if listing else []
        return Items(listed, sites, codes, has_lanes=self._has_lanes)

    @property
    def _has_lanes(self) -> bool:
        return "lanes" in self.ranges.inputs

    def product_cells(self) -> Source | None:
        if not (listing := self._listings.get("product")):
            return None
        cells = listing.table.body.part(self._chosen["product"].rows, [listing.column])
        down, across = cells.rows[:, None], cells.columns[None, :]
        return Source(cells.sheet, *((across, down) if cells.flipped else (down, across)), np.ones((1, 1), bool))

    def stock_units(self) -> dict[int, tuple[object, Cell]]:
        """By item, the unit of measure that mdr_products gives it."""
        listing = self._listings.get("product")
        headings = listing.table.headings if listing else []
        column = next((place for place, each in enumerate(headings) if heading_of(each) == "unit"), None)
        if not listing or column is None:
            return {}
        cells = listing.table.body.part(self._chosen["product"].rows, [column])
        units = enumerate(cells.values[:, 0])
        return {item: (unit, cells.cell(item, 0)) for item, unit in units if isinstance(unit, str)}

    def families(self, items: Items) -> Families:
        return Families(self._listings.get("product"), self._chosen["product"].rows, items, self.ledger)

    def periods(self, settings: Mapping[str, object]) -> Periods:
        chosen = self._chosen["period"]
        aliases = self._aliases("period", chosen.rows)
        return Periods(chosen.labels, aliases, chosen.dropped, self.homes["period"], self.ledger.dialect, settings)

    def list_layers(self) -> list[Layer]:
        found, is_chain = [], bool({"bom", "routes", "lanes"} & {*self.ranges.inputs})
        for kind, listing in self._listings.items():
            chosen = self._chosen[kind]
            if listing and chosen.rows:
                periods = len(self._chosen["period"].labels)
                found += ListColumns(listing, chosen, self.ledger, periods, is_chain).layers()
        return found

    def _aliases(self, kind: str, rows: list[int]) -> list[tuple[object, int]]:
        listing = self._listings.get(kind)
        return listing.aliases(rows) if listing else []

    @cached_property
    def _listings(self) -> dict[str, Listing | None]:
        """For each list that the workbook has; None where it cannot be read."""
        blocks = {kind: self.ranges.get(f"{kind}s") for kind in KINDS}
        found = {
            kind: find_listing(block, kind, self._mentions, self.ledger, self._has_lanes)
            for kind, block in blocks.items()
            if block
        }
        return found | {kind: None for kind in KINDS if f"{kind}s" in self.ranges.broken}

    def _mentions(self, label: object) -> bool:
        return label_key(label) in self._mentioned

    @cached_property
    def _mentioned(self) -> set[str]:
        """The labels near the top and left of the other ranges that have figures in their row or column."""
        found = set()
        for block in filter(None, (self.ranges.get(key) for key in self.ranges.inputs if key not in LISTS)):
            for lines in (block.values[:, :SAMPLE_LINES], block.values[:SAMPLE_LINES].T):
                with_figures = lines[[holds_a_number(line[1:]) for line in lines]]
                found |= {label_key(value) for value in with_figures[:, 0] if value is not None}
                found |= {label_key(each) for each in with_figures[:, :LABEL_LINES].flat if isinstance(each, str)}
        return found

    @cached_property
    def _provisional(self) -> GridAxes:
        """Every label in the lists, totals and all, which is enough to tell how a grid is laid out."""
        products, periods = (self._all_listed(kind) for kind in KINDS)
        return (
            self._items(products),
            Periods(periods.labels, self._aliases("period", periods.rows), dialect=self.ledger.dialect),
        )

    def _all_listed(self, kind: str) -> ChosenLines:
        found, listing = ChosenLines(), self._listings.get(kind)
        for row, value in enumerate(listing.labels if listing else ()):
            if (label := as_label(value)) is not None:
                found.add(label, row)
        return found

    @cached_property
    def _chosen(self) -> dict[str, ChosenLines]:
        if any(listing is None for listing in self._listings.values()):
            return {kind: ChosenLines() for kind in KINDS}
        sizing = next((PARAMETERS[name] for name in ("demand", "r2") if self._is_grid(name)), None)
        demand = self.layout(sizing, self._provisional) if sizing else None
        return {
            kind: self._from_list(listing, demand) if (listing := self._listings.get(kind)) else self._unlisted(kind)
            for kind in KINDS
        }

    def _is_grid(self, name: str) -> bool:
        return self.ranges.get(name) is not None and not self.ranges.areas[name].is_one_cell

    def _from_list(self, listing: Listing, demand: Layout | None) -> ChosenLines:
        chosen = entries.ListEntries(listing, demand, self.ledger).choose()
        if chosen.rows:
            cells = listing.table.body.part(chosen.rows, [listing.column])
            self._enter(listing.kind, cells, listing.heading, len(chosen.rows))
        if listing.kind == "period":
            self.periods_cell = listing.table.heading_cell(listing.column)
        return chosen

    def _enter(self, kind: str, cells: Block, heading: object, count: int) -> None:
        self.ledger.use(f"{kind}s", cells, count, str(heading or ""))
        if kind == "period":
            self.period_heading, self.periods_cell = length_in(heading), cells.cell(0, 0)

    def _unlisted(self, kind: str) -> ChosenLines:
        for parameter, axes in self._naming_ranges(kind):
            layout = self.layout(parameter, axes)
            if layout is None:
                return ChosenLines()
            if not layout.has(kind):
                continue
            chosen = entries.from_grid(layout, kind, self.ledger, adds_up=parameter.name == "demand")
            if chosen.labels:
                self.homes[kind] = f"mdr_{parameter.name}"
                corner = layout.table.headings[layout.keys.get(kind, layout.corner)]
                self._enter(kind, layout.label_cells(kind), corner, len(chosen.labels))
                return chosen
        block = self.csv(Labels("product")) if self.csv else self.ranges.get("history")
        if kind == "product" and block and (labels := history.products_in(block)):
            self.homes[kind] = block.name
            return ChosenLines([label for each in labels if (label := as_label(each)) is not None])
        return ChosenLines([self.unnamed[kind]])

    def _naming_ranges(self, kind: str) -> list[tuple[Parameter, GridAxes]]:
        """The grids that may have an axis' labels, the demand first."""
        products, periods = self._provisional
        level = Level.PRODUCT if kind == "product" else Level.PERIOD
        names = sorted((name for name in self.ranges.inputs if name in PARAMETERS), key=lambda name: name != "demand")
        if "crews" in self.ranges.inputs:  # their grids have other labels
            names = [name for name in names if PARAMETERS[name].axis != "crew"]
        found = [(PARAMETERS[name], (products, periods)) for name in names if level in PARAMETERS[name].level]
        if kind == "period":
            found.append((CAPACITY, (Labels("resource"), periods)))
        elif capacity := self.layout(CAPACITY, (Labels("resource"), periods)):
            machines = [label for value in capacity.labels("resource") if (label := as_label(value)) is not None]
            found.append((USAGE, (products, resource_labels(machines, {}))))
        return [(each, axes) for each, axes in found if each.is_number and self._is_grid(each.name)]
