"""Telling Total lines from entries. The evidence, strongest first: a formula, figures that add up, and the word."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from mdr_xl.model.dates import MONTHS_IN, When
from mdr_xl.model.parameters import LARGEST_NUMBER
from mdr_xl.model.problem import Array
from mdr_xl.model.timeline import PER_YEAR, whens_of
from mdr_xl.reading.meanings.headings import is_bare_summary, summary_word
from mdr_xl.reading.meanings.labels import label_key
from mdr_xl.words.vocabulary import vocabulary

MOST_COLUMNS = 60  # enough to judge a line by
EXACT = 1e-9
NOT_THE_SUM = (
    "This row is labelled as a total, but is not the sum of the others. Delete it, or if it is none, rename it."
)


class Finding(Enum):
    TOTAL = "it adds up, and its label or formula says so"
    LIKELY_TOTAL = "it adds up, and there is some other sign"
    MAYBE_TOTAL = "it adds up, and that is all"
    OWN = "its figures are not those of other lines"


@dataclass(frozen=True, eq=False)
class Entries:
    """A table's lines along one axis. `summed` marks those whose cells are formulas that add up their neighbours."""

    labels: Sequence[object]
    numbers: Array
    summed: Array

    def by_key(self, findings: dict[int, Finding]) -> dict[str, Finding]:
        return {label_key(self.labels[line]): finding for line, finding in findings.items()}


class Adder:
    """Sums of runs of lines, from one running total. Lines that are `skipped` count in none."""

    def __init__(self, numbers: Array, skipped: Array) -> None:
        self.lines, self.skipped = numbers[:, :MOST_COLUMNS], skipped
        self.lines = np.where(np.abs(self.lines) < LARGEST_NUMBER, self.lines, np.nan)
        counted = np.where(skipped[:, None], np.nan, self.lines)
        start = np.zeros((1, self.lines.shape[1]))
        self.running = np.vstack([start, np.nan_to_num(counted).cumsum(axis=0)])
        self.counts = np.vstack([start, (~np.isnan(counted)).cumsum(axis=0)])
        self.members = np.append(0, (~skipped).cumsum())
        # One number per line, so that a matching run can be looked up and need not be searched for.
        weights = 1 / np.sqrt(np.arange(self.lines.shape[1]) + 2)
        self.own, self.keys = np.nan_to_num(self.lines) @ weights, self.running @ weights

    def runs(self, line: int) -> list[tuple[int, int]]:
        """The runs that a line could be the total of, as (start, stop)."""
        breaks = np.flatnonzero(self.skipped)
        start, stop = breaks[breaks < line].max(initial=-1) + 1, breaks[breaks > line].min(initial=len(self.lines))
        above, below = (int(each[0]) for each in self.matching(np.array([line])))
        found = [(start, line), (0, line), (0, len(self.lines)), (line + 1, stop), (above, line), (line + 1, below)]
        return [(int(start), int(stop)) for start, stop in found if 0 <= start < stop]

    def matching(self, lines: Array) -> tuple[Array, Array]:
        """Where the run above each line that comes to the same starts, and where that below stops; else -1."""
        found = []
        for wanted in (self.keys[lines] - self.own[lines], self.keys[lines + 1] + self.own[lines]):
            slack = EXACT * self.own[lines] + 1e-13 * self.keys[-1]
            place = np.searchsorted(self.keys, wanted - slack).clip(max=len(self.keys) - 1)
            found.append(np.where((self.own[lines] > 0) & (np.abs(self.keys[place] - wanted) <= slack), place, -1))
        return found[0], found[1]

    def size(self, run: tuple[int, int]) -> int:
        return int(self.members[run[1]] - self.members[run[0]])

    def total(self, run: tuple[int, int]) -> Array:
        return self.running[run[1]] - self.running[run[0]]

    def mean(self, run: tuple[int, int]) -> Array:
        return self.total(run) / np.maximum(self.counts[run[1]] - self.counts[run[0]], 1)

    def share_fitting(self, line: int, guesses: Sequence[Array], rounded: bool = False) -> float:
        """The share of a line's figures that one of the guesses gives. Typed totals may be rounded."""
        own = self.lines[line]
        shown = ~np.isnan(own) & (own != 0)
        if not shown.any() or not len(guesses):
            return 0.0
        rounding = np.minimum(np.where(own == np.round(own), 0.5, 0.005), 0.02 * np.abs(own)) if rounded else 0.0
        fits = np.abs(np.array(guesses) - own) <= rounding + EXACT * np.abs(own)
        return float(fits.any(axis=0)[shown].mean())


