import numpy as np
import pytest

from tests.books import CASES, case, plan_of


@pytest.mark.parametrize("name", CASES)
def test_gives_the_known_profit_and_plan(name):
    plan, expected = plan_of(case(name)), CASES[name]["expect"]
    assert plan.status == "optimal"
    assert plan.profit == pytest.approx(expected["profit"], rel=1e-6)
    assert sum(plan.breakdown.values()) == pytest.approx(plan.profit, rel=1e-11)
    for table in set(expected) - {"profit"}:
        np.testing.assert_allclose(getattr(plan, table), expected[table], atol=1e-3)


def test_the_papers_equations_are_used_where_no_limit_binds_and_a_negative_plan_is_flagged():
    free, bounded = plan_of(case("seasonal_limits_off")), plan_of(case("seasonal_limits_on"))
    assert (free._method, bounded._method) == ("linear equations", "active set")
    assert "negative production" in free.warnings[0]
    assert bounded.production.min() == 0
