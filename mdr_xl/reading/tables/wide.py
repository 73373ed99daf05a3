"""A grid read as a wide table: the labels of `side` run down, and those of `top` across."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.reading.meanings.headings import DESCRIBING, heading_of
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.numbers import holds_a_number, looks_numeric, rough_numbers
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.tables.layouts import Layout
from mdr_xl.reading.tables.search import GridSearch, may_be_left_out
from mdr_xl.reading.tables.table import NO_HEADER, Table, best_header, is_serial, table_at

FIRST_COLUMNS, LAST_COLUMNS = 8, 2  # in which the labels may stand
NEARLY_AS_GOOD = 0.7  # a row that looks like periods is outdone only by one that clearly looks more so


class WideSearch:
    def __init__(self, search: GridSearch, side: Labels, top: Labels) -> None:
        self.search, self.side, self.top = search, side, top

    def layout(self) -> Layout | None:
        header = self._header()
        if header == NO_HEADER:
            return None
        table = table_at(self.search.block, header)
        columns = range(len(table.headings))
        labelled = {column for column in columns[1:] if self._is_top_label(table.headings[column])}
        others = [column for column in columns if column not in labelled]
        key, measure = self._label_columns(table, others[:FIRST_COLUMNS] + others[FIRST_COLUMNS:][-LAST_COLUMNS:])
        rest = [column for column in columns if column not in (key, measure)]
        figures = [column for column in rest if column in labelled or self._holds_figures(table, column, key or 0)]
        return Layout(table, {} if key is None else {self.side.kind: key}, figures, self.top.kind, measure)

    def _header(self) -> int:
        sample, first_line = self.search.sample, self._first_line()
        candidates = sample.values[: min(first_line, len(sample.rows) - 1) or 1]
        fits = [self.search.fit(self.top, row[1:]) for row in candidates]
        if max(fits) > 0:
            enough = max(fits) * (NEARLY_AS_GOOD if self.top.is_open else 1)
            return next(row for row, fit in enumerate(fits) if fit >= enough)
        # With no label to go by, a row of words will do: they are then reported one by one.
        worded = best_header(sample.part(slice(first_line)), _words_after_first)
        has_corner = len(sample.columns) > 1 and heading_of(sample.values[0, 0]) == self.side.kind
        return 0 if worded == NO_HEADER and self.top.is_open and has_corner else worded

    def _first_line(self) -> int:
        """The first row with a label of `side`. Figures can look like numbered labels, so the header is above it."""
        values = self.search.sample.values
        key = int(np.argmax([self.side.hits(column) for column in values.T[:FIRST_COLUMNS]]))
        return next((row for row in range(1, len(values)) if self.side.find(values[row, key]) >= 0), len(values))

    def _is_top_label(self, heading: object) -> bool:
        if not self.top.is_open:
            return self.top.find(heading) >= 0
        return self.top.kind == "period" and not isinstance(heading, float) and likeness([heading]) > 0

    def _label_columns(self, table: Table, among: list[int]) -> tuple[int | None, int | None]:
        """The column of the side's labels, and the one that names each row's parameter. Either may be missing."""
        key = self.search.key_column(self.side, table, among)
        measure = self.search.measure_column(table, among, self.side)
        if key in (None, measure):
            key = self.search.first_names(table, [column for column in among if column != measure])
            if key is not None and measure is not None and key > measure:  # words after the measure are its unit
                key = None
        if key is not None:
            return key, measure
        is_one_bare_row = table.column(0).tolist() == [None]
        if may_be_left_out(self.side) and (measure is not None or is_one_bare_row):
            return None, measure
        return measure or 0, None

    def _holds_figures(self, table: Table, column: int, key: int) -> bool:
        heading, cells = table.headings[column], table.column(column)
        numbers_the_rows = (
            heading is None and column <= key + 1 and (is_serial(cells) or (column < key and _counts_on(cells)))
        )
        if heading_of(heading) in DESCRIBING or numbers_the_rows:
            return False
        may_be_new_label = self.top.is_open and heading is not None and heading_of(heading) not in ("unit", "parameter")
        return holds_a_number(cells) or (may_be_new_label and column > key)


def _counts_on(cells: Array) -> bool:
    """As week numbers do, before their dates."""
    return len(cells) > 1 and bool((np.diff(rough_numbers(cells)) == 1).all())


def _words_after_first(row: Array) -> int:
    return sum(isinstance(value, str) and not looks_numeric(value) for value in row[1:])
