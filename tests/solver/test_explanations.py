import numpy as np
import pytest

import mdr_xl
from mdr_xl.solver.optimise import optimise
from tests import plants
from tests.books import case, plan_of, saved, small


def changed(problem, parameter, item, period, change):
    """The problem with one cell of one parameter changed."""
    names = problem.resource_names if parameter == "capacity" else problem.product_names
    closing = parameter.startswith("closing")
    shape = len(names) if item else 1, 1 if closing else len(problem.periods)
    values = np.array(np.broadcast_to(problem.given(parameter), shape))
    place = names.index(item) if item else 0, 0 if closing else problem.period_names.index(period)
    values[place] = change(problem.get(parameter)[0, 0] if np.isnan(values[place]) else values[place])
    return problem.with_values(**{parameter: values})


@pytest.mark.parametrize("seed", range(9))
def test_marginal_values_agree_with_solving_again(seed):
    plant = [plants.quadratic(seed, resources=2), plants.actual(seed), plants.actual(seed, curves=False)][seed % 3]
    typical = plant["demand"].mean(axis=1, keepdims=True)
    problem = mdr_xl.build(
        **plant, production_max=1.3 * typical, inventory_max=0.4 * typical, price_max=1.1 * plant["price"], hire_max=1
    )
    plan = mdr_xl.solve(problem)
    limits = [limit for limit in plan.explanation.limits if limit.parameter != "overtime_max"]
    assert [limit.value for limit in limits] == sorted((limit.value for limit in limits), reverse=True)
    for limit in {limit.parameter: limit for limit in limits}.values():
        step = 1e-3 if limit.direction == "raise" else -1e-3
        eased = optimise(
            changed(problem, limit.parameter, limit.item, limit.period, lambda value, step=step: value + step),
            explained=False,
        )
        assert (eased.profit - plan.profit) / 1e-3 == pytest.approx(limit.value, rel=0.02, abs=0.02), limit


def test_an_hour_is_worth_what_one_more_earns_even_where_the_plan_is_degenerate():
    problem = mdr_xl.read(saved(case("factory_planning")))
    plan = mdr_xl.solve(problem)
    for resource, values in plan.capacity_value.items():
        gains = [
            optimise(changed(problem, "capacity", resource, period, lambda hours: hours + 0.01), explained=False).profit
            for period in problem.periods
        ]
        np.testing.assert_allclose(values, (np.array(gains) - plan.profit) / 0.01, atol=1e-3)
    assert "borer is fully used" in next(
        each.reason for each in plan.explanation.shortfalls if (each.product, each.period) == ("P2", "M3")
    )


def test_a_closed_machine_in_a_large_plant_is_worth_what_its_first_hour_earns():
    plant = plants.actual(4, 200, 8, 1)
    plant["capacity"]["Machine 1"][3] = 0
    plan = optimise(problem := mdr_xl.build(**plant))
    gain = (
        optimise(changed(problem, "capacity", "Machine 1", "P4", lambda _: 0.1), explained=False).profit - plan.profit
    )
    assert plan.capacity_value["Machine 1"][3] == pytest.approx(gain / 0.1, rel=0.02)


def test_marginal_cost_and_lateness_by_hand():
    plant = {"cost_model": "actual", "demand": [10, 0, 8], "unit_cost": 4, "holding_cost": 1, "backlog_cost": 2}
    plan = mdr_xl.solve(
        mdr_xl.build(["A"], ["Jan", "Feb", "Mar"], **plant, capacity={"Kiln": [6, 20, 7]}, usage={"Kiln": 1})
    )
    assert plan.explanation.marginal_cost.tolist() == [[6, 4, 5]]
    assert plan.capacity_value["Kiln"].tolist() == [2, 0, 1]
    ((late),) = plan.explanation.shortfalls
    assert (late.period, late.kind, late.quantity, "Kiln" in late.reason) == ("Jan", "late", 4, True)


