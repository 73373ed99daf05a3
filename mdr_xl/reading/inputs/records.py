"""Ranges with a record per row, whose columns are found by their headings: labor history and cross elasticities."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mdr_xl.model.parameters import ANY, Level, Parameter, name_key
from mdr_xl.model.problem import Array, CrossElasticity, LaborHistory
from mdr_xl.model.reading import Used
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import merged, read_figures
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.units import parts_of, unit_of
from mdr_xl.reading.tables.table import NO_HEADER, Table, best_header, table_at
from mdr_xl.words.vocabulary import terms_in

# Each column's name, and the terms of the headings that mean it. A heading needs the first, and may have the others.
Wanted = Mapping[str, tuple[str, ...]]
LABOR: Wanted = {"labor": ("labor", "time"), "workforce": ("workforce", "person"), "cost": ("cost", "labor", "total")}
CROSS: Wanted = {
    "product": ("product", "name", "code"),
    "other": ("other", "product"),
    "elasticity": ("elasticity", "unknown", "price"),
}


def columns_in(headings: Array | list[object], wanted: Wanted) -> dict[str, int]:
    """By name, the column headed by it, or else the first whose heading means it."""
    found = {}
    for name, (needed, *allowed) in wanted.items():
        exact = [column for column, heading in enumerate(headings) if name_key(heading) == name]
        alike = [column for column, heading in enumerate(headings) if needed in _subject(heading) <= {needed, *allowed}]
        if exact or alike:
            found[name] = (exact or alike)[0]
    return found


def _subject(heading: object) -> set[str]:
    if not isinstance(heading, str):
        return set()
    people = {"workforce"} if "person" in terms_in(heading) else set()
    return parts_of(heading).terms | people | ({"unknown"} if parts_of(heading).unknown else set())


class Records:
    """A table's rows, by column name. `body` shrinks as rows are left out."""

    def __init__(self, table: Table, columns: dict[str, int], ledger: Ledger) -> None:
        self.table, self.body, self.columns, self.ledger = table, table.body, columns, ledger
        table.account(ledger)

    @classmethod
    def of(cls, block: Block, wanted: Wanted, ledger: Ledger) -> "Records":
        ledger.open(block)
        header = best_header(block, lambda row: len(columns_in(row, wanted)))
        table = table_at(block, 0 if header == NO_HEADER else header)
        return cls(table, columns_in(table.headings, wanted), ledger)

    def find_whom_and_when(self) -> None:
        """A column headed Month, Family or Crew narrows a row as period and product do. Missing it would widen it."""
        for column, heading in enumerate(self.table.headings):
            names_whom = heading_of(heading) in ("product", "family", "resource") or terms_in(heading) == {"workforce"}
            name = "period" if heading_of(heading) == "period" else "product" if names_whom else ""
            if name and column not in self.columns.values() and self.columns.setdefault(name, column) != column:
                first = self.table.heading_cell(self.columns[name])
                if filled(self.table.column(column)).any():
                    text = f"The column {quoted(heading)} is not read, as {first} has the {name}. Put them in that one."
                    self.ledger.warn(self.table.heading_cell(column), text)

    def require(self, *choices: str) -> bool:
        """Each choice is a column's name, or alternatives such as "date or year and period"."""
        self._refuse_twins()
        missing = [choice for choice in choices if not any(map(self._has_all, choice.split(" or ")))]
        if missing and len(self.body.rows):
            text = f"{self.body.name} needs a column headed {'; and '.join(missing)}."
            self.ledger.fault(self.table.head, 0, 0, text, parameter="demand")
        return not missing and len(self.body.rows) > 0

    def _has_all(self, names: str) -> bool:
        return all(name in self.columns for name in names.split(" and "))

    def _refuse_twins(self) -> None:
        for column, heading in enumerate(self.table.headings):
            first = self.columns.get(name_key(heading), column)
            if first != column and name_key(self.table.headings[first]) == name_key(heading):
                text = f"{name_key(heading)} is also the column at {self.table.heading_cell(first)}. Keep one."
                self.ledger.fault(self.table.head, 0, column, text)

    def raw(self, name: str) -> Array:
        return self.body.values[:, self.columns[name]] if name in self.columns else np.full(len(self.body.rows), None)

    def fault(self, row: int, name: str, text: str) -> None:
        self.ledger.fault(self.body, row, self.columns.get(name, 0), text)

    def leave_out(self, rows: Array, name: str, reason: str) -> None:
        """Drop rows, each with an entry at its cell in the column `name`."""
        self.ledger.leave_out_rows(self.body.part(np.flatnonzero(rows)), self.columns.get(name, 0), reason)
        self.body = self.body.part(np.flatnonzero(~rows))

    def numbers(self, name: str, unit: str = "ratio", low: float = 0.0, needed: Array | bool = True) -> Array:
        """A column in `unit`, with NaN where a cell is blank or at fault."""
        column = self.columns[name]
        for row in np.flatnonzero(~filled(self.raw(name)) & needed).tolist():
            self.fault(row, name, f"{name} is blank. Type it, or delete the row.")
        parameter, heading = Parameter(name, Level.GRID, unit, "", low=low), str(self.table.headings[column])
        meaning = Meaning.of(parameter).with_unit(replace(unit_of(heading), measure=""), heading)
        cells = self.body.column(column)
        return merged(read_figures(cells, meaning, self.table.heading_cell(column), self.ledger), cells)[:, 0]

    def finish(self, quiet: tuple[int, ...] = ()) -> None:
        """Enter the columns that were read, and leave out the others."""
        for column, heading in enumerate(self.table.headings):
            cells, cell = self.table.body.column(column), self.table.heading_cell(column)
            names = [name for name, place in self.columns.items() if place == column]
            if not names:
                describes = heading_of(heading) not in ("", "value", "unit") or column in quiet
                reason = f"The column {quoted(heading or '')} is not read."
                self.ledger.leave_out(cells, cell, reason, warn=not describes)
            elif len(self.body.rows):
                self.ledger.settle(cells)
                what = f"{self.body.name.removeprefix('mdr_')}: {names[0]}"
                self.ledger.used.append(Used(what, cell, cells.address, len(self.body.rows), str(heading)))
                if name_key(heading) != names[0]:
                    self.ledger.convert(cell, f"{quoted(heading)} is read as {names[0]}.")


