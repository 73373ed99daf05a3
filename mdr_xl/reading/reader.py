"""From a book's named ranges to a Problem. The headless mode, buttons and worksheet functions all read this way."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.model import checks
from mdr_xl.model.labels import listing, period_word
from mdr_xl.model.parameters import ANY, CAPACITY, PARAMETERS, RECORDS, USAGE, Level, Parameter, size_fault
from mdr_xl.model.problem import Array, History, Problem
from mdr_xl.model.problem import Source as Cells
from mdr_xl.reading import records
from mdr_xl.reading.blocks import Block, Findings
from mdr_xl.reading.cells import Host
from mdr_xl.reading.grids import Axis, read_grid
from mdr_xl.reading.lists import Layer, read_list, read_settings
from mdr_xl.reading.matching import Matcher
from mdr_xl.reading.ranges import Ranges
from mdr_xl.reading.values import Dialect


def read_problem(book: Host, history: Callable[[Matcher], Block] | None = None, whole: bool = True) -> Problem:
    """Raises InputError with every fault found. `history` is a CSV file that stands in for mdr_history.

    Without `whole` the ranges need not add up to a problem that can be solved.
    """
    ranges = Ranges(book)
    if missing := [
        f"mdr_{key}" for key in ("products", "periods") if key not in ranges.areas and key not in ranges.broken
    ]:
        text = (
            f"The workbook has no range named {' or '.join(missing)}. Name the table in Formulas > Name Manager, "
            "or start from a new plan."
        )
        ranges.findings.faults.append(Fault(text))
    findings = Findings(Dialect(book.epoch))
    options, problem = _read(ranges, findings, history)
    if findings.dialect.in_doubt:  # cells met later may settle an earlier "1,200"
        period = period_word(problem.periods, problem.number("periods_per_year")) if problem else ""
        findings = Findings(findings.dialect.settled(options.get("decimal_mark"), options.get("date_order"), period))
        options, problem = _read(ranges, findings, history)
    faults = [*ranges.findings.faults, *findings.faults]
    if problem and whole:
        unread = {fault.parameter for fault in faults}
        faults += [fault for fault in checks.faults(problem) if fault.parameter not in unread]
    warnings = [*ranges.findings.warnings, *findings.warnings]
    if faults or problem is None:  # what was passed over is often the cause
        raise InputError([*faults, *(replace(each, text=f"Also: {each.text}") for each in warnings[:5])])
    return problem.warned(*warnings)


def _read(
    ranges: Ranges, findings: Findings, csv: Callable[[Matcher], Block] | None
) -> tuple[dict[str, str | date], Problem | None]:
    options: dict[str, str | date] = {}
    layers: dict[str, list[Layer]] = {}
    for block in filter(None, map(ranges.get, ("settings", "coefficients"))):
        read_settings(block, findings, options, layers)
    product_list, period_list = ranges.get("products"), ranges.get("periods")
    if not product_list or not period_list:
        return options, None

    def demand() -> Block | None:
        return ranges.get("demand") or ranges.get("r2")

    periods = read_list(period_list, Level.PERIOD, demand, findings, layers)
    products = read_list(product_list, Level.PRODUCT, demand, findings, layers)
    if too_large := size_fault(len(products), len(periods)):
        raise InputError(too_large)
    if not products or not periods:
        return options, None
    items, times = Axis("product", Matcher(products)), Axis("period", Matcher(periods, findings.dialect))
    for name in [key for key in ranges.areas if key in PARAMETERS]:
        _add_grid(ranges, PARAMETERS[name], items, times, findings, layers)
    resources, usage = _resources(ranges, items, times, findings, layers)
    values = {
        name: _most_specific(name, found, findings)
        for name, found in layers.items()
        if name not in PARAMETERS or PARAMETERS[name].is_number
    }
    sources = {name: tuple(each.source for each in found[::-1]) for name, found in layers.items()}
    sources["periods"] = (
        Cells(period_list.sheet, period_list.rows[None, :1], period_list.columns[None, :1], np.ones((1, 1), bool)),
    )
    problem = Problem(
        tuple(products), tuple(periods), {}, options, tuple(resources.matcher.labels), usage, sources=sources
    ).with_values(**values)
    filled = {
        key: found
        for key in ("cross_elasticity", "labor_history", "scenarios")
        if (found := ranges.get(key)) and len(found.rows)
    }
    return options, replace(
        problem,
        history=_history(ranges, csv, items, options, findings),
        cross=records.read_cross(filled["cross_elasticity"], items, findings) if "cross_elasticity" in filled else (),
        labor_history=records.read_labor_history(filled["labor_history"], findings)
        if "labor_history" in filled
        else None,
        scenarios=records.read_scenarios(filled["scenarios"], items, times, resources, findings)
        if "scenarios" in filled
        else {},
        previous=_previous_plan(ranges, items, times) if problem.has("frozen_periods", *RECORDS) else {},
    )


def _add_grid(
    ranges: Ranges, parameter: Parameter, items: Axis, times: Axis, findings: Findings, layers: dict[str, list[Layer]]
) -> None:
    block = ranges.get(parameter.name)
    if block is None or not len(block.rows):
        return
    misfit = f"{parameter.name} cannot be a product by period grid. Give it "
    misfit += {Level.PRODUCT: "as a column of mdr_products.", Level.PERIOD: "as a column of mdr_periods."}.get(
        parameter.level, "in mdr_settings."
    )
    trial = findings if parameter.level == Level.GRID else Findings(findings.dialect)
    grid = read_grid(block, parameter, items, times, trial) if parameter.level != Level.SETTING else None
    varies = [
        level for level, size in zip((Level.PRODUCT, Level.PERIOD), grid.values.shape if grid else ()) if size > 1
    ]
    if parameter.level != Level.GRID and (not grid or any(not level & parameter.level for level in varies)):
        findings.fault(block, 0, 0, misfit, parameter=parameter.name)
    elif grid:
        findings.faults += trial.faults * (trial is not findings)
        layers.setdefault(parameter.name, []).append(grid)


def _most_specific(name: str, layers: list[Layer], findings: Findings) -> Array:
    """Grid, then column, then setting. The layers come least specific first."""
    values = layers[0].values
    for each in layers[1:]:
        values = np.where(each.source.filled, each.values, values)
    by_level = {each.level: each.source for each in layers}
    if Level.PRODUCT in by_level and Level.PERIOD in by_level:
        both = by_level[Level.PRODUCT].filled & by_level[Level.PERIOD].filled
        for item, period in np.argwhere(both & ~by_level[Level.GRID].filled if Level.GRID in by_level else both)[:1]:
            text = (
                f"{name} is given both for this product and for a period "
                f"({by_level[Level.PERIOD].cell(item, period)}). Clear one, or use a grid named mdr_{name}."
            )
            findings.faults.append(Fault(text, by_level[Level.PRODUCT].cell(item, period), parameter=name))
    return values


def _resources(
    ranges: Ranges, items: Axis, times: Axis, findings: Findings, layers: dict[str, list[Layer]]
) -> tuple[Axis, Array | None]:
    resources, hours, used = Axis("resource", Matcher([]), open=True), ranges.get("capacity"), ranges.get("usage")
    capacity = read_grid(hours, CAPACITY, resources, times, findings) if hours else None
    if not capacity or not resources.names:
        resources = Axis("resource", Matcher([]))
        if (
            used
            and not findings.counts["mdr_capacity"]
            and any(map(findings.looks_numeric, used.values[1:, 1:].ravel()))
        ):
            findings.warn(used, 0, 0, "mdr_usage has no effect until mdr_capacity lists the resources and their hours.")
        return resources, None
    layers["capacity"] = [capacity]
    usage = read_grid(used, USAGE, items, resources, findings) if used else None
    amounts = np.zeros((len(items.names), len(resources.names))) + (np.nan_to_num(usage.values) if usage else 0.0)
    gaps = [(capacity, times, 1, "mdr_capacity has no hours for {}, which are taken as unlimited.")]
    gaps += [(usage, items, 0, "mdr_usage has no row for {}, so it uses no resource.")] if usage else []
    for grid, axis, side, text in gaps:
        absent = np.broadcast_to((grid.source.rows < 0) | (grid.source.columns < 0), grid.values.shape).all(
            axis=1 - side
        )
        if absent.any():
            findings.warnings.append(
                Fault(text.format(listing([axis.names[place] for place in np.flatnonzero(absent)])))
            )
    for resource in np.flatnonzero(~amounts.any(axis=0) & capacity.source.filled.any(axis=1)).tolist():
        text = f"No product uses {resources.names[resource]} in mdr_usage, so its hours limit nothing."
        findings.warnings.append(
            Fault(text, capacity.source.cell(resource, int(capacity.source.filled[resource].argmax())))
        )
    return resources, np.ascontiguousarray(amounts.T)


def _history(
    ranges: Ranges,
    csv: Callable[[Matcher], Block] | None,
    items: Axis,
    options: dict[str, str | date],
    findings: Findings,
) -> History | None:
    if csv is None:
        block = ranges.get("history")
        return records.read_history(block, items, findings) if block and len(block.rows) else None
    # Another program wrote the file, so the workbook's habits are no evidence about it.
    block, own = csv(items.matcher), Findings(Dialect())
    history = records.read_history(block, items, own)
    if own.dialect.in_doubt:
        own = Findings(own.dialect.settled(options.get("decimal_mark"), options.get("date_order")))
        history = records.read_history(block, items, own)
    if history is None and not own.faults:
        own.faults.append(
            Fault(
                f"No product in {block.name} is listed in mdr_products. {' '.join(each.text for each in own.warnings)}",
                parameter="demand",
            )
        )
    findings.faults += own.faults
    findings.warnings += own.warnings
    return history


def _previous_plan(ranges: Ranges, items: Axis, times: Axis) -> dict[str, Array]:
    """The plan already in the workbook, with its past periods as planned. Whatever no longer fits is blank."""
    found: dict[str, Array] = {}
    for name in ("sales", "production", "inventory", "workforce"):
        down = Axis("product", Matcher(["Workforce"])) if name == "workforce" else items
        for key in ("out_periods" if name == "workforce" else f"out_{name}", f"out_planned_{name}"):
            block, ignored = ranges.get(key), Findings(Dialect())
            if block and (grid := read_grid(block, Parameter(name, Level.GRID, "", "", low=ANY), down, times, ignored)):
                found[name] = np.where(grid.source.filled, grid.values, found.get(name, np.nan))
    return found
