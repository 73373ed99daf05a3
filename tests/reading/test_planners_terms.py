"""Crews, families, extra hours and limits of one's own, as they are typed, rightly or wrongly."""

import re

import pytest

import mdr_xl
from mdr_xl.examples import seasonal
from tests.books import plan_of, refusal, saved, small

HEADER = ["constraint", "quantity", "product", "period", "weight", "min", "max"]
CREWS = [["crew", "opening_workforce", "wage"], ["Staff", 2, 30], ["Temps", 1, 40]]
WORKING = [["labor_time", 1], ["hours_per_worker", 20]]
FAMILIES = [["product", "price", "unit_cost", "family"], ["Fan", 10, 4, "Air"], ["Pump", 20, 5, "Water"]]
MONTHS = ["Jan", "Feb", "Mar"]


def staffed(**changes):
    """By hand: 675 - 3*(60 + 40) = 375."""
    return small(settings=WORKING, crews=CREWS) | changes


def limited(*rows, **changes):
    return small(products=FAMILIES, constraints=[HEADER, *rows]) | changes


@pytest.mark.parametrize(
    ("ranges", "cell", "words"),
    [
        (staffed(wage=[["crew", *MONTHS], ["Staff", 1, 1, 1], ["Tmps", 2, 2, 2]]), "wage!A3", 'not a crew.*"Temps"'),
        (staffed(wage=[["crew", "Jan"], ["Staff", 1], ["Temps", 1], ["Night", 1]]), "wage!A4", "Add it"),
        (staffed(crews=[["crew", "skill"], ["Staff"], ["Welders", "Welding"]]), "crews!B3", "column in mdr_usage"),
        (staffed(crews=[*CREWS, ["staff", 1, 1]]), "crews!A4", "also at crews!A2"),
        (staffed(crews=[*CREWS, [None, 1, 1]]), "crews!A4", "Type its name"),
        (staffed(crews=[*CREWS, ["Night", "two", 1]]), "crews!B4", "not a number"),
        (staffed(crews=[["crew", "attrition"], ["Staff", 5]]), "crews!B2", "from 0 to 1"),
        (staffed(settings=WORKING[:1], crews=[["crew", "hours_per_worker"], ["A", 9], ["B"]]), "crews!B3", "hours"),
        (staffed(settings=[["c7", 1]]), "crews!A2", "needs cost_model = actual"),
        (limited(["Cap", "sales", "Fun", None, None, None, 5]), "constraints!C2", 'not a product or a family.*"Fan"'),
        (limited(["Cap", "sales", "Fan"]), "constraints!A2", "neither a min nor a max"),
        (limited(["Cap", "sales", None, None, None, 9, 5]), "constraints!F2", "above its max"),
        (limited(["Cap", "profit", None, None, None, None, 5]), "constraints!B2", "must be sales, production"),
        (limited(["Cap", "shipped", None, None, None, None, 5]), "constraints!B2", "type sales"),
        (limited(["Cap", "workforce", None, None, None, None, 5]), "constraints!B2", "needs a workforce"),
        (limited(["Cap", "sales", None, "June", None, None, 5]), "constraints!D2", 'type "all"'),
        (limited(["Cap", "sales", None, None, "unit_cots", None, 5]), "constraints!E2", '"unit_cost"'),
        (limited(["Cap", "sales", None, None, "setup_cost", None, 5]), "constraints!E2", "not given"),
        (limited(["Cap", "sales", None, None, None, None, "lots"]), "constraints!G2", "not a number"),
        (limited([None, "sales", None, None, None, None, 5]), "constraints!A2", "Type the limit's name"),
        (staffed(constraints=[HEADER, ["Cap", "overtime", "Fan", None, None, 5]]), "constraints!C2", "not a crew"),
        (
            limited(["Cap", "sales", "Fan", None, None, None, 5], products=[*FAMILIES[:2], ["Pump", 20, 5, "Fan"]]),
            "products!D3", "both a family and a product. Rename",
        ),
    ],
)  # fmt: skip
def test_bad_input_gets_its_cell_and_a_remedy(ranges, cell, words):
    assert re.search(rf"(?m)^{cell}\b.*{words}", refusal(ranges))


