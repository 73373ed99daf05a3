"""A grid read as a long table: a row for each figure, with its labels beside it."""

from mdr_xl.model.grids import Array
from mdr_xl.reading.meanings.headings import DESCRIBING, heading_of
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.numbers import holds_a_number
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.tables.columns import ANY_VALUE, SAYS_WHAT, own_rank
from mdr_xl.reading.tables.layouts import GridAxes, Layout
from mdr_xl.reading.tables.search import NAMING, SAMPLE_ROWS, GridSearch, may_be_left_out
from mdr_xl.reading.tables.table import Table, best_header, is_most, is_year, table_at

MOST_COLUMNS = 40
ANY_WORDS = 0.5  # the score of a row of words of which none is known


class LongSearch:
    def __init__(self, search: GridSearch, axes: GridAxes) -> None:
        self.search, self.parameter, self.axes = search, search.parameter, axes
        self.table: Table = table_at(search.block, best_header(search.sample, self._header_score))

    def layout(self) -> Layout | None:
        keys = self._keys()
        if not keys or not all(axis.kind in keys or may_be_left_out(axis) for axis in self.axes):
            return None
        rest = self._columns_besides(keys)
        measure = self.search.measure_column(self.table, rest, self.axes[0])
        figures = [column for column in rest if column != measure and self._holds_figures(column)]
        own = self._own_columns(figures, has_both_labels=len(keys) == len(self.axes))
        return Layout(self.table, keys, figures, measure=measure, own=own) if own else None

    def _header_score(self, row: Array) -> float:
        words = [value for value in row[:MOST_COLUMNS] if isinstance(value, str)]
        if len(words) < 2 or any(axis.hits(words) for axis in self.axes):
            return 0
        return ANY_WORDS + sum(bool(heading_of(word) or own_rank(word, self.parameter)) for word in words)

    def _columns_besides(self, keys: dict[str, int]) -> list[int]:
        return [column for column in range(len(self.table.headings))[:MOST_COLUMNS] if column not in keys.values()]

    def _keys(self) -> dict[str, int]:
        """Names that are listed nowhere could be in any column, so they take theirs last."""
        keys: dict[str, int] = {}
        for axis in sorted(self.axes, key=_takes_any_name):
            free = self._columns_besides(keys)
            key = self.search.key_column(axis, self.table, free)
            if key is None and _takes_any_name(axis):
                free = [column for column in free if not self.search.is_measure(self.table, column, axis)]
                key = self.search.first_names(self.table, free)
            if key is not None and self._is_key(key, axis):
                keys[axis.kind] = key
        return keys

    def _is_key(self, column: int, axis: Labels) -> bool:
        """With no heading to say so, most of a column's cells must be labels."""
        heading = self.table.headings[column]
        if heading_of(heading) in NAMING[axis.kind]:
            return True
        cells = [value for value in self.table.column(column)[:SAMPLE_ROWS] if value is not None]
        are_labels = axis.is_open or is_most(sum(axis.find(value) >= 0 for value in cells), len(cells))
        return are_labels and not (holds_a_number(cells) and own_rank(heading, self.parameter) >= SAYS_WHAT)

    def _holds_figures(self, column: int) -> bool:
        heading, cells = self.table.headings[column], self.table.column(column)
        if heading_of(heading) in DESCRIBING:
            return False
        is_headed_so = own_rank(heading, self.parameter) > ANY_VALUE or meaning_of(heading) is not None
        return holds_a_number(cells) or (is_headed_so and heading_of(heading) != "unit")

    def _own_columns(self, figures: list[int], has_both_labels: bool) -> list[int]:
        """The columns whose headings best say that they hold the range's parameter."""
        headings = [self.table.headings[column] for column in figures]
        ranks = [own_rank(heading, self.parameter) for heading in headings]
        if best := max(ranks, default=0):
            return [column for column, rank in zip(figures, ranks) if rank == best]
        is_unheaded = len(headings) == 1 and (headings[0] is None or is_year(headings[0]))
        names_another = any(meaning and meaning.clear_name for meaning in map(meaning_of, headings))
        return figures if is_unheaded or (has_both_labels and not names_another) else []


def _takes_any_name(axis: Labels) -> bool:
    return axis.is_open and axis.kind != "period"
