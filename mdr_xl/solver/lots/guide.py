"""What a relaxation tells a search."""

from dataclasses import dataclass

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.balance import Alternatives


@dataclass(frozen=True, eq=False)
class Guide:
    """A proved bound on the objective, and for each set-up, by period and way, how likely and how sure it is."""

    bound: float
    setups: Array  # from 0 to 1
    regret: Array  # roughly what the other choice would cost
    alternatives: Alternatives | None = None