def among_items(entries: Entries) -> dict[int, Finding]:
    """A finding for each line that reads like a total and has figures, and for each other line that adds up."""
    words = [summary_word(label) for label in entries.labels]
    worded = np.array([bool(word) or label is None for word, label in zip(words, entries.labels)], bool)
    adder = Adder(entries.numbers, worded)
    with_figures = worded & np.nan_to_num(adder.lines).any(axis=1)
    found = {line: _worded(entries, adder, line, words[line]) for line in np.flatnonzero(with_figures).tolist()}
    if not any(finding == Finding.TOTAL for finding in found.values()):  # then a lone match may be chance
        found = {line: Finding.OWN if each == Finding.MAYBE_TOTAL else each for line, each in found.items()}
    found = {line: Finding.LIKELY_TOTAL if each == Finding.MAYBE_TOTAL else each for line, each in found.items()}
    return found | _unworded(entries, adder)


def _worded(entries: Entries, adder: Adder, line: int, word: str) -> Finding:
    if entries.summed[line]:
        return Finding.TOTAL
    runs, bare = adder.runs(line), is_bare_summary(entries.labels[line])
    means = [adder.mean(run) for run in runs if run[1] == line and adder.size(run) > 1]
    if word == "average":  # only below what it averages: between Light and Heavy it is a grade
        return Finding.LIKELY_TOTAL if adder.share_fitting(line, means, rounded=True) > 0.5 else Finding.OWN
    is_only_entry = bare and adder.members[-1] == 1
    sums = [adder.total(run) for run in runs if adder.size(run) > 1 or is_only_entry]
    # A total row may add up the stock and average the prices.
    if (
        adder.share_fitting(line, sums, rounded=True)
        and adder.share_fitting(line, sums + (means if bare else []), rounded=True) > 0.5
    ):
        return Finding.TOTAL
    of_one = [adder.total(run) for run in runs if adder.size(run) == 1]
    return Finding.MAYBE_TOTAL if adder.share_fitting(line, of_one) == 1 else Finding.OWN


def _unworded(entries: Entries, adder: Adder) -> dict[int, Finding]:
    """Lines that equal the sum of two or more next to them, such as a family's, or a total in an unknown language."""
    groups = _exact_sums(adder)
    if groups:  # a total of those totals
        skipped = adder.skipped.copy()
        skipped[list(groups)] = True
        groups = _exact_sums(Adder(entries.numbers, skipped)) | groups
    covered = adder.skipped.copy()
    for line, (start, stop) in groups.items():
        covered[start:stop] = covered[line] = True
    chance = 3 + math.log10(max(len(covered), 1))  # digits that might agree by luck
    digits = {line: _digits(adder.lines[line]) for line in groups}
    is_outline = len(groups) > 1 and covered.all() and sum(digits.values()) >= chance
    return {
        line: Finding.LIKELY_TOTAL if is_outline or entries.summed[line] else Finding.MAYBE_TOTAL
        for line in groups
        if is_outline or entries.summed[line] or digits[line] >= chance
    }


def _exact_sums(adder: Adder) -> dict[int, tuple[int, int]]:
    lines = np.flatnonzero(~adder.skipped)
    above, below = adder.matching(lines)
    found = {}
    for place in np.flatnonzero((above >= 0) | (below >= 0)).tolist():
        line = int(lines[place])
        for start, stop in ((int(above[place]), line), (line + 1, int(below[place]))):
            if not 0 <= start < stop or np.count_nonzero(np.diff(adder.keys[start : stop + 1])) < 2:
                continue
            if np.allclose(adder.total((start, stop)), np.nan_to_num(adder.lines[line]), EXACT, EXACT):
                found[line] = (start, stop)
    return found


