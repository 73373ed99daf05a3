"""The order in which to eliminate the nodes of a graph, and the dense panels that its Cholesky factor then has.

A node is one equation in all its periods, so the graph is small and each entry of the factor is a dense block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array

WIDEST = 800  # columns in a panel
# In floating-point operations: to move one number into another panel, and to handle a panel at all.
PER_NUMBER, PER_PANEL = 150.0, 4e6


@dataclass(frozen=True, eq=False)
class Panel:
    """The nodes from `start` to `stop`, and the later ones that they touch, by their places in the order."""

    start: int
    stop: int
    below: Array

    @property
    def width(self) -> int:
        return self.stop - self.start

    @property
    def nodes(self) -> Array:
        return np.append(np.arange(self.start, self.stop), self.below)


def work(width: int, height: int, periods: int) -> float:
    """For a panel with `height` nodes below it."""
    columns, rows = float(width * periods), float(height * periods)
    return columns**3 / 3 + columns * rows * (columns + rows) + PER_NUMBER * (rows**2 / 2 + columns * rows) + PER_PANEL


def _least_degree_first(graph: Any) -> Array:
    """SciPy offers this ordering only as a step of SuperLU."""
    from scipy.sparse.linalg import splu

    dominant = sparse.diags_array(graph.sum(axis=1) + 1.0) - graph
    return np.argsort(splu(sparse.csc_matrix(dominant), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).perm_c)


def _later_neighbours(graph: Any) -> list[set[int]]:
    """Those that each node has when its turn comes."""
    upper = sparse.csr_array(sparse.triu(graph, 1))
    found = [set(each.tolist()) for each in np.split(upper.indices, upper.indptr[1:-1])]
    for own in filter(None, found):
        first = min(own)
        found[first] |= own
        found[first].discard(first)
    return found


def _merged(later: list[set[int]], periods: int) -> dict[int, list[int]]:
    """Groups of nodes by their last. One joins its parent's where a wider panel is less work than two."""
    groups, children = dict[int, list[int]](), dict[int, list[int]]()
    for node, own in enumerate(later):
        members = [node]
        for child in sorted(children.pop(node, ()), key=lambda each: -len(later[each])):
            apart = work(len(members), len(own), periods) + work(len(groups[child]), len(later[child]), periods)
            if work(len(members) + len(groups[child]), len(own), periods) <= apart:
                members = groups.pop(child) + members
        groups[node] = sorted(members)
        if own:
            children.setdefault(min(own), []).append(node)
    return groups


def _panels(groups: dict[int, list[int]], later: list[set[int]], places: Array, periods: int) -> Iterator[Panel]:
    start, widest = 0, max(WIDEST // periods, 1)
    for last, members in groups.items():
        stop, below = start + len(members), np.sort(places[list(later[last])])
        for first in range(start, stop, widest):
            end = min(first + widest, stop)
            yield Panel(first, end, np.append(np.arange(end, stop), below))
        start = stop


def eliminate(graph: Any, periods: int) -> tuple[Array, list[Panel]]:
    """The nodes in order, and the panels. `graph` is symmetric, with entries of 1."""
    order = _least_degree_first(graph)
    later = _later_neighbours(graph[order][:, order])
    groups = _merged(later, periods)
    grouped = np.concatenate(list(groups.values()))
    return order[grouped], list(_panels(groups, later, np.argsort(grouped), periods))
