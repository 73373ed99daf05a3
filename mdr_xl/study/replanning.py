"""Plan the rest of the horizon from what has happened. The result covers all periods, the past as recorded."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError, NoPlanError
from mdr_xl.model.parameters import RECORDS
from mdr_xl.model.plan import PRODUCT_TABLES, Plan
from mdr_xl.model.problem import Array, Problem
from mdr_xl.solver.optimise import Progress, optimise
from mdr_xl.solver.pricing import price_decisions


def recorded_periods(problem: Problem) -> int:
    """How many periods lie in the past: all up to the last with any record."""
    filled = np.zeros(len(problem.periods), bool)
    for name in RECORDS:
        filled |= problem.is_given(name).any(axis=0)
    return int(np.flatnonzero(filled)[-1]) + 1 if filled.any() else 0


def starting_from(problem: Problem, period: int, stock: Array, workforce: float | None) -> Problem:
    return problem.window(period).with_values(opening_inventory=stock[:, None], opening_workforce=workforce)


def optimise_rest(problem: Problem, progress: Progress, explained: bool) -> Plan:
    done = recorded_periods(problem)
    if done == len(problem.periods):
        name = next(filter(problem.has, RECORDS))
        raise InputError(
            [
                problem.fault(
                    name,
                    "The last period has a record, so nothing is left to plan. Record past periods only, "
                    "or add periods.",
                )
            ]
        )
    problem = _frozen(problem, done)
    past = _past(problem.window(0, done)) if done else None
    workforce = None if not past or past.workforce is None else float(past.workforce[-1])
    coming = starting_from(problem, done, past.inventory[:, -1], workforce) if past else problem
    try:
        rest = optimise(coming, progress, explained)
    except NoPlanError as error:
        frozen, named = problem.cell("frozen_periods"), [(each.parameter, each.cell) for each in error.clashes]
        if not problem.number("frozen_periods") or ("production_fixed", frozen) not in named:
            raise
        text = "production_fixed here is the last plan's production, kept by frozen_periods. Lower that to free it."
        clashes = (Fault(text, frozen, parameter="frozen_periods"), *error.clashes)
        raise NoPlanError(error.status, error.reason, clashes, error.remedies) from None
    return _joined(problem, past, rest) if past else rest


def _frozen(problem: Problem, done: int) -> Problem:
    count = int(min(problem.number("frozen_periods"), len(problem.periods)))
    if not count:
        return problem
    if "production" not in problem.previous:
        return problem.warned(
            problem.fault("frozen_periods", "frozen_periods has no effect until the workbook holds a plan.")
        )
    periods = np.arange(len(problem.periods))
    kept = np.where((periods >= done) & (periods < done + count), problem.previous["production"], np.nan)
    frozen = problem.with_values(production_fixed=problem.get("production_fixed", kept))
    # Where nothing is typed in production_fixed, messages about it point at frozen_periods.
    layers = (*problem.sources.get("production_fixed", ()), *problem.sources.get("frozen_periods", ()))
    return replace(frozen, sources={**problem.sources, "production_fixed": layers})


def _past(problem: Problem) -> Plan:
    """Any two of sales, production and closing stock give the third. Else the last plan stands in, with a warning."""
    sales, made, stock = (np.array(problem.full(problem.given(name))) for name in RECORDS[:3])
    bought, assumed, unbalanced = np.zeros(problem.shape), np.zeros(problem.shape, bool), np.zeros(problem.shape, bool)
    can_buy = problem.full(problem.is_given("subcontract_cost") & (not problem.quadratic))
    before, done = problem.full(problem.get("opening_inventory"))[:, 0], len(problem.periods)
    planned = {name: values[:, :done] for name, values in problem.previous.items()}
    stand_ins = (
        planned.get("sales", problem.full(problem.given("demand"))),
        planned.get("production", np.full(problem.shape, np.nan)),
    )
    for period in range(done):
        sold, output, left = sales[:, period], made[:, period], stock[:, period]
        for values, stand_in in zip((sold, output), stand_ins):
            guess = np.isnan(values) & (np.isnan([sold, output, left]).sum(axis=0) >= 2)
            values[guess] = stand_in[guess, period]
            assumed[:, period] |= guess
        # A later count makes up for what is not known: until then, just enough was made.
        counted_later = np.isnan(output) & np.isnan(left) & ~np.isnan(stock[:, period + 1 :]).all(axis=1)
        output[counted_later] = np.maximum(sold - before, 0)[counted_later]
        assumed[:, period] |= counted_later
        unknown = np.isnan([sold, output, left]).sum(axis=0) >= 2
        if unknown.any():
            where = unknown[:, None] & (np.arange(done) == period)
            text = (
                "A past period needs two of recorded_sales, recorded_production and recorded_inventory. "
                "Type what happened, or 0 for a new product. If it has no row in those ranges, insert one."
            )
            raise InputError([problem.fault("recorded_inventory", text, where)])
        sold[:] = np.where(np.isnan(sold), before + output - left, sold)
        output[:] = np.where(np.isnan(output), np.maximum(left - before + sold, 0), output)
        left[:] = np.where(np.isnan(left), before + output - sold, left)
        surplus = left - (before + output - sold)
        bought[:, period] = np.where(can_buy[:, period] & (surplus > 1e-7 * (output + sold)), surplus, 0)
        unbalanced[:, period] = np.abs(surplus - bought[:, period]) > 1e-6 * (np.abs(left) + output + sold)
        before = left
    if (sales < -1e-9).any():
        raise InputError(
            [
                problem.fault(
                    "recorded_inventory",
                    "The stock rose by more than was made. Give recorded_sales too.",
                    sales < -1e-9,
                )
            ]
        )
    warnings = []
    if assumed.any():
        warnings.append(
            problem.fault(
                "recorded_sales",
                "Too little is recorded, so the last plan (or demand) stands in for what was sold or made.",
                assumed,
            )
        )
    if unbalanced.any():
        warnings.append(
            problem.fault(
                "recorded_inventory",
                "The recorded stock is not the stock before, plus production, less sales. The recorded stock is used.",
                unbalanced,
            )
        )
    workforce = _past_workforce(problem, warnings) if problem.has_workforce else None
    past = price_decisions(problem, sales, made, workforce, inventory=stock, subcontracted=bought)
    return replace(past, warnings=tuple(map(str, warnings)))


def _past_workforce(problem: Problem, warnings: list[Fault]) -> Array:
    people = np.array(np.broadcast_to(problem.given("recorded_workforce"), (1, len(problem.periods))))[0]
    if (blank := np.isnan(people)).any():
        warnings.append(
            problem.fault(
                "recorded_workforce",
                "recorded_workforce is blank, so the workforce is taken as unchanged.",
                blank[None],
            )
        )
    for period in np.flatnonzero(blank):
        people[period] = people[period - 1] if period else problem.number("opening_workforce")
    return people


def _joined(problem: Problem, past: Plan, rest: Plan) -> Plan:
    done = len(past.periods)

    def join(earlier: Array | None, later: Array) -> Array:
        return np.concatenate([np.zeros((*later.shape[:-1], done)) if earlier is None else earlier, later], axis=-1)

    names = dict.fromkeys([*rest.breakdown, *past.breakdown])
    nothing = np.zeros(len(rest.periods))
    explanation = rest.explanation and replace(
        rest.explanation, marginal_cost=join(np.full(past.sales.shape, np.nan), rest.explanation.marginal_cost)
    )
    return replace(
        rest,
        **{name: join(getattr(past, name), getattr(rest, name)) for name in (*PRODUCT_TABLES, "labor")},  # type: ignore[arg-type]
        profit=past.profit + rest.profit,
        breakdown={name: past.breakdown.get(name, 0.0) + rest.breakdown.get(name, 0.0) for name in names},
        period_breakdown={
            name: join(past.period_breakdown.get(name), rest.period_breakdown.get(name, nothing)) for name in names
        },
        periods=problem.periods,
        workforce=None if rest.workforce is None else join(past.workforce, rest.workforce),
        capacity_use={name: join(past.capacity_use[name], hours) for name, hours in rest.capacity_use.items()},
        capacity_value={name: join(None, values) for name, values in rest.capacity_value.items()},
        explanation=explanation,
        recorded_periods=done,
        warnings=(*rest.warnings, *past.warnings),
        _problem=problem,
    )
