"""A sales history with products down and past periods across. It has quantities alone."""

from dataclasses import replace

import numpy as np

from mdr_xl.model.dates import When
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import ANY, PARAMETERS
from mdr_xl.model.reading import Used
from mdr_xl.model.timeline import ANY_YEAR, whens_of
from mdr_xl.reading.inputs.figures import merged, read_figures
from mdr_xl.reading.inputs.history_columns import SAMPLE
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import is_bare_summary, length_in, summary_word
from mdr_xl.reading.meanings.items import Items, with_sites
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import holds_a_number, quoted
from mdr_xl.reading.meanings.units import Unit, unit_in_title
from mdr_xl.reading.tables.table import Table, is_year, shown_once, sites_in

FEWEST_PERIODS = 3  # dated headings that make a grid


def is_grid(table: Table) -> bool:
    return len(_dated_columns(whens_of(table.headings), _year_column(table))) >= FEWEST_PERIODS


def _year_column(table: Table) -> int | None:
    """Where the headings are Jan to Dec, each row may be for one year."""
    headed = (column for column, heading in enumerate(table.headings) if length_in(heading) == "year")
    return next((column for column in headed if any(map(is_year, table.column(column)[:SAMPLE]))), None)


def _dated_columns(whens: list[When | None], year_column: int | None) -> dict[int, When]:
    year = None if year_column is None else ANY_YEAR
    periods = {column: when for column, when in enumerate(whens) if when and when.length != "year"}
    return {column: when for column, when in periods.items() if _first_day(when, year)}


def _first_day(when: When, year: object) -> int:
    """As an ordinal; 0 where there is none. `year` is for a period that names none."""
    if not when.first_day and isinstance(year, float | int) and is_year(float(year)):
        when = replace(when, year=int(year), counted=False)
    return when.first_day.toordinal() if when.first_day else 0


def _days(table: Table, dated: dict[int, When], year_column: int | None) -> Array:
    """The first day behind each cell of the dated columns."""
    years = [None] * len(table.body.rows) if year_column is None else shown_once(table.column(year_column))
    by_year = {year: [_first_day(when, year) for when in dated.values()] for year in set(years)}
    return np.array([by_year[year] for year in years], int).reshape(len(years), len(dated))


def read_history_grid(table: Table, products: Items, ledger: Ledger) -> History | None:
    table.account(ledger)
    year_column = _year_column(table)
    dated = _dated_columns(whens_of(table.headings, ledger.dialect.date_order, any_language=True), year_column)
    others = [column for column in range(len(table.headings)) if column not in dated and column != year_column]
    key = max(others, key=lambda column: products.hits(table.column(column)[:SAMPLE]), default=0)
    site = products.site_column(table.headings, table.body.values, [column for column in others if column != key])
    _account_for_columns(table, [each for each in (key, site, year_column) if each is not None], others, ledger)

    labels = table.column(key).tolist() if year_column is None and site is None else shown_once(table.column(key))
    labels = labels if site is None else with_sites(labels, sites_in(table, site, key))
    items, days = products.places(labels), _days(table, dated, year_column)
    kept = (items >= 0) & days.any(axis=1)
    for row in np.flatnonzero(~kept).tolist():
        reason = products.unknown(labels[row]) if items[row] < 0 else "This row has no year, and is not read."
        ledger.leave_out(table.body.row(row), table.body.cell(row, key), reason, warn=not is_bare_summary(labels[row]))

    cells, corner = table.body.part(np.flatnonzero(kept), list(dated)), table.heading_cell(key)
    if not holds_a_number(cells.values):
        return None
    quantity = merged(read_figures(cells, _meaning(table, key), corner, ledger), cells)
    rows, columns = np.nonzero(~np.isnan(quantity) & (days[kept] > 0))
    ledger.used.append(Used("history: quantity", corner, cells.address, len(rows)))
    sold = quantity[rows, columns]
    return History(items[kept][rows], sold, sold, days[kept][rows, columns], cell=corner, priced=False)


def _meaning(table: Table, key: int) -> Meaning:
    """A title or the corner may give a multiple."""
    meaning = Meaning.of(replace(PARAMETERS["demand"], name="quantity", low=ANY))
    for text in (each for each in [*table.titles.values.flat, table.headings[key]] if isinstance(each, str)):
        meaning = meaning.with_unit(Unit(scale=unit_in_title(text).scale), text)
    return meaning


def _account_for_columns(table: Table, labelling: list[int], undated: list[int], ledger: Ledger) -> None:
    """Those that are no period either label the rows or are left out."""
    for column in labelling:
        ledger.settle(table.body.column(column))
    for column in (each for each in undated if each not in labelling):
        heading = table.headings[column]
        reason = f"The column {quoted(heading or '')} is no past period, and is not read."
        ledger.leave_out(table.body.column(column), table.heading_cell(column), reason, warn=not summary_word(heading))
