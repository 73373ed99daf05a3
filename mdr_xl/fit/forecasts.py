"""The forecast for one problem: its history on the plan's timeline, the method that it asks for, and the errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdr_xl.fit.calendar import calendar_for, dated_if_needed
from mdr_xl.fit.demand import accuracy
from mdr_xl.fit.demand.outlook import Outlook, by_combination, by_pooled_fit
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.gather import Series, gather
from mdr_xl.fit.three_point import three_point
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem

MOST_YEARS, MOST_PERIODS = 30, 1100  # of the past, for the combined method


@dataclass(frozen=True, eq=False)
class Fit:
    """Arrays have a row for each product in `series`. Whatever is not asked for is not worked out."""

    series: dict[int, Series]
    past: Past
    coming: Array
    elasticities: Array  # those that were typed, and NaN
    families: Array
    is_combined: bool

    @cached_property
    def items(self) -> Array:
        return np.array(list(self.series))

    def _method(self, past: Past, coming: Array) -> Outlook:
        if self.is_combined:
            return by_combination(past, coming, self.elasticities, self.families)
        return by_pooled_fit(past, coming, self.elasticities)

    @cached_property
    def outlook(self) -> Outlook:
        return self._method(self.past, self.coming)

    @cached_property
    def trial(self) -> accuracy.Trial:
        return accuracy.trial_of(self.past, self.outlook, self._method)

    @cached_property
    def parabolas(self) -> Array:
        """The three-point fit's r1, r2 and r3, by product and coming period."""
        return np.array([three_point(each, self.past.calendar, self.coming) for each in self.series.values()])

    @property
    def spread(self) -> Array:
        """The standard deviation of demand in each coming period, as a share of it."""
        return self._spread(self.coming - self.past.periods[-1])

    @cached_property
    def demand_error(self) -> Array:
        """One such figure for the year ahead."""
        if not self.is_combined:
            return self.outlook.fit_error
        return np.sqrt(np.mean(self._spread(np.arange(self.past.per_year) + 1) ** 2, axis=1, keepdims=True))

    def _spread(self, ahead: Array) -> Array:
        return accuracy.spread(self.outlook, self.trial, ahead, self.past.per_year)

    def of_items(self, problem: Problem, values: Array) -> Array:
        """The rows of a problem's table that have a history."""
        return problem.full(values)[self.items]

    def for_all(self, problem: Problem, values: Array) -> Array:
        """And back, with NaN for the other products."""
        table = np.full((len(problem.products), values.shape[1]), np.nan)
        table[self.items] = values
        return table


def fit_of(problem: Problem, history: History) -> Fit:
    """Kept with the history, as scenarios and sweeps mostly ask for the same."""
    placed = dated_if_needed(problem, history)
    calendar = calendar_for(problem, placed)
    if calendar not in history.fits:
        history.fits[calendar] = gather(placed, calendar)
    series = history.fits[calendar]
    items, is_combined = list(series), problem.option("revenue_fit") == "combined"
    elasticities = np.abs(problem.full(problem.given("elasticity"))[items]).mean(axis=1, keepdims=True)
    families = _families(problem)[items]
    key = (calendar, len(problem.periods), is_combined, elasticities.tobytes(), families.tobytes())
    if key not in history.fits:
        past = Past.of(calendar, list(series.values()))
        past = _telling_part(past) if is_combined else past
        history.fits[key] = Fit(series, past, np.arange(len(problem.periods)), elasticities, families, is_combined)
    return history.fits[key]


def _telling_part(past: Past) -> Past:
    """Zeros in the plan's own periods are a table's empty columns, and no news."""
    has_happened = (past.periods < 0) | (past.quantity > 0).any(axis=0)
    stop = int(np.flatnonzero(has_happened).max(initial=0)) + 1
    return past.part(max(stop - min(MOST_YEARS * past.per_year, MOST_PERIODS), 0), stop)


def _families(problem: Problem) -> Array:
    """A number for each item's family. With none, its kin are the same product at other sites."""
    found = np.unique([problem.bare_name(item) for item in range(len(problem.products))], return_inverse=True)[1]
    for number, members in enumerate(problem.families.values(), len(found)):
        found[list(members)] = number
    return found
