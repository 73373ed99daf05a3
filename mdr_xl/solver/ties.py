"""Where making, shipping, keeping or wasting is free, many plans earn the same. A planner expects the leanest."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.check import judge
from mdr_xl.solver.continuous import Solution, algebra_for
from mdr_xl.solver.form import Answer, Form
from mdr_xl.solver.highs import TIGHT, Highs

LARGEST = 60_000  # columns
SECONDS = 10.0


def leanest(solution: Solution) -> Solution:
    """Keep sales, curved columns and the bounds that bind, which keeps profit, and minimise waste, stock and supply."""
    form, x = solution.form, solution.answer.x
    if len(x) > LARGEST or not _uses_something_free(form, x):
        return solution
    is_curved, is_pressed = np.diff(form.hessian.indptr) > 0, np.abs(solution.verdict.reduced) > 1e-8 * form.weights
    kept = is_curved | is_pressed | form.marked("sales")
    lower, upper = np.where(kept, x, form.lower), np.where(kept, x, form.upper)
    # Stock that may have either sign is only drawn toward 0.
    above, below = _stock(form) & (x >= 0), _stock(form) & (x < 0)
    lower[above], upper[below] = np.maximum(lower[above], 0), np.minimum(upper[below], 0)
    cost = _costs_of_supply_and_waste(form) + (above.astype(float) - below)
    highs = Highs(cost, form.matrix, (form.matrix @ x,) * 2, (lower, upper), None, 0.0, time_limit=SECONDS, **TIGHT)
    if not highs.run():
        return solution
    answer = form.swept(Answer(highs.x, solution.answer.y, solution.answer.method))
    verdict = judge(form, algebra_for(form), answer)
    return Solution(form, answer, verdict) if verdict.passed else solution


def _stock(form: Form) -> Array:
    return form.marked(form.program.on_hand, "backlog")


def _uses_something_free(form: Form, x: Array) -> bool:
    may_be_needless = _stock(form) | form.marked("waste", "shipped")
    if form.program.problem.is_linked:
        may_be_needless |= form.marked(form.program.started)
    is_free = (form.linear == 0) & (form.diagonal == 0) & (form.lower < form.upper)
    return bool((may_be_needless & is_free & (np.abs(x) > 1e-8)).any())


def _costs_of_supply_and_waste(form: Form) -> Array:
    """Against 1 for stock. A unit is thrown away as late as can be, if at all."""
    cost = 1e-3 * form.marked("production", "subcontracted", "shipped")
    for block in form.blocks_of("waste"):
        block.of(cost)[:] = 2 * (form.periods - np.arange(form.periods))
    return cost
