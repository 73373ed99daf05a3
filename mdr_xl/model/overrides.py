"""A manager's overrides, as limits of the problem. One on a single product or crew is a bound; any other is a sum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Cell, Fault, InputError
from mdr_xl.model import crews
from mdr_xl.model.constraints import OF_CREWS, ON_HAND, ONLY_ACTUAL, bounds_of
from mdr_xl.model.entries import Constraint, Override, Source, Summand
from mdr_xl.model.grids import Array, pick
from mdr_xl.model.groups import added_up
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import revenue, stock_override
from mdr_xl.model.terms.actual_stock import OWED_BESIDE_STOCK

# Each quantity as the plan's rows call it.
LABELS = {
    "sales": "Sales", "price": "Price", "production": "Production", "subcontracted": "Bought in",
    "inventory": "Closing stock", "workforce": "Workforce", "overtime": "Overtime hours",
}  # fmt: skip
EXACT = ("sales", "production", "workforce")  # these have a parameter that fixes them
NET_STOCK = ("inventory_min", "inventory_max")
HAIR = 1e-8
ALL_PRODUCTS, ALL_CREWS = "All products", "All people"


def described(problem: Problem, override: Override) -> str:
    return f"{LABELS[override.quantity]} of {override.who} in {problem.period_names[override.period]}"


def with_overrides(problem: Problem, done: int) -> Problem:
    """For a problem whose curves are known. `done` periods lie in the past."""
    past = [each for each in problem.overrides if each.period < done]
    coming = [each for each in problem.overrides if each.period >= done]
    if faults := [Fault(text, each.cell) for each in coming if (text := _objection(problem, each))]:
        raise InputError(faults)
    problem = replace(problem, overrides=()).warned(
        *(Fault("This period has been recorded, so its override is passed over.", each.cell) for each in past)
    )
    settings: dict[str, list[tuple[Override, int, float]]] = {}
    is_fixed_price = problem.full(revenue.curves(problem).fixed_price) if coming else np.zeros(0)
    for override in _without_implied_prices(problem, coming):
        for name, item, value in _settings(problem, override, is_fixed_price):
            settings.setdefault(name, []).append((override, item, value))
    for name, cells in settings.items():
        problem = _with_cells(problem, name, cells)
    return _with_sums(problem, [each for each in coming if not _is_a_bound(problem, each)])


def _without_implied_prices(problem: Problem, overrides: list[Override]) -> list[Override]:
    """A plan's own price and sales are each rounded, and would miss one another on their curve by a hair."""
    curve = revenue.curves(problem)
    sold = {(each.items, each.period): each.value for each in overrides if each.quantity == "sales"}

    def is_implied(override: Override) -> bool:
        if override.quantity != "price" or (sales := sold.get((override.items, override.period))) is None:
            return False
        place = int(_members(problem, override)[0]), override.period
        price = pick(curve.r2, *place) + pick(curve.r3, *place) * sales
        return not pick(curve.linked, *place) and bool(np.isclose(price, override.value, rtol=HAIR, atol=0))

    return [each for each in overrides if not is_implied(each)]


def _members(problem: Problem, override: Override) -> Array:
    if override.quantity in OF_CREWS:
        return np.arange(crews.count(problem)) if override.items is None else np.array(override.items)
    return added_up(problem, override.items)


def _is_a_bound(problem: Problem, override: Override) -> bool:
    return len(_members(problem, override)) == 1 and override.quantity not in ("subcontracted", "overtime")


def _objection(problem: Problem, override: Override) -> str:
    quantity, members = override.quantity, _members(problem, override)
    if quantity in OF_CREWS and not problem.has_workforce:
        return "This plan has no workforce. Give opening_workforce, or delete the row."
    if quantity in ONLY_ACTUAL and problem.quadratic:
        return f"{LABELS[quantity]} can be overridden only with cost_model = actual. Use that, or delete the row."
    if quantity == "price" and len(members) > 1:
        return "A price is overridden for one product at a time. Name one."
    if quantity == "price" and pick(problem.get("r1"), int(members[0]), override.period):
        return "On a curve with an r1 there is no price to set. Override its sales."
    if problem.option("limits") == "off" and not (quantity in EXACT and len(members) == 1):
        return "This override needs limits = on. Set that, or delete the row."
    return ""


def _settings(problem: Problem, override: Override, is_fixed_price: Array) -> Iterator[tuple[str, int, float]]:
    """Each parameter that an override sets in its period, with the item and the value."""
    quantity, period, value = override.quantity, override.period, override.value
    members, is_a_bound = _members(problem, override).tolist(), _is_a_bound(problem, override)
    if quantity == "sales":  # demand that had to be served may then go
        free = (item for item in members if is_a_bound or not pick(problem.is_given("min_fill"), item, period))
        yield from (("min_fill", item, 0.0) for item in free if is_fixed_price[item, period])
    if not is_a_bound:
        return
    (item,) = members
    if quantity in EXACT:
        yield f"{quantity}_fixed", item, value
    elif quantity == "inventory" and value >= 0:
        yield stock_override.NAME, item, value
    elif quantity == "inventory":  # so much backlog
        yield from ((name, item, value) for name in NET_STOCK)
    elif is_fixed_price[item, period]:
        yield "price", item, value / (pick(problem.get("revenue_scale"), item, period) or 1.0)
    else:
        yield from ((name, item, value) for name in ("price_min", "price_max"))
        yield from ((name, item, np.nan) for name in revenue.SEEN.values())


def _with_cells(problem: Problem, name: str, cells: Sequence[tuple[Override, int, float]]) -> Problem:
    count = crews.count(problem) if name == "workforce_fixed" else len(problem.products)
    values = np.array(np.broadcast_to(problem.given(name), (count, len(problem.periods))))
    places = {}
    for override, item, value in cells:
        values[item, override.period], places[item, override.period] = value, override.cell
    sources = (_source(places, values.shape), *problem.sources.get(name, ()))
    return replace(problem, sources={**problem.sources, name: sources}).with_values(**{name: values})


def _source(cells: dict[tuple[int, int], Cell], shape: tuple[int, ...]) -> Source:
    rows, columns = np.full((2, *shape), -1)
    for place, cell in cells.items():
        rows[place], columns[place] = cell.row, cell.column
    return Source(next(iter(cells.values())).sheet, rows, columns, rows >= 0)


def _with_sums(problem: Problem, overrides: Sequence[Override]) -> Problem:
    if not overrides:
        return problem
    sums = []
    for each in overrides:
        when = np.arange(len(problem.periods))[None, :] == each.period
        is_apart = each.quantity == "inventory" and problem.has("backlog_cost") and not problem.quadratic
        if is_apart:
            problem = problem.with_values(**{OWED_BESIDE_STOCK: 1.0})
        summand = Summand(ON_HAND if is_apart else each.quantity, _members(problem, each), when)
        sums.append(Constraint(f"Override: {described(problem, each)}", (summand,), over_plan=True, cell=each.cell))
    before, sources, bounds = len(problem.constraints), dict(problem.sources), {}
    places = {(place, 0): each.cell for place, each in enumerate(overrides, before)}
    rows = np.minimum(np.arange(before + len(sums)), before - 1)  # a new row is found in our source first
    for side in ("min", "max"):
        name = f"constraint_{side}"
        bounds[name] = np.vstack([bounds_of(problem, side), [[each.value] for each in overrides]])
        sources[name] = (_source(places, (len(rows), 1)), *(each.of_rows(rows) for each in sources.get(name, ())))
    return replace(problem, constraints=(*problem.constraints, *sums), sources=sources).with_values(**bounds)
