"""Choose the back ends for a continuous problem, and take the first answer that passes the check."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mdr_xl.model.program import PRODUCT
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
LEAST_CURVED_INTERIOR = 500  # the same for one with curves: below, Clarabel is quicker
FEW_PLANT_ROWS = 250  # a dense system for so few always pays
DENSE_WORK = 5e4  # for each product-period: what a larger one may take, as its rows cubed
FEW_CHANGES = 4  # limits in a round. With more, and no curve on stock, the active-set method seldom settles
EXACT = ("equations", "highs")  # back ends whose answers need no polish
INTERIOR = ("interior", "cautious interior")


@dataclass(frozen=True, eq=False)
class Solution:
    form: Form
    answer: Answer
    verdict: Verdict

    @property
    def profit(self) -> float:
        return -self.verdict.objective * self.form.money


def _for_chain(form: Form) -> Algebra:
    is_large = form.product_periods >= LEAST_BANDED and "setup" not in form.main and "lots" not in form.main
    algebra = blocks.BlockAlgebra(form) if is_large and not form.pairs else None
    return algebra if algebra and algebra.fits else SparseAlgebra(form)


def algebra_for(form: Form) -> Algebra:
    if form.program.problem.is_linked:
        return _for_chain(form)
    if _plant_dwarfs_products(form):
        return SparseAlgebra(form)
    if shape := shape_of(form):
        return structure.StructuredAlgebra(form, shape)
    is_large = form.product_periods >= LEAST_BANDED and not form.whole[: form.first_shared].any()
    return bands.BandedAlgebra(form) if is_large and bands.fits(form) else SparseAlgebra(form)


def _plant_dwarfs_products(form: Form) -> bool:
    """The structured and banded algebras end in a dense system for the plant, which then does not pay."""
    rows = sum(len(row.size) for row in form.rows.values() if row.axis != PRODUCT) * form.periods
    return rows > FEW_PLANT_ROWS and rows**3 > DENSE_WORK * form.product_periods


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
    if not (form.lower < form.upper).any():
        return ["equations"]
    if form.is_linear:
        return _linear_order(form, algebra)
    is_small = form.product_periods < LEAST_CURVED_INTERIOR
    first = ["equations"] if form.program.problem.quadratic and (_uses_shape(algebra) or is_small) else []
    if _uses_shape(algebra) and not (is_small and termwise_concave):
        return [*first, *INTERIOR, "clarabel"]
    return [*first, "clarabel", "cautious interior"]


def _linear_order(form: Form, algebra: Algebra) -> list[str]:
    if isinstance(algebra, blocks.BlockAlgebra) and algebra.work > _work_of_highs(form):
        return ["highs", *INTERIOR, "clarabel"]
    if _uses_shape(algebra) and not _is_for_simplex(form):
        return [*INTERIOR, "highs", "clarabel"]
    return ["highs", "clarabel", "cautious interior"]


def _uses_shape(algebra: Algebra) -> bool:
    return algebra.name != SparseAlgebra.name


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
        return _by_each_in_turn(form, algebra, back_ends or _order(form, algebra, termwise_concave), after_failure)


def _by_each_in_turn(
    form: Form, algebra: Algebra, back_ends: Sequence[str], after_failure: Callable[[], None]
) -> Solution | None:
    """An answer that is not `even` is kept in case none is. The interior-point method's is the best of those."""
    uneven = None
    for name in back_ends:
        if not patience.seconds_left():
            break
        if solution := _first_passed(form, algebra, partial(BACK_ENDS[name], form, algebra), name in EXACT):
            if solution.verdict.even or (name in INTERIOR and len(form.lower) > LARGEST_SPARSE_POLISH):
                return solution
            if name in INTERIOR or not uneven:
                uneven = solution
        if name != "equations" and not uneven:
            after_failure()
    return uneven


def _is_for_simplex(form: Form) -> bool:
    return form.is_linear and form.product_periods < LEAST_INTERIOR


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
    affordable = _uses_shape(algebra) or len(form.lower) <= LARGEST_SPARSE_POLISH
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
