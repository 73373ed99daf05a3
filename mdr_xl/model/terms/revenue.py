"""Revenue is r1 + r2*S + r3*S^2 for every product and period; the three kinds differ in where these come from.

Stated: r2 is given. On a demand line: p = price*(1 + (1 - S/demand)/|elasticity|), so r2 = price*(1 + 1/|e|) and
r3 = -price/(demand*|e|). At a fixed price: r2 = price, and min_fill*demand <= S <= demand.
"""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Point
from mdr_xl.model.problem import Problem, once
from mdr_xl.model.program import Cost, Limit, Program, Side

NAME = "Revenue"
# Price limits that a history fit adds, and that give way where no plan would fit.
SEEN = {"min": "lowest_price_seen", "max": "highest_price_seen"}


@dataclass(frozen=True, eq=False)
class Curves:
    """The coefficients after revenue_scale, and which kind each product and period is."""

    r1: Array
    r2: Array
    r3: Array
    stated: Array
    on_line: Array  # an elasticity and some demand
    fixed_price: Array
    linked: Array  # on a line, and in a cross elasticity: cross_price states these

    @property
    def no_market(self) -> Array:
        """An elasticity, but no demand."""
        return ~self.stated & ~self.fixed_price & ~self.on_line


@once
def curves(problem: Problem) -> Curves:
    stated, demand, price = problem.is_given("r2"), problem.get("demand"), problem.get("price")
    elasticity, scale = np.abs(problem.get("elasticity")), problem.get("revenue_scale")
    on_line = ~stated & (elasticity > 0) & (demand > 0)
    steepness = np.where(on_line, price / np.where(elasticity > 0, elasticity, 1), 0.0)
    r1, r2, r3 = np.zeros((1, 1)), price + steepness, -steepness / np.where(demand > 0, demand, 1)
    if stated.any():
        r1, r2, r3 = (
            np.where(stated, problem.get(name), other) for name, other in (("r1", r1), ("r2", r2), ("r3", r3))
        )
    linked = np.zeros((len(problem.products) if problem.cross else 1, 1), bool)
    linked[[item for row in problem.cross for item in (row.product, row.other)]] = True
    return Curves(scale * r1, scale * r2, scale * r3, stated, on_line, ~stated & (elasticity == 0), linked & on_line)


def lost_sale_cost(problem: Problem) -> Array:
    if problem.quadratic or not problem.has("lost_sale_cost"):
        return np.zeros((1, 1))
    return problem.get("lost_sale_cost") * curves(problem).fixed_price


def price_lines(problem: Problem) -> tuple[Array, dict[str, Array]]:
    """Each price as a constant, and a slope for each variable that moves it."""
    curve = curves(problem)
    slopes = {"sales": problem.full(np.where(curve.linked, 0.0, curve.r3))}
    if problem.cross:
        slopes["relative_price"] = problem.full(curve.linked * problem.get("price") * problem.get("revenue_scale"))
    return problem.full(np.where(curve.linked, 0.0, curve.r2)), slopes


def price_limits(problem: Problem) -> list[tuple[Side, str, Array]]:
    """Each limit on price as (side, parameter, values)."""
    limits: list[tuple[Side, str, Array]] = [("min", "", np.zeros((1, 1)))]
    for side in ("min", "max"):
        limits.append((side, f"price_{side}", problem.given(f"price_{side}")))
        limits.append((side, SEEN[side], problem.given(SEEN[side]) * problem.get("revenue_scale")))
    return [limit for limit in limits if not limit[1] or problem.has(limit[1])]


def price_wording(side: Side, parameter: str) -> str:
    if not parameter:
        return "the price of {who} in {when} cannot fall below 0, which caps its sales"
    return f"the price of {{who}} in {{when}} must be at {'least' if side == 'min' else 'most'} {{value}}"


def add(program: Program) -> None:
    problem, curve = program.problem, curves(program.problem)
    r2, r3 = (np.where(curve.linked, 0.0, each) if problem.cross else each for each in (curve.r2, curve.r3))
    program.costs.append(Cost(NAME, "product", -curve.r1, {"sales": -r2}, (("sales", Each("sales", -r3)),)))
    _limit_to_demand(program, curve)
    priced = (curve.stated | curve.on_line) & ~curve.linked
    if not priced.any():
        return
    sloped = r3 < 0
    slope = 1 / np.where(sloped, r3, -1.0)
    for side, parameter, price in price_limits(problem):
        sales_side: Side = "max" if side == "min" else "min"
        bound = np.where(priced & sloped, (price - r2) * slope, np.nan)
        if not parameter:
            bound = np.where((curve.r1 != 0) & (r2 < 0), np.nan, bound)  # r2 + r3*S is not a price there
        elif (broken := priced & ~sloped & (price > r2 if side == "min" else price < r2)).any():
            bound = np.where(broken, -np.inf if side == "min" else np.inf, bound)  # no sales can move a flat price
        wording = price_wording(side, parameter)
        program.limit(Limit("sales", sales_side, bound, parameter, slope if parameter else None, wording))


def _limit_to_demand(program: Program, curve: Curves) -> None:
    problem = program.problem
    demand, fill = problem.get("demand"), problem.least_fill
    if curve.no_market.any():
        wording = "{who} has no demand in {when}"
        program.limit(Limit("sales", "fixed", np.where(curve.no_market, 0.0, np.nan), "demand", wording=wording))
    if not curve.fixed_price.any():
        return
    partly, drag = curve.fixed_price & (fill < 1), lost_sale_cost(problem)
    whole = np.where(curve.fixed_price & ~partly, demand, np.nan)
    wording = "{who} must sell its demand of {value} in {when}"
    program.limit(Limit("sales", "fixed", whole, "demand", 1.0, wording, drag=drag))
    most, least = np.where(partly, demand, np.nan), np.where(partly & (fill * demand > 0), fill * demand, np.nan)
    program.limit(Limit("sales", "max", most, "demand", 1.0, "{who} has a demand of only {value} in {when}", drag=drag))
    wording = "{who} must serve at least {value} of its demand in {when}"
    program.limit(Limit("sales", "min", least, "min_fill", demand, wording, "unit", derived=True))


def prices(program: Program, point: Point) -> Array:
    """Revenue per unit sold; where nothing is sold, the price at which that is so."""
    problem, curve, sales = program.problem, curves(program.problem), point["sales"]
    price = curve.r2 + curve.r3 * sales
    if curve.r1.any():
        price = price + np.where(sales != 0, curve.r1 / np.where(sales != 0, sales, 1), 0.0)
    if "relative_price" in point:
        price = np.where(
            curve.linked, point["relative_price"] * problem.get("price") * problem.get("revenue_scale"), price
        )
    return price
