"""The buttons, pressed on a workbook that is open in LibreOffice Calc."""

import re
import subprocess
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path

import pyopenvba
import pytest

from mdr_xl.examples import seasonal, template
from mdr_xl.excel import actions, build
from mdr_xl.excel.buttons import from_hex, press
from tests.books import loaded, named, opened, parts, plan_of, saved, small
from tests.chains import fans
from tests.excel.pressing import assert_restored, cell, message_of, profit, table
from tests.histories import rows_of
from tests.reading.planners import codes_and_machines, workbook


def test_solve_reads_unsaved_edits_and_copes_with_filters_and_protection(caller):
    book = caller(saved(small()))
    press("solve")
    assert profit(book) == 675
    assert any("Solving" in str(message) for message in book.app.impl.messages)
    cell(book, "demand", "B2").Formula = "=2*10"
    cell(book, "MDR Sales", "A5").Rows.IsVisible = False
    for name in ("MDR Summary", "demand"):
        book.api.Sheets.getByName(name).protect("")
    press("solve")
    assert (profit(book), cell(book, "MDR Sales", "B5").Value) == (735, 20)
    assert book.api.Sheets.getByName("MDR Summary").isProtected()
    assert_restored(book)

    book.api.Sheets.getByName("MDR Price").protect("secret")
    cell(book, "MDR Sales", "B5").Value = -1
    assert "MDR Price is protected with a password" in message_of("solve")
    assert cell(book, "MDR Sales", "B5").Value == -1
    assert_restored(book)


def test_bad_input_is_listed_with_links_and_the_last_plan_stays(caller):
    book = caller(saved(small()))
    press("solve")
    cell(book, "demand", "C2").String, cell(book, "demand", "D3").Formula = "tbc", "=1/0"
    assert 'demand!C2 (Fan, Feb): "tbc" is not a number' in message_of("solve")
    assert [cell(book, "MDR Check", address).String for address in ("A5", "A6")] == ["demand!C2", "demand!D3"]
    assert "HYPERLINK(\"#'demand'!C2\"" in cell(book, "MDR Check", "A5").Formula
    assert book.api.CurrentSelection.AbsoluteName == "$demand.$C$2"
    assert profit(book) == 675
    assert_restored(book)
    cell(book, "demand", "C2").Value, cell(book, "demand", "D3").Value = 20, 8
    press("check")
    assert (cell(book, "MDR Check", "A1").String, cell(book, "MDR Check", "A5").String) == ("No problems", "")


def test_no_plan_is_explained_on_the_sheet(caller):
    book = caller(saved(small(settings=[["cost_model", "actual"], ["production_max", 15]])))
    assert "No plan fits" in message_of("solve")
    assert "settings!B2" in {row[0] for row in cell(book, "MDR Check", "A5:A20").getDataArray()}


def test_an_unexpected_error_goes_to_a_log_that_the_message_names(caller, monkeypatch):
    book = caller(saved(small()))
    monkeypatch.setattr(actions, "plan_sheets", lambda plan: 1 / 0)
    message = message_of("solve")
    assert "Traceback" not in message
    assert "ZeroDivisionError" in Path(re.search(r"details are in (.*)\.$", message)[1]).read_text()
    assert_restored(book)


def test_a_workbook_that_is_no_plan_gets_no_sheet(caller):
    plain = opened(small())
    plain.defined_names.clear()
    book = caller(saved(plain))
    assert "no range named mdr_products" in message_of("solve")
    assert len(book.sheets) == 4


def test_use_my_workbook_adds_live_links_and_solve_follows_them(caller):
    data, right = codes_and_machines()
    book = caller(data)
    press("adopt")
    press("solve")
    assert profit(book) == pytest.approx(right)
    cell(book, "Items", "D4").Value = 51  # the price of 500 small pumps
    press("solve")
    assert profit(book) == pytest.approx(right + 500)
    assert_restored(book)


def test_use_my_workbook_says_when_it_has_questions(caller):
    book = caller(workbook({"Plan": {"A1": [["Demand", 5], ["Price", 9], ["Price", 8]]}}))
    assert "need your answer" in message_of("adopt")
    assert "Is it 9 (Plan!B2) or 8 (Plan!B3)?" in message_of("solve")
    assert_restored(book)


def test_check_shows_what_was_left_out_and_converted(caller):
    demand = [["Item ('000)", "Jan", "Feb", "Mar"], ["Fan", 1, 2, 3], ["Pump", 4, 5, 6], ["Total", 5, 7, 9]]
    book = caller(saved(small(demand=demand)))
    press("check")
    lines = [" ".join(map(str, row)) for row in cell(book, "MDR Reading", "A1:D30").getDataArray()]
    for start in ('demand!A4 "Total" is left out', "demand!A1 demand is multiplied by 1,000", "products!B2:B3 price"):
        assert any(line.startswith(start) for line in lines), start


