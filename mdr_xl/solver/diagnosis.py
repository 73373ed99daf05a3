"""Why there is no plan: the few limits that clash and the smallest change that helps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, NoPlanError
from mdr_xl.model import constraints, crews
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit
from mdr_xl.model.terms import formulate, setups
from mdr_xl.model.ways import ways_of, without
from mdr_xl.solver import wording
from mdr_xl.solver.easing import BOTH, LOWER, UPPER, Eased, ease
from mdr_xl.solver.form import Form
from mdr_xl.solver.margins import Margins
from mdr_xl.solver.remedies import remedies_for
from mdr_xl.solver.trail import Trail

MOST_PLACES = 200  # for each limit
FEW_CLASHES = 12  # as many as a message shows


def _clashes(eased: Eased) -> tuple[Fault, ...]:
    program, found = eased.form.program, []
    for limit, where in _pressed_limits(eased):
        faults = wording.faults_at(program, limit, where & ~wording.goes_without_saying(program, limit), MOST_PLACES)
        found += [replace(each, text=f"{each.text} {limit.advice}".strip()) for each in faults]
    # One of each kind first, so that a list cut short still shows every kind.
    firsts = list({fault.parameter: fault for fault in reversed(found)}.values())[::-1]
    return tuple(dict.fromkeys(found if len(found) <= FEW_CLASHES else firsts + found))


def _pressed_limits(eased: Eased) -> Iterator[tuple[Limit, Array]]:
    """Those that can be put in words, and where. Of two that give the same bound, the first stands for both."""
    worded = [limit for limit in eased.form.program.limits if limit.parameter or limit.wording]
    for name, block in eased.form.main.items():
        pressed, (lower, upper) = block.of(eased.pressed), eased.form.bounds[name]
        for side, bound, sign in (("min", lower, LOWER), ("max", upper, UPPER)):
            left = (pressed == sign) | (pressed == BOTH)
            for limit in (each for each in worded if each.variable == name and each.side in (side, "fixed")):
                here = left & (limit.bound == bound)
                left &= ~here
                yield limit, here


def _along_the_chain(eased: Eased) -> Iterator[Fault]:
    """Lead times and bills are no limits, but may be the cause."""
    form, problem = eased.form, eased.form.program.problem
    if not problem.is_chain or eased.multipliers is None or not eased.point:
        return
    gains = Margins({name: block.of(eased.pressed) == UPPER for name, block in form.main.items()}, {})
    scarcity = np.abs(form.rows["inventory"].of(eased.multipliers))
    trail = Trail(form.program, gains, scarcity * (scarcity > 1e-9), None)
    is_wanting = eased.presses_floor("sales") & (form.bounds["sales"][0] > 0)
    if is_wanting.any():
        yield from _demand_along_the_chain(form, eased.point["sales"], is_wanting, trail)
    else:
        yield from _floor_along_the_chain(eased, trail)


def _demand_along_the_chain(form: Form, sales: Array, is_wanting: Array, trail: Trail) -> Iterator[Fault]:
    """The one that falls furthest short."""
    problem, unmet = form.program.problem, form.bounds["sales"][0] - sales
    short = np.where(unmet > 1e-7 * form.main["sales"].size, unmet, 0.0)
    item, period = max(np.argwhere(is_wanting).tolist(), key=lambda place: short[*place])
    if why := trail.sentences(item, period):
        how = f"is {amount(short[item, period], 4)} short" if short[item, period] else "cannot be served in full"
        text = f"{problem.product_names[item]} {how} in {problem.period_names[period]}. {why}"
        yield Fault(text, problem.cell("demand", item, period), parameter="demand")


def _floor_along_the_chain(eased: Eased, trail: Trail) -> Iterator[Fault]:
    form, problem = eased.form, eased.form.program.problem
    for name in dict.fromkeys(("inventory", form.program.on_hand)):
        is_wanting = eased.presses_floor(name) & (form.bounds[name][0] > 0)
        for item, period in np.argwhere(is_wanting).tolist()[:1]:
            if why := trail.sentences(item, period):
                who, when = problem.product_names[item], problem.period_names[period]
                yield Fault(f"{who} cannot have enough in stock in {when}. {why}", problem.cell("products", item))


def _whole_number_clashes(problem: Problem) -> tuple[Fault, ...]:
    text = "rules out every plan that keeps the other limits."
    inputs = ways_of(problem).inputs
    found = [inputs.fault(name, f"{name} {text}") for name in ("min_lot", "lot_multiple") if inputs.has(name)]
    if problem.setup_time is not None:
        resource, maker = np.argwhere(problem.setup_time)[0]
        found.append(Fault(f"setup_time {text}", problem.cell("setup_time", maker, resource), parameter="setup_time"))
    if problem.has_workforce and crews.whole(problem).any():
        own = next((crew.cell for crew in problem.crews if crew.whole), None)
        found.append(Fault(f"whole_workers {text}", own or problem.cell("whole_workers"), parameter="whole_workers"))
        if problem.get("attrition").any():
            advice = "Give hire_cost and layoff_cost, so that the number can be made whole again."
            found.append(problem.fault("attrition", f"attrition leaves a fraction of a person. {advice}"))
    for limit in problem.constraints:
        if limit.counts_setups:
            found.append(Fault(f"{limit.name} {text}", limit.cell, parameter="constraints"))
    return tuple(found)


def infeasibility(problem: Problem, whole: bool) -> NoPlanError | None:
    """The error that explains why no plan fits; None if one does. Without `whole`, the proof allows fractions."""
    exact = formulate(without(problem, "setup_cost"))
    loose = ease(formulate(without(problem, *setups.OF_LOTS)), lambda limit: limit.is_typed, whole=False)
    if not loose.broken and not whole:
        return None
    has_choices = any(np.any(variable.whole) for variable in exact.variables.values())
    eased = ease(exact, lambda limit: limit.is_typed) if has_choices else loose
    if not loose.broken and not eased.broken:
        return None
    remedies = remedies_for(exact, eased.point) if eased.point else ()
    if not loose.broken:
        clashes = _whole_number_clashes(problem)
    elif loose.point is None and not loose.pressed.any():
        clashes = _clashes(ease(loose.form.program, lambda limit: bool(limit.parameter), whole=False))
    else:
        clashes = (*_along_the_chain(loose), *_clashes(loose))
    if any(each.parameter.startswith("constraint") for each in clashes):  # such as a limit on what nothing can move
        clashes = (*clashes, *constraints.cautions(problem))
    return NoPlanError(
        "infeasible", "No plan fits: the problem is infeasible. These cannot all hold:", clashes, remedies
    )
