"""From the rows of mdr_constraints to a problem's own limits, and what can be wrong with them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model import crews
from mdr_xl.model.chain import NONE
from mdr_xl.model.entries import Constraint, Source, Summand
from mdr_xl.model.flows import legs_of
from mdr_xl.model.grids import Array, row_for_each
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import INHERITED, PARAMETERS
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import started, ways_of

QUANTITIES = (
    "sales",
    "production",
    "inventory",
    "subcontracted",
    "shipped",
    "setups",
    "price",
    "workforce",
    "overtime",
)
OF_CREWS = ("workforce", "overtime")
OF_WAYS = ("production", "setups")
ONLY_ACTUAL = ("subcontracted", "shipped", "setups", "overtime")
ON_HAND = "on_hand"  # what an override of stock counts. It cannot be typed
ALL_PERIODS = -1


@dataclass(frozen=True)
class Row:
    """`items` are makers or crews, and None is all of them. `period` is a place, ALL_PERIODS or blank."""

    name: str
    quantity: str
    items: tuple[int, ...] | None = None
    period: int | None = None
    factor: float = 1.0
    weight: str = ""
    bounds: Mapping[str, float] = field(default_factory=dict)  # min and max
    cells: Mapping[str, Cell] = field(default_factory=dict)  # by column


def item_count(problem: Problem, quantity: str) -> int:
    return crews.count(problem) if quantity in OF_CREWS else len(problem.products)


def variable_of(problem: Problem, quantity: str) -> str:
    return {"production": started(problem), "setups": "setup"}.get(quantity, quantity)


def width_of(problem: Problem, quantity: str) -> int:
    """The length of its variable's axis."""
    if quantity in OF_WAYS:
        return len(ways_of(problem))
    return len(legs_of(problem)) if quantity == "shipped" else item_count(problem, quantity)


def weighed(problem: Problem, summand: Summand) -> tuple[Array, Array]:
    """The places that it counts on its variable's axis, and each one's weight: 1 for none, and NaN for a blank."""
    inputs, name, places = problem, summand.weight, summand.items
    rows = places
    if summand.quantity in OF_WAYS and problem.routes:
        ways = ways_of(problem)
        places = np.flatnonzero(np.isin(ways.maker, summand.items) | np.isin(ways.item, summand.items))
        inputs, rows = (ways.inputs, places) if name in INHERITED else (problem, ways.item[places])
    elif summand.quantity in OF_WAYS and name in INHERITED:
        inputs = ways_of(problem).inputs
    elif summand.quantity == "shipped":
        senders = legs_of(problem).sender
        places = np.flatnonzero(np.isin(senders, summand.items))
        rows = senders[places]
    if not name:
        return places, np.ones((len(places), 1))
    values = inputs.given(name) if PARAMETERS[name].default is None else inputs.get(name)
    return places, row_for_each(values, rows)


def bounds_of(problem: Problem, side: str) -> Array:
    """The min or max, with a row for each limit."""
    bounds = problem.given(f"constraint_{side}")
    return np.broadcast_to(bounds, (len(problem.constraints), bounds.shape[1]))


def with_constraints(problem: Problem, rows: Iterable[Row]) -> Problem:
    by_name: dict[str, list[Row]] = {}
    for row in rows:
        by_name.setdefault(row.name, []).append(row)
    if not by_name:
        return problem
    problem = replace(problem, constraints=tuple(_constraint(problem, each) for each in by_name.values()))
    for side in ("min", "max"):
        problem = _with_bounds(problem, list(by_name.values()), side)
    return problem


def _constraint(problem: Problem, rows: list[Row]) -> Constraint:
    summands = []
    for row in (each for each in rows if each.quantity):
        items = np.arange(item_count(problem, row.quantity)) if row.items is None else np.array(row.items)
        periods = np.ones((1, 1), bool)
        if row.period not in (None, ALL_PERIODS):
            periods = np.arange(len(problem.periods))[None, :] == row.period
        summands.append(Summand(row.quantity, items, periods, row.factor, row.weight, row.cells))
    over_plan = any(row.period is not None for row in rows)
    return Constraint(rows[0].name, tuple(summands), over_plan, rows[0].cells.get("constraint"))


def _with_bounds(problem: Problem, groups: list[list[Row]], side: str) -> Problem:
    """Of several on the rows of one limit, the tightest holds."""
    name, tightest = f"constraint_{side}", max if side == "min" else min
    values, rows, columns = np.full((len(groups), 1), np.nan), *np.full((2, len(groups), 1), -1)
    sheet = ""
    for place, group in enumerate(groups):
        if not (giving := [row for row in group if side in row.bounds]):
            continue
        deciding = tightest(giving, key=lambda row: row.bounds[side])
        values[place] = deciding.bounds[side]
        if cell := deciding.cells.get(side):
            sheet, rows[place], columns[place] = cell.sheet, cell.row, cell.column
        if len({row.bounds[side] for row in giving}) > 1:
            text = f"Rows with one name add up to one sum, so its {side} is {amount(deciding.bounds[side])}."
            problem = problem.warned(Fault(f"{text} For separate limits, give each a name.", cell, deciding.name))
    sources = {**problem.sources, name: (Source(sheet, rows, columns, ~np.isnan(values)),)}
    return replace(problem, sources=sources).with_values(**{name: values})


