"""Which lines of a list, or of the grid that stands in for one, are the plan's products and periods."""

from dataclasses import dataclass, field

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.timeline import timeline
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.inputs.lists import Listing
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import (
    heading_of,
    is_bare_summary,
    is_opening,
    is_past_due,
    is_period_zero,
    summary_word,
)
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.numbers import holds_a_number, quoted, rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.layouts import Layout
from mdr_xl.reading.tables.totals import Finding


@dataclass(frozen=True)
class Ruling:
    """What becomes of a line. `text` is the reason for dropping it, or a doubt about keeping it."""

    keep: bool = True
    text: str = ""
    warn: bool = False


KEEP = Ruling()


@dataclass
class Chosen:
    """`rows` are the list's rows behind `labels`, and `dropped` has the reason for each other label, by its key."""

    labels: list[Label] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    dropped: dict[str, str] = field(default_factory=dict)
    opening: int | None = None


def product_ruling(label: object, finding: Finding | None, has_own_figures: bool, in_demand: bool) -> Ruling:
    """A word alone never drops a line that has figures."""
    name, word = quoted(as_label(label)), summary_word(label)
    adds_up = f"{name} is left out, as it is the {'average' if word == 'average' else 'total'} of other lines."
    if not word and finding in (Finding.LIKELY_TOTAL, Finding.MAYBE_TOTAL):
        if finding == Finding.LIKELY_TOTAL and not has_own_figures:
            return Ruling(False, f"{adds_up} If it is a product, give it a price or a cost of its own.", warn=True)
        return Ruling(
            True,
            f"{name} is planned as a product, but its figures add up those next to it. If it is a total, call it Total.",
            warn=True,
        )
    if not word:
        return KEEP
    bare = is_bare_summary(label)
    if finding in (Finding.TOTAL, Finding.LIKELY_TOTAL):
        return Ruling(
            False, adds_up, warn=in_demand and (finding == Finding.LIKELY_TOTAL or (has_own_figures and not bare))
        )
    if bare and (finding is None or not in_demand):
        return Ruling(
            False, f"{name} is left out, as it reads like a total and has no demand.", warn=finding is not None
        )
    text = f"{name} is planned as a product, as it does not sum up the lines above it."
    return (
        Ruling(True, text, warn=True) if bare or finding == Finding.OWN and label_key(label).endswith("total") else KEEP
    )


def period_ruling(label: object, finding: Finding | None) -> Ruling:
    name = quoted(as_label(label))
    if finding == Finding.TOTAL or (finding is None and summary_word(label)):
        return Ruling(False, f"{name} is left out, as it is the total of other periods.")
    if finding == Finding.OWN:
        return Ruling(
            False, f"{name} is no period, and is left out, though its figures are not the total of the others.", True
        )
    if finding == Finding.MAYBE_TOTAL:
        return Ruling(
            False, f"{name} looks like the total of other periods, and is left out. Rename it if it is a period.", True
        )
    return KEEP


def from_listing(listing: Listing, demand: Layout | None, ledger: Ledger) -> Chosen:
    return ListEntries(listing, demand if demand and demand.has(listing.kind) else None, ledger).choose()


