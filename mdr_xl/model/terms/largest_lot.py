"""The most that a best plan needs to make in one period: what can be made, and what can be sold or must be kept."""

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Program
from mdr_xl.model.sizes import most_production
from mdr_xl.model.terms import cross_price, own_limits, revenue, shelf_life, stock_override
from mdr_xl.model.terms.chain_lots import ChainLots
from mdr_xl.model.ways import ways_of

PROVED_CEILING = "lot_ceiling"  # among the values, way by period, where the solver has found one


def largest_lot(program: Program) -> Array:
    """Way by period."""
    problem, possible, makeable = program.problem, _possible_sales(program), _makeable(program)
    if problem.is_chain:
        return ChainLots(program, possible, makeable, _wanted_as_work(problem)).largest()
    worthwhile = np.minimum(possible, _worth_making(program))
    needed = _most_needed(program, possible, worthwhile) - _least_stock_before(program, possible, worthwhile)
    useful = np.maximum(needed, np.maximum(program.bounds("production")[0], problem.get("min_lot")))
    return np.minimum(useful, makeable)


def _makeable(program: Program) -> Array:
    problem, ways = program.problem, ways_of(program.problem)
    allowed = np.minimum(program.bounds("production")[1][ways.item], program.bounds(program.started)[1])
    possible = np.minimum(most_production(ways.inputs), _most_by_labor(program))
    return np.minimum(np.minimum(allowed, possible), problem.get(PROVED_CEILING, np.inf))


def _possible_sales(program: Program) -> Array:
    most = np.maximum(program.bounds("sales")[1], 0)
    return np.clip(cross_price.most_sales(program), 0, most) if program.problem.cross else most


def _most_needed(program: Program, possible: Array, worthwhile: Array) -> Array:
    """For the sales from each period on, and the stock that must be kept."""
    problem, (floor, room) = program.problem, program.bounds("inventory")
    level = stock_override.stock_wanted(problem)
    kept = np.where(level > 0, np.maximum(floor, level), floor)
    needed, later = np.empty(problem.shape), np.zeros(len(worthwhile))
    for period in reversed(range(len(problem.periods))):
        later = needed[:, period] = worthwhile[:, period] + np.maximum(later, kept[:, period])
    # What is made for its own sake must still be sold, stored or thrown away.
    outlet = np.where(shelf_life.can_waste(problem), np.inf, possible + room)
    return np.where(made_for_itself(problem), outlet, needed)


def _least_stock_before(program: Program, possible: Array, worthwhile: Array) -> Array:
    """The lowest net inventory that each period can start with."""
    problem, floor = program.problem, program.bounds("inventory")[0]
    opening = problem.full(problem.get("opening_inventory"))[:, :1]
    # Stock on hand may be sold at a loss, but nothing is owed for such a sale.
    lowest = np.maximum(opening - possible.cumsum(axis=1), np.minimum(opening, 0) - worthwhile.cumsum(axis=1))
    lowest_before = np.hstack([opening, np.maximum(floor, lowest)[:, :-1]])
    if not (spoils := shelf_life.can_waste(problem).any(axis=1, keepdims=True)).any():
        return lowest_before
    owed = np.hstack([opening, np.minimum(opening, 0) - possible.cumsum(axis=1)[:, :-1]])
    floor_before = np.hstack([opening, floor[:, :-1]])
    all_thrown_away = np.minimum(np.maximum(owed, floor_before), 0)
    return np.where(spoils, all_thrown_away, lowest_before)


def made_for_itself(problem: Problem) -> Array:
    """The ways that may make more than is sold or kept. In a chain that could be any."""
    if problem.is_chain:
        return np.ones((len(ways_of(problem)), 1), bool)
    as_stock = (problem.get("closing_value") > problem.get("unit_cost")) | own_limits.pushed_up(problem, "inventory")
    return ever(problem.full(as_stock)) | _wanted_as_work(problem)


def _wanted_as_work(problem: Problem) -> Array:
    """The ways on which more may be started to keep a limit, or to fill idle hands."""
    found = own_limits.pushed_up(problem, "production")
    must_work = crews.for_each(problem, problem.get("idle_max") < 1)
    for pool in crews.pools(problem):
        found = found | ((pool.load > 0) & must_work[pool.crews].any())
    return ever(found)


def _worth_making(program: Program) -> Array:
    """At a flat price that does not cover its least unit cost, a product is made only for sales that are forced."""
    problem, curve = program.problem, revenue.curves(program.problem)
    cheapest = problem.get("unit_cost").min(axis=1, keepdims=True)
    at_a_loss = (curve.r3 == 0) & (curve.r2 + revenue.lost_sale_cost(problem) <= cheapest) & ~curve.linked
    is_wanted = (
        own_limits.counted(problem, "sales") | own_limits.counted(problem, "inventory") | made_for_itself(problem)
    )
    return np.where(at_a_loss & ~is_wanted.any(axis=1, keepdims=True), program.bounds("sales")[0], np.inf)


def _most_by_labor(program: Program) -> Array:
    problem, most = program.problem, np.full((1, 1), np.inf)
    if not problem.has_workforce:
        return most
    reachable = crews.opening(problem) + program.bounds("change")[1].cumsum(axis=1)
    people = np.minimum(reachable, program.bounds("workforce")[1])
    overtime = np.where(problem.is_given("overtime_cost"), problem.get("overtime_max", np.inf), 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        hours = people * (problem.get("hours_per_worker") + overtime)
        for pool in crews.pools(problem):
            most = np.fmin(most, hours[pool.crews].sum(axis=0) / pool.load)
    return most