def _digits(figures: Array) -> int:
    return sum(len(f"{value:.9g}".replace(".", "").strip("0-")) for value in set(figures[~np.isnan(figures)].tolist()))


def among_periods(entries: Entries) -> dict[int, Finding]:
    """As among_items, and a quarter or year among months may be their sum or a longer period of its own."""
    whens = whens_of(entries.labels)
    per_year = [PER_YEAR.get(when.length, 0.0) if when else 0.0 for when in whens]
    per_year = [12.0 if count == PER_YEAR["day"] else count for count in per_year]  # a date stands for any length
    per_year = [1.0 if _is_to_date(label) else count for label, count in zip(entries.labels, per_year)]
    longer = np.array([0 < count < min(max(per_year), 12) for count in per_year], bool)
    worded = np.array([bool(summary_word(label)) or label is None for label in entries.labels], bool)
    if not (longer | worded).any():
        return {}
    adder, found = Adder(entries.numbers, longer | worded), {}
    for line in np.flatnonzero(longer | worded).tolist():
        runs = [run for run in adder.runs(line) if adder.size(run) > 1 or worded[line]]
        if worded[line]:
            guesses = [guess(run) for run in runs for guess in (adder.total, adder.mean)]
            fits = entries.summed[line] or adder.share_fitting(line, guesses, rounded=True) > 0.5
            found[line] = Finding.TOTAL if fits or not np.nan_to_num(adder.lines[line]).any() else Finding.OWN
        elif finding := _longer_period(entries, adder, whens, line, runs):
            found[line] = finding
    if Finding.TOTAL in [finding for line, finding in found.items() if longer[line]]:  # the last follows the pattern
        found = {line: Finding.TOTAL if each == Finding.MAYBE_TOTAL else each for line, each in found.items()}
    return found


def _is_to_date(label: object) -> bool:
    terms = {word.term for word in vocabulary("calendar").words(label)} if isinstance(label, str) else set()
    return bool(terms & {"to_date", "year", "fiscal"}) and terms <= {"to_date", "year", "fiscal", "number"}


def _longer_period(
    entries: Entries, adder: Adder, whens: list[When | None], line: int, runs: list[tuple[int, int]]
) -> Finding | None:
    shorter_follows = not adder.skipped[line + 1 :].all()
    inside = [place for place in np.flatnonzero(~adder.skipped).tolist() if _lies_in(whens[place], whens[line])]
    guesses = [np.nansum(adder.lines[inside], axis=0)] if len(inside) > 1 else []
    if shorter_follows or _is_to_date(entries.labels[line]):  # a fiscal year's quarters hold other months
        guesses += [adder.total(run) for run in runs]
    has_figures = np.nan_to_num(adder.lines[line]).any()
    adds_up = adder.share_fitting(line, guesses, rounded=True) > 0.5
    if entries.summed[line] or (shorter_follows and (adds_up or (line - 1 in inside and not has_figures))):
        return Finding.TOTAL
    return Finding.MAYBE_TOTAL if adds_up else None


def _lies_in(short: When | None, long: When | None) -> bool:
    if not short or not long or not short.first_month or long.length not in MONTHS_IN:
        return False
    year = short.day.year if short.day else short.year
    same_year = not year or not long.year or year == long.year
    return same_year and 0 <= short.first_month - long.first_month < MONTHS_IN[long.length]


def among_records(groups: Array, worded: Array, amounts: Array) -> tuple[Array, Array]:
    """Of rows labelled Total beside others of their group: those that add the others up, and those that do not."""
    amounts = np.nan_to_num(amounts)
    details = np.bincount(groups, amounts * ~worded)[groups]
    count = np.bincount(groups, ~worded)[groups]
    adds_up = np.abs(amounts - details) <= np.minimum(0.5 * count, 0.02 * np.abs(amounts)) + EXACT
    # Subtotals by region, say, come to the whole once for each level of them.
    levels = np.bincount(groups, amounts * worded)[groups] / np.where(details != 0, details, np.nan)
    adds_up |= (np.abs(levels - np.round(levels)) < EXACT) & (levels > 0.5)
    beside_others = worded & (count > 0)
    return beside_others & adds_up, beside_others & ~adds_up
