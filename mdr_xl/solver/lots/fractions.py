"""A guide for items that draw on each other, and so have no paths of their own: the linear program with its cuts."""

from collections.abc import Callable

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.guide import Guide
from mdr_xl.solver.lots.linear import SCALE, LinearModel
from mdr_xl.solver.lots.rounding import WHOLE
from mdr_xl.solver.lots.stock import columns_of

MOST_ROUNDS = 4  # of adding the cuts that the answer breaks
AT_ONCE, LIKELY = 0.5, 0.3  # of a period's fractions, rounded together; the least that is rounded up


class Fractions:
    def __init__(self, model: LinearModel) -> None:
        self.piece, self.setup = model.whole([], SCALE), columns_of(model.form.main["setup"])

    def _of_setups(self, values: Array, otherwise: float) -> Array:
        found = np.full(len(self.piece.around), otherwise)
        found[self.piece.columns] = values[: len(self.piece.columns)]
        return found[self.setup]

    def guide(self, has_time: Callable[[], bool]) -> Guide | None:
        """None if it is not solved in time."""
        piece, highs, found = self.piece, self.piece.highs, None
        for _ in range(MOST_ROUNDS):
            if not highs.relax(has_time):
                break
            regret = self._of_setups(np.abs(highs.reduced), np.inf) / SCALE
            found = Guide(highs.objective / SCALE, self._of_setups(highs.x, 0.0), regret)
            if not piece.cuts or not (rows := piece.cuts.broken_by(np.append(highs.x, 1))).shape[0]:
                break
            piece.add_cuts(rows)
        return found

    def rounded_in_turn(self, has_time: Callable[[], bool]) -> Array | None:
        """The earliest set-ups are decided first, and later ones make up for them. Some may be left as fractions."""
        highs, values = self.piece.highs, None
        while highs.relax(has_time):
            values = self._of_setups(highs.x, 0.0)
            is_fraction = np.abs(values - np.round(values)) > WHOLE
            if not is_fraction.any():
                break
            period = is_fraction.any(axis=1).argmax()
            ways = np.flatnonzero(is_fraction[period])
            ways = ways[np.argsort(-values[period, ways])[: int(AT_ONCE * len(ways)) + 1]]
            is_taken = 1.0 * (values[period, ways] > LIKELY)
            highs.change_bounds(np.searchsorted(self.piece.columns, self.setup[period, ways]), is_taken, is_taken)
        return values
