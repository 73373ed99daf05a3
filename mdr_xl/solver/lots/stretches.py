"""The cost of a stretch: the periods from one lot to the next.

Give a unit in period t a worth w[t]: the cheaper of keeping it from this lot and delivering it late from the next.
Each period then sells where marginal revenue meets w[t], and the stock balances fall away:

    cost = sum over t of  min over sales S of  w[t]*(S - given[t]) - revenue(S)
                        + min over stock I of  (w[t] - w[t+1])*I + stock cost(I)

That is a Lagrangian bound, so it is never above the true cost. With demand, prices and backlog alone it is exact.
Arrays are position in the stretch, by start, by product.
"""

from dataclasses import dataclass, fields

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.catalogue import Market

ROUNDING = 1e-12
FAR = 1e6  # times a typical product's price: the worth of a unit that cannot be had
STEPS = 10  # in finding the worth of the opening stock


@dataclass(frozen=True, eq=False)
class StretchCost:
    """A stretch's cost, and the units that it takes from the lot at its start and from the next."""

    cost: Array
    own: Array
    following: Array

    def where(self, kept: Array, other: "StretchCost") -> "StretchCost":
        return StretchCost(
            *(np.where(kept, getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        )


class Stretches:
    """Those of one length, from the first `count` periods. `next_cost` is that of a unit in the lot after each."""

    def __init__(self, market: Market, length: int, count: int, next_cost: Array) -> None:
        self.market, self.length, self.count, self.next_cost = market, length, count, next_cost
        holding = self._along(market.holding)
        self.carried = holding.cumsum(axis=0)  # to the end of each period
        self.kept_for = self.carried - holding
        self.can_wait = bool(np.isfinite(market.waiting).any())
        self.can_buy = bool(np.isfinite(market.dearest).any())
        self.late = next_cost + self._along(market.waiting)[::-1].cumsum(axis=0)[::-1] if self.can_wait else None

    def _along(self, values: Array) -> Array:
        """A view in which a step along the stretch and a step of its start both go one period on."""
        shape, (period, product) = (self.length, self.count, values.shape[1]), values.strides
        return np.ndarray(shape, values.dtype, values, strides=(period, period, product))

    @property
    def least_worth(self) -> Array:
        """At the start. Any lower, and units would be kept for the next lot's periods, or for some outlet."""
        return np.maximum(self.next_cost - self.carried[-1], self.market.cheapest[: self.count])

    @property
    def most_worth(self) -> Array:
        """Any higher, and even the first period would be served some other way."""
        dearest = self.market.dearest[: self.count]
        return dearest if self.late is None else np.minimum(dearest, self.late[0])

    def at(self, first_worth: Array) -> StretchCost:
        worth = held = first_worth + self.kept_for
        if self.late is not None:
            worth = np.minimum(worth, self.late)
        is_late = worth < held
        if self.can_buy:
            is_late &= worth <= self._along(self.market.dearest)
            worth = np.minimum(worth, self._along(self.market.dearest))
        cost, taken = self._trade(worth)
        last_kept = self._keep(worth, cost, taken) if self.market.floor.any() or self.market.dip.any() else 0.0
        if not self.can_wait and not self.can_buy:
            return StretchCost(cost.sum(axis=0), taken.sum(axis=0), np.zeros(first_worth.shape) - last_kept)
        own, following = ((taken * where).sum(axis=0) for where in (worth == held, is_late))
        return StretchCost(cost.sum(axis=0), own, following - last_kept)

    def _trade(self, worth: Array) -> tuple[Array, Array]:
        """Each period's cost, and the units that it takes."""
        market = self.market
        least, most = self._along(market.least), self._along(market.most)
        margin = worth + self._along(market.slope)
        if market.bend.any():
            bend = self._along(market.bend)
            sales = np.clip(-margin / np.maximum(bend, 1e-100), least, most)
            cost = sales * (margin + 0.5 * bend * sales)
        else:
            sales = np.where(margin < 0, most, least)
            cost = sales * margin
        if market.given.any():
            sales -= self._along(market.given)
            cost -= worth * self._along(market.given)
        if market.most_bought.any():
            saving = np.maximum(worth - self._along(market.buying), 0)
            sales -= (saving > 0) * self._along(market.most_bought)
            cost -= saving * self._along(market.most_bought)
        return cost, sales

    def _keep(self, worth: Array, cost: Array, taken: Array) -> Array:
        """Add the stock that must be kept. Gives that of the last period."""
        market = self.market
        fall = worth - np.concatenate([worth[1:], self.next_cost[None]])
        kept = self._along(market.floor)
        cost += kept * (fall + self._along(market.holding))
        if market.dip.any():
            saving = np.maximum(fall - self._along(market.dip_cost), 0)
            cost -= saving * self._along(market.dip)
            kept = kept - (saving > 0) * self._along(market.dip)
        taken += kept
        taken[1:] -= kept[:-1]
        return kept[-1]


def from_a_lot(market: Market, length: int, unit_cost: Array, least_lot: Array) -> StretchCost:
    """From each period that leaves room for it. `unit_cost` has a last row of 0, for the end of the plan.

    Its cost is endless where one of the two lots could take over all of the other's units and save by it.
    """
    count = len(unit_cost) - length
    stretches, cost = Stretches(market, length, count, unit_cost[length:]), unit_cost[:count]
    found = stretches.at(cost)
    if least_lot.any():
        found = _with_least_lot(stretches, found, cost, least_lot[:count])
    give = ROUNDING * (1 + np.abs(cost))
    is_needless = (cost < stretches.next_cost - stretches.carried[-1] - give) | (cost > stretches.most_worth + give)
    return StretchCost(np.where(is_needless, np.inf, found.cost), found.own, found.following)


def _with_least_lot(stretches: Stretches, plain: StretchCost, cost: Array, least_lot: Array) -> StretchCost:
    """A lot that is too large for its stretch leaves units over, which are worth only what they save the next lot."""
    worth = np.minimum(stretches.least_worth, cost)
    spare = stretches.at(worth)
    left_over = np.where(worth > stretches.market.cheapest[: stretches.count], least_lot - spare.own, 0.0)
    forced = StretchCost(spare.cost + (cost - worth) * least_lot, least_lot, spare.following - left_over)
    return forced.where((forced.cost > plain.cost) & (least_lot > 0), plain)


def before_any_lot(market: Market, length: int, next_cost: Array) -> StretchCost:
    """The first periods live on the opening stock. Its worth is that at which just all of it is used.

    Cost is concave in that worth, with slope `own`, so the tangents at two worths meet nearer to its peak.
    """
    stretches = Stretches(market, length, 1, next_cost[None])
    low = stretches.least_worth
    high = np.maximum(np.minimum(stretches.most_worth, FAR) - ROUNDING, low)
    at_low, at_high = stretches.at(low), stretches.at(high)
    for _ in range(STEPS):
        is_between = (at_low.own > ROUNDING) & (at_high.own < -ROUNDING)
        if not is_between.any():
            break
        steepness = np.where(is_between, at_low.own - at_high.own, 1.0)
        middle = np.clip(low + (at_high.cost - at_low.cost - at_high.own * (high - low)) / steepness, low, high)
        at_middle = stretches.at(middle)
        is_low, is_high = is_between & (at_middle.own > 0), is_between & (at_middle.own <= 0)
        low, at_low = np.where(is_low, middle, low), at_middle.where(is_low, at_low)
        high, at_high = np.where(is_high, middle, high), at_middle.where(is_high, at_high)
    toward_high = np.clip(at_low.own / np.maximum(at_low.own - at_high.own, ROUNDING), 0, 1)
    following = at_low.following + toward_high * (at_high.following - at_low.following) + np.minimum(at_low.own, 0)
    return StretchCost(np.maximum(at_low.cost, at_high.cost), np.zeros(low.shape), following)
