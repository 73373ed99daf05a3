"""Demand by product and period with a range, and how the same method did on the end of each product's past."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from mdr_xl.errors import InputError
from mdr_xl.fit.calendar import first_days, months_of
from mdr_xl.fit.demand import rows
from mdr_xl.fit.forecasts import Fit, fit_of
from mdr_xl.fit.remarks import OneOff, one_offs_in
from mdr_xl.fit.revenue import fill_from_history
from mdr_xl.model.cautions import without_effect
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.plan import plain
from mdr_xl.model.problem import Problem

COVERED = 0.8  # the share of outcomes that the range is to hold
NO_HISTORY = (
    "There is no sales history to forecast from. Give a range mdr_history with product, date and quantity, "
    "or a CSV file of them."
)
NO_ROWS = "The sales history has no rows for this product, so it has no forecast. Check its name there."
NEXT_TO_NOTHING = 0.05  # of demand
DAYS_OF_QUARTER = 80  # at the least


@dataclass(frozen=True, eq=False)
class Forecast:
    """Tables are product by period, and the rest have a value per product. NaN is not known.

    `error` and `bias` are shares of what was sold in the `held_out` periods. A positive bias is too high.
    """

    products: tuple[Label, ...]
    periods: tuple[Label, ...]
    demand: Array = field(repr=False)
    low: Array = field(repr=False)
    high: Array = field(repr=False)
    price: Array = field(repr=False)
    typed: Array = field(repr=False)
    pattern: tuple[str, ...] = field(repr=False)
    held_out: Array = field(repr=False)
    error: Array = field(repr=False)
    bias: Array = field(repr=False)
    last_year_error: Array = field(repr=False)
    last_year_bias: Array = field(repr=False)
    demand_error: Array = field(repr=False)
    one_offs: tuple[OneOff, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _fit: Fit = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(value) for name, value in vars(self).items() if not name.startswith("_")}


def forecast(problem: Problem) -> Forecast:
    """The demand that a Solve would plan for. A typed figure wins, and gets the range of its product."""
    if (history := problem.history) is None:
        raise InputError(NO_HISTORY)
    problem = _with_periods(_with_demand_lines(problem), history)
    known, fit = fill_from_history(problem)[0], fit_of(problem, history)
    if idle := without_effect(problem).get("promotion"):
        known = known.warned(problem.fault("promotion", idle))
    if (unknown := known.full(~known.is_given("demand"))).any() and not problem.has_materials_or_lanes:
        known = known.warned(known.fault("demand", NO_ROWS, unknown))
    demand, trial = known.full(known.given("demand")), fit.trial
    low, high = _range(demand, problem.get("demand_error", fit.for_all(problem, fit.spread)))
    scores = (trial.ours.error, trial.ours.bias, trial.of_last_year.error, trial.of_last_year.bias)
    error, bias, last_year_error, last_year_bias = (fit.for_all(problem, each)[:, 0] for each in scores)
    return Forecast(
        problem.products, problem.periods, demand, low, high, price=known.full(known.given("price")),
        typed=problem.full(problem.is_given("demand")), pattern=_patterns(problem, fit),
        held_out=np.nan_to_num(fit.for_all(problem, trial.periods)[:, 0]).astype(int),
        error=error, bias=bias, last_year_error=last_year_error, last_year_bias=last_year_bias,
        demand_error=rows.mean(known.full(known.given("demand_error")))[:, 0],
        one_offs=tuple(one_offs_in(problem, fit)), warnings=known.warnings, _fit=fit,
    )  # fmt: skip


def _with_demand_lines(problem: Problem) -> Problem:
    """A revenue curve has no demand to show."""
    if problem.option("revenue_fit") == "three_point":
        problem = replace(problem, options={**problem.options, "revenue_fit": "pooled"})
    return problem.with_values(r2=None)


def _with_periods(problem: Problem, history: History) -> Problem:
    """Where nothing names or places a period, the year after a dated history, in months or quarters."""
    is_placed = "periods" in problem.sources or problem.has("start_date", "periods_per_year")
    if len(problem.periods) > 1 or is_placed or history.day is None or isinstance(problem.periods[0], date):
        return problem
    days = np.unique(history.day)
    step = 3 if len(days) > 1 and np.median(np.diff(days)) >= DAYS_OF_QUARTER else 1
    months = (months_of(days[-1]) // step + 1) * step + np.arange(0, 12, step)
    return replace(problem, periods=tuple(map(date.fromordinal, first_days(months).tolist())))


def _range(demand: Array, spread: Array) -> tuple[Array, Array]:
    """Of a gamma distribution, which is nearly normal for steady sellers and starts at 0 for slow ones."""
    from scipy.special import gammaincinv

    variance = np.maximum(spread**2, 1e-12)
    low, high = (gammaincinv(1 / variance, (1 + side * COVERED) / 2) * variance * demand for side in (-1, 1))
    return np.where(low < NEXT_TO_NOTHING * demand, 0.0, low), np.maximum(high, demand)


def _patterns(problem: Problem, fit: Fit) -> tuple[str, ...]:
    found = np.full(len(problem.products), "no history", object)
    found[fit.items] = "regular"
    if findings := fit.outlook.findings:
        life = findings.life
        for name, holds in (("short", findings.blend.is_short), ("slow", life.is_slow), ("ended", life.has_ended)):
            found[fit.items[holds[:, 0]]] = name
    return tuple(found)
