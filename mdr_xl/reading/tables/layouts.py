"""How a grid is laid out: which columns hold its labels, and which its figures."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.grids import Array
from mdr_xl.reading.cells import Origin, origin
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.meanings.headings import heading_of, length_in, summary_word
from mdr_xl.reading.meanings.items import with_sites
from mdr_xl.reading.meanings.labels import Labels, label_key
from mdr_xl.reading.meanings.numbers import rough_numbers
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.adder import MOST_COLUMNS
from mdr_xl.reading.tables.table import Table, codes, is_most, is_shown_once, shown_once, sites_in, with_years

DITTO = frozenset({'"', "''", "〃", "”", "„", "ditto", "dto.", "idem"})
GridAxes = tuple[Labels, Labels]


@dataclass(frozen=True, eq=False)
class Layout:
    """`keys` has the column of each axis whose labels run down, and `across` is the one that heads `figures`."""

    table: Table
    keys: dict[str, int]
    figures: list[int]
    across: str = ""
    measure: int | None = None  # a column that says which parameter each row holds
    own: list[int] = field(default_factory=list)  # of a long table, the columns that could be the range's parameter
    site: int | None = None  # a column that says where each row's product is

    @property
    def corner(self) -> int:
        """The first column of labels."""
        return min(self.keys.values(), default=0)

    @property
    def own_figures(self) -> list[int]:
        """The columns that hold the range's own parameter."""
        return self.figures if self.across else self.own[:1]

    @property
    def details(self) -> list[int]:
        """Columns that describe a row, such as its customer or its unit."""
        taken = {*self.keys.values(), *self.figures, self.measure, self.site}
        return [column for column in range(len(self.table.headings)) if column not in taken]

    def details_headed(self, *kinds: str) -> list[int]:
        return [column for column in self.details if heading_of(self.table.headings[column]) in kinds]

    def labels(self, kind: str) -> list[object]:
        """An axis' label for each figure column, or for each row."""
        return [self.table.headings[column] for column in self.figures] if kind == self.across else self._keyed[kind]

    @cached_property
    def _keyed(self) -> dict[str, list[object]]:
        found = {kind: self.table.column(column).tolist() for kind, column in self.keys.items()}
        if len(found) > 1 or self.measure is not None or self.site is not None or self.details_headed("customer"):
            found = {kind: self._filled_down(labels) for kind, labels in found.items()}
        if self.site is not None:
            found["product"] = with_sites(found["product"], sites_in(self.table, self.site, self.keys["product"]))
        years = [column for column in self.details if length_in(self.table.headings[column]) == "year"]
        if "period" in found and years:
            length = length_in(self.table.headings[self.keys["period"]])
            found["period"] = with_years(found["period"], shown_once(self.table.column(years[0])), length)
        return found

    def _filled_down(self, labels: list[object]) -> list[object]:
        """As in a pivot table, a blank may mean "as above". Beside a Total it means "all", and stays blank."""
        if DITTO.intersection(labels):
            return shown_once(None if label in DITTO else label for label in labels)
        if None not in labels:
            return labels
        keys = self.table.body.values[:, list(self.keys.values())]
        of_totals = {row for row, label in enumerate(labels) if label is None and any(map(summary_word, keys[row]))}
        if not is_shown_once([label for row, label in enumerate(labels) if row not in of_totals]):
            return labels
        return [None if row in of_totals else label for row, label in enumerate(shown_once(labels))]

    def label_cells(self, kind: str) -> Block:
        if kind == self.across:
            return self.table.head.part([0], self.figures).transposed()
        return self.table.body.column(self.keys[kind])

    def label_cell(self, kind: str, line: int) -> Cell:
        if kind == self.across:
            return self.table.heading_cell(self.figures[line])
        return self.table.body.cell(line, self.keys[kind])

    def line(self, kind: str, key: str) -> Array:
        """Roughly, the figures of the label with this key."""
        lines = [line for line, label in enumerate(self.labels(kind)) if label_key(label) == key]
        return self._numbers[:, lines] if kind == self.across else self._numbers[lines]

    def has(self, kind: str) -> bool:
        return kind == self.across or kind in self.keys

    def findings(self, kind: str) -> dict[str, totals.Evidence]:
        """Which of an axis' labels are totals, going by this table's figures."""
        if kind not in self._findings:
            among = totals.among_periods if kind == "period" else totals.among_items
            found: dict[str, totals.Evidence] = {}
            for entries in self._entries(kind):
                for key, finding in entries.by_key(among(entries)).items():
                    if found.get(key, totals.Evidence.OWN) == totals.Evidence.OWN:
                        found[key] = finding
            self._findings[kind] = found
        return self._findings[kind]

    @cached_property
    def _findings(self) -> dict[str, dict[str, totals.Evidence]]:
        return {}

    @cached_property
    def _cells(self) -> Array:
        return self.table.body.values[:, self.own_figures]

    @cached_property
    def _numbers(self) -> Array:
        return rough_numbers(self._cells)

    def _entries(self, kind: str) -> list[totals.AxisLines]:
        """The ways of looking at an axis' lines in which a total would show."""
        labels = self.labels(kind)
        if kind == self.across:
            return [totals.AxisLines(labels, self._numbers.T, summed(self._cells.T, Origin.SUM_ACROSS))]
        if len(self.keys) == 1:
            return [totals.AxisLines(labels, self._numbers, summed(self._cells, Origin.SUM_DOWN))]
        lines = list(dict.fromkeys(labels))
        grid, no_formulas = self._as_grid(kind), np.zeros(len(lines), bool)
        views = [grid]
        if any(map(summary_word, lines)):  # a grand total stands in no one column of the grid
            views.append(grid.sum(axis=1, keepdims=True))
        return [totals.AxisLines(lines, view, no_formulas) for view in views]

    def _as_grid(self, kind: str) -> Array:
        """The grid that a long table stands for, with a row for each of this axis' labels."""
        other = next(each for each in self.keys if each != kind)
        rows, columns = codes(self.labels(kind)), codes(self.labels(other)).clip(max=MOST_COLUMNS)
        grid = np.zeros((rows.max(initial=-1) + 1, columns.max(initial=-1) + 1))
        np.add.at(grid, (rows, columns), np.nan_to_num(self._numbers[:, 0]))
        return grid


def summed(cells: Array, direction: Origin) -> Array:
    """The lines that start, and mostly go on, with formulas that add up their neighbours."""
    found = np.zeros(len(cells), bool)
    for line, first in enumerate(cells[:, :1].ravel()):
        if origin(first) == direction:
            found[line] = is_most(sum(origin(value) == direction for value in cells[line]), cells.shape[1])
    return found
