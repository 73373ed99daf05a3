"""Three classic planning problems."""

from typing import Any

from mdr_xl.model.arrays import build
from mdr_xl.report.grids import product_sheets
from mdr_xl.report.inputs import input_sheets
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.tables import Rows
from mdr_xl.study.run import solve

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]


def _rows(**settings: object) -> Rows:
    return [list(each) for each in settings.items()]


def paint_factory() -> list[Sheet]:
    about = [
        "The paint factory of Holt, Modigliani, Muth and Simon (1960), Planning Production, Inventories, "
        "and Work Force, over "
        "ten months. The figures are as commonly quoted, and have not been checked against the book.",
        "There is no price, so the plan minimises cost, and its profit is that cost with a minus sign. "
        "Try also: mdr-xl rules.",
    ]
    demand = (430, 447, 440, 316, 397, 375, 292, 458, 400, 350)
    ranges = {
        "settings": _rows(
            cost_model="quadratic",
            opening_workforce=81,
            c1=340,
            c2=64.3,
            c3=0.2,
            c4=5.67,
            c5=51.2,
            c6=281,
            c7=0.0825,
            c8=320,
        ),
        "products": [["product", "labor_time", "opening_inventory"], ["Paint", 1, 263]],
        "periods": [["period", "demand"], *([f"M{month}", units] for month, units in enumerate(demand, 1))],
    }
    return input_sheets("The paint factory", about, ranges)  # type: ignore[arg-type]


RED_TOMATO = "Red Tomato Tools, from the aggregate planning chapter of Chopra and Meindl, Supply Chain Management."


def _red_tomato() -> dict[str, Rows]:
    header = [
        "product",
        "labor_time",
        "unit_cost",
        "holding_cost",
        "backlog_cost",
        "subcontract_cost",
        "opening_inventory",
        "closing_inventory_min",
    ]
    return {
        "settings": _rows(
            cost_model="actual",
            opening_workforce=80,
            wage=640,
            hours_per_worker=160,
            overtime_max=10,
            overtime_cost=6,
            hire_cost=300,
            layoff_cost=500,
            whole_workers="no",
        ),
        "products": [header, ["Garden tool", 4, 10, 2, 5, 30, 1000, 500]],
        "periods": [["period", "demand"], *map(list, zip(MONTHS, (1600, 3000, 3200, 3800, 2200, 2200)))],
    }


def red_tomato() -> list[Sheet]:
    about = "There is no price, so the plan minimises cost, and its profit is that cost with a minus sign."
    return input_sheets("Red Tomato Tools", [RED_TOMATO, about], _red_tomato())


def red_tomato_in_march() -> list[Sheet]:
    ranges = _red_tomato()
    ranges["settings"] += _rows(price=40)
    names, (product, *figures) = ranges["products"]
    demand = [[row[1] for row in ranges["periods"][1:]]]
    inputs = {row[0]: row[1] for row in ranges["settings"]} | dict(zip(names[1:], figures))
    january = product_sheets(solve(build([product], MONTHS, demand=demand, **inputs)))
    ranges["settings"] += _rows(frozen_periods=None, demand_error=0.1)
    more: Any
    for row, more in zip(
        ranges["periods"],
        (["recorded_sales", "recorded_production", "recorded_workforce"], [1850, 2580, 65], [3300, 2500, 63]),
    ):
        row += more
    about = (
        "Two months have passed: the Periods sheet has made-up records for them, and Solve plans the other four from "
        "there. The MDR sheets hold January's plan, which the new one is compared with. Try also: mdr-xl simulate."
    )
    return input_sheets("Red Tomato Tools, in March", [RED_TOMATO, about], ranges) + january


def factory_planning() -> list[Sheet]:
    about = [
        "Factory Planning 1, from H. P. Williams, Model Building in Mathematical Programming. "
        "The price is each product's contribution to profit, and demand is the most that can be sold."
    ]
    names = [f"Product {number}" for number in range(1, 8)]
    demand = (
        (500, 600, 300, 200, 0, 500),
        (1000, 500, 600, 300, 100, 500),
        (300, 200, 0, 400, 500, 100),
        (300, 0, 0, 500, 100, 300),
        (800, 400, 500, 200, 1000, 1100),
        (200, 300, 400, 0, 300, 500),
        (100, 150, 100, 100, 0, 60),
    )
    running = {
        "Grinder": (3, 4, 4, 4, 3, 4),
        "Vertical drill": (2, 2, 2, 1, 1, 2),
        "Horizontal drill": (3, 1, 3, 3, 3, 2),
        "Borer": (1, 1, 0, 1, 1, 1),
        "Planer": (1, 1, 1, 1, 1, 0),
    }
    usage = (
        (0.5, 0.1, 0.2, 0.05, None),
        (0.7, 0.2, None, 0.03, None),
        (None, None, 0.8, None, 0.01),
        (None, 0.3, None, 0.07, None),
        (0.3, None, None, 0.1, 0.05),
        (0.2, 0.6, None, None, None),
        (0.5, None, 0.6, 0.08, 0.05),
    )
    ranges: dict[str, Rows] = {
        "settings": _rows(cost_model="actual", min_fill=0, holding_cost=0.5, inventory_max=100, closing_inventory=50),
        "products": [["product", "price"], *map(list, zip(names, (10, 6, 8, 4, 11, 9, 3)))],
        "periods": [["period"], *([month] for month in MONTHS)],
        "demand": [["product", *MONTHS], *([name, *row] for name, row in zip(names, demand))],
        "capacity": [
            ["resource", *MONTHS],
            *([name, *(384 * count for count in counts)] for name, counts in running.items()),
        ],
        "usage": [["product", *running], *([name, *row] for name, row in zip(names, usage))],
    }
    return input_sheets("Factory Planning", about, ranges)
