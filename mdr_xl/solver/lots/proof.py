"""Branch and bound on the whole problem, by HiGHS, which proves the best plan where there is time.

With curves the bound comes from tangents. The plan is solved exactly with the choices found, tangents are added at
both answers, and the search repeats until the gap closes.
"""

from collections.abc import Callable

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.linear import LinearModel, LinearPiece
from mdr_xl.solver.lots.rounding import rounded_up
from mdr_xl.solver.lots.standing import Standing

FIRST_GAP = 3e-4  # with curves, the first search only finds where tangents are wanted
MOST_REPEATS = 2  # of the same choices, before more tangents are taken to be of no use
OBJECTIVE = 1e4  # the size that it is scaled to


def prove(model: LinearModel, standing: Standing) -> None:
    """Stops the whole search if it ends with nothing left to try. With no plan yet, it tries once however late."""
    form, touched, seen = model.form, list[Array](), list[bytes]()
    while standing.goes_on or not (standing.checked or seen or standing.stopped.is_set()):
        rough = FIRST_GAP if model.is_curved and not seen else 0.0
        piece, is_solved = _searched(model, standing, touched, max(standing.aim.gap / 2, rough), lambda: True)
        if not piece.highs.has_answer:
            standing.has_no_plan = "Infeasible" in piece.highs.status and not standing.checked
            break
        x = piece.plan(piece.highs.x)
        found = standing.solve_amounts(x, patient=True) or standing.solve_amounts(rounded_up(form, x), patient=True)
        touched += [x, found.answer.x] if found else [x]
        seen.append(np.round(x * form.sizes)[form.whole].astype(int).tobytes())
        if not is_solved or not model.is_curved or seen.count(seen[-1]) > MOST_REPEATS:
            break
    if standing.checked or standing.has_no_plan:
        standing.stopped.set()


def find_any(model: LinearModel, standing: Standing) -> None:
    """Until there is some plan, or a proof that there is none."""
    piece, _ = _searched(model, standing, [], standing.aim.gap, lambda: np.isinf(standing.gap))
    if "Infeasible" in piece.highs.status and np.isinf(standing.gap):
        standing.has_no_plan = True
        standing.stopped.set()


def _searched(
    model: LinearModel, standing: Standing, touched: list[Array], gap: float, is_wanted: Callable[[], bool]
) -> tuple[LinearPiece, bool]:
    scale = OBJECTIVE / standing.yardstick
    piece = model.whole(touched, scale, mip_rel_gap=gap, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-7)

    def goes_on(bound: float) -> bool:
        standing.likely_bound = bound / scale if np.isfinite(bound) else -np.inf
        return is_wanted() and not standing.stopped.is_set()

    start = best.x if (best := standing.best) and best.fits else None
    is_solved = piece.search(start, standing.deadline, goes_on, standing.offer)
    if is_solved or piece.highs.status in ("kTimeLimit", "kInterrupt"):
        standing.raise_bound(piece.highs.bound / scale)
    return piece, is_solved
