"""What a product's zeros mean: not yet launched, out of season, out of stock, ended, or merely slow."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.past import Past
from mdr_xl.model.grids import Array

# A run of zeros that is less likely than this is no accident.
CHANCE_TO_END, CHANCE_TO_END_AFTER_PAUSES, CHANCE_TO_START = 0.005, 0.001, 0.02
CHANCE_TO_RELAUNCH, FEWEST_SINCE = 0.0002, 3
SHORTEST_END = 0.25  # years
SLOW_SHARE = 0.2  # of periods without a sale
PERIODS_PER_STOCK_OUT, MOST_OUT_OF_STOCK = 12, 0.4  # more often, or a larger share, and zeros are the product's way
FEW_UNITS = 6  # whole units in a period, below which a zero can be chance
ERRATIC = 0.6  # the usual step between periods, in logs, above which it can too
LOW_SEASON = 0.2  # of usual sales
PROOF = 1.5  # in log likelihood, beyond what it takes to say when the off season is


@dataclass(frozen=True, eq=False)
class Life:
    sales: Array  # those to learn from
    stock_outs: Array  # product by period
    returns: Array  # the same, where more came back than was sold
    in_season: Array  # product by season
    has_ended: Array  # a row per product
    is_slow: Array


def life_of(past: Past) -> Life:
    """A product that is steady again after a long silence starts anew."""
    has_started = ~np.isnan(rows.carried_on(past.quantity))
    past = replace(past, quantity=np.where(past.closed & has_started, 0.0, past.quantity))
    life = _life(past)
    earlier = _before_relaunch(past, life)
    return _life(past.without(earlier)) if earlier.any() else life


def _before_relaunch(past: Past, life: Life) -> Array:
    sold, places = life.sales > 0, np.arange(len(past.periods))
    missed = (life.sales <= 0) & life.in_season[:, past.seasons]
    is_earlier = places <= rows.last_place(missed)
    run = rows.total(missed & (places > rows.last_place(sold & is_earlier)))
    since = rows.total(sold & ~is_earlier)
    is_clear = (since >= FEWEST_SINCE) & (run >= SHORTEST_END * past.per_year)
    return is_earlier & is_clear & (_chance_of(run, since, np.zeros(run.shape)) < CHANCE_TO_RELAUNCH)


def _life(past: Past) -> Life:
    quantity, places = past.quantity, np.arange(len(past.periods))
    sold = quantity > 0
    before, after = places < rows.first_place(sold), places > rows.last_place(sold)
    waiting = before & ~np.isnan(quantity).all(axis=0)  # it has no row, but others have
    # Once a season has come round again, the year before the first sale shows when it is off, too.
    has_come_round = rows.largest(past.by_season(sold)) > 1
    year_before = waiting & (places > rows.first_place(sold) - past.per_year) & has_come_round
    in_season = _in_season(past, sold, (~np.isnan(quantity) & ~before) | year_before, after)
    unsold = (quantity <= 0) & in_season[:, past.seasons]
    sales, pauses = rows.total(sold), rows.total(unsold & ~before & ~after)

    silence = rows.total(unsold & after)
    is_long = rows.total(after & ~np.isnan(quantity)) >= max(SHORTEST_END * past.per_year, 2)
    bar = np.where(pauses > 0, CHANCE_TO_END_AFTER_PAUSES, CHANCE_TO_END)
    has_ended = (sales == 0) | (is_long & (_chance_of(silence, sales, pauses) < bar))
    is_over = after & has_ended

    missed = unsold & ~before & ~is_over
    gaps = missed & ~_is_low_season(past, sold)
    is_steady = _is_steady(np.where(sold, quantity, np.nan), gaps)
    is_slow = ~is_steady & (rows.total(missed) >= SLOW_SHARE * rows.total(sold | missed))

    # A slow mover's first row is its first sale, but it may have been on offer since the records began.
    was_on_offer = is_slow & (_chance_of(rows.total(waiting), sales, pauses) >= CHANCE_TO_START)
    stock_outs, returns = gaps & is_steady & (quantity == 0), (quantity < 0) & ~is_slow & ~before & ~is_over
    learned = np.where(before | is_over | stock_outs | returns | (sales == 0), np.nan, quantity)
    return Life(np.where(waiting & was_on_offer, 0.0, learned), stock_outs, returns, in_season, has_ended, is_slow)


def _in_season(past: Past, sold: Array, offered: Array, after: Array) -> Array:
    """Seasons without a sale are off, if that explains the zeros well enough to pay for naming them."""
    seen, selling = past.by_season(offered), past.by_season(sold)
    is_off = (seen > 0) & (selling == 0)
    sales, periods, off_periods = rows.total(selling), rows.total(seen), rows.total(seen * is_off)
    gain = _log_likelihood(sales, periods - off_periods) - _log_likelihood(sales, periods)
    edges = rows.total(is_off != np.roll(is_off, 1, axis=1))
    has_recurred = rows.total(is_off & (seen > 1)) >= rows.total(is_off) / 2
    has_come_back = rows.total(past.by_season(offered & ~after) * is_off) > past.per_year / 3
    return ~(is_off & (gain > edges * math.log(past.per_year) + PROOF) & (has_recurred | has_come_back))


def _log_likelihood(sales: Array, periods: Array) -> Array:
    """Of so many periods with a sale, at the rate that suits them best."""
    pauses = periods - sales
    return rows.total(np.hstack([each * rows.logarithm(rows.ratio(each, periods)) for each in (sales, pauses)]))


def _chance_of(run: Array, sales: Array, pauses: Array) -> Array:
    """Of so many zeros in a row, after so many periods with and without a sale: the beta-binomial's."""
    log_gamma = np.vectorize(math.lgamma, otypes=[float])
    # The sale next to the run is what marks it, and is no evidence.
    without, either = pauses + 0.5, np.maximum(sales, 1) + pauses
    return np.exp(log_gamma(without + run) - log_gamma(without) + log_gamma(either) - log_gamma(either + run))


def _is_low_season(past: Past, sold: Array) -> Array:
    sizes = np.where(sold, past.quantity, np.nan)
    usual = rows.ratio(past.by_season(sizes), past.by_season(sold))
    return (usual < LOW_SEASON * rows.mean(sizes))[:, past.seasons]


def _is_steady(sizes: Array, gaps: Array) -> Array:
    """Whether a period without a sale is a rare event, which chance does not explain."""
    periods = rows.count(sizes) + rows.total(gaps)
    runs = rows.total(np.diff(gaps.astype(int), axis=1, prepend=0) > 0)
    most_runs = np.maximum(periods / PERIODS_PER_STOCK_OUT, 1)
    is_rare = (runs <= most_runs) & (rows.total(gaps) <= MOST_OUT_OF_STOCK * periods)
    is_few = (rows.total(sizes % 1) == 0) & (rows.median(sizes) < FEW_UNITS)
    steps = np.abs(np.log(sizes / rows.previous(sizes)))
    return is_rare & ~is_few & ~(rows.median(steps) > ERRATIC)
