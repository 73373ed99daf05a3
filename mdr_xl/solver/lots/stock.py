"""Each item's stock as a floor and what lies above and below it. Arrays are period by item, in the form's units."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.form import Form, Section


def columns_of(block: Section) -> Array:
    """Period by item."""
    return np.arange(block.span.start, block.span.stop).reshape(-1, len(block.size))


@dataclass(frozen=True, eq=False)
class Stock:
    """Net stock is the column `kept`, which is at least `floor`, less those `below`: shortfall and backlog."""

    kept: Array
    floor: Array
    below: tuple[Array, ...]
    given: Array  # opening stock and receipts


def stock_of(form: Form) -> Stock:
    on_hand = form.program.on_hand
    kept = columns_of(form.main[on_hand])
    floor = np.maximum(form.lower[kept], form.lower[columns_of(form.main["inventory"])])
    below = (form.negative.get(on_hand), form.main.get("backlog"))
    given = form.rhs[columns_of(form.rows["inventory"])]
    return Stock(kept, floor, tuple(columns_of(block) for block in below if block), given)
