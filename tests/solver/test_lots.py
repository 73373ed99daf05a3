"""The search among many set-ups, and each of its parts against something that does not use it."""

from itertools import product

import numpy as np
import pytest

import mdr_xl
from mdr_xl.fit import calibrate
from mdr_xl.solver.lots import catalogue, relaxation, search, standing
from mdr_xl.solver.lots.ceilings import with_near_ceilings
from mdr_xl.solver.lots.fractions import Fractions
from mdr_xl.solver.lots.linear import LinearModel
from mdr_xl.solver.lots.master import Prices
from tests import chains, lot_peers, lots, workshops
from tests.books import plan_of
from tests.second_chain import best_chain_profit
from tests.second_model import best_profit


def relaxed(plant):
    problem = calibrate(mdr_xl.build(**plant))[0]
    return relaxation.relaxation(with_near_ceilings(problem))


def prices_of(plant):
    start = relaxed(plant)
    assert catalogue.fits(start.form)
    return Prices(start.form, start.answer.y, lambda: np.inf)


def bound_by_paths(plant):
    prices = prices_of(plant)
    return -prices.guide().bound * prices.shared.form.money


def profit_or_none(plant):
    try:
        return mdr_xl.solve(mdr_xl.build(**plant)).profit
    except mdr_xl.NoPlanError:
        return None


def uncapacitated(seed, products, periods, curves):
    return lots.catalogue(seed, products, periods, curves) | {"usage": None, "capacity": None}


