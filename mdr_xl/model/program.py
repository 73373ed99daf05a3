"""The language that terms are written in: axes, variables, their definitions, limits and costs.

Every array is item by period, where the items are those of a named axis: products, resources, crews and so on. Every
equation defines one variable from others, and every inequality is a labelled limit on one variable, so a dual or a
clash leads straight back to a parameter, an item and a period.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parts import Each, Part, Point
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import started

Side = Literal["min", "max", "fixed"]
Rule = Callable[[Point], Array]
PRODUCT = "product"  # the long axis
WAY, LEG = "way", "shipment"  # each of these belongs to a product. The other axes are short, and shared by all


@dataclass(frozen=True, eq=False)
class Variable:
    """A decision, or with `parts` a quantity that equals their sum plus `constant`."""

    axis: str
    noun: str
    size: Array  # a typical magnitude per item, which scaling divides out
    parts: tuple[Part, ...] = ()
    constant: Array | float = 0.0
    whole: Array | bool = False  # per item
    implied: Rule | None = None  # its value in a plan given by sales, production and workforce alone
    settled: Rule | None = None  # of the values that earn the same, the one that a planner expects


@dataclass(frozen=True, eq=False)
class Limit:
    """A bound on a variable, NaN where there is none.

    `slope` is how far the bound moves per unit of `parameter`; without one, no typed number can ease the limit.
    `wording` replaces the usual sentence, and may use {who}, {for_whom}, {when} and {value}.
    """

    variable: str
    side: Side
    bound: Array | float
    parameter: str = ""
    slope: Array | float | None = None
    wording: str = ""
    worth_per: str = ""  # the unit in which its marginal value is shown, where that is not the parameter's
    derived: bool = False  # the parameter is a share or a time, so {value} and the marginal value speak of the bound
    typed_for: Callable[[int, int, float], float] | None = None  # the parameter that gives a bound, if no slope does
    owners: Array | None = None  # for each item, the parameter's row, where the two run over different axes
    drag: Array | None = None  # what raising the parameter by one costs besides
    when: str = ""  # in place of the period's name
    advice: str = ""  # another way out, where it cannot be kept
    inputs: Problem | None = None  # where the parameter is found, if not in the program's problem

    @property
    def is_typed(self) -> bool:
        """Whether typing another number would move it."""
        return self.slope is not None


@dataclass(frozen=True, eq=False)
class Cost:
    """constant + linear*x + x*part for each product + above*max(x, 0) + below*max(level - x, 0), summed over items.

    A variable that has a cost below a level above 0 must be kept from going negative.
    """

    name: str
    axis: str
    constant: Array | float = 0.0
    linear: Mapping[str, Array] = field(default_factory=dict)
    products: tuple[tuple[str, Part], ...] = ()
    above: Mapping[str, Array] = field(default_factory=dict)
    below: Mapping[str, Array] = field(default_factory=dict)
    level: Array | float = 0.0
    never_negative: bool = False  # in a plan of someone's own, which may break the limits that keep it so
    earned_by: str = ""  # a parameter that can make profit unbounded

    def value(self, point: Point) -> Array:
        total = np.atleast_2d(self.constant)
        for name, factor in self.linear.items():
            total = total + factor * point[name]
        for name, part in self.products:
            total = total + point[name] * part.value(point)
        for name, factor in self.above.items():
            total = total + factor * np.maximum(point[name], 0)
        for name, factor in self.below.items():
            total = total + factor * np.maximum(self.level - point[name], 0)
        return np.maximum(total, 0) if self.never_negative else total


@dataclass(eq=False)
class Program:
    """Filled in by the terms, then only read."""

    problem: Problem
    axes: dict[str, Sequence[str]] = field(default_factory=dict)  # each item's name; that of a lone one may be empty
    items: dict[str, Array] = field(default_factory=dict)  # on WAY and LEG, each entry's product
    variables: dict[str, Variable] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    costs: list[Cost] = field(default_factory=list)

    def shape(self, axis: str) -> tuple[int, int]:
        return len(self.axes[axis]), len(self.problem.periods)

    @property
    def on_hand(self) -> str:
        """The variable for stock on hand. Net inventory is that, where nothing can be late."""
        return "on_hand" if "on_hand" in self.variables else "inventory"

    @property
    def started(self) -> str:
        """The variable for the units started by each way. Production is that, where there are no routes."""
        return started(self.problem)

    @property
    def way_axis(self) -> str:
        return self.variables[self.started].axis

    def add_part(self, name: str, part: Part) -> None:
        self.variables[name] = replace(self.variables[name], parts=(*self.variables[name].parts, part))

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
        is_blank = math.isnan(limit.bound) if isinstance(limit.bound, float) else np.isnan(limit.bound).all()
        if not dropped and not is_blank:
            self.limits.append(limit)

    def limit_by(self, variable: str, side: Side, parameter: str) -> None:
        """The usual limit, whose bound is the parameter itself."""
        if self.problem.has(parameter):
            self.limit(Limit(variable, side, self.problem.given(parameter), parameter, 1.0))

    def bounds(self, name: str, counts: Callable[[Limit], bool] = lambda _: True) -> tuple[Array, Array]:
        lower, upper = np.array([[-np.inf]]), np.array([[np.inf]])
        for limit in self.limits:
            if limit.variable == name and counts(limit):
                lower = lower if limit.side == "max" else np.fmax(lower, limit.bound)
                upper = upper if limit.side == "min" else np.fmin(upper, limit.bound)
        shape = self.shape_of(name)
        return np.broadcast_to(lower, shape), np.broadcast_to(upper, shape)

    def complete(self, decisions: Point, wanted: Iterable[str] = ()) -> Point:
        """The values of the wanted variables, or of all, given the decisions."""
        point = _Completing(self, decisions)
        return decisions | {name: point[name] for name in wanted or self.variables}

    def settle(self, point: Point) -> Point:
        return point | {name: each.settled(point) for name, each in self.variables.items() if each.settled}

    def earnings(self, point: Point) -> dict[str, Array]:
        """Each named amount by period, signed so that they add up to profit."""
        amounts: dict[str, Array] = {}
        for cost in self.costs:
            values, shape = cost.value(point), self.shape(cost.axis)
            by_period = (values if values.shape == shape else np.broadcast_to(values, shape)).sum(axis=0)
            amounts[cost.name] = amounts.get(cost.name, 0.0) - by_period
        return amounts


class _Completing(dict[str, Array]):
    """Works each value out when it is first asked for, so the order of the terms does not matter."""

    def __init__(self, program: Program, decisions: Point) -> None:
        super().__init__(decisions)
        self.program = program

    def __missing__(self, name: str) -> Array:
        variable = self.program.variables[name]
        self[name] = variable.implied(self) if variable.implied else self._defined(name, variable)
        return self[name]

    def _defined(self, name: str, variable: Variable) -> Array:
        total = np.zeros(self.program.shape_of(name)) + variable.constant
        total += sum(part.value(self) for part in variable.parts if part.variable != name)
        carry = next((part for part in variable.parts if isinstance(part, Each) and part.variable == name), None)
        return np.where(carry.factor, total.cumsum(axis=1), total) if carry else total
