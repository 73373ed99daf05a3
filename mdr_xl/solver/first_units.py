"""What a unit would cost where none is made, kept or received.

Any multiplier below that cost proves the plan the best, so the solver's says nothing. The cheapest offer does.
"""

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point, before
from mdr_xl.model.program import Program
from mdr_xl.model.roll_up import MOST_SWEEPS
from mdr_xl.model.ways import uses_of, ways_of


def is_idle(program: Program, point: Point) -> Array:
    problem = program.problem
    stock = np.abs(point["inventory"]) + point.get("backlog", 0.0)
    earlier = before(stock) + program.in_period(0, np.abs(problem.get("opening_inventory")), 0.0)
    return (flows.arrived(problem, point) == 0) & (stock == 0) & (earlier == 0)


class FirstUnits:
    """`making` and `carriage` are what a unit costs on each way and lane, at the worth of any scarce hours or room."""

    def __init__(self, program: Program, point: Point, making: Array, carriage: Array) -> None:
        problem = self.problem = program.problem
        self.ways, self.legs, periods = ways_of(problem), flows.legs_of(problem), len(problem.periods)
        self.taken, self.by_products = uses_of(problem).taken, uses_of(problem).by_products

        def has_room(name: str) -> Array:
            return point[name] < program.bounds(name)[1] if name in point else np.zeros(problem.shape, bool)

        self.making = np.where(has_room(program.started) & has_room("production")[self.ways.item], making, np.inf)
        self.carriage, self.good = carriage, self.ways.inputs.full(flows.yields(problem))
        self.way_starts = flows.starts_for(flows.lead_times(problem), periods)
        self.leg_starts = flows.starts_for(flows.transit_times(problem), periods)
        self.buying = np.where(has_room("subcontracted"), problem.get("subcontract_cost"), np.inf)
        can_keep = has_room("inventory") & (problem.given("shelf_life") != 0)
        self.keeping = np.where(can_keep, problem.get("holding_cost"), np.inf)

    def costs(self, known: Array, idle: Array) -> Array:
        """Endless where none can be had."""
        found = np.where(idle, np.inf, known)
        for period in np.flatnonzero(idle.any(axis=0)).tolist():
            for _ in range(MOST_SWEEPS):
                offers = np.where(idle[:, period], self._offers(found, known, period), np.inf)
                if not (offers < found[:, period]).any():
                    break
                found[:, period] = np.minimum(found[:, period], offers)
        return found

    def _offers(self, costs: Array, known: Array, period: int) -> Array:
        ways, legs, taken, made = self.ways, self.legs, self.taken, self.by_products
        offers = np.array(self.buying[:, period])
        if period:
            offers = np.minimum(offers, costs[:, period - 1] + self.keeping[:, period - 1])
        every, start = np.arange(len(ways)), self.way_starts[:, period]
        materials = np.bincount(taken.way, taken.quantity * costs[taken.component, start[taken.way]], len(ways))
        credit = np.bincount(made.way, made.quantity * known[made.component, period], len(ways))
        by_way = (self.making[every, start] + materials + credit) / self.good[every, start]
        np.minimum.at(offers, ways.item[start >= 0], by_way[start >= 0])
        arriving = np.flatnonzero(self.leg_starts[:, period] >= 0)
        left = self.leg_starts[arriving, period]
        by_lane = costs[legs.sender[arriving], left] + self.carriage[arriving, left]
        np.minimum.at(offers, legs.receiver[arriving], by_lane)
        return offers
