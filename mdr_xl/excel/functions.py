"""The worksheet functions. Each takes pairs of a name and a range, and shows any failure as a sentence."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

import numpy as np

from mdr_xl.errors import InputError, MdrError, NoPlanError, did_you_mean
from mdr_xl.excel.bridge import xlwings
from mdr_xl.fit.costs import derive_costs
from mdr_xl.fit.revenue import fill_from_history
from mdr_xl.hosts.arguments import Argument, ArgumentBook, frozen, single
from mdr_xl.log import logged
from mdr_xl.model import stand_ins
from mdr_xl.model.parameters import CHANGE_COEFFICIENTS, INVENTORY_COEFFICIENTS, LABOR_C, LABOR_K, name_key
from mdr_xl.model.plan import PLANT_WIDE, Calibration, Derived, Plan
from mdr_xl.model.problem import Problem
from mdr_xl.reading.check import check
from mdr_xl.reading.reader import read_problem
from mdr_xl.report.forecast import FORECAST_TABLES, everything
from mdr_xl.report.studies import rule_table
from mdr_xl.report.tables import TABLES, Rows, grid
from mdr_xl.study.forecasting import Forecast, forecast
from mdr_xl.study.rules import decision_rules
from mdr_xl.study.run import solve

PAIRS = 'Pairs of a name and a range: "settings", mdr_settings, "products", mdr_products, and so on.'
LONGEST_TEXT = 255  # in an array that COM hands to a cell
Pairs = tuple[Argument, ...]
Table = Callable[[Any], Rows]


class AsRows(xlwings.conversion.Accessor):
    """xlwings' server takes every result for rows, and unwraps one cell itself."""

    @classmethod
    def writer(cls, options: Any) -> Any:
        def boxed(context: Any) -> None:
            context.value = context.value if isinstance(context.value, list) else [[context.value]]

        return xlwings.conversion.Pipeline().append_stage(boxed)


def worksheet_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """Arguments and results pass unconverted: xlwings would turn error cells into blanks."""
    function = xlwings.arg("*pairs", "raw", doc=PAIRS)(xlwings.ret(AsRows)(function))
    return xlwings.func(function)


def _shown(value: Any) -> Any:
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day, tzinfo=UTC)  # COM would move any other midnight to UTC
    return "" if value is None else value[:LONGEST_TEXT] if isinstance(value, str) else value


def _in_brief(error: MdrError) -> str:
    first, *others = str(error).splitlines()
    if not others:
        return first
    return (
        f"{first} {others[0]}" if isinstance(error, NoPlanError) else f"{first} (MDR_CHECK lists {len(others)} more.)"
    )


def _answer(compute: Callable[[Pairs], Any], pairs: tuple[Any, ...]) -> Any:
    try:
        result = compute(tuple(map(frozen, pairs)))
        return [list(map(_shown, row)) for row in result] if isinstance(result, list) else result
    except MdrError as error:
        return _shown(f"MDR: {_in_brief(error)}")
    except Exception as error:
        return _shown(f"MDR: {logged(error)}")


@lru_cache(maxsize=8)
def _solved(pairs: Pairs) -> Plan | MdrError:
    """Many cells over the same inputs cost one solve, whether it succeeds or not."""
    try:
        return solve(read_problem(ArgumentBook(pairs)))
    except MdrError as error:
        return error


def _plan(pairs: Pairs) -> Plan:
    if isinstance(plan := _solved(pairs), MdrError):
        raise plan.with_traceback(None)
    return plan


def _chosen(argument: Argument, tables: Mapping[str, Table], whose: str) -> Table:
    name, by_key = single(argument), {name_key(each): each for each in tables}
    if name_key(name) not in by_key:
        raise InputError(f'"{name}" is not a table of the {whose}.{did_you_mean(str(name), tables)}')
    return tables[by_key[name_key(name)]]


def _table(arguments: Pairs) -> Rows:
    return _chosen(arguments[0], TABLES, "plan")(_plan(arguments[1:]))


@lru_cache(maxsize=4)
def _forecast(pairs: Pairs) -> Forecast:
    return forecast(read_problem(ArgumentBook(pairs), whole=False))


def _forecast_table(arguments: Pairs) -> Rows:
    """A table's name may come before the pairs."""
    is_named = len(arguments) % 2 == 1 and len(arguments) > 1
    table = _chosen(arguments[0], FORECAST_TABLES, "forecast") if is_named else everything
    return table(_forecast(arguments[1:] if is_named else arguments))


