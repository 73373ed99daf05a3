"""A small sparse matrix as a list of its entries. SciPy's own take far longer to make than these take to use."""

from functools import cached_property

import numpy as np

from mdr_xl.model.grids import Array


class Triplets:
    """Entries at the same place add up."""

    def __init__(self, entries: list[tuple[Array, Array, Array]], shape: tuple[int, int]) -> None:
        none = np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
        rows, columns, values = (np.concatenate(each) for each in zip(none, *entries))
        kept = np.flatnonzero(values)
        kept = kept[np.argsort(columns[kept], kind="stable")]
        self.rows, self.columns, self.values, self.shape = rows[kept], columns[kept], values[kept], shape

    def times(self, vector: Array) -> Array:
        return _sums(self.rows, self.values * vector[self.columns], self.shape[0])

    def transposed_times(self, vector: Array) -> Array:
        return _sums(self.columns, self.values * vector[self.rows], self.shape[1])

    def dense(self, columns: Array) -> Array:
        """Some of the columns, in the order given."""
        places = np.full(self.shape[1], -1)
        places[columns] = np.arange(len(columns))
        own = places[self.columns]
        is_wanted = own >= 0
        matrix = np.zeros((self.shape[0], len(columns)))
        np.add.at(matrix, (self.rows[is_wanted], own[is_wanted]), self.values[is_wanted])
        return matrix

    def weighted_square(self, weights: Array) -> Array:
        """M diag(weights) M', dense."""
        places, columns, products = self._pairs
        height = self.shape[0]
        return _sums(places, products * weights[columns], height**2).reshape(height, height)

    @cached_property
    def _pairs(self) -> tuple[Array, Array, Array]:
        """For every two entries in one column: their place in the flattened square, that column, and their product."""
        starts = np.searchsorted(self.columns, self.columns)
        counts = np.searchsorted(self.columns, self.columns, side="right") - starts
        one = np.repeat(np.arange(len(counts)), counts)
        turn = np.arange(len(one)) - (counts.cumsum() - counts)[one]
        other = starts[one] + turn
        places = self.rows[one] * self.shape[0] + self.rows[other]
        return places, self.columns[one], self.values[one] * self.values[other]


def _sums(places: Array, values: Array, count: int) -> Array:
    return np.bincount(places, values, count).astype(float, copy=False)  # with no values, it gives integers
