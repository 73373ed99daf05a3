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
from mdr_xl.model.terms import formulate, revenue
from mdr_xl.solver import continuous, equations
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Section
from mdr_xl.solver.rescaling import best_continuous
from mdr_xl.solver.wording import broken_limits

MOST_WEIGHTS = 1_000_000
REFINEMENTS = 12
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
    unlimited = replace(known, options={**known.options, "limits": "off"}).with_values(min_fill=None)
    responses = Responses(known, best_continuous(formulate(unlimited)))
    production = tuple(responses.rule("production", item) for item in range(len(known.products)))
    workforce = responses.rule("workforce", 0) if known.has_workforce else None
    warnings = (f"{EXACT} {_against_solve(known, responses.point)}", *known.warnings)
    inputs, on_curve = responses.inputs, responses.on_curve
    return Rules(known.products, known.periods, inputs, on_curve, production, workforce, warnings, known)


class Responses:
    """How the decisions of an optimum with no limits respond to the problem's inputs."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        form, curve = solution.form, revenue.curves(problem)
        self.problem, self.form, self.point = problem, form, form.point(solution.answer.x)
        self.on_curve = problem.full(curve.stated | curve.on_line)
        self.inputs = np.where(self.on_curve, curve.r2, problem.get("demand"))
        self.follows_demand = problem.full(curve.fixed_price & ~problem.is_given("sales_fixed"))
        self.algebra, self.free = continuous.algebra_for(form), form.lower < form.upper
        self.step = equations.factor(form, self.algebra, self.free)

    def rule(self, name: str, item: int) -> Rule:
        form, problem = self.form, self.problem
        x, y, unmet = self._pushed(form.main[name], item)
        sales, balance, change = form.main["sales"], form.rows["inventory"], form.rows.get("change")
        per_r2, per_demand = sales.of(x) * sales.size / form.money, sales.of(unmet) / sales.size * self.follows_demand
        weights = np.where(self.on_curve, per_r2, per_demand) + 0.0  # no -0
        stock = -balance.of(y)[:, 0] / balance.size[:, 0] + 0.0
        people = float(change.of(y)[0, 0] / change.size[0, 0]) if change else 0.0
        value, opening = float(self.point[name][item, 0]), problem.full(problem.get("opening_inventory"))[:, 0]
        of_people = people * problem.number("opening_workforce")
        constant = value - of_people - stock @ opening - np.sum(weights * self.inputs)
        return Rule(value, float(constant), people, stock, weights)

    def _pushed(self, block: Section, item: int) -> tuple[Array, Array, Array]:
        """How far a push on one decision moves the columns and the multipliers, and what the fixed columns bear.

        The equations are symmetric, so that is this decision's response to every input.
        """
        form, algebra = self.form, self.algebra
        push, x, y = np.zeros(len(form.lower)), np.zeros(len(form.lower)), np.zeros(len(form.rhs))
        push[block.span.start + item] = block.size[item, 0]
        at_rest = algebra.residual(x)
        for _ in range(REFINEMENTS):
            unmet = push - algebra.reduced(algebra.gradient(x) - form.linear, y)
            dx, dy = self.step(unmet, algebra.residual(x) - at_rest)
            x, y = x + dx, y + dy
        if np.abs(unmet[self.free]).max(initial=0) > 1e-6 * push.max():
            text = "The best plan is not unique, so there is no one rule. Give c2, c3 and c7 above 0."
            raise NoPlanError("failed", text)
        return x, y, unmet


def _against_solve(problem: Problem, point: Point) -> str:
    """Whether Solve gives the same plan now."""
    if problem.overrides:
        return f"They leave out your overrides ({problem.overrides[0].cell}), so Solve gives another plan."
    if broken := broken_limits(formulate(problem), point, most=1):
        return f"One binds now, so Solve gives another plan. {broken[0]}"
    return "None binds with these inputs."
