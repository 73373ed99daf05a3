"""A problem from Python values, for callers who have no workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.model import checks
from mdr_xl.model.chain_building import item_labels, names_and_sites
from mdr_xl.model.chain_rows import with_bill_rows, with_lane_rows, with_route_rows
from mdr_xl.model.constraint_rows import with_constraint_rows
from mdr_xl.model.crews import BY_CREW, inheriting
from mdr_xl.model.entries import Crew, CrossElasticity
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import BY_RESOURCE, PARAMETERS, SETUP_TIME, SPACE, USAGE, Level, Parameter, size_fault
from mdr_xl.model.problem import Problem

ByName = Mapping[str, Any]


def build(
    products: Sequence[Label],
    periods: Sequence[Label],
    *,
    capacity: ByName | None = None,
    usage: ByName | None = None,
    cross_elasticity: Sequence[tuple[Label, Label, float]] = (),
    space: ByName | None = None,
    extra_cost: ByName | None = None,
    extra_capacity: ByName | None = None,
    family: Sequence[str | None] | None = None,
    crews: Mapping[str, ByName] | None = None,
    constraints: Sequence[ByName] = (),
    setup_time: ByName | None = None,
    site: Sequence[str | None] | None = None,
    routes: Sequence[ByName] = (),
    bom: Sequence[ByName] = (),
    lanes: Sequence[ByName] = (),
    **parameters: Any,
) -> Problem:
    """Make a problem from arrays.

    A parameter is one value, a list per product or per period, or a product by period array; None or NaN is
    blank. Where a list could be either, shape it (products, 1) or (1, periods). By resource, `capacity`,
    `extra_cost` and `extra_capacity` give a value per period, and `usage`, `space` and `setup_time` one per product.
    `family` and `site` have a name per product. `crews` gives each crew's skill, site and own parameters.
    `constraints`, `routes`, `bom` and `lanes` have a dictionary for each row. Python reserves the word yield, so
    that may be given as `yield_`.
    """
    problem = _of_items(products, periods, site)
    _require_size(len(problem.products) + len(crews or ()) + len(routes) + len(lanes), problem)
    problem = replace(_with_parameters(problem, parameters), families=_families(problem, family))
    problem, route_rows = with_route_rows(problem, routes, _by_period)
    problem = with_lane_rows(with_bill_rows(problem, bom), lanes, _by_period)
    _require_size(problem.size_in_products + len(crews or ()), problem)
    tables = {"capacity": capacity, "usage": usage, "space": space, "setup_time": setup_time}
    tables |= {"extra_cost": extra_cost, "extra_capacity": extra_capacity}
    problem = _with_resources(problem, {name: table or {} for name, table in tables.items()}, crews or {}, route_rows)
    problem = replace(problem, cross=tuple(_cross(problem, cross_elasticity)))
    problem = with_constraint_rows(_with_crews(problem, crews or {}), constraints).with_cost_model()
    if faults := checks.faults(problem):
        raise InputError(faults)
    return problem


def _require_size(count: int, problem: Problem) -> None:
    if too_large := size_fault(count, len(problem.periods)):
        raise InputError(too_large)


def _of_items(products: Sequence[Label], periods: Sequence[Label], site: Sequence[str | None] | None) -> Problem:
    sites = (
        []
        if site is None
        else ["" if each is None else str(each) for each in _per_product("site", site, len(products))]
    )
    labels = _labels(item_labels(products, sites) if sites else products, "products")
    bare_names, all_sites = names_and_sites(labels, sites)
    return Problem(labels, _labels(periods, "periods"), {}, {}, sites=all_sites, bare_names=bare_names)


def _per_product(name: str, names: Sequence[str | None], count: int) -> Sequence[str | None]:
    if isinstance(names, str) or len(names) != count:
        raise InputError(f"{name} must list a name, or None, for each of the {count} products.")
    return names


def _with_parameters(problem: Problem, parameters: ByName) -> Problem:
    options, values = {}, {}
    for key, value in parameters.items():
        name = "yield" if key == "yield_" else key
        if name not in PARAMETERS:
            raise InputError(f'"{name}" is not a parameter.{did_you_mean(name, PARAMETERS)}')
        if value is not None and PARAMETERS[name].is_among_values:
            values[name] = _shaped(PARAMETERS[name], value, problem.shape)
        elif value is not None:
            options[name] = _option(PARAMETERS[name], value)
    return replace(problem, options=options).with_values(**values)


def _labels(labels: Sequence[Label], what: str) -> tuple[Label, ...]:
    listed = tuple(label.item() if isinstance(label, np.generic) else label for label in labels)
    if not listed or len(set(listed)) < len(listed):
        raise InputError(f"{what} must list at least one label, and none twice.")
    return listed


def _option(parameter: Parameter, value: Any) -> str | date:
    if isinstance(value, bool) and parameter.choices:
        value = next((word for word in (("yes", "on") if value else ("no", "off")) if word in parameter.choices), value)
    if value in parameter.choices if parameter.choices else isinstance(value, date):
        return value
    raise InputError(f"{parameter.name} must be {parameter.allowed}, not {value!r}.")


def _places_of_words(parameter: Parameter, value: Any) -> Any:
    if value is None or np.ndim(value) == 0:
        return None if value is None else parameter.choices.index(str(_option(parameter, value)))
    return [_places_of_words(parameter, each) for each in value]


def _shaped(parameter: Parameter, value: Any, shape: tuple[int, int]) -> Array:
    try:
        array = np.array(_places_of_words(parameter, value) if parameter.choices else value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{parameter.name} must hold numbers, in rows of equal length.") from None
    rows = shape[0] if Level.PRODUCT in parameter.level else 1
    columns = shape[1] if Level.PERIOD in parameter.level else 1
    if array.ndim == 1 and array.size > 1:
        if array.size == rows == columns:
            raise InputError(
                f"{parameter.name} could be per product or per period. Shape it ({rows}, 1) or (1, {columns})."
            )
        array = array[:, None] if array.size == rows else array[None, :]
    array = np.atleast_2d(array)
    if array.ndim > 2 or array.shape[0] not in (1, rows) or array.shape[1] not in (1, columns):
        raise InputError(f"{parameter.name} has shape {np.shape(value)}, which does not fit ({rows}, {columns}).")
    return array


def padded(name: str, value: Any, problem: Problem) -> Array:
    """Values for the first periods only, with the rest blank."""
    rows, periods = len(problem.item_names(name)) or 1, len(problem.periods)
    try:
        array = np.array(value, dtype=float)
        if rows > 1 and problem.crews and PARAMETERS[name].axis == "crew" and array.ndim < 2:
            raise ValueError("a total is not each crew's")
        array = array.reshape(rows, -1)
        return np.pad(array, ((0, 0), (0, periods - array.shape[1])), constant_values=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be {rows} rows of numbers, with at most {periods} in each.") from None


def _cross(problem: Problem, rows: Sequence[tuple[Label, Label, float]]) -> Iterator[CrossElasticity]:
    index = {label: item for item, label in enumerate(problem.products)} if rows else {}
    for product, other, value in rows:
        if product not in index or other not in index or product == other:
            raise InputError(f"cross_elasticity needs two different listed products, not {product!r} and {other!r}.")
        yield CrossElasticity(index[product], index[other], float(value))


def _families(problem: Problem, family: Sequence[str | None] | None) -> dict[str, tuple[int, ...]]:
    if family is None:
        return {}
    members: dict[str, list[int]] = {}
    for item, name in enumerate(_per_product("family", family, len(problem.products))):
        if name is not None:
            members.setdefault(str(name), []).append(item)
    return {name: tuple(items) for name, items in members.items()}


def _by_period(parameter: Parameter, values: Sequence[Any], problem: Problem) -> Array:
    """A row for each value, which is a number or a list per period."""
    rows = [_shaped(parameter, each, (1, len(problem.periods))) for each in values]
    return np.vstack(np.broadcast_arrays(*rows))


def _with_resources(
    problem: Problem, tables: Mapping[str, ByName], crews: Mapping[str, ByName], routes: Sequence[ByName]
) -> Problem:
    skills = [own["skill"] for own in crews.values() if isinstance(own, Mapping) and own.get("skill") is not None]
    resources, used = dict.fromkeys([*tables["capacity"], *skills]), {*tables["space"]}
    for name in (USAGE.name, SETUP_TIME.name):
        if not all(isinstance(row.get(name) or {}, Mapping) for row in routes):
            raise InputError(f"A route's {name} is a dictionary of hours by resource.")
        used |= {resource for table in (tables[name], *(row.get(name) or {} for row in routes)) for resource in table}
    if unmatched := (set(resources) ^ used) - set(skills):
        raise InputError(f"capacity and usage must name the same resources: {sorted(unmatched)[0]!r} is in only one.")
    if unknown := {*tables["extra_cost"], *tables["extra_capacity"]} - set(tables["capacity"]):
        raise InputError(f"{sorted(unknown)[0]!r} has extra hours, but is not a resource in capacity.")
    if not resources:
        return problem
    usage, setup_time, space = (
        _per_unit(each, tables[each.name], list(resources), problem, () if each is SPACE else routes)
        for each in (USAGE, SETUP_TIME, SPACE)
    )
    problem = replace(
        problem, resources=tuple(resources), usage=usage, space=space if tables["space"] else None,
        setup_time=setup_time if setup_time.any() else None,
    )  # fmt: skip
    by_period = {
        each.name: _by_period(each, list(map(tables[each.name].get, resources)), problem) for each in BY_RESOURCE
    }
    return problem.with_values(**by_period)


def _per_unit(
    parameter: Parameter, table: ByName, resources: list[str], problem: Problem, routes: Sequence[ByName]
) -> Array:
    count = len(problem.products)
    rows = np.array(
        [np.broadcast_to(_shaped(parameter, table.get(name), (count, 1))[:, 0], count) for name in resources]
    )
    of_routes = rows[:, [route.item for route in problem.routes[: len(routes)]]]
    for place, row in enumerate(routes):
        if (own := row.get(parameter.name)) is not None:
            of_routes[:, place] = [_shaped(parameter, own.get(name), (1, 1))[0, 0] for name in resources]
    rows = np.hstack([rows, of_routes])
    if (wrong := checks.out_of_range(parameter, rows)).any():
        raise InputError(checks.range_text(parameter, rows[wrong][0]))
    return np.nan_to_num(rows)


def _with_crews(problem: Problem, crews: Mapping[str, ByName]) -> Problem:
    if not crews:
        return problem
    known, listed = (*BY_CREW, "skill", "site", "whole_workers"), []
    for name, own in crews.items():
        if not isinstance(own, Mapping):
            raise InputError(f"The crew {name!r} must be a dictionary of its own parameters.")
        if unknown := next((key for key in own if key not in known), None):
            raise InputError(f'"{unknown}" is not a parameter of a crew.{did_you_mean(unknown, known)}')
        skill, whole = own.get("skill"), own.get("whole_workers")
        place = None if skill is None else problem.resources.index(skill)
        is_whole = None if whole is None else _option(PARAMETERS["whole_workers"], whole) == "yes"
        listed.append(Crew(str(name), place, is_whole, site=str(own.get("site") or "")))
    problem = replace(problem, crews=tuple(listed))
    given = {name: _by_period(PARAMETERS[name], [own.get(name) for own in crews.values()], problem) for name in BY_CREW}
    return inheriting(problem, replace(problem, values={}).with_values(**given))
