"""Play the horizon against uncertain demand, planning again each period with no knowledge of the future.

Each period's price, production and workforce are decided first. Customers then ask for the planned sales times a
random factor of mean 1. What stock cannot cover is backlog where the model allows it, and is lost otherwise.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, MdrError, NoPlanError
from mdr_xl.model.plan import Calibration, Plan, plain
from mdr_xl.model.problem import Array, Problem
from mdr_xl.model.terms import formulate, revenue
from mdr_xl.solver.optimise import Progress, optimise, quiet
from mdr_xl.solver.pricing import price_decisions
from mdr_xl.study.executor import Executor
from mdr_xl.study.replanning import starting_from
from mdr_xl.study.run import best_plan

# What gives way when a surprise leaves no plan within the limits.
GIVING_WAY = (
    "closing_inventory",
    "closing_inventory_min",
    "inventory_min",
    "safety_stock",
    "inventory_max",
    "sales_min",
    "sales_fixed",
    "price_max",
    *revenue.SEEN.values(),
)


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


def _replanned(problem: Problem) -> tuple[Plan | None, bool]:
    eased = problem.with_values(**dict.fromkeys(GIVING_WAY), min_fill=0.0 if problem.option("limits") == "on" else None)
    for attempt in (problem, eased):
        try:
            return optimise(attempt, explained=False), attempt is eased
        except NoPlanError:
            continue
    return None, True


def _play(first: Plan, factors: Array, floor: Array, replanning: bool) -> tuple[float, float, int]:
    """Profit, fill rate, and how many times limits had to give way."""
    problem, plan, offset = first._problem, first, 0
    tables = {
        name: np.array(getattr(first, name)) for name in ("sales", "price", "production", "subcontracted", "inventory")
    }
    people = None if first.workforce is None else first.workforce.copy()
    stock = problem.full(problem.get("opening_inventory"))[:, 0]
    size = np.abs(first.sales).mean(axis=1) + np.abs(first.inventory).mean(axis=1)
    asked = on_time = 0.0
    eased, lump_sums = 0, 0.0
    for period in range(first.recorded_periods, len(problem.periods)):
        stock = tables["inventory"][:, period - 1] if period else stock
        surprised = period > offset and (np.abs(stock - plan.inventory[:, period - 1 - offset]) > 1e-7 * size).any()
        if replanning and surprised:
            again, gave_way = _replanned(
                starting_from(problem, period, stock, None if people is None else people[period - 1])
            )
            plan, offset, eased = again or plan, period if again else offset, eased + gave_way
        for name, table in tables.items():
            table[:, period] = getattr(plan, name)[:, period - offset]
        if people is not None and plan.workforce is not None:
            people[period] = plan.workforce[period - offset]
        orders = tables["sales"][:, period] * factors[:, period]
        available = stock + tables["production"][:, period] + tables["subcontracted"][:, period]
        sold = np.where(orders > 0, np.clip(available - floor[:, period] + 1e-9 * size, 0, np.abs(orders)), orders)
        lump_sums += (
            plan.period_breakdown[revenue.NAME][period - offset]
            - tables["price"][:, period] @ tables["sales"][:, period]
        )
        tables["sales"][:, period], tables["inventory"][:, period] = sold, available - sold
        asked, on_time = asked + orders.clip(0).sum(), on_time + np.clip(available, 0, sold.clip(0)).sum()
    played = price_decisions(
        problem,
        tables["sales"],
        tables["production"],
        people,
        subcontracted=tables["subcontracted"],
        inventory=tables["inventory"],
    )
    # Sales earn the price that was set, not the one at which the curve would have given them.
    coming = slice(first.recorded_periods, None)
    earned = (
        np.sum((tables["price"] * tables["sales"])[:, coming])
        + lump_sums
        - played.period_breakdown[revenue.NAME][coming].sum()
    )
    return played.profit + float(earned), on_time / asked if asked else 1.0, eased


def _run(first: Plan, floor: Array, seed: int, number: int) -> tuple[tuple[float, float, int], ...]:
    spread = np.sqrt(np.log1p(first._problem.get("demand_error") ** 2))
    factors = np.exp(spread * np.random.default_rng([seed, number]).standard_normal(first.sales.shape) - spread**2 / 2)
    return _play(first, factors, floor, replanning=True), _play(first, factors, floor, replanning=False)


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
    elif not first.price.any():
        warnings.append("There is no price, so a lost sale costs nothing here. Go by the fill rate, or give prices.")
    floor = np.minimum(formulate(known).bounds("inventory")[0], 0)  # safety stock is there to be used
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
            "sales gave way."
        )
    return Simulation(
        first.profit,
        seed,
        Policy(table[:, 0, 0], table[:, 0, 1]),
        Policy(table[:, 1, 0], table[:, 1, 1]),
        tuple(warnings),
    )