def read_labor_history(block: Block, ledger: Ledger) -> LaborHistory | None:
    records = Records.of(block, LABOR, ledger)
    if not records.require(*LABOR):
        return None
    is_empty = np.all([~filled(records.raw(name)) for name in LABOR], axis=0)
    records.leave_out(is_empty, "labor", "This row has no figures.")
    is_total = np.array([any(map(summary_word, row)) for row in records.body.values], bool)
    records.leave_out(is_total, "labor", "This row is a total, and not one period's record.")
    labor, workforce = records.numbers("labor"), records.numbers("workforce")
    cost = records.numbers("cost", "money", ANY)
    records.finish(quiet=tuple(range(len(records.table.headings))))
    return LaborHistory(labor, workforce, cost, records.table.heading_cell(0))


def read_cross(block: Block, products: Labels, ledger: Ledger) -> tuple[CrossElasticity, ...]:
    records, found = Records.of(block, CROSS, ledger), {}
    if not records.require(*CROSS):
        return ()
    is_empty = ~filled(records.raw("other")) & ~filled(records.raw("elasticity"))
    records.leave_out(is_empty, "product", "This row has no elasticity.")
    for row, value in enumerate(records.numbers("elasticity", low=ANY)):
        labels = {name: records.raw(name)[row] for name in ("product", "other")}
        one, other = pair = tuple(map(products.find, labels.values()))
        if min(pair) < 0:
            name = "product" if one < 0 else "other"
            records.fault(row, name, products.unknown(labels[name]))
        elif one == other:
            text = "A product's response to its own price is its elasticity. Name another product here."
            records.fault(row, "other", text)
        elif pair in found:
            records.fault(row, "product", "This pair of products is listed twice. Keep one row.")
        else:
            cell = records.body.cell(row, records.columns["elasticity"])
            found[pair] = CrossElasticity(one, other, float(np.nan_to_num(value)), cell)
    records.finish()
    return tuple(found.values())
