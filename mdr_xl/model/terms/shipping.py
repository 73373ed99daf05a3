"""Each product on a lane is shipped in amounts Z, at lane_cost*Z, and their sum is at most lane_max.

Nothing leaves that would arrive after the last period.
"""

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Map
from mdr_xl.model.program import LEG, Cost, Limit, Program, Variable


def add(program: Program, size: Array) -> None:
    problem, legs = program.problem, flows.legs_of(program.problem)
    if not len(legs):
        return
    program.axes[LEG], program.items[LEG] = problem.names_on(LEG), legs.receiver
    size = np.minimum(size[legs.sender], size[legs.receiver])
    program.variables["shipped"] = Variable(LEG, "shipment", size)
    program.limit(Limit("shipped", "min", 0.0))
    too_late = np.arange(len(problem.periods)) + flows.transit_times(problem) >= len(problem.periods)
    program.limit(Limit("shipped", "max", np.where(too_late, 0.0, np.nan)))
    if problem.has("lane_cost"):
        program.costs.append(Cost("Transport", LEG, linear={"shipped": legs.of_lanes(problem.get("lane_cost"))}))
    if problem.has("lane_max"):
        _limit_loads(program, legs, size)


def _limit_loads(program: Program, legs: flows.Legs, size: Array) -> None:
    problem, count = program.problem, len(program.problem.lanes)
    program.axes["lane"] = problem.names_on("lane")
    limited = np.flatnonzero(legs.of_lanes(problem.is_given("lane_max")).any(axis=1))
    load = Map("shipped", count, legs.lane[limited], limited, np.ones((len(limited), 1)))
    typical = flows.summed(legs.lane, size, count)
    program.variables["load"] = Variable("lane", "load", np.where(typical > 0, typical, 1.0), (load,))
    wording = "the lane {who} carries at most {value} in {when}"
    program.limit(Limit("load", "max", problem.given("lane_max"), "lane_max", 1.0, wording))
