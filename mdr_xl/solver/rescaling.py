"""The optimum with fractions allowed. Sizes are guessed from the inputs, and guessed again where they prove far out."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from mdr_xl.errors import NoPlanError
from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import LEG, Program
from mdr_xl.model.sizes import typical_quantity
from mdr_xl.model.terms import formulate
from mdr_xl.solver import continuous, diagnosis
from mdr_xl.solver.check import OPTIMAL
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.unbounded import unboundedness

UNSEEN = 1e-4  # of a typical product's money
SMALLEST, LARGEST = 1e-3, 1e4  # typical sizes, between which a product's quantities should come out
NOTHING = 1e-12  # typical sizes
SHRINKING, MOST_SHRINKINGS = 1e-4, 7  # enough for the largest number that may be typed
MOST_RESIZINGS = 3


def relaxed_optimum(problem: Problem, back_ends: Sequence[str] = ()) -> Solution:
    try:
        solution = _resized(best_continuous(formulate(problem), back_ends), back_ends)
    except NoPlanError as error:
        for sizes in _other_guesses(problem) if error.status == "failed" else ():
            retried = continuous.solve(Form(formulate(problem, sizes)), back_ends)
            if retried and _is_at_its_size(retried := _resized(retried, back_ends)):
                return retried
        raise
    return _with_none_overlooked(solution, back_ends)


def _with_none_overlooked(solution: Solution, back_ends: Sequence[str]) -> Solution:
    """A product whose demand was taken for "no limit" may be left so small that what it could earn does not show."""
    form, problem = solution.form, solution.form.program.problem
    is_unseen = form.shares[:, None] < UNSEEN
    if not is_unseen.any():
        return solution
    trusting = typical_quantity(problem, doubting=False)
    in_doubt = is_unseen & (trusting > typical_quantity(problem))
    if not in_doubt.any():
        return solution
    sizes = np.where(in_doubt, trusting, form.main["sales"].size)
    if not (other := continuous.solve(Form(formulate(problem, sizes)), back_ends)):
        return solution
    other = _resized(other, back_ends)
    is_better = other.profit - solution.profit > OPTIMAL * other.verdict.yardstick * other.form.money
    return other if is_better and _is_at_its_size(other) else solution


def best_continuous(program: Program, back_ends: Sequence[str] = ()) -> Solution:
    """The optimum with fractions allowed, or the error that says why there is none."""
    form = Form(program)

    @cache
    def refuse_if_hopeless() -> None:
        if error := diagnosis.infeasibility(program.problem, whole=False) or unboundedness(form):
            raise error

    if solution := continuous.solve(form, back_ends, refuse_if_hopeless):
        return solution
    refuse_if_hopeless()
    if form.whole.any() and (error := diagnosis.infeasibility(program.problem, whole=True)):
        raise error
    raise NoPlanError(
        "failed",
        "The solvers failed to prove any plan the best. Look for a figure far larger or smaller than its neighbours, "
        "and leave a limit blank rather than huge.",
    )


def _other_guesses(problem: Problem) -> Iterator[Array]:
    """A vast ceiling may be meant after all; or all sizes are out; or those of the products with most money."""
    first, trusting = typical_quantity(problem), typical_quantity(problem, doubting=False)
    if (trusting != first).any():
        yield trusting
    yield from (first * factor for factor in (1e4, 1e8))
    sizes = first
    for _ in range(MOST_SHRINKINGS):
        shares = Form(formulate(problem, sizes)).shares[:, None]
        sizes = np.where(shares > SHRINKING * shares.max(), SHRINKING * sizes, sizes)
        yield sizes


def _is_at_its_size(solution: Solution) -> bool:
    """Rounding and the search over whole numbers are only as sharp as the scale."""
    largest = _found_sizes(solution).max()
    return largest == 0 or SMALLEST <= largest <= LARGEST


def _found_sizes(solution: Solution) -> Array:
    """Each product's largest quantity, in typical sizes."""
    flows = [block for block in solution.form.columns if block.name in ("sales", "production", "inventory")]
    found = np.max([np.abs(block.of(solution.answer.x)).max(axis=1, keepdims=True) for block in flows], axis=0)
    if shipped := solution.form.main.get("shipped"):
        receivers, amounts = solution.form.program.items[LEG], shipped.of(solution.answer.x) * shipped.size
        np.maximum.at(found, receivers, amounts.max(axis=1, keepdims=True) / flows[0].size[receivers])
    return found


def _resized(solution: Solution, back_ends: Sequence[str]) -> Solution:
    for _ in range(MOST_RESIZINGS):
        form, found = solution.form, _found_sizes(solution)
        is_too_small = (found < SMALLEST) & ((found > NOTHING) | (found.max() < SMALLEST))
        astray = (found > LARGEST) | is_too_small
        if not astray.any():
            break
        sizes = form.main["sales"].size * np.where(astray, np.maximum(found, SHRINKING), 1)
        better = continuous.solve(Form(formulate(form.program.problem, sizes)), back_ends)
        if not better or (found.max() < NOTHING and not _found_sizes(better).any()):
            break
        solution = better
    return solution
