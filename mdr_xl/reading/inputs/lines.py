"""A grid's rows or columns, each matched to a product, period or resource, or else accounted for."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.dates import When
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import PARAMETERS, Parameter
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.rulings import KEEP, Ruling, dropped
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import (
    heading_of,
    is_about_figures,
    is_bare_summary,
    is_opening,
    is_past_due,
    summary_word,
)
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import holds_a_number, quoted, rough_numbers
from mdr_xl.reading.meanings.parameters import parameter_among_labels
from mdr_xl.reading.meanings.periods import Periods
from mdr_xl.reading.meanings.units import without_unit
from mdr_xl.reading.tables.layouts import Layout
from mdr_xl.reading.tables.totals import ADDS_UP, Evidence

WHOLE, PAST_DUE = 0, -1  # parts of a period; the shorter stretches within one count from 1
LEFT_OUT = -2  # the place of a line that is accounted for


@dataclass(eq=False)
class PlacedLines:
    """For each line its place on the axis, or -1, and which part of that period it is."""

    axis: Labels
    labels: list[object]
    places: Array
    parts: Array
    parameters: dict[int, Meaning] = field(default_factory=dict)  # lines that hold another parameter, such as a price
    finer: str = ""  # what the parts are, where a period has several

    @cached_property
    def units(self) -> dict[object, str]:
        """By label, the unit in brackets after it. In a name that all ranges spell so, it is none."""
        bracketed = (label for label in set(self.labels) if isinstance(label, str) and label.endswith((")", "]")))
        with_more = (each for each in bracketed if label_key(each) not in self.axis.whole_names)
        return {label: unit for label in with_more if (unit := without_unit(label)[1])}


class Placer:
    def __init__(self, layout: Layout, axis: Labels, parameter: Parameter, ledger: Ledger) -> None:
        self.layout, self.axis, self.parameter, self.ledger = layout, axis, parameter, ledger
        self.labels = layout.labels(axis.kind)
        self.placed = PlacedLines(axis, self.labels, axis.places(self.labels), np.zeros(len(self.labels), int))
        self.warned: set[object] = set()

    def place(self, skipped: Array | None = None) -> PlacedLines:
        """`skipped` marks rows that are already accounted for."""
        placed = self.placed
        if isinstance(self.axis, Periods):
            self._split_into_parts(self.axis)
        is_complete = len(np.unique(placed.places[placed.places >= 0])) == len(self.axis.labels)
        strays = placed.places < 0
        for line in np.flatnonzero(strays if skipped is None else strays & ~skipped).tolist():
            self._stray(line, is_complete)
        return placed

    def _line(self, line: int) -> Block:
        body = self.layout.table.body
        if self.axis.kind == self.layout.across:
            return body.column(self.layout.figures[line])
        return body.part([line], self.layout.figures)

    def _cell(self, line: int) -> Cell:
        return self.layout.label_cell(self.axis.kind, line)

    def _leave_out(self, line: int, reason: str, warn: bool) -> None:
        """A long table may have a label on many rows, and one warning will do."""
        label = self.labels[line]
        self.ledger.leave_out(self._line(line), self._cell(line), reason, warn and label not in self.warned)
        self.warned.add(label)

    def _fault(self, line: int, text: str) -> None:
        self.ledger.fault_at(self.layout.table.body.name, self._cell(line), text, parameter=self.parameter.name)

    def _stray(self, line: int, is_complete: bool) -> None:
        label, cells, axis = self.labels[line], self._line(line).values, self.axis
        if not holds_a_number(cells):
            return
        is_unnamed = label is None or _is_before_plan(label)
        if not (ruling := self._as_total(line)).keep:
            self._leave_out(line, ruling.text, ruling.warn)
        elif is_unnamed and not np.nan_to_num(rough_numbers(cells)).any():
            self._leave_out(line, "This line has nothing but zeros.", warn=False)
        elif heading_of(label) == "note":
            self._leave_out(line, f"{quoted(label)} holds notes.", warn=False)
        elif axis.kind == "period" and self.parameter.name == "demand" and is_past_due(label):
            self.placed.places[line], self.placed.parts[line] = 0, PAST_DUE
            self.ledger.convert(self._cell(line), f"{quoted(label)} is added to the demand of {axis.names[0]}.")
        elif self._may_hold_others and (meaning := parameter_among_labels(label, axis.kind)):
            self.placed.parameters[line] = meaning
        elif self._may_be_spare(label) and is_complete:
            self._leave_out(line, f"{axis.unknown(label)} Its figures are not read.", warn=True)
        else:
            self._fault(line, axis.unknown(label))

    def _may_be_spare(self, label: object) -> bool:
        """A period or a resource may lie outside the plan. A product or a crew that is not listed is a mistake."""
        must_be_listed = self.axis.kind in ("product", "crew", "shipment") and not is_about_figures(label)
        return not must_be_listed and not isinstance(label, Unreadable)

    @property
    def _may_hold_others(self) -> bool:
        return bool(self.layout.across) and self.parameter is PARAMETERS.get(self.parameter.name)

    def _as_total(self, line: int) -> Ruling:
        label, kind = self.labels[line], self.axis.kind
        if label_key(label) in self.axis.dropped and not _is_before_plan(label):
            return dropped(self.axis.dropped[label_key(label)], warn=False)
        finding, name = self.layout.findings(kind).get(label_key(label)), quoted(as_label(label) or "This line")
        if finding in ADDS_UP or (finding == Evidence.MAYBE_TOTAL and kind == "period"):
            return dropped(f"{name} is left out, as it is the total of other lines.", warn=False)
        if finding == Evidence.MAYBE_TOTAL:
            reason = f"{name} is left out, as it is not a {kind} and its figures add up those next to it."
            return dropped(reason, warn=True)
        if not is_bare_summary(label) and (kind == "product" or not summary_word(label)):
            return KEEP
        reason = f"{name} is not a {kind}, and is left out"
        if self.parameter.unit in ("units", "hours") and summary_word(label) == "total":
            return dropped(f"{reason}, though it is not the sum of the others.", warn=True)
        return dropped(f"{reason}.", warn=False)

    def _split_into_parts(self, periods: Periods) -> None:
        """Months within the plan's quarters, or days within its months."""
        placed, labels = self.placed, dict(zip(self.labels, self.placed.places.tolist()))
        whens = {label: periods.when_of(label) for label, place in labels.items() if place >= 0}
        shorter = {label: when for label, when in whens.items() if when and periods.is_shorter(when, labels[label])}
        in_each: dict[int, set[When]] = {}
        for label, when in shorter.items():
            in_each.setdefault(labels[label], set()).add(when)
        monthly = _are_months(set(shorter.values()))
        is_lone_label = all(len(each) == 1 for each in in_each.values())  # such as "1 Apr" for the second quarter
        months_are_missing = monthly and any(periods.months_in(place) > 1 for place in in_each)
        if not shorter or (is_lone_label and not months_are_missing):
            return
        numbers = {when: number for number, when in enumerate(dict.fromkeys(shorter.values()), 1)}
        placed.parts = np.array([numbers[shorter[label]] if label in shorter else WHOLE for label in self.labels], int)
        self._prefer_whole_periods()
        if (placed.parts[placed.places >= 0] > 0).any():
            placed.finer = "month" if monthly else _weeks_or_days(list(numbers))
            self._check_parts(periods, in_each)

    def _prefer_whole_periods(self) -> None:
        """Where a quarter has a line of its own beside its months, that line is read."""
        placed = self.placed
        has_own = np.isin(placed.places, placed.places[(placed.parts == WHOLE) & (placed.places >= 0)])
        for line in np.flatnonzero(has_own & (placed.parts > 0)).tolist():
            name = self.axis.names[placed.places[line]]
            adds_up = self.layout.findings("period").get(label_key(name)) is not None
            reason = f"{quoted(as_label(self.labels[line]))} is not read, as {name} has figures of its own."
            self._leave_out(line, reason, warn=not adds_up)
            placed.places[line] = LEFT_OUT

    def _check_parts(self, periods: Periods, in_each: dict[int, set[When]]) -> None:
        placed, name = self.placed, self.layout.table.body.name
        lines = np.flatnonzero((placed.parts > 0) & (placed.places >= 0))
        first = int(lines[0])
        self.ledger.convert(self._cell(first), f"The {placed.finer}s of {name} are gathered into the plan's periods.")
        if placed.finer == "week":
            self.ledger.warn(self._cell(first), "Each week is counted in the period that it starts in.")
        if placed.finer != "month":
            return
        for place in dict.fromkeys(placed.places[lines].tolist()):
            wanted, here = periods.months_in(place), len(in_each[place])
            if here != wanted:
                text = f"{periods.names[place]} has {wanted} months, but {here} are here."
                self._fault(int(lines[placed.places[lines] == place][0]), f"{text} Give each of its months once.")
        undated = not any(when.year or when.day for each in in_each.values() for when in each)
        if undated and self.layout.across == "period" and (np.diff(placed.places[lines]) < 0).any():
            self._fault(first, "These months do not follow the plan's periods. If its year is fiscal, give start_date.")


def _is_before_plan(label: object) -> bool:
    return is_opening(label) or label == 0


def _are_months(whens: set[When]) -> bool:
    """Each is in a month of its own, and some follow each other."""
    months = {(when.day.year if when.day else when.year, when.first_month) for when in whens}
    return len(months) == len(whens) and any((year, month + 1) in months for year, month in months)


def _weeks_or_days(whens: list[When]) -> str:
    weekdays = {day.weekday() for when in whens if (day := when.first_day)}
    return "week" if len(weekdays) == 1 else "day"
