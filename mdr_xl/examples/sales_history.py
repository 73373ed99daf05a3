"""A plan whose demand all comes from three years of sales. Every figure is made up."""

from collections.abc import Iterator
from datetime import date
from random import Random
from typing import Any

from mdr_xl.report.inputs import input_sheets
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.tables import Rows

ABOUT = (
    "Nobody typed a demand here: it is forecast from the History sheet. Press Forecast to see it with its range and "
    "errors, or run: mdr-xl forecast <this file>. Solve plans for it, with safety stock for the service level.",
    "The history has promotions, one huge order, a stock-out, a new product, a slow spare part and a product that has "
    "ended. Every figure is made up.",
)
MONTHS = 36
SUMMER = (0.6, 0.6, 0.8, 1.0, 1.3, 1.6, 1.7, 1.4, 1.0, 0.7, 0.6, 0.7)
PROMOTED = (3, 14, 22, 28)  # months of the history
ONE_OFFS = {20: 3.5, 30: 0.0}


def _month(number: int) -> date:
    return date(2024 + number // 12, number % 12 + 1, 1)


def _sales(month: int, luck: Random) -> Iterator[list[Any]]:
    """Product, quantity, price and promotion."""

    def about(value: float, share: float = 0.12) -> float:
        return value * (1 + share * (2 * luck.random() - 1))

    season, is_promoted = SUMMER[month % 12], month in PROMOTED
    price = about(20, 0.1) * (0.85 if is_promoted else 1)
    fans = 1000 * season * (1 + 0.006 * month) * (price / 20) ** -2 * (1.3 if is_promoted else 1)
    yield ["Desk fan", about(fans) * ONE_OFFS.get(month, 1), round(price, 2), "yes" if is_promoted else None]
    yield ["Air cooler", about(400 * season), 65, None]
    yield ["Tower fan", about(300 * season) if month > 30 else 0, 38, None]
    yield ["Spare motor", 1 + 5 * luck.random() if luck.random() < 0.3 else 0, 12, None]
    yield ["Box fan", about(150) if month < 28 else 0, 17, None]


def ranges() -> dict[str, Rows]:
    luck, coming = Random(1), [_month(MONTHS + ahead) for ahead in range(12)]
    history: Rows = [["product", "date", "quantity", "price", "promotion"]]
    for month in range(MONTHS):
        history += [[name, _month(month), round(sold), *rest] for name, sold, *rest in _sales(month, luck) if sold]
    return {
        "settings": [["currency", "$"], ["service_level", 0.95], ["holding_rate", 0.24]],
        "products": [
            ["product", "family", "unit_cost", "lead_time", "opening_inventory"],
            ["Desk fan", "Cooling", 9, 1, 1100],
            ["Air cooler", "Cooling", 34, 1, 350],
            ["Tower fan", "Cooling", 19, 1, 300],
            ["Spare motor", None, 5, 2, 8],
            ["Box fan", None, 8, 1, 0],
        ],
        "periods": [["period"], *([month] for month in coming)],
        "history": history,
        "promotion": [["product", *coming], ["Desk fan", None, None, None, "yes"]],
    }


def sheets() -> list[Sheet]:
    return input_sheets("A plan from the sales history", ABOUT, ranges())
