"""The cheapest ways to leave a shortest path and come back to it."""

from dataclasses import dataclass, fields

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.graph import LOTS, Arcs, Graph


@dataclass(frozen=True, eq=False)
class Detours:
    """Each changes a product's `setups` and units `made`, by period. Those whose `legs` overlap exclude each other.

    A shift only moves units between lots that stay set up, so any share of it can be taken.
    """

    product: Array
    regret: Array
    is_shift: Array
    setups: Array
    made: Array
    legs: Array  # period by detour: the nodes of the shortest path whose onward arcs it replaces

    @staticmethod
    def joined(several: "list[Detours]") -> "Detours":
        return Detours(*(np.concatenate([getattr(one, each.name) for one in several], -1) for each in fields(Detours)))


def detours_of(graph: Graph, most: int, most_shifts: int) -> Detours:
    return Detours.joined([_whole(graph, most), _shifts(graph, most_shifts)])


def _least(regrets: Array, most: int) -> Array:
    places = np.flatnonzero(np.isfinite(regrets))
    return places[np.argpartition(regrets[places], most)[:most]] if len(places) > most else places


def _whole(graph: Graph, most: int) -> Detours:
    regrets, (nodes, products) = graph.regrets.copy(), np.nonzero(graph.shortest.setups)
    regrets[graph.next_length[nodes, products], nodes, products] = np.inf
    length, start, product = np.unravel_index(_least(regrets.ravel(), most), regrets.shape)
    visited = graph.walks(Arcs(product, start, length), graph.shortest.setups).setups
    _, distinct = np.unique(np.vstack([product, np.packbits(visited, axis=0)]), axis=1, return_index=True)
    return _through(graph, Arcs(product[distinct], start[distinct], length[distinct]))


def _shifts(graph: Graph, most: int) -> Detours:
    """Each passes one lot by, and still pays for its set-up."""
    start, product = np.nonzero(graph.shortest.setups[:-1])
    passed = start + graph.next_length[start, product]
    length = passed + graph.next_length[passed, product] - start
    is_there = (passed < graph.end) & (length < len(graph.cost))
    start, product, passed, length = (each[is_there] for each in (start, product, passed, length))
    kept = _least(graph.regrets[length, start, product], most)
    found = _through(graph, Arcs(product[kept], start[kept], length[kept]))
    regret = found.regret + graph.setup_cost[passed[kept] - 1, found.product]
    return Detours(found.product, regret, ~found.is_shift, 0 * found.setups, found.made, found.legs)


def _through(graph: Graph, arcs: Arcs) -> Detours:
    base, nodes = graph.shortest.setups[:, arcs.product], np.arange(graph.end + 1)[:, None]
    walks = graph.walks(arcs, graph.shortest.setups)
    first, last = walks.setups.argmax(axis=0), graph.end - walks.setups[::-1].argmax(axis=0)
    legs = base & (nodes >= first) & (nodes < last)
    made, (start, own) = walks.made, np.nonzero(legs)
    length = graph.next_length[start, arcs.product[own]]
    made[start, own] -= graph.own[length, start, arcs.product[own]]
    made[start + length, own] -= graph.following[length, start, arcs.product[own]]
    setups = (walks.setups.astype(float) - base) * ((nodes > first) & (nodes < last))
    regret = graph.regrets[arcs.length, arcs.start, arcs.product].clip(0)
    return Detours(arcs.product, regret, np.zeros(len(regret), bool), setups[LOTS], made[LOTS], legs)
