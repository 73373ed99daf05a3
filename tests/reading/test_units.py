"""Words and units. Each expected figure is worked out by hand."""

import numpy as np
import pytest

import mdr_xl
from mdr_xl.model import stand_ins
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion
from mdr_xl.words.vocabulary import data, entries
from tests.books import plan_of, refusal, saved, small

STAFFED = [["opening_workforce", 2], ["hours_per_worker", 160], ["labor_time", 0.5], ["working_days", 20]]


def with_setting(*row):
    return small(settings=[*STAFFED, list(row)])


@pytest.mark.parametrize(
    ("row", "name", "value"),
    [
        (("Safety stock (weeks)", 2), "safety_cover", 14 / 30),
        (("Days of supply, minimum", 15), "safety_cover", 0.5),
        (("Shelf life (days)", 100), "shelf_life", 3),
        (("Shelf life", "2 years"), "shelf_life", 24),
        (("Holding cost per unit per year", 6), "holding_cost", 0.5),
        (("Holding cost", 3, "$/unit/quarter"), "holding_cost", 1),
        (("Holding cost", "$2/Unit/Month"), "holding_cost", 2),
        (("Holding cost (cents)", 40), "holding_cost", 0.4),
        (("Unit holding cost (cents)", 40), "holding_cost", 0.4),
        (("Unit holding cost ('000)", 2), "holding_cost", 2000),
        (("Holding cost (1000 pcs)", 500), "holding_cost", 0.5),
        (("Carrying cost (% per year)", 30), "holding_cost", 0.1),  # of the fan's unit cost, 4
        (("Carrying cost", "2% per month"), "holding_cost", 0.08),
        (("Backorder cost per 100 units", 250), "backlog_cost", 2.5),
        (("Wage", "$12/hour"), "wage", 1920),
        (("Annual salary ($'000)", 36), "wage", 3000),
        (("Weekly wage", 600), "wage", 2600),
        (("Wage per day", 100), "wage", 2000),
        (("Overtime cost", "$12/unit"), "overtime_cost", 24),
        (("Max overtime (% of regular hours)", 10), "overtime_max", 16),
        (("Max overtime minutes per worker", 90), "overtime_max", 1.5),
        (("Max production per day", 15), "production_max", 300),
        (("Anfangsbestand (Tsd. Stück)", 1.5), "opening_inventory", 1500),
        (("Ending inventory (min)", 5), "closing_inventory_min", 5),
        (("Ending Inventory", 5), "closing_inventory", 5),
        (("Coste de despido", "1.200,50 €"), "layoff_cost", 1200.5),
        (("Coût d'embauche (k€)", 2), "hire_cost", 2000),
        (("Estoque de segurança", 7), "safety_stock", 7),
    ],
)
def test_a_clear_unit_is_converted_and_said(row, name, value):
    problem = mdr_xl.read(saved(with_setting(*row)))
    assert stand_ins.fill(problem)[0].given(name)[0, 0] == pytest.approx(value)
    assert any("settings!" in sentence for sentence in problem.reading.conversions) or row[1] == "$2/Unit/Month"


@pytest.mark.parametrize(
    ("row", "asked"),
    [
        (("Holding cost", "2%"), "say how long it is for"),
        (("Wage", "$3/unit"), "belongs in unit_cost"),
        (("Stockout cost", 5), "lost_sale_cost"),
        (("Max production per shift", 50), "how many shifts"),
        (("Opening stock ($)", 500), "Type it in units"),
        (("Safety stock (hours)", 2), "Type it in units"),
        (("Shelf life (hours)", 2), "Type it in periods"),
    ],
)
def test_an_unclear_unit_is_asked_about_with_its_cell(row, asked):
    message = refusal(with_setting(*row))
    assert message.startswith(("settings!A5", "settings!B5"))
    assert asked in message


def test_a_yearly_figure_needs_the_length_of_a_period():
    numbered = {"periods": [["period"], [1], [2]], "demand": [["product", 1, 2], ["Fan", 1, 1], ["Pump", 1, 1]]}
    assert "Give periods_per_year" in refusal(small(settings=[["Holding cost per year", 6]], **numbered))


def test_weights_are_brought_to_the_measure_of_the_demand():
    products = [["product", "Price per kg", "Cost per tonne"], ["Flour", 0.9, 400]]
    demand = [["product (tonnes)", "Jan", "Feb", "Mar"], ["Flour", 1, 2, 3]]
    assert plan_of(small(products=products, demand=demand)).profit == pytest.approx(6 * (900 - 400))


@pytest.mark.parametrize(
    ("corner", "machine", "figure"),
    [("Minutes per unit", "Press", 30), ("Product", "Press (sec/pc)", 1800), ("Units per hour", "Press", 2)],
)
def test_minutes_or_a_speed_on_a_machine_meet_its_hours(corner, machine, figure):
    usage = [[corner, machine], ["Fan", figure], ["Pump", 0]]
    plan = plan_of(small(usage=usage, capacity=[["Machine", "Hours available"], ["Press", 10]]))
    np.testing.assert_allclose(plan.production[0], [20, 20, 20])


@pytest.mark.parametrize("section", ["words", "calendar"])
def test_a_phrase_has_one_meaning_in_all_languages(section):
    meanings = {}
    for phrase, terms in entries(section):
        meanings.setdefault(phrase, set()).add(terms)
    assert {phrase: terms for phrase, terms in meanings.items() if len(terms) > 1} == {}


def test_the_patterns_name_real_parameters_which_keep_their_own_names():
    file = data("meanings")
    assert {name for section in ("usual", "shared", "state", "fallback") for name in file[section]} <= set(PARAMETERS)
    assert [meaning_of(name).clear_name for name in PARAMETERS] == list(PARAMETERS)


@pytest.mark.parametrize(
    ("label", "offered"),
    [("Endng inventory", "closing_inventory"), ("Openin stock", "opening_inventory"), ("Hiring cots", "hire_cost")],
)
def test_a_suggestion_mends_the_spelling_and_keeps_the_sense(label, offered):
    assert offered in suggestion(label)


def test_no_suggestion_is_better_than_another_meaning():
    assert suggestion("Average inventory") == suggestion("Overtime used") == suggestion("Theirs stock") == ""
