"""The ways to get each item: its routes, or with none the item itself. Whatever making takes or costs goes by way."""

from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.model.chain import BUY, MAKE, NONE
from mdr_xl.model.entries import Source
from mdr_xl.model.grids import Array, rows_of
from mdr_xl.model.parameters import BY_RESOURCE, INHERITED, OF_ROUTES, Parameter
from mdr_xl.model.problem import Problem, once

ONLY_IF_MADE = ("labor_time",)


@dataclass(frozen=True, eq=False)
class Ways:
    """`inputs` has a product for each way, with what it inherits. The arrays have an entry for each."""

    inputs: Problem
    maker: Array
    item: Array
    source: Array

    def __len__(self) -> int:
        return len(self.item)

    def of_makers(self, count: int) -> Array:
        """Each maker's way, or -1 for an item that has routes."""
        found = np.full(count, -1)
        found[self.maker] = np.arange(len(self))
        return found

    def for_each(self, values: Array) -> Array:
        """With a row for each way, even where all are alike."""
        return np.broadcast_to(values, (len(self), values.shape[1]))


@dataclass(frozen=True, eq=False)
class Uses:
    """The entries of the bill that apply, with each one's place in it."""

    way: Array
    component: Array
    quantity: Array
    entry: Array

    def where(self, kept: Array) -> "Uses":
        return Uses(self.way[kept], self.component[kept], self.quantity[kept], self.entry[kept])

    @property
    def taken(self) -> "Uses":
        return self.where((self.quantity > 0) & (self.component >= 0))

    @property
    def by_products(self) -> "Uses":
        return self.where((self.quantity < 0) & (self.component >= 0))


def started(problem: Problem) -> str:
    """The variable for the units started by each way."""
    return "started" if problem.routes else "production"


def ways_of(problem: Problem) -> Ways:
    if problem.quadratic or not (problem.is_linked or problem.has("source")):
        every = np.arange(len(problem.products))
        return Ways(problem, every, every, np.full(len(every), MAKE))
    return _ways_in_chain(problem)


@once
def _ways_in_chain(problem: Problem) -> Ways:
    makers = np.flatnonzero(~np.append(has_routes(problem), np.zeros(len(problem.routes), bool)))
    source = np.append(item_sources(problem), _route_sources(problem))[makers]
    is_made = source == MAKE
    usage, setup_time = (
        None if each is None else each[:, makers] * is_made for each in (problem.usage, problem.setup_time)
    )
    names = maker_names(problem)
    inputs = Problem(
        tuple(names[maker] for maker in makers.tolist()), problem.periods, {}, problem.options, problem.resources,
        usage, setup_time=setup_time, sources={name: _cells(problem, name, makers) for name in OF_ROUTES},
    )  # fmt: skip
    values = {name: _values(problem, name, makers) for name in OF_ROUTES}
    values |= {name: np.where(is_made[:, None], values[name], np.nan) for name in ONLY_IF_MADE}
    values |= {each.name: problem.given(each.name) for each in BY_RESOURCE}
    return Ways(inputs.with_values(**values), makers, problem.item_of_makers[makers], source)


def _inherits(problem: Problem, name: str, makers: Array) -> Array:
    return (makers < len(problem.products))[:, None] | (name in INHERITED)


def _values(problem: Problem, name: str, makers: Array) -> Array:
    if not problem.of_routes or not problem.has_anywhere(name):
        return problem.given(name)
    routes = makers - len(problem.products)
    own = np.where(routes[:, None] >= 0, rows_of(problem.of_routes.given(name), routes.clip(0)), np.nan)
    of_item = rows_of(problem.given(name), problem.item_of_makers[makers])
    return np.where(np.isnan(own) & _inherits(problem, name, makers), of_item, own)


