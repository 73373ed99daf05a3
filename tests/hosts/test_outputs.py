"""A command never replaces a file that holds someone's work."""

import errno
import os
import shutil
from pathlib import Path

import pytest

import mdr_xl
from mdr_xl.hosts import pdf
from mdr_xl.hosts.outputs import write_output
from mdr_xl.hosts.xlsx import cells, workbook
from mdr_xl.study import run
from tests.books import edited, loaded, parts, refusal, saved, small, zipped
from tests.hosts.test_package import by_xlsxwriter


@pytest.fixture
def plant(cli):
    (path := Path("plant.xlsx")).write_bytes(saved(small()))
    return path


def add_a_sheet(path):
    book = loaded(path)
    book.create_sheet("Minutes")["A1"] = "agreed"
    book.save(path)
    return Path(path).read_bytes()


def kept_files(folder="."):
    return [path.read_bytes() for path in sorted(Path(folder).glob("*(kept *"))]


@pytest.mark.parametrize(
    ("command", "output"),
    [
        (["solve"], "plant-plan.xlsx"),
        (["solve", "-o", "out.xlsx"], "out.xlsx"),
        (["sensitivity"], "plant-sensitivity.xlsx"),
        (["report", "-o", "out.xlsx"], "out.xlsx"),
    ],
)
def test_an_output_is_replaced_until_someone_changes_it(cli, plant, command, output):
    assert cli(*command, plant)[0] == 0
    plant.write_bytes(saved(small(settings=[["revenue_scale", 2]])))
    assert (cli(*command, plant)[::2], kept_files()) == ((0, ""), [])
    theirs = [add_a_sheet(output)]
    status, _, said = cli(*command, plant)
    assert (status, kept_files(), "Minutes" in loaded(output)) == (0, theirs, False)
    assert next(Path().glob("*(kept *")).name in said
    theirs.append(add_a_sheet(output))
    cli(*command, plant)
    assert sorted(kept_files()) == sorted(theirs)


def test_a_foreign_file_is_kept_whoever_wrote_it(cli, plant):
    def another_plants_plan(path):
        Path("other.xlsx").write_bytes(saved(small(settings=[["revenue_scale", 3]])))
        cli("solve", "other.xlsx")
        shutil.move("other-plan.xlsx", path)

    def solved_in_place_after_a_change(path):
        add_a_sheet(path)
        cli("solve", path, "--in-place")

    makers = [lambda path: path.write_text("notes"), another_plants_plan, solved_in_place_after_a_change]
    for count, make in enumerate([*makers, lambda path: cli("new", path, "--force")], 1):
        make(output := Path("plant-plan.xlsx"))
        theirs = output.read_bytes()
        assert (cli("solve", plant)[0], len(kept_files()), theirs in kept_files()) == (0, count, True)


def test_a_failed_write_moves_nothing(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.EACCES, "denied")

    (path := tmp_path / "plan.xlsx").write_bytes(b"theirs")
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(mdr_xl.MdrError, match="nothing was changed"):
        write_output(path, saved(small()))
    assert (os.listdir(tmp_path), path.read_bytes()) == (["plan.xlsx"], b"theirs")


def test_a_batch_keeps_a_changed_plan_and_a_changed_roll_up(cli, plant):
    cli("batch", ".", "-o", "out")
    plant.write_bytes(saved(small(settings=[["revenue_scale", 2]])))
    assert (cli("batch", ".", "-o", "out")[::2], kept_files("out")) == ((0, ""), [])
    theirs = [add_a_sheet("out/plant.xlsx"), add_a_sheet("out/roll-up.xlsx")]
    plant.write_bytes(saved(small()))
    status, _, said = cli("batch", ".", "-o", "out")
    assert (status, kept_files("out"), said.count("It is kept as")) == (0, theirs, 2)


def test_a_save_made_during_a_solve_in_place_is_not_overwritten(cli, plant, monkeypatch):
    saves = []
    monkeypatch.setattr(run, "solve", lambda *given, solve=run.solve: saves.append(add_a_sheet(plant)) or solve(*given))
    status, _, said = cli("solve", plant, "--in-place")
    assert (status, [plant.read_bytes()], os.listdir()) == (1, saves, ["plant.xlsx"])
    assert "was saved while it was being solved" in said


def test_a_workbook_that_libreoffice_has_open_is_not_written(cli, plant, office):
    before = plant.read_bytes()
    office.open(plant.resolve())
    status, _, said = cli("solve", plant, "--in-place")
    office.close_all()
    assert (status, plant.read_bytes(), "is open in LibreOffice" in said) == (1, before, True)
    assert cli("solve", plant, "--in-place")[0] == 0


def test_a_failed_pdf_gives_libreoffices_own_message(libreoffice):
    broken = edited(saved(small()), "xl/workbook.xml", b"<sheets>", b"<sheets")
    with pytest.raises(mdr_xl.MdrError, match="It said: .*could not be loaded"):
        pdf.to_pdf(broken[:-300])


def test_too_many_strings_are_refused_unparsed(monkeypatch):
    contents = parts(by_xlsxwriter(10))
    strings = contents["xl/sharedStrings.xml"].replace(b"</sst>", b"<si/>" * workbook.MOST_STRINGS + b"</sst>")
    monkeypatch.setattr(cells, "text_of", lambda _: pytest.fail("a string was parsed"))
    assert "3,000,000 strings" in refusal(zipped(contents | {"xl/sharedStrings.xml": strings}))
