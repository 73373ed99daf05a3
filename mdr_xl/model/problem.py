"""A planning problem: labels and parameter values, with the cell that each value came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.parameters import (
    COEFFICIENTS,
    EVERY_PARAMETER,
    OF_RANGES,
    PARAMETERS,
    RECORDS,
    Level,
    Parameter,
    name_key,
)
from mdr_xl.model.reading import Reading
from mdr_xl.model.timeline import PER_YEAR, Timeline, timeline

Array = NDArray[Any]


def pick(array: Array, item: int, period: int) -> Any:
    """One entry of an array that may be the same for every item or every period."""
    return array[item if array.shape[0] > 1 else 0, period if array.shape[1] > 1 else 0]


def between(array: Array, start: int, stop: int | None) -> Array:
    return array[:, start:stop] if array.shape[1] > 1 else array


@dataclass(frozen=True, eq=False)
class Source:
    """Where one range holds a parameter. Arrays broadcast to item by period; a negative row or column is no cell."""

    sheet: str
    rows: Array
    columns: Array
    filled: Array

    def cell(self, item: int, period: int) -> Cell | None:
        row, column = int(pick(self.rows, item, period)), int(pick(self.columns, item, period))
        return Cell(self.sheet, row, column) if min(row, column) >= 0 else None


@dataclass(frozen=True, eq=False)
class History:
    """Past sales, an entry per row. `day` holds date ordinals; where it is None, `year` and `season` place the rows."""

    product: Array
    quantity: Array
    revenue: Array
    day: Array | None = None
    year: Array | None = None
    season: Array | None = None
    cell: Cell | None = None
    priced: bool = True  # without prices, revenue is the quantity
    per_year: int = 0  # of `season`, where its heading says what it counts
    fits: dict[Any, Any] = field(default_factory=dict, repr=False)  # shared by scenarios and sweeps


@dataclass(frozen=True, eq=False)
class LaborHistory:
    labor: Array
    workforce: Array
    cost: Array
    cell: Cell | None = None


@dataclass(frozen=True)
class CrossElasticity:
    product: int
    other: int
    elasticity: float
    cell: Cell | None = None


@dataclass(frozen=True)
class Crew:
    """`skill` is the resource whose hours it works. `whole` overrides the setting whole_workers."""

    name: str
    skill: int | None = None
    whole: bool | None = None
    cell: Cell | None = None


@dataclass(frozen=True, eq=False)
class Summand:
    """One row of mdr_constraints: factor * weight * quantity, over some products or crews."""

    quantity: str
    items: Array
    periods: Array  # 1 by period, or 1 by 1: where it counts
    factor: float = 1.0
    weight: str = ""  # a parameter's name
    cells: Mapping[str, Cell] = field(default_factory=dict)  # by column


@dataclass(frozen=True, eq=False)
class Constraint:
    """A limit of the planner's own. Its bounds are among the values, as constraint_min and constraint_max."""

    name: str
    summands: tuple[Summand, ...]
    over_plan: bool  # one sum over all periods, and not one in each
    cell: Cell | None = None

    @property
    def counts_setups(self) -> bool:
        return any(each.quantity == "setups" for each in self.summands)

    def window(self, start: int, stop: int | None) -> "Constraint":
        cut = (replace(each, periods=between(each.periods, start, stop)) for each in self.summands)
        return replace(self, summands=tuple(cut))


