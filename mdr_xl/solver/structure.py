"""The same algebra, for programs in which each product has one balance, and products meet only in a few shared rows.

With its variables eliminated, each product's stock balance is a tridiagonal system over periods. These are
factorised for all products at once, a period at a time. What remains is one small dense system for the plant.
Arrays here are period by product.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Map
from mdr_xl.model.program import PRODUCT
from mdr_xl.solver.algebra import Step
from mdr_xl.solver.form import Form, Section
from mdr_xl.solver.shape import Shape, shared_parts
from mdr_xl.solver.tridiagonal import Tridiagonals
from mdr_xl.solver.triplets import Triplets


@dataclass(frozen=True, eq=False)
class Links:
    """Shared rows that sum the linked flow P: link k takes weights[k] * by_period * P."""

    rows: Array  # link by period, counted from the first plant row
    weights: Array
    by_period: Array | None


@dataclass(frozen=True, eq=False)
class LinkPairs:
    """Each of some links in an early period, with each of some in a late one."""

    early: Links
    late: Links
    weights: Array  # distinct pair by product
    copies: Array  # for each pair, its row in `weights`
    places: tuple[Array, ...]  # in the matrix of the plant's rows

    @classmethod
    def of(cls, early: Links, late: Links) -> "LinkPairs":
        weights = (early.weights[:, None] * late.weights[None]).reshape(-1, early.weights.shape[1])
        distinct = copies = np.arange(len(weights))
        if early is late:  # symmetric in the two links
            grid = distinct.reshape(len(early.weights), -1)
            distinct, copies = np.unique(np.minimum(grid, grid.T).ravel(), return_inverse=True)
        return cls(early, late, weights[distinct], copies, np.ix_(early.rows.ravel(), late.rows.ravel()))


class StructuredAlgebra:
    name = "structured"

    def __init__(self, form: Form, shape: Shape) -> None:
        self.form, self.periods, self.signs = form, form.periods, shape.flows
        self.stores = form.blocks_of(shape.stock)
        self.flows = [block for block in form.columns if block.name in shape.flows]
        self.sales, self.made, self.stock = (form.main[name] for name in (shape.bonded, shape.linked, shape.stock))
        self.first_column, self.first_row = form.first_shared, form.rows[shape.stock].span.stop
        self.bond: Array | None = None  # the Hessian between a period's sales and stock
        for block, part in form.pairs:
            if block.axis == PRODUCT:
                bond = np.broadcast_to(part.factor * block.size**2 / form.money, form.program.shape(PRODUCT))
                self.bond = np.ascontiguousarray(bond.T)
        self.plant, self.plant_pairs = self._plant_rows(), self._plant_pairs()
        is_coupled = form.diagonal[self.first_column :] < 0
        is_coupled[self.plant_pairs.columns] = True
        self.coupled = np.flatnonzero(is_coupled)
        self.coupled_rows = self.plant.dense(self.coupled)
        self.coupled_pairs = self.plant_pairs.dense(self.coupled)[self.coupled]
        self.links = self._links()
        self.link_pairs = [LinkPairs.of(early, late) for early in self.links for late in self.links]
        self.other_flows = [block for block in self.flows if block not in (self.sales, self.made)]

    def _plant_rows(self) -> Triplets:
        """The shared rows' entries in the shared columns."""
        form = self.form
        entries = [
            (rows - self.first_row, columns - self.first_column, values)
            for row in form.rows.values()
            if row.axis != PRODUCT
            for rows, columns, values in form.row_entries(row, PRODUCT)
        ]
        return Triplets(entries, (len(form.rhs) - self.first_row, len(form.lower) - self.first_column))

    def _plant_pairs(self) -> Triplets:
        """The Hessian of the shared columns, off its diagonal."""
        entries = [
            (rows - self.first_column, columns - self.first_column, values)
            for block, part in self.form.pairs
            if block.axis != PRODUCT
            for rows, columns, values in self.form.pair_entries(block, part)
        ]
        count = len(self.form.lower) - self.first_column
        return Triplets(entries, (count, count))

    def _links(self) -> list[Links]:
        """Those that are the same in every period are taken together."""
        places, weights, varying = [], [], []
        for row, part in shared_parts(self.form):
            assert isinstance(part, Map)
            own_places = row.of(np.arange(row.span.stop)) - self.first_row
            for target in np.unique(part.targets):
                own = part.targets == target
                factors = np.zeros((len(self.made.size), part.factor.shape[1]))
                np.add.at(factors, part.sources[own], part.factor[own])
                factors *= self.made.size / row.size[target]
                if part.is_steady:
                    places.append(own_places[target])
                    weights.append(factors[:, 0])
                else:
                    varying.append(Links(own_places[[target]], np.ones((1, len(factors))), factors.T.copy()))
        return varying + ([Links(np.array(places), np.array(weights), None)] if places else [])

    def _view(self, vector: Array, block: Section) -> Array:
        return vector[block.span].reshape(self.periods, -1)

    def _gather(self, production: Array) -> Array:
        """Each link's weighted sum of production, as a vector over the plant rows."""
        sums = np.zeros(self.plant.shape[0])
        for links in self.links:
            counted = production if links.by_period is None else production * links.by_period
            sums[links.rows] = links.weights @ counted.T
        return sums

    def _spread(self, multipliers: Array) -> Array:
        """The transpose of `_gather`."""
        total = None
        for links in self.links:
            share = multipliers[links.rows].T.dot(links.weights)
            share = share if links.by_period is None else share * links.by_period
            total = share if total is None else total + share
        return np.zeros((self.periods, len(self.made.size))) if total is None else total

    def _subtract_balance(self, x: Array, out: Array) -> None:
        for block in self.flows:
            (np.subtract if self.signs[block.name] > 0 else np.add)(out, self._view(x, block), out=out)
        stock = self._view(x, self.stock)
        if len(self.stores) > 1:
            stock = stock - self._view(x, self.stores[1])
        out -= stock
        out[1:] += stock[:-1]

    def residual(self, x: Array) -> Array:
        out = self.form.rhs.copy()
        self._subtract_balance(x, out[: self.first_row].reshape(self.periods, -1))
        out[self.first_row :] += self._gather(self._view(x, self.made)) - self.plant.times(x[self.first_column :])
        return out

    def gradient(self, x: Array) -> Array:
        out = self.form.diagonal * x
        out += self.form.linear
        if self.bond is not None:
            self._view(out, self.sales)[:] += self.bond * self._view(x, self.stock)
            self._view(out, self.stock)[:] += self.bond * self._view(x, self.sales)
        out[self.first_column :] += self.plant_pairs.times(x[self.first_column :])
        return out

    def _apply_transpose(self, out: Array, y: Array, spread: Array, sign: float) -> None:
        """Add sign * A'y to `out`."""
        balance = y[: self.first_row].reshape(self.periods, -1)
        held = balance.copy()
        held[:-1] -= balance[1:]
        terms = [(block, balance, self.signs[block.name]) for block in self.flows] + [(self.made, spread, -1.0)]
        for block, values, factor in terms + [(block, held, block.sign) for block in self.stores]:
            view = self._view(out, block)
            (np.add if sign * factor > 0 else np.subtract)(view, values, out=view)
        out[self.first_column :] += sign * self.plant.transposed_times(y[self.first_row :])

    def reduced(self, gradient: Array, y: Array) -> Array:
        self._apply_transpose(gradient, y, self._spread(y[self.first_row :]), -1.0)
        return gradient

    def eliminate_products(self, extra: Array, free: Array, give: float) -> tuple[Array, Array | None, Tridiagonals]:
        """The inverse of H + extra as its diagonal and its sales-stock entry, and the balance rows' factors."""
        inverse, bond = self.form.diagonal + extra, None
        inverse[self.first_column :][self.coupled] = np.inf
        np.divide(free, inverse, out=inverse)
        sales, stock = self._view(inverse, self.sales), self._view(inverse, self.stock)
        if self.bond is not None:
            both = self.bond * sales * stock
            boost = 1 / np.maximum(1 - self.bond * both, 1e-14)
            sales *= boost
            stock *= boost
            bond = np.multiply(both, np.negative(boost, out=boost), out=both)
        if len(self.stores) > 1:
            stock = stock + self._view(inverse, self.stores[1])
        link = stock if bond is None else stock + bond
        rest = link + sales
        if bond is not None:
            rest += bond
        rest[1:] += stock[:-1]
        rest *= 1 + 4e-15  # or rounding could leave a pivot of 0 where stock is free and nothing else can move
        rest += give / self.form.shares
        for block in self.other_flows:
            rest += self._view(inverse, block)
        return inverse, bond, Tridiagonals(self._view(inverse, self.made), rest, link[:-1])

    def link_matrix(self, balances: Tridiagonals) -> Array:
        """How the links' sums respond to their multipliers: W (D - D T^-1 D) W', summed over products."""
        response, matrix = balances.response(), np.zeros((self.plant.shape[0],) * 2)
        for pairs in self.link_pairs:
            sums = balances.pair_sums(response, pairs.early.by_period, pairs.late.by_period, pairs.weights)
            sums = sums[:, :, pairs.copies].reshape(self.periods, self.periods, len(pairs.early.weights), -1)
            matrix[pairs.places] = sums.transpose(2, 1, 3, 0).reshape(pairs.early.rows.size, -1)
        return matrix + matrix.T

    def _factor_plant(self, rows: Array, extra: Array, moving: Array, give: float) -> tuple[Array, Array]:
        """The LU factors of the plant's rows, bordered by the columns whose costs are coupled."""
        rows.ravel()[:: len(rows) + 1] += give / len(self.form.shares) + 1e-14 * rows.diagonal()  # to survive rounding
        system, count = rows, len(self.coupled)
        if count:
            own = (self.form.diagonal[self.first_column :] + extra[self.first_column :])[self.coupled]
            system = np.empty((count + len(rows),) * 2)
            system[count:, count:] = rows
            system[count:, :count] = self.coupled_rows * moving
            system[:count, count:] = -system[count:, :count].T
            system[:count, :count] = self.coupled_pairs * np.outer(moving, moving) + np.diag(np.where(moving, own, 1.0))
        factors, order, singular = lapack.dgetrf(system.T, overwrite_a=True)
        if singular:
            raise np.linalg.LinAlgError("the plant's equations are singular")
        return factors, order

    def factor(self, extra: Array, free: Array, give: float) -> Step:
        inverse, bond, balances = self.eliminate_products(extra, free, give)
        plant, coupled = slice(self.first_column, None), self.coupled
        moving, count = free[plant][coupled], len(coupled)
        rows = self.plant.weighted_square(inverse[plant])
        rows += self.link_matrix(balances)
        factors, order = self._factor_plant(rows, extra, moving, give)

        def apply_inverse(vector: Array) -> Array:
            out = inverse * vector
            if bond is not None:
                self._view(out, self.sales)[:] += bond * self._view(vector, self.stock)
                self._view(out, self.stock)[:] += bond * self._view(vector, self.sales)
            return out

        def step(first: Array, second: Array) -> tuple[Array, Array]:
            trial, dy = apply_inverse(first), second.copy()
            balance = dy[: self.first_row].reshape(self.periods, -1)
            self._subtract_balance(trial, balance)
            made = self._view(trial, self.made) - balances.own * balances.solve(balance.copy())
            links = second[self.first_row :] - self.plant.times(trial[plant]) + self._gather(made)
            solved = lapack.dgetrs(factors, order, np.concatenate([first[plant][coupled] * moving, links]), trans=1)[0]
            dy[self.first_row :] = solved[count:]
            spread = self._spread(solved[count:])
            balance -= balances.own * spread
            balances.solve(balance)
            trial[:] = first
            self._apply_transpose(trial, dy, spread, 1.0)
            dx = np.multiply(trial, inverse, out=trial) if bond is None else apply_inverse(trial)
            dx[plant][coupled] = solved[:count]
            return dx, dy

        return step
