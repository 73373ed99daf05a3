"""Routes, bills and lanes as `build` takes them: a dictionary for each row."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.model import chain_building
from mdr_xl.model.chain import BillRow, Lane, name_and_site
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import OF_LANES, OF_ROUTES, PARAMETERS, Parameter
from mdr_xl.model.problem import Problem

GivenRow = Mapping[str, Any]
ByPeriod = Callable[[Parameter, Sequence[Any], Problem], Array]
ROUTE_KEYS = ("route", "product", "site", "usage", "setup_time", *OF_ROUTES)
BILL_KEYS = ("product", "component", "quantity", "site")
LANE_KEYS = ("from", "to", "product", *OF_LANES)


def _checked(what: str, rows: Sequence[GivenRow], keys: Sequence[str], needed: int) -> Sequence[GivenRow]:
    for row in rows:
        if not isinstance(row, Mapping) or any(row.get(key) is None for key in keys[:needed]):
            raise InputError(f"Each row of {what} is a dictionary with {', '.join(keys[:needed])}.")
        if unknown := next((key for key in row if key not in keys), None):
            raise InputError(f'"{unknown}" is not a column of {what}.{did_you_mean(str(unknown), keys)}')
    return rows


def _makers(problem: Problem, what: str, label: Any, site: Any = None) -> tuple[int, ...]:
    if str(label) not in problem.groups:
        raise InputError(f'{what}: "{label}" is not a product.{did_you_mean(str(label), problem.groups)}')
    found = problem.groups[str(label)]
    found = tuple(each for each in found if site is None or problem.site_of(problem.item_of_makers[each]) == str(site))
    if not found:
        raise InputError(f'{what}: there is no "{label}" at "{site}".')
    return found


def with_route_rows(problem: Problem, rows: Sequence[GivenRow], by_period: ByPeriod) -> tuple[Problem, list[GivenRow]]:
    """With the row behind each route."""
    each_item = [
        (row, item)
        for row in _checked("routes", rows, ROUTE_KEYS, 2)
        for item in _makers(problem, "routes", row["product"], row.get("site"))
    ]
    routes = chain_building.named_routes(
        problem.product_names, [(str(row["route"]), item, None) for row, item in each_item]
    )
    names = {route.name for route in routes}
    if len(names) < len(routes) or any(route.typed_name in problem.groups for route in routes):
        raise InputError("Each route of an item needs a name of its own, which no product, family or site has.")
    problem, own_rows = chain_building.with_routes(problem, routes), [row for row, _ in each_item]
    if not problem.of_routes:
        return problem, []
    values = {name: by_period(PARAMETERS[name], [row.get(name) for row in own_rows], problem) for name in OF_ROUTES}
    return replace(problem, of_routes=problem.of_routes.with_values(**values)), own_rows


def with_bill_rows(problem: Problem, rows: Sequence[GivenRow]) -> Problem:
    if not rows:
        return problem
    found, products = [], set(problem.bare_names or problem.product_names)
    for row in _checked("bom", rows, BILL_KEYS, 3):
        makers = _makers(problem, "bom", row["product"], row.get("site"))
        component = _component(problem, row, makers, products)
        if not isinstance(row["quantity"], int | float | np.number) or not math.isfinite(row["quantity"]):
            raise InputError(f'bom: the quantity of "{component}" must be one number.')
        is_named_in_full = row.get("site") is not None or len(makers) == 1
        rank = chain_building.bill_rank(problem, makers, is_named_in_full)
        found.append(BillRow(makers, rank, component, float(row["quantity"])))
    return chain_building.with_bill(problem, found)


def _component(problem: Problem, row: GivenRow, makers: tuple[int, ...], products: set[str]) -> str:
    """Its bare name. It may be given with a site, if that is the makers' own."""
    if (label := str(row["component"])) in products:
        return label
    name, site = name_and_site(label)
    if name not in products or {problem.site_of(problem.item_of_makers[each]) for each in makers} != {site}:
        raise InputError(f'bom: "{label}" is not a product at the site of "{row["product"]}".')
    return name


def with_lane_rows(problem: Problem, rows: Sequence[GivenRow], by_period: ByPeriod) -> Problem:
    if not rows:
        return problem
    lanes = [_lane(problem, row) for row in _checked("lanes", rows, LANE_KEYS, 2)]
    values = {each.name: by_period(each, [row.get(key) for row in rows], problem) for key, each in OF_LANES.items()}
    return chain_building.with_lanes(problem, lanes).with_values(**values)


def _lane(problem: Problem, row: GivenRow) -> Lane:
    origin, destination, label = str(row["from"]), str(row["to"]), row.get("product")
    sites = [site for site in problem.items_by_site if site]
    if unknown := next((site for site in (origin, destination) if site not in sites), None):
        raise InputError(f'lanes: "{unknown}" is not a site.{did_you_mean(unknown, sites)}')
    products = None
    if label is not None:
        products = [problem.bare_name(problem.item_of_makers[each]) for each in _makers(problem, "lanes", label)]
    lane = chain_building.lane_between(problem, origin, destination, products)
    if origin == destination or (label is not None and not len(lane.senders)):
        raise InputError(f"lanes: {lane.name} needs two different sites that both have {label or 'a product'}.")
    return lane
