"""One suite for every back end."""

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import null_space

import mdr_xl
from mdr_xl.model.terms import formulate
from mdr_xl.solver import bands, concavity, continuous
from mdr_xl.solver.algebra import SparseAlgebra
from mdr_xl.solver.check import judge
from mdr_xl.solver.form import Answer, Form
from mdr_xl.solver.highs import Highs
from mdr_xl.solver.optimise import optimise
from mdr_xl.solver.shape import shape_of
from mdr_xl.solver.structure import StructuredAlgebra
from tests import plants, workshops
from tests.benchmarks.agreement import compare
from tests.second_model import best_profit


def form_of(plant):
    return Form(formulate(mdr_xl.build(**plant)))


@pytest.mark.parametrize("seed", range(80))
def test_the_structured_method_agrees_with_a_general_solver(seed):
    assert compare(seed) in ("same profit", "infeasible", "not_concave")


@pytest.mark.parametrize("seed", range(12))
def test_the_structured_algebra_is_the_sparse_one(seed):
    form, rng = form_of(plants.awkward(seed)), np.random.default_rng(seed)
    x, y, extra = rng.normal(size=len(form.lower)), rng.normal(size=len(form.rhs)), rng.uniform(1, 50, len(form.lower))
    free = (rng.random(len(x)) < 0.9) | (np.arange(len(x)) >= form.main["inventory"].span.start)
    results = []
    for algebra in (StructuredAlgebra(form, shape_of(form)), SparseAlgebra(form)):
        step = algebra.factor(extra, free, 1e-300)
        results.append(np.concatenate([algebra.residual(x), algebra.reduced(algebra.gradient(x), y), *step(x, y)]))
    np.testing.assert_allclose(*results, rtol=1e-7, atol=1e-7)


def test_the_check_refuses_a_wrong_answer_and_the_next_back_end_is_tried(monkeypatch):
    problem = mdr_xl.build(**plants.actual(1, 100, 6))
    right = optimise(problem)
    assert right._method == "structured interior point"
    solution = continuous.solve(form := Form(formulate(problem)))
    poorer = continuous.solve(form.fixing(np.array([0]), solution.answer.x[:1] / 2)).answer
    unbalanced = Answer(solution.answer.x * 1.0001, solution.answer.y, "wrong")
    assert not any(judge(form, SparseAlgebra(form), answer).passed for answer in (poorer, unbalanced))
    for name in ("interior", "cautious interior"):
        monkeypatch.setitem(continuous.BACK_ENDS, name, lambda *_: iter([Answer(poorer.x * np.nan, poorer.y, "wrong")]))
    fallen_back = optimise(problem)
    assert (fallen_back._method, fallen_back.profit) == ("Clarabel", pytest.approx(right.profit, rel=1e-8))


def test_a_large_linear_plant_agrees_with_highs():
    problem = mdr_xl.build(**plants.actual(2, 200, 12, 3, curves=False))
    ours, theirs = optimise(problem), optimise(problem, back_ends=["highs"])
    assert (ours._method, ours.profit) == ("structured interior point", pytest.approx(theirs.profit, rel=1e-8))


def equation_22(periods, **changes):
    plant = {
        "products": ["A"],
        "periods": list(range(periods)),
        "cost_model": "quadratic",
        "demand": 600,
        "labor_time": 1,
    }
    return plant | plants.EQUATION_22 | {"opening_workforce": 540, "c2": 11.667, "c11": 5.357} | changes


@pytest.mark.parametrize("periods", [2, 7, 8, 14, 30])
@pytest.mark.parametrize(
    "changes", [{}, {"c7": 1e-4}, {"c7": 0.3}, {"price": 900, "elasticity": 2, "c7": 0.01}, {"r2": 2000, "r3": -0.001}]
)
def test_concavity_is_judged_on_the_null_space_by_both_methods(periods, changes):
    form = form_of(equation_22(periods, **changes))
    free = form.lower < form.upper
    basis = null_space(form.matrix.toarray()[:, free])
    concave = np.linalg.eigvalsh(basis.T @ form.hessian.toarray()[np.ix_(free, free)] @ basis).min() > -1e-9
    assert (concavity.convex_objective(form) is not None) == concave
    assert concavity._plant_is_convex(form, StructuredAlgebra(form, shape_of(form))) == concave


