"""Play the horizon against uncertain demand, planning again each period with no knowledge of the future.

Each period's price, production and workforce are decided first. Customers then ask for the planned sales times a
random factor of mean 1. What stock cannot cover is backlog where the model allows it, and is lost otherwise.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.model import flows
from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Point
from mdr_xl.model.plan import Calibration, Plan, plain
from mdr_xl.model.problem import Problem
from mdr_xl.model.program import Program
from mdr_xl.model.sizes import MONEY_PER_UNIT
from mdr_xl.model.terms import after, formulate, lost_sales, revenue, shelf_life
from mdr_xl.solver.optimise import Progress, optimise, quiet
from mdr_xl.solver.pricing import completed_point, priced
from mdr_xl.study.executor import Executor
from mdr_xl.study.replanning import decisions_of
from mdr_xl.study.run import best_plan

# What gives way when a surprise leaves no plan within the limits.
GIVING_WAY = (
    "closing_inventory",
    "closing_inventory_min",
    "inventory_min",
    "stock_override",
    "safety_stock",
    "safety_cover",
    "inventory_max",
    "constraint_min",
    "constraint_max",
    "idle_max",
    "sales_min",
    "sales_fixed",
    "price_max",
    *revenue.SEEN.values(),
)
DEAR = 10  # times a unit's price and costs
ROUNDING = 1e-9  # of a product's size: an order that stock misses by less is served
DUST = 1e-7  # of a product's size: so little stock is no surprise, and nothing to plan for
BY_ORDERS = (revenue.NAME, lost_sales.NAME)


@dataclass(frozen=True, eq=False)
class Policy:
    """Profit and fill rate in each run. The fill rate is the share of orders served in their own period."""

    profits: Array
    fill_rates: Array

    def figures(self) -> dict[str, float]:
        low, median, high = np.quantile(self.profits, [0.05, 0.5, 0.95])
        figures = {"mean_profit": self.profits.mean(), "profit_deviation": self.profits.std(), "profit_5": low}
        figures |= {"profit_50": median, "profit_95": high, "fill_rate": self.fill_rates.mean()}
        return {name: float(value) for name, value in figures.items()}


@dataclass(frozen=True, eq=False)
class Simulation:
    FIGURES = (
        "Average profit",
        "Standard deviation",
        "Bad case (1 run in 20 is worse)",
        "Middle case",
        "Good case (1 run in 20 is better)",
        "Fill rate (orders served on time)",
    )

    planned_profit: float
    seed: int
    replanning: Policy
    holding: Policy
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        policies = {
            name: plain(policy) | policy.figures() for name, policy in vars(self).items() if isinstance(policy, Policy)
        }
        return plain(self) | policies | {"runs": len(self.holding.profits)}


def _after_a_surprise(problem: Problem) -> Iterator[Problem]:
    yield problem
    if problem.has("safety_stock", "safety_cover") and not problem.quadratic:  # rebuild it as soon as can be
        dear = DEAR * (sum(np.abs(problem.get(name)).max() for name in MONEY_PER_UNIT) or 1.0)
        yield problem.with_values(shortfall_cost=problem.get("shortfall_cost", dear))
    yield problem.with_values(**dict.fromkeys(GIVING_WAY), min_fill=0.0 if problem.option("limits") == "on" else None)


def _replanned(problem: Problem) -> tuple[Plan | None, bool]:
    for attempt in _after_a_surprise(problem):
        try:
            return optimise(attempt, explained=False), attempt is not problem
        except NoPlanError:
            continue
    return None, True


def _gains(problem: Problem, decisions: Point) -> Array:
    return flows.arrived(problem, decisions) - flows.drawn(problem, decisions)


def _reserve(plan: Plan) -> Array:
    """The stock that later starts and shipments count on, and that no customer gets."""
    reserve = np.zeros(plan.sales.shape)
    if plan._problem.has_materials_or_lanes:
        gains = _gains(plan._problem, decisions_of(plan))
        for period in reversed(range(1, len(plan.periods))):
            reserve[:, period - 1] = np.maximum(reserve[:, period] - gains[:, period], 0)
    return reserve


class Play:
    """One run. `tables` starts as the first plan, and is overwritten with what happens, a period at a time."""

    def __init__(self, first: Plan, program: Program, factors: Array, floor: Array) -> None:
        self.program = program
        self.first, self.problem, self.factors, self.floor = first, first._problem, factors, floor
        self.tables = {name: np.array(values) for name, values in decisions_of(first).items()}
        self.size = np.abs(first.sales).mean(axis=1) + np.abs(first.inventory).mean(axis=1)
        self.size += flows.drawn(self.problem, self.tables).mean(axis=1)
        self.plan, self.offset = first, 0  # the plan in force, and the period that it starts in
        self.waiting = np.minimum(first.backlog, first.on_hand)  # owed while there is stock
        self.reserve = _reserve(first)
        self.receipts = self.problem.full(self.problem.get("receipts"))
        self.penalties = self.problem.full(revenue.lost_sale_cost(self.problem))
        self.is_penalised = self.problem.full(self.problem.is_given("lost_sale_cost"))
        self.asked = self.on_time = self.earned = 0.0
        self.eased = 0

    def run(self, replanning: bool) -> tuple[float, float, int]:
        """Profit, fill rate, and how many times limits had to give way."""
        coming = slice(self.first.recorded_periods, None)
        for period in range(len(self.problem.periods))[coming]:
            if replanning and self._is_surprised(period):
                self._plan_again(period)
            self._trade(period)
        backlog = np.maximum(-self.tables["inventory"], 0) + self.waiting
        played = priced(self.program, completed_point(self.program, self.tables | {"backlog": backlog}))
        # Sales earn the price that was set, and are lost against the orders that came.
        assumed = sum(played.period_breakdown[name][coming].sum() for name in BY_ORDERS if name in played.breakdown)
        return (
            played.profit + float(self.earned - assumed),
            self.on_time / self.asked if self.asked else 1.0,
            self.eased,
        )

    def _is_surprised(self, period: int) -> bool:
        if period <= self.offset:
            return False
        expected = self.plan.inventory[:, period - 1 - self.offset]
        return bool((np.abs(self.tables["inventory"][:, period - 1] - expected) > DUST * self.size).any())

    def _plan_again(self, period: int) -> None:
        past = {name: each[:, :period] for name, each in self.tables.items()}
        is_dust = np.abs(past["inventory"]) <= DUST * self.size[:, None]
        past["inventory"] = np.where(is_dust, 0.0, past["inventory"])
        again, gave_way = _replanned(replace(after(self.problem, past), start=self.plan._start))
        self.eased += gave_way
        if again:
            self.plan, self.offset, self.reserve = again, period, _reserve(again)

    def _trade(self, period: int) -> None:
        line = self._as_planned(period)
        orders = line["sales"] * self.factors[:, period]
        available = self._available(period)
        floor, reserve = self.floor[:, period], self.reserve[:, period - self.offset]
        sellable = available - np.where(floor < 0, floor, reserve) + ROUNDING * self.size
        sold = np.where(orders > 0, np.clip(sellable, 0, abs(orders)), orders)
        self._score(period, line, orders, sold)
        self.on_time += np.clip(available - reserve, 0, sold.clip(0)).sum()
        if "waste" in self.program.variables:
            meant_to_keep = self.plan.inventory[:, period - self.offset]
            line["waste"][:] = self._thrown_away(period, available - sold, meant_to_keep)
        line["sales"][:], line["inventory"][:] = sold, available - sold - line["waste"]
        self.waiting[:, period] = np.maximum(self.waiting[:, period], reserve - line["inventory"].clip(0))

    def _as_planned(self, period: int) -> Point:
        """A view of the period in each table, filled from the plan in force."""
        plan, now = self.plan, period - self.offset
        planned, line = decisions_of(plan), {name: table[:, period] for name, table in self.tables.items()}
        for name, values in line.items():
            values[:] = planned[name][:, now]
        self.waiting[:, period] = np.minimum(plan.backlog[:, now], plan.on_hand[:, now])
        return line

    def _available(self, period: int) -> Array:
        problem, tables = self.problem, self.tables
        stock = tables["inventory"][:, period - 1] if period else problem.get("opening_inventory")[:, 0]
        if problem.is_chain:  # what arrives now was started in any period before
            return stock + _gains(problem, tables)[:, period]
        return stock + (self.receipts[:, period] + tables["subcontracted"][:, period] + tables["production"][:, period])

    def _score(self, period: int, line: Point, orders: Array, sold: Array) -> None:
        """Add what the period earns and was asked for. `line` still has the sales that were planned."""
        plan, now = self.plan, period - self.offset
        let_go = plan.lost_sales[:, now] * self.factors[:, period]
        self.earned += plan.period_breakdown[revenue.NAME][now] + line["price"] @ (sold - line["sales"])
        self.earned -= self.penalties[:, period] @ (let_go + orders - sold)
        self.asked += orders.clip(0).sum() + let_go @ self.is_penalised[:, period]

    def _thrown_away(self, period: int, left: Array, meant_to_keep: Array) -> Array:
        """What the plan meant to throw away and nobody bought, and whatever has grown too old."""
        unwanted = np.minimum(self.tables["waste"][:, period], left - meant_to_keep)
        return np.maximum(unwanted, left - shelf_life.fresh(self.problem, self.tables)[:, period]).clip(0)


def _run(first: Plan, floor: Array, seed: int, number: int) -> tuple[tuple[float, float, int], ...]:
    spread = np.sqrt(np.log1p(first._problem.get("demand_error") ** 2))
    factors = np.exp(spread * np.random.default_rng([seed, number]).standard_normal(first.sales.shape) - spread**2 / 2)
    program = formulate(first._problem)
    return tuple(Play(first, program, factors, floor).run(replanning) for replanning in (True, False))


def simulate(
    problem: Problem, runs: int = 100, seed: int = 0, *, demand_error: float | None = None,
    workers: int | None = None, scheduler: str | None = None, progress: Progress = quiet,
) -> Simulation:  # fmt: skip
    """Compare planning again each period with holding to the first plan, on the same draws of demand."""
    if runs < 1 or seed < 0:
        raise InputError("A simulation needs at least 1 run, and a seed of 0 or more.")
    first = best_plan(
        problem if demand_error is None else problem.with_values(demand_error=demand_error), explained=False
    )
    known, warnings = first._problem, list(first.warnings)
    if not known.has("demand_error"):
        warnings.append(
            "No demand_error is given or fitted, so every run is the plan itself. Give demand_error, such as 0.1."
        )
    elif not first.price.any() and not known.has("lost_sale_cost"):
        warnings.append("There is no price, so a lost sale costs nothing here. Go by the fill rate, or give prices.")
    program = formulate(known)
    floor = np.minimum(program.bounds("inventory")[0], 0)  # safety stock is there to be used
    if "backlog" in program.variables:
        floor = np.maximum(floor, -program.bounds("backlog")[1])
    floor[:, -1] = np.minimum(first.inventory[:, -1], 0)  # orders still open at the end earn nothing
    lean = replace(first, _problem=replace(known, history=None, scenarios={}, sources={}), _calibration=Calibration())
    results = Executor(workers, scheduler).results(
        [partial(_run, lean, floor, seed, number) for number in range(runs)], progress, "Simulating"
    )
    if failure := next((each for each in results if isinstance(each, MdrError)), None):
        raise failure
    table = np.array(results)
    if count := int(np.count_nonzero(table[:, 0, 2])):
        warnings.append(
            f"In {count} of {runs} runs a surprise left no plan within the limits, and those on stock and "
            f"sales{' and your own' * bool(known.constraints)} gave way."
        )
    return Simulation(
        first.profit,
        seed,
        Policy(table[:, 0, 0], table[:, 0, 1]),
        Policy(table[:, 1, 0], table[:, 1, 1]),
        tuple(warnings),
    )
