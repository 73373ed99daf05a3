"""What a shortest path needs to know of each product. Limits that do not fit a path are left out, which only helps.

Arrays are period by product, in the form's units. A lot is counted in good units, in the period in which it arrives.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.program import PRODUCT
from mdr_xl.model.terms import setups
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.stock import columns_of, stock_of

MOST_WORK = 3e8  # periods in all the stretches of all products: some seconds for each bound
COSTED = {"sales", "production", "subcontracted", "inventory", "on_hand", "backlog", "waste", "setup"}


@dataclass(frozen=True, eq=False)
class Market:
    """All about a period that does not depend on the prices of hours."""

    slope: Array  # selling S costs slope*S + bend*S^2/2
    bend: Array
    least: Array  # sales
    most: Array
    given: Array  # stock that comes for nothing
    floor: Array  # of stock
    holding: Array
    dip: Array  # how far stock may fall below its floor
    dip_cost: Array
    waiting: Array  # the cost of backlog; endless where there can be none
    buying: Array  # of a unit bought in, where there is a most
    most_bought: Array
    dearest: Array  # a unit is worth no more, as any number can be bought in at that
    cheapest: Array  # nor less, as any number can be sold, thrown away or kept to the end

    def of(self, products: slice | Array) -> "Market":
        return Market(*(np.ascontiguousarray(getattr(self, each.name)[:, products]) for each in fields(self)))


def fits(form: Form) -> bool:
    """Whether items meet only in shared rows, and are few and short enough."""
    problem = form.program.problem
    if problem.is_linked or form.pairs or "setup" not in form.main:
        return False
    others = (block for block in form.columns if block.axis == PRODUCT and block.name not in COSTED)
    wait = flows.lead_times(problem)
    is_plain = not any(form.linear[block.span].any() for block in others) and (wait == wait[:, :1]).all()
    return bool(is_plain and len(form.shares) * form.periods**3 / 6 <= MOST_WORK)


class Catalogue:
    def __init__(self, form: Form) -> None:
        self.form, problem = form, form.program.problem
        self.made, self.setup = columns_of(form.main["production"]), columns_of(form.main["setup"])
        self.products, wait = np.arange(len(form.shares)), flows.lead_times(problem)[:, 0].astype(int)
        self.start = (np.arange(form.periods)[:, None] - wait) % form.periods  # those too late to arrive wrap round
        size = form.main["production"].size
        self.gain = problem.full(flows.yields(problem) * size / form.main["sales"].size).T
        self.forced = form.lower[self.made]  # it is made in any plan, and so counts as given
        is_open = (form.upper[self.made] > self.forced) & (self.gain > 0)
        self.gain = np.where(self.gain > 0, self.gain, 1.0)
        has_setup = form.upper[self.setup] > 0
        self.forced_setup = has_setup & (self.forced > 0)
        self.has_choice = has_setup & ~self.forced_setup
        self.is_open = self.on_arrival(is_open)
        least_lot = problem.full(problem.get("min_lot") / size).T * self.has_choice
        self.least_lot = self.on_arrival(least_lot * self.gain)
        self.multiple = self.on_arrival(problem.full(problem.get("lot_multiple") / size).T * self.gain)
        ceiling = np.minimum((setups.lot_ceilings(form.program) / size).T, form.upper[self.made])
        self.largest_lot = self.on_arrival(ceiling * self.gain)
        self.market = _market(form, self.on_arrival(self.forced * self.gain))

    def on_arrival(self, by_start: Array) -> Array:
        return by_start[self.start, self.products]

    def on_starting(self, by_arrival: Array) -> Array:
        by_start = np.empty_like(by_arrival)
        by_start[self.start, self.products] = by_arrival
        return by_start


def _market(form: Form, forced: Array) -> Market:
    sales, stock = columns_of(form.main["sales"]), stock_of(form)
    nothing, never = np.zeros(sales.shape), np.full(sales.shape, np.inf)
    market = Market(
        slope=form.linear[sales], bend=form.diagonal[sales], least=form.lower[sales], most=form.upper[sales],
        given=stock.given + forced, floor=stock.floor, holding=form.linear[stock.kept],
        dip=nothing, dip_cost=nothing, waiting=never,
        buying=nothing, most_bought=nothing, dearest=never, cheapest=-never,
    )  # fmt: skip
    for columns in stock.below:
        market = _with_stock_below(market, form.upper[columns], form.linear[columns])
    market = _with_free_backlog(market)
    if bought := form.main.get("subcontracted"):
        market = _with_buying(market, form.upper[columns_of(bought)], form.linear[columns_of(bought)])
    outlet = np.where((market.bend == 0) & np.isinf(market.most), -market.slope, -np.inf)
    if waste := form.main.get("waste"):
        columns = columns_of(waste)
        outlet = np.where(form.upper[columns] > 0, np.maximum(outlet, -form.linear[columns]), outlet)
    else:
        market = _with_unsold_stock(market)
    return _with_outlets(market, outlet)


def _with_stock_below(market: Market, most: Array, cost: Array) -> Market:
    """A shortfall ends where the stock does. Anything deeper is taken for backlog without a limit, until the end."""
    is_last = (np.arange(len(most)) == len(most) - 1)[:, None]
    is_dip = (most > 0) & ((most <= market.floor - market.dip) | is_last)
    dip_cost = np.where(market.dip > 0, np.minimum(market.dip_cost, cost), cost)
    return replace(
        market,
        dip=market.dip + np.where(is_dip, most, 0.0),
        dip_cost=np.where(is_dip, dip_cost, market.dip_cost),
        waiting=np.where((most > 0) & ~is_dip, np.minimum(market.waiting, cost), market.waiting),
    )


def _with_free_backlog(market: Market) -> Market:
    """Stock whose cost has no kink has one column for both signs."""
    is_free = market.floor < 0
    is_free[-1] = False
    waiting = np.where(is_free, np.minimum(market.waiting, -market.holding), market.waiting)
    return replace(market, floor=np.where(is_free, 0.0, market.floor), waiting=waiting)


def _with_buying(market: Market, most: Array, cost: Array) -> Market:
    dearest = np.where(np.isinf(most), cost, np.inf)
    for period in range(1, len(dearest)):
        dearest[period] = np.minimum(dearest[period], dearest[period - 1] + market.holding[period - 1])
    for period in reversed(range(len(dearest) - 1)):
        dearest[period] = np.minimum(dearest[period], dearest[period + 1] + market.waiting[period])
    return replace(market, buying=cost, most_bought=np.where(np.isinf(most), 0.0, most), dearest=dearest)


def _with_unsold_stock(market: Market) -> Market:
    """What is given and cannot yet be sold is a floor too."""
    unsold = (market.given - market.most).cumsum(axis=0)
    is_higher = unsold > market.floor
    return replace(
        market,
        floor=np.where(is_higher, unsold, market.floor),
        dip=np.where(is_higher, 0.0, market.dip),
        waiting=np.where(is_higher, np.inf, market.waiting),
    )


def _with_outlets(market: Market, outlet: Array) -> Market:
    cheapest, later = outlet.copy(), 0.0
    for period in reversed(range(len(outlet))):
        later = cheapest[period] = np.maximum(cheapest[period], later - market.holding[period])
    for period in range(1, len(outlet)):
        cheapest[period] = np.maximum(cheapest[period], cheapest[period - 1] - market.waiting[period - 1])
    most = np.where((market.bend == 0) & np.isinf(market.most), market.least, market.most)
    return replace(market, cheapest=cheapest, most=most)
