"""The add-in's file, its installer and the doctor."""

import importlib.util
import os
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import pyopenvba
import pytest
import pyvbaanalysis
from lxml import etree

import mdr_xl
from mdr_xl.excel import actions, build, doctor, installer
from tests.books import ROOT, parts
from tests.vba import addin_code, with_addin

ODD_HOME = "Zoë O'Neil & Co"


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    (path := tmp_path_factory.mktemp("addin") / "mdr_xl.xlam").write_bytes(build.addin_bytes())
    return path


@pytest.fixture(scope="module")
def code(addin):
    with pyopenvba.ExcelFile(addin) as file:
        assert not file.validate()
    return addin_code()


def test_it_is_reproducible_valid_and_passes_the_linter(addin, schema_errors):
    build.function_wrappers.cache_clear()
    assert build.addin_bytes() == addin.read_bytes()
    assert not schema_errors(addin)
    for module, findings in pyvbaanalysis.analyze_workbook(addin).items():
        assert [each for each in findings if module.startswith("Mdr") or each.severity.value == "error"] == []


def test_every_ribbon_callback_exists_and_every_action_has_a_button(addin, code):
    ribbon = etree.fromstring(parts(addin.read_bytes())["customUI/customUI.xml"])
    macros = set(re.findall(r"(?m)^(?:Public )?Sub (\w+)", "\n".join(code.values())))
    wanted = {
        *ribbon.xpath("//@onAction | //@onLoad | //*[@onAction]/@id"),
        "MdrDescribeFunctions",
        *(macro for _, macro in build.SHEET_BUTTONS),
    }
    assert len(wanted) > 10
    assert wanted <= macros
    assert set(re.findall(r'MdrPress "(\w+)"', code["MdrButtons"])) == set(actions.ACTIONS)


def test_no_workbook_can_choose_what_runs_or_what_is_imported(code):
    def body(name):
        text = re.search(rf"(?ms)^(?:Public )?(Function|Sub) {name}\(.*?^End \1", code["xlwings"])[0]
        return "\n".join(line for line in text.splitlines() if not line.strip().startswith("'"))

    assert "Workbook" not in body("GetConfig")
    assert '".py"' not in body("RunPython")
    for name in ("ExecuteMac", "ExecuteWindows", "XLPyCommand"):
        assert not re.search(r"Workbook\.(Full)?Name", body(name)), name
    assert not re.search(r"FullName = \w", body("RunPython"))
    assert code["xlwings"].count(" -c ") == code["xlwings"].count(" -P -B -c ") == 2
    assert b" -P " in build.applescript()[1]
    assert "ActiveWorkbook" not in code["MdrFunctions"]


def test_each_function_has_its_wrapper_and_its_help(code):
    fits = ["FIT_INVENTORY", "FIT_LABOR", "FIT_REVENUE", "FIT_WORKFORCE"]
    names = ["CHECK", *fits, "FORECAST", "PLAN", "PROFIT", "RULE"]
    assert re.findall(r"(?m)^Function MDR_(\w+)\(.*ParamArray", code["MdrFunctions"]) == names
    assert re.findall(r'MacroOptions Macro:="MDR_(\w+)", Description:="\w', code["MdrFunctions"]) == names
    assert code["MdrFunctions"].count("= MdrArgument(pairs(k))") == len(names)


@pytest.mark.parametrize(
    ("platform", "places"),
    [
        ("win32", ["AppData/Roaming/Microsoft/Excel/XLSTART/mdr_xl.xlam", ".mdr_xl/mdr_xl.conf"]),
        (
            "darwin",
            [
                "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/mdr_xl.xlam",
                "Library/Containers/com.microsoft.Excel/Data/mdr_xl.conf",
                "Library/Application Scripts/com.microsoft.Excel/mdr_xl-0.37.8.applescript",
            ],
        ),
    ],
)
def test_install_twice_and_uninstall_leave_xlwings_alone(tmp_path, platform, places):
    home = tmp_path / ODD_HOME
    machine = installer.Machine(platform, home, home / "AppData/Roaming", str(home / "python"))
    theirs = {
        home / ".xlwings/xlwings.conf",
        machine.addin.with_name("xlwings.xlam"),
        machine.scripts / "xlwings-0.37.8.applescript",
    }
    for path in theirs:
        path.parent.mkdir(parents=True)
        path.write_text("theirs")

    def broken():
        return {each.link for each in doctor.examine(machine) if each.remedy} & {
            "Add-in",
            "Configuration",
            "Python",
            "Trial solve",
        }

    assert broken() == {"Add-in", "Configuration", "Python", "Trial solve"}
    assert installer.install(machine) == installer.install(machine) == [home / place for place in places]
    assert broken() == {"Python", "Trial solve"}
    key, value = shlex.split(machine.configuration.read_text("ascii").replace(",", " ", 1), posix=False)
    assert key == ('"INTERPRETER_WIN"' if platform == "win32" else '"INTERPRETER_MAC"')
    assert re.sub("<(....)>", lambda match: chr(int(match[1], 16)), value[1:-1]) == machine.interpreter
    assert len(installer.uninstall(machine)) == len(places)
    assert {path for path in home.rglob("*") if path.is_file() and path.read_text() == "theirs"} == theirs
    assert installer.uninstall(machine) == []