def test_the_paths_give_wagner_and_whitins_published_cost():
    """Management Science 5(1), 1958, tables 1 and 2."""
    plant = {
        "products": ["Item"],
        "periods": list(range(1, 13)),
        "demand": [[69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]],
        "setup_cost": [[85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]],
        "holding_cost": 1,
    }
    assert bound_by_paths(plant) == pytest.approx(-864, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_path_on_demand_lines_earns_what_the_best_of_all_patterns_does_by_hand(seed):
    plant = uncapacitated(seed, 1, 7, curves=True)
    plant["backlog_cost"] = 2 * plant["holding_cost"]
    demand, (price, elasticity) = plant["demand"][0], (plant[name].item() for name in ("price", "elasticity"))
    wait = np.arange(7) - np.arange(7)[:, None]
    costs = (plant["unit_cost"] + plant["holding_cost"] * np.maximum(wait, -2 * wait)).astype(float)

    def profit(pattern):
        margin = np.maximum(price * (1 + 1 / elasticity) - costs[list(pattern)].min(axis=0, initial=np.inf), 0)
        return (margin**2 * demand * elasticity / (4 * price)).sum() - sum(pattern) * plant["setup_cost"].item()

    assert bound_by_paths(plant) == pytest.approx(max(map(profit, product([False, True], repeat=7))), rel=1e-9)


EXACT_TERMS = {
    "opening stock and backlog": lambda typical, cost: {"opening_inventory": 1.7 * typical, "backlog_cost": 2 * cost},
    "safety stock": lambda typical, cost: {"safety_cover": 0.7, "opening_inventory": typical},
    "safety stock at a price": lambda typical, cost: {"safety_stock": 0.2 * typical, "shortfall_cost": 2 * cost},
    "lost sales": lambda typical, cost: {"lost_sale_cost": 3 * cost, "opening_inventory": 0.3 * typical},
    "buying in": lambda typical, cost: {"subcontract_cost": 2.5 * cost, "closing_inventory_min": typical},
    "a lead time": lambda typical, cost: {"lead_time": 1, "yield_": 0.9, "opening_inventory": 2 * typical},
    "a frozen period": lambda typical, cost: {"production_fixed": typical * [2.5, *[np.nan] * 5]},
}


@pytest.mark.parametrize("name", EXACT_TERMS)
def test_with_no_shared_limit_the_paths_are_exact(name):
    plant = uncapacitated(3, 3, 6, curves=False)
    plant |= EXACT_TERMS[name](plant["demand"].mean(axis=1, keepdims=True), plant["holding_cost"])
    assert bound_by_paths(plant) == pytest.approx(profit_or_none(plant), rel=2e-6)


@pytest.mark.parametrize("seeds", np.arange(48).reshape(4, -1).tolist())
def test_no_plan_earns_more_than_the_paths_bound(seeds):
    plants = [lots.with_odd_terms(seed // 2, curves=seed % 2) for seed in seeds]
    known = [(plant, profit) for plant in plants if (profit := profit_or_none(plant)) is not None]
    assert len(known) > len(plants) / 2
    for plant, profit in known:
        assert bound_by_paths(plant) >= profit - 2e-6 * abs(profit)


def test_the_bound_on_a_published_plant_is_that_of_the_facility_location_program():
    plant = lots.trigeiro("G53")
    assert bound_by_paths(plant) == pytest.approx(lot_peers.profit(plant, 60, True, whole=False), rel=2e-6)


def test_the_cuts_on_a_bill_are_as_tight_as_facility_location_on_echelon_demand():
    plant = lots.with_materials(1, 12, 6)
    plant["capacity"] = dict.fromkeys(plant["usage"], 1e9)
    start = relaxed(plant)
    bound = -Fractions(LinearModel(start.form, start.answer.x)).guide(lambda: True).bound * start.form.money
    assert lot_peers.profit(plant, 60, True) <= bound + 1e-6 * abs(bound)
    assert bound <= lot_peers.profit(plant, 60, True, whole=False) + 1e-5 * abs(bound)


@pytest.mark.parametrize(("curves", "by_facility_location"), list(product([False, True], repeat=2)))
def test_the_benchmarks_peers_state_the_same_plants(curves, by_facility_location):
    plant = lots.catalogue(2, 4, 5, curves)
    ours, theirs = profit_or_none(plant), lot_peers.profit(plant, 60, by_facility_location)
    assert -2e-6 <= (ours - theirs) / abs(ours) <= (3e-3 if curves else 2e-6)  # their curves are straight pieces


def test_workable_schedules_keep_least_lots_and_multiples():
    plant = uncapacitated(5, 20, 12, curves=False) | {"min_lot": 300, "lot_multiple": 40, "safety_stock": 25}
    prices = prices_of(plant)
    found = prices.paths.cheapest_workable(prices.shared.priced(prices.prices), 12)
    form = prices.shared.form
    made = found.made.T * form.main["production"].size
    stock = (made - plant["demand"]).cumsum(axis=1)
    assert made[found.setups.T].min() >= 300 and stock.min() >= 25 - 1e-6
    assert made / 40 == pytest.approx(np.round(made / 40))
    by_hand = (plant["holding_cost"] * stock + plant["setup_cost"] * (made > 0)).sum(axis=1)
    assert found.cost * form.money == pytest.approx(by_hand)


@pytest.fixture
def as_if_many(monkeypatch):
    monkeypatch.setattr(relaxation, "MOST_FOR_PROOF_ALONE", 0)


@pytest.mark.parametrize("seed", range(200, 208))
def test_with_two_threads_a_small_plant_or_chain_still_has_its_exact_optimum(seed, as_if_many):
    plant, chain = workshops.mixed(seed, whole=True), chains.chain(seed, whole=True)
    expected = best_profit(plant)
    assert profit_or_none(plant) == (expected and pytest.approx(expected, rel=2e-6))
    if (expected := best_chain_profit(chain)) is not None:
        assert plan_of(chains.chain_ranges(chain)).profit == pytest.approx(expected, rel=2e-6)


def assert_is_a_plan(plant, plan):
    """By hand: it keeps the limits, and pays for just the set-ups that it uses."""
    is_made, sales = plan.production > 0, plan.sales
    drawn = lot_peers.bill(plant).T @ plan.production if "bom" in plant else 0
    stock = (plan.production - sales - drawn).cumsum(axis=1)
    assert stock.min() >= -1e-5
    for name, usage in plant["usage"].items():
        hours = usage @ plan.production + plant.get("setup_time", {}).get(name, 0 * usage) @ is_made
        assert hours.max() <= plant["capacity"][name] * (1 + 1e-8)
    if "elasticity" not in plant:
        assert sales == pytest.approx(np.nan_to_num(plant["demand"]))
    revenue = lot_peers.revenue(plant, sales) if "elasticity" in plant else 0
    costs = plant["holding_cost"] * stock + plant["setup_cost"] * is_made + plant.get("unit_cost", 0) * plan.production
    assert plan.profit == pytest.approx(np.sum(revenue - costs), rel=1e-7)


@pytest.mark.parametrize(("curves", "gap"), [(True, None), (False, 2e-3)])
def test_a_catalogue_stops_once_it_is_close_enough(curves, gap):
    plant = lots.catalogue(7, 400, 12, curves)
    plan = mdr_xl.solve(mdr_xl.build(**plant, gap=gap, time_limit=600))
    assert_is_a_plan(plant, plan)
    assert 0 < plan.gap <= (gap or 1e-3)
    assert (plan.status, len(plan.warnings)) == (("optimal", 0) if gap else ("feasible", 1))
    assert gap or "as close as matters" in plan.warnings[0]


def test_a_catalogue_stops_once_it_is_near_and_makes_no_headway(monkeypatch):
    monkeypatch.setattr(standing, "LEAST_STALL", 0.0)
    monkeypatch.setattr(search, "CLOSE_ENOUGH", standing.Aim(0.0, once_stalled=0.01))
    plan = mdr_xl.solve(mdr_xl.build(**lots.catalogue(7, 100, 12, curves=False), time_limit=120))
    assert 0 < plan.gap <= 0.01 and "as close as matters" in plan.warnings[0]


def test_a_published_plant_with_setup_times_is_proved():
    plant = lots.trigeiro("G30")
    plan = mdr_xl.solve(mdr_xl.build(**plant, time_limit=600))
    assert_is_a_plan(plant, plan)
    assert (plan.status, plan.profit) == ("optimal", pytest.approx(-lots.TRIGEIRO["G30"]["cost"], rel=1e-6))


def test_pieces_alone_improve_a_plan_with_setup_times(monkeypatch):
    monkeypatch.setattr(search, "MOST_PROVABLE", 0)
    plant = lots.trigeiro("G69")
    plan = mdr_xl.solve(mdr_xl.build(**plant, gap=0.012, time_limit=600))
    assert_is_a_plan(plant, plan)
    assert plan.profit <= -lots.TRIGEIRO["G69"]["cost"] <= plan.profit * (1 - plan.gap) <= plan.profit * (1 - 0.012)


def test_pieces_improve_a_plan_with_materials(monkeypatch):
    monkeypatch.setattr(search, "MOST_PROVABLE", 0)
    monkeypatch.setattr(relaxation, "MOST_FOR_PROOF_ALONE", 0)
    plant = lots.with_materials(2, 14, 5)
    best = lot_peers.profit(plant, 600, True)
    start = relaxed(plant)
    bound = -Fractions(LinearModel(start.form, start.answer.x)).guide(lambda: True).bound * start.form.money
    plan = mdr_xl.solve(mdr_xl.build(**plant, gap=1 - bound / best + 0.005, time_limit=120))
    assert_is_a_plan(plant, plan)
    assert best * 1.006 <= plan.profit <= best * (1 - 1e-6)


@pytest.mark.parametrize("more", [{"lot_multiple": 10}, {"min_lot": 100}])
def test_with_no_time_a_catalogue_still_gets_a_plan_in_whole_lots(more):
    plant = lots.catalogue(1, 100, 12, curves=True) | more
    plan = mdr_xl.solve(mdr_xl.build(**plant, time_limit=1e-6))
    assert_is_a_plan(plant, plan)
    made = plan.production[plan.production > 0]
    assert made.min() >= more.get("min_lot", 0) and not (made % more.get("lot_multiple", made)).any()
    assert plan.status == "feasible" and "Raise time_limit" in plan.warnings[-1]


def test_a_search_that_finds_no_plan_names_what_it_could_not_keep():
    plant = lots.catalogue(1, 100, 12, curves=False)
    with pytest.raises(mdr_xl.NoPlanError, match=r"(?s)found no plan within time_limit.*Press has .* hours in P1"):
        mdr_xl.solve(mdr_xl.build(**plant, min_lot=3 * plant["demand"][:, :1], time_limit=0.5))
