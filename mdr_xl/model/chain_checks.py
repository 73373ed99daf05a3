"""What can be wrong with a supply chain, and what may not be what the planner meant."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.errors import Cell, Fault
from mdr_xl.model import flows, loops
from mdr_xl.model.chain import BUY, MAKE, NONE
from mdr_xl.model.labels import amount, listing
from mdr_xl.model.problem import Array, Problem, ever
from mdr_xl.model.ways import has_routes, is_by_product, is_free_to_make, item_sources, uses_of, ways_of

MOST_PER_RULE = 20


def _some(where: Array) -> list[int]:
    return np.flatnonzero(where)[:MOST_PER_RULE].tolist()


def _at(site: str) -> str:
    return f"at {site}" if site else "with a blank site"


def _row_of(problem: Problem, item: int) -> Cell | None:
    return problem.cell("source", item) or problem.cell("products", item)


def faults(problem: Problem) -> list[Fault]:
    if not problem.is_chain:
        return []
    return (
        list(_missing_components(problem)) or list(_loops_without_gain(problem)) or list(_unobtainable(problem, True))
    )


def _missing_components(problem: Problem) -> Iterator[Fault]:
    uses, ways = uses_of(problem), ways_of(problem)
    for place in _some(uses.component < 0):
        assert problem.bill
        row, way = problem.bill.rows[uses.entry[place]], uses.way[place]
        site, verb = problem.site_of(ways.item[way]), "needs" if row.quantity > 0 else "gives off"
        text = (
            f"{ways.inputs.product_names[way]} is made {_at(site)} and {verb} {row.component}, which that site "
            f"does not have. Add a row to mdr_products for {row.component} {_at(site)}. Or, if nothing is made there, "
            "set the source to buy or none."
        )
        yield Fault(text, row.cell, parameter="bom")


def _loops_without_gain(problem: Problem) -> Iterator[Fault]:
    for loop in loops.without_gain(problem) if problem.bill else ():
        itself = "itself" if len(loop.items) == 1 else "each other"
        text = (
            f"{loop.names(problem)} can only be made from as much of {itself}, so none is ever gained. "
            "Mend this quantity, or add a route that starts from something else."
        )
        yield Fault(text, loop.cell(problem), parameter="bom")


def _stock_of(problem: Problem) -> Array:
    return problem.full(problem.get("receipts")).sum(axis=1) + problem.full(problem.get("opening_inventory"))[
        :, 0
    ].clip(0)


def _obtainable(problem: Problem) -> tuple[Array, Array]:
    """The items of which more can be had, and those of which there is or can be any. A loop may supply itself."""
    ways, legs, uses = ways_of(problem), flows.legs_of(problem), uses_of(problem)
    bought_in, in_stock = problem.full(problem.is_given("subcontract_cost")).any(axis=1), _stock_of(problem) > 0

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


def _unobtainable(problem: Problem, must_be_served: bool) -> Iterator[Fault]:
    """Stock alone will do for as long as it lasts."""
    renewed, at_all = _obtainable(problem)
    groups, count = flows.site_groups(problem), len(problem.products)
    at_fixed_price = (problem.get("elasticity") == 0) & ~problem.is_given("r2")
    required = problem.full(problem.get("demand") * problem.least_fill * at_fixed_price).sum(axis=1)
    runs_out = flows.summed(groups, required * ~renewed - _stock_of(problem) * (1 + 1e-9), count)[groups] > 0
    is_lacking = (required > 0) & (~at_all | (~renewed & runs_out))
    has_demand = problem.full((problem.get("demand") > 0) | (problem.get("r2") > 0) | problem.in_history()).any(axis=1)
    for item in _some(is_lacking if must_be_served else has_demand & ~at_all & ~is_lacking):
        beyond = f" beyond the {amount(_stock_of(problem)[groups == groups[item]].sum())} in stock" * bool(at_all[item])
        why, cell = _why_none(problem, item, at_all)
        text = f"{problem.product_names[item]} has demand, but there is no way to get it{beyond}. {why}"
        yield Fault(text, cell, parameter="source")


def _why_none(problem: Problem, item: int, at_all: Array) -> tuple[str, Cell | None]:
    """Follows a lacking component down to the item that nothing makes or buys."""
    ways, taken, legs, path = ways_of(problem), uses_of(problem).taken, flows.legs_of(problem), []
    while True:
        upstream = _upstream(legs, item)
        lacking = taken.component[np.isin(ways.item[taken.way], upstream) & ~at_all[taken.component]]
        if not len(lacking) or lacking[0] in path:
            break
        path.append(item := int(lacking[0]))
    needs = "".join(
        f"It needs {', which needs '.join(problem.product_names[each] for each in path)}. " for _ in path[:1]
    )
    name, where = problem.bare_name(item), "" if len(upstream) == 1 else " where it is made or bought"
    advice = f"Set its source to make or buy{where}{', or add a lane to it' * bool(problem.sites and not where)}."
    if len(upstream) > 1:
        sites = listing([problem.site_of(each) for each in upstream])
        why = (
            f"Lanes carry {name} between {sites}, but none of them makes or buys it: a site that a lane feeds does not"
        )
        return f"{needs}{why}, unless its source says so. {advice}", _row_of(problem, item)
    why = "is only a by-product" if is_by_product(problem)[item] else "is neither made nor bought"
    return f"{needs}{problem.product_names[item]} {why}. {advice}", _row_of(problem, item)


def _upstream(legs: flows.Legs, item: int) -> Array:
    """An item, and all from which lanes lead to it."""
    found = np.array([item])
    while len(more := np.union1d(found, legs.sender[np.isin(legs.receiver, found)])) > len(found):
        found = more
    return found


def cautions(problem: Problem) -> Iterator[Fault]:
    """For a problem whose stand-ins are filled in."""
    if not problem.is_chain:
        return
    yield from _unobtainable(problem, False)
    yield from _doubtful_sources(problem)
    yield from _unused_when_bought(problem)
    yield from _doubtful_lanes(problem)
    for loop in loops.from_nothing(problem) if problem.bill else ():
        text = f"This loop makes more of {loop.names(problem)} than it takes, at no cost and from nothing else."
        yield Fault(f"{text} Check its quantities and yields, or give a unit_cost.", loop.cell(problem))
    inputs = ways_of(problem).inputs
    if (long := inputs.given("lead_time") >= len(problem.periods)).all(axis=1).any():
        text = "lead_time is in periods, and is as long as the plan, so nothing arrives. If it is in days or weeks"
        yield inputs.fault("lead_time", f"{text}, say so in brackets.", long)


def _doubtful_sources(problem: Problem) -> Iterator[Fault]:
    by_default = ~problem.full(problem.is_given("source"))[:, 0] & ~has_routes(problem)
    sources, is_free = item_sources(problem), is_free_to_make(problem)
    for item in _some(by_default & (sources == MAKE) & is_free & bool(problem.lanes)):
        text = (
            "No lane feeds this item, so it is made there, at no cost and from nothing. Add a lane to it, or give its"
        )
        yield Fault(f"{text} source or unit_cost.", _row_of(problem, item), problem.product_names[item])
    if not problem.has_materials_or_lanes:
        return
    # A depot may have a unit_cost to value its stock, and a figure for all sites says nothing about one.
    signs = ("labor_time", "production_max", "setup_cost", *["unit_cost"] * (not problem.has("holding_rate")))
    has_own = [_differs_by_site(problem, name) for name in signs if len(problem.given(name)) > 1]
    for item in _some(by_default & (sources == NONE) & np.any(has_own, axis=0)):
        why = "it is a by-product" if is_by_product(problem)[item] else "a lane feeds it"
        text = f"This item has figures for making it, but is not made, as {why}. Set its source to make, buy or none."
        yield Fault(text, _row_of(problem, item), problem.product_names[item])


def _differs_by_site(problem: Problem, name: str) -> Array:
    """The items that have a figure, unless all that lanes join have the same."""
    values, groups = problem.get(name, 0.0).max(axis=1), flows.site_groups(problem)
    least, most = np.full(len(groups), np.inf), np.zeros(len(groups))
    np.minimum.at(least, groups, values)
    np.maximum.at(most, groups, values)
    is_alone = np.bincount(groups)[groups] == 1
    return (values > 0) & (is_alone | (least < most)[groups])


def _unused_when_bought(problem: Problem) -> Iterator[Fault]:
    """A bill that no way uses was more likely meant for something."""
    if not (bill := problem.bill):
        return
    applied = {id(bill.rows[entry]) for entry in uses_of(problem).entry.tolist()}
    is_bought = item_sources(problem)[problem.item_of_makers[bill.maker]] == BUY
    idle = {maker: entry for entry, maker in enumerate(bill.maker.tolist()) if id(bill.rows[entry]) not in applied}
    names = problem.product_names + problem.names_on("route")
    for maker, entry in list(idle.items())[:MOST_PER_RULE]:
        why = "it is bought" if is_bought[entry] else "nothing is made by it"
        yield Fault(f"The bill of {names[maker]} has no effect, as {why}.", bill.rows[entry].cell)


def _doubtful_lanes(problem: Problem) -> Iterator[Fault]:
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    legs, count = flows.legs_of(problem), len(problem.products)
    if len(legs) and problem.has("shelf_life"):
        graph = sparse.csr_matrix((np.ones(len(legs)), (legs.sender, legs.receiver)), shape=(count, count))
        rings = connected_components(graph, connection="strong")[1]
        ages = ever(problem.full(problem.is_given("shelf_life")))[:, 0]
        for leg in _some((rings[legs.sender] == rings[legs.receiver]) & ages[legs.sender])[:1]:
            text = (
                f"Lanes carry {problem.bare_name(legs.sender[leg])} round in a loop, and its shelf_life starts "
                "again at each site, so the plan may ship it to and fro to keep it fresh. To stop that, remove a lane."
            )
            yield Fault(text, problem.lanes[legs.lane[leg]].cell)
    if (long := problem.given("lane_lead_time") >= len(problem.periods)).any():
        text = (
            "This lead_time is as long as the plan, so nothing is shipped here. If it is in days, say so in brackets."
        )
        yield problem.fault("lane_lead_time", text, long)
    yield from _outdone_lanes(problem)


def _outdone_lanes(problem: Problem) -> Iterator[Fault]:
    """A product's own row may be meant to replace the one for all products, but both are open."""
    shape = len(problem.lanes), len(problem.periods)
    cost, wait = (np.broadcast_to(problem.get(name), shape) for name in ("lane_cost", "lane_lead_time"))
    is_limited, widest = ever(np.broadcast_to(problem.is_given("lane_max"), shape)), dict[tuple[str, str], int]()
    for place, lane in sorted(enumerate(problem.lanes), key=lambda each: -len(each[1].senders)):
        other = widest.setdefault((lane.origin, lane.destination), place)
        wide = problem.lanes[other]
        if other == place or wide.barred or is_limited[other] or not np.isin(lane.senders, wide.senders).all():
            continue
        if lane.barred or is_limited[place] or ((cost[other] <= cost[place]) & (wait[other] <= wait[place])).all():
            text = (
                f"These products can also go by the lane at {wide.cell or wide.name}, which this row does not replace."
            )
            yield Fault(f"{text} To rule that out, name the products there.", lane.cell)
