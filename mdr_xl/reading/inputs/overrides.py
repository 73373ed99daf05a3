"""mdr_overrides: on each row, a figure of the plan that a manager has decided."""

from mdr_xl.errors import Cell, did_you_mean
from mdr_xl.model.constraints import OF_CREWS
from mdr_xl.model.entries import Override
from mdr_xl.model.labels import listing
from mdr_xl.model.overrides import ALL_CREWS, ALL_PRODUCTS, LABELS
from mdr_xl.model.parameters import ANY, name_key
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.families import Families, means_all
from mdr_xl.reading.inputs.records import Records, Wanted
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.labels import Labels, as_label
from mdr_xl.reading.meanings.numbers import Refused, quoted

COLUMNS: Wanted = {
    "what": ("quantity",),
    "product": ("product", "name", "code"),
    "period": ("period",),
    "value": ("value", "unknown"),
}
QUANTITIES = {name_key(word): name for name, label in LABELS.items() for word in (name, label)}
QUANTITIES |= {"stock": "inventory", "ordered": "production"}


class OverrideReader:
    """Its steps raise Refused with the sentence, and the name of the column at fault."""

    def __init__(self, families: Families, crews: Labels, periods: Labels, ledger: Ledger) -> None:
        self.families, self.crews, self.periods, self.ledger = families, crews, periods, ledger

    def read(self, block: Block) -> tuple[Override, ...]:
        records = Records.of(block, COLUMNS, self.ledger)
        records.find_whom_and_when()
        if not records.require("what", "period", "value"):
            return ()
        records.leave_out_empty(COLUMNS, "what", "This row overrides nothing.")
        found: dict[tuple[object, ...], Override] = {}
        for row, value in enumerate(records.numbers("value", "number", ANY)):
            try:
                cells = {name: records.raw(name)[row] for name in COLUMNS}
                override = self._override(cells, float(value), records.cell(row, "value"))
                first = found.setdefault((override.quantity, override.items, override.period), override)
                if first is not override:
                    raise Refused(f"{first.cell} overrides the same figure. Keep one row.", "value")
            except Refused as error:
                records.fault(row, error.column, str(error))
        records.finish(quiet=tuple(range(len(records.table.headings))))
        return () if self.ledger.fault_counts[block.name] else tuple(found.values())

    def _override(self, cells: dict[str, object], value: float, cell: Cell) -> Override:
        for column in ("what", "product", "period"):
            if isinstance(unreadable := cells[column], Unreadable):
                raise Refused(unreadable.reason, column)
        if not (quantity := QUANTITIES.get(name_key(cells["what"]))):
            near = did_you_mean(str(cells["what"]), LABELS.values(), 0.6)
            choices = listing(list(LABELS.values()), len(LABELS))
            raise Refused(f"{quoted(cells['what'] or '')} cannot be overridden. These can: {choices}.{near}", "what")
        if value < 0 and quantity != "inventory":
            raise Refused(f"{LABELS[quantity]} cannot be below 0.", "value")
        if cells["period"] is None:
            raise Refused("This override has no period. Type one.", "period")
        if (period := self.periods.find(cells["period"])) < 0:
            raise Refused(f"{self.periods.unknown(cells['period'])} If it has gone by, delete the row.", "period")
        return Override(quantity, *self._whom(quantity, cells["product"]), period, value, cell)

    def _whom(self, quantity: str, label: object) -> tuple[str, tuple[int, ...] | None]:
        listed, everyone = (self.crews, ALL_CREWS) if quantity in OF_CREWS else (self.families.items, ALL_PRODUCTS)
        is_everyone = label == everyone or means_all(label) or (quantity in OF_CREWS and label == LABELS["workforce"])
        if label is None or (is_everyone and not listed.lists(label)):
            return everyone.lower(), None
        if quantity in OF_CREWS:
            if (crew := self.crews.find(label)) < 0:
                raise Refused(f"{self.crews.unknown(label)} For all people, leave it blank.", "product")
            return str(as_label(label)), (crew,)
        items = self.families.find(label)
        if max(items) >= self.families.items.count:
            raise Refused("A route cannot be overridden here. Give it a production_fixed.", "product")
        return str(as_label(label)), items
