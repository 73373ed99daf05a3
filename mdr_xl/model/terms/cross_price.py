"""Demand that depends on other products' prices.

With q = p/price:  S = demand*(1 + |e|*(1 - q) + sum of x*(other's q - 1)),  and revenue is price*q*S.
Revenue is stated in q alone, which keeps it concave wherever the elasticities allow.
"""

from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Map, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import revenue

MOST_ROUNDS = 2000  # in finding the highest prices
ENDLESS = 1e12  # times the usual price


@dataclass(frozen=True, eq=False)
class Lines:
    """S/demand = base - own*q + pull(q), for linked products."""

    linked: Array
    base: Array
    own: Array
    pull: Map

    def weighted(self, factor: Array) -> Map:
        return self.only(self.pull.factor * factor[self.pull.targets])

    def only(self, factor: Array) -> Map:
        return replace(self.pull, factor=factor)


def _lines(problem: Problem) -> Lines:
    linked = problem.full(revenue.curves(problem).linked)
    targets, sources = np.array([(row.product, row.other) for row in problem.cross]).T
    factor = np.array([[row.elasticity] for row in problem.cross]) * (linked[targets] & linked[sources])
    pull = Map("relative_price", len(linked), targets, sources, factor)
    own = np.abs(problem.get("elasticity")) * linked
    return Lines(linked, linked + own - pull.value({"relative_price": np.ones(problem.shape)}), own, pull)


def add(program: Program) -> None:
    problem = program.problem
    if not problem.cross:
        return
    lines = _lines(problem)
    demand, price = problem.get("demand") * lines.linked, problem.get("price") * problem.get("revenue_scale")
    program.variables["relative_price"] = Variable(
        "product", "price", np.ones((len(problem.products), 1)), implied=lambda point: _price_for(lines, demand, point)
    )
    parts = (Each("sales", 1.0 * lines.linked), Each("relative_price", demand * lines.own), lines.weighted(-demand))
    size = program.variables["sales"].size
    program.variables["off_line"] = Variable("product", "sales beyond demand", size, parts, -demand * lines.base)
    program.limit(Limit("off_line", "fixed", 0.0))
    program.limit(Limit("relative_price", "fixed", np.where(lines.linked, np.nan, 1.0)))
    per_price = 1 / np.where(price > 0, price, np.nan)
    for side, parameter, values in revenue.price_limits(problem):
        bound = np.where(lines.linked, values * per_price if parameter else 0.0, np.nan)
        wording = revenue.price_wording(side, parameter)
        program.limit(Limit("relative_price", side, bound, parameter, per_price if parameter else None, wording))
    worth = demand * price
    products = (
        ("relative_price", Each("relative_price", worth * lines.own)),
        ("relative_price", lines.weighted(-worth)),
    )
    program.costs.append(Cost(revenue.NAME, "product", 0.0, {"relative_price": -worth * lines.base}, products))


def _price_for(lines: Lines, demand: Array, point: Point) -> Array:
    """The prices at which customers buy these sales."""
    from scipy import sparse
    from scipy.sparse.linalg import lsqr

    periods = demand.shape[1]
    target, source, time, _, factor = np.broadcast_arrays(*lines.pull.entries(*demand.shape))
    places = (target * periods + time).ravel(), (source * periods + time).ravel()
    pull = sparse.coo_array((factor.ravel(), places), shape=(demand.size, demand.size))
    matrix = sparse.diags_array(np.where(lines.linked, lines.own, 1.0).ravel()) - pull
    wanted = np.where(lines.linked, lines.base - point["sales"] / np.where(lines.linked, demand, 1), 1.0)
    return lsqr(matrix, wanted.ravel(), atol=1e-14, btol=1e-14, iter_lim=20 * demand.size)[0].reshape(demand.shape)


def most_sales(program: Program) -> Array:
    """A ceiling on linked products' sales, from the highest prices that leave every product's sales at 0 or more."""
    lines = _lines(program.problem)
    lowest, highest = program.bounds("relative_price")
    raising = lines.only(np.maximum(lines.pull.factor, 0))
    fixed = lines.base + lines.only(np.minimum(lines.pull.factor, 0)).value({"relative_price": lowest})
    own, ceiling = np.where(lines.linked, lines.own, 1), np.zeros(lowest.shape)
    for _ in range(MOST_ROUNDS):
        reach = fixed + raising.value({"relative_price": ceiling})
        ceiling, before = np.clip(reach / own, 0, np.minimum(highest, ENDLESS)), ceiling
        if np.allclose(ceiling, before, rtol=1e-12, atol=0) and ceiling.max() < ENDLESS:
            return np.where(lines.linked, program.problem.get("demand") * (reach * (1 + 1e-8) - own * lowest), np.inf)
    return np.full(lowest.shape, np.inf)