def test_the_forecast_button(caller):
    book = caller(saved({"history": rows_of({"Fan": [10, 20, 30, 40] * 3}, 4)}))
    press("forecast")
    assert table(book, "mdr_out_forecast")[1][1:] == pytest.approx((10, 20, 30, 40))
    assert table(book, "mdr_out_forecast_errors")[1][:3] == ("Fan", "regular", 4)
    assert_restored(book)


def test_the_study_buttons(caller):
    book = caller(saved(small()))
    for action in ("solve", "sensitivity", "simulate", "replan"):
        press(action)
    assert cell(book, "MDR Risk", "B5").Value == 675
    assert book.api.NamedRanges.getByName("mdr_out_sensitivity").ReferredCells.getDataArray()[1][:3] == (
        "price",
        573,
        777,
    )
    for name, amounts in (("sales", (4, 6)), ("production", (10, 6))):
        book.api.NamedRanges.getByName(f"mdr_recorded_{name}").ReferredCells.getCellRangeByPosition(
            1, 1, 1, 2
        ).setDataArray([[each] for each in amounts])
    press("replan")
    assert cell(book, "MDR Production", "B5:D5").getDataArray() == ((10, 14, 30),)


def test_the_buttons_that_open_a_workbook_never_replace_one(caller, tmp_path):
    book = caller(saved(small()))
    for action in ("new_plan", "new_plan", "example", "show_help", "report"):
        press(action)
    assert sorted(path.stem for path in (tmp_path / "Documents/MDR").glob("[!.]*.xlsx")) == [
        "MDR help",
        "New plan",
        "New plan 2",
        "Report",
        "Six motors",
    ]
    assert cell(book.app.impl.opened[-1], "Report", "A5").Value == 675


def test_a_report_opens_in_front_though_another_of_its_name_is_open(caller):
    caller(saved(small()), "Report.xlsx")
    book = caller(saved(small()))
    for _ in range(2):
        press("report")
    assert [(each.name, each.impl.raised) for each in book.app.impl.opened] == [
        ("Report 2.xlsx", True),
        ("Report 3.xlsx", True),
    ]


def test_the_plan_is_brought_to_the_front_once_excel_draws_again(caller):
    book = caller(saved(small()))
    press("solve")
    assert (book.impl.raised, book.api.CurrentController.ActiveSheet.Name) == (True, "MDR Overview")


def test_a_second_press_during_a_run_is_told_to_wait(caller, monkeypatch):
    book, told = caller(saved(small())), []
    monkeypatch.setitem(actions.ACTIONS, "solve", lambda *_: told.append(message_of("check")))
    press("solve")
    assert "still working" in told[0]
    assert_restored(book)


def test_the_settings_that_a_killed_run_left_are_put_back_by_the_next(caller):
    book = caller(saved(small()))
    killed = (
        "import os, types; from mdr_xl.excel.turn import undisturbed\n"
        "app = types.SimpleNamespace(pid=0, screen_updating=True, enable_events=True, calculation='automatic')\n"
        "app.calculate = lambda: os._exit(9)\n"
        "with undisturbed(app): pass"
    )
    assert subprocess.run([sys.executable, "-c", killed]).returncode == 9
    book.app.calculation, book.app.enable_events = "manual", False
    press("solve")
    assert_restored(book)
    book.app.calculation = "manual"
    press("solve")
    assert book.app.calculation == "manual"


def test_a_button_says_when_it_has_kept_a_changed_sheet(caller):
    book = caller(saved(small()))
    press("solve")
    cell(book, "MDR Sales", "B5").Value = 12
    assert 'kept on the sheet "MDR Sales (kept)"' in message_of("solve")
    assert (cell(book, "MDR Sales (kept)", "B5").Value, cell(book, "MDR Sales", "B5").Value) == (12, 10)


def test_an_old_xls_is_solved_twice_within_its_rows_and_columns(caller, office, tmp_path):
    def as_xls(ranges, name):
        caller(saved(ranges), f"{name}.xlsx").api.storeToURL((path := tmp_path / "old.xls").as_uri(), office.as_xls)
        return caller(path.read_bytes(), f"{name}.xls")

    book = as_xls(small(), "small")
    for _ in range(2):
        press("solve")
    assert (profit(book), "MDR Summary 2" in book.sheet_names) == (675, False)
    book = as_xls(
        {"settings": [["demand", 1]], "periods": [["period"], *([f"W{week}"] for week in range(300))]}, "long"
    )
    assert ("65,536 rows and 256 columns" in message_of("solve"), len(book.sheets)) == (True, 2)


@pytest.mark.parametrize("language", ["de-DE", "nl-NL"])
def test_number_formats_come_out_the_same_in_another_language(caller, office, tmp_path, monkeypatch, language):
    months = [date(2027, month, 1) for month in (1, 2, 3)]
    ranges = small(periods=[["period"], *([each] for each in months)])
    ranges["demand"][0][1:] = months

    def formats(name):
        book = caller(saved(ranges), name)
        press("solve")
        sheet = loaded(office.save(book, tmp_path / "after.xlsx"))["MDR Price"]
        return tuple(sheet[address].number_format.removeprefix("[$-409]") for address in ("B4", "B5"))

    assert formats("english.xlsx") == ("mmm\\ yyyy", "#,##0.00")
    monkeypatch.setattr("tests.calc.CalcCalls.language", language)
    assert formats("local.xlsx") == ("mmm\\ yyyy", "#,##0.00")


