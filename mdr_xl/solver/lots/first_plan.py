"""From suggested set-ups to a plan. Where they cannot make enough, other periods make the rest at a surcharge.

The surcharge spreads a set-up's cost over the lot that the last round made there (slope scaling), so that small
lots merge. Whatever is made then gets its set-up, and is rounded up. Where that overfills the plant, the same is done
again with those set-ups counted in and some hours held back.
"""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.form import Form
from mdr_xl.solver.lots.held import with_more_setups
from mdr_xl.solver.lots.rounding import NOTHING, rounded_up
from mdr_xl.solver.lots.standing import Standing, candidate

FIRST_LOT, SMALL_LOT, LEAST_LOT = 1 / 3, 0.02, 1e-3  # of a typical period's units
ROUNDS, MOST_MENDINGS = 3, 6
NUISANCE = 0.1  # of a period's money: what a set-up with no cost is taken to cost, for its time or its least lot


def start_from(suggested: Array, standing: Standing) -> None:
    """`suggested` is period by way, from 0 to 1."""
    form, setup = standing.form, standing.form.main["setup"]
    chosen, held_back = 1.0 * ((setup.of(form.upper) > 0) & (suggested.T > 0.5)), np.zeros(len(form.lower))
    x = _completed(chosen, standing, FIRST_LOT, held_back)
    for _ in range(MOST_MENDINGS):
        if x is None:
            return
        standing.offer(x)
        if standing.stopped.is_set() or standing.solve_amounts(x):
            return
        if standing.checked and not standing.goes_on:
            return
        if "lots" in form.main:
            _hold_back_more(form, x, held_back)
        x = _completed(setup.of(x), standing, LEAST_LOT, held_back)


def _hold_back_more(form: Form, x: Array, held_back: Array) -> None:
    """The next rounding to multiples will overfill other periods by about as much as x does its worst."""
    for block in (each for each in form.columns if each.span.start >= form.first_shared):
        block.of(held_back)[:] += block.of(x - form.upper).max(axis=1, keepdims=True).clip(0)


def _completed(chosen: Array, standing: Standing, lot: float, held_back: Array) -> Array | None:
    form = standing.form
    started, is_possible = form.main[form.program.started], form.main["setup"].of(form.upper) > 0
    has_least_lot = ways_of(form.program.problem).inputs.get("min_lot") > 0  # then a few more units are dear
    per_lot, plans = _setup_costs(form) * is_possible / started.size, []
    lots = np.where(has_least_lot, min(lot, SMALL_LOT), np.full(chosen.shape, lot))
    for _ in range(ROUNDS):
        if (x := with_more_setups(form, chosen, per_lot / lots, held_back)) is None:
            break
        plans.append(rounded_up(form, x))
        is_added = is_possible & (chosen == 0) & (started.of(x) > NOTHING)
        if not is_added.any() or not standing.goes_on or standing.seconds_left < standing.solve_seconds:
            break
        lots = np.where(is_added & ~has_least_lot, np.maximum(started.of(x), LEAST_LOT), lots)
    return min(plans, key=lambda each: candidate(form, each).value, default=None)


def _setup_costs(form: Form) -> Array:
    setup = form.main["setup"]
    cost, shares = setup.of(form.linear), form.shares[form.program.items.get(setup.axis, slice(None)), None]
    return form.money * np.where(cost > 0, cost, NUISANCE * shares)
