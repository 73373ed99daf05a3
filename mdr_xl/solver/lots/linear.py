"""A form, or a piece of it, as a linear model for HiGHS, which takes no curves with whole numbers.

Each square u^2/2 of the objective becomes straight segments, laid end to end from a centre as bounded columns.
Tangents understate it, so that a bound on the model is a true one. Chords overstate it, so that a gain is a true one.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mdr_xl.model.grids import Array
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.concavity import convex_objective
from mdr_xl.solver.form import Form
from mdr_xl.solver.highs import Highs
from mdr_xl.solver.lots.cuts import Cuts, ItemCuts
from mdr_xl.solver.lots.rounding import whole_bounds

STEPS = np.array([0.015, 0.035, 0.07, 0.12, 0.2, 0.33, 0.55, 1.0])  # each side of the centre, as shares of it
REACH = 4  # periods in the stretches of the cuts that every model has
SCALE = 100.0  # of the objective, so that a set-up's cost is well above HiGHS' tolerances
LEAST_SECONDS = 0.05
UNMET = 1e-6  # of a typical size: an equation that is out by more is broken
PENALTY = 1e3  # times all products' money, for each typical size by which an equation is broken


@dataclass(frozen=True, eq=False)
class Segments:
    """An entry for each. `square` is a place among the squares that a piece has."""

    square: Array
    direction: Array
    slope: Array
    length: Array


@dataclass(frozen=True, eq=False)
class PieceScope:
    """The columns that a piece frees, the values `around` them, and the squares that they move."""

    is_free: Array
    around: Array
    squares: Array

    @cached_property
    def columns(self) -> Array:
        return np.flatnonzero(self.is_free)

    @cached_property
    def rest(self) -> Array:
        """The values with 0 in the free columns."""
        return np.where(self.is_free, 0.0, self.around)


@dataclass(frozen=True, eq=False)
class PieceEquations:
    """The form's, over some of its columns. `slack` has a column for each that may stay broken."""

    matrix: Any
    rhs: Array
    slack: Any


@dataclass(frozen=True, eq=False)
class LinearPiece:
    """Its first columns are the form's `columns`, with whole ones unscaled. The others stay as in `around`."""

    highs: Highs
    columns: Array
    unit: Array
    is_whole: Array
    around: Array
    cuts: ItemCuts | None  # over its columns and a 1

    def add_cuts(self, rows: Any) -> None:
        self.highs.add_rows(rows[:, :-1], -rows[:, [-1]].toarray()[:, 0])

    def search(
        self, start: Array | None, deadline: float, goes_on: Callable[[float], bool],
        found: Callable[[Array], object] = lambda _: None,
    ) -> bool:  # fmt: skip
        """Whether it ended with a proof. `goes_on` is asked with the bound, and `found` gets each better plan."""
        self.highs.set(time_limit=max(deadline - time.monotonic(), LEAST_SECONDS))
        if start is not None:
            self.highs.start_from(np.round(start[self.columns] / self.unit), np.flatnonzero(self.is_whole))
        return self.highs.search(goes_on, lambda values: found(self.plan(values)))

    def plan(self, values: Array) -> Array:
        x, own = self.around.copy(), values[: len(self.columns)]
        x[self.columns] = np.where(self.is_whole, np.round(own), own) * self.unit
        return x


def _squares(hessian: Any, free: Array) -> Any:
    """Rows R with x'Hx = |Rx|^2 on the free columns: one for each curve, or each direction of linked curves."""
    curved = np.flatnonzero(free & (hessian.diagonal() > 0))
    part = hessian[:, curved][curved].tocsr()
    _, groups = connected_components(part, directed=False)
    alone = np.bincount(groups, minlength=1)[groups] == 1
    columns = sparse.eye_array(len(free), format="csr")[curved]
    rows = [sparse.diags_array(np.sqrt(part.diagonal()[alone])) @ columns[alone]] if alone.any() else [columns[:0]]
    for group in np.unique(groups[~alone]):
        members = np.flatnonzero(groups == group)
        values, vectors = np.linalg.eigh(part[members][:, members].toarray())
        kept = values > 1e-12 * values.max()
        rows.append(sparse.csr_array((vectors[:, kept] * np.sqrt(values[kept])).T) @ columns[members])
    return sparse.vstack(rows, format="csr")


