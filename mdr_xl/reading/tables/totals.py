"""Telling Total lines from entries. The evidence, strongest first: a formula, figures that add up, and the word."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from mdr_xl.model.dates import MONTHS_IN, When
from mdr_xl.model.grids import Array
from mdr_xl.model.timeline import PER_YEAR, whens_of
from mdr_xl.reading.meanings.headings import is_bare_summary, is_plain_total, summary_word
from mdr_xl.reading.meanings.labels import label_key
from mdr_xl.reading.tables.adder import Adder
from mdr_xl.words.vocabulary import vocabulary

LUCKY_DIGITS = 3  # that may agree by chance, and one more for each tenfold of lines
MONTHLY = PER_YEAR["month"]


class Evidence(Enum):
    TOTAL = "it adds up, and its label or formula says so"
    LIKELY_TOTAL = "it adds up, and there is some other sign"
    MAYBE_TOTAL = "it adds up, and that is all"
    OWN = "its figures are not those of other lines"


ADDS_UP = (Evidence.TOTAL, Evidence.LIKELY_TOTAL)


@dataclass(frozen=True, eq=False)
class AxisLines:
    """A table's lines along one axis. `summed` marks those whose cells are formulas that add up their neighbours."""

    labels: Sequence[object]
    numbers: Array
    summed: Array

    def by_key(self, findings: dict[int, Evidence]) -> dict[str, Evidence]:
        return {label_key(self.labels[line]): finding for line, finding in findings.items()}


def among_items(entries: AxisLines) -> dict[int, Evidence]:
    """A finding for each line that reads like a total and has figures, and for each other line that adds up."""
    worded = _worded_lines(entries)
    adder = Adder(entries.numbers, worded)
    with_figures = np.flatnonzero(worded & np.nan_to_num(adder.lines).any(axis=1)).tolist()
    found = {line: _worded(entries, adder, line) for line in with_figures}
    unworded = _unworded(entries, adder)
    found |= _with_lookalikes_counted(entries, found, worded)
    found |= _with_subtotals_skipped(entries, found, worded, list(unworded))
    # A line that equals just one other is a total where others are, and otherwise chance.
    lone_match = Evidence.LIKELY_TOTAL if Evidence.TOTAL in found.values() else Evidence.OWN
    found = {line: lone_match if each == Evidence.MAYBE_TOTAL else each for line, each in found.items()}
    return found | unworded


def _worded_lines(entries: AxisLines) -> Array:
    return np.array([bool(summary_word(label)) or label is None for label in entries.labels], bool)


def _with_lookalikes_counted(entries: AxisLines, found: dict[int, Evidence], worded: Array) -> dict[int, Evidence]:
    """Products such as "Total Care" and "Average" are part of the Total, which is judged again with them in it."""
    doubtful = [line for line, finding in found.items() if finding in (Evidence.OWN, Evidence.MAYBE_TOTAL)]
    plain_totals = [line for line in doubtful if entries.labels[line] is None or is_plain_total(entries.labels[line])]
    lookalikes = [line for line in doubtful if line not in plain_totals]
    if not plain_totals or not lookalikes:
        return {}
    skipped = worded.copy()
    skipped[lookalikes] = False
    return _confirmed(entries, plain_totals, skipped)


def _with_subtotals_skipped(
    entries: AxisLines, found: dict[int, Evidence], worded: Array, subtotals: list[int]
) -> dict[int, Evidence]:
    """A Grand Total counts each product once, and not again in its family's line."""
    doubtful = [line for line, finding in found.items() if finding == Evidence.OWN]
    if not doubtful or not subtotals:
        return {}
    skipped = worded.copy()
    skipped[subtotals] = True
    return _confirmed(entries, doubtful, skipped)


def _confirmed(entries: AxisLines, lines: list[int], skipped: Array) -> dict[int, Evidence]:
    """Those of the lines that are totals once the `skipped` ones count in none."""
    adder = Adder(entries.numbers, skipped)
    return {line: Evidence.TOTAL for line in lines if _worded(entries, adder, line) == Evidence.TOTAL}


def _worded(entries: AxisLines, adder: Adder, line: int) -> Evidence:
    if entries.summed[line]:
        return Evidence.TOTAL
    runs, bare = adder.runs(line), is_bare_summary(entries.labels[line])
    means = [adder.mean(run) for run in runs if run.stop == line and adder.size(run) > 1]
    if summary_word(entries.labels[line]) == "average":  # only below its lines: between Light and Heavy it is a grade
        return Evidence.LIKELY_TOTAL if adder.mostly_fits(line, means) else Evidence.OWN
    is_only_entry = bare and adder.members[-1] == 1
    sums = [adder.total(run) for run in runs if adder.size(run) > 1 or is_only_entry]
    # A total row may add up the stock and average the prices.
    if adder.share_fitting(line, sums, rounded=True) and adder.mostly_fits(line, sums + means if bare else sums):
        return Evidence.TOTAL
    of_one = [adder.total(run) for run in runs if adder.size(run) == 1]
    return Evidence.MAYBE_TOTAL if adder.share_fitting(line, of_one) == 1 else Evidence.OWN


