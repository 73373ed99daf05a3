"""A program in the scaled standard form that every back end takes:

    minimise  constant + linear'x + x'Hx/2   subject to  Ax = rhs,  lower <= x <= upper.

Each variable is divided by its typical size and money by a typical product's, so the units chosen change nothing.
A variable whose cost has a kink becomes two columns: itself, but no less than the kink, and how far it lies below.
"""

import copy
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.model.flows import site_groups
from mdr_xl.model.grids import Array, between
from mdr_xl.model.parts import Each, Part, Point
from mdr_xl.model.program import PRODUCT, Program
from mdr_xl.model.roll_up import least_costs

FAR = 1e7  # a bound this many typical sizes away only spoils an interior-point method's conditioning
DUST = 1e-9  # of a typical size


@dataclass(frozen=True, eq=False)
class Section:
    """One variable's columns, or its defining rows, laid out period by period."""

    name: str
    axis: str
    sign: float
    span: slice
    size: Array

    def of(self, vector: Array) -> Array:
        """An item by period view of this block's part of a vector."""
        return vector[self.span].reshape(-1, len(self.size)).T

    def index(self, items: Array, periods: Array) -> Array:
        return self.span.start + periods * len(self.size) + items


@dataclass(frozen=True, eq=False)
class Kink:
    """Above `level` a cost's slope is higher by `rise`."""

    level: Array | float
    rise: Array


@dataclass(frozen=True, eq=False)
class Answer:
    """Columns `x` and row multipliers `y`, and the method that found them."""

    x: Array
    y: Array
    method: str


