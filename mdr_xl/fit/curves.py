"""Two ways to fit one product's demand to its past."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.calendar import Calendar
from mdr_xl.fit.gather import Series
from mdr_xl.model.grids import Array

SEASON_HALF_LIFE, LEVEL_HALF_LIFE = 3.0, 0.5  # years
HARMONICS = 4
CAUTION = 10.0  # how strongly unsteady growth shrinks the trend


@dataclass(frozen=True, eq=False)
class Pooled:
    """Demand at `price` in each coming period. `elasticity` is 0, with the reason in `doubt`, if none shows."""

    demand: Array
    price: Array
    elasticity: float
    standard_error: float
    doubt: str
    demand_error: float
    trend: float  # growth in a year
    lowest_price: float
    highest_price: float


def _least_squares(design: Array, values: Array, penalty: Array, weights: Array | float = 1.0) -> Array:
    weighted = design.T * weights
    return np.linalg.solve(weighted @ design + np.diag(penalty), weighted @ values)


def _seasons(calendar: Calendar, periods: Array) -> tuple[Array, Array]:
    """Level and seasonal columns, with ridge penalties. Weeks get a smooth curve plus shrunken weekly effects."""
    season, count = calendar.season(periods), calendar.per_year
    each = np.eye(count)[season] if count <= 53 else np.zeros((len(periods), 0))
    if count <= 13:
        return np.column_stack([np.ones(len(periods)), each]), np.append(1e-13, np.full(count, 1e-9))
    angles = np.outer(season, np.arange(1, HARMONICS + 1)) * (2 * np.pi / count)
    design = np.column_stack([np.ones(len(periods)), np.sin(angles), np.cos(angles), each])
    return design, np.concatenate([[1e-13], np.full(2 * HARMONICS, 0.05), np.ones(each.shape[1])])


def _price_response(calendar: Calendar, periods: Array, quantity: Array, price: Array) -> tuple[float, float, str]:
    """The elasticity of log quantity to log price, beside seasons and a trend that may bend every two years."""
    if np.ptp(price) < 1e-6:
        return 0.0, np.nan, "its price never moved"
    years = (periods - periods[0]) / calendar.per_year
    knots = np.linspace(0, years[-1], max(int(years[-1] // 2), 1), endpoint=False)
    seasons, penalty = _seasons(calendar, periods)
    design = np.column_stack([seasons, np.maximum(years[:, None] - knots, 0)])
    projector = np.linalg.solve(design.T @ design + np.diag(np.append(penalty, np.full(len(knots), 1e-9))), design.T)
    moves, sales = (
        values - design @ (projector @ values) for values in (price - price.mean(), quantity - quantity.mean())
    )
    freedom = len(periods) - np.sum(design * projector.T) - 1
    if freedom < 1.5:
        return 0.0, np.nan, "its history is too short to tell price from season"
    if moves @ moves < 1e-8 * len(periods):
        return 0.0, np.nan, "its price moved only with the seasons or the trend"
    slope = float(moves @ sales / (moves @ moves))
    errors = sales - slope * moves
    # Runs of like errors carry less evidence than independent ones.
    persistence = np.clip(np.prod([each[1:] @ each[:-1] / (each @ each + 1e-300) for each in (errors, moves)]), 0, 0.9)
    spread = float(np.sqrt(errors @ errors / freedom / (moves @ moves) * (1 + persistence) / (1 - persistence)))
    if slope > -1e-6:
        return 0.0, spread, "its sales did not fall when its price rose"
    if -slope < 2 * spread:
        return 0.0, spread, f"its elasticity, {-slope:.2f} ± {2 * spread:.2f}, cannot be told from 0"
    return -slope, spread, ""


def _steady_growth(periods: Array, values: Array, weights: Array, per_year: int, slope: float) -> float:
    """A slope, shrunk by the lasting swings in growth on the year before. Noise that does not last shrinks nothing."""
    _, now, before = np.intersect1d(periods, periods + per_year, return_indices=True)
    if len(now) < 3 or not slope:
        return slope
    swings = values[now] - values[before] - slope
    chance = np.var(swings) / np.sqrt(len(swings))
    lasting = max(np.average(swings[1:] * swings[:-1], weights=weights[now][1:]) - chance, 0)
    return slope**3 / (slope**2 + CAUTION * lasting)


def pooled(series: Series, calendar: Calendar, coming: Array, known_elasticity: float | None = None) -> Pooled:
    """log quantity = level + trend + season - elasticity * log price, with recent years counting for more."""
    sold = (series.quantity > 0) & (series.revenue > 0)
    if not sold.any():
        steady = np.full(len(coming), max(series.quantity.mean(), 0))
        return Pooled(steady, 0 * steady, 0.0, np.nan, "it has no sales at a price", 0.0, 0.0, np.nan, np.nan)
    periods, quantity = series.period[sold], np.log(series.quantity[sold])
    price = np.log(series.revenue[sold]) - quantity
    elasticity, spread, doubt = _price_response(calendar, periods, quantity, price)
    if known_elasticity is not None:
        elasticity, doubt = known_elasticity, ""
    age, ahead = (periods[-1] - periods) / calendar.per_year, (coming - periods[-1]) / calendar.per_year
    weights, recent = 0.5 ** (age / SEASON_HALF_LIFE), 0.5 ** (age / LEVEL_HALF_LIFE)
    (seasons, penalty), later = _seasons(calendar, periods), _seasons(calendar, coming)[0]

    usual = _least_squares(seasons, price, penalty, weights)
    coming_price = np.clip(
        later @ usual + np.average(price - seasons @ usual, weights=recent), price.min(), price.max()
    )

    # A trend can be told from the seasons only once they have come round again.
    has_trend = age[0] >= 1.2 and len(periods) >= min(calendar.per_year, 13) + 2
    design, pull = np.column_stack([seasons, -age * has_trend]), quantity + elasticity * (price - price.mean())
    fitted = _least_squares(design, pull, np.append(penalty, 1e-9), weights)
    errors = pull - design @ fitted
    level = np.log(np.average(np.exp(errors), weights=recent))
    # The trend is carried on from the middle of the recent past, and only as far as it has been steady.
    trend, lag = _steady_growth(periods, pull, weights, calendar.per_year, fitted[-1]), np.average(age, weights=recent)
    growth = trend * (np.minimum(ahead, 3) + lag) - fitted[-1] * lag
    demand = np.exp(later @ fitted[:-1] + growth + level - elasticity * (coming_price - price.mean()))

    seen = np.bincount(calendar.season(series.period), minlength=calendar.per_year)
    selling = np.bincount(calendar.season(series.period), sold, calendar.per_year)
    demand *= np.where(seen > 0, selling / np.maximum(seen, 1), sold.mean())[calendar.season(coming)]
    freedom = max(1 - (min(calendar.per_year, 13) + 2) / len(periods), 0.25)
    error = float(np.sqrt(np.average(errors**2, weights=weights) / freedom))
    lowest, highest = np.exp([price.min(), price.max()])
    return Pooled(
        demand, np.exp(coming_price), elasticity, spread, doubt, error, float(np.expm1(trend)), lowest, highest
    )


def parabola(quantity: Array, revenue: Array) -> Array:
    """r1, r2, r3 through three points, or by least squares through more. NaN where the points cannot determine them."""
    if len(quantity) < 3 or np.ptp(quantity) <= 1e-9 * np.abs(quantity).max():
        return np.full(3, np.nan)
    middle, width = quantity.mean(), np.ptp(quantity)
    (bend, slope, level), _, rank, _ = np.linalg.lstsq(np.vander((quantity - middle) / width, 3), revenue, rcond=1e-8)
    r3 = 0.0 if abs(bend) <= 1e-10 * np.abs(revenue).max() else bend / width**2
    r1, r2 = level - slope * middle / width + r3 * middle**2, slope / width - 2 * r3 * middle
    return np.array([0.0 if abs(r1) <= 1e-8 * abs(level) else r1, r2, r3]) if rank == 3 else np.full(3, np.nan)


def three_point(series: Series, calendar: Calendar, coming: Array) -> Array:
    """The paper's fit: a parabola of revenue against sales for each season. One row of r1, r2, r3 per coming period."""
    past, seasons = np.where(series.quantity > 0, calendar.season(series.period), -1), calendar.season(coming)
    fits = {
        season: parabola(series.quantity[past == season], series.revenue[past == season]) for season in set(seasons)
    }
    return np.array([fits[season] for season in seasons])