def faults(problem: Problem) -> Iterator[Fault]:
    """For a problem whose stand-ins are filled in."""
    lows, highs = (bounds_of(problem, side)[:, 0] for side in ("min", "max"))
    for place, (limit, low, high) in enumerate(zip(problem.constraints, lows, highs)):
        if np.isnan(low) and np.isnan(high):
            text = "This limit has neither a min nor a max. Type one on any of its rows, or delete them."
            yield Fault(text, limit.cell, limit.name, "constraints")
        elif low > high:
            text = f"Its min, {amount(low)}, is above its max, {amount(high)}. Lower one or raise the other."
            yield Fault(text, problem.cell("constraint_min", place), limit.name, "constraints")
        if not limit.summands:
            text = "This limit has no quantity. Type one, such as production."
            yield Fault(text, limit.cell, limit.name, "constraints")
        for summand in limit.summands:
            for column, objection in (("quantity", _against_quantity), ("weight", _against_weight)):
                if text := objection(problem, summand):
                    yield Fault(text, summand.cells.get(column), limit.name, "constraints")


def _against_quantity(problem: Problem, summand: Summand) -> str:
    quantity = summand.quantity
    if quantity in ONLY_ACTUAL and problem.quadratic:
        return f"A limit on {quantity} needs cost_model = actual. Use that, or delete the row."
    if quantity in OF_CREWS and not problem.has_workforce:
        return f"A limit on {quantity} needs a workforce. Give opening_workforce, or delete the row."
    if quantity not in (*OF_CREWS, *OF_WAYS) and (summand.items >= len(problem.products)).any():
        return f"A route has production and setups, but no {quantity}. Name its product."
    if quantity == "shipped" and not problem.lanes:
        return "Nothing is shipped between sites in this plan. For what customers get, type sales."
    return ""


def _against_weight(problem: Problem, summand: Summand) -> str:
    if not (name := summand.weight):
        return ""
    own_axis = "crew" if summand.quantity in OF_CREWS else "product"
    if len(problem.given(name)) > 1 and PARAMETERS[name].axis != own_axis:
        return f"{name} differs by {PARAMETERS[name].axis}, so it cannot weigh {summand.quantity}. Type a number."
    is_fitted = name in ("demand", "price", "elasticity") and problem.in_history(name).any()
    if not problem.has_anywhere(name) and not is_fitted and PARAMETERS[name].default is None:
        return f"The weight is {name}, which is not given. Give it, or type a number here."
    return ""


def cautions(problem: Problem) -> Iterator[Fault]:
    """For a problem whose stand-ins are filled in."""
    for limit in problem.constraints:
        for summand in limit.summands:
            if summand.weight and (blank := _blank_weights(problem, summand)):
                text = f"{summand.weight} is blank for {blank}, which this limit then does not count."
                yield Fault(text, summand.cells.get("weight"), limit.name)
            if summand.quantity == "subcontracted" and not problem.has("subcontract_cost"):
                text = "Nothing can be bought in, as there is no subcontract_cost."
                yield Fault(text, summand.cells.get("quantity"), limit.name)
            if summand.quantity == "shipped" and not len(weighed(problem, summand)[0]):
                text = "No lane leaves from here, and shipped counts what leaves. Name where it comes from."
                yield Fault(text, summand.cells.get("product"), limit.name)
        prices = [each for each in limit.summands if each.quantity == "price"]
        if prices and not any(_chooses_prices(problem)[each.items].any() for each in prices):
            text = "None of these prices is chosen, as none has an elasticity, so the plan cannot move them."
            yield Fault(text, prices[0].cells.get("quantity"), limit.name)


def _blank_weights(problem: Problem, summand: Summand) -> str:
    places, values = weighed(problem, summand)
    is_blank = (np.isnan(values) & summand.periods).any(axis=1)
    names = problem.names_on("shipment") if summand.quantity == "shipped" else problem.item_names(summand.weight)
    if summand.quantity in OF_WAYS:
        ways = ways_of(problem)
        names, is_blank = ways.inputs.product_names, is_blank & (ways.source[places] != NONE)
    varies = len(problem.given(summand.weight)) > 1 or bool(problem.of_routes and problem.of_routes.has(summand.weight))
    return names[places[is_blank][0]] if varies and is_blank.any() else ""


def _chooses_prices(problem: Problem) -> Array:
    curved = (problem.get("elasticity") != 0) | (problem.get("r3") != 0)
    return problem.full(curved | problem.in_history("elasticity"))
