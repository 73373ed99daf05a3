"""A plan as tidy long tables in CSV, for other systems."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from mdr_xl.model.plan import CREW_TABLES, PRODUCT_TABLES, STOCK_TABLES, Plan, plain
from mdr_xl.report import moves
from mdr_xl.report.tables import TABLES, period_columns


def _as_text(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe stops it."""
    if not isinstance(value, str):
        return plain(value)
    return "'" * (value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r")) + value.replace("\0", "\ufffd")


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # the mark makes Excel read it as UTF-8


def csv_tables(plan: Plan) -> dict[str, bytes]:
    products, periods = list(map(_as_text, plan.products)), list(map(_as_text, plan.periods))
    tables, totals = [plain(getattr(plan, name)) for name in PRODUCT_TABLES], period_columns(plan)
    by_product = ([product, *row] for product, *lines in zip(products, *tables) for row in zip(periods, *lines))
    values = [plain(plan.capacity_value[name]) for name in plan.capacity_use]
    by_resource = (
        [_as_text(name), *row]
        for (name, used), worth in zip(plan.capacity_use.items(), values)
        for row in zip(periods, plain(used), worth)
    )
    by_amount = (
        [name, *row] for name, amounts in plan.period_breakdown.items() for row in zip(periods, plain(amounts))
    )
    return _more_tables(plan, products, periods) | {
        "products.csv": _csv(["product", "period", *PRODUCT_TABLES], by_product),
        "periods.csv": _csv(
            ["period", *(name.lower().replace(" ", "_") for name in totals)], zip(periods, *map(plain, totals.values()))
        ),
        "breakdown.csv": _csv(["name", "period", "amount"], by_amount),
        "resources.csv": _csv(["resource", "period", "hours", "capacity_value"], by_resource),
        "summary.csv": _csv(["name", "value"], TABLES["summary"](plan)),
    }


def _more_tables(plan: Plan, products: list[Any], periods: list[Any]) -> dict[str, bytes]:
    """Only where the plan has what they are about."""
    found, problem = {}, plan._problem
    if problem.has("safety_stock", "safety_cover", "shelf_life", "waste_cost", "lost_sale_cost"):
        tables = [plain(getattr(plan, name)) for name in STOCK_TABLES]
        rows = ([product, *row] for product, *lines in zip(products, *tables) for row in zip(periods, *lines))
        found["stock.csv"] = _csv(["product", "period", *STOCK_TABLES], rows)
    for key, columns in moves.lists_of(plan).items():
        header, *lines = moves.as_rows(columns)
        names = [name.lower().replace(" ", "_") for name in header]
        found[f"{key}.csv"] = _csv(names, (list(map(_as_text, line)) for line in lines))
    if plan.crews:
        crews = {_as_text(name): [plain(own[each]) for each in CREW_TABLES] for name, own in plan.crews.items()}
        rows = ([name, *row] for name, lines in crews.items() for row in zip(periods, *lines))
        found["crews.csv"] = _csv(["crew", "period", *CREW_TABLES], rows)
    if plan.constraint_value:
        rows = (
            [_as_text(name), *row]
            for name, value in plan.constraint_value.items()
            for row in ([("all", plain(value))] if isinstance(value, float) else zip(periods, plain(value)))
        )
        found["constraints.csv"] = _csv(["constraint", "period", "constraint_value"], rows)
    return found
