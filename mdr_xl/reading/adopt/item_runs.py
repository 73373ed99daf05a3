"""Runs of products or resources."""

from collections.abc import Callable, Iterator
from itertools import count

from mdr_xl.reading.adopt.naming import is_name, may_be_name
from mdr_xl.reading.adopt.page import LABEL_STEPS, Page
from mdr_xl.reading.adopt.runs import SAMPLE, Run, heading_at
from mdr_xl.reading.meanings.headings import heading_of, is_plain_total, summary_word
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.periods import are_periods
from mdr_xl.words.vocabulary import terms_in

OF_RESOURCES = {"capacity", "available", "result"}
LINES_NEARBY, FIRST_FIGURES = 12, 3
SURELY_OF_PRODUCTS = ("price", "demand", "unit_cost", "opening_inventory", "sales_max")
OF_PRODUCTS = (*SURELY_OF_PRODUCTS, "labor_time")  # a machine has a time per unit too


def product_runs(page: Page, known: Labels, telling: tuple[str, ...]) -> Iterator[Run]:
    """Runs with a known product, and new ones that have a line of one of the `telling` parameters."""
    return _runs(page, "product", known, lambda run: _lists_products(run, known, telling))


def resource_runs(page: Page) -> Iterator[Run]:
    return _runs(page, "resource", Labels("resource"), lambda run: not are_periods(run.labels[:SAMPLE]))


def _runs(page: Page, kind: str, known: Labels, is_wanted: Callable[[Run], bool]) -> Iterator[Run]:
    """Lists that run down come first, as a heading in a corner mostly speaks of what is below it."""
    for view in (page.flip(), page):
        done = (-1, -1)
        for row, column in view.places():
            if (row, column) > done and _may_start(view, row, column, known) and _is_headed(view, row, column, kind):
                run = Run(view, kind, row, _columns(view, row, column, known))
                if run.columns and is_wanted(run):
                    done = (row, run.columns[-1])
                    yield run


def _may_start(page: Page, row: int, column: int, known: Labels) -> bool:
    value = page.at(row, column)
    if page.is_taken(row, column):
        return False
    if not isinstance(value, str) and heading_of(heading_at(page, row, column)) not in ("product", "code"):
        return False
    if known.find(value) >= 0:
        return True
    is_corner = heading_of(value) == "resource" or _heads_labels(page, row, column)
    follows_a_name = is_name(page.at(row, column - 1)) and not _heads_labels(page, row, column - 1)
    return not (is_corner or follows_a_name)


def _is_headed(page: Page, row: int, column: int, kind: str) -> bool:
    """Resources need a heading that says so. Products can do without."""
    return kind == "product" or heading_of(heading_at(page, row, column)) == "resource"


def _heads_labels(page: Page, row: int, column: int) -> bool:
    """Whether a cell has words under it, where the next label has a figure."""
    next_heads_figures = page.is_word(row, column + 1) and page.is_figure(row + 1, column + 1)
    return page.is_word(row + 1, column) and next_heads_figures


def _columns(page: Page, row: int, start: int, known: Labels) -> tuple[int, ...]:
    """Names of one sort from here on, past a gap or a subtotal where a known product follows."""
    by_number, columns = isinstance(page.at(row, start), float), list[int]()
    is_headed = heading_of(heading_at(page, row, start)) == "product"
    for column in count(start):
        label = page.at(row, column)
        is_one = isinstance(label, float) == by_number and (known.find(label) >= 0 or may_be_name(label))
        may_be_passed = label is None or bool(summary_word(label))
        if is_one or (columns and is_headed and _is_like_the_last(page, row, column)):
            columns.append(column)
        elif not (columns and may_be_passed and known.find(page.at(row, column + 1)) >= 0):
            break
    sure = sum(known.find(label) >= 0 or is_name(label) for label in (page.at(row, each) for each in columns))
    return tuple(columns) if is_headed or 2 * sure >= len(columns) else ()


def _is_like_the_last(page: Page, row: int, column: int) -> bool:
    """A product may be called "Max" or "Units": its one word counts for less than cells filled as the others' are."""
    label = page.at(row, column)
    if label is None or is_plain_total(label) or len(terms_in(label)) > 1 or terms_in(label) & OF_RESOURCES:
        return False
    lines = range(row + 1, row + 1 + FIRST_FIGURES)
    return all(type(page.at(line, column)) is type(page.at(line, column - 1)) for line in lines)


def _lists_products(run: Run, known: Labels, telling: tuple[str, ...]) -> bool:
    """They are known products; or they have a heading or company, and a line of something that products have."""
    is_headed, has_company = heading_of(run.heading) in ("product", "name", "code"), len(run.columns) > 1
    if known.hits(run.labels):
        return is_headed or has_company or len(known.labels) == 1
    is_lone_number = not has_company and run.page.is_figure(run.row, run.columns[0])
    if is_lone_number or are_periods(run.labels[:SAMPLE]) or not (is_headed or (known.is_open and has_company)):
        return False
    return any(_is_line_of(telling, run, row) for row in range(run.row + 1, run.row + LINES_NEARBY))


def _is_line_of(parameters: tuple[str, ...], run: Run, row: int) -> bool:
    page, first = run.page, run.columns[0]
    if not all(page.is_figure(row, column) for column in run.columns[:FIRST_FIGURES]) or page.is_taken(row, first):
        return False
    if page.flipped and any(page.at(between, first) is None for between in range(run.row, row)):
        return False
    meanings = [meaning_of(page.text(row, first - step), "per product", bold=True) for step in LABEL_STEPS]
    return any(each and each.clear_name in parameters and each.terms != {"cost"} for each in meanings)