KILN = {
    "capacity": [["resource", *MONTHS], ["Kiln", 99, 99, 99]],
    "usage": [["product", "Kiln"], ["Fan", 1], ["Pump", 1]],
}


@pytest.mark.parametrize(
    ("ranges", "cell", "words"),
    [
        (small(products=[*FAMILIES[:2], ["Pump", 20, 5, "Fan"]]), "products!D3", "both a family and a product"),
        (staffed(settings=[*WORKING, ["workforce_max", 9]]), "settings!B3", "each of Staff and Temps"),
        (staffed(crews=[*CREWS, ["Night", 0, 1]]), "crews!A4", "nobody can be hired"),
        (staffed(crews=[[*CREWS[0], "Shoe size"], [*CREWS[1], 9]]), "crews!D1", "not a parameter of a crew"),
        (
            staffed(crews=[["crew", "skill", "opening_workforce"], ["Firers", "Kiln", 9]], usage=KILN["usage"]),
            "settings!B1", "none works the labor_time",
        ),
        (small(**KILN, extra_capacity=[["resource", *MONTHS], ["Kiln", 5, 5, 5]]), "extra_capacity!B2", "no price"),
        (small(space=[["product", "Store"], ["Fan", 1]]), "space!A1", "until mdr_capacity"),
        (small(settings=[["receipts", 2]]), "settings!B1", "in every period"),
        (small(products=[["product", "price", "On order"], ["Fan", 10, 4], ["Pump", 20, 5]]), "products!C1", "when"),
        (small(settings=[["shortfall_cost", 2]]), "settings!B1", "without safety_stock"),
        (small(settings=[["price_change_max", 5], ["elasticity", 2]]), "settings!B1", "% sign"),
        (small(settings=[["safety_cover", 14]]), "settings!B1", "days or weeks"),
        (
            limited(["Cap", "sales", None, "Jan", None, None, 90], ["Cap", "sales", None, "Feb", None, None, 80]),
            "constraints!G3", "give each a name",
        ),
    ],
)  # fmt: skip
def test_what_may_not_be_meant_is_warned_of(ranges, cell, words):
    assert re.search(rf"(?m)^{cell}\b.*{words}", "\n".join(plan_of(ranges).warnings))


def test_one_missing_figure_is_asked_for_once():
    crews = [["crew", "opening_workforce", "working_days"], ["Staff", 2, None], ["Temps", 1, 10]]
    message = refusal(staffed(settings=[*WORKING, ["hourly_wage", 2], ["overtime_factor", 2]], crews=crews))
    assert re.fullmatch(r"crews!C3 \(Temps\): working_days needs hours_per_day.*", message)


def test_a_crew_takes_its_grid_then_its_column_then_the_period_then_the_setting():
    ranges = staffed(
        settings=[*WORKING, ["wage", 1]],
        periods=[["period", "wage"], ["Jan", 10], ["Feb", 10], ["Mar", None]],
        crews=[["crew", "opening_workforce", "wage"], ["Staff", 2, None], ["Temps", 1, 100]],
        wage=[["crew", *MONTHS], ["Temps", 1000, None, None]],
    )
    assert plan_of(ranges).breakdown["Wages"] == -(2 * (10 + 10 + 1) + 1000 + 100 + 100)


