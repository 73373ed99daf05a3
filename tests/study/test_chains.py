"""Scenarios, management's plan, re-planning and risk, on supply chains."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.model import flows
from mdr_xl.model.terms import formulate
from mdr_xl.report.inputs import record_sheet
from mdr_xl.study.replanning import decisions_of
from mdr_xl.study.risk import Play
from tests import chains
from tests.books import loaded, named, opened, plan_of, point, saved
from tests.chains import fans, with_column

PROFIT = 1110
ROUTES = [["route", "product", "unit_cost", "production_max"], ["Acme", "Steel", 1, 10], ["Zenith", "Steel"]]
SCENARIO = ["scenario", "parameter", "product", "period", "change", "value"]


@pytest.mark.parametrize(
    ("change", "gain"),
    [
        (["lane_cost", "North to Depot", "Mar", "scale", 1.5], -7.5),
        (["lane_cost", None, None, "add", 2], -60),
        (["unit_cost", "Steel", None, "scale", 2], -90),
        (["unit_cost", "Zenith", None, "add", 0.5], -15),
        (["unit_cost", "Acme", "Jan", "set", 0.5], 5),
        (["unit_cost", "North", None, "add", 1], -120),
        (["source", "Acme", None, "set", "none"], -30),
        (["source", "Frame", None, "set", "buy"], 90),
        (["yield", "Fan", None, "scale", 2], 175),
        (["production_max", "Acme", None, "set", 99], 30),
    ],
)
def test_a_scenario_may_name_a_lane_a_route_or_a_site(change, gain):
    plan = plan_of(fans(routes=ROUTES, scenarios=[SCENARIO, ["If", *change]], settings=[["holding_cost", 9]]))
    assert (plan.profit, plan.scenarios["If"].profit - plan.profit) == (PROFIT + 30, pytest.approx(gain))


def test_sensitivity_and_sweeps_reach_routes_and_lanes():
    problem = mdr_xl.read(saved(fans(routes=ROUTES)))
    swings = {each.parameter: each.up - each.down for each in mdr_xl.sensitivity(problem, workers=1).swings}
    assert (swings["lane_cost"], swings["unit_cost"]) == pytest.approx((-6, -0.2 * (150 + 90 + 90)))
    swept = mdr_xl.sweep(problem, "production_max", [0, 30], product="Acme", workers=1)
    assert [each.profit for each in swept.outcomes] == [PROFIT, PROFIT + 60]
    with pytest.raises(mdr_xl.InputError, match="A route has no price"):
        mdr_xl.sweep(problem, "price", [1], product="Acme")


def test_managements_plan_gets_the_materials_and_shipments_that_it_needs():
    made = [["product", "Jan", "Feb", "Mar"], ["Fan @ North", 30, 0, 0]]
    theirs = plan_of(fans(baseline_production=made)).baseline
    assert (theirs.profit, theirs.production[3].tolist(), theirs.broken_limits) == (PROFIT - 40, [60, 0, 0], ())
    limited = plan_of(with_column(fans(baseline_production=made), "production_max", None, None, None, 40)).baseline
    assert "Production of Steel in Jan must be at most 40" in limited.broken_limits[0]


def solvable(seeds):
    for seed in seeds:
        try:
            problem = mdr_xl.build(**chains.chain(seed))
            if len(problem.periods) > 2:
                yield problem, mdr_xl.solve(problem)
        except mdr_xl.MdrError:
            continue


def test_a_past_that_went_to_plan_leaves_the_profit_as_it_was():
    found = list(solvable(range(30)))
    assert len(found) > 10
    for problem, plan in found:
        past = {name: getattr(plan, name)[:, :2] for name in ("sales", "production", "inventory")}
        past |= {"workforce": plan._figures["workforce"][:, :2]} if plan.workforce is not None else {}
        routes = {name: own[:2] for name, own in plan.routes.items()}
        shipments = [each | {"quantity": each["quantity"][:2]} for each in plan.shipments]
        for again in (
            mdr_xl.replan(problem, plan, **past),
            mdr_xl.replan(problem, routes=routes, shipments=shipments, **past),
        ):
            assert again.profit == pytest.approx(plan.profit, rel=1e-6)
            assert not [each for each in again.warnings if "recorded stock is not" in each]


def in_transit(**changes):
    ranges = with_column(fans(**changes), "lead_time", 1, name="lanes")
    return with_column(ranges, "opening_inventory", None, 5, None, None)


def january(*rows, corner="product"):
    return [[corner, "Jan", "Feb", "Mar"], *([name, value] for name, value in rows)]


def test_what_is_on_the_way_arrives_as_receipts():
    shipped = january(("Fan, North to Depot", 18), corner="shipment")
    plan = plan_of(in_transit(recorded_shipments=shipped, recorded_sales=january(("Fan @ Depot", 5))))
    assert (plan.shipments[0]["quantity"].tolist(), plan.inventory[1].tolist()) == ([18, 7, 0], [0, 8, 0])
    assert plan.production[:, 0].tolist() == [18, 0, 18, 36]


def test_counted_stocks_tell_what_was_shipped():
    ranges = in_transit(
        recorded_production=january(("Fan @ North", 14)), recorded_inventory=january(("Fan @ North", 1))
    )
    plan = plan_of(ranges)
    assert plan.shipments[0]["quantity"][0] == 13
    assert any("What was shipped is not recorded" in each for each in plan.warnings)


def test_the_plan_in_the_workbook_stands_in_and_its_routes_stay_frozen():
    ranges = in_transit(routes=ROUTES, settings=[["holding_cost", 1], ["frozen_periods", 1]])
    book = loaded(mdr_xl.solve_workbook(saved(ranges))[0])
    book["demand"]["C2"], book["routes"]["C2"] = 4, 7  # the plan that the inputs now give is another
    sheet = book.create_sheet("sold")
    for row in january(("Fan @ Depot", 5)):
        sheet.append(row)
    point(book, "recorded_sales", "sold!$A$1:$D$2")
    plan = plan_of(book)
    assert plan.shipments[0]["quantity"][0] == 10
    assert plan.to_dict()["routes"] == {"Acme": [10, 10, 0], "Zenith": [10, 20, 0]}


def test_the_sheet_for_records_has_the_routes_and_shipments_and_is_read_back(tmp_path, cli):
    opened(in_transit(routes=ROUTES)).save(tmp_path / "in.xlsx")
    assert "mdr_recorded_shipments" in record_sheet(mdr_xl.read(tmp_path / "in.xlsx")).names
    cli("replan", "in.xlsx", "-o", "out.xlsx")
    book = loaded(tmp_path / "out.xlsx")
    assert "Zenith" in [row[0] for row in named(book, "mdr_recorded_production")]
    typed = {"Fan, North to Depot": 12, "Zenith": 24, "Acme": 0}
    for label, first, *_ in book["Recorded"].iter_rows():
        if label.value in typed:
            first.value = typed[label.value]
    plan = plan_of(book)
    assert (plan.shipments[0]["quantity"][0], plan.routes["Zenith"][0], plan.production[3, 0]) == (12, 24, 24)


def test_with_no_error_every_run_earns_the_plans_profit():
    for problem, plan in solvable(range(14)):
        found = mdr_xl.simulate(problem, 1, demand_error=0, workers=1)
        assert [found.replanning.profits[0], found.holding.profits[0]] == pytest.approx([plan.profit] * 2, rel=1e-6)


@pytest.mark.parametrize("replanning", [False, True])
def test_a_rush_of_customers_never_takes_what_is_to_be_shipped(replanning):
    problem = mdr_xl.build(
        ["Fan"] * 2, ["Q1", "Q2", "Q3"], site=["Mill", "Shop"], demand=10, price=[9, 20], min_fill=0, unit_cost=1,
        production_max=[[60, 0, 0], [0] * 3], holding_cost=[[0], [1]], lanes=[{"from": "Mill", "to": "Shop"}],
    )  # fmt: skip
    first = mdr_xl.solve(problem)
    play = Play(first, formulate(first._problem), np.array([[9.0] * 3, [1.0] * 3]), np.zeros((2, 3)))
    play.run(replanning)
    np.testing.assert_allclose(play.tables["sales"], [[30, 0, 0], [10, 10, 10]], atol=1e-6)
    assert flows.drawn(problem, play.tables).sum() == pytest.approx(flows.drawn(problem, decisions_of(first)).sum())


def test_records_that_ship_more_than_was_there_say_so_and_blame_no_count():
    shipped = [["shipment", "Jan"], ["Fan, North to Depot", 12]]
    plan = plan_of(in_transit(recorded_production=january(("Fan @ North", 10)), recorded_shipments=shipped))
    assert any("B2 (Fan @ North): By the records, more was sold, used and shipped" in each for each in plan.warnings)
    assert not any("recorded stock" in each for each in plan.warnings)