def test_equation_22_alone_is_convex_up_to_seven_periods():
    weak_market = {"r2": 800, "r3": -1e-9}
    assert mdr_xl.solve(mdr_xl.build(**equation_22(7, **weak_market))).status == "optimal"
    with pytest.raises(mdr_xl.NoPlanError, match="not concave.*k2, k3 and k5") as refused:
        mdr_xl.solve(mdr_xl.build(**equation_22(8, **weak_market)))
    assert refused.value.status == "not_concave"


@pytest.mark.parametrize("large", [1e3, 1e6, 1e7])
def test_a_small_product_is_planned_exactly_beside_a_vast_one(large):
    figures = {"demand": [large, 10], "price": [5000, 10], "unit_cost": [2000, 4], "elasticity": 2, "holding_cost": 1}
    plan = mdr_xl.solve(mdr_xl.build(["Ship", "Pin"], range(4), cost_model="actual", **figures))
    np.testing.assert_allclose(plan.sales[1], 11)  # where 15 - S, the marginal revenue, is 4


@pytest.mark.parametrize("seed", range(12))
def test_a_product_with_no_demand_does_not_upset_the_scale(seed):
    plant = (plants.quadratic if seed % 2 else plants.actual)(seed, 3, 1 + seed % 3)
    plant["demand"][2] = plant["opening_inventory"][2] = 0
    restated = plants.in_other_units(plant, np.array([[1e6], [1e6], [10.0 ** -(seed % 4)]]), 1.0)
    assert mdr_xl.solve(mdr_xl.build(**restated)).profit == pytest.approx(mdr_xl.solve(mdr_xl.build(**plant)).profit)


def test_where_stock_is_free_no_more_is_made_than_is_sold():
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], range(3), cost_model="actual", demand=100, price=1, elasticity=2))
    assert (plan.production.tolist(), plan.inventory.any()) == ([[150] * 3], False)


@pytest.mark.parametrize(("seed", "most_products"), [(950, 12), (158, 300), (278, 300), (2, 300), (7, 300), (8, 300)])
def test_agreement_where_steps_are_bold_or_pivots_nearly_cancel(seed, most_products):
    assert compare(seed, most_products) == "same profit"


def test_an_answer_found_only_at_a_wrong_scale_is_not_shown(monkeypatch):
    problem, solve = mdr_xl.build(**plants.actual(1)), continuous.solve
    usual = Form(formulate(problem)).main["sales"].size.max()
    monkeypatch.setattr(
        continuous, "solve", lambda form, *more: solve(form) if form.main["sales"].size.max() > 1e3 * usual else None
    )
    with pytest.raises(mdr_xl.NoPlanError, match="failed to prove"):
        optimise(problem)


@pytest.mark.parametrize("seed", range(16))
def test_the_banded_algebra_is_the_sparse_one(seed):
    form, rng = form_of(workshops.mixed(seed)), np.random.default_rng(seed)
    x, y, extra = rng.normal(size=len(form.lower)), rng.normal(size=len(form.rhs)), rng.uniform(1, 50, len(form.lower))
    free = rng.random(len(x)) < 0.9
    for name in form.rows:  # so that each row has a column to move
        free[form.main[name].span] = True
    assert bands.fits(form)
    steps = [
        np.concatenate(each(form).factor(extra, free, 1e-300)(x, y)) for each in (bands.BandedAlgebra, SparseAlgebra)
    ]
    np.testing.assert_allclose(*steps, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("seed", [3, 4, 5, 6])
def test_a_large_plant_with_several_rows_for_each_product_is_solved_by_the_banded_method(seed):
    plant = workshops.mixed(seed, products=250, periods=8) | {"min_fill": 0, "elasticity": None, "constraints": []}
    plant |= {"shelf_life": 3, "shortfall_cost": 40}
    plan = mdr_xl.solve(mdr_xl.build(**plant))
    assert (plan._method, plan.profit) == ("banded interior point", pytest.approx(best_profit(plant), rel=1e-7))


def test_a_model_that_highs_refuses_is_not_run():
    entry_given_twice = sparse.csc_array(([1.0, 2.0], [0, 0], [0, 2]), shape=(1, 1))
    one = np.ones(1)
    assert not Highs(one, entry_given_twice, (one, one), (0 * one, one), presolve="off").run()
