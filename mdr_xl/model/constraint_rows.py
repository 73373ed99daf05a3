"""The rows of mdr_constraints as `build` takes them: a dictionary each."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from mdr_xl.errors import InputError, did_you_mean
from mdr_xl.model.constraints import ALL_PERIODS, OF_CREWS, QUANTITIES, Row, with_constraints
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.problem import Problem

KEYS = ("constraint", "quantity", "product", "period", "weight", "min", "max")
WEIGHTS = {each.name: each.name for each in PARAMETERS.values() if each.is_number}


def with_constraint_rows(problem: Problem, rows: Sequence[Mapping[str, Any]]) -> Problem:
    if not rows:
        return problem
    for name, members in problem.families.items():
        if problem.groups[name] != members:
            raise InputError(f'"{name}" is both a family and a product. Rename one of them.')
    return with_constraints(problem, [_row(problem, row) for row in rows])


def _row(problem: Problem, row: Mapping[str, Any]) -> Row:
    if not isinstance(row, Mapping) or set(row) - set(KEYS) or row.get("constraint") is None:
        raise InputError(f"Each constraint is a dictionary with its name as constraint, and {', '.join(KEYS[1:])}.")
    name, quantity, who = str(row["constraint"]), row.get("quantity"), row.get("product")
    _chosen(name, quantity, dict.fromkeys(QUANTITIES), "quantity that can be limited")
    if quantity in OF_CREWS:
        items = _chosen(name, who, {crew.name: (place,) for place, crew in enumerate(problem.crews)}, "crew")
    else:
        items = _chosen(name, who, problem.groups, "product, family, site or route")
    periods = {"all": ALL_PERIODS} | {str(label): place for place, label in enumerate(problem.periods)}
    period = _chosen(name, row.get("period"), periods, "period")
    bounds = {side: _number(name, row, side) for side in ("min", "max")}
    given = {side: value for side, value in bounds.items() if not math.isnan(value)}
    return Row(name, quantity or "", items, period, *_weight(name, row), given)


def _chosen(name: str, label: Any, choices: Mapping[str, Any], kind: str) -> Any:
    if label is not None and str(label) not in choices:
        raise InputError(f'{name}: "{label}" is not a {kind}.{did_you_mean(str(label), choices)}')
    return None if label is None else choices[str(label)]


def _number(name: str, row: Mapping[str, Any], key: str) -> float:
    """NaN for a blank."""
    try:
        return math.nan if row.get(key) is None else float(row[key])
    except (TypeError, ValueError):
        raise InputError(f"{name}: {key} must be one number.") from None


def _weight(name: str, row: Mapping[str, Any]) -> tuple[float, str]:
    if isinstance(weight := row.get("weight"), str):
        return -1.0 if weight.startswith("-") else 1.0, _chosen(name, weight.removeprefix("-"), WEIGHTS, "parameter")
    if math.isinf(factor := _number(name, row, "weight")):
        raise InputError(f"{name}: the weight is too large to plan with.")
    return 1.0 if math.isnan(factor) else factor, ""
