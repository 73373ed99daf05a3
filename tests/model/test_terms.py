"""Each term against a hand formula, and properties that any best plan has."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize

import mdr_xl
from tests import oracle, plants


def solve(plant):
    return mdr_xl.solve(mdr_xl.build(**plant))


def one(periods=1, **parameters):
    return solve({"products": ["A"], "periods": list(range(periods)), "cost_model": "actual"} | parameters)


@pytest.mark.parametrize(
    ("parameters", "sales", "price"),
    [
        ({"r1": 30, "r2": 20, "r3": -0.1}, 80, 12.375),
        ({"r2": 20, "r3": -0.1, "price_max": 10}, 100, 10),
        ({"r2": 20, "r3": -0.1, "price_min": 15}, 50, 15),
        ({"r2": 20, "r3": -0.1, "revenue_scale": 2}, 90, 22),
        ({"demand": 100, "price": 10, "elasticity": -2}, 110, 9.5),
        ({"demand": 100, "price": 10, "elasticity": 2, "price_min": 10}, 100, 10),
        ({"demand": 0, "price": 10, "elasticity": 2}, 0, 10),
        ({"demand": 100, "price": 3, "elasticity": 0}, 100, 3),
        ({"demand": 100, "price": 3, "min_fill": 0.25}, 25, 3),
        ({"demand": 100, "price": 9, "min_fill": 0, "sales_fixed": 70}, 70, 9),
    ],
)
@pytest.mark.parametrize("cost_model", ["actual", "quadratic"])
def test_the_three_kinds_of_revenue(cost_model, parameters, sales, price):
    plan = one(unit_cost=4, cost_model=cost_model, **parameters)
    assert (plan.sales[0, 0], plan.price[0, 0], plan.profit) == pytest.approx((sales, price, sales * (price - 4)))


def test_an_option_with_no_price_is_not_available_and_a_free_one_is_not_wasted():
    late = {"periods": 2, "demand": [10, 0], "production_max": 5}
    with pytest.raises(mdr_xl.NoPlanError):
        one(**late)
    assert one(**late, backlog_cost=0, holding_cost=0).inventory.tolist() == [[-5, 0]]
    assert one(**late, subcontract_cost=3).breakdown["Subcontracting"] == -15
    staffed = {
        "periods": 2,
        "demand": [10, 30],
        "labor_time": 1,
        "inventory_max": 0,
        "opening_workforce": 2,
        "hours_per_worker": 10,
        "wage": 5,
    }
    plan = one(**staffed, hire_cost=0, layoff_cost=0)
    assert (plan.workforce.tolist(), plan.profit) == ([1, 3], -20)
    assert one(**staffed, overtime_cost=2, overtime_max=5).breakdown == {"Revenue": 0, "Wages": -20, "Overtime": -20}
    assert one(**staffed, hire_cost=0, layoff_cost=0, hire_max=1).workforce.tolist() == [2, 3]


def test_a_minimum_lot_is_made_even_if_some_is_left():
    plan = one(3, demand=[4, 0, 4], min_lot=10, unit_cost=1, holding_cost=0.1)
    assert (plan.production.tolist(), plan.profit) == ([[10, 0, 0]], pytest.approx(-11.4))


def test_cross_elasticities_agree_with_a_direct_search_over_prices():
    demand, price, own, cost = (
        np.array([100.0, 60.0]),
        np.array([10.0, 20.0]),
        np.array([2.0, 3.0]),
        np.array([4.0, 9.0]),
    )

    def sales(prices):
        moves = prices / price - 1
        return demand * (1 - own * moves + np.array([0.6, -0.2]) * moves[::-1])

    best = minimize(
        lambda prices: -(prices - cost) @ sales(prices),
        price,
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12},
    )
    plant = {
        "products": ["A", "B"],
        "periods": ["Now", "Closed"],
        "demand": np.column_stack([demand, [100, 0]]),
        "inventory_max": 0,
    }
    plant |= {
        "price": price[:, None],
        "elasticity": own[:, None],
        "unit_cost": cost[:, None],
        "cross_elasticity": [("A", "B", 0.6), ("B", "A", -0.2)],
    }
    for cost_model in ("actual", "quadratic"):
        plan = solve(plant | {"cost_model": cost_model})
        np.testing.assert_allclose(plan.price[:, 0], best.x, rtol=1e-6)
        np.testing.assert_allclose(plan.sales, np.column_stack([sales(best.x), [110, 0]]), rtol=1e-6)
        assert plan.profit == pytest.approx(-best.fun + 110 * 5.5)
    assert solve(plant | {"cost_model": "actual", "setup_cost": 1}).profit == pytest.approx(
        -best.fun + 605 - 3, rel=1e-6
    )
    with pytest.raises(mdr_xl.NoPlanError, match="cross elasticities"):
        solve(plant | {"cost_model": "actual", "cross_elasticity": [("A", "B", 9.0)]})


def plant_for(seed):
    if seed % 2:
        return plants.actual(seed, resources=0) | {"overtime_max": None}
    return plants.quadratic(seed) | {"c6": 150, "c8": 5, "c11": 0.4, "c12": 0.01, "c13": 7, "c13_inventory": 11}


@pytest.mark.parametrize("seed", range(8))
def test_no_small_feasible_change_raises_profit(seed):
    plant, rng = plant_for(seed), np.random.default_rng(seed)
    plan = solve(plant)
    assert oracle.profit(plant, plan.sales, plan.production, plan.workforce) == pytest.approx(plan.profit, rel=1e-8)
    assert sum(plan.breakdown.values()) == pytest.approx(plan.profit, rel=1e-11)
    for size in np.repeat([1e-3, 0.1, 3], 12):
        sales, production, workforce = (
            (each + size * rng.normal(size=each.shape) * (rng.random(each.shape) < 0.2)).clip(0)
            for each in (plan.sales, plan.production, plan.workforce)
        )
        production[:, -1] -= (plant["opening_inventory"][:, 0] + (production - sales).sum(axis=1)).clip(max=0)
        assert oracle.profit(plant, sales, production, workforce) <= plan.profit * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_units_and_product_order_change_nothing(seed):
    plant, rng = (plants.actual if seed % 2 else plants.quadratic)(seed, 5, 6, 2), np.random.default_rng(seed)
    plan, quantity, money = solve(plant), 10.0 ** rng.integers(-4, 7, (5, 1)), 10.0 ** rng.choice([-6, 7])
    restated = solve(plants.in_other_units(plant, quantity, money, 60))
    assert restated.profit == pytest.approx(plan.profit * money, rel=1e-8)
    np.testing.assert_allclose(restated.sales / quantity, plan.sales, rtol=1e-6, atol=1e-6)
    order = rng.permutation(5)
    shuffled = {name: value[order] if np.ndim(value) == 2 else value for name, value in plant.items()}
    shuffled["usage"] = {name: hours[order] for name, hours in plant["usage"].items()}
    np.testing.assert_allclose(solve(shuffled).sales, plan.sales[order], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("products", [4, 150])
def test_a_plan_has_no_dust(products):
    for plant in (plants.actual(3, products), plants.quadratic(3, products, 6, 2) | {"inventory_min": 0}):
        plan = solve(plant)
        tables = np.abs([plan.sales, plan.production, plan.inventory])
        assert (tables == 0).any()
        assert not ((tables > 0) & (tables < 1e-4)).any()
        assert "-0.0," not in json.dumps(plan.to_dict())


@pytest.mark.parametrize("huge", [1e9, 1e20])
def test_a_huge_number_for_no_limit_changes_nothing(huge):
    for plant in (plants.actual(1), plants.quadratic(1, resources=1), plants.actual(1, curves=False)):
        assert solve(plant | {"production_max": huge, "inventory_max": huge}).profit == pytest.approx(
            solve(plant).profit, rel=1e-8
        )
    assert one(demand=huge, min_fill=0, price=2, capacity={"Mill": 10}, usage={"Mill": 0.5}).profit == 40


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"prise": 1}, 'Did you mean "price"'),
        ({"demand": [1, 2]}, "could be per product or per period"),
        ({"demand": [1, 2, 3]}, "does not fit"),
        ({"demand": -1}, "demand is negative"),
        ({"demand": np.inf}, "too large"),
        ({"wage": 5}, "wage needs a workforce"),
        ({"opening_workforce": 5}, "needs hours_per_worker"),
        ({"limits": "off"}, "needs cost_model = quadratic"),
        ({"cost_model": "quadratic", "limits": "off", "min_fill": 0.5}, "min_fill below 1"),
        ({"cost_model": "quadratic", "c5": 1, "k4": 1}, "two forms"),
        ({"r1": 1, "r2": 2, "price_max": 3}, "r1 is not 0"),
        ({"elasticity": 2}, "needs a price"),
    ],
)
def test_bad_arrays_are_refused_in_a_sentence(parameters, message):
    with pytest.raises(mdr_xl.InputError, match=message):
        mdr_xl.build(["A", "B"], [1, 2], **{"cost_model": "actual", "demand": 1} | parameters)


def test_what_has_no_effect_is_named():
    assert "c7 has no effect" in one(demand=1, c7=1).warnings[0]
    warnings = " ".join(one(demand=1, cost_model="quadratic", c7=1, setup_cost=1, holding_cost=1).warnings)
    assert "setup_cost has no effect" in warnings
    assert "holding_cost has no effect" in warnings
    warnings = " ".join(
        one(demand=1, labor_time=1, opening_workforce=1, hours_per_worker=10, wage=100, overtime_cost=5).warnings
    )
    assert "Overtime has no limit" in warnings
    assert "below the regular rate" in warnings
