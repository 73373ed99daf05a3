"""Runs of labels that head a table: periods, products or resources, side by side in one row of a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from mdr_xl.model.dates import FIRST_YEAR
from mdr_xl.model.parameters import CAPACITY, MAX_PERIODS
from mdr_xl.reading.adopt.page import Page
from mdr_xl.reading.meanings.headings import heading_of, is_opening, is_past_due, summary_word
from mdr_xl.reading.meanings.labels import Labels, as_label
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.periods import likeness
from mdr_xl.reading.meanings.units import is_unit, parts_of
from mdr_xl.reading.tables.columns import SAYS_WHAT, own_rank

SAMPLE = 60  # labels that say what a run is
LONGEST_NAME, LINES_NEARBY = 80, 12
NEW_YEAR = 89  # from 202612 to 202701
# A label made of these alone names a figure of the plan, and so is no product's name.
SUBJECTS = {
    "demand", "forecast", "sales", "price", "revenue", "margin", "cost", "wage", "production", "inventory", "workforce",
    "hire", "layoff", "overtime", "backlog", "stockout", "subcontract", "capacity", "available", "result", "past",
    "version", "opening", "closing", "max", "min",
}  # fmt: skip
OF_A_PRODUCT = ("price", "demand", "unit_cost", "opening_inventory", "labor_time")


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


def is_planning_term(label: object) -> bool:
    if not isinstance(label, str):
        return False
    parts = parts_of(label, min_is_minute=False)
    return not parts.unknown and bool(parts.terms & SUBJECTS or "person" in parts.unit.kinds)


def period_runs(page: Page) -> Iterator[Run]:
    """The surest first, so that month names are preferred to the month numbers beside them."""
    found = [run for view in (page.flip(), page) for run in _period_runs(view)]
    for run in sorted(found, key=lambda run: -round(likeness(run.labels[:SAMPLE]), 1)):
        if not run.page.is_taken(run.row, run.columns[-1]):
            yield run


def _period_runs(page: Page) -> Iterator[Run]:
    done = (-1, -1)
    for row, column in page.places():
        if (row, column) <= done or page.is_taken(row, column):
            continue
        is_number = isinstance(page.at(row, column), float)
        if is_number and page.is_figure(row, column - 1):
            continue
        heading = heading_at(page, row, column)
        if is_number and heading_of(heading) != "period" and (heading or page.at(row, column) not in (0, 1)):
            continue
        run = Run(page, "period", row, _period_columns(page, row, column, heading_of(heading) == "period"))
        if run.columns and _is_calendar(run):
            done = (row, run.columns[-1])
            yield run


def _is_calendar(run: Run) -> bool:
    headed = heading_of(run.heading) == "period"
    labels = [label for label in run.labels if _is_period(label, headed)]
    numbers = [label for label in labels if isinstance(label, float)]
    if len(set(labels)) < 2:
        return False
    if len(numbers) < len(labels):  # P1, P2 and P3 under "Product" are products
        return (
            headed or likeness(labels[:SAMPLE]) > 0.5 or not heading_of(run.heading) and len(set(labels)) == len(labels)
        )
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if headed:  # they may start again for each product
        return 1 in steps and all(step <= 1 or step == NEW_YEAR for step in steps)
    return len(numbers) > 2 and set(steps) == {1}


def _is_period(value: object, headed: bool) -> bool:
    if isinstance(value, float):
        return value.is_integer() and (0 <= value <= MAX_PERIODS or (headed and value > FIRST_YEAR))
    return isinstance(value, date) or (isinstance(value, str) and len(value) < 40 and likeness([value], headed) > 0)


def _period_columns(page: Page, row: int, start: int, headed: bool) -> tuple[int, ...]:
    """A first column may be for the time before the plan. The others are all numbers, or all not."""
    first = page.at(row, start)
    columns = [start] if is_opening(first) or is_past_due(first) or (first == 0 and isinstance(first, float)) else []
    column, seen = start + len(columns), set[object]()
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
    has_subtotal = any(summary_word(page.text(row + step, column)) for step in (-3, -2, -1, 1, 2))
    return has_subtotal or page.at(row, column + 1) not in seen


def item_runs(page: Page, kind: str, products: Labels) -> Iterator[Run]:
    """Lists that run down come first, as a heading in a corner mostly speaks of what is below it."""
    for view in (page.flip(), page):
        done = (-1, -1)
        for row, column in view.places():
            if (row, column) > done and _may_start(view, row, column, products):
                run = Run(view, kind, row, _item_columns(view, row, column, products))
                if run.columns and (_lists_products(run, products) if kind == "product" else _lists_resources(run)):
                    done = (row, run.columns[-1])
                    yield run


def _may_start(page: Page, row: int, column: int, products: Labels) -> bool:
    value, is_headed = page.at(row, column), heading_of(heading_at(page, row, column)) in ("product", "code")
    if not isinstance(value, str) and not is_headed:
        return False
    if products.find(value) >= 0:
        return True
    return not page.is_taken(row, column) and not _is_name(page.at(row, column - 1))


def _is_name(value: object) -> bool:
    if isinstance(value, float):
        return isinstance(as_label(value), int)
    if not isinstance(value, str) or len(value) > LONGEST_NAME or heading_of(value) not in ("", "resource"):
        return False
    meaning = meaning_of(value, "per product")
    is_parameter = meaning is not None and meaning.is_sure and bool(meaning.name) and len(value) > 3
    is_heading = (
        heading_of(value) == "resource"
        and len(value.split()) == 1
        and value.casefold() in ("machine", "resource", "line")
    )
    return (
        not (is_parameter or is_heading or is_planning_term(value) or is_unit(value) or summary_word(value))
        and own_rank(value, CAPACITY) < SAYS_WHAT
    )


def _item_columns(page: Page, row: int, start: int, products: Labels) -> tuple[int, ...]:
    """Names of one sort from here on, past a gap or a subtotal where a known product follows."""
    by_number, columns, column = isinstance(page.at(row, start), float), [], start
    while True:
        label = page.at(row, column)
        if isinstance(label, float) == by_number and (products.find(label) >= 0 or _is_name(label)):
            columns.append(column)
        elif not columns or not (label is None or summary_word(label)) or products.find(page.at(row, column + 1)) < 0:
            return tuple(columns)
        column += 1


def _lists_products(run: Run, products: Labels) -> bool:
    """They are known products; or they have a heading or company, and a line of something that products have."""
    is_headed = heading_of(run.heading) in ("product", "name", "code")
    if products.hits(run.labels):
        return is_headed or len(run.columns) > 1 or len(products.labels) == 1
    if likeness(run.labels[:SAMPLE]) > 0.5 or not (is_headed or (products.is_open and len(run.columns) > 1)):
        return False
    return any(_is_product_line(run, row) for row in range(run.row + 1, run.row + LINES_NEARBY))


def _is_product_line(run: Run, row: int) -> bool:
    page, first = run.page, run.columns[0]
    if not all(page.is_figure(row, column) for column in run.columns[:3]) or page.is_taken(row, first):
        return False
    if page.flipped and any(page.at(between, first) is None for between in range(run.row, row)):
        return False
    meanings = [meaning_of(page.text(row, first - step), "per product", bold=True) for step in (1, 2, 3)]
    return any(each and each.clear_name in OF_A_PRODUCT and each.terms != {"cost"} for each in meanings)


def _lists_resources(run: Run) -> bool:
    return heading_of(run.heading) == "resource" and likeness(run.labels[:SAMPLE]) <= 0.5
