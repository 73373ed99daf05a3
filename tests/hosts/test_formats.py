"""Number formats and sums count alike in a file, in a running spreadsheet and in a worksheet function."""

from types import SimpleNamespace as Fake

import pytest

import mdr_xl
from mdr_xl.excel import functions
from mdr_xl.hosts.excel_calls import NumberFormats, WindowsCalls
from mdr_xl.hosts.live import LiveBook
from mdr_xl.hosts.xlsx.workbook import XlsxBook
from mdr_xl.reading.cells import CLOCK, Origin
from mdr_xl.reading.cells.formats import origin_of, shown_unit
from mdr_xl.reading.reader import read_problem
from tests.books import plan_of, small
from tests.reading.planners import F, Shown, workbook
from tests.vba import call_for, with_addin


def as_workbook(ranges):
    names = {f"mdr_{name}": f"={name}!$A$1:${'ABCDE'[len(rows[0]) - 1]}${len(rows)}" for name, rows in ranges.items()}
    return workbook({name: {"A1": rows} for name, rows in ranges.items()}, names=names)


def formula_for(function, ranges, *first):
    return "={}({})".format(function, ", ".join([*first, *(f'"{name}", mdr_{name}' for name in ranges)]))


@pytest.fixture(params=["file", "live", "live in de-DE", "live in nl-NL", "function"])
def outcome(request, tmp_path, monkeypatch):
    """A function from ranges to their profit, or to the message."""
    host, _, language = request.param.partition(" in ")
    if language:
        request.getfixturevalue("office")
        monkeypatch.setattr("tests.calc.CalcCalls.language", language)

    def of(ranges):
        (path := tmp_path / "plant.xlsx").write_bytes(as_workbook(ranges))
        if host == "function":
            return functions.MDR_PROFIT(*call_for(with_addin(path), formula_for("MDR_PROFIT", ranges))[2])
        book = LiveBook(request.getfixturevalue("office").open(path)) if host == "live" else XlsxBook.open(path)
        try:
            return mdr_xl.solve(read_problem(book)).profit
        except mdr_xl.InputError as error:
            return str(error)

    yield of
    if host == "live":
        request.getfixturevalue("office").close_all()


def test_hours_and_minutes_shown_as_times_are_hours(outcome):
    """The press makes 25 fans a month, so 5 of March's are made in February."""
    capacity = [["resource", "Jan", "Feb", "Mar"], ["Press", *[Shown(37.5 / 24, "[h]:mm")] * 3]]
    usage = [["product", "Press"], ["Fan", Shown(1.5 / 24, "h:mm")], ["Pump", 0]]
    assert outcome(small(capacity=capacity, usage=usage)) == pytest.approx(675 - 5)


def test_a_unit_in_a_number_format_is_converted(outcome):
    usage = [["product", "Press"], ["Fan", Shown(90.0, '0 "min"')], ["Pump", 0]]
    assert outcome(small(capacity=[["resource", "hours"], ["Press", 37.5]], usage=usage)) == pytest.approx(675 - 5)


def test_a_holding_cost_shown_as_a_percentage_is_not_money(outcome):
    message = outcome(small(settings=[["holding_cost", Shown(0.02, "0%")]]))
    assert 'settings!B1 (holding_cost): "2%" is a percentage' in message


def test_a_line_that_a_formula_adds_up_is_no_product_whatever_its_name(outcome):
    sums = [F(f"SUM({column}2:{column}3)", 2.0) for column in "BCD"]
    demand = [["product", "Jan", "Feb", "Mar"], ["Fan", 1, 1, 1], ["Pump", 1, 1, 1], ["Range", *sums]]
    assert outcome({"settings": [["price", 10]], "demand": demand}) == pytest.approx(60)
    demand[-1][1:] = [2, 2, 2]
    assert plan_of({"settings": [["price", 10]], "demand": demand}).profit == pytest.approx(120)


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ("[h]:mm:ss", CLOCK),
        ("0.0%;[Red]-0.0%", "%"),
        ('#,##0 "kg"', "kg"),
        ('#,##0,"k"', ""),  # the comma only hides the thousands
        ("[$€-407] #,##0.00", ""),
        ("0.00E+00", ""),
        ("d mmm yyyy h:mm", ""),
    ],
)
def test_what_a_number_format_shows(code, unit):
    assert shown_unit(code) == unit


@pytest.mark.parametrize(
    ("formula", "origin"),
    [
        ("=SUM(C2:C4)", Origin.SUM_DOWN),
        ("=SUBTOTAL(109,$C$2:$C$4)", Origin.SUM_DOWN),
        ("=A5+B5", Origin.SUM_ACROSS),
        ("='Other sheet'!C2", Origin.RESTATED),
        ("=20*8", Origin.RESTATED),
        ("=SUM(Other!C2:C4)", Origin.CALCULATED),
        ("=C4*1.1", Origin.CALCULATED),
    ],
)
def test_what_a_formula_in_c5_tells(formula, origin):
    assert origin_of(formula, 4, 2) == origin


def test_an_excel_that_will_not_tell_its_notation_is_taken_for_english():
    formats, cells = NumberFormats(WindowsCalls(), Fake(api=Fake(International=None))), Fake()
    formats.give(cells, "#,##0.00")
    assert (cells.number_format, formats.shared_by(cells)) == ("#,##0.00", "#,##0.00")
