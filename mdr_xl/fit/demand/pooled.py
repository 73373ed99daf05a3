"""log quantity = level + trend + season, fitted to all of a product's periods, with recent years counting for more."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.regression import LEVEL_HALF_LIFE, MOST_FREE, SEASON_HALF_LIFE, regress, season_columns
from mdr_xl.model.grids import Array

CAUTION = 10.0  # how strongly unsteady growth shrinks the trend
YEARS_FOR_TREND = 1.2  # a trend can be told from the seasons only once they have come round again
LONGEST_TREND = 3  # years
LEAST_FREEDOM = 0.25  # as a share of the periods


@dataclass(frozen=True, eq=False)
class Pooled:
    demand: Array  # in each coming period
    error: Array  # the spread about the fit, as a share
    growth: Array  # in a year, as a share


def pooled(past: Past, logs: Array, coming: Array) -> Pooled:
    """`logs` has the log of sales at one steady price, and NaN where nothing was sold."""
    age, count = past.years_before_last(logs), rows.count(logs)
    weights, recent = 0.5 ** (age / SEASON_HALF_LIFE), 0.5 ** (age / LEVEL_HALF_LIFE)
    unknowns = min(past.per_year, MOST_FREE) + 2
    has_trend = (past.years_spanned(logs) >= YEARS_FOR_TREND) & (count >= unknowns)
    fit = regress(past, (-age * has_trend)[:, :, None], [logs], weights)
    errors, slope = fit.residuals[:, :, 0], fit.of_own[:, :, 0]
    level = np.log(rows.mean(np.exp(errors), recent))

    # The trend is carried on from the middle of the recent past, and only as far as it has been steady.
    trend = _steady(slope, logs - rows.shifted(logs, past.per_year), weights)
    lag = rows.mean(rows.masked(age, logs), recent)
    ahead = (coming - past.periods[rows.last_place(~np.isnan(logs))]) / past.per_year
    growth = trend * (np.minimum(ahead, LONGEST_TREND) + lag) - slope * lag
    seasonal = fit.of_seasons[:, :, 0] @ season_columns(past.calendar, coming)[0].T
    demand = np.exp(seasonal + growth + level) * _selling_share(past, logs)[:, past.calendar.season(coming)]

    freedom = np.maximum(1 - rows.ratio(np.array(unknowns), count), LEAST_FREEDOM)
    return Pooled(demand, np.sqrt(rows.mean(errors**2, weights) / freedom), np.expm1(trend))


def _steady(slope: Array, yearly_growth: Array, weights: Array) -> Array:
    """A slope, shrunk by the lasting swings in growth on the year before. Noise that does not last shrinks nothing."""
    swings, count = yearly_growth - slope, rows.count(yearly_growth)
    chance = rows.ratio(rows.mean((swings - rows.mean(swings)) ** 2), np.sqrt(count))
    lasting = np.maximum(rows.mean(swings * rows.previous(swings), weights) - chance, 0)
    return np.where(count >= 3, rows.ratio(slope**3, slope**2 + CAUTION * lasting, 0.0), slope)


def _selling_share(past: Past, logs: Array) -> Array:
    """By season, the share of periods in which anything was sold."""
    seen, sold = past.by_season(~np.isnan(past.quantity)), past.by_season(~np.isnan(logs))
    return rows.ratio(sold, seen, rows.ratio(rows.total(sold), rows.total(seen)))
