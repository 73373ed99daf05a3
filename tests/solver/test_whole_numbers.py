from itertools import product

import numpy as np
import pytest

import mdr_xl
from mdr_xl.solver.optimise import optimise
from tests import oracle, plants


def brute_force(plant):
    """Try every pattern of set-ups, each as a continuous problem."""
    best, shape = -np.inf, plant["demand"].shape
    for pattern in product([0, 1], repeat=plant["demand"].size):
        made = np.reshape(pattern, shape)
        fixed = {
            "production_max": np.where(made, np.nan, 0),
            "production_min": made * (plant.get("min_lot") or 0),
            "setup_cost": None,
            "min_lot": None,
        }
        try:
            best = max(
                best,
                optimise(mdr_xl.build(**plant | fixed), explained=False).profit - np.sum(plant["setup_cost"] * made),
            )
        except mdr_xl.NoPlanError:
            continue
    return best


@pytest.mark.parametrize("seed", range(10))
def test_setups_with_curves_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    plant = plants.with_setups(plants.actual(seed, *[(2, 3), (1, 6)][seed % 2], resources=seed % 3), seed)
    plant["setup_cost"] = plant["setup_cost"] * rng.choice([1, 6])
    plant["demand"].flat[rng.choice(6, 1 + seed % 2, replace=False)] = 0
    plant |= [
        {},
        {"backlog_cost": None},
        {"min_lot": float(plant["demand"].mean())},
        {"closing_inventory_min": 50},
        {"opening_inventory": -20},
    ][seed % 5]
    plan = mdr_xl.solve(mdr_xl.build(**plant))
    assert (plan.status, plan.explanation.choices_fixed) == ("optimal", True)
    assert plan.profit == pytest.approx(brute_force(plant), rel=2e-6)
    assert plan.profit == pytest.approx(oracle.profit(plant, plan.sales, plan.production, plan.workforce), rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_whole_workers_with_curves_agree_with_brute_force(seed):
    plant = plants.actual(seed, 2, 2, 0)
    plan, loose = mdr_xl.solve(mdr_xl.build(**plant, whole_workers=True)), optimise(mdr_xl.build(**plant))
    nearby = product(*(range(max(int(people) - 1, 0), int(people) + 3) for people in loose.workforce))
    best = max(optimise(mdr_xl.build(**plant, workforce_fixed=[people]), explained=False).profit for people in nearby)
    assert plan.profit == pytest.approx(best, rel=2e-6)
    assert (plan.workforce == plan.workforce.round()).all()


def test_a_search_out_of_time_gives_its_best_plan_with_a_true_gap():
    plant = plants.with_setups(plants.actual(0, 5, 6))
    hurried, best = (mdr_xl.solve(mdr_xl.build(**plant, time_limit=seconds)) for seconds in (1e-6, 600))
    assert (hurried.status, best.status) == ("feasible", "optimal")
    assert hurried.profit <= best.profit <= hurried.profit * (1 + hurried.gap)
    assert "time_limit" in hurried.warnings[-1]
