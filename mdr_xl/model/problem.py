"""A planning problem: labels and parameter values, with the cell that each value came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.chain import Bill, Lane, Route
from mdr_xl.model.entries import (
    Change,
    Constraint,
    Crew,
    CrossElasticity,
    History,
    LaborHistory,
    LastPlan,
    Override,
    Source,
    Start,
)
from mdr_xl.model.grids import Array, between, pick
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.parameters import (
    COEFFICIENTS,
    EVERY_PARAMETER,
    EVERY_RECORD,
    OF_RANGES,
    PARAMETERS,
    Level,
    Parameter,
    name_key,
)
from mdr_xl.model.reading import Reading
from mdr_xl.model.timeline import PER_YEAR, Timeline, timeline

Result = TypeVar("Result")


def places_by_name(names: list[str]) -> dict[str, tuple[int, ...]]:
    found: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        found.setdefault(name, []).append(place)
    return {name: tuple(places) for name, places in found.items()}


def once(work: Callable[["Problem"], Result]) -> Callable[["Problem"], Result]:
    """A problem never changes, so what is worked out from it can be kept with it."""

    @wraps(work)
    def remembered(problem: "Problem") -> Result:
        if work.__name__ not in problem._memory:
            problem._memory[work.__name__] = work(problem)
        return problem._memory[work.__name__]

    return remembered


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
    usage: Array | None = field(default=None, repr=False)  # resource by maker
    cross: tuple[CrossElasticity, ...] = field(default=(), repr=False)
    history: History | None = field(default=None, repr=False)
    labor_history: LaborHistory | None = field(default=None, repr=False)
    scenarios: Mapping[str, tuple[Change, ...]] = field(default_factory=dict, repr=False)
    previous: Mapping[str, Array] = field(default_factory=dict, repr=False)  # the plan to carry on from
    sources: Mapping[str, tuple[Source, ...]] = field(default_factory=dict, repr=False)  # most specific first
    warnings: tuple[str, ...] = ()
    reading: Reading = field(default_factory=Reading, repr=False)
    period_heading: str = field(default="", repr=False)  # "month" over periods labelled 1, 2, 3
    space: Array | None = field(default=None, repr=False)  # resource by product
    families: Mapping[str, tuple[int, ...]] = field(default_factory=dict, repr=False)  # each one's products
    crews: tuple[Crew, ...] = field(default=(), repr=False)
    constraints: tuple[Constraint, ...] = field(default=(), repr=False)
    sites: tuple[str, ...] = field(default=(), repr=False)  # each item's, if any has one
    bare_names: tuple[str, ...] = field(default=(), repr=False)  # and its product's name
    routes: tuple[Route, ...] = field(default=(), repr=False)
    of_routes: "Problem | None" = field(default=None, repr=False)  # the routes' own values
    bill: Bill | None = field(default=None, repr=False)
    lanes: tuple[Lane, ...] = field(default=(), repr=False)
    setup_time: Array | None = field(default=None, repr=False)  # resource by maker
    overrides: tuple[Override, ...] = field(default=(), repr=False)
    last: LastPlan = field(default_factory=LastPlan, repr=False)
    start: Start | None = field(default=None, repr=False)
    _memory: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.products), len(self.periods)

    @cached_property
    def quadratic(self) -> bool:
        return self.option("cost_model") == "quadratic"

    @property
    def currency(self) -> str:
        return str(self.options.get("currency", self.reading.currency))

    @property
    def has_workforce(self) -> bool:
        return self.has("opening_workforce") or bool(self.crews)

    @property
    def has_materials_or_lanes(self) -> bool:
        return self.bill is not None or bool(self.lanes)

    @property
    def is_linked(self) -> bool:
        return self.has_materials_or_lanes or bool(self.routes)

    @cached_property
    def is_chain(self) -> bool:
        """Whether an item's stock gains or loses anything but its own production, at once, and its sales."""
        return not self.quadratic and (self.is_linked or self.has("source", "lead_time", "yield", "lot_multiple"))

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
        return any(name in self.sources for name in EVERY_RECORD)

    @cached_property
    def product_names(self) -> list[str]:
        return label_names(self.products)

    @cached_property
    def period_names(self) -> list[str]:
        return label_names(self.periods)

    @cached_property
    def resource_names(self) -> list[str]:
        return label_names(self.resources)

    def site_of(self, item: int) -> str:
        return self.sites[item] if self.sites else ""

    def bare_name(self, item: int) -> str:
        return (self.bare_names or self.product_names)[item]

    @cached_property
    def items_by_site(self) -> dict[str, dict[str, int]]:
        """Each site's items, by their products' names."""
        found: dict[str, dict[str, int]] = {}
        for item in range(len(self.products)):
            found.setdefault(self.site_of(item), {})[self.bare_name(item)] = item
        return found

    @cached_property
    def item_of_makers(self) -> Array:
        return np.append(np.arange(len(self.products)), np.array([route.item for route in self.routes], int))

    @cached_property
    def groups(self) -> dict[str, tuple[int, ...]]:
        """The makers that each name stands for: a site's, a family's, a product's, or a maker's own."""
        names = [*self.product_names, *self.names_on("route")]
        bare = [*map(self.bare_name, range(len(self.products))), *(route.typed_name for route in self.routes)]
        sites = {site: tuple(items.values()) for site, items in self.items_by_site.items() if site}
        return sites | dict(self.families) | places_by_name(bare) | places_by_name(names)

    @property
    def size_in_products(self) -> int:
        return len(self.products) + len(self.routes) + len(self.crews) + sum(len(lane.senders) for lane in self.lanes)

    def names_on(self, axis: str) -> list[str]:
        """A workforce with no crews has no names."""
        named: dict[str, tuple[Crew | Constraint | Route | Lane, ...]] = {
            "crew": self.crews, "constraint": self.constraints, "route": self.routes, "lane": self.lanes,
        }  # fmt: skip
        if axis in named:
            return [each.name for each in named[axis]]
        if axis == "shipment":
            lanes = (lane for lane in self.lanes if not lane.barred)
            return [f"{self.bare_name(item)}, {lane.name}" for lane in lanes for item in lane.senders.tolist()]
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
        return found if found and self.names_on("resource" if found.axis == "product" else found.axis) else None

    @cached_property
    def timeline(self) -> Timeline:
        """The periods' places and lengths. Month names are looked for in every language, which can take a moment."""
        found = timeline(self.periods, self.number("periods_per_year"), self.option("date_order"), any_language=True)
        if any(found.per_year) or self.period_heading not in PER_YEAR:
            return found
        return replace(found, per_year=(PER_YEAR[self.period_heading],) * len(self.periods))

    def has(self, *names: str) -> bool:
        """Whether any of these parameters is given anywhere."""
        return not (self.values.keys().isdisjoint(names) and self.options.keys().isdisjoint(names))

    def has_anywhere(self, *names: str) -> bool:
        """The same, routes included."""
        return self.has(*names) or bool(self.of_routes and self.of_routes.has(*names))

    def given(self, name: str) -> Array:
        """A parameter's values with NaN for blanks."""
        return self.values[name] if name in self.values else np.array([[np.nan]])

    def is_given(self, name: str) -> Array:
        return ~np.isnan(self.values[name]) if name in self.values else np.zeros((1, 1), bool)

    def get(self, name: str, blank: float | Array | None = None) -> Array:
        """A parameter's values with blanks filled by `blank`, else by its default, else by 0."""
        fill = (EVERY_PARAMETER[name].default or 0.0) if blank is None else blank
        if name not in self.values:
            return np.array(fill, float, ndmin=2)
        values = self.values[name]
        missing = np.isnan(values)
        return np.where(missing, fill, values).astype(float, copy=False) if np.count_nonzero(missing) else values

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
        if Level.PERIOD in level & varies:
            parts.append(self.period_names[period])
        return ", ".join(parts)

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
        of_routes = self.of_routes and self.of_routes.window(start, stop)
        cut = replace(
            self, periods=self.periods[start:stop], sources=sources, constraints=constraints, of_routes=of_routes
        )
        by_period = {name: array for name, array in self.values.items() if array.shape[1] > 1}
        return cut.with_values(**{name: array[:, start:stop] for name, array in by_period.items()})
