"""The two promises, against workbooks that release 1 saved and a program that was written for it."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import mdr_xl
from tests.books import ROOT, loaded, parts, plan_of, saved, small

RELEASE = ROOT / "tests/data/release-1"
MOTORS = "six-motors-plan.xlsx"


def assert_still_holds(old, new, path="result"):
    """Keys may be added. Everything that was there is as it was."""
    if isinstance(old, dict):
        for key in old:
            assert_still_holds(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list):
        assert len(old) == len(new), path
        for place, (before, after) in enumerate(zip(old, new)):
            assert_still_holds(before, after, f"{path}[{place}]")
    else:
        assert new == (pytest.approx(old, rel=1e-5, abs=1e-4) if isinstance(old, float) else old), path


def without_figures(result):
    """Its keys, shapes and types. Which limits bind, and by how much, goes with the figures."""
    if isinstance(result, dict):
        return {key: without_figures(each) for key, each in result.items() if key != "limits"}
    return list(map(without_figures, result)) if isinstance(result, list) else type(result)


def in_old_order(book):
    """The overview and the board go before the sheets of release 1."""
    return [title for title in book.sheetnames if title not in ("MDR Overview", "MDR Plan")]


def test_a_program_written_for_release_1_gets_the_same_results():
    done = subprocess.run([sys.executable, RELEASE / "program.py"], capture_output=True, text=True)
    assert not done.returncode, done.stderr
    old = json.loads((RELEASE / "results.json").read_text())
    # Release 1 was silent about recorded sales below demand.
    old["replan"]["warnings"].append(
        "Fan: Sales were below demand, and 6 units were lost. If fewer were wanted, lower the demand."
    )
    new = json.loads(done.stdout)
    # The default forecast is a better one, which moves this plan. The next test holds the figures.
    before, after = old.pop(MOTORS), new[MOTORS]
    assert_still_holds(without_figures(before), without_figures(after))
    assert after["profit"] == pytest.approx(before["profit"], rel=0.02)
    assert_still_holds(old, new)


def test_revenue_fit_pooled_keeps_the_figures_of_release_1():
    problem = mdr_xl.read(RELEASE / MOTORS)
    plan = mdr_xl.solve(replace(problem, options={**problem.options, "revenue_fit": "pooled"}))
    assert_still_holds(json.loads((RELEASE / "results.json").read_text())[MOTORS], plan.to_dict())


@pytest.mark.parametrize("path", sorted(RELEASE.glob("*.xlsx")), ids=lambda path: path.stem)
def test_a_workbook_saved_by_release_1_keeps_its_inputs_sheets_and_names(path):
    data = mdr_xl.solve_workbook(path)[0]
    before, after = loaded(path), loaded(data)
    assert in_old_order(after)[: len(before.sheetnames)] == before.sheetnames
    assert after.sheetnames.index("MDR Summary") == after.sheetnames.index("MDR Overview") + 2
    for sheet in before:
        assert after[sheet.title].print_title_rows == sheet.print_title_rows
    assert not [title for title in after.sheetnames if "kept" in title or title.endswith(" 2")]
    for name, defined in before.defined_names.items():
        assert after.defined_names[name].attr_text == defined.attr_text
    inputs = [place for place, name in enumerate(before.sheetnames, 1) if not name.startswith("MDR")]
    for part in (f"xl/worksheets/sheet{place}.xml" for place in inputs):
        assert parts(data)[part] == parts(path.read_bytes())[part]


@pytest.mark.parametrize("names", [["Product"], ["Part", "Pump"], ["Fan", "SKU", "Valve"], ["Fan", "Model"]])
@pytest.mark.parametrize("header", ["product", "Item"])
def test_a_product_that_is_called_like_a_header_is_still_planned(header, names):
    products = [[header], *([name] for name in names)]
    assert plan_of({"settings": [["demand", 1]], "products": products}).products == tuple(names)


def test_a_resource_with_a_unit_in_its_name_keeps_its_figures():
    usage = [["product", "Press (min)"], ["Fan", 30], ["Pump", 0]]
    plan = plan_of(small(usage=usage, capacity=[["resource", "value"], ["Press (min)", 9000]]))
    assert plan.capacity_use["Press (min)"].tolist() == [300, 600, 900]


@pytest.mark.parametrize(
    ("column", "profit"),
    [(["Source", "SAP", "SAP"], 675), (["Safety stock", "see MRP", "ask"], 675), (["Stock", "n/a", 6], 675 + 6 * 5)],
)
def test_a_column_that_release_1_passed_over_takes_effect_or_is_still_passed_over(column, profit):
    products = [[*row, cell] for row, cell in zip(small()["products"], column)]
    assert plan_of(small(products=products)).profit == pytest.approx(profit)


def test_a_column_headed_min_is_not_taken_for_minutes():
    products = [[*row, cell] for row, cell in zip(small()["products"], ["Min", 30, 60])]
    assert '"Min" is not a parameter' in plan_of(small(products=products)).warnings[0]


def test_a_plan_of_release_1_is_solved_again_with_the_users_formulas_whole():
    book = loaded(RELEASE / "factory-planning-plan.xlsx")
    formulas = ["='MDR Summary'!B5", "='MDR Production'!C6", "=SUM(mdr_out_sales)"]
    book.create_sheet("Mine").append(formulas)
    data, plan = mdr_xl.solve_workbook(saved(book))
    assert (in_old_order(loaded(data))[: len(book.sheetnames)], plan.warnings) == (book.sheetnames, ())
    assert [cell.value for cell in loaded(data)["Mine"][1]] == formulas
    shown = [book["MDR Summary"]["B5"].value, book["MDR Production"]["C6"].value, None]
    assert [cell.value for cell in loaded(data, data_only=True)["Mine"][1]] == pytest.approx(shown)
