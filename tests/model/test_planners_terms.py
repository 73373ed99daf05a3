"""Each of a planner's terms, against a small case that is worked by hand."""

import numpy as np
import pytest

import mdr_xl

SELLING = {"price": 10, "unit_cost": 4}
STAFFED = {"labor_time": 1, "hours_per_worker": 10}


def plan_for(demand, products=("Fan",), **parameters):
    demand = np.atleast_2d(demand)
    periods = ["Jan", "Feb", "Mar", "Apr"][: demand.shape[1]]
    return mdr_xl.solve(mdr_xl.build(products, periods, demand=demand, **parameters))


def assert_is(plan, profit, **tables):
    assert plan.profit == pytest.approx(profit)
    assert sum(plan.breakdown.values()) == pytest.approx(profit)
    for name, values in tables.items():
        np.testing.assert_allclose(np.squeeze(getattr(plan, name)), values, atol=1e-6, err_msg=name)


def test_those_who_leave_cost_nothing_and_hire_max_limits_hires_and_not_growth():
    people = STAFFED | {"opening_workforce": 10, "attrition": 0.2, "wage": 5, "hire_cost": 3}
    assert_is(plan_for([100, 50], **people), -5 * 18 - 3 * 2, workforce=[10, 8], hires=[2, 0], layoffs=0, idle=[0, 30])
    with pytest.raises(mdr_xl.NoPlanError, match="hire_max"):
        plan_for([100, 50], **people, hire_max=1.9)


def test_idle_max_makes_people_work_or_go():
    people = STAFFED | {"opening_workforce": 10, "layoff_cost": 7, "idle_max": 0.2}
    assert_is(plan_for([40], **people, unit_cost=1), -40 - 7 * 5, workforce=5, idle=10)
    assert_is(plan_for([40], **people, unit_cost=0.5), -0.5 * 80, workforce=10, inventory=40)


def test_crews_pool_their_hours_and_each_has_its_own_costs():
    crews = {
        "Staff": {"opening_workforce": 4, "overtime_cost": 2, "overtime_max": 1},
        "Temps": {"wage": 30, "hire_cost": 1, "layoff_cost": 0},
    }
    plan = plan_for([30, 64, 30], **STAFFED, wage=20, crews=crews, inventory_max=0)
    assert_is(plan, -20 * 12 - 2 * 4 - 31 * 2, workforce=[4, 6, 4], overtime=[0, 4, 0], idle=[10, 0, 10])
    temps = {"workforce": [0, 2, 0], "hires": [0, 2, 0], "layoffs": [0, 0, 2], "overtime": [0, 0, 0]}
    assert plan.to_dict()["crews"]["Temps"] == temps


def test_a_skill_is_worked_by_its_own_crews_and_counted_in_people_where_there_are_no_hours():
    crews = {"Welders": {"skill": "Welding", "opening_workforce": 3, "wage": 1}}
    plan = plan_for([10], **SELLING, min_fill=0, crews=crews, usage={"Welding": 0.5})
    assert_is(plan, 6 * 6 - 3, sales=6, labor=3)
    assert plan.capacity_value["Welding"] == pytest.approx([12])


def test_a_crews_own_stand_in_beats_what_it_inherits_and_labor_time_goes_by_the_plants_hours():
    crews = {"Full": {"opening_workforce": 1}, "Half": {"opening_workforce": 1, "hours_per_day": 4, "hourly_wage": 2}}
    plant = {"hours_per_worker": 160, "working_days": 20, "hours_per_day": 8, "wage": 500, "units_per_day": 4}
    plan = plan_for([999], **plant, price=10, min_fill=0, crews=crews)
    assert_is(plan, 10 * (160 + 80) / 2 - 500 - 2 * 80, labor=240)


def test_whole_workers_may_hold_for_one_crew():
    crews = {"Staff": {"wage": 10, "whole_workers": "yes"}, "Temps": {"wage": 12}}
    assert_is(plan_for([25], **STAFFED, hire_cost=0, crews=crews), -20 - 6, workforce=2.5)


