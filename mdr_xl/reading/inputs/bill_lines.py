"""Whose component each row of mdr_bom is: the product beside it, the one above it, or the one a level up."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.parameters import name_key
from mdr_xl.reading.cells.block import filled
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import label_key
from mdr_xl.reading.meanings.roles import columns_with
from mdr_xl.reading.tables import outlines

SAMPLE = 200  # cells that say whether a column holds products
UNCLEAR = (
    "mdr_bom needs columns headed product, component and quantity. For a bill that is indented, "
    "give it a column headed level, with 0 for a product, 1 for its components, and so on."
)


@dataclass(frozen=True)
class BillLine:
    """`parent_at` is the row and column's name of the parent's label. `turn` tells a parent's listings apart."""

    row: int
    parent: object
    component: object
    parent_at: tuple[int, str]
    turn: int


class BillLines:
    def __init__(self, records: Records, items: Items) -> None:
        self.records, self.items, self.headings = records, items, records.table.headings
        self.is_indented = False
        self.tops: list[int] = []  # rows that only name a product

    def read(self) -> list[BillLine]:
        records = self.records
        self._find_label_columns()
        if staircase := self._staircase():
            return self._indented(*staircase)
        if "component" not in records.columns:
            return self._unclear()
        labels, indents = map(list, zip(*map(self._unindented, records.raw("component"))))
        has_parents = "product" in records.columns
        if has_parents:
            records.fill_down("product")
        has_levels, has_indents = "level" in records.columns, len(set(indents)) > 1
        if (has_levels or has_indents) and not self._names_each_parent(labels):
            return self._indented(labels, self._levels(labels) if has_levels else indents)
        if has_parents:
            return self._flat(labels)
        return self._indented(labels, indents) if any(indents) else self._unclear()

    def _unclear(self) -> list[BillLine]:
        self.records.ledger.fault(self.records.table.head, 0, 0, UNCLEAR, parameter="source")
        return []

    def _unindented(self, label: object) -> tuple[object, int]:
        bare, depth = outlines.without_indent(label)
        starts_with_sign = depth and self.items.lists(label) and not self.items.lists(bare)
        return (label, 0) if starts_with_sign else (bare, depth)

    def _hits(self, column: int) -> int:
        return self.items.hits(self._unindented(value)[0] for value in self.records.table.column(column)[:SAMPLE])

    def _find_label_columns(self) -> None:
        """A mere "Item" or "Material" is whichever of the two is missing, unless it only numbers the rows."""
        columns = self.records.columns
        if "parent" in columns:
            columns["product"] = columns.pop("parent")

        def with_products(role: str) -> list[int]:
            return list(filter(self._hits, columns_with(role, self.headings, columns.values())))

        vague = with_products("product") or with_products("name")
        own = [column for column, heading in enumerate(self.headings) if name_key(heading) == "product"]
        vague = sorted({*vague, *own} - {*columns.values()})
        if "component" not in columns and vague:
            is_one_list = "level" in columns and "product" not in columns
            columns["component"] = vague.pop(0 if is_one_list and not own else -1)
        if "product" not in columns and vague and not self._is_alias(vague[0]):
            columns["product"] = vague[0]

    def _is_alias(self, column: int) -> bool:
        """Whether a column has the components again, by name or by code."""
        others = self.records.raw("component")[:SAMPLE]
        pairs = zip(self.records.table.column(column), (self._unindented(each)[0] for each in others))
        is_own = name_key(self.headings[column]) == "product"
        return not is_own and all(self.items.find(one) == self.items.find(other) for one, other in pairs)

    def _names_each_parent(self, components: list[object]) -> bool:
        """And not only the product at the top of each bill."""
        return bool(set(map(label_key, self.records.raw("product"))) & set(map(label_key, filter(None, components))))

    def _staircase(self) -> tuple[list[object], list[int]] | None:
        """Columns headed Level 1, Level 2 and so on, with each label in its own."""
        plain = [str(heading).rstrip("0123456789 ") if isinstance(heading, str) else None for heading in self.headings]
        if len(steps := sorted(columns_with("level", plain))) < 2:
            return None
        cells = self.records.body.values[:, steps]
        depths = (len(steps) - 1 - filled(cells)[:, ::-1].argmax(axis=1)).tolist()
        self.records.columns.pop("level", None)
        self.records.columns |= {f"level {depth}": column for depth, column in enumerate(steps)}
        self.records.columns["component"] = steps[-1]
        return cells[np.arange(len(cells)), depths].tolist(), depths

    def _levels(self, labels: list[object]) -> list[int]:
        """A product at the top may have a blank."""
        depths = outlines.depths_of_levels(self.records.raw("level").tolist())
        for row, (depth, level) in enumerate(zip(depths, self.records.raw("level"))):
            if depth is None and level is not None and labels[row] is not None:
                self.records.fault(
                    row, "level", "This is no level. Type 0 for a product, 1 for its components, and so on."
                )
        return [-1 if depth is None else depth for depth in depths]

    def _flat(self, components: list[object]) -> list[BillLine]:
        found, turns, has_quantity = [], Counter[str](), filled(self.records.raw("quantity"))
        own_rows: dict[str, int] = {}
        for row, (parent, component) in enumerate(zip(self.records.raw("product"), components)):
            if component is None and not has_quantity[row]:
                own_rows[label_key(parent)] = row
                self.tops.append(row)
                continue
            parent_at = own_rows.get(label_key(parent), row), "product"
            found.append(BillLine(row, parent, component, parent_at, turns[label_key(parent)]))
            turns[label_key(component)] += label_key(component) != label_key(parent)
        return found

    def _indented(self, labels: list[object], depths: list[int]) -> list[BillLine]:
        records, found, self.is_indented = self.records, [], True
        products, has_quantity = records.raw("product"), filled(records.raw("quantity"))
        rows = [row for row, label in enumerate(labels) if label is not None or has_quantity[row]]
        for row, above in zip(rows, outlines.parent_rows([depths[row] for row in rows])):
            if above is not None:
                found.append(BillLine(row, labels[rows[above]], labels[row], (rows[above], "component"), rows[above]))
            elif products[row] is not None and label_key(products[row]) != label_key(labels[row]):
                found.append(BillLine(row, products[row], labels[row], (row, "product"), -1))
            else:
                self.tops.append(row)
        text = "The bill is read as indented: each quantity is for one of the item above it, a level up."
        records.ledger.convert(records.table.heading_cell(records.columns["component"]), text)
        return found
