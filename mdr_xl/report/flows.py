"""What comes and goes for each item, in tables that add up over any group of items."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.model.roll_up import least_costs
from mdr_xl.model.terms import revenue, safety_stock


@dataclass(frozen=True, eq=False)
class ItemFlows:
    """Each is item by period.

    demand + by_price + beyond - lost = sales, and
    the change in on_hand - late = arrived + bought + receipts + shipped + recounted - sales - used - waste.
    """

    demand: Array  # on a curve that has none, the sales
    by_price: Array
    beyond: Array  # recorded sales above demand
    lost: Array
    sales: Array
    late: Array
    production: Array
    arrived: Array  # good units, when they are ready
    bought: Array
    receipts: Array
    shipped: Array  # in, less out
    used: Array
    waste: Array
    recounted: Array
    on_hand: Array
    safety: Array
    revenue: Array
    margin: Array

    @classmethod
    def of(cls, plan: Plan) -> "ItemFlows":
        problem, curve = plan._problem, revenue.curves(plan._problem)
        demand = np.where(np.isnan(plan.demand), plan.sales, plan.demand)
        difference = plan.sales + plan.lost_sales - demand
        earned = plan.sales * plan.price + np.where(plan.sales == 0, curve.r1, 0.0)
        unit_cost = least_costs(problem)[:, None] if problem.is_chain else problem.get("unit_cost")
        arrived, shipped, used = _moves(plan)
        receipts = problem.full(problem.get("receipts"))
        gained = arrived + plan.subcontracted + receipts + shipped - plan.sales - used - plan.waste
        return cls(
            demand=demand,
            by_price=np.where(curve.fixed_price, 0.0, difference),
            beyond=np.where(curve.fixed_price, difference, 0.0),
            lost=plan.lost_sales,
            sales=plan.sales,
            late=plan.backlog,
            production=plan.production,
            arrived=arrived,
            bought=plan.subcontracted,
            receipts=receipts,
            shipped=shipped,
            used=used,
            waste=plan.waste,
            recounted=_recounted(plan, gained),
            on_hand=plan.on_hand,
            safety=problem.full(safety_stock.level(problem) * (not problem.quadratic)),
            revenue=earned,
            margin=earned - unit_cost * plan.sales,
        )

    def summed(self, items: Array) -> "ItemFlows":
        """With one value for each period."""
        return ItemFlows(**{name: table[items].sum(axis=0) for name, table in vars(self).items()})


def _moves(plan: Plan) -> tuple[Array, Array, Array]:
    """What arrives from making or buying, what lanes bring less what they take, and what goes into other items."""
    problem, point = plan._problem, {"production": plan.production, **plan._figures}
    arrived, shipped, used = np.zeros((3, *problem.shape))
    for part in flows.arrivals(problem):
        if part.variable == "shipped":
            shipped += part.value(point)
        else:
            arrived += part.value(point)
    for part in flows.draws(problem):
        if part.variable == "shipped":
            shipped += part.value(point)
        else:
            used -= part.value(point)
    return arrived, shipped, used


def _recounted(plan: Plan, gained: Array) -> Array:
    """A stock count may differ from what the records add up to."""
    found, done = np.zeros(gained.shape), plan.recorded_periods
    opening = plan._problem.full(plan._problem.get("opening_inventory"))[:, :1]
    found[:, :done] = np.diff(plan.inventory[:, :done], axis=1, prepend=opening) - gained[:, :done]
    return found


def profit_by_period(plan: Plan) -> Array:
    return np.sum(list(plan.period_breakdown.values()), axis=0)


def cover(stock: Array, wanted: Array) -> Array:
    """For how many following periods each period's stock lasts. Past the end, the last period's need repeats."""
    running = np.append(0, wanted.cumsum())
    reach = running[1:] + stock
    whole = np.minimum(np.searchsorted(running, reach, side="right") - 1, len(wanted))
    next_need = wanted[np.minimum(whole, len(wanted) - 1)]
    part = (reach - running[whole]) / np.where(next_need > 0, next_need, np.nan)
    return np.where(stock > 0, whole - np.arange(1, len(wanted) + 1) + part, 0.0)
