"""Rules that tie parameters together, whatever the problem was read from."""

from collections.abc import Iterable, Iterator

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model import chain_checks, constraints, crews, stand_ins
from mdr_xl.model.grids import Array, pick
from mdr_xl.model.labels import amount, listing
from mdr_xl.model.parameters import EVERY_PARAMETER, LABOR_C, LABOR_K, LARGEST_NUMBER, PARAMETERS, Parameter
from mdr_xl.model.problem import Problem

MOST_PER_RULE = 20


def out_of_range(parameter: Parameter, values: Array) -> Array:
    wrong = (values < max(parameter.low, -LARGEST_NUMBER)) | (values > min(parameter.high, LARGEST_NUMBER))
    return wrong | (np.abs(values - np.round(values)) > 0) if parameter.whole and not wrong.any() else wrong


def range_text(parameter: Parameter, value: float) -> str:
    if abs(value) > LARGEST_NUMBER:
        return f"{parameter.name} is too large to plan with. Type a real figure, or leave a limit blank."
    negative = "is negative: " if value < 0 <= parameter.low else "is "
    text = f"{parameter.name} {negative}{amount(value)}. It must be {parameter.allowed}."
    if parameter.unit == "periods" and parameter.name.endswith("lead_time") and value > 0:
        return f"{text} Round it up to whole periods, or give it in days or weeks and say so in its heading."
    return text


def faults(problem: Problem) -> list[Fault]:
    """Everything that stops this problem being planned."""
    outside = [
        fault for each in filter(None, (problem, problem.of_routes)) for fault in range_faults(each, each.values)
    ]
    filled = stand_ins.fill(problem)[0]
    return [
        *outside,
        *_cost_model(problem),
        *stand_ins.faults(problem),
        *_workforce(problem, filled),
        *crews.faults(problem),
        *(constraints.faults(filled) if problem.constraints else ()),
        *_pairs(problem),
        *(_pairs(problem.of_routes) if problem.of_routes else ()),
        *_market(stand_ins.as_product_mix(problem)),
        *(() if outside else chain_checks.faults(stand_ins.as_product_mix(filled))),
    ]


def _each(problem: Problem, name: str, where: Array, text: str) -> Iterator[Fault]:
    if where.any():
        for item, period in np.argwhere(where)[:MOST_PER_RULE]:
            about = problem.about(name, item, period) if where.size > 1 or problem.shape == (1, 1) else ""
            yield Fault(text, problem.cell(name, item, period), about, name)


def range_faults(problem: Problem, names: Iterable[str]) -> Iterator[Fault]:
    for name in (each for each in names if each in problem.values and each in EVERY_PARAMETER):
        parameter, values = EVERY_PARAMETER[name], problem.values[name]
        if (wrong := out_of_range(parameter, values)).any():
            yield problem.fault(name, range_text(parameter, values[wrong][0]), wrong)


def _cost_model(problem: Problem) -> Iterator[Fault]:
    if problem.option("limits") == "off" and not problem.quadratic:
        yield problem.fault("limits", "limits = off needs cost_model = quadratic. Set limits to on.")
    elif problem.option("limits") == "off":
        text = "min_fill below 1 is a limit, and limits is off. Clear min_fill, or set limits to on."
        yield from _each(problem, "min_fill", problem.given("min_fill") < 1, text)
    if problem.quadratic:
        yield from _only_actual(problem)
    if problem.quadratic and problem.has(*LABOR_C) and problem.has(*LABOR_K):
        c_name, k_name = (next(filter(problem.has, group)) for group in (LABOR_C, LABOR_K))
        other = problem.fault(c_name, "").cell
        text = f"{k_name} and {c_name}{f' ({other})' if other else ''} are two forms of the labor cost. Keep one form."
        yield problem.fault(k_name, text)


def _only_actual(problem: Problem) -> Iterator[Fault]:
    given = {name: problem.has(name) for name in ("extra_cost", "extra_capacity")}
    given |= {"space": problem.space is not None, "crews": bool(problem.crews)}
    given |= {"setup_time": problem.setup_time is not None, "bom": problem.bill is not None}
    given |= {"routes": bool(problem.routes), "lanes": bool(problem.lanes)}
    rows = {
        "crews": problem.crews,
        "routes": problem.routes,
        "lanes": problem.lanes,
        "bom": problem.bill and problem.bill.rows,
    }
    for name in (each for each, is_given in given.items() if is_given):
        cell = own[0].cell if (own := rows.get(name)) else problem.fault(name, "").cell
        yield Fault(f"mdr_{name} needs cost_model = actual. Use that, or remove the range.", cell, parameter=name)