class LinearModel:
    def __init__(self, form: Form, centre: Array) -> None:
        hessian, linear, constant = convex_objective(form) or (form.hessian, form.linear, form.constant)
        self.form, self.is_free = form, form.lower < form.upper
        fixed = np.where(self.is_free, 0.0, form.lower)
        self.linear = linear + self.is_free * (hessian @ fixed)
        self.constant = constant + 0.5 * float(fixed @ (hessian @ fixed))
        self.squares = _squares(hessian, self.is_free)
        self.centre = self.squares @ centre
        self.spread = abs(self.squares) @ np.maximum(np.abs(centre), 0.05)
        self.unit = np.where(form.whole, 1 / form.sizes, 1.0)
        self.lower, self.upper = whole_bounds(form)
        # A square of one column tells how far that column falls short of the centre.
        is_alone = np.diff(self.squares.indptr) == 1
        self.of_squares = (sparse.diags_array(1.0 * is_alone) @ self.squares).T.tocsr()
        self.of_squares.eliminate_zeros()
        self.of_squares.data = 1 / self.of_squares.data
        is_curved = (np.diff(self.of_squares.indptr) > 0) & (self.of_squares.sum(axis=1) > 0) & (not form.pairs)
        self.cuts = Cuts(form, centre, is_curved) if "setup" in form.main else None

    @property
    def is_curved(self) -> bool:
        return len(self.centre) > 0

    def whole(self, touched: list[Array], scale: float, **options: Any) -> LinearPiece:
        """With tangents, also at the plans that are `touched`."""
        scope = PieceScope(self.is_free, np.where(self.is_free, 0.0, self.form.lower), np.arange(len(self.centre)))
        segments = _tangents(self.centre, self._offsets(scope.squares, touched))
        return self._piece(scope, self._equations(scope), segments, scale, options)

    def near(self, x: Array, is_free: Array, scale: float, **options: Any) -> LinearPiece:
        """With chords through x. An equation that x breaks may stay as broken, at a penalty."""
        is_free = is_free & self.is_free
        squares = np.flatnonzero(abs(self.squares) @ is_free.astype(float))
        segments = _chords(self.centre[squares], self._offsets(squares, [x]))
        scope = PieceScope(is_free, x, squares)
        return self._piece(scope, self._touched_equations(scope), segments, scale, options)

    def _offsets(self, squares: Array, touched: list[Array]) -> Array:
        usual = np.outer(self.spread[squares], np.concatenate([[0], STEPS, -STEPS]))
        return np.column_stack([usual, *((self.squares @ x - self.centre)[squares] for x in touched)])

    def _piece(
        self, scope: PieceScope, equations: PieceEquations, segments: Segments, scale: float, options: Any
    ) -> LinearPiece:
        """Its columns are the free ones, the segments, and the slacks. Its rows are the equations, then the squares."""
        form, columns, slack = self.form, scope.columns, equations.slack
        matrix, rhs = self._rows(scope, equations, segments)
        broken = slack.shape[1]
        added = len(segments.square) + broken
        lower = np.concatenate([self.lower[columns], np.zeros(added)])
        upper = np.concatenate([self.upper[columns], segments.length, np.ones(broken)])
        is_whole = np.concatenate([form.whole[columns], np.zeros(added, bool)])
        penalty = PENALTY * len(form.shares) * abs(slack).sum(axis=0)
        cost = np.concatenate([(self.linear * self.unit)[columns], segments.slope, penalty])
        offset = self.constant + float(self.linear @ scope.rest) + 0.5 * float(self.centre @ self.centre)
        highs = Highs(cost * scale, matrix, (rhs, rhs), (lower, upper), is_whole, offset * scale, **options)
        cuts = self._cuts(scope, self._falling(scope.squares, segments), broken)
        piece = LinearPiece(highs, columns, self.unit[columns], form.whole[columns], scope.around, cuts)
        if cuts and not broken:
            piece.add_cuts(_with_a_choice(cuts.up_to(REACH), is_whole))
        return piece

    def _rows(self, scope: PieceScope, equations: PieceEquations, segments: Segments) -> tuple[Any, Array]:
        """And their right sides. Each square's row says that it lies as far from the centre as its segments go."""
        unit, count = sparse.diags_array(self.unit[scope.columns]), len(segments.square)
        squares = self.squares[scope.squares][:, scope.columns]
        going = sparse.csr_array((segments.direction, (segments.square, np.arange(count))), (len(scope.squares), count))
        matrix = sparse.block_array([[equations.matrix @ unit, None, equations.slack], [squares @ unit, -going, None]])
        return matrix, np.concatenate([equations.rhs, (self.centre - self.squares @ scope.rest)[scope.squares]])

    def _falling(self, squares: Array, segments: Segments) -> Any:
        """Square by segment: 1 for those that lead below the centre."""
        count = len(segments.square)
        places = squares[segments.square], np.arange(count)
        return sparse.csr_array((1.0 * (segments.direction < 0), places), (len(self.centre), count))

    def _equations(self, scope: PieceScope) -> PieceEquations:
        rhs = self.form.rhs - self.form.matrix @ scope.rest
        return PieceEquations(self.form.matrix[:, scope.columns].tocsr(), rhs, sparse.csr_array((len(rhs), 0)))

    def _touched_equations(self, scope: PieceScope) -> PieceEquations:
        """Only those with a free column. Each may stay as far out as it is now."""
        every = self._equations(scope)
        rows = np.flatnonzero(np.diff(every.matrix.indptr))
        unmet = (every.rhs - every.matrix @ scope.around[scope.columns])[rows]
        is_broken = np.abs(unmet) > UNMET
        slack = sparse.diags_array(unmet, format="csc")[:, is_broken]
        return PieceEquations(every.matrix[rows], every.rhs[rows] - unmet * ~is_broken, slack)

    def _cuts(self, scope: PieceScope, falling: Any, broken: int) -> ItemCuts | None:
        if not self.cuts:
            return None
        is_free, rest = scope.is_free, scope.rest
        has_choice = self.form.main["setup"].of(is_free).any(axis=1)
        cuts, count = self.cuts.of_items(np.unique(ways_of(self.form.program.problem).item[has_choice])), len(is_free)
        rows = cuts.parts
        on_columns, on_squares, constant = rows[:, :count], rows[:, count:-1] @ self.of_squares, rows[:, [-1]].toarray()
        fallen = np.maximum(self.centre - self.squares @ rest, 0)
        fallen[scope.squares] = 0
        constant += (on_columns @ rest + on_squares @ fallen)[:, None]
        own = on_columns[:, is_free] @ sparse.diags_array(self.unit[is_free])
        blocks = [own, on_squares @ falling, sparse.csr_array((rows.shape[0], broken)), sparse.csr_array(constant)]
        return ItemCuts(cuts.need, sparse.hstack(blocks, format="csr"))


