"""Items that go into themselves, directly or through others."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model import flows
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import Uses, uses_of, ways_of

LARGEST = 500  # items in a loop whose gain is worked out


@dataclass(frozen=True, eq=False)
class Loop:
    """`uses` are the entries of the bill that close it."""

    items: Array
    uses: Uses

    def names(self, problem: Problem) -> str:
        return listing([problem.product_names[item] for item in self.items])

    def cell(self, problem: Problem) -> Cell | None:
        return problem.bill.rows[self.uses.entry[0]].cell if problem.bill else None


def loops_among(problem: Problem, in_use: Array) -> Iterator[Loop]:
    """Those of the ways that `in_use` marks. A way leads from its components to its item and its by-products."""
    ways, count, groups = ways_of(problem), len(problem.products), flows.site_groups(problem)
    uses = uses_of(problem).where(in_use[uses_of(problem).way])
    taken, made, nodes = uses.taken, uses.by_products, count + np.arange(len(ways))
    starts = np.concatenate([groups[taken.component], nodes, nodes[made.way]])
    ends = np.concatenate([nodes[taken.way], groups[ways.item], groups[made.component]])
    rings = flows.joined(starts, ends, count + len(ways), "strong")
    ring = rings[nodes[taken.way]]
    closes = ring == rings[groups[taken.component]]
    for each in np.unique(ring[closes]):
        closing = taken.where(closes & (ring == each))
        yield Loop(np.unique(closing.component), closing)


def without_gain(problem: Problem) -> Iterator[Loop]:
    """Loops that give back no more than they take by any route, and that nothing else supplies."""
    ways = ways_of(problem)
    is_supplied = np.array(problem.full(problem.is_given("subcontract_cost")).any(axis=1))
    is_supplied[flows.legs_of(problem).receiver] = is_supplied[uses_of(problem).by_products.component] = True
    is_open = (ways.source != NONE) & ~is_supplied[ways.item]
    for loop in loops_among(problem, is_open):
        if len(loop.items) > LARGEST or is_supplied[loop.items].any():
            continue
        least = _least_taken(problem, loop, np.flatnonzero(is_open & np.isin(ways.item, loop.items)))
        if np.abs(np.linalg.eigvals(least)).max() >= 1 - 1e-9:
            yield loop


def _least_taken(problem: Problem, loop: Loop, own: Array) -> Array:
    """Item by item of the loop: the least that a good unit of one takes of the other, by any of the ways `own`."""
    place = np.zeros(len(problem.products), int)
    place[loop.items] = np.arange(len(loop.items))
    inside, good = loop.uses.where(np.isin(loop.uses.way, own)), flows.yields(problem).max(axis=1)
    per_unit = np.zeros((len(own), len(loop.items)))
    np.add.at(per_unit, (np.searchsorted(own, inside.way), place[inside.component]), inside.quantity)
    least = np.full((len(loop.items),) * 2, np.inf)
    np.minimum.at(least, place[ways_of(problem).item[own]], per_unit / good[own, None])
    return np.nan_to_num(least, posinf=0)


def from_nothing(problem: Problem) -> Iterator[Loop]:
    """Loops that cost nothing, take nothing from outside, and give back more than they take."""
    ways = ways_of(problem)
    pays = (ways.inputs.get("unit_cost") > 0) | (ways.inputs.get("labor_time") > 0)
    is_free = ~ways.for_each(pays).any(axis=1) & (ways.source != NONE)
    if ways.inputs.usage is not None:
        is_free &= ~ways.inputs.usage.any(axis=0)
    return gaining(problem, is_free)


def gaining(problem: Problem, in_use: Array) -> Iterator[Loop]:
    for loop in loops_among(problem, in_use):
        if len(loop.items) <= LARGEST and _can_gain(problem, np.unique(loop.uses.way)):
            yield loop


def _can_gain(problem: Problem, own: Array) -> bool:
    """Whether some mix of these ways leaves more of one thing and less of nothing."""
    from scipy.optimize import linprog

    uses = uses_of(problem)
    inside = uses.where(np.isin(uses.way, own) & (uses.component >= 0))
    items = flows.site_groups(problem)[np.concatenate([ways_of(problem).item[own], inside.component])]
    rows = np.unique(items, return_inverse=True)[1]
    columns = np.concatenate([np.arange(len(own)), np.searchsorted(own, inside.way)])
    net = np.zeros((rows.max() + 1, len(own)))
    np.add.at(net, (rows, columns), np.concatenate([flows.yields(problem)[own].max(axis=1), -inside.quantity]))
    best = linprog(-net.sum(axis=0), A_ub=-net, b_ub=np.zeros(len(net)), bounds=(0, 1))
    return bool(best.success and -best.fun > 1e-7 * np.abs(net).max())
