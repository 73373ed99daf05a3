import io
import re
from datetime import date, datetime

import pytest
import xlsxwriter

import mdr_xl
from mdr_xl.examples import motors
from tests.books import ROOT, loaded, parts, plan_of, small

SCENARIOS = [
    ["scenario", "parameter", "change", "value"],
    ["Boom", "demand", "scale", 2],
    ["v1.5", "production_max", "set", 0],
]


def template(cells, decorate=lambda book, sheet: None):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("Report")
        for address, text in cells.items():
            sheet.write(address, text, book.add_format({"num_format": "0.0", "italic": True}))
        decorate(book, sheet)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def plan():
    return plan_of(small(scenarios=SCENARIOS))


def test_lone_marks_sentences_and_tables(plan):
    cells = {
        "A1": "{{ profit }}",
        "B1": "{{scenarios.Boom.profit}}",
        "C1": "{{ scenarios.v1.5.profit }}",
        "D1": "{{ sales.fan.Feb }}",
    }
    cells |= {
        "A2": "Is {{ status }}: {{ breakdown.Revenue }} from {{ products }}",
        "A4": "{{ production }}",
        "F4": "{{ breakdown }}",
    }
    sheet = loaded(mdr_xl.fill_report(plan, template(cells))).active
    assert [cell.value for cell in sheet[1][:4]] == [675, 1350, "no plan", 20]
    assert (sheet["A1"].number_format, sheet["A1"].font.i, sheet["D4"].font.i) == ("0.0", True, True)
    assert sheet["A2"].value == "Is optimal: 1,020 from Fan and Pump"
    assert [[cell.value for cell in row] for row in sheet["A4:D6"]] == [
        ["Product", "Jan", "Feb", "Mar"],
        ["Fan", 10, 20, 30],
        ["Pump", 6, 7, 8],
    ]
    assert [sheet["F5"].value, sheet["G5"].value] == ["Production cost", -345]


def test_dates_stay_dates():
    months = [date(2027, month, 1) for month in (1, 2, 3)]
    data = mdr_xl.fill_report(
        plan_of(small(periods=[["period"], *([month] for month in months)])), template({"A1": "{{ sales }}"})
    )
    assert loaded(data).active["B1"].value == datetime(2027, 1, 1)


def test_logos_charts_formulas_and_rich_text_survive_with_no_stale_number(plan, schema_errors, tmp_path):
    def decorate(book, sheet):
        sheet.write_formula("H1", "=SUM(B2:D2)", None, 999)
        sheet.write_rich_string("H2", "Profit: ", book.add_format({"bold": True}), "{{ profit }}")
        sheet.insert_image("H4", ROOT / "docs/plan.png")
        chart = book.add_chart({"type": "column"})
        for values in ("=Report!$B$2:$D$2", "=Report!$H$1:$H$1"):
            chart.add_series({"values": values})
        sheet.insert_chart("H20", chart)

    (tmp_path / "report.xlsx").write_bytes(
        data := mdr_xl.fill_report(plan, original := template({"A1": "{{ sales }}"}, decorate))
    )
    assert parts(data)["xl/media/image1.png"] == parts(original)["xl/media/image1.png"]
    assert (loaded(data).active["H1"].value, loaded(data, data_only=True).active["H1"].value) == ("=SUM(B2:D2)", None)
    assert re.findall(rb"<c:v>(.*?)</c:v>", parts(data)["xl/charts/chart1.xml"]) == [b"10", b"20", b"30"]
    bold = loaded(data, rich_text=True).active["H2"].value[1]
    assert (bold.text, bold.font.b) == ("675", True)
    assert not schema_errors(tmp_path / "report.xlsx")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"B2": "{{ proft }}"}, 'Report!B2.*Did you mean "profit"'),
        ({"B2": "{{ scenarios.Bom.profit }}"}, 'Did you mean "Boom"'),
        ({"B2": "{{ profit.__class__ }}"}, "is not a mark"),
        ({"B2": "{{ 7*7 }} {{ _problem }}"}, "is not a mark"),
        ({"B2": "See {{ sales }}"}, "is a table"),
        ({"A1": "{{ sales }}", "D3": "mine"}, "Report!A1.*the filled cell Report!D3"),
        ({"A1": "no marks"}, "has no marks"),
    ],
)
def test_a_bad_mark_is_refused_by_cell(plan, cells, message):
    with pytest.raises(mdr_xl.InputError, match=message):
        mdr_xl.fill_report(plan, template(cells))


def test_the_management_report_fits_any_plan(plan, schema_errors, tmp_path):
    for each in (plan, plan_of(motors.ranges())):
        (tmp_path / "report.xlsx").write_bytes(data := mdr_xl.fill_report(each))
        assert loaded(data)["Report"]["A5"].value == each.profit
        assert f"$B$38:$B${37 + len(each.periods)}<".encode() in parts(data)["xl/charts/chart2.xml"]
        assert b"<c:min " not in parts(data)["xl/charts/chart1.xml"]  # costs are negative
        assert not schema_errors(tmp_path / "report.xlsx")


def test_dated_periods_show_as_dates_in_a_chart_drawn_over_blank_cells():
    plan = plan_of(small(periods=[["period"], *([date(2027, month, 1)] for month in (1, 2, 3))]))
    chart = parts(mdr_xl.fill_report(plan))["xl/charts/chart2.xml"]
    assert b"<c:v>2027-02-01</c:v>" in chart and b'formatCode="General"' not in chart


def test_marks_for_crews_stock_and_limits_of_ones_own():
    """One more fan under the quota would earn 10 - 4, and save the 1 of a lost sale."""
    limits = [["constraint", "quantity", "product", "period", "max"], ["Quota", "sales", "Fan", "all", 55]]
    plan = plan_of(
        small(
            settings=[["labor_time", 1], ["hours_per_worker", 20], ["lost_sale_cost", 1], ["holding_cost", 1]],
            crews=[["crew", "opening_workforce", "hourly_wage"], ["Day", 2, 1], ["Night", 1, 2]],
            constraints=[*limits, ["Room", "inventory", None, None, 99]],
        )
    )
    marks = ["crews.Night.workforce.Feb", "constraint_value.Quota", "constraint_value.Room.Jan", "demand.Fan.Mar"]
    marks += ["hires.Jan", "coefficients.wage.Night", "crews"]
    cells = {f"A{row}": f"{{{{ {mark} }}}}" for row, mark in enumerate(marks, 1)}
    sheet = loaded(mdr_xl.fill_report(plan, template(cells))).active
    assert [cell.value for cell in sheet["A"][:7]] == [1, 7, 0, 30, 0, 40, "Crew"]
    assert [cell.value for cell in sheet[8]] == ["Day", "Workforce", 2, 2, 2]
