"""The structured interior-point method against Clarabel or HiGHS, on awkward seeded plants."""

from collections import Counter

import mdr_xl
from mdr_xl.solver.optimise import optimise
from tests import plants


def compare(seed):
    problem, outcomes = mdr_xl.build(**plants.awkward(seed)), []
    for back_end in ("interior", "highs" if seed % 4 == 3 else "clarabel"):
        try:
            outcomes.append(optimise(problem, explained=False, back_ends=[back_end]).profit)
        except mdr_xl.NoPlanError as error:
            outcomes.append(error.status)
    ours, theirs = outcomes
    if "failed" in outcomes:
        return "would fall back" if ours == "failed" else "the general solver failed"
    if isinstance(ours, str) or isinstance(theirs, str):
        return ours if ours == theirs else "DISAGREE"
    return "same profit" if abs(ours - theirs) <= 1e-6 * abs(theirs) else "DISAGREE"


def run():
    print("1,000 awkward plants:", dict(Counter(map(compare, range(1000)))))
