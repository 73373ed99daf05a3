"""From a host's named ranges to a Problem. Commands, buttons and worksheet functions all read this way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.model import checks
from mdr_xl.model.chain_building import with_routes
from mdr_xl.model.constraints import with_constraints
from mdr_xl.model.entries import History, Source
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import (
    BY_RESOURCE,
    CAPACITY,
    EVERY_RECORD,
    ON_RESOURCE,
    PARAMETERS,
    RECORDED_SHIPMENTS,
    USAGE,
    Level,
    size_fault,
)
from mdr_xl.model.problem import Problem
from mdr_xl.model.reading import Reading
from mdr_xl.reading.cells import Host
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs import records, resources
from mdr_xl.reading.inputs.assembly import assembled
from mdr_xl.reading.inputs.axes import AxisFinder
from mdr_xl.reading.inputs.barred import with_bars
from mdr_xl.reading.inputs.bill import BillReader
from mdr_xl.reading.inputs.constraints import ConstraintReader
from mdr_xl.reading.inputs.crews import CrewTable, by_crew
from mdr_xl.reading.inputs.currency import shown_currency
from mdr_xl.reading.inputs.families import Families
from mdr_xl.reading.inputs.grids import read_grid
from mdr_xl.reading.inputs.history import read_history
from mdr_xl.reading.inputs.lanes import LaneReader
from mdr_xl.reading.inputs.last_plan import last_plan
from mdr_xl.reading.inputs.layers import Layer, joined
from mdr_xl.reading.inputs.overrides import OverrideReader
from mdr_xl.reading.inputs.ranges import Ranges
from mdr_xl.reading.inputs.routes import RouteTable
from mdr_xl.reading.inputs.samples import sample_warnings
from mdr_xl.reading.inputs.scenarios import ScenarioReader
from mdr_xl.reading.inputs.setting_rows import read_settings
from mdr_xl.reading.inputs.settings import Settings
from mdr_xl.reading.inputs.spreading import spread
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.numbers import Dialect
from mdr_xl.reading.meanings.periods import Periods

HistoryFile = Callable[[Labels], Block]  # given the products, which may tell its encoding
UNNAMED = ("Product", "Plan")  # the one product, and the one period, where nothing names any
NO_NAMES = (
    "The workbook has no range named mdr_products, mdr_demand or mdr_settings. To find its inputs and name them, "
    'press "Use my workbook" or run: mdr-xl adopt'
)
MOST_HINTS = 5


@dataclass(frozen=True)
class Examined:
    """A whole reading. `problem` is None where there are faults."""

    problem: Problem | None
    faults: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    reading: Reading


def read_problem(
    host: Host, history: HistoryFile | None = None, whole: bool = True, unnamed: tuple[Label, Label] = UNNAMED
) -> Problem:
    """Raises InputError with every fault found. Without `whole` the ranges need not add up to a problem to solve."""
    found = examine(host, history, whole, unnamed)
    if found.problem is None:  # what was passed over is often the cause
        hints = (replace(each, text=f"Also: {each.text}") for each in found.warnings[:MOST_HINTS])
        raise InputError([*found.faults, *hints])
    return found.problem


def examine(
    host: Host, history: HistoryFile | None = None, whole: bool = True, unnamed: tuple[Label, Label] = UNNAMED
) -> Examined:
    ranges = Ranges(host)
    if not ranges.inputs and not ranges.broken:
        return Examined(None, (*ranges.ledger.faults, Fault(NO_NAMES)), tuple(ranges.ledger.warnings), Reading())
    reader = Reader(ranges, Dialect(host.epoch), history, unnamed)
    problem = reader.read()
    if reader.ledger.dialect.in_doubt:  # cells met later may settle an earlier "1,200"
        settled = reader.ledger.dialect.settled(reader.options.get("decimal_mark"), reader.options.get("date_order"))
        reader = Reader(ranges, settled, history, unnamed)
        problem = reader.read()
    faults = [*ranges.ledger.faults, *reader.ledger.faults]
    samples = sample_warnings(ranges.samples, reader.ledger.used)
    warnings = (*samples, *ranges.ledger.warnings, *reader.ledger.warnings)
    if problem and whole:
        unread = {fault.parameter for fault in faults}
        faults += [fault for fault in checks.faults(problem) if fault.parameter not in unread]
    reading = reader.ledger.reading()
    if not problem or faults:
        return Examined(None, tuple(dict.fromkeys(faults)), warnings, reading)
    currency = "" if problem.has("currency") else shown_currency(host, problem, reading)
    reading = replace(reading, currency=currency, watches=ranges.watches())
    return Examined(replace(problem, reading=reading).warned(*warnings), (), warnings, reading)


class Reader:
    """One pass over the ranges."""

    def __init__(self, ranges: Ranges, dialect: Dialect, csv: HistoryFile | None, unnamed: tuple[Label, Label]) -> None:
        self.ranges, self.ledger, self.csv = ranges, Ledger(dialect), csv
        self.axes = AxisFinder(ranges, self.ledger, csv, unnamed)
        self.options: dict[str, object] = {}

    def read(self) -> Problem | None:
        """None where the products or the periods cannot be told."""
        blocks = list(filter(None, map(self.ranges.get, ("settings", "coefficients"))))
        items, layers = self.axes.products(), self.axes.list_layers()
        items, routes = self._with_routes(items)
        settings = self._settings(blocks, items, layers)
        periods = self.axes.periods(self.options)
        if not items.count or not periods.labels:
            return None
        table = CrewTable(listed, self.ledger) if (listed := self.ranges.get("crews")) else None
        crews, families = table.labels if table else Labels("crew"), self.axes.families(items)
        problem, of_lanes = self._with_chain(self._bare(items, periods, settings), families)
        if too_large := size_fault(problem.size_in_products + len(crews.labels), len(periods.labels)):
            raise InputError(too_large)
        grids, crew_grids = self._grids(items, crews, periods)
        machines, hours = self._resources(items, periods, table.skills if table else [])
        problem = replace(
            problem, resources=tuple(machines.labels), history=self._history(items),
            crews=table.crews(machines, items.sites) if table else (),
        )  # fmt: skip
        of_settings = spread(settings.gathered()[0], items, self.ledger)[0]
        of_items, route_grids = spread(grids, items, self.ledger)
        of_plant = [*of_settings, *layers, *of_items, *hours, *of_lanes]
        of_crews = [*(table.layers() if table else ()), *crew_grids]
        of_routes = [*(routes.layers() if routes else ()), *route_grids]
        problem = with_bars(assembled(problem, of_plant, of_crews, of_routes, self.ledger), self.ledger)
        if routes:
            routes.warn_of_suppliers_that_make(problem)
        if machines.labels:
            problem = resources.with_usage(problem, hours, items, self.ledger)
        problem = self._with_records(problem, items, periods)
        problem = self._with_own_rules(problem, families, {each.kind: each for each in (periods, machines, crews)})
        self.ledger.close()
        return problem

    def _with_routes(self, items: Items) -> tuple[Items, RouteTable | None]:
        """Other ranges may then name a route in place of a product."""
        if not items.count or not (block := self.ranges.get("routes")):
            return items, None
        table = RouteTable(block, items, self.ledger)
        return items.with_routes(table.routes), table

    def _settings(self, blocks: list[Block], items: Items, listed: list[Layer]) -> Settings:
        settings = Settings(self.ledger, items, {*self.ranges.inputs, *(layer.name for layer in listed)})
        for block in blocks:
            read_settings(block, settings)
        for name, cell in self._single_cells.items():
            settings.read_cell(cell, PARAMETERS[name])
        self.options = {**settings.options, "periods_per_year": settings.number("periods_per_year")}
        return settings

    def _bare(self, items: Items, periods: Periods, settings: Settings) -> Problem:
        """With its labels and options, and no values yet."""
        problem = Problem(
            tuple(items.listed.labels), tuple(periods.labels), {}, settings.gathered()[1],
            sources=self._sources(settings), period_heading=self.axes.period_heading,
            sites=items.item_sites, bare_names=items.bare_names,
        )  # fmt: skip
        return with_routes(problem, items.routes)

    def _with_chain(self, problem: Problem, families: Families) -> tuple[Problem, list[Layer]]:
        """And the lanes' figures."""
        problem = replace(problem, families=families.members)
        if block := self.ranges.get("bom"):
            problem = BillReader(block, problem, families.items, self.ledger).read(self.axes.stock_units())
        block = self.ranges.get("lanes")
        return LaneReader(block, problem, families, self.ledger).read() if block else (problem, [])

    @cached_property
    def _single_cells(self) -> dict[str, Block]:
        """A parameter's name on one cell makes it a setting."""
        blocks = {name: self.ranges.get(name) for name in self.ranges.inputs if name in PARAMETERS}
        return {name: block for name, block in blocks.items() if block and self.ranges.areas[name].is_one_cell}

    def _sources(self, settings: Settings) -> dict[str, tuple[Source, ...]]:
        found = {name: layer.source for name, layer in settings.option_layers.items()}
        if cell := self.axes.periods_cell:
            row, column = np.array([[cell.row]]), np.array([[cell.column]])
            found["periods"] = Source(cell.sheet, row, column, np.ones((1, 1), bool))
        if cells := self.axes.product_cells():
            found["products"] = cells
        return {name: (source,) for name, source in found.items()}

    def _grids(self, products: Labels, crews: Labels, periods: Periods) -> tuple[list[Layer], list[Layer]]:
        """The layers of products or of the plant, and those that have a row for each crew."""
        found: list[Layer] = []
        of_crews: list[Layer] = []
        for name in self.ranges.inputs:
            if name not in PARAMETERS or name in self._single_cells or not (block := self.ranges.get(name)):
                continue
            parameter, axes = PARAMETERS[name], (products, periods)
            if parameter.axis == "crew" and parameter.is_number and crews.labels:
                parameter, axes = by_crew(parameter), (crews, periods)
            if parameter.level == Level.SETTING or not parameter.is_number:
                home = "in mdr_settings" if parameter.level == Level.SETTING else "as a column of mdr_products"
                text = f"{name} cannot be a product by period grid. Give it {home}."
                self.ledger.fault(block, 0, 0, text, parameter=name)
            elif layout := self.axes.layout(parameter, axes):
                (of_crews if layout.has("crew") else found).extend(read_grid(layout, parameter, axes, self.ledger))
        return found, of_crews

    def _resources(self, products: Labels, periods: Periods, skills: list[Label]) -> tuple[Labels, list[Layer]]:
        capacity = self.axes.layout(CAPACITY, (Labels("resource"), periods))
        users = list(filter(None, (self.ranges.get(each.name) for each in ON_RESOURCE)))
        machines = resources.resources_in(capacity, users) if capacity else Labels("resource")
        if not machines.labels and not skills:
            for parameter in (*ON_RESOURCE, *BY_RESOURCE[1:]):
                resources.warn_of_idle(self.ranges.get(parameter.name), self.ledger)
            return machines, read_grid(capacity, CAPACITY, (machines, periods), self.ledger) if capacity else []
        usage = self.axes.layout(USAGE, (products, resources.with_skills(machines, skills)))
        machines = resources.without_idle_totals(machines, capacity, usage) if capacity else machines
        machines, layers = resources.with_skills(machines, skills), []
        for parameter in (*BY_RESOURCE, *ON_RESOURCE):
            axes = (machines, periods) if parameter in BY_RESOURCE else (products, machines)
            if layout := self.axes.layout(parameter, axes):
                layers += read_grid(layout, parameter, axes, self.ledger)
        return machines, layers

    def _history(self, products: Items) -> History | None:
        if self.csv is None:
            block = self.ranges.get("history")
            return read_history(block, products, self.ledger) if block else None
        # Another program wrote the file, so the workbook's habits are no evidence about it.
        block, own = self.csv(products), Ledger()
        history = read_history(block, products, own)
        if own.dialect.in_doubt:
            own = Ledger(own.dialect.settled(self.options.get("decimal_mark"), self.options.get("date_order")))
            history = read_history(block, products, own)
        own.close()
        if history is None and not own.faults:
            text = f"No product in {block.name} is listed in {products.home}."
            own.faults.append(Fault(" ".join([text, *(each.text for each in own.warnings)]), parameter="demand"))
        self.ledger.absorb(own)
        if unused := self.ranges.get("history"):
            reason = f"{block.name} is read in place of mdr_history."
            self.ledger.leave_out(unused, unused.cell(0, 0), reason, warn=False)
        return history

    def _with_own_rules(self, problem: Problem, families: Families, axes: dict[str, Labels]) -> Problem:
        """Limits, overrides and scenarios, which may name anything else. In release 1 a family was only a remark."""
        if block := self.ranges.get("overrides"):
            reader = OverrideReader(families, axes["crew"], axes["period"], self.ledger)
            problem = replace(problem, overrides=reader.read(block))
        block = self.ranges.get("constraints")
        (self.ledger.faults if block or problem.overrides else self.ledger.warnings).extend(families.clashes)
        if block:
            rows = ConstraintReader(families, axes["crew"], axes["period"], self.ledger).read(block)
            problem = with_constraints(problem, rows)
        if block := self.ranges.get("scenarios"):
            axes = axes | {kind: Labels(kind, problem.names_on(kind)) for kind in ("constraint", "lane", "shipment")}
            problem = replace(problem, scenarios=ScenarioReader(problem, families, axes, self.ledger).read(block))
        return problem

    def _with_records(self, problem: Problem, items: Items, periods: Periods) -> Problem:
        if block := self.ranges.get("cross_elasticity"):
            problem = replace(problem, cross=records.read_cross(block, items, self.ledger))
        if block := self.ranges.get("labor_history"):
            problem = replace(problem, labor_history=records.read_labor_history(block, self.ledger))
        axes = Labels("shipment", problem.names_on("shipment"), home="mdr_lanes"), periods
        if problem.lanes and (layout := self.axes.layout(RECORDED_SHIPMENTS, axes)):
            shipped = read_grid(layout, RECORDED_SHIPMENTS, axes, self.ledger)
            problem = joined(problem, shipped, self.ledger) if shipped else problem
        last = last_plan(self.ranges, problem, items.listed, periods)
        carries_on = problem.has_anywhere("frozen_periods", *EVERY_RECORD)
        return replace(problem, last=last, previous=last.tables if carries_on else {})