class ListEntries:
    def __init__(self, listing: Listing, demand: Layout | None, ledger: Ledger) -> None:
        self.listing, self.kind, self.body, self.demand, self.ledger = (
            listing,
            listing.kind,
            listing.table.body,
            demand,
            ledger,
        )
        rows = list(range(len(listing.labels)))
        # Each row's label in the demand grid, which may use its code.
        matcher = Labels(
            self.kind,
            [as_label(each) or str(each) if each != 0 else 0 for each in listing.labels],
            listing.aliases(rows),
        )
        in_demand = distinct(demand.labels(self.kind)) if demand else []
        self.demand_keys = {
            label_key(listing.labels[row]): label_key(label)
            for label, row in zip(in_demand, matcher.places(in_demand))
            if row >= 0
        }
        among = totals.among_periods if self.kind == "period" else totals.among_items
        self.own_findings = among(listing.entries)

    def _finding(self, row: int) -> Finding | None:
        """The demand grid knows best. Prices and costs add up by chance, so the list counts only with a word."""
        label = self.listing.labels[row]
        if self.demand and (key := self.demand_keys.get(label_key(label))) and key in self.demand.findings(self.kind):
            return self.demand.findings(self.kind)[key]
        counts = summary_word(label) or label is None or (not self.demand and self.listing.cells_of("demand").size)
        return self.own_findings.get(row) if counts or self.kind == "period" and not self.demand else None

    def choose(self) -> Chosen:
        chosen, first_rows = Chosen(), dict[str, int]()
        for row, value in enumerate(self.listing.labels):
            if (label := as_label(value)) is None:
                self._unlabelled(row, value)
            elif self.kind == "period" and not chosen.rows and chosen.opening is None and self._is_opening(row):
                chosen.opening, chosen.dropped[label_key(label)] = row, f"{quoted(label)} is before the plan."
                self.ledger.convert(self._cell(row), f"{quoted(label)} is read as the time before the first period.")
            elif not (ruling := self._ruling(row)).keep:
                chosen.dropped[label_key(label)] = ruling.text
                self.ledger.settle(self.body.row(row))
                if ruling.warn or holds_a_number(self.body.values[row]):
                    self.ledger.pass_over(self._cell(row), ruling.text, ruling.warn)
            elif (first := first_rows.setdefault(label_key(label), row)) != row:
                self._fault(
                    row, f"The {self.kind} {quoted(label)} is also in {self._cell(first)}. Each must be listed once."
                )
            else:
                chosen.labels.append(label)
                chosen.rows.append(row)
                if ruling.warn:
                    self.ledger.warn(self._cell(row), ruling.text)
        self._check(chosen)
        return chosen

    def _cell(self, row: int) -> Cell:
        return self.body.cell(row, self.listing.column)

    def _fault(self, row: int, text: str) -> None:
        self.ledger.fault(self.body, row, self.listing.column, text)

    def _unlabelled(self, row: int, value: object) -> None:
        if isinstance(value, Unreadable):
            self._fault(row, value.reason)
        elif self.listing.entries.summed[row]:
            self.ledger.leave_out(
                self.body.row(row), self._cell(row), "This row is the total of the others.", warn=False
            )
        elif holds_a_number(self.body.values[row, list(self.listing.meanings)]):
            self._fault(row, f"This row has figures but no {self.kind}. Type its label, or clear the row.")

    def _ruling(self, row: int) -> Ruling:
        label, finding = self.listing.labels[row], self._finding(row)
        if finding is None and not summary_word(label):
            return KEEP
        if self.kind == "product":
            own_figures = bool(np.nan_to_num(self.listing.entries.numbers[row]).any())
            adds_up_here = self.own_findings.get(row) in (Finding.TOTAL, Finding.LIKELY_TOTAL)
            in_demand = not self.demand or label_key(label) in self.demand_keys
            return product_ruling(label, finding, own_figures and not adds_up_here, in_demand)
        if finding == Finding.MAYBE_TOTAL:  # it is listed as a period, so only the planner knows
            text = "looks like the total of other periods. Leave it out of mdr_periods, or rename it if it is a period."
            self._fault(row, f"{quoted(as_label(label))} {text}")
            return KEEP
        return period_ruling(label, finding)

    def _is_opening(self, row: int) -> bool:
        """A word says so; or the line has no demand, though later ones do, and is period 0 or holds stock or people."""
        label = self.listing.labels[row]
        if is_opening(label):
            return True
        states = [
            column
            for column, each in self.listing.meanings.items()
            if each.section == "state" or each.name == "closing_inventory"
        ]
        has_state = holds_a_number(self.body.values[row, states])
        if not has_state and not is_period_zero(label):
            return False
        if self.demand:
            key = self.demand_keys.get(label_key(label))
            own = self.demand.line(self.kind, key) if key else np.full(1, np.nan)
        else:
            demand = rough_numbers(self.listing.cells_of("demand"))
            own = demand[row] if np.nan_to_num(demand).any() else np.ones(1)
        return bool(np.isnan(own).all() or (has_state and is_period_zero(label) and not np.nan_to_num(own).any()))

    def _check(self, chosen: Chosen) -> None:
        if not chosen.labels:
            text = f"{self.body.name} on sheet {self.body.sheet} lists no {self.kind}. Add a row for each below its header."
            self.ledger.faults.append(Fault(text))
        elif self.kind == "period":
            check_order(chosen.labels, [self._cell(row) for row in chosen.rows], self.ledger)


