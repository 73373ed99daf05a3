"""Which lines of a list, or of the grid that stands in for one, are the plan's products and periods."""

import re
from collections import Counter

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.timeline import timeline
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.inputs.lists import Listing
from mdr_xl.reading.inputs.rulings import (
    KEEP,
    ChosenLines,
    Ruling,
    period_ruling,
    product_ruling,
    unlisted_product_ruling,
)
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import (
    heading_of,
    is_opening,
    is_past_due,
    is_period_zero,
    is_plain_total,
    summary_word,
)
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.numbers import holds_a_number, quoted, rough_numbers
from mdr_xl.reading.meanings.parameters import parameter_among_labels
from mdr_xl.reading.meanings.periods import are_periods, likeness
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.layouts import Layout
from mdr_xl.reading.tables.totals import ADDS_UP, Evidence

FULL_YEAR = re.compile(r"(?<![^\s/.-])\d{4,}(?![^\s/.-])")


class ListEntries:
    def __init__(self, listing: Listing, demand: Layout | None, ledger: Ledger) -> None:
        self.listing, self.kind, self.body, self.ledger = listing, listing.kind, listing.table.body, ledger
        self.demand = demand if demand and demand.has(self.kind) else None
        self.demand_keys = self._keys_in(self.demand) if self.demand else {}
        among = totals.among_periods if self.kind == "period" else totals.among_items
        self.own_findings = among(listing.entries)

    def _keys_in(self, demand: Layout) -> dict[str, str]:
        """By the key of each listed label, that of its line in the demand grid, which may go by a code."""
        labels = self.listing.labels
        usable = [str(each) if (label := as_label(each)) is None else label for each in labels]
        listed = Labels(self.kind, usable, self.listing.aliases(list(range(len(labels)))))
        in_grid = distinct(demand.labels(self.kind))
        pairs = zip(in_grid, listed.places(in_grid))
        return {label_key(labels[row]): label_key(label) for label, row in pairs if row >= 0}

    def choose(self) -> ChosenLines:
        chosen, first_rows = ChosenLines(), dict[str, int]()
        for row, value in enumerate(self.listing.labels):
            if (label := as_label(value)) is None:
                self._unlabelled(row, value)
            elif self.kind == "period" and not chosen.rows and chosen.opening is None and self._is_opening(row):
                chosen.opening, chosen.dropped[label_key(label)] = row, f"{quoted(label)} is before the plan."
                self.ledger.convert(self._cell(row), f"{quoted(label)} is read as the time before the first period.")
            elif not (ruling := self._ruling(row)).keep:
                chosen.dropped[label_key(label)] = ruling.text
                self._drop(row, ruling)
            elif (first := first_rows.setdefault(label_key(label), row)) != row:
                where = self._cell(first)
                self._fault(row, f"The {self.kind} {quoted(label)} is also in {where}. Each must be listed once.")
            else:
                chosen.add(label, row)
                if ruling.warn:
                    self.ledger.warn(self._cell(row), ruling.text)
        self._check(chosen)
        return chosen

    def _cell(self, row: int) -> Cell:
        return self.body.cell(row, self.listing.column)

    def _fault(self, row: int, text: str) -> None:
        self.ledger.fault(self.body, row, self.listing.column, text)

    def _drop(self, row: int, ruling: Ruling) -> None:
        self.ledger.settle(self.body.row(row))
        if ruling.warn or holds_a_number(self.body.values[row]):
            self.ledger.pass_over(self._cell(row), ruling.text, ruling.warn)

    def _unlabelled(self, row: int, value: object) -> None:
        says_total = any(map(summary_word, self.body.values[row]))  # in the column of names, beside that of codes
        if isinstance(value, Unreadable):
            self._fault(row, value.reason)
        elif self.listing.entries.summed[row] or (says_total and self.own_findings.get(row) in ADDS_UP):
            reason = "This row is the total of the others."
            self.ledger.leave_out(self.body.row(row), self._cell(row), reason, warn=False)
        elif holds_a_number(self.body.values[row, list(self.listing.meanings)]):
            self._fault(row, f"This row has figures but no {self.kind}. Type its label, or clear the row.")

    def _finding(self, row: int) -> Evidence | None:
        """The demand knows best. Prices and costs add up by chance, so the list counts only with a word."""
        label = self.listing.labels[row]
        key = self.demand_keys.get(label_key(label))
        if self.demand and key in self.demand.findings(self.kind):
            return self.demand.findings(self.kind)[key]
        list_has_demand = not self.demand and (self.kind == "period" or self.listing.cells_of("demand").size > 0)
        return self.own_findings.get(row) if list_has_demand or summary_word(label) else None

    def _ruling(self, row: int) -> Ruling:
        label, finding = self.listing.labels[row], self._finding(row)
        is_at_one_of_its_sites = bool(self.listing.sites[row]) and (self.listing.has_lanes or "@" in str(label))
        if (finding is None or is_at_one_of_its_sites) and not summary_word(label):
            return KEEP
        if self.kind == "product":
            has_figures = bool(np.nan_to_num(self.listing.entries.numbers[row]).any())
            has_own_figures = has_figures and self.own_findings.get(row) not in ADDS_UP
            in_demand = not self.demand or label_key(label) in self.demand_keys
            return product_ruling(label, finding, has_own_figures, in_demand)
        if finding == Evidence.MAYBE_TOTAL:  # it is listed as a period, so only the planner knows
            text = "looks like the total of other periods. Leave it out of mdr_periods, or rename it if it is a period."
            self._fault(row, f"{quoted(as_label(label))} {text}")
            return KEEP
        return period_ruling(label, finding)

    def _is_opening(self, row: int) -> bool:
        """A word says so; or the line has no demand, though later ones do, and is period 0 or holds stock or people."""
        label, meanings = self.listing.labels[row], self.listing.meanings.items()
        if is_opening(label):
            return True
        states = [column for column, each in meanings if each.section == "state" or each.name == "closing_inventory"]
        has_state, is_zero = holds_a_number(self.body.values[row, states]), is_period_zero(label)
        if not has_state and not is_zero:
            return False
        demand = self._demand_of(row)
        return bool(np.isnan(demand).all() or (has_state and is_zero and not np.nan_to_num(demand).any()))

    def _demand_of(self, row: int) -> Array:
        """Where no line has any, each counts as having some."""
        if self.demand:
            key = self.demand_keys.get(label_key(self.listing.labels[row]))
            return self.demand.line(self.kind, key) if key else np.full(1, np.nan)
        listed = rough_numbers(self.listing.cells_of("demand"))
        return listed[row] if np.nan_to_num(listed).any() else np.ones(1)

    def _check(self, chosen: ChosenLines) -> None:
        if not chosen.labels:
            text = f"{self.body.name} on sheet {self.body.sheet} lists no {self.kind}."
            cell = self.listing.table.heading_cell(self.listing.column)
            self.ledger.faults.append(Fault(f"{text} Add a row for each below its header.", cell))
        elif self.kind == "period":
            _check_order(chosen.labels, [self._cell(row) for row in chosen.rows], self.ledger)
        elif self.listing.site_column is not None:
            self._check_sites(chosen.rows, self.listing.site_column)

    def _check_sites(self, rows: list[int], column: int) -> None:
        counts = Counter(self.listing.products[row] for row in rows)
        for row in rows:
            if isinstance(site := self.body.values[row, column], Unreadable):
                self.ledger.fault(self.body, row, column, site.reason)
            elif counts[name := self.listing.products[row]] > 1 and not self.listing.sites[row]:
                self.ledger.fault(
                    self.body, row, column, f"{quoted(as_label(name))} has several rows, so each needs a site."
                )


