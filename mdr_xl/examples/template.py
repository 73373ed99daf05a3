"""A new plan to fill in. Its sample figures solve as they stand, so that the first Solve shows what to expect."""

from collections.abc import Sequence

from mdr_xl.model.labels import Label
from mdr_xl.report.inputs import blank_grid, input_sheets
from mdr_xl.report.sheet import TEXT, Formula, Sheet, Style
from mdr_xl.report.tables import Rows

PRODUCTS = ("Product A", "Product B", "Product C")
PERIODS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun")
SEASONS = (0.8, 0.9, 1.1, 1.3, 1.1, 0.8)
STEPS = (
    "1. Set the workforce and its costs below. Clear them all to plan without a workforce.",
    "2. List your products and periods, and type the demand. Every figure here is a made-up sample: type over it.",
    "3. Press Solve on the MDR tab, or run: mdr-xl solve <this file>. The plan appears on new, dark blue tabs.",
)


def ranges(
    products: Sequence[Label] = PRODUCTS, periods: Sequence[Label] = PERIODS, cost_model: str = "actual"
) -> dict[str, Rows]:
    actual, sizes = cost_model == "actual", [item % 3 for item in range(len(products))]
    people = 7 * len(products)
    settings = {
        "cost_model": cost_model,
        "opening_workforce": people,
        "closing_workforce": people,
        "wage": 2400,
        "hours_per_worker": 160,
    }
    settings |= {
        "overtime_cost": 22.5,
        "overtime_max": 20,
        "hire_cost": 1000,
        "layoff_cost": 2500,
        "workforce_max": None,
    }
    settings |= {"whole_workers": "no", "min_fill": None} if actual else {"limits": "on"}
    header = [
        "product",
        "price",
        "elasticity",
        "unit_cost",
        "labor_time",
        "opening_inventory",
        "holding_cost",
        "backlog_cost",
        "production_max",
    ]
    figures = [[60, 2.5, 22, 1, 100, 0.8, 6], [90, 2.4, 30, 1.5, 60, 1.2, 9], [140, 2.2, 42, 2.2, 40, 1.8, 14]]
    demand = (
        [name, *(round((1000, 750, 500)[size] * SEASONS[(period + size) % 6]) for period in range(len(periods)))]
        for name, size in zip(products, sizes)
    )
    return {
        "settings": [list(each) for each in settings.items()],
        "products": [
            header + ["setup_cost"] * actual,
            *([name, *figures[size]] for name, size in zip(products, sizes)),
        ],
        "periods": blank_grid("period", periods, ["workforce_fixed"]),
        "demand": [["product", *periods], *demand],
        "capacity": blank_grid("resource", [], periods),
        "usage": blank_grid("product", products, []),
    }


def sheets(
    products: Sequence[Label] = PRODUCTS, periods: Sequence[Label] = PERIODS, cost_model: str = "actual"
) -> list[Sheet]:
    return input_sheets("Sales and production plan", STEPS, ranges(products, periods, cost_model), spare=10)


def with_functions() -> list[Sheet]:
    inputs = {name: rows for name, rows in ranges().items() if name not in ("capacity", "usage")}
    arguments = ", ".join(f'"{name}", mdr_{name}' for name in inputs)
    note = "These cells are formulas that follow the inputs as you type. They need the MDR add-in, on Windows."
    live = Sheet("Live plan", widths=[24, *[13] * 7], landscape=True).start("Live plan", note)
    for heading, formula in (("Profit", "MDR_PROFIT"), ("Input check", "MDR_CHECK")):
        live.heading(heading)
        live.put(live.row, 0, [[Formula(f"{formula}({arguments})")]], TEXT.but(number="#,##0"))
        live.row += 2
    for table, height in (("production", len(PRODUCTS) + 1), ("price", len(PRODUCTS) + 1), ("workforce", 2)):
        live.heading(table.capitalize())
        spill = [[None] * (len(PERIODS) + 1) for _ in range(height)]
        spill[0][0] = Formula((f'MDR_PLAN("{table}", {arguments})'), (height, len(PERIODS) + 1))  # type: ignore[call-overload]
        live.put(live.row, 0, spill, Style("#,##0.0", align="right"))
        live.row += height + 1
    about = [
        "The Live plan sheet uses MDR_PROFIT, MDR_CHECK and MDR_PLAN. Change any figure and watch it follow. "
        "The figures are made up."
    ]
    return [live, *input_sheets("Worksheet functions", about, inputs)]
