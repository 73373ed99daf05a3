"""From the unit that a figure is in to its parameter's own. What does not clearly convert is asked about."""

from dataclasses import dataclass, replace
from functools import lru_cache

from mdr_xl.model.parameters import COEFFICIENTS, Parameter
from mdr_xl.reading.meanings.numbers import Refused
from mdr_xl.reading.meanings.units import CLOCKS, SECONDS, SPANS, Unit, unit_of

SHARES = {"percent", "share"}
PER_PERSON = ("hours_per_worker", "hours_per_day", "working_days", "overtime_max", "overtime_share", "labor_time")
ANY_MEASURE = ("usage", "capacity", "space", "extra_capacity", "setup_time")  # a resource may be in kilos or money too
WORK = ("labor_time", "hours_per_worker", "overtime_max", *ANY_MEASURE)  # any measure of time will do, if shared
DURATIONS = ("shelf_life", "safety_cover", "lead_time", "lane_lead_time")
ADVICE = {
    "holding_cost": "For a share of the unit cost, say how long it is for, as in 24% per year.",
    "wage": "Pay for each unit made belongs in unit_cost.",
    "overtime_cost": "Type the pay for one hour of overtime.",
    "overtime_max": "Give the limit for one person.",
}


@dataclass(frozen=True)
class Conversion:
    """A figure times `factor` is in the parameter's unit, but for what only the whole plan can settle."""

    parameter: Parameter
    unit: Unit = Unit()
    factor: float = 1.0
    span: str = ""  # the figure is for a year, a week or a day, and is wanted for a period
    work: str = ""  # it measures work in days or in units made, and not in hours
    lasts: str = ""  # it is a length of time in days, weeks or the like, and is wanted in periods
    is_speed: bool = False  # it is units per hour where hours per unit are wanted, so one is divided by it


@lru_cache(2**10)
def conversion(parameter: Parameter, unit: Unit) -> Conversion:
    """Raises Refused with the end of a sentence that starts with the unit or the cell's text."""
    wanted = unit_of(parameter.unit)
    if parameter.name in DURATIONS and unit:
        return _duration(parameter, unit)
    if not unit or unit == wanted or parameter.unit in ("ratio", "periods"):
        return Conversion(parameter, replace(unit, unclear=""))
    if parameter.name in (*COEFFICIENTS, "r1", "r3") or parameter.unit == "number":  # the equations give their units
        return Conversion(parameter, replace(unit, unclear=""), unit.scale)
    if parameter.name == "usage" and unit.kinds <= {"unit"} and (clocks := unit.per & CLOCKS):
        return Conversion(parameter, unit, unit.scale * SECONDS["hour"] / SECONDS[min(clocks)], is_speed=True)
    if parameter.name == "extra_cost" and not unit.per & CLOCKS:  # for one of whatever the resource is counted in
        return Conversion(parameter, unit, unit.scale / unit.per_scale)
    unit = _with_spans_dividing(parameter, wanted, unit)
    found = Conversion(parameter, unit, unit.scale)
    return _for_each(_counted(found, wanted), wanted)


def _duration(parameter: Parameter, unit: Unit) -> Conversion:
    spans = unit.kinds - {"period"}
    if len(spans) > 1 or spans - (SPANS - {"shift"}) or unit.per - {"unit", "each"} or unit.has_multiple:
        raise _misfit(parameter)
    return Conversion(parameter, unit, lasts="".join(spans))


def _misfit(parameter: Parameter, problem: str = "has a unit that does not fit") -> Refused:
    advice = ADVICE.get(parameter.name, f"Type it in {parameter.unit}.")
    return Refused(f"{problem} {parameter.name}, which is in {parameter.unit}. {advice}")


def _with_spans_dividing(parameter: Parameter, wanted: Unit, unit: Unit) -> Unit:
    """ "Demand (week)" is per week, though "Stock (weeks)" and "Labor time (days)" are not."""
    spans = unit.kinds & SPANS
    if "day" in wanted.kinds or (wanted.kinds & CLOCKS and not unit.kinds & CLOCKS):
        spans -= {"day", "shift"}
    if not parameter.per_period and "share" not in wanted.kinds:
        spans &= {"period"}
    return unit.dividing_by(spans)


def _counted(found: Conversion, wanted: Unit) -> Conversion:
    """Convert what the figure counts: money, units, people, time or a share."""
    parameter, kinds = found.parameter, found.unit.kinds
    if kinds & SHARES and not wanted.kinds & {"share", "factor"}:
        raise _misfit(parameter, "is a percentage, and so does not fit")
    if kinds & SHARES or wanted.kinds & {"share", "factor"}:
        if "money" in kinds and not kinds & SHARES:
            raise _misfit(parameter)
        return found
    if wanted.kinds & CLOCKS:
        return _timed(found, min(wanted.kinds))
    harmless = {"person", "unit"} if "person" in wanted.kinds else {"person"}
    if kinds - wanted.kinds - harmless:
        raise _misfit(parameter)
    if "person" in kinds and not kinds & wanted.kinds:
        raise _misfit(parameter)
    return found


def _timed(found: Conversion, wanted: str) -> Conversion:
    parameter, kinds = found.parameter, found.unit.kinds - {"person"}
    if clocks := kinds & CLOCKS:
        finest = min(clocks, key=SECONDS.__getitem__)
        return replace(found, factor=found.factor * SECONDS[finest] / SECONDS[wanted])
    if kinds & {"day", "shift"} and parameter.name in WORK:
        return replace(found, work="day")
    if kinds == {"unit"} and parameter.name == "overtime_max" and "person" in found.unit.per:
        return replace(found, work="unit")
    if kinds and (parameter.name not in ANY_MEASURE or kinds & SPANS):
        raise _misfit(parameter)
    return found


def _for_each(found: Conversion, wanted: Unit) -> Conversion:
    """Convert what the figure is per: a hundred units, a minute, a year."""
    parameter, unit = found.parameter, found.unit
    per = set(unit.per) - wanted.per - {"each"}
    if "hour" in wanted.per and (clocks := per & CLOCKS):
        found, per = replace(found, factor=found.factor * SECONDS["hour"] / SECONDS[min(clocks)]), per - clocks
    if parameter.name == "overtime_cost" and "unit" in per and "hour" not in unit.per:
        found, per = replace(found, work="unit"), per - {"unit"}
    if unit.per_scale != 1:
        if "unit" not in wanted.per and found.work != "unit":
            raise _misfit(parameter)
        found = replace(found, factor=found.factor / unit.per_scale)
    per -= _goes_without_saying(parameter, wanted, unit)
    spans = per & SPANS
    if per - spans or len(spans) > 1 or (spans and wanted.per & {"hour", "day"} and found.work != "unit"):
        raise _misfit(parameter)
    return replace(found, span="".join(spans))


def _goes_without_saying(parameter: Parameter, wanted: Unit, unit: Unit) -> set[str]:
    """What a figure may be said to be per, with no change to it."""
    found = set() if wanted.per & {"hour", "day"} and not unit.per & wanted.per else {"period"}
    if parameter.name in PER_PERSON or unit.per & wanted.per & {"hour", "day"} or wanted.per == {"day"}:
        found.add("person")
    if parameter.name in ("hours_per_day", "units_per_day"):
        found |= {"day", "shift"}
    if "unit" in wanted.kinds or wanted.kinds & {"share", "factor"}:  # "per item" only says that each has its own
        found |= {"unit"}
    if parameter.name == "setup_time":
        found |= {"unit"}
    if "factor" in wanted.kinds:
        found |= {"hour", "person"}
    if parameter.name == "holding_rate":
        found.discard("period")
    return found
