"""A plan's tables as rows of values, labels included. Sheets, worksheet functions, templates and CSV share them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.plan import CREW_TABLES, PEOPLE_TABLES, PRODUCT_TABLES, STOCK_TABLES, Plan, plain
from mdr_xl.report import moves

Rows = list[list[Any]]


def grid(corner: str, labels: Sequence[Any], periods: Sequence[Any], values: Array | Sequence[Array]) -> Rows:
    return [[corner, *periods], *([label, *row] for label, row in zip(labels, plain(np.asarray(values, float))))]


def period_columns(plan: Plan) -> dict[str, Array]:
    columns = {"Sales": plan.sales.sum(axis=0), "Production": plan.production.sum(axis=0)}
    if plan.subcontracted.any():
        columns["Bought in"] = plan.subcontracted.sum(axis=0)
    columns["Inventory"] = plan.inventory.sum(axis=0)
    if plan.workforce is not None:
        columns["Workforce"] = plan.workforce
    if plan.labor.any():
        columns["Labor time"] = plan.labor
    columns |= {
        "Revenue": plan.period_breakdown["Revenue"],
        "Profit": np.sum(list(plan.period_breakdown.values()), axis=0),
    }
    return {name: _without_dust(values) for name, values in columns.items()}


def _without_dust(sums: Array) -> Array:
    """Sums of rounded values have dust of their own."""
    least = 1e-12 * np.abs(sums).max()
    return np.array([float(f"{value:.12g}") if abs(value) > least else 0.0 for value in sums])


def summary_rows(plan: Plan) -> Rows:
    rows: Rows = [["Profit", plan.profit], *map(list, plan.breakdown.items())]
    if plan.baseline:
        rows += [
            ["Management's profit", plan.baseline.profit],
            ["Gain over management", plan.profit - plan.baseline.profit],
        ]
    rows.append(["Status", plan.status])
    return rows if plan.status == "optimal" else [*rows, ["Gap", plan.gap]]


def _periods(plan: Plan) -> Rows:
    columns = period_columns(plan)
    return grid("Period", plan.periods, list(columns), np.column_stack(list(columns.values())))


def _limits(plan: Plan) -> Rows:
    limits = plan.explanation.limits if plan.explanation else ()
    return [["Limit", "Cell", "Gain", "Per"], *([each.text, each.cell, each.value, each.unit] for each in limits)]


def _shortfalls(plan: Plan) -> Rows:
    shortfalls = plan.explanation.shortfalls if plan.explanation else ()
    return [["Product", "Period", "Kind", "Quantity", "Why"], *(list(vars(each).values()) for each in shortfalls)]


def _scenarios(plan: Plan) -> Rows:
    rows: Rows = [["Scenario", "Profit", "Change", "Status"], ["Base plan", plan.profit, 0.0, plan.status]]
    for name, each in plan.scenarios.items():
        rows.append(
            [name, each.profit, each.profit - plan.profit, each.status]
            if isinstance(each, Plan)
            else [name, None, None, each.status]
        )
    return rows


def _by_product(name: str) -> Callable[[Plan], Rows]:
    return lambda plan: grid("Product", plan.products, plan.periods, getattr(plan, name))


def _by_name(corner: str, name: str) -> Callable[[Plan], Rows]:
    return lambda plan: grid(corner, list(getattr(plan, name)), plan.periods, list(getattr(plan, name).values()))


def _by_period(name: str) -> Callable[[Plan], Rows]:
    def rows(plan: Plan) -> Rows:
        values = np.full(len(plan.periods), np.nan) if getattr(plan, name) is None else getattr(plan, name)
        return grid("Period", [name.capitalize()], plan.periods, [values])

    return rows


def _crews(plan: Plan) -> Rows:
    lines = ([crew, name.capitalize(), *plain(own[name])] for crew, own in plan.crews.items() for name in CREW_TABLES)
    return [["Crew", "Figure", *plan.periods], *lines]


def _shipments(plan: Plan) -> Rows:
    lines = ([each["from"], each["to"], each["product"], *plain(each["quantity"])] for each in plan.shipments)
    return [["From", "To", "Product", *plan.periods], *lines]


def _constraint_values(plan: Plan) -> Rows:
    """A limit on the whole plan has one value, in a last column of its own."""
    blank: list[float | None] = [None] * len(plan.periods)
    lines = (
        [name, *blank, plain(value)] if isinstance(value, float) else [name, *plain(value), None]
        for name, value in plan.constraint_value.items()
    )
    return [["Constraint", *plan.periods, "Whole plan"], *lines]


TABLES: dict[str, Callable[[Plan], Rows]] = {
    "summary": summary_rows,
    "breakdown": lambda plan: [list(entry) for entry in plan.breakdown.items()],
    "totals": _periods,
    **{name: _by_product(name) for name in (*PRODUCT_TABLES, *STOCK_TABLES)},
    **{name: _by_period(name) for name in PEOPLE_TABLES},
    "crews": _crews,
    "routes": _by_name("Route", "routes"),
    "shipments": _shipments,
    "order_list": lambda plan: moves.as_rows(moves.orders(plan)),
    "start_list": lambda plan: moves.as_rows(moves.starts(plan)),
    "shipment_list": lambda plan: moves.as_rows(moves.shipments(plan)),
    "constraint_value": _constraint_values,
    "labor": lambda plan: grid("Period", ["Labor time"], plan.periods, [plan.labor]),
    "period_breakdown": _by_name("Amount", "period_breakdown"),
    "capacity_use": _by_name("Resource", "capacity_use"),
    "capacity_value": _by_name("Resource", "capacity_value"),
    "marginal_cost": lambda plan: grid(
        "Product", plan.products, plan.periods, plan.explanation.marginal_cost if plan.explanation else []
    ),
    "limits": _limits,
    "shortfalls": _shortfalls,
    "scenarios": _scenarios,
    "overrides": lambda plan: [
        ["Override", "Value", "Cell", "Cost"],
        *([each.what, each.value, str(each.cell), each.cost] for each in plan.overrides),
    ],
    "conversions": lambda plan: [[sentence] for sentence in plan.conversions] or [["Nothing was converted."]],
    "left_out": lambda plan: [["Cell", "Reason"], *([str(each.cell), each.reason] for each in plan.left_out)],
    "warnings": lambda plan: [[warning] for warning in plan.warnings] or [["No warnings."]],
}
TABLES["periods"], TABLES["transfer_price"] = _periods, TABLES["marginal_cost"]
LISTS = (
    "limits",
    "overrides",
    "shortfalls",
    "warnings",
    "conversions",
    "left_out",
    "order_list",
    "start_list",
    "shipment_list",
)
