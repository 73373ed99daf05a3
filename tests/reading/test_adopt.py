"""Workbooks with no names, through adopt and solve."""

import json
import random

import pytest

import mdr_xl
from mdr_xl.reading.adopt import adopt
from mdr_xl.reading.check import check
from mdr_xl.report.adopted import adopted_sheets
from mdr_xl.workbooks import open_book
from tests.books import ROOT, loaded, named, parts, plan_of, refusal, saved, small
from tests.reading.planners import PLANNERS, F, workbook

FOLDER = ROOT / "tests/data/planners"
PROFITS = json.loads((FOLDER / "profits.json").read_text())
DEMAND = [["Month", "Jan", "Feb", "Mar"], ["Demand", 10, 20, 30]]
COSTS = [["Selling price", 9], ["Material cost", 4], ["Holding cost", 1]]  # by hand: 60 * (9 - 4) = 300


def adopted(data, sheets=()):
    book = open_book(data)
    adoption = adopt(book, sheets)
    book.write(adopted_sheets(adoption))
    return adoption, book.to_bytes()


def questions_about(sheets):
    return [str(question) for question in adopted(workbook(sheets))[0].questions]


@pytest.mark.parametrize("name", [*PLANNERS, *PROFITS])
def test_a_planners_own_workbook_gets_the_right_plan(name):
    data, profit = PLANNERS[name]() if name in PLANNERS else ((FOLDER / name).read_bytes(), PROFITS[name])
    adoption, result = adopted(data)
    assert not adoption.questions
    assert plan_of(result).profit == pytest.approx(profit, rel=1e-6)
    own = [part for part in parts(data) if "worksheets/" in part or "sharedStrings" in part]
    assert [parts(result)[part] for part in own] == [parts(data)[part] for part in own]


@pytest.mark.parametrize("name", PLANNERS)
def test_each_number_is_linked_or_listed_as_not_used(name):
    data = PLANNERS[name]()[0]
    adoption, result = adopted(data)
    before, after = loaded(data, data_only=True), loaded(result)
    formulas = " ".join(
        str(cell.value) for sheet in after.worksheets[len(before.worksheets) :] for cell in cells_of(sheet)
    )
    listed = set()
    for sheet, address in (each.cells.split("!") for each in adoption.not_used):
        area = address if ":" in address else f"{address}:{address}"
        listed |= {(sheet, cell.coordinate) for row in before[sheet][area] for cell in row}
    figures = [(sheet.title, cell) for sheet in before for cell in cells_of(sheet) if type(cell.value) in (int, float)]
    unlinked = [
        (title, cell) for title, cell in figures if f"'{title}'!${cell.column_letter}${cell.row}" not in formulas
    ]
    unaccounted = {cell.value for title, cell in unlinked if (title, cell.coordinate) not in listed}
    assert unaccounted <= {*range(13)}  # the numbers of periods, rows and items, which label others


def cells_of(sheet):
    return [cell for row in sheet.iter_rows() for cell in row]


def test_the_added_sheets_fit_the_file_format(schema_errors, tmp_path):
    data = PLANNERS["codes_and_machines"]()[0]
    (tmp_path / "before.xlsx").write_bytes(data)
    (tmp_path / "after.xlsx").write_bytes(adopted(data)[1])
    assert schema_errors(tmp_path / "after.xlsx") <= schema_errors(tmp_path / "before.xlsx")


def test_the_planners_cells_stay_the_source(office, tmp_path):
    costs = [*COSTS, ["Max production per month", 20]]
    (tmp_path / "own.xlsx").write_bytes(adopted(workbook({"O'Neil & co": {"A1": DEMAND, "A4": costs}}))[1])
    assert plan_of((tmp_path / "own.xlsx").read_bytes()).profit == pytest.approx(300 - 20)
    book = office.open(tmp_path / "own.xlsx")
    own = book.api.Sheets.getByName("O'Neil & co")
    own.getCellRangeByName("D2").Value = 130
    own.getCellRangeByName("B7").Formula = ""  # a cleared limit is none, and not 0
    assert plan_of(office.save(book, tmp_path / "edited.xlsx")).profit == pytest.approx(160 * 5)
    office.close_all()


def test_two_versions_that_disagree_are_asked_about_and_the_answer_is_used():
    adoption, data = adopted(
        workbook({"Plan": {"A1": DEMAND, "A4": COSTS}, "Finance": {"A1": [["Selling price", 11]]}})
    )
    (question,) = adoption.questions
    assert all(part in question.text for part in ("9 (Plan!B4)", "11 (Finance!B1)"))
    assert str(question.cell) in refusal(data)
    book = loaded(data, data_only=True)
    book[question.cell.sheet][question.cell.address] = 11
    assert plan_of(saved(book)).profit == pytest.approx(60 * 7)


def test_an_input_that_is_repeated_with_the_same_value_is_no_question():
    assert questions_about({"Plan": {"A1": DEMAND, "A4": COSTS}, "Finance": {"A1": [["Selling price", 9]]}}) == []


