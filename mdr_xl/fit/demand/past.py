"""Every product's past on one timeline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdr_xl.fit.calendar import Calendar
from mdr_xl.fit.demand import rows
from mdr_xl.fit.gather import Series
from mdr_xl.model.grids import Array


@dataclass(frozen=True, eq=False)
class Past:
    """`periods` follow each other. Before a product's first row, and where nothing was recorded, there is NaN."""

    calendar: Calendar
    periods: Array
    quantity: Array
    revenue: Array
    promotion: Array  # 0 where there was none

    @classmethod
    def of(cls, calendar: Calendar, series: Sequence[Series]) -> "Past":
        periods = np.concatenate([each.period for each in series]).astype(int)
        products = np.repeat(np.arange(len(series)), [len(each.period) for each in series])
        timeline = np.arange(periods.min(), periods.max() + 1)

        def laid_out(parts: list[Array]) -> Array:
            table = np.full((len(series), len(timeline)), np.nan)
            table[products, periods - timeline[0]] = np.concatenate(parts)
            return table

        quantity, revenue = laid_out([each.quantity for each in series]), laid_out([each.revenue for each in series])
        return cls(calendar, timeline, quantity, revenue, np.nan_to_num(laid_out([each.promotion for each in series])))

    @property
    def per_year(self) -> int:
        return self.calendar.per_year

    @cached_property
    def seasons(self) -> Array:
        return self.calendar.season(self.periods)

    @cached_property
    def period_names(self) -> list[str]:
        return self.calendar.names(self.periods)

    @cached_property
    def log_price(self) -> Array:
        """Known only where something was sold for something."""
        return rows.logarithm(self.revenue) - rows.logarithm(self.quantity)

    def by_season(self, values: Array) -> Array:
        return rows.by_season(values, self.seasons, self.per_year)

    def years_before_last(self, values: Array) -> Array:
        """How long each period is before each product's last known value."""
        last = rows.last_place(~np.isnan(values))
        return np.maximum(last - np.arange(len(self.periods)), 0) / self.per_year

    def years_spanned(self, values: Array) -> Array:
        """From each product's first known value to its last."""
        return rows.largest(rows.masked(self.years_before_last(values), values))

    def part(self, start: int | None, stop: int | None = None) -> "Past":
        tables = (each[:, start:stop] for each in (self.quantity, self.revenue, self.promotion))
        return Past(self.calendar, self.periods[start:stop], *tables)

    @cached_property
    def closed(self) -> Array:
        """The periods that nobody recorded, in a season that nobody ever did."""
        is_recorded = ~np.isnan(self.quantity).all(axis=0)
        has_come_round = np.bincount(self.seasons[is_recorded], minlength=1).max() > 1
        is_closed = ~np.isin(self.seasons, self.seasons[is_recorded]) & has_come_round
        return is_closed & (np.count_nonzero(is_closed) > 1)  # one alone is more likely missing

    def without(self, cells: Array) -> "Past":
        return replace(self, quantity=np.where(cells, np.nan, self.quantity))
