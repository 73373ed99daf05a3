"""Why profit has no most: what lacks a limit, or what pays without end."""

import numpy as np
from scipy import sparse

from mdr_xl.errors import NoPlanError
from mdr_xl.model import loops
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import in_brackets
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import PRODUCT
from mdr_xl.solver.easing import SECONDS
from mdr_xl.solver.form import Form
from mdr_xl.solver.highs import Highs


def unboundedness(form: Form) -> NoPlanError | None:
    if (direction := _endless_direction(form)) is None:
        return None
    why = _gaining_loop(form, direction) or _endless_earning(form, direction) or _lacking_limit(form, direction)
    return NoPlanError("unbounded", f"Profit is unbounded: {why}")


def _endless_direction(form: Form) -> Array | None:
    """One that keeps every equation and limit, meets no curvature, and adds profit."""
    rows = sparse.vstack([form.matrix, form.hessian[np.flatnonzero(np.diff(form.hessian.indptr))]])
    zeros = np.zeros(rows.shape[0])
    bounds = np.where(np.isinf(form.lower), -1.0, 0.0), np.where(np.isinf(form.upper), 1.0, 0.0)
    highs = Highs(form.linear, rows, (zeros, zeros), bounds, time_limit=SECONDS)
    return None if not highs.run() or form.linear @ highs.x > -1e-9 else highs.x


def _gaining_loop(form: Form, direction: Array) -> str:
    problem, in_use = form.program.problem, form.main[form.program.started].of(direction).max(axis=1) > 1e-9
    if not problem.bill or not (loop := next(loops.gaining(problem, in_use), None)):
        return ""
    return (
        f"a loop in the bill{in_brackets(loop.cell(problem))} makes more of {loop.names(problem)} than it takes, "
        "and so makes money from nothing. Check its quantities and yields, or give production_max."
    )


def _endless_earning(form: Form, direction: Array) -> str:
    """Where a value put on something, and not a sale, is what pays without end."""
    problem, point = form.program.problem, form.point(direction)
    for cost in (each for each in form.program.costs if each.earned_by):
        if (earning := cost.value(point) < -1e-9 * form.money).any():
            name, who = cost.earned_by, problem.product_names[int(earning.any(axis=1).argmax())]
            cell = problem.fault(name, "", earning).cell
            return (
                f"the {name} of {who}{in_brackets(cell)} is above what a unit costs, and nothing limits how many are "
                f"made or bought. Lower {name}, or give inventory_max."
            )
    return ""


def _lacking_limit(form: Form, direction: Array) -> str:
    """On the column that gains most, or on a price that rises."""
    problem, costs = form.program.problem, form.linear * direction
    block = min(form.columns, key=lambda each: costs[each.span].min())
    item, period = np.argwhere(block.of(costs) == costs.min())[0]
    name = _variable_to_limit(problem, block.name)
    subject = form.program.variables[name].noun
    if block.axis == PRODUCT:
        subject += f" of {problem.product_names[item]}"
    advice = f"Give {name}_{'max' if block.sign * block.of(direction)[item, period] > 0 else 'min'}"
    if name == "sales":
        advice += ", a capacity, or " + ("a demand" if problem.has("price") else "an r3 below 0")
    if (prices := form.main.get("relative_price")) and (rising := prices.of(direction) > 1e-6).any():
        item, period = np.argwhere(rising)[0]
        subject, advice = f"price of {problem.product_names[item]}", "Give price_max, or smaller cross elasticities"
    if problem.option("limits") == "off":
        advice = "Set limits to on, or give the costs that curve (c2, c3, c7, r3)"
    cell = problem.cell("r2", item, period) if name == "sales" else None
    return f"nothing limits the {subject} in {problem.period_names[period]}{in_brackets(cell)}. {advice}."


def _variable_to_limit(problem: Problem, gaining: str) -> str:
    """Only a few have a min and a max that can be typed."""
    if gaining in ("sales", "production", "inventory"):
        return gaining
    return "workforce" if problem.has_workforce else "production"
