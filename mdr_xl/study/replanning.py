"""Plan the rest of the horizon from what has happened. The result covers all periods, the past as recorded."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError, NoPlanError
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import EVERY_RECORD
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import PEOPLE_TABLES, PRODUCT_TABLES, STOCK_TABLES, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import after, safety_stock
from mdr_xl.model.ways import has_routes
from mdr_xl.solver.optimise import optimise
from mdr_xl.solver.pricing import chain_tables
from mdr_xl.solver.progress import Progress
from mdr_xl.study.chain_records import last_plan
from mdr_xl.study.records import past_plan


def recorded_periods(problem: Problem) -> int:
    """How many periods lie in the past: all up to the last with any record."""
    filled = np.zeros(len(problem.periods), bool)
    for inputs in filter(None, (problem, problem.of_routes)):
        for name in EVERY_RECORD:
            filled |= inputs.is_given(name).any(axis=0)
    return int(np.flatnonzero(filled)[-1]) + 1 if filled.any() else 0


def decisions_of(plan: Plan) -> Point:
    """All that later periods need to know of a plan."""
    tables = {name: getattr(plan, name) for name in (*PRODUCT_TABLES, "waste")}
    if plan.workforce is not None:
        tables["workforce"] = plan._figures["workforce"]
    return tables | {name: plan._figures[name] for name in ("overtime", "started", "shipped") if name in plan._figures}


def optimise_rest(problem: Problem, progress: Progress, explained: bool) -> Plan:
    done = recorded_periods(problem)
    if done == len(problem.periods):
        inputs = problem if problem.has(*EVERY_RECORD) else problem.of_routes or problem
        text = "The last period has a record, so nothing is left to plan. Record past periods only, or add periods."
        raise InputError([inputs.fault(next(filter(inputs.has, EVERY_RECORD)), text)])
    problem = _frozen(problem, done)
    past = _past(problem, done) if done else None
    coming = after(problem, decisions_of(past)) if past else problem
    try:
        rest = optimise(coming, progress, explained)
    except NoPlanError as error:
        frozen = problem.cell("frozen_periods")
        names_it = any(each.parameter == "production_fixed" and each.cell == frozen for each in error.clashes)
        if not (problem.number("frozen_periods") and names_it):
            raise
        text = "production_fixed here is the last plan's production, kept by frozen_periods. Lower that to free it."
        clashes = (Fault(text, frozen, parameter="frozen_periods"), *error.clashes)
        raise NoPlanError(error.status, error.reason, clashes, error.remedies) from None
    return _joined(problem, past, rest) if past else rest


def _past(problem: Problem, done: int) -> Plan:
    if problem.is_chain:
        problem = replace(problem, previous=last_plan(problem))
    return past_plan(safety_stock.in_units(problem).window(0, done).with_values(closing_value=None))


def _frozen(problem: Problem, done: int) -> Problem:
    count = int(min(problem.number("frozen_periods"), len(problem.periods)))
    if not count:
        return problem
    if "production" not in problem.previous:
        return problem.warned(
            problem.fault("frozen_periods", "frozen_periods has no effect until the workbook holds a plan.")
        )
    periods = np.arange(len(problem.periods))
    is_frozen, cells = (periods >= done) & (periods < done + count), problem.sources.get("frozen_periods", ())

    def fixed(inputs: Problem, planned: Array) -> Problem:
        # Where nothing is typed in production_fixed, messages about it point at frozen_periods.
        sources = {**inputs.sources, "production_fixed": (*inputs.sources.get("production_fixed", ()), *cells)}
        kept = inputs.get("production_fixed", np.where(is_frozen, planned, np.nan))
        return replace(inputs, sources=sources).with_values(production_fixed=kept)

    if not problem.of_routes or "routes" not in problem.previous:
        return fixed(problem, problem.previous["production"])
    is_typed = problem.full(problem.is_given("production_fixed"))[problem.item_of_makers[len(problem.products) :]]
    of_routes = fixed(problem.of_routes, np.where(is_typed, np.nan, problem.previous["routes"]))
    unrouted = np.where(has_routes(problem)[:, None], np.nan, problem.previous["production"])
    return replace(fixed(problem, unrouted), of_routes=of_routes)


def _joined(problem: Problem, past: Plan, rest: Plan) -> Plan:
    done = len(past.periods)

    def join(earlier: Array | None, later: Array) -> Array:
        return np.concatenate([np.zeros((*later.shape[:-1], done)) if earlier is None else earlier, later], axis=-1)

    names = dict.fromkeys([*rest.breakdown, *past.breakdown])
    tables = [*PRODUCT_TABLES, *STOCK_TABLES, "labor", *(PEOPLE_TABLES if problem.has_workforce else ())]
    nothing = np.zeros(len(rest.periods))
    explanation = rest.explanation and replace(
        rest.explanation, marginal_cost=join(np.full(past.sales.shape, np.nan), rest.explanation.marginal_cost)
    )
    figures = {name: join(past._figures.get(name), values) for name, values in rest._figures.items()}
    return replace(
        rest,
        **chain_tables(problem, figures),
        **{name: join(getattr(past, name), getattr(rest, name)) for name in tables},  # type: ignore[arg-type]
        profit=past.profit + rest.profit,
        breakdown={name: past.breakdown.get(name, 0.0) + rest.breakdown.get(name, 0.0) for name in names},
        period_breakdown={
            name: join(past.period_breakdown.get(name), rest.period_breakdown.get(name, nothing)) for name in names
        },
        periods=problem.periods,
        crews={
            crew: {name: join(past.crews[crew][name], values) for name, values in own.items()}
            for crew, own in rest.crews.items()
        },
        constraint_value={
            name: value if isinstance(value, float) else join(None, value)
            for name, value in rest.constraint_value.items()
        },
        _figures=figures,
        capacity_use={name: join(past.capacity_use[name], hours) for name, hours in rest.capacity_use.items()},
        capacity_value={name: join(None, values) for name, values in rest.capacity_value.items()},
        explanation=explanation,
        recorded_periods=done,
        _levers=tuple(replace(each, periods=tuple(done + place for place in each.periods)) for each in rest._levers),
        warnings=(*rest.warnings, *past.warnings),
        _problem=problem,
    )
