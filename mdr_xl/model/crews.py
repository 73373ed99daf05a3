"""Crews: what each takes from the plant, and the pools in which they share their work.

A workforce with no crews is one crew, with no name, in one pool.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.errors import Fault, did_you_mean
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.problem import Problem, once
from mdr_xl.model.stand_ins import PLANT, PLANT_HOURS, STAND_INS
from mdr_xl.model.ways import ways_of

BY_CREW = tuple(name for name, each in PARAMETERS.items() if each.axis == "crew" and each.is_number)
HEADCOUNTS = tuple(name for name in BY_CREW if PARAMETERS[name].unit == "people")


@dataclass(frozen=True, eq=False)
class Pool:
    """Crews that share one kind of work. `load` is its hours per unit started, way by period or by 1."""

    name: str
    crews: Array
    load: Array
    skill: int | None
    site: str = ""

    @property
    def labor(self) -> str:
        """Such as "Welding labor"."""
        kind = self.site if self.skill is None else self.name
        return f"{kind} labor".strip()


@once
def pools(problem: Problem) -> list[Pool]:
    """The crews with no skill, who work the labor_time site by site, and then those of each skill."""
    kinds = [(-1, crew.site) if crew.skill is None else (crew.skill, "") for crew in problem.crews] or [(-1, "")]
    found = []
    for skill, site in sorted(set(kinds)):
        members = np.flatnonzero([each == (skill, site) for each in kinds])
        if skill < 0:
            name = listing([problem.crews[place].name for place in members] if problem.crews else [])
            found.append(Pool(name, members, _labor_time(problem, site), None, site))
        else:
            load = np.asarray(ways_of(problem).inputs.usage)[skill][:, None]
            found.append(Pool(problem.resource_names[skill], members, load, skill))
    return found


def _labor_time(problem: Problem, site: str) -> Array:
    ways = ways_of(problem)
    times = ways.inputs.get("labor_time")
    times = ways.for_each(times[:, :1] if (times == times[:, :1]).all() else times)
    staffed = [crew.site for crew in problem.crews if crew.site and crew.skill is None]
    if not staffed or not problem.sites:
        return times
    sites = np.array(problem.sites)[ways.item][:, None]
    return times * (sites == site if site else ~np.isin(sites, staffed))


def count(problem: Problem) -> int:
    return len(problem.crews) or 1


def regular_hours(problem: Problem) -> Array:
    """Of one person; NaN where nothing gives them."""
    return problem.given("c4" if problem.quadratic and problem.has("c4") else "hours_per_worker")


def for_each(problem: Problem, values: Array) -> Array:
    """Values as crew by period."""
    return np.broadcast_to(values, (count(problem), len(problem.periods)))


def opening(problem: Problem) -> Array:
    return for_each(problem, problem.get("opening_workforce"))[:, :1]


def whole(problem: Problem) -> Array:
    """For each crew, whether it is counted in whole people."""
    usual = problem.option("whole_workers") == "yes" and not problem.quadratic
    return np.array([[usual if crew.whole is None else crew.whole] for crew in problem.crews] or [[usual]])


def inheriting(plant: Problem, own: Problem) -> Problem:
    """The plant's problem with the crews' `own` values over it. A crew's own stand-in beats what it would inherit."""
    values = {PLANT + name: plant.values[name] for name in PLANT_HOURS if plant.has(name)}
    sources = {**plant.sources, **{PLANT + name: plant.sources.get(name, ()) for name in PLANT_HOURS}}
    for name in BY_CREW:
        inherits = ~_has_own_stand_in(own, name)
        values[name] = own.get(name, np.where(inherits, plant.given(name), np.nan))
        inherited = (replace(each, filled=each.filled & inherits) for each in plant.sources.get(name, ()))
        if layers := (*own.sources.get(name, ()), *inherited):
            sources[name] = layers
    return replace(plant, sources=sources).with_values(**values).warned(*_shared_headcounts(plant, own))


