"""Whether a solve takes only a moment."""

from mdr_xl.model import crews
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import setups

LARGEST_QUICK, LARGEST_QUICK_SWEEP = 3_000, 2_000  # product-periods


def _size(problem: Problem) -> int:
    return problem.size_in_products * len(problem.periods)


def is_quick(plan: Plan) -> bool:
    """Whether a side question is worth solving the plan again for."""
    was_searched = plan.explanation is None or plan.explanation.choices_fixed
    return _size(plan._problem) <= LARGEST_QUICK and not was_searched


def is_quick_to_sweep(problem: Problem, swept: str) -> bool:
    """There is no plan yet, so the inputs must tell whether there are whole numbers to search."""
    has_lots = swept in setups.OF_LOTS or problem.has_anywhere(*setups.OF_LOTS) or problem.setup_time is not None
    counts_setups = any(each.counts_setups for each in problem.constraints)
    is_searched = has_lots or counts_setups or crews.whole(problem).any()
    return _size(problem) <= LARGEST_QUICK_SWEEP and not is_searched
