"""What MDR Overview says, against hand figures and against solving again."""

import re
from datetime import date

import numpy as np
import pytest

import mdr_xl
from mdr_xl.report import pictures
from mdr_xl.report.actions import actions_now
from mdr_xl.report.load import loads_of
from mdr_xl.report.phrases import when
from mdr_xl.report.staffing import rounding_sentence, workforce_sentence
from mdr_xl.report.troubles import troubles
from mdr_xl.study import effort
from mdr_xl.study.levers import worth_most
from tests import plants
from tests.books import loaded, opened, plan_of, refusal, saved, small

KILN = {
    "settings": [["holding_cost", 9], ["min_fill", 0], ["currency", "€"]],
    "capacity": [["resource", "Jan", "Feb", "Mar"], ["Kiln", 100, 20, 20]],
    "usage": [["product", "Kiln"], ["Fan", 2], ["Pump", 0]],
}


def overview(book):
    """Its text, and the workbook."""
    solved = loaded(mdr_xl.solve_workbook(book if isinstance(book, bytes) else saved(book))[0], data_only=True)
    rows = solved["MDR Overview"].iter_rows(max_col=13, values_only=True)
    return "\n".join(str(value) for row in rows for value in row if value is not None), solved


def test_it_opens_and_says_what_is_short_why_and_what_an_hour_is_worth():
    """The kiln makes 10 fans a month, and each earns 6. Two more hours a month make two more fans."""
    text, book = overview(small(**KILN))
    assert (book.active.title, book.sheetnames[6:9]) == ("MDR Overview", ["MDR Overview", "MDR Plan", "MDR Summary"])
    assert "Fan: 30 lost in all, in Feb and Mar, worth €300." in text and "Kiln is fully used" in text
    assert "€12\nAdd 10% to the capacity of Kiln in Feb and Mar (capacity!C2)." in text
    assert "One more hour is worth up to €3 on Kiln (Feb)." in text
    assert "must be at least 0" not in text
    assert (book["MDR Overview"]["A5"].value, book["MDR Overview"]["A5"].number_format) == (495, '"€"#,##0')
    assert book["MDR Overview"]["H5"].value == pytest.approx(51 / 81)


@pytest.mark.parametrize("largest_quick", [3000, 0])
def test_people_come_whole_with_what_that_costs(largest_quick, monkeypatch):
    """The work is for 2.4. A third person costs 0.6 * 100 + 0.6 * 10 more. Two save 44, and 4 hours cost 80."""
    monkeypatch.setattr(effort, "LARGEST_QUICK", largest_quick)
    inputs = {
        "demand": 24,
        "labor_time": 1,
        "hours_per_worker": 10,
        "opening_workforce": 2,
        "wage": 100,
        "hire_cost": 10,
    }
    most = "" if largest_quick else "at most "
    for overtime, sentence, cost in (
        (None, "3 people (hire 1).", 66),
        (20, "2 people (no change), with 4 hours of overtime.", 36),
    ):
        plan = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan"], **inputs, overtime_cost=overtime))
        assert workforce_sentence(plan) == f"Employ {sentence}"
        assert rounding_sentence(plan) == f"The plan's tables count 2.4 people. Rounding costs {most}{cost}."
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan"], **inputs, workforce_max=2.5))
    assert "Rounded, they break a limit" in rounding_sentence(plan)


@pytest.mark.parametrize("seed", range(5))
def test_a_changes_worth_is_what_solving_with_it_gains_and_the_estimate_is_no_less(seed):
    plant = plants.actual(seed, 4, 5)
    plan = mdr_xl.solve(mdr_xl.build(**plant))
    levers = [each for each in worth_most(plan) if each.parameter == "capacity"]
    assert levers
    for lever in levers:
        hours = np.array(np.broadcast_to(plant["capacity"][lever.item], 5), float)
        hours[list(lever.periods)] *= 1.1
        eased = mdr_xl.solve(mdr_xl.build(**plant | {"capacity": plant["capacity"] | {lever.item: hours}}))
        assert lever.gain == pytest.approx(eased.profit - plan.profit, rel=1e-4)
        assert next(each.gain for each in plan._levers if each.item == lever.item) >= lever.gain * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_worth_of_an_hour_of_labor_is_what_one_more_gains(seed):
    plant = plants.actual(seed, 3, 4, resources=0)
    plant |= {"hire_cost": None, "layoff_cost": None, "overtime_max": 3 * (seed % 3), "closing_workforce": None}
    plant["opening_workforce"] *= 0.7
    plan = mdr_xl.solve(mdr_xl.build(**plant))
    worth, step = loads_of(plan)[0].worth, 1e-3
    assert worth.any()
    for period in range(4):
        hours = plant["hours_per_worker"] + step * (np.arange(4) == period)
        gain = mdr_xl.solve(mdr_xl.build(**plant | {"hours_per_worker": hours})).profit - plan.profit
        assert worth[period] == pytest.approx(gain / (step * plant["opening_workforce"]), rel=0.01, abs=0.02)


def test_rounding_changes_the_output_where_keeping_it_would_take_a_dear_hire():
    """Nine make 1,440. Ten more can wait for 320, which saves a sixteenth of a person's 3,000."""
    inputs = {
        "demand": [[1450, 1000]],
        "labor_time": 1,
        "hours_per_worker": 160,
        "opening_workforce": 9,
        "backlog_cost": 32,
    }
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan", "Feb"], **inputs, wage=1000, hire_cost=1000))
    assert (plan.workforce[0], workforce_sentence(plan)) == (9.0625, "Employ 9 people (no change).")
    assert "Rounding costs 132, with output changed" in rounding_sentence(plan)
    assert actions_now(plan).columns["Make"].tolist() == [1440]