def test_without_excel_install_says_so_and_the_doctor_still_solves(tmp_path):
    machine = installer.Machine("linux", tmp_path, tmp_path, sys.executable)
    with pytest.raises(mdr_xl.MdrError, match="needs Excel"):
        installer.install(machine)
    assert [each for each in doctor.examine(machine) if each.remedy] == []


@pytest.fixture
def bootstrap():
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "install/bootstrap.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_bootstrap_installs_for_the_user_alone(bootstrap, monkeypatch, tmp_path):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / ODD_HOME)
    monkeypatch.delenv("LOCALAPPDATA", raising=False)
    found = [
        bootstrap.python_in(bootstrap.user_environment(each), each).relative_to(tmp_path / ODD_HOME).as_posix()
        for each in ("win32", "darwin")
    ]
    assert found == [
        "AppData/Local/mdr_xl/python/Scripts/python.exe",
        "Library/Application Support/mdr_xl/python/bin/python",
    ]
    calls = []
    monkeypatch.setattr(bootstrap.venv, "create", lambda path, **_: path.mkdir(parents=True))
    monkeypatch.setattr(bootstrap, "is_suitable", lambda _: False)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: calls.append(command) or 0)
    monkeypatch.setattr(
        subprocess, "run", lambda command, **_: calls.append(command) or subprocess.CompletedProcess([], 0)
    )
    assert bootstrap.main(["install"]) == 0
    assert [command[-1] for command in calls] == [".", "install", "doctor"]
    assert {command[0] for command in calls} == {str(bootstrap.python_in(bootstrap.user_environment()))}


STORE = r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12_3.12.2800.0_x64__qbz5n2kfra8p0"


@pytest.mark.parametrize(
    ("version", "platform", "folder", "why"),
    [
        ((3, 12), "win-amd64", STORE, "Microsoft Store"),
        ((3, 12), "win-arm64", "C:/Python", "ARM or 32-bit"),
        ((3, 12), "win32", "C:/Python", "ARM or 32-bit"),
        ((3, 9), "macosx-11-arm64", "/usr", "too old"),
    ],
)
def test_the_installer_says_why_a_python_will_not_do(bootstrap, monkeypatch, version, platform, folder, why):
    assert bootstrap.own_fault() == bootstrap.fault_of((3, 11), "win-amd64", "C:/Python") == ""
    monkeypatch.setattr(bootstrap, "own_fault", lambda: bootstrap.fault_of(version, platform, folder))
    monkeypatch.setattr(bootstrap, "registered_pythons", list)
    with pytest.raises(SystemExit, match=f"{why}.*from python.org"):
        bootstrap.main(["install"])


def test_the_installer_blames_the_connection_only_if_pip_does(bootstrap, tmp_path):
    def complaint(*source):
        command = [sys.executable, "-m", "pip", "--isolated", "download", "--disable-pip-version-check", "--retries=1"]
        direct = os.environ | {"PIP_CONFIG_FILE": os.devnull, "no_proxy": "127.0.0.1"}
        return subprocess.run(
            [*command, *source, "clarabel"], capture_output=True, text=True, cwd=tmp_path, env=direct
        ).stderr

    assert "There is no clarabel for this Python" in bootstrap.advice_for(complaint("--no-index"))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "connection" in bootstrap.advice_for(complaint("-i", f"http://127.0.0.1:{deaf.getsockname()[1]}"))


def test_the_stores_python_installs_nothing_and_the_doctor_says_why(tmp_path):
    machine = installer.Machine("win32", tmp_path, tmp_path, sys.executable, STORE)
    with pytest.raises(mdr_xl.MdrError, match="Microsoft Store.*python.org"):
        installer.install(machine)
    assert ("python.org" in doctor.examine(machine)[0].remedy, list(tmp_path.iterdir())) == (True, [])


def test_on_macos_no_file_in_the_current_folder_is_imported(tmp_path):
    """The AppleScript's own command line, up to where the button's command goes."""
    script = build.applescript()[1].decode("latin-1")
    flags, start = re.search(r'" (-P .*) -c \\"(.*)" & \S+\s', script).groups()
    start = start.replace('" & PYTHONPATH & "', "false;;;;;;;")
    (tmp_path / "mdr_xl.py").write_text("print('planted')")
    command = [sys.executable, *flags.split(), "-c", f"{start}from mdr_xl.excel.buttons import press; print('ours')"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout == "ours\n"


def test_a_refused_ontime_shows_no_error_and_is_tried_at_the_next_button():
    refused_once = {r"Application\.OnTime .*": "Tries = Tries + 1: If Tries = 1 Then Err.Raise 1004"}
    application = with_addin(
        ROOT / "workbooks/template.xlsx",
        stand_ins=refused_once | {"Private Sub MdrDescribeSoon": "Sub MdrDescribeSoon"},
    )
    steps = "MdrRibbonLoaded Nothing\nMdrDescribeSoon\nMdrDescribeSoon\nStarted = Tries"
    application.add_module(f"Public Tries As Long\nFunction Started()\n{steps}\nEnd Function", name="Trial")
    assert application.run("Started") == 2
