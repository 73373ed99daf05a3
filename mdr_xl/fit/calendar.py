"""Where the past lies on the plan's own timeline. Period 0 is the plan's first, and -1 the one before it."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from mdr_xl.errors import InputError
from mdr_xl.model.labels import is_month_end, month_in
from mdr_xl.model.problem import Array, History, Problem

YEAR = 365.2425
DAYS = {13: 28, 26: 14, 52: 7, 53: 7, 365: 1, 366: 1}
EPOCH = date(1970, 1, 1).toordinal()


def months_of(days: Array) -> Array:
    """Date ordinals as months since January 1970."""
    return (np.asarray(days, int) - EPOCH).astype("M8[D]").astype("M8[M]").astype(int)


def first_days(months: Array) -> Array:
    return np.asarray(months).astype("M8[M]").astype("M8[D]").astype(int) + EPOCH


@dataclass(frozen=True)
class Calendar:
    per_year: int
    start: int = 0  # the plan's first day as an ordinal, or for undated history year * per_year + season - 1
    dated: bool = True

    @property
    def by_months(self) -> bool:
        return 12 % self.per_year == 0

    @property
    def days(self) -> float:
        return DAYS.get(self.per_year, YEAR / self.per_year)

    def first_day(self, periods: Array) -> Array:
        if not self.by_months:
            return self.start + np.round(periods * self.days)
        month = months_of(np.array(self.start))
        return first_days(month + periods * (12 // self.per_year)) + (self.start - first_days(month))

    def period_of(self, days: Array) -> Array:
        guess = np.floor((days - self.start) / self.days).astype(int)
        return guess - (days < self.first_day(guess)) + (days >= self.first_day(guess + 1))

    def season(self, periods: Array) -> Array:
        """The place in the year. Weeks drift against the year, so they are placed by their dates."""
        if self.by_months or not self.dated:
            return periods % self.per_year
        return np.round(periods * self.days / YEAR % 1 * self.per_year).astype(int) % self.per_year


def calendar_for(problem: Problem, history: History) -> Calendar:
    per_year = int(problem.number("periods_per_year"))
    days = [label for label in problem.periods if isinstance(label, date)]
    if len(days) < len(problem.periods) and not problem.has("start_date"):
        days = [day for label in problem.periods if (day := month_in(str(label)))]
    days = days if len(days) == len(problem.periods) else []
    if len(days) > 1:
        gaps = np.diff([day.toordinal() for day in days])
        if gaps.min() <= 0 or gaps.max() > 1.3 * gaps.min():
            raise InputError(
                [problem.fault("periods", "To use a history, the periods' dates must rise in even steps.")]
            )
        per_year = next(
            (count for count, length in DAYS.items() if (gaps == length).all() and len(gaps) + (length != 28) > 1), 0
        )
        per_year = per_year or max(round(YEAR / gaps.mean()), 1)
        per_year = 12 if per_year == 13 and gaps.size == 1 and days[0].month == 2 else per_year
    if history.day is None:
        return _undated(problem, history, per_year, days)
    if not per_year or not (days or problem.has("start_date")):
        missing = " and ".join(
            ["start_date"] * (not days and not problem.has("start_date")) + ["periods_per_year"] * (not per_year)
        )
        text = (
            "The history has dates, but the plan's periods cannot be placed among them. "
            f"Give {missing}, or label the periods with dates."
        )
        raise InputError([problem.fault("periods", text)])
    calendar = Calendar(per_year, (days[0] if days else problem.option("start_date")).toordinal())
    if not days or not calendar.by_months:
        return calendar
    month = months_of(np.array(calendar.start)) - (12 // per_year - 1) * all(map(is_month_end, days))
    return Calendar(per_year, int(first_days(month)))


def _undated(problem: Problem, history: History, per_year: int, days: list[date]) -> Calendar:
    """The plan follows the history: at the season of its first label (Q3, Jul) or start_date, else straight away."""
    years, seasons = np.asarray(history.year), np.asarray(history.season)
    per_year = per_year or int(seasons.max())
    if seasons.max() > per_year:
        text = f"mdr_history has a period {seasons.max()}, but a year has {per_year} periods. Check periods_per_year."
        raise InputError([problem.fault("periods_per_year", text)])
    following = int((years * per_year + seasons - 1).max()) + 1
    label = problem.period_names[0]
    numbered = re.search(r"(?i)\b(?:q|m|w|p|quarter|month|week|period)\s*(\d{1,2})\b", label)
    first = days[0] if days else problem.option("start_date") or month_in(f"{label} 2000")
    season = int(numbered[1]) if numbered else (first.month - 1) * per_year // 12 + 1 if first and per_year <= 12 else 0
    return Calendar(per_year, following + (season - 1 - following) % per_year * (1 <= season <= per_year), dated=False)