class Form:
    def __init__(self, program: Program, costs: bool = True) -> None:
        self.program = program
        self.periods = len(program.problem.periods)
        self.bounds = {name: program.bounds(name) for name in program.variables}
        self.kinks = self._kinks() if costs else {}
        split = [(name, -1.0) for name in self.kinks if self._can_lie_below_kink(name)]
        self.columns = self._blocks([(name, 1.0) for name in program.variables] + split)
        defined = [(name, 1.0) for name, variable in program.variables.items() if variable.parts]
        self.rows = {block.name: block for block in self._blocks(defined)}
        self.main = {block.name: block for block in self.columns if block.sign > 0}
        self.negative = {block.name: block for block in self.columns if block.sign < 0}
        count = self.columns[-1].span.stop
        self.lower, self.upper = np.empty(count), np.empty(count)
        self.linear, self.diagonal = np.zeros(count), np.zeros(count)
        self.rhs = np.empty(max(block.span.stop for block in self.rows.values()))
        for name, block in self.rows.items():
            block.of(self.rhs)[:] = program.variables[name].constant / block.size
        self.constant = 0.0
        self.pairs: list[tuple[Section, Part]] = []  # the Hessian off its diagonal, in unscaled money
        self._set_bounds()
        if costs:
            self._add_costs()
        self._scale_money()

    def _blocks(self, parts: list[tuple[str, float]]) -> list[Section]:
        blocks, start = [], 0
        for name, sign in sorted(parts, key=lambda part: self.program.variables[part[0]].axis != PRODUCT):
            variable = self.program.variables[name]
            stop = start + len(variable.size) * self.periods
            blocks.append(Section(name, variable.axis, sign, slice(start, stop), variable.size))
            start = stop
        return blocks

    def _kinks(self) -> dict[str, list[Kink]]:
        kinks: dict[str, list[Kink]] = {}
        for cost in self.program.costs:
            for level, factors in ((0.0, cost.above), (cost.level, cost.below)):
                for name, factor in factors.items():
                    kinks.setdefault(name, []).append(Kink(level, factor))
        return kinks

    def _is_kinked(self, name: str) -> Array:
        return reduce(np.logical_or, (kink.rise > 0 for kink in self.kinks[name]))

    def _level(self, name: str) -> Array:
        """Where a variable is split. A kink below that one lies at or below its lower bound."""
        return np.asarray(reduce(np.maximum, (kink.level for kink in self.kinks[name])))

    def _can_lie_below_kink(self, name: str) -> bool:
        return bool((self._is_kinked(name) & (self.bounds[name][0] < self._level(name))).any())

    def _set_bounds(self) -> None:
        for name, (lower, upper) in self.bounds.items():
            main = self.main[name]
            if negative := self.negative.get(name):
                kinked, level = self._is_kinked(name), self._level(name)
                negative.of(self.lower)[:] = np.where(kinked, np.maximum(level - upper, 0), 0) / main.size
                negative.of(self.upper)[:] = np.where(kinked, np.maximum(level - lower, 0), 0) / main.size
                lower, upper = (np.where(kinked, np.maximum(bound, level), bound) for bound in (lower, upper))
            np.divide(lower, main.size, out=main.of(self.lower))
            np.divide(upper, main.size, out=main.of(self.upper))
        touching = (self.lower > self.upper) & (self.lower * (1 - 1e-11 * np.sign(self.lower)) <= self.upper + 1e-12)
        self.lower[touching] = self.upper[touching]  # limits that differ only by rounding

    def _add_costs(self) -> None:
        for cost in self.program.costs:
            constant = np.asarray(cost.constant)
            self.constant += float(constant.sum()) / constant.size * math.prod(self.program.shape(cost.axis))
            for name, factor in cost.linear.items():
                for block in self.blocks_of(name):
                    self._add_linear(block, block.sign * factor)
            for name, factor in cost.above.items():
                self._add_linear(self.main[name], factor)
                if name in self.negative and self._level(name).any():
                    self._add_linear(self.negative[name], -factor * (self._level(name) > 0))
            for name, factor in cost.below.items():
                if name in self.negative:
                    self._add_linear(self.negative[name], factor)
            for name, part in cost.products:
                block = self.main[name]
                if isinstance(part, Each) and part.variable == name:
                    block.of(self.diagonal)[:] += part.factor * (2 * block.size**2)
                elif np.any(part.factor):
                    self.pairs.append((block, part))

    def _add_linear(self, block: Section, factor: Array) -> None:
        block.of(self.linear)[:] += factor * block.size

    def _scale_money(self) -> None:
        """Choose the unit of money, and each product's share of it, which evens out an interior-point method's care."""
        money = np.abs(self.linear) + np.abs(self.diagonal)
        shares = self._products_money(money) + self._plants_money(money)
        self.money = float(np.mean(shares)) or float(np.abs(self.linear).max()) or 1.0
        with_no_money = 1e-6 if np.any(shares) else 1.0
        self.shares = np.where(shares > 0, np.maximum(shares / self.money, 1e-12), with_no_money)
        self.linear /= self.money
        self.diagonal /= self.money
        self.constant /= self.money

    def _per_period(self, money: Array, block: Section) -> Array:
        return block.of(money).sum(axis=1) / self.periods

    def _products_money(self, money: Array) -> Array:
        """From each column's. A product has at least that of any of its ways or shipments."""
        names = ("sales", "production", "inventory", "relative_price")
        found = np.sum([self._per_period(money, self.main[name]) for name in names if name in self.main], axis=0)
        for block in (each for each in self.columns if each.name in ("started", "shipped")):
            np.maximum.at(found, self.program.items[block.axis], self._per_period(money, block))
        return self._with_value_added(found) if self.program.problem.has_materials_or_lanes else found

    def _plants_money(self, money: Array) -> Array | float:
        """That of the plant's middle variable, shared among the products by their labor time."""
        shared = (block for block in self.columns if block.axis != PRODUCT and block.axis not in self.program.items)
        if not (plant := sorted(size for block in shared if (size := self._per_period(money, block).sum()) > 0)):
            return 0.0
        hours = self.program.problem.get("labor_time").mean(axis=1) * self.main["production"].size[:, 0]
        return plant[len(plant) // 2] * (hours / hours.sum() if hours.any() else 1 / len(hours))

    def _with_value_added(self, shares: Array) -> Array:
        """A depot's stock has few costs of its own, but the money that went into it rides on it."""
        size, groups = self.main["sales"].size[:, 0], site_groups(self.program.problem)
        per_unit = np.zeros(len(shares))
        np.maximum.at(per_unit, groups, np.maximum(shares / size, least_costs(self.program.problem)))
        found = per_unit[groups] * size
        return np.where(found > 0, found, np.median(found[found > 0]) if found.any() else 0.0)

    def blocks_of(self, name: str) -> list[Section]:
        return [blocks[name] for blocks in (self.main, self.negative) if name in blocks]

    def marked(self, *names: str) -> Array:
        """True in the columns of those of these variables that it has."""
        found = np.zeros(len(self.lower), bool)
        for block in (each for name in names for each in self.blocks_of(name)):
            found[block.span] = True
        return found

    @property
    def is_linear(self) -> bool:
        return not self.pairs and not self.diagonal.any()

    @property
    def first_shared(self) -> int:
        """The products' columns come first, and end here."""
        return max(block.span.stop for block in self.columns if block.axis == PRODUCT)

    @property
    def product_periods(self) -> int:
        return len(self.shares) * self.periods

    @property
    def expected_turnover(self) -> float:
        """The unit of money is a typical product's in one period."""
        return self.product_periods

    @property
    def crossed(self) -> bool:
        """Whether some limit leaves no room at all."""
        return bool((self.lower > self.upper).any() or self.lower.max() == np.inf or self.upper.min() == -np.inf)

    @cached_property
    def whole(self) -> Array:
        """The columns whose unscaled values must be whole numbers."""
        mask = np.zeros(len(self.lower), bool)
        for block in self.columns:
            block.of(mask)[:] = self.program.variables[block.name].whole
        return mask

    @cached_property
    def sizes(self) -> Array:
        return np.concatenate([np.tile(block.size[:, 0], self.periods) for block in self.columns])

    @cached_property
    def weights(self) -> Array:
        """How much money rides on each column, relative to a typical product."""
        weights = np.full(len(self.lower), np.sqrt(len(self.shares)))
        for block in self.columns:
            if block.axis == PRODUCT:
                block.of(weights)[:] = self.shares[:, None]
            elif block.axis in self.program.items:
                block.of(weights)[:] = self.shares[self.program.items[block.axis], None]
        return weights

    def near_bounds(self) -> tuple[Array, Array]:
        return np.where(self.lower < -FAR, -np.inf, self.lower), np.where(self.upper > FAR, np.inf, self.upper)

    def swept(self, answer: Answer) -> Answer:
        """The answer within its bounds, and with 0 for each item that is only rounding errors all through."""
        x, y = _without_dust(answer.x, self.columns, DUST), _without_dust(answer.y, self.rows.values(), DUST**2)
        return Answer(np.clip(x, self.lower, self.upper, out=x), y, answer.method)

    def fixing(self, columns: Array, values: Array) -> "Form":
        fixed = copy.copy(self)
        fixed.lower, fixed.upper = self.lower.copy(), self.upper.copy()
        fixed.lower[columns] = fixed.upper[columns] = values
        return fixed

    def _entries(self, target: Section, part: Part, source: Section) -> tuple[Array, Array, Array, Array]:
        """Target index, source index, factor per scaled source, and target size."""
        if isinstance(part, Each) and len(source.size) == len(target.size):
            return self._diagonal_entries(target, part, source)
        item, other, time, other_time, factor = part.entries(len(target.size), self.periods)
        arrays = target.index(item, time), source.index(other, other_time), factor * source.size[other, 0]
        shape = np.broadcast(*arrays).shape
        rows, columns, factors = (_flat(each, shape) for each in arrays)
        return rows, columns, factors, _flat(target.size[item, 0], shape)

    def _diagonal_entries(self, target: Section, part: Each, source: Section) -> tuple[Array, Array, Array, Array]:
        """The same for a part that goes item by item, whose entries lie in one run down a diagonal."""
        shape = self.periods - part.lag, len(target.size)
        skipped = part.lag * len(target.size)
        rows = np.arange(target.span.start + skipped, target.span.stop)
        columns = np.arange(source.span.start, source.span.stop - skipped)
        factors = between(part.factor * source.size, part.lag, None)
        return rows, columns, _flat(factors.T, shape), _flat(target.size.T, shape)

    def row_entries(self, row: Section, skipped_axis: str = "") -> Iterator[tuple[Array, Array, Array]]:
        """The entries of A in one variable's defining rows."""
        for part in (Each(row.name, -1.0), *self.program.variables[row.name].parts):
            for column in (each for each in self.blocks_of(part.variable) if each.axis != skipped_axis):
                rows, columns, factor, size = self._entries(row, part, column)
                yield rows, columns, -column.sign * factor / size

    def pair_entries(self, block: Section, part: Part) -> Iterator[tuple[Array, Array, Array]]:
        rows, columns, factor, size = self._entries(block, part, self.main[part.variable])
        yield rows, columns, factor * size / self.money
        yield columns, rows, factor * size / self.money

    @cached_property
    def matrix(self) -> Any:
        entries = [entry for row in self.rows.values() for entry in self.row_entries(row)]
        return assemble(entries, (len(self.rhs), len(self.lower)))

    @cached_property
    def hessian(self) -> Any:
        every = np.arange(len(self.lower))
        entries = [entry for pair in self.pairs for entry in self.pair_entries(*pair)]
        return assemble([(every, every, self.diagonal), *entries], (len(every), len(every)))

    def point(self, x: Array, gross: bool = False) -> Point:
        """Every variable's values in the problem's own units. In `gross` ones its two columns do not cancel."""
        point = {name: block.of(x) * block.size for name, block in self.main.items()}
        for name, block in self.negative.items():
            point[name] += block.of(x) * (block.size if gross else -block.size)
        return point


def _without_dust(vector: Array, blocks: Iterable[Section], dust: float) -> Array:
    clean = vector.copy()
    if ((np.abs(clean) < dust) & (clean != 0)).any():
        for block in blocks:
            values = block.of(clean)
            values[np.abs(values).max(axis=1) < dust] = 0
    return clean


def _flat(values: Array, shape: tuple[int, ...]) -> Array:
    """Broadcast, and in one row. On small arrays, NumPy's own functions for that take several times as long."""
    if values.shape == shape:
        return values.ravel()
    spread = np.empty(shape, values.dtype)
    spread[:] = values
    return spread.ravel()


def assemble(entries: list[tuple[Array, Array, Array]], shape: tuple[int, int]) -> Any:
    if not entries:
        return sparse.csc_array(shape)
    rows, columns, values = (np.concatenate(each) for each in zip(*entries))
    matrix = sparse.csc_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
    matrix.eliminate_zeros()
    return matrix
