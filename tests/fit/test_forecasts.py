"""The combined method, on histories whose true demand is known."""

import json

import numpy as np
import pytest

import mdr_xl
from tests.histories import SEASON, SLOW_KINDS, forecast_of, noisy, problem_of, seasonal, slow_movers


def miss(found, truth):
    return np.abs(found - truth).sum() / np.sum(truth)


def named(result):
    return [(each.product, each.period, each.kind) for each in result.one_offs]


@pytest.mark.parametrize(
    ("months", "growth", "spread", "most"),
    [
        (36, 0, 0, 1e-6),
        (24, 0, 0, 1e-6),
        (36, 0.2, 0, 0.01),
        (48, -0.15, 0.02, 0.03),
        (48, 0.1, 0.1, 0.07),
        (14, 0, 0.02, 0.05),
    ],
)
def test_level_trend_and_season_are_found(months, growth, spread, most):
    truth = seasonal(months, growth=growth, ahead=12)
    result = forecast_of([noisy(truth[:-12], spread, seed) for seed in range(20)])
    assert miss(result.demand.ravel(), np.tile(truth[-12:], 20)) < most
    assert not result.one_offs


def test_weeks_get_a_smooth_season_and_keep_a_peak_that_comes_every_year():
    weeks = np.arange(-156, 52)
    truth = 500 * (1 + 0.4 * np.sin(2 * np.pi * weeks / 52)) * np.where(weeks % 52 == 46, 3, 1)
    result = forecast_of([noisy(truth[:-52], 0.1, seed) for seed in range(5)], per_year=52, ahead=52)
    assert miss(result.demand.mean(axis=0), truth[-52:]) < 0.06
    assert (result.demand.argmax(axis=1) == 46).all()
    assert not result.one_offs


def test_noise_is_not_taken_for_a_season():
    result = forecast_of([noisy(np.full(36, 100.0), 0.2, seed) for seed in range(50)])
    assert np.abs(result.demand - 100).mean() < 6  # the mean of the same month in three years misses by 9


def test_a_new_level_is_followed_and_is_no_one_off():
    result = forecast_of(
        [noisy(seasonal(48) * np.where(np.arange(48) < 48 - since, 1, 2), 0.03) for since in (2, 4, 15)]
    )
    assert not result.one_offs
    np.testing.assert_allclose(result.demand.sum(axis=1), 2 * 12000, rtol=0.2)


@pytest.mark.parametrize("since", [2, 6, 12])
def test_a_step_is_no_trend_and_one_at_the_very_end_is_told(since):
    result = forecast_of([noisy(np.where(np.arange(36) < 36 - since, 100.0, 30.0))])
    assert result.demand[0, -1] == pytest.approx(30, rel=0.1)
    assert (result.one_offs, ["new level" in each for each in result.warnings]) == ((), [True] * (since == 2))


def test_three_spikes_in_a_row_are_named_and_their_neighbours_are_not():
    sales = noisy(np.full(36, 100.0))
    sales[-10:-7] *= 5
    assert named(forecast_of([sales])) == [("P0", f"{month} 2026", "spike") for month in ("Mar", "Apr", "May")]


def test_a_peak_in_the_first_and_the_last_of_thirteen_months_is_a_season():
    result = forecast_of([noisy(np.array([500.0, *[100] * 11, 500]), seed=seed) for seed in range(5)])
    assert miss(result.demand, np.array([[100] * 11 + [500]] * 5)) < 0.1
    assert not result.one_offs


@pytest.mark.parametrize("years", [2, 3, 5])
def test_months_that_no_year_has_rows_for_sell_nothing(years):
    is_open = np.isin(np.arange(12), [4, 5, 6, 7])
    result = forecast_of([noisy(np.tile(np.where(is_open, 200, np.nan), years), seed=seed) for seed in (0, 1)])
    np.testing.assert_allclose(result.demand, [200 * is_open] * 2, rtol=0.1)
    assert any("has no rows for Sep" in warning for warning in result.warnings)


@pytest.mark.parametrize("years", [2, 3, 4])
def test_a_product_for_december_alone_has_its_peak_and_a_small_error(years):
    result = forecast_of([noisy(np.tile([0.0] * 11 + [500], years))])
    np.testing.assert_allclose(result.demand[0], [0] * 11 + [500], rtol=0.1)
    assert result.demand_error[0] < 0.2


def test_a_relaunch_or_an_early_sample_does_not_make_a_slow_mover():
    result = forecast_of([noisy(np.array([80.0] * 10 + [0] * 20 + [300] * 6)), [2] + [0] * 25 + [300] * 10])
    np.testing.assert_allclose(result.demand, 300, rtol=0.08)