def test_layoffs_agree_with_the_whole_people_advised():
    inputs = {"demand": 1480, "labor_time": 1, "hours_per_worker": 160, "opening_workforce": 10, "wage": 900}
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], ["Jan"], **inputs, layoff_cost=10))
    assert (plan.layoffs[0], workforce_sentence(plan), troubles(plan)) == (
        0.75,
        "Employ 10 people (no change).",
        [],
    )


def test_what_is_not_sold_at_all_costs_what_its_first_unit_would():
    inputs = {
        "demand": 10,
        "price": [50, 30],
        "unit_cost": [20, 80],
        "min_fill": 0,
        "holding_cost": 1,
        "backlog_cost": 3,
    }
    plan = mdr_xl.solve(mdr_xl.build(["Fan", "Pump"], ["Jan", "Feb", "Mar"], **inputs))
    assert plan.explanation.marginal_cost.tolist() == [[20] * 3, [80] * 3]
    assert "would earn 30 and cost 80" in troubles(plan)[0]


def test_what_cannot_be_made_on_time_is_given_no_price():
    demand = [["product", "Jan", "Feb", "Mar"], ["Fan", 30, 0, 0], ["Pump", 1, 1, 1]]
    plan = plan_of(small(settings=[["production_max", 20], ["backlog_cost", 1]], demand=demand))
    assert troubles(plan) == [
        "Fan: 10 late in Jan. No more can be made then, as production is limited to 20 (settings!B1)."
    ]


def test_after_a_solve_it_says_what_changed():
    text, book = overview(small())
    assert "Since the last plan" not in text
    assert "Profit is unchanged.\nSales, prices, production, stock and people are as they were." in overview(book)[0]
    book["demand"]["C2"] = 25
    text = overview(book)[0]
    assert "Profit is 30 higher: revenue +50 and production cost -20." in text
    assert "Sales of Fan in Feb goes from 20 to 25." in text
    book["products"]["A3"] = book["demand"]["A3"] = "Valve"
    assert "New in the plan: Valve.\nNo longer in the plan: Pump." in overview(book)[0]
    book["periods"]["A2"], book["demand"]["B1"] = "Dec", "Dec"
    assert "The periods are not those of the last plan" in (text := overview(book)[0]) and "Profit is 30" not in text


@pytest.mark.parametrize(
    ("code", "sign"),
    [
        ('"$"#,##0.00', "$"), ("#,##0.00\\ [$€-407]", "€"), ('_("£"* #,##0_)', "£"), ("[$CHF-807] 0.0", "CHF"),
        ('0.00 "kr"', "kr"), ("[$-409]0.00", ""), ('0 "each"', ""), ("0.0_€", ""), ("General", ""),
    ],
)  # fmt: skip
def test_a_blank_currency_is_that_of_the_inputs_formats(code, sign):
    book = opened(small())
    book["products"]["B2"].number_format = code
    assert mdr_xl.read(saved(book)).currency == sign


def test_the_currency_may_be_in_a_label_and_the_setting_wins():
    ranges = small()
    ranges["products"][0][1] = "Price (EUR)"
    assert mdr_xl.read(saved(ranges)).currency == "EUR"
    ranges["settings"].append(["Währung", "Swiss francs"])
    assert "Amounts are in Swiss francs." in overview(ranges)[0]
    assert "settings!B1" in refusal(small(settings=[["currency", "kEUR"]]))


@pytest.mark.parametrize("label", ["currency", "Currency code", "Währung", "Moneda"])
def test_the_currency_may_be_the_only_setting(label):
    assert mdr_xl.read(saved(small(settings=[[label, "EUR"]]))).currency == "EUR"


@pytest.mark.parametrize("price", [10, 3, None])
def test_the_waterfall_steps_from_each_amount_to_the_next(price):
    plan = mdr_xl.solve(mdr_xl.build(["Fan"], [1, 2], demand=[[10, 20]], price=price, unit_cost=4, setup_cost=7))
    series = pictures.waterfall(plan).series
    drawn = np.array([values for name, values in series.items() if name != "Base"])
    low, high = (series["Base"] + drawn.clip(*side).sum(axis=0) for side in ((None, 0), (0, None)))
    levels = np.cumsum([0, *filter(None, plan.breakdown.values())]) * (1 if price else -1)
    steps = [*zip(levels, levels[1:]), (0, levels[-1])]
    assert list(zip(low, high)) == [tuple(sorted(each)) for each in steps]


def test_periods_are_named_in_runs():
    names = list("ABCDEFGHIJ")
    found = [when(names, places) for places in ([2], [0, 1], [0, 3, 4, 5], [0, 2, 4, 6], range(10))]
    assert found == ["C", "A and B", "A and D to F", "4 periods from A to G", "every period"]


def test_users_text_stays_text_in_the_status_line():
    ranges = small(
        periods=[["period"], ['Jan"&A1&"'], ["x" * 300]], demand=[["product", "value"], ["Fan", 1], ["Pump", 1]]
    )
    formula = loaded(mdr_xl.solve_workbook(saved(ranges))[0])["MDR Overview"]["A2"].value
    literals = re.findall(r'"(?:[^"]|"")*"', formula)
    assert max(map(len, literals)) <= 257 and "A1" not in re.sub(r'"(?:[^"]|"")*"', "", formula)


def test_dated_periods_and_a_plan_with_no_price():
    months = [date(2027, month, 1) for month in (1, 2, 3)]
    ranges = small(
        periods=[["period"], *([each] for each in months)], products=[["product", "unit_cost"], ["Fan", 4], ["Pump", 5]]
    )
    text = overview(ranges)[0]
    assert "Total cost" in text and "345" in text and "What to do in Jan 2027" in text and "demand for" not in text
