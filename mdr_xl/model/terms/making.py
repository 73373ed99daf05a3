"""Each way starts X units, at unit_cost*X. An item's production is the sum over its ways.

Nothing is started that would arrive after the last period.
"""

from dataclasses import replace

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.chain import BUY, NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Map
from mdr_xl.model.program import WAY, Cost, Limit, Program, Side, Variable
from mdr_xl.model.ways import ways_of

SIDES: tuple[Side, ...] = ("min", "max", "fixed")


def add(program: Program, size: Array) -> None:
    problem, ways = program.problem, ways_of(program.problem)
    size = size[ways.item] / flows.yields(problem).mean(axis=1, keepdims=True)
    if problem.routes:
        _add_routes(program, size)
    else:
        program.variables["production"] = Variable("product", "production", size)
    program.limit(Limit(program.started, "min", 0.0))
    if problem.is_chain:
        _limit_to_sources(program)
    is_bought, cost = (ways.source == BUY)[:, None], ways.inputs.get("unit_cost")
    for name, counts in (("Production cost", ~is_bought), ("Purchases", is_bought)):
        if (counts & ways.inputs.is_given("unit_cost")).any():
            own = cost if counts.all() else cost * counts
            program.costs.append(Cost(name, program.way_axis, linear={program.started: own}))


def _add_routes(program: Program, size: Array) -> None:
    problem, ways = program.problem, ways_of(program.problem)
    count = len(problem.products)
    program.axes[WAY], program.items[WAY] = ways.inputs.product_names, ways.item
    program.variables["started"] = Variable(WAY, "production", size)
    total = Map("started", count, ways.item, np.arange(len(ways)), np.ones((len(ways), 1)))
    largest = np.zeros((count, 1))
    np.maximum.at(largest, ways.item, size)
    program.variables["production"] = Variable("product", "production", largest, (total,))
    is_route = (ways.maker >= count)[:, None]
    for side in SIDES:
        name = f"production_{side}"
        bound = np.where(is_route, ways.inputs.given(name), np.nan)
        program.limit(Limit("started", side, bound, name, 1.0, inputs=ways.inputs))


def _limit_to_sources(program: Program) -> None:
    problem, ways = program.problem, ways_of(program.problem)
    nothing = Limit(program.started, "max", 0.0, inputs=ways.inputs)
    if (has_none := (ways.source == NONE)[:, None]).any():
        wording = "{who} is neither made nor bought there (source)"
        program.limit(replace(nothing, bound=np.where(has_none, 0.0, np.nan), parameter="source", wording=wording))
    if (wait := flows.lead_times(problem)).any():
        too_late = (np.arange(len(problem.periods)) + wait >= len(problem.periods)) & ~has_none
        wording = "{who} has a lead_time of {value}, so what is started in {when} would arrive after the last period"
        program.limit(replace(nothing, bound=np.where(too_late, 0.0, np.nan), parameter="lead_time", wording=wording))
