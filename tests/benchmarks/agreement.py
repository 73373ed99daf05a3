"""The structured interior-point method against Clarabel or HiGHS, on awkward seeded plants."""

from collections import Counter

import mdr_xl
from mdr_xl.solver.optimise import optimise
from tests import chains, plants, workshops
from tests.second_chain import best_chain_profit
from tests.second_model import best_profit


def compare(seed, most_products=12):
    problem, outcomes = mdr_xl.build(**plants.awkward(seed, most_products)), []
    for back_end in ("interior", "highs" if seed % 4 == 3 else "clarabel"):
        try:
            outcomes.append(optimise(problem, explained=False, back_ends=[back_end]).profit)
        except mdr_xl.NoPlanError as error:
            outcomes.append(error.status)
    return _agreement(*outcomes)


def _agreement(ours, theirs):
    if "failed" in (ours, theirs):
        return "would fall back" if ours == "failed" else "the general solver failed"
    if isinstance(ours, str) or isinstance(theirs, str):
        return ours if ours == theirs else "DISAGREE"
    return "same profit" if abs(ours - theirs) <= 1e-6 * abs(theirs) else "DISAGREE"


def _outcome(plant):
    try:
        plan = optimise(mdr_xl.build(**plant), explained=False)
    except mdr_xl.InputError:  # demand that there is no way to get
        return "infeasible"
    except mdr_xl.NoPlanError as error:
        return error.status
    return plan.profit if plan.status == "optimal" else "failed"


def compare_loosened(seed, most_products=12):
    """Limits far above any need change nothing, also where flat prices leave them the only sign of a size."""
    plant = plants.awkward(seed, most_products)
    plant = plants.with_flat_losses(plant, seed) if seed % 3 else plant
    return _agreement(_outcome(plants.with_loose_limits(plant, seed)), _outcome(plant))


def compare_statements(plant, theirs):
    return _agreement(_outcome(plant), {None: "infeasible", float("inf"): "unbounded"}.get(theirs, theirs))


def run():
    for count, whole in ((1000, False), (400, True)):
        for kind, make, best in (("plants", workshops.mixed, best_profit), ("chains", chains.chain, best_chain_profit)):
            outcomes = Counter(compare_statements(each := make(seed, whole), best(each)) for seed in range(count))
            print(f"{count:,} {kind}{' with whole numbers' * whole}, against the second statement:", dict(outcomes))
    for count, most in ((1000, 12), (400, 300)):
        outcomes = Counter(compare(seed, most) for seed in range(count))
        print(f"{count:,} awkward plants of up to {most} products:", dict(outcomes))
        outcomes = Counter(compare_loosened(seed, most) for seed in range(count))
        print("  with loose limits, against without:", dict(outcomes))
