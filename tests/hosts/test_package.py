"""The file: what is kept, what is refused, and what survives a failed write."""

import errno
import io
import os
import random
import re
import signal
import subprocess
import sys
from datetime import date, datetime
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import mdr_xl
from mdr_xl.examples import template
from mdr_xl.hosts import files
from mdr_xl.hosts.xlsx import cells
from mdr_xl.hosts.xlsx.plain import as_numbers
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.reading.cells import LAST_COLUMN, LAST_ROW, Area, Unreadable
from mdr_xl.report import status
from mdr_xl.report.inputs import input_sheets
from tests.books import edited, loaded, named, opened, parts, plan_of, refusal, saved, small, zipped

LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
DEMAND = "xl/worksheets/sheet4.xml"


def by_xlsxwriter(formula_value=None):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        for name, rows in small().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            book.define_name(f"mdr_{name}", f"={name}!$A$1:$D$4")
        sheet.write_formula("B2", "=5+5", None, formula_value or 0)
        sheet.write_formula("F1", "=SUM(B2:D2)", None, 0)
        sheet.add_sparkline("G2", {"range": "B2:D2"})
        sheet.insert_textbox("H2", "mine")
    return buffer.getvalue()


def assert_kept(before, after):
    old, new = parts(before), parts(after)
    assert {name for name in old if old[name] != new.get(name)} <= LISTS | {"xl/calcChain.xml"}


def test_solves_keep_the_users_parts_and_one_with_no_news_changes_nothing(schema_errors, tmp_path, monkeypatch):
    monkeypatch.setattr(status, "datetime", SimpleNamespace(now=lambda: datetime(2027, 1, 4, 9, 30)))
    first = mdr_xl.solve_workbook(original := by_xlsxwriter(10))[0]
    once = mdr_xl.solve_workbook(first)[0]
    assert parts(once).keys() == parts(first).keys()
    twice = mdr_xl.solve_workbook(once)[0]
    assert_kept(original, twice)
    assert {name: data for name, data in parts(once).items() if name not in LISTS} == {
        name: data for name, data in parts(twice).items() if name not in LISTS
    }
    assert parts(once)["xl/styles.xml"] == parts(twice)["xl/styles.xml"]
    (tmp_path / "twice.xlsx").write_bytes(twice)
    assert not schema_errors(tmp_path / "twice.xlsx")


def test_a_renamed_plan_sheet_is_the_users_to_keep():
    data = edited(mdr_xl.solve_workbook(saved(small()))[0], "xl/workbook.xml", b"MDR Sales", b"Old sales")
    book = loaded(mdr_xl.solve_workbook(edited(data, DEMAND, b"<v>10</v>", b"<v>11</v>"))[0])
    assert (book["Old sales"]["B5"].value, book["MDR Sales"]["B5"].value) == (10, 11)
    assert named(book, "mdr_out_sales")[1][1] == 11


def test_files_saved_by_excel_survive_two_solves(samples, schema_errors, tmp_path):
    paths = sorted((samples / "workbooks").glob("*.xls[xm]"))
    assert paths
    for path in paths:
        book = XlsxBook(original := path.read_bytes())
        book.write(input_sheets("Inputs", [], template.ranges()))
        data, plan = mdr_xl.solve_workbook(mdr_xl.solve_workbook(book.to_bytes())[0])
        assert plan.status == "optimal"
        assert_kept(original, data)
        (tmp_path / path.name).write_bytes(data)
        assert schema_errors(tmp_path / path.name) <= schema_errors(path), path.name
        assert_both_paths_agree(original)


def everything(data, fast_from):
    book = XlsxBook(data, fast_from=fast_from)
    found = {name: book.cells(Area(name, 0, 0, LAST_ROW, LAST_COLUMN), LAST_ROW + 1) for name in book.sheet_names()}
    return {
        (name, row, column): (type(value), value)
        for name, each in found.items()
        for row, column, value in zip(each.rows, each.columns, each.values)
    }


def assert_both_paths_agree(data):
    assert (fast := everything(data, 0)) == everything(data, 2**40)
    return fast


