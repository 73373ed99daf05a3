"""mdr_bom: how much of each component a unit takes."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.model.chain import BillRow
from mdr_xl.model.chain_building import bill_rank, with_bill
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import ANY, TINY
from mdr_xl.model.problem import Array, Problem
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.bill_lines import BillLine, BillLines
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.numbers import quoted, rough_numbers
from mdr_xl.words.vocabulary import terms_in

ROLES = ("parent", "component", "quantity", "base", "level", "site")
Listings = dict[int, list[tuple[int, BillRow]]]  # one parent's rows with their lines, turn by turn


class BillReader:
    def __init__(self, block: Block, problem: Problem, items: Items, ledger: Ledger) -> None:
        self.records = Records.by_roles(block, ROLES, ledger, also=("product",))
        self.problem, self.items, self.ledger = problem, items, ledger

    def read(self) -> Problem:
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
        self._refuse_mixed_units(lines)
        records.finish()
        return with_bill(self.problem, rows) if rows else self.problem

    def _find_quantity(self) -> None:
        """Such as "Quantity per 100"; but not one that is summed over the levels."""
        for column, heading in enumerate(self.records.table.headings):
            terms = terms_in(heading)
            if (
                "quantity" in terms
                and not terms & {"total", "cumulative"}
                and column not in self.records.columns.values()
            ):
                self.records.columns.setdefault("quantity", column)

    def _quantities(self, lines: list[BillLine], tops: list[int]) -> Array:
        records = self.records
        is_read = np.isin(np.arange(len(records.body.rows)), [line.row for line in lines])
        quantities = records.numbers("quantity", "factor per unit", ANY, needed=is_read)
        if "base" in records.columns:
            heading = records.table.heading_cell(records.columns["base"])
            self.ledger.convert(heading, "Each row's base quantity divides its quantity.")
            return quantities / np.nan_to_num(records.numbers("base", low=TINY, needed=False), nan=1)
        for row in tops:
            if (batch := rough_numbers(records.raw("quantity")[row : row + 1])[0]) > 0 and batch != 1:
                text = f"The quantities below are read as for one, and not for {amount(batch)}. If not, divide them."
                self.ledger.warn(records.cell(row, "quantity"), text)
        return quantities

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
        is_at_one_site = "@" in str(line.component) and label_key(items.bare_name(parts[0])) != label_key(
            line.component
        )
        if is_at_one_site and any(items.site_of(maker) != items.site_of(parts[0]) for maker in makers):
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
                text = (
                    f"This item has another bill at {first[0][1].cell}. Give each quantity for one of the item a level"
                )
                self.records.fault(listing[0][0], "quantity", f"{text} up, and not for the whole product.", "source")
            else:
                kept += listing
        seen: dict[tuple[str, bool], BillRow] = {}
        for _, row in kept:
            if (earlier := seen.setdefault((row.component, row.quantity > 0), row)) is not row:
                self.ledger.warn(row.cell, f"{row.component} is also at {earlier.cell}, and the two are added up.")
            yield row

    def _refuse_mixed_units(self, lines: list[BillLine]) -> None:
        table = self.records.table
        for column in (place for place, heading in enumerate(table.headings) if heading_of(heading) == "unit"):
            firsts: dict[str, object] = {}
            for line in lines:
                unit = self.records.body.values[line.row, column]
                if unit is not None and label_key(
                    first := firsts.setdefault(label_key(line.component), unit)
                ) != label_key(unit):
                    text = (
                        f"This component is in {quoted(first)} above, and no unit is converted. Use that of its stock."
                    )
                    self.ledger.fault(self.records.body, line.row, column, text)
