"""Choose the back ends for a continuous problem, and take the first answer that passes the check."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mdr_xl.solver import (
    active_set,
    bands,
    blocks,
    equations,
    general,
    interior,
    patience,
    simplex,
    starts,
    structure,
    threads,
)
from mdr_xl.solver.algebra import Algebra, SparseAlgebra
from mdr_xl.solver.check import Verdict, judge
from mdr_xl.solver.concavity import require_concave
from mdr_xl.solver.form import Answer, Form
from mdr_xl.solver.shape import shape_of

LARGEST_SPARSE_POLISH = 60_000  # columns
HIGHS_WORK, HIGHS_GROWTH = 1000.0, 1.63  # fitted to where the two methods take equally long
LEAST_BANDED = 2000  # product-periods
LEAST_INTERIOR = 2000  # product-periods of a linear problem: below, the simplex method is quicker
FEW_CHANGES = 4  # limits in a round. With more, and no curve on stock, the active-set method seldom settles
EXACT = ("equations", "highs")  # back ends whose answers need no polish


@dataclass(frozen=True, eq=False)
class Solution:
    form: Form
    answer: Answer
    verdict: Verdict


def _for_chain(form: Form) -> Algebra:
    is_large = len(form.shares) * form.periods >= LEAST_BANDED and "setup" not in form.main and "lots" not in form.main
    algebra = blocks.BlockAlgebra(form) if is_large and not form.pairs else None
    return algebra if algebra and algebra.fits else SparseAlgebra(form)


def algebra_for(form: Form) -> Algebra:
    """The structured algebra ends in a dense system for the plant, which pays unless the plant dwarfs the products."""
    if form.program.problem.is_linked:
        return _for_chain(form)
    plant_rows = sum(len(row.size) for row in form.rows.values() if row.axis != "product") * form.periods
    worthwhile = plant_rows <= 250 or plant_rows**3 <= 5e4 * len(form.shares) * form.periods
    shape = shape_of(form) if worthwhile else None
    if shape:
        return structure.StructuredAlgebra(form, shape)
    is_large = len(form.shares) * form.periods >= LEAST_BANDED and not form.whole[: form.first_shared].any()
    return bands.BandedAlgebra(form) if worthwhile and is_large and bands.fits(form) else SparseAlgebra(form)


def _one(answer: Answer | None) -> Iterator[Answer]:
    return iter([answer] if answer else [])


def _interior(form: Form, algebra: Algebra, bold: bool, start: Answer | None = None) -> Iterator[Answer]:
    return interior.answers(form, algebra, f"{algebra.name} interior point", bold, start)


BACK_ENDS: dict[str, Callable[[Form, Algebra], Iterator[Answer]]] = {
    "equations": lambda form, algebra: _one(active_set.solve(form, algebra)),
    "interior": partial(_interior, bold=True),
    "cautious interior": partial(_interior, bold=False),
    "clarabel": lambda form, _: _one(general.by_clarabel(form)),
    "highs": lambda form, _: _one(general.by_highs(form)),
}


def _work_of_highs(form: Form) -> float:
    """Its interior-point method factorises no such matrix, so its time hardly depends on how tangled the bill is."""
    return HIGHS_WORK * len(form.rhs) ** HIGHS_GROWTH


def _order(form: Form, algebra: Algebra, termwise_concave: bool) -> list[str]:
    """Fastest first. The thresholds are where the benchmark's times cross."""
    cells, structured = len(form.shares) * form.periods, algebra.name != SparseAlgebra.name
    if not (form.lower < form.upper).any():
        return ["equations"]
    ours, last = ["interior", "cautious interior"], ["cautious interior"]
    if isinstance(algebra, blocks.BlockAlgebra) and form.is_linear and algebra.work > _work_of_highs(form):
        return ["highs", *ours, "clarabel"]
    if form.is_linear:
        return [*ours, "highs", "clarabel"] if structured and cells >= LEAST_INTERIOR else ["highs", "clarabel", *last]
    ours_first = structured and (cells >= 500 or not termwise_concave)
    first = ["equations"] if form.program.problem.quadratic and (structured or cells < 500) else []
    return first + ([*ours, "clarabel"] if ours_first else ["clarabel", *last])


@cache
def _keep_memory() -> None:
    """glibc hands freed memory back, to fault it in again on the next step, until it has seen one large block freed."""
    np.empty(31 * 2**20, np.uint8)


def solve(
    form: Form, back_ends: Sequence[str] = (), after_failure: Callable[[], None] = lambda: None
) -> Solution | None:
    """The optimum, or None. `after_failure` runs once a back end has failed, and may raise to end the attempts.

    Unless `back_ends` are named, the problem's start is tried first, if it has one.
    """
    if form.crossed:
        return None
    _keep_memory()
    with threads.only_one(), np.errstate(all="ignore"):  # overflow ends in a failed check
        start = None if back_ends else starts.given_to(form)
        if start and _is_for_simplex(form) and (solution := _by_simplex_from(start, form)):
            return solution
        algebra = algebra_for(form)
        termwise_concave = require_concave(form, algebra)
        if start and not _is_for_simplex(form) and (solution := _by_ours_from(start, form, algebra)):
            return solution
        uneven = None
        for name in back_ends or _order(form, algebra, termwise_concave):
            if not patience.seconds_left():
                break
            solution = _first_passed(form, algebra, partial(BACK_ENDS[name], form, algebra), name in EXACT)
            if solution and (solution.verdict.even or ("interior" in name and len(form.lower) > LARGEST_SPARSE_POLISH)):
                return solution
            uneven = solution if "interior" in name and solution else uneven or solution
            if name != "equations" and not uneven:
                after_failure()
    return uneven


def _is_for_simplex(form: Form) -> bool:
    return form.is_linear and len(form.shares) * form.periods < LEAST_INTERIOR


def _by_simplex_from(start: Answer, form: Form) -> Solution | None:
    algebra = SparseAlgebra(form)  # HiGHS needs its matrix anyway
    return _if_even(_first_passed(form, algebra, lambda: _one(simplex.from_start(form, algebra, start)), is_exact=True))


def _by_ours_from(start: Answer, form: Form, algebra: Algebra) -> Solution | None:
    if not isinstance(algebra, structure.StructuredAlgebra):
        return None
    most = np.inf if form.program.problem.quadratic else FEW_CHANGES
    found = _first_passed(form, algebra, lambda: _one(active_set.solve(form, algebra, start, most)), is_exact=True)
    if not _if_even(found):
        found = _first_passed(form, algebra, partial(_interior, form, algebra, bold=True, start=start), is_exact=False)
    return _if_even(found)


def _if_even(solution: Solution | None) -> Solution | None:
    """A start only saves time, so with any doubt the problem is solved as if it had none."""
    return solution if solution and solution.verdict.even else None


def _first_passed(
    form: Form, algebra: Algebra, answers: Callable[[], Iterator[Answer]], is_exact: bool
) -> Solution | None:
    affordable = algebra.name != SparseAlgebra.name or len(form.lower) <= LARGEST_SPARSE_POLISH
    unpolished = None
    try:
        for answer in answers():
            if not is_exact and affordable and (exact := equations.polish(form, algebra, answer)):
                return Solution(form, *exact)
            if (verdict := judge(form, algebra, swept := form.swept(answer))).passed:
                unpolished = Solution(form, swept, verdict)
    except np.linalg.LinAlgError:
        pass
    return unpolished