@pytest.mark.parametrize(
    "changes",
    [
        {"crews": list(map(list, zip(*CREWS)))},
        {"crews": [row[::-1] for row in CREWS]},
        {"crews": [["Our teams"], ["Team", "Headcount", "Monthly salary"], *CREWS[1:], ["Total", 3, None]]},
        {"crews": [["No.", "Name", "Workers", "Wage per hour"], [1, "Staff", 2, 1.5], [2, "Temps", 1, 2]]},
        {
            "crews": [row[:2] for row in CREWS],
            "wage": [["period", "Temps", "Staff"], *([each, 40, 30] for each in MONTHS)],
        },
        {
            "crews": [row[:2] for row in CREWS],
            "wage": [["crew", "period", "wage"], *([name, each, pay] for name, _, pay in CREWS[1:] for each in MONTHS)],
        },
    ],
    ids=["turned", "backwards", "own words", "numbered", "grid turned", "long grid"],
)
def test_crews_are_read_however_they_are_laid_out(changes):
    plan = plan_of(staffed(**changes))
    assert (plan.profit, plan.warnings) == (375, ())


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, ["Budget", "production", "Air", "all", "unit_cost", None, 200]],
        [["Limit", "Quantity", "Family", "Month", "Weight", "At most"],
         ["Budget", "Made", "air", "All", "Unit cost", "$0.2k"]],
        [HEADER, ["Budget", "production", "Fan", "all", "-unit_cost", -200, None]],
        [HEADER, ["Budget", "sales", "Fan", "Jan", 4, None, 200], [None, "sales", "Fan", "Feb", 4],
         [None, "sales", "Fan", "Mar", 4]],
        [HEADER, ["Budget", "production", "Fan", "all", 4], ["budget", None, None, None, None, None, 200], [None] * 7],
    ],
)  # fmt: skip
def test_a_limit_is_read_however_it_is_worded(rows):
    plan = plan_of(limited(settings=[["min_fill", 0]], constraints=rows))
    assert (plan.profit, plan.warnings) == (675 - 10 * 6, ())


@pytest.mark.parametrize(
    ("label", "value", "name", "expected"),
    [
        ("Staff turnover per year", "12%", "attrition", 0.01),
        ("Monthly attrition rate (%)", 2, "attrition", 0.02),
        ("Fluktuation", "2%", "attrition", 0.02),
        ("Max idle time", "10%", "idle_max", 0.1),
        ("Cost of a lost sale", 7, "lost_sale_cost", 7),
        ("Lost sales penalty ($/unit)", 7, "lost_sale_cost", 7),
        ("Maximum price change", "5%", "price_change_max", 0.05),
        ("Starting price", 9, "opening_price", 9),
        ("Target cover (months)", 1.5, "safety_cover", 1.5),
        ("Safety stock shortfall penalty", 3, "shortfall_cost", 3),
        ("Haltbarkeit (Monate)", 2, "shelf_life", 2),
        ("Disposal cost per unit", 2, "waste_cost", 2),
        ("Salvage value", 3, "closing_value", 3),
    ],
)
def test_the_usual_names_are_known(label, value, name, expected):
    problem = mdr_xl.read(saved(small(settings=[*WORKING, ["opening_workforce", 3], [label, value]])))
    assert problem.given(name)[0, 0] == pytest.approx(expected)


def test_a_column_that_reports_the_cover_of_today_is_no_limit():
    products = [["product", "price", "unit_cost", "Weeks of cover"], ["Fan", 10, 4, 6], ["Pump", 20, 5, 3]]
    assert plan_of(small(products=products)).profit == 675


def test_everything_in_the_example_is_accounted_for():
    problem = mdr_xl.read(saved(seasonal.ranges()))
    read = {each.name for each in problem.reading.used}
    assert {"crews", "skill", "family", "space", "extra_cost", "attrition", "constraints: max"} <= read
    assert (problem.reading.left_out, mdr_xl.solve(problem).warnings) == ((), ())


def test_a_scenario_headed_by_month_and_family_is_not_spread_over_all():
    rows = [["scenario", "parameter", "Family", "Month", "change", "value"], ["Dear", "price", "Air", "Feb", "add", 1]]
    assert plan_of(small(products=FAMILIES, scenarios=rows)).scenarios["Dear"].profit == 675 + 20
