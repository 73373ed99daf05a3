"""How sales answer to price: log quantity against log price, beside seasons and a trend that may bend."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.regression import SEASON_HALF_LIFE, regress
from mdr_xl.model.grids import Array

PROOF = 2  # the standard errors by which an elasticity must be above 0
UNMOVED = 1e-6  # of a price
LEAST_FREEDOM = 1.5
MOST_PERSISTENCE = 0.9


@dataclass(frozen=True)
class View:
    """How the past is looked at, in years: how often the trend may bend, and how fast a period's weight halves."""

    years_per_bend: float
    half_life: float
    proof_of_inelastic: float  # in standard errors. Below an elasticity of 1, a plan always raises the price


LONG_VIEW, CLOSE_VIEW = View(2, np.inf, PROOF), View(1, SEASON_HALF_LIFE, 3)


@dataclass(frozen=True, eq=False)
class Response:
    """A row per product. `elasticity` is 0, with the reason in `doubts`, where none shows."""

    elasticity: Array
    standard_error: Array
    doubts: list[str]

    def with_known(self, elasticities: Array) -> "Response":
        is_blank = np.isnan(elasticities)
        doubts = [doubt if blank else "" for doubt, blank in zip(self.doubts, is_blank[:, 0].tolist())]
        return Response(np.where(is_blank, self.elasticity, elasticities), self.standard_error, doubts)


def bends(past: Past, values: Array, view: View = LONG_VIEW) -> Array:
    """Columns for a trend that may bend, over each product's known periods."""
    known = ~np.isnan(values)
    first, last = rows.first_place(known), rows.last_place(known)
    years, span = (np.arange(len(past.periods)) - first) / past.per_year, (last - first) / past.per_year
    counts = np.maximum(span // view.years_per_bend, 1)
    places = np.arange(counts.max())
    knots = np.where(places < counts, places * span / counts, np.inf)
    return np.maximum(years[:, :, None] - knots[:, None, :], 0)


def price_response(past: Past, log_price: Array, view: View) -> Response:
    has_moved = rows.largest(log_price) - rows.smallest(log_price) >= UNMOVED
    nothing = (np.zeros(has_moved.shape),) * 3
    moves, sales, freedom = _unexplained(past, log_price, view) if has_moved.any() else nothing
    is_readable = has_moved & (freedom >= LEAST_FREEDOM) & (rows.total(moves**2) >= 1e-8 * rows.count(log_price))
    weighted = moves * 0.5 ** (past.years_before_last(log_price) / view.half_life)
    shares = rows.ratio(weighted, rows.total(weighted * moves) * is_readable)  # of each period's sales in the slope
    slope = np.where(is_readable, rows.total(shares * sales), np.nan)
    errors = sales - slope * moves
    # Runs of like errors carry less evidence than independent ones.
    persistence = np.clip(_persistence(errors) * _persistence(moves), 0, MOST_PERSISTENCE)
    variance = rows.ratio(rows.total(errors**2), freedom * is_readable) * rows.total(shares**2)
    spread = np.sqrt(variance * (1 + persistence) / (1 - persistence))
    facts = (rows.count(log_price), rows.largest(past.promotion), has_moved, freedom, -slope, spread)
    doubts = [_doubt(view, *each) for each in np.hstack(facts).tolist()]
    return Response(np.where([[not each] for each in doubts], -slope, 0.0), spread, doubts)


def _unexplained(past: Past, log_price: Array, view: View) -> tuple[Array, Array, Array]:
    """The moves of price and of sales that season, trend and promotions leave, and the freedom that is left."""
    log_quantity = rows.masked(rows.logarithm(past.quantity), log_price)
    own = bends(past, log_price, view)
    if past.promotion.any():
        own = np.concatenate([own, past.promotion[:, :, None]], axis=-1)
    centred = [each - rows.mean(each) for each in (log_price, log_quantity)]
    fit = regress(past, own, centred, counted=True)
    return fit.residuals[:, :, 0], fit.residuals[:, :, 1], fit.freedom - 1


def _persistence(values: Array) -> Array:
    return rows.ratio(rows.total(values * rows.previous(values)), rows.total(values**2), 0.0)


def _doubt(
    view: View, prices: float, promotion: float, has_moved: float, freedom: float, elasticity: float, spread: float
) -> str:
    if not prices:
        return "it has no sales at a price"
    if not has_moved:
        return "its price never moved"
    if freedom < LEAST_FREEDOM:
        return "its history is too short to tell price from season"
    if np.isnan(elasticity):
        return f"its price moved only with {'promotions, ' if promotion else ''}the seasons or the trend"
    if elasticity < 1e-6:
        return "its sales did not fall when its price rose"
    proof = view.proof_of_inelastic if elasticity < 1 else PROOF
    if elasticity < proof * spread:
        return f"its elasticity, {elasticity:.2f} ± {proof * spread:.2f}, cannot be told from 0"
    return ""
