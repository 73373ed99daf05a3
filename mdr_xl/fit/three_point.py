"""The paper's fit: a parabola of revenue against sales, for each season."""

import numpy as np

from mdr_xl.fit.calendar import Calendar
from mdr_xl.fit.gather import Series
from mdr_xl.model.grids import Array


def parabola(quantity: Array, revenue: Array) -> Array:
    """r1, r2, r3 through three points, or by least squares through more. NaN where the points cannot determine them."""
    if len(quantity) < 3 or np.ptp(quantity) <= 1e-9 * np.abs(quantity).max():
        return np.full(3, np.nan)
    middle, width = quantity.mean(), np.ptp(quantity)
    (bend, slope, level), _, rank, _ = np.linalg.lstsq(np.vander((quantity - middle) / width, 3), revenue, rcond=1e-8)
    r3 = 0.0 if abs(bend) <= 1e-10 * np.abs(revenue).max() else bend / width**2
    r1, r2 = level - slope * middle / width + r3 * middle**2, slope / width - 2 * r3 * middle
    return np.array([0.0 if abs(r1) <= 1e-8 * abs(level) else r1, r2, r3]) if rank == 3 else np.full(3, np.nan)


def three_point(series: Series, calendar: Calendar, coming: Array) -> Array:
    """One row of r1, r2, r3 per coming period."""
    past, seasons = np.where(series.quantity > 0, calendar.season(series.period), -1), calendar.season(coming)
    fits = {
        season: parabola(series.quantity[past == season], series.revenue[past == season]) for season in set(seasons)
    }
    return np.array([fits[season] for season in seasons])