def _unworded(entries: AxisLines, adder: Adder) -> dict[int, Evidence]:
    """Lines that equal the sum of two or more next to them, such as a family's, or a total in an unknown language."""
    groups = adder.exact_sums()
    if groups:  # a total of those totals
        skipped = adder.skipped.copy()
        skipped[list(groups)] = True
        groups = Adder(entries.numbers, skipped).exact_sums() | groups
    covered = adder.skipped.copy()
    for line, run in groups.items():
        covered[run.start : run.stop] = covered[line] = True
    chance = LUCKY_DIGITS + math.log10(max(len(covered), 1))
    digits = {line: _digits(adder.lines[line]) for line in groups}
    is_outline = len(groups) > 1 and covered.all() and sum(digits.values()) >= chance
    found = {line: Evidence.MAYBE_TOTAL for line in groups if digits[line] >= chance}
    return found | {line: Evidence.LIKELY_TOTAL for line in groups if is_outline or entries.summed[line]}


def _digits(figures: Array) -> int:
    return sum(len(f"{value:.9g}".replace(".", "").strip("0-")) for value in set(figures[~np.isnan(figures)].tolist()))


def among_periods(entries: AxisLines) -> dict[int, Evidence]:
    """As among_items, and a quarter or year among months may be their sum or a longer period of its own."""
    whens = whens_of(entries.labels)
    per_year = list(map(_per_year, entries.labels, whens))
    usual = min(max(per_year, default=0), MONTHLY)
    longer, worded = np.array([0 < count < usual for count in per_year], bool), _worded_lines(entries)
    if not (longer | worded).any():
        return {}
    adder = Adder(entries.numbers, longer | worded)
    found = {line: _worded_period(entries, adder, line) for line in np.flatnonzero(worded).tolist()}
    for line in np.flatnonzero(longer & ~worded).tolist():
        if finding := _longer_period(entries, adder, whens, line):
            found[line] = finding
    if Evidence.TOTAL in [finding for line, finding in found.items() if longer[line]]:  # the last follows the pattern
        found = {line: Evidence.TOTAL if each == Evidence.MAYBE_TOTAL else each for line, each in found.items()}
    return found


def _per_year(label: object, when: When | None) -> float:
    if _is_to_date(label):
        return 1.0
    if when is None:
        return 0.0
    return MONTHLY if when.length == "day" else PER_YEAR.get(when.length, 0.0)  # a date stands for any length


def _worded_period(entries: AxisLines, adder: Adder, line: int) -> Evidence:
    guesses = [guess(run) for run in adder.runs(line) for guess in (adder.total, adder.mean)]
    is_empty = not np.nan_to_num(adder.lines[line]).any()
    return Evidence.TOTAL if entries.summed[line] or is_empty or adder.mostly_fits(line, guesses) else Evidence.OWN


def _is_to_date(label: object) -> bool:
    terms = {word.term for word in vocabulary("calendar").words(label)} if isinstance(label, str) else set()
    return bool(terms & {"to_date", "year", "fiscal"}) and terms <= {"to_date", "year", "fiscal", "number"}


def _longer_period(entries: AxisLines, adder: Adder, whens: list[When | None], line: int) -> Evidence | None:
    shorter_follows = not adder.skipped[line + 1 :].all()
    inside = [place for place in np.flatnonzero(~adder.skipped).tolist() if _lies_in(whens[place], whens[line])]
    guesses = [np.nansum(adder.lines[inside], axis=0)] if len(inside) > 1 else []
    if shorter_follows or _is_to_date(entries.labels[line]):  # a fiscal year's quarters hold other months
        guesses += [adder.total(run) for run in adder.runs(line) if adder.size(run) > 1]
    adds_up = adder.mostly_fits(line, guesses)
    is_empty_subtotal = line - 1 in inside and not np.nan_to_num(adder.lines[line]).any()
    names_no_period = whens[line] is None  # a bare "Year"
    if entries.summed[line] or (shorter_follows and (adds_up or is_empty_subtotal)) or (names_no_period and adds_up):
        return Evidence.TOTAL
    return Evidence.MAYBE_TOTAL if adds_up else None


def _lies_in(short: When | None, long: When | None) -> bool:
    if not short or not long or not short.first_month or long.length not in MONTHS_IN:
        return False
    year = short.day.year if short.day else short.year
    same_year = not year or not long.year or year == long.year
    return same_year and 0 <= short.first_month - long.first_month < MONTHS_IN[long.length]
