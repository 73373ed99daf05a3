"""A grid's figures as layers, whatever its layout."""

from dataclasses import replace

import numpy as np

from mdr_xl.model.entries import Source
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import ON_RESOURCE, Blank, Level, Parameter
from mdr_xl.reading.inputs.figures import Figures, read_figures, read_if_possible
from mdr_xl.reading.inputs.grid_labels import SPLITTING, GridLabels
from mdr_xl.reading.inputs.grid_pieces import Cutter, GridPiece
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.tables.layouts import GridAxes, Layout

SIDES = (Level.PRODUCT, Level.PERIOD)
HOMES = {Level.PRODUCT: "as a column of mdr_products", Level.PERIOD: "as a column of mdr_periods"}
NEXT_TO_NOTHING = 1e-300  # as a weight, so that rows with no demand are averaged evenly
Places = list[Array | None]  # each cell's place on each axis, shaped to broadcast; None where there are no labels


def read_grid(layout: Layout, parameter: Parameter, axes: GridAxes, ledger: Ledger) -> list[Layer]:
    """Each layer is shaped by `axes`, with length 1 on one for which the grid has no labels."""
    labels = GridLabels(layout, parameter, ledger)
    labels.match(axes)
    reader = GridReader(labels, axes)
    layers = [layer for piece in Cutter(labels).pieces() for layer in reader.read(piece)]
    if parameter in ON_RESOURCE:  # product by resource, which no level describes
        return layers
    return [each for layer in layers if (each := _narrowed(layer, ledger))]


class GridReader:
    def __init__(self, labels: GridLabels, axes: GridAxes) -> None:
        self.layout, self.placed, self.ledger, self.axes = labels.layout, labels.placed, labels.ledger, axes
        self.is_long_demand = labels.parameter.name == "demand" and not self.layout.across
        self.demands = np.zeros(len(labels.kept))  # of each row, for averaging prices over customers

    def read(self, piece: GridPiece) -> list[Layer]:
        cells = self.layout.table.body.part(piece.rows, piece.columns)
        places = [self._places(piece, axis.kind) for axis in self.axes]

        def about(row: int, column: int) -> str:
            keyed = [(axis, each) for axis, each in zip(self.axes, places) if each is not None]
            return ", ".join(axis.names[np.broadcast_to(each, cells.values.shape)[row, column]] for axis, each in keyed)

        read = read_figures if piece.is_own else read_if_possible
        found = read(cells, piece.meaning, piece.cell, self.ledger, about)
        if piece.is_own and self.is_long_demand:
            self.demands[piece.rows] += sum(np.nan_to_num(figures.values[:, 0]) for figures in found)
        return [layer for figures in found if (layer := self._layer(piece, figures, places))]

    def _places(self, piece: GridPiece, kind: str) -> Array | None:
        if kind not in self.placed or kind == piece.unlabelled_axis:
            return None
        if kind == self.layout.across:
            return self.placed[kind].places[np.searchsorted(self.layout.figures, piece.columns)][None, :]
        return self.placed[kind].places[piece.rows][:, None]

    def _layer(self, piece: GridPiece, figures: Figures, places: Places) -> Layer | None:
        """The figures in their places. `spots` counts those row by row."""
        shape = tuple(1 if each is None else len(axis.labels) for axis, each in zip(self.axes, places))
        first, second = (np.zeros((1, 1), int) if each is None else each for each in places)
        spots = np.broadcast_to(first * shape[1] + second, figures.values.shape).ravel()
        values = np.full(shape, np.nan)
        values.ravel()[spots] = figures.values.ravel()
        source = self._source(figures, spots, values, np.ix_(np.unique(first), np.unique(second)))
        level = Level.GRID if piece.is_own else _level_of(places)
        layer = Layer(figures, level, values, source, tentative=not piece.is_own)
        return layer if np.bincount(spots).max() == 1 else self._combined(layer, piece, spots, places)

    def _source(self, figures: Figures, spots: Array, values: Array, labelled: tuple[Array, ...]) -> Source:
        """The first cell behind each value."""
        cells = figures.cells
        rows, columns = np.full(values.shape, -1, np.int32), np.full(values.shape, -1, np.int32)
        if not self.layout.across:  # a pair with no row is a blank cell, as long as each of its labels appears
            rows[labelled], columns[labelled] = self.layout.table.heading_cell(0).row, cells.columns[0]
        for target, lines in ((rows, cells.rows[:, None]), (columns, cells.columns[None, :])):
            target.ravel()[spots[::-1]] = np.broadcast_to(lines, figures.values.shape).ravel()[::-1]
        return Source(cells.sheet, rows, columns, ~np.isnan(values))

    def _combined(self, layer: Layer, piece: GridPiece, spots: Array, places: Places) -> Layer | None:
        """Several figures fall on one spot: customers of one product, or months of one quarter."""
        figures, parameter = layer.figures, layer.figures.parameter
        finer = self.placed["period"].finer if "period" in self.placed and places[1] is not None else ""
        heaps = Heaps(spots, figures.values.ravel(), layer.values.size)
        if _adds_up(figures, finer):
            # A month with no limit leaves its quarter with none.
            values = heaps.sums(needs_all=parameter.blank == Blank.OTHER)
            if finer:
                figures = replace(figures, conversion=replace(figures.conversion, span=""))
            elif self.layout.details_headed(*SPLITTING):
                text = f"Figures for the same product and period are added up to {parameter.name}."
                self.ledger.convert(figures.cell, text)
        elif heaps.agree():
            values = heaps.lowest()
        elif self.is_long_demand and parameter.unit == "money per unit":
            values = heaps.means(self.demands[piece.rows] + NEXT_TO_NOTHING)
            text = f"{parameter.name} is averaged over each product's rows in a period, by their demand."
            self.ledger.convert(figures.cell, text)
        else:
            text = f"{parameter.name} has different figures for one product and period. Give one for each."
            layer.refuse(text, self.ledger)
            return None
        values = values.reshape(layer.values.shape)
        return replace(layer, figures=figures, values=values, source=replace(layer.source, filled=~np.isnan(values)))


