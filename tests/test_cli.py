import csv
import json
import os
from pathlib import Path

import pytest

from tests.books import ROOT, loaded, named, opened, parts, saved, small
from tests.histories import rows_of

WORKBOOKS = ROOT / "workbooks"


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(saved(small()))
    return tmp_path / "plant.xlsx"


def profit_in(path):
    return dict(named(loaded(Path(path)), "mdr_out_summary"))["Profit"]


def test_solve_writes_beside_the_input_and_touches_it_only_when_asked(cli, plant):
    original = plant.read_bytes()
    status, shown, _ = cli("solve", plant)
    assert (status, "675" in shown, profit_in("plant-plan.xlsx")) == (0, True, 675)
    assert [
        cli("solve", plant, *options)[0]
        for options in (["-o", plant], ["-o", "plan.xlsm"], ["-o", "a.xlsx", "--in-place"])
    ] == [2, 2, 2]
    assert plant.read_bytes() == original
    assert (cli("solve", plant, "--in-place")[0], profit_in(plant)) == (0, 675)


def test_json_is_all_that_is_printed_and_writes_nothing(cli, plant):
    status, shown, _ = cli("solve", plant, "--json")
    result = json.loads(shown)
    assert (status, os.listdir()) == (0, ["plant.xlsx"])
    expected = {
        "status": "optimal",
        "gap": 0,
        "profit": 675,
        "products": ["Fan", "Pump"],
        "periods": ["Jan", "Feb", "Mar"],
        "workforce": None,
    }
    expected |= {
        "price": [[10] * 3, [20] * 3],
        "subcontracted": [[0] * 3] * 2,
        "labor": [0] * 3,
        "capacity_value": {},
        "coefficients": {},
    }
    assert result.items() >= (expected | {"baseline": None, "scenarios": {}, "warnings": []}).items()


def test_check_gives_the_account_with_or_without_errors_and_writes_nothing(cli, plant):
    demand = [["Item ('000)", "Jan", "Feb", "Mar"], ["Fan", 1, 2, 3], ["Pump", 4, 5, 6], ["Total", 5, 7, 9]]
    plant.write_bytes(saved(small(demand=demand, settings=[["production_max", 1]])))  # no plan fits, but it reads
    status, shown, _ = cli("check", plant, "--json")
    result = json.loads(shown)
    assert (status, result["errors"], [each["cell"] for each in result["left_out"]]) == (0, [], ["demand!A4"])
    assert "multiplied by 1,000" in result["conversions"][0]
    assert {each["name"]: each["cells"] for each in result["read"]}["demand"] == "demand!B2:D3"
    assert all(words in cli("check", plant)[1] for words in ("demand!B2:D3", "demand!A4", "can be solved"))

    plant.write_bytes(saved(small(demand=demand, settings=[["production_max", "tbc"]])))
    status, shown, errors = cli("check", plant, "--json")
    assert (status, "settings!B1" in errors, len(json.loads(shown)["left_out"])) == (2, True, 1)
    assert os.listdir() == ["plant.xlsx"]


def test_exit_statuses_and_no_traceback(cli, plant, monkeypatch):
    assert cli("solve", "missing.xlsx")[0] == 2
    assert cli("solve", plant, "-o", "nowhere/plan.xlsx")[0] == 1
    Path("tight.xlsx").write_bytes(saved(small(settings=[["cost_model", "actual"], ["production_max", 15]])))
    status, shown, errors = cli("solve", "tight.xlsx", "--json", "--diagnosis", "why.json")
    assert (status, shown, "No plan fits" in errors) == (3, "", True)
    assert json.loads(Path("why.json").read_text())["remedies"][0]["cell"] == "settings!B2"
    assert cli("solve", "tight.xlsx", "--diagnosis", "why.xlsx")[0] == 3
    assert (loaded(Path("why.xlsx")).active["A1"].value, Path("tight-plan.xlsx").exists()) == ("No plan", False)
    monkeypatch.setattr("mdr_xl.study.run.solve", lambda *_: 1 / 0)
    status, _, errors = cli("solve", plant)
    assert (status, "Traceback" in errors, "mdr_xl.log" in errors) == (1, False, True)


@pytest.mark.parametrize("command", [["solve"], ["report", "plant.xlsx"], ["batch", "."]])
def test_a_missing_argument_is_named(cli, command):
    status, _, said = cli(*command)
    assert (status, "Missing" in said) == (2, True)


def test_labels_stay_text_in_csv_and_the_terminal(cli):
    book = opened(
        small(
            periods=[["period", "demand"], ["[bold]x_x001B_[2J", 1]],
            products=[["product"], ["@cmd"], [-5]],
            demand=[[None]],
        )
    )
    Path("odd.xlsx").write_bytes(saved(book))
    shown = cli("solve", "odd.xlsx", "--csv", "tables")[1]
    assert ("[bold]x\\x1b[2J" in shown, "\x1b" in shown) == (True, False)
    with open("tables/products.csv", newline="", encoding="utf-8-sig") as file:
        assert [(row["product"], row["sales"]) for row in csv.DictReader(file)] == [("'@cmd", "1.0"), ("-5", "1.0")]


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--cost-model", "quadratic", "--products", "Fans,Pumps", "--periods", "4"],
        ["--products", "1", "--periods", "1"],
    ],
)
def test_a_new_workbook_solves_as_it_is_and_is_never_overwritten(cli, options):
    assert cli("new", "new.xlsx", *options)[0] == 0
    assert json.loads(cli("solve", "new.xlsx", "--json")[1])["profit"] > 0
    assert cli("new", "new.xlsx")[0] == 2