def check_order(labels: list[Label], cells: list[Cell], ledger: Ledger) -> None:
    line = timeline(labels, date_order=ledger.dialect.date_order)
    if place := line.out_of_order():
        names = label_names(labels)
        text = f"{quoted(names[place])} is listed after {quoted(names[place - 1])}. Put the periods in time order."
        # Mar-15 may be a day and not a year, and so is no proof.
        certain = line.days and all(
            not isinstance(label, str)
            or any(
                len(part) >= 4 and part.isdecimal()
                for part in label.replace("-", " ").replace("/", " ").replace(".", " ").split()
            )
            for label in labels
        )
        (ledger.faults if certain else ledger.warnings).append(Fault(text, cells[place]))


def from_grid(layout: Layout, kind: str, ledger: Ledger, adds_up: bool) -> Chosen:
    """A grid's own labels, in its order. Only in one whose figures `adds_up` does a sum say anything."""
    chosen, values = Chosen(), layout.labels(kind)
    findings, cells = layout.findings(kind), {}
    for place, value in enumerate(values):
        cells.setdefault(value, place)
    is_calendar = kind == "period" and likeness(distinct(values)) > 0.5
    for label in distinct(values):
        key, finding = label_key(label), findings.get(label_key(label))
        if _is_no_entry(label, kind, is_calendar and likeness([label]) == 0) or (
            kind == "period" and not chosen.labels and is_period_zero(label) and np.isnan(layout.line(kind, key)).all()
        ):
            continue
        finding = finding if adds_up or summary_word(label) else None
        ruling = period_ruling(label, finding) if kind == "period" else product_ruling(label, finding, False, True)
        cell = layout.label_cell(kind, cells.get(label, 0))
        if ruling.warn:
            ledger.warn(cell, ruling.text)
        if ruling.keep:
            chosen.labels.append(label)
            chosen.rows.append(cells.get(label, 0))
        else:
            chosen.dropped[key] = ruling.text
    if kind == "period" and chosen.labels:
        if kind != layout.across and (days := timeline(chosen.labels).days):  # a long table may be in any order
            order = np.argsort(days, kind="stable").tolist()  # type: ignore[arg-type]
            chosen.labels, chosen.rows = [chosen.labels[each] for each in order], [chosen.rows[each] for each in order]
        check_order(chosen.labels, [layout.label_cell(kind, row) for row in chosen.rows], ledger)
    return chosen


def _is_no_entry(label: Label, kind: str, unlike_the_others: bool) -> bool:
    """A price or a note beside the months, say. The grid's reader deals with it."""
    if not isinstance(label, str):
        return False
    meaning = meaning_of(label, "per period" if kind == "product" else "per product")
    is_parameter = bool(meaning and meaning.clear_name and meaning.is_sure and len(label) > 3)
    if kind == "period":
        return (
            is_parameter
            or unlike_the_others
            and not summary_word(label)
            or is_opening(label)
            or is_past_due(label)
            or heading_of(label) == "note"
        )
    return is_parameter
