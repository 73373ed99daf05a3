import math
import random
from datetime import date

import pytest

from mdr_xl.model.timeline import timeline
from mdr_xl.reading.meanings.numbers import Dialect, Refused

NUMBERS = {
    "60,-": 60, "Rs.60/-": 60, "US$5": 5, "R$ 5": 5,
    "$10/unit": 10, "1/83": 1 / 83, "1 1/2": 1.5, "1½": 1.5, "5%": 0.05, "12,5 %": 0.125, "(1,234.50)": -1234.5,
    "$(5)": -5, "(€ 5)": -5, "-": 0, " $ - ": 0, "—": 0, "1.234,5": 1234.5, "1 234,5": 1234.5,
    "1\u202f200": 1200, "1'234.5": 1234.5, "1,23,456": 123456, "Rs. 50": 50, "50 EUR": 50, "12 €/unit": 12,
    "−3": -3, "3-": -3, "-$3": -3, "$-3": -3, "1.5e3": 1500, "1,5E-1": 0.15, ".5": 0.5, "0,125": 0.125,
    "160 hours": 160, "$640 per worker per month": 640, "１２": 12, "1,234,567": 1234567, "1234.567": 1234.567,
    "+7": 7, "'8": 8,
}  # fmt: skip
NOT_NUMBERS = [
    "tbc",
    "5k",
    "2.4 k€",
    "M$60",
    "1.2 million",
    "30 min",
    "24%/year",
    "10-20",
    "1,2,3",
    "1/0",
    "nan",
    "inf",
    "1e999",
    "10²",
    "--5",
    "1 2",
    "(-5)",
    "1/2/3",
    "$5/100 units",
    "n/a",
    "<5",
]


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_reads_a_number_typed_as_text(text, number):
    assert Dialect().number(text) == number


@pytest.mark.parametrize("value", [*NOT_NUMBERS, True, math.nan, math.inf, date(1983, 1, 1)])
def test_refuses_what_is_not_plainly_a_number(value):
    with pytest.raises(Refused):
        Dialect().number(value)


def test_what_could_be_read_two_ways_needs_a_setting():
    for read, text in ((Dialect().number, "1,200"), (Dialect().number, "1.200"), (Dialect().day, "03/04/2027")):
        with pytest.raises(Refused, match="could be"):
            read(text)
    assert [Dialect(decimal_mark=mark).number("1,200") for mark in ("point", "comma")] == [1200, 1.2]
    assert [Dialect(date_order=order).day("03/04/2027").month for order in ("dmy", "mdy")] == [4, 3]


@pytest.mark.parametrize(
    "text",
    [
        "2027-04-23",
        "2027/4/23 00:00:00",
        "2027-04-23T10:00:00Z",
        "23.04.2027",
        "4/23/27",
        "23 Apr 2027",
        "April 23rd, 2027",
        "Fri, 23-Apr-27",
        "20270423",
        46500.0,
    ],
)
def test_reads_a_date_typed_as_text(text):
    assert Dialect().day(text) == date(2027, 4, 23)


def test_fuzzed_text_is_a_finite_number_a_date_or_refused():
    rng = random.Random(0)
    pieces = [*"0123456789" * 3, *".,/-+() %$e'E:²½٣\0", "Jan", "unit", "per", "q", "2027", "0000", "9" * 40]
    read = 0
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 8)))
        for parse, sound in ((Dialect().number, math.isfinite), (Dialect().day, lambda day: isinstance(day, date))):
            try:
                assert sound(parse(text))
                read += 1
            except Refused:
                continue
    assert read > 2000


@pytest.mark.parametrize(
    ("labels", "per_year", "word"),
    [
        (["Dec", "Jan"], 0, "month"),
        (["Oct 2026", "Jan 2027"], 0, "quarter"),
        (["2027 Q1", "2027 Q2"], 0, "quarter"),
        (["Week 1", "Week 2"], 0, "week"),
        ([date(2027, 1, 4), date(2027, 1, 11)], 0, "week"),
        ([date(2027, 1, 4), date(2027, 1, 5)], 0, "period"),
        (["Jan 15", "Jan 22"], 0, ""),
        ([1, 2], 0, ""),
        ([1, 2], 4, "quarter"),
    ],
)
def test_the_length_of_a_period_is_known_only_where_something_tells_it(labels, per_year, word):
    assert timeline(labels, per_year).length == word
