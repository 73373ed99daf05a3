"""A problem from Python values, for callers who have no workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.model import checks
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import CAPACITY, PARAMETERS, USAGE, Level, Parameter, size_fault
from mdr_xl.model.problem import Array, CrossElasticity, Problem


def build(
    products: Sequence[Label],
    periods: Sequence[Label],
    *,
    capacity: Mapping[str, Any] | None = None,
    usage: Mapping[str, Any] | None = None,
    cross_elasticity: Sequence[tuple[Label, Label, float]] = (),
    **parameters: Any,
) -> Problem:
    """Make a problem from arrays.

    A parameter is one value, a list per product or per period, or a product by period array; None or NaN is
    blank. Where a list could be either, shape it (products, 1) or (1, periods). `capacity` gives each
    resource's hours per period, and `usage` its hours per unit of each product.
    """
    product_labels, period_labels = _labels(products, "products"), _labels(periods, "periods")
    shape = len(product_labels), len(period_labels)
    if too_large := size_fault(*shape):
        raise InputError(too_large)
    options, values = {}, {}
    for name, value in parameters.items():
        if name not in PARAMETERS:
            raise InputError(f'"{name}" is not a parameter.{did_you_mean(name, PARAMETERS)}')
        if value is not None and PARAMETERS[name].is_number:
            values[name] = _shaped(PARAMETERS[name], value, shape)
        elif value is not None:
            options[name] = _option(PARAMETERS[name], value)
    problem = Problem(product_labels, period_labels, {}, options).with_values(**values)
    if capacity or usage:
        problem = _with_resources(problem, capacity or {}, usage or {})
    index = {label: item for item, label in enumerate(product_labels)} if cross_elasticity else {}
    for product, other, _ in cross_elasticity:
        if product not in index or other not in index or product == other:
            raise InputError(f"cross_elasticity needs two different listed products, not {product!r} and {other!r}.")
    cross = tuple(CrossElasticity(index[one], index[other], float(value)) for one, other, value in cross_elasticity)
    problem = replace(problem, cross=cross).with_cost_model()
    if faults := checks.faults(problem):
        raise InputError(faults)
    return problem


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


def _shaped(parameter: Parameter, value: Any, shape: tuple[int, int]) -> Array:
    try:
        array = np.array(value, dtype=float)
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


def padded(parameter: Parameter, value: Any, shape: tuple[int, int]) -> Array:
    """Values for the first periods only, with the rest blank."""
    rows = shape[0] if Level.PRODUCT in parameter.level else 1
    try:
        array = np.array(value, dtype=float).reshape(rows, -1)
        return np.pad(array, ((0, 0), (0, shape[1] - array.shape[1])), constant_values=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{parameter.name} must be {rows} rows of numbers, with at most {shape[1]} in each.") from None


def _with_resources(problem: Problem, capacity: Mapping[str, Any], usage: Mapping[str, Any]) -> Problem:
    if unmatched := set(capacity) ^ set(usage):
        raise InputError(f"capacity and usage must name the same resources: {sorted(unmatched)[0]!r} is in only one.")
    products, periods = problem.shape
    hours = [np.broadcast_to(_shaped(CAPACITY, each, (1, periods)), (1, periods))[0] for each in capacity.values()]
    used = np.array([np.broadcast_to(_shaped(USAGE, usage[name], (products, 1))[:, 0], products) for name in capacity])
    if (wrong := checks.out_of_range(USAGE, used)).any():
        raise InputError(checks.range_text(USAGE, used[wrong][0]))
    return replace(problem, resources=tuple(capacity), usage=np.nan_to_num(used)).with_values(capacity=np.array(hours))
