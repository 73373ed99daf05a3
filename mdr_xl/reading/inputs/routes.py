"""mdr_routes: a row for each way to get an item, with the values in which it differs from the item."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.chain import MAKE, Route
from mdr_xl.model.chain_building import named_routes
from mdr_xl.model.parameters import OF_ROUTES, Level
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import ways_of
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import read_figures
from mdr_xl.reading.inputs.layers import Layer, joined, layer_of
from mdr_xl.reading.inputs.rates import Rates
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.inputs.sources import read_sources
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning, Strength
from mdr_xl.reading.meanings.numbers import holds_a_number, quoted
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.reading.meanings.roles import roles_of
from mdr_xl.reading.meanings.units import unit_of

ROLES = ("route", "product", "site")
BY_ROLE = {"source": "source", "max": "production_max", "min": "production_min", "lead_time": "lead_time"}
ELSEWHERE = " A route's hours on a resource go in mdr_usage and mdr_setup_time, under its name."
ALL_OPEN = " Every route is open in every period. To close one, give it the source none, or a production_max of 0."


def _meaning(heading: object) -> Meaning | None:
    """Beside a supplier, "Price" is what a unit costs."""
    found = meaning_of(heading, "per product")
    if found and found.clear_name in OF_ROUTES:
        return found
    if found and found.clear_name == "price":
        return replace(found, name="unit_cost", strength=Strength.USUAL)
    name = next((BY_ROLE[role] for role in roles_of(heading) if role in BY_ROLE), "")
    return Meaning(str(heading), name, Strength.USUAL, unit_of(heading)) if name else None


class RouteTable:
    """A row that names a product at several sites, and no site, is a route at each."""

    def __init__(self, block: Block, items: Items, ledger: Ledger) -> None:
        self.records, self.items, self.ledger = Records.by_roles(block, ROLES, ledger), items, ledger
        self.rows: list[int] = []
        self.routes: tuple[Route, ...] = ()
        if self.records.require("route", "product"):
            self.records.refuse_periods("Give what varies by period in a grid, such as mdr_unit_cost, by its name.")
            self.records.fill_down("product")
            self.routes = named_routes(items.names, self._entries())

    def _entries(self) -> list[tuple[str, int, Cell]]:
        records, found, seen, spellings = self.records, [], dict[tuple[str, int], int](), dict[str, str]()
        for row, (name, product, site) in enumerate(zip(*map(records.raw, ROLES))):
            if name is None and not filled(np.delete(records.body.values[row], records.columns["product"])).any():
                continue
            if objection := self._objection(name, product, site):
                records.fault(row, *objection)
                continue
            for item in self.items.makers(product, site):
                if (first := seen.setdefault((label_key(name), item), row)) != row:
                    where = records.cell(first, "route")
                    records.fault(row, "route", f"{self.items.names[item]} also has this route at {where}. Rename one.")
                else:
                    spelt = spellings.setdefault(label_key(name), str(as_label(name)))
                    found.append((spelt, item, records.cell(row, "route")))
                    self.rows.append(row)
        return found

    def _objection(self, name: object, product: object, site: object) -> tuple[str, str] | None:
        """The column at fault, and the sentence."""
        if as_label(name) is None:
            return "route", name.reason if isinstance(name, Unreadable) else "This route has no name. Type one."
        if self.items.lists(name):
            return "route", f"{quoted(as_label(name))} is also a product. Give the route a name of its own."
        if not self.items.makers(product, site):
            return "site" if self.items.makers(product) else "product", self.items.unknown(product, site)
        return None

    def layers(self) -> list[Layer]:
        records, found = self.records, []
        if not self.routes:
            return []
        others = [column for column in range(len(records.table.headings)) if column not in records.columns.values()]
        meanings = {column: meaning for column in others if (meaning := _meaning(records.table.headings[column]))}
        for column in others:
            found += self._column(column, meanings[column]) if column in meanings else self._unknown(column)
        records.finish(done=others)
        return found

    def _column(self, column: int, meaning: Meaning) -> list[Layer]:
        def about(row: int, _: int) -> str:
            return f"{self.routes[row].name}, {meaning.clear_name}"

        cells, label = self.records.body.part(self.rows, [column]), self.records.table.heading_cell(column)
        if meaning.name == "source":
            return read_sources(cells, meaning.label, label, self.ledger)
        found = read_figures(cells, meaning, label, self.ledger, about)
        return [layer_of(each, Level.PRODUCT, tentative=not meaning.is_own_name) for each in found]

    def _unknown(self, column: int) -> list[Layer]:
        heading = self.records.table.headings[column]
        if meaning_of(heading):
            advice = " Give it for the product."
        else:
            has_figures = holds_a_number(self.records.table.column(column))
            advice = suggestion(heading) or (ELSEWHERE if has_figures else ALL_OPEN)
        reason = f"The column {quoted(heading or '')} is not a parameter of a route, and is not read.{advice}"
        self.records.pass_over_column(column, reason)
        return []

    def warn_of_suppliers_that_make(self, problem: Problem) -> None:
        """A route is made unless it says otherwise, and would then use the plant's components, hours and people."""
        if not self.routes or "supplier" not in roles_of(self.records.table.headings[self.records.columns["route"]]):
            return
        ways = ways_of(problem)
        made = ways.maker[(ways.source == MAKE) & (ways.maker >= self.items.count)] - self.items.count
        if len(made) and not (problem.of_routes and problem.of_routes.has("source")):
            first = self.routes[made[0]]
            text = f"{first.typed_name} is taken for a way to make this yourself. If not, give it the source buy."
            self.ledger.warn(first.cell, text)


def with_own_values(plant: Problem, layers: list[Layer], rates: Rates, ledger: Ledger) -> Problem:
    """`layers` have a row for each route."""
    if not (own := plant.of_routes):
        return plant
    for name in dict.fromkeys(layer.name for layer in layers):
        if finished := [each for layer in layers if layer.name == name and (each := rates.finished(layer, plant))]:
            own = joined(own, finished, ledger)
    return replace(plant, of_routes=own)
