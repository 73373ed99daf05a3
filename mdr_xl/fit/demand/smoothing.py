"""Exponential smoothing of sales after their season, with every constant of a small grid side by side.

No one constant is chosen. Each counts by how likely its one-step errors make it.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.model.grids import Array

GAINS = (0.05, 0.15, 0.3, 0.6, 1.0)  # of an error, into the level
TREND_GAINS = (0.0, 0.15)  # of that, into the trend
DAMPINGS = (0.8, 0.9, 0.98)  # of the trend, kept from period to period
DRIFTS = (0.5, 1.0)  # of the slope of a straight line through the past
DOUBT_OF_SLOPE = 2.0  # times the variance that chance gives it
FULL_TRUST = 0.5  # sales in a season with a smaller factor say less about the level
AT_ONCE = 30_000  # states, which then stay in the processor's cache
Choices = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    """A row for each set of constants."""

    gain: Array
    trend_gain: Array
    damping: Array
    drift: Array


@dataclass(frozen=True, eq=False)
class Adjusted:
    """Sales over their seasonal factors, and how far each is to be believed, from 0 to 1."""

    values: Array
    trust: Array

    @classmethod
    def of(cls, sales: Array, factors: Array) -> "Adjusted":
        values = rows.ratio(sales, factors)
        return cls(np.nan_to_num(values), np.minimum(factors / FULL_TRUST, 1) ** 2 * ~np.isnan(values))

    @property
    def slope(self) -> Array:
        """Of a straight line through them, less what chance would give."""
        places = np.arange(self.values.shape[1]) + np.zeros((len(self.values), 1))
        time, amount = (each - rows.mean(each, self.trust) for each in (places, self.values))
        spread = rows.total(self.trust * time**2)
        slope = rows.ratio(rows.total(self.trust * time * amount), spread, 0.0)
        by_chance = rows.ratio(rows.mean((amount - slope * time) ** 2, self.trust), spread, 0.0)
        return slope * np.maximum(1 - DOUBT_OF_SLOPE * rows.ratio(by_chance, slope**2, 1.0), 0)


@dataclass(frozen=True, eq=False)
class Smoothed:
    path: Array  # product by coming period
    error: Array  # of one step, in units
    gain: Array


def theta(sales: Adjusted, ahead: Array, slope: Array) -> Smoothed:
    """The Theta method as Hyndman and Billah restate it: simple smoothing, and a drift from the past's slope."""
    return _smoothed(sales, ahead, slope, _grid(drifts=DRIFTS))


def damped(sales: Adjusted, ahead: Array, slope: Array) -> Smoothed:
    """Gardner and McKenzie's smoothing with a trend that dies away."""
    return _smoothed(sales, ahead, slope, _grid(trend_gains=TREND_GAINS, dampings=DAMPINGS))


def level(values: Array) -> Smoothed:
    """Simple smoothing, of values that have no season."""
    return _smoothed(Adjusted.of(values, np.ones((1, 1))), np.ones(1, int), np.zeros((len(values), 1)), _grid())


def _grid(trend_gains: Choices = (0.0,), dampings: Choices = (1.0,), drifts: Choices = (1.0,)) -> Grid:
    return Grid(*np.array(list(product(GAINS, trend_gains, dampings, drifts))).T[:, :, None])


def _smoothed(sales: Adjusted, ahead: Array, slope: Array, grid: Grid) -> Smoothed:
    step = AT_ONCE // len(grid.gain)
    chunks = (slice(start, start + step) for start in range(0, len(slope), step))
    states = [_run(sales.values[each], sales.trust[each], slope[each], grid) for each in chunks]
    levels, trends, squares = (np.hstack(parts) for parts in zip(*states))

    count = np.maximum(sales.trust.sum(axis=1) - 1, 0)
    likelihood = rows.ratio(squares.min(axis=0), squares, 1.0) ** (count / 2)
    weights = likelihood / likelihood.sum(axis=0)
    reach = np.cumsum(grid.damping ** np.arange(1, ahead.max() + 1), axis=1)[:, ahead - 1]
    path = (weights * levels).sum(axis=0)[:, None] + (weights * trends).T @ reach
    error = np.sqrt(rows.ratio((weights * squares).sum(axis=0), count, 0.0))
    return Smoothed(path, error[:, None], weights.T @ grid.gain)


def _run(values: Array, trust: Array, slope: Array, grid: Grid) -> tuple[Array, Array, Array]:
    """Constants by product: the last level and trend, and the sum of squared errors."""
    trends, seen = grid.drift * slope.T, np.zeros(len(values))
    levels, squares = np.zeros((2, *trends.shape))
    for value, weight in zip(values.T.copy(), trust.T.copy()):
        trends *= np.where(seen > 0, grid.damping, 1.0)
        levels += trends
        errors = value - levels
        # At first the level is the plain mean, so that no starting value need be guessed.
        seen += weight
        share = weight / (seen + 1e-300)
        levels += np.maximum(grid.gain * weight, share) * errors
        errors *= np.sqrt(weight * (1 - share))  # an early error is partly that of the mean
        trends += grid.trend_gain * grid.gain * errors
        squares += errors**2
    return levels, trends, squares