@pytest.mark.parametrize("since", [1, 3, 9])
def test_a_new_list_price_holds_all_year(since):
    prices = np.where(np.arange(36) < 36 - since, 10.0, 13.0)
    np.testing.assert_allclose(forecast_of([noisy(seasonal(36))], prices=[prices]).price, 13, rtol=0.002)


def test_a_summer_price_comes_again():
    prices = np.where(SEASON > 1.2, 12.0, 10.0)
    np.testing.assert_allclose(forecast_of([noisy(seasonal(36))], prices=[np.tile(prices, 3)]).price[0], prices)


def test_a_spike_is_no_price_response_and_a_deep_cut_is_no_spike():
    prices = noisy(np.full(24, 10.0), 0.05, seed=5)
    spiked, cut = noisy(100 * (prices / 10) ** -2, 0.03), np.where(np.isin(np.arange(24), [4, 13, 21]), 6.0, 10.0)
    spiked[prices.argmin()] *= 4
    problem = problem_of([spiked, noisy(100 * (cut / 10) ** -2, 0.03)], prices=[prices, cut], unit_cost=5)
    assert [each.product for each in mdr_xl.forecast(problem).one_offs] == ["P0"]
    assert mdr_xl.solve(problem).coefficients["elasticity"] == pytest.approx([2, 2], abs=0.4)


def test_a_typed_price_far_from_those_seen_is_warned_about():
    sales, prices, marks = promoted(36, 2, moves=0.1)
    said = [forecast_of([sales], prices=[prices], promotions=[marks], price=each).warnings for each in (1, 11, 100)]
    assert [any("far from any in the history" in each for each in some) for some in said] == [True, False, True]


@pytest.mark.parametrize("months", [12, 24, 40])
@pytest.mark.parametrize("back", [1, 5, 12])
@pytest.mark.parametrize(("factor", "kind"), [(10, "spike"), (0, "stock-out"), (0.1, "slump"), (-0.5, "returns")])
def test_a_one_off_is_named_and_not_learned(months, back, factor, kind):
    clean = noisy(np.full(months, 500.0) if months == 12 else seasonal(months), seed=back)
    dirty = clean.copy()
    dirty[-back] *= factor
    expected, result = forecast_of([clean]), forecast_of([dirty])
    is_launch = back == months and factor <= 0
    month = f"{'Jan' if back == 12 else 'Aug' if back == 5 else 'Dec'} 2026"
    assert named(result) == ([] if is_launch else [("P0", month, kind)])
    assert is_launch or any(f"P0 in {month}" in warning for warning in result.warnings)
    assert miss(result.demand, expected.demand) < 0.05


def test_a_long_stock_out_is_not_learned_and_a_yearly_close_is():
    out, closed = noisy(seasonal(36)), noisy(seasonal(36))
    out[-8:-5], closed[7::12] = 0, 0
    result = forecast_of([out, closed])
    assert named(result) == [("P0", f"{month} 2026", "stock-out") for month in ("May", "Jun", "Jul")]
    np.testing.assert_allclose(result.demand, [1000 * SEASON, 1000 * SEASON * (np.arange(12) != 7)], rtol=0.12)


def test_products_start_end_and_rest():
    steady = noisy(np.full(36, 200.0))
    late, ended, summer = (
        steady * (np.arange(36) >= 18),
        steady * (np.arange(36) < 30),
        steady * (SEASON > 1.2)[np.arange(36) % 12],
    )
    result = forecast_of([late, ended, summer, 0 * steady])
    np.testing.assert_allclose(result.demand, [[200] * 12, [0] * 12, 200 * (SEASON > 1.2), [0] * 12], rtol=0.08)
    assert (result.pattern, result.one_offs) == (("regular", "ended", "regular", "ended"), ())
    assert [warning[:32] for warning in result.warnings] == [
        "The history has no sales of P3, ",
        "Sales of P1 have stopped, so the",
    ]


@pytest.mark.parametrize("months", [1, 3, 7])
def test_a_few_months_borrow_the_season_of_their_family_or_stay_flat(months):
    sales = [noisy(seasonal(36), seed=1), noisy(seasonal(36, 50), seed=2), seasonal(months, 300), seasonal(months, 300)]
    result = forecast_of(sales, family=["Fans", "Fans", "Fans", "Pumps"])
    assert miss(result.demand[2], 300 * SEASON) < 0.06
    assert np.ptp(result.demand[3]) == 0
    assert sales[3].min() - 1e-9 <= result.demand[3, 0] <= sales[3].max() + 1e-9
    assert ["P2" in result.warnings[0], "its family" in result.warnings[0], "P3" in result.warnings[1]] == [True] * 3