def _check_order(labels: list[Label], cells: list[Cell], ledger: Ledger) -> None:
    line = timeline(labels, date_order=ledger.dialect.date_order)
    if place := line.out_of_order():
        names = label_names(labels)
        text = f"{quoted(names[place])} is listed after {quoted(names[place - 1])}. Put the periods in time order."
        # Mar-15 may be a day and not a year, and so is no proof.
        is_certain = line.days and all(FULL_YEAR.search(label) for label in labels if isinstance(label, str))
        (ledger.faults if is_certain else ledger.warnings).append(Fault(text, cells[place]))


def from_grid(layout: Layout, kind: str, ledger: Ledger, adds_up: bool) -> ChosenLines:
    """A grid's own labels, in its order. Only in one whose figures `adds_up` does a sum say anything."""
    chosen, values = ChosenLines(), layout.labels(kind)
    first_lines = {value: line for line, value in reversed(list(enumerate(values)))}
    rule = period_ruling if kind == "period" else product_ruling
    for label in _entries_among(layout, kind):
        finding = layout.findings(kind).get(label_key(label)) if adds_up or summary_word(label) else None
        ruling, line = rule(label, finding), first_lines.get(label, 0)
        if kind == "product" and ruling.keep:
            follows_total = any(map(is_plain_total, chosen.dropped))
            ruling = unlisted_product_ruling(label, ruling, follows_total)
        if ruling.asks:
            ledger.fault_at(layout.table.body.name, layout.label_cell(kind, line), ruling.text)
        if ruling.warn:
            ledger.warn(layout.label_cell(kind, line), ruling.text)
        if ruling.keep:
            chosen.add(label, line)
        else:
            chosen.dropped[label_key(label)] = ruling.text
    if kind == "period" and chosen.labels:
        if kind != layout.across:  # a long table may be in any order
            _sort_by_date(chosen)
        _check_order(chosen.labels, [layout.label_cell(kind, row) for row in chosen.rows], ledger)
    return chosen


def _sort_by_date(chosen: ChosenLines) -> None:
    if days := timeline(chosen.labels).days:
        order = sorted(range(len(days)), key=days.__getitem__)
        chosen.labels, chosen.rows = [chosen.labels[each] for each in order], [chosen.rows[each] for each in order]


def _entries_among(layout: Layout, kind: str) -> list[Label]:
    """Without a price or a note beside the months, say. The grid's reader deals with those."""
    labels = distinct(layout.labels(kind))
    is_calendar = kind == "period" and are_periods(labels)
    labels = [label for label in labels if not parameter_among_labels(label, kind)]
    if kind != "period":
        return labels
    labels = [label for label in labels if not _is_no_period(label, is_calendar)]
    starts_at_zero = labels and is_period_zero(labels[0]) and np.isnan(layout.line(kind, label_key(labels[0]))).all()
    return labels[1:] if starts_at_zero else labels


def _is_no_period(label: Label, among_dates: bool) -> bool:
    if not isinstance(label, str):
        return False
    is_odd_one_out = among_dates and likeness([label]) == 0 and not summary_word(label)
    return is_odd_one_out or is_opening(label) or is_past_due(label) or heading_of(label) == "note"
