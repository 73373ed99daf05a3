import csv
from datetime import date, timedelta

import numpy as np
import pytest

import mdr_xl
from tests.benchmarks import holdout
from tests.books import plan_of, refusal, saved

SEASONS = np.array([0.7, 1.0, 1.4, 0.9])
QUARTERS = [date(2027, month, 1) for month in (1, 4, 7, 10)]


def with_history(rows, *settings, header=("product", "date", "quantity", "price"), periods=QUARTERS, product=()):
    return {
        "settings": [["cost_model", "actual"], ["unit_cost", 6], ["holding_cost", 1], *settings],
        "products": [["product", *(name for name, _ in product)], ["A", *(value for _, value in product)]],
        "periods": [["period"], *([label] for label in periods)],
        "history": [list(header), *rows],
    }


def quarterly(elasticity, years=6, noise=0.02, seed=0, moves=0.1):
    rng, rows = np.random.default_rng(seed), []
    for back in range(-4 * years, 0):
        price = 10 * np.exp(rng.normal(0, moves))
        quantity = (
            1000 * SEASONS[back % 4] * 1.05 ** (back / 4) * (price / 10) ** -elasticity * np.exp(rng.normal(0, noise))
        )
        rows.append(["A", date(2027 + back // 4, 1 + 3 * (back % 4), 1), quantity, price])
    return rows


@pytest.mark.parametrize("fit", ["combined", "pooled"])
@pytest.mark.parametrize("seed", range(6))
def test_elasticity_trend_and_seasons_are_recovered(seed, fit):
    truth = 1.2 + 0.4 * seed
    found = plan_of(with_history(quarterly(truth, seed=seed), ["revenue_fit", fit])).coefficients
    assert abs(found["elasticity"][0] - truth) < 3.5 * found["elasticity_standard_error"][0] < 0.3
    expected = 1000 * SEASONS * 1.05 ** (np.arange(4) / 4) * (np.array(found["price"][0]) / 10) ** -truth
    np.testing.assert_allclose(found["demand"][0], expected, rtol=0.06)


@pytest.mark.parametrize(
    ("rows", "why"),
    [(quarterly(2, moves=0), "never moved"), (quarterly(-1), "did not fall"), (quarterly(2, years=1), "too short")],
)
def test_without_a_price_response_the_price_is_held(rows, why):
    plan = plan_of(with_history(rows))
    assert why in plan.warnings[0]
    np.testing.assert_allclose([plan.price, plan.sales], [plan.coefficients["price"], plan.coefficients["demand"]])


def test_prices_stay_in_the_range_seen_unless_limits_are_typed_or_no_plan_fits():
    rows = quarterly(0.5, noise=0)
    highest = max(row[3] for row in rows)
    np.testing.assert_allclose(plan_of(with_history(rows)).price, highest)
    np.testing.assert_allclose(plan_of(with_history(rows, ["price_max", 14])).price, 14)
    squeezed = plan_of(with_history(rows, ["production_max", 300]))
    assert squeezed.price.max() > highest
    assert "lifted for A" in squeezed.warnings[0]


def test_a_typed_value_wins_and_demand_follows_a_typed_price():
    rows = quarterly(2, noise=0)
    found = plan_of(with_history(rows, product=[("price", 11)])).coefficients
    assert "price" not in found
    assert found["demand"][0][0] == pytest.approx(700 / 1.21, rel=1e-5)
    assert "elasticity" not in plan_of(with_history(rows, product=[("elasticity", 3)])).coefficients


@pytest.mark.parametrize("step", [1, 7, "month"])
def test_rows_of_any_frequency_are_gathered_and_a_partial_period_is_no_slump(step):
    first, last = date(2024, 2, 20), date(2026, 11, 8)
    days = [first + timedelta(each) for each in range((last - first).days)]
    if step == "month":
        rows = [["A", day, 10 * ((day + timedelta(32)).replace(day=1) - day).days, 5] for day in days if day.day == 1]
    else:
        rows = [["A", day, 10 * step, 5] for day in days[::step]]
    for ranges in (
        with_history(rows),
        with_history(rows, ["start_date", date(2027, 1, 1)], ["periods_per_year", 4], periods="abcd"),
    ):
        np.testing.assert_allclose(plan_of(ranges).sales, [[900, 910, 920, 920]], rtol=0.012)
    assert "start_date and periods_per_year" in refusal(with_history(rows, periods="abcd"))


def test_three_point_is_the_parabola_through_the_points_or_falls_back():
    curves = [(100, 20, -0.01), (0, 24, -0.02), (50, 8, 0.01), (0, 22, -0.01)]
    rows = [
        ["A", year, season + 1, sold, r1 + r2 * sold + r3 * sold**2]
        for season, (r1, r2, r3) in enumerate(curves)
        for year, sold in enumerate((300, 420, 350, 390))
    ]
    for years in (3, 4):
        ranges = with_history(
            [row for row in rows if row[1] < years],
            ["revenue_fit", "three_point"],
            header=("product", "year", "period", "quantity", "revenue"),
            periods=["Q1", "Q2", "Q3", "Q4"],
        )
        plan = plan_of(ranges)
        assert plan.coefficients["r3"][0] == [pytest.approx(-0.01), pytest.approx(-0.02), None, pytest.approx(-0.01)]
        assert plan.sales[0, 0] == pytest.approx(700)
        assert any("(A, Q3)" in warning and "pooled" in warning for warning in plan.warnings)


@pytest.mark.parametrize("fit", ["combined", "pooled", "three_point"])
@pytest.mark.parametrize(
    ("name", "start"), [("avocado_weekly", date(2022, 7, 1)), ("us_electricity_monthly", date(2018, 1, 1))]
)
def test_real_histories_give_a_usable_curve_for_every_product(samples, name, start, fit):
    with open(path := samples / "history" / f"{name}.csv", newline="") as file:
        products = sorted({row["product"] for row in csv.DictReader(file)})
    ranges = with_history([], ["start_date", start], ["periods_per_year", 4], ["revenue_fit", fit], periods="abcd")
    ranges["settings"][1], ranges["products"] = ["unit_cost", 0.5], [["product"], *([each] for each in products)]
    plan = mdr_xl.solve(mdr_xl.read(saved(ranges), history=path))
    assert (plan.status, plan.sales.min() > 0, plan.price.min() > 0) == ("optimal", True, True)
    errors = holdout.errors(holdout.load(path), 12)
    assert errors["sales", "pooled"] < min(errors["sales", "last year"], errors["sales", "three_point"])
    assert all(errors[question, "combined"] < errors[question, "last year"] for question in ("sales", "revenue"))
