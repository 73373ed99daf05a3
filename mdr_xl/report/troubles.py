"""What goes wrong in a plan, and when."""

import re
from collections.abc import Iterator

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.plan import Plan
from mdr_xl.model.terms import safety_stock
from mdr_xl.report.people import crews_of
from mdr_xl.report.phrases import Money, quantity, when
from mdr_xl.report.staffing import headcount, whole_changes

MOST_SHORT, DUST = 3, 1e-7
NO_SHORTAGE = "No demand is lost or late."


def missed(plan: Plan) -> Array:
    """Demand that is lost or late. Backlog is served in order, so it holds a period's latest sales."""
    return plan.lost_sales + np.minimum(plan.backlog, plan.sales.clip(0))


def served_on_time(plan: Plan) -> float | None:
    wanted = plan.sales.sum() + plan.lost_sales.sum()
    return float(1 - missed(plan).sum() / wanted) if wanted > 0 else None


def is_any_short(plan: Plan) -> bool:
    return bool(_coming(plan, plan.lost_sales + plan.backlog).any())


def troubles(plan: Plan) -> list[str]:
    """In the periods to come, the largest first."""
    problem = plan._problem
    below = safety_stock.level(problem) * (not problem.quadratic) - plan.on_hand
    below = np.where(below > DUST * plan.sales.max(initial=1), below, 0)
    others = (
        _of_products(plan, below, "Stock of {} is below its safety level in {}."),
        _of_products(plan, plan.waste, "Some {} is thrown away in {}: {} units."),
        _layoffs(plan),
    )
    return [*_shortages(plan), *filter(None, others)]


def _coming(plan: Plan, values: Array) -> Array:
    return values * (np.arange(len(plan.periods)) >= plan.recorded_periods)


def _shortages(plan: Plan) -> Iterator[str]:
    tables = {"unserved": _coming(plan, plan.lost_sales), "late": _coming(plan, plan.backlog)}
    prices = plan.price if plan.price.any() else 1.0
    sizes = {"unserved": (tables["unserved"] * prices).sum(axis=1), "late": (tables["late"] * prices).max(axis=1)}
    ranked = sorted(
        (
            (-sizes[kind][item], kind, item)
            for kind, table in tables.items()
            for item in np.flatnonzero(table.any(axis=1)).tolist()
        )
    )
    for _, kind, item in ranked[:MOST_SHORT]:
        yield _shortage(plan, kind, item, tables[kind][item])
    if len(ranked) > MOST_SHORT:
        count = np.count_nonzero((tables["unserved"] + tables["late"]).any(axis=1))
        lost = float((tables["unserved"] * plan.price).sum())
        worth = f", and the sales lost are worth {Money(plan._problem.currency).text(lost)}" if lost > 0 else ""
        yield f"In all, {count:,} products are short or late{worth}. MDR Limits says why."


def _shortage(plan: Plan, kind: str, item: int, units: Array) -> str:
    problem, name = plan._problem, plan._problem.product_names[item]
    periods = when(problem.period_names, np.flatnonzero(units))
    is_once = np.count_nonzero(units) == 1
    if kind == "late":
        what = f"{'' if is_once else 'up to '}{quantity(units.max())} late in {periods}."
    else:
        earnings = float(units @ plan.price[item])
        worth = f", worth {Money(problem.currency).text(earnings)}" if earnings > 0 else ""
        what = f"{quantity(units.sum())} lost{'' if is_once else ' in all,'} in {periods}{worth}."
    listed = plan.explanation.shortfalls if plan.explanation else ()
    worst = next((each for each in listed if (each.product, each.kind) == (name, kind)), None)
    if worst is None:
        return f"{name}: {what}"
    is_dated = is_once or worst.period in worst.reason
    lead = "" if is_dated else f"In {worst.period}: "
    return f"{name}: {what} {lead}{_in_plain_words(worst.reason)}"


def _in_plain_words(sentence: str) -> str:
    return re.sub(
        r"\b[a-z]+(?:_[a-z]+)+\b",
        lambda name: name[0].replace("_", " ") if name[0] in PARAMETERS else name[0],
        sentence,
    )


def _of_products(plan: Plan, values: Array, sentence: str) -> str:
    problem, values = plan._problem, _coming(plan, values)
    if not values.any():
        return ""
    items = np.argsort(-values.sum(axis=1), kind="stable")[: np.count_nonzero(values.any(axis=1))]
    names = listing([problem.product_names[item] for item in items.tolist()])
    return sentence.format(
        names, when(problem.period_names, np.flatnonzero(values.any(axis=0))), quantity(values.sum())
    )


def _layoffs(plan: Plan) -> str:
    """In whole people: in the coming period as advised, and later as the fractions add up."""
    if plan.layoffs is None:
        return ""
    now = plan.recorded_periods
    by_crew = _coming(plan, np.array([own["layoffs"] for own in crews_of(plan, "").values()]))
    by_crew[:, now] = whole_changes(plan)[1]
    whole = np.diff(np.rint(by_crew.cumsum(axis=1)), axis=1, prepend=0)
    if not (count := int(whole.sum())):
        return ""
    periods = when(plan._problem.period_names, np.flatnonzero(whole.any(axis=0)))
    crews = listing([name for name, own in zip(plan.crews, whole) if own.any()])
    whose = f" ({crews})" if crews else ""
    return f"{headcount(count)} {'is' if count == 1 else 'are'} laid off in {periods}{whose}."
