"""A grid's labels, matched to the plan's. Rows that are totals or repeats are taken out here."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import Parameter
from mdr_xl.reading.inputs.currency import MIXED_CURRENCIES
from mdr_xl.reading.inputs.lines import PlacedLines, Placer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.numbers import quoted, rough_numbers
from mdr_xl.reading.tables import details
from mdr_xl.reading.tables.layouts import DITTO, GridAxes, Layout
from mdr_xl.reading.tables.table import codes, shown_once

SPLITTING = ("customer", "code", "serial")  # rows that differ in such a column are shares of one figure


class GridLabels:
    """`placed` has the lines of each axis that the grid has labels for, and `kept` marks the rows to be read."""

    def __init__(self, layout: Layout, parameter: Parameter, ledger: Ledger) -> None:
        self.layout, self.table, self.body = layout, layout.table, layout.table.body
        self.parameter, self.ledger = parameter, ledger
        self.placed: dict[str, PlacedLines] = {}
        self.kept = np.ones(len(self.body.rows), bool)

    def match(self, axes: GridAxes) -> None:
        self._account_for_labels()
        # Total rows first, so that their other label, which is often blank, is not missed.
        for axis in sorted(axes, key=lambda axis: not self._has_total_rows(axis.kind)):
            if axis.kind == self.layout.across:
                self.placed[axis.kind] = Placer(self.layout, axis, self.parameter, self.ledger).place()
            elif axis.kind in self.layout.keys:
                self.placed[axis.kind] = Placer(self.layout, axis, self.parameter, self.ledger).place(~self.kept)
                self.kept &= self.placed[axis.kind].places >= 0
        self._drop_by_details()
        self._refuse_repeated_columns()
        self._refuse_repeated_rows([axis.kind for axis in axes if axis.kind in self.layout.keys])

    def _has_total_rows(self, kind: str) -> bool:
        return len(self.layout.keys) > 1 and any(map(summary_word, set(self.layout.labels(kind))))

    def _account_for_labels(self) -> None:
        self.table.account(self.ledger)
        if self.layout.site is not None:
            self.ledger.settle(self.body.column(self.layout.site))
        for kind, column in self.layout.keys.items():
            self.ledger.settle(self.body.column(column))
            typed = self.table.column(column).tolist()
            if self.layout.labels(kind).count(None) < typed.count(None) or DITTO.intersection(typed):
                text = f"A blank or ditto {kind} is read as the one above it."
                self.ledger.convert(self.table.heading_cell(column), text)
        for column in self.layout.details:
            heading, cell = self.table.headings[column], self.table.heading_cell(column)
            reason = f"The column {quoted(heading)} describes its rows." if heading else "This column numbers the rows."
            if heading_of(heading) in ("period", "unit"):
                self.ledger.settle(self.body.column(column))
            else:
                self.ledger.leave_out(self.body.column(column), cell, reason, warn=False)
            if heading_of(heading) == "currency" and len(set(self.table.column(column)) - {None}) > 1:
                self.ledger.warn(cell, MIXED_CURRENCIES)

    def _row_identity(self, columns: list[int]) -> Array:
        """A number that is the same for rows with the same labels, and the same in these columns."""
        sides = [each for kind in self.layout.keys for each in (self.placed[kind].places, self.placed[kind].parts)]
        told = columns if self.layout.measure is None else [*columns, self.layout.measure]
        sides += [codes(shown_once(self.table.column(column))) for column in told]
        return _identity(sides, len(self.kept))

    def _drop_by_details(self) -> None:
        """Cancelled orders, and a region called Total beside the regions."""
        if not (described := details.details_of(self.table.headings, self.body, self.layout.details)):
            return
        self._exclude(details.cancelled(described))
        amounts = np.nansum(rough_numbers(self.body.values[:, self.layout.own_figures]), axis=1) * self.kept
        self._exclude(details.subtotals(described, self._row_identity([]), amounts))

    def _exclude(self, found: Iterable[details.Excluded]) -> None:
        for each in found:
            replace(each, rows=each.rows & self.kept).enter(self.body, 0, self.ledger, self.parameter.name)
            self.kept &= ~each.rows

    def _refuse_repeated_columns(self) -> None:
        if across := self.placed.get(self.layout.across):
            identity = _identity([across.places, across.parts], len(across.places))
            for line, first in _repeats(identity, np.flatnonzero(across.places >= 0)):
                self._twice(across, line, first)
                across.places[line] = -1

    def _refuse_repeated_rows(self, kinds: list[str]) -> None:
        telling_apart = SPLITTING if self.layout.measure is None else (*SPLITTING, "unit")
        identity = self._row_identity(self.layout.details_headed(*telling_apart))
        subject = f"This {' and '.join(kinds) or 'line'} {'are' if len(kinds) > 1 else 'is'}"
        for row, first in _repeats(identity, np.flatnonzero(self.kept)):
            if self.layout.across and kinds:
                self._twice(self.placed[kinds[0]], row, first)
            else:
                text = f"{subject} also in row {self.body.rows[first] + 1}. Keep one row, with their total."
                self.ledger.fault(self.body, row, self.layout.own_figures[0], text, parameter=self.parameter.name)
            self.kept[row] = False

    def _twice(self, placed: PlacedLines, line: int, first: int) -> None:
        kind, name = placed.axis.kind, placed.axis.names[placed.places[line]]
        text = f"The {kind} {quoted(name)} is also in {self.layout.label_cell(kind, first)}. Each must appear once."
        self.ledger.fault_at(self.body.name, self.layout.label_cell(kind, line), text, parameter=self.parameter.name)


def _identity(sides: list[Array], count: int) -> Array:
    """A number for each of `count` lines, the same for those that agree on every side."""
    found = np.zeros(count, np.int64)
    for side in sides:
        from_zero = side - side.min(initial=0)
        found = np.unique(found * (from_zero.max(initial=0) + 1) + from_zero, return_inverse=True)[1]
    return found


def _repeats(identity: Array, lines: Array) -> list[tuple[int, int]]:
    """Each of these lines whose identity an earlier one has, with that one."""
    _, firsts, groups = np.unique(identity[lines], return_index=True, return_inverse=True)
    again = np.flatnonzero(firsts[groups] != np.arange(len(lines)))
    return list(zip(lines[again].tolist(), lines[firsts[groups[again]]].tolist()))
