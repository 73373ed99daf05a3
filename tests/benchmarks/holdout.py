"""Forecast error on a held-out last year, for each sales history (date, product, quantity, price) in a folder."""

import csv
from datetime import date

import numpy as np

from mdr_xl.fit.calendar import Calendar
from mdr_xl.fit.demand.outlook import by_combination, by_pooled_fit
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.gather import Series, gather
from mdr_xl.fit.three_point import three_point
from mdr_xl.model.entries import History


def load(path):
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    products = np.unique([row["product"] for row in rows], return_inverse=True)[1]
    quantity, price = (np.array([float(row[name]) for row in rows]) for name in ("quantity", "price"))
    return History(
        products, quantity, quantity * price, np.array([date.fromisoformat(row["date"]).toordinal() for row in rows])
    )


def on_demand_line(outlook, quantity, price):
    """What would sell at the real price, and the price at which the real quantity would."""
    elasticity = outlook.response.elasticity
    sales = outlook.demand * (1 + elasticity * (1 - price / outlook.price))
    return sales, outlook.price * (1 + (1 - quantity / outlook.demand) / np.where(elasticity > 0, elasticity, np.inf))


def on_parabolas(past, coming, quantity, price, last_year):
    """Sales at a price are the root of r1 + r2*S + r3*S^2 = price*S that is nearest last year's."""
    series = (Series(past.periods, *each) for each in zip(past.quantity, past.revenue, past.promotion))
    r1, r2, r3 = np.array([three_point(each, past.calendar, coming) for each in series]).transpose(2, 0, 1)
    root = np.sqrt(np.maximum((r2 - price) ** 2 - 4 * r3 * r1, 0))
    one, other = ((price - r2 + sign * root) / (2 * r3) for sign in (1, -1))
    return np.where(abs(one - last_year) <= abs(other - last_year), one, other), r1 / quantity + r2 + r3 * quantity


def errors(history, per_year, years_back=0):
    """Mean absolute error as a share, by question and method.

    Each curve is asked what would sell at the real price, and what the real sales would earn: the question that the
    plan asks of it.
    """
    calendar = Calendar(per_year, date(date.fromordinal(history.day.max()).year + 1, 1, 1).toordinal())
    whole = Past.of(calendar, list(gather(history, calendar).values())).part(None, -years_back * per_year or None)
    past, held = whole.part(None, -per_year), whole.part(-per_year)
    quantity, price, year_before = held.quantity, np.exp(held.log_price), past.part(-per_year)
    unknown, no_families = np.full((len(quantity), 1), np.nan), np.arange(len(quantity))
    answers = {
        "combined": on_demand_line(by_combination(past, held.periods, unknown, no_families), quantity, price),
        "last year": (year_before.quantity, np.exp(year_before.log_price)),
        "pooled": on_demand_line(by_pooled_fit(past, held.periods, unknown), quantity, price),
        "three_point": on_parabolas(past, held.periods, quantity, price, year_before.quantity),
    }
    return {
        (question, method): float(np.nanmean(np.abs(guesses[place] / real - 1)))
        for place, (question, real) in enumerate((("sales", quantity), ("revenue", price)))
        for method, guesses in answers.items()
    }


def run(folder):
    for path in sorted(folder.glob("*.csv")):
        for per_year in (4, 12):
            found = errors(load(path), per_year)
            print(
                f"{path.stem}, {per_year} periods a year:",
                ", ".join(f"{' by '.join(key)} {value:.1%}" for key, value in found.items()),
            )
