"""A plan in a few short tables and sentences, each of a known greatest size, for a report's pages."""

import math
from typing import Any

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.groups import added_up
from mdr_xl.model.labels import counted
from mdr_xl.model.plan import Plan, plain
from mdr_xl.report import pictures
from mdr_xl.report.actions import PRICE, actions_now
from mdr_xl.report.chart import Chart
from mdr_xl.report.flows import ItemFlows, profit_by_period
from mdr_xl.report.gains import NO_CHANGE, changes_worth_most, hour_sentence
from mdr_xl.report.load import limited_loads, tightest
from mdr_xl.report.news import news
from mdr_xl.report.once import once_per_plan
from mdr_xl.report.override_list import override_sentences
from mdr_xl.report.staffing import rounding_sentence, workforce_sentence
from mdr_xl.report.summary import scope_of
from mdr_xl.report.tables import Rows, grid
from mdr_xl.report.troubles import NO_SHORTAGE, is_any_short, missed, served_on_time, troubles

MOST_SPANS, MOST_PRODUCTS, MOST_LOADS, MOST_WARNINGS, MOST_OVERRIDES = 13, 8, 6, 3, 5


def _lines(sentences: list[str], if_none: str = "") -> Rows:
    return [[each] for each in sentences or [if_none]]


def _first(sentences: list[str], most: int, noun: str) -> list[str]:
    rest = len(sentences) - most
    return [*sentences[:most], f"And {counted(rest, f'more {noun}')}."] if rest > 0 else sentences


@once_per_plan
def overview(plan: Plan) -> dict[str, Any]:
    """Values, and tables as rows."""
    flows, earned = ItemFlows.of(plan), plan.breakdown.get("Revenue", 0.0)
    changes = [f"{sentence.removesuffix('.')}: {gain}." for gain, sentence in changes_worth_most(plan)]
    return {
        "scope": scope_of(plan),
        "period": plan._problem.period_names[plan.recorded_periods],
        "margin": plan.profit / earned if earned else None,
        "served": served_on_time(plan),
        "people": f"{workforce_sentence(plan)} {rounding_sentence(plan)}".strip(),
        "hour": hour_sentence(plan),
        "actions": _actions(plan),
        "troubles": _lines(troubles(plan) if is_any_short(plan) else [NO_SHORTAGE, *troubles(plan)]),
        "changes": _lines(changes, NO_CHANGE),
        "overrides": _lines(_first(override_sentences(plan), MOST_OVERRIDES, "override")),
        "news": _lines(news(plan)),
        "outlook": _outlook(plan, flows),
        "products": _products(plan, flows),
        "load": _load(plan),
        "warnings": _lines(_first(list(plan.warnings), MOST_WARNINGS, "warning")),
    }


def _actions(plan: Plan) -> Rows:
    actions = actions_now(plan)
    blank, bought = np.zeros(len(actions.names)), "Order" if "Order" in actions.columns else "Buy in"
    headings = ("Make", bought, "Sell", PRICE, "End stock")
    figures = np.column_stack([actions.columns.get(name, blank) for name in headings])
    return grid("Product", actions.names, headings, figures)


def _outlook(plan: Plan, flows: ItemFlows) -> Rows:
    """A long plan's periods are taken several at a time."""
    names, firm = plan._problem.period_names, flows.summed(added_up(plan._problem))
    starts = np.arange(0, len(names), math.ceil(len(names) / MOST_SPANS))
    ends = np.append(starts[1:], len(names)) - 1

    def flow(values: Array) -> Array:
        return np.append(np.add.reduceat(values, starts), values.sum())

    def level(values: Array | None) -> Array:
        return np.full(len(starts) + 1, np.nan) if values is None else np.append(values[ends], np.nan)

    columns = {
        "Demand": flow(firm.demand),
        "Sales": flow(firm.sales),
        "Lost or late": flow(missed(plan).sum(axis=0)),
        "Production": flow(firm.production),
        "Closing stock": level(firm.on_hand),
        "People": level(plan.workforce),
        "Revenue": flow(firm.revenue),
        "Profit": flow(profit_by_period(plan)),
    }
    spans = [names[first] if first == last else f"{names[first]} to {names[last]}" for first, last in zip(starts, ends)]
    return grid("Period", [*spans, "Whole plan"], list(columns), np.column_stack(list(columns.values())))


def _products(plan: Plan, flows: ItemFlows) -> Rows:
    shown = pictures.best_sellers(plan, MOST_PRODUCTS)

    def total(values: Array) -> Array:
        return values[shown].sum(axis=1)

    sales, revenue = total(flows.sales), total(flows.revenue)
    columns = {
        "Demand": total(flows.demand),
        "Sales": sales,
        "Lost or late": total(missed(plan)),
        "Supply": total(flows.arrived + flows.bought + flows.receipts + flows.shipped),
        "Closing stock": flows.on_hand[shown, -1],
        "Price": revenue / np.where(sales != 0, sales, np.nan),
        "Revenue": revenue,
        "Margin": np.where(plan.price.any(), total(flows.margin), np.nan),
    }
    names = [plan._problem.product_names[item] for item in shown]
    return grid("Product", names, list(columns), np.column_stack(list(columns.values())))


def _load(plan: Plan) -> Rows:
    names, rows = plan._problem.period_names, []
    for each in tightest(limited_loads(plan), MOST_LOADS):
        shares = float(np.nanmean(each.share)), float(np.nanmax(each.share))
        full = int(np.count_nonzero(each.is_full))
        rows.append([each.name, *shares, names[int(np.nanargmax(each.share))], full, float(each.worth.max())])
    header = ["Resource", "Mean load", "Peak load", "Peak in", "Periods full", "Hour's worth"]
    return [header, *rows] if rows else [[None]]


def _figures_of(chart: Chart | None, columns: tuple[str, ...] = ()) -> Rows:
    """With `columns`, each series keeps its place, and one that does not apply is blank."""
    if chart is None:
        return [[None]]
    names, blank = columns or tuple(chart.series), np.full(len(chart.categories), np.nan)
    lines = plain(np.column_stack([chart.series.get(name, blank) for name in names]))
    return [[chart.title, *names], *([label, *line] for label, line in zip(chart.categories, lines))]


@once_per_plan
def chart_figures(plan: Plan) -> dict[str, Rows]:
    """The first cell of each is its title."""
    return {
        "flow": _figures_of(pictures.flow_chart(plan), tuple(pictures.flow_looks(0))),
        "waterfall": _figures_of(pictures.waterfall(plan)),
        "people": _figures_of(pictures.people_chart(plan)),
        "load": _figures_of(pictures.load_chart(plan)),
        "prices": _figures_of(pictures.price_chart(plan)),
        "profit": _figures_of(pictures.profit_chart(plan)),
        "sales": _figures_of(pictures.sales_chart(plan)),
    }
