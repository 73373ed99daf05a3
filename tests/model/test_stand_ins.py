"""Stand-ins, safety stock and what may be left out. Each expected figure is worked out by hand."""

import numpy as np
import pytest

import mdr_xl
from tests.books import case, plan_of, refusal, small

STAFFED = {"opening_workforce": 4, "unit_cost": 6, "demand": [10, 20]}
HOURS = {"hours_per_worker": 160, "labor_time": 2}


def solved(**parameters):
    return mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan", "Feb"], **parameters))


@pytest.mark.parametrize(
    ("given", "name", "value"),
    [
        ({"working_days": [20, 22], "hours_per_day": 8, "labor_time": 2}, "hours_per_worker", [160, 176]),
        ({"units_per_worker": 50}, "hours_per_worker", 1),
        ({"units_per_worker": 50}, "labor_time", 0.02),
        ({"hours_per_worker": 160, "units_per_worker": 40}, "labor_time", 4),
        ({"hours_per_worker": 160, "hours_per_day": 8, "units_per_day": 16, "units_per_worker": 40}, "labor_time", 0.5),
        ({"hours_per_worker": 160, "hours_per_day": 8, "units_per_day": 16, "units_per_hour": 4}, "labor_time", 0.25),
        (HOURS | {"hourly_wage": 12}, "wage", 1920),
        (HOURS | {"hourly_wage": 12, "overtime_factor": 1.5}, "overtime_cost", 18),
        (HOURS | {"overtime_cost": 9, "overtime_share": 0.1}, "overtime_max", 16),
        (HOURS | {"holding_rate": 0.24, "periods_per_year": 4}, "holding_cost", 0.36),
    ],
)
def test_a_stand_in_follows_its_formula(given, name, value):
    np.testing.assert_allclose(solved(**STAFFED, **given).coefficients[name], value)


def test_a_stand_in_fills_only_the_blank_cells():
    plan = solved(**STAFFED, **HOURS, hourly_wage=10, wage=[1000, np.nan])
    assert plan.profit == pytest.approx(-4 * (1000 + 1600) - 30 * 6)


def test_days_and_hours_are_no_error_without_a_workforce():
    assert solved(demand=[1, 2], price=5, working_days=20, hours_per_day=8).profit == 15


def test_a_stand_in_says_what_it_lacks():
    settings = [["opening_workforce", 1], ["hours_per_worker", 160], ["labor_time", 1], ["overtime_factor", 1.5]]
    assert "settings!B4: overtime_factor needs wage" in refusal(small(settings=settings))


def test_a_scenario_on_a_stand_in_moves_what_it_fills():
    settings = [["opening_workforce", 1], ["hours_per_worker", 100], ["labor_time", 1], ["hourly_wage", 1]]
    scenarios = [["scenario", "parameter", "change", "value"], ["Rise", "hourly_wage", "scale", 2]]
    plan = plan_of(small(settings=settings, scenarios=scenarios))
    assert (plan.profit, plan.scenarios["Rise"].profit) == pytest.approx((675 - 300, 675 - 600))


def test_safety_stock_is_a_floor_at_each_periods_end():
    plan = solved(demand=[10, 20], price=9, unit_cost=4, holding_cost=1, backlog_cost=0, safety_stock=[5, 3])
    assert plan.inventory.tolist() == [[5, 3]]
    assert plan.profit == pytest.approx(30 * 9 - 33 * 4 - 8)


def test_a_safety_stock_that_cannot_be_met_is_named():
    with pytest.raises(mdr_xl.NoPlanError, match=r"settings!B1: .*safety_stock"):
        plan_of(small(settings=[["safety_stock", 50], ["production_max", 30]]))


def test_products_and_periods_may_be_left_to_the_demand():
    plan = plan_of({"settings": [["price", 2]], "demand": small()["demand"]})
    assert (plan.products, plan.periods, plan.profit) == (("Fan", "Pump"), ("Jan", "Feb", "Mar"), 162)


def test_where_nothing_names_a_product_or_a_period_there_is_one():
    plan = plan_of({"settings": [["price", 2], ["demand", 7]]})
    assert (plan.sales.tolist(), plan.profit) == ([[7]], 14)


def test_with_no_demand_a_price_is_earned_on_any_amount():
    """Hillier and Lieberman's Wyndor Glass."""
    plan = plan_of(
        {
            "products": [["product", "price"], ["Doors", 3], ["Windows", 5]],
            "capacity": [["resource", "hours"], ["Plant 1", 4], ["Plant 2", 12], ["Plant 3", 18]],
            "usage": [["product", "Plant 1", "Plant 2", "Plant 3"], ["Doors", 1, 0, 3], ["Windows", 0, 2, 2]],
        }
    )
    assert (plan.profit, *plan.sales[:, 0]) == pytest.approx((36, 2, 6))


def test_a_plan_of_several_periods_says_that_it_has_no_demand():
    ranges = small(settings=[["production_max", 10]])
    del ranges["demand"]
    assert any("products!B2" in warning and "No demand is given" in warning for warning in plan_of(ranges).warnings)


def test_a_blank_cost_model_follows_the_coefficients():
    ranges = case("paint_factory")
    blank = {name: [row for row in rows if row[0] != "cost_model"] for name, rows in ranges.items()}
    assert blank != ranges
    assert plan_of(blank).profit == plan_of(ranges).profit


def test_a_history_with_no_prices_fills_the_demand_alone():
    history = [["product", "year", "period", "quantity"]]
    history += [[name, year, month, 40] for name in ("Fan", "Pump") for year in (2025, 2026) for month in range(1, 13)]
    ranges = small(history=history)
    del ranges["demand"]
    assert plan_of(ranges).profit == pytest.approx(120 * (6 + 15))


def test_one_blank_among_given_values_is_named():
    settings = [["opening_workforce", 1], ["hours_per_worker", 160]]
    products = [["product", "price", "labor_time"], ["Fan", 10, 1], ["Pump", 20, None]]
    (warning,) = plan_of(small(settings=settings, products=products)).warnings
    assert warning.startswith("products!C3 (Pump): labor_time is blank")


def test_a_plan_that_sells_nothing_says_so():
    plan = plan_of(small(settings=[["min_fill", 0]], products=[["product", "unit_cost"], ["Fan", 4], ["Pump", 5]]))
    assert any("sells nothing" in warning for warning in plan.warnings)