def test_the_fast_path_agrees_with_openpyxl_cell_for_cell(monkeypatch):
    rng, book = random.Random(1), openpyxl.Workbook()
    kinds = [
        None,
        0,
        -1.5,
        1e-300,
        12345678901234,
        -1.2345678901234567e-100,
        "text",
        " <&> ",
        "é\n",
        True,
        date(2027, 1, 2),
        "#DIV/0!",
        "=A1",
        "007",
    ]
    for _ in range(300):
        book.active.append(rng.choices(kinds, k=30))
    monkeypatch.setattr(cells, "CHUNK", 20_000)
    data, theirs = saved(book), loaded(saved(book), data_only=True).active
    with monkeypatch.context() as fast_only:
        fast_only.setattr(cells, "by_openpyxl", None)
        found = everything(data, 0)
    assert found == assert_both_paths_agree(data)
    for cell in (cell for row in book.active.iter_rows() for cell in row):
        value = found.get(("Sheet", cell.row - 1, cell.column - 1), (None, None))[1]
        assert isinstance(value, Unreadable) if cell.data_type in "ef" else value == theirs[cell.coordinate].value
    for unusual in (
        by_xlsxwriter(),
        mdr_xl.solve_workbook(by_xlsxwriter(10))[0],
        edited(data, "xl/worksheets/sheet1.xml", b'<row r="200"', b'<!-- <c r="A1"><v>9</v></c> --><row r="200"'),
    ):
        assert_both_paths_agree(unusual)


def test_stored_zeros_are_no_calculation_and_nan_is_no_number():
    assert "demand!B2 (Fan, Jan): The formula has never been calculated" in refusal(by_xlsxwriter())
    for text in (b"NaN", b"INF", b"1e999"):
        assert "demand!B2" in refusal(edited(saved(small()), DEMAND, b"<v>10</v>", b"<v>%s</v>" % text))


def test_xml_with_prefixes_and_without_addresses_is_read():
    contents = parts(saved(small()))
    bare = re.sub(rb' r="\w+"', b"", contents[DEMAND])
    prefixed = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", bare).replace(b"xmlns=", b"xmlns:x=")
    assert plan_of(zipped(contents | {DEMAND: prefixed})).profit == 675


def test_a_file_that_is_no_workbook_says_what_it_is():
    good, ole = saved(small()), b"\xd0\xcf\x11\xe0" + bytes(600)
    entity = b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    for data, message in (
        (b"", "is empty"),
        (b"product,demand", "not an Excel workbook"),
        (good[:-200], "cut off"),
        (ole, ".xls"),
        (ole + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), ".ods"),
        (zipped({"a.txt": "a"}), "not an Excel workbook"),
        (edited(good, "_rels/.rels", b"workbook.xml", b"workbook.bin"), ".xlsb"),
        (
            edited(
                good,
                "xl/workbook.xml",
                b"schemas.openxmlformats.org/spreadsheetml/2006",
                b"purl.oclc.org/ooxml/spreadsheetml",
            ),
            "Strict",
        ),
        (edited(good, DEMAND, b"<worksheet", entity), "entities"),
        (edited(good, DEMAND, b"</sheetData>", b""), "damaged"),
        (re.sub(rb"(?s)(PK\x01\x02.{20})....", lambda match: match[1] + b"\0\0\0\x20", good), "limit of 1 GiB"),
    ):
        assert message in refusal(data)
    assert (
        "signature will not survive" in plan_of(zipped(parts(good) | {"_xmlsignatures/sig1.xml": "<a/>"})).warnings[0]
    )


def test_stored_numbers_are_parsed_to_the_last_bit():
    rng = random.Random(0)
    texts = [
        f"{rng.uniform(-0.1, 1) * 10 ** rng.randint(-5, 15):.{rng.randint(0, 17)}g}".encode() for _ in range(20_000)
    ]
    texts += [b"0", b".5", b"5.", b"007", b"999999999999999", b"9007199254740993", b"0.1234567890123"]
    found = as_numbers(np.array(texts, "S24"), np.array(list(map(len, texts))))
    assert found.tolist() == list(map(float, texts))
    for text in (b".", b"1.2.3", b"x"):
        with pytest.raises(ValueError):
            as_numbers(np.array([text], "S24"), np.array([len(text)]))


