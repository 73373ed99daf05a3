"""From suggested set-ups to a plan. Where they cannot make enough, other periods make the rest at a surcharge.

The surcharge spreads a set-up's cost over the lot that the last round made there (slope scaling), so that small
lots merge. Whatever is made then gets its set-up. Where the new set-ups' times or least lots do not fit, the
same is done again with them counted in.
"""

import numpy as np

from mdr_xl.model.problem import Array
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.held import NOTHING, held, rounded, with_more_setups
from mdr_xl.solver.lots.standing import Candidate, Standing, candidate

FIRST_LOT, LEAST_LOT = 1 / 3, 1e-3  # of a typical period's units
ROUNDS, MOST_MENDINGS = 3, 4
NUISANCE = 0.1  # of a period's money: what a set-up with no cost is taken to cost, for its time or its least lot


def start_from(suggested: Array, standing: Standing) -> None:
    """`suggested` is period by way, from 0 to 1."""
    form, setup = standing.form, standing.form.main["setup"]
    chosen = 1.0 * ((setup.of(form.upper) > 0) & (suggested.T > 0.5))
    plan = _completed(chosen, standing, FIRST_LOT, in_lots=True) or _completed(chosen, standing, FIRST_LOT, False)
    for _ in range(MOST_MENDINGS):
        if not plan:
            return
        standing.offer(plan.x)
        if found := held(form, plan.x, patient=False):
            standing.offer_checked(found)
            return
        if standing.checked and not standing.goes_on:
            return
        plan = _completed(setup.of(plan.x), standing, LEAST_LOT, in_lots=True)


def _completed(chosen: Array, standing: Standing, lot: float, in_lots: bool) -> Candidate | None:
    form = standing.form
    started, is_possible = form.main[form.program.started], form.main["setup"].of(form.upper) > 0
    per_lot, lots, plans = _setup_costs(form) * is_possible / started.size, np.full(chosen.shape, lot), []
    for _ in range(ROUNDS):
        if (x := with_more_setups(form, chosen, per_lot / lots, in_lots)) is None:
            break
        plans.append(candidate(form, rounded(form, x, generous=True)))
        is_added = is_possible & (chosen == 0) & (started.of(x) > NOTHING)
        if not is_added.any() or not standing.goes_on:
            break
        lots = np.where(is_added, np.maximum(started.of(x), LEAST_LOT), lots)
    return min(plans, key=lambda each: each.value, default=None)


def _setup_costs(form: Form) -> Array:
    setup = form.main["setup"]
    cost, shares = setup.of(form.linear), form.shares[form.program.items.get(setup.axis, slice(None)), None]
    return form.money * np.where(cost > 0, cost, NUISANCE * shares)
