"""What the linear equations, the interior-point method and the check need from a form's matrices."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array
from mdr_xl.solver.form import Form

Step = Callable[[Array, Array], tuple[Array, Array]]


class Algebra(Protocol):
    name: str

    def residual(self, x: Array) -> Array:
        """rhs - Ax."""

    def gradient(self, x: Array) -> Array:
        """linear + Hx."""

    def reduced(self, gradient: Array, y: Array) -> Array:
        """gradient - A'y, computed in place."""

    def factor(self, extra: Array, free: Array, give: float) -> Step:
        """A solver of (H + extra) dx - A'dy = first, A dx + give*dy = second, with dx = 0 where not `free`."""


class SparseAlgebra:
    """For any form."""

    name = "sparse"

    def __init__(self, form: Form) -> None:
        self.form, self.matrix, self.transposed = form, form.matrix, form.matrix.T

    def residual(self, x: Array) -> Array:
        return self.form.rhs - self.matrix @ x

    def gradient(self, x: Array) -> Array:
        return self.form.linear + (self.form.hessian @ x if self.form.pairs else self.form.diagonal * x)

    def reduced(self, gradient: Array, y: Array) -> Array:
        gradient -= self.transposed @ y
        return gradient

    def factor(self, extra: Array, free: Array, give: float) -> Step:
        from scipy.sparse.linalg import splu

        keep = np.flatnonzero(free)
        rows = self.matrix[:, keep]
        top = (self.form.hessian + sparse.diags_array(extra)).tocsc()[:, keep][keep]
        system = sparse.block_array([[top, rows.T], [rows, -give * sparse.eye_array(rows.shape[0])]], format="csc")
        try:
            factors = splu(system, permc_spec="COLAMD", diag_pivot_thresh=0.01)
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from error

        def step(first: Array, second: Array) -> tuple[Array, Array]:
            both, dx = factors.solve(np.concatenate([first[keep], second])), np.zeros(len(first))
            dx[keep] = both[: len(keep)]
            return dx, -both[len(keep) :]

        return step
