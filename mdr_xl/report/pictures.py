"""The overview's charts. A report template can draw their figures too."""

import numpy as np

from mdr_xl.model.groups import added_up
from mdr_xl.model.plan import Plan
from mdr_xl.model.terms import revenue
from mdr_xl.report.chart import Chart, Look, line_look
from mdr_xl.report.flows import profit_by_period
from mdr_xl.report.load import limited_loads, tightest
from mdr_xl.report.styles import BLUE, GREEN, GREY, LIGHT_BLUE, NAVY, ORANGE, RED, SERIES_COLORS

MOST_LINES, MOST_STEPS = 5, 7
LINE_COLORS = tuple(color for color in SERIES_COLORS if color != RED)
WATERFALL_LOOKS = {
    "Base": Look(""), "Earned": Look(GREEN), "Spent": Look(RED), "Earned, below 0": Look(GREEN),
    "Spent, below 0": Look(RED), "Result": Look(NAVY),
}  # fmt: skip


def flow_looks(periods: int) -> dict[str, Look]:
    lines = {"Demand": NAVY, "Sales": GREEN, "Closing stock": ORANGE}
    bars = {"Production": Look(LIGHT_BLUE), "Bought in": Look("C9BCE0")}
    return bars | {name: line_look(color, periods) for name, color in lines.items()}


def flow_chart(plan: Plan) -> Chart:
    problem, items, count = plan._problem, added_up(plan._problem), len(plan.periods)
    sales = plan.sales[items].sum(axis=0)
    demand = np.where(np.isnan(plan.demand), plan.sales, plan.demand)[items].sum(axis=0)
    series = {"Production": plan.production[items].sum(axis=0), "Bought in": plan.subcontracted[items].sum(axis=0)}
    series |= {"Demand": demand, "Sales": sales, "Closing stock": plan.on_hand[items].sum(axis=0)}
    if not series["Bought in"].any():
        del series["Bought in"]
    if np.allclose(sales, demand):
        del series["Sales" if not np.isnan(plan.demand).all() else "Demand"]
    return Chart(
        "Demand, production and stock (units)", "stacked", problem.period_names, series, looks=flow_looks(count)
    )


def people_chart(plan: Plan) -> Chart | None:
    if plan.workforce is None:
        return None
    by_crew = 1 < len(plan.crews) <= MOST_LINES
    series = {name: own["workforce"] for name, own in plan.crews.items()} if by_crew else {"People": plan.workforce}
    looks = {name: Look(color) for name, color in zip(series, (LIGHT_BLUE, BLUE, GREEN, NAVY, GREY))}
    title = "People"
    if np.nan_to_num(overtime := np.asarray(plan.overtime)).any():
        name, title = "Overtime hours (right axis)", "People and overtime"
        series[name], looks[name] = overtime, line_look(ORANGE, len(overtime), second_axis=True)
    return Chart(title, "stacked", plan._problem.period_names, series, looks=looks)


def _against(plan: Plan, title: str, shares: dict[str, np.ndarray], whole: str) -> Chart:
    """Lines in %, with one at 100."""
    count = len(plan.periods)
    shares = {name: values.round(6) for name, values in shares.items()}  # or an axis would spread out the dust
    if whole in shares:
        whole += " (100%)"
    looks = {name: line_look(color, count) for name, color in zip(shares, LINE_COLORS)} | {whole: Look(RED, line=True)}
    return Chart(title, "line", plan._problem.period_names, shares | {whole: np.ones(count)}, "0%", looks=looks)


def load_chart(plan: Plan) -> Chart | None:
    shares = {each.name: each.share for each in tightest(limited_loads(plan), MOST_LINES + 1)}
    return _against(plan, "Load against capacity", shares, "Capacity") if shares else None


