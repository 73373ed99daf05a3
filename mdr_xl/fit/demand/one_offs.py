"""Periods that stand far out from their neighbours, and did not do so in other years."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.regression import MOST_FREE
from mdr_xl.model.grids import Array

DEVIATIONS = 4.0
MEDIANS_PER_DEVIATION = 1.4826  # of the normal distribution
LEAST_JUMP, LEAST_UNPROVED = np.log(1.7), np.log(2.5)  # with, and without, another year to go by
LEAST_ORDER, LEAST_PRICE_JUMP = np.log(8), np.log(3)
FEWEST = 4  # periods, to tell what is usual
YEARS_COMPARED = (1, 2)


def one_offs(logs: Array, per_year: int, families: Array) -> Array:
    """1 for a spike, -1 for a slump, and otherwise 0."""
    reach = 2 if per_year <= MOST_FREE else 4
    jumps = _over_neighbours(logs, reach)
    direction = np.sign(np.nan_to_num(jumps))

    on_other_years = []
    for lag in (years * per_year for years in YEARS_COMPARED):
        change = _over_neighbours(logs - rows.shifted(logs, lag), reach)
        on_other_years += [change, -rows.shifted(change, -lag)]
    least = np.fmin.reduce([direction * each for each in on_other_years])
    bar = np.fmax(_far(on_other_years[0]), LEAST_JUMP)
    is_proved = (least > bar) & (np.abs(jumps) > LEAST_JUMP / 2)

    of_kin = rows.mean_of_others(jumps, families, otherwise=0.0)
    is_unlike_kin = np.minimum(direction * (jumps - of_kin), np.abs(jumps)) > np.fmax(_far(jumps), LEAST_UNPROVED)
    stands_out = np.where(np.isnan(least), is_unlike_kin, is_proved) & (rows.count(logs) >= FEWEST)
    # With two years, a spike in one makes the other look like a slump. The one that is less like its neighbours is it.
    sizes = np.where(stands_out, np.abs(jumps), 0.0)
    twins = np.fmax(rows.shifted(sizes, per_year), rows.shifted(sizes, -per_year))
    return direction * (stands_out & ~(twins > sizes) & ~_has_lasted(logs))


def huge_orders(logs: Array) -> Array:
    """For slow movers, whose neighbours are mostly zeros."""
    over = logs - rows.median(logs)
    return (over > np.fmax(_far(over), LEAST_ORDER)) & (rows.count(logs) > FEWEST)


def odd_prices(log_price: Array) -> Array:
    """Such as one with a misplaced decimal point."""
    jumps = _over_neighbours(log_price, 2)
    is_odd = (np.abs(jumps) > np.fmax(_far(jumps), LEAST_PRICE_JUMP)) & (rows.count(log_price) >= FEWEST)
    return is_odd & ~_has_lasted(log_price)


def _over_neighbours(values: Array, reach: int) -> Array:
    """Less the median of those within reach. At the ends, the window moves inward."""
    width = 2 * reach + 1
    windows = sliding_window_view(np.pad(values, ((0, 0), (0, width)), constant_values=np.nan), width, axis=1)
    known, places = ~np.isnan(values), np.arange(values.shape[1])
    starts = np.maximum(np.minimum(places - reach, rows.last_place(known) + 1 - width), rows.first_place(known))
    about = np.take_along_axis(windows, starts[:, :, None], axis=1)
    about[starts[:, :, None] + np.arange(width) == places[:, None]] = np.nan
    return values - rows.median(about)[:, :, 0]


def _far(differences: Array) -> Array:
    return DEVIATIONS * MEDIANS_PER_DEVIATION * rows.median(np.abs(differences))


def _has_lasted(logs: Array) -> Array:
    """The last two periods, if they are alike. What has happened twice running may be the new level."""
    last = rows.last_place(~np.isnan(logs))
    step = np.take_along_axis(logs - rows.previous(logs), last, axis=1)
    return (np.arange(logs.shape[1]) >= last - 1) & (np.abs(step) < LEAST_JUMP)
