"""A bill's quantities are not converted, so each component must be in one unit: that of its stock."""

from collections.abc import Sequence

from mdr_xl.errors import Cell
from mdr_xl.reading.inputs.bill_lines import BillLine
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import label_key
from mdr_xl.reading.meanings.numbers import quoted, unit_in_cell
from mdr_xl.reading.meanings.units import unit_of

StockUnits = dict[int, tuple[object, Cell]]  # by item


def _key(unit: object) -> str:
    """ "EA" is "pcs", and "kg" is "Kilogram"."""
    return str(unit_of(unit)) or label_key(unit)


def refuse_mixed_units(records: Records, lines: Sequence[BillLine], items: Items, of_stock: StockUnits) -> None:
    columns = [place for place, heading in enumerate(records.table.headings) if heading_of(heading) == "unit"]
    known = dict(of_stock)
    for line in lines:
        stated = [(records.body.values[line.row, column], column) for column in columns]
        stated.append((unit_in_cell(records.raw("quantity")[line.row]).measure or None, records.columns["quantity"]))
        for item in items.makers(line.component)[:1]:
            for unit, column in (each for each in stated if each[0] is not None):
                first, where = known.setdefault(item, (unit, records.body.cell(line.row, column)))
                if _key(first) != _key(unit):
                    text = f"This component is in {quoted(first)} at {where}, and no unit is converted."
                    records.ledger.fault(records.body, line.row, column, f"{text} Use that of its stock.")
