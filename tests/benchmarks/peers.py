"""General solvers on the very problem that we solve: the same scaled form, with fixed columns taken out.

Each builder returns a function that sets the solver up, solves, and gives the columns. Only that function is timed.
"""

from functools import partial

import numpy as np
from scipy import sparse

from mdr_xl.solver import general
from mdr_xl.solver.highs import Highs


def _parts(form):
    lower, upper = form.near_bounds()
    free = np.flatnonzero(lower < upper)
    fixed = np.where(lower < upper, 0.0, lower)
    hessian = sparse.csc_matrix(sparse.triu(form.hessian[:, free][free]))
    rows, rhs = sparse.csc_matrix(form.matrix[:, free]), form.rhs - form.matrix @ fixed
    return hessian, (form.linear + form.hessian @ fixed)[free], rows, rhs, lower[free], upper[free]


def piqp(form, tolerance, seconds):
    import piqp

    hessian, linear, rows, rhs, lower, upper = _parts(form)

    def run():
        solver = piqp.SparseSolver()
        solver.settings.eps_abs = solver.settings.eps_rel = tolerance
        solver.settings.eps_duality_gap_abs = solver.settings.eps_duality_gap_rel = tolerance
        solver.setup(hessian, linear, rows, rhs, None, None, None, lower, upper)
        solver.solve()
        return solver.result.x

    return run


def clarabel(form, tolerance, seconds):
    import clarabel

    *data, settings = general.clarabel_arguments(form, tolerance)
    settings.time_limit = seconds
    return lambda: np.array(clarabel.DefaultSolver(*data, settings).solve().x)


def osqp(form, tolerance, seconds):
    import osqp

    hessian, linear, rows, rhs, lower, upper = _parts(form)
    bounded = np.isfinite(lower) | np.isfinite(upper)
    stacked = sparse.csc_matrix(sparse.vstack([rows, sparse.eye_array(len(linear), format="csr")[bounded]]))
    floors, ceilings = np.concatenate([rhs, lower[bounded]]), np.concatenate([rhs, upper[bounded]])

    def run():
        solver = osqp.OSQP()
        settings = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iter": 10**6, "time_limit": seconds}
        solver.setup(hessian, linear, stacked, floors, ceilings, verbose=False, **settings)
        return solver.solve(raise_error=False).x

    return run


def highs(form, tolerance, seconds, method="choose"):
    import highspy

    hessian, linear, rows, rhs, lower, upper = _parts(form)
    options = {"time_limit": float(seconds), "solver": method}
    options |= dict.fromkeys(("primal_feasibility_tolerance", "dual_feasibility_tolerance"), min(tolerance, 1e-7))

    def run():
        model = Highs(linear, rows, (rhs, rhs), (lower, upper), None, 0.0, **options)
        if hessian.nnz:
            triangle = int(highspy.HessianFormat.kTriangular)
            model.solver.passHessian(len(linear), hessian.nnz, triangle, hessian.indptr, hessian.indices, hessian.data)
        model.run()
        return model.x

    return run


def is_right(form, columns, profit):
    """Profit within 1e-6, and no equation or limit broken by more than 1e-6 of a typical size."""
    x = form.lower.copy()
    x[form.lower < form.upper] = columns
    value = -form.money * (form.constant + form.linear @ x + 0.5 * x @ (form.hessian @ x))
    broken = max(np.abs(form.matrix @ x - form.rhs).max(), (form.lower - x).max(), (x - form.upper).max())
    return bool(abs(value - profit) <= 1e-6 * abs(profit) and broken <= 1e-6)


PEERS = {"PIQP": piqp, "Clarabel": clarabel, "OSQP": osqp}
LINEAR_PEERS = PEERS | {"HiGHS' simplex": partial(highs, method="simplex"), "HiGHS' ipm": partial(highs, method="ipm")}
