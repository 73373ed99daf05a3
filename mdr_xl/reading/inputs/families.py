"""The families of mdr_products. A limit or a scenario may name one, in place of each of its products."""

from dataclasses import dataclass, field

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.parameters import name_key
from mdr_xl.reading.inputs.lists import Listing
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.numbers import Refused, quoted
from mdr_xl.reading.tables.table import is_shown_once, shown_once
from mdr_xl.words.vocabulary import terms_in


@dataclass
class Family:
    name: str
    cell: Cell
    members: list[int] = field(default_factory=list)


class Families:
    """A column headed Category or Brand has families too. Of two columns with one name, the clearer wins."""

    def __init__(self, listing: Listing | None, rows: list[int], items: Items, ledger: Ledger) -> None:
        self.items, self.by_key = items, dict[str, Family]()
        self.clashes: list[Fault] = []
        if not listing:
            return
        headings = listing.table.headings
        columns = [
            column for column, each in enumerate(headings) if heading_of(each) == "family" and column != listing.column
        ]
        for column in sorted(columns, key=lambda each: name_key(headings[each]) != "family"):
            found = _families_in(listing, column, rows)
            if found and name_key(headings[column]) == "family":
                count = sum(len(each.members) for each in found.values())
                ledger.use("family", listing.table.body.part(rows, [column]), count, str(headings[column]))
                self.clashes += [self._clash(each) for each in found.values() if self._is_also_a_product(each)]
            self.by_key = found | self.by_key

    def _is_also_a_product(self, family: Family) -> bool:
        return self.items.lists(family.name) and tuple(family.members) != self.items.makers(family.name)

    def _clash(self, family: Family) -> Fault:
        return Fault(f"{quoted(family.name)} is both a family and a product. Rename one of them.", family.cell)

    @property
    def members(self) -> dict[str, tuple[int, ...]]:
        return {each.name: tuple(each.members) for each in self.by_key.values()}

    def find(self, label: object) -> tuple[int, ...]:
        """The makers that a label stands for. Raises Refused where it is no product's, route's, family's or site's."""
        items = self.items
        if not items.lists(label) and (family := self.by_key.get(label_key(label))):
            return tuple(family.members)
        if not items.lists(label) and items.sites.lists(label):
            site = items.sites.names[items.sites.find(label)]
            return tuple(item for item, own in enumerate(items.item_sites) if own == site)
        if makers := items.makers(label):
            return makers
        if not (self.by_key or items.sites.labels) or as_label(label) is None or "@" in str(label):
            raise Refused(items.unknown(label), "product")
        near = Labels("product", [*self.members, *items.sites.names, *items.names]).nearest(label)
        kinds = {"a product": True, "a family": bool(self.by_key), "a site": bool(items.sites.labels)}
        choices = " or ".join(kind for kind, exists in kinds.items() if exists)
        text = f"{quoted(as_label(label))} is not {choices} in {items.home}."
        raise Refused(f"{text} Add it there, or mend the label.{near}", "product")


def means_all(label: object) -> bool:
    terms = terms_in(label)
    return bool(terms & {"all", "total"}) and terms <= {"all", "total", "product", "period", "workforce"}


def _families_in(listing: Listing, column: int, rows: list[int]) -> dict[str, Family]:
    """Left of the products' names, a family may be shown once for those below it."""
    labels = listing.table.column(column).tolist()
    if column < listing.column and is_shown_once(labels):
        labels = shown_once(labels)
    found: dict[str, Family] = {}
    for item, row in enumerate(rows):
        if (label := as_label(labels[row])) is not None:
            family = found.setdefault(label_key(label), Family(str(label), listing.table.body.cell(row, column)))
            family.members.append(item)
    return found
