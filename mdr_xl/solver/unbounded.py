"""Why profit has no most: what lacks a limit, or what pays without end."""

import numpy as np
from scipy import sparse

from mdr_xl.errors import NoPlanError
from mdr_xl.model import loops
from mdr_xl.model.grids import Array
from mdr_xl.solver.easing import SECONDS
from mdr_xl.solver.form import Form
from mdr_xl.solver.highs import Highs


def unboundedness(form: Form) -> NoPlanError | None:
    """Look for a direction that keeps every equation and limit, meets no curvature, and adds profit."""
    rows = sparse.vstack([form.matrix, form.hessian[np.flatnonzero(np.diff(form.hessian.indptr))]])
    zeros = np.zeros(rows.shape[0])
    bounds = np.where(np.isinf(form.lower), -1.0, 0.0), np.where(np.isinf(form.upper), 1.0, 0.0)
    highs = Highs(form.linear, rows, (zeros, zeros), bounds, time_limit=SECONDS)
    if not highs.run() or form.linear @ highs.x > -1e-9:
        return None
    problem, gains = form.program.problem, form.linear * highs.x
    if endless := _gaining_loop(form, highs.x) or _endless_earning(form, highs.x):
        return endless
    block = min(form.columns, key=lambda each: gains[each.span].min())
    where = block.of(gains) == gains.min()
    name = "workforce" if problem.has_workforce else "production"
    name = block.name if block.name in ("sales", "production", "inventory") else name
    item, period = np.argwhere(where)[0]
    subject = f"{form.program.variables[name].noun}{f' of {problem.product_names[item]}' * (block.axis == 'product')}"
    advice = f"Give {name}_{'max' if block.sign * block.of(highs.x)[item, period] > 0 else 'min'}"
    if name == "sales":
        advice += ", a capacity, or " + ("a demand" if problem.has("price") else "an r3 below 0")
    if (prices := form.main.get("relative_price")) and (rising := prices.of(highs.x) > 1e-6).any():
        item, period = np.argwhere(rising)[0]
        subject, advice = f"price of {problem.product_names[item]}", "Give price_max, or smaller cross elasticities"
    if problem.option("limits") == "off":
        advice = "Set limits to on, or give the costs that curve (c2, c3, c7, r3)"
    cell = problem.cell("r2", item, period) if name == "sales" else None
    text = (
        f"Profit is unbounded: nothing limits the {subject} in {problem.period_names[period]}"
        f"{f' ({cell})' if cell else ''}."
    )
    return NoPlanError("unbounded", f"{text} {advice}.")


def _gaining_loop(form: Form, direction: Array) -> NoPlanError | None:
    problem, in_use = form.program.problem, form.main[form.program.started].of(direction).max(axis=1) > 1e-9
    if not problem.bill or not (loop := next(loops.gaining(problem, in_use), None)):
        return None
    where = f" ({loop.cell(problem)})" if loop.cell(problem) else ""
    text = (
        f"a loop in the bill{where} makes more of {loop.names(problem)} than it takes, and so makes money from nothing"
    )
    return NoPlanError(
        "unbounded", f"Profit is unbounded: {text}. Check its quantities and yields, or give production_max."
    )


def _endless_earning(form: Form, direction: Array) -> NoPlanError | None:
    """Where a value put on something, and not a sale, is what pays without end."""
    problem, point = form.program.problem, form.point(direction)
    for cost in (each for each in form.program.costs if each.earned_by):
        if (earning := cost.value(point) < -1e-9 * form.money).any():
            name, who = cost.earned_by, problem.product_names[int(earning.any(axis=1).argmax())]
            cell = problem.fault(name, "", earning).cell
            text = f"the {name} of {who}{f' ({cell})' if cell else ''} is above what a unit costs, and nothing limits"
            advice = f"Lower {name}, or give inventory_max."
            return NoPlanError("unbounded", f"Profit is unbounded: {text} how many are made or bought. {advice}")
    return None
