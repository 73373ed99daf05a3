"""Set-ups and minimum lots. With y = 1 in a period in which a way starts X units, min_lot*y <= X <= largest_lot*y.

A set-up costs setup_cost, and takes setup_time on each resource, and from the crews whose skill that is.
"""

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.parts import Each, Map, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import own_limits
from mdr_xl.model.terms.largest_lot import largest_lot
from mdr_xl.model.ways import ways_of

OF_LOTS = ("setup_cost", "min_lot", "setup_time", "lot_multiple")
VARIABLES = ("setup", "beyond_lot", "above_lot")


def needs_setup(problem: Problem) -> Array:
    """Way by period."""
    ways = ways_of(problem)
    found = (ways.inputs.get("setup_cost") > 0) | (ways.inputs.get("min_lot") > 0)
    found = found | own_limits.counted(problem, "setups")
    if ways.inputs.setup_time is not None:
        found = found | ever(ways.inputs.setup_time.T)
    return ways.inputs.full(found & (ways.source != NONE)[:, None] if found.any() else found)


def add(program: Program) -> None:
    problem, active = program.problem, needs_setup(program.problem)
    if not active.any():
        return
    inputs, started, axis = ways_of(problem).inputs, program.started, program.way_axis
    size, largest = program.variables[started].size, largest_lot(program)

    def implied(point: Point) -> Array:
        return 1.0 * (active & (point[started] > 0))

    def settled(point: Point) -> Array:
        return point["setup"] * ((point[started] > 0) | own_limits.pushed_up(problem, "setups"))

    program.variables["setup"] = Variable(
        axis, "set-up", np.ones(size.shape), whole=True, implied=implied, settled=settled
    )
    program.limit(Limit("setup", "min", 0.0))
    program.limit(Limit("setup", "max", 1.0 * active))
    # Where no ceiling exists the row is left out; the search refuses such a problem before it starts.
    bounded = active & np.isfinite(largest)
    parts = (Each(started), Each("setup", -np.where(bounded, largest, 0.0)))
    program.variables["beyond_lot"] = Variable(axis, "production without a set-up", size, parts)
    program.limit(Limit("beyond_lot", "max", np.where(bounded, 0.0, np.nan)))
    if (lot := inputs.get("min_lot")).any():
        parts = (Each(started), Each("setup", -lot))
        program.variables["above_lot"] = Variable(axis, "production above the minimum lot", size, parts)
        wording = "{who} is made in lots of at least {value} in {when}"
        program.limit(Limit("above_lot", "min", np.where(lot > 0, 0.0, np.nan), "min_lot", 1.0, wording, inputs=inputs))
    if inputs.has("setup_cost"):
        program.costs.append(Cost("Set-ups", axis, linear={"setup": inputs.get("setup_cost")}))
    if inputs.setup_time is not None:
        _add_times(program, inputs.setup_time)


def lot_ceilings(program: Program) -> Array:
    """Way by period, as the program has them. Endless where there is none."""
    _, per_setup = program.variables["beyond_lot"].parts
    return np.where(np.isfinite(program.bounds("beyond_lot")[1]), -per_setup.factor, np.inf)


def _add_times(program: Program, times: Array) -> None:
    program.add_part("use", Map.of_matrix("setup", times))
    nothing = np.zeros(times.shape[1])
    of_pools = np.array([nothing if pool.skill is None else times[pool.skill] for pool in crews.pools(program.problem)])
    if of_pools.any():
        program.add_part("labor", Map.of_matrix("setup", of_pools))
