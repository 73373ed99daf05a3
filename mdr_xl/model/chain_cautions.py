"""What does not stop a supply chain's plan, but may not be what the planner meant."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model import flows, loops
from mdr_xl.model.chain import BUY, MAKE, NONE
from mdr_xl.model.chain_checks import MOST_PER_RULE, row_of, some, unobtainable
from mdr_xl.model.grids import Array, ever
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import (
    has_routes,
    is_by_product,
    is_free_to_make,
    item_sources,
    maker_names,
    marked,
    uses_of,
    ways_of,
)

LARGE_YIELD = 10
MOST_UNUSED = 5


def cautions(problem: Problem) -> Iterator[Fault]:
    """For a problem whose stand-ins are filled in."""
    if not problem.is_chain:
        return
    yield from unobtainable(problem, must_be_served=False)
    yield from _doubtful_sources(problem)
    yield from _unused_when_bought(problem)
    yield from _doubtful_lanes(problem)
    for loop in loops.from_nothing(problem) if problem.bill else ():
        text = f"This loop makes more of {loop.names(problem)} than it takes, at no cost and from nothing else."
        yield Fault(f"{text} Check its quantities and yields, or give a unit_cost.", loop.cell(problem))
    yield from _routes_at_depots(problem)
    yield from _doubtful_figures(ways_of(problem).inputs)
    for item in some(is_unused(problem))[:MOST_UNUSED]:
        text = "This item has no demand, and nothing uses or ships it. If it is a component, add it to mdr_bom."
        yield Fault(text, problem.cell("products", item), problem.product_names[item])


def is_unused(problem: Problem) -> Array:
    if not problem.bill:
        return np.zeros(len(problem.products), bool)
    has_market = problem.full(problem.is_given("demand") | problem.is_given("r2") | problem.in_history()).any(axis=1)
    return ~has_market & ~flows.is_drawn_on(problem)[:, 0] & ~is_by_product(problem)


def _doubtful_figures(inputs: Problem) -> Iterator[Fault]:
    if (in_percent := (inputs.given("yield") > LARGE_YIELD) & (inputs.given("yield") <= 100)).any():
        text = "This yield is read as so many good units for each one started. If it is a percentage, type its % sign."
        yield inputs.fault("yield", text, in_percent)
    most = inputs.given("production_max")
    if (too_large := (inputs.given("lot_multiple") > most) & (most > 0)).any():
        yield inputs.fault("lot_multiple", "lot_multiple is above production_max, so none can be had.", too_large)
    if (long := inputs.given("lead_time") >= len(inputs.periods)).all(axis=1).any():
        text = "lead_time is in periods, and is as long as the plan, so nothing arrives. If it is in days or weeks"
        yield inputs.fault("lead_time", f"{text}, say so in brackets.", long)


def _routes_at_depots(problem: Problem) -> Iterator[Fault]:
    """A row that names no site gives a route to the markets too."""
    counts = Counter(route.cell for route in problem.routes)
    is_fed = marked(problem, flows.legs_of(problem).receiver)
    is_depot = is_fed & ~problem.full(problem.is_given("source"))[:, 0]
    doubtful = {
        each.cell: each for each in problem.routes if each.cell and counts[each.cell] > 1 and is_depot[each.item]
    }
    for route in list(doubtful.values())[:MOST_PER_RULE]:
        text = f"This route names no site, so it is also open at {problem.site_of(route.item)}, which a lane feeds."
        yield Fault(f"{text} Name its site.", route.cell)


def _doubtful_sources(problem: Problem) -> Iterator[Fault]:
    by_default = ~problem.full(problem.is_given("source"))[:, 0] & ~has_routes(problem)
    sources, is_free = item_sources(problem), is_free_to_make(problem)
    for item in some(by_default & (sources == MAKE) & is_free & bool(problem.lanes)):
        text = "No lane feeds this item, so it is made there, at no cost and from nothing."
        advice = "Add a lane to it, or give its source or unit_cost."
        yield Fault(f"{text} {advice}", row_of(problem, item), problem.product_names[item])
    if not problem.has_materials_or_lanes:
        return
    # A depot may have a unit_cost to value its stock, and a figure for all sites says nothing about one.
    signs = ["labor_time", "production_max", "setup_cost"]
    if not problem.has("holding_rate"):
        signs.append("unit_cost")
    has_own = [_differs_by_site(problem, name) for name in signs if len(problem.given(name)) > 1]
    for item in some(by_default & (sources == NONE) & np.any(has_own, axis=0)):
        why = "it is a by-product" if is_by_product(problem)[item] else "a lane feeds it"
        text = f"This item has figures for making it, but is not made, as {why}. Set its source to make, buy or none."
        yield Fault(text, row_of(problem, item), problem.product_names[item])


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
    names = maker_names(problem)
    for maker, entry in list(idle.items())[:MOST_PER_RULE]:
        why = "it is bought" if is_bought[entry] else "nothing is made by it"
        yield Fault(f"The bill of {names[maker]} has no effect, as {why}.", bill.rows[entry].cell)


def _lanes_that_refresh(problem: Problem) -> Iterator[Fault]:
    legs = flows.legs_of(problem)
    if not len(legs) or not problem.has("shelf_life"):
        return
    rings = flows.joined(legs.sender, legs.receiver, len(problem.products), "strong")
    ages = ever(problem.full(problem.is_given("shelf_life")))[:, 0]
    for leg in some((rings[legs.sender] == rings[legs.receiver]) & ages[legs.sender])[:1]:
        text = (
            f"Lanes carry {problem.bare_name(legs.sender[leg])} round in a loop, and its shelf_life starts "
            "again at each site, so the plan may ship it to and fro to keep it fresh. To stop that, remove a lane."
        )
        yield Fault(text, problem.lanes[legs.lane[leg]].cell)


def _doubtful_lanes(problem: Problem) -> Iterator[Fault]:
    yield from _lanes_that_refresh(problem)
    if (long := problem.given("lane_lead_time") >= len(problem.periods)).any():
        text = (
            "This lead_time is as long as the plan, so nothing is shipped here. If it is in days, say so in brackets."
        )
        yield problem.fault("lane_lead_time", text, long)
    is_open = np.array([not lane.barred for lane in problem.lanes], bool)[:, None]
    if problem.has("lane_cost") and (free := ~problem.is_given("lane_cost") & is_open).any():
        yield problem.fault("lane_cost", "cost is blank, though others are given, so this lane is free.", free)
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
