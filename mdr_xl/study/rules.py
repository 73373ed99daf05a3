"""The linear decision rules: next period's decisions as weighted sums of the opening state and the coming market."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, NoPlanError
from mdr_xl.fit import calibrate
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import plain
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Program
from mdr_xl.model.terms import formulate, revenue
from mdr_xl.solver import continuous, equations
from mdr_xl.solver.rescaling import best_continuous
from mdr_xl.solver.wording import broken_limits

MOST_WEIGHTS = 1_000_000
EXACT = "These rules are exact only while no limit binds."


@dataclass(frozen=True, eq=False)
class Rule:
    """value = constant + previous_workforce*W + sum(previous_inventory*I) + sum(weights*inputs)."""

    value: float
    constant: float
    previous_workforce: float
    previous_inventory: Array
    weights: Array  # product by period


@dataclass(frozen=True, eq=False)
class Rules:
    """`inputs` holds demand where the price is fixed, and the curve's r2 where `on_curve`."""

    products: tuple[Label, ...]
    periods: tuple[Label, ...]
    inputs: Array
    on_curve: Array
    production: tuple[Rule, ...]
    workforce: Rule | None
    warnings: tuple[str, ...]
    _problem: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(value) for name, value in vars(self).items() if not name.startswith("_")}


def decision_rules(problem: Problem) -> Rules:
    """The rules of a quadratic problem, for its own horizon."""
    if not problem.quadratic or problem.cross:
        raise InputError(
            [problem.fault("cost_model", "Decision rules need cost_model = quadratic, with no cross elasticities.")]
        )
    if len(problem.products) ** 2 * len(problem.periods) > MOST_WEIGHTS:
        raise InputError(f"The rules would have more than {MOST_WEIGHTS:,} weights, the limit. Group the products.")
    known = calibrate(problem)[0]
    solution = best_continuous(
        formulate(replace(known, options={**known.options, "limits": "off"}).with_values(min_fill=None))
    )
    form, curve = solution.form, revenue.curves(known)
    on_curve = known.full(curve.stated | curve.on_line)
    inputs = np.where(on_curve, curve.r2, known.get("demand"))
    follows_demand = known.full(curve.fixed_price & ~known.is_given("sales_fixed"))
    algebra, free = continuous.algebra_for(form), form.lower < form.upper
    step, point = equations.factor(form, algebra, free), form.point(solution.answer.x)
    opening, origin = known.full(known.get("opening_inventory"))[:, 0], np.zeros(len(free))

    def rule(name: str, item: int) -> Rule:
        # The equations are symmetric, so one solve gives this decision's response to every input.
        push, x, y = np.zeros(len(free)), np.zeros(len(free)), np.zeros(len(form.rhs))
        push[form.main[name].span.start + item] = form.main[name].size[item, 0]
        for _ in range(12):
            unmet = push - algebra.reduced(algebra.gradient(x) - form.linear, y)
            dx, dy = step(unmet, algebra.residual(x) - algebra.residual(origin))
            x, y = x + dx, y + dy
        if np.abs(unmet[free]).max(initial=0) > 1e-6 * push.max():
            raise NoPlanError(
                "failed", "The best plan is not unique, so there is no one rule. Give c2, c3 and c7 above 0."
            )
        sales, balance = form.main["sales"], form.rows["inventory"]
        weights = (
            np.where(on_curve, sales.of(x) * sales.size / form.money, sales.of(unmet) / sales.size * follows_demand)
            + 0.0
        )
        stock = -balance.of(y)[:, 0] / balance.size[:, 0] + 0.0
        change = form.rows.get("change")
        people = float(change.of(y)[0, 0] / change.size[0, 0]) if change else 0.0
        value = float(point[name][item, 0])
        constant = value - people * known.number("opening_workforce") - stock @ opening - np.sum(weights * inputs)
        return Rule(value, float(constant), people, stock, weights)

    production = tuple(rule("production", item) for item in range(len(known.products)))
    workforce = rule("workforce", 0) if known.has_workforce else None
    state = _binding_now(formulate(known), point)
    if known.overrides:
        state = f" They leave out your overrides ({known.overrides[0].cell}), so Solve gives another plan."
    warnings = (EXACT + state, *known.warnings)
    return Rules(known.products, known.periods, inputs, on_curve, production, workforce, warnings, known)


def _binding_now(program: Program, point: Point) -> str:
    broken = broken_limits(program, point, most=1)
    return f" One binds now, so Solve gives another plan. {broken[0]}" if broken else " None binds with these inputs."
