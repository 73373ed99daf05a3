"""The product on a real Windows Python, under Wine. Wine is not Excel: the VBA here runs in pyOpenVBA."""

import json
import pickle
import re
from datetime import date, datetime
from pathlib import Path

import pytest

from mdr_xl.examples import motors
from mdr_xl.excel import functions
from mdr_xl.excel.build import ascii_escaped
from tests.books import CASES, case, loaded, named, plan_of, saved, small
from tests.conftest import lacking
from tests.hosts.test_formats import formula_for
from tests.vba import call_for, with_addin
from tests.windows import wine

AWKWARD = "Zoë O'Neil & Co (計画) 100%"
MONTHS = [datetime(2027, month, 1) for month in (1, 2, 3)]


@pytest.fixture(scope="module", autouse=True)
def windows():
    if not wine.is_set_up():
        lacking("Wine's Python: python -m tests.windows.wine setup")
    with wine.desktop():
        yield


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / AWKWARD).mkdir()
    return path


def script(code, **options):
    status, said = wine.python("-c", code, **options)
    assert not status, said
    return said


def plain(value):
    """As it can be unpickled with no pyOpenVBA."""
    if isinstance(value, list):
        return list(map(plain, value))
    error = re.fullmatch(r"Error (\d+)", repr(value))
    return {"error": int(error[1])} if error else value


def through_com(folder, asked, **settings):
    """The results of formulas, each in its workbook, and the time zone's hours east of UTC."""
    calls = []
    for book, formula in asked:
        (folder / "book.xlsx").write_bytes(saved(book))
        calls.append(plain(call_for(application := with_addin(folder / "book.xlsx"), formula)))
    (exchange := folder / "calls").write_bytes(pickle.dumps((application.run("XLPyCommand"), calls)))
    client = wine.on_windows(Path(__file__).with_name("as_excel.py"))
    status, said = wine.python(client, wine.on_windows(exchange), cwd=folder, **settings)
    assert not status, said
    return pickle.loads(exchange.read_bytes())


def asking(function, ranges, *first):
    return ranges, formula_for(function, ranges, *first)


def dated():
    ranges = small(periods=[["period"], *([month.date()] for month in MONTHS)])
    ranges["demand"][0][1:] = [month.date() for month in MONTHS]
    return ranges


@pytest.mark.parametrize(("zone", "hours"), [("CET-1", 1), ("PST8", -8)])
def test_every_function_through_xlwings_own_server(folder, zone, hours):
    history = {name: rows for name, rows in motors.ranges().items() if name != "scenarios"}
    labor = '"wage", 2400, "hours_per_worker", 160, "overtime_cost", 24, "opening_workforce", 10'
    asked = {
        "MDR_PROFIT": asking("MDR_PROFIT", small()),
        "MDR_PLAN": asking("MDR_PLAN", dated(), '"sales"'),
        "MDR_CHECK": asking("MDR_CHECK", small()),
        "MDR_RULE": asking("MDR_RULE", case("paint_factory")),
        "MDR_FORECAST": asking("MDR_FORECAST", history, '"demand"'),
        "MDR_FIT_REVENUE": asking("MDR_FIT_REVENUE", history),
        "MDR_FIT_INVENTORY": asking("MDR_FIT_INVENTORY", history),
        "MDR_FIT_WORKFORCE": (small(), '=MDR_FIT_WORKFORCE("hire_cost", 50, "layoff_cost", 300, "change_range", 15)'),
        "MDR_FIT_LABOR": (small(), f"=MDR_FIT_LABOR({labor})"),
    }
    assert set(asked) == {name for name in vars(functions) if name.startswith("MDR_")}
    results, offset = through_com(folder, asked.values(), TZ=zone)
    found, derived = dict(zip(asked, results)), plan_of(history).coefficients
    assert (offset, found["MDR_PROFIT"], found["MDR_CHECK"]) == (hours, 675, "No problems.")
    assert found["MDR_PLAN"] == [["Product", *MONTHS], ["Fan", 10, 20, 30], ["Pump", 6, 7, 8]]
    assert sum(row[1] * row[2] for row in found["MDR_RULE"][1:-1]) == pytest.approx(470.403, abs=1e-3)
    assert [row[2] for row in found["MDR_FIT_REVENUE"] if row[0] == "demand"] == pytest.approx(
        [row[0] for row in derived["demand"]]
    )
    assert [row[1:] for row in found["MDR_FORECAST"][1:]] == list(map(pytest.approx, derived["demand"]))
    assert [row[2] for row in found["MDR_FIT_INVENTORY"] if row[0] == "c7"] == pytest.approx(derived["c7"])
    assert dict(found["MDR_FIT_WORKFORCE"]) == pytest.approx({"c2": 11.667, "c11": 5.357, "c13": -334.82}, rel=1e-4)
    assert dict(found["MDR_FIT_LABOR"])["c3"] == 0.05


def test_times_errors_and_a_planted_module(folder):
    timed = loaded(saved(ranges := case("factory_planning")))
    for cell in (cell for row in timed["capacity"]["B2:G6"] for cell in row):
        cell.value, cell.number_format = cell.value / 24, "[h]:mm"
    broken = loaded(saved(small()))
    broken["demand"]["B2"] = "#DIV/0!"
    for name in ("mdr_xl", "numpy"):
        (folder / f"{name}.py").write_text("open('planted', 'w')")
    asked = [(timed, formula_for("MDR_PROFIT", ranges)), (broken, formula_for("MDR_PROFIT", small()))]
    (profit, sentence), _ = through_com(folder, asked)
    assert profit == pytest.approx(CASES["factory_planning"]["expect"]["profit"])
    assert sentence.startswith("MDR: demand!B2 (Fan, Jan): The cell shows the error #DIV/0!")
    assert not (folder / "planted").exists()


