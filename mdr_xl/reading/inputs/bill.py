"""mdr_bom: how much of each component a unit takes."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.model.chain import BillRow
from mdr_xl.model.chain_building import bill_rank, with_bill
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import ANY, TINY
from mdr_xl.model.problem import Problem
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.bill_lines import BillLine, BillLines
from mdr_xl.reading.inputs.bill_units import StockUnits, refuse_mixed_units
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.numbers import quoted, rough_numbers
from mdr_xl.words.vocabulary import terms_in

ROLES = ("parent", "component", "quantity", "base", "level", "site")
UNREAD = " Each row counts as it stands. A by-product is a negative quantity, and scrap goes in the product's yield."
Listings = dict[int, list[tuple[int, BillRow]]]  # one parent's rows with their lines, turn by turn


class BillReader:
    def __init__(self, block: Block, problem: Problem, items: Items, ledger: Ledger) -> None:
        self.records = Records.by_roles(block, ROLES, ledger, also=("product",))
        self.problem, self.items, self.ledger = problem, items, ledger

    def read(self, stock_units: StockUnits) -> Problem:
        records = self.records
        self._find_quantity()
        if not records.require("quantity"):
            return self.problem
        records.refuse_periods("A bill is the same in every period. For another recipe, add a route.")
        found = BillLines(records, self.items)
        lines = found.read()
        quantities, by_parent = self._quantities(lines, found.tops), dict[tuple[object, ...], Listings]()
        for line in lines:
            if row := self._row(line, float(quantities[line.row])):
                by_parent.setdefault((row.makers, row.rank), {}).setdefault(line.turn, []).append((line.row, row))
        rows = [row for listings in by_parent.values() for row in self._once(listings, found.is_indented)]
        refuse_mixed_units(records, lines, self.items, stock_units)
        records.finish(advice=UNREAD)
        return with_bill(self.problem, rows) if rows else self.problem

    def _find_quantity(self) -> None:
        """Such as "Quantity per 100"; but not one that is summed over the levels."""
        columns = self.records.columns
        for column, terms in enumerate(map(terms_in, self.records.table.headings)):
            if "quantity" in terms and not terms & {"total", "cumulative"} and column not in columns.values():
                columns.setdefault("quantity", column)

    def _quantities(self, lines: list[BillLine], tops: list[int]) -> Array:
        records = self.records
        is_read = np.isin(np.arange(len(records.body.rows)), [line.row for line in lines])
        quantities = records.numbers("quantity", "factor per unit", ANY, needed=is_read)
        if "base" in records.columns:
            heading = records.table.heading_cell(records.columns["base"])
            self.ledger.convert(heading, "Each row's base quantity divides its quantity.")
            return quantities / self._bases(lines, tops)
        for row in tops:
            if (batch := rough_numbers(records.raw("quantity")[row : row + 1])[0]) > 0 and batch != 1:
                text = f"The quantities below are read as for one, and not for {amount(batch)}. If not, divide them."
                self.ledger.warn(records.cell(row, "quantity"), text)
        return quantities

    def _bases(self, lines: list[BillLine], tops: list[int]) -> Array:
        """A base quantity is the parent's, so it may be given once: on the parent's own row, or on its first line."""
        records = self.records
        typed = records.numbers("base", low=TINY, needed=False)
        bases, latest, top_rows = np.nan_to_num(typed, nan=1), dict[str, int](), set(tops)
        for line in lines:
            top = line.parent_at[0]
            is_on_top = top in top_rows and not np.isnan(typed[top])
            giver = top if is_on_top else latest.get(label_key(line.parent))
            if not np.isnan(typed[line.row]):
                latest[label_key(line.parent)] = line.row
                if is_on_top and typed[top] != typed[line.row]:
                    text = f"The product above has another base quantity, at {records.cell(top, 'base')}."
                    records.fault(line.row, "base", f"{text} Give each component that of the item it goes into.")
            elif giver is not None and typed[giver] != 1:
                bases[line.row] = typed[giver]
                where = records.cell(giver, "base")
                text = f"This blank base quantity is read as {amount(typed[giver])}, as at {where}."
                say = self.ledger.convert if is_on_top else self.ledger.warn
                say(records.cell(line.row, "base"), text)
        return bases

    def _row(self, line: BillLine, quantity: float) -> BillRow | None:
        """None after saying what is wrong."""
        records, items = self.records, self.items
        site = records.raw("site")[line.row] or records.raw("site")[line.parent_at[0]]
        makers, parts = items.makers(line.parent, site), items.makers(line.component)
        if not makers:
            records.fault(*line.parent_at, items.unknown(line.parent, site), "source")
            return None
        if not parts or parts[0] >= items.count:
            text = f"{quoted(as_label(line.component))} is a route. Name its product."
            records.fault(line.row, "component", text if parts else items.unknown(line.component), "source")
            return None
        is_bare = "@" not in str(line.component) or label_key(items.bare_name(parts[0])) == label_key(line.component)
        if not is_bare and any(items.site_of(maker) != items.site_of(parts[0]) for maker in makers):
            text = "A component comes from the stock of the site that uses it. Name the product alone, and add a lane."
            records.fault(line.row, "component", text, "source")
            return None
        rank = bill_rank(self.problem, makers, site is not None or len(makers) == 1)
        cell = records.cell(line.row, "component")
        return None if np.isnan(quantity) else BillRow(makers, rank, items.bare_name(parts[0]), quantity, cell)

    def _once(self, listings: Listings, is_indented: bool) -> Iterator[BillRow]:
        """A sub-assembly's components are listed again under each product that it goes into."""

        def contents(listing: list[tuple[int, BillRow]]) -> list[tuple[str, float]]:
            return sorted((row.component, row.quantity) for _, row in listing)

        first, *later = listings.values()
        kept = list(first)
        for listing in later:
            if contents(listing) == contents(first):
                again = self.records.body.part([line for line, _ in listing])
                reason = f"This repeats the bill at {first[0][1].cell}, which is counted once."
                self.ledger.leave_out_rows(again, self.records.columns["component"], reason)
            elif is_indented:
                text = f"This item has another bill at {first[0][1].cell}."
                advice = "Give each quantity for one of the item a level up, and not for the whole product."
                self.records.fault(listing[0][0], "quantity", f"{text} {advice}", "source")
            else:
                kept += listing
        seen: dict[tuple[str, bool], BillRow] = {}
        for _, row in kept:
            if (earlier := seen.setdefault((row.component, row.quantity > 0), row)) is not row:
                self.ledger.warn(row.cell, f"{row.component} is also at {earlier.cell}, and the two are added up.")
            yield row
