"""The general back ends: Clarabel for any convex program, HiGHS for linear ones."""

from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.solver import patience
from mdr_xl.solver.concavity import convex_objective
from mdr_xl.solver.form import Answer, Form
from mdr_xl.solver.highs import TIGHT, Highs

LARGEST_FOR_SIMPLEX = 2000  # rows of a chain


def clarabel_arguments(form: Form, tolerance: float = 1e-10) -> tuple[Any, ...]:
    """What Clarabel's solver takes, for the form's free columns."""
    import clarabel

    hessian, linear, _ = convex_objective(form) or (form.hessian, form.linear, 0.0)
    lower, upper = form.near_bounds()
    free = np.flatnonzero(lower < upper)
    fixed = np.where(lower < upper, 0.0, lower)
    identity = sparse.eye_array(len(free), format="csr")
    floors, ceilings = np.isfinite(lower[free]), np.isfinite(upper[free])
    rows = sparse.vstack([form.matrix[:, free], -identity[floors], identity[ceilings]], format="csc")
    rhs = np.concatenate([form.rhs - form.matrix @ fixed, -lower[free][floors], upper[free][ceilings]])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, patience.seconds_left()
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    cones = [clarabel.ZeroConeT(len(form.rhs)), clarabel.NonnegativeConeT(len(rhs) - len(form.rhs))]
    upper_triangle = sparse.csc_matrix(sparse.triu(hessian[:, free][free]))
    return upper_triangle, (linear + hessian @ fixed)[free], sparse.csc_matrix(rows), rhs, cones, settings


def by_clarabel(form: Form) -> Answer | None:
    import clarabel

    solution = clarabel.DefaultSolver(*clarabel_arguments(form)).solve()
    if "Infeasible" in str(solution.status) or not np.isfinite(solution.x).all():
        return None
    x = form.lower.copy()
    x[form.lower < form.upper] = solution.x
    return Answer(np.clip(x, form.lower, form.upper), -np.array(solution.z[: len(form.rhs)]), "Clarabel")


def highs_method(form: Form) -> dict[str, Any]:
    """On a large chain the simplex method stalls."""
    is_large_chain = form.program.problem.is_linked and len(form.rhs) > LARGEST_FOR_SIMPLEX
    return TIGHT | ({"solver": "ipm"} if is_large_chain else {})


def by_highs(form: Form) -> Answer | None:
    bounds = form.lower, form.upper
    highs = Highs(form.linear, form.matrix, (form.rhs, form.rhs), bounds, None, 0.0, **highs_method(form))
    highs.set(time_limit=patience.seconds_left())
    return Answer(highs.x, highs.y, "HiGHS") if highs.run() else None
