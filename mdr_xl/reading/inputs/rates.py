"""The conversions that need the rest of the plan: per year to per period, days to hours, tonnes to kilos."""

from dataclasses import replace

import numpy as np

from mdr_xl.model import stand_ins
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, counted
from mdr_xl.model.parameters import OF_LANES, OF_RANGES
from mdr_xl.model.problem import Problem
from mdr_xl.model.timeline import PER_YEAR
from mdr_xl.reading.inputs.figures import scaled_by
from mdr_xl.reading.inputs.layers import Layer
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.conversions import ANY_MEASURE
from mdr_xl.reading.meanings.numbers import Refused, quoted
from mdr_xl.reading.meanings.units import VOLUMES, WEIGHTS, unit_of

# Work and the time available for it may be in any unit, as long as it is the same one.
PARTNERS = {
    "labor_time": "hours_per_worker", "hours_per_worker": "labor_time", "overtime_max": "labor_time",
    "usage": "capacity", "capacity": "usage", "space": "capacity", "extra_capacity": "usage",
    "setup_time": "capacity",
}  # fmt: skip
OF_RESOURCES = {name for name, each in OF_RANGES.items() if each.axis not in ("lane", "shipment")}
ON_LANES = {each.name for each in OF_LANES.values()}
NO_PRODUCT_MEASURE = {*PARTNERS, *OF_RESOURCES, *ON_LANES}
# These run on, whether or not the plant works.
EVERY_DAY = ("holding_cost", "backlog_cost", "holding_rate", "shortfall_cost")
DAYS_IN = {"day": 1, "week": 7, "month": 30, "quarter": 90, "year": 360}  # as planners count a shelf life
WHOLE_WEEKS = (52, 26, 13)  # periods in a year
LONG_YEAR, DAYS_IN_52_WEEKS = 53, 364
DUST = 1e-9  # of a period, which is not worth rounding for


def with_period_length(problem: Problem, layers: list[Layer], ledger: Ledger) -> Problem:
    """Where nothing else says how long a period is, the figures' own "per month" does."""
    spoken = [layer for layer in layers if _span(layer) and layer.filled.any()]
    usual = ("week", "month", "quarter") if len(problem.periods) > 1 else PER_YEAR
    telling = [layer for layer in spoken if _span(layer) in usual]
    if not telling or any(problem.timeline.per_year):
        return problem
    first, span = telling[0], _span(telling[0])
    if other := next((layer for layer in telling if _span(layer) != span), None):
        text = f"{quoted(other.figures.typed)} is per {_span(other)}, but {first.first_cell} is per {span}."
        other.refuse(f"{text} Give periods_per_year, such as 12.", ledger)
    elif any(_span(layer) != span for layer in spoken) or any(layer.name == "holding_rate" for layer in layers):
        ledger.convert(first.figures.cell, f"Each period is taken to be a {span}, as in {quoted(first.figures.typed)}.")
    return replace(problem, period_heading=span)


def _span(layer: Layer) -> str:
    return layer.figures.conversion.span


