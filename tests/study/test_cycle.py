"""Sensitivity, re-planning and risk."""

import numpy as np
import pytest

import mdr_xl
from tests import plants
from tests.books import case, loaded, named, opened, plan_of, point, refusal, saved, small


def test_the_tornado_and_a_sweep_by_hand():
    problem = mdr_xl.read(saved(small()))
    swings = mdr_xl.sensitivity(problem).swings
    assert [(each.parameter, each.down, each.up) for each in swings] == [
        ("price", 573, 777),
        ("demand", 607.5, 742.5),
        ("unit_cost", 709.5, 640.5),
        ("holding_cost", 675, 675),
    ]
    swept = mdr_xl.sweep(problem, "production_max", [10, 20, 30], product="Fan", workers=2)
    assert [each.profit for each in swept.outcomes] == [None, 655, 675]
    assert ("No plan fits" in swept.outcomes[0].no_plan, swept.outcomes[1].production.tolist()) == (True, [20, 6])


@pytest.mark.parametrize("make", [plants.quadratic, plants.actual])
def test_recording_the_plan_itself_changes_nothing(make):
    problem = mdr_xl.build(**make(3, resources=2))
    plan = mdr_xl.solve(problem)
    again = mdr_xl.replan(
        problem, plan, sales=plan.sales[:, :2], inventory=plan.inventory[:, :2], workforce=plan.workforce[:2]
    )
    assert (again.recorded_periods, again.warnings, again.profit) == (2, (), pytest.approx(plan.profit, rel=1e-8))
    np.testing.assert_allclose(again.sales, plan.sales, atol=1e-3)
    assert sum(again.breakdown.values()) == pytest.approx(again.profit)


def with_records(book, frozen, **records):
    book["settings"]["A3"], book["settings"]["B3"] = "frozen_periods", frozen
    point(book, "settings", "settings!$A$1:$B$3")
    for name, (fan, pump) in records.items():
        sheet = book.create_sheet(name)
        for row in (["product", "Jan"], ["Fan", fan], ["Pump", pump]):
            sheet.append(row)
        point(book, f"recorded_{name}", f"{name}!$A$1:$B$3")
    return book


def test_a_clash_with_frozen_production_names_frozen_periods():
    book = with_records(loaded(mdr_xl.solve_workbook(saved(small()))[0]), 1, sales=(10, 6), production=(10, 6))
    book["demand"]["C2"] = 90
    with pytest.raises(mdr_xl.NoPlanError, match="settings!B3: .* kept by frozen_periods"):
        plan_of(book)


def test_the_planned_workforce_is_compared_too_and_survives_a_second_solve():
    book = loaded(mdr_xl.solve_workbook(saved(case("red_tomato")))[0])
    planned = plan_of(case("red_tomato")).workforce
    ((sheet, _),) = book.defined_names["mdr_periods"].destinations
    for column, (name, value) in enumerate({"sales": 1700, "production": 2500, "workforce": 70}.items(), 3):
        book[sheet].cell(1, column, f"recorded_{name}")
        book[sheet].cell(2, column, value)
    point(book, "periods", f"{sheet}!$A$1:$E$7")
    twice = mdr_xl.solve_workbook(mdr_xl.solve_workbook(saved(book))[0])[0]
    assert named(loaded(twice), "mdr_out_planned_workforce")[1] == ["Workforce", pytest.approx(planned[0])]


def test_replanning_a_workbook_shows_what_changed_and_keeps_frozen_production():
    first = mdr_xl.solve_workbook(saved(small()))[0]
    for frozen, production in ((0, [10, 14, 30]), (1, [10, 20, 24])):
        data = saved(with_records(loaded(first), frozen, sales=(4, 6), production=(10, 6)))
        for _ in range(2):  # solving again must not lose what had been planned
            data, plan = mdr_xl.solve_workbook(data)
            assert plan.production[0].tolist() == production
            assert named(loaded(data), "mdr_out_planned_sales") == [["Product", "Jan"], ["Fan", 10], ["Pump", 6]]
        assert plan.profit == 675 - 6 * 6 - 6 - 6 * frozen
        assert named(loaded(data), "mdr_demand") == small()["demand"]


def test_counted_stock_wins_and_too_few_records_are_refused():
    plan = plan_of(with_records(opened(small()), 0, sales=(10, 6), production=(15, 6), inventory=(3, 0)))
    assert (plan.production[0].tolist(), "inventory!B2" in plan.warnings[0]) == ([15, 17, 30], True)
    assert "needs two of" in refusal(with_records(opened(small()), 0, sales=(10, 6)))


@pytest.mark.parametrize(
    "name",
    [
        "red_tomato",
        "paint_factory",
        "prices_and_machines",
        "wagner_whitin",
        "seasonal_limits_off",
        "motors_equation_22",
    ],
)
def test_with_no_error_a_simulation_earns_the_plans_profit(name):
    result = mdr_xl.simulate(mdr_xl.read(saved(case(name))), runs=1, demand_error=0)
    np.testing.assert_allclose([result.replanning.profits, result.holding.profits], result.planned_profit, rtol=1e-7)


def test_a_simulation_is_seeded_and_replanning_pays():
    problem = mdr_xl.read(saved(case("paint_factory")))
    first, again, other = (
        mdr_xl.simulate(problem, 20, seed, demand_error=0.2, workers=workers)
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert first.to_dict() == again.to_dict() != other.to_dict()
    assert first.replanning.profits.mean() > first.holding.profits.mean()


def test_one_period_is_the_newsvendors_problem():
    problem = mdr_xl.build(["A"], ["Now"], cost_model="actual", demand=100, price=10, unit_cost=4, demand_error=0.3)
    result, spread = mdr_xl.simulate(problem, 600, workers=1), np.sqrt(np.log(1.09))
    expected_sales = 100 * np.minimum(np.random.default_rng(0).lognormal(-(spread**2) / 2, spread, 10**6), 1).mean()
    assert result.holding.profits.mean() == pytest.approx(10 * expected_sales - 400, abs=15)
    assert result.holding.profits.max() == pytest.approx(600)
