"""Materials, routes and sites: by hand, and against the model as `tests/second_chain.py` states it."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.model.terms import formulate
from mdr_xl.model.terms.largest_lot import largest_lot
from tests import chains
from tests.books import plan_of
from tests.second_chain import best_chain_profit

MONTHS = ["Jan", "Feb", "Mar"]


def solve(products, periods=MONTHS, **inputs):
    return mdr_xl.solve(mdr_xl.build(products, periods, **inputs))


def column(*values):
    return [[value] for value in values]


def bill(*rows):
    return [dict(zip(("product", "component", "quantity"), row)) for row in rows]


def outcome(make):
    try:
        plan = make()
    except mdr_xl.NoPlanError as error:
        return {"infeasible": None, "unbounded": np.inf}[error.status]
    except mdr_xl.InputError as error:
        assert "no way to get it" in str(error)
        return None
    assert plan.status == "optimal"
    return plan.profit


@pytest.mark.parametrize(("seed", "whole"), [*((n, False) for n in range(50)), *((n, True) for n in range(35))])
def test_a_seeded_chain_earns_what_the_second_statement_does(seed, whole):
    plant = chains.chain(seed, whole)
    expected = best_chain_profit(plant)
    expected = expected if expected is None else pytest.approx(expected, rel=2e-6, abs=1e-6)
    assert outcome(lambda: mdr_xl.solve(mdr_xl.build(**plant))) == expected
    assert outcome(lambda: plan_of(chains.chain_ranges(plant))) == expected


def test_starts_come_a_lead_time_early_and_allow_for_the_yield():
    plan = solve(["Fan"], demand=[0, 90, 45], lead_time=1, yield_=0.9, unit_cost=2, holding_cost=1)
    assert (plan.production.tolist(), plan.profit) == ([[100, 50, 0]], -300)


def test_a_by_product_arrives_with_its_product_and_is_not_made_by_itself():
    plan = solve(
        ["Frame", "Steel", "Offcut"], demand=[[0, 10, 0], [0] * 3, [9] * 3], price=column(50, None, 2),
        min_fill=column(1, 1, 0), source=[[None], ["buy"], [None]], unit_cost=column(1, 3, None), holding_cost=5,
        lead_time=column(1, 0, 0), bom=bill(("Frame", "Steel", 2), ("Frame", "Offcut", -0.4)),
    )  # fmt: skip
    assert plan.sales[2].tolist() == [0, 4, 0]
    assert plan.breakdown == {"Revenue": 508, "Production cost": -10, "Purchases": -60, "Holding": 0}


def test_a_component_is_not_used_before_it_exists_however_cheap_its_backlog():
    plan = solve(
        ["Fan", "Frame"], demand=[[10, 0, 0], [1, 1, 1]], price=column(50, 5), min_fill=column(0, 1),
        backlog_cost=column(None, 0.01), lead_time=column(0, 1), bom=bill(("Fan", "Frame", 1)),
    )  # fmt: skip
    assert (plan.sales[0].tolist(), plan.backlog[1].tolist()) == ([0, 0, 0], [1, 0, 0])


def test_what_is_bought_takes_no_labor_hours_or_components():
    plan = solve(
        ["Fan", "Frame"], demand=column(10, 0), source=["buy", "make"], unit_cost=column(7, 1), labor_time=1,
        usage={"Kiln": 1}, capacity={"Kiln": 0}, bom=bill(("Fan", "Frame", 1)),
    )  # fmt: skip
    assert (plan.profit, plan.labor.tolist()) == (-210, [0, 0, 0])
    assert "The bill of Fan has no effect, as it is bought." in plan.warnings


def test_an_items_limit_binds_the_sum_of_its_routes_and_a_routes_own_binds_it_alone():
    routes = [
        {"route": "Old", "product": "Fan", "production_max": 4},
        {"route": "New", "product": "Fan", "unit_cost": 3},
    ]
    plan = solve(["Fan"], ["Q1"], demand=20, price=10, min_fill=0, unit_cost=1, production_max=9, routes=routes)
    assert plan.to_dict()["routes"] == {"Old": [4], "New": [5]}
    assert {(each.item, each.value) for each in plan.explanation.limits} == {("Fan", 7), ("Old", 2)}


def test_a_routes_own_speed_beats_the_labor_time_of_its_item():
    routes = [{"route": "Hand", "product": "Fan", "production_max": 6}]
    routes.append({"route": "Robot", "product": "Fan", "units_per_day": 32, "unit_cost": 1})
    assert solve(["Fan"], ["Q1"], demand=10, labor_time=2, hours_per_day=8, routes=routes).labor.tolist() == [13]


def test_whole_multiples_are_used_up_however_many_that_takes():
    """Sheets come in 7s and may not be kept, and boxes are made in 5s, so 35 is the least of either."""
    plan = solve(
        ["Box", "Sheet"], ["Q1"], demand=column(3, 0), lot_multiple=[5, 7], inventory_max=[None, 0], unit_cost=1,
        setup_cost=10, bom=bill(("Box", "Sheet", 1)),
    )  # fmt: skip
    assert (plan.production.tolist(), plan.profit) == ([[35], [35]], -90)


def test_a_lot_may_be_larger_than_all_demand_to_use_up_what_is_dear_to_keep():
    plan = solve(
        ["Cheese", "Milk"], demand=column(1, 0), opening_inventory=[0, 5000], holding_cost=column(0.01, 1),
        setup_cost=9, bom=bill(("Cheese", "Milk", 10)),
    )  # fmt: skip
    assert plan.production[0].tolist() == [500, 0, 0]


@pytest.mark.parametrize("size", [1e-6, 1, 1e9])
def test_a_set_ups_ceiling_follows_the_data(size):
    problem = mdr_xl.build(
        ["Fan", "Frame"], MONTHS, demand=column(10 * size, 0), setup_cost=5, bom=bill(("Fan", "Frame", 2))
    )
    np.testing.assert_allclose(largest_lot(formulate(problem)) / size, [[30, 20, 10], [60, 40, 20]], rtol=1e-6)


def test_a_set_up_takes_hours_only_where_something_is_made():
    plan = solve(
        ["Fan"], demand=[0, 30, 0], price=9, min_fill=0, holding_cost=9, usage={"Kiln": 1}, capacity={"Kiln": 25},
        setup_time={"Kiln": 5},
    )  # fmt: skip
    assert (plan.production.tolist(), plan.capacity_use["Kiln"].tolist()) == ([[0, 20, 0]], [0, 25, 0])


def markets(**changes):
    """One plant and two markets, each with a price where marginal revenue meets the delivered cost."""
    lanes = [{"from": "Mill", "to": "East", "cost": 2}, {"from": "Mill", "to": "West", "cost": 6, "lead_time": 1}]
    inputs = {"site": ["Mill", "East", "West"], "demand": column(0, 100, 100), "price": 20, "elasticity": 2}
    return solve(
        ["Fan"] * 3, **inputs | {"unit_cost": column(4, None, None), "holding_cost": 1, "lanes": lanes} | changes
    )


def test_each_market_gets_its_own_price_and_its_transfer_price_is_the_delivered_cost():
    plan = markets()
    assert plan.products == ("Fan @ Mill", "Fan @ East", "Fan @ West")
    assert plan.price[1:, 1].tolist() == pytest.approx([(30 + 6) / 2, (30 + 10) / 2])
    np.testing.assert_allclose(plan.explanation.marginal_cost, [[4] * 3, [6] * 3, [np.nan, 10, 10]])
    west = {"from": "Mill", "to": "West", "product": "Fan", "quantity": pytest.approx([100, 100, 0])}
    assert plan.to_dict()["shipments"][1] == west


def test_a_depot_that_nothing_passes_through_has_the_price_of_a_first_unit():
    plan = markets(demand=column(0, 100, 0))
    np.testing.assert_allclose(plan.explanation.marginal_cost[2], [np.nan, 10, 10])


def test_crews_work_at_their_own_site_and_those_with_none_at_the_others():
    crews = {"Leeds": {"site": "A", "opening_workforce": 1}, "Roving": {"opening_workforce": 3}}
    plan = solve(
        ["Fan"] * 3, ["Q1"], site=["A", "B", "C"], demand=99, price=[3, 2, 1], min_fill=0, labor_time=1,
        hours_per_worker=10, crews=crews,
    )  # fmt: skip
    assert plan.production[:, 0].tolist() == [10, 30, 0]


def test_free_lanes_carry_nothing_to_and_fro():
    lanes = [{"from": one, "to": other} for one, other in ("AB", "BA")]
    plan = solve(
        ["Fan"] * 2, site=["A", "B"], source=["make", None], demand=column(0, 9), price=9, elasticity=2, lanes=lanes
    )
    assert plan.shipments[1]["quantity"].tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"bom": bill(("Fan", "Stel", 1))}, '"Stel" is not a product'),
        ({"bom": [{"product": "Fan"}]}, "Each row of bom"),
        ({"lanes": [{"from": "A", "to": "B"}]}, '"A" is not a site'),
        ({"routes": [{"route": "Steel", "product": "Fan"}]}, "a name of its own"),
        ({"routes": [{"route": "Old", "product": "Fan", "cost": 1}]}, '"cost" is not a column of routes'),
        ({"routes": [{"route": "Old", "product": "Fan", "yield": 0}]}, "Old: yield is 0"),
        ({"source": "steal"}, "source must be make or buy or none"),
        ({"lead_time": 1.5}, "Round it up"),
        ({"site": ["A"]}, "for each of the 2 products"),
        ({"cost_model": "quadratic", "bom": bill(("Fan", "Steel", 1))}, "mdr_bom needs cost_model = actual"),
    ],
)
def test_build_refuses_what_it_cannot_use(inputs, words):
    with pytest.raises(mdr_xl.InputError, match=words):
        mdr_xl.build(["Fan", "Steel"], MONTHS, demand=1, **inputs)


def test_under_quadratic_costs_a_lead_time_is_warned_about_and_changes_nothing():
    plain, late = (
        solve(["Fan"], demand=5, c7=1, unit_cost=2, **more) for more in ({}, {"lead_time": 1, "source": "none"})
    )
    assert late.profit == plain.profit
    assert "lead_time has no effect under cost_model = quadratic." in late.warnings
