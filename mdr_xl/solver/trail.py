"""From an item that is short, up its lanes and down its bill, to what holds it back."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model import flows
from mdr_xl.model.chain import BUY, NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, counted, in_brackets, listing
from mdr_xl.model.parts import Point
from mdr_xl.model.program import Program
from mdr_xl.model.terms import own_limits, safety_stock, setups
from mdr_xl.model.ways import uses_of, ways_of
from mdr_xl.solver.bottlenecks import Bottlenecks
from mdr_xl.solver.margins import Margins
from mdr_xl.solver.wording import at

DEEPEST = 40  # steps


@dataclass(frozen=True)
class Holdup:
    """`steps` read "needs Frame", and `cause` is a clause."""

    steps: tuple[str, ...]
    cause: str

    def after(self, step: str) -> "Holdup":
        return Holdup((step, *self.steps), self.cause)

    def sentence(self, subject: str) -> str:
        return f"{subject} {', which '.join(self.steps)}; {self.cause}." if self.steps else f"{self.cause}."


class Trail:
    """`scarcity` is above 0 where an item is worth more than it need cost. A clash has no `point`."""

    def __init__(self, program: Program, gains: Margins, scarcity: Array, point: Point | None) -> None:
        problem = self.problem = program.problem
        self.program, self.gains, self.scarcity, self.point = program, gains, scarcity, point
        self.ways, self.legs = ways_of(problem), flows.legs_of(problem)
        self.taken, self.by_products = uses_of(problem).taken, uses_of(problem).by_products
        self.names, self.bottlenecks = problem.product_names, Bottlenecks(program, gains)
        self.found: dict[tuple[int, int], list[Holdup]] = {}

    def sentences(self, item: int, period: int) -> str:
        """For its first two ways of supply that something holds back."""
        holdups = list(dict.fromkeys(self._holdups(item, period, 0)))
        return " ".join(each.sentence(subject) for each, subject in zip(holdups, ("It", "Or it")))

    def _holdups(self, item: int, period: int, depth: int) -> list[Holdup]:
        if (item, period) not in self.found and depth < DEEPEST:
            self.found[item, period] = []  # a loop comes back to nothing
            self.found[item, period] = list(self._search(item, period, depth))
        return self.found.get((item, period), [])

    def _search(self, item: int, period: int, depth: int) -> Iterator[Holdup]:
        ways = np.flatnonzero((self.ways.item == item) & (self.ways.source != NONE)).tolist()
        legs = np.flatnonzero(self.legs.receiver == item).tolist()
        givers = self.by_products.way[self.by_products.component == item].tolist()
        found = [(self._amount(self.program.started, way), self._by_way(item, way, period, depth)) for way in ways]
        found += [(self._amount("shipped", leg), self._by_lane(item, leg, period, depth)) for leg in legs]
        yield from (each for _, each in sorted(found, key=lambda entry: -entry[0]) if each)
        if givers and not found:
            giver = self.ways.inputs.product_names[givers[0]]
            yield Holdup((), f"{self.names[item]} comes only as a by-product of {giver}")
        elif not found and self._runs_out(item, period, len(self.problem.periods)):
            cell = in_brackets(self.problem.cell("source", item))
            yield Holdup((), f"{self.names[item]} is neither made nor bought{cell} and {self._stock(item, period)}")

    def _amount(self, variable: str, place: int) -> float:
        return float(self.point[variable][place].sum()) if self.point else 0.0

    def _by_way(self, item: int, way: int, period: int, depth: int) -> Holdup | None:
        inputs, start = self.ways.inputs, int(self._way_starts[way, period])
        route = f" by {inputs.product_names[way]}" if self.ways.maker[way] != item else ""
        if start < 0:
            verb, wait = "arrive" if self.ways.source[way] == BUY else "make", at(inputs.get("lead_time"), way, 0)
            return self._too_late(item, period, wait, f"{verb}{route}", inputs.cell("lead_time", way, 0))
        if cause := self._limit_on_way(item, way, start, route) or self._own_limit(item, way, start):
            return Holdup((), cause)
        for component in self._scarce_components(way, start):
            if deeper := self._holdups(component, start, depth + 1):
                return deeper[0].after(f"needs {self.names[component]}")
        if self.point and self._needs_setup[way, start] and not self.point["setup"][way, start]:
            when = self.problem.period_names[start]
            return Holdup((), f"{self.names[item]} would need a set-up{route} in {when}")
        if self.point and (multiple := at(inputs.given("lot_multiple"), way, start)) > 0:
            cell = in_brackets(inputs.cell("lot_multiple", way, start))
            return Holdup((), f"{self.names[item]} comes{route} only in multiples of {amount(multiple)}{cell}")
        return None

    def _scarce_components(self, way: int, start: int) -> list[int]:
        """Those that add most to a unit's cost come first."""
        own = self.taken.where(self.taken.way == way)
        worth = own.quantity * self.scarcity[own.component, start]
        return own.component[np.argsort(-worth)[: np.count_nonzero(worth > 0)]].tolist()

    def _limit_on_way(self, item: int, way: int, start: int, route: str) -> str:
        problem, name, when = self.problem, self.names[item], self.problem.period_names[start]
        if full := self.bottlenecks.of(way, start):
            cells = [None if each.resource is None else problem.cell("capacity", each.resource, start) for each in full]
            which = listing([f"{each.name}{in_brackets(cell)}" for each, cell in zip(full, cells)])
            return f"{name} takes {which}, which {'is' if len(full) == 1 else 'are'} fully used in {when}"
        ceilings = (self.program.started, self.ways.inputs, way), ("production", problem, item)
        for variable, inputs, place in ceilings:
            for limit in ("production_fixed", "production_max"):
                most = at(inputs.given(limit), place, start)
                if self._binds(variable, place, start) and not np.isnan(most):
                    by, cell = "" if inputs is problem else route, in_brackets(inputs.cell(limit, place, start))
                    return f"{name} is limited to {amount(most)}{by} in {when}{cell}"
        return ""

    def _own_limit(self, item: int, way: int, start: int) -> str:
        for place, limit in enumerate(self.problem.constraints):
            if self._own_gains[place, -1 if limit.over_plan else start] > 0:
                for each in (summand for summand in limit.summands if summand.quantity == "production"):
                    if at(each.periods, 0, start) and np.isin([item, self.ways.maker[way]], each.items).any():
                        return f'{self.names[item]} is held by the limit "{limit.name}"{in_brackets(limit.cell)}'
        return ""

    def _by_lane(self, item: int, leg: int, period: int, depth: int) -> Holdup | None:
        problem, place, start = self.problem, int(self.legs.lane[leg]), int(self._leg_starts[leg, period])
        lane, sender = problem.lanes[place], int(self.legs.sender[leg])
        if start < 0:
            wait, cell = at(problem.get("lane_lead_time"), place, 0), problem.cell("lane_lead_time", place, 0)
            return self._too_late(item, period, wait, f"come from {lane.origin}", cell)
        step = f"comes from {self.names[sender]}"
        if self._binds("load", place, start):
            where = in_brackets(problem.cell("lane_max", place, start))
            return Holdup((step,), f"the lane is full in {problem.period_names[start]}{where}")
        deeper = self._holdups(sender, start, depth + 1) if self.scarcity[sender, start] > 0 else []
        return deeper[0].after(step) if deeper else None

    def _binds(self, variable: str, place: int, period: int) -> bool:
        return variable in self.gains.raising and bool(self.gains.raising[variable][place, period] > 0)

    def _too_late(self, item: int, period: int, wait: float, verb: str, cell: Cell | None) -> Holdup | None:
        if not self._runs_out(item, period, int(wait)):
            return None
        takes = f"takes {counted(int(wait), 'period')} to {verb}{in_brackets(cell)}"
        return Holdup((), f"{self.names[item]} {takes} and {self._stock(item, period)}")

    def _runs_out(self, item: int, period: int, until: int) -> bool:
        if not self.point:
            return True
        spare = self.point[self.program.on_hand][item] - self._kept[item]
        return bool((spare[period : max(until, period + 1)] <= 1e-7 * self.program.variables["sales"].size[item]).any())

    def _stock(self, item: int, period: int) -> str:
        opening = max(at(self.problem.get("opening_inventory"), item, 0), 0)
        coming = self.problem.full(self.problem.get("receipts"))[item, : period + 1].sum()
        in_stock = f"{amount(opening) if opening else 'none'} {'is' if opening == 1 else 'are'} in stock"
        return f"{in_stock}, with {amount(coming)} on order" if coming else in_stock

    @cached_property
    def _own_gains(self) -> Array:
        return self.gains.either(own_limits.NAME, self.program)

    @cached_property
    def _kept(self) -> Array:
        return np.maximum(self.program.bounds("inventory")[0].clip(0), safety_stock.level(self.problem))

    @cached_property
    def _way_starts(self) -> Array:
        return flows.starts_for(flows.lead_times(self.problem), len(self.problem.periods))

    @cached_property
    def _leg_starts(self) -> Array:
        return flows.starts_for(flows.transit_times(self.problem), len(self.problem.periods))

    @cached_property
    def _needs_setup(self) -> Array:
        return setups.needs_setup(self.problem)
