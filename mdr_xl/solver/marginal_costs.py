"""What one more unit costs, from the multipliers of the answer."""

from functools import cached_property

import numpy as np

from mdr_xl.model.parts import Point
from mdr_xl.model.problem import Array
from mdr_xl.model.program import PRODUCT
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.pricing import significant


class UnitCosts:
    def __init__(self, solution: Solution, point: Point) -> None:
        self.form, self.y, self.point = solution.form, solution.answer.y, point
        self.problem = solution.form.program.problem
        self.scale = self.form.money * self.form.shares[:, None] / self.form.main["sales"].size

    def _price_of(self, name: str) -> Array:
        """The profit from one unit more in a variable's definition."""
        row = self.form.rows.get(name)
        return -row.of(self.y) * (self.form.money / row.size) if row else np.zeros((1, 1))

    @cached_property
    def marginal(self) -> Array:
        """Of one more unit sold. The spare units of a least lot are not free: they are costed as if made for it."""
        costs = self._price_of("inventory") - self._price_of("delivered")
        if (has_spare := (self._price_of("above_lot") > 1e-7 * self.scale).any(axis=1, keepdims=True)).any():
            supplied = self._from_a_lot()
            costs = np.where(has_spare, np.maximum(costs, np.where(np.isfinite(supplied), supplied, 0.0)), costs)
        return significant(costs, self.scale, 7)

    @cached_property
    def making(self) -> Array:
        """Of making one more in each period, at the worth of the hours that it takes, and apart from any set-up."""
        shared, made = self.y.copy(), self.form.main["production"]
        for row in (each for each in self.form.rows.values() if each.axis == PRODUCT):
            shared[row.span] = 0
        return made.of(self.form.linear - self.form.matrix.T @ shared) * (self.form.money / made.size)

    def _from_a_lot(self) -> Array:
        """The cheapest of adding to a lot that is made anyway, at any time, and buying in."""
        problem = self.problem
        costs = np.where(self.point["production"] > 0, self.making, np.inf)
        costs = np.minimum(costs, problem.get("subcontract_cost", np.inf))
        holding, waiting = problem.full(problem.get("holding_cost")), problem.full(problem.get("backlog_cost", np.inf))
        for period in range(1, self.form.periods):
            costs[:, period] = np.minimum(costs[:, period], costs[:, period - 1] + holding[:, period - 1])
        for period in reversed(range(self.form.periods - 1)):
            costs[:, period] = np.minimum(costs[:, period], costs[:, period + 1] + waiting[:, period])
        return costs
