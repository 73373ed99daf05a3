"""From one solve to the start of the next. The two differ in their scaling, so it goes by way of their own units."""

import numpy as np

from mdr_xl.model.entries import Start
from mdr_xl.model.grids import Array
from mdr_xl.solver.form import Answer, Form

PRESSED = 1e-9  # of a product's money: a larger reduced cost holds a column at its bound


def left_by(form: Form, answer: Answer, reduced: Array) -> Start:
    sides = np.where(np.abs(reduced) > PRESSED * form.weights, -np.sign(reduced), 0.0)
    return Start(
        values={(block.name, block.sign): block.of(answer.x) * block.size for block in form.columns},
        sides={(block.name, block.sign): block.of(sides) for block in form.columns},
        prices={name: row.of(answer.y) * (form.money / row.size) for name, row in form.rows.items()},
    )


def given_to(form: Form) -> Answer | None:
    """The problem's start in the form's scale, less any periods that have passed. None if there is none that fits.

    A column that was held at a bound moves with that bound.
    """
    start = form.program.problem.start
    if not start or not _fits(start, form) or _keeps_stock_free(form):
        return None
    x, sides, y = np.empty(len(form.lower)), np.empty(len(form.lower)), np.empty(len(form.rhs))
    coming = np.s_[:, -form.periods :]
    for block in form.columns:
        block.of(x)[:] = start.values[block.name, block.sign][coming] / block.size
        block.of(sides)[:] = start.sides[block.name, block.sign][coming]
    for name, row in form.rows.items():
        row.of(y)[:] = start.prices[name][coming] * (row.size / form.money)
    lower, upper = form.near_bounds()
    np.copyto(x, lower, where=(sides < 0) & np.isfinite(lower))
    np.copyto(x, upper, where=(sides > 0) & np.isfinite(upper))
    return Answer(np.clip(x, form.lower, form.upper), y, "start")


def _keeps_stock_free(form: Form) -> bool:
    """Many plans then earn the same, and which of them is found should not depend on a start."""
    stock = form.main[form.program.on_hand].span
    is_costless = (form.linear[stock] == 0) & (form.diagonal[stock] == 0)
    return bool((is_costless & (form.lower[stock] < form.upper[stock])).any())


def _fits(start: Start, form: Form) -> bool:
    needed = [(block, start.values.get((block.name, block.sign))) for block in form.columns]
    needed += [(row, start.prices.get(name)) for name, row in form.rows.items()]
    return all(
        table is not None and len(table) == len(section.size) and table.shape[1] >= form.periods
        for section, table in needed
    )
