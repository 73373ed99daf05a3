"""The resources and people that a way would need more of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.program import Program
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.margins import Margins


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """`users` marks ways, and `is_short` periods."""

    name: str
    users: Array
    is_short: Array
    resource: int | None = None


class Bottlenecks:
    def __init__(self, program: Program, gains: Margins) -> None:
        self.problem, self.gains = program.problem, gains

    def of(self, way: int, period: int) -> list[Bottleneck]:
        return [each for each in self._every if each.users[way] and each.is_short[period]]

    @cached_property
    def pools(self) -> list[crews.Pool]:
        return crews.pools(self.problem)

    @cached_property
    def _every(self) -> list[Bottleneck]:
        problem, raising, found = self.problem, self.gains.raising, []
        if "use" in raising:
            ways = ways_of(problem)
            uses = np.asarray(ways.inputs.usage) + (0 if problem.space is None else problem.space[:, ways.item]) > 0
            for place, name in enumerate(problem.resource_names):
                found.append(Bottleneck(name, uses[place], raising["use"][place] > 0, place))
        names = (name for name in ("overtime", "excess_overtime") if name in raising)
        at_limit = crews.for_each(problem, np.asarray(sum(raising[name] for name in names)) > 0)
        for pool in self.pools:
            found.append(Bottleneck(pool.labor, ever(pool.load)[:, 0], ever(at_limit[pool.crews].T)[:, 0]))
        return found
