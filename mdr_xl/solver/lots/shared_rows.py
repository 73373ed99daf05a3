"""The rows in which products meet, and the plant's own columns: hours, people and their costs."""

from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array
from mdr_xl.solver.highs import Highs
from mdr_xl.solver.lots.catalogue import Catalogue
from mdr_xl.solver.lots.paths import Priced

TOP_PRICE = 1e3  # times all products' money: a row that is overdrawn even at that price cannot be kept


class SharedRows:
    """Only those that take nothing from products but their lots. Leaving out the others only helps."""

    def __init__(self, catalogue: Catalogue) -> None:
        form = self.form = catalogue.form
        self.catalogue, self.top_price = catalogue, TOP_PRICE * len(form.shares)
        is_other = np.arange(len(form.lower)) < form.first_shared
        is_other[catalogue.made] = is_other[catalogue.setup] = False
        self.rows = np.flatnonzero(abs(form.matrix) @ is_other.astype(float) == 0)
        self.rows = self.rows[self.rows >= form.rows["inventory"].span.stop]
        self.matrix, self.count = form.matrix.tocsr()[self.rows], len(self.rows)
        self.on_made, self.on_setup = self.matrix[:, catalogue.made.ravel()], self.matrix[:, catalogue.setup.ravel()]
        self.plant = slice(form.first_shared, len(form.lower))
        first = self.plant.stop - self.plant.start
        self.overdrafts = np.arange(first, first + 2 * self.count)  # among the program's columns

    def priced(self, prices: Array) -> Priced:
        catalogue, linear = self.catalogue, self.form.linear
        on_unit, on_setup = ((prices @ each).reshape(catalogue.made.shape) for each in (self.on_made, self.on_setup))
        return Priced(catalogue, linear[catalogue.made] - on_unit, linear[catalogue.setup] - on_setup)

    def use(self, made: Array, setups: Array, products: Array, columns: Array, count: int) -> Any:
        """Row by column. `made` and `setups` are period by entry, and each entry has a product and a column."""
        cells = np.arange(len(made))[:, None] * len(self.catalogue.products) + products
        places, shape = (cells.ravel(), np.tile(columns, len(made))), (self.catalogue.made.size, count)
        made, setups = (sparse.csr_array((each.ravel().astype(float), places), shape) for each in (made, setups))
        found = sparse.csc_array(self.on_made @ made + self.on_setup @ setups)
        found.eliminate_zeros()
        return found

    def program(self, used: Array | float, least: Array, most: Array, **options: Any) -> Highs:
        """Of the plant's columns and the overdrafts, with more rows below, which are still empty."""
        form, plant, each_row = self.form, self.plant, sparse.eye_array(self.count)
        columns = sparse.hstack([self.matrix[:, plant], each_row, -each_row])
        cost = np.concatenate([form.linear[plant], np.full(2 * self.count, self.top_price)])
        lower = np.concatenate([form.lower[plant], np.zeros(2 * self.count)])
        upper = np.concatenate([form.upper[plant], np.full(2 * self.count, np.inf)])
        rhs, columns = form.rhs[self.rows] - used, sparse.vstack([columns, sparse.csr_array((len(least), len(cost)))])
        rows = np.concatenate([rhs, least]), np.concatenate([rhs, most])
        return Highs(cost, columns, rows, (lower, upper), None, 0.0, **options)
