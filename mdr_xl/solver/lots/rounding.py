"""From columns with fractions to columns with whole numbers. They need not keep every limit."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.form import Form

NOTHING = 1e-9  # of a typical size
WHOLE = 1e-6  # nearer to a whole number than this is whole


def whole_bounds(form: Form) -> tuple[Array, Array]:
    """The bounds, with those of whole columns unscaled and rounded inward."""
    lower, upper = form.lower.copy(), form.upper.copy()
    lower[form.whole] = np.ceil((lower * form.sizes)[form.whole] - 1e-9)
    upper[form.whole] = np.floor((upper * form.sizes)[form.whole] + 1e-9)
    return lower, upper


def rounded_up(form: Form, x: Array) -> Array:
    """Whatever is made has a set-up, and is at least a least lot, in whole multiples."""
    x, values = x.copy(), np.ceil(x * form.sizes - WHOLE)
    started, inputs = form.main[form.program.started], ways_of(form.program.problem).inputs
    made, least = started.of(x), inputs.get("min_lot") / started.size
    if lots := form.main.get("lots"):
        multiple = inputs.full(inputs.get("lot_multiple") / started.size)
        lots.of(values)[:] = _in_multiples(made, multiple, inputs.full(least))
        made[:] = np.where(multiple > 0, lots.of(values) * multiple, made)
    if setup := form.main.get("setup"):
        setup.of(values)[:] = made > NOTHING
        made[:] = np.where(made > NOTHING, np.maximum(made, least), made)
    return with_sums(form, np.where(form.whole, np.clip(values, *whole_bounds(form)) / form.sizes, x))


def _in_multiples(made: Array, multiple: Array, least: Array) -> Array:
    """How many. What one period makes too much, the next need not."""
    counts, spare = np.zeros(made.shape), np.zeros(len(made))
    for period, (amount, step, smallest) in enumerate(zip(made.T, multiple.T, least.T)):
        is_needed = (step > 0) & (amount - spare > NOTHING)
        wanted = np.maximum(amount - spare, smallest) / np.where(is_needed, step, np.inf)
        counts[:, period] = np.ceil(wanted - WHOLE).clip(0)
        spare += (counts[:, period] * step - amount) * (step > 0)
    return counts


def with_sums(form: Form, x: Array) -> Array:
    """Work out again, in place, what is defined from other columns. A running total takes a round for each period."""
    for _ in range(form.periods + len(form.rows)):
        unmet = form.rhs - form.matrix @ x
        unmet[np.abs(unmet) <= NOTHING] = 0
        if not unmet.any():
            break
        for name, row in form.rows.items():
            x[form.main[name].span] += unmet[row.span]
    return x
