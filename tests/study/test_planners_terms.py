"""Crews, safety stock, lost sales, extra hours and limits of one's own, in every study."""

from functools import cache

import numpy as np
import pytest

import mdr_xl
from mdr_xl.examples import seasonal
from tests import workshops
from tests.books import plan_of, saved

MONTHS = ["Jan", "Feb", "Mar"]


@cache
def solved(seed):
    """The first plant from this seed on that has a plan."""
    try:
        problem = mdr_xl.build(**workshops.mixed(seed, whole=seed % 4 == 3, periods=5))
        return problem, mdr_xl.solve(problem)
    except mdr_xl.NoPlanError:
        return solved(seed + 1000)


def people(plan):
    return np.array([own["workforce"] for own in plan.crews.values()] or [plan.workforce])


@pytest.mark.parametrize("seed", range(24))
def test_the_best_plan_as_managements_own_earns_the_same_and_breaks_nothing(seed):
    problem, plan = solved(seed)
    theirs = {f"baseline_{name}": getattr(plan, name) for name in ("sales", "production", "subcontracted")}
    baseline = mdr_xl.solve(
        problem.with_values(**theirs, baseline_workforce=people(plan) if seed % 2 else None)
    ).baseline
    assert (baseline.profit, baseline.broken_limits) == (pytest.approx(plan.profit, rel=2e-6), ())


@pytest.mark.parametrize("seed", range(24))
def test_records_that_follow_the_plan_change_nothing(seed):
    problem, plan = solved(seed)
    if np.minimum(plan.on_hand, plan.backlog).any():  # a count of net inventory cannot tell of both
        problem = problem.with_values(backlog_cost=None, min_fill=0, shortfall_cost=1.0, opening_inventory=0)
        plan = mdr_xl.solve(problem)
    done = 1 + seed % 4
    past = {name: getattr(plan, name)[:, :done] for name in ("sales", "production", "inventory")}
    again = mdr_xl.replan(problem, **past, workforce=people(plan)[:, :done])
    assert again.profit == pytest.approx(plan.profit, rel=2e-6)
    assert {len(own["hires"]) for own in again.crews.values()} <= {5}


@pytest.mark.parametrize("seed", range(12))
def test_with_no_surprise_every_run_is_the_plan(seed):
    problem, plan = solved(seed)
    risk = mdr_xl.simulate(problem, 1, demand_error=0, workers=1)
    assert [*risk.holding.profits, *risk.replanning.profits] == pytest.approx([plan.profit] * 2, rel=2e-6)


def test_in_a_run_lost_orders_are_charged_and_old_stock_is_thrown_away():
    figures = {"demand": 100, "price": 10, "unit_cost": 4, "lost_sale_cost": 3, "shelf_life": 0, "waste_cost": 1}
    risk = mdr_xl.simulate(mdr_xl.build(["Milk"], ["Jan"], **figures), 6, seed=5, demand_error=0.3, workers=1)
    spread = np.sqrt(np.log1p(0.09))
    orders = 100 * np.exp([spread * np.random.default_rng([5, run]).normal() - spread**2 / 2 for run in range(6)])
    assert orders.min() < 100 < orders.max()
    by_hand = 10 * orders.clip(max=100) - 400 - 3 * (orders - 100).clip(0) - (100 - orders).clip(0)
    np.testing.assert_allclose(risk.holding.profits, by_hand)


def short_in_january(sold=(6,), made=(6,), **more):
    problem = mdr_xl.build(["Fan"], MONTHS, **{"demand": 10, "price": 10, "unit_cost": 4, "holding_cost": 1} | more)
    return mdr_xl.replan(problem, sales=[sold], production=[made])


def test_recorded_sales_below_demand_become_backlog_where_customers_wait():
    plan = short_in_january(backlog_cost=2)
    assert (plan.profit, plan.backlog.tolist(), plan.production.tolist()) == (180 - 8, [[4, 0, 0]], [[6, 14, 10]])
    assert "4 units became backlog" in plan.warnings[0]
    caught_up = short_in_january((6, 13), (6, 13), backlog_cost=2)
    assert (caught_up.profit, caught_up.sales.tolist()) == (180 - 8 - 2, [[10, 10, 10]])
    beside_stock = short_in_january(made=(9,), backlog_cost=2)
    assert (beside_stock.profit, beside_stock.on_hand[0, 0], beside_stock.inventory[0, 0]) == (180 - 8 - 3, 3, -1)


def test_a_count_that_already_shows_the_backlog_is_not_added_to():
    problem = mdr_xl.build(["Fan"], MONTHS, demand=10, price=10, unit_cost=4, backlog_cost=2)
    plan = mdr_xl.replan(problem, sales=[[6]], production=[[6]], inventory=[[-4]])
    assert (plan.profit, plan.warnings) == (180 - 8, ())


@pytest.mark.parametrize(("more", "penalty"), [({}, 0), ({"backlog_cost": 2, "lost_sale_cost": 3}, 12)])
def test_otherwise_the_plan_says_that_they_were_lost(more, penalty):
    plan = short_in_january(**more)
    assert (plan.profit, plan.lost_sales.tolist()) == (6 * 26 - penalty, [[4, 0, 0]])
    assert "4 units were lost" in plan.warnings[0]


