"""One tridiagonal matrix for each product, all factorised at once. Arrays are period by product."""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from mdr_xl.model.grids import Array

CACHED = 100_000  # numbers that stay in a processor's cache
FEW_PRODUCTS = 250  # up to which a loop over the periods costs more than its arithmetic
FEW_CARRIES = 30_000  # products times periods squared, likewise


def _end_to_end(off_diagonals: Array) -> Array:
    """All products' as that of one long matrix, the way LAPACK takes it."""
    joined = np.zeros((off_diagonals.shape[1], len(off_diagonals) + 1))
    joined[:, :-1] = off_diagonals.T
    return joined.ravel()[:-1]


class Tridiagonals:
    """The LDL' factors of each T, whose diagonal is `own + rest` and whose off-diagonal is `-link`."""

    def __init__(self, own: Array, rest: Array, link: Array) -> None:
        self.own, self.rest, self.link = own, rest, link
        self.is_few = own.shape[1] <= FEW_PRODUCTS and len(own) > 1
        self.pivots = self._pivots(own + rest, link)
        self.carry = link / self.pivots[:-1]

    def _pivots(self, diagonal: Array, link: Array) -> Array:
        """Overwrites `diagonal`."""
        if self.is_few:
            pivots, _, failed = lapack.dpttrf(diagonal.T.ravel(), _end_to_end(link))
            if not failed:
                return np.ascontiguousarray(pivots.reshape(-1, len(diagonal)).T)
        for pivot, following, off in zip(diagonal, diagonal[1:], link):
            following -= off / pivot * off
        return diagonal

    def solve(self, values: Array) -> Array:
        """Overwrites `values` with the solution."""
        if self.is_few:
            solved = lapack.dpttrs(*self._long_factors, values.T.ravel())[0]
            values[:] = solved.reshape(-1, len(values)).T
            return values
        rows, scratch = list(values), np.empty(values.shape[1])
        for row, following, carry in zip(rows, rows[1:], self.carry):
            following += np.multiply(carry, row, out=scratch)
        values /= self.pivots
        for row, following, carry in zip(rows[-2::-1], rows[::-1], self.carry[::-1]):
            row += np.multiply(carry, following, out=scratch)
        return values

    @cached_property
    def _long_factors(self) -> tuple[Array, Array]:
        return self.pivots.T.ravel(), _end_to_end(-self.carry)

    def _others(self) -> Array:
        """For each period, 1/(the inverse's diagonal) less `own`, found without subtracting a huge `own`."""
        backward = self._pivots((self.own + self.rest)[::-1], self.link[::-1])[::-1]
        others = self.rest.copy()
        others[:-1] -= self.link / backward[1:] * self.link
        others[1:] -= self.carry * self.link
        return np.maximum(others, 0, out=others)

    def response(self) -> tuple[Array, Array]:
        """The diagonals of D T^-1 and of D - D T^-1 D, where D is `own`."""
        others = self._others()
        kept = self.own / (self.own + others + 1e-300)
        others *= kept
        return kept, others

    def pair_sums(
        self, response: tuple[Array, Array], early: Array | None, late: Array | None, weights: Array
    ) -> Array:
        """One triangle of D - D T^-1 D, with half its diagonal, summed over products with each row of `weights`.

        It is later period by earlier period by row, and `late` and `early` are factors on those periods.
        T^-1[t, s] is T^-1[s, s] times the carries from t to s, so one period's column follows from the last.
        """
        periods, (kept, same) = len(self.own), response
        reach = self.own.copy() if early is None else self.own * early
        if late is not None:
            kept, same = kept * late, same * late
        if early is not None:
            same = same * early
        is_small = periods * reach.size <= FEW_CARRIES
        sums = (_sums_at_once if is_small else _sums_by_period)(reach, self.carry, kept, weights)
        np.negative(sums, out=sums)
        sums.reshape(-1, len(weights))[:: periods + 1] = 0.5 * (same @ weights.T)
        return sums


def _sums_by_period(reach: Array, carry: Array, kept: Array, weights: Array) -> Array:
    """Over products, reach[earlier] * the carries from then to later * kept[later] * weights. Overwrites `reach`."""
    periods = len(reach)
    sums = np.zeros((periods, periods, len(weights)))
    width = max(CACHED // periods, 256)
    for some in (slice(start, start + width) for start in range(0, weights.shape[1], width)):
        part, carries, keeps = np.ascontiguousarray(reach[:, some]), carry[:, some], kept[:, some]
        for period in range(1, periods):
            earlier = part[:period]
            earlier *= carries[period - 1]
            if period % 8 == 0:
                earlier[np.abs(earlier) < 1e-100] = 0  # subnormal numbers are very slow
            sums[period, :period] += earlier.dot((weights[:, some] * keeps[period]).T)
    return sums


def _sums_at_once(reach: Array, carry: Array, kept: Array, weights: Array) -> Array:
    """The same in far fewer calls, by way of one array of later period by earlier period by product."""
    periods, count = reach.shape
    carried = np.zeros((periods, periods, count))
    carried.reshape(-1, count)[:: periods + 1] = reach
    for period in range(1, periods):
        np.multiply(carried[period - 1, :period], carry[period - 1], out=carried[period, :period])
    carried.reshape(-1, count)[:: periods + 1] = 0
    carried *= kept[:, None]
    return carried.reshape(-1, count).dot(weights.T).reshape(periods, periods, -1)
