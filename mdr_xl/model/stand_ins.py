"""Figures that planners have, standing in for those that the model needs. Each fills blanks only, cell by cell."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import PARAMETERS, SPEEDS
from mdr_xl.model.plan import Derived
from mdr_xl.model.problem import Problem

# With crews, a unit's labor time still goes by the plant's hours. They are kept under names that start so.
PLANT = "plant_"
PLANT_HOURS = ("working_days", "hours_per_day", "hours_per_worker")
PLANT_TOTAL = PLANT + "hours_per_worker"
MOST_SHARES = 2  # a crew's hours_per_worker up to this may be a share of a full-time worker's


@dataclass(frozen=True)
class StandIn:
    """`target` is `formula` of `name` and the parameters in `needs`."""

    target: str
    name: str
    needs: tuple[str, ...]
    formula: Callable[..., Array]
    origin: str


def _one(_: Array) -> Array:
    return np.ones((1, 1))


def _time_for_one(units: Array, hours: Array) -> Array:
    """In a period with no hours any time above 0 will do: a time of 0 would let work go on with nobody there."""
    return np.where(hours == 0, 1.0, hours) / units


# In the order in which they are tried, so that of several the first that is given wins.
# fmt: off
STAND_INS = (
    StandIn("hours_per_day", "units_per_day", (), _one, "1, as work is counted in days"),
    StandIn("hours_per_worker", "working_days", ("hours_per_day",), np.multiply, "working_days * hours_per_day"),
    StandIn("labor_time", "units_per_hour", (), np.reciprocal, "1 / units_per_hour"),
    StandIn("labor_time", "units_per_day", ("hours_per_day",), _time_for_one, "hours_per_day / units_per_day"),
    StandIn("hours_per_worker", "units_per_worker", (), _one, "1, as work is counted in whole periods"),
    StandIn("hours_per_worker", "skill", (), np.positive, "1, as work is counted in whole periods"),
    StandIn("labor_time", "units_per_worker", ("hours_per_worker",), _time_for_one,
            "hours_per_worker / units_per_worker"),
    StandIn("wage", "hourly_wage", ("hours_per_worker",), np.multiply, "hourly_wage * hours_per_worker"),
    StandIn("overtime_cost", "overtime_factor", ("wage", "hours_per_worker"),
            lambda factor, wage, hours: factor * wage / hours, "overtime_factor * wage / hours_per_worker"),
    StandIn("overtime_max", "overtime_share", ("hours_per_worker",), np.multiply, "overtime_share * hours_per_worker"),
    StandIn("holding_cost", "holding_rate", ("unit_cost", "periods_per_year"),
            lambda rate, cost, per_year: rate * cost / per_year, "holding_rate * unit_cost / periods_per_year"),
)
# fmt: on


def _for_plant(each: StandIn) -> StandIn:
    def renamed(name: str) -> str:
        return PLANT + name if name in PLANT_HOURS else name

    return replace(each, target=renamed(each.target), name=renamed(each.name), needs=tuple(map(renamed, each.needs)))


def _in_order(problem: Problem) -> Iterator[StandIn]:
    for each in STAND_INS:
        if problem.crews and each.target in (*PLANT_HOURS, "labor_time") and each.name != "skill":
            yield _for_plant(each)
        if not problem.crews or each.target != "labor_time":
            yield each


def _ingredient(problem: Problem, name: str) -> Array:
    """The labels may tell how many periods a year has."""
    if name == "skill":
        return np.array([[np.nan if crew.skill is None else 1.0] for crew in problem.crews])
    if name != "periods_per_year":
        return problem.given(name)
    line = problem.timeline
    counts = np.array([[line.usual_per_year] if line.usual_per_year else line.per_year])
    return np.where(counts > 0, counts, np.nan)


def _applies(problem: Problem, each: StandIn) -> bool:
    """Hours are of no use without a workforce, except as the measure of units_per_worker."""
    if each.name == "skill":
        return any(crew.skill is not None for crew in problem.crews)
    if not (problem.has_anywhere if each.formula is _one else problem.has)(each.name):
        return False
    if each.target.endswith("hours_per_day"):
        return problem.has_workforce and not problem.has("hours_per_worker", "hours_per_day")
    return each.target != "hours_per_worker" or problem.has_workforce or problem.has_anywhere("units_per_worker")


def _offered(problem: Problem, each: StandIn) -> Array:
    """The stand-in's values where its target is blank, and NaN elsewhere."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values = each.formula(*(_ingredient(problem, name) for name in (each.name, *each.needs)))
    return np.where(problem.is_given(each.target) | ~np.isfinite(values), np.nan, values)


def _steps(problem: Problem, adjust: Callable[[Problem], Problem]) -> Iterator[tuple[StandIn, Problem, Problem]]:
    """Each stand-in that applies, with the problem before and after it."""
    for each in _in_order(problem):
        if _applies(problem, each):
            before = problem
            problem = problem.with_values(**{each.target: problem.get(each.target, _offered(problem, each))})
            # Messages about a value that was filled point at the cell that filled it.
            has_other_rows = bool(problem.crews) and each.formula is _one
            filling = () if has_other_rows else problem.sources.get(each.name, ())
            cells = (*problem.sources.get(each.target, ()), *filling)
            problem = adjust(replace(problem, sources={**problem.sources, each.target: cells}))
            yield each, before, problem