def test_a_lost_sale_costs_on_top_of_its_revenue_and_is_then_allowed():
    assert_is(plan_for([10], **SELLING, production_max=7, lost_sale_cost=2), 7 * 6 - 3 * 2, lost_sales=3)
    assert_is(plan_for([10], price=3, unit_cost=4, lost_sale_cost=2), -10, sales=10)
    with pytest.raises(mdr_xl.NoPlanError):
        plan_for([10], **SELLING, production_max=7, lost_sale_cost=2, min_fill=0.8)


@pytest.mark.parametrize("cost_model", ["actual", "quadratic"])
def test_the_price_moves_by_a_share_of_the_usual_price(cost_model):
    """The best price is (15 + 4)/2. Sales are 300 - 20p."""
    plan = plan_for([100] * 3, **SELLING, elasticity=2, opening_price=12, price_change_max=0.1, cost_model=cost_model)
    assert_is(plan, 80 * 7 + 100 * 6 + 110 * 5.5, price=[11, 10, 9.5])


def test_receipts_arrive_at_no_cost():
    assert_is(plan_for([10, 10], **SELLING, holding_cost=1, receipts=[[14, 0]]), 200 - 4 * 6 - 4, production=[0, 6])


def test_the_safety_level_is_the_larger_of_units_and_cover():
    plan = plan_for([10, 20, 40, 8], unit_cost=1, holding_cost=1, safety_cover=1.5, safety_stock=13)
    assert_is(plan, -(78 + 13) - (40 + 44 + 13 + 13), on_hand=[20 + 20, 40 + 4, 13, 13])


def test_a_plant_that_starts_below_its_safety_stock_pays_for_it_and_still_sells():
    plan = plan_for([10, 10], **SELLING, production_max=12, safety_stock=5, shortfall_cost=6)
    assert_is(plan, 200 - 4 * 24 - 6 * (3 + 1), on_hand=[2, 4], lost_sales=0)


def test_customers_may_wait_beside_safety_stock_but_stock_never_comes_from_backlog():
    waiting = {"safety_stock": 5, "backlog_cost": 1, "holding_cost": 2}
    assert_is(plan_for([10, 0], **waiting, production_max=8), -7 - 2 * 10, on_hand=5, backlog=[7, 0], inventory=[-2, 5])
    with pytest.raises(mdr_xl.NoPlanError):
        plan_for([10, 0], **waiting, production_max=[[4, 99]])


def test_stock_is_thrown_away_when_it_grows_old():
    plan = plan_for([10, 10, 10], unit_cost=4, opening_inventory=50, shelf_life=2, waste_cost=1)
    assert_is(plan, -30 - 4 * 10, production=[0, 0, 10], waste=[0, 30, 0])
    assert_is(plan_for([5, 5], unit_cost=[[1, 9]], shelf_life=0), -50, on_hand=0)
    assert_is(plan_for([5, 5, 5], unit_cost=[[1, 9, 9]], shelf_life=1), -10 - 45)


def test_nothing_is_thrown_away_without_a_shelf_life_or_a_price_for_it():
    assert_is(plan_for([10], opening_inventory=50, holding_cost=3), -120, waste=0)
    assert_is(plan_for([10], opening_inventory=50, holding_cost=3, waste_cost=2), -80, waste=40)


def test_closing_stock_earns_its_value():
    assert_is(
        plan_for([10, 10], **SELLING, holding_cost=1, production_max=15, closing_value=5.5), 122.5, inventory=[0, 5]
    )


def test_extra_hours_are_bought_up_to_their_limit_and_only_where_they_have_a_price():
    kiln = {"capacity": {"Kiln": 10}, "usage": {"Kiln": 2}, "min_fill": 0, "inventory_max": 0}
    extra = {"extra_cost": {"Kiln": [1, None, 1]}, "extra_capacity": {"Kiln": [4, 4, None]}}
    plan = plan_for([9, 9, 9], **SELLING, **kiln, **extra)
    assert_is(plan, 6 * 21 - 4 - 8, sales=[7, 5, 9])
    assert plan.capacity_use["Kiln"] == pytest.approx([14, 10, 18])
    assert plan.capacity_value["Kiln"] == pytest.approx([3, 3, 1])