def test_the_workbook_with_buttons_solves_headless_with_its_macros_intact(cli, schema_errors):
    assert [cli("new", "plan.xlsm", "--macros")[0], cli("solve", "plan.xlsm")[0]] == [0, 0]
    before, after = (parts(Path(name).read_bytes()) for name in ("plan.xlsm", "plan-plan.xlsm"))
    assert all(before[part] == after[part] for part in ("xl/vbaProject.bin", "xl/drawings/drawing1.xml"))
    assert not schema_errors("plan-plan.xlsm")


def test_the_demo_keeps_an_edited_earlier_one(cli, schema_errors):
    assert [cli("demo")[0], cli("demo")[0], os.listdir()] == [0, 0, ["six-motors-plan.xlsx"]]
    assert not schema_errors("six-motors-plan.xlsx")
    Path("six-motors-plan.xlsx").write_bytes(b"edited")
    assert "six-motors-plan-2.xlsx" in cli("demo")[1]


@pytest.mark.parametrize(
    ("command", "key"),
    [
        (["sensitivity"], "sensitivity"),
        (["sensitivity", "--sweep", "c2", "--from", "10", "--to", "90", "--steps", "3"], "sweep"),
        (["simulate", "--runs", "3", "--demand-error", "0.1"], "risk"),
        (["rules"], "rules"),
    ],
)
def test_each_study_writes_its_sheet_and_its_json(cli, command, key, schema_errors):
    assert cli(*command, WORKBOOKS / "paint-factory.xlsx", "-o", "out.xlsx")[0] == 0
    assert len(named(loaded(Path("out.xlsx")), f"mdr_out_{key}")) > 3
    assert json.loads(cli(*command, WORKBOOKS / "paint-factory.xlsx", "--json")[1])
    assert not schema_errors("out.xlsx")


def test_forecast_writes_what_solve_plans_for(cli, schema_errors):
    source = WORKBOOKS / "sales-history.xlsx"
    status, shown, warned = cli("forecast", source, "-o", "out.xlsx")
    assert (status, "same as last year" in shown, "Desk fan in Sep 2025" in warned) == (0, True, True)
    assert not schema_errors("out.xlsx")
    result, book = json.loads(cli("forecast", source, "--json")[1]), loaded(Path("out.xlsx"))
    assert result["pattern"] == ["regular", "regular", "short", "slow", "ended"]
    assert result["demand"] == json.loads(cli("solve", "out.xlsx", "--json", "-o", "plan.xlsx")[1])["demand"]
    for name, key in (("forecast", "demand"), ("forecast_low", "low"), ("forecast_high", "high")):
        assert [row[1:] for row in named(book, f"mdr_out_{name}")[1:]] == list(map(pytest.approx, result[key]))
    assert [row[3] for row in named(book, "mdr_out_forecast_errors")[1:]] == pytest.approx(result["error"])
    assert named(loaded(Path("plan.xlsx")), "mdr_out_forecast") == named(book, "mdr_out_forecast")


def test_forecast_needs_a_history_and_nothing_else(cli):
    status, _, complaint = cli("forecast", WORKBOOKS / "red-tomato.xlsx", "--json")
    assert (status, "no sales history" in complaint) == (2, True)
    Path("sales.xlsx").write_bytes(saved({"history": rows_of({"Fan": [5] * 8}, 4)}))
    result = json.loads(cli("forecast", "sales.xlsx", "--json")[1])
    assert result["periods"] == ["2027-01-01", "2027-04-01", "2027-07-01", "2027-10-01"]
    assert result["demand"] == [pytest.approx([5] * 4)]


def test_replan_adds_somewhere_to_type_and_then_plans(cli):
    assert cli("replan", WORKBOOKS / "red-tomato.xlsx", "-o", "march.xlsx")[0] == 0
    book = loaded(Path("march.xlsx"))
    for name, value in (("sales", 1700), ("production", 2000), ("workforce", 70)):
        ((sheet, address),) = book.defined_names[f"mdr_recorded_{name}"].destinations
        book[sheet][address][1][1].value = value
    book.save("march.xlsx")
    result = json.loads(cli("replan", "march.xlsx", "--json")[1])
    assert (result["recorded_periods"], result["inventory"][0][0], result["workforce"][0], result["warnings"]) == (
        1,
        1300,
        70,
        [],
    )


def test_report_with_a_pdf(cli, plant, libreoffice):
    assert (
        cli("report", plant, "--template", WORKBOOKS / "management-report.xlsx", "-o", "report.xlsx", "--pdf")[0] == 0
    )
    assert (loaded(Path("report.xlsx"))["Report"]["A5"].value, Path("report.pdf").read_bytes()[:4]) == (675, b"%PDF")
    assert cli("report", plant, "--template", "report.xlsx", "-o", "report.xlsx")[0] == 2


def test_the_seasonal_example_with_its_sheets_json_and_csv(cli, tmp_path, schema_errors):
    status, printed, _ = cli(
        "solve", ROOT / "workbooks/seasonal-crews.xlsx", "--json", "-o", "plan.xlsx", "--csv", "csv"
    )
    result, book = json.loads(printed), loaded(tmp_path / "plan.xlsx")
    assert (status, result["warnings"], schema_errors(tmp_path / "plan.xlsx")) == (0, [], set())
    temporary = result["crews"]["Temporary"]["workforce"]
    assert temporary[0] == 0 < temporary[6]
    assert named(book, "mdr_out_crew_workforce")[2] == ["Temporary", *temporary]
    assert named(book, "mdr_out_constraint_value")[1][1:-1] == result["constraint_value"]["Temporary share"]
    assert f"Temporary,Jul,{temporary[6]}" in (tmp_path / "csv/crews.csv").read_text("utf-8-sig")
