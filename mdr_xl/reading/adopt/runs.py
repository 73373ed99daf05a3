"""Runs of labels that head a table, side by side in one row of a page. Here, those of periods."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from mdr_xl.model.dates import FIRST_YEAR
from mdr_xl.model.parameters import MAX_PERIODS
from mdr_xl.reading.adopt.page import Page
from mdr_xl.reading.meanings.headings import heading_of, is_opening, is_past_due, summary_word
from mdr_xl.reading.meanings.periods import are_periods, likeness

SAMPLE = 60  # labels that say what a run is
LONGEST_PERIOD = 40  # characters
NEW_YEAR = 89  # from 202612 to 202701
BESIDE = (-3, -2, -1, 1, 2)  # the lines in which a subtotal's own label may stand


@dataclass(frozen=True, eq=False)
class Run:
    page: Page
    kind: str
    row: int
    columns: tuple[int, ...]

    @property
    def labels(self) -> list[object]:
        return [self.page.at(self.row, column) for column in self.columns]

    @property
    def heading(self) -> str:
        return heading_at(self.page, self.row, self.columns[0])


def heading_at(page: Page, row: int, column: int) -> str:
    """The text before a run's first label, past a blank cell; or else a title that is over it."""
    before = page.text(row, column - 1)
    if page.at(row, column - 1) is None:
        before = before or page.text(row, column - 2)
    over = page.text(row - 1, column)
    return over if heading_of(over) == "period" and heading_of(before) != "period" else before


def period_runs(page: Page) -> Iterator[Run]:
    """The surest first, so that month names are preferred to the month numbers beside them."""
    found = [run for view in (page.flip(), page) for run in _period_runs(view)]
    for run in sorted(found, key=lambda run: -round(likeness(run.labels[:SAMPLE]), 1)):
        if not run.page.is_taken(run.row, run.columns[-1]):
            yield run


def _period_runs(page: Page) -> Iterator[Run]:
    done = (-1, -1)
    for row, column in page.places():
        if (row, column) > done and _may_start(page, row, column):
            run = Run(page, "period", row, _period_columns(page, row, column))
            if run.columns and _is_calendar(run):
                done = (row, run.columns[-1])
                yield run


def _may_start(page: Page, row: int, column: int) -> bool:
    """A number does only under a heading such as Month, or as 0 or 1 under none."""
    value = page.at(row, column)
    if page.is_taken(row, column):
        return False
    if not isinstance(value, float):
        return True
    heading = "" if page.is_figure(row, column - 1) else heading_at(page, row, column)
    starts_a_count = not heading and value in (0, 1) and not page.is_figure(row, column - 1)
    return heading_of(heading) == "period" or starts_a_count


def _is_calendar(run: Run) -> bool:
    headed = heading_of(run.heading) == "period"
    labels = [label for label in run.labels if _is_period(label, headed)]
    numbers = [label for label in labels if isinstance(label, float)]
    if len(set(labels)) < 2:
        return False
    if len(numbers) < len(labels):  # P1, P2 and P3 under "Product" are products
        could_be_nothing_else = not heading_of(run.heading) and len(set(labels)) == len(labels)
        return headed or are_periods(labels[:SAMPLE]) or could_be_nothing_else
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if headed:  # they may start again for each product
        return 1 in steps and all(step <= 1 or step == NEW_YEAR for step in steps)
    return len(numbers) > 2 and set(steps) == {1}


def _is_period(value: object, headed: bool) -> bool:
    if isinstance(value, float):
        return value.is_integer() and (0 <= value <= MAX_PERIODS or (headed and value > FIRST_YEAR))
    if isinstance(value, str):
        return len(value) < LONGEST_PERIOD and not heading_of(value) and likeness([value], any_language=headed) > 0
    return isinstance(value, date)


def _period_columns(page: Page, row: int, start: int) -> tuple[int, ...]:
    """A first column may be for the time before the plan. The others are all numbers, or all not."""
    first, headed = page.at(row, start), heading_of(heading_at(page, row, start)) == "period"
    is_before = is_opening(first) or is_past_due(first) or (isinstance(first, float) and first == 0)
    columns, seen = [start] if is_before else [], set[object]()
    column = start + len(columns)
    by_number = isinstance(page.at(row, column), float)

    def is_period(place: int) -> bool:
        return isinstance(page.at(row, place), float) == by_number and _is_period(page.at(row, place), headed)

    while is_period(column) or (seen and is_period(column + 1) and _is_gap(page, row, column, seen)):
        if is_period(column):
            columns.append(column)
            seen.add(page.at(row, column))
        column += 1
    return tuple(columns)


def _is_gap(page: Page, row: int, column: int, seen: set[object]) -> bool:
    """A subtotal or a spacer within a run, and not the space before another table with the same periods."""
    if page.at(row, column) is not None:
        return bool(summary_word(page.at(row, column)))
    has_subtotal = any(summary_word(page.text(row + step, column)) for step in BESIDE)
    return has_subtotal or page.at(row, column + 1) not in seen
