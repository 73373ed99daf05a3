"""A sales history, from mdr_history or a CSV file: a row per sale or per period, or a grid of quantities."""

from dataclasses import replace

import numpy as np

from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import ANY
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs import history_doubts
from mdr_xl.reading.inputs.history_columns import history_columns, history_table
from mdr_xl.reading.inputs.history_grid import is_grid, read_history_grid
from mdr_xl.reading.inputs.history_times import HistoryTimes
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.inputs.spreading import spread_history
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.items import Items, with_sites
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.marks import mark
from mdr_xl.reading.meanings.numbers import holds_a_number, looks_numeric, quoted, rough_numbers
from mdr_xl.reading.tables import details
from mdr_xl.reading.tables.table import Table, codes, is_shown_once, shown_once

KEYS = ("product", "site", "date", "year", "period", "day")


def read_history(block: Block, products: Items, ledger: Ledger) -> History | None:
    ledger.open(block)
    table = history_table(block)
    found = (
        read_history_grid(table, products, ledger) if is_grid(table) else HistoryReader(table, products, ledger).read()
    )
    return found and spread_history(found, products, ledger)


def products_in(block: Block) -> list[object]:
    """For a plan with no other list of products."""
    table = history_table(block)
    column = history_columns(table, Labels("product")).get("product")
    return [] if column is None else [label for label in distinct(table.column(column)) if not summary_word(label)]


