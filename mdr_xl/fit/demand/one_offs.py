"""Periods that stand far out from those before and after, and did not do so in other years."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.past import Past
from mdr_xl.model.grids import Array, ever

DEVIATIONS = 4.0
LEAST_JUMP, LEAST_UNPROVED = np.log(1.7), np.log(2.5)  # with, and without, another year to go by
LEAST_ORDER, LEAST_PRICE_JUMP = np.log(8), np.log(3)
LEAST_CUT = 0.1  # of a price, to explain a spike
STEP_DEVIATIONS, LEAST_STEP = 5.0, np.log(1.3)
FEWEST = 4  # periods, to tell what is usual
REACH, REACH_IN_QUARTERS = 5, 3  # periods each way: a run of up to half as many is a one-off
YEARS_COMPARED = (1, 2)


def one_offs(logs: Array, per_year: int, families: Array, strictness: float = 1.0) -> tuple[Array, Array]:
    """1 for a spike, -1 for a slump, and otherwise 0; and whether a product's last periods are a new level."""
    reach = REACH if per_year > 4 else REACH_IN_QUARTERS
    jumps, usual = _over_neighbours(logs, reach)
    direction, size = np.sign(np.nan_to_num(jumps)), np.abs(jumps)

    on_other_years, usual_on_years = _over_other_years(logs, direction, per_year, reach)
    is_proved = (on_other_years > np.fmax(strictness * usual_on_years, LEAST_JUMP)) & (size > LEAST_JUMP / 2)
    # With too little of another year to compare with, it must be a larger jump, and one that nothing shares.
    is_alone = size - _shared(jumps, direction, per_year, families) > np.fmax(strictness * usual, LEAST_UNPROVED)
    stands_out = np.where(np.isnan(on_other_years), is_alone, is_proved) & (rows.count(logs) >= FEWEST)
    stands_out &= ~_has_larger_twin(np.where(stands_out, size, 0.0), per_year)

    has_lasted = _has_lasted(logs)
    return direction * (stands_out & ~has_lasted), ever(stands_out & has_lasted)


def _over_other_years(logs: Array, direction: Array, per_year: int, reach: int) -> tuple[Array, Array]:
    """The least that each period stands out in its direction against any other year; and how far is still usual."""
    distances, usuals = [], []
    for lag in (years * per_year for years in YEARS_COMPARED):
        on_earlier, usual = _over_neighbours(logs - rows.shifted(logs, lag), reach)
        on_later = -rows.shifted(on_earlier, -lag)
        distances += [direction * on_earlier, direction * on_later]
        usuals.append(usual)
    return np.fmin.reduce(distances), usuals[0]


def _shared(jumps: Array, direction: Array, per_year: int, families: Array) -> Array:
    """How much of each jump the family makes too, or the same period a year before or after."""
    others = (rows.shifted(jumps, per_year), rows.shifted(jumps, -per_year), rows.mean_of_others(jumps, families, 0.0))
    return np.maximum(np.fmax.reduce([direction * each for each in others]), 0)


def _has_larger_twin(sizes: Array, per_year: int) -> Array:
    """With two years, a spike in one makes the other look like a slump. Only the larger of the two is a one-off."""
    return np.fmax(rows.shifted(sizes, per_year), rows.shifted(sizes, -per_year)) > sizes


def unexplained(past: Past, log_price: Array, families: Array) -> Array:
    """What may be one-offs in raw sales, and had no promotion and no unusual price. Only prices and promotions ask."""
    if not past.promotion.any() and not (rows.largest(log_price) > rows.smallest(log_price)).any():
        return np.zeros(log_price.shape, bool)
    moves, usual = _over_neighbours(log_price, REACH)
    has_cause = (past.promotion > 0) | (np.abs(moves) > np.fmax(usual / 2, LEAST_CUT))
    return (one_offs(rows.logarithm(past.quantity), past.per_year, families, strictness=0.5)[0] != 0) & ~has_cause


def huge_orders(logs: Array) -> Array:
    """For slow movers, whose neighbours are mostly zeros."""
    over = logs - rows.median(logs)
    return (over > np.fmax(DEVIATIONS * rows.deviation(over), LEAST_ORDER)) & (rows.count(logs) > FEWEST)


def odd_prices(log_price: Array) -> Array:
    """Such as one with a misplaced decimal point."""
    jumps, usual = _over_neighbours(log_price, REACH)
    is_odd = (np.abs(jumps) > np.fmax(usual, LEAST_PRICE_JUMP)) & (rows.count(log_price) >= FEWEST)
    return is_odd & ~_has_lasted(log_price)


def _over_neighbours(values: Array, reach: int) -> tuple[Array, Array]:
    """How far each is beyond the medians both before and after it, which a step is not; and how far is still usual."""
    padded = np.pad(values, ((0, 0), (reach, reach)), constant_values=np.nan)
    medians = rows.median(sliding_window_view(padded, reach, axis=1))[:, :, 0]
    before, after = medians[:, : values.shape[1]], medians[:, reach + 1 :]
    beyond = values - np.clip(values, np.fmin(before, after), np.fmax(before, after))
    return beyond, DEVIATIONS * rows.deviation(values - (before + after) / 2)


def _has_lasted(logs: Array) -> Array:
    """The last two periods, if they are alike. What has happened twice running may be the new level."""
    last = rows.last_place(~np.isnan(logs))
    step = np.take_along_axis(logs - rows.previous(logs), last, axis=1)
    return (np.arange(logs.shape[1]) >= last - 1) & (np.abs(step) < LEAST_JUMP)


def over_steps(logs: Array) -> Array:
    """The factors that bring the time before each sudden and lasting step to the level after it."""
    changes = logs - rows.previous(logs)
    usual = rows.median(changes)
    bar = np.fmax(STEP_DEVIATIONS * rows.deviation(changes - usual), LEAST_STEP)
    lasting = rows.shifted(logs, -1) - rows.shifted(logs, 2)
    steps = np.where((np.abs(changes - usual) > bar) & (np.sign(changes) * lasting > bar), changes, 0.0)
    return np.exp(rows.total(steps) - steps.cumsum(axis=1))