@pytest.mark.parametrize("seed", range(24))
def test_the_remedy_makes_an_impossible_plan_possible(seed):
    plant = plants.quadratic(seed, resources=2) if seed % 2 else plants.actual(seed) | {"backlog_cost": None}
    typical = plant["demand"].mean(axis=1, keepdims=True)
    plant |= {"elasticity": None} | [
        {"production_max": 0.6 * typical},
        {"capacity": {name: 0.5 * hours for name, hours in plant["capacity"].items()}},
        {"workforce_max": 3, "closing_workforce": 9, "closing_inventory": 500, "inventory_max": 400},
        {"hire_max": 0.5, "closing_workforce": plant["opening_workforce"] + 9},
        {"production_min": 3 * typical, "inventory_max": typical},
        {"sales_max": 0.5 * typical},
    ][seed // 2 % 6]
    problem = mdr_xl.build(
        **plant | ({"whole_workers": True, "min_lot": 0.3 * typical} if seed >= 12 and not seed % 2 else {}), gap=0.05
    )
    with pytest.raises(mdr_xl.NoPlanError) as refused:
        mdr_xl.solve(problem)
    assert (refused.value.status, bool(refused.value.clashes)) == ("infeasible", True)
    for remedy in refused.value.remedies:
        problem = changed(problem, remedy.parameter, remedy.item, remedy.period, lambda _, value=remedy.value: value)
    assert mdr_xl.solve(problem).status == "optimal"


def test_a_clash_names_its_few_cells_and_no_others():
    ranges = small(
        capacity=[["resource", "Jan", "Feb", "Mar"], ["Kiln", 100, 100, 5]],
        usage=[["product", "Kiln"], ["Fan", 1], ["Pump", None]],
    )
    ranges["products"] = [["product", "inventory_max"], ["Fan", 20], ["Pump", 1]]
    with pytest.raises(mdr_xl.NoPlanError) as refused:
        plan_of(ranges)
    assert {str(clash.cell) for clash in refused.value.clashes} == {"demand!D2", "products!B2", "capacity!D2", "None"}
    assert "capacity!D2: Kiln has 5 hours in Mar" in str(refused.value)
    ((remedy),) = refused.value.remedies
    assert (str(remedy.cell), remedy.value) in {("capacity!D2", 10), ("products!B2", 25)}


def test_a_clash_of_whole_numbers_alone_is_found():
    plant = {"cost_model": "actual", "demand": 4, "min_lot": 10, "inventory_max": 2}
    with pytest.raises(mdr_xl.NoPlanError, match="min_lot") as refused:
        mdr_xl.solve(mdr_xl.build(["A"], ["Jan"], **plant))
    assert refused.value.remedies


@pytest.mark.parametrize(
    "options",
    [{"cost_model": "actual"}, {"cost_model": "quadratic", "c7": 1}, {"cost_model": "actual", "setup_cost": 5}],
)
def test_unbounded_profit_says_what_lacks_a_limit(options):
    with pytest.raises(mdr_xl.NoPlanError, match="unbounded: nothing limits the sales of B.*sales_max") as refused:
        mdr_xl.solve(mdr_xl.build(["A", "B"], ["Jan"], r2=10, r3=[-1, 0], unit_cost=4, **options))
    assert refused.value.status == "unbounded"


@pytest.mark.parametrize("choice", [{"setup_cost": 1}, {"min_lot": 2}])
def test_a_lots_ceiling_does_not_take_the_value_of_the_machine_behind_it(choice):
    figures = {"demand": 20, "price": 10, "unit_cost": 4, "min_fill": 0, "capacity": {"Kiln": 10}, "usage": {"Kiln": 1}}
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan"], cost_model="actual", **figures, **choice))
    assert plan.capacity_value["Kiln"].tolist() == [6]


def test_a_blank_demand_reads_as_zero_in_a_sentence():
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan", "Feb"], cost_model="actual", demand=[[None, 5]], price=3))
    assert "Fan must sell its demand of 0 in Jan." in [limit.text for limit in plan.explanation.limits]
