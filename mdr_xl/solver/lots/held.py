"""The best plan with its whole numbers held.

Once set-ups are decided they are only constants and limits on what is made. The program without them has the shape
that the fast back ends need. Its answer is put back into the full form, and checked there.
"""

import copy
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Map
from mdr_xl.model.program import Cost, Limit, Program, Variable
from mdr_xl.model.terms import setups
from mdr_xl.model.ways import ways_of
from mdr_xl.solver import continuous
from mdr_xl.solver.algebra import SparseAlgebra
from mdr_xl.solver.check import judge
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Answer, Form
from mdr_xl.solver.lots.rounding import NOTHING, with_sums

MOST_FAILURES = 2  # of back ends, where there is no patience


class _GivenUp(Exception):
    pass


def held(form: Form, x: Array, patient: bool = True) -> Solution | None:
    """Keeps the whole numbers of x. Unless `patient`, a few back ends that fail are taken to mean that none fits."""
    fixed = form.fixing(form.whole, x[form.whole])
    if "setup" not in form.main:
        return _solved(fixed, patient)
    chosen, program = form.main["setup"].of(x), form.program
    ceiling = Limit(program.started, "max", setups.lot_ceilings(program))
    # Without the ceilings, which seldom bind, no multiplier owes anything to them.
    found = _with_setups(fixed, chosen, patient)
    if found and not found.verdict.passed:
        found = _with_setups(fixed, chosen, patient, ceiling)
    if not found or not found.verdict.passed:
        return None
    leaner = as_it_is(form, found.answer) if len(idle_setups(form, found.answer.x)) else None
    return leaner or found


def as_it_is(form: Form, answer: Answer) -> Solution | None:
    """With a set-up just where something is made, if that passes the check with no amount changed."""
    x, setup = answer.x.copy(), form.main["setup"].span
    x[setup] = (x[form.main[form.program.started].span] > NOTHING) * form.upper[setup]
    is_whole = np.allclose(x * form.sizes * form.whole, np.round(x * form.sizes) * form.whole, rtol=0, atol=1e-9)
    found = _judged(form, replace(answer, x=with_sums(form, x)))
    return found if is_whole and found.verdict.passed else None


def without_lot_ceilings(solution: Solution) -> Solution:
    """The same plan with multipliers that owe nothing to a lot's ceiling.

    That ceiling is worked out from capacity and other limits, so it binds with them and could take their value.
    """
    if not (beyond := solution.form.main.get("beyond_lot")):
        return solution
    form, x = copy.copy(solution.form), solution.answer.x
    form.upper = form.upper.copy()
    is_set_up = x[form.main["setup"].span] > 0.5
    form.upper[beyond.span][is_set_up] = np.inf
    if not solution.answer.y[form.rows["beyond_lot"].span][is_set_up].any():
        return Solution(form, solution.answer, solution.verdict)
    if not (freed := held(form, x)):
        return solution
    answer = Answer(x, freed.answer.y, solution.answer.method)
    verdict = judge(form, continuous.algebra_for(form), answer)
    return Solution(form, answer, verdict if verdict.passed else freed.verdict)


def with_more_setups(form: Form, chosen: Array, surcharge: Array, held_back: Array) -> Array | None:
    """Columns in which other periods may make too, with no set-up and at a surcharge on each unit.

    `held_back` lowers the columns' upper bounds. The least lots of the chosen set-ups are kept if they fit.
    """
    program = _without_setups(form.program, chosen)
    program.costs.append(Cost("Surcharge", program.way_axis, linear={program.started: surcharge * (1 - chosen)}))
    least_lots = _least_lots(program, chosen)
    for limits in ([least_lots], []) if np.any(least_lots.bound) else ([],):
        eased = Form(replace(program, limits=[*program.limits, *limits]))
        for name, block in eased.main.items():
            eased.upper[block.span] -= held_back[form.main[name].span]
        if found := _solved(eased, patient=False):
            return in_full(form, found, chosen).x
    return None


def idle_setups(form: Form, x: Array) -> Array:
    """The columns of those that make nothing."""
    setup = form.main["setup"].span
    return setup.start + np.flatnonzero((x[setup] > 0.5) & (x[form.main[form.program.started].span] <= NOTHING))


