"""Whether profit is concave on the plans the equations allow. One term may curve the wrong way if others make up."""

from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.errors import NoPlanError
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import in_brackets, listing
from mdr_xl.model.parameters import LABOR_K
from mdr_xl.model.parts import Each
from mdr_xl.model.problem import Problem
from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.form import Form
from mdr_xl.solver.structure import StructuredAlgebra

FLAT = 1e-9  # curvature this small, in scaled units, is rounding
MULTIPLES = (1.0, 30.0, 1e3, 3e4, 1e6)  # of the equations' squared errors, tried in turn


def wrong_way(form: Form) -> dict[str, Array]:
    """The variables whose own terms are not convex costs, each with where."""
    found = {name: block.of(form.diagonal) < 0 for name, block in form.main.items()}
    for block, part in form.pairs:
        other = form.main[part.variable]
        if isinstance(part, Each):
            bond = part.factor * (block.size * other.size / form.money)
            outweighs_both = bond**2 > block.of(form.diagonal) * other.of(form.diagonal) * (1 + FLAT)
            found[block.name] = found[block.name] | outweighs_both
        elif not _is_positive(form.hessian[:, block.span][block.span], FLAT * form.weights[block.span]):
            found[block.name] = np.ones((1, 1), bool)
    return {name: where for name, where in found.items() if where.any()}


def _is_positive(matrix: Any, allowance: Array) -> bool:
    """Elimination without pivoting meets only positive pivots exactly when a symmetric matrix is positive definite."""
    from scipy.sparse.linalg import splu

    try:
        shifted = (matrix + sparse.diags_array(allowance)).tocsc()
        factors = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return False
    return bool((factors.U.diagonal() > 0).all() and (factors.perm_r == factors.perm_c).all())


def convex_objective(form: Form) -> tuple[Any, Array, float] | None:
    """A convex Hessian, linear part and constant that equal the form's wherever its equations hold, or None.

    Adding a multiple of |Ax - rhs|^2 changes nothing on the equations, and a large enough one outweighs any
    wrong curvature off them (Finsler's lemma). The free columns alone count.
    """
    if not wrong_way(form):
        return form.hessian, form.linear, form.constant
    free, weights = np.flatnonzero(form.lower < form.upper), np.zeros(len(form.rhs))
    for row in form.rows.values():
        if row.name in ("inventory", "off_line", "labor", "change"):
            row.of(weights)[:] = form.shares[:, None] if row.axis == "product" else len(form.shares)
    weighted = form.matrix.T @ sparse.diags_array(weights)
    penalty = weighted @ form.matrix
    for multiple in MULTIPLES:
        hessian = (form.hessian + multiple * penalty).tocsc()
        if _is_positive(hessian[:, free][free], FLAT * max(1, multiple * 1e-4) * form.weights[free]):
            constant = form.constant + 0.5 * multiple * float(weights @ form.rhs**2)
            return hessian, form.linear - multiple * (weighted @ form.rhs), constant
    return None


def _plant_is_convex(form: Form, algebra: StructuredAlgebra) -> bool:
    """The curvature that convex products lend to labor time is the inverse of their response to its price."""
    from scipy.linalg import null_space

    free = form.lower < form.upper
    response = algebra.link_matrix(algebra.eliminate_products(FLAT * form.weights, free, 1e-13)[2])
    rows = np.arange(len(form.rhs))[form.rows["labor"].span] - algebra.first_row
    values, vectors = np.linalg.eigh(response[np.ix_(rows, rows)])
    names = [name for name in ("labor", "workforce", "change") if name in form.main]
    columns = np.concatenate([np.arange(form.main[name].span.start, form.main[name].span.stop) for name in names])
    local = columns - algebra.first_column
    hessian = algebra.plant_pairs.dense(local)[local] + np.diag(form.diagonal[columns])
    own = np.abs(hessian[: len(rows)]).max() or np.abs(hessian).max()
    hessian[: len(rows), : len(rows)] += (vectors / np.maximum(values, 1e-7 / own)) @ vectors.T
    equations = np.eye(len(columns))[~free[columns]]
    if change := form.rows.get("change"):
        span = slice(change.span.start - algebra.first_row, change.span.stop - algebra.first_row)
        equations = np.vstack([equations, algebra.plant.dense(local)[span]])
    # Labor and workforce are each measured by their own curvature, or the larger would hide the other's.
    of_people = np.abs(hessian[len(rows) :, len(rows) :]).max(initial=0) or own
    sizes = np.where(np.arange(len(columns)) < len(rows), own, of_people) ** -0.5
    basis = (null_space(equations * sizes / sizes.max()) if len(equations) else np.eye(len(columns))) * sizes[:, None]
    return bool(np.linalg.eigvalsh(basis.T @ hessian @ basis).min(initial=0) >= -30 * FLAT)


def require_concave(form: Form, algebra: Algebra) -> bool:
    """Refuse a problem that is not concave. Returns whether each term is concave by itself."""
    culprits = wrong_way(form)
    if not culprits:
        return True
    if isinstance(algebra, StructuredAlgebra) and all(form.main[name].axis != "product" for name in culprits):
        concave = _plant_is_convex(form, algebra)
    else:
        concave = convex_objective(form) is not None
    if not concave:
        raise NoPlanError("not_concave", _reason(form, culprits))
    return False


def _reason(form: Form, culprits: dict[str, Array]) -> str:
    problem, start = form.program.problem, "Profit is not concave, so no plan can be proved the best: "
    if "relative_price" in culprits:
        cell = max(problem.cross, key=lambda row: abs(row.elasticity)).cell
        largest = f" (largest: {cell})" if cell else ""
        return (
            f"{start}the cross elasticities in mdr_cross_elasticity{largest} outweigh the products' own. "
            "Make them smaller, or the products' own elasticities larger."
        )
    return (
        f"{start}the cost given by {listing(_coefficients(problem, culprits), 8)} curves the wrong way, and the other "
        f"costs do not make up for it over {form.periods} periods. Check these coefficients, plan fewer periods, "
        "or use cost_model = actual."
    )


def _coefficients(problem: Problem, culprits: dict[str, Array]) -> list[str]:
    """Those that curve these variables' costs, each with its cell."""
    labor = ("k2", "k3", "k5") if problem.has(*LABOR_K) else ("c3", "c4", "c12")
    causes = {"sales": ("c7",), "inventory": ("c7",), "change": ("c2",), "labor": labor, "workforce": labor}
    cells = {}
    for variable, where in culprits.items():
        for name in filter(problem.has, causes.get(variable, ())):
            cells[name] = problem.fault(name, "", where).cell
    return [name + in_brackets(cell) for name, cell in cells.items()]
