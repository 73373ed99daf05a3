"""HiGHS' simplex method, set out from the optimum of a problem much like this one."""

import numpy as np

from mdr_xl.solver.algebra import Algebra
from mdr_xl.solver.form import Answer, Form
from mdr_xl.solver.highs import TIGHT, Highs
from mdr_xl.solver.starts import PRESSED

# HiGHS' own scaling and its usual pricing take longer to set up than a few steps take. These are none, and Devex.
FOR_FEW_STEPS = {"simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}


def from_start(form: Form, algebra: Algebra, start: Answer) -> Answer | None:
    """The basis is the columns that no bound holds. HiGHS mends one that has too many or too few.

    A row that it mends gets a multiplier of 0. So it is given the start's reduced costs, which have the same optimum,
    and for which 0 stands for the start's own multiplier.
    """
    import highspy

    costs = algebra.reduced(form.linear.copy(), start.y)
    is_pressed = np.abs(costs) > PRESSED * form.weights
    status = highspy.HighsBasisStatus
    columns = np.full(len(start.x), status.kBasic, object)
    columns[is_pressed & (start.x == form.upper)] = status.kUpper
    columns[is_pressed & (start.x == form.lower)] = status.kLower
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = columns.tolist(), [status.kLower] * len(form.rhs)

    rows, bounds = (form.rhs, form.rhs), (form.lower, form.upper)
    highs = Highs(costs, form.matrix, rows, bounds, None, 0.0, **TIGHT | FOR_FEW_STEPS)
    highs.solver.setBasis(basis)
    return Answer(highs.x, start.y + highs.y, "HiGHS") if highs.run() else None
