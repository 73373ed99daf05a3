"""The same algebra, for programs in which each product has several rows of its own and meets others in a few.

With the columns eliminated, the products' rows, taken product by product and then period by period, form one banded
matrix. What remains is a small dense system for the shared rows.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, lu_factor, lu_solve

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Map
from mdr_xl.model.program import PRODUCT
from mdr_xl.solver.algebra import SparseAlgebra, Step
from mdr_xl.solver.form import Form, Section

LIFTS = (4e-15, 1e-12, 1e-9)  # of the diagonal, tried in turn until rounding leaves every pivot positive
AT_ONCE = 500_000  # numbers in one batch of products


def fits(form: Form) -> bool:
    """Whether no cost ties two columns, and no product's row takes from another product."""
    variables = form.program.variables
    parts = [part for row in form.rows.values() if row.axis == PRODUCT for part in variables[row.name].parts]
    are_own = all(variables[part.variable].axis == PRODUCT for part in parts)
    are_own = are_own and all(np.array_equal(part.targets, part.sources) for part in parts if isinstance(part, Map))
    return are_own and not form.pairs and not (form.diagonal < 0).any()


def _by_product(sections: list[Section], count: int) -> Array:
    """Their places, as product by period by section."""
    every = np.arange(count)
    return np.stack([section.of(every) for section in sections], axis=2)


class BandedAlgebra(SparseAlgebra):
    name = "banded"

    def __init__(self, form: Form) -> None:
        super().__init__(form)
        by_row, self.count = form.matrix.tocsr(), len(form.shares)
        self.own_rows = _by_product([row for row in form.rows.values() if row.axis == PRODUCT], len(form.rhs)).ravel()
        self.first_row = len(self.own_rows)
        self.own, self.shared = by_row[self.own_rows], by_row[self.first_row :]
        self.row_shares = np.repeat(form.shares, self.first_row // self.count)
        self.touching = np.flatnonzero(np.diff(self.shared[:, : form.first_shared].indptr))
        is_linked = np.diff(self.shared.tocsc().indptr) > 0
        linked = [block for block in form.columns if block.axis == PRODUCT and is_linked[block.span].any()]
        self.linked = _by_product(linked or [form.main["production"]], len(form.lower)).reshape(self.count, -1)
        self.links = self.shared[self.touching][:, self.linked.ravel()].tocsc()
        self.own_linked = self.own[:, self.linked.ravel()].tocoo()

    def _factor_products(self, inverse: Array, give: float) -> Array:
        lower = sparse.tril((self.own * inverse) @ self.own.T).tocoo()
        offsets = lower.row - lower.col
        band = np.zeros((offsets.max(initial=0) + 1, self.first_row), order="F")
        band[offsets, lower.col] = lower.data
        diagonal = band[0] + give / self.row_shares
        for lift in LIFTS:
            band[0] = diagonal * (1 + lift)
            factors, failed = lapack.dpbtrf(band, lower=1)
            if not failed:
                return factors
        raise np.linalg.LinAlgError("the products' equations are singular")

    def _response(self, factors: Array, inverse: Array) -> Array:
        """How the shared rows' sums respond to their multipliers: W (D - D A' N^-1 A D) W', summed over products."""
        width, height = self.linked.shape[1], self.first_row // self.count
        own, free = self.own_linked, inverse[self.linked]
        pulled = own.data * free.ravel()[own.col]
        total, diagonal = np.zeros((len(self.touching),) * 2), np.arange(width)
        batch = max(AT_ONCE // (width * max(height, len(self.touching))), 1)
        for start in range(0, self.count, batch):
            stop = min(start + batch, self.count)
            entries = slice(*np.searchsorted(own.row, [start * height, stop * height]))
            sides = np.zeros(((stop - start) * height, width), order="F")
            sides[own.row[entries] - start * height, own.col[entries] % width] = pulled[entries]
            halves = lapack.dtbtrs(factors[:, start * height : stop * height], sides, uplo="L", overwrite_b=1)[0]
            halves = np.ascontiguousarray(halves).reshape(-1, height, width)
            each = -(halves.transpose(0, 2, 1) @ halves)
            each[:, diagonal, diagonal] += free[start:stop]
            links = self.links[:, start * width : stop * width]
            weighted = each @ links.T.toarray().reshape(stop - start, width, -1)
            total += links @ weighted.reshape(links.shape[1], -1)
        return total

    def _factor_shared(self, factors: Array, inverse: Array, give: float) -> Any:
        plant = self.shared[:, self.form.first_shared :]
        system = ((plant * inverse[self.form.first_shared :]) @ plant.T).toarray()
        if len(self.touching):
            system[np.ix_(self.touching, self.touching)] += self._response(factors, inverse)
        system[np.diag_indices(len(system))] += give / self.count + 1e-14 * system.diagonal()
        if not np.isfinite(system).all():
            raise np.linalg.LinAlgError("the shared equations overflow")
        return lu_factor(system, overwrite_a=True, check_finite=False)

    def factor(self, extra: Array, free: Array, give: float) -> Step:
        inverse = free / (self.form.diagonal + extra)
        factors = self._factor_products(inverse, give)
        shared_factors = self._factor_shared(factors, inverse, give)

        def own_solve(values: Array) -> Array:
            return lapack.dpbtrs(factors, values, lower=1)[0]

        def multipliers(unmet: Array) -> Array:
            own, dy = unmet[self.own_rows], np.empty(len(unmet))
            left = unmet[self.first_row :] - self.shared @ (inverse * (self.own.T @ own_solve(own)))
            shared = dy[self.first_row :] = lu_solve(shared_factors, left, check_finite=False)
            dy[self.own_rows] = own_solve(own - self.own @ (inverse * (self.shared.T @ shared)))
            return dy

        def step(first: Array, second: Array) -> tuple[Array, Array]:
            dx, dy = inverse * first, np.zeros(len(second))
            for _ in range(2):  # the second makes up for the rounding of the first
                more = multipliers(second - self.matrix @ dx)
                dx, dy = dx + inverse * (self.matrix.T @ more), dy + more
            return dx, dy

        return step
