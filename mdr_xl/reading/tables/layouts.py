"""How a grid is laid out: wide with either axis across, or long. Each way is tried, and the best fit wins."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mdr_xl.errors import Cell
from mdr_xl.model.parameters import Parameter
from mdr_xl.model.problem import Array
from mdr_xl.reading.cells import Origin, origin
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.meanings.headings import DESCRIBING, heading_of, length_in
from mdr_xl.reading.meanings.labels import Labels, label_key
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number, looks_numeric, rough_numbers
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.columns import ANY_VALUE, SAYS_WHAT, own_rank
from mdr_xl.reading.tables.table import (
    NO_HEADER,
    Table,
    best_header,
    is_serial,
    is_shown_once,
    is_year,
    shown_once,
    table_at,
    with_years,
)

SAMPLE_ROWS, SAMPLE_COLUMNS, LABEL_COLUMNS = 60, 600, 8
NAMING = {"product": ("product", "name", "code"), "resource": ("resource", "name", "code"), "period": ("period",)}
Axes = tuple[Labels, Labels]


@dataclass(frozen=True, eq=False)
class Layout:
    """`keys` has the column of each axis whose labels run down, and `across` is the one that heads `figures`."""

    table: Table
    keys: dict[str, int]
    figures: list[int]
    across: str = ""
    measure: int | None = None  # a column that says which parameter each row holds
    own: list[int] = field(default_factory=list)  # of a long table, the columns that could be the range's parameter

    @property
    def details(self) -> list[int]:
        """Columns that describe a row, such as its customer or its unit."""
        taken = {*self.keys.values(), *self.figures, self.measure}
        return [column for column in range(len(self.table.headings)) if column not in taken]

    def labels(self, kind: str) -> list[object]:
        """An axis' label for each figure column, or for each row."""
        return [self.table.headings[column] for column in self.figures] if kind == self.across else self._keyed[kind]

    @cached_property
    def _keyed(self) -> dict[str, list[object]]:
        found = {kind: self.table.column(column).tolist() for kind, column in self.keys.items()}
        if len(found) > 1 or self.measure is not None:
            found = {kind: shown_once(labels) if is_shown_once(labels) else labels for kind, labels in found.items()}
        years = [column for column in self.details if length_in(self.table.headings[column]) == "year"]
        if "period" in found and years:
            length = length_in(self.table.headings[self.keys["period"]])
            found["period"] = with_years(found["period"], shown_once(self.table.column(years[0])), length)
        return found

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

    def findings(self, kind: str) -> dict[str, totals.Finding]:
        """Which of an axis' labels are totals, going by this table's figures."""
        if kind not in self._findings:
            entries = self._entries(kind)
            among = totals.among_periods if kind == "period" else totals.among_items
            self._findings[kind] = entries.by_key(among(entries))
        return self._findings[kind]

    @cached_property
    def _findings(self) -> dict[str, dict[str, totals.Finding]]:
        return {}

    @cached_property
    def _cells(self) -> Array:
        return self.table.body.values[:, self.figures if self.across else self.own[:1]]

    @cached_property
    def _numbers(self) -> Array:
        return rough_numbers(self._cells)

    def _entries(self, kind: str) -> totals.Entries:
        labels = self.labels(kind)
        if kind == self.across:
            return totals.Entries(labels, self._numbers.T, summed(self._cells.T, Origin.SUM_ACROSS))
        if len(self.keys) == 1:
            return totals.Entries(labels, self._numbers, summed(self._cells, Origin.SUM_DOWN))
        # A long table is judged as the grid that it stands for.
        other = next(self.labels(each) for each in self.keys if each != kind)
        rows, columns = ({label: place for place, label in enumerate(dict.fromkeys(each))} for each in (labels, other))
        places = [rows[label] for label in labels], [min(columns[label], totals.MOST_COLUMNS) for label in other]
        grid = np.zeros((len(rows), min(len(columns), totals.MOST_COLUMNS + 1)))
        np.add.at(grid, places, np.nan_to_num(self._numbers[:, 0]))
        return totals.Entries(list(rows), grid, np.zeros(len(rows), bool))


