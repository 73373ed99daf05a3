"""Where making or keeping stock is free, many plans earn the same. A planner expects the leanest of them."""

import numpy as np

from mdr_xl.solver.check import judge
from mdr_xl.solver.continuous import Solution, algebra_for
from mdr_xl.solver.form import Answer
from mdr_xl.solver.general import TIGHT, Highs

LARGEST = 60_000  # columns


def leanest(solution: Solution) -> Solution:
    """Keep sales, curved columns and the bounds that bind, which keeps profit, and minimise stock and supply."""
    form, x = solution.form, solution.answer.x
    stock = np.zeros(len(x), bool)
    for block in form.blocks_of("inventory"):
        stock[block.span] = True
    free_stock = stock & (form.linear == 0) & (form.diagonal == 0) & (np.abs(x) > 1e-8) & (form.lower < form.upper)
    if len(x) > LARGEST or not free_stock.any():
        return solution
    kept = (np.diff(form.hessian.indptr) > 0) | (np.abs(solution.verdict.reduced) > 1e-8 * form.weights)
    kept[form.main["sales"].span] = True
    lower, upper = np.where(kept, x, form.lower), np.where(kept, x, form.upper)
    cost = np.zeros(len(x))
    for block in form.blocks_of("production") + form.blocks_of("subcontracted"):
        cost[block.span] = 1e-3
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