def _with_a_choice(cuts: Any, is_whole: Array) -> Any:
    """Those in which some whole number is free. The others only repeat the equations."""
    return cuts[abs(cuts) @ np.append(is_whole, False).astype(float) > 0]


def _outward(offsets: Array) -> list[tuple[float, Array]]:
    return [(direction, np.sort(np.maximum(direction * offsets, 0), axis=1)) for direction in (1.0, -1.0)]


def _tangents(centre: Array, offsets: Array) -> Segments:
    """Each reaches halfway to the next."""
    sides = []
    for direction, points in _outward(offsets):
        ends = np.column_stack([(points[:, :-1] + points[:, 1:]) / 2, np.full(len(points), np.inf)])
        sides.append(_side(direction, direction * centre[:, None] + points, np.diff(ends, axis=1, prepend=0)))
    return Segments(*map(np.concatenate, zip(*sides)))


def _chords(centre: Array, offsets: Array) -> Segments:
    sides = []
    for direction, points in _outward(offsets):
        middles = (points[:, :-1] + points[:, 1:]) / 2
        sides.append(_side(direction, direction * centre[:, None] + middles, np.diff(points, axis=1)))
    return Segments(*map(np.concatenate, zip(*sides)))


def _side(direction: float, slopes: Array, lengths: Array) -> tuple[Array, ...]:
    square, place = np.nonzero(lengths > 0)
    return square, np.full(len(square), direction), slopes[square, place], lengths[square, place]