@pytest.mark.parametrize(
    "ramp", [[10, 30, 90], [5, 20, 60, 150, 300, 420, 480, 510, 500, 520, 530, 525], 10 * 1.4 ** np.arange(16)]
)
def test_a_launch_is_not_carried_on_wildly_nor_taken_for_a_season(ramp):
    demand = forecast_of([np.array(ramp, float)], ahead=24).demand
    assert 0.6 * ramp[-1] < demand.min() <= demand.max() < 2.5 * ramp[-1]


def tsb(sales, gain):
    """Teunter, Syntetos and Babai's method, as its paper has it."""
    chance, size = float(sales[0] > 0), sales[sales > 0][0]
    for value in sales[1:]:
        chance += gain * ((value > 0) - chance)
        size += gain * (value - size) * (value > 0)
    return chance * size


@pytest.mark.parametrize("kind", SLOW_KINDS)
def test_slow_movers_are_forecast_as_well_as_by_tsb(kind):
    past, future = slow_movers(kind, 48, 300, seed=7)
    result = forecast_of(past)
    theirs = np.array([[tsb(each, 0.1)] for each in past])
    assert np.mean((result.demand - future) ** 2) < np.mean((theirs - future) ** 2)
    assert result.pattern.count("slow") > 0.85 * len(past)
    assert len(result.one_offs) < 0.05 * len(past)


def test_returns_are_netted_off_a_slow_mover_and_one_huge_order_is_not_learned():
    sales = np.tile([0.0, 6, 0, 0, 0], 8)
    returned, ordered = sales.copy(), sales.copy()
    returned[2::10], ordered[-10] = -6, 500
    result = forecast_of([sales, returned, ordered])
    np.testing.assert_allclose(result.demand.mean(axis=1), [1.2, 0.6, 1.2], rtol=0.15)
    assert named(result) == [("P2", "Mar 2026", "spike")]


def promoted(months, seed, cut=0.0, moves=0.0):
    """An elasticity of 2, and half as much again in a promotion."""
    rng = np.random.default_rng(seed)
    marks = 1.0 * np.isin(np.arange(months), [2, 9, 14, 19, 26, 33])
    prices = 10 * np.exp(rng.normal(0, moves, months)) * (1 - cut * marks)
    return noisy(seasonal(months) * 1.5**marks * (prices / 10) ** -2, 0.03, seed + 100), prices, marks


@pytest.mark.parametrize(("cut", "moves"), [(0, 0), (0.2, 0), (0.2, 0.08)])
def test_a_planned_promotion_does_what_past_ones_did(cut, moves):
    sales, prices, marks = promoted(36, 1, cut, moves)
    planned = np.arange(12) == 4
    result = forecast_of([sales], prices=[prices], promotions=[marks], promotion=planned[None, :])
    assert not result.one_offs
    np.testing.assert_allclose(result.price[0], 10 * (1 - cut * planned), rtol=0.15 if moves else 1e-3)
    np.testing.assert_allclose(result.demand[0], 1000 * SEASON * 1.5**planned * (result.price[0] / 10) ** -2, rtol=0.09)


def test_a_promotion_every_march_is_no_season_and_a_new_product_borrows_its_lift():
    marks = 1.0 * (np.arange(36) % 12 == 2)
    sales = [noisy(100 * 2**marks, 0.02), np.full(36, 50.0)]
    result = forecast_of(sales, promotions=[marks, 0 * marks], promotion=[[0] * 8 + [1, 3, 0, 0]] * 2)
    np.testing.assert_allclose(result.demand, np.outer([100, 50], [1] * 8 + [2, 2, 1, 1]), rtol=0.05)
    assert "larger than any in the history" in result.warnings[-1]
    assert "far smaller than any" in forecast_of(sales[:1], promotions=[20 * marks], promotion=0.2).warnings[-1]


def test_a_promotion_that_nothing_explains_is_warned_about():
    for options in ({}, {"promotions": [np.zeros(24)]}, {"promotions": [promoted(24, 0)[2]], "revenue_fit": "pooled"}):
        problem = problem_of([seasonal(24)], promotion=1, **options)
        for result in (mdr_xl.forecast(problem), mdr_xl.solve(problem)):
            assert sum("no effect" in warning for warning in result.warnings) == 1


def test_a_price_with_a_slipped_decimal_point_is_named_and_not_used():
    sales, prices, _ = promoted(36, 2, moves=0.1)
    wrong = prices * np.where(np.arange(36) == 20, 100, 1)
    plan = mdr_xl.solve(problem_of([sales / 1.5 ** promoted(36, 2)[2]], prices=[wrong], unit_cost=9))
    assert plan.coefficients["elasticity"] == [pytest.approx(2, abs=0.2)]
    assert plan.coefficients["highest_price_seen"] == [pytest.approx(np.delete(prices, 20).max())]
    assert "The price of P0 in Sep 2025 is far from the usual" in plan.warnings[0]