SHIM = """
Public Function RunPython(command As String)
    ThisWorkbook.Worksheets("Start").Range("H1").Value = command
End Function

Public Sub ShowSupport()
    Dim packed As Variant
    On Error GoTo failed
    packed = MdrArgument(ThisWorkbook.Worksheets("Demand").Range("A4:C5"))
    ThisWorkbook.Worksheets("Start").Range("H2").Value = packed(0, 1) & "/" & packed(2, 2)
    ThisWorkbook.Worksheets("Start").Range("H3").Value = MdrConfig("INTERPRETER_WIN", "")
    ThisWorkbook.Worksheets("Start").Range("H4").Value = "x" & MdrShellQuoted("a b'c")
    Exit Sub
failed:
    ThisWorkbook.Worksheets("Start").Range("H2").Value = Err.Description & Erl
End Sub

Public Function GetConfigFilePath() As String
End Function

Public Function GetConfigFromFile(file As String, key As String, value As String) As Boolean
    value = "{interpreter}"
    GetConfigFromFile = True
End Function
"""


def test_the_solve_buttons_macro_reaches_the_python_entry_point(caller, office, tmp_path):
    """LibreOffice runs no macro beside xlwings' two modules, so a shim takes their place and records the command."""
    interpreter, name = "C:\\Zoë & O'Neil\\計画\\python.exe", "Zoë's $(plan) & co.xlsm"
    (tmp_path / "made.xlsm").write_bytes(data := build.workbook_with_buttons(template.sheets()))
    macro = re.search(
        r'macro="\[0\]!(\w+)"[^>]*><xdr:nvSpPr><xdr:cNvPr id="\d+" name="Solve"',
        parts(data)["xl/drawings/drawing1.xml"].decode(),
    )[1]
    with pyopenvba.ExcelFile(tmp_path / "made.xlsm") as file:
        for module in ("xlwings", "Dictionary"):
            file.vba_project().delete_module(module)
        lacking = (
            file.get_module("MdrSupport")
            .replace(".Value2", ".Value")
            .replace("area.Worksheet.Parent.Date1904", "False")
        )
        file.set_module("MdrSupport", lacking)  # two properties that LibreOffice does not have
        file.vba_project().add_module(
            "Shim", SHIM.format(interpreter=build.ascii_escaped(interpreter)).replace("\n", "\r\n")
        )
        file.save(tmp_path / "shimmed.xlsm")
    book = caller((tmp_path / "shimmed.xlsm").read_bytes(), name)
    for target in (f"MdrButtons.{macro}", "Shim.ShowSupport"):
        book.api.ScriptProvider.getScript(
            f"vnd.sun.star.script:MyAddin.{target}?language=Basic&location=document"
        ).invoke((), (), ())
    command, *support = (row[0] for row in cell(book, "Start", "H1:H4").getDataArray())
    assert (
        from_hex(
            re.fullmatch(r"from mdr_xl.excel.buttons import press; press\('solve', '([0-9A-F]+)', ''\)", command)[1]
        )
        == name
    )
    assert support == ["mdr-range|4|1|0||Demand/800", interpreter, "x'a b'\\''c'"]
    exec(command)
    assert dict(named(loaded(office.save(book, tmp_path / "after.xlsx")), "mdr_out_summary"))["Status"] == "optimal"


def test_a_plant_with_crews_is_solved_and_planned_again_by_the_buttons(caller):
    book, plan = caller(saved(seasonal.ranges())), plan_of(seasonal.ranges())
    press("solve")
    people = book.api.NamedRanges.getByName("mdr_out_crew_workforce").ReferredCells.getDataArray()
    assert (profit(book), people[2]) == (plan.profit, ("Temporary", *plan.crews["Temporary"]["workforce"]))
    with suppress(SystemExit):
        press("replan")
    recorded = book.api.NamedRanges.getByName("mdr_recorded_workforce").ReferredCells
    assert recorded.getCellByPosition(0, 2).String == "Temporary"
    recorded.getCellByPosition(1, 2).Value = 3
    press("solve")
    assert book.api.NamedRanges.getByName("mdr_out_crew_hires").ReferredCells.getDataArray()[2][1] == 3


def test_a_supply_chain_gets_its_lists_with_filter_buttons(caller):
    book = caller(saved(fans()))
    for _ in range(2):
        press("solve")
    shipments = book.api.NamedRanges.getByName("mdr_out_shipments").ReferredCells
    assert (profit(book), [row[5] for row in shipments.getDataArray()]) == (1110, ["Quantity", 5, 10, 15])
    filtered = book.api.getPropertyValue("UnnamedDatabaseRanges").getByTable(shipments.RangeAddress.Sheet)
    assert (filtered.AutoFilter, filtered.DataArea) == (True, shipments.RangeAddress)