class Rates:
    """Finishes each layer's conversion. `layers` are all of the reading's, for the units that others are in."""

    def __init__(self, layers: list[Layer], ledger: Ledger) -> None:
        self.ledger = ledger
        self.units = {layer.name: layer.figures.conversion for layer in reversed(layers) if layer.filled.any()}
        measured = [
            layer for layer in layers if layer.figures.conversion.unit.measure and layer.name not in NO_PRODUCT_MEASURE
        ]
        self.measured = min(measured, key=lambda layer: layer.name != "demand", default=None)
        self._check_currencies(layers)

    def _check_currencies(self, layers: list[Layer]) -> None:
        priced = [layer for layer in layers if layer.figures.conversion.unit.currency and layer.filled.any()]
        currencies = [layer.figures.conversion.unit.currency for layer in priced]
        if other := next((layer for layer, each in zip(priced, currencies) if each != currencies[0]), None):
            text = f"is in another currency than {priced[0].first_cell}, and is not converted. Use one currency."
            self.ledger.warn(other.first_cell, f"{quoted(other.figures.typed)} {text}")

    def finished(self, layer: Layer, problem: Problem) -> Layer | None:
        """None, after saying why, where the plan does not tell enough."""
        if not layer.filled.any():
            return layer
        try:
            factor = self._for_span(layer, problem) * self._for_work(layer, problem) * self._for_measure(layer)
        except Refused as error:
            layer.refuse(f"{quoted(layer.figures.typed)} {error}", self.ledger)
            return None
        if layer.figures.conversion.lasts:
            return self._in_periods(layer, problem)
        return layer if np.all(factor == 1) else replace(layer, values=layer.values * factor)

    def _in_periods(self, layer: Layer, problem: Problem) -> Layer | None:
        """A shelf life is rounded down, so that nothing is kept too long, and a lead time up."""
        span, typed = layer.figures.conversion.lasts, quoted(layer.figures.typed)
        try:
            per_year = self._per_year(problem, span, "counted by the")
        except Refused as error:
            layer.refuse(f"{typed} {error}", self.ledger)
            return None
        if span in ("day", "week"):
            year = np.where(np.isin(per_year, WHOLE_WEEKS), DAYS_IN_52_WEEKS, np.maximum(DAYS_IN["year"], per_year))
            factor = DAYS_IN[span] * per_year / year
        else:
            factor = per_year / PER_YEAR[span]
        self._say(layer, factor, "periods", "the periods in each")
        exact = layer.values * factor
        if layer.name.endswith("lead_time"):
            return self._rounded_up(layer, exact)
        return self._rounded_down(layer, exact) if layer.figures.parameter.whole else replace(layer, values=exact)

    def _rounded_down(self, layer: Layer, exact: Array) -> Layer:
        values, typed = np.floor(exact + DUST), quoted(layer.figures.typed)
        if (exact - values > DUST).any():
            self.ledger.convert(layer.figures.cell, f"{layer.name} is rounded down to whole periods.")
        if ((values == 0) & (exact > 0)).any():
            self.ledger.warn(layer.figures.cell, f"{typed} is shorter than a period for some, so they keep no stock.")
        return replace(layer, values=values)

    def _rounded_up(self, layer: Layer, exact: Array) -> Layer:
        values = np.ceil(exact - DUST) + 0.0
        if (rounded := values - exact > DUST).any():
            first, others = np.argwhere(rounded)[0], " Others are too." if rounded.sum() > 1 else ""
            change = f"from {amount(exact[*first], 2)} to {counted(int(values[*first]), 'period')}"
            self.ledger.warn(layer.source.cell(*first), f"The lead time is rounded up, {change}.{others}")
            self.ledger.convert(layer.figures.cell, f"{layer.name} is rounded up to whole periods.")
        return replace(layer, values=values)

    def _say(self, layer: Layer, factor: Array | float, into: str, by: str = "") -> None:
        if np.all(factor == 1):
            return
        first = float(np.ravel(factor)[0])
        step = scaled_by(first) if np.all(factor == first) else f"multiplied by {by or 'the length of each period'}"
        text = f"{layer.name} is {step}, from {quoted(layer.figures.typed)} to {into}."
        self.ledger.convert(layer.figures.cell, text)

    def _for_span(self, layer: Layer, problem: Problem) -> Array | float:
        parameter, span = layer.figures.parameter, layer.figures.conversion.span
        if parameter.name == "holding_rate":
            factor = PER_YEAR.get(span) or (self._per_year(problem, span) if span else 1.0)
            self._say(layer, factor, "a yearly rate")
            return factor
        if not span or (not parameter.per_period and parameter.unit in ("units", "people", "share")):
            return 1.0
        factor = self._spans_in_period(layer, problem, span)
        if not parameter.per_period and np.any(factor != 1):
            raise Refused(f"is per {span}, but {parameter.name} does not go by time. Type it in {parameter.unit}.")
        self._say(layer, factor, "one period", "working_days" if span == "day" else "")
        if np.any(factor != 1) and {span, problem.timeline.length} == {"week", "month"}:
            text = f"{quoted(layer.figures.typed)} is converted at 52 weeks to 12 months."
            self.ledger.warn(layer.figures.cell, f"{text} If your months have 4 weeks, type the figure for one period.")
        return factor

    def _per_year(self, problem: Problem, span: str, word: str = "per") -> Array:
        counts = np.array([problem.timeline.per_year])
        if not counts.all():
            raise Refused(
                f"is {word} {span}, but nothing says how long a period is. Give periods_per_year, such as 12."
            )
        counts = np.where(counts == LONG_YEAR, PER_YEAR["week"], counts)
        return counts[:, :1] if problem.timeline.usual_per_year else counts

    def _spans_in_period(self, layer: Layer, problem: Problem, span: str) -> Array:
        if span == "shift":
            raise Refused("is per shift, but nothing says how many shifts a period has. Type it for one period.")
        if span != "day":
            return PER_YEAR[span] / self._per_year(problem, span)
        if layer.name in EVERY_DAY or problem.timeline.usual_per_year >= PER_YEAR["day"]:
            counts = self._per_year(problem, span)
            return np.where(np.isin(counts, WHOLE_WEEKS), DAYS_IN_52_WEEKS, PER_YEAR["day"]) / counts
        if not problem.is_given("working_days").all():
            raise Refused("is per day, but nothing says how many days a period has. Give working_days.")
        return problem.given("working_days")

    def _for_work(self, layer: Layer, problem: Problem) -> Array | float:
        found = layer.figures.conversion
        partner = self.units.get(PARTNERS.get(layer.name, ""))
        is_in_minutes = layer.name in ANY_MEASURE and found.unit.kinds & {"minute", "second"}
        if is_in_minutes and partner and not partner.unit.kinds:
            text = f"{layer.name} is converted to hours, and mdr_{partner.parameter.name} is taken to be in hours."
            self.ledger.warn(layer.figures.cell, text)
        if found.work == "unit":
            return self._for_units_made(layer, problem)
        if found.work != "day" or (partner and partner.work == "day" and not problem.has("hours_per_day")):
            return 1.0
        if not problem.is_given("hours_per_day").all():
            raise Refused("is in days, but nothing says how many hours a day has. Give hours_per_day.")
        hours = problem.given("hours_per_day")
        if layer.name in ("usage", "space", "setup_time") and hours.size > 1:
            raise Refused("is in days, which differ in length. Type it in hours.")
        self._say(layer, hours, "hours", "hours_per_day")
        return hours

    def _for_units_made(self, layer: Layer, problem: Problem) -> Array:
        """Overtime counted in units becomes hours by the time that a unit takes."""
        times = stand_ins.fill(problem)[0].given("labor_time")
        if not (times > 0).all() or not np.allclose(times, times[:1]):
            own_unit = layer.figures.parameter.unit
            raise Refused(f"counts units, but {layer.name} is in {own_unit}, and no one labor_time links them.")
        factor = times[:1] if layer.name == "overtime_max" else 1 / times[:1]
        self._say(layer, factor, f"{layer.figures.parameter.unit}, by labor_time", "each period's labor_time")
        return factor

    def _for_measure(self, layer: Layer) -> float:
        """Everything is brought to the measure of the demand."""
        own = layer.figures.conversion.unit.measure
        if own and not self.measured and layer.name in ON_LANES:
            text = f"is read as if one unit of each product were one {own}. If it is not, give the figures by the unit."
            self.ledger.warn(layer.figures.cell, f"{quoted(layer.figures.typed)} {text}")
        if not own or not self.measured or layer.name in OF_RESOURCES:
            return 1.0
        usual = self.measured.figures.conversion.unit.measure
        sizes = next((each for each in (WEIGHTS, VOLUMES) if own in each and usual in each), None)
        if own != usual and not sizes:
            text = f"is in another unit than {self.measured.first_cell} ({usual}), and is not converted. Use one unit."
            self.ledger.warn(layer.first_cell, f"{quoted(layer.figures.typed)} {text}")
        if own == usual or not sizes:
            return 1.0
        counts_units = "unit" in unit_of(layer.figures.parameter.unit).kinds
        factor = sizes[own] / sizes[usual] if counts_units else sizes[usual] / sizes[own]
        self._say(layer, factor, usual)
        return factor
