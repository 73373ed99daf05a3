"""Explanations name the real cause, and marginal values and remedies are what solving again shows."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.fit import calibrate
from mdr_xl.model.entries import Change
from mdr_xl.model.terms import formulate
from mdr_xl.solver.continuous import algebra_for
from mdr_xl.solver.form import Form
from mdr_xl.solver.structure import StructuredAlgebra
from mdr_xl.study.run import best_plan
from tests import plants, workshops
from tests.books import plan_of, small
from tests.second_model import best_profit

LIMIT = ["constraint", "quantity", "min"]


def one_product(demand, **parameters):
    periods = [f"P{number + 1}" for number in range(len(demand))]
    return mdr_xl.solve(mdr_xl.build(["Fan"], periods, demand=[demand], **{"price": 10, "unit_cost": 2} | parameters))


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"setup_cost": 500}, "a set-up that costs 500"),
        ({"setup_cost": 500, "opening_inventory": 3}, "a set-up that costs 500"),
        ({"min_lot": 400}, "a lot of at least 400"),
        ({"constraints": [{"constraint": "Quota", "quantity": "sales", "max": 4}]}, 'The limit "Quota" binds'),
        ({"constraints": [{"constraint": "No line", "quantity": "setups", "max": 0}]}, 'limited by "No line"'),
        ({"production_max": 8, "safety_stock": 5}, "5 on hand are kept as safety stock"),
        ({"unit_cost": 15, "lost_sale_cost": 3}, "earn 10, save a lost_sale_cost of 3 and cost 15"),
        (
            {"crews": {"A": {"skill": "Welding", "opening_workforce": 4}}, "usage": {"Welding": 1}},
            "Welding labor is fully",
        ),
    ],
)
def test_unserved_demand_is_put_down_to_its_cause(parameters, cause):
    (shortfall,) = one_product([10], min_fill=0, **parameters).explanation.shortfalls
    assert cause in shortfall.reason


def test_a_least_lot_does_not_make_a_unit_cost_less_than_making_it():
    plan = one_product([5] * 7, min_lot=100, holding_cost=1)
    assert plan.explanation.marginal_cost.tolist() == [[2, 3, 4, 5, 6, 7, 8]]


@pytest.mark.parametrize("level", [["safety_stock", 50], ["safety_cover", 2.5]])
def test_where_safety_stock_cannot_be_met_the_remedy_offers_its_price(level):
    only_fans_limited = [["product", "price", "unit_cost", "production_max"], ["Fan", 10, 4, 30], ["Pump", 20, 5, None]]
    ranges = small(settings=[level], products=only_fans_limited)
    with pytest.raises(mdr_xl.NoPlanError) as refused:
        plan_of(ranges)
    assert "settings!B1: Fan must keep" in str(refused.value)
    assert "give shortfall_cost" in str(refused.value)
    assert plan_of(ranges | {"settings": [level, ["shortfall_cost", 1]]}).status == "optimal"


def test_a_closing_value_that_pays_without_end_is_named():
    with pytest.raises(mdr_xl.NoPlanError, match=r"unbounded: the closing_value of Fan \(settings!B1\)"):
        plan_of(small(settings=[["closing_value", 4.5]]))


def changed(problem, parameter, item, period, how, value):
    is_dated = period in problem.period_names and not parameter.startswith(("closing", "constraint"))
    place = problem.item_names(parameter).index(item) if item else None
    return Change(parameter, how, value, place, problem.period_names.index(period) if is_dated else None)


def outcome(seed, whole=False):
    problem = mdr_xl.build(**workshops.mixed(seed, whole))
    try:
        return problem, mdr_xl.solve(problem)
    except mdr_xl.NoPlanError as error:
        return problem, error


def test_the_remedies_make_a_plan_possible():
    refused = [each for seed in range(90) if isinstance((each := outcome(seed))[1], mdr_xl.NoPlanError)]
    assert len(refused) >= 8
    for problem, error in refused:
        assert error.clashes
        changes = [
            changed(problem, each.parameter, each.item, each.period, "set", each.value) for each in error.remedies
        ]
        changes.sort(key=lambda each: each.value if each.parameter.endswith("max") else -each.value)
        assert best_plan(problem, tuple(changes)).status == "optimal"


def test_each_kind_of_limit_gains_what_solving_again_shows():
    kinds = {"demand", "capacity", "extra_capacity", "safety_stock", "workforce_max", "closing_inventory_min"}
    kinds, met = kinds | {"constraint_max", "constraint_min"}, set()
    for problem, plan in map(outcome, range(70)):
        limits = plan.explanation.limits if isinstance(plan, mdr_xl.Plan) else ()
        for limit in {each.parameter: each for each in limits if each.parameter in kinds}.values():
            moves_more = limit.parameter == "demand" and (problem.has("safety_cover") or (problem.least_fill % 1).any())
            if moves_more or (limit.parameter.startswith("constraint") and limit.period != "the whole plan"):
                continue
            step = 1e-3 if limit.direction == "raise" else -1e-3
            change = changed(problem, limit.parameter, limit.item, limit.period, "add", step)
            gain = (best_plan(problem, (change,), explained=False).profit - plan.profit) / 1e-3
            assert limit.value == pytest.approx(gain, rel=5e-3, abs=2e-2), limit
            met.add(limit.parameter)
    assert met == kinds


@pytest.mark.parametrize("curves", [False, True])
def test_crews_safety_stock_lost_sales_and_extra_hours_keep_the_structured_method(curves):
    plant = plants.actual(1, 250 if not curves else 70, 8, curves=curves) | {"backlog_cost": None, "attrition": 0.02}
    plant |= {"safety_cover": 0.4, "shortfall_cost": 9, "lost_sale_cost": 5, "extra_cost": {"Machine 1": 20}}
    plant["crews"] = {"Staff": {"idle_max": 0.1}, "Temps": {"opening_workforce": 0, "hire_cost": 100, "wage": 2900}}
    budget = 0.8 * np.sum(plant["unit_cost"] * plant["demand"])
    plant["constraints"] = [
        {"constraint": "Budget", "quantity": "production", "weight": "unit_cost", "period": "all", "max": budget},
        {"constraint": "Start", "quantity": "production", "product": "Item 2", "period": "P1", "max": 50},
    ]
    problem = mdr_xl.build(**plant)
    assert isinstance(algebra_for(Form(formulate(calibrate(problem)[0]))), StructuredAlgebra)
    plan = mdr_xl.solve(problem)
    assert (plan._method, plan.profit) == ("structured interior point", pytest.approx(best_profit(plant), rel=1e-6))


def test_a_limit_on_whole_numbers_gains_what_one_more_earns():
    heads = [{"constraint": "Heads", "quantity": "workforce", "max": 3}]
    people = {
        "opening_workforce": 0,
        "hire_cost": 0,
        "layoff_cost": 0,
        "wage": 5,
        "hours_per_worker": 10,
        "labor_time": 1,
    }
    plan = one_product([100, 30], min_fill=0, inventory_max=0, **people, whole_workers="yes", constraints=heads)
    assert plan.to_dict()["constraint_value"] == {"Heads": [80 - 5, 0]}
    once = [{"constraint": "Once", "quantity": "setups", "period": "all", "max": 1}]
    assert one_product([10, 10], holding_cost=3, constraints=once).constraint_value == {"Once": 30}


def test_a_resource_that_is_a_skill_too_is_valued_by_its_own_capacity():
    crews = {"Welders": {"skill": "Weld", "opening_workforce": 1, "hours_per_worker": 4, "overtime_cost": 7}}
    plan = one_product([10], min_fill=0, crews=crews, usage={"Weld": 1}, capacity={"Weld": 6})
    assert plan.capacity_value["Weld"] == pytest.approx([8 - 7])


def test_a_full_store_and_a_closing_value_are_named():
    store = {"capacity": {"Store": 2}, "space": {"Store": 1}, "production_max": 10, "min_fill": 0}
    assert "Store has no room" in one_product([0, 30], **store).explanation.shortfalls[0].reason
    kept = one_product([10], min_fill=0, production_max=10, closing_value=12)
    assert "closing_value of 12" in kept.explanation.shortfalls[0].reason


@pytest.mark.parametrize(
    ("settings", "limit", "cause"),
    [
        ([["elasticity", 2], ["opening_price", 99], ["price_change_max", 0.1]], [], r"opening_price \(settings!B2\)"),
        ([], ["Outside", "subcontracted", 5], "no subcontract_cost"),
        ([], ["Dear", "price", 99], "None of these prices is chosen"),
        (
            [["opening_workforce", 5], ["hours_per_worker", 1], ["attrition", 0.1], ["whole_workers", "yes"]],
            [], "settings!B3: attrition leaves a fraction",
        ),
    ],
)  # fmt: skip
def test_a_clash_names_the_figure_behind_it(settings, limit, cause):
    with pytest.raises(mdr_xl.NoPlanError, match=cause):
        plan_of(small(settings=[["holding_cost", 1]] * (not settings) + settings, constraints=[LIMIT, limit]))
