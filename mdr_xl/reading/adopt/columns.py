"""What each column of a run is for: its period, its product or resource, and in a long table its customer and unit."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.adoption import Link
from mdr_xl.reading.adopt.extent import Extent
from mdr_xl.reading.adopt.facts import Item
from mdr_xl.reading.cells import Origin
from mdr_xl.reading.meanings.headings import (
    heading_of,
    is_opening,
    is_period_zero,
    is_plain_total,
    length_in,
)
from mdr_xl.reading.meanings.numbers import rough_numbers
from mdr_xl.reading.meanings.units import is_unit
from mdr_xl.reading.tables.layouts import summed
from mdr_xl.reading.tables.table import is_shown_once, is_year, shown_once, with_years
from mdr_xl.reading.tables.totals import ADDS_UP, AxisLines, Evidence, among_items, among_periods

NAMING = ("name", "product", "resource", "", "code")  # headings of labels, the best to show first
SAMPLE_LINES = 20


@dataclass(frozen=True)
class Column:
    place: int
    period: Link | None = None
    item: Item | None = None
    resource: Item | None = None
    share: tuple[object, ...] = ()
    measure: str = ""  # in a long table, the parameter that this record holds
    unit: str = ""
    is_total: bool = False
    is_before: bool = False  # it is for the time before the first period


class ColumnFinder:
    def __init__(self, extent: Extent) -> None:
        self.extent, self.run, self.page = extent, extent.run, extent.run.page
        self.links = {row: self._links(row) for row in (self.run.row, *extent.keys)}
        self.is_long = len(set(self.run.labels)) < len(self.run.columns)

    def _links(self, row: int) -> list[Link | None]:
        links = [self.page.link(row, column) for column in self.run.columns]
        given = [None if link.value is None else link for link in links]
        return shown_once(given) if is_shown_once([link.value for link in links]) else given

    def _values(self, row: int) -> list[object]:
        return [link and link.value for link in self.links[row]]

    def _keys(self, *kinds: str) -> list[int]:
        return [row for kind in kinds for row in self.extent.keys if heading_of(self.extent.label(row)) == kind]

    def columns(self) -> list[Column]:
        periods, (items, resources) = self._periods(), self._named()
        totals = self._totals()
        shares = [self._values(row) for row in self._keys("customer", "code") if self.is_long]
        measures = self._first_texts(self._keys("parameter"))
        units = self._first_texts(list(filter(self._has_only_units, self._keys("unit", ""))))
        return [
            Column(
                place=place,
                period=periods[at],
                item=items[at],
                resource=resources[at],
                share=tuple(each[at] for each in shares),
                measure=measures[at],
                unit=units[at],
                is_total=totals[at],
                is_before=at == 0 and self._starts_before(),
            )
            for at, place in enumerate(self.run.columns)
        ]

    def _has_only_units(self, row: int) -> bool:
        return all(map(is_unit, filter(None, self._values(row))))

    def _first_texts(self, rows: list[int]) -> list[str]:
        return [str(value or "") for value in self._values(rows[0])] if rows else [""] * len(self.run.columns)

    def _starts_before(self) -> bool:
        first = self.run.labels[0]
        return self.run.kind == "period" and (is_opening(first) or is_period_zero(first))

    def _periods(self) -> list[Link | None]:
        """A period that needs its year from another cell becomes plain text."""
        if self.run.kind != "period":
            return [None] * len(self.run.columns)
        headed = (row for row in self._keys("period") if length_in(self.extent.label(row)) == "year")
        row_of_years = next(headed, self.run.row - 1)
        cells = (self.page.link(row_of_years, column).value for column in self.run.columns)
        years, links = shown_once([value if is_year(value) else None for value in cells]), self.links[self.run.row]
        if len(set(years) - {None}) < 2:
            return links
        dated = with_years(self.run.labels, years, length_in(self.run.heading))
        return [link if label == own else Link((), label) for link, label, own in zip(links, dated, self.run.labels)]

    def _named(self) -> tuple[list[Item | None], list[Item | None]]:
        """Each column's product, and its resource."""
        nothing: list[Item | None] = [None] * len(self.run.columns)
        rows = [row for row in self._keys(*NAMING) if not self._has_only_units(row)]
        if self.run.kind == "resource":
            return nothing, self._items(self.run.row, rows)
        if self.run.kind == "product":
            machines = self._keys("resource") if self.is_long else []
            return self._items(self.run.row, rows), self._items(machines[0], rows) if machines else nothing
        headed = self._keys("product", "resource", "name")
        varied = [row for row in rows if len(set(self._values(row))) > 1]
        first = next(iter(headed or varied), None)
        if first is None or (not self.is_long and first in varied):  # a note for each period
            return nothing, nothing
        items = self._items(first, rows)
        return (nothing, items) if first in self._keys("resource") and not self._keys("product") else (items, nothing)

    def _items(self, first: int, others: list[int]) -> list[Item | None]:
        """With the labels of every other row that goes one to one with the first. A name is shown before a code."""
        own = self._values(first)
        rows = [first, *(row for row in others if row != first and _one_to_one(own, self._values(row)))]
        is_code = heading_of(self.extent.label(first) or self.run.heading) == "code" or isinstance(own[0], float)
        rows = [*rows[1:], first] if is_code else rows
        known: dict[object, Item] = {}
        for at, value in enumerate(own):
            if value is not None and value not in known:
                known[value] = Item(tuple(link for row in rows if (link := self.links[row][at])))
        return [known.get(value) for value in own]

    def _totals(self) -> list[bool]:
        """For each column, whether it is labelled Total, or is one of a list and adds up the others."""
        labels = [self._values(row) for row in self._keys("customer", "product", "name", "code")]
        found = [any(is_plain_total(own[at]) for own in labels) for at in range(len(self.run.columns))]
        if self.run.kind == "period" and self.is_long:
            return found
        lines = self.extent.lines[:SAMPLE_LINES]
        cells = np.array([[self.page.at(line.row, column) for line in lines] for column in self.run.columns], object)
        formulas = summed(cells, Origin.SUM_DOWN if self.page.flipped else Origin.SUM_ACROSS)
        entries = AxisLines(self.run.labels, rough_numbers(cells), formulas)
        if self.run.kind == "period":  # a quarter or a year among its months
            evidence = among_periods(entries)
            return [own or evidence.get(at) == Evidence.TOTAL for at, own in enumerate(found)]
        evidence = among_items(entries)
        # "Average" and "Total Care" may add up by chance, and other tables will tell whether they are products.
        worded = [is_plain_total(label) and evidence.get(at) in ADDS_UP for at, label in enumerate(self.run.labels)]
        return [any(each) for each in zip(found, formulas, worded)]


def _one_to_one(first: list[object], second: list[object]) -> bool:
    return len(set(first)) == len(set(second)) == len(set(zip(first, second)))
