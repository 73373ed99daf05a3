"""mdr_constraints: on each row, a quantity that counts toward a limit of the planner's own."""

from dataclasses import replace

import numpy as np

from mdr_xl.errors import did_you_mean
from mdr_xl.model.constraints import ALL_PERIODS, OF_CREWS, QUANTITIES, Row
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import ANY, LARGEST_NUMBER, name_key
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.families import Families, means_all
from mdr_xl.reading.inputs.records import Records, Wanted, columns_in
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number, looks_numeric, quoted
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.words.vocabulary import terms_in

COLUMNS: Wanted = {
    "constraint": ("name", "resource"),
    "quantity": ("quantity",),
    "product": ("product", "name", "code"),
    "period": ("period",),
    "weight": ("factor",),
    "min": ("min",),
    "max": ("max",),
}
OTHER_HEADINGS: Wanted = {"quantity": ("variable",), "weight": ("parameter",)}
BY_TERM = {
    "sales": "sales", "production": "production", "inventory": "inventory", "subcontract": "subcontracted",
    "setup": "setups", "price": "price", "workforce": "workforce", "person": "workforce", "overtime": "overtime",
}  # fmt: skip
RowValues = dict[str, object]


class ConstraintReader:
    """Its steps raise Refused with the sentence, and the name of the column at fault."""

    def __init__(self, families: Families, crews: Labels, periods: Labels, ledger: Ledger) -> None:
        self.families, self.crews, self.periods, self.ledger = families, crews, periods, ledger

    def read(self, block: Block) -> list[Row]:
        records = Records.of(block, COLUMNS, self.ledger)
        _find_other_columns(records)
        records.find_whom_and_when()
        if not records.require("constraint", "quantity", "min or max"):
            return []
        records.leave_out_empty(COLUMNS, "constraint", "This row limits nothing.")
        bounds: dict[str, Array] = {
            side: records.numbers(side, "number", ANY, False) for side in ("min", "max") if side in records.columns
        }
        found, names = [], self._names(records)
        for place, values in enumerate(zip(*map(records.raw, COLUMNS))):
            cells = {name: records.body.cell(place, column) for name, column in records.columns.items()}
            own = {side: float(each[place]) for side, each in bounds.items() if not np.isnan(each[place])}
            try:
                row = self._row(names[place], dict(zip(COLUMNS, values)))
                found.append(replace(row, bounds=own, cells=cells))
            except Refused as error:
                records.fault(place, error.column, str(error))
        records.finish()
        return [] if self.ledger.fault_counts[block.name] else found

    def _names(self, records: Records) -> list[str]:
        """As first spelt. A row with no name and no bounds of its own goes on from the one above."""
        spellings: dict[str, str] = {}
        names: list[str] = []
        has_bounds = filled(records.raw("min")) | filled(records.raw("max"))
        for place, value in enumerate(records.raw("constraint")):
            if as_label(value) is not None:
                names.append(spellings.setdefault(label_key(value), str(as_label(value))))
            elif names and not has_bounds[place]:
                names.append(names[-1])
                cell = records.body.cell(place, records.columns["constraint"])
                self.ledger.convert(cell, "A blank constraint is read as the one above it.")
            else:
                names.append("")
        return names

    def _row(self, name: str, cells: RowValues) -> Row:
        for column, value in cells.items():
            if isinstance(value, Unreadable) and column not in ("min", "max"):
                raise Refused(value.reason, column)
        if not name:
            raise Refused("This row has no constraint. Type the limit's name on each of its rows.", "constraint")
        if all(cells[column] is None for column in ("quantity", "product", "weight")):
            return Row(name, "", period=self._period(cells["period"]))
        quantity = _quantity(cells["quantity"], self.families.items.has_lanes)
        items = self._items(quantity, cells["product"])
        return Row(name, quantity, items, self._period(cells["period"]), *self._weight(cells["weight"]))

    def _items(self, quantity: str, label: object) -> tuple[int, ...] | None:
        listed = self.crews if quantity in OF_CREWS else self.families.items
        if label is None or (means_all(label) and not listed.lists(label)):
            return None
        if quantity not in OF_CREWS:
            return self.families.find(label)
        if (place := self.crews.find(label)) < 0:
            raise Refused(
                f"{quantity} is counted by crew, or with this cell blank for all. {listed.unknown(label)}", "product"
            )
        return (place,)

    def _period(self, label: object) -> int | None:
        if label is None:
            return None
        if means_all(label) and not self.periods.lists(label):
            return ALL_PERIODS
        if (place := self.periods.find(label)) < 0:
            raise Refused(f'{self.periods.unknown(label)} For the sum over the plan, type "all".', "period")
        return place

    def _weight(self, value: object) -> tuple[float, str]:
        """A number, or a parameter's name with or without a minus sign."""
        if value is None:
            return 1.0, ""
        if isinstance(value, str) and not looks_numeric(value):
            name = value.strip().lstrip("-−").strip()
            meaning = meaning_of(name, "per product")
            if not meaning or not meaning.is_sure or not meaning.clear_name or not meaning.parameter().is_number:
                raise Refused(f"{quoted(value)} is not a number or a parameter's name.{suggestion(name)}", "weight")
            return 1.0 if name == value.strip() else -1.0, meaning.clear_name
        try:
            number, unit = self.ledger.dialect.quantity(value)
        except Refused as error:
            raise Refused(str(error), "weight") from None
        if abs(number) > LARGEST_NUMBER:
            raise Refused("The weight is too large to plan with.", "weight")
        return number * unit.scale / unit.per_scale, ""


def _find_other_columns(records: Records) -> None:
    """A first column of words has the names, even if it is headed "Limit"."""
    columns, headings = records.columns, records.table.headings
    first_is_free = all(place or name in ("min", "max") for name, place in columns.items())
    if "constraint" not in columns and first_is_free and not holds_a_number(records.table.column(0)):
        others = columns_in([None, *headings[1:]], COLUMNS)
        columns.clear()
        columns.update(others | {"constraint": 0})
    for name, column in columns_in(headings, OTHER_HEADINGS).items():
        if column not in columns.values():
            columns.setdefault(name, column)


def _quantity(value: object, has_lanes: bool) -> str:
    key, terms = name_key(value or ""), terms_in(value) - {"unit", "quantity", "total", "hour"}
    if key in QUANTITIES:
        return key
    if key in ("shipment", "shipments", "ship") and has_lanes:
        return "shipped"
    if len(terms) == 1 and min(terms) in BY_TERM:
        return BY_TERM[min(terms)]
    near = did_you_mean(str(value), QUANTITIES, 0.6)
    choices = listing(list(QUANTITIES), len(QUANTITIES)).replace(" and ", " or ")
    raise Refused(f"The quantity must be {choices}, not {quoted(as_label(value) or '')}.{near}", "quantity")