def test_stock_keeps_its_age_and_a_budget_its_spending_when_the_rest_is_planned():
    assert short_in_january((10,), (30,), shelf_life=1).production.tolist() == [[30, 0, 10]]
    budget = [{"constraint": "Budget", "quantity": "production", "weight": "unit_cost", "period": "all", "max": 100}]
    assert short_in_january((10,), (15,), min_fill=0, constraints=budget).production.sum() == 25


def test_past_stock_that_nobody_counted_expires_and_a_count_of_old_stock_is_pointed_out():
    problem = mdr_xl.build(["Milk"], MONTHS, demand=[10, 20, 30], unit_cost=1, opening_inventory=100, shelf_life=2)
    plan = mdr_xl.replan(problem, sales=[[10, 20]], production=[[0, 0]])
    assert (plan.waste.tolist(), plan.production.tolist(), plan.warnings) == ([[0, 70, 0]], [[0, 0, 30]], ())
    assert "past its shelf_life" in mdr_xl.replan(problem, sales=[[10, 20]], inventory=[[90, 70]]).warnings[0]


def test_sales_that_the_plan_pays_to_lose_count_against_the_fill_rate():
    problem = mdr_xl.build(["Fan"], MONTHS, demand=20, price=9, production_max=15, lost_sale_cost=1)
    assert mdr_xl.simulate(problem, 1, demand_error=0, workers=1).holding.fill_rates == pytest.approx([0.75])


def test_a_small_surprise_does_not_do_away_with_safety_stock():
    figures = {"demand": 10, "price": 10, "unit_cost": 4, "production_max": 10, "safety_stock": 5}
    problem = mdr_xl.build(["Fan"], MONTHS, **figures, opening_inventory=5)
    assert mdr_xl.simulate(problem, 6, demand_error=1e-4, workers=1).replanning.profits == pytest.approx(
        [180] * 6, 1e-3
    )


def test_a_scenario_on_one_period_of_a_coefficient_leaves_the_others_derived():
    settings = [["cost_model", "quadratic"], ["opening_workforce", 20], ["hire_cost", 50], ["layoff_cost", 300]]
    settings += [["wage", 9], ["hours_per_worker", 1], ["overtime_cost", 12], ["labor_time", 1], ["c7", 1]]
    scenarios = [["scenario", "parameter", "period", "change", "value"]]
    scenarios += [["A", "c2", "Feb", "set", 7], ["B", "c1", "Feb", "set", 7]]
    periods = [["period", "demand"], *zip(MONTHS, (20, 30, 25))]
    plan = plan_of({"settings": settings, "periods": periods, "scenarios": scenarios})
    assert plan.scenarios["A"].coefficients["c2"] == [175, None, 175]
    assert plan.scenarios["B"].coefficients["c1"] == [9, None, 9]


def with_cells(**cells):
    """The seasonal plant, with the cell (row, column) of a range changed."""
    ranges = seasonal.ranges()
    for name, changes in cells.items():
        for (row, column), value in changes.items():
            ranges[name][row][column] = value
    return ranges


@pytest.mark.parametrize(
    ("change", "cells"),
    [
        (["hourly_wage", "Temporary", None, "set", 25], {"crews": {(2, 3): 25}}),
        (["hire_cost", None, None, "scale", 2], {"crews": {(1, 4): 6000, (2, 4): 700, (3, 4): 9000}}),
        (["hours_per_day", None, None, "set", 7], {"settings": {(1, 1): 7}}),
        (["unit_cost", "Tubs", None, "add", 2], {"products": {(1, 3): 13, (2, 3): 16}}),
        (["constraint_max", "Cash in tubs", None, "scale", 0.5], {"constraints": {(3, 6): 30000}}),
        (["space", "Berry tubs", None, "scale", 4], {"space": {(2, 1): 0.08}}),
        (["capacity", "Freezer", "Jul", "set", 500], {"capacity": {(1, 7): 500}}),
    ],
)
def test_a_scenario_is_the_same_as_typing_its_change(change, cells):
    scenarios = [["scenario", "parameter", "product", "period", "change", "value"], ["What if", *change]]
    plan = plan_of(seasonal.ranges() | {"scenarios": scenarios})
    assert plan.scenarios["What if"].profit == pytest.approx(plan_of(with_cells(**cells)).profit, rel=1e-9)
    assert plan.scenarios["What if"].profit != pytest.approx(plan.profit, rel=1e-6)


def test_sweeps_and_sensitivity_reach_crews_families_extra_hours_and_limits():
    problem = mdr_xl.read(saved(seasonal.ranges()))
    for name, item, value, cells in (
        ("hourly_wage", "Temporary", 25, {"crews": {(2, 3): 25}}),
        ("price", "tubs", 20, {"products": {(1, 2): 20, (2, 2): 20}}),
        ("extra_cost", "Freezer", 0, {"extra_cost": {(1, month): 0 for month in range(1, 13)}}),
    ):
        (outcome,) = mdr_xl.sweep(problem, name, [value], product=item, workers=1).outcomes
        assert outcome.profit == pytest.approx(plan_of(with_cells(**cells)).profit, rel=1e-9)
    short_of_cash = problem.with_values(constraint_max=[[0], [30000]])
    swings = {each.parameter: each for each in mdr_xl.sensitivity(short_of_cash, workers=1).swings}
    assert all(not each.no_plan for each in swings.values())
    assert swings["constraint_max"].up > swings["constraint_max"].down
    assert {"attrition", "space", "extra_cost", "safety_cover"} <= set(swings)
