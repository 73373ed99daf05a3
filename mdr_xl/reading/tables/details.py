"""Rows of one product and period are added up, unless a column beside them says that some must not be."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, is_bare_summary, summary_word
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.tables.adder import EXACT, HALF_A_UNIT, MOST_ROUNDING
from mdr_xl.reading.tables.table import codes
from mdr_xl.words.vocabulary import terms_in

MOST_KINDS = 2000  # different words in a column of regions or states; one with more has names or numbers
FEWEST_SUMS = 3  # that are not put down to chance
OF_PLANS = {"forecast", "sales", "overhead", "version"}  # "Budget", "Plan" and "Forecast" have no other terms
NOT_THE_SUM = (
    "This row is labelled as a total, but is not the sum of the others. Delete it, or if it is none, rename it."
)


@dataclass(frozen=True, eq=False)
class Excluded:
    """`rows` is a mask. `how` says whether they are only listed, warned about too, or a fault."""

    rows: Array
    reason: str
    how: Literal["list", "warn", "refuse"] = "list"

    def enter(self, body: Block, column: int, ledger: Ledger, parameter: str = "") -> None:
        """Each row at its cell in `column`."""
        rows = np.flatnonzero(self.rows).tolist()
        if self.how == "refuse":
            for row in rows:
                ledger.fault(body, row, column, self.reason, parameter=parameter)
            return
        ledger.leave_out_rows(body.part(rows), column, self.reason)
        if rows and self.how == "warn":
            ledger.warn(body.cell(rows[0], column), self.reason)


@dataclass(frozen=True, eq=False)
class Detail:
    """A column that describes its rows, such as Region or Status."""

    heading: object
    cells: Array

    @cached_property
    def words(self) -> list[str]:
        found = [value for value in dict.fromkeys(self.cells.tolist()) if isinstance(value, str)]
        return found if len(found) <= MOST_KINDS else []

    def rows_with(self, is_wanted: Callable[[str], object]) -> Array:
        wanted = set(filter(is_wanted, self.words))
        return np.array([value in wanted for value in self.cells], bool) if wanted else np.zeros(len(self.cells), bool)


def details_of(headings: list[object], body: Block, columns: Iterable[int]) -> list[Detail]:
    """Those of the columns that hold words."""
    found = (Detail(headings[column], body.values[:, column]) for column in columns)
    return [detail for detail in found if detail.words]


def cancelled(details: list[Detail]) -> Iterator[Excluded]:
    for detail in details:
        if (rows := detail.rows_with(lambda word: terms_in(word) == {"cancelled"})).any():
            yield Excluded(rows, f"Rows marked {quoted(detail.cells[rows][0])} are left out.", "warn")


def returns(details: list[Detail], quantities: Array) -> Array:
    """The rows that are marked as returns, if none of them has a minus sign to say so."""
    marked = np.zeros(len(quantities), bool)
    for detail in details:
        marked |= detail.rows_with(lambda word: terms_in(word) == {"returned"})
    return marked & ~(quantities[marked] < 0).any()


def not_actual(details: list[Detail]) -> Iterator[Excluded]:
    """In a history, the rows that say Budget or Forecast, where others say Actual."""
    for detail in (each for each in details if heading_of(each.heading) != "customer"):
        actual = detail.rows_with(lambda word: terms_in(word) == {"past"})
        if actual.any() and (rows := detail.rows_with(lambda word: terms_in(word) <= OF_PLANS)).any():
            yield Excluded(rows, f"Rows marked {quoted(detail.cells[rows][0])} are no sales, and are left out.", "warn")


def subtotals(details: list[Detail], group: Array, amounts: Array) -> Iterator[Excluded]:
    """Rows that add up others of their group, which is a number for each product and period."""
    details = [each for each in details if heading_of(each.heading) not in ("note", "name")]
    if not details:
        return
    amounts = np.nan_to_num(amounts)
    worded = np.any([each.rows_with(_says_total) for each in details], axis=0)
    if worded.any():
        adding_up, others = _judged(group, worded, amounts)
        bare = np.any([each.rows_with(is_bare_summary) for each in details], axis=0)
        yield Excluded(adding_up, "This Total row adds up others.")
        yield Excluded(others & bare, NOT_THE_SUM, "refuse")
    for detail in details:
        if (rows := _always_the_sum(detail, group, amounts * ~worded)).any():
            name = quoted(detail.cells[rows][0])
            yield Excluded(rows, f"Rows of {name} are left out, as each is the sum of the rows beside it.", "warn")


def _says_total(word: str) -> bool:
    return bool(summary_word(word)) or terms_in(word) == {"all"}


def _judged(groups: Array, worded: Array, amounts: Array) -> tuple[Array, Array]:
    """Of rows labelled Total beside others of their group: those that add the others up, and those that do not."""
    details = np.bincount(groups, amounts * ~worded)[groups]
    count = np.bincount(groups, ~worded)[groups]
    adds_up = np.abs(amounts - details) <= np.minimum(HALF_A_UNIT * count, MOST_ROUNDING * np.abs(amounts)) + EXACT
    # Subtotals by region, say, come to the whole once for each level of them.
    levels = np.bincount(groups, amounts * worded)[groups] / np.where(details != 0, details, np.nan)
    adds_up |= (np.abs(levels - np.round(levels)) < EXACT) & (np.round(levels) >= 1)
    beside_others = worded & (count > 0)
    return beside_others & adds_up, beside_others & ~adds_up


def _always_the_sum(detail: Detail, groups: Array, amounts: Array) -> Array:
    """The rows of a word such as "Germany", where each is the sum of two or more unequal others of its group."""
    given, kinds = amounts != 0, codes(detail.cells)
    is_sum = np.isclose(2 * amounts, np.bincount(groups, amounts)[groups], rtol=EXACT, atol=0) & given
    # 10, 10 and 20 is how a figure is often shared out, and says nothing.
    is_telling = is_sum & (np.bincount(groups, given)[groups] > 2) & ~_has_twins(groups, amounts)
    never_else = np.bincount(kinds, given & ~is_sum) == 0
    return (never_else & (np.bincount(kinds, is_telling) >= FEWEST_SUMS))[kinds]


def _has_twins(groups: Array, amounts: Array) -> Array:
    """Whether each row's group has the same figure twice."""
    order = np.lexsort([amounts, groups])
    again = (np.diff(groups[order]) == 0) & (np.diff(amounts[order]) == 0) & (amounts[order][1:] != 0)
    return np.isin(groups, groups[order][1:][again])
