"""What one more unit costs, from the multipliers of the answer."""

from functools import cached_property

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.program import PRODUCT, WAY
from mdr_xl.model.terms.actual_stock import can_be_sold
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.first_units import FirstUnits, is_idle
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
        if self.problem.is_chain:
            return self._in_a_chain(costs)
        if (has_spare := (self._price_of("above_lot") > 1e-7 * self.scale).any(axis=1, keepdims=True)).any():
            supplied = self._from_a_lot()
            costs = np.where(has_spare, np.maximum(costs, np.where(np.isfinite(supplied), supplied, 0.0)), costs)
        elif not self.problem.quadratic and "setup" not in self.point:
            costs = self._with_first_units(costs)
        return significant(costs, self.scale, 7)

    def _with_first_units(self, costs: Array) -> Array:
        """Where a product has customers and nothing moves, any multiplier from its price up to its cost would do."""
        problem, point = self.problem, self.point
        idle = problem.full((problem.get("demand") > 0) | problem.is_given("r2"))
        for name in {"sales", "production", "inventory", "waste", "backlog"} & {*point}:
            idle = idle & (point[name] == 0)
        if not idle.any():
            return costs
        first = np.where(self.form.bounds["production"][1] > 0, self.making, np.inf)
        if "subcontracted" in point:
            can_buy = self.form.bounds["subcontracted"][1] > 0
            first = np.where(can_buy, np.minimum(first, problem.get("subcontract_cost")), first)
        cheapest = self._carried(np.where(idle, first, costs))
        return np.where(idle & np.isfinite(cheapest), np.maximum(costs, cheapest), costs)

    def _in_a_chain(self, costs: Array) -> Array:
        """NaN where no unit can be had."""
        program, problem = self.form.program, self.problem
        if (idle := is_idle(program, self.point)).any():
            carriage = self._with_shared("shipped") if "shipped" in self.point else np.zeros((0, self.form.periods))
            offers = FirstUnits(program, self.point, self.making, carriage).costs(self._price_of("inventory"), idle)
            costs = np.where(idle, offers, costs)
            waiting = problem.full(np.where(can_be_sold(problem), problem.get("backlog_cost", np.inf), np.inf))
            for period in reversed(range(self.form.periods - 1)):
                later = np.where(idle[:, period], costs[:, period + 1] + waiting[:, period], np.inf)
                costs[:, period] = np.minimum(costs[:, period], later)
        return significant(np.where(np.isfinite(costs), costs, np.nan), self.scale, 7)

    @cached_property
    def making(self) -> Array:
        """Of one more on each way, at the worth of the hours that it takes, apart from components and any set-up."""
        return self._with_shared(self.form.program.started)

    def _with_shared(self, name: str) -> Array:
        shared, block = self.y.copy(), self.form.main[name]
        for row in (each for each in self.form.rows.values() if each.axis in (PRODUCT, WAY)):
            shared[row.span] = 0
        return block.of(self.form.linear - self.form.matrix.T @ shared) * (self.form.money / block.size)

    def _from_a_lot(self) -> Array:
        """The cheapest of adding to a lot that is made anyway, at any time, and buying in."""
        problem = self.problem
        costs = np.where(self.point["production"] > 0, self.making, np.inf)
        return self._carried(np.minimum(costs, problem.get("subcontract_cost", np.inf)))

    def _carried(self, costs: Array) -> Array:
        """The cheapest from any period, held in stock or delivered late."""
        problem = self.problem
        holding, waiting = problem.full(problem.get("holding_cost")), problem.full(problem.get("backlog_cost", np.inf))
        for period in range(1, self.form.periods):
            costs[:, period] = np.minimum(costs[:, period], costs[:, period - 1] + holding[:, period - 1])
        for period in reversed(range(self.form.periods - 1)):
            costs[:, period] = np.minimum(costs[:, period], costs[:, period + 1] + waiting[:, period])
        return costs
