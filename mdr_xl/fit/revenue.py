"""Fill blank demand, price and elasticity, or whole revenue curves, from the sales history."""

import numpy as np

from mdr_xl.fit import remarks
from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.outlook import Outlook
from mdr_xl.fit.forecasts import Fit, fit_of
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.labels import listing
from mdr_xl.model.plan import Calibration, Derived
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms.revenue import SEEN

MARKET, CURVE = ("demand", "price", "elasticity"), ("r1", "r2", "r3")
ORIGINS = dict.fromkeys(CURVE, "Parabola through the history's sales and revenue in this season") | {
    "demand": "History: level, trend and season, at the price shown",
    "price": "History: the recent price in this season",
    "elasticity": "History: response of sales to price, beside season and trend (0: price held fixed)",
    "elasticity_standard_error": "History: the true elasticity is likely within two of these of the estimate",
    "demand_error": "History: spread of sales about the forecast, as a share",
    "trend_per_year": "History: growth of demand in a year, as a share",
    "promotion_lift": "History: what the largest promotion adds to demand at its usual price, as a share",
    SEEN["min"]: "History: prices stay above this unless price_min is given",
    SEEN["max"]: "History: prices stay below this unless price_max is given",
}
BY_PERIOD = ("demand", "price", *CURVE)
Tables = dict[str, Array]  # by name, with a row for each product that has a history


def fill_from_history(problem: Problem) -> tuple[Problem, Calibration]:
    if (history := problem.history) is None:
        return problem, Calibration()
    fit = fit_of(problem, history)
    typed = {name: fit.of_items(problem, problem.given(name)) for name in (*MARKET, "r2", "price_min", "price_max")}
    blank = {name: np.isnan(values) for name, values in typed.items()}
    wanted = blank["r2"] & np.any([blank[name] for name in (MARKET if history.priced else ["demand"])], axis=0)
    found, on_curves = {}, []
    if history.priced and problem.option("revenue_fit") == "three_point":
        found = _parabolas(problem, fit, np.all(list(blank.values()), axis=0))
        wanted &= np.isnan(found["r2"])
        on_curves = _fell_back(problem, fit, wanted)

    on_prices, on_demand = [], []
    if wanted.any():
        outlook = fit.outlook.promoted(fit.of_items(problem, problem.get("promotion")))
        offered = _of_demand(fit, outlook) | (_at_prices(outlook, typed) if history.priced else {})
        found |= {name: np.where(wanted & blank.get(name, True), each, np.nan) for name, each in offered.items()}
        on_prices = remarks.on_prices(problem, fit, ever(wanted & blank["elasticity"]) & history.priced)
        on_demand = list(remarks.on_demand(problem, fit, wanted & blank["demand"]))
    if fit.is_combined:  # it is the best guide to the error of a typed demand, too
        found["demand_error"] = fit.demand_error

    fitted = {name: fit.for_all(problem, each) for name, each in found.items() if not np.isnan(each).all()}
    warnings = (*on_prices, *remarks.on_calendar(problem, fit), *on_curves, *on_demand)
    return _filled(problem, fitted).warned(*warnings), _calibration(fit, fitted, history.priced)


def _calibration(fit: Fit, fitted: dict[str, Array], is_priced: bool) -> Calibration:
    derived = {name: Derived(_as_shown(name, fitted[name]), ORIGINS[name]) for name in ORIGINS if name in fitted}
    seen = {item: (each.period, each.quantity, each.revenue * is_priced) for item, each in fit.series.items()}
    return Calibration(derived, seen, fit.past.per_year)


def _as_shown(name: str, values: Array) -> Array:
    return values if name in BY_PERIOD else rows.largest(values)


def _filled(problem: Problem, fitted: dict[str, Array]) -> Problem:
    inputs = {
        name: np.where(np.isnan(values), problem.given(name), values)
        for name, values in fitted.items()
        if name in (*MARKET, *CURVE, *SEEN.values())
    }
    if "demand_error" in fitted:
        inputs["demand_error"] = problem.get("demand_error", _as_shown("demand_error", fitted["demand_error"]))
    return problem.with_values(**inputs)


def _parabolas(problem: Problem, fit: Fit, untouched: Array) -> Tables:
    """Those that are concave, and meet nothing that was typed."""
    is_crossed = np.isin(fit.items, [item for row in problem.cross for item in (row.product, row.other)])
    usable = untouched & ~is_crossed[:, None] & (fit.parabolas[:, :, 2] < 0)
    return {name: np.where(usable, fit.parabolas[:, :, place], np.nan) for place, name in enumerate(CURVE)}


def _fell_back(problem: Problem, fit: Fit, cells: Array) -> list[str]:
    places = [f"({problem.about('demand', fit.items[row], period)})" for row, period in np.argwhere(cells).tolist()]
    if not places:
        return []
    return [
        f"The three-point curve is not concave, cannot be determined, or meets a typed value for {listing(places)}. "
        "The pooled fit is used there."
    ]


def _of_demand(fit: Fit, outlook: Outlook) -> Tables:
    promotions = outlook.promotions
    lift = np.where(promotions.largest > 0, np.expm1(promotions.sales * promotions.largest), np.nan)
    found = {"demand": outlook.demand, "demand_error": fit.demand_error}
    return found | {"trend_per_year": outlook.growth, "promotion_lift": lift}


def _at_prices(outlook: Outlook, typed: Tables) -> Tables:
    """Beside what the planner typed: demand follows a typed price, and typed limits win."""
    price = np.where(np.isnan(typed["price"]), outlook.price, typed["price"])
    elasticity = np.where(np.isnan(typed["elasticity"]), outlook.response.elasticity, np.abs(typed["elasticity"]))
    lowest, highest = np.minimum(outlook.lowest_price, price), np.maximum(outlook.highest_price, price)
    # One price alone is no range to stay within.
    ranged = (elasticity > 0) & (outlook.highest_price > outlook.lowest_price * (1 + 1e-6))
    return {
        "demand": outlook.demand_at(price, elasticity),
        "price": price,
        "elasticity": outlook.response.elasticity,
        "elasticity_standard_error": outlook.response.standard_error,
        SEEN["min"]: np.where(ranged & np.isnan(typed["price_min"]) & ~(typed["price_max"] < lowest), lowest, np.nan),
        SEEN["max"]: np.where(ranged & np.isnan(typed["price_max"]) & ~(typed["price_min"] > highest), highest, np.nan),
    }
