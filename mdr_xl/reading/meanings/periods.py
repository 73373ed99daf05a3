"""Periods, matched by what their labels mean: "Jan 2027" is 2027-01-31, "KW 3" is "Week 3", and May lies in Q2."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from mdr_xl.model.dates import MONTHS_IN, When, readings
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label, is_month_end
from mdr_xl.model.timeline import PER_YEAR, Timeline, timeline, whens_of
from mdr_xl.reading.meanings.headings import is_opening
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.numbers import Dialect, quoted

SERIAL_DAYS = range(36_526, 73_051)  # this century's dates, where they have lost their format
FIRST_YEAR_AND_MONTH = 190_000  # as in 202701
DATED = 12 * 1000  # a month_index above this has a year in it
COUNTING, ONE_LETTER = 0.2, 0.4  # how much 1, 2, 3 and P1, P2, P3 look like periods
MOSTLY, SAMPLE = 0.5, 600


def month_index(when: When) -> int:
    """Months since year 0; for a label with no year, since January."""
    year = 0 if when.counted else when.year or 0
    return 12 * (when.day.year if when.day else year) + when.first_month - 1


def likeness(values: Sequence[object] | Array, any_language: bool = False) -> float:
    """From 0 to 1, how much some labels look like periods."""
    numbers = [value for value in values if isinstance(value, float)]
    others = [value for value in values if isinstance(value, str | date)]
    steps_of_one = sum(later - earlier == 1 for earlier, later in pairwise(numbers))
    weight = COUNTING * (steps_of_one + 1) if steps_of_one and 2 * steps_of_one >= len(numbers) else 0.0
    datable = [*others, *(each for each in numbers if each > FIRST_YEAR_AND_MONTH)]
    weight += sum(map(_weight, datable, whens_of(datable, "dmy", any_language)))
    return weight / max(len(numbers) + len(others), 1)


def _weight(label: object, when: When | None) -> float:
    """P1 and M1 may as well be products, and so count for less."""
    if when is None:
        return 0.0
    has_one_letter = isinstance(label, str) and label.isascii() and sum(map(str.isalpha, label)) == 1
    return ONE_LETTER if has_one_letter and when.counted and when.length != "quarter" else 1.0


def are_periods(values: Sequence[object] | Array) -> bool:
    return likeness(values[:SAMPLE]) > MOSTLY


class Periods(Labels):
    """`settings` may hold periods_per_year, date_order and start_date."""

    def __init__(
        self,
        labels: Sequence[Label] = (),
        aliases: Iterable[tuple[object, int]] = (),
        dropped: Mapping[str, str] | None = None,
        home: str = "",
        dialect: Dialect | None = None,
        settings: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__("period", labels, aliases, dropped, home)
        self.dialect, self.settings = dialect or Dialect(), settings or {}
        self.whens: dict[object, When | None] = {}  # of the labels that were found by their meaning

    def _as_date(self, value: object) -> object:
        if isinstance(value, int | float) and not isinstance(value, bool) and int(value) in SERIAL_DAYS:
            return self.dialect.epoch + timedelta(int(value))
        return value

    @cached_property
    def line(self) -> Timeline:
        per_year = float(str(self.settings.get("periods_per_year", 0)))
        return timeline(list(map(self._as_date, self.labels)), per_year, self._order, any_language=True)

    @property
    def _order(self) -> object:
        return self.settings.get("date_order") or self.dialect.date_order

    def _could_be(self, value: object) -> bool:
        return True

    def places(self, values: Sequence[object] | Array) -> Array:
        """Labels are read together, as they share a language and an order of day and month."""
        listed = self.exact.keys() | self.dropped.keys()
        labels = [value for value in dict.fromkeys(values) if as_label(value) is not None]
        strange = [value for value in labels if label_key(value) not in listed]
        dated = list(map(self._as_date, strange))
        unplaced = any(self.find(value) < 0 for value in strange) and len(strange) > 1
        for value, when in zip(strange, whens_of(dated, self._order, any_language=unplaced)):
            if when and not self.is_open:
                self._found[value] = self._place_of(value, when)
        return super().places(values)

    def _alike(self, value: object) -> int:
        if (place := super()._alike(value)) >= 0:
            return place
        if isinstance(value, float) and value.is_integer() and 0 < value <= len(self.labels):
            return int(value) - 1 if self._counts_from_one else -1
        found = readings(self._as_date(value))
        chosen = [found[str(self._order)]] if self._order in found else found.values()
        places = {self._place_of(value, when) for when in chosen} - {-1}
        return places.pop() if len(places) == 1 else -1

    @cached_property
    def _counts_from_one(self) -> bool:
        """Whether the periods are the first, second, third of their kind, so that a bare number can only mean one."""
        numbers = [when and when.number for when in whens_of(self.labels)]
        return numbers == list(range(1, len(numbers) + 1))

    def _place_of(self, value: object, when: When) -> int:
        self.whens[value] = when
        if when.counted and not when.year and all(isinstance(label, int) for label in self.labels):
            return self.exact.get(str(when.number), -1)
        same = [place for place, own in enumerate(self.line.whens) if own and self._same(own, when)]
        return same[0] if len(same) == 1 else self._holding(when)

    def _same(self, own: When, other: When) -> bool:
        if own.day or other.day:
            return own.length == other.length and own.day == other.day
        if (own.length, own.number) != (other.length, other.number) or own.length == "season":
            return False
        if own.length == "month" and own.counted != other.counted and not self._counts_from_one:
            return False
        return own.year == other.year or not own.year or not other.year

    @property
    def length(self) -> str:
        return self.line.length

    def when_of(self, label: object) -> When | None:
        """What a label that was found means. Text spelt as its period is that period, unless others were not."""
        if label in self.whens:
            return self.whens[label]
        may_be_a_part = isinstance(label, date) or (isinstance(label, str) and bool(self.whens))
        return readings(label).get("") if may_be_a_part else None

    def is_shorter(self, when: When, place: int) -> bool:
        """Whether a stretch of time is only a part of the period that it lies in."""
        per_year = self.line.per_year[place]
        return bool(per_year) and PER_YEAR.get(when.length, 0) > per_year + 1

    def months_in(self, place: int) -> int:
        """How many whole months a period is long; else 0."""
        per_year = self.line.per_year[place]
        return round(12 / per_year) if per_year and 12 % per_year == 0 else 0

    @cached_property
    def _first_months(self) -> list[int | None]:
        """Each period's first month as a month_index, where it is made of whole months."""
        start = self.settings.get("start_date")
        ends = bool(self.line.days) and all(map(is_month_end, self.line.days))
        found: list[int | None] = []
        for place, when in enumerate(self.line.whens):
            if not self.months_in(place):
                found.append(None)
            elif isinstance(start, date) and (when is None or when.counted):
                found.append(month_index(When("day", day=start)) + sum(map(self.months_in, range(place))))
            elif when and when.first_month:
                found.append(month_index(when) - (self.months_in(place) - 1 if ends else 0))
            else:
                found.append(None)
        return found

    def _holding(self, when: When) -> int:
        """The period that a shorter stretch of time starts in."""
        if when.length == "week" and when.first_day:
            when = replace(when, day=when.first_day)
        if any(self._first_months[place] is not None for place in range(len(self.labels))):
            return self._holding_by_months(when)
        days = self.line.days
        if not when.day or not days or not all(self.line.per_year):
            return -1
        place = bisect_right(days, when.day) - 1
        is_inside = place >= 0 and (when.day - days[place]).days < PER_YEAR["day"] // self.line.per_year[place]
        return place if is_inside else -1

    def _holding_by_months(self, when: When) -> int:
        if not when.first_month or (when.counted and (when.length != "month" or not self._counts_from_one)):
            return -1
        own, found = month_index(when), []
        for place, first in enumerate(self._first_months):
            if first is None or MONTHS_IN.get(when.length, 0) > self.months_in(place):
                continue
            both_dated = min(first, own) > DATED
            offset = own - first if both_dated else (own - first) % 12
            if 0 <= offset < self.months_in(place):
                found.append(place)
        return found[0] if len(found) == 1 else -1

    def unknown(self, value: object) -> str:
        if is_opening(value):
            advice = "Move them to opening_inventory or opening_workforce."
            return f"{quoted(value)} is before the plan, but has figures. {advice}"
        return super().unknown(value)
