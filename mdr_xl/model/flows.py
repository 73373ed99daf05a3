"""What adds to an item's stock, and what other items draw from it, as parts of a program."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mdr_xl.model.grids import Array, row_for_each
from mdr_xl.model.parts import Each, Map, Part, Point
from mdr_xl.model.problem import Problem, once
from mdr_xl.model.ways import marked, started, uses_of, ways_of


@dataclass(frozen=True, eq=False)
class Legs:
    """An entry for each product on each lane."""

    lane: Array
    sender: Array
    receiver: Array

    def __len__(self) -> int:
        return len(self.lane)

    def of_lanes(self, values: Array) -> Array:
        return row_for_each(values, self.lane)


@once
def legs_of(problem: Problem) -> Legs:
    lanes = {place: lane for place, lane in enumerate(problem.lanes) if not lane.barred}
    nothing = np.zeros(0, int)
    return Legs(
        np.repeat(np.array(list(lanes), int), [len(lane.senders) for lane in lanes.values()]),
        np.concatenate([nothing, *(lane.senders for lane in lanes.values())]),
        np.concatenate([nothing, *(lane.receivers for lane in lanes.values())]),
    )


def lead_times(problem: Problem) -> Array:
    """Of each way, by the period of starting or by 1."""
    ways = ways_of(problem)
    return ways.for_each(np.zeros((1, 1)) if problem.quadratic else ways.inputs.get("lead_time"))


def yields(problem: Problem) -> Array:
    ways = ways_of(problem)
    return ways.for_each(np.ones((1, 1)) if problem.quadratic else ways.inputs.get("yield"))


def transit_times(problem: Problem) -> Array:
    return legs_of(problem).of_lanes(problem.get("lane_lead_time"))


def starts_for(wait: Array, periods: int) -> Array:
    """For each period, the last one in which something can start and arrive then; -1 where there is none."""
    arrival = np.arange(periods) + wait.clip(max=periods).astype(int)
    rows, starts = np.nonzero(arrival < periods)
    found = np.full(arrival.shape, -1)
    np.maximum.at(found, (rows, arrival[rows, starts]), starts)
    return found


def _delayed(problem: Problem, variable: str, targets: Array, sources: Array, factor: Array, wait: Array) -> Map:
    """`factor` and `wait` go by the period of starting. There is an entry for each wait that a source has."""
    count, periods = problem.shape
    if not wait.any():
        return Map(variable, count, targets, sources, factor)
    entries, starts = np.nonzero(wait < periods)
    entries, lags = np.divmod(np.unique(entries * periods + wait[entries, starts].astype(int)), periods)
    by_start = np.broadcast_to(factor[entries] * (wait[entries] == lags[:, None]), (len(entries), periods))
    started_in = np.arange(periods) - lags[:, None]
    by_arrival = np.take_along_axis(by_start, started_in.clip(0), axis=1) * (started_in >= 0)
    return Map(variable, count, targets[entries], sources[entries], by_arrival, lags)


def _filled(*maps: Map) -> tuple[Map, ...]:
    return tuple(each for each in maps if len(each.targets))


@once
def arrivals(problem: Problem) -> tuple[Part, ...]:
    """Good units, by-products and shipments, each in the period in which it arrives."""
    if not problem.is_chain and not problem.is_linked:
        return (Each("production"),)
    ways, legs, made = ways_of(problem), legs_of(problem), uses_of(problem).by_products
    wait, good, variable = lead_times(problem), yields(problem), started(problem)
    by_products = _delayed(problem, variable, made.component, made.way, -made.quantity[:, None], wait[made.way])
    each_leg, in_full = np.arange(len(legs)), np.ones((len(legs), 1))
    shipments = _delayed(problem, "shipped", legs.receiver, each_leg, in_full, transit_times(problem))
    others = _filled(by_products, shipments)
    if not problem.routes and not wait.any() and (good == 1).all():
        return Each(variable), *others
    return *_filled(_delayed(problem, variable, ways.item, np.arange(len(ways)), good, wait)), *others


@once
def draws(problem: Problem) -> tuple[Map, ...]:
    """Components and shipments, as negative amounts in the period of starting or leaving."""
    if not problem.has_materials_or_lanes:
        return ()
    count, legs, taken = len(problem.products), legs_of(problem), uses_of(problem).taken
    return _filled(
        Map(started(problem), count, taken.component, taken.way, -taken.quantity[:, None]),
        Map("shipped", count, legs.sender, np.arange(len(legs)), -np.ones((len(legs), 1))),
    )


def arrived(problem: Problem, point: Point) -> Array:
    """All that comes in, receipts and bought-in units too."""
    total = problem.get("receipts") + point.get("subcontracted", 0.0)
    return problem.full(total + sum(part.value(point) for part in arrivals(problem)))


def drawn(problem: Problem, point: Point) -> Array:
    return problem.full(np.zeros(1) - sum(part.value(point) for part in draws(problem)))


def is_drawn_on(problem: Problem) -> Array:
    """The items that something uses or ships."""
    return marked(problem, *(part.targets for part in draws(problem)))[:, None]


def given_stock(problem: Problem) -> Array:
    """For each item, what it has without making or buying any: its opening stock and all its receipts."""
    opening = problem.full(problem.get("opening_inventory"))[:, 0].clip(0)
    return problem.full(problem.get("receipts")).sum(axis=1) + opening


def site_groups(problem: Problem) -> Array:
    """For each item a number, which it shares with those that lanes join it to."""
    legs = legs_of(problem)
    return joined(legs.sender, legs.receiver, len(problem.products), "weak")


def joined(starts: Array, ends: Array, count: int, how: Literal["weak", "strong"]) -> Array:
    """For each node of a graph a number, which it shares with those joined to it: by any arcs, or in a ring."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    graph = sparse.csr_matrix((np.ones(len(starts)), (starts, ends)), shape=(count, count))
    return connected_components(graph, connection=how)[1]


def summed(places: Array, values: Array, count: int) -> Array:
    """The rows of `values`, added up by their places."""
    total = np.zeros((count, *values.shape[1:]))
    np.add.at(total, places, values)
    return total