def _unchanged(problem: Problem) -> Problem:
    return problem


def fill(problem: Problem, adjust: Callable[[Problem], Problem] = _unchanged) -> tuple[Problem, dict[str, Derived]]:
    """The problem with its blanks filled, and what was filled. `adjust` may change values after each step."""
    filled, origins = problem, dict[str, list[str]]()
    for each, before, filled in _steps(problem, adjust):
        if each.target in PARAMETERS and (filled.is_given(each.target) & ~before.is_given(each.target)).any():
            origins.setdefault(each.target, []).append(each.origin)
    derived = {
        name: Derived(np.where(problem.is_given(name), np.nan, filled.given(name)), _either(formulas))
        for name, formulas in origins.items()
    }
    if routes := _routes_with_hours(filled):
        times = fill(routes)[0].given("labor_time")
        filled = replace(filled, of_routes=filled.of_routes and filled.of_routes.with_values(labor_time=times))
    if not problem.has_workforce and "hours_per_worker" in derived:
        filled = filled.with_values(hours_per_worker=None)
        del derived["hours_per_worker"]
    return filled, derived


def _routes_with_hours(filled: Problem) -> Problem | None:
    """The routes' own values beside the plant's hours, if any has a stand-in."""
    if not filled.of_routes or not filled.of_routes.has(*SPEEDS):
        return None
    return filled.of_routes.with_values(
        **{name: filled.given(PLANT * bool(filled.crews) + name) for name in PLANT_HOURS}
    )


def _either(formulas: list[str]) -> str:
    return ", or else ".join(dict.fromkeys(formulas))


def faults(problem: Problem) -> Iterator[Fault]:
    """A stand-in that is wanted must have all that it is worked out from."""
    filled, unfilled = fill(problem)[0], set()
    if routes := _routes_with_hours(filled):
        yield from faults(routes)
    for each, before, _ in _steps(problem, _unchanged):
        if not each.needs or each.target not in PARAMETERS:
            continue
        wanted = problem.is_given(each.name) & ~filled.is_given(each.target)
        if not wanted.any() or (PARAMETERS[each.target].workforce and not problem.has_workforce):
            continue
        for name in each.needs:
            if name == "unit_cost" and problem.is_linked:  # a depot's stock has none of its own, and is warned about
                continue
            if (lacking := wanted & np.isnan(_ingredient(before, name))).any():
                unfilled.add(each.target)
                if name in unfilled:  # its own stand-in has been asked about
                    continue
                called = name.replace(PLANT, "the plant's own ")
                text = f"{each.name} needs {called}, to give {each.target}. Type {called}, or {each.target} itself."
                yield replace(problem.fault(each.name, text, lacking), parameter=name)


def unused(problem: Problem) -> dict[str, str]:
    """A sentence for each stand-in that fills nothing, as its target is given everywhere."""
    found: dict[str, str] = {}
    useful = set()
    for each, before, after in _steps(problem, _unchanged):
        if each.target not in PARAMETERS:
            continue
        if (after.is_given(each.target) & ~before.is_given(each.target)).any():
            useful.add(each.name)
        elif before.is_given(each.target).all() and each.name not in ("working_days", "skill"):
            found[each.name] = f"{each.name} has no effect, as {each.target} is given."
    return {name: text for name, text in found.items() if name not in useful}


def cautions(problem: Problem) -> Iterator[Fault]:
    if (steep := problem.given("holding_rate") > 1).any():
        text = "holding_rate is above 100% a year. If it is a percentage, type it with its % sign."
        yield problem.fault("holding_rate", text, steep)
    unvalued = problem.is_given("holding_rate") & ~problem.is_given("unit_cost") & ~problem.is_given("holding_cost")
    if problem.is_linked and unvalued.any():
        text = "holding_rate is a share of unit_cost, which is blank, so this stock is free to hold. Give holding_cost."
        yield problem.fault("holding_cost", text, problem.full(unvalued))
    knows_hours = problem.has("hours_per_worker") or (problem.has("working_days") and problem.has("hours_per_day"))
    if problem.has("units_per_worker", "units_per_day") and problem.has_workforce and not knows_hours:
        for name in filter(problem.has, ("hourly_wage", "units_per_hour", "labor_time")):
            text = f"{name} speaks of hours, but nothing says how many a person works. Give hours_per_worker."
            yield problem.fault(name, text)
    crews_count_hours = bool(problem.crews) and (problem.given("hours_per_worker") > MOST_SHARES).any()
    if crews_count_hours and problem.has("units_per_worker") and (fill(problem)[0].given(PLANT_TOTAL) == 1).all():
        text = "units_per_worker goes by the plant's hours, which are not given, so it is taken for one hour's work."
        yield problem.fault("units_per_worker", f"{text} Give hours_per_worker in mdr_settings too.")


def as_product_mix(problem: Problem) -> Problem:
    """With no demand anywhere and no history, a price is earned on any amount, as an r2 is."""
    if problem.has("demand") or problem.history or not problem.has("price") or problem.get("elasticity").any():
        return problem
    cells = (*problem.sources.get("r2", ()), *problem.sources.get("price", ()))
    mixed = problem.with_values(r2=problem.get("r2", problem.given("price")))
    return replace(mixed, sources={**problem.sources, "r2": cells})
