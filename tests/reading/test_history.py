"""Promotions, and rows that look like slips."""

from datetime import date

import numpy as np
import pytest

import mdr_xl
from tests.books import plan_of, refusal, saved
from tests.histories import day_of, rows_of

MARKS = np.isin(np.arange(24), [3, 10, 17])
SALES = {"Fan": np.where(MARKS, 200, 100)}


def with_history(rows, **others):
    return {"periods": [["period"], *([day_of(month)] for month in range(3))], "history": rows} | others


def planning(*marks, heading="Promo"):
    return [["period", heading], *([day_of(month), mark] for month, mark in enumerate(marks))]


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [("promotion", 1, 0), ("On promo?", "Y", "N"), ("Promo flag", True, False), ("Aktion", "ja", "nein"),
     ("Promotion name", "Spring sale", None), ("Promoción", "x", "-"), ("Promo", "20%", "cancelled")],
)  # fmt: skip
def test_promotions_may_be_marked_in_a_planners_words(heading, yes, no):
    rows = rows_of(SALES, **{heading: [yes if mark else no for mark in MARKS]})
    plan = plan_of(with_history(rows, periods=planning(no, yes, None, heading=heading.removesuffix(" name"))))
    assert plan.demand[0] == pytest.approx([100, 200, 100], rel=0.01)
    assert (plan.coefficients["promotion_lift"], plan.warnings) == ([pytest.approx(1, abs=0.02)], ())


@pytest.mark.parametrize("heading", ["Promo units", "Promo price", "Promotion cost"])
def test_an_amount_that_belongs_to_a_promotion_is_no_mark(heading):
    assert mdr_xl.read(saved(with_history(rows_of(SALES, **{heading: MARKS * 5.0})))).history.promotion is None


def test_weeks_on_promotion_count_as_their_share_of_the_month():
    marks = np.arange(156) % 9 == 0
    rows = rows_of({"Fan": np.where(marks, 140, 70)}, 52, promotion=1.0 * marks)
    demand = plan_of(with_history(rows, periods=planning(0, None, 7 / 31))).demand[0]
    assert demand[[0, 2]] == pytest.approx([310, 380], rel=0.03)


@pytest.mark.parametrize("year", [2072, 2028, 1926])
def test_a_mistyped_year_gets_its_cell_and_spoils_nothing(year):
    days = [date(2026, month, day) for month in range(1, 13) for day in (1, 4, 12, 16, 21, 28)]
    rows = [["product", "date", "quantity"], *(["Fan", day, 10] for day in days)]
    rows[30][1] = rows[30][1].replace(year=year)
    plan = plan_of(with_history(rows))
    assert plan.demand[0] == pytest.approx([60] * 3, rel=0.05)
    assert plan.warnings[0].startswith("history!B31: This date is far from all the others")
    assert [str(each.cell) for each in plan.left_out] == ["history!B31"]


def test_so_does_one_in_a_column_of_years_but_not_the_end_of_a_yearly_close():
    rows = [["product", "year", "period", "quantity"], *(["Fan", 2024 + n // 4, n % 4 + 1, 9] for n in range(12))]
    rows[3][1] = 2204
    assert plan_of({"periods": [["period"], ["Q1"]], "history": rows}).warnings[0].startswith("history!B4: This year")
    days = [date(year, 12, day) for year in (2024, 2025) for day in range(1, 20)] + [date(2026, 12, 1)]
    assert not plan_of(with_history([["product", "date", "quantity"], *(["Fan", day, 5] for day in days)])).left_out


def test_a_price_that_is_far_out_gets_its_cell():
    rows = rows_of({"Fan": np.full(24, 100)}, price=[2.5] * 7 + [250] + [2.5] * 16)
    plan = plan_of(with_history(rows))
    assert plan.warnings[0].startswith("history!D9: This row's price, 250, is far from the product's usual 2.5.")
    assert plan.price[0] == pytest.approx([2.5] * 3)


def test_a_negative_promotion_is_refused():
    rows = rows_of(SALES, promotion=1.0 * MARKS)
    assert "periods!B3" in refusal(with_history(rows, periods=planning(0, -1, 0, heading="promotion")))