def _workforce(problem: Problem, filled: Problem) -> Iterator[Fault]:
    if not problem.has_workforce:
        for name, parameter in PARAMETERS.items():
            is_idle = problem.quadratic and parameter.release > 1 and parameter.only == "actual"
            if parameter.workforce and problem.has(name) and problem.options.get(name) != "no" and not is_idle:
                text = f"{name} needs a workforce. Give opening_workforce, or clear {name}."
                yield Fault(text, problem.fault(name, "").cell, parameter="opening_workforce")
        if problem.labor_history and problem.quadratic:
            text = "mdr_labor_history needs a workforce. Give opening_workforce."
            yield Fault(text, problem.labor_history.cell, parameter="opening_workforce")
    elif problem.option("cost_model") == "actual":
        text = "A workforce needs hours_per_worker. Type one person's regular hours in a period."
        blank = ~filled.is_given("hours_per_worker")
        is_asked_for = any(fault.parameter == "hours_per_day" for fault in stand_ins.faults(problem))
        yield from () if is_asked_for else _each(problem, "hours_per_worker", blank, text)


def _pairs(problem: Problem) -> Iterator[Fault]:
    for stem in ("sales", "production", "inventory", "workforce", "price"):
        low, high = problem.given(f"{stem}_min"), problem.given(f"{stem}_max")
        for item, period in np.argwhere(low > high)[:MOST_PER_RULE]:
            other = problem.cell(f"{stem}_max", item, period)
            text = (
                f"{stem}_min, {amount(pick(low, item, period))}, is above {stem}_max, "
                f"{amount(pick(high, item, period))}{f' ({other})' if other else ''}. Lower one or raise the other."
            )
            name = f"{stem}_min"
            yield Fault(text, problem.cell(name, item, period), problem.about(name, item, period), name)


def missing_from_grid(problem: Problem, name: str) -> Array:
    """Where a parameter is blank and no range has a cell for it, though a range holds it for others."""
    missing = ~problem.is_given(name) & problem.has(name) & (name in problem.sources)
    sources = problem.sources.get(name, ())
    for source in (each for each in sources if each.filled.shape == sources[0].filled.shape):
        missing = missing & ((source.rows < 0) | (source.columns < 0))
    return missing


def _market(problem: Problem) -> Iterator[Fault]:
    stated = problem.is_given("r2")
    unfitted, unpriced = (~stated & ~problem.in_history(name) for name in ("demand", "price"))
    selling = (problem.get("demand") > 0) | problem.in_history()
    for name, needed in (("demand", unfitted), ("price", unpriced), ("r3", stated)):
        missing: Array = problem.full(missing_from_grid(problem, name) & needed)
        if problem.has_materials_or_lanes:  # a material has no demand, and needs no price
            needs_it = ~missing if name == "demand" else problem.full(selling | stated)
            missing = missing & (needs_it.any(axis=1, keepdims=True) | missing.all())
        if missing.any():
            items, periods = np.flatnonzero(missing.all(axis=1)), np.flatnonzero(missing.all(axis=0))
            names = [problem.product_names[i] for i in items] or [problem.period_names[t] for t in periods]
            names = names or [problem.about(name, *np.argwhere(missing)[0])]
            grid = problem.sources[name][0]
            text = f"mdr_{name} on sheet {grid.sheet} has no {name} for {listing(names, 8)}. Add it to the range."
            yield Fault(text, problem.fault(name, "").cell, parameter=name)
    unknown = unfitted & ~problem.is_given("sales_fixed")
    if not problem.has("demand") and (unknown.all() if problem.has_materials_or_lanes else unknown.any()):
        text = "There is no demand to plan for. Give demand, a sales history, or for a product mix a price alone."
        if problem.history:
            text = "The sales history has no rows for this product. Check its name there, or give its demand."
        yield problem.fault("demand", text, problem.full(unfitted))
    priceless = unpriced & selling & (problem.get("elasticity") != 0) & (problem.get("price") == 0)
    if priceless.any():
        text = "elasticity needs a price above 0. Type the price at which demand holds, or clear elasticity."
        yield problem.fault("price", text, priceless)
    for name in ("price_min", "price_max"):
        if (wrong := stated & (problem.get("r1") != 0) & problem.is_given(name)).any():
            yield problem.fault(name, f"{name} cannot limit a curve whose r1 is not 0. Clear {name} or r1.", wrong)
    fitted = problem.in_history("elasticity") & ~problem.is_given("elasticity")
    choosing = ~stated & ((problem.get("elasticity") != 0) | fitted)
    chosen = np.asarray(problem.full(choosing).any(axis=1))
    is_sold = np.asarray(problem.full(selling | stated).any(axis=1))
    for row in (each for each in problem.cross if each.is_exact or is_sold[[each.product, each.other]].all()):
        for item in (row.product, row.other):
            if not chosen[item]:
                text = (
                    f"{problem.product_names[item]} needs an elasticity of its own, and no r2, for a cross elasticity."
                )
                yield Fault(text, row.cell, parameter="elasticity")
