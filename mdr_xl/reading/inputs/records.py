"""Ranges with a record per row, whose columns are found by their headings: labor history and cross elasticities."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.entries import CrossElasticity, LaborHistory
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import ANY, Level, Parameter, name_key
from mdr_xl.model.reading import Used
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import merged, read_figures
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.roles import columns_by_role, roles_of
from mdr_xl.reading.meanings.units import parts_of, unit_of
from mdr_xl.reading.tables.table import NO_HEADER, Table, best_header, is_shown_once, shown_once, table_at
from mdr_xl.words.vocabulary import terms_in

# Each column's name, and the terms of the headings that mean it. A heading needs the first, and may have the others.
Wanted = Mapping[str, tuple[str, ...]]
LABOR: Wanted = {"labor": ("labor", "time"), "workforce": ("workforce", "person"), "cost": ("cost", "labor", "total")}
CROSS: Wanted = {
    "product": ("product", "name", "code"),
    "other": ("other", "product"),
    "elasticity": ("elasticity", "unknown", "price"),
}
REMARKS = ("note", "name", "code", "serial", "product", "unit", "currency")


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

    def __init__(self, table: Table, columns: dict[str, int], ledger: Ledger, spoils: str = "demand") -> None:
        """`spoils` is the parameter whose own faults are not worth telling, if a column is missing."""
        self.table, self.body, self.columns, self.ledger = table, table.body, columns, ledger
        self.spoils = spoils
        table.account(ledger)

    @classmethod
    def of(cls, block: Block, wanted: Wanted, ledger: Ledger) -> "Records":
        ledger.open(block)
        header = best_header(block, lambda row: len(columns_in(row, wanted)))
        table = table_at(block, 0 if header == NO_HEADER else header)
        return cls(table, columns_in(table.headings, wanted), ledger)

    @classmethod
    def by_roles(cls, block: Block, roles: Sequence[str], ledger: Ledger, also: Sequence[str] = ()) -> "Records":
        """`also` are roles that only help to find the header."""
        ledger.open(block)
        header = best_header(block, lambda row: len(columns_by_role(row.tolist(), (*roles, *also))))
        table = table_at(block, 0 if header == NO_HEADER else header)
        return cls(table, columns_by_role(table.headings, roles), ledger, "source")

    def refuse_periods(self, advice: str) -> None:
        """Passing over such a column would make each row hold in every period."""
        for column, heading in enumerate(self.table.headings):
            is_free = column not in self.columns.values() and filled(self.table.column(column)).any()
            if is_free and name_key(heading) in ("period", "month", "week", "quarter"):
                self.ledger.fault(self.table.head, 0, column, f"{self.body.name} cannot have a period. {advice}")

    def fill_down(self, name: str) -> None:
        """As in a pivot table, a label may be shown once for all its rows."""
        labels, others = self.raw(name).tolist(), filled(self.body.values).any(axis=1)
        if is_shown_once(labels) and (others & ~filled(self.raw(name))).any():
            self.body = replace(self.body, values=self.body.values.copy())
            self.body.values[:, self.columns[name]] = shown_once(labels)
            self.ledger.convert(
                self.table.heading_cell(self.columns[name]), f"A blank {name} is read as the one above it."
            )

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
            self.ledger.fault(self.table.head, 0, 0, text, parameter=self.spoils)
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

    def cell(self, row: int, name: str) -> Cell:
        return self.body.cell(row, self.columns.get(name, 0))

    def fault(self, row: int, name: str, text: str, parameter: str = "") -> None:
        self.ledger.fault(self.body, row, self.columns.get(name, 0), text, parameter=parameter)

    def leave_out(self, rows: Array, name: str, reason: str) -> None:
        """Drop rows, each with an entry at its cell in the column `name`."""
        self.ledger.leave_out_rows(self.body.part(np.flatnonzero(rows)), self.columns.get(name, 0), reason)
        self.body = self.body.part(np.flatnonzero(~rows))

    def leave_out_empty(self, among: Iterable[str], name: str, reason: str) -> None:
        """Those rows that have nothing in any of the columns `among`."""
        self.leave_out(~np.any([filled(self.raw(each)) for each in among], axis=0), name, reason)

    def numbers(self, name: str, unit: str = "ratio", low: float = 0.0, needed: Array | bool = True) -> Array:
        """A column in `unit`, with NaN where a cell is blank or at fault."""
        column = self.columns[name]
        for row in np.flatnonzero(~filled(self.raw(name)) & needed).tolist():
            self.fault(row, name, f"{name} is blank. Type it, or delete the row.")
        parameter, heading = Parameter(name, Level.GRID, unit, "", low=low), str(self.table.headings[column])
        meaning = Meaning.of(parameter).with_unit(replace(unit_of(heading), measure=""), heading)
        cells = self.body.column(column)
        return merged(read_figures(cells, meaning, self.table.heading_cell(column), self.ledger), cells)[:, 0]

    def finish(self, quiet: tuple[int, ...] = (), done: Collection[int] = (), advice: str = "") -> None:
        """Enter the columns that were read, and leave out the others. Those that are `done` are accounted for.

        With `advice`, even a column of words is warned about.
        """
        for column, heading in enumerate(self.table.headings):
            if column in done:
                continue
            cells, cell = self.table.body.column(column), self.table.heading_cell(column)
            names = [name for name, place in self.columns.items() if place == column]
            if not names and advice:
                self.pass_over_column(column, f"The column {quoted(heading or '')} is not read.{advice}")
            elif not names:
                describes = heading_of(heading) not in ("", "value", "unit") or column in quiet
                reason = f"The column {quoted(heading or '')} is not read."
                self.ledger.leave_out(cells, cell, reason, warn=not describes)
            elif len(self.body.rows):
                self.ledger.settle(cells)
                what = f"{self.body.name.removeprefix('mdr_')}: {names[0]}"
                self.ledger.used.append(Used(what, cell, cells.address, len(self.body.rows), str(heading)))
                self.say_read_as(names[0])

    def pass_over_column(self, column: int, reason: str) -> None:
        """Words such as "Blocked" or "Both ways" may change what a row means, so only a mere remark goes quietly."""
        heading, cell = self.table.headings[column], self.table.heading_cell(column)
        self.ledger.leave_out(self.table.body.column(column), cell, reason, warn=False)
        is_remark = heading_of(heading) in REMARKS and "status" not in roles_of(heading)
        if not is_remark and filled(self.table.column(column)).any():
            self.ledger.warn(cell, reason)

    def say_read_as(self, name: str) -> None:
        heading, cell = self.table.headings[self.columns[name]], self.table.heading_cell(self.columns[name])
        if name_key(heading) != name_key(name):
            self.ledger.convert(cell, f"{quoted(heading)} is read as {name}.")


def read_labor_history(block: Block, ledger: Ledger) -> LaborHistory | None:
    records = Records.of(block, LABOR, ledger)
    if not records.require(*LABOR):
        return None
    records.leave_out_empty(LABOR, "labor", "This row has no figures.")
    is_total = np.array([any(map(summary_word, row)) for row in records.body.values], bool)
    records.leave_out(is_total, "labor", "This row is a total, and not one period's record.")
    labor, workforce = records.numbers("labor"), records.numbers("workforce")
    cost = records.numbers("cost", "money", ANY)
    records.finish(quiet=tuple(range(len(records.table.headings))))
    return LaborHistory(labor, workforce, cost, records.table.heading_cell(0))


def read_cross(block: Block, items: Items, ledger: Ledger) -> tuple[CrossElasticity, ...]:
    records, found, typed = Records.of(block, CROSS, ledger), {}, set()
    if not records.require(*CROSS):
        return ()
    if items.is_network:
        records.columns |= columns_by_role(records.table.headings, ["site"])
    records.leave_out_empty(("other", "elasticity"), "product", "This row has no elasticity.")
    for row, value in enumerate(records.numbers("elasticity", low=ANY)):
        labels, site = {name: records.raw(name)[row] for name in ("product", "other")}, records.raw("site")[row]
        one, other = both = tuple(
            tuple(each for each in items.makers(label, site) if each < items.count) for label in labels.values()
        )
        if not one or not other:
            name = "other" if one else "product"
            records.fault(row, name, items.unknown(labels[name], site))
        elif one == other:
            text = "A product's response to its own price is its elasticity. Name another product here."
            records.fault(row, "other", text)
        elif both in typed:
            records.fault(row, "product", "This pair of products is listed twice. Keep one row.")
        else:
            typed.add(both)
            is_exact = len(one) == len(other) == 1  # bare names pair up site by site, and give way to full labels
            pairs = [pair for pair in product(one, other) if is_exact or len(set(map(items.site_of, pair))) == 1]
            for pair in (each for each in pairs if is_exact or each not in found):
                found[pair] = CrossElasticity(
                    *pair, float(np.nan_to_num(value)), records.cell(row, "elasticity"), is_exact
                )
    records.finish()
    return tuple(found.values())