def _solved(form: Form, patient: bool) -> Solution | None:
    failures = count(1)

    def give_up() -> None:
        if not patient and next(failures) >= MOST_FAILURES:
            raise _GivenUp

    with suppress(_GivenUp):
        return continuous.solve(form, after_failure=give_up)
    return None


def _with_setups(fixed: Form, chosen: Array, patient: bool, *limits: Limit) -> Solution | None:
    program = _without_setups(fixed.program, chosen)
    is_closed = (fixed.bounds["setup"][1] > 0) & (chosen == 0)
    closed = Limit(program.started, "max", np.where(is_closed, 0.0, np.nan))
    program.limits += [_least_lots(program, chosen), closed, *limits]
    form = Form(program)
    for block in (each for each in form.columns if form.whole[each.span].any()):  # workers and multiples
        own = fixed.main[block.name].span
        form.lower[block.span], form.upper[block.span] = fixed.lower[own], fixed.upper[own]
    if not (found := _solved(form, patient)):
        return None
    return _judged(fixed, in_full(fixed, found, chosen))


def _judged(form: Form, answer: Answer) -> Solution:
    """As the best plan with its own whole numbers."""
    fixed, answer = form.fixing(form.whole, answer.x[form.whole]), replace(answer, y=answer.y.copy())
    _pass_on_multipliers(fixed, answer)
    return Solution(fixed, answer, judge(fixed, SparseAlgebra(fixed), answer))


def _least_lots(program: Program, chosen: Array) -> Limit:
    return Limit(program.started, "min", ways_of(program.problem).inputs.get("min_lot") * chosen)


def _without_setups(program: Program, chosen: Array) -> Program:
    """The hours and the money that they take become constants."""

    def settled(variable: Variable) -> Variable:
        taken = sum(part.value({"setup": chosen}) for part in variable.parts if part.variable == "setup")
        parts = tuple(part for part in variable.parts if part.variable != "setup")
        if variable.parts and not parts:  # a sum of set-ups alone still needs its row
            parts = (Map.of_matrix(program.started, np.zeros((len(variable.size), len(chosen)))),)
        return replace(variable, parts=parts, constant=variable.constant + taken)

    def paid(cost: Cost) -> Cost:
        return Cost(cost.name, cost.axis, cost.value({"setup": chosen})) if "setup" in cost.linear else cost

    return replace(
        program,
        variables={name: settled(each) for name, each in program.variables.items() if name not in setups.VARIABLES},
        limits=[limit for limit in program.limits if limit.variable not in setups.VARIABLES],
        costs=[paid(cost) for cost in program.costs],
    )


def in_full(form: Form, found: Solution, chosen: Array) -> Answer:
    """The answer to a program with no set-ups, in the columns and rows of the form that has them."""
    x, y = np.zeros(len(form.lower)), np.zeros(len(form.rhs))
    for blocks, own_blocks in ((form.main, found.form.main), (form.negative, found.form.negative)):
        for name, own in own_blocks.items():
            blocks[name].of(x)[:] = own.of(found.answer.x) * (own.size / blocks[name].size)
    for name, own in found.form.rows.items():
        form.rows[name].of(y)[:] = own.of(found.answer.y) * (found.form.money / form.money)
    form.main["setup"].of(x)[:] = chosen
    unmet = form.rhs - form.matrix @ x
    for name in (each for each in setups.VARIABLES if each in form.rows):
        values = unmet[form.rows[name].span]
        x[form.main[name].span] = np.where(np.abs(values) > 1e-12, values, 0.0)
    return Answer(x, y, found.answer.method)


def _pass_on_multipliers(form: Form, answer: Answer) -> None:
    """Where it is a row on lots that stops a column of units, and no bound of its own, that row has the multiplier."""
    x, made = answer.x, form.main[form.program.started].span
    reduced = (form.linear + form.hessian @ x - form.matrix.T @ answer.y)[made]
    is_stopped = {
        "beyond_lot": (reduced < 0) & (x[made] < form.upper[made] - NOTHING),
        "above_lot": (reduced > 0) & (x[made] > form.lower[made] + NOTHING),
    }
    for name in is_stopped.keys() & form.rows.keys():
        own = form.main[name].span
        is_tight = (np.abs(x[own]) <= NOTHING) & (np.isfinite(form.lower[own]) | np.isfinite(form.upper[own]))
        answer.y[form.rows[name].span] = np.where(is_stopped[name] & is_tight, -reduced, 0.0)
