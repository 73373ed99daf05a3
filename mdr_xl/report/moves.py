"""What to order, start and ship: a line for each quantity above 0, in time order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.chain import BUY, MAKE
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan, plain
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import started, ways_of
from mdr_xl.report.grids import REWRITTEN, label_style
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import TEXT, figures, label_width, width_for

Columns = dict[str, Sequence[Any] | Array]
MONEY_PER_UNIT = ("Unit cost", "Transfer price")
BUTTON = 4  # characters that a filter's button takes from a heading
NOTES = {
    "orders": ("What to order", "Each purchase, in the period in which to order it."),
    "starts": (
        "What to start",
        "Each lot, in the period in which to start it. The cost leaves out components and labor.",
    ),
    "shipments": (
        "What to ship",
        "Each shipment, in the period in which it leaves. Its transfer price is the marginal cost at its start.",
    ),
}


def _lines(quantities: Array) -> tuple[Array, Array]:
    periods, rows = np.nonzero(quantities.T > 0)
    return rows, periods


def _periods(plan: Plan, places: Array) -> list[Any]:
    """What was recorded may arrive after the plan."""
    return [plan.periods[place] if place < len(plan.periods) else "later" for place in places.astype(int).tolist()]


def _at(values: Array, rows: Array, periods: Array) -> Array:
    """`values` may have one row for all rows, or one column for all periods."""
    return values[rows if len(values) > 1 else 0 * rows, periods if values.shape[1] > 1 else 0 * periods]


def _of_ways(plan: Plan, source: int, when: str) -> Columns:
    problem, ways = plan._problem, ways_of(plan._problem)
    begun = plan._figures.get(started(problem), plan.production)
    rows, periods = _lines(begun * (ways.source == source)[:, None])
    items, quantity = ways.item[rows].tolist(), begun[rows, periods]
    cost = _at(ways.inputs.get("unit_cost"), rows, periods)
    columns: Columns = {when: _periods(plan, periods), "Product": list(map(problem.bare_name, items))}
    if problem.sites:
        columns["Site"] = list(map(problem.site_of, items))
    if problem.routes:
        names = [None] * len(plan.products) + problem.names_on("route")
        columns["Route"] = [names[maker] for maker in ways.maker[rows].tolist()]
    columns |= {
        "Quantity": quantity,
        "Arrives": _periods(plan, periods + _at(flows.lead_times(problem), rows, periods)),
    }
    if ways.inputs.has("yield"):
        columns["Good units"] = quantity * _at(flows.yields(problem), rows, periods)
    return columns | {"Unit cost": cost, "Cost": quantity * cost}


def orders(plan: Plan) -> Columns:
    return _of_ways(plan, BUY, "Order in")


def starts(plan: Plan) -> Columns:
    return _of_ways(plan, MAKE, "Start in")


def shipments(plan: Plan) -> Columns:
    problem, legs = plan._problem, flows.legs_of(plan._problem)
    shipped = plan._figures.get("shipped", np.zeros((0, len(plan.periods))))
    rows, periods = _lines(shipped)
    lanes, senders = [problem.lanes[place] for place in legs.lane[rows].tolist()], legs.sender[rows]
    worth = plan.explanation.marginal_cost if plan.explanation else np.full((1, 1), np.nan)
    return {
        "Leaves in": _periods(plan, periods),
        "Product": list(map(problem.bare_name, senders.tolist())),
        "From": [lane.origin for lane in lanes],
        "To": [lane.destination for lane in lanes],
        "Lane": [lane.name for lane in lanes],
        "Quantity": shipped[rows, periods],
        "Arrives": _periods(plan, periods + _at(flows.transit_times(problem), rows, periods)),
        "Cost": shipped[rows, periods] * _at(problem.get("lane_cost"), legs.lane[rows], periods),
        "Transfer price": _at(worth, senders, periods),
    }


def as_rows(columns: Columns) -> list[list[Any]]:
    lines = zip(*(plain(each) if isinstance(each, np.ndarray) else each for each in columns.values()))
    return [list(columns), *map(list, lines)]


def kinds_of(problem: Problem) -> list[str]:
    """Each is there if the inputs speak of it, so that it does not come and go with the figures."""
    sources = ways_of(problem).source if problem.is_chain else ()
    wanted = {"orders": BUY in sources, "starts": MAKE in sources, "shipments": bool(problem.lanes)}
    return [key for key, is_wanted in wanted.items() if is_wanted]


def list_titles(problem: Problem) -> list[str]:
    return [f"MDR {key.capitalize()}" for key in kinds_of(problem)]


def lists_of(plan: Plan) -> dict[str, Columns]:
    columns_of = {"orders": orders, "starts": starts, "shipments": shipments}
    return {key: columns_of[key](plan) for key in kinds_of(plan._problem)}


def move_sheets(plan: Plan) -> list[Sheet]:
    return [_sheet(plan, key, columns) for key, columns in lists_of(plan).items()]


def _sheet(plan: Plan, key: str, columns: Columns) -> Sheet:
    table, widths = [], []
    for place, (name, values) in enumerate(columns.items()):
        if isinstance(values, np.ndarray):
            table.append((name, values, figures(values, 2 if name in MONEY_PER_UNIT else 0)))
            widths.append(width_for(values, max(len(name) + BUTTON, 12)))
        else:
            is_period = not place or name == "Arrives"
            style = label_style(plan.periods).but(align="center" if place else "left") if is_period else TEXT
            table.append((name, values, style))  # type: ignore[arg-type]
            widths.append(label_width(list(set(values)), len(name) + BUTTON))
    heading, note = NOTES[key]
    sheet = Sheet.own(key, heading, f"{note} {REWRITTEN}", widths)
    sheet.freeze, sheet.landscape = (sheet.row + 1, 0), sum(widths) > 95
    sheet.table(table, name=f"mdr_out_{key}")
    sheet.filtered = sheet.names[f"mdr_out_{key}"]
    return sheet
