"""Fill blank demand, price and elasticity, or whole revenue curves, from the sales history."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np

from mdr_xl.fit import curves
from mdr_xl.fit.calendar import calendar_for, dated_if_needed
from mdr_xl.fit.gather import gather
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.plan import Calibration, Derived
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms.revenue import SEEN

MARKET = ("demand", "price", "elasticity")
ORIGINS = dict.fromkeys(("r1", "r2", "r3"), "Parabola through the history's sales and revenue in this season") | {
    "demand": "History: level, trend and season, at the price shown",
    "price": "History: the recent price in this season",
    "elasticity": "History: response of sales to price, beside season and trend (0: price held fixed)",
    "elasticity_standard_error": "History: the true elasticity is likely within two of these of the estimate",
    "demand_error": "History: spread of sales about the fit, as a share",
    "trend_per_year": "History: growth of demand in a year, as a share",
    SEEN["min"]: "History: prices stay above this unless price_min is given",
    SEEN["max"]: "History: prices stay below this unless price_max is given",
}
PER_PRODUCT = ("elasticity", "elasticity_standard_error", "demand_error", "trend_per_year", *SEEN.values())


def _remembered(history: History, key: tuple[Any, ...], compute: Callable[..., Any], *arguments: Any) -> Any:
    if key not in history.fits:
        history.fits[key] = compute(*arguments)
    return history.fits[key]


def fill_from_history(problem: Problem) -> tuple[Problem, Calibration]:
    if (history := problem.history) is None:
        return problem, Calibration()
    placed = dated_if_needed(problem, history)
    calendar, coming = calendar_for(problem, placed), np.arange(len(problem.periods))
    past = _remembered(history, (calendar,), gather, placed, calendar)
    given = {name: problem.full(problem.given(name)) for name in (*MARKET, "r2", "price_min", "price_max")}
    found: dict[str, Array] = defaultdict(lambda: np.full(problem.shape, np.nan))
    held, fell_back = defaultdict(list), []
    for item, series in past.items():
        typed = {name: values[item] for name, values in given.items()}
        blank = {name: np.isnan(values) for name, values in typed.items()}
        wanted = blank["r2"] & np.any([blank[name] for name in (MARKET if history.priced else ["demand"])], axis=0)
        if history.priced and problem.option("revenue_fit") == "three_point":
            untouched = np.all(list(blank.values()), axis=0) & all(
                item not in (row.product, row.other) for row in problem.cross
            )
            parabolas = _remembered(
                history, (calendar, len(coming), item), curves.three_point, series, calendar, coming
            )
            usable = untouched & (parabolas[:, 2] < 0)
            for name, values in zip(("r1", "r2", "r3"), parabolas.T):
                found[name][item, usable] = values[usable]
            wanted &= ~usable
            fell_back += [problem.about("demand", item, period) for period in np.flatnonzero(wanted).tolist()]
        if not wanted.any():
            continue
        known = None if blank["elasticity"].any() else float(np.abs(typed["elasticity"]).mean())
        fit = _remembered(history, (calendar, len(coming), item, known), curves.pooled, series, calendar, coming, known)
        for name, values in (_pooled_values(fit, typed) if history.priced else _demand_alone(fit)).items():
            unset = wanted & blank.get(name, True)
            found[name][item, unset] = np.broadcast_to(values, unset.shape)[unset]
        if history.priced and fit.doubt and (wanted & blank["elasticity"]).any():
            held[fit.doubt].append(problem.product_names[item])
    warnings = [
        f"The history cannot show a price response for {listing(names)}: {doubt}. The price is held fixed; "
        "give an elasticity to change that."
        for doubt, names in list(held.items())[:20]
    ]
    if calendar.assumed:
        first = f"{problem.period_names[0]} is taken to start on {date.fromordinal(calendar.start)}"
        warnings.append(f"The periods name no year, so {first}, after the history. Give start_date if it does not.")
    if fell_back:
        places = listing([f"({place})" for place in fell_back])
        warnings.append(
            f"The three-point curve is not concave, cannot be determined, or meets a typed value for {places}. "
            "The pooled fit is used there."
        )
    fitted = {name: values for name, values in found.items() if not np.isnan(values).all()}
    inputs = {
        name: np.where(np.isnan(fitted[name]), problem.given(name), fitted[name])
        for name in fitted
        if name in (*MARKET, "r1", "r2", "r3", *SEEN.values())
    }
    if "demand_error" in fitted:
        inputs["demand_error"] = problem.get(
            "demand_error", np.fmax.reduce(fitted["demand_error"], axis=1, keepdims=True)
        )
    derived = {
        name: Derived(
            np.fmax.reduce(fitted[name], axis=1, keepdims=True) if name in PER_PRODUCT else fitted[name], origin
        )
        for name, origin in ORIGINS.items()
        if name in fitted
    }
    seen = {item: (each.period, each.quantity, each.revenue * history.priced) for item, each in past.items()}
    return problem.with_values(**inputs).warned(*warnings), Calibration(derived, seen, calendar.per_year)


def _demand_alone(fit: curves.Pooled) -> dict[str, Array | float]:
    return {"demand": fit.demand, "demand_error": fit.demand_error, "trend_per_year": fit.trend}


def _pooled_values(fit: curves.Pooled, typed: dict[str, Array]) -> dict[str, Array | float]:
    """The fit's values beside what the planner typed: demand follows a typed price, and typed limits win."""
    price = np.where(np.isnan(typed["price"]), fit.price, typed["price"])
    elasticity = np.where(np.isnan(typed["elasticity"]), fit.elasticity, np.abs(typed["elasticity"]))
    priced = (price > 0) & (fit.price > 0)
    demand = fit.demand * (np.where(priced, price, 1) / np.where(priced, fit.price, 1)) ** -elasticity
    lowest, highest = np.minimum(fit.lowest_price, price), np.maximum(fit.highest_price, price)
    # One price alone is no range to stay within.
    ranged = (elasticity > 0) & (fit.highest_price > fit.lowest_price * (1 + 1e-6))
    return {
        "demand": demand,
        "price": price,
        "elasticity": fit.elasticity,
        "elasticity_standard_error": fit.standard_error,
        "demand_error": fit.demand_error,
        "trend_per_year": fit.trend,
        SEEN["min"]: np.where(ranged & np.isnan(typed["price_min"]) & ~(typed["price_max"] < lowest), lowest, np.nan),
        SEEN["max"]: np.where(ranged & np.isnan(typed["price_max"]) & ~(typed["price_min"] > highest), highest, np.nan),
    }
