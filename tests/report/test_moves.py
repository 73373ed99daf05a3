"""The lists of what to order, start and ship, wherever they are shown."""

import csv
import io

import openpyxl
import pytest

import mdr_xl
from mdr_xl.report.tidy import csv_tables
from tests.books import ROOT, loaded, named, plan_of, saved, small
from tests.chains import fans, with_column


def slow():
    ranges = with_column(with_column(fans(), "lead_time", 1, name="lanes"), "opening_inventory", None, 5, None, None)
    return ranges | {"routes": [["route", "product", "yield"], ["=Acme", "Steel", 0.5]]}


@pytest.fixture(scope="module")
def solved():
    book = openpyxl.load_workbook(io.BytesIO(saved(slow())))
    book["routes"]["A2"].data_type = "s"
    return mdr_xl.solve_workbook(saved(book))


def test_each_list_has_a_line_for_each_move_and_a_filter(solved, schema_errors, tmp_path):
    book = loaded(solved[0])
    assert named(book, "mdr_out_orders")[:2] == [
        ["Order in", "Product", "Site", "Route", "Quantity", "Arrives", "Good units", "Unit cost", "Cost"],
        ["Jan", "Steel", "North", "=Acme", 40, "Jan", 20, 2, 80],
    ]
    assert named(book, "mdr_out_shipments")[1:] == [
        ["Jan", "Fan", "North", "Depot", "North to Depot", 10, "Feb", 10, 16],
        ["Feb", "Fan", "North", "Depot", "North to Depot", 15, "Mar", 15, 16],
    ]
    assert [row[:2] for row in named(book, "mdr_out_starts")[1:3]] == [["Jan", "Fan"], ["Jan", "Frame"]]
    assert (book["MDR Shipments"].auto_filter.ref, book["MDR Orders"]["D5"].data_type) == ("A4:I6", "s")
    assert "transfer prices" in book["MDR Marginal cost"]["A1"].value
    again = mdr_xl.solve_workbook(solved[0])[0]
    (tmp_path / "again.xlsx").write_bytes(again)
    assert loaded(again).sheetnames == book.sheetnames
    assert not schema_errors(tmp_path / "again.xlsx") - schema_errors(_written(tmp_path, saved(slow())))


def _written(folder, data):
    (path := folder / "input.xlsx").write_bytes(data)
    return path


def test_templates_and_csv_files_have_them_too(solved):
    template = openpyxl.Workbook()
    marks = ("{{ routes.=Acme.Feb }}", "{{ shipments.Fan, North to Depot.Feb }}", "{{ transfer_price.Frame.Jan }}")
    for mark in (*marks, "{{ order_list }}"):
        template.active.append([mark])
    sheet = loaded(mdr_xl.fill_report(solved[1], saved(template))).active
    assert [cell.value for cell in sheet["A"]] == [60, 15, 11, "Order in", "Jan", "Feb"]
    orders = list(csv.DictReader(io.StringIO(csv_tables(solved[1])["orders.csv"].decode("utf-8-sig"))))
    assert [(row["route"], row["quantity"]) for row in orders] == [("'=Acme", "40.0"), ("'=Acme", "60.0")]


def test_a_plan_with_no_chain_has_no_lists():
    assert not {"MDR Orders", "MDR Starts", "MDR Shipments"} & {
        *loaded(mdr_xl.solve_workbook(saved(small()))[0]).sheetnames
    }
    assert [plan_of(small()).to_dict()[key] for key in ("routes", "shipments")] == [{}, []]


def test_the_example_has_two_plants_and_chooses_a_price_in_each_of_three_markets():
    plan = mdr_xl.solve(mdr_xl.read(ROOT / "workbooks/two-plants.xlsx"))
    prices = {
        name: row[4] for name, row, sold in zip(plan.products, plan.price, plan.sales) if "Desk" in name and sold.any()
    }
    assert (plan.warnings, len(set(prices.values()))) == ((), 3)
    assert {each["from"] for each in plan.shipments if each["quantity"].any()} == {"Leeds", "Porto"}
