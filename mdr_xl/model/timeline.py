"""What a row of period labels says together: how long each period is, and where it lies."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from mdr_xl.model.dates import MONTHS_IN, Readings, When, month_names_in, readings
from mdr_xl.model.labels import is_month_end
from mdr_xl.words.months import MonthNames

PER_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "half": 2.0, "year": 1.0}
ANY_YEAR = 2000  # a leap year, for labels that name none


@dataclass(frozen=True)
class Timeline:
    """An entry per label. `per_year` is 12 for a month, and 0 where nothing tells a period's length."""

    whens: tuple[When | None, ...]
    per_year: tuple[float, ...]

    @property
    def usual_per_year(self) -> float:
        """The count that all periods share; else 0."""
        return self.per_year[0] if len(set(self.per_year)) == 1 else 0.0

    @property
    def length(self) -> str:
        """A word for how long the periods are, where they are alike and something tells it."""
        usual = 52.0 if self.usual_per_year == 53 else self.usual_per_year
        named = [word for word in ("week", "month", "quarter", "year") if PER_YEAR[word] == usual]
        return next(iter(named), "period") if usual else ""

    @property
    def days(self) -> list[date]:
        """The day that each label names or starts with, if all of them do."""
        days = [day for when in self.whens if when and (day := when.first_day)]
        return days if len(days) == len(self.whens) else []

    def out_of_order(self) -> int:
        """The place of the first period that goes back in time, where all are dated or all are months; else 0."""
        if self.days:
            backwards = [later < earlier for earlier, later in pairwise(self.days)]
        else:
            months = [when.number for when in self.whens if when and when.length == "month" and not when.counted]
            pairs = pairwise(months) if len(months) == len(self.whens) else ()
            backwards = [(later - earlier) % 12 > 6 for earlier, later in pairs]
        return backwards.index(True) + 1 if any(backwards) else 0


def timeline(
    labels: Sequence[object], per_year: float = 0, date_order: object = None, any_language: bool = False
) -> Timeline:
    """`per_year` and `date_order` are the settings, where given."""
    whens = whens_of(labels, date_order, any_language)
    if _are_weeks(labels, whens, per_year):
        whens = [when and replace(when, length="week") for when in whens]
    return Timeline(tuple(whens), (float(per_year),) * len(whens) if per_year else _lengths(whens))


def whens_of(labels: Sequence[object], date_order: object = None, any_language: bool = False) -> list[When | None]:
    months = month_names_in(labels, any_language)
    if days := _days_with_no_year(labels, months):
        return [When("day", day=day) for day in days]
    found = [readings(label, months) for label in labels]
    order = str(date_order or likely_order(found))
    return [_chosen(each, order) for each in found]


def _chosen(found: Readings, order: str) -> When | None:
    return next(iter(found.values())) if len(set(found.values())) == 1 else found.get(order)


def likely_order(found: Sequence[Readings]) -> str:
    """The order of day and month that all the dates allow, or else under which each starts a month; or nothing."""
    open_to_doubt = [each for each in found if each and "" not in each]
    allowed = [order for order in ("dmy", "mdy") if all(order in each for each in open_to_doubt)]
    if len(allowed) < 2:
        return "".join(allowed)
    for order in allowed:
        days = {day for each in open_to_doubt if (day := each[order].day)}
        if len(days) > 2 and all(day.day == 1 for day in days):
            return order
    steady = [order for order in allowed if _step([day for each in open_to_doubt if (day := each[order].day)]) == 7]
    return steady[0] if len(steady) == 1 else ""


def _step(days: Sequence[date]) -> int:
    """The days from each date to the next, if there are three or more and they are evenly spaced; else 0."""
    steps = {(later - earlier).days for earlier, later in pairwise(days)}
    return steps.pop() if len(steps) == 1 and len(days) > 2 else 0


def _days_with_no_year(labels: Sequence[object], months: MonthNames) -> list[date]:
    """Jan 15, Jan 22 and Jan 29 are days, though each alone could be a month and its year."""
    days: list[date] = []
    for label in labels:
        when = readings(f"{label} {ANY_YEAR}", months).get("") if isinstance(label, str) and months else None
        if not when or not when.day:
            return []
        days.append(when.day)
    for year in (ANY_YEAR + 1, ANY_YEAR, ANY_YEAR - 1):  # a leap year only for the sake of 29 February
        with suppress(ValueError):
            placed = [day.replace(year=year + (day < days[0])) for day in days]
            return placed if _step(placed) in (1, 7, 14) else []
    return []


def _are_weeks(labels: Sequence[object], whens: list[When | None], per_year: float) -> bool:
    """2027-01 is a week beside 2027-13, or in a year of 52 periods."""
    if not all(when and when.length in ("week", "month") and when.year for when in whens):
        return False
    if any(re.search(r"[^\W\d]", str(label)) for label in labels):
        return False
    return per_year in (52, 53) or any(when and when.length == "week" for when in whens)


def _lengths(whens: list[When | None]) -> tuple[float, ...]:
    known = [when for when in whens if when]
    if len(known) < len(whens):
        return (0.0,) * len(whens)
    if len(known) > 1 and all(when.length == "day" and when.day for when in known):
        return _from_gaps([when.day for when in known if when.day])
    if len(known) > 1 and all(when.length == "month" and not when.counted for when in known):
        steps = {_months_between(earlier, later) for earlier, later in pairwise(known)}
        if len(steps) == 1 and (step := steps.pop()) in MONTHS_IN.values():
            return (12 / step,) * len(whens)
        if len({when.number for when in known}) == 1:
            return (0.0,) * len(whens)
    return tuple(0.0 if when.day and when.length == "day" else PER_YEAR.get(when.length, 0.0) for when in known)


def _months_between(earlier: When, later: When) -> int:
    if earlier.year and later.year:
        return 12 * (later.year - earlier.year) + later.number - earlier.number
    return (later.number - earlier.number) % 12


def _from_gaps(days: list[date]) -> tuple[float, ...]:
    counts = [_count_in_year(earlier, later) for earlier, later in pairwise(days)]
    if set(counts) == {12, 13} and _step(days) == 28:
        counts = [13] * len(counts)
    # A date at the end of its period is measured from the one before.
    return (counts[0], *counts) if all(map(is_month_end, days)) else (*counts, counts[-1])


def _count_in_year(start: date, stop: date) -> float:
    gap = (stop - start).days
    if gap == 28 and (start + timedelta(14)).month == 2:
        return 12.0
    exact = {1: 365.0, 7: 52.0, 14: 26.0, 28: 13.0}
    by_months = [12 / months for months in MONTHS_IN.values() if abs(gap - 30.4 * months) <= 3]
    return exact.get(gap) or next(iter(by_months), 0.0)
