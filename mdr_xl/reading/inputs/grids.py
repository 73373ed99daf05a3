"""A grid's figures as layers, whatever its layout."""

from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import Blank, Level, Parameter
from mdr_xl.model.problem import Array, Source
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.figures import Figures, read_figures, read_if_possible
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.inputs.lines import Placed, Placer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, is_bare_summary, summary_word
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import quoted, rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import Unit, is_unit, unit_in_title, unit_of
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.columns import QUANTITY, own_rank
from mdr_xl.reading.tables.layouts import GridAxes, Layout
from mdr_xl.reading.tables.table import codes, shown_once

SPLITTING = ("customer", "code", "serial")  # rows that differ in such a column are shares of one figure


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows and columns of the body that hold one parameter in one unit. A side with one line has no labels."""

    rows: Array
    columns: Array
    meaning: Meaning
    cell: Cell
    is_own: bool
    keyed_rows: bool = True
    keyed_columns: bool = True


class GridReader:
    """Each layer is shaped by `axes`, with length 1 on one for which the grid has no labels."""

    def __init__(self, layout: Layout, parameter: Parameter, axes: GridAxes, ledger: Ledger) -> None:
        self.layout, self.table, self.body = layout, layout.table, layout.table.body
        self.parameter, self.axes, self.ledger = parameter, axes, ledger
        self.placed: dict[str, Placed] = {}
        self.kept = np.ones(len(self.body.rows), bool)
        self.weights: Array | None = None  # each row's demand, for averaging prices over customers

    def layers(self) -> list[Layer]:
        self._account_for_labels()
        # Total rows first, so that their other label, which is often blank, is not missed.
        for axis in sorted(self.axes, key=lambda axis: not self._has_totals(axis.kind)):
            if self.layout.has(axis.kind):
                keyed = axis.kind in self.layout.keys
                placed = Placer(self.layout, axis, self.parameter, self.ledger).place(~self.kept if keyed else None)
                self.placed[axis.kind] = placed
                self.kept &= placed.places >= 0 if keyed else True
        self._drop_subtotals()
        self._refuse_repeats()
        return [layer for piece in self._pieces() for layer in self._read(piece)]

    def _has_totals(self, kind: str) -> bool:
        return len(self.layout.keys) > 1 and any(map(summary_word, set(self.layout.labels(kind))))

    def _account_for_labels(self) -> None:
        self.table.account(self.ledger)
        for kind, column in self.layout.keys.items():
            self.ledger.settle(self.body.column(column))
            if None in self.table.column(column) and self.layout.labels(kind) != self.table.column(column).tolist():
                self.ledger.convert(self.table.heading_cell(column), f"A blank {kind} is read as the one above it.")
        for column in self.layout.details:
            heading = self.table.headings[column]
            reason = f"The column {quoted(heading)} describes its rows." if heading else "This column numbers the rows."
            if heading_of(heading) in ("period", "unit"):
                self.ledger.settle(self.body.column(column))
            else:
                self.ledger.leave_out(self.body.column(column), self.table.heading_cell(column), reason, warn=False)
            if heading_of(heading) == "currency" and len(set(self.table.column(column)) - {None}) > 1:
                self.ledger.warn(
                    self.table.heading_cell(column), "There is more than one currency, and none is converted."
                )

    def _details(self, *kinds: str) -> list[int]:
        return [column for column in self.layout.details if heading_of(self.table.headings[column]) in kinds]

    def _row_identity(self, *columns: int) -> Array:
        """A number that is the same for rows with the same labels, and the same in these columns."""
        sides = [each for kind in self.layout.keys for each in (self.placed[kind].places, self.placed[kind].parts)]
        told = [*columns, *([] if self.layout.measure is None else [self.layout.measure])]
        sides += [codes(shown_once(self.table.column(column))) for column in told]
        identity = np.zeros(len(self.kept), np.int64)
        for side in sides:
            identity = np.unique(identity * (len(side) + side.max(initial=0) + 3) + side + 2, return_inverse=True)[1]
        return identity

    def _drop_subtotals(self) -> None:
        """Rows such as a region called Total, beside the regions."""
        worded, bare = (np.zeros(len(self.kept), bool) for _ in range(2))
        for column in self.layout.details:
            if heading_of(self.table.headings[column]) not in ("note", "name"):
                cells = self.table.column(column)
                words = {value for value in set(cells) if summary_word(value) or label_key(value) == "all"}
                worded |= np.array([value in words for value in cells], bool) & self.kept
                bare |= np.array([value in words and is_bare_summary(value) for value in cells], bool)
        if not worded.any():
            return
        own = self.layout.figures if self.layout.across else self.layout.own[:1]
        amounts = np.nansum(rough_numbers(self.body.values[:, own]), axis=1) * self.kept
        adding_up, not_adding_up = totals.among_records(self._row_identity(), worded, amounts)
        for row in np.flatnonzero(adding_up).tolist():
            self.ledger.leave_out(
                self.body.row(row), self.body.cell(row, 0), "This Total row adds up others.", warn=False
            )
        for row in np.flatnonzero(not_adding_up & bare).tolist():
            self.ledger.fault(self.body, row, 0, totals.NOT_THE_SUM, parameter=self.parameter.name)
        self.kept &= ~adding_up

    def _refuse_repeats(self) -> None:
        if across := self.placed.get(self.layout.across):
            lines = np.flatnonzero(across.places >= 0)
            for line, first in _repeats(across.places[lines] * (len(lines) + 3) + across.parts[lines], lines):
                self._twice(across, line, first)
                across.places[line] = -1
        rows = np.flatnonzero(self.kept)
        identity = self._row_identity(
            *self._details(*SPLITTING), *self._details("unit") * (self.layout.measure is not None)
        )
        for row, first in _repeats(identity[rows], rows):
            if self.layout.across and self.layout.keys:
                self._twice(self.placed[min(self.layout.keys)], row, first)
            else:
                what = " and ".join(axis.kind for axis in self.axes if axis.kind in self.layout.keys) or "line"
                verb = "are" if len(self.layout.keys) > 1 else "is"
                text = f"This {what} {verb} also in row {self.body.rows[first] + 1}. Keep one row, with their total."
                self.ledger.fault(
                    self.body, row, (self.layout.own or self.layout.figures)[0], text, parameter=self.parameter.name
                )
            self.kept[row] = False

    def _twice(self, placed: Placed, line: int, first: int) -> None:
        kind, name = placed.axis.kind, placed.axis.names[placed.places[line]]
        text = f"The {kind} {quoted(name)} is also in {self.layout.label_cell(kind, first)}. Each must appear once."
        self.ledger.fault_at(self.body.name, self.layout.label_cell(kind, line), text, parameter=self.parameter.name)

    def _own_meaning(self) -> Meaning:
        """The range's parameter, in the unit that its titles or its corner give."""
        meaning = Meaning.of(self.parameter)
        corner = [
            self.table.headings[column]
            for column in (*self.layout.keys.values(), self.layout.measure)
            if column is not None
        ]
        for text in [*self.table.titles.values.flat, *corner]:
            if isinstance(text, str) and (heading_of(text) == "" or "(" in text or "[" in text):
                meaning = meaning.with_unit(unit_in_title(text), text)
        return meaning

    def _pieces(self) -> list[Piece]:
        corner = self.table.heading_cell(min(self.layout.keys.values(), default=0))
        if not self.layout.across:
            found = self._long_columns()
        else:
            across = self.placed[self.layout.across]
            columns = np.array(self.layout.figures, int)[across.places >= 0]
            found = [Piece(np.flatnonzero(self.kept), columns, self._own_meaning(), corner, is_own=True)]
            self._warn_of_merges(self.body.part(found[0].rows, columns))
        found = [each for piece in found if len(piece.rows) and len(piece.columns) for each in self._by_row_unit(piece)]
        return found + self._side_lines()

    def _long_columns(self) -> list[Piece]:
        own, rows, found = self.layout.own, np.flatnonzero(self.kept), []
        if len(own) > 1:
            names = listing([quoted(self.table.headings[column]) for column in own])
            text = f"{names} could each be {self.parameter.name}. Head one of them {self.parameter.name}."
            self.ledger.fault_at(self.body.name, self.table.heading_cell(own[0]), text, parameter=self.parameter.name)
            return []
        for column in sorted(self.layout.figures, key=lambda column: column not in own):
            heading, cell = self.table.headings[column], self.table.heading_cell(column)
            meaning = meaning_of(heading, "per product" if "period" not in self.layout.keys else "")
            if column in own:
                meaning = self._own_meaning()
                meaning = meaning.with_unit(_unit_of_heading(heading), heading) if isinstance(heading, str) else meaning
                found.append(Piece(rows, np.array([column]), meaning, cell, is_own=True))
            elif (
                meaning
                and meaning.is_sure
                and meaning.clear_name not in ("", self.parameter.name)
                and "resource" not in self.placed
            ):
                found.append(Piece(rows, np.array([column]), meaning, cell, is_own=False))
            else:
                read = f"{self.parameter.name} is read from {quoted(self.table.headings[own[0]] or 'the other')}"
                self.ledger.leave_out(
                    self.body.column(column), cell, f"The column {quoted(as_label(heading) or '')} is not read: {read}."
                )
        return found

    def _by_row_unit(self, piece: Piece) -> list[Piece]:
        """Split the rows by the parameter and the unit that each names."""
        told = [
            *self._details("unit"),
            *(each for each in self._details("") if all(map(is_unit, filter(None, self.table.column(each))))),
        ]
        if not piece.is_own or (self.layout.measure is None and not told):
            return [piece]
        measures = (
            [None] * len(self.kept)
            if self.layout.measure is None
            else shown_once(self.table.column(self.layout.measure))
        )
        groups: dict[tuple[object, ...], list[int]] = {}
        for row in piece.rows.tolist():
            groups.setdefault((measures[row], *self.body.values[row, told]), []).append(row)
        found = []
        for (measure, *units), rows in groups.items():
            if part := self._measured(replace(piece, rows=np.array(rows)), measure):
                meaning = part.meaning
                for text in (each for each in units if isinstance(each, str)):
                    meaning = meaning.with_unit(replace(unit_of(text), measure=""), text)  # each product has its own
                found.append(replace(part, meaning=meaning))
        return found

    def _measured(self, piece: Piece, measure: object) -> Piece | None:
        if self.layout.measure is None:
            return piece
        cell, meaning = self.body.cell(int(piece.rows[0]), self.layout.measure), meaning_of(measure, "per period")
        if own_rank(measure, self.parameter) >= QUANTITY:
            return replace(piece, meaning=piece.meaning.with_unit(_unit_of_heading(measure), str(measure)), cell=cell)
        if meaning and meaning.is_sure and meaning.section != "state":
            return replace(piece, meaning=meaning, cell=cell, is_own=False)
        for row in piece.rows.tolist():
            reason = f"{quoted(measure)} is not a parameter, and is not read."
            self.ledger.leave_out(
                self.body.row(row), self.body.cell(row, self.layout.measure), reason, warn=row == piece.rows[0]
            )
        return None

    def _side_lines(self) -> list[Piece]:
        """A price column beside the months, or a row of working days below the products."""
        found, figures = [], np.array(self.layout.figures, int)
        for kind, placed in self.placed.items():
            for line, meaning in placed.parameters.items():
                cell = self.layout.label_cell(kind, line)
                if kind == self.layout.across:
                    found.append(
                        Piece(np.flatnonzero(self.kept), figures[[line]], meaning, cell, False, keyed_columns=False)
                    )
                else:
                    columns = figures[self.placed[self.layout.across].places >= 0]
                    found.append(Piece(np.array([line]), columns, meaning, cell, False, keyed_rows=False))
        return [piece for piece in found if len(piece.rows) and len(piece.columns)]

    def _warn_of_merges(self, cells: Block) -> None:
        for area in cells.merged if self.parameter.unit in ("units", "hours") else ():
            down = int(((cells.rows >= area.top) & (cells.rows <= area.bottom)).sum())
            across = int(((cells.columns >= area.left) & (cells.columns <= area.right)).sum())
            if down * across > 1 and area.left in cells.columns:
                text = f"This merged cell is read as the {self.parameter.name} of each cell that it covers, not as their total."
                self.ledger.warn(Cell(cells.sheet, area.top, area.left), text)

    def _places(self, piece: Piece, kind: str) -> Array | None:
        """Each cell's place on an axis, shaped to broadcast over the piece; None where it has no labels for it."""
        if kind == self.layout.across and piece.keyed_columns:
            return self.placed[kind].places[np.searchsorted(self.layout.figures, piece.columns)][None, :]
        return self.placed[kind].places[piece.rows][:, None] if kind in self.layout.keys and piece.keyed_rows else None

    def _read(self, piece: Piece) -> list[Layer]:
        cells = self.body.part(piece.rows, piece.columns)
        places = [self._places(piece, axis.kind) for axis in self.axes]

        def about(row: int, column: int) -> str:
            keyed = [(axis, each) for axis, each in zip(self.axes, places) if each is not None]
            return ", ".join(axis.names[np.broadcast_to(each, cells.values.shape)[row, column]] for axis, each in keyed)

        read = read_figures if piece.is_own else read_if_possible
        found = []
        for figures in read(cells, piece.meaning, piece.cell, self.ledger, about):
            if piece.is_own and self.parameter.name == "demand" and not self.layout.across and self.weights is None:
                self.weights = np.zeros(len(self.kept))
                self.weights[piece.rows] = np.nan_to_num(figures.values[:, 0])
            if layer := self._gathered(piece, figures, places):
                found.append(layer)
        return found

    def _gathered(self, piece: Piece, figures: Figures, places: list[Array | None]) -> Layer | None:
        """The figures in their places. Several for one place are added up, or must agree."""
        shape = tuple(1 if each is None else len(axis.labels) for axis, each in zip(self.axes, places))
        first, second = (np.zeros((1, 1), int) if each is None else each for each in places)
        spots = np.broadcast_to(first * shape[1] + second, figures.values.shape).ravel()
        rows, columns = np.full(shape, -1, np.int32), np.full(shape, -1, np.int32)
        if not self.layout.across:  # a pair with no row is a blank cell, as long as each of its labels appears
            rows[np.ix_(np.unique(first), np.unique(second))] = self.table.heading_cell(0).row
            columns[rows >= 0] = figures.cells.columns[0]
        for target, lines in ((rows, figures.cells.rows[:, None]), (columns, figures.cells.columns[None, :])):
            target.ravel()[spots[::-1]] = np.broadcast_to(lines, figures.values.shape).ravel()[::-1]
        values = np.full(shape, np.nan)
        values.ravel()[spots] = figures.values.ravel()
        level = (
            Level.GRID if piece.is_own else Level(sum(2**side for side, each in enumerate(places) if each is not None))
        )
        layer = Layer(
            figures, level, values, Source(self.body.sheet, rows, columns, ~np.isnan(values)), not piece.is_own
        )
        if np.bincount(spots).max() > 1:
            finer = self.placed["period"].finer if places[1] is not None and "period" in self.placed else ""
            weights = None if self.weights is None else self.weights[piece.rows]
            return combined(layer, spots, finer, bool(self._details(*SPLITTING)), weights, self.ledger)
        return layer


