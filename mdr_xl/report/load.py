"""The load on each resource and each pool of people."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan

DUST = 1e-6


@dataclass(frozen=True, eq=False)
class Load:
    """`worth` is the profit from one more `unit`: an hour, or for a store a unit of its room."""

    name: str
    used: Array
    available: Array
    worth: Array
    extra: Array
    unit: str = "hour"
    is_labor: bool = False

    @property
    def share(self) -> Array:
        return self.used / np.where(self.available > 0, self.available, np.nan)

    @property
    def is_full(self) -> Array:
        return self.share >= 1 - DUST


def loads_of(plan: Plan) -> list[Load]:
    problem, nothing = plan._problem, np.zeros(len(plan.periods))
    pools = crews.pools(problem) if plan.workforce is not None else []
    capacity = np.broadcast_to(problem.given("capacity"), (len(plan.capacity_use), len(plan.periods)))
    found = []
    for place, (name, used) in enumerate(plan.capacity_use.items()):
        if all(pool.skill != place for pool in pools) or not np.isnan(capacity[place]).all():
            extra = plan._figures["extra"][place] if "extra" in plan._figures else nothing
            unit = "unit of room" if problem.space is not None and problem.space[place].any() else "hour"
            found.append(Load(name, used, capacity[place], plan.capacity_value.get(name, nothing), extra, unit))
    per_person = crews.regular_hours(problem)
    for place, (pool, used) in enumerate(zip(pools, plan._figures["labor"])):
        if used.any() or plan.crews:
            name = pool.labor if pool.skill is not None or pool.site else "Labor"
            regular = (per_person * plan._figures["workforce"])[pool.crews].sum(axis=0)
            worth = plan._figures["labor_value"][place] if "labor_value" in plan._figures else nothing
            found.append(Load(name, used, regular, worth, nothing, is_labor=True))
    return found


def limited_loads(plan: Plan) -> list[Load]:
    """Those that are a share of something in some period."""
    return [each for each in loads_of(plan) if not np.isnan(each.share).all()]


def tightest(loads: list[Load], most: int) -> list[Load]:
    """Those that hold profit down most, and then the busiest; in their own order."""

    def tightness(load: Load) -> tuple[float, float]:
        return float(np.nansum(load.worth * load.available)), float(np.nan_to_num(load.share).mean())

    chosen = sorted(loads, key=tightness, reverse=True)[:most]
    return [each for each in loads if each in chosen]
