"""Routes, bills and lanes as `build` takes them: a dictionary for each row."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.model import chain_building
from mdr_xl.model.chain import BillRow, name_and_site
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import OF_LANES, OF_ROUTES, PARAMETERS, Parameter
from mdr_xl.model.problem import Problem

Row = Mapping[str, Any]
ByPeriod = Callable[[Parameter, Sequence[Any], Problem], Array]
ROUTE_KEYS = ("route", "product", "site", "usage", "setup_time", *OF_ROUTES)
BILL_KEYS = ("product", "component", "quantity", "site")
LANE_KEYS = ("from", "to", "product", *OF_LANES)


def _checked(what: str, rows: Sequence[Row], keys: Sequence[str], needed: int) -> Sequence[Row]:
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


def with_route_rows(problem: Problem, rows: Sequence[Row], by_period: ByPeriod) -> tuple[Problem, list[Row]]:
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


def with_bill_rows(problem: Problem, rows: Sequence[Row]) -> Problem:
    if not rows:
        return problem
    found, products = [], set(problem.bare_names or problem.product_names)
    for row in _checked("bom", rows, BILL_KEYS, 3):
        makers, component = _makers(problem, "bom", row["product"], row.get("site")), str(row["component"])
        if component not in products:
            component, site = name_and_site(component)
            if component not in products or {problem.site_of(problem.item_of_makers[each]) for each in makers} != {
                site
            }:
                raise InputError(f'bom: "{row["component"]}" is not a product at the site of "{row["product"]}".')
        if not isinstance(row["quantity"], int | float | np.number) or not math.isfinite(row["quantity"]):
            raise InputError(f'bom: the quantity of "{component}" must be one number.')
        is_named_in_full = row.get("site") is not None or len(makers) == 1
        rank = chain_building.bill_rank(problem, makers, is_named_in_full)
        found.append(BillRow(makers, rank, component, float(row["quantity"])))
    return chain_building.with_bill(problem, found)


def with_lane_rows(problem: Problem, rows: Sequence[Row], by_period: ByPeriod) -> Problem:
    if not rows:
        return problem
    lanes, sites = [], [site for site in problem.items_by_site if site]
    for row in _checked("lanes", rows, LANE_KEYS, 2):
        origin, destination, label = str(row["from"]), str(row["to"]), row.get("product")
        if unknown := next((site for site in (origin, destination) if site not in sites), None):
            raise InputError(f'lanes: "{unknown}" is not a site.{did_you_mean(unknown, sites)}')
        items = None if label is None else problem.item_of_makers[list(_makers(problem, "lanes", label))]
        lanes.append(
            chain_building.lane_between(
                problem, origin, destination, None if items is None else map(problem.bare_name, items)
            )
        )
        if origin == destination or (label is not None and not len(lanes[-1].senders)):
            raise InputError(
                f"lanes: {lanes[-1].name} needs two different sites that both have {label or 'a product'}."
            )
    values = {each.name: by_period(each, [row.get(key) for row in rows], problem) for key, each in OF_LANES.items()}
    return chain_building.with_lanes(problem, lanes).with_values(**values)
