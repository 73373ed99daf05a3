"""What ties items together: routes, bills of materials and lanes.

An item is a product at a site. A maker is an item or a route, and the routes' places follow the items'.
"""

from dataclasses import dataclass

from mdr_xl.errors import Cell
from mdr_xl.model.grids import Array

AT = " @ "
MAKE, BUY, NONE = range(3)  # a source among the values, by its place in the parameter's choices


def at_site(name: object, site: object) -> str:
    return f"{name}{AT}{site}"


def name_and_site(label: str) -> tuple[str, str]:
    """The site is empty where the label names none."""
    name, _, site = label.rpartition(AT)
    return (name.strip(), site.strip()) if name.strip() and site.strip() else (label, "")


@dataclass(frozen=True)
class Route:
    """One way to get an item. Where several share a `typed_name`, each `name` tells them apart."""

    name: str
    item: int
    typed_name: str
    cell: Cell | None = None


@dataclass(frozen=True, eq=False)
class BillRow:
    """`component` is a product's name. Of the rows that name a maker, only those with the highest `rank` hold."""

    makers: tuple[int, ...]
    rank: int
    component: str
    quantity: float
    cell: Cell | None = None


@dataclass(frozen=True, eq=False)
class Bill:
    """An entry for each maker and row. `component` is the item at the maker's site, or -1 where there is none."""

    maker: Array
    component: Array
    quantity: Array
    rows: tuple[BillRow, ...]


@dataclass(frozen=True, eq=False)
class Lane:
    """It carries each of the items in `senders` to the one in `receivers`. Its figures are among the values."""

    name: str
    origin: str
    destination: str
    senders: Array
    receivers: Array
    cell: Cell | None = None
    barred: bool = False
