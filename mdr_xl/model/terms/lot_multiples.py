"""What a way starts is a whole number N of lots: X = lot_multiple*N."""

import numpy as np

from mdr_xl.model.grids import ever
from mdr_xl.model.parts import Each
from mdr_xl.model.program import Limit, Program, Variable
from mdr_xl.model.ways import ways_of


def add(program: Program) -> None:
    if not program.problem.has_anywhere("lot_multiple"):
        return
    ways, started, axis = ways_of(program.problem), program.started, program.way_axis
    multiple = ways.for_each(ways.inputs.get("lot_multiple"))
    if not (counted := multiple > 0).any():
        return
    size, per_unit = program.variables[started].size, counted / np.where(counted, multiple, 1)
    lots = np.maximum(size * per_unit.max(axis=1, keepdims=True), 1)
    program.variables["lots"] = Variable(
        axis, "lots", lots, whole=ever(counted),
        implied=lambda point: np.rint(point[started] * per_unit),
    )  # fmt: skip
    program.limit(Limit("lots", "min", 0.0))
    program.limit(Limit("lots", "max", np.where(counted, np.nan, 0.0)))
    parts = (Each(started, 1.0 * counted), Each("lots", -multiple))
    program.variables["off_multiple"] = Variable(axis, "production beside whole lots", size, parts)
    wording = "{who} comes in multiples of {value} in {when}"
    program.limit(Limit("off_multiple", "fixed", 0.0, "lot_multiple", None, wording, inputs=ways.inputs))
