"""Which inputs matter: profit with each one moved up and down, or one moved over a range."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from mdr_xl.errors import InputError, MdrError, did_you_mean
from mdr_xl.fit import calibrate
from mdr_xl.model.entries import Change
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import EVERY_PARAMETER, ON_RESOURCE, PARAMETERS, Level, Parameter, find_parameter
from mdr_xl.model.plan import Plan, plain
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import against_routes
from mdr_xl.solver.progress import Progress, quiet
from mdr_xl.study.effort import is_quick_to_sweep
from mdr_xl.study.executor import Executor
from mdr_xl.study.jobs import attempt, in_one_line
from mdr_xl.study.run import best_plan

NOT_BUSINESS = ("General", "Studies", "Reading text")
NOT_AMOUNTS = ("service_level", "promotion")  # 10% more of these means nothing
QUICK_PER_JOB = 20  # values of a sweep


@dataclass(frozen=True, eq=False)
class Outcome:
    """Profit and the coming period's decisions, or in `no_plan` why there are none."""

    profit: float | None = None
    sales: Array | None = None
    price: Array | None = None
    production: Array | None = None
    workforce: float | None = None
    no_plan: str = ""


@dataclass(frozen=True)
class Swing:
    """Profit with one parameter down and up; None where no plan fits."""

    parameter: str
    down: float | None
    up: float | None
    no_plan: str = ""


@dataclass(frozen=True)
class Sensitivity:
    """The swings, widest first."""

    profit: float
    step: float
    swings: tuple[Swing, ...]

    def to_dict(self) -> dict[str, Any]:
        return plain(self)


@dataclass(frozen=True)
class Sweep:
    parameter: str
    change: str
    products: tuple[Label, ...]
    values: tuple[float, ...]
    outcomes: tuple[Outcome, ...]

    def to_dict(self) -> dict[str, Any]:
        return plain(self)


def _outcome(plan: Plan | MdrError) -> Outcome:
    if isinstance(plan, MdrError):
        return Outcome(no_plan=in_one_line(plan))
    now = plan.recorded_periods
    workforce = None if plan.workforce is None else float(plan.workforce[now])
    return Outcome(plan.profit, plan.sales[:, now], plan.price[:, now], plan.production[:, now], workforce)


def _in_turn(problem: Problem, changes: list[Change]) -> list[Outcome]:
    """Each solve sets out from the last plan found."""
    outcomes = []
    for change in changes:
        plan = attempt(partial(best_plan, problem, (change,), explained=False))
        outcomes.append(_outcome(plan))
        if isinstance(plan, Plan):
            problem = replace(problem, start=plan._start)
    return outcomes


def _outcomes(
    problem: Problem, changes: list[Change], executor: Executor, progress: Progress, per_job: int = 1
) -> list[Outcome]:
    """The jobs do not depend on the number of workers, so neither do the outcomes."""
    shares = [changes[first : first + per_job] for first in range(0, len(changes), per_job)]
    jobs = [partial(_in_turn, replace(problem, scenarios={}), share) for share in shares]
    outcomes: list[Outcome] = []
    for share, result in zip(shares, executor.results(jobs, progress, "Solving variations", [*map(len, shares)])):
        outcomes += [_outcome(result)] * len(share) if isinstance(result, MdrError) else result
    return outcomes


def _movable(problem: Problem, base: Plan) -> Iterator[str]:
    """The business's figures that this cost model uses, and that scaling would change."""
    fitted = [name for name in ("demand", "price", "elasticity") if name in base._calibration.derived]
    of_routes = problem.of_routes.values if problem.of_routes else {}
    for name in dict.fromkeys([*problem.values, *of_routes, *fitted]):
        known = EVERY_PARAMETER.get(name)
        if not known or known.group in NOT_BUSINESS or name in NOT_AMOUNTS:
            continue
        if known.only not in ("", problem.option("cost_model")):
            continue
        if known.is_number and not known.whole and (name in of_routes or base._problem.get(name, 0.0).any()):
            yield name
    yield from (each.name for each in ON_RESOURCE if getattr(problem, each.name) is not None)


def sensitivity(
    problem: Problem,
    step: float = 0.1,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = quiet,
) -> Sensitivity:
    """Profit with each given parameter, and each one fitted to history, `step` down and up."""
    if not 0 < step < 1:
        raise InputError("The step must be a share between 0 and 1, such as 0.1.")
    base = best_plan(problem, explained=False)
    names = list(_movable(problem, base))
    changes = [Change(name, "scale", 1 + way * step) for name in names for way in (-1, 1)]
    found = _outcomes(replace(problem, start=base._start), changes, Executor(workers, scheduler), progress)
    swings = [
        Swing(name, down.profit, up.profit, down.no_plan or up.no_plan)
        for name, down, up in zip(names, found[::2], found[1::2])
    ]

    def width(swing: Swing) -> float:
        profits = [profit for profit in (swing.down, swing.up, base.profit) if profit is not None]
        return max(profits) - min(profits)

    return Sensitivity(base.profit, step, tuple(sorted(swings, key=width, reverse=True)))


def _position(label: Label | None, names: list[str], what: str) -> int | None:
    keys = [name.casefold() for name in names]
    if label is not None and str(label).casefold() not in keys:
        raise InputError(f'There is no {what} "{label}".{did_you_mean(str(label), names)}')
    return None if label is None else keys.index(str(label).casefold())


def _items(problem: Problem, parameter: Parameter, label: Label | None) -> int | tuple[int, ...] | None:
    """As a change names them."""
    if label is None:
        return None
    groups = {name.casefold(): members for name, members in problem.groups.items() if parameter.axis == "product"}
    found = groups.get(str(label).casefold()) or _position(label, problem.item_names(parameter.name), parameter.axis)
    if against := against_routes(problem, parameter, found):
        raise InputError(against)
    return found


def sweep(
    problem: Problem, parameter: str, values: Sequence[float], *, change: str = "set", product: Label | None = None,
    period: Label | None = None, workers: int | None = None, scheduler: str | None = None, progress: Progress = quiet,
) -> Sweep:  # fmt: skip
    """Solve with a parameter set to, scaled by, or raised by each value.

    `product` may be a family, a site or a route. For a parameter of resources, crews, lanes or constraints,
    it names one of those.
    """
    known = find_parameter(parameter) or problem.range_parameter(parameter)
    if not known or not known.is_number:
        raise InputError(f'"{parameter}" is not a number that can be swept.{did_you_mean(parameter, PARAMETERS)}')
    if change not in ("set", "scale", "add") or not len(values):
        raise InputError("A sweep needs at least one value, and its change is set, scale or add.")
    name, items = known.name, problem.item_names(known.name)
    for label, varies, what in ((product, items, "product"), (period, Level.PERIOD in known.level, "period")):
        if label is not None and not varies:
            raise InputError(f"{name} does not vary by {what}.")
    may_be_blank = change == "scale" and not known.default and known not in ON_RESOURCE
    if may_be_blank and not calibrate(problem)[0].has_anywhere(name):
        raise InputError(f"{name} is blank, so scaling it changes nothing. Sweep values of it instead.")
    item = _items(problem, known, product)
    when = _position(period, problem.period_names, "period")
    changes = [Change(name, change, float(value), item, when) for value in values]
    per_job = QUICK_PER_JOB if is_quick_to_sweep(problem, name) else 1
    found = _outcomes(problem, changes, Executor(workers, scheduler), progress, per_job)
    return Sweep(name, change, problem.products, tuple(map(float, values)), tuple(found))
