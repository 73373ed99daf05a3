import numpy as np
import pytest
from scipy import integrate, stats

import mdr_xl
from tests import plants
from tests.books import plan_of, refusal, small


def derived(**parameters):
    plant = {"cost_model": "quadratic", "demand": [[80, 120], [10, 30]], "labor_time": 1} | parameters
    return mdr_xl.solve(mdr_xl.build(["A", "B"], [1, 2], **plant))


def test_the_papers_hiring_parabola_and_its_pull():
    plan = derived(opening_workforce=300, hire_cost=50, layoff_cost=300)
    assert plan.coefficients == pytest.approx({"c2": 11.667, "c11": 5.357, "c13": -334.82}, rel=1e-4)
    assert "closing_workforce" in plan.warnings[0]
    assert not derived(opening_workforce=300, closing_workforce=300, hire_cost=50, layoff_cost=300).warnings


def test_the_inventory_parabola_is_the_expected_cost_at_the_target():
    found = derived(holding_cost=2, backlog_cost=10, c7=[[None], [0.5]]).coefficients
    assert found["c7"] == [pytest.approx(0.89690 * 12 / 100, rel=1e-5), None]
    assert found["c9"] == [pytest.approx(1 / 13), None]

    def expected(target):
        density = stats.norm(target, 20.765).pdf
        return (
            integrate.quad(lambda stock: 2 * stock * density(stock), 0, 300)[0]
            - integrate.quad(lambda stock: 10 * stock * density(stock), -300, 0)[0]
        )

    assert found["c13_inventory"][0] == pytest.approx(expected(100 / 13), rel=1e-4)
    assert found["c7"][0] == pytest.approx(
        (expected(100 / 13 + 0.1) + expected(100 / 13 - 0.1) - 2 * expected(100 / 13)) / 0.02, rel=1e-3
    )


def test_stock_far_from_its_target_is_flagged_and_no_sales_cannot_size_c7():
    assert "cost_model = actual" in derived(holding_cost=2, backlog_cost=10, opening_inventory=500).warnings[0]
    with pytest.raises(mdr_xl.InputError, match="B: c7 cannot be derived"):
        derived(holding_cost=2, demand=[[1, 1], [0, 0]])


def test_labor_from_the_wage_passes_through_idle_time_and_overtime():
    c = derived(opening_workforce=10, wage=2400, hours_per_worker=160, overtime_cost=24).coefficients
    costs = [
        c["c1"] * 10 + c["c3"] * (hours - c["c4"] * 10) ** 2 + c["c5"] * hours - c["c6"] * 10
        for hours in (1360, 1600, 1840)
    ]
    assert costs == pytest.approx([24000, 24000, 24000 + 24 * 240])


def with_labor_history(labor, workforce, noise=0.0):
    k1, k2, k3, k4, k5, k6 = plants.EQUATION_22.values()
    cost = k1 * workforce + k2 * workforce**2 + k3 * labor * workforce + k4 * labor + k5 * labor**2 + k6 + noise
    settings = [["cost_model", "quadratic"], ["opening_workforce", 540], ["c2", 12], ["c7", 1], ["labor_time", 20]]
    return small(
        settings=settings,
        labor_history=[["labour", "workforce", "cost"], *np.column_stack([labor, workforce, cost]).tolist()],
    )


def test_the_regression_recovers_equation_22():
    rng = np.random.default_rng(1)
    labor, workforce = rng.uniform(400, 700, 24), rng.uniform(480, 600, 24)
    assert plan_of(with_labor_history(labor, workforce)).coefficients == pytest.approx(
        plants.EQUATION_22 | {"labor_r_squared": 1}, rel=1e-7
    )
    assert (
        0.9 < plan_of(with_labor_history(labor, workforce, rng.normal(0, 2000, 24))).coefficients["labor_r_squared"] < 1
    )
    for records in ((labor[:5], workforce[:5]), (labor, 0 * workforce + 540), (labor, 0.9 * labor)):
        assert "cannot determine k1 to k6" in refusal(with_labor_history(*records))
