"""Named inputs for a workbook that has none, as links to its own cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from mdr_xl.errors import Cell, Fault
from mdr_xl.model.reading import Reading

TOP_ROW = 3  # of each range on its sheet, below the heading and the note


@dataclass(frozen=True)
class Link:
    """A cell of the planner's with its value, or several that are added up. `unit` is what its number format shows."""

    cells: tuple[Cell, ...]
    value: object
    unit: str = ""
    how: Literal["", "after colon", "number"] = ""  # for a cell such as "Cost: 5", and for one that says "n/a"


@dataclass(frozen=True)
class NotUsed:
    cell: Cell
    cells: str
    reason: str


Rows = list[list[object]]  # a range's rows, of links, text, numbers and blanks


@dataclass(frozen=True)
class Adoption:
    """`ranges` and `titles` go by each range's name without mdr_. `questions` point at cells of the new sheets."""

    ranges: Mapping[str, Rows]
    titles: Mapping[str, str]
    sources: tuple[str, ...]  # for each row of the settings, where it was found
    questions: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    not_used: tuple[NotUsed, ...]
    reading: Reading