@pytest.mark.parametrize(
    ("others", "asked"),
    [
        ([*COSTS, ["Hiring cost", 300], ["Labor hours per unit", 2]], "How many people are employed now?"),
        ([[9, "Selling price"]], "No price or cost was found"),
        ([*COSTS, ["Backorder cost", "tbc"]], '"tbc" is not a number'),
        ([*COSTS, ["Stockout cost", 3]], "lost_sale_cost"),
        ([*COSTS, ["Oven hours available", 90]], "what each product uses of it is not found"),
    ],
)
def test_what_is_missing_or_unclear_is_asked_about(others, asked):
    assert any(asked in question for question in questions_about({"Plan": {"A1": DEMAND, "A4": others}}))


def test_the_work_is_kept_while_the_workforce_is_asked_for():
    staff = [["Monthly wage", 50], ["Labor hours per unit", 2], ["Hours per worker per month", 40]]
    adoption, data = adopted(workbook({"Plan": {"A1": DEMAND, "A4": [*COSTS, *staff]}}))
    (question,) = adoption.questions
    book = loaded(data, data_only=True)
    book[question.cell.sheet][question.cell.address] = 1
    assert plan_of(saved(book)).profit == pytest.approx(300 - 3 * 50 - 20)  # 20 a month, so 10 are held for two


@pytest.mark.parametrize(
    "demand", [[["Demand", "Jan", "Feb"], ["Coat", 1, 0], ["Hat", 1, 2]], [["Oven hours available", 4]]]
)
def test_a_typed_average_below_the_products_is_no_product(demand):
    products = [
        ["Product", "Price", "Unit cost", "Max sales", "Oven hours"],
        ["Coat", 40, 13, 1, 1],
        ["Hat", 16, 5, 3, 1],
    ]
    products.append(["Average", 28, 9, 2, 1])
    data = adopted(workbook({"Plan": {"A1": demand, "A6": products}}))[1]
    assert plan_of(data).profit == pytest.approx(27 + 3 * 11)


def test_one_demand_for_several_products_is_asked_about():
    products = [["Product", "Price", "Unit cost"], ["Coat", 40, 13], ["Hat", 15, 4]]
    (question,) = questions_about({"Plan": {"A1": DEMAND, "A6": products}})
    assert '"Demand" (Plan!B2) names no product' in question


def test_a_line_that_may_be_the_only_cost_is_asked_about():
    demand = [["Demand", "Jan", "Feb"], ["Coat", 1, 2], ["Hat", 3, 4]]
    products = [["Product", "Price", "Cloth and trims"], ["Coat", 40, 13], ["Hat", 15, 4]]
    (question,) = questions_about({"Plan": {"A1": demand, "A6": products}})
    assert '"Cloth and trims" (Plan!C7) is not understood' in question


def scrambled(data, rng):
    book = loaded(data, data_only=True)
    cells = [cell for sheet in book for cell in cells_of(sheet)]
    values = [cell.value for cell in cells] + ["Total", "tbc", "5%", "Q1", 0, -1, 1e300, True, "#N/A", "per 0 units"]
    for cell in rng.sample(cells, rng.randint(1, 12)):
        if type(cell).__name__ != "MergedCell":
            cell.value = rng.choice(values)
    return saved(book)


def test_scrambled_workbooks_end_in_inputs_questions_or_a_refusal_and_never_in_a_traceback():
    rng, originals, outcomes = random.Random(0), [make()[0] for make in PLANNERS.values()], set()
    for _ in range(150):
        try:
            adoption, data = adopted(scrambled(rng.choice(originals), rng))
        except mdr_xl.InputError:
            continue
        assert bool(adoption.questions) == bool(check(open_book(data)).faults)
        outcomes.add(bool(adoption.questions))
    assert outcomes == {True, False}


def test_the_command(cli, tmp_path):
    sheets = {"Plan": {"A1": DEMAND, "A4": [*COSTS, ["Revenue", F("B4*60", 540)]]}, "Old": {"A1": [["Price", 8]]}}
    (tmp_path / "own.xlsx").write_bytes(original := workbook(sheets))
    status, _, errors = cli("solve", "own.xlsx")
    assert (status, "mdr-xl adopt" in errors) == (2, True)
    assert (cli("adopt", "own.xlsx")[0], (tmp_path / "own-adopted.xlsx").exists()) == (2, True)
    status, shown, _ = cli("adopt", "own.xlsx", "--sheet", "plan", "-o", "named.xlsx")
    assert (status, "Plan!B7" in shown) == (0, True)
    assert mdr_xl.solve(mdr_xl.read("named.xlsx")).profit == pytest.approx(300)
    assert named(loaded(tmp_path / "named.xlsx"), "mdr_settings")[1][1] == """=IF('Plan'!$B$4="","",'Plan'!$B$4)"""
    assert (tmp_path / "own.xlsx").read_bytes() == original


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        (saved(small()), [], "has named inputs already"),
        (workbook({"Notes": {"A1": [["Lunch", 12]]}}), [], "No inputs were found"),
        (workbook({"Plan": {"A1": DEMAND}}), ["--sheet", "Plann"], 'Did you mean "Plan"'),
        (workbook({"Plan": {"A1": DEMAND}}), ["-o", "own.xlsx"], "own.xlsx"),
    ],
    ids=["named", "nothing", "no such sheet", "onto itself"],
)
def test_the_command_refuses_and_writes_nothing(cli, tmp_path, data, options, said):
    (tmp_path / "own.xlsx").write_bytes(data)
    status, _, errors = cli("adopt", "own.xlsx", *options)
    assert (status, said in " ".join(errors.split())) == (2, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [data]
