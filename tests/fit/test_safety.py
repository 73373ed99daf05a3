"""service_level, and the measured errors in simulate."""

import numpy as np
import pytest

import mdr_xl
from tests.books import plan_of, small
from tests.histories import noisy, problem_of, seasonal

Z95 = 1.644854  # from a table of the normal distribution


def planned(demand=100, periods=6, **inputs):
    inputs = {"holding_cost": 1, "unit_cost": 2, "price": 9, "service_level": 0.95, "demand_error": 0.2} | inputs
    return mdr_xl.solve(mdr_xl.build(["Fan"], list(range(1, periods + 1)), demand=demand, **inputs))


@pytest.mark.parametrize("lead_time", [0, 1, 3])
def test_the_level_is_z_times_the_deviation_over_the_lead_time_and_one_period(lead_time):
    plan = planned(lead_time=lead_time, opening_inventory=400)
    level = Z95 * 20 * np.sqrt(lead_time + 1)
    np.testing.assert_allclose(plan.coefficients["safety_stock"], [[level] * 6], rtol=1e-6)
    assert plan.inventory[0, -1] == pytest.approx(level)


def test_it_follows_the_demand_that_it_covers():
    levels = planned([30, 40, 0, 120], 4, lead_time=1, opening_inventory=50).coefficients["safety_stock"]
    np.testing.assert_allclose(levels, Z95 * 0.2 * np.array([[np.hypot(30, 30), 50, 40, 120]]), rtol=1e-6)


def test_typed_figures_win_and_nothing_is_asked_for_before_it_can_arrive():
    assert planned(safety_stock=[5, None, None, None, None, 0]).inventory[0] == pytest.approx([5, *[Z95 * 20] * 4, 0])
    assert planned(inventory_max=10, closing_inventory=0).inventory[0] == pytest.approx([10] * 5 + [0])
    assert planned(lead_time=2, opening_inventory=210).inventory[0, :3] == pytest.approx([110, 10, Z95 * 20 * 3**0.5])


@pytest.mark.parametrize(("at_plant", "first"), [(0, [200, 100, 0]), (5000, [200, 100, Z95 * 20 * 2**0.5])])
def test_a_market_goes_by_its_lane_and_waits_for_a_plant_with_no_stock(at_plant, first):
    plan = mdr_xl.solve(mdr_xl.build(
        ["Fan", "Fan"], list(range(1, 7)), site=["Plant", "Shop"], demand=[0, 100], lead_time=[2, 0],
        holding_cost=[0, 1], unit_cost=[2, None], opening_inventory=[at_plant, 300],
        lanes=[{"from": "Plant", "to": "Shop", "lead_time": 1}], service_level=0.95, demand_error=0.2,
    ))  # fmt: skip
    assert plan.inventory[1] == pytest.approx([*first, *[Z95 * 20 * 2**0.5] * 3])


@pytest.mark.parametrize(
    ("inputs", "says"),
    [
        ({"demand_error": None}, "without demand_error or a sales history"),
        ({"safety_stock": 3}, "as safety_stock is given"),
        ({"service_level": 1}, "read as 99.9%"),
    ],
)
def test_where_it_cannot_act_it_says_so(inputs, says):
    assert [says in warning for warning in planned(**inputs).warnings] == [True]


def test_a_level_that_cannot_be_reached_gives_way_and_a_typed_one_does_not():
    plan = planned(production_max=110)
    assert plan.inventory[0] == pytest.approx([10, 20, 30, *[Z95 * 20] * 3], rel=1e-4)
    assert plan.warnings[0].endswith("so it is lower for (Fan, 1), (Fan, 2) and (Fan, 3).")
    with pytest.raises(mdr_xl.NoPlanError, match="at least 25 in stock"):
        planned(production_max=110, safety_stock=[None, 25, *[None] * 4])


def test_its_limit_names_its_cell():
    plan = plan_of(small(settings=[["Target service level (%)", 99], ["demand_error", 0.5], ["holding_cost", 1]]))
    assert {each.cell for each in plan.explanation.limits if each.parameter == "safety_stock"} == {"settings!B1"}


def test_after_a_surprise_the_stock_is_used_and_no_sale_is_refused_to_keep_it():
    inputs = {"demand": 100, "price": 9, "unit_cost": 2, "holding_cost": 1, "lost_sale_cost": 1, "lead_time": 2}
    problem = mdr_xl.build(
        ["Fan"], list("abcdef"), opening_inventory=260, service_level=0.95, demand_error=0.2, **inputs
    )
    plan = mdr_xl.replan(problem, mdr_xl.solve(problem), sales=[[130]], production=[[97]])
    assert (plan.sales[0, 1:], plan.inventory[0, 1:3]) == (pytest.approx([100] * 5), pytest.approx([30, 27]))


def test_the_measured_error_sets_the_stock_and_the_simulation_runs_out_that_seldom():
    problem = problem_of([noisy(seasonal(60), 0.2, seed) for seed in range(4)], price=9, unit_cost=2, holding_cost=0.1)
    errors = mdr_xl.forecast(problem).demand_error
    assert errors.mean() == pytest.approx(0.2, abs=0.07)
    safe = problem.with_values(service_level=0.95)
    plan = mdr_xl.solve(safe)
    np.testing.assert_allclose(plan.inventory, Z95 * errors[:, None] * plan.sales, rtol=1e-5)
    without, with_it = (mdr_xl.simulate(each, 6, workers=1).replanning.fill_rates.mean() for each in (problem, safe))
    # The normal loss function is 0.399 at 0 and 0.021 at 1.645.
    assert 1 - without == pytest.approx(0.399 * errors.mean(), abs=0.03)
    assert 1 - with_it == pytest.approx(0.021 * errors.mean(), abs=0.012)
