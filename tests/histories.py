"""Made-up sales histories, whose true demand is known."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

import mdr_xl
from mdr_xl.model.entries import History

SEASON = np.array([0.6, 0.6, 0.8, 1.0, 1.3, 1.6, 1.7, 1.4, 1.0, 0.7, 0.6, 0.7])
SLOW_KINDS = ("steady", "lumpy", "fading", "wandering", "growing")


def day_of(period, per_year=12):
    """Period 0 starts 2027."""
    if per_year == 52:
        return date(2027, 1, 4) + timedelta(7 * int(period))
    year, month = divmod(int(period) * (12 // per_year), 12)
    return date(2027 + year, month + 1, 1)


def noisy(values, spread=0.05, seed=0):
    return values * np.random.default_rng(seed).lognormal(-(spread**2) / 2, spread, np.shape(values))


def seasonal(months, size=1000.0, growth=0.0, ahead=0):
    """The last so many months, and `ahead` more."""
    periods = np.arange(-months, ahead)
    return size * SEASON[periods % 12] * (1 + growth) ** (periods / 12)


def aligned(series):
    """Each ends with the last period, and has NaN before its start."""
    table = np.full((len(series), max(map(len, series))), np.nan)
    for row, values in zip(table, series):
        row[len(row) - len(values) :] = values
    return table


def problem_of(sales, per_year=12, ahead=12, prices=None, promotions=None, **inputs):
    """Products are P0, P1 and so on. NaN is no row."""
    sales = aligned(sales)
    products, places = np.nonzero(~np.isnan(sales))
    days = np.array([day_of(period, per_year).toordinal() for period in range(-sales.shape[1], 0)])
    quantity = sales[products, places]
    history = History(
        products, quantity, quantity if prices is None else quantity * aligned(prices)[products, places], days[places],
        priced=prices is not None, promotion=None if promotions is None else aligned(promotions)[products, places],
    )  # fmt: skip
    names, periods = [f"P{item}" for item in range(len(sales))], [day_of(each, per_year) for each in range(ahead)]
    demand = inputs.pop("demand", None)
    problem = mdr_xl.build(names, periods, demand=1, periods_per_year=per_year, **inputs)
    return replace(problem, history=history).with_values(demand=demand)


def forecast_of(sales, **options):
    return mdr_xl.forecast(problem_of(sales, **options))


def rows_of(sales, per_year=12, **columns):
    """The range mdr_history, for products by name. Each further column has a value per period for them all."""
    rows = [["product", "date", "quantity", *columns]]
    for name, values in sales.items():
        for back, value in enumerate(values, -len(values)):
            rows.append([name, day_of(back, per_year), float(value), *(each[back] for each in columns.values())])
    return rows


def slow_movers(kind, periods, count, seed, ahead=12):
    """The past and the future of products that sell in 8% to 60% of their periods."""
    rng, length = np.random.default_rng(seed), periods + ahead
    chance, size = rng.uniform(0.08, 0.6, (count, 1)) * np.ones(length), rng.uniform(1, 20, (count, 1))
    chance *= {
        "fading": np.linspace(1, 0.1, length),
        "growing": np.linspace(0.4, 1.3, length),
        "wandering": np.exp(np.cumsum(rng.normal(0, 0.06, chance.shape), axis=1)),
    }.get(kind, 1)
    is_lumpy = kind == "lumpy"
    sizes = np.ceil(size * rng.lognormal(0, 1, chance.shape)) if is_lumpy else 1 + rng.poisson(size, chance.shape)
    sales = (rng.random(chance.shape) < np.minimum(chance, 0.9)) * sizes.astype(float)
    sales = sales[np.count_nonzero(sales[:, :periods], axis=1) > 1]
    return sales[:, :periods], sales[:, periods:]
