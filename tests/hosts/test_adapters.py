"""One suite for both Books: the file, and LibreOffice Calc through real xlwings."""

from datetime import date, datetime

import numpy as np
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.worksheet.table import Table

import mdr_xl
from mdr_xl.hosts.live import LiveBook
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.reading.reader import read_problem
from mdr_xl.report.plan import plan_sheets
from tests.books import CASES, case, loaded, named, opened, point, saved, small


@pytest.fixture(params=["headless", "live"])
def host(request, tmp_path):
    """A function from a workbook to a Book, and to a function that gives its bytes."""
    if request.param == "headless":
        yield lambda data: ((book := XlsxBook(data)), book.to_bytes)
        return
    office, paths = request.getfixturevalue("office"), (tmp_path / f"{number}.xlsx" for number in range(99))

    def live(data):
        (path := next(paths)).write_bytes(data)
        book = office.open(path)
        return LiveBook(book), lambda: office.save(book, next(paths))

    yield live
    office.close_all()


def solved(host, data):
    book, save = host(data)
    book.write(plan_sheets(plan := mdr_xl.solve(read_problem(book))))
    return plan, save()


def test_writes_the_named_tables_and_charts(host):
    plan, data = solved(host, saved(case("prices_and_machines")))
    book = loaded(data, data_only=True)
    assert dict(named(book, "mdr_out_summary"))["Profit"] == pytest.approx(
        CASES["prices_and_machines"]["expect"]["profit"], rel=1e-6
    )
    for name in ("sales", "price", "production", "inventory"):
        header, *rows = named(book, f"mdr_out_{name}")
        assert header[1:] == list(plan.periods)
        assert [row[0] for row in rows] == list(plan.products)
        np.testing.assert_allclose([row[1:] for row in rows], getattr(plan, name), rtol=1e-12)
    assert [row[0] for row in named(book, "mdr_out_periods")[1:]] == list(plan.periods)
    assert len(book["MDR Summary"]._charts) == 6


def test_a_second_solve_leaves_nothing_stale(host):
    scenario = [["scenario", "parameter", "change", "value"], ["Boom", "demand", "scale", 2]]
    book = loaded(solved(host, saved(small(scenarios=scenario)))[1])
    book["products"].delete_rows(3)
    book["demand"].delete_rows(3)
    book["scenarios"].delete_rows(2)
    after = loaded(solved(host, saved(book))[1], data_only=True)
    assert after.sheetnames == book.sheetnames
    assert named(after, "mdr_out_sales") == [["Product", "Jan", "Feb", "Mar"], ["Fan", 10, 20, 30]]
    texts = {
        cell.value for sheet in after if sheet.title.startswith("MDR") for row in sheet.iter_rows() for cell in row
    }
    assert not texts & {"Pump", "Boom"}
    assert len(after["MDR Summary"]._charts) == 4


def test_a_users_sheet_of_the_same_name_is_kept(host):
    book = opened(small())
    book.create_sheet("MDR Summary")["A1"] = "mine"
    after = loaded(solved(host, solved(host, saved(book))[1])[1])
    assert after["MDR Summary"]["A1"].value == "mine"
    assert [name for name in after.sheetnames if "Summary" in name] == ["MDR Summary", "MDR Summary 2"]


def test_labels_stay_text(host):
    labels = ["=1+1", "+A1", "-x", "@SUM(A1)", "<b>&\"'", "007", "1/2", "_x0041_"]
    book = opened(small(products=[["product", "demand"], *([label, 5] for label in labels)], demand=[[None]]))
    for row in book["products"].iter_rows(max_col=1):
        row[0].data_type = "s"
    book["products"]["A9"] = "_x005F_x0041_"
    data = solved(host, saved(book))[1]
    cells = [row[0] for row in loaded(data)["MDR Sales"]["A5:A11"]]
    assert [(cell.value, cell.data_type) for cell in cells] == [(label, "s") for label in labels[:-1]]
    assert mdr_xl.read(data).products == tuple(labels)


def test_reads_tables_merged_cells_odd_sheet_names_and_1904_dates(host):
    months = [date(2027, month, 1) for month in (1, 2, 3)]
    book = opened(
        small(
            periods=[["period"], *([month] for month in months)],
            demand=[
                ["Demand plan"],
                ["product", "Jan 2027", "Feb-27", months[2]],
                ["Fan", 10, 20, 30],
                ["Pump", 6, 7, 8],
            ],
        )
    )
    book.epoch = CALENDAR_MAC_1904
    book["demand"].merge_cells("A1:D1")
    book["demand"].title = "Bob's plan, 2027"
    point(book, "demand", "'Bob''s plan, 2027'!$A:$F")
    del book.defined_names["mdr_products"]
    book["products"].add_table(Table(displayName="MDR_Products", ref="A1:C3"))
    book["products"]["B3"] = None
    book["products"].row_dimensions[2].hidden = True
    for row in (["product", *months], ["Pump", 20]):
        (book["price"] if "price" in book else book.create_sheet("price")).append(row)
    book["price"].merge_cells("B2:D2")
    point(book, "price", "price!$A$1:$D$2")
    plan, data = solved(host, saved(book))
    assert plan.profit == pytest.approx(675)
    assert named(loaded(data), "mdr_out_sales")[0][1:] == [datetime(2027, month, 1) for month in (1, 2, 3)]


def test_errors_and_truth_values_are_refused_by_cell(host):
    book = opened(small())
    book["demand"]["B2"], book["demand"]["C3"] = "#N/A", True
    with pytest.raises(mdr_xl.InputError) as refused:
        read_problem(host(saved(book))[0])
    assert [(str(fault.cell), fault.about) for fault in refused.value.faults] == [
        ("demand!B2", "Fan, Jan"),
        ("demand!C3", "Pump, Feb"),
    ]
    assert "#N/A" in str(refused.value)
