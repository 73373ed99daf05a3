"""A grid's body, cut into pieces that each hold one parameter in one unit."""

from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.grid_labels import GridLabels
from mdr_xl.reading.inputs.lines import PlacedLines
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import BRACKETS, Unit, is_unit, unit_in_title, unit_of
from mdr_xl.reading.tables.columns import QUANTITY, own_rank
from mdr_xl.reading.tables.table import shown_once
from mdr_xl.words.vocabulary import terms_in


@dataclass(frozen=True, eq=False)
class GridPiece:
    """`cell` is its label's. A side line, such as a price beside the months, has no labels on one axis."""

    rows: Array
    columns: Array
    meaning: Meaning
    cell: Cell
    is_own: bool = False  # it holds the parameter that the range is named after
    unlabelled_axis: str = ""

    @property
    def is_empty(self) -> bool:
        return not len(self.rows) or not len(self.columns)


class Cutter:
    def __init__(self, labels: GridLabels) -> None:
        self.layout, self.table, self.body = labels.layout, labels.table, labels.body
        self.parameter, self.ledger, self.placed = labels.parameter, labels.ledger, labels.placed
        self.rows = np.flatnonzero(labels.kept)

    @property
    def _is_by_product(self) -> bool:
        """Only then can its lines hold other parameters too."""
        return not self.placed.keys() & {"resource", "crew", "shipment"}

    def pieces(self) -> list[GridPiece]:
        self._refuse_running_totals()
        whole = [self._wide_body()] if self.layout.across else self._long_columns()
        found = [each for piece in whole if not piece.is_empty for each in self._by_row(piece)]
        for placed in self.placed.values():
            found = [each for piece in found for each in self._by_unit_in_label(piece, placed)]
        return found + [piece for piece in self._side_lines() if not piece.is_empty]

    def _refuse_running_totals(self) -> None:
        titles = [*self.table.titles.values.flat, self.table.headings[self.layout.corner]]
        headings = [self.table.headings[column] for column in self.layout.own[:1]]
        if text := next((each for each in titles + headings if "cumulative" in terms_in(each)), None):
            advice = f"{self.parameter.name} is each period's own figure. Type those, or if they are, mend this label."
            cell = self.table.heading_cell(self.layout.corner)
            self.ledger.fault_at(self.body.name, cell, f"{quoted(text)} speaks of running totals, but {advice}")

    def _own_meaning(self) -> Meaning:
        """The range's parameter, in the unit that its titles or its corner give."""
        meaning = Meaning.of(self.parameter)
        columns = [column for column in (*self.layout.keys.values(), self.layout.measure) if column is not None]
        for text in [*self.table.titles.values.flat, *(self.table.headings[column] for column in columns)]:
            if isinstance(text, str) and (not heading_of(text) or BRACKETS.search(text)):
                meaning = meaning.with_unit(unit_in_title(text), text)
        return meaning

    def _unit_of_heading(self, heading: object) -> Unit:
        """The unit words in the parameter's own name, as in units_per_day, are no unit."""
        meaning = meaning_of(heading)
        if meaning and meaning.is_own_name and meaning.name == self.parameter.name:
            return meaning.unit
        return unit_of(heading)

    def _labelled_columns(self) -> Array:
        return np.array(self.layout.figures, int)[self.placed[self.layout.across].places >= 0]

    def _wide_body(self) -> GridPiece:
        columns, corner = self._labelled_columns(), self.table.heading_cell(self.layout.corner)
        if self.parameter.unit in ("units", "hours"):
            self._warn_of_merges(self.body.part(self.rows, columns))
        return GridPiece(self.rows, columns, self._own_meaning(), corner, is_own=True)

    def _warn_of_merges(self, cells: Block) -> None:
        for area in (each for each in cells.merged if each.left in cells.columns):
            if area.holds(cells.rows[:, None], cells.columns[None, :]).sum() > 1:
                text = f"This merged cell is read as the {self.parameter.name} of each cell that it covers"
                self.ledger.warn(Cell(cells.sheet, area.top, area.left), f"{text}, not as their total.")

    def _long_columns(self) -> list[GridPiece]:
        """The range's own column first, as prices are weighted by the demand."""
        name, (own, *rivals) = self.parameter.name, self.layout.own
        heading, cell = self.table.headings[own], self.table.heading_cell(own)
        if rivals:
            headings = listing([quoted(self.table.headings[column]) for column in self.layout.own])
            text = f"{headings} could each be {name}. Head one of them {name}."
            self.ledger.fault_at(self.body.name, cell, text, parameter=name)
            return []
        meaning = self._own_meaning().with_unit(self._unit_of_heading(heading), str(heading))
        others = [self._other_column(column, heading) for column in self.layout.figures if column != own]
        return [GridPiece(self.rows, np.array([own]), meaning, cell, is_own=True), *filter(None, others)]

    def _other_column(self, column: int, own_heading: object) -> GridPiece | None:
        heading, cell = self.table.headings[column], self.table.heading_cell(column)
        meaning = meaning_of(heading, "" if "period" in self.layout.keys else "per product")
        is_another_parameter = meaning and meaning.is_sure and meaning.clear_name not in ("", self.parameter.name)
        if meaning and is_another_parameter and self._is_by_product:
            return GridPiece(self.rows, np.array([column]), meaning, cell)
        read = f"{self.parameter.name} is read from {quoted(own_heading or 'the other')}"
        reason = f"The column {quoted(as_label(heading) or '')} is not read: {read}."
        self.ledger.leave_out(self.body.column(column), cell, reason)
        return None

    def _unit_columns(self) -> list[int]:
        unheaded = self.layout.details_headed("")
        with_units = [column for column in unheaded if all(map(is_unit, filter(None, self.table.column(column))))]
        return self.layout.details_headed("unit") + with_units

    def _by_row(self, piece: GridPiece) -> list[GridPiece]:
        """Split the rows by the parameter and the unit that each names."""
        unit_columns, measure_column = self._unit_columns(), self.layout.measure
        if not piece.is_own or (measure_column is None and not unit_columns):
            return [piece]
        measures = [None] * len(self.body.rows)
        if measure_column is not None:
            measures = shown_once(self.table.column(measure_column))
        # A mere "Sales" is the demand only where no row says more.
        enough = min(max(own_rank(each, self.parameter) for each in set(measures)), QUANTITY)
        groups: dict[tuple[object, ...], list[int]] = {}
        for row in piece.rows.tolist():
            groups.setdefault((measures[row], *self.body.values[row, unit_columns]), []).append(row)
        found = []
        for (measure, *units), rows in groups.items():
            part = replace(piece, rows=np.array(rows))
            if measured := part if measure_column is None else self._measured(part, measure, measure_column, enough):
                found.append(_with_units(measured, units))
        return found

    def _by_unit_in_label(self, piece: GridPiece, placed: PlacedLines) -> list[GridPiece]:
        """Split the lines of one axis by the unit that each label gives, as "Lathe (min)" does."""
        if not piece.is_own or not placed.units:
            return [piece]
        is_across = placed.axis.kind == self.layout.across
        lines = np.searchsorted(self.layout.figures, piece.columns) if is_across else piece.rows
        units = np.array([placed.units.get(placed.labels[line], "") for line in lines])
        found = []
        for unit in dict.fromkeys(units.tolist()):
            own = units == unit
            part = replace(piece, columns=piece.columns[own]) if is_across else replace(piece, rows=piece.rows[own])
            cell = self.layout.label_cell(placed.axis.kind, int(lines[own][0]))
            found.append(_with_units(replace(part, cell=cell), [unit]) if unit else part)
        return found

    def _measured(self, piece: GridPiece, measure: object, column: int, enough: int) -> GridPiece | None:
        """A measure whose rank is `enough` is the range's own parameter."""
        cell, meaning = self.body.cell(int(piece.rows[0]), column), meaning_of(measure, "per period")
        if own_rank(measure, self.parameter) >= enough:
            own = piece.meaning.with_unit(self._unit_of_heading(measure), str(measure))
            return replace(piece, meaning=own, cell=cell)
        if meaning and meaning.is_sure and meaning.section != "state" and self._is_by_product:
            return replace(piece, meaning=meaning, cell=cell, is_own=False)
        reason = f"{quoted(measure)} is not a parameter, and is not read."
        for row in piece.rows.tolist():
            self.ledger.leave_out(self.body.row(row), self.body.cell(row, column), reason, warn=row == piece.rows[0])
        return None

    def _side_lines(self) -> list[GridPiece]:
        """A price column beside the months, or a row of working days below the products."""
        found = []
        for kind, placed in self.placed.items():
            for line, meaning in placed.parameters.items():
                if kind == self.layout.across:
                    rows, columns = self.rows, np.array([self.layout.figures[line]])
                else:
                    rows, columns = np.array([line]), self._labelled_columns()
                found.append(
                    GridPiece(rows, columns, meaning, self.layout.label_cell(kind, line), unlabelled_axis=kind)
                )
        return found


def _with_units(piece: GridPiece, texts: list[object]) -> GridPiece:
    meaning = piece.meaning
    for text in (each for each in texts if isinstance(each, str)):
        meaning = meaning.with_unit(replace(unit_of(text), measure=""), text)  # each product has its own measure
    return replace(piece, meaning=meaning)
