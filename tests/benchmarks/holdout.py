"""Forecast error on a held-out last year, for each sales history (date, product, quantity, price) in a folder."""

import csv
from datetime import date

import numpy as np

from mdr_xl.fit import curves
from mdr_xl.fit.calendar import Calendar
from mdr_xl.fit.gather import Series, gather
from mdr_xl.model.entries import History


def load(path):
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    products = np.unique([row["product"] for row in rows], return_inverse=True)[1]
    quantity, price = (np.array([float(row[name]) for row in rows]) for name in ("quantity", "price"))
    return History(
        products, quantity, quantity * price, np.array([date.fromisoformat(row["date"]).toordinal() for row in rows])
    )


def errors(history, per_year, years_back=0):
    """Mean absolute error of revenue, as a share, by method.

    Each curve is asked what the held-out period's real sales would earn: the question that the plan asks of it, and
    the only one that the three-point fit can answer. Each is also asked what would sell at the real price.
    """
    end = date.fromordinal(history.day.max())
    calendar = Calendar(per_year, date(end.year + 1, 1, 1).toordinal())
    found = {}
    for series in gather(history, calendar).values():
        last = series.period.max() - years_back * per_year
        held, seen = (series.period > last - per_year) & (series.period <= last), series.period <= last - per_year
        past, coming = Series(series.period[seen], series.quantity[seen], series.revenue[seen]), series.period[held]
        quantity, price = series.quantity[held], series.revenue[held] / series.quantity[held]
        fit, (r1, r2, r3) = curves.pooled(past, calendar, coming), curves.three_point(past, calendar, coming).T
        before = np.minimum(np.searchsorted(past.period, coming - per_year), len(past.period) - 1)
        # The three-point curve gives sales at a price as the root of r1 + r2*S + r3*S^2 = price*S nearest last year's.
        root = np.sqrt(np.maximum((r2 - price) ** 2 - 4 * r3 * r1, 0))
        roots = np.array([(price - r2 + sign * root) / (2 * r3) for sign in (1, -1)])
        on_line = fit.price * (1 + (1 - quantity / fit.demand) / fit.elasticity) if fit.elasticity else fit.price
        guesses = {
            ("sales", "pooled"): fit.demand * (1 + fit.elasticity * (1 - price / fit.price)) / quantity,
            ("sales", "last year"): past.quantity[before] / quantity,
            ("sales", "three_point"): roots[
                np.abs(roots - past.quantity[before]).argmin(axis=0), np.arange(len(coming))
            ]
            / quantity,
            ("revenue", "pooled"): on_line / price,
            ("revenue", "last year"): past.revenue[before] / past.quantity[before] / price,
            ("revenue", "three_point"): (r1 + r2 * quantity + r3 * quantity**2) / (price * quantity),
        }
        for key, ratio in guesses.items():
            found.setdefault(key, []).append(np.abs(ratio - 1).mean())
    return {key: float(np.mean(values)) for key, values in found.items()}


def run(folder):
    for path in sorted(folder.glob("*.csv")):
        for per_year in (4, 12):
            found = errors(load(path), per_year)
            print(
                f"{path.stem}, {per_year} periods a year:",
                ", ".join(f"{' by '.join(key)} {value:.1%}" for key, value in found.items()),
            )
