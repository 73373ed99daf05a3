"""Nobody stands idle beyond a share: each pool's L >= its crews' sum of (1 - idle_max)*hours_per_worker*W."""

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.parts import Each
from mdr_xl.model.program import Limit, Program, Variable
from mdr_xl.model.terms.workforce import pooled


def add(program: Program) -> None:
    problem = program.problem
    if not problem.has_workforce or not problem.has("idle_max"):
        return
    if not (busy := crews.for_each(problem, 1 - problem.get("idle_max"))).any():
        return
    parts = (pooled(program, "workforce", busy * problem.get("hours_per_worker")), Each("labor", -1.0))
    size = program.variables["unworked"].size
    program.variables["excess_idle"] = Variable("pool", "idle time beyond the limit", size, parts)
    pools = crews.pools(problem)
    bound = np.where([busy[pool.crews].any(axis=0) for pool in pools], 0.0, np.nan)
    strictest = np.array([pool.crews[busy[pool.crews].sum(axis=1).argmax()] for pool in pools])
    wording = "idle time{for_whom} in {when} is limited to a share of {value} of the regular hours"
    program.limit(Limit("excess_idle", "max", bound, "idle_max", None, wording, "hour", owners=strictest))