def _cells(problem: Problem, name: str, makers: Array) -> tuple[Source, ...]:
    def moved(source: Source, places: Array, applies: Array) -> Source:
        own = source.of_rows(places)
        return replace(own, rows=np.where(applies, own.rows, -1), filled=own.filled & applies)

    routes, items = makers - len(problem.products), problem.item_of_makers[makers]
    own = problem.of_routes.sources.get(name, ()) if problem.of_routes else ()
    return (
        *(moved(each, routes.clip(0), routes[:, None] >= 0) for each in own),
        *(moved(each, items, _inherits(problem, name, makers)) for each in problem.sources.get(name, ())),
    )


def marked(problem: Problem, *places: Array) -> Array:
    found = np.zeros(len(problem.products), bool)
    for each in places:
        found[each] = True
    return found


def maker_names(problem: Problem) -> list[str]:
    return problem.product_names + problem.names_on("route")


def has_routes(problem: Problem) -> Array:
    return marked(problem, problem.item_of_makers[len(problem.products) :])


def is_by_product(problem: Problem) -> Array:
    if not (bill := problem.bill):
        return marked(problem)
    of_another = (bill.quantity < 0) & (bill.component >= 0) & (bill.component != problem.item_of_makers[bill.maker])
    return marked(problem, bill.component[of_another])


def is_free_to_make(problem: Problem) -> Array:
    """The items that, were they made, would cost nothing and take nothing."""
    count = len(problem.products)
    takes = (problem.get("unit_cost") > 0) | (problem.get("labor_time") > 0) | (problem.get("setup_cost") > 0)
    takes = np.broadcast_to(takes.any(axis=1), count)
    if problem.usage is not None:
        takes = takes | problem.usage[:, :count].any(axis=0)
    if bill := problem.bill:
        takes = takes | marked(problem, bill.maker[(bill.maker < count) & (bill.quantity > 0)])
    return ~takes


def item_sources(problem: Problem) -> Array:
    """A barred lane into a plant does not stop it making, and one into a market does not turn it into a plant."""
    in_use = [lane for lane in problem.lanes if not lane.barred]
    fed = marked(problem, *(lane.receivers for lane in in_use))
    is_plant = marked(problem, *(lane.senders for lane in in_use)) & ~is_free_to_make(problem)
    cut_off = marked(problem, *(lane.receivers for lane in problem.lanes if lane.barred)) & ~is_plant
    usual = np.where(fed | cut_off | is_by_product(problem), NONE, MAKE)[:, None]
    return np.broadcast_to(problem.get("source", usual), usual.shape)[:, 0].astype(int)


def _route_sources(problem: Problem) -> Array:
    if not problem.of_routes:
        return np.zeros(0, int)
    items = problem.item_of_makers[len(problem.products) :]
    usual = np.where(item_sources(problem)[items] == BUY, BUY, MAKE)[:, None]
    return np.broadcast_to(problem.of_routes.get("source", usual), usual.shape)[:, 0].astype(int)


@once
def uses_of(problem: Problem) -> Uses:
    """Bills apply only to what is made."""
    if not (bill := problem.bill):
        nothing = np.zeros(0, int)
        return Uses(nothing, nothing, np.zeros(0), nothing)
    ways = ways_of(problem)
    way = ways.of_makers(len(problem.item_of_makers))[bill.maker]
    return Uses(way, bill.component, bill.quantity, np.arange(len(way))).where((way >= 0) & (ways.source[way] == MAKE))


def against_routes(problem: Problem, parameter: Parameter, makers: int | tuple[int, ...] | None) -> str:
    """The objection, where routes are named for a parameter that only items have."""
    names_route = parameter.axis == "product" and makers is not None and np.max(makers) >= len(problem.products)
    if not names_route or parameter.name in (*OF_ROUTES, "usage", "setup_time"):
        return ""
    return f"A route has no {parameter.name}. Name its product."


def without(problem: Problem, *names: str) -> Problem:
    """With these parameters blank, for the routes too."""
    blanks = dict.fromkeys(names)
    own = problem.of_routes and problem.of_routes.with_values(**blanks)
    setup_time = None if "setup_time" in names else problem.setup_time
    return replace(problem, of_routes=own, setup_time=setup_time).with_values(**blanks)
