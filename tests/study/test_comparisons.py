"""Scenarios, management's plan, actual costs and the decision rules."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.examples import motors
from tests import oracle, plants
from tests.books import CASES, case, plan_of, refusal, saved, small

HEADER = ["scenario", "parameter", "product", "period", "change", "value"]


def test_scenarios_by_hand_and_one_without_a_plan_stops_no_other():
    rows = [
        ["Boom", "demand", None, None, "scale", 2],
        ["Mixed", "price", "fan", "Feb", "add", 1],
        ["Mixed", "Unit cost", "Pump", None, "set", 6],
        ["Dearer", "revenue_scale", None, None, "scale", 1.1],
        ["Shut", "production_max", None, None, "set", 0],
        ["Absurd", "demand", None, None, "add", -99],
        ["Idle", "sales_max", None, None, "scale", 2],
    ]
    plan = plan_of(small(scenarios=[HEADER, *rows]))
    results = plan.to_dict()["scenarios"]
    assert {name: each["profit"] for name, each in results.items()} == {
        "Boom": 1350,
        "Mixed": 674,
        "Dearer": 777,
        "Shut": None,
        "Absurd": None,
        "Idle": 675,
    }
    assert (results["Shut"]["status"], bool(results["Shut"]["remedies"])) == ("infeasible", True)
    assert [warning.split()[1] for warning in plan.warnings] == ["Shut", "Absurd", "Idle:"]
    assert "scenarios!B2" in refusal(small(scenarios=[HEADER, ["X", "demnd", None, None, "set", 1]]))


def test_changes_apply_before_deriving_and_reach_fitted_values():
    ranges = motors.ranges()
    ranges["scenarios"].append(["More demand", "demand", None, None, "scale", 1.2])
    plan = plan_of(ranges)
    assert plan.scenarios["2 Dearer changes"].coefficients["c2"] == pytest.approx(500 / 30)
    assert plan.scenarios["5 More stock"].inventory[:, -1].sum() == pytest.approx(1600, abs=0.1)
    np.testing.assert_allclose(
        plan.scenarios["More demand"].coefficients["c7"], np.array(plan.coefficients["c7"]) / 1.2
    )
    assert (
        plan.scenarios["6 Revenue down"].profit
        < plan.baseline.profit
        < plan.profit
        < plan.scenarios["3 Revenue up"].profit
    )
    assert not plan.warnings


@pytest.mark.parametrize("make", [plants.quadratic, plants.actual])
def test_managements_plan_is_priced_by_the_same_terms(make):
    plant = make(2, resources=0)
    level = np.broadcast_to(plant["demand"].mean(axis=1, keepdims=True), plant["demand"].shape)
    plan = mdr_xl.solve(
        mdr_xl.build(**plant, baseline_sales=plant["demand"], baseline_production=level, inventory_min=0)
    )
    theirs = plan.baseline
    assert theirs.profit == pytest.approx(oracle.profit(plant, plant["demand"], level, theirs.workforce), rel=1e-8)
    assert "inventory_min" in theirs.broken_limits[0]
    for nudge in np.vstack([np.eye(6), -np.eye(6)]) * 0.01 if make is plants.quadratic else np.eye(6) * 0.01:
        assert oracle.profit(plant, plant["demand"], level, theirs.workforce + nudge) <= theirs.profit + 1e-4
    same = mdr_xl.solve(
        mdr_xl.build(
            **plant, inventory_min=0, **{f"baseline_{name}": getattr(plan, name) for name in ("sales", "production")}
        )
    )
    assert (same.baseline.profit, same.baseline.broken_limits) == (pytest.approx(plan.profit, rel=1e-7), ())


def test_the_quadratic_plan_is_priced_at_actual_costs_beside_their_optimum():
    plant = plants.actual(1, resources=0) | {"overtime_max": 80}
    plan = mdr_xl.solve(mdr_xl.build(**plant | {"cost_model": "quadratic"}))
    assert plan.at_actual_costs.profit == pytest.approx(
        oracle.profit(plant, plan.sales, plan.production, plan.workforce), rel=1e-8
    )
    assert (
        plan.at_actual_costs.profit
        < plan.actual_optimum.profit
        == pytest.approx(mdr_xl.solve(mdr_xl.build(**plant)).profit)
    )


def test_the_paint_factorys_rule_to_four_decimals():
    long_horizon = [["period", "demand"], *([month, 400] for month in range(90))]
    rules = mdr_xl.decision_rules(mdr_xl.read(saved(case("paint_factory", periods=long_horizon))))
    for ours, known in (
        (rules.production[0], CASES["paint_factory"]["rule"]["production"]),
        (rules.workforce, CASES["paint_factory"]["rule"]["workforce"]),
    ):
        found = [ours.constant, ours.previous_workforce, ours.previous_inventory[0], *ours.weights[0, :12]]
        np.testing.assert_allclose(
            found,
            [known["constant"], known["previous_workforce"], known["previous_inventory"], *known["demand_weights"]],
            atol=5e-5,
        )


def test_rules_predict_the_plan_for_other_inputs_and_say_when_a_limit_binds():
    plant, rng = plants.quadratic(1, 3, 5) | {"limits": "off", "elasticity": None}, np.random.default_rng(0)
    plant |= {"r2": np.array([[300.0], [np.nan], [400.0]]) * np.ones(5), "r3": -0.3}
    rules = mdr_xl.decision_rules(mdr_xl.build(**plant))
    other = plant | {
        name: plant[name] * rng.uniform(0.7, 1.3, np.shape(plant[name]))
        for name in ("r2", "demand", "opening_inventory", "opening_workforce")
    }
    plan, inputs = mdr_xl.solve(mdr_xl.build(**other)), np.where(rules.on_curve, other["r2"], other["demand"])
    for rule, decided in zip([*rules.production, rules.workforce], [*plan.production[:, 0], plan.workforce[0]]):
        state = (
            rule.previous_workforce * other["opening_workforce"]
            + rule.previous_inventory @ other["opening_inventory"][:, 0]
        )
        assert rule.constant + state + np.sum(rule.weights * inputs) == pytest.approx(decided, rel=1e-6)
    assert "One binds now" in mdr_xl.decision_rules(mdr_xl.read(saved(case("seasonal_limits_on")))).warnings[0]


def test_a_chosen_workforce_breaks_only_the_limit_that_it_must():
    people = {"opening_workforce": 3, "wage": 500, "hours_per_worker": 10, "labor_time": 1}
    limits = {"layoff_cost": [None, 0, None], "workforce_max": [None, 2.9, None]}
    theirs = {"baseline_sales": 15, "baseline_production": [[15, 30, 0]]}
    problem = mdr_xl.build(["Fan"], range(3), cost_model="actual", demand=15, **people, **limits, **theirs)
    baseline = mdr_xl.solve(problem).baseline
    assert (baseline.workforce.tolist(), len(baseline.broken_limits)) == ([3, 3, 3], 1)


@pytest.mark.parametrize("site", ["B", None])
def test_where_managements_plan_breaks_a_limit_each_crew_still_works_only_at_its_own_site(site):
    crews = {"Leeds": {"site": "A", "opening_workforce": 1}, "York": {"site": site, "opening_workforce": 3}}
    people = {"labor_time": 1, "hours_per_worker": 10, "wage": 5, "hire_cost": 1, "layoff_cost": 1, "crews": crews}
    market = {"demand": [[10], [30]], "price": 9, "min_fill": 0, "production_max": [[5], [99]]}
    problem = mdr_xl.build(["Fan"] * 2, ["Q1"], site=["A", "B"], **market, **people, baseline_sales=market["demand"])
    baseline = mdr_xl.solve(problem).baseline
    assert [own["workforce"].tolist() for own in baseline.crews.values()] == [[1], [3]]
    assert (baseline.profit, len(baseline.broken_limits)) == (9 * 40 - 5 * 4, 1)


def test_managements_plan_may_buy_in():
    figures = {"demand": 10, "unit_cost": 4, "subcontract_cost": 5, "baseline_sales": 10, "baseline_subcontracted": 4}
    baseline = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan"], cost_model="actual", **figures)).baseline
    assert (baseline.profit, baseline.broken_limits) == (-6 * 4 - 4 * 5, ())


def test_a_scenario_reports_the_derived_values_that_it_used():
    ranges = motors.ranges()
    ranges["scenarios"][1:] = [[name, name, None, None, "scale", 2] for name in ("c2", "c9")]
    plan = plan_of(ranges)
    assert plan.scenarios["c2"].coefficients["c2"] == pytest.approx(2 * plan.coefficients["c2"])
    ranges["settings"].append(["c9", 1 / 13])
    assert plan_of(ranges).scenarios["c9"].profit == pytest.approx(plan.scenarios["c9"].profit, rel=1e-9)