def summed(cells: Array, direction: Origin) -> Array:
    """The lines that start, and go on, with formulas that add up their neighbours."""
    found = np.array(
        [origin(value) == direction for value in cells[:, 0]] if cells.size else [False] * len(cells), bool
    )
    for line in np.flatnonzero(found):
        found[line] = 2 * sum(origin(value) == direction for value in cells[line]) > cells.shape[1]
    return found


def find_layout(block: Block, parameter: Parameter, axes: Axes) -> Layout:
    """Raises Refused where no way fits, or where two fit equally."""
    tried = Finder(block, parameter, axes, any_language=False).ranked()
    if (not tried or _is_tie(tried)) and any(axis.kind == "period" for axis in axes):
        tried = Finder(block, parameter, axes, any_language=True).ranked()
    first, second = (axis.kind for axis in axes)
    if not tried:
        raise Refused(
            f"{block.name} needs {first} and {second} labels in its first column and row, and none matches. "
            "Include them in the range."
        )
    if _is_tie(tried):
        raise Refused(
            f'{block.name} could be read either way round. Type "{first}" or "{second}" in its corner, for what runs down.'
        )
    return tried[0][1]


Rank = tuple[float, ...]


def _is_tie(tried: list[tuple[Rank, Layout]]) -> bool:
    return len(tried) > 1 and tried[0][0] == tried[1][0] and tried[0][1].table.body.values.shape != (1, 2)