def test_a_fuzzed_package_ends_in_a_plan_or_a_refusal():
    rng, outcomes = random.Random(0), set()
    originals = [by_xlsxwriter(10), mdr_xl.solve_workbook(saved(small()))[0]]
    for _ in range(400):
        contents = parts(original := rng.choice(originals))
        name = rng.choice([each for each in contents if "chart" not in each and "theme" not in each])
        spots = list(re.finditer(rb'(?<=")[^"<>= ]*(?=")|(?<=>)[^<>]+(?=<)|<\w+ [^<>]*/>', contents[name]))
        spot = rng.choice(spots)
        junk = rng.choice([b"", b"-1", b"x", b"99999999999", b"1e400", b"A0", b"#REF!", b"../..", b"s", b"d", b"b"])
        data = zipped(contents | {name: contents[name][: spot.start()] + junk + contents[name][spot.end() :]})
        if rng.random() < 0.1:
            data = zipped({key: value for key, value in contents.items() if key != name})
        elif rng.random() < 0.2:
            data = bytes(byte if rng.random() > 3e-4 else rng.randrange(256) for byte in original)
        try:
            outcomes.add(mdr_xl.solve_workbook(data)[1].status)
        except mdr_xl.InputError:
            outcomes.add("refused")
        except mdr_xl.NoPlanError as error:  # with the name mdr_demand destroyed, it is a product mix with no limit
            assert "Give sales_max, a capacity, or a demand" in str(error)
    assert outcomes == {"optimal", "refused"}


@pytest.mark.parametrize("unnamed", [True, False])
@pytest.mark.parametrize(("failing", "code"), [("fsync", errno.ENOSPC), ("replace", errno.EACCES)])
def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch, unnamed, failing, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    (path := tmp_path / "plan.xlsx").write_bytes(b"old")
    if not unnamed:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    monkeypatch.setattr(os, failing, fail)
    with pytest.raises(mdr_xl.MdrError, match="nothing was changed"):
        files.write_atomically(path, b"new")
    assert (os.listdir(tmp_path), path.read_bytes()) == (["plan.xlsx"], b"old")


def test_a_kill_in_mid_write_leaves_the_old_file_and_the_next_write_no_litter(tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(b"old")
    kill = f"os.fsync = lambda _: os.kill(os.getpid(), {int(getattr(signal, 'SIGKILL', signal.SIGTERM))})"
    script = (
        f"import os, sys, pathlib; from mdr_xl.hosts import files; {kill}; "
        "files.write_atomically(pathlib.Path(sys.argv[1]), b'new')"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode
    assert path.read_bytes() == b"old"
    files.write_atomically(path, b"new")
    assert os.listdir(tmp_path) == ["plan.xlsx"]
    (tmp_path / "~$plan.xlsx").touch()
    with pytest.raises(mdr_xl.MdrError, match="open in Excel"):
        files.write_atomically(path, b"newer")


def test_control_characters_stay_text_in_sheets_and_charts(schema_errors, tmp_path):
    book = opened(
        small(products=[["product", "demand", "price"], ["a_x0007_b", 1, 1], ["]]><x>", 1, 1]], demand=[[None]])
    )
    (tmp_path / "plan.xlsx").write_bytes(data := mdr_xl.solve_workbook(saved(book))[0])
    assert everything(data, 0)["MDR Sales", 4, 0] == (str, "a\ab")
    book.save(tmp_path / "before.xlsx")
    assert schema_errors(tmp_path / "plan.xlsx") <= schema_errors(tmp_path / "before.xlsx")


@pytest.mark.parametrize(
    ("part", "end", "piece", "count"),
    [
        ("xl/worksheets/sheet4.xml", b"</row></sheetData>", b"<c/>", 600_000),
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>", 2_000_000),
    ],
    ids=["row", "styles"],
)
def test_small_xml_that_would_parse_to_a_vast_tree_is_refused(part, end, piece, count):
    assert "past the limit" in refusal(edited(saved(small()), part, end, piece * count + end))
