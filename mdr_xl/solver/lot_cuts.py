"""Inequalities that every plan with set-ups keeps, and that fractional set-ups break. They tighten the search's bound.

What is made in period s is sold by some later period l, is in stock then, is wasted, or clears earlier backlog.
For any reference sales d, with excess e >= max(S - d, 0):

    P[s] <= y[s] * (d[s] + ... + d[l]) + e[s] + ... + e[l] + stock[l] + backlog[s-1] + waste[s] + ... + waste[l]

With d the relaxed plan's sales, these are the (l, S) inequalities of lot sizing, made valid for chosen sales.
"""

from typing import Any

import numpy as np

from mdr_xl.model import flows
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.form import Form, assemble

REACH = 6  # periods ahead


def _goes_straight_to_sales(problem: Problem) -> Array:
    """The ways whose units all arrive at once, and leave only by being sold or thrown away."""
    is_plain = (flows.lead_times(problem) == 0).all(axis=1) & (flows.yields(problem) == 1).all(axis=1)
    return is_plain & ~flows.is_drawn_on(problem)[ways_of(problem).item, 0]


def lot_cuts(form: Form, relaxed: Array) -> tuple[Any, Array]:
    """Rows over the form's columns and further non-negative helper columns, and each row's upper limit."""
    count = len(form.lower)
    if "setup" not in form.main:
        return assemble([], (0, count)), np.zeros(0)
    every = np.arange(count)
    on_hand = form.program.on_hand
    problem, items = form.program.problem, ways_of(form.program.problem).item
    setup, made = (form.main[name].of(every) for name in ("setup", form.program.started))
    sales, stock = (form.main[name].of(every)[items] for name in ("sales", on_hand))
    ways = form.upper[setup].any(axis=1) & (form.lower[stock] >= 0).all(axis=1)  # free backlog has no stock column
    ways &= _goes_straight_to_sales(problem)
    setup, made, sales, stock, products = (each[ways] for each in (setup, made, sales, stock, items))
    reference, excess = relaxed[sales], count + np.arange(sales.size).reshape(sales.shape)
    entries: list[tuple[Array, Array, Array]] = []
    limits: list[Array] = []

    def add_rows(keep: Array, limit: Array, *terms: tuple[Array, Array | float]) -> None:
        rows = sum(map(len, limits)) + np.arange(keep.sum())
        entries.extend((rows, columns[keep], np.broadcast_to(factor, keep.shape)[keep]) for columns, factor in terms)
        limits.append(np.broadcast_to(limit, keep.shape)[keep])

    chosen = form.upper[sales] > reference
    add_rows(chosen, reference, (sales, 1.0), (excess, -1.0))
    opening = (np.maximum(-problem.get("opening_inventory"), 0) / form.main["sales"].size)[products]
    # Below its kink, stock is owed to customers, or else only short of its safety level.
    below = form.negative.get(on_hand)
    never_owed = (form.bounds[on_hand][0] >= 0).all()
    backlog = form.main.get("backlog") or (None if never_owed else below)
    owed = np.pad(opening, ((0, 0), (0, form.periods - 1)))
    for ahead in range(min(REACH, form.periods)):
        starts = form.periods - ahead
        spans = [slice(step, starts + step) for step in range(ahead + 1)]
        terms: list[tuple[Array, Array | float]] = [(made[:, :starts], 1.0), (stock[:, ahead:], -1.0)]
        terms.append((setup[:, :starts], -sum(reference[:, span] for span in spans)))
        terms += [(excess[:, span], -1.0 * chosen[:, span]) for span in spans]
        if below and never_owed:
            terms.append((below.of(every)[products][:, ahead:], 1.0))
        if waste := form.main.get("waste"):
            terms += [(waste.of(every)[products][:, span], -1.0) for span in spans]
        if backlog:
            terms.append((np.roll(backlog.of(every)[products], 1, axis=1)[:, :starts], -1.0 * (np.arange(starts) > 0)))
        add_rows(form.upper[setup[:, :starts]] > 0, owed[:, :starts], *terms)
    limit = np.concatenate(limits)
    return assemble(entries, (len(limit), count + excess.size)), limit
