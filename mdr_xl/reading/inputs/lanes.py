"""mdr_lanes: a row for each way from one site to another."""

from collections.abc import Iterator
from dataclasses import replace

from mdr_xl.model.chain import Lane
from mdr_xl.model.chain_building import lane_between, with_lanes
from mdr_xl.model.parameters import OF_LANES, Level
from mdr_xl.model.problem import Problem
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.families import Families, means_all
from mdr_xl.reading.inputs.figures import read_figures
from mdr_xl.reading.inputs.layers import Layer, layer_of
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import Refused, quoted
from mdr_xl.reading.meanings.roles import roles_of
from mdr_xl.reading.meanings.units import parts_of, unit_of
from mdr_xl.words.vocabulary import tokens

LABELS = ("from", "to", "product")
# A heading that is no known phrase may still have one of these terms.
TELLING = {"lead_time": {"lead_time", "receipts"}, "max": {"max", "capacity"}, "cost": {"cost", "extra_part", "rate"}}
UNREAD = " Each row is a lane in one direction, open in every period."
NO_SITES = "No product has a site. Give mdr_products a column headed site, and a row for each product at each site."


class LaneReader:
    """Its steps raise Refused with the sentence, and the name of the column at fault."""

    def __init__(self, block: Block, problem: Problem, families: Families, ledger: Ledger) -> None:
        self.records = Records.by_roles(block, (*LABELS, *OF_LANES), ledger)
        self.problem, self.families, self.sites, self.ledger = problem, families, families.items.sites, ledger

    def read(self) -> tuple[Problem, list[Layer]]:
        records = self.records
        self._find_other_columns()
        if not records.require("from", "to"):
            return self.problem, []
        records.refuse_periods("A lane is the same in every period. To change it in one, use a scenario.")
        records.leave_out_empty(records.columns, "from", "This row has no lane.")
        records.fill_down("from")
        lanes = dict(self._lanes())
        problem = with_lanes(self.problem, lanes.values())
        given = [name for name in OF_LANES if name in records.columns]
        layers = [layer for name in given for layer in self._column(name, list(lanes), problem)]
        records.finish(done=[records.columns[name] for name in given], advice=UNREAD)
        return problem, layers

    def _find_other_columns(self) -> None:
        columns = self.records.columns
        for name, terms in TELLING.items():
            for column, heading in enumerate(self.records.table.headings):
                if isinstance(heading, str) and parts_of(heading).terms & terms and column not in columns.values():
                    columns.setdefault(name, column)

    def _lanes(self) -> Iterator[tuple[int, Lane]]:
        records = self.records
        for row, (origin, destination, product) in enumerate(zip(*map(records.raw, LABELS))):
            try:
                ends = self._site(origin, "from"), self._site(destination, "to")
                lane = replace(self._lane(*ends, product), cell=records.cell(row, "from"))
            except Refused as error:
                records.fault(row, error.column, str(error), "source")
                continue
            if ends[0] == ends[1] or not len(lane.senders):
                why = "it leads to where it starts" if ends[0] == ends[1] else "its two sites have no product in common"
                reason = f"This lane is not used, as {why}."
                self.ledger.settle(records.body.row(row))
                self.ledger.pass_over(records.cell(row, "from"), reason, warn=ends[0] != ends[1])
            else:
                yield row, lane

    def _site(self, label: object, column: str) -> str:
        if (place := self.sites.find(label)) >= 0:
            return self.sites.names[place]
        if label is None:
            raise Refused(f'This lane has no "{column}". Type a site, or delete the row.', column)
        raise Refused(NO_SITES if self.sites.is_open else self.sites.unknown(label), column)

    def _lane(self, origin: str, destination: str, product: object) -> Lane:
        items = self.families.items
        if product is None or (means_all(product) and not items.lists(product)):
            return lane_between(self.problem, origin, destination, None)
        if max(makers := self.families.find(product)) >= items.count:
            raise Refused(f"{quoted(as_label(product))} is a route. Name its product.", "product")
        lane = lane_between(self.problem, origin, destination, map(items.bare_name, makers))
        if not len(lane.senders):
            lacking = destination if any(items.site_of(maker) == origin for maker in makers) else origin
            text = f"{items.home} has no row for {quoted(as_label(product))} at {lacking}."
            raise Refused(f"{text} Add one there, or delete this lane.", "product")
        return lane

    def _column(self, name: str, rows: list[int], problem: Problem) -> list[Layer]:
        def about(row: int, _: int) -> str:
            return problem.lanes[row].name

        table, column = self.records.table, self.records.columns[name]
        heading, label = str(table.headings[column]), table.heading_cell(column)
        if load := next((word for word in tokens(heading) if "load" in roles_of(word)), None):
            text = f"A lane's figures are for one unit of a product, and not by the {load}. Convert them."
            self.ledger.fault(table.head, 0, column, text)
        meaning = Meaning.of(OF_LANES[name]).with_unit(unit_of(heading), heading)
        self.records.say_read_as(name)
        found = read_figures(self.records.body.part(rows, [column]), meaning, label, self.ledger, about) if rows else []
        return [layer_of(each, Level.PRODUCT) for each in found]
