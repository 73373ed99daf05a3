"""A first guess at how much of each product moves in a period. Scaling divides it out."""

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import uses_of, ways_of

LOOSE = 1e6  # a ceiling this many times any other sign of size is taken for "no limit"
ORDINARY = 1e4  # times the middle product's money: an amount within that does scaling no harm
LEVELS = 12  # of a chain, through which sizes are passed down
FORCED = ("sales_min", "sales_fixed", "production_min", "production_fixed", "receipts")
STOCKS = ("opening_inventory", "closing_inventory", "closing_inventory_min", "safety_stock", "c8")
MONEY_PER_UNIT = ("price", "r2", "unit_cost", "holding_cost", "backlog_cost", "subcontract_cost")


def most_production(problem: Problem) -> Array:
    """What production_max and each resource allow one product, were it made alone."""
    most = problem.get("production_max", np.inf)
    if problem.usage is not None:
        hours = problem.get("capacity", np.inf) + problem.most_extra_hours
        hours = np.broadcast_to(hours, (len(problem.resources), len(problem.periods)))
        for used, available in zip(problem.usage[:, :, None], hours):
            most = np.minimum(most, np.where(used > 0, available / np.where(used > 0, used, 1), np.inf))
    return most


def typical_quantity(problem: Problem, doubting: bool = True) -> Array:
    """While `doubting`, a ceiling that dwarfs all else gives no size."""
    wanted, least = _wanted(problem), _least(problem)
    if doubting and (only_ceiling := _is_only_a_ceiling(problem)).any():
        wanted = np.where(only_ceiling & _dwarfs_the_rest(problem, wanted, least), 0.0, wanted)
    size = np.maximum(_mean_size(wanted), least)
    if problem.has_materials_or_lanes:
        size = _passed_on(problem, size)
    return size if size.all() else np.where(size > 0, size, _in_keeping(problem, size))


def _most_output(problem: Problem) -> Array:
    if not problem.is_chain:
        return most_production(problem)
    ways = ways_of(problem)
    most = ways.inputs.full(most_production(ways.inputs)) * flows.yields(problem)
    return flows.summed(ways.item, np.where((ways.source == NONE)[:, None], 0, most), len(problem.products))


def _passed_on(problem: Problem, own: Array) -> Array:
    """Each item's needs, shared evenly among its ways and lanes, add to the size of what those draw on."""
    ways, legs, uses, count = ways_of(problem), flows.legs_of(problem), uses_of(problem), len(problem.products)
    is_open, taken, good = (ways.source != NONE)[:, None], uses.taken, flows.yields(problem).mean(axis=1, keepdims=True)
    lanes_in = np.bincount(legs.receiver, minlength=count)[:, None]
    choices = np.maximum(flows.summed(ways.item, is_open, count) + lanes_in, 1)
    groups, size = flows.site_groups(problem), own
    for _ in range(LEVELS):
        begun = (size / choices)[ways.item] * is_open / good
        used = own + flows.summed(taken.component, taken.quantity[:, None] * begun[taken.way], count)
        sent = flows.summed(legs.sender, (size / choices)[legs.receiver], count)
        size = np.minimum(used + sent, flows.summed(groups, used, count)[groups])
    made = uses.by_products
    size = np.maximum(size, flows.summed(made.component, -made.quantity[:, None] * begun[made.way], count))
    in_group = flows.summed(groups, size, count)[groups]
    return np.where(size > 0, size, np.where(in_group > 0, in_group, _mean_size(_most_output(problem))))


def _mean_size(values: Array) -> Array:
    return np.abs(np.where(np.isfinite(values), values, 0.0)).sum(axis=1, keepdims=True) / values.shape[1]


def _wanted(problem: Problem) -> Array:
    """What the market would take, within the limits on selling and making."""
    bend, stated = problem.get("r3"), problem.is_given("r2")
    peak = np.where(bend < 0, problem.get("r2") / np.where(bend < 0, -2 * bend, 1), np.inf)
    wanted = np.where(stated, peak, problem.get("demand")) if stated.any() else problem.get("demand")
    if problem.option("limits") == "off":
        return wanted
    if problem.has_materials_or_lanes:
        return np.minimum(wanted, problem.get("sales_max", np.inf))
    possible = _mean_size(_most_output(problem))
    possible = np.where((possible > 0) & ~problem.has("subcontract_cost"), possible, np.inf)
    return np.minimum(np.minimum(wanted, problem.get("sales_max", np.inf)), possible)


def _least(problem: Problem) -> Array:
    """What must move, whatever the plan."""
    size = np.zeros((len(problem.products), 1))
    for name in filter(problem.has, FORCED):
        size = np.maximum(size, _mean_size(problem.given(name)))
    for name in filter(problem.has, STOCKS):
        size = np.maximum(size, _mean_size(problem.given(name)) / len(problem.periods))
    return size


def _is_only_a_ceiling(problem: Problem) -> Array:
    """Where the price is flat and nothing need be sold, what may be sold says little about what will be."""
    optional = (problem.get("elasticity") == 0) & (problem.least_fill == 0)
    return np.where(problem.is_given("r2"), problem.get("r3") == 0, optional)


def _dwarfs_the_rest(problem: Problem, wanted: Array, least: Array) -> Array:
    """Where an amount is far above the product's own smallest, or its money far above the middle product's."""
    amounts = np.hstack([problem.full(wanted), least])
    smallest = np.where(amounts > 0, amounts, np.inf).min(axis=1, keepdims=True)
    rate = sum(_mean_size(problem.given(name)) for name in filter(problem.has, MONEY_PER_UNIT))
    money = rate * np.where(np.isfinite(smallest), smallest, 0.0)
    ranked = np.sort(money[money > 0])
    middle = ranked[(len(ranked) - 1) // 2] if len(ranked) else np.inf
    is_ordinary = (rate > 0) & (rate * wanted <= ORDINARY * middle)  # beside a crumb of stock, any demand looks vast
    return ((wanted > LOOSE * smallest) & ~is_ordinary) | (money > LOOSE * middle)


def _in_keeping(problem: Problem, size: Array) -> Array:
    """For a product that nothing sizes, an amount whose money and hours do not dwarf the others', whatever its unit."""
    per_unit = (*MONEY_PER_UNIT, "labor_time")
    rates = [_mean_size(problem.given(name)) for name in per_unit] + [np.sqrt(_mean_size(problem.given("c7")))]
    most = np.full(size.shape, np.inf)
    for rate in rates + ([] if problem.usage is None else list(problem.usage[:, : len(size), None])):
        if (amounts := rate * size).any():
            most = np.fmin(most, np.median(amounts[amounts > 0]) / np.where(rate > 0, rate, np.nan))
    return np.where(np.isfinite(most), most, np.median(size[size > 0]) if size.any() else 1.0)
