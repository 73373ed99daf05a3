"""The linear pieces that a variable is defined from. Each takes one variable's values to the axis of another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mdr_xl.model.grids import Array, between

Point = dict[str, Array]
FEW_TARGETS = 16  # up to which a dense matrix is quicker to make and use than a sparse one


class PartEntries(NamedTuple):
    """A part as matrix entries. The arrays broadcast together."""

    target: Array
    source: Array
    target_period: Array
    source_period: Array
    factor: Array


def before(values: Array, first: float = 0.0) -> Array:
    """Each period's value in the period before."""
    earlier = np.empty_like(values)
    earlier[:, 0], earlier[:, 1:] = first, values[:, :-1]
    return earlier


@dataclass(frozen=True, eq=False)
class Each:
    """factor * variable, item by item; with `lag`, the variable of the period before."""

    variable: str
    factor: Array | float = 1.0
    lag: bool = False

    def value(self, point: Point) -> Array:
        values = point[self.variable]
        return self.factor * (before(values) if self.lag else values)

    def gross(self, point: Point) -> Array:
        return self.value(point)

    def entries(self, width: int, periods: int) -> PartEntries:
        items, times = np.arange(width)[:, None], np.arange(self.lag, periods)[None, :]
        factor = between(np.atleast_2d(self.factor), self.lag, None)
        return PartEntries(items, items, times, times - self.lag, factor)


@dataclass(frozen=True, eq=False)
class Map:
    """For each entry, factor * the source item's variable of `lags` periods before, added to the target item.

    `width` counts the items of the targets' axis. `factor` is entry by the target's period, or by 1.
    """

    variable: str
    width: int
    targets: Array
    sources: Array
    factor: Array
    lags: Array | None = None

    @classmethod
    def of_matrix(cls, variable: str, weights: Array) -> "Map":
        """`weights` is target by source."""
        targets, sources = np.nonzero(weights)
        return cls(variable, len(weights), targets, sources, weights[targets, sources][:, None])

    @property
    def is_steady(self) -> bool:
        return self.factor.shape[1] == 1 and self.lags is None

    def value(self, point: Point) -> Array:
        values = point[self.variable]
        if self.is_steady and self.width <= FEW_TARGETS and np.isfinite(values).all():  # 0 * inf is NaN
            return self._dense(len(values)) @ values
        if self.is_steady:
            return self._matrix(self.factor[:, 0], self.sources, len(values)) @ values
        entries = self.entries(self.width, values.shape[1])
        return self._adder @ (entries.factor * values[entries.source, entries.source_period])

    def gross(self, point: Point) -> Array:
        """The value were no entry to cancel another, which is what its rounding errors go by."""
        unsigned = Map(self.variable, self.width, self.targets, self.sources, np.abs(self.factor), self.lags)
        return unsigned.value({self.variable: np.abs(point[self.variable])})

    @cached_property
    def _adder(self) -> Any:
        count = len(self.targets)
        return self._matrix(np.ones(count), np.arange(count), count)

    def _dense(self, count: int) -> Array:
        places = self.targets * count + self.sources
        return np.bincount(places, self.factor[:, 0], self.width * count).reshape(self.width, count)

    def _matrix(self, values: Array, columns: Array, count: int) -> Any:
        from scipy import sparse

        return sparse.csr_array((values, (self.targets, columns)), shape=(self.width, count))

    def entries(self, width: int, periods: int) -> PartEntries:
        targets, sources, times = self.targets[:, None], self.sources[:, None], np.arange(periods)[None, :]
        if self.lags is None:
            return PartEntries(targets, sources, times, times, self.factor)
        earlier = times - self.lags[:, None]
        return PartEntries(targets, sources, times, earlier.clip(0), self.factor * (earlier >= 0))


Part = Each | Map
