"""History rows of any frequency, gathered into periods as long as the plan's."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.calendar import YEAR, Calendar, first_days, months_of
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array

ENOUGH = 0.7  # a period recorded for less than this share is left out; above it, it is scaled up
FEWEST_OWN_DATES = 6  # to show that a product is recorded at a frequency of its own
AT_ONCE = 1_000_000  # products times dates, which bounds the memory


@dataclass(frozen=True, eq=False)
class Series:
    """One product's past. Periods in which nothing was sold have quantity 0; unrecorded ones are absent."""

    period: Array
    quantity: Array
    revenue: Array
    promotion: Array  # the mean over the dates on which it has rows


@dataclass(frozen=True, eq=False)
class Spans:
    """The days that each date stands for. They are regular if the dates come at even steps longer than a day."""

    starts: Array
    stops: Array
    are_regular: bool

    def last(self, count: int) -> "Spans":
        return Spans(self.starts[-count:], self.stops[-count:], self.are_regular)


def gather(history: History, calendar: Calendar) -> dict[int, Series]:
    if history.day is None:
        times = np.asarray(history.year) * calendar.per_year + np.asarray(history.season) - 1 - calendar.start
    else:
        times = history.day
    recorded, order = np.unique(times), np.lexsort((times, history.product))
    products, firsts = np.unique(history.product[order], return_index=True)
    rows_of = dict(zip(products.tolist(), np.split(order, firsts[1:])))
    shared = _spans(recorded, calendar) if calendar.dated else None

    # A date on which others sold, and this product has no row, is a date on which it sold nothing.
    starts, found = np.searchsorted(recorded, times[order[firsts]]), {}
    starting_at = defaultdict(list)
    for (product, rows), start in zip(rows_of.items(), starts.tolist()):
        own = _own_frequency(times[rows], recorded[start:], calendar) if shared else None
        if own:
            found[product] = _series(history, times, [rows], np.unique(times[rows]), own, calendar)[0]
        else:
            starting_at[start].append(product)
    for start, alike in starting_at.items():
        dates = recorded[start:]
        spans, step = shared and shared.last(len(dates)), max(AT_ONCE // len(dates), 1)
        for some in (alike[place : place + step] for place in range(0, len(alike), step)):
            found.update(zip(some, _series(history, times, [rows_of[each] for each in some], dates, spans, calendar)))
    return dict(sorted(found.items()))


def _own_frequency(days: Array, shared: Array, calendar: Calendar) -> Spans | None:
    """For a product that is recorded by the month, say, beside others by the week. `days` are in order."""
    if not FEWEST_OWN_DATES <= np.count_nonzero(days[1:] != days[:-1]) + 1 < 0.9 * len(shared):
        return None
    own = np.unique(days)
    if np.median(np.diff(own)) <= 1.5 * np.median(np.diff(shared)):
        return None
    spans = _spans(own, calendar)
    return spans if spans.are_regular else None


def _spans(days: Array, calendar: Calendar) -> Spans:
    gaps = np.diff(days)
    step = float(np.median(gaps)) if gaps.size else calendar.days
    is_regular = step >= 6 and (not gaps.size or np.mean(np.abs(gaps - step) <= max(0.11 * step, 1)) >= 0.7)
    if not is_regular:
        return Spans(days, days + 1, False)
    periods = calendar.period_of(days)
    if abs(step - calendar.days) <= 0.05 * step and len(np.unique(periods)) == len(days):
        return Spans(calendar.first_day(periods), calendar.first_day(periods + 1), True)
    months, count = months_of(days), round(step / (YEAR / 12))
    if count and len(np.unique(months)) == len(days) and np.ptp((days - first_days(months) + 4) % 31) <= 8:
        are_last_days = (months_of(days + 1) > months).all()
        months = months - (count - 1) if are_last_days else months
        return Spans(first_days(months), first_days(months + count), True)
    return Spans(days, np.minimum(days + round(step), np.append(days[1:], days[-1] + round(step))), True)


def _series(
    history: History, times: Array, rows_of: list[Array], dates: Array, spans: Spans | None, calendar: Calendar
) -> list[Series]:
    """For products that share their dates. Without spans, those are periods already."""
    rows = np.concatenate(rows_of)
    places = np.repeat(np.arange(len(rows_of)), list(map(len, rows_of))) * len(dates)
    places += np.searchsorted(dates, times[rows])

    def by_date(values: Array | None) -> Array:
        return np.bincount(places, values, len(rows_of) * len(dates)).reshape(len(rows_of), len(dates))

    counts = by_date(None)
    marks = np.zeros(len(rows)) if history.promotion is None else history.promotion[rows]
    promoted = by_date(marks) / np.maximum(counts, 1)
    amounts = np.stack([by_date(history.quantity[rows]), by_date(history.revenue[rows]), promoted, counts > 0])
    periods, (quantity, revenue, promoted, listed) = _spread(calendar, spans, amounts) if spans else (dates, amounts)
    promotion = np.round(promoted / np.where(listed > 0, listed, 1), 9)
    return [Series(periods, *each) for each in zip(quantity, revenue, promotion)]


def _spread(calendar: Calendar, spans: Spans, amounts: Array) -> tuple[Array, Array]:
    """Share each date's amounts among the periods that it overlaps, by days. Dates are the last axis."""
    starts, stops = spans.starts, spans.stops
    first, last = calendar.period_of(np.array([starts[0], stops[-1] - 1]))
    edges = calendar.first_day(np.arange(first, last + 2))
    at_edge = np.maximum(np.searchsorted(starts, edges, "right") - 1, 0)
    still_to_come = np.clip((stops[at_edge] - edges) / (stops - starts)[at_edge], 0, 1)

    def by_period(values: Array) -> Array:
        shares = np.diff(np.cumsum(values, axis=-1)[..., at_edge] - values[..., at_edge] * still_to_come)
        return np.where(np.abs(shares) > 1e-13 * np.abs(values).sum(axis=-1, keepdims=True), shares, 0.0)

    if spans.are_regular:
        covered = by_period((stops - starts).astype(float)) / np.diff(edges)
    else:  # single sales: only the two ends can be partial, and a usual pause between sales is no gap
        pause = float(np.quantile(np.diff(starts), 0.9)) - 1 if len(starts) > 1 else calendar.days
        covered = np.diff(np.clip(edges, starts[0] - pause, stops[-1] + pause)) / np.diff(edges)
    kept = covered >= min(ENOUGH, covered.max())
    return np.arange(first, last + 1)[kept], by_period(amounts)[..., kept] / covered[kept]