def price_chart(plan: Plan) -> Chart | None:
    """Of the products that earn most, among those whose price is chosen."""
    problem = plan._problem
    listed = problem.full(problem.get("price") * problem.get("revenue_scale"))
    is_chosen = problem.full(revenue.curves(problem).on_line) & (listed > 0)
    earned = (plan.sales * plan.price * is_chosen).sum(axis=1)
    largest = np.argsort(-earned, kind="stable")[: min(MOST_LINES + 1, np.count_nonzero(is_chosen.any(axis=1)))]
    shares = {
        problem.product_names[item]: plan.price[item] / np.where(is_chosen[item], listed[item], np.nan)
        for item in sorted(largest.tolist())
    }
    return _against(plan, "Prices against list", shares, "List price") if shares else None


def _steps(plan: Plan) -> dict[str, float]:
    """The amounts in their order, with the smallest taken together."""
    amounts = {name: value for name, value in plan.breakdown.items() if value}
    if len(amounts) <= MOST_STEPS:
        return amounts
    largest = sorted(amounts, key=lambda name: -abs(amounts[name]))[: MOST_STEPS - 1]
    rest = sum(value for name, value in amounts.items() if name not in largest)
    return {name: value for name, value in amounts.items() if name in largest} | {"All else": rest}


def waterfall(plan: Plan) -> Chart:
    """Each step stands on an unseen bar. One that crosses 0 is drawn as two, since bars stack each way from there."""
    steps, has_revenue = _steps(plan), bool(plan.breakdown.get("Revenue"))
    amounts = np.array([*steps.values()]) * (1 if has_revenue else -1)
    ends = np.append(amounts.cumsum(), amounts.sum())
    starts = np.append(ends[:-1] - amounts, 0)
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    above, below = high.clip(0) - low.clip(0), low.clip(max=0) - high.clip(max=0)
    is_cost = np.array([*(value < 0 for value in steps.values()), False])
    is_total = np.arange(len(ends)) == len(steps)
    series = {
        "Base": low.clip(0) + high.clip(max=0),
        "Earned": above * (~is_cost & ~is_total),
        "Spent": above * is_cost,
        "Earned, below 0": below * (~is_cost & ~is_total),
        "Spent, below 0": below * is_cost,
        "Result": ends * is_total,
    }
    names = [*steps, "Profit" if has_revenue else "Total cost"]
    labels = [f"{name}\n{_short(value)}" for name, value in zip(names, [*amounts, ends[-1]])]
    title = "From revenue to profit" if has_revenue else "Where the cost comes from"
    series = {name: each + 0.0 for name, each in series.items()}  # with no -0
    return Chart(title, "stacked", labels, series, looks=WATERFALL_LOOKS, keyed=False)


def _short(value: float) -> str:
    size, suffix = next((each for each in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(value) >= each[0]), (1, ""))
    return f"{float(f'{value / size:.3g}'):g}{suffix}"


def profit_chart(plan: Plan) -> Chart:
    profit = profit_by_period(plan)
    name, values = ("Profit", profit) if plan.breakdown.get("Revenue") else ("Cost", -profit)
    return Chart(f"{name} by period", "column", plan._problem.period_names, {name: values})


def best_sellers(plan: Plan, most: int) -> list[int]:
    """By revenue, or by sales where nothing has a price."""
    earned = (plan.sales * plan.price).sum(axis=1)
    sizes = earned if earned.any() else plan.sales.sum(axis=1)
    return np.argsort(-sizes, kind="stable")[: max(min(most, int(np.count_nonzero(sizes))), 1)].tolist()


def sales_chart(plan: Plan) -> Chart:
    series = {plan._problem.product_names[item]: plan.sales[item] for item in best_sellers(plan, MOST_LINES)}
    return Chart("Sales of the largest products (units)", "line", plan._problem.period_names, series)


def overview_charts(plan: Plan) -> list[Chart]:
    """Those that apply, in pairs."""
    charts = [flow_chart(plan), waterfall(plan), people_chart(plan), load_chart(plan), price_chart(plan)]
    found = list(filter(None, charts))
    return [*found, profit_chart(plan)] if len(found) % 2 else found
