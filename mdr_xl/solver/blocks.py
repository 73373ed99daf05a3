"""The same algebra, for programs in which items draw on each other.

With the columns eliminated, the rows form a sparse matrix of dense blocks, one for each pair of items that meet. Its
Cholesky factor is made panel by panel, so nearly all the work is done by BLAS.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from mdr_xl.model.grids import Array
from mdr_xl.solver import threads
from mdr_xl.solver.algebra import SparseAlgebra, Step
from mdr_xl.solver.elimination import Panel, eliminate, work
from mdr_xl.solver.form import Form, Section

LIFTS = (0.0, 1e-12, 1e-9, 1e-6)  # of a panel's diagonal, tried in turn until rounding leaves every pivot positive
LEAST_LIFT = 4e-15
MOST_ROUNDS, CLOSE = 2, 1e-9  # of solving; what a step may leave unmet, as a share of itself
MOST_NUMBERS = 5e8  # in the factor
WORTH_THREADS = 200  # columns in a panel


@dataclass(frozen=True, eq=False)
class Update:
    """The nodes from `first` to `last` below a panel are `columns` of a later panel, and meet its `rows`."""

    first: int
    last: int
    target: int
    columns: slice
    rows: Array


def _grouping(sections: Iterable[Section], count: int) -> tuple[Array, Array]:
    """For each row or column: its node, and its period."""
    nodes, periods, start = np.empty(count, int), np.empty(count, int), 0
    for section in sections:
        section.of(nodes)[:] = start + np.arange(len(section.size))[:, None]
        section.of(periods)[:] = np.arange(section.of(periods).shape[1])
        start += len(section.size)
    return nodes, periods


class BlockAlgebra(SparseAlgebra):
    name = "block"

    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self.periods = form.periods
        self.movable = np.flatnonzero(form.lower < form.upper)
        nodes, periods = _grouping(form.rows.values(), len(form.rhs))
        entries, count = self.matrix[:, self.movable].tocoo(), len(form.rhs) // form.periods
        touches = sparse.csr_array(
            (np.ones(entries.nnz), (nodes[entries.row], entries.col)), (count, len(self.movable))
        )
        order, self.panels = eliminate(sparse.csr_array(touches @ touches.T > 0, dtype=float), form.periods)
        self.places = np.argsort(order)[nodes] * form.periods + periods  # of the rows, in the factor
        sizes = [(panel.width + len(panel.below)) * panel.width * form.periods**2 for panel in self.panels]
        self.offsets = np.cumsum([0, *sizes])
        self.home = np.repeat(np.arange(len(self.panels)), [panel.width for panel in self.panels])  # each node's panel

    @property
    def fits(self) -> bool:
        return bool(self.offsets[-1] <= MOST_NUMBERS)

    @property
    def work(self) -> float:
        """Of one factorisation."""
        return sum(work(panel.width, len(panel.below), self.periods) for panel in self.panels)

    @cached_property
    def _store(self) -> Array:
        """One factor at a time is kept, so each `factor` ends the use of the last."""
        return np.empty(self.offsets[-1])

    @cached_property
    def _blocks(self) -> list[Array]:
        return [
            self._store[start:stop].reshape(-1, panel.width * self.periods)
            for panel, start, stop in zip(self.panels, self.offsets, self.offsets[1:])
        ]

    def _positions(self, rows: Array, columns: Array) -> Array:
        """In the store, for entries on or below the diagonal."""
        count, periods = len(self.home), self.periods
        listed = np.concatenate([place * count + panel.nodes for place, panel in enumerate(self.panels)])
        starts, widths = (np.array([getattr(each, name) for each in self.panels]) for name in ("start", "width"))
        home = self.home[columns // periods]
        down = np.searchsorted(listed, home * count + rows // periods) - np.searchsorted(listed, home * count)
        across = columns - starts[home] * periods
        return self.offsets[home] + (down * periods + rows % periods) * widths[home] * periods + across

    @cached_property
    def _products(self) -> tuple[Array, Any]:
        """Where A D A' has entries, and the matrix that gives them from D."""
        matrix = self.matrix[:, self.movable].tocsc()
        counts = np.diff(matrix.indptr)
        column = np.repeat(np.arange(len(counts)), counts)
        partners = np.arange(matrix.nnz) - matrix.indptr[column] + 1
        one = np.repeat(np.arange(matrix.nnz), partners)
        other = one - (np.arange(len(one)) - np.repeat(np.cumsum(partners) - partners, partners))
        ends = self.places[matrix.indices[one]], self.places[matrix.indices[other]]
        positions, entry = np.unique(self._positions(np.maximum(*ends), np.minimum(*ends)), return_inverse=True)
        values, shape = matrix.data[one] * matrix.data[other], (len(positions), len(self.form.lower))
        return positions, sparse.csr_array((values, (entry, self.movable[column[one]])), shape)

    @cached_property
    def _diagonal(self) -> Array:
        """Where each row's own entry is."""
        return self._positions(self.places, self.places)

    @cached_property
    def _row_weights(self) -> Array:
        weights = np.empty(len(self.places))
        for name, row in self.form.rows.items():
            row.of(weights)[:] = self.form.main[name].of(self.form.weights)
        return weights

    @cached_property
    def _updates(self) -> list[list[Update]]:
        nodes = [panel.nodes for panel in self.panels]
        return [list(self._updates_from(panel, nodes)) for panel in self.panels]

    def _updates_from(self, panel: Panel, nodes: list[Array]) -> Iterator[Update]:
        below, homes = panel.below, self.home[panel.below]
        cuts = np.flatnonzero((np.diff(below, prepend=-2) > 1) | (np.diff(homes, prepend=-1) > 0)).tolist()
        for first, last in zip(cuts, [*cuts[1:], len(below)]):
            rows = np.searchsorted(nodes[homes[first]], below[first:])
            columns = slice(int(rows[0]) * self.periods, int(rows[0] + last - first) * self.periods)
            yield Update(first, last, int(homes[first]), columns, rows)

    def _factor_panel(self, place: int, diagonal: Array) -> None:
        """Each block is in C order, so LAPACK sees its transpose."""
        block = self._blocks[place]
        own, under = block[: block.shape[1]], block[block.shape[1] :]
        for lift in LIFTS:
            trial = own.copy()
            trial.flat[:: len(own) + 1] += lift * diagonal
            if not lapack.dpotrf(trial.T, lower=0, overwrite_a=1, clean=0)[1]:
                break
        else:
            raise np.linalg.LinAlgError("the equations are singular")
        own[:] = trial
        if len(under):
            blas.dtrsm(1.0, own.T, under.T, trans_a=1, overwrite_b=1)
        for update in self._updates[place]:
            self._apply(update, under[update.first * self.periods :])

    def _apply(self, update: Update, rest: Array) -> None:
        """Subtract from a later panel what the factored rows `rest` give it."""
        periods, target = self.periods, self._blocks[update.target]
        top = rest[: (update.last - update.first) * periods]
        covers_it_all = target.shape == (len(rest), len(top))
        if covers_it_all:
            blas.dgemm(-1.0, top.T, rest.T, 1.0, target.T, trans_a=1, overwrite_c=1)
            return
        change = blas.dgemm(1.0, top.T, rest.T, trans_a=1).T
        by_node = target.reshape(-1, periods, target.shape[1])
        by_node[update.rows, :, update.columns] -= change.reshape(-1, periods, len(top))

    def _solve(self, values: Array) -> Array:
        ordered = np.empty(len(values))
        ordered[self.places] = values
        by_node = ordered.reshape(-1, self.periods)
        for panel, block in zip(self.panels, self._blocks):
            own, width = by_node[panel.start : panel.stop].ravel(), block.shape[1]
            blas.dtrsv(block[:width].T, own, trans=1, overwrite_x=1)
            by_node[panel.below] -= (block[width:] @ own).reshape(-1, self.periods)
        for panel, block in zip(self.panels[::-1], self._blocks[::-1]):
            own, width = by_node[panel.start : panel.stop].ravel(), block.shape[1]
            own -= by_node[panel.below].ravel() @ block[width:]
            blas.dtrsv(block[:width].T, own, overwrite_x=1)
        return ordered[self.places]

    def factor(self, extra: Array, free: Array, give: float) -> Step:
        inverse, (positions, products) = free / (self.form.diagonal + extra), self._products
        store, diagonal = self._store, np.empty(len(self.places))
        store.fill(0)
        store[positions] = products @ inverse
        lifted = store[self._diagonal] * (1 + LEAST_LIFT) + give / self._row_weights
        diagonal[self.places] = store[self._diagonal] = lifted
        for place, panel in enumerate(self.panels):
            with threads.all_of_them(panel.width * self.periods >= WORTH_THREADS):
                self._factor_panel(place, diagonal[panel.start * self.periods : panel.stop * self.periods])

        def step(first: Array, second: Array) -> tuple[Array, Array]:
            dx, dy = inverse * first, np.zeros(len(second))
            unmet = second - self.matrix @ dx
            for _ in range(MOST_ROUNDS):  # each makes up for the rounding of the last
                more = self._solve(unmet)
                dx, dy = dx + inverse * (self.transposed @ more), dy + more
                if np.abs(unmet := second - self.matrix @ dx).max() <= CLOSE * np.abs(dx).max():
                    break
            return dx, dy

        return step