class Finder:
    """Judges by the block's top left corner alone, so its cost does not grow with the block."""

    def __init__(self, block: Block, parameter: Parameter, axes: Axes, any_language: bool) -> None:
        self.block, self.parameter, self.axes, self.any_language = block, parameter, axes, any_language
        self.sample = block.part(slice(SAMPLE_ROWS), slice(SAMPLE_COLUMNS))

    def ranked(self) -> list[tuple[Rank, Layout]]:
        down, across = self.axes
        layouts = [self._long(), self._wide(down, across), self._wide(across, down)]
        ranked = [(self._rank(layout), layout) for layout in layouts if layout]
        no_lists = all(axis.is_open for axis in self.axes)
        ranked = [(rank, layout) for rank, layout in ranked if no_lists or any(rank[:3])]
        return sorted(ranked, key=lambda each: each[0], reverse=True)

    def _rank(self, layout: Layout) -> Rank:
        """Listed labels found, then labels that look like periods, then the headings, and last few left over."""
        hits = looks = spare = 0.0
        for axis in filter(lambda axis: layout.has(axis.kind), self.axes):
            down = layout.table.column(layout.keys[axis.kind]) if axis.kind in layout.keys else None
            labels = layout.labels(axis.kind) if down is None else down
            if axis.is_open:
                looks += self._fit(axis, labels[:SAMPLE_COLUMNS])
            else:
                hits += axis.hits(labels[:SAMPLE_COLUMNS])
                spare += abs(len(labels) - len(axis.labels))
        corner = heading_of(layout.table.headings[min(layout.keys.values(), default=0)])
        agrees = (corner in layout.keys) - (corner == layout.across)
        return hits, round(looks, 1), not layout.across and layout.table.has_header, agrees, -spare

    def _fit(self, axis: Labels, values: Array | list[object]) -> float:
        if not axis.is_open:
            return axis.hits(values)
        return likeness(values, self.any_language) if axis.kind == "period" else 0.0

    def _key_column(self, axis: Labels, values: Array, headings: list[object], among: list[int]) -> int | None:
        """The column with the most of an axis' labels. Numbers could be anything, so they need a heading or first place."""
        ranks = {}
        for column in among:
            cells, heading = values[:, column], heading_of(headings[column])
            named = heading in NAMING[axis.kind] and not (length_in(headings[column]) == "year" and len(among) > 3)
            if not named and column != among[0]:
                cells = cells[[not isinstance(value, float) for value in cells]]
            fit = self._fit(axis, cells) if any(value is not None for value in cells) else 0
            if fit or named:
                ranks[column] = (fit, heading == axis.kind, named and not is_serial(cells), -column)
        return max(ranks, key=ranks.__getitem__, default=None)

    def _first_names(self, table: Table, among: list[int]) -> int | None:
        """Where nothing says which column has the labels: the first of words that differ from row to row."""
        worded = [
            column
            for column in among
            if any(isinstance(value, str) for value in table.column(column)[:SAMPLE_ROWS])
            and not holds_a_number(table.column(column)[:SAMPLE_ROWS])
            and heading_of(table.headings[column]) not in ("note", "unit", "currency", "customer")
        ]
        varied = [column for column in worded if len(set(table.column(column)) - {None}) == len(table.body.rows)]
        return next(iter(varied or worded), None)

    def _wide(self, side: Labels, top: Labels) -> Layout | None:
        header = self._wide_header(side, top)
        if header == NO_HEADER:
            return None
        table = table_at(self.block, header)
        columns = range(len(table.headings))
        labelled = {column for column in columns[1:] if self._heads_figures(top, table.headings[column])}
        others = [column for column in columns if column not in labelled]
        others = others[:LABEL_COLUMNS] + others[LABEL_COLUMNS:][-2:]
        key = self._key_column(side, table.body.values[:SAMPLE_ROWS], table.headings, others)
        measure = next((column for column in others if self._is_measure(table, column, side)), None)
        if key in (None, measure):
            key = self._first_names(table, [column for column in others if column != measure])
            key = key if measure is None or (key is not None and key < measure) else None
        if key is None and (measure is None and (len(table.body.rows) > 1 or table.column(0)[:1].tolist() != [None])):
            key = 0
        if key is None and not self._may_be_left_out(side):
            key, measure = measure or 0, None
        keys = {} if key is None else {side.kind: key}
        figures = [
            column
            for column in columns
            if column not in (key, measure)
            and (column in labelled or self._holds_figures(table, column, key or 0, top))
        ]
        return Layout(table, keys, figures, top.kind, measure)

    def _wide_header(self, side: Labels, top: Labels) -> int:
        """Figures can look like numbered labels, so the header lies above the first line with a label of `side`."""
        values = self.sample.values
        key = int(np.argmax([side.hits(column) for column in values.T[:LABEL_COLUMNS]]))
        first_line = next((row for row in range(1, len(values)) if side.find(values[row, key]) >= 0), len(values))
        fits = [self._fit(top, row[1:]) for row in values[: min(first_line, len(values) - 1) or 1]]
        # A row that looks like periods is outdone only by one that clearly looks more so.
        if max(fits) > 0:
            return next(row for row, fit in enumerate(fits) if fit >= (0.7 if top.is_open else 1) * max(fits))
        # With no label to go by, a row of words will do: they are then reported one by one.
        worded = best_header(self.sample.part(slice(first_line)), lambda row: sum(map(_is_word, row[1:])))
        if worded == NO_HEADER and top.is_open and values.shape[1] > 1 and heading_of(values[0, 0]) == side.kind:
            return 0
        return worded

    def _heads_figures(self, axis: Labels, heading: object) -> bool:
        if axis.is_open:
            return axis.kind == "period" and not isinstance(heading, float) and likeness([heading]) > 0
        return axis.find(heading) >= 0

    def _holds_figures(self, table: Table, column: int, key: int, top: Labels) -> bool:
        heading, cells = table.headings[column], table.column(column)
        if heading_of(heading) in DESCRIBING or (heading is None and column <= key + 1 and is_serial(cells)):
            return False
        if holds_a_number(cells):
            return True
        return top.is_open and heading is not None and column > key and heading_of(heading) not in ("unit", "parameter")

    def _is_measure(self, table: Table, column: int, side: Labels) -> bool:
        """Whether a column's cells name parameters, the range's own among them."""
        cells = {value for value in table.column(column)[:SAMPLE_ROWS] if isinstance(value, str)}
        return not side.hits(cells) and any(own_rank(value, self.parameter) >= SAYS_WHAT for value in cells)

    def _may_be_left_out(self, axis: Labels) -> bool:
        """A figure with no product or no period holds for all of them. A resource must be named, if there are several."""
        return axis.kind != "resource" or len(axis.labels) == 1

    def _long(self) -> Layout | None:
        header = best_header(self.sample, self._long_header_score)
        table = table_at(self.block, header)
        sample, among = table.body.values[:SAMPLE_ROWS], list(range(len(table.headings)))[:40]
        keys: dict[str, int] = {}
        for axis in sorted(self.axes, key=lambda axis: axis.is_open and axis.kind != "period"):
            unclaimed = [column for column in among if column not in keys.values()]
            key = self._key_column(axis, sample, table.headings, unclaimed) if unclaimed else None
            if key is None and axis.is_open and axis.kind != "period":
                key = self._first_names(
                    table, [column for column in unclaimed if not self._is_measure(table, column, axis)]
                )
            if key is not None and self._is_key(table, key, axis):
                keys[axis.kind] = key
        if not keys or not all(axis.kind in keys or self._may_be_left_out(axis) for axis in self.axes):
            return None
        rest = [column for column in among if column not in keys.values()]
        measure = next((column for column in rest if self._is_measure(table, column, self.axes[0])), None)
        figures = [column for column in rest if column != measure and self._is_long_figure(table, column)]
        own = self._own_columns(table, figures, both_keyed=len(keys) == 2)
        return Layout(table, keys, figures, measure=measure, own=own) if own else None

    def _is_key(self, table: Table, column: int, axis: Labels) -> bool:
        """With no heading to say so, most of a column's cells must be labels."""
        if heading_of(table.headings[column]) in NAMING[axis.kind]:
            return True
        cells = [value for value in table.column(column)[:SAMPLE_ROWS] if value is not None]
        mostly = axis.is_open or 2 * sum(axis.find(value) >= 0 for value in cells) > len(cells)
        return mostly and own_rank(table.headings[column], self.parameter) < SAYS_WHAT

    def _long_header_score(self, row: Array) -> float:
        words = [value for value in row[:40] if isinstance(value, str)]
        if len(words) < 2 or any(axis.hits(words) for axis in self.axes):
            return 0
        known = sum(bool(heading_of(word) or own_rank(word, self.parameter)) for word in words)
        return known + 0.5

    def _is_long_figure(self, table: Table, column: int) -> bool:
        heading, cells = table.headings[column], table.column(column)
        if heading_of(heading) in DESCRIBING:
            return False
        if heading_of(heading) == "unit":
            return holds_a_number(cells)
        return (
            holds_a_number(cells) or own_rank(heading, self.parameter) > ANY_VALUE or (meaning_of(heading) is not None)
        )

    def _own_columns(self, table: Table, figures: list[int], both_keyed: bool) -> list[int]:
        """The columns whose headings best say that they hold the range's parameter."""
        ranks = {column: own_rank(table.headings[column], self.parameter) for column in figures}
        if best := max(ranks.values(), default=0):
            return [column for column in figures if ranks[column] == best]
        unheaded = len(figures) == 1 and (table.headings[figures[0]] is None or is_year(table.headings[figures[0]]))
        other_parameter = any((each := meaning_of(table.headings[column])) and each.clear_name for column in figures)
        return figures if unheaded or (both_keyed and not other_parameter) else []


def _is_word(value: object) -> bool:
    return isinstance(value, str) and not looks_numeric(value)