def _level_of(places: Places) -> Level:
    found = Level.SETTING
    for side, each in zip(SIDES, places):
        found |= Level.SETTING if each is None else side
    return found


def _adds_up(figures: Figures, finer: str) -> bool:
    """Quantities do. Over months a cost for a time does too, unless it is for some other length of time."""
    parameter = figures.parameter
    if not finer:
        return parameter.per_period and parameter.unit in ("units", "hours")
    return parameter.per_period and figures.conversion.span in ("", finer)


class Heaps:
    """Numbers that fall on `size` spots, some on the same. Each result is NaN for a spot with none."""

    def __init__(self, spots: Array, numbers: Array, size: int) -> None:
        self.spots, self.numbers, self.size = spots, numbers, size
        self.given = ~np.isnan(numbers)

    def _total(self, amounts: Array) -> Array:
        return np.bincount(self.spots, np.where(self.given, amounts, 0), self.size)

    def sums(self, needs_all: bool) -> Array:
        counts = self._total(self.given)
        is_complete = counts == np.bincount(self.spots, minlength=self.size)
        return np.where((counts > 0) & (is_complete | (not needs_all)), self._total(self.numbers), np.nan)

    def means(self, weights: Array) -> Array:
        whole = self._total(weights)
        return self._total(self.numbers * weights) / np.where(whole > 0, whole, np.nan)

    def lowest(self) -> Array:
        found = np.full(self.size, np.nan)
        np.fmin.at(found, self.spots, self.numbers)
        return found

    def agree(self) -> bool:
        return bool((self.numbers == self.lowest()[self.spots])[self.given].all())


def _narrowed(layer: Layer, ledger: Ledger) -> Layer | None:
    """A layer without the axes that its parameter does not vary along; None, after saying why, if its figures do."""
    parameter, values, source = layer.figures.parameter, layer.values, layer.source
    for side, level in enumerate(SIDES):
        if level in parameter.level or values.shape[side] == 1:
            continue
        varies = (np.fmin.reduce(values, side) < np.fmax.reduce(values, side)).any()
        firsts = np.expand_dims((~np.isnan(values)).argmax(axis=side), side)
        is_opening = level == Level.PERIOD and parameter.name.startswith("opening") and not firsts.any()
        if varies and is_opening and layer.tentative:
            reason = f"Only the first period of {layer.label} is read. The plan works out the rest."
            ledger.pass_over(layer.figures.cell, reason)
        elif varies:
            advice = HOMES.get(parameter.level, "in mdr_settings")
            layer.refuse(f"{parameter.name} cannot be a product by period grid. Give it {advice}.", ledger)
            return None
        values, rows, columns = (
            np.take_along_axis(each, firsts, side) for each in (values, source.rows, source.columns)
        )
        source = Source(source.sheet, rows, columns, ~np.isnan(values))
    level = layer.level & parameter.level if layer.tentative else layer.level
    return replace(layer, values=values, source=source, level=level)
