"""Stock takes room: a resource's use has the sum of space * stock on hand besides."""

from mdr_xl.model.parts import Map
from mdr_xl.model.program import Program


def add(program: Program) -> None:
    if program.problem.space is not None:
        program.add_part("use", Map.of_matrix(program.on_hand, program.problem.space))
