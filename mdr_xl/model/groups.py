"""The items that a total is over: the firm's, a family's or a site's."""

from collections.abc import Sequence

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem, once
from mdr_xl.model.terms.actual_stock import can_be_sold


@once
def is_finished(problem: Problem) -> Array:
    """For each item, whether its product is sold at any site."""
    if problem.bill is None:
        return np.ones(len(problem.products), bool)
    names = np.array(list(map(problem.bare_name, range(len(problem.products)))))
    return np.isin(names, names[can_be_sold(problem)[:, 0]])


def added_up(problem: Problem, items: Sequence[int] | None = None) -> Array:
    """Steel is not added to fans: where some of the items are finished goods, a total counts those alone."""
    members = np.arange(len(problem.products)) if items is None else np.array(items)
    finished = members[is_finished(problem)[members]]
    return finished if len(finished) else members
