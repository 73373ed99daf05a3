"""What a report template's marks stand for. A mark only ever looks a value up."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from operator import attrgetter
from typing import Any

from mdr_xl.errors import NoPlanError, did_you_mean
from mdr_xl.model.labels import Label, amount, label_names, listing
from mdr_xl.model.plan import PEOPLE_TABLES, PLANT_WIDE, Plan, plain
from mdr_xl.report import digest
from mdr_xl.report.tables import LISTS, TABLES, Rows, grid

MARK = re.compile(r"\{\{(.*?)\}\}", re.DOTALL)
OTHER_PLANS = ("baseline", "at_actual_costs", "actual_optimum")
LONGEST_QUOTE, MOST_SUGGESTED, MOST_LISTED = 80, 2000, 12


class UnknownMark(Exception):
    """The message is a sentence."""


class MarkTable:
    """Rows with their labels, and what each label leads to."""

    def __init__(self, rows: Rows, children: Mapping[str, Any] | None = None) -> None:
        self.rows, self.children = rows, children or {}


def _grid(rows: Rows) -> MarkTable:
    """A table whose rows, and then columns, can be looked up by label."""
    columns = label_names(rows[0][1:])
    lines = {
        name: MarkTable([rows[0], row], dict(zip(columns, row[1:])))
        for name, row in zip(label_names([row[0] for row in rows[1:]]), rows[1:])
    }
    return MarkTable(rows, lines)


def _coefficient(plan: Plan, name: str, value: Any) -> Any:
    if not isinstance(value, list):
        return value
    values, labels = plan._calibration.derived[name].values, plan.products
    if name in PLANT_WIDE:
        labels = tuple(plan.crews) if len(values) > 1 else (name,)
    if values.shape[1] > 1 or isinstance(value[0], list):
        return _grid(grid(name, labels, plan.periods, values))
    return MarkTable([[label, each] for label, each in zip(labels, value)], dict(zip(label_names(labels), value)))


def _crew(plan: Plan, name: str) -> MarkTable:
    own = plan.crews[name]
    return _grid(grid(name, [each.capitalize() for each in own], plan.periods, list(own.values())))


def _overview(plan: Plan) -> MarkTable:
    named = {name: MarkTable(each) if isinstance(each, list) else each for name, each in digest.overview(plan).items()}
    return MarkTable(TABLES["summary"](plan), named)


def _charts(plan: Plan) -> MarkTable:
    tables = {name: MarkTable(rows, {"title": rows[0][0] or ""}) for name, rows in digest.chart_figures(plan).items()}
    return MarkTable([[name] for name in tables], tables)


def _other_plan(key: str, plan: Plan) -> Plan:
    if getattr(plan, key) is None:
        raise UnknownMark(f"This workbook's plan has no {key}. Give its inputs, or remove the mark.")
    return getattr(plan, key)


def _labels(labels: Sequence[Label]) -> MarkTable:
    return MarkTable([[label] for label in labels], {"count": len(labels), "first": labels[0], "last": labels[-1]})


def _coefficients(plan: Plan) -> MarkTable:
    found = {name: _coefficient(plan, name, value) for name, value in plan.coefficients.items()}
    single = [[name, value] for name, value in found.items() if not isinstance(value, MarkTable)]
    return MarkTable(single or [[None]], found)


def _table(key: str, plan: Plan) -> MarkTable:
    """One of TABLES."""
    rows = TABLES[key](plan)
    if key in ("summary", "breakdown"):
        return MarkTable(rows, dict(rows))
    if key == "scenarios":
        return MarkTable(rows, plan.scenarios)
    if key == "crews":
        return MarkTable(rows, {name: _crew(plan, name) for name in plan.crews})
    if key == "shipments":
        names, quantities = plan._problem.names_on("shipment"), [each["quantity"] for each in plan.shipments]
        return MarkTable(rows, _grid(grid("Shipment", names, plan.periods, quantities)).children)
    if key == "constraint_value":
        by_period = _grid([row[:-1] for row in rows]).children
        totals = {name: plain(value) for name, value in plan.constraint_value.items() if isinstance(value, float)}
        return MarkTable(rows, {**by_period, **totals})
    if key in (*PEOPLE_TABLES, "labor"):
        return next(iter(_grid(rows).children.values()))
    return MarkTable(rows) if key in LISTS else _grid(rows)


# What a mark's first step may be.
ENTRIES: dict[str, Callable[[Plan], Any]] = {
    **{key: partial(_table, key) for key in TABLES},
    **{key: partial(_other_plan, key) for key in OTHER_PLANS},
    **{key: attrgetter(key) for key in ("profit", "status", "gap", "recorded_periods", "overrides_cost")},
    "currency": lambda plan: plan._problem.currency,
    "products": lambda plan: _labels(plan.products),
    "periods": lambda plan: _labels(plan.periods),  # in place of the table of that name, which is "totals" here
    "broken_limits": lambda plan: MarkTable([[sentence] for sentence in plan.broken_limits] or [["None."]]),
    "coefficients": _coefficients,
    "overview": _overview,
    "charts": _charts,
}


def _key(text: str) -> str:
    return " ".join(text.replace("_", " ").split()).casefold()


def look_up(plan: Plan, mark: str) -> Any:
    """A value or a MarkTable, for a path such as scenarios.Boom.profit. Labels may hold dots themselves."""
    node: Any = plan
    steps = mark.strip().split(".")
    taken: list[str] = []
    while steps:
        if isinstance(node, NoPlanError):
            return node.status if _key(".".join(steps)) == "status" else "no plan"
        names = _names_in(node)
        name, rest = _longest_match(steps, names)
        if name is None:
            step, inside = steps[0].strip(), f" in {'.'.join(taken)}" if taken else ""
            raise UnknownMark(
                f"{{{{ {mark.strip()[:LONGEST_QUOTE]} }}}} is not a mark: there is no "
                f'"{step[:LONGEST_QUOTE]}"{inside}.{did_you_mean(step, names[:MOST_SUGGESTED])}'
            )
        node, steps = ENTRIES[name](node) if isinstance(node, Plan) else node.children[name], rest
        taken.append(name)
    if isinstance(node, Plan):
        return ENTRIES["summary"](node)
    return "no plan" if isinstance(node, NoPlanError) else node


def _names_in(node: object) -> list[str]:
    if isinstance(node, Plan):
        return list(ENTRIES)
    return list(node.children) if isinstance(node, MarkTable) else []


def _longest_match(steps: list[str], names: list[str]) -> tuple[str | None, list[str]]:
    """The name that the first steps spell, and the steps after it."""
    by_key = {_key(name): name for name in names}
    for count in range(len(steps), 0, -1):
        if (key := _key(".".join(steps[:count]))) in by_key:
            return by_key[key], steps[count:]
    return None, steps


def in_sentence(plan: Plan, mark: str) -> str:
    value = look_up(plan, mark)
    if isinstance(value, MarkTable):
        if len(value.rows[0]) > 1:
            raise UnknownMark(
                f"{{{{ {mark.strip()} }}}} is a table, and cannot stand inside a sentence. Give it a cell of its own."
            )
        texts = label_names([row[0] for row in value.rows])
        return " ".join(texts) if texts[0].endswith(".") else listing(texts, MOST_LISTED)
    if isinstance(value, float) and _key(mark).endswith(("overview.served", "overview.margin")):
        return f"{value:.1%}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else amount(value, 4)
    if isinstance(value, date):
        return label_names([value])[0]
    if isinstance(value, int) and mark.strip().endswith("count"):
        return f"{value:,}"
    return "none" if value is None else str(value)
