"""Improve a plan by freeing a few items and periods at a time, and searching only those (fix and optimise).

Each kind of piece grows while HiGHS finishes it, shrinks when it does not, and is chosen as often as it pays.
"""

import time
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.solver.lots.linear import SCALE, LinearModel
from mdr_xl.solver.lots.neighbourhoods import Kind, Neighbourhoods
from mdr_xl.solver.lots.standing import Candidate, Standing

FIRST_SECONDS, MOST_SECONDS, PATIENCE = 0.5, 5.0, 1.05  # for a piece. It gets longer after each that gains nothing
FIRST_SIZE, LEAST_SIZE, LARGER, SMALLER = 70, 12, 1.2, 0.8  # set-ups in a piece
MEMORY, FAIR_SHARE = 0.7, 0.25  # of what a kind has paid, kept at each try; of the best one's claim, left to any other
WORTH_HAVING = 1e-3  # of the gap: a piece is not searched for less
BETWEEN_SOLVES = 8  # times as long as solving all the amounts again takes
# HiGHS' own searches around a plan only repeat what is done here.
QUICK = {
    "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-7, "mip_allow_restart": False, "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0, "mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False, "mip_heuristic_run_feasibility_jump": False,
}  # fmt: skip


@dataclass
class Record:
    """How one kind of piece has fared."""

    kind: Kind
    size: float = FIRST_SIZE
    paid: float = 0.0  # per second

    def note(self, gain: float, seconds: float, is_solved: bool, was_easy: bool, largest: int) -> None:
        self.paid = MEMORY * self.paid + gain / seconds
        if not is_solved:
            self.size = max(self.size * SMALLER, LEAST_SIZE)
        elif was_easy:
            self.size = min(self.size * LARGER, largest)


def improve(model: LinearModel, standing: Standing, neighbourhoods: Neighbourhoods, seed: int) -> None:
    random, records = np.random.default_rng(seed), [Record(kind) for kind in neighbourhoods.kinds]
    seconds, next_solve = FIRST_SECONDS, 0.0
    while standing.goes_on and (start := standing.best):
        record, began = _chosen(records, random), time.monotonic()
        is_free = neighbourhoods.pick(record.kind, start, int(record.size), random)
        x, is_solved = _searched(model, standing, start, is_free, min(began + seconds, standing.deadline))
        gain = 0.0 if x is None else max(start.value - standing.offer(x, made_from=start).value, 0.0)
        taken = max(time.monotonic() - began, 1e-3)
        record.note(gain, taken, is_solved, taken < seconds / 2, neighbourhoods.setup.size)
        if gain <= 1e-9 * standing.yardstick:
            seconds = min(seconds * PATIENCE, MOST_SECONDS)
        elif time.monotonic() > next_solve and standing.goes_on and (best := standing.best).fits:
            standing.solve_amounts(best.x, made_from=best)
            next_solve = time.monotonic() + BETWEEN_SOLVES * standing.solve_seconds


def _chosen(records: list[Record], random: np.random.Generator) -> Record:
    paid = np.array([each.paid for each in records])
    claims = paid + FAIR_SHARE * paid.max() if paid.any() else np.ones(len(paid))
    return records[random.choice(len(records), p=claims / claims.sum())]


def _searched(
    model: LinearModel, standing: Standing, start: Candidate, is_free: Array, deadline: float
) -> tuple[Array | None, bool]:
    enough = WORTH_HAVING * max(start.value - standing.bound, 0) if start.fits else 0.0
    piece = model.near(start.x, is_free, SCALE, mip_abs_gap=enough * SCALE, **QUICK)
    is_solved = piece.search(start.x, deadline, lambda _: not standing.stopped.is_set())
    return piece.plan(piece.highs.x) if piece.highs.has_answer else None, is_solved
