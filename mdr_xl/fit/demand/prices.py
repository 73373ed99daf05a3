"""The log of each product's price in the coming periods, within the range seen."""

import numpy as np

from mdr_xl.fit.demand import rows, smoothing
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.regression import LEVEL_HALF_LIFE, MOST_FREE, SEASON_HALF_LIFE, regress, season_columns
from mdr_xl.fit.demand.response import UNMOVED
from mdr_xl.model.grids import Array


def recent_in_season(past: Past, log_price: Array, coming: Array) -> Array:
    """The pooled fit's: the usual price in each season, moved to the level of the last half year or so."""
    usual, rest = _by_season(past, log_price, coming)
    level = rows.mean(rest, 0.5 ** (past.years_before_last(log_price) / LEVEL_HALF_LIFE))
    return _within_seen(usual + level, log_price)


def smoothed(past: Past, log_price: Array, coming: Array) -> Array:
    """The prices themselves say how long recent is, and whether they have a season."""
    if not (rows.largest(log_price) > rows.smallest(log_price)).any():
        return np.repeat(rows.smallest(log_price), len(coming), axis=1)
    usual, rest = _by_season(past, log_price, coming)
    with_season, without = smoothing.level(rest), smoothing.level(log_price)
    freedom = 1 - rows.ratio(np.array(min(past.per_year, MOST_FREE) - 1), rows.count(log_price), 1.0)
    found = np.where(with_season.error < without.error * freedom, usual + with_season.path, without.path)

    earlier = rows.masked(rows.previous(log_price), log_price)
    is_new_list = rows.largest(earlier) - rows.smallest(earlier) < UNMOVED  # one price until the last period
    return _within_seen(np.where(is_new_list, rows.carried_on(log_price)[:, -1:], found), log_price)


def _by_season(past: Past, log_price: Array, coming: Array) -> tuple[Array, Array]:
    """The usual price in the coming periods' seasons, and what that leaves of the past prices."""
    weights = 0.5 ** (past.years_before_last(log_price) / SEASON_HALF_LIFE)
    fit = regress(past, np.zeros((*log_price.shape, 0)), [log_price], weights)
    return fit.of_seasons[:, :, 0] @ season_columns(past.calendar, coming)[0].T, fit.residuals[:, :, 0]


def _within_seen(found: Array, log_price: Array) -> Array:
    return np.clip(found, rows.smallest(log_price), rows.largest(log_price))
