"""Periods as people label them."""

import subprocess
import sys
from datetime import date, timedelta

import pytest
from babel.dates import format_date

from mdr_xl.model.dates import readings
from mdr_xl.model.timeline import whens_of
from tests.books import plan_of, refusal, saved, small


@pytest.mark.parametrize(
    ("label", "length", "number", "year"),
    [
        ("Q12", "quarter", 12, None),
        ("1Q27", "quarter", 1, 2027),
        ("3. Quartal 2027", "quarter", 3, 2027),
        ("T2 2027", "quarter", 2, 2027),
        ("2027-W05", "week", 5, 2027),
        ("KW 53/2026", "week", 53, 2026),
        ("Semaine 7", "week", 7, None),
        ("FY27 P03", "period", 3, 2027),
        ("Sept. 2027", "month", 9, 2027),
        ("Mrz 27", "month", 3, 2027),
        ("2027年3月", "month", 3, 2027),
        (202704.0, "month", 4, 2027),
        ("H2 2027", "half", 2, 2027),
    ],
)
def test_a_label_gives_its_length_number_and_year(label, length, number, year):
    when = readings(label)[""]
    assert (when.length, when.number, when.year) == (length, number, year)


@pytest.mark.parametrize("label", ["Fan", "Mayonnaise", "Q", "Week", "March Madness 2", "12 kg"])
def test_other_words_are_no_periods(label):
    assert readings(label) == {}


@pytest.mark.parametrize("locale", ["de", "es", "fr", "pt", "it", "nl", "pl", "cs", "fi", "tr", "ru", "el", "hi", "ja"])
@pytest.mark.parametrize("pattern", ["LLLL y", "LLL y"])
def test_month_names_in_any_language(locale, pattern):
    labels = [format_date(date(2027, month, 1), pattern, locale) for month in range(1, 13)]
    assert [when.first_day.month for when in whens_of(labels, any_language=True)] == list(range(1, 13))


@pytest.mark.parametrize("first", [date(2028, 2, 15), date(2027, 12, 21), date(2027, 2, 15)])
def test_weeks_with_no_year_are_days_a_week_apart_also_over_a_leap_day(first):
    days = [first + timedelta(7 * week) for week in range(12)]
    found = [when.day for when in whens_of([f"{day:%b} {day.day}" for day in days])]
    assert [(day.month, day.day) for day in found] == [(day.month, day.day) for day in days]
    assert (found[-1] - found[0]).days == 77


def test_our_own_languages_need_no_month_names_from_cldr(tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(saved(small(periods=[["Monat"], ["Januar"], ["Februar"], ["März"]])))
    code = "import sys, mdr_xl; mdr_xl.read(sys.argv[1]); print('babel' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "plan.xlsx"], capture_output=True, text=True)
    assert done.stdout.strip() == "False"


def test_months_are_summed_into_the_plans_quarters_only_where_all_are_there():
    months = [date(2027, month, 1) for month in range(1, 7)]
    demand = [["product", *months], ["Fan", 1, 2, 3, 4, 5, 6], ["Pump", *[0] * 6]]
    periods = [["period"], ["Q1 2027"], ["Q2 2027"]]
    assert plan_of(small(periods=periods, demand=demand)).sales[0].tolist() == [6, 15]
    assert "demand!" in refusal(small(periods=periods, demand=[row[:-1] for row in demand]))
