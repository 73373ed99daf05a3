"""The extent of the table under a run: its lines of figures, its further rows of labels, and its label columns."""

import re
from dataclasses import dataclass, field
from itertools import count

from mdr_xl.reading.adopt.page import LABEL_STEPS
from mdr_xl.reading.adopt.runs import SAMPLE, Run
from mdr_xl.reading.meanings.headings import DESCRIBING, heading_of
from mdr_xl.reading.meanings.labels import as_label
from mdr_xl.reading.meanings.periods import are_periods
from mdr_xl.reading.meanings.units import is_unit
from mdr_xl.reading.tables.table import is_most, is_serial, is_year
from mdr_xl.words.vocabulary import terms_in

MOST_LABELS, MOST_BLANK_ROWS, SAMPLE_LINES = 5, 3, 200
NEARLY_ALL = 0.8
CODE = re.compile(r"\d{4,}")


@dataclass(frozen=True)
class Line:
    """A row of figures. `section` is the last heading above it that stands on a row of its own."""

    row: int
    section: str = ""


@dataclass(eq=False)
class Extent:
    """`keys` are rows that label the run's columns further: in a long table, the product and the customer."""

    run: Run
    lines: list[Line] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    label_columns: list[int] = field(default_factory=list)  # nearest first

    def label(self, row: int) -> str:
        return next(filter(None, (self.run.page.text(row, column) for column in self.label_columns)), "")


class RowSample:
    """One row's cells under the first of a run's labels."""

    def __init__(self, run: Run, row: int) -> None:
        page, columns = run.page, run.columns[:SAMPLE]
        self.values = [page.at(row, column) for column in columns]
        self.width, self.filled = len(columns), len(columns) - self.values.count(None)
        self.figures = sum(page.is_figure(row, column) for column in columns)
        self.words = [page.text(row, column) for column in columns if page.is_word(row, column)]
        self.label = next(filter(None, (page.text(row, columns[0] - step) for step in LABEL_STEPS)), "")


def extent_of(run: Run) -> Extent:
    extent = Extent(run)
    if run.page.flipped:
        _add_columns_of_sheet(extent, step=1)
        _add_columns_of_sheet(extent, step=-1)
        extent.lines.sort(key=lambda line: line.row)
    else:
        _add_rows_of_sheet(extent)
    extent.label_columns = _label_columns(run, [line.row for line in extent.lines[:SAMPLE_LINES]] + extent.keys)
    return extent


def _add_columns_of_sheet(extent: Extent, step: int) -> None:
    """A table that runs down a sheet may have columns on both sides of its labels, and ends at a blank one."""
    run, after_gap = extent.run, False
    for place in count(run.row + step, step):
        row = RowSample(run, place)
        if not row.filled and not row.label:
            if after_gap:
                return
            after_gap = True
            continue
        is_key = _holds_labels(row)
        goes_on = step > 0 and not is_key and _lines_up(run, place, row)
        if (after_gap and not goes_on) or (is_key and _is_longer(run, place)):
            return
        after_gap = False
        if is_key or (not row.label and is_serial(row.values)):
            extent.keys.append(place)
        elif row.figures:
            extent.lines.append(Line(place))


def _holds_labels(row: RowSample) -> bool:
    """Under "Material" stand either its numbers in an ERP system, or what it costs."""
    is_material = heading_of(row.label) == "product" and terms_in(row.label) & {"material", "code"} == {"material"}
    if is_material and row.figures == row.filled:
        return all(CODE.fullmatch(str(as_label(value))) for value in row.values)
    return heading_of(row.label) in (*DESCRIBING, "parameter") or is_most(len(row.words), row.filled)


def _lines_up(run: Run, place: int, row: RowSample) -> bool:
    """Whether a column beyond a gap has a heading and figures just where the table's own have."""
    goes_further = run.page.is_figure(place, run.columns[-1] + 2)
    return bool(row.label) and row.figures >= NEARLY_ALL * row.width and not goes_further


def _is_longer(run: Run, place: int) -> bool:
    """Whether a column of words goes on below the table with figures beside it, as the labels of another block do."""
    page, below = run.page, run.columns[-1] + 1
    return page.at(run.row, below) is None and page.is_word(place, below) and page.is_word(place, below + 1)


def _add_rows_of_sheet(extent: Extent) -> None:
    """A table across a sheet goes on past blank rows and headings, as far as the next table."""
    run, blanks, section = extent.run, 0, ""
    for place in count(run.row + 1):
        row = RowSample(run, place)
        if blanks > MOST_BLANK_ROWS or _starts_another_table(run, row):
            return
        if _is_line(run, place, row, blanks):
            extent.lines.append(Line(place, section))
        elif row.label and not row.filled and not run.page.is_figure(place, run.columns[0] - 1):
            section = row.label
        blanks = 0 if row.filled or row.label else blanks + 1


def _starts_another_table(run: Run, row: RowSample) -> bool:
    if row.filled < 2:
        return False
    if heading_of(row.label) == "period" or row.values == run.labels[:SAMPLE] or are_periods(row.values):
        return True
    words = [word for word in row.words if any(map(str.isalpha, word))]
    real_words = [word for word in words if not is_unit(word) or heading_of(word) == "period"]
    heads_names = heading_of(row.label) in ("product", "resource") and bool(real_words)  # some may be numbers
    is_mostly_words = len(real_words) > max(row.figures, 1)
    return (not row.label and is_serial(row.values)) or heads_names or is_mostly_words


def _is_line(run: Run, place: int, row: RowSample, blanks: int) -> bool:
    """A lone figure in the first column is more likely a setting that lies there, unless it follows a full line."""
    if not row.figures or (row.words and not is_most(row.figures, row.width)):
        return False
    if row.figures > 1 or row.width == 1 or not run.page.is_figure(place, run.columns[0]):
        return True
    return not blanks and run.page.is_figure(place - 1, run.columns[-1])


def _label_columns(run: Run, rows: list[int]) -> list[int]:
    page, found = run.page, list[int]()
    for column in range(run.columns[0] - 1, run.columns[0] - 1 - MOST_LABELS, -1):
        has_words = any(page.text(row, column) or is_year(page.at(row, column)) for row in rows)
        figures = sum(page.is_figure(row, column) and not is_year(page.at(row, column)) for row in rows)
        has_figures = figures > 0
        if page.flipped and has_figures and (found or not has_words or is_most(figures, len(rows))):
            break
        if has_words or (has_figures and heading_of(page.text(run.row, column)) in ("product", "code")):
            found.append(column)
        elif found and not has_figures:
            break
    return found
