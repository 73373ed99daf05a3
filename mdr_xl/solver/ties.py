"""Where making, shipping, keeping or wasting is free, many plans earn the same. A planner expects the leanest."""

import numpy as np

from mdr_xl.solver.check import judge
from mdr_xl.solver.continuous import Solution, algebra_for
from mdr_xl.solver.form import Answer
from mdr_xl.solver.highs import TIGHT, Highs

LARGEST = 60_000  # columns


def leanest(solution: Solution) -> Solution:
    """Keep sales, curved columns and the bounds that bind, which keeps profit, and minimise waste, stock and supply."""
    form, x = solution.form, solution.answer.x
    if len(x) > LARGEST:
        return solution
    stock, waste = form.marked(form.program.on_hand, "backlog"), form.marked("waste")
    is_free = (form.linear == 0) & (form.diagonal == 0) & (np.abs(x) > 1e-8) & (form.lower < form.upper)
    moving = form.marked("shipped") | (form.marked(form.program.started) & form.program.problem.is_linked)
    if not (is_free & (stock | waste | moving)).any():
        return solution
    kept = (np.diff(form.hessian.indptr) > 0) | (np.abs(solution.verdict.reduced) > 1e-8 * form.weights)
    kept[form.main["sales"].span] = True
    lower, upper = np.where(kept, x, form.lower), np.where(kept, x, form.upper)
    cost = 1e-3 * form.marked("production", "subcontracted", "shipped")
    for block in form.blocks_of("waste"):  # a unit is thrown away as late as can be, if at all
        block.of(cost)[:] = 2 * (form.periods - np.arange(form.periods))
    # Stock that may have either sign is only drawn toward 0.
    above, below = stock & (x >= 0), stock & (x < 0)
    lower[above], upper[below] = np.maximum(lower[above], 0), np.minimum(upper[below], 0)
    cost += above.astype(float) - below
    highs = Highs(cost, form.matrix, (form.matrix @ x,) * 2, (lower, upper), None, 0.0, time_limit=10.0, **TIGHT)
    if not highs.run():
        return solution
    answer = form.swept(Answer(highs.x, solution.answer.y, solution.answer.method))
    verdict = judge(form, algebra_for(form), answer)
    return Solution(form, answer, verdict) if verdict.passed else solution