@dataclass(frozen=True)
class Change:
    """One row of a scenario. `item` is a place on the parameter's axis, or a family's places; None means all."""

    parameter: str
    how: str
    value: float | str | date
    item: int | tuple[int, ...] | None = None
    period: int | None = None
    cell: Cell | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that a plan depends on. Make one with `mdr_xl.read` or `mdr_xl.build`.

    Each array in `values` is product by period, with length 1 on an axis along which it does not vary and NaN
    where it is blank. Some have a row for each crew, resource or constraint instead: see `Parameter.axis`.
    """

    products: tuple[Label, ...]
    periods: tuple[Label, ...]
    values: Mapping[str, Array] = field(repr=False)
    options: Mapping[str, str | date]
    resources: tuple[Label, ...] = ()
    usage: Array | None = field(default=None, repr=False)  # resource by product
    cross: tuple[CrossElasticity, ...] = field(default=(), repr=False)
    history: History | None = field(default=None, repr=False)
    labor_history: LaborHistory | None = field(default=None, repr=False)
    scenarios: Mapping[str, tuple[Change, ...]] = field(default_factory=dict, repr=False)
    previous: Mapping[str, Array] = field(default_factory=dict, repr=False)  # the plan already in the workbook
    sources: Mapping[str, tuple[Source, ...]] = field(default_factory=dict, repr=False)  # most specific first
    warnings: tuple[str, ...] = ()
    reading: Reading = field(default_factory=Reading, repr=False)
    period_heading: str = field(default="", repr=False)  # "month" over periods labelled 1, 2, 3
    space: Array | None = field(default=None, repr=False)  # resource by product
    families: Mapping[str, tuple[int, ...]] = field(default_factory=dict, repr=False)  # each one's products
    crews: tuple[Crew, ...] = field(default=(), repr=False)
    constraints: tuple[Constraint, ...] = field(default=(), repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.products), len(self.periods)

    @property
    def quadratic(self) -> bool:
        return self.option("cost_model") == "quadratic"

    @property
    def has_workforce(self) -> bool:
        return self.has("opening_workforce") or bool(self.crews)

    @property
    def least_fill(self) -> Array:
        """Where a lost sale has a price, it is allowed."""
        may_lose = self.is_given("lost_sale_cost") & (not self.quadratic)
        return self.get("min_fill", np.where(may_lose, 0.0, 1.0))

    @property
    def most_extra_hours(self) -> Array:
        return np.where(self.is_given("extra_cost"), self.get("extra_capacity", np.inf), 0.0)

    @property
    def takes_records(self) -> bool:
        """Whether the workbook has somewhere to type what happened."""
        return any(name in self.sources for name in RECORDS)

    @cached_property
    def product_names(self) -> list[str]:
        return label_names(self.products)

    @cached_property
    def period_names(self) -> list[str]:
        return label_names(self.periods)

    @cached_property
    def resource_names(self) -> list[str]:
        return label_names(self.resources)

    def names_on(self, axis: str) -> list[str]:
        """A workforce with no crews has no names."""
        if axis in ("crew", "constraint"):
            return [each.name for each in (self.crews if axis == "crew" else self.constraints)]
        return self.resource_names if axis == "resource" else self.product_names

    def item_names(self, name: str) -> list[str]:
        """What the rows of a parameter's values stand for. None, if it cannot vary that way."""
        parameter = EVERY_PARAMETER.get(name)
        if parameter is None:
            return self.product_names
        varies = Level.PRODUCT in parameter.level or parameter.axis == "crew"
        return self.names_on(parameter.axis) if varies else []

    def range_parameter(self, text: object) -> Parameter | None:
        """Such as capacity, where the problem has anything that it could be about."""
        found = next((each for name, each in OF_RANGES.items() if name_key(name) == name_key(text)), None)
        return found if found and (self.constraints if found.axis == "constraint" else self.resources) else None

    @cached_property
    def timeline(self) -> Timeline:
        """The periods' places and lengths. Month names are looked for in every language, which can take a moment."""
        found = timeline(self.periods, self.number("periods_per_year"), self.option("date_order"), any_language=True)
        if any(found.per_year) or self.period_heading not in PER_YEAR:
            return found
        return replace(found, per_year=(PER_YEAR[self.period_heading],) * len(self.periods))

    def has(self, *names: str) -> bool:
        """Whether any of these parameters is given anywhere."""
        return any(name in self.options or name in self.values for name in names)

    def given(self, name: str) -> Array:
        """A parameter's values with NaN for blanks."""
        return self.values[name] if name in self.values else np.full((1, 1), np.nan)

    def is_given(self, name: str) -> Array:
        return ~np.isnan(self.given(name))

    def get(self, name: str, blank: float | Array | None = None) -> Array:
        """A parameter's values with blanks filled by `blank`, else by its default, else by 0."""
        values = self.given(name)
        fill = (EVERY_PARAMETER[name].default or 0.0) if blank is None else blank
        missing = np.isnan(values)
        return np.where(missing, fill, values).astype(float, copy=False) if missing.any() else values

    def number(self, name: str) -> float:
        return float(self.get(name)[0, 0])

    def option(self, name: str) -> Any:
        return self.options.get(name, PARAMETERS[name].default)

    def full(self, array: Array) -> Array:
        return np.broadcast_to(array, self.shape)

    def in_history(self, name: str = "demand") -> Array:
        """The products for which the history fills a blank in `name`."""
        known: Array = np.zeros((len(self.products), 1), bool)
        if self.history and (self.history.priced or name == "demand"):
            known[self.history.product] = True
        return known

    def cell(self, name: str, item: int = 0, period: int = 0) -> Cell | None:
        """The cell that decides a value or, where it is blank, the most specific one that could."""
        sources = self.sources.get(name, ())
        deciding = [source for source in sources if pick(source.filled, item, period)]
        return next(filter(None, (source.cell(item, period) for source in deciding or sources)), None)

    def about(self, name: str, item: int, period: int, varies: Level = Level.GRID) -> str:
        items, level = self.item_names(name), EVERY_PARAMETER[name].level if name in EVERY_PARAMETER else Level.GRID
        parts = [items[item]] if items and Level.PRODUCT in varies else []
        return ", ".join(parts + [self.period_names[period]] * (Level.PERIOD in level & varies))

    def fault(self, name: str, text: str, where: Array | None = None) -> Fault:
        """A fault at the first place where `where` holds, by default the first place where `name` is given."""
        mask = self.is_given(name) if where is None else where
        item, period = (int(index) for index in np.unravel_index(np.argmax(mask), mask.shape))
        by_item = mask.shape[0] == len(self.item_names(name)) or mask.shape[0] > 1
        varies = Level(by_item + 2 * (mask.shape[1] > 1))
        about = "" if where is None else self.about(name, item, period, varies)
        return Fault(text, self.cell(name, item, period), about, name)

    def with_values(self, **changes: Array | float | None) -> "Problem":
        """A copy with these parameters replaced. None, or nothing but NaN, blanks one."""
        values = dict(self.values)
        for name, value in changes.items():
            if value is None or np.isnan(value).all():
                values.pop(name, None)
            else:  # period-major in memory, the layout that the solver works in
                values[name] = np.asfortranarray(np.atleast_2d(value), dtype=float)
        return replace(self, values=values)

    def with_cost_model(self) -> "Problem":
        """A blank cost_model is quadratic where one of its coefficients is given, and otherwise actual."""
        usual = "quadratic" if self.has(*COEFFICIENTS) else "actual"
        return replace(self, options={"cost_model": usual, **self.options})

    def warned(self, *warnings: str | Fault) -> "Problem":
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, *map(str, warnings)))))

    def window(self, start: int, stop: int | None = None) -> "Problem":
        """The same problem over some of its periods."""
        sources = {
            name: tuple(
                Source(each.sheet, *(between(part, start, stop) for part in (each.rows, each.columns, each.filled)))
                for each in layers
            )
            for name, layers in self.sources.items()
        }
        constraints = tuple(each.window(start, stop) for each in self.constraints)
        cut = replace(self, periods=self.periods[start:stop], sources=sources, constraints=constraints)
        return cut.with_values(**{name: between(array, start, stop) for name, array in self.values.items()})
