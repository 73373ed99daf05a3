"""However a plant is typed, it earns the same, or the message names a cell."""

import re

import pytest

import mdr_xl
from mdr_xl.reading.adopt import adopt
from mdr_xl.report.adopted import adopted_sheets
from mdr_xl.workbooks import open_book
from tests.books import opened, plan_of
from tests.reading.planners import workbook
from tests.reading.retyping import Typist, nameless, plant

A_CELL = re.compile(r"![A-Z]+\d+")


def with_text_as_text(ranges):
    book = opened(ranges)
    for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row):
        if cell.data_type == "f":
            cell.data_type = "s"
    return book


@pytest.mark.parametrize("seed", [*range(120), 3133])
def test_named_ranges_in_any_words_units_and_layout_earn_the_tidy_profit(seed):
    tidy = plant(seed)
    assert plan_of(with_text_as_text(Typist(tidy, seed).ranges())).profit == pytest.approx(tidy.profit, rel=1e-6)


def adopted_profit(seed):
    """None where a question is asked."""
    book = open_book(workbook(nameless(Typist(plant(seed), seed))))
    adoption = adopt(book)
    if adoption.questions:
        assert all(A_CELL.search(str(question)) for question in adoption.questions)
        return None
    book.write(adopted_sheets(adoption))
    return mdr_xl.solve(mdr_xl.read(book.to_bytes())).profit


@pytest.mark.parametrize("seed", range(0, 60, 2))
def test_so_do_the_same_blocks_with_no_names(seed):
    assert adopted_profit(seed) == pytest.approx(plant(seed).profit, rel=1e-6)


def test_products_named_like_totals_or_parameters_get_the_tidy_profit_or_a_question():
    profits = {
        seed: adopted_profit(seed)
        for seed in [*range(1, 60, 2), 399, 965, 1027, 1771, 2315, 5969, 5993, 6661, 8411, 8737]
    }
    answered = {seed: profit for seed, profit in profits.items() if profit is not None}
    assert answered == pytest.approx({seed: plant(seed).profit for seed in answered}, rel=1e-6)
    assert len(answered) > len(profits) / 2
