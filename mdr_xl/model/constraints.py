"""From the rows of mdr_constraints to a problem's own limits, and what can be wrong with them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model import crews
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.problem import Array, Constraint, Problem, Source, Summand

# Each quantity, and the program's variable for it.
QUANTITIES = {
    "sales": "sales", "production": "production", "inventory": "inventory", "subcontracted": "subcontracted",
    "setups": "setup", "price": "", "workforce": "workforce", "overtime": "overtime",
}  # fmt: skip
OF_CREWS = ("workforce", "overtime")
ONLY_ACTUAL = ("subcontracted", "setups", "overtime")
ALL_PERIODS = -1


@dataclass(frozen=True)
class Row:
    """`items` are products or crews, and None is all of them. `period` is a place, ALL_PERIODS or blank."""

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
            yield Fault(
                "This limit has no quantity. Type one, such as production.", limit.cell, limit.name, "constraints"
            )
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
    return ""


def _against_weight(problem: Problem, summand: Summand) -> str:
    if not (name := summand.weight):
        return ""
    own_axis = "crew" if summand.quantity in OF_CREWS else "product"
    if len(problem.given(name)) > 1 and PARAMETERS[name].axis != own_axis:
        return f"{name} differs by {PARAMETERS[name].axis}, so it cannot weigh {summand.quantity}. Type a number."
    is_fitted = name in ("demand", "price", "elasticity") and problem.in_history(name).any()
    if not problem.has(name) and not is_fitted and PARAMETERS[name].default is None:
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
        prices = [each for each in limit.summands if each.quantity == "price"]
        if prices and not any(_chooses_prices(problem)[each.items].any() for each in prices):
            text = "None of these prices is chosen, as none has an elasticity, so the plan cannot move them."
            yield Fault(text, prices[0].cells.get("quantity"), limit.name)


def _blank_weights(problem: Problem, summand: Summand) -> str:
    blank = ~problem.is_given(summand.weight)
    if len(blank) == 1 or PARAMETERS[summand.weight].default is not None:
        return ""
    items = summand.items[(blank[summand.items] & summand.periods).any(axis=1)]
    return problem.item_names(summand.weight)[items[0]] if len(items) else ""


def _chooses_prices(problem: Problem) -> Array:
    curved = (problem.get("elasticity") != 0) | (problem.get("r3") != 0)
    return problem.full(curved | problem.in_history("elasticity"))