def _problems(pairs: Pairs) -> Rows:
    found = check(ArgumentBook(pairs))
    if found.faults:
        return [[str(fault)] for fault in found.faults]
    lines = [f"Warning: {warning}" for warning in found.warnings] or ["No problems."]
    lines += [f"Converted: {sentence}" for sentence in found.reading.conversions]
    lines += [f"Left out: {each.cell}: {each.reason}" for each in found.reading.left_out]
    return [[line] for line in lines]


def _fitted(pairs: Pairs, names: tuple[str, ...] | None, needs: str) -> Rows:
    """Derived values as Solve derives them, from only the ranges that they need. With no `names`, those of revenue."""
    problem = read_problem(ArgumentBook(pairs), whole=False, unnamed=("All", "Any"))
    if problem.crews and names is not None:
        raise InputError("Coefficients are for the quadratic model, which has no crews. Leave out that pair.")
    problem = stand_ins.fill(replace(problem, options={**problem.options, "cost_model": "quadratic"}))[0]
    problem, calibration = fill_from_history(problem)
    found = dict(calibration.derived) if names is None else _costs(problem, calibration, names)
    if not found:
        raise InputError(f"There is nothing to derive. Give {needs}, and leave the coefficients themselves blank.")
    if all(name in PLANT_WIDE and each.values.size == 1 for name, each in found.items()):
        return [[name, float(each.values[0, 0])] for name, each in found.items()]
    rows: Rows = [["Coefficient", "Product", *problem.periods]]
    for name, each in found.items():
        labels = [""] if name in PLANT_WIDE else problem.products
        rows += [
            [name, *row]
            for row in grid("", labels, (), np.broadcast_to(each.values, (len(labels), len(problem.periods))))[1:]
        ]
    return rows


def _costs(problem: Problem, calibration: Calibration, names: tuple[str, ...]) -> dict[str, Derived]:
    return {name: each for name, each in derive_costs(problem, calibration)[1].items() if name in names}


@worksheet_function
@xlwings.arg(
    "table",
    "raw",
    doc="Which table: summary, sales, price, production, inventory, workforce, totals, limits, scenarios and more.",
)
def MDR_PLAN(table: Any, *pairs: Any) -> Any:
    """One table of the most profitable plan, with its labels."""
    return _answer(_table, (table, *pairs))


@worksheet_function
def MDR_PROFIT(*pairs: Any) -> Any:
    """The profit of the most profitable plan."""
    return _answer(lambda given: _plan(given).profit, pairs)


@worksheet_function
def MDR_CHECK(*pairs: Any) -> Any:
    """Lists the problems with a plan's inputs, and what was converted or left out."""
    return _answer(_problems, pairs)


@worksheet_function
def MDR_FORECAST(*pairs: Any) -> Any:
    """Demand from a sales history, with its range and errors. For one table, first give demand, low, high or errors."""
    return _answer(_forecast_table, pairs)


@worksheet_function
def MDR_RULE(*pairs: Any) -> Any:
    """The linear decision rules of a quadratic model. They are exact only while no limit binds."""

    def table(given: Pairs) -> Rows:
        rules = decision_rules(read_problem(ArgumentBook(given)))
        rows = rule_table(rules)
        return [*rows, [rules.warnings[0], *[None] * (len(rows[0]) - 1)]]

    return _answer(table, pairs)


@worksheet_function
def MDR_FIT_REVENUE(*pairs: Any) -> Any:
    """Demand, price and elasticity, or revenue curves, fitted to a sales history."""
    return _answer(lambda given: _fitted(given, None, "products, periods and history"), pairs)


@worksheet_function
def MDR_FIT_WORKFORCE(*pairs: Any) -> Any:
    """c2, c11 and c13 from the costs of hiring and layoffs."""
    return _answer(lambda given: _fitted(given, CHANGE_COEFFICIENTS, "hire_cost, layoff_cost and change_range"), pairs)


@worksheet_function
def MDR_FIT_INVENTORY(*pairs: Any) -> Any:
    """c7 and c13_inventory from the costs of holding and backlog."""
    return _answer(
        lambda given: _fitted(given, (*INVENTORY_COEFFICIENTS, "c9"), "holding_cost, backlog_cost and demand"), pairs
    )


@worksheet_function
def MDR_FIT_LABOR(*pairs: Any) -> Any:
    """k1 to k6 from a labor history, or c1 to c6 from the wage and the overtime rate."""
    return _answer(
        lambda given: _fitted(
            given, (*LABOR_C, *LABOR_K, "labor_r_squared"), "labor_history, or wage and overtime_cost"
        ),
        pairs,
    )
