"""Where the past lies on the plan's own timeline. Period 0 is the plan's first, and -1 the one before it."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.model.dates import FIRST_YEAR, When
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import is_month_end, label_names
from mdr_xl.model.problem import Problem
from mdr_xl.model.timeline import timeline

YEAR = 365.2425
DAYS = {13: 28, 26: 14, 52: 7, 53: 7, 365: 1, 366: 1}
LETTERS = {4: "Q", 12: "M", 52: "W", 53: "W"}
UNEVEN = 1.3  # the longest period over the shortest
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
    assumed: bool = False  # nothing gave the year of `start`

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

    def names(self, periods: Array) -> list[str]:
        """A dated period goes by its start."""
        if self.dated:
            return label_names([date.fromordinal(int(day)) for day in self.first_day(periods).tolist()])
        letter = LETTERS.get(self.per_year, "P")
        places = (divmod(self.start + period, self.per_year) for period in periods.tolist())
        return [f"{year}" if self.per_year == 1 else f"{year} {letter}{season + 1}" for year, season in places]


def dated_if_needed(problem: Problem, history: History) -> History:
    """Years and months under a plan in quarters, say, become dates, so that they can be gathered."""
    own, wanted = history.per_year, problem.timeline.usual_per_year
    if history.year is None or history.season is None or not own or wanted in (0, own):
        return history
    if (history.year < FIRST_YEAR).any():
        text = (
            f"The history has {own} periods in a year, and the plan {wanted:g}. Give the history real years, or dates."
        )
        raise InputError([Fault(text, history.cell)])
    january = first_days(12 * (history.year - 1970))
    if 12 % own == 0:
        return replace(history, day=first_days(months_of(january) + (history.season - 1) * (12 // own)))
    fourth = january + 3  # the first week of a year is the one with 4 January in it
    return replace(history, day=fourth - (fourth - 1) % 7 + 7 * (history.season - 1))


def calendar_for(problem: Problem, history: History) -> Calendar:
    typed_dates = all(isinstance(label, date) for label in problem.periods)
    days = problem.timeline.days if typed_dates or not problem.has("start_date") else []
    per_year = _per_year(problem, days)
    if history.day is None:
        return _undated(problem, history, per_year, days)
    if per_year and days:
        return _starting(per_year, days)
    if per_year and problem.has("start_date"):
        return Calendar(per_year, problem.option("start_date").toordinal())
    if per_year and (start := _next_such(problem.timeline.whens[0], date.fromordinal(history.day.max()))):
        return Calendar(per_year, start.toordinal(), assumed=True)
    missing = [] if days or problem.has("start_date") else ["start_date"]
    missing += [] if per_year else ["periods_per_year"]
    text = (
        "The history has dates, but the plan's periods cannot be placed among them. "
        f"Give {' and '.join(missing)}, or label the periods with dates."
    )
    raise InputError([problem.fault("periods", text)])


def _per_year(problem: Problem, days: list[date]) -> int:
    """Dates outweigh the setting. 0 where nothing tells."""
    if len(days) < 2:
        return int(problem.timeline.usual_per_year)
    gaps = np.diff([day.toordinal() for day in days])
    if gaps.min() <= 0 or gaps.max() > UNEVEN * gaps.min():
        raise InputError([problem.fault("periods", "To use a history, the periods' dates must rise in even steps.")])
    return int(timeline(days).usual_per_year) or max(round(YEAR / gaps.mean()), 1)


def _starting(per_year: int, days: list[date]) -> Calendar:
    """Periods of whole months start on the first, also where their labels are their last days."""
    calendar = Calendar(per_year, days[0].toordinal())
    if not calendar.by_months:
        return calendar
    earlier = 12 // per_year - 1 if all(map(is_month_end, days)) else 0
    return Calendar(per_year, int(first_days(months_of(np.array(calendar.start)) - earlier)))


def _next_such(first: When | None, last_seen: date) -> date | None:
    """When a month, quarter or week that names no year next starts."""
    if first is None or first.year or first.length not in ("week", "month", "quarter"):
        return None
    starts = (When(first.length, first.number, last_seen.year + ahead).first_day for ahead in (0, 1))
    return next((start for start in starts if start and start > last_seen), None)


def _undated(problem: Problem, history: History, per_year: int, days: list[date]) -> Calendar:
    """The plan follows the history: at the season of its first label (Q3, Jul) or start_date, else straight away."""
    years, seasons = np.asarray(history.year), np.asarray(history.season)
    per_year = per_year or history.per_year or int(seasons.max())
    if per_year == 52 and seasons.max() == 53:
        per_year = 53
    if seasons.max() > per_year:
        text = f"mdr_history has a period {seasons.max()}, but a year has {per_year} periods. "
        advice = "Head that column month, week or quarter, or check periods_per_year."
        raise InputError([Fault(text + advice, problem.cell("periods_per_year") or history.cell)])
    following = int((years * per_year + seasons - 1).max()) + 1
    season = _first_season(problem, per_year, days)
    wait = (season - 1 - following) % per_year if 1 <= season <= per_year else 0
    return Calendar(per_year, following + wait, dated=False)


def _first_season(problem: Problem, per_year: int, days: list[date]) -> int:
    """The first period's place in the year, from 1; 0 where nothing tells."""
    first = problem.timeline.whens[0]
    if first and first.number and (first.counted or first.length != "month"):
        return first.number
    start = days[0] if days else problem.option("start_date")
    if start and per_year > 12:
        return start.isocalendar().week if per_year in (52, 53) else 0
    month = start.month if start else first.first_month if first else 0
    return (month - 1) * per_year // 12 + 1 if month and per_year <= 12 else 0
