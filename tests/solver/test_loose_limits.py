"""A limit typed as a huge number for "no limit", and the check that no guess of sizes can loosen."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.model.terms import formulate
from mdr_xl.solver import continuous, rescaling
from mdr_xl.solver.algebra import SparseAlgebra
from mdr_xl.solver.check import judge
from mdr_xl.solver.form import Answer, Form
from tests import plants
from tests.benchmarks.agreement import compare_loosened

SIZES = [1e3, 999_999, 999_999_999, 1e13, 1e20, 1e30]


def one_good_month(**changes):
    """By hand: 30 units in January at 7, made at 4, less one set-up of 20."""
    figures = {"holding_cost": 1, "unit_cost": 4, "setup_cost": 20, "r2": [[10, 3, 3]], "r3": [[-0.1, 0, 0]]}
    return mdr_xl.build(["A"], ["Jan", "Feb", "Mar"], cost_model="actual", **figures | changes)


@pytest.mark.parametrize("ceiling", SIZES)
@pytest.mark.parametrize("limit", ["production_max", "sales_max"])
def test_a_huge_ceiling_beside_a_flat_price(limit, ceiling):
    plan = mdr_xl.solve(one_good_month(**{limit: ceiling}))
    assert (plan.status, plan.profit, plan.sales.tolist()) == ("optimal", pytest.approx(70), [[30, 0, 0]])


@pytest.mark.parametrize("ceiling", SIZES)
def test_a_flat_price_that_only_wages_make_a_loss(ceiling):
    """A unit takes a person, paid 2: 20 units at 8, made at 6, less the set-up."""
    labor = {"opening_workforce": 0, "hours_per_worker": 1, "labor_time": 1, "wage": 2, "hire_cost": 0}
    plan = mdr_xl.solve(one_good_month(r2=[[10, 5, 5]], production_max=ceiling, layoff_cost=0, **labor))
    assert (plan.status, plan.profit) == ("optimal", pytest.approx(20))
    assert not plan._problem.has("sales_max")


@pytest.mark.parametrize("ceiling", SIZES[:4])
def test_a_huge_ceiling_that_is_meant_is_reached(ceiling):
    plan = mdr_xl.solve(one_good_month(r2=[[10, 5, 3]], production_max=ceiling, setup_cost=None, holding_cost=2))
    assert plan.profit == pytest.approx(90 + ceiling, rel=1e-7)


@pytest.mark.parametrize("ceiling", SIZES)
def test_a_product_that_only_a_huge_ceiling_sizes(ceiling):
    mix = {"cost_model": "actual", "min_fill": 0, "unit_cost": 4}
    assert mdr_xl.solve(mdr_xl.build(["A"], [1, 2], price=3, demand=ceiling, **mix)).profit == 0
    both = mdr_xl.build(["A", "B", "C"], [1, 2], price=[3, 3, 9], demand=[ceiling, ceiling, 7], **mix)
    assert mdr_xl.solve(both).profit == pytest.approx(70)


@pytest.mark.parametrize("seed", range(60))
def test_loose_limits_of_every_size_change_nothing(seed):
    assert compare_loosened(seed) in ("same profit", "infeasible", "not_concave")


@pytest.mark.parametrize("seed", range(12))
def test_with_setups_a_loose_ceiling_gives_what_a_near_one_does(seed):
    plant = plants.with_flat_losses(plants.with_setups(plants.actual(seed, 2, 3, 0), seed), seed)
    plant["r2"] = plant["r2"] * (1 + 0.6 * (seed % 2))  # above the unit cost, but not above it and the labor
    near = mdr_xl.solve(mdr_xl.build(**plant, production_max=30 * plant["demand"].sum()))
    loose = mdr_xl.solve(mdr_xl.build(**plants.with_loose_limits(plant, seed) | {"production_max": 10.0 ** (8 + seed)}))
    assert (loose.status, loose.profit) == ("optimal", pytest.approx(near.profit, rel=2e-6))


@pytest.mark.parametrize("guess", [1e-6, 1, 1e6, 1e13, 1e25])
def test_the_check_refuses_the_same_wrong_plans_at_any_scale(guess):
    problem = one_good_month(setup_cost=None, production_max=1e30)
    form = Form(formulate(problem, np.array([[guess]])))

    def verdict(sold, made, worth):
        x, y = np.zeros(len(form.lower)), np.zeros(len(form.rhs))
        x[0], x[form.main["production"].span.start] = sold / guess, made / guess
        y[form.rows["inventory"].span] = np.array([-worth, -3.5, -3.5]) * guess / form.money
        return judge(form, SparseAlgebra(form), Answer(x, y, "typed"))

    assert verdict(30, 30, 4).violation == 0
    assert verdict(30, 29, 4).violation == pytest.approx(1 / 30)
    assert not any(verdict(*wrong).passed for wrong in ((30, 29, 4), (20, 20, 4), (20, 20, 6), (0, 0, 4)))


@pytest.mark.parametrize("factor", [1e-7, 1e9, 1e20])
def test_a_wild_first_guess_is_mended(monkeypatch, factor):
    problem = mdr_xl.build(**plants.actual(1))
    right, sizes = continuous.solve(Form(formulate(problem))), rescaling.typical_quantity(problem) * factor
    monkeypatch.setattr(rescaling, "typical_quantity", lambda *_, **__: sizes)
    monkeypatch.setattr(rescaling, "formulate", lambda problem, given=sizes: formulate(problem, given))
    found = rescaling.relaxed_optimum(problem)
    assert found.verdict.objective * found.form.money == pytest.approx(right.verdict.objective * right.form.money)


@pytest.mark.parametrize("crumb", [1e-13, 1e-8, 1e-7])
@pytest.mark.parametrize("how_many", [2, 30, 49])
def test_a_crumb_of_opening_stock_does_not_make_demand_pass_for_no_limit(crumb, how_many):
    plant, profits = plants.actual(1, 50, 12, curves=False), []
    for stock in (0, crumb):
        plant["opening_inventory"][:how_many] = stock
        profits.append(mdr_xl.solve(mdr_xl.build(**plant)).profit)
    assert profits[1] == pytest.approx(profits[0], rel=1e-7)
