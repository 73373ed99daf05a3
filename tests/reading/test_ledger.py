"""No figure of an input range goes unaccounted for, whatever is typed around it."""

import copy
import random

import pytest

import mdr_xl
from mdr_xl.errors import Cell
from mdr_xl.reading.cells.names import area_at
from mdr_xl.reading.check import check
from mdr_xl.workbooks import open_book
from tests.books import plan_of, refusal, saved, small
from tests.reading.retyping import AWKWARD, Typist, plant

MARK = 987.654
LABELS = [
    *(name for name in AWKWARD if name != "=Pump"), None, "Total", "Summe", "Notes", "Price", "Opening stock", "Q1",
    "Jan", "Last year", "%", "per 100", "Demand", "Backlog", 2027, 0,
]  # fmt: skip


def with_stray_line(seed):
    """A retyped plant with one more row or column, and the cell of the figure in it."""
    rng = random.Random(seed)
    ranges = Typist(plant(2 * (seed % 25)), seed).ranges()
    name = rng.choice(list(ranges))
    rows = ranges[name] = copy.deepcopy(ranges[name])
    height, width = len(rows), len(rows[0])
    if width > 1 and (height == 1 or rng.random() < 0.5):
        row, column = rng.randint(1, height), rng.randrange(1, width)
        rows.insert(row, [rng.choice(LABELS), *[None] * (width - 1)])
    else:
        row, column = rng.randrange(1, height), rng.randint(1, width)
        for cells, value in zip(rows, [rng.choice(LABELS), *[None] * height]):
            cells.insert(column, value)
    rows[row][column] = MARK
    return ranges, Cell(name, row, column)


def is_in_line_with(cell, other):
    return other.sheet == cell.sheet and (other.row == cell.row or other.column == cell.column)


def is_listed_as_read(cell, reading):
    areas = [area_at(*each.cells.split("!")) for each in reading.used]
    return any(area.sheet == cell.sheet and area.holds(cell.row, cell.column) for area in areas)


def test_a_stray_figure_is_read_left_out_or_refused_with_its_cell():
    outcomes = []
    for seed in range(400):
        ranges, cell = with_stray_line(seed)
        found = check(open_book(saved(ranges)))
        if found.faults:
            assert any(fault.cell for fault in found.faults), seed
            outcomes.append("refused")
        elif any(is_in_line_with(cell, each.cell) for each in found.reading.left_out):
            outcomes.append("left out")
        else:
            assert is_listed_as_read(cell, found.reading), seed
            ranges[cell.sheet][cell.row][cell.column] = 2 * MARK
            assert differs(saved(ranges), saved(with_stray_line(seed)[0])), seed
            outcomes.append("read")
    assert min(map(outcomes.count, ("refused", "left out", "read"))) > 10


def differs(one, other):
    """Whether the figure reaches the problem, and is not merely said to."""
    first, second = mdr_xl.read(one), mdr_xl.read(other)
    return repr((first.products, first.periods, first.values)) != repr((second.products, second.periods, second.values))


def test_shuffled_cells_end_in_an_account_and_never_in_a_traceback():
    junk, refused = [*LABELS, "tbc", "-", "1,200", "5%", "$12/unit", True, -1, 1e300, "(3)", "160:00"], 0
    for seed in range(400):
        rng = random.Random(seed)
        ranges = copy.deepcopy(Typist(plant(2 * (seed % 25)), seed).ranges())
        for _ in range(rng.randint(1, 6)):
            row = rng.choice(rng.choice(list(ranges.values())))
            row[rng.randrange(len(row))] = rng.choice(junk)
        refused += bool(check(open_book(saved(ranges))).faults)
    assert 100 < refused < 400


def test_the_plan_carries_the_account():
    demand = [["Item ('000)", "Jan", "Feb", "Mar"], ["Fan", 1, 2, 3], ["Pump", 4, 5, 6], ["Grand Total", 5, 7, 9]]
    settings = [["Carrying cost per year", 12]]
    result = plan_of(small(demand=demand, settings=settings)).to_dict()
    assert result["profit"] == pytest.approx(6000 * 6 + 15000 * 15)
    assert [each["cell"] for each in result["left_out"]] == ["demand!A4"]
    said = "\n".join(result["conversions"])
    assert all(words in said for words in ("demand is multiplied by 1,000", "divided by 12", "read as holding_cost"))


def long_demand(**regions):
    rows = [["Region", "Product", "Month", "Qty"]]
    rows += [[name, "Fan", *each] for name, sold in regions.items() for each in zip(("Jan", "Feb", "Mar"), sold)]
    return {"settings": [["price", 1]], "demand": rows}


def test_a_region_that_is_always_the_sum_of_the_others_is_left_out_with_a_warning():
    plan = plan_of(long_demand(Norte=[12, 31, 7], Sur=[45, 18, 9], Iberia=[57, 49, 16]))
    assert (plan.profit, len(plan.left_out)) == (122, 3)
    assert plan.warnings[0].startswith('demand!A8: Rows of "Iberia" are left out')


def test_a_region_that_merely_takes_half_is_planned():
    assert plan_of(long_demand(Norte=[10, 20, 30], Sur=[10, 20, 30], Centro=[20, 40, 60])).profit == 240
    assert plan_of(long_demand(Norte=[12, 31, 7], Sur=[45, 18, 9], Centro=[57, 49, 17])).profit == 245


@pytest.mark.parametrize(("label", "asked"), [("Total", "is not the sum"), ("Last year", "may be no product")])
def test_with_no_list_a_doubtful_line_is_asked_about(label, asked):
    demand = [*small()["demand"], [label, 90, 80, 70]]
    assert refusal({"settings": [["price", 1]], "demand": demand}).startswith(f'demand!A4: "{label}" {asked}')
