"""What to make, order, sell and charge in the coming period, for the items that matter most."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.chain import BUY
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.plan import Plan
from mdr_xl.model.roll_up import least_costs
from mdr_xl.model.ways import started, ways_of
from mdr_xl.report.moves import list_titles
from mdr_xl.report.staffing import plan_to_act_on

ALL_UP_TO, MOST = 16, 10
PRICE = "At price"


@dataclass(frozen=True, eq=False)
class Actions:
    """`rest` counts the items that have something to do, and are not shown."""

    names: list[str]
    columns: dict[str, Array]
    rest: int


def _worth_most(plan: Plan, items: Array, supplied: Array) -> Array:
    """Those of `items` that move the most money now, or the most units where nothing has a price or a cost."""
    problem, now = plan._problem, plan.recorded_periods
    sales = plan.sales[:, now]
    costs = least_costs(problem) if problem.is_chain else problem.full(problem.get("unit_cost"))[:, now]
    worth = np.maximum(sales * plan.price[:, now], supplied * costs)
    size = worth if worth.any() else supplied + sales
    return items[np.argsort(-size[items], kind="stable")[:MOST]]


def actions_now(plan: Plan) -> Actions:
    plan = plan_to_act_on(plan)
    problem, now = plan._problem, plan.recorded_periods
    ways = ways_of(problem)
    begun = plan._figures.get(started(problem), plan.production)[:, now]
    ordered = np.bincount(ways.item, begun * (ways.source == BUY), len(plan.products))
    made = np.bincount(ways.item, begun * (ways.source != BUY), len(plan.products))
    sales, price = plan.sales[:, now], plan.price[:, now]
    columns = {
        "Make": made,
        "Order" if ordered.any() else "Buy in": ordered + plan.subcontracted[:, now],
        "Sell": sales,
        PRICE: np.where(sales != 0, price, np.nan) if problem.is_chain else price,
        "End stock": plan.on_hand[:, now],
    }
    supplied = made + ordered + plan.subcontracted[:, now]
    busy = np.flatnonzero((supplied != 0) | (sales != 0)) if problem.is_chain else np.arange(len(plan.products))
    shown = busy if len(busy) <= ALL_UP_TO else _worth_most(plan, busy, supplied)
    kept = {
        name: values[shown] for name, values in columns.items() if name == "Make" or np.nan_to_num(values[shown]).any()
    }
    return Actions([problem.product_names[item] for item in shown.tolist()], kept, len(busy) - len(shown))


def where_the_rest_is(plan: Plan, actions: Actions) -> str:
    largest = f"The largest by value, of {len(actions.names) + actions.rest:,}. " if actions.rest else ""
    if lists := list_titles(plan._problem):
        return f"{largest}Every line is on {listing(lists)}."
    return f"{largest}All are on MDR Production and MDR Sales." if actions.rest else ""