def combined(
    layer: Layer, spots: Array, finer: str, has_shares: bool, weights: Array | None, ledger: Ledger
) -> Layer | None:
    """A layer in which several figures fall on one spot: customers of one product, or months of one quarter."""
    figures, parameter = layer.figures, layer.figures.parameter
    numbers, size = figures.values.ravel(), layer.values.size
    given = ~np.isnan(numbers)
    counts = np.bincount(spots, given, size)
    lowest, highest = np.full(size, np.inf), np.full(size, -np.inf)
    np.fmin.at(lowest, spots, numbers)
    np.fmax.at(highest, spots, numbers)
    if (
        parameter.per_period
        and (finer or parameter.unit in ("units", "hours"))
        and figures.conversion.span in ("", finer or figures.conversion.span)
    ):
        values = np.bincount(spots, np.nan_to_num(numbers), size)
        if parameter.blank == Blank.OTHER:  # a month with no limit leaves its quarter with none
            counts = counts * (counts == np.bincount(spots, minlength=size))
        if finer:
            figures = replace(figures, conversion=replace(figures.conversion, span=""))
        elif has_shares:
            ledger.convert(figures.cell, f"Figures for the same product and period are added up to {parameter.name}.")
    elif (lowest >= highest).all():
        values = lowest
    elif weights is not None and parameter.unit == "money per unit":
        shares = np.where(given, weights + 1e-300, 0)
        values = np.bincount(spots, np.nan_to_num(numbers) * shares, size) / np.maximum(
            np.bincount(spots, shares, size), 1e-300
        )
        ledger.convert(
            figures.cell, f"{parameter.name} is averaged over each product's rows in a period, by their demand."
        )
    else:
        layer.refuse(f"{parameter.name} has different figures for one product and period. Give one for each.", ledger)
        return None
    values = np.where(counts > 0, values, np.nan).reshape(layer.values.shape)
    return replace(layer, figures=figures, values=values, source=replace(layer.source, filled=~np.isnan(values)))


