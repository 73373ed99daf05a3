"""Which lines of a table add up which others. One running total answers for all, so long tables stay quick."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import LARGEST_NUMBER

MOST_COLUMNS = 60  # enough to judge a line by
EXACT, FLOAT_NOISE = 1e-9, 1e-13
HALF_A_UNIT, HALF_A_CENT = 0.5, 0.005
MOST_ROUNDING = 0.02  # of a typed total
MAJORITY = 0.5


class LineRun(NamedTuple):
    """Lines from `start` up to, and without, `stop`."""

    start: int
    stop: int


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

    def runs(self, line: int) -> list[LineRun]:
        """The runs that a line could be the total of."""
        breaks = np.flatnonzero(self.skipped)
        start, stop = breaks[breaks < line].max(initial=-1) + 1, breaks[breaks > line].min(initial=len(self.lines))
        above, below = (int(each[0]) for each in self.matching(np.array([line])))
        found = [(start, line), (0, line), (0, len(self.lines)), (line + 1, stop), (above, line), (line + 1, below)]
        return [LineRun(int(start), int(stop)) for start, stop in found if 0 <= start < stop]

    def matching(self, lines: Array) -> tuple[Array, Array]:
        """Where the run above each line that comes to the same starts, and where that below stops; else -1."""
        found = []
        for wanted in (self.keys[lines] - self.own[lines], self.keys[lines + 1] + self.own[lines]):
            slack = EXACT * self.own[lines] + FLOAT_NOISE * self.keys[-1]
            place = np.searchsorted(self.keys, wanted - slack).clip(max=len(self.keys) - 1)
            found.append(np.where((self.own[lines] > 0) & (np.abs(self.keys[place] - wanted) <= slack), place, -1))
        return found[0], found[1]

    def size(self, run: LineRun) -> int:
        return int(self.members[run.stop] - self.members[run.start])

    def total(self, run: LineRun) -> Array:
        return self.running[run.stop] - self.running[run.start]

    def mean(self, run: LineRun) -> Array:
        return self.total(run) / np.maximum(self.counts[run.stop] - self.counts[run.start], 1)

    def share_fitting(self, line: int, guesses: Sequence[Array], rounded: bool = False) -> float:
        """The share of a line's figures that one of the guesses gives. A total may be rounded, and so may its lines."""
        own = self.lines[line]
        shown = ~np.isnan(own) & (own != 0)
        if not shown.any() or not len(guesses):
            return 0.0
        last_digit = np.select([own == np.round(own), own == np.round(own, 2)], [HALF_A_UNIT, HALF_A_CENT])
        rounding = np.minimum(last_digit * (1 + self.members[-1]), MOST_ROUNDING * np.abs(own)) if rounded else 0.0
        fits = np.abs(np.array(guesses) - own) <= rounding + EXACT * np.abs(own)
        return float(fits.any(axis=0)[shown].mean())

    def mostly_fits(self, line: int, guesses: Sequence[Array]) -> bool:
        return self.share_fitting(line, guesses, rounded=True) > MAJORITY

    def exact_sums(self) -> dict[int, LineRun]:
        """Each line that equals the sum of two or more just above or below it, with those."""
        lines = np.flatnonzero(~self.skipped)
        above, below = self.matching(lines)
        with_figures = np.append(0, (np.diff(self.keys) != 0).cumsum())  # so many lines before each place
        found = {}
        for starts, stops in ((above, lines), (lines + 1, below)):
            has_two = (starts >= 0) & (stops >= 0) & (with_figures[stops] - with_figures[starts] > 1)
            for line, start, stop in zip(*(each[has_two].tolist() for each in (lines, starts, stops))):
                if self._is_total(line, LineRun(start, stop)):
                    found[line] = LineRun(start, stop)
        return found

    def _is_total(self, line: int, run: LineRun) -> bool:
        return np.allclose(self.total(run), np.nan_to_num(self.lines[line]), EXACT, EXACT)
