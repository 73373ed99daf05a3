"""Set-ups and minimum lots: with y = 1 in a period in which a product is made, the cost is setup_cost*y and
min_lot*y <= P <= largest_lot*y.
"""

import numpy as np

from mdr_xl.model.problem import Array
from mdr_xl.model.program import Cost, Each, Limit, Program, Variable
from mdr_xl.model.sizes import most_production
from mdr_xl.model.terms import cross_price, revenue


def needs_setup(program: Program) -> Array:
    problem = program.problem
    return problem.full((problem.get("setup_cost") > 0) | (problem.get("min_lot") > 0))


def add(program: Program) -> None:
    problem, active = program.problem, needs_setup(program)
    if not active.any():
        return
    size, largest = program.variables["production"].size, largest_lot(program)
    program.variables["setup"] = Variable(
        "product",
        "set-up",
        np.ones(size.shape),
        whole=True,
        implied=lambda point: 1.0 * (active & (point["production"] > 0)),
    )
    program.limit(Limit("setup", "min", 0.0))
    program.limit(Limit("setup", "max", 1.0 * active))
    # Where no ceiling exists the row is left out; the search refuses such a problem before it starts.
    bounded = active & np.isfinite(largest)
    parts = (Each("production"), Each("setup", -np.where(bounded, largest, 0.0)))
    program.variables["beyond_lot"] = Variable("product", "production without a set-up", size, parts)
    program.limit(Limit("beyond_lot", "max", np.where(bounded, 0.0, np.nan)))
    if (lot := problem.get("min_lot")).any():
        parts = (Each("production"), Each("setup", -lot))
        program.variables["above_lot"] = Variable("product", "production above the minimum lot", size, parts)
        wording = "{who} is made in lots of at least {value} in {when}"
        program.limit(Limit("above_lot", "min", np.where(lot > 0, 0.0, np.nan), "min_lot", 1.0, wording))
    if problem.has("setup_cost"):
        program.costs.append(Cost("Set-ups", "product", linear={"setup": problem.get("setup_cost")}))


def largest_lot(program: Program) -> Array:
    """The most that a best plan needs to make in one period: what can be made, and what can be sold or must be kept."""
    problem = program.problem
    possible = np.maximum(program.bounds("sales")[1], 0)
    if problem.cross:
        possible = np.clip(cross_price.most_sales(program), 0, possible)
    sales, floor = np.minimum(possible, _worth_making(program)), program.bounds("inventory")[0]
    opening = problem.full(problem.get("opening_inventory"))[:, :1]
    # Stock on hand may be sold at a loss, but nothing is owed for such a sale.
    lowest = np.maximum(opening - possible.cumsum(axis=1), np.minimum(opening, 0) - sales.cumsum(axis=1))
    lowest_before = np.hstack([opening, np.maximum(floor, lowest)[:, :-1]])
    needed, later = np.empty(problem.shape), np.zeros(len(sales))
    for period in reversed(range(len(problem.periods))):
        later = needed[:, period] = sales[:, period] + np.maximum(later, floor[:, period])
    least, most = program.bounds("production")
    useful = np.maximum(needed - lowest_before, np.maximum(least, problem.get("min_lot")))
    return np.minimum(np.minimum(useful, most), np.minimum(most_production(problem), _most_by_labor(program)))


def _worth_making(program: Program) -> Array:
    """At a flat price that does not cover its least unit cost, a product is made only for sales that are forced."""
    curve = revenue.curves(program.problem)
    cheapest = program.problem.get("unit_cost").min(axis=1, keepdims=True)
    at_a_loss = (curve.r3 == 0) & (curve.r2 <= cheapest) & ~curve.linked
    return np.where(at_a_loss, program.bounds("sales")[0], np.inf)


def _most_by_labor(program: Program) -> Array:
    problem = program.problem
    if not problem.has_workforce:
        return np.full((1, 1), np.inf)
    reachable = problem.number("opening_workforce") + program.bounds("change")[1].cumsum(axis=1)
    people = np.minimum(reachable, program.bounds("workforce")[1])
    overtime = np.where(problem.is_given("overtime_cost"), problem.get("overtime_max", np.inf), 0.0)
    times = problem.get("labor_time")
    with np.errstate(divide="ignore", invalid="ignore"):
        most = people * (problem.get("hours_per_worker") + overtime) / times
    return np.where(np.isnan(most), np.inf, most)
