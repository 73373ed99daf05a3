"""The plan already in the workbook, with its past periods as planned. Whatever no longer fits is blank."""

from collections.abc import Sequence

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.entries import LastPlan
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import ANY, Level, Parameter
from mdr_xl.model.problem import Problem
from mdr_xl.reading.inputs.grids import read_grid
from mdr_xl.reading.inputs.ranges import Ranges
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.numbers import Refused, rough_numbers
from mdr_xl.reading.meanings.periods import Periods
from mdr_xl.reading.tables.finder import find_layout

GRIDS = ("sales", "price", "production", "inventory", "workforce")


def last_plan(ranges: Ranges, problem: Problem, products: Labels, periods: Periods) -> LastPlan:
    if len(ranges.inputs) == len(ranges.areas):
        return LastPlan()
    listed = sales.values[1:, 0] if (sales := ranges.get("out_sales")) else np.zeros(0, object)
    gone = tuple(str(as_label(each)) for each in listed[products.places(listed) < 0] if each is not None)
    tables = _grids(ranges, problem, products, periods) | _lists(ranges, problem, periods)
    return LastPlan(tables, _amounts(ranges, periods), gone)


def _grids(ranges: Ranges, problem: Problem, products: Labels, periods: Periods) -> dict[str, Array]:
    found: dict[str, Array] = {}
    for name in (*GRIDS, "subcontracted") if problem.is_chain else GRIDS:
        axes = (Labels("product", ["Workforce"]) if name == "workforce" else products, periods)
        parameter = Parameter(name, Level.GRID, "ratio", "", low=ANY)
        keys = ("out_periods" if name == "workforce" else f"out_{name}", f"out_planned_{name}")
        for block in filter(None, map(ranges.get, keys)):
            try:
                layers = read_grid(find_layout(block, parameter, axes), parameter, axes, Ledger())
            except Refused:
                continue
            for layer in (each for each in layers if each.name == name):
                found[name] = np.where(layer.filled, layer.values, found.get(name, np.nan))
    return found


def _lists(ranges: Ranges, problem: Problem, periods: Periods) -> dict[str, Array]:
    legs, routes = flows.legs_of(problem), [(each.name,) for each in problem.routes]
    shipped = [(problem.lanes[lane].name, problem.bare_name(item)) for lane, item in zip(legs.lane, legs.sender)]
    lists = {
        "routes": _listed(ranges, ("out_starts", "out_orders"), ("Route",), routes, periods),
        "shipped": _listed(ranges, ("out_shipments",), ("Lane", "Product"), shipped, periods),
    }
    return {name: table for name, table in lists.items() if table is not None}


def _amounts(ranges: Ranges, periods: Periods) -> dict[str, float]:
    """The profit and its lines, if they were for the periods that are planned now."""
    summary, totals = ranges.get("out_summary"), ranges.get("out_periods")
    if not summary or not totals or summary.values.shape[1] < 2:
        return {}
    if periods.places(totals.values[1:, 0]).tolist() != list(range(len(periods.labels))):
        return {}
    return {str(name): float(value) for name, value in summary.values[:, :2] if isinstance(value, float)}


def _listed(
    ranges: Ranges, keys: tuple[str, ...], headings: tuple[str, ...], rows: Sequence[tuple[str, ...]], periods: Periods
) -> Array | None:
    """From lists whose first column is the period, and which have no line for a quantity of 0."""
    blocks = [block for key in keys if (block := ranges.get(key)) and {*headings, "Quantity"} <= {*block.values[0]}]
    if not blocks or not rows:
        return None
    places = {tuple(map(label_key, labels)): place for place, labels in enumerate(rows)}
    table = np.zeros((len(rows), len(periods.labels)))
    for block in blocks:
        header, body = block.values[0].tolist(), block.values[1:]
        labels = body[:, list(map(header.index, headings))]
        quantities = rough_numbers(body[:, header.index("Quantity")])
        for own, period, quantity in zip(labels, periods.places(body[:, 0]), np.nan_to_num(quantities)):
            if period >= 0 and (place := places.get(tuple(map(label_key, own)))) is not None:
                table[place, period] += quantity
    return table
