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
    is_like_a_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
    text = value.replace("\0", "\ufffd")
    return f"'{text}" if is_like_a_formula else text


def _field_names(headings: Iterable[str]) -> list[str]:
    return [heading.lower().replace(" ", "_") for heading in headings]


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # the mark makes Excel read it as UTF-8


def _long_csv(plan: Plan, header: Sequence[str], entries: Iterable[Sequence[Any]]) -> bytes:
    """A row for each entry in each period. An entry is a label, and then a line of figures for each column."""
    periods = list(map(_as_text, plan.periods))
    labelled = ((_as_text(label), lines) for label, *lines in entries)
    return _csv(header, ([label, *row] for label, lines in labelled for row in zip(periods, *lines)))


def _by_product(plan: Plan, names: Sequence[str]) -> bytes:
    tables = [plain(getattr(plan, name)) for name in names]
    return _long_csv(plan, ["product", "period", *names], zip(plan.products, *tables))


def csv_tables(plan: Plan) -> dict[str, bytes]:
    totals = period_columns(plan)
    by_period = zip(map(_as_text, plan.periods), *map(plain, totals.values()))
    amounts = ((name, plain(values)) for name, values in plan.period_breakdown.items())
    resources = ((name, plain(used), plain(plan.capacity_value[name])) for name, used in plan.capacity_use.items())
    return _more_tables(plan) | {
        "products.csv": _by_product(plan, PRODUCT_TABLES),
        "periods.csv": _csv(["period", *_field_names(totals)], by_period),
        "breakdown.csv": _long_csv(plan, ["name", "period", "amount"], amounts),
        "resources.csv": _long_csv(plan, ["resource", "period", "hours", "capacity_value"], resources),
        "summary.csv": _csv(["name", "value"], TABLES["summary"](plan)),
    }


def _more_tables(plan: Plan) -> dict[str, bytes]:
    """Only where the plan has what they are about."""
    found, problem = {}, plan._problem
    if problem.has("safety_stock", "safety_cover", "shelf_life", "waste_cost", "lost_sale_cost"):
        found["stock.csv"] = _by_product(plan, STOCK_TABLES)
    for key, columns in moves.lists_of(plan).items():
        header, *lines = moves.as_rows(columns)
        found[f"{key}.csv"] = _csv(_field_names(header), (list(map(_as_text, line)) for line in lines))
    if plan.crews:
        crews = ([name, *(plain(own[each]) for each in CREW_TABLES)] for name, own in plan.crews.items())
        found["crews.csv"] = _long_csv(plan, ["crew", "period", *CREW_TABLES], crews)
    if plan.constraint_value:
        periods = list(map(_as_text, plan.periods))
        rows = (
            [_as_text(name), *row]
            for name, value in plan.constraint_value.items()
            for row in ([("all", plain(value))] if isinstance(value, float) else zip(periods, plain(value)))
        )
        found["constraints.csv"] = _csv(["constraint", "period", "constraint_value"], rows)
    return found
