"""The language that terms are written in: variables, their definitions, limits and costs.

Every array is item by period, where an item is a product, a resource or the plant as a whole. Every equation
defines one variable from others, and every inequality is a labelled limit on one variable, so a dual or a clash
leads straight back to a parameter, a product and a period.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from mdr_xl.model.problem import Array, Problem

Point = dict[str, Array]
Axis = Literal["product", "plant", "resource"]
Side = Literal["min", "max", "fixed"]
Entries = tuple[Array, Array, Array, Array, Array]  # target item, source item, target period, source period, factor


@dataclass(frozen=True, eq=False)
class Each:
    """factor * variable, item by item; with `lag`, the variable of the period before."""

    variable: str
    factor: Array | float = 1.0
    lag: bool = False

    def value(self, point: Point) -> Array:
        values = point[self.variable]
        return self.factor * (np.pad(values[:, :-1], ((0, 0), (1, 0))) if self.lag else values)

    def entries(self, width: int, periods: int) -> Entries:
        items, times = np.arange(width)[:, None], np.arange(self.lag, periods)[None, :]
        return items, items, times, times - self.lag, np.broadcast_to(self.factor, (width, periods))[:, self.lag :]


@dataclass(frozen=True, eq=False)
class Total:
    """Weighted sums over products. `weights` is target by product by period, or by 1 if the same in every period."""

    variable: str
    weights: Array

    def value(self, point: Point) -> Array:
        if self.weights.shape[2] == 1:
            return self.weights[:, :, 0] @ point[self.variable]
        return np.einsum("kit,it->kt", self.weights, point[self.variable])

    def entries(self, width: int, periods: int) -> Entries:
        targets, sources = np.nonzero(self.weights.any(axis=2))
        times = np.arange(periods)[None, :]
        return targets[:, None], sources[:, None], times, times, self.weights[targets, sources]


@dataclass(frozen=True, eq=False)
class Across:
    """For each pair, factor * the source product's variable, added to the target product."""

    variable: str
    targets: Array
    sources: Array
    factor: Array

    def value(self, point: Point) -> Array:
        total = np.zeros(point[self.variable].shape)
        np.add.at(total, self.targets, self.factor * point[self.variable][self.sources])
        return total

    def entries(self, width: int, periods: int) -> Entries:
        times = np.arange(periods)[None, :]
        return self.targets[:, None], self.sources[:, None], times, times, self.factor


Part = Each | Total | Across


@dataclass(frozen=True, eq=False)
class Variable:
    """A decision, or with `parts` a quantity that equals their sum plus `constant`."""

    axis: Axis
    noun: str
    size: Array  # a typical magnitude per item, which scaling divides out
    parts: tuple[Part, ...] = ()
    constant: Array | float = 0.0
    whole: bool = False
    implied: Callable[[Point], Array] | None = None  # its value in a plan given by sales and production alone


@dataclass(frozen=True, eq=False)
class Limit:
    """A bound on a variable, NaN where there is none.

    `slope` is how far the bound moves per unit of `parameter`; without one, no typed number can ease the limit.
    `wording` replaces the usual sentence, and may use {who}, {when} and {value}.
    """

    variable: str
    side: Side
    bound: Array | float
    parameter: str = ""
    slope: Array | float | None = None
    wording: str = ""
    worth_per: str = ""  # the unit in which its marginal value is shown, where that is not the parameter's


@dataclass(frozen=True, eq=False)
class Cost:
    """constant + linear*x + x*part for each product + above*max(x, 0) + below*max(-x, 0), summed over items."""

    name: str
    axis: Axis
    constant: Array | float = 0.0
    linear: Mapping[str, Array] = field(default_factory=dict)
    products: tuple[tuple[str, Each | Across], ...] = ()
    above: Mapping[str, Array] = field(default_factory=dict)
    below: Mapping[str, Array] = field(default_factory=dict)

    def value(self, point: Point) -> Array:
        total = np.atleast_2d(self.constant)
        for name, factor in self.linear.items():
            total = total + factor * point[name]
        for name, part in self.products:
            total = total + point[name] * part.value(point)
        for sign, factors in ((1, self.above), (-1, self.below)):
            for name, factor in factors.items():
                total = total + factor * np.maximum(sign * point[name], 0)
        return total


@dataclass(eq=False)
class Program:
    """Filled in by the terms, then only read."""

    problem: Problem
    variables: dict[str, Variable] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    costs: list[Cost] = field(default_factory=list)

    def shape(self, axis: Axis) -> tuple[int, int]:
        widths = {"product": len(self.problem.products), "plant": 1, "resource": len(self.problem.resources)}
        return widths[axis], len(self.problem.periods)

    def shape_of(self, name: str) -> tuple[int, int]:
        return self.shape(self.variables[name].axis)

    def in_period(self, period: int, values: Array | float, elsewhere: float = np.nan) -> Array:
        """Values that hold in one period only."""
        column = np.atleast_2d(values)
        spread = np.full((len(column), len(self.problem.periods)), elsewhere, float, order="F")
        spread[:, period] = column[:, 0]
        return spread

    def limit(self, limit: Limit) -> None:
        dropped = limit.side != "fixed" and self.problem.option("limits") == "off"
        if not dropped and not np.isnan(limit.bound).all():
            self.limits.append(limit)

    def limit_by(self, variable: str, side: Side, parameter: str) -> None:
        """The usual limit, whose bound is the parameter itself."""
        self.limit(Limit(variable, side, self.problem.given(parameter), parameter, 1.0))

    def bounds(self, name: str, counts: Callable[[Limit], bool] = lambda _: True) -> tuple[Array, Array]:
        lower, upper = np.full((1, 1), -np.inf), np.full((1, 1), np.inf)
        for limit in self.limits:
            if limit.variable == name and counts(limit):
                lower = lower if limit.side == "max" else np.fmax(lower, limit.bound)
                upper = upper if limit.side == "min" else np.fmin(upper, limit.bound)
        return np.broadcast_to(lower, self.shape_of(name)), np.broadcast_to(upper, self.shape_of(name))

    def complete(self, decisions: Point) -> Point:
        """Every variable's value, given the decisions."""
        point = dict(decisions)
        for name, variable in self.variables.items():
            if name in point:
                continue
            if variable.implied:
                point[name] = variable.implied(point)
                continue
            total = np.zeros(self.shape_of(name)) + variable.constant
            total += sum(part.value(point) for part in variable.parts if part.variable != name)
            carried = any(part.variable == name for part in variable.parts)
            point[name] = total.cumsum(axis=1) if carried else total
        return point

    def earnings(self, point: Point) -> dict[str, Array]:
        """Each named amount by period, signed so that they add up to profit."""
        amounts: dict[str, Array] = {}
        for cost in self.costs:
            by_period = np.broadcast_to(cost.value(point), self.shape(cost.axis)).sum(axis=0)
            amounts[cost.name] = amounts.get(cost.name, 0.0) - by_period
        return amounts
