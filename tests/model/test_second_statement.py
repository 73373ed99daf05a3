"""Plants that mix all the terms, against the model as `tests/second_model.py` states it."""

import numpy as np
import pytest

import mdr_xl
from tests import workshops
from tests.books import plan_of, ranges_of
from tests.second_model import best_profit


def profit_of(solve):
    try:
        plan = solve()
    except mdr_xl.NoPlanError as error:
        return {"infeasible": None, "unbounded": np.inf}[error.status]
    assert plan.status == "optimal"
    return plan.profit


@pytest.mark.parametrize(
    ("seed", "whole"), [*((seed, False) for seed in (*range(60), 102)), *((seed, True) for seed in (*range(30), 137))]
)
def test_the_profit_is_the_same_in_any_units_and_from_a_workbook(seed, whole):
    plant, rng = workshops.mixed(seed, whole), np.random.default_rng(seed)
    quantity, money, hours = 10.0 ** rng.integers(-3, 6), 10.0 ** rng.integers(-4, 6), rng.choice([60, 1 / 8])
    restated, expected = workshops.in_other_units(plant, quantity, money, hours), best_profit(plant)
    expected = expected and pytest.approx(expected, rel=2e-6)
    assert profit_of(lambda: plan_of(ranges_of(plant))) == expected
    found = profit_of(lambda: mdr_xl.solve(mdr_xl.build(**restated)))
    assert (found and found / money) == expected