def test_a_typed_figure_wins_and_the_plan_has_the_same_demand():
    typed = np.full((2, 12), np.nan)
    typed[0, 3] = 77
    problem = problem_of([noisy(seasonal(30)), noisy(seasonal(30), 0.2)], demand=typed)
    result = mdr_xl.forecast(problem)
    assert (result.demand[0, 3], np.argwhere(result.typed).tolist()) == (77, [[0, 3]])
    assert result.low[0, 3] < 77 < result.high[0, 3] < 90
    np.testing.assert_allclose(mdr_xl.solve(problem).sales, result.demand)


def test_the_errors_are_those_of_a_forecast_made_a_year_earlier():
    sales = np.array([noisy(seasonal(40, growth=0.1), 0.1, seed) for seed in range(3)])
    result, sold = forecast_of(sales), sales[:, -12:]
    for guess, errors, biases in (
        (forecast_of(sales[:, :-12]).demand, result.error, result.bias),
        (sales[:, -24:-12], result.last_year_error, result.last_year_bias),
    ):
        np.testing.assert_allclose(errors, np.abs(guess - sold).sum(axis=1) / sold.sum(axis=1))
        np.testing.assert_allclose(biases, guess.sum(axis=1) / sold.sum(axis=1) - 1)
    assert result.held_out.tolist() == [12] * 3
    assert forecast_of([sales[0, -8:], sales[1, -2:]]).held_out.tolist() == [3, 0]


@pytest.mark.parametrize("wander", [0, 0.04])
def test_the_range_holds_about_eight_outcomes_in_ten(wander):
    rng = np.random.default_rng(3)
    sales = noisy(seasonal(48, ahead=12) * np.exp(rng.normal(0, wander, (200, 60)).cumsum(axis=1)), 0.1)
    result, future = forecast_of(sales[:, :-12]), sales[:, -12:]
    assert 0.72 < np.mean((result.low <= future) & (future <= result.high)) < 0.88


def test_a_history_that_ends_long_before_the_plan_is_warned_about():
    result = forecast_of([np.append(seasonal(36), np.full(24, np.nan))])
    np.testing.assert_allclose(result.demand[0], 1000 * SEASON)
    assert result.warnings == ("The history ends in Dec 2024, over a year before the plan. Add the sales since then.",)


def test_a_history_that_reaches_into_the_plan_gives_its_own_sales_there():
    problem = problem_of([np.append(np.tile([90.0, 110], 12), [0, 0, 0])])
    problem.history.day[:] += 153  # five months: two with sales, and three columns that are still empty
    result = mdr_xl.forecast(problem)
    np.testing.assert_allclose(result.demand[0], np.tile([90, 110], 6), rtol=0.03)
    assert "its sales in Jan 2027 and Feb 2027 are taken as the demand" in result.warnings[0]


@pytest.mark.parametrize("seed", range(60))
def test_any_history_gives_a_tame_forecast(seed):
    rng = np.random.default_rng(seed)
    per_year, periods = int(rng.choice([1, 4, 12, 12, 52])), int(rng.choice([1, 2, 3, 5, 9, 13, 16, 25, 40, 110]))
    shape = (8, min(periods, 30 * per_year))
    sales = 10 ** rng.uniform(-2, 7, (8, 1)) * rng.lognormal(0, rng.choice([0, 0.1, 1], (8, 1)), shape)
    sales *= rng.choice([1, 1, 0.9, 1.1], (8, 1)) ** np.arange(shape[1])
    sales *= (rng.random(shape) < rng.choice([1, 1, 0.9, 0.3, 0.05], (8, 1))) * rng.choice(
        [1, -1], shape, p=[0.97, 0.03]
    )
    sales[np.arange(shape[1]) < rng.integers(-shape[1], shape[1], (8, 1))] = np.nan
    prices = rng.lognormal(2, rng.choice([0, 0.1, 0.5], (8, 1)), shape) * (rng.random(shape) < 0.95)
    options = {"prices": prices} if seed % 2 else {}
    options |= {"promotions": 1.0 * (rng.random(shape) < 0.15), "promotion": np.eye(8, 6)} if seed % 3 == 0 else {}
    result = forecast_of(sales, per_year=per_year, ahead=6, family=list("aaabbbcd"), **options)
    json.dumps(result.to_dict(), allow_nan=False)
    assert (result.low >= 0).all() and (result.low <= result.demand).all() and (result.demand <= result.high).all()
    most = 5 if "promotion" not in options else 5 * 20
    assert (result.demand.max(axis=1) <= most * np.fmax.reduce(sales, axis=1).clip(0)).all()
