"""How wrong the forecast would have been on the end of each product's past, and so how wrong it may be."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.blend import NEARLY_ALL
from mdr_xl.fit.demand.outlook import Outlook
from mdr_xl.fit.demand.past import Past
from mdr_xl.model.grids import Array

FEWEST_TO_LEARN = 3  # periods before those held out
HELD_OUT_WEIGHT = 0.3  # of the held-out errors in the variance, beside those of one step
MOST_WORSE = 4  # times the error of one step. Beyond that, a shorter past misread what the whole one shows
DRIFT = 0.4  # of one step's variance: what the doubt about the trend adds after a year
WIDENING = 1.1  # errors within the past understate those of the future
MOST_ERROR = 5.0  # as much as demand_error may be
COMPARABLE = 0.75  # of the held-out periods
FARTHEST_PRICE = 2  # times beyond the range seen

Method = Callable[[Past, Array], Outlook]


@dataclass(frozen=True, eq=False)
class Score:
    """As shares of what was sold, a row per product. A positive bias is a forecast that was too high."""

    error: Array
    bias: Array

    @classmethod
    def of(cls, guesses: Array, sold: Array) -> "Score":
        misses = guesses - sold
        amount = rows.total(rows.masked(sold, misses))
        return cls(rows.ratio(rows.total(np.abs(misses)), amount), rows.ratio(rows.total(misses), amount))


@dataclass(frozen=True, eq=False)
class Trial:
    """The last periods of the past, with NaN in those that were not held out for a product."""

    sold: Array
    forecast: Array
    last_year: Array
    years_before: Array  # that the forecast had to go by

    @property
    def periods(self) -> Array:
        return rows.count(self.sold)

    @property
    def ours(self) -> Score:
        return Score.of(self.forecast, self.sold)

    @property
    def of_last_year(self) -> Score:
        """Only where it has a figure for most of the periods."""
        is_comparable = rows.count(self.last_year) >= COMPARABLE * self.periods
        return Score.of(np.where(is_comparable, self.last_year, np.nan), self.sold)


def trial_of(past: Past, outlook: Outlook, method: Method) -> Trial:
    """The last year is held out where that leaves one, and otherwise the last quarter. One-offs are not scored."""
    findings = outlook.findings
    sold = np.where(findings.not_learned, np.nan, findings.life.sales) if findings else past.quantity
    forecast = _held_out_forecast(past, sold, method)
    width = forecast.shape[1]
    scored = rows.masked(sold[:, -width:], forecast)
    last_year = rows.shifted(past.quantity, past.per_year)[:, -width:]
    years_before = (rows.count(sold) - rows.count(scored)) / past.per_year
    return Trial(scored, rows.masked(forecast, scored), rows.masked(last_year, scored), years_before)


def _held_out_forecast(past: Past, sold: Array, method: Method) -> Array:
    """Over the last year, with NaN in the periods that a product's past is too short to spare."""
    year, quarter = past.per_year, max(past.per_year // 4, 1)
    forecast = np.full(sold[:, -year:].shape, np.nan)
    is_waiting = rows.count(sold[:, -year:]) > 0
    for held, needed in ((year, max(NEARLY_ALL * year, FEWEST_TO_LEARN)), (quarter, FEWEST_TO_LEARN)):
        is_able = is_waiting & (rows.count(sold[:, :-held]) >= needed)
        if is_able.any():
            forecast[:, -held:] = np.where(is_able, _as_it_went(past, held, method), forecast[:, -held:])
        is_waiting &= ~is_able
    return forecast


def _as_it_went(past: Past, held: int, method: Method) -> Array:
    """The forecast of the last periods from those before, at the prices and promotions that were then decided."""
    later = past.part(-held)
    outlook = method(past.part(None, -held), later.periods).promoted(later.promotion)
    price = np.clip(
        np.exp(later.log_price), outlook.lowest_price / FARTHEST_PRICE, outlook.highest_price * FARTHEST_PRICE
    )
    return outlook.demand_at(price, outlook.response.elasticity)


def spread(outlook: Outlook, trial: Trial, ahead: Array, per_year: int) -> Array:
    """The standard deviation of demand, as a share of its forecast, so many periods after the past."""
    gain = outlook.findings.blend.gain if outlook.findings else np.zeros((1, 1))

    def variance(steps: Array) -> Array:
        """In those of one step."""
        return 1 + gain**2 * (np.maximum(steps, 1) - 1) + DRIFT * (steps / per_year) ** 2

    steps = np.cumsum(~np.isnan(trial.sold), axis=1)
    sizes = (trial.forecast + trial.sold) / 2
    sizes = np.where(sizes > 0, sizes, np.nan)  # an off season says nothing
    squares = rows.masked((trial.forecast - trial.sold) ** 2 / variance(steps), sizes)
    missed = np.minimum(rows.ratio(rows.mean(squares), rows.mean(sizes) ** 2), (MOST_WORSE * outlook.fit_error) ** 2)
    # A forecast from one year alone is far worse than one from two, and says little about it.
    is_telling = np.clip(trial.years_before - 1, 0, 1) * ~np.isnan(missed)
    weight = HELD_OUT_WEIGHT * trial.periods / per_year * is_telling
    of_one_step = (1 - weight) * outlook.fit_error**2 + weight * np.nan_to_num(missed)
    return np.minimum(WIDENING * np.sqrt(of_one_step * variance(ahead)), MOST_ERROR)
