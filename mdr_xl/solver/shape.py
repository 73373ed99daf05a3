"""Whether a program has the shape that the structured algebra needs: one balance a product, and a few shared rows."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.model.parts import Each, Map, Part
from mdr_xl.model.program import PRODUCT
from mdr_xl.solver.form import Form, Section

INTO_STOCK, OUT_OF_STOCK = -1.0, 1.0  # a flow's sign in the balance row


@dataclass(frozen=True)
class Shape:
    """Each product's `stock` is the one before, plus or minus its flows. Shared rows sum one that adds to it."""

    stock: str
    flows: dict[str, float]  # each one's sign
    linked: str
    bonded: str  # a flow out of stock whose cost curves together with the stock's, or else any other


def shape_of(form: Form) -> Shape | None:
    """None where the program has no such shape."""
    balances = [row.name for row in form.rows.values() if row.axis == PRODUCT]
    if len(balances) != 1 or not (flows := _flows_of(form, stock := balances[0])):
        return None
    linked, bonded = _linked_flow(form, flows), _bonded_flow(form, flows, stock)
    return Shape(stock, flows, linked, bonded) if linked and bonded else None


def _flows_of(form: Form, stock: str) -> dict[str, float]:
    """Empty unless the stock is carried over whole, and each other variable of a product is a flow in or out."""
    parts = form.program.variables[stock].parts
    if not all(map(_is_plain, parts)):
        return {}
    flows = {part.variable: -float(part.factor) for part in parts if part.variable != stock}
    carried = [(part.variable, part.factor) for part in parts if isinstance(part, Each) and part.lag]
    others = sorted(block.name for block in form.columns if block.axis == PRODUCT and block.name != stock)
    return flows if carried == [(stock, 1)] and others == sorted(flows) else {}


def _linked_flow(form: Form, flows: dict[str, float]) -> str | None:
    links = [part for _, part in shared_parts(form)]
    are_sums = all(isinstance(part, Map) and part.lags is None for part in links)
    return _one_flow({part.variable for part in links}, flows, INTO_STOCK) if are_sums else None


def _bonded_flow(form: Form, flows: dict[str, float], stock: str) -> str | None:
    bonds = [(block.name, part) for block, part in form.pairs if block.axis == PRODUCT]
    is_with_stock = len(bonds) <= 1 and all(isinstance(part, Each) and part.variable == stock for _, part in bonds)
    return _one_flow({name for name, _ in bonds}, flows, OUT_OF_STOCK) if is_with_stock else None


def _one_flow(names: set[str], flows: dict[str, float], sign: float) -> str | None:
    """The only one of `names`, if it flows that way. With none named, the first that does."""
    fitting = [name for name in names or flows if flows.get(name) == sign]
    return fitting[0] if fitting and len(names) <= 1 else None


def _is_plain(part: Part) -> bool:
    return isinstance(part, Each) and np.ndim(part.factor) == 0 and abs(part.factor) == 1


def shared_parts(form: Form) -> list[tuple[Section, Part]]:
    """What the shared rows take from the products."""
    variables = form.program.variables
    return [
        (row, part)
        for row in form.rows.values()
        for part in variables[row.name].parts
        if row.axis != PRODUCT and variables[part.variable].axis == PRODUCT
    ]