def _unit_of_heading(heading: object) -> Unit:
    meaning = meaning_of(heading)
    return meaning.unit if meaning and meaning.is_own_name else unit_of(heading)


def _repeats(identity: Array, lines: Array) -> list[tuple[int, int]]:
    """Each line whose identity an earlier one has, with that one."""
    _, firsts, groups = np.unique(identity, return_index=True, return_inverse=True)
    again = np.flatnonzero(firsts[groups] != np.arange(len(identity)))
    return list(zip(lines[again].tolist(), lines[firsts[groups[again]]].tolist()))


def narrowed(layer: Layer, ledger: Ledger) -> Layer | None:
    """A layer without the axes that its parameter does not vary along; None, after saying why, if its figures do."""
    parameter, values, source = layer.figures.parameter, layer.values, layer.source
    for side, level in enumerate((Level.PRODUCT, Level.PERIOD)):
        if level in parameter.level or values.shape[side] == 1:
            continue
        agree = np.fmin.reduce(values, side) == np.fmax.reduce(values, side)
        blank = np.isnan(values).all(axis=side)
        pick = np.expand_dims((~np.isnan(values)).argmax(axis=side), side)
        is_opening = level == Level.PERIOD and parameter.name.startswith("opening") and not pick.any()
        if not (agree | blank).all() and not (is_opening and layer.tentative):
            home = {Level.PRODUCT: "as a column of mdr_products", Level.PERIOD: "as a column of mdr_periods"}
            advice = home.get(parameter.level, "in mdr_settings")
            layer.refuse(f"{parameter.name} cannot be a product by period grid. Give it {advice}.", ledger)
            return None
        if not (agree | blank).all():
            ledger.pass_over(
                layer.figures.cell, f"Only the first period of {layer.label} is read. The plan works out the rest."
            )
        values, rows, columns = (np.take_along_axis(each, pick, side) for each in (values, source.rows, source.columns))
        source = Source(source.sheet, rows, columns, ~np.isnan(values))
    level = layer.level & parameter.level if layer.tentative else layer.level
    return replace(layer, values=values, source=source, level=level)


def read_grid(layout: Layout, parameter: Parameter, axes: GridAxes, ledger: Ledger) -> list[Layer]:
    layers = GridReader(layout, parameter, axes, ledger).layers()
    if parameter.name == "usage":  # product by resource, which no level describes
        return layers
    return [each for layer in layers if (each := narrowed(layer, ledger))]
