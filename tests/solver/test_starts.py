"""The active-set method, and solves that set out from another's optimum, against solves that do neither."""

from dataclasses import replace

import numpy as np
import pytest

import mdr_xl
from mdr_xl.model.entries import Change
from mdr_xl.model.terms import formulate
from mdr_xl.solver import active_set, continuous, starts
from mdr_xl.solver.form import Form
from mdr_xl.solver.optimise import optimise
from mdr_xl.solver.triplets import Triplets
from mdr_xl.study.run import best_plan
from tests import plants, workshops

KINDS = {
    "quadratic": plants.quadratic(1, 12, 6, resources=2) | {"inventory_min": 0},
    "curves": plants.actual(1, 12, 6),
    "fixed prices": plants.actual(1, 12, 6, curves=False),
}


def profit_or_status(problem):
    try:
        return pytest.approx(optimise(problem, explained=False).profit, rel=1e-7)
    except mdr_xl.NoPlanError as error:
        return error.status


@pytest.mark.parametrize("seed", range(8))
def test_the_active_set_method_finds_the_plan_that_clarabel_does(seed):
    plant = plants.quadratic(seed, 40, 8, resources=seed % 3)
    ceiling = 1.3 * plant["demand"].mean(axis=1, keepdims=True)
    problem = mdr_xl.build(**plant, inventory_min=0, production_max=ceiling)
    ours, theirs = optimise(problem), optimise(problem, back_ends=["clarabel"])
    assert (ours._method, ours.profit) == ("active set", pytest.approx(theirs.profit, rel=1e-9))
    np.testing.assert_allclose(ours.production, theirs.production, atol=1e-4)


def test_where_the_active_set_method_does_not_settle_another_follows():
    problem = mdr_xl.build(**plants.quadratic(1, 100, 6) | {"c7": 0, "inventory_min": 0})
    form = Form(formulate(problem))
    assert active_set.solve(form, continuous.algebra_for(form)) is None
    assert optimise(problem).profit == pytest.approx(optimise(problem, back_ends=["clarabel"]).profit, rel=1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_a_start_alone_leads_to_the_optimum(kind, monkeypatch):
    problem, change = mdr_xl.build(**KINDS[kind]), (Change("demand", "scale", 1.1),)
    cold, start = best_plan(problem, change), best_plan(problem, explained=False)._start
    monkeypatch.setattr(continuous, "_order", lambda *_: [])
    warm = best_plan(replace(problem, start=start), change)
    assert warm.profit == pytest.approx(cold.profit, rel=1e-9)
    np.testing.assert_allclose(warm.sales, cold.sales, atol=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_a_start_from_an_unrelated_plant_changes_no_outcome(seed):
    plant = plants.awkward(seed) if seed % 3 else workshops.mixed(seed)
    problem = mdr_xl.build(**plant)
    try:
        known = best_plan(problem, explained=False)
    except mdr_xl.NoPlanError:
        return
    rng = np.random.default_rng(seed)
    tables = (known._start.values, known._start.sides, known._start.prices)
    shuffled = type(known._start)(*({key: rng.permuted(each[key]) for key in each} for each in tables))
    assert optimise(replace(known._problem, start=shuffled)).profit == pytest.approx(known.profit, rel=1e-7)


def test_a_start_of_another_shape_is_passed_over():
    start = optimise(mdr_xl.build(**plants.actual(1, 4, 6)), explained=False)._start
    for other in (plants.actual(1, 5, 6), plants.actual(1, 4, 7), plants.actual(1, 4, 6, resources=3)):
        assert starts.given_to(Form(formulate(replace(mdr_xl.build(**other), start=start)))) is None


@pytest.mark.parametrize("plant", [*KINDS.values(), plants.awkward(19)], ids=[*KINDS, "free stock"])
def test_a_simulation_is_the_same_with_no_starts(plant, monkeypatch):
    problem = mdr_xl.build(**plant)
    warm = mdr_xl.simulate(problem, 3, demand_error=0.2, workers=1)
    monkeypatch.setattr(starts, "given_to", lambda form: None)
    cold = mdr_xl.simulate(problem, 3, demand_error=0.2, workers=1)
    np.testing.assert_allclose(warm.replanning.profits, cold.replanning.profits, rtol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sweep_goes_on_past_values_with_no_plan_and_counts_every_value(kind):
    problem, said = mdr_xl.build(**KINDS[kind], production_max=5000), []
    floors = [0, 10, 6000, *range(20, 40)]
    swept = mdr_xl.sweep(problem, "production_min", floors, workers=1, progress=said.append)
    for floor, outcome in zip(floors, swept.outcomes, strict=True):
        assert (outcome.profit or "infeasible") == profit_or_status(problem.with_values(production_min=floor))
    assert said[-1] == "Solving variations: 23 of 23"


def test_a_problem_with_no_plan_can_be_scaled_until_it_has_one():
    problem = mdr_xl.build(["Fan"], [1, 2], demand=10, price=2, production_max=8)
    swept = mdr_xl.sweep(problem, "production_max", [1, 1.5], change="scale", workers=1)
    assert [each.profit for each in swept.outcomes] == [None, 40]


def test_a_sweep_is_the_same_on_two_workers():
    problem, factors = mdr_xl.build(**KINDS["curves"]), np.linspace(0.8, 1.2, 25)
    one, two = (mdr_xl.sweep(problem, "demand", factors, change="scale", workers=count) for count in (1, 2))
    assert one.to_dict() == two.to_dict()


@pytest.mark.parametrize("count", [0, 1, 40])
def test_triplets_are_the_dense_matrix(count):
    rng, dense = np.random.default_rng(count), np.zeros((5, 7))
    rows, columns, values = rng.integers(5, size=count), rng.integers(7, size=count), rng.normal(size=count)
    np.add.at(dense, (rows, columns), values)
    matrix, x, y = Triplets([(rows, columns, values)], dense.shape), rng.normal(size=7), rng.normal(size=5)
    np.testing.assert_allclose(matrix.times(x), dense @ x, atol=1e-12)
    np.testing.assert_allclose(matrix.transposed_times(y), y @ dense, atol=1e-12)
    np.testing.assert_allclose(matrix.dense(np.array([4, 1])), dense[:, [4, 1]], atol=1e-12)
    np.testing.assert_allclose(matrix.weighted_square(x), (dense * x) @ dense.T, atol=1e-12)
