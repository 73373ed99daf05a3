"""Sales with price and promotions taken out, carried on by a mean of Theta, damped smoothing and the pooled fit."""

from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.fit.demand import rows, smoothing
from mdr_xl.fit.demand.life import Life
from mdr_xl.fit.demand.one_offs import over_steps
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.pooled import LEAST_FREEDOM, LONGEST_TREND, YEARS_FOR_TREND, pooled
from mdr_xl.fit.demand.regression import MOST_FREE
from mdr_xl.fit.demand.seasons import seasons_of
from mdr_xl.fit.demand.slow import slow_demand, slow_error
from mdr_xl.model.grids import Array

DOUBT, DOUBT_OF_SLOW = 1.5, 5.0  # how much larger than chance a season must be
POOLED_WEIGHT = 0.3  # beside 1 for each of the others, where all fit the past equally well
MOST_APART = 1.5  # the pooled fit grows by a share, which can run away: it stays within this factor of the others
MOST_BORROWED = 4  # times its best period so far: as far as a borrowed season may lift a product
NEARLY_ALL = 0.9  # of a year's periods, for a season of its own
FEWEST_SALES = 12  # of a slow mover, for the same
FEWEST_FOR_TREND = 5  # periods
RAMP, YEARS_OF_RAMP = 0.8, 1.5  # a young product's correlation with time, above which that is no season
USUAL_ERROR, FEWEST_FOR_ERROR = 0.35, 6  # with fewer periods, a product's own error is mixed with the usual one


@dataclass(frozen=True, eq=False)
class Course:
    demand: Array  # in each coming period
    step_error: Array  # one period ahead, as a share; a row per product, as are the rest
    gain: Array  # how much of an error stays in the level
    growth: Array  # in a year, as a share


@dataclass(frozen=True, eq=False)
class Blend(Course):
    is_short: Array  # too short for a season of its own
    has_lenders: Array


def blend(past: Past, life: Life, families: Array, coming: Array) -> Blend:
    """A coming period that the history covers gets its own sales."""
    sales, count = past.quantity, rows.count(past.quantity)
    years = past.years_spanned(sales)
    is_short = (count < NEARLY_ALL * past.per_year) | ((years < YEARS_OF_RAMP) & _is_ramp(sales))
    has_trend = (years >= YEARS_FOR_TREND) & (count >= FEWEST_FOR_TREND) & ~life.is_slow
    doubt = _doubt_of_season(sales, life.is_slow, is_short)
    seasons = seasons_of(past, sales, families, doubt)

    # A step up or down is no trend and no season.
    adjusted = rows.ratio(sales, seasons.factors[:, past.seasons])
    steps = np.where(has_trend, over_steps(rows.logarithm(adjusted)), 1.0)
    if (steps != 1).any():
        seasons = seasons_of(past, sales * steps, families, doubt)
    factors = seasons.factors * life.in_season

    found = _mean_of_three(replace(past, quantity=sales * steps), factors, coming, has_trend, is_short)
    if (slow := np.flatnonzero(life.is_slow & ~life.has_ended)).size:
        level = slow_demand(sales[slow], factors[slow][:, past.seasons], _ahead(past, coming), past.per_year)
        found.demand[slow] = level * factors[slow][:, past.calendar.season(coming)]
        found.step_error[slow], found.gain[slow] = slow_error(sales[slow]), 0.0
    most = np.where(is_short, MOST_BORROWED * rows.largest(sales), np.inf)
    demand = _as_recorded(past, coming, np.where(life.has_ended, 0.0, np.minimum(found.demand, most)))
    growth = np.where(has_trend & ~life.has_ended, found.growth, 0.0)
    return Blend(demand, _with_usual_error(found.step_error, count), found.gain, growth, is_short, seasons.has_lenders)


def _doubt_of_season(sales: Array, is_slow: Array, is_short: Array) -> Array:
    """NaN where a product's own past cannot show one."""
    has_few_sales = is_slow & (rows.total(sales > 0) < FEWEST_SALES)
    return np.where(is_short | has_few_sales, np.nan, np.where(is_slow, DOUBT_OF_SLOW, DOUBT))


def _ahead(past: Past, coming: Array) -> Array:
    return np.clip(coming - past.periods[-1], 1, LONGEST_TREND * past.per_year)


def _mean_of_three(past: Past, factors: Array, coming: Array, has_trend: Array, is_short: Array) -> Course:
    """With no trend to go by, Theta is simple smoothing, and stands alone."""
    adjusted = smoothing.Adjusted.of(past.quantity, factors[:, past.seasons])
    slope, ahead, later = (
        adjusted.slope * has_trend,
        _ahead(past, coming),
        factors[:, past.calendar.season(coming)],
    )
    theta, damped = smoothing.theta(adjusted, ahead, slope), smoothing.damped(adjusted, ahead, slope)
    by_theta = np.maximum(theta.path, 0) * later
    by_damping = np.where(has_trend, np.maximum(damped.path, 0) * later, by_theta)
    fit = pooled(past, rows.logarithm(past.quantity), coming)
    lowest, highest = np.minimum(by_theta, by_damping) / MOST_APART, np.maximum(by_theta, by_damping) * MOST_APART
    by_pooling = np.clip(np.nan_to_num(fit.demand), lowest, highest)

    # Errors about factors that were fitted to the same sales are too small.
    fitted = np.where(is_short, 0, min(past.per_year, MOST_FREE) - 1)
    freedom = np.maximum(1 - rows.ratio(fitted, rows.count(past.quantity)), LEAST_FREEDOM)
    size = np.sqrt(rows.mean(adjusted.values**2, adjusted.trust))
    error = rows.ratio(np.minimum(theta.error, damped.error), size * np.sqrt(freedom), 0.0)
    weight = POOLED_WEIGHT * (has_trend & ~is_short) * rows.ratio(error, fit.error + 1e-9, 0.0) ** 2
    demand = (by_theta + by_damping + weight * by_pooling) / (2 + weight)
    return Course(demand, error, theta.gain, np.nan_to_num(fit.growth))


def _is_ramp(sales: Array) -> Array:
    places = rows.masked(np.arange(sales.shape[1]), sales)
    time, amount = (each - rows.mean(each) for each in (places, sales))
    return np.abs(rows.total(time * amount)) > RAMP * np.sqrt(rows.total(time**2) * rows.total(amount**2))


def _with_usual_error(error: Array, count: Array) -> Array:
    lacking = np.maximum(FEWEST_FOR_ERROR - count, 0) / (FEWEST_FOR_ERROR - 1)
    return np.sqrt(np.nan_to_num(error) ** 2 * np.maximum(1 - lacking, 0) + USUAL_ERROR**2 * lacking)


def _as_recorded(past: Past, coming: Array, demand: Array) -> Array:
    places = np.clip(coming - past.periods[0], 0, len(past.periods) - 1)
    recorded = np.where(past.periods[places] == coming, np.maximum(past.quantity[:, places], 0), np.nan)
    return np.where(np.isnan(recorded), demand, recorded)
