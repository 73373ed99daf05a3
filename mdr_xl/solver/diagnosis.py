"""Why there is no plan: the few limits that clash and the smallest change that helps."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mdr_xl.errors import Fault, NoPlanError, Remedy
from mdr_xl.model import constraints, crews
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount
from mdr_xl.model.parts import Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Limit, Program
from mdr_xl.model.terms import formulate, setups
from mdr_xl.model.ways import ways_of, without
from mdr_xl.solver import wording
from mdr_xl.solver.form import Form
from mdr_xl.solver.general import TIGHT, Highs, highs_method
from mdr_xl.solver.margins import Margins
from mdr_xl.solver.trail import Trail

SECONDS = 60.0
# Easing the market is a worse remedy than easing the plant, so it counts for more.
RELUCTANCE = {"sales": 3.0}


def _typed(limit: Limit) -> bool:
    return limit.slope is not None


@dataclass(frozen=True, eq=False)
class Eased:
    """The point that breaks the soft limits least, and the column bounds that stop it breaking them less."""

    form: Form
    point: Point | None  # None if the hard limits clash among themselves
    broken: bool
    pressed: Array  # +1 where a lower bound takes part in one clash, -1 an upper, 2 both
    multipliers: Array | None = None  # of the rows, in that clash


def ease(program: Program, soft: Callable[[Limit], bool], whole: bool = True) -> Eased:
    """Minimise the scaled sum of violations: each column is its part within its bounds, plus up, less down."""
    form = Form(program, costs=False)
    hard_lower, hard_upper, reluctance = (np.empty(len(form.lower)) for _ in range(3))
    for name, block in form.main.items():
        bounds = program.bounds(name, lambda limit: not soft(limit))
        block.of(hard_lower)[:], block.of(hard_upper)[:] = (bound / block.size for bound in bounds)
        reluctance[block.span] = RELUCTANCE.get(name, 1.0)
    crossed = (form.lower > form.upper) | (form.lower == np.inf) | (form.upper == -np.inf)
    pressed = np.where(np.arange(len(crossed)) == np.argmax(crossed), 2 * crossed, 0)
    if (hard_lower > hard_upper).any() or (form.lower == np.inf).any() or (form.upper == -np.inf).any():
        return Eased(form, None, True, pressed)
    lower = np.clip(np.minimum(form.lower, form.upper), hard_lower, hard_upper)
    upper = np.clip(np.maximum(form.lower, form.upper), hard_lower, hard_upper)
    integer = form.whole & whole
    unit = np.where(integer, 1 / form.sizes, 1.0)
    lower, upper, hard_lower, hard_upper = (each / unit for each in (lower, upper, hard_lower, hard_upper))
    between_wholes = integer & (np.ceil(lower - 1e-9) > np.floor(upper + 1e-9))
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
    upper[between_wholes] = lower[between_wholes]
    up, down = np.flatnonzero(upper < hard_upper), np.flatnonzero(lower > hard_lower)
    soft_columns, signs = np.concatenate([up, down]), np.repeat([1.0, -1.0], [len(up), len(down)])
    room = np.concatenate([hard_upper[up] - upper[up], lower[down] - hard_lower[down]])
    count, matrix = len(lower), form.matrix @ sparse.diags_array(unit)
    options = TIGHT if integer.any() else highs_method(form)
    seconds = SECONDS if options == TIGHT else 10 * SECONDS
    highs = Highs(
        np.concatenate([np.zeros(count), (reluctance * unit)[soft_columns]]),
        sparse.hstack([matrix, matrix.tocsc()[:, soft_columns] * signs]),
        (form.rhs, form.rhs),
        (np.concatenate([lower, np.zeros(len(room))]), np.concatenate([upper, room])),
        np.concatenate([integer, integer[soft_columns]]), 0.0, time_limit=seconds, mip_rel_gap=0.05, **options,
    )  # fmt: skip
    if not highs.run() and not (
        highs.status == "kTimeLimit" and integer.any() and highs.solver.getSolution().value_valid
    ):
        return Eased(form, None, "Infeasible" in highs.status, pressed)
    x, eased = highs.x[:count], highs.x[count:]
    np.add.at(x, soft_columns, signs * eased)
    broken = bool(eased.max(initial=0) > 1e-8)
    if broken and not crossed.any() and not integer.any():
        pressed = _one_clash(highs, count, eased)
        return Eased(form, form.point(x * unit), True, pressed, highs.y)
    return Eased(form, form.point(x * unit), broken or bool((crossed | between_wholes).any()), pressed)


def _one_clash(highs: Highs, count: int, eased: Array) -> Array:
    """Forgive every violation but the largest, each a little more than it needs; the duals then prove that one."""
    others = np.flatnonzero((eased > 0) & (np.arange(len(eased)) != eased.argmax())).astype(np.int32)
    highs.solver.changeColsCost(len(others), others + count, np.zeros(len(others)))
    highs.solver.changeColsBounds(
        len(others), others + count, np.zeros(len(others)), eased[others] + 1e-5 * eased.max()
    )
    highs.solver.setOptionValue("solver", "choose")  # goes on from the answer that it has
    highs.run()
    duals = np.array(highs.solver.getSolution().col_dual)[:count]
    return np.sign(duals) * (np.abs(duals) > 1e-9)


def _clashes(eased: Eased) -> tuple[Fault, ...]:
    program, found = eased.form.program, []
    for name, block in eased.form.main.items():
        pressed = block.of(eased.pressed)
        for other_side, bound, involved in zip(
            ("max", "min"), eased.form.bounds[name], (pressed > 0, (pressed < 0) | (pressed == 2))
        ):
            left = involved.copy()
            for limit in program.limits:
                if limit.variable == name and limit.side != other_side and (limit.parameter or limit.wording):
                    here = left & (limit.bound == bound)
                    left &= ~here
                    here &= ~wording.goes_without_saying(program, limit)
                    faults = (wording.as_fault(program, limit, *place) for place in np.argwhere(here)[:200])
                    found += [replace(each, text=f"{each.text} {limit.advice}".strip()) for each in faults]
    # One of each kind first, so that a list cut short still shows every kind.
    firsts = list({fault.parameter: fault for fault in reversed(found)}.values())[::-1]
    return tuple(dict.fromkeys(found if len(found) <= 12 else firsts + found))


def _along_the_chain(eased: Eased) -> Iterator[Fault]:
    """Lead times and bills are no limits, but may be the cause."""
    form, problem = eased.form, eased.form.program.problem
    if not problem.is_chain or eased.multipliers is None or not eased.point:
        return
    gains = Margins({name: block.of(eased.pressed) < 0 for name, block in form.main.items()}, {})
    scarcity = np.abs(form.rows["inventory"].of(eased.multipliers))
    trail = Trail(form.program, gains, scarcity * (scarcity > 1e-9), None)
    least, size = form.bounds["sales"][0], form.main["sales"].size
    short = np.where(least - eased.point["sales"] > 1e-7 * size, least - eased.point["sales"], 0.0)
    wanting = np.argwhere((form.main["sales"].of(eased.pressed) > 0) & (least > 0)).tolist()
    for item, period in sorted(wanting, key=lambda place: -short[*place])[:1]:
        if why := trail.sentences(item, period):
            how = f"is {amount(short[item, period], 4)} short" if short[item, period] else "cannot be served in full"
            text = f"{problem.product_names[item]} {how} in {problem.period_names[period]}. {why}"
            yield Fault(text, problem.cell("demand", item, period), parameter="demand")
    if not wanting:
        yield from _floor_along_the_chain(eased, trail)


def _floor_along_the_chain(eased: Eased, trail: Trail) -> Iterator[Fault]:
    form, problem = eased.form, eased.form.program.problem
    for name in dict.fromkeys(("inventory", form.program.on_hand)):
        is_wanting = (form.main[name].of(eased.pressed) > 0) & (form.bounds[name][0] > 0)
        for item, period in np.argwhere(is_wanting).tolist()[:1]:
            if why := trail.sentences(item, period):
                who, when = problem.product_names[item], problem.period_names[period]
                yield Fault(f"{who} cannot have enough in stock in {when}. {why}", problem.cell("products", item))


def _rounded(value: float, direction: float, exact: bool) -> float:
    """A number short enough to type, no nearer the old one."""
    value = float(f"{value:.11g}")
    if exact or value == 0:
        return value
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 4)
    return float(f"{(math.ceil if direction > 0 else math.floor)(round(value / step, 5)) * step:.10g}")


def _remedies(program: Program, point: Point) -> tuple[Remedy, ...]:
    remedies: dict[object, Remedy] = {}
    for limit in filter(_typed, program.limits):
        over = wording.excess(program, limit, point, 1e-9)
        for item, period in np.argwhere(over):
            old = wording.typed_value(program, limit, item, period)
            move = over[item, period] / wording.at(np.asarray(limit.slope), item, period)
            if limit.typed_for:
                move = limit.typed_for(item, period, point[limit.variable][item, period]) - old
            new = 0.0 if abs(old + move) < 1e-9 * abs(old) else old + move
            new = _rounded(new, move, limit.side == "fixed" and limit.parameter != "demand")
            who, when = wording.item_name(program, limit, item), wording.period_name(program, limit, period)
            cell = (limit.inputs or program.problem).cell(limit.parameter, item, period)
            change = (
                f"{limit.parameter}{f' of {who}' if who else ''} in {when} from {amount(old, 11)} to {amount(new, 11)}"
            )
            text = f"{'Raise' if move > 0 else 'Lower'} {change}. {limit.advice}".strip()
            remedy = Remedy(limit.parameter, who, when, new, cell, text)
            key = (limit.parameter, cell) if cell and limit.side != "fixed" else (limit.parameter, who, period)
            if key not in remedies or (new - remedies[key].value) * move > 0:  # a shared cell takes the farthest move
                remedies[key] = remedy
    return tuple(remedies.values())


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
    loose = ease(formulate(without(problem, *setups.OF_LOTS)), _typed, whole=False)
    if not loose.broken and not whole:
        return None
    has_choices = any(np.any(variable.whole) for variable in exact.variables.values())
    eased = ease(exact, _typed) if has_choices else loose
    if not loose.broken and not eased.broken:
        return None
    remedies = _remedies(exact, eased.point) if eased.point else ()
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