class HistoryReader:
    def __init__(self, table: Table, products: Items, ledger: Ledger) -> None:
        self.products, self.ledger, self.table = products, ledger, table
        columns = history_columns(table, products)
        if "date" in columns:
            columns = {role: column for role, column in columns.items() if role not in ("year", "period", "day")}
        optional = [role for role in ("price", "revenue", "promotion") if role in columns]
        self.spare = [columns.pop(role) for role in optional if not filled(table.column(columns[role])).any()]
        if "price" in columns and "revenue" in columns:
            self.spare.append(columns.pop("revenue"))
        if "price_unit" in columns and "price" not in columns:
            self.spare.append(columns.pop("price_unit"))
        free = [column for column in range(len(table.headings)) if column not in columns.values()]
        if "product" in columns and (site := products.site_column(table.headings, table.body.values, free)) is not None:
            columns["site"] = site
        self.records = Records(table, columns, ledger)

    def read(self) -> History | None:
        records = self.records
        needs_product = ["product"] if self.products.count > 1 else []
        if not records.require(*needs_product, "date or year and period", "quantity"):
            return None
        self._fill_labels()
        self._drop_totals()
        self._drop_by_details()
        items = self._items()
        if not len(items):
            records.finish(quiet=tuple(range(len(self.table.headings))))
            return None
        all_rows = np.zeros(len(items), int)
        self._refuse_mixed("currency", all_rows, "The history has more than one currency. Convert it to one.")
        self._refuse_mixed("unit", items, "This product's history is in more than one unit. Convert it to one.")
        history = HistoryTimes(records).added_to(replace(self._amounts(items), promotion=self._promotions()))
        if not self.ledger.fault_counts[records.body.name]:
            history = history_doubts.without_stray_dates(history, records)
        history_doubts.warn_of_odd_prices(history, records)
        history_doubts.warn_of_repeats(history, records)
        records.finish(quiet=tuple(self.spare))
        return history

    def _fill_labels(self) -> None:
        """As in a pivot table, a product or a year may be shown once for all its rows."""
        records = self.records
        for role in ("product", "site", "year", "date"):
            labels = records.raw(role).tolist()
            if role in records.columns and is_shown_once(labels) and 2 * labels.count(None) >= len(labels):
                records.body = replace(records.body, values=records.body.values.copy())
                records.body.values[:, records.columns[role]] = shown_once(labels)
                heading = self.table.heading_cell(records.columns[role])
                self.ledger.convert(heading, f"A blank {role} is read as the one above it.")

    def _worded(self, columns: list[int]) -> Array:
        """The rows in which one of these columns says Total."""
        found = np.zeros(len(self.records.body.rows), bool)
        for cells in self.records.body.values[:, columns].T:
            if words := {value for value in set(cells) if summary_word(value) and self.products.find(value) < 0}:
                found |= np.array([value in words for value in cells], bool)
        return found

    @property
    def _keys(self) -> list[int]:
        return [column for role, column in self.records.columns.items() if role in KEYS]

    @property
    def _unused(self) -> list[int]:
        return [column for column in range(len(self.table.headings)) if column not in self.records.columns.values()]

    def _drop_totals(self) -> None:
        """A total over products or over time has no place of its own to be counted in."""
        records = self.records
        others = [column for column in self._unused if heading_of(self.table.headings[column]) not in ("note", "name")]
        unplaced = ~filled(records.body.values[:, self._keys]).all(axis=1)
        are_totals = self._worded(self._keys) | (self._worded(others) & unplaced)
        records.leave_out(are_totals, "product", "This row is a total.")

    def _drop_by_details(self) -> None:
        """Cancelled sales, budgets, and a region called Total beside the regions."""
        records, dropped = self.records, np.zeros(len(self.records.body.rows), bool)
        if not (described := details.details_of(self.table.headings, records.body, self._unused)):
            return
        found = [*details.cancelled(described), *details.not_actual(described)]
        for each in found:
            dropped |= each.rows
        groups = codes([tuple(row) for row in records.body.values[:, self._keys].tolist()])
        found += details.subtotals(described, groups, rough_numbers(records.raw("quantity")) * ~dropped)
        for each in found:
            each.enter(records.body, records.columns.get("product", 0), self.ledger)
            dropped |= each.rows
        records.body = records.body.part(np.flatnonzero(~dropped))

    def _items(self) -> Array:
        """Each row's product, once the rows of other products are left out."""
        records = self.records
        if "product" not in records.columns:
            return np.zeros(len(records.body.rows), int)
        labels = records.raw("product").tolist()
        labels = with_sites(labels, records.raw("site").tolist()) if "site" in records.columns else labels
        items = self.products.places(labels)
        strangers: dict[str, int] = {}
        for row in np.flatnonzero(items < 0).tolist():
            if not looks_numeric(records.raw("quantity")[row]):
                continue
            if as_label(labels[row]) is None:
                records.fault(row, "product", self.products.unknown(labels[row]))
            else:
                strangers.setdefault(str(as_label(labels[row])), row)
        if strangers:
            name, row = next(iter(strangers.items()))
            names = listing(list(map(quoted, strangers)))
            text = f"The history of {names} is not used: {self.products.home} has no such product."
            self.ledger.warn(records.body.cell(row, records.columns["product"]), text + self.products.nearest(name))
        records.leave_out(items < 0, "product", "The plan has no such product.")
        return items[items >= 0]

    def _refuse_mixed(self, kind: str, groups: Array, text: str) -> None:
        records = self.records
        for column, heading in enumerate(self.table.headings):
            if heading_of(heading) != kind or column not in self._unused or holds_a_number(self.table.column(column)):
                continue
            firsts: dict[int, str] = {}
            for row, (group, value) in enumerate(zip(groups.tolist(), records.body.values[:, column].tolist())):
                if value is not None and firsts.setdefault(group, label_key(value)) != label_key(value):
                    self.ledger.fault(records.body, row, column, text, parameter="demand")
                    break

    def _amounts(self, items: Array) -> History:
        records = self.records
        quantity = np.nan_to_num(records.numbers("quantity", "units", ANY))  # returns are netted off
        signs = self._signs(quantity)
        quantity = quantity * signs
        if "price" in records.columns:
            revenue = quantity * records.numbers("price", "money per unit", needed=quantity != 0) / self._price_units()
        elif "revenue" in records.columns:
            revenue = records.numbers("revenue", "money", ANY, needed=quantity != 0)
            revenue = np.where(signs < 0, -np.abs(revenue), revenue)
        else:
            return History(items, quantity, quantity, cell=self.table.heading_cell(0), priced=False)
        return History(items, quantity, np.nan_to_num(revenue), cell=self.table.heading_cell(0))

    def _signs(self, quantity: Array) -> Array:
        """-1 for each row that is a return, and does not say so by its own sign."""
        body = self.records.body
        returned = details.returns(details.details_of(self.table.headings, body, self._unused), quantity)
        if returned.any():
            cell = body.cell(int(returned.argmax()), self.records.columns["quantity"])
            self.ledger.convert(cell, "Rows that are marked as returns are taken off the sales.")
        return np.where(returned, -1.0, 1.0)

    def _price_units(self) -> Array | float:
        """How many units each row's price is for."""
        if (column := self.records.columns.get("price_unit")) is None:
            return 1.0
        heading = quoted(self.table.headings[column])
        self.ledger.convert(self.table.heading_cell(column), f"Each row's {heading} divides its price.")
        return np.nan_to_num(self.records.numbers("price_unit", low=1, needed=False), nan=1)

    def _promotions(self) -> Array | None:
        """A number gives a promotion's size, and a word marks one. Release 1 passed over the column, so none fails."""
        if "promotion" not in self.records.columns:
            return None
        cells = self.records.raw("promotion")
        sizes = np.abs(rough_numbers(cells, self.ledger.dialect.decimal_mark))
        for row in np.flatnonzero(np.isnan(sizes) & filled(cells)).tolist():
            if isinstance(value := cells[row], Unreadable):
                self.ledger.warn(self.records.cell(row, "promotion"), f"{value.reason} It is read as no promotion.")
            else:
                sizes[row] = mark(value)
        return np.nan_to_num(sizes, posinf=0.0)