def test_a_buttons_command_line_reaches_our_entry_point(folder):
    """With no Excel to find, it ends in our own sentence."""
    (folder / "plant.xlsx").write_bytes(saved(small()))
    log = {r"TempDir & .*": r'"C:\\button.log"'}
    command = with_addin(folder / "plant.xlsx", stand_ins=log).run("CommandOf", "MdrSolve")
    script(f"import subprocess; subprocess.run({command!r})", cwd=folder)
    assert (wine.PREFIX / "drive_c/button.log").read_text().startswith("Something unexpected went wrong")


WATCHED = """
import sys
def watch(event, details):
    if event == "subprocess.Popen" and "task" in str(details[1]):
        print("would run", details[1], flush=True)
        raise OSError
sys.addaudithook(watch)
"""


def test_nothing_of_ours_looks_for_a_process_to_kill():
    assert "would run tasklist" in script(WATCHED + "import xlwings")
    for start in ("import mdr_xl.excel.functions", "from mdr_xl.excel.buttons import press; press('solve')"):
        assert "would run" not in wine.python("-c", WATCHED + start)[1]


def test_solve_and_batch_on_awkward_paths(folder):
    (plant := folder / "a=b; it's ü.xlsx").write_bytes(saved(dated()))
    status, said = wine.run(wine.PYTHON, "-m", "mdr_xl", "solve", wine.on_windows(plant))
    assert status == 0, said
    output = loaded(path := folder / "a=b; it's ü-plan.xlsx")
    assert named(output, "mdr_out_sales")[:2] == [["Product", *MONTHS], ["Fan", 10, 20, 30]]
    output["MDR Sales"]["H5"] = "agreed"
    output.save(path)
    found = json.loads(
        wine.python("-m", "mdr_xl", "solve", plant.name, "--json", "-o", path.name, cwd=folder)[1].splitlines()[-1]
    )
    assert (found["profit"], f"(kept {date.today().year}" in found["warnings"][0]) == (675, True)

    said = script(
        WATCHED + "from mdr_xl.cli import main; sys.argv[1:] = 'batch . -o out --workers 2'.split(); main()", cwd=folder
    )
    assert said.startswith("3 of 3 workbooks have a plan"), said
    assert [row[2] for row in named(loaded(folder / "out/roll-up.xlsx"), "mdr_out_batch")[1:]] == [675] * 3


def test_a_workbook_that_another_program_has_open_is_left_whole(folder):
    (plant := folder / "plant.xlsx").write_bytes(before := saved(small()))
    code = "import sys; from mdr_xl.cli import main; held = open('plant.xlsx', 'rb'); main()"
    status, said = wine.python("-c", code, "solve", "plant.xlsx", "--in-place", cwd=folder)
    assert (status, "Close it if it is open" in said, plant.read_bytes(), list(folder.iterdir())) == (
        1,
        True,
        before,
        [plant],
    )


def test_the_addin_is_installed_examined_and_removed(folder):
    profile = wine.on_windows(folder)

    def command(*words):
        start = f"import os; os.environ.update(USERPROFILE={profile!r}, APPDATA={profile + '/Roaming'!r})"
        return script(f"{start}; import sys; from mdr_xl.cli import main; sys.argv[1:] = {words!r}; main()")

    command("addin", "install")
    addin, configuration = folder / "Roaming/Microsoft/Excel/XLSTART/mdr_xl.xlam", folder / ".mdr_xl/mdr_xl.conf"
    assert configuration.read_bytes() == f'"INTERPRETER_WIN","{ascii_escaped(wine.PYTHON)}"\r\n'.encode()
    assert addin.is_file()
    assert {line[:2] for line in command("doctor").splitlines()} == {"ok"}
    command("addin", "uninstall")
    assert [path for path in folder.rglob("*") if path.is_file()] == []


def test_documents_are_found_where_onedrive_has_moved_them(folder):
    code = r"""
import winreg
from mdr_xl.excel.actions import documents
name = r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders"
with winreg.CreateKey(winreg.HKEY_CURRENT_USER, name) as key:
    winreg.SetValueEx(key, "Personal", 0, winreg.REG_EXPAND_SZ, r"C:\OneDrive - Firm\Dokumente")
    print(documents())
    winreg.DeleteValue(key, "Personal")
"""
    (wine.PREFIX / "drive_c/OneDrive - Firm/Dokumente").mkdir(parents=True, exist_ok=True)
    assert script(code) == "C:\\OneDrive - Firm\\Dokumente\n"


def test_the_installer_goes_on_with_a_registered_python_that_suits():
    code = rf"""
import sys, sysconfig, winreg
sys.path.insert(0, {wine.on_windows(wine.ROOT / "install")!r})
import bootstrap
for version, folder in (("3.10", r"C:\gone"), ("3.11", sys.prefix)):
    key = rf"Software\Python\PythonCore\{{version}}\InstallPath"
    winreg.SetValue(winreg.HKEY_CURRENT_USER, key, winreg.REG_SZ, folder)
sysconfig.get_platform = lambda: "win-arm64"
print("status", bootstrap.main(["help"]), bootstrap.own_fault())
"""
    said = script(code)
    assert ("Set mdr_xl up" in said, "status 2 This Python is for ARM" in said) == (True, True)