def _has_own_stand_in(own: Problem, name: str) -> Array:
    """Either of working_days and hours_per_day stands in for the hours. A wage does not for the overtime rate."""
    stand_ins = [each.name for each in STAND_INS if each.target == name and each.name in BY_CREW]
    if name == "hours_per_worker":
        stand_ins.append("hours_per_day")
    found = np.zeros((1, 1), bool)
    for stand_in in stand_ins:
        found = found | own.is_given(stand_in)
    return found


def _shared_headcounts(plant: Problem, own: Problem) -> Iterator[Fault]:
    """A number of people that is given once was more likely meant for all crews together."""
    for name in HEADCOUNTS:
        taking = for_each(plant, (plant.given(name) > 0) & ~own.is_given(name))
        if (taking.sum(axis=0) > 1).any():
            names = listing([plant.crews[place].name for place in np.flatnonzero(taking.any(axis=1))])
            advice = "Give each crew its own, or limit their sum in mdr_constraints."
            yield plant.fault(name, f"{name} counts for each of {names}, and not for their sum. {advice}")


def faults(problem: Problem) -> Iterator[Fault]:
    for crew in problem.crews:
        if crew.site and crew.site not in problem.sites:
            near = did_you_mean(crew.site, filter(None, problem.sites), 0.6)
            text = f'No product has the site "{crew.site}". Give it in mdr_products, or mend or clear it here.{near}'
            yield Fault(text, crew.cell, crew.name, "site")
        if crew.skill is not None and (problem.usage is None or not problem.usage[crew.skill].any()):
            skill = problem.resource_names[crew.skill]
            text = f'No product uses the skill "{skill}". Give its hours a column in mdr_usage, or clear the skill.'
            yield Fault(text, crew.cell, crew.name, "skill")


def _work_with_no_crew(problem: Problem) -> Iterator[Fault]:
    ways, unskilled = ways_of(problem), [pool for pool in pools(problem) if pool.skill is None]
    served = np.any([np.zeros(len(ways)), *(pool.load.any(axis=1) for pool in unskilled)], axis=0)
    unserved = (ways.for_each(ways.inputs.get("labor_time")) > 0) & ~served[:, None]
    if not unserved.any():
        return
    if unskilled:
        site = problem.site_of(int(ways.item[unserved.any(axis=1).argmax()]))
        text = f"No crew works {f'at {site}' if site else 'on this'}, so its labor_time is free. Add one there."
        yield ways.inputs.fault("labor_time", text, unserved)
    else:
        text = "Every crew has a skill, so none works the labor_time, and it is free. Add a crew with no skill."
        yield ways.inputs.fault("labor_time", text)


def _doubtful_pools(problem: Problem) -> Iterator[Fault]:
    items, every = ways_of(problem).item, pools(problem)
    others_leave = " that other crews leave" if sum(pool.skill is None for pool in every) > 1 else ""
    for pool in every:
        first = problem.crews[pool.crews[0]]
        worked_at = {problem.site_of(item) for item in items[pool.load.any(axis=1)].tolist()}
        if pool.skill is None and not pool.load.any():
            whose = f" at {pool.site}" if pool.site else others_leave
            yield Fault(f"No product{whose} has a labor_time, so this crew has no work.", first.cell, first.name)
        elif pool.skill is not None and first.site and worked_at - {first.site}:
            text = "A skill's crews share its work at all sites. To keep them apart, give each site a skill of its own."
            yield Fault(text, first.cell, first.name)


def cautions(problem: Problem) -> Iterator[Fault]:
    """For a problem whose stand-ins are filled in."""
    if problem.crews:
        yield from _work_with_no_crew(problem)
        yield from _doubtful_pools(problem)
    can_hire = np.asarray(for_each(problem, problem.is_given("hire_cost")).any(axis=1))
    for crew, people, hires in zip(problem.crews, opening(problem)[:, 0], can_hire):
        if not people and not hires:
            text = "This crew has nobody, and with no hire_cost nobody can be hired. Give one, which may be 0."
            yield Fault(text, crew.cell, crew.name)
