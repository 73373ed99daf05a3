"""The optimum with fractions allowed. It shows whether any plan fits, and gives a search its first bound and prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import formulate, own_limits, setups
from mdr_xl.model.ways import without
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.held import in_full
from mdr_xl.solver.rescaling import relaxed_optimum

MOST_FOR_PROOF_ALONE = 100  # set-ups. So few are quickly proved, the same way every time


def has_many_setups(problem: Problem) -> bool:
    return not problem.quadratic and setups.needs_setup(problem).sum() > MOST_FOR_PROOF_ALONE


def _setups_may_help(problem: Problem) -> bool:
    """To keep a limit that counts them, or to fill idle hands. Then leaving them out would give no bound."""
    fill_hours = problem.setup_time is not None and problem.has("idle_max")
    return fill_hours or bool(own_limits.counted(problem, "setups").any())


def relaxation(problem: Problem, back_ends: Sequence[str] = ()) -> Solution:
    """Fractions of many set-ups are slow to solve for, and cost next to nothing. So those are left out altogether."""
    if not has_many_setups(problem) or _setups_may_help(problem):
        return relaxed_optimum(problem, back_ends)
    loose = relaxed_optimum(without(problem, *setups.OF_LOTS), back_ends)
    form = Form(formulate(problem, loose.form.main["sales"].size))
    money, verdict = loose.form.money / form.money, loose.verdict
    verdict = replace(verdict, objective=verdict.objective * money, turnover=verdict.turnover * money)
    return Solution(form, in_full(form, loose, np.zeros(form.program.shape_of("setup"))), verdict)
