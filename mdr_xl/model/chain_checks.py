"""What can be wrong with a supply chain."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model import flows, loops
from mdr_xl.model.chain import NONE
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, listing
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import is_by_product, uses_of, ways_of

MOST_PER_RULE = 20


def some(where: Array) -> list[int]:
    return np.flatnonzero(where)[:MOST_PER_RULE].tolist()


def _at(site: str) -> str:
    return f"at {site}" if site else "with a blank site"


def row_of(problem: Problem, item: int) -> Cell | None:
    return problem.cell("source", item) or problem.cell("products", item)


def faults(problem: Problem) -> list[Fault]:
    if not problem.is_chain:
        return []
    return (
        list(_missing_components(problem))
        or list(_loops_without_gain(problem))
        or list(unobtainable(problem, must_be_served=True))
    )


def _missing_components(problem: Problem) -> Iterator[Fault]:
    uses, ways = uses_of(problem), ways_of(problem)
    for place in some(uses.component < 0):
        assert problem.bill
        row, way = problem.bill.rows[uses.entry[place]], uses.way[place]
        site, verb = problem.site_of(ways.item[way]), "needs" if row.quantity > 0 else "gives off"
        text = (
            f"{ways.inputs.product_names[way]} is made {_at(site)} and {verb} {row.component}, which that site "
            f"does not have. Add a row to mdr_products for {row.component} {_at(site)}. Or, if nothing is made there, "
            "set the source to buy or none."
        )
        yield Fault(text, row.cell, parameter="source")


def _loops_without_gain(problem: Problem) -> Iterator[Fault]:
    for loop in loops.without_gain(problem) if problem.bill else ():
        itself = "itself" if len(loop.items) == 1 else "each other"
        text = (
            f"{loop.names(problem)} can only be made from as much of {itself}, so none is ever gained. "
            "Mend this quantity, or add a route that starts from something else."
        )
        yield Fault(text, loop.cell(problem), parameter="bom")


def _obtainable(problem: Problem, in_stock: Array) -> tuple[Array, Array]:
    """The items of which more can be had, and those of which there is or can be any. A loop may supply itself."""
    ways, legs, uses = ways_of(problem), flows.legs_of(problem), uses_of(problem)
    bought_in = problem.full(problem.is_given("subcontract_cost")).any(axis=1)

    def shipped_on(found: Array) -> Array:
        while not found[reached := legs.receiver[found[legs.sender]]].all():
            found[reached] = True
        return found

    at_all = np.ones(len(problem.products), bool)
    while True:
        works, renewed = ways.source != NONE, np.array(bought_in)
        works[uses.taken.way[~at_all[uses.taken.component]]] = False
        renewed[ways.item[works]] = renewed[uses.by_products.component[works[uses.by_products.way]]] = True
        at_all, before = shipped_on(renewed | in_stock), at_all
        if (at_all == before).all():
            return shipped_on(renewed), at_all


def unobtainable(problem: Problem, must_be_served: bool) -> Iterator[Fault]:
    """Stock alone will do for as long as it lasts."""
    stock = flows.given_stock(problem)
    renewed, at_all = _obtainable(problem, stock > 0)
    groups, count = flows.site_groups(problem), len(problem.products)
    at_fixed_price = (problem.get("elasticity") == 0) & ~problem.is_given("r2")
    required = problem.full(problem.get("demand") * problem.least_fill * at_fixed_price).sum(axis=1)
    runs_out = flows.summed(groups, required * ~renewed - stock * (1 + 1e-9), count)[groups] > 0
    is_lacking = (required > 0) & (~at_all | (~renewed & runs_out))
    has_demand = problem.full((problem.get("demand") > 0) | (problem.get("r2") > 0) | problem.in_history()).any(axis=1)
    for item in some(is_lacking if must_be_served else has_demand & ~at_all & ~is_lacking):
        beyond = f" beyond the {amount(stock[groups == groups[item]].sum())} in stock" if at_all[item] else ""
        why, cell = _why_none(problem, item, at_all)
        text = f"{problem.product_names[item]} has demand, but there is no way to get it{beyond}. {why}"
        yield Fault(text, cell, parameter="source")


def _why_none(problem: Problem, item: int, at_all: Array) -> tuple[str, Cell | None]:
    path = _lacking_components(problem, item, at_all)
    names = [problem.product_names[each] for each in path]
    needs = f"It needs {', which needs '.join(names)}. " if path else ""
    root = path[-1] if path else item
    return needs + _why_no_source(problem, root), row_of(problem, root)


def _lacking_components(problem: Problem, item: int, at_all: Array) -> list[int]:
    """Each goes into the one before, down to an item that nothing makes or buys."""
    ways, taken, legs, path = ways_of(problem), uses_of(problem).taken, flows.legs_of(problem), list[int]()
    while True:
        goes_into_it = np.isin(ways.item[taken.way], _upstream(legs, item))
        lacking = taken.component[goes_into_it & ~at_all[taken.component]]
        if not len(lacking) or lacking[0] in path:
            return path
        item = int(lacking[0])
        path.append(item)


def _why_no_source(problem: Problem, item: int) -> str:
    upstream = _upstream(flows.legs_of(problem), item)
    if len(upstream) > 1:
        sites = listing([problem.site_of(each) for each in upstream])
        return (
            f"Lanes carry {problem.bare_name(item)} between {sites}, but none of them makes or buys it: "
            "a site that a lane feeds does not, unless its source says so. "
            "Set its source to make or buy where it is made or bought."
        )
    why = "is only a by-product" if is_by_product(problem)[item] else "is neither made nor bought"
    or_a_lane = ", or add a lane to it" if problem.sites else ""
    return f"{problem.product_names[item]} {why}. Set its source to make or buy{or_a_lane}."


def _upstream(legs: flows.Legs, item: int) -> Array:
    """An item, and all from which lanes lead to it."""
    found = np.array([item])
    while len(more := np.union1d(found, legs.sender[np.isin(legs.receiver, found)])) > len(found):
        found = more
    return found
