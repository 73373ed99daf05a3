"""What a planner should know of a forecast, in sentences."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.outlook import Findings
from mdr_xl.fit.forecasts import Fit
from mdr_xl.model.cautions import without_effect
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.labels import amount, listing
from mdr_xl.model.problem import Problem

FAR_PRICE = 1.3  # times beyond the range seen
MOST_REASONS = 20
ENOUGH_YEARS, ENOUGH_PERIODS = 1.5, 4
SPIKE, SLUMP, STOCK_OUT, RETURNS = "spike", "slump", "stock-out", "returns"
ONE_OFFS = {
    SPIKE: ("Sales were far above the usual", "If one was a promotion, mark it in a promotion column."),
    SLUMP: ("Sales were far below the usual", "If a figure is wrong, correct it in the history."),
    STOCK_OUT: ("Nothing was sold, as if out of stock,", "If rows are missing, add them to the history."),
    RETURNS: ("More came back than was sold", "To count returns, date them with their sales."),
}


@dataclass(frozen=True)
class OneOff:
    """A past period that the forecast does not learn from."""

    product: str
    period: str
    kind: str
    quantity: float


def one_offs_in(problem: Problem, fit: Fit, among: Array | bool = True) -> list[OneOff]:
    if not (findings := fit.outlook.findings):
        return []
    kinds = {SPIKE: findings.one_offs > 0, SLUMP: findings.one_offs < 0}
    kinds |= {STOCK_OUT: findings.life.stock_outs, RETURNS: findings.life.returns}
    found = [(row, place, kind) for kind, cells in kinds.items() for row, place in np.argwhere(cells & among).tolist()]
    names, periods = problem.product_names, fit.past.period_names
    return [
        OneOff(names[fit.items[row]], periods[place], kind, float(fit.past.quantity[row, place]))
        for row, place, kind in sorted(found)
    ]


def on_prices(problem: Problem, fit: Fit, among: Array) -> list[str]:
    held = defaultdict(list)
    for row in np.flatnonzero(among).tolist():
        if doubt := fit.outlook.response.doubts[row]:
            held[doubt].append(problem.product_names[fit.items[row]])
    return [
        f"The history cannot show a price response for {listing(names)}: {doubt}. The price is held fixed; "
        "give an elasticity to change that."
        for doubt, names in list(held.items())[:MOST_REASONS]
    ]


def on_calendar(problem: Problem, fit: Fit) -> Iterator[str]:
    if (calendar := fit.past.calendar).assumed:
        first = f"{problem.period_names[0]} is taken to start on {date.fromordinal(calendar.start)}"
        yield f"The periods name no year, so {first}, after the history. Give start_date if it does not."


def on_demand(problem: Problem, fit: Fit, forecast: Array) -> Iterator[str]:
    """`forecast` marks the cells whose demand comes from the history."""
    if findings := fit.outlook.findings:
        yield from _on_lives(problem, fit, findings, ever(forecast))
        yield from _on_coverage(problem, fit, forecast)
        yield from _on_one_offs(one_offs_in(problem, fit, ever(forecast)))
        yield from _on_odd_prices(problem, fit, findings.odd_prices)
        yield from _on_typed_prices(problem, fit, forecast)
    if problem.has("promotion") and "promotion" not in without_effect(problem):
        yield from _on_promotions(problem, fit, forecast)


def _on_lives(problem: Problem, fit: Fit, findings: Findings, among: Array) -> Iterator[str]:
    life, course, count = findings.life, findings.blend, rows.count(findings.life.sales)
    goes_on, typed = ~life.has_ended, "Type its demand if you know better."
    is_thin = count < max(ENOUGH_YEARS * fit.past.per_year, ENOUGH_PERIODS)
    sentences = {
        "The history has no sales of {}, so the forecast is 0. If sales are negative figures there, turn their sign.":
            life.has_ended & (count == 0),
        f"Sales of {{}} have stopped, so the forecast is 0. {typed}": life.has_ended & (count > 0),
        f"The history of {{}} is too short to show a season, so it has that of its family or other sites. {typed}":
            goes_on & course.is_short & course.has_lenders,
        "The history of {} is too short to show a season, so the forecast has none. "
        "Give it a family to borrow the season from, or type its demand.":
            goes_on & course.is_short & ~course.has_lenders,
        f"The history of {{}} is too short to tell a season from chance, so the forecast is rough. {typed}":
            goes_on & ~course.is_short & is_thin,
        f"The last sales of {{}} are far from those before, and are taken as the new level. {typed}":
            goes_on & findings.has_shifted,
    }  # fmt: skip
    for sentence, holds in sentences.items():
        if names := _names(problem, fit, holds & among):
            yield sentence.format(names)


def _on_coverage(problem: Problem, fit: Fit, forecast: Array) -> Iterator[str]:
    past = fit.past
    if closed := [past.period_names[place] for place in np.flatnonzero(past.closed)[: past.per_year].tolist()]:
        remedy = "If rows are missing, add them."
        if not past.calendar.dated:
            remedy = "If its periods are not as long as the plan's, head their column month, week or quarter."
        cell = problem.history.cell if problem.history else None
        text = f"The history has no rows for {listing(closed)}, nor for that time in any other year."
        yield str(Fault(f"{text} Nothing is taken to sell then. {remedy}", cell))
    if -past.periods[-1] > past.per_year + 1:
        yield f"The history ends in {past.period_names[-1]}, over a year before the plan. Add the sales since then."
    covered = np.isin(fit.coming, past.periods[(past.quantity > 0).any(axis=0)]) & forecast.any(axis=0)
    if names := [problem.period_names[period] for period in np.flatnonzero(covered).tolist()]:
        yield f"The history reaches into the plan, so its sales in {listing(names)} are taken as the demand there."


def _on_typed_prices(problem: Problem, fit: Fit, forecast: Array) -> Iterator[str]:
    outlook, price = fit.outlook, fit.of_items(problem, problem.given("price"))
    is_far = (price < outlook.lowest_price / FAR_PRICE) | (price > outlook.highest_price * FAR_PRICE)
    if (is_guessed := is_far & forecast & (outlook.response.elasticity > 0)).any():
        text = "This price is far from any in the history, so its demand is a guess. Check it, or type the demand."
        yield str(problem.fault("price", text, fit.for_all(problem, is_guessed) == 1))


def _on_one_offs(found: list[OneOff]) -> Iterator[str]:
    for kind, (what, remedy) in ONE_OFFS.items():
        places = [
            f"{each.product} in {each.period}" + (f" ({amount(each.quantity, 3)})" if each.quantity else "")
            for each in found
            if each.kind == kind
        ]
        if places:
            yield f"{what} for {listing(places)}. The forecast does not learn from such one-offs. {remedy}"


def _on_odd_prices(problem: Problem, fit: Fit, are_odd: Array) -> Iterator[str]:
    names, periods = problem.product_names, fit.past.period_names
    if places := [f"{names[fit.items[row]]} in {periods[place]}" for row, place in np.argwhere(are_odd).tolist()]:
        yield f"The price of {listing(places)} is far from the usual, and is not used. Check it in the history."


def _on_promotions(problem: Problem, fit: Fit, forecast: Array) -> Iterator[str]:
    planned, largest = fit.of_items(problem, problem.get("promotion")) * forecast, fit.outlook.promotions.largest
    smallest = np.min(fit.past.promotion, where=fit.past.promotion > 0, initial=np.inf)
    unlike = "This promotion is {} than any in the history, and is taken to do {}. Mark both in the same way."
    cases = {
        "The history marks no period as a promotion, or all, so this one has no effect.": largest == 0,
        unlike.format("larger", "what the largest did"): (largest > 0) & (planned > largest * (1 + 1e-6)),
        unlike.format("far smaller", "only a part as much"): (largest > 0) & (planned < smallest / 2),
    }
    for text, holds in cases.items():
        if (cells := holds & (planned > 0)).any():
            yield str(problem.fault("promotion", text, fit.for_all(problem, cells) == 1))


def _names(problem: Problem, fit: Fit, holds: Array) -> str:
    return listing([problem.product_names[item] for item in fit.items[holds[:, 0]].tolist()])