def test_stock_on_hand_takes_space_and_backlog_frees_none():
    store = {"capacity": {"Store": 6}, "space": {"Store": 2}, "backlog_cost": 0}
    plan = plan_for([[0, 10], [10, 0]], ["Fan", "Pump"], unit_cost=[[1, 5], [5, 1]], **store)
    assert_is(plan, -(3 + 35) - 10, on_hand=[[3, 0], [0, 0]], backlog=[[0, 0], [10, 0]])


TWO = {"products": ["Fan", "Pump"], "price": [[10], [20]], "unit_cost": [[4], [10]], "min_fill": 0, "holding_cost": 1}


def limited(*rows, **more):
    return plan_for([[10, 10], [10, 10]], **TWO | more, constraints=[{"constraint": "Mine", **row} for row in rows])


def test_a_budget_goes_to_what_earns_most_from_it():
    plan = limited({"quantity": "production", "weight": "unit_cost", "period": "all", "max": 130})
    assert_is(plan, 20 * 6 + 5 * 10)
    assert plan.to_dict()["constraint_value"] == {"Mine": pytest.approx(1)}


def test_a_limit_with_no_period_holds_in_each_and_a_family_stands_for_its_products():
    plan = limited({"quantity": "sales", "product": "Air", "max": 12}, family=["Air", "Air"])
    assert_is(plan, 2 * (100 + 12), sales=[[2, 2], [10, 10]])
    assert plan.to_dict()["constraint_value"] == {"Mine": pytest.approx([6, 6])}


def test_beside_a_row_with_a_period_a_blank_one_is_the_whole_plan():
    rows = {"quantity": "sales", "product": "Pump", "period": "Jan", "max": 15}, {"quantity": "sales", "product": "Fan"}
    assert_is(limited(*rows), 200 + 5 * 6)


def test_set_ups_are_counted_even_where_they_cost_nothing():
    assert_is(limited({"quantity": "setups", "max": 1}), 200 + 60 - 10, production=[[0, 10], [20, 0]])
    at_least = limited({"quantity": "setups", "period": "all", "min": 4}, setup_cost=20)
    assert_is(at_least, 320 - 80)


def test_a_limit_on_prices():
    """Alone, both would be 9.5. With a gap of 2 they part evenly, as their curves are the same."""
    rows = {"quantity": "price", "product": "Pump", "min": 2}, {"quantity": "price", "product": "Fan", "weight": -1}
    assert_is(limited(*rows, **SELLING, elasticity=2), 2 * (13 * 4.5 + 9 * 6.5), price=[[8.5] * 2, [10.5] * 2])


def test_under_quadratic_costs_the_other_terms_are_named_or_refused():
    plain = plan_for([10, 10], **SELLING, c7=1)
    idle = {"safety_cover": 1, "shelf_life": 0, "lost_sale_cost": 9, "closing_value": 99, "attrition": 0.5}
    plan = plan_for([10, 10], **SELLING, c7=1, **idle)
    assert plan.profit == plain.profit
    assert {warning.split()[0] for warning in plan.warnings} == set(idle)
    with pytest.raises(mdr_xl.InputError, match="mdr_crews needs cost_model = actual"):
        plan_for([10], c7=1, crews={"Staff": {}})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"crews": {"Staff": {"wgae": 1}}}, 'Did you mean "wage"'),
        ({"crews": {"Staff": {"skill": "Welding"}}}, "No product uses the skill"),
        ({"family": ["Air", "Air"]}, "each of the 1 products"),
        ({"extra_cost": {"Kiln": 1}}, "not a resource in capacity"),
        ({"constraints": [{"constraint": "Cap", "quantity": "sales"}]}, "neither a min nor a max"),
        ({"constraints": [{"constraint": "Cap", "quantity": "sales", "product": "Fun", "max": 1}]}, 'mean "Fan"'),
        ({"constraints": [{"constraint": "Cap", "quantity": "sales", "max": [1, 2]}]}, "max must be one number"),
        ({"constraints": [{"name": "Cap"}]}, "its name as constraint"),
    ],
)
def test_build_refuses_what_it_cannot_use(arguments, words):
    with pytest.raises(mdr_xl.InputError, match=words):
        plan_for([10], **arguments)
