"""What the searches for a wide and a long layout share. They look at a block's top left corner alone, to be quick."""

from typing import NamedTuple

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import Parameter
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.meanings.headings import heading_of, length_in
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.numbers import holds_a_number
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.tables.columns import IN_ITS_UNIT, SAYS_WHAT, own_rank
from mdr_xl.reading.tables.table import SAMPLE_COLUMNS, Table, is_serial

SAMPLE_ROWS = 60
NAMING: dict[str, tuple[str, ...]] = {
    kind: (kind, "name", "code") for kind in ("product", "resource", "crew", "shipment")
}
NAMING["period"] = ("period",)
NEVER_NAMES = ("note", "unit", "currency", "customer")


class KeyRank(NamedTuple):
    """Of a column as the one with an axis' labels. The weightiest first."""

    fit: float
    has_own_heading: bool
    has_some_heading: bool
    leftness: int


class GridSearch:
    def __init__(self, block: Block, parameter: Parameter, any_language: bool) -> None:
        self.block, self.parameter, self.any_language = block, parameter, any_language
        self.sample = block.part(slice(SAMPLE_ROWS), slice(SAMPLE_COLUMNS))

    def fit(self, axis: Labels, values: Array | list[object]) -> float:
        """How many listed labels the values name; or with none listed, how much they look like periods."""
        if not axis.is_open:
            return axis.hits(values)
        return likeness(values, self.any_language) if axis.kind == "period" else 0.0

    def is_plainly_wide(self, side: Labels, top: Labels) -> bool:
        """Whether the first row has just the labels of `top`, over one of `side`. No other way need then be tried."""
        headings, first = self.sample.values[0, 1:], self.sample.values[1:2, 0]
        if min(len(headings), len(first)) == 0 or len(headings) != len(top.labels):
            return False
        is_either_way = side.lists(headings[0]) or top.lists(first[0])
        return all(map(top.lists, headings)) and side.lists(first[0]) and not is_either_way

    def key_column(self, axis: Labels, table: Table, among: list[int]) -> int | None:
        """The column with the most of an axis' labels."""
        ranks = {}
        calendar = [table.headings[column] for column in among if heading_of(table.headings[column]) == "period"]
        for column in among:
            cells, heading = table.column(column)[:SAMPLE_ROWS], table.headings[column]
            is_year_beside_period = length_in(heading) == "year" and len(calendar) > 1
            is_headed = heading_of(heading) in NAMING[axis.kind] and not is_year_beside_period
            if not is_headed and column != among[0]:  # numbers could be anything, without a heading or first place
                cells = cells[[not isinstance(value, float) for value in cells]]
            fit = self.fit(axis, cells) if filled(cells).any() else 0
            if fit or is_headed:
                has_own_heading = heading_of(heading) == axis.kind
                ranks[column] = KeyRank(fit, has_own_heading, is_headed and not is_serial(cells), -column)
        return max(ranks, key=ranks.__getitem__, default=None)

    def first_names(self, table: Table, among: list[int]) -> int | None:
        """Where nothing says which column has the labels: the first of words that differ from row to row."""
        worded = [column for column in among if _may_hold_names(table, column)]
        varied = [column for column in worded if len(set(table.column(column)) - {None}) == len(table.body.rows)]
        return next(iter(varied or worded), None)

    def measure_column(self, table: Table, among: list[int], side: Labels) -> int | None:
        return next((column for column in among if self.is_measure(table, column, side)), None)

    def is_measure(self, table: Table, column: int, side: Labels) -> bool:
        """Whether a column's cells name parameters, the range's own among them."""
        cells = {value for value in table.column(column)[:SAMPLE_ROWS] if isinstance(value, str)}
        enough = IN_ITS_UNIT if heading_of(table.headings[column]) == "parameter" else SAYS_WHAT
        return not side.hits(cells) and any(own_rank(value, self.parameter) >= enough for value in cells)


def may_be_left_out(axis: Labels) -> bool:
    """A figure with no product or no period holds for all of them. A resource must be named, if there are several."""
    return axis.kind != "resource" or len(axis.labels) == 1


def _may_hold_names(table: Table, column: int) -> bool:
    cells = table.column(column)[:SAMPLE_ROWS]
    has_words = any(isinstance(value, str) for value in cells) and not holds_a_number(cells)
    return has_words and heading_of(table.headings[column]) not in NEVER_NAMES
