"""History rows of any frequency, gathered into periods as long as the plan's."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.calendar import YEAR, Calendar, first_days, months_of
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array

ENOUGH = 0.7  # a period recorded for less than this share is left out; above it, it is scaled up


@dataclass(frozen=True, eq=False)
class Series:
    """One product's past. Periods in which nothing was sold have quantity 0; unrecorded ones are absent."""

    period: Array
    quantity: Array
    revenue: Array


def gather(history: History, calendar: Calendar) -> dict[int, Series]:
    if history.day is None:
        times = np.asarray(history.year) * calendar.per_year + np.asarray(history.season) - 1 - calendar.start
    else:
        times = history.day
    recorded, order = np.unique(times), np.argsort(history.product, kind="stable")
    products, firsts = np.unique(history.product[order], return_index=True)
    shared = _spans(recorded, calendar) if calendar.dated else None
    found = {}
    for product, rows in zip(products.tolist(), np.split(order, firsts[1:])):
        own = np.unique(times[rows])
        # A date on which others sold, and this product has no row, is a date on which it sold nothing.
        dates = recorded[recorded >= own[0]]
        spans = shared and (shared[0][-len(dates) :], shared[1][-len(dates) :], shared[2])
        if shared and 6 <= len(own) < 0.9 * len(dates) and (alone := _spans(own, calendar))[2]:
            longer = np.median(np.diff(own)) > 1.5 * np.median(np.diff(dates))
            dates, spans = (own, alone) if longer else (dates, spans)  # recorded at a frequency of its own
        places = np.searchsorted(dates, times[rows])
        amounts = [np.bincount(places, values[rows], len(dates)) for values in (history.quantity, history.revenue)]
        found[product] = _spread(calendar, *spans, *amounts) if spans else Series(dates, *amounts)
    return found


def _spans(days: Array, calendar: Calendar) -> tuple[Array, Array, bool]:
    """The days that each date stands for, and whether the dates come at regular steps longer than a day."""
    gaps = np.diff(days)
    step = float(np.median(gaps)) if gaps.size else calendar.days
    regular = step >= 6 and (not gaps.size or np.mean(np.abs(gaps - step) <= max(0.11 * step, 1)) >= 0.7)
    if not regular:
        return days, days + 1, False
    periods = calendar.period_of(days)
    if abs(step - calendar.days) <= 0.05 * step and len(np.unique(periods)) == len(days):
        return calendar.first_day(periods), calendar.first_day(periods + 1), True
    months, count = months_of(days), round(step / (YEAR / 12))
    if count and len(np.unique(months)) == len(days) and np.ptp((days - first_days(months) + 4) % 31) <= 8:
        months = months - (count - 1) * bool((months_of(days + 1) > months).all())
        return first_days(months), first_days(months + count), True
    return days, np.minimum(days + round(step), np.append(days[1:], days[-1] + round(step))), True


def _spread(calendar: Calendar, starts: Array, stops: Array, regular: bool, quantity: Array, revenue: Array) -> Series:
    """Share each row among the periods that it overlaps, by days."""
    first, last = calendar.period_of(np.array([starts[0], stops[-1] - 1]))
    edges = calendar.first_day(np.arange(first, last + 2))
    knots = np.column_stack([starts, stops]).ravel()

    def by_period(amounts: Array) -> Array:
        running = np.cumsum(amounts)
        shares = np.diff(np.interp(edges, knots, np.column_stack([np.append(0, running[:-1]), running]).ravel()))
        return np.where(np.abs(shares) > 1e-13 * np.abs(amounts).sum(), shares, 0.0)

    if regular:
        covered = by_period((stops - starts).astype(float)) / np.diff(edges)
    else:  # single sales: only the two ends can be partial, and a usual pause between sales is no gap
        pause = float(np.quantile(np.diff(starts), 0.9)) - 1 if len(starts) > 1 else calendar.days
        covered = np.diff(np.clip(edges, starts[0] - pause, stops[-1] + pause)) / np.diff(edges)
    kept = covered >= min(ENOUGH, covered.max())
    return Series(
        np.arange(first, last + 1)[kept], *((by_period(each)[kept] / covered[kept]) for each in (quantity, revenue))
    )
