"""Why a chain falls short, what its items are worth, and the block method."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.model.terms import formulate
from mdr_xl.solver import elimination
from mdr_xl.solver.algebra import SparseAlgebra
from mdr_xl.solver.blocks import BlockAlgebra
from mdr_xl.solver.form import Form
from mdr_xl.solver.optimise import optimise
from tests import chains
from tests.books import plan_of
from tests.chains import fans, with_column

MAY_LOSE = [["min_fill", 0], ["holding_cost", 0.1]]
SLOW_STEEL = (
    "It comes from Fan @ North, which needs Frame, which needs Steel; "
    "Steel takes 2 periods to arrive (products!F5) and 20 are in stock."
)


def slow_steel(**changes):
    ranges = with_column(fans(**changes), "lead_time", None, None, None, 2)
    return with_column(ranges, "opening_inventory", None, None, None, 20)


def reasons(ranges):
    return " ".join(each.reason for each in plan_of(ranges).explanation.shortfalls)


def test_a_shortfall_is_followed_along_the_chain():
    assert reasons(slow_steel(settings=MAY_LOSE)).startswith(f"Fan @ Depot is 5 short in Feb. {SLOW_STEEL}")


def test_so_is_a_demand_that_cannot_be_served():
    with pytest.raises(mdr_xl.NoPlanError) as raised:
        plan_of(slow_steel())
    first, *others = map(str, raised.value.clashes)
    assert "Fan @ Depot is 5 short in" in first and first.endswith(SLOW_STEEL)
    assert not any("backlog_cost" in each and "Steel" in each for each in others)
    assert [each.parameter for each in raised.value.remedies] == ["demand"]


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        (
            with_column(fans(settings=MAY_LOSE), "max", 4, name="lanes"),
            "from Fan @ North; the lane is full in Mar (lanes!D2)",
        ),
        (
            fans(
                settings=MAY_LOSE,
                usage=[["product", "Press"], ["Frame", 1]],
                capacity=[["resource", "Jan", "Feb", "Mar"], ["Press", 4, 4, 4]],
            ),
            "which needs Frame; Frame takes Press (capacity!D2), which is fully used in Mar",
        ),
        (
            fans(settings=MAY_LOSE, routes=[["route", "product", "production_max"], ["Acme", "Steel", 8]]),
            "which needs Steel; Steel is limited to 8 by Acme in Mar (routes!C2)",
        ),
        (
            fans(
                settings=MAY_LOSE,
                constraints=[["constraint", "quantity", "product", "max"], ["Quota", "production", "Steel", 8]],
            ),
            'Steel is held by the limit "Quota" (constraints!A2)',
        ),
    ],
)
def test_each_kind_of_cause_is_named_with_its_cell(ranges, words):
    assert words in reasons(ranges)


def test_a_sale_that_does_not_pay_blames_nothing_in_the_chain():
    assert "needs" not in (said := reasons(slow_steel(settings=[*MAY_LOSE, ["revenue_scale", 0.01]])))
    assert "One more unit would earn 0.5" in said


def test_a_full_lane_is_worth_the_margin_and_a_remedy_may_widen_it():
    limits = plan_of(with_column(fans(settings=MAY_LOSE), "max", 4, name="lanes")).explanation.limits
    assert {(each.item, each.cell, each.value) for each in limits if each.parameter == "lane_max"} == {
        ("North to Depot", "lanes!D2", 37)
    }
    with pytest.raises(mdr_xl.NoPlanError, match="The lane North to Depot carries at most 4"):
        plan_of(with_column(fans(), "max", 4, name="lanes"))


@pytest.mark.parametrize("seed", range(12))
def test_a_transfer_price_lies_between_what_a_unit_less_would_save_and_a_unit_more_would_cost(seed):
    plant = chains.chain(seed) | dict.fromkeys(("shelf_life", "backlog_cost", "closing_value"))
    plant |= {"min_fill": 0, "shortfall_cost": 5, "waste_cost": 0.5, "constraints": []}
    plant["routes"] = [row | {"production_min": None} for row in plant["routes"]]
    plan, rng, step = mdr_xl.solve(problem := mdr_xl.build(**plant)), np.random.default_rng(seed), 1e-2
    for item, period in zip(*(rng.integers(0, count, 4) for count in problem.shape)):
        change = np.zeros(problem.shape)
        change[item, period] = step
        more, less = (problem.with_values(receipts=problem.get("receipts") + way * change) for way in (1, -1))
        price = plan.explanation.marginal_cost[item, period]
        try:
            cost = (plan.profit - optimise(less, explained=False).profit) / step
        except mdr_xl.NoPlanError:
            continue
        assert (optimise(more, explained=False).profit - plan.profit) / step - 0.02 <= price <= cost + 0.02


@pytest.mark.parametrize("widest", [800, 12])
@pytest.mark.parametrize("seed", [1, 3, 8])
def test_a_block_step_is_the_sparse_one(seed, widest, monkeypatch):
    monkeypatch.setattr(elimination, "WIDEST", widest)
    monkeypatch.setattr(elimination, "PER_PANEL", 0.0)
    form = Form(formulate(mdr_xl.build(**chains.large(70, 5, seed=seed) | {"backlog_cost": 3})))
    rng, size = np.random.default_rng(seed), len(form.lower)
    extra, first, second = rng.uniform(0.1, 10, size), rng.normal(size=size), rng.normal(size=len(form.rhs))
    algebra = BlockAlgebra(form)
    assert len(algebra.panels) > 5
    ours, theirs = (
        each.factor(extra, form.lower < form.upper, 1e-13)(first, second) for each in (algebra, SparseAlgebra(form))
    )
    np.testing.assert_allclose(ours[0], theirs[0], atol=1e-6)


@pytest.mark.parametrize("curves", [True, False])
def test_the_block_method_agrees_with_a_general_solver(curves):
    problem = mdr_xl.build(**chains.large(200, 10, curves, family=24))
    ours, theirs = (optimise(problem, explained=False, back_ends=[name]) for name in ("interior", "clarabel"))
    assert ours._method == "block interior point"
    assert ours.profit == pytest.approx(theirs.profit, rel=1e-7)


def test_a_full_lane_is_not_passed_off_as_a_lack_of_margin():
    assert "would earn" not in reasons(with_column(fans(settings=MAY_LOSE), "max", 4, name="lanes"))


def test_no_plan_comes_with_the_warnings_that_may_explain_it_and_no_word_of_selling_materials():
    with pytest.raises(mdr_xl.NoPlanError) as raised:
        plan_of(with_column(fans(), "Transit days", 5, name="lanes"))
    assert "Also: lanes!D2: The lead time is rounded up" in str(raised.value)
    with pytest.raises(mdr_xl.NoPlanError) as raised:
        plan_of(with_column(fans(), "lead_time", None, None, None, 1))
    assert "Steel takes 1 period" in str(raised.value) and "Steel must sell" not in str(raised.value)


def test_a_safety_stock_that_cannot_arrive_in_time_names_the_lead_time():
    ranges = with_column(
        with_column(fans(settings=MAY_LOSE), "lead_time", 1, name="lanes"), "safety_stock", None, 5, None, None
    )
    with pytest.raises(mdr_xl.NoPlanError, match=r"enough in stock in Jan. .* 1 period to come from North .lanes!D2"):
        plan_of(ranges)


def test_a_lot_multiple_is_named_as_a_cause():
    routes = [["route", "product", "lot_multiple", "max"], ["Acme", "Steel", 50, 40]]
    assert "only in multiples of 50 (routes!C2)" in reasons(fans(settings=MAY_LOSE, routes=routes))
