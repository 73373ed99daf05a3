"""Inputs as planners keep them. A case gives a profit, the profit of a tidy twin, or words that must be said."""

import json
from datetime import date

import pytest

import mdr_xl
from tests.books import ROOT, saved

FOLDER = ROOT / "tests/data/reading"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


def as_date(entry):
    return date.fromisoformat(entry["date"]) if list(entry) == ["date"] else entry


CASES |= json.loads((FOLDER / "siblings.json").read_text("utf-8"), object_hook=as_date)


def plan_for(case):
    ranges = {name.removeprefix("mdr_"): rows for name, rows in case["ranges"].items()}
    return mdr_xl.solve(mdr_xl.read(saved(ranges), history=FOLDER / case["history"] if "history" in case else None))


def what_is_said(case):
    try:
        plan = plan_for(case)
    except mdr_xl.InputError as error:
        return str(error)
    return "\n".join([*plan.warnings, *plan.conversions])


@pytest.mark.parametrize("name", CASES)
def test_the_right_plan_or_the_right_words(name):
    case, expect = CASES[name], CASES[name]["expect"]
    if name == "first-product-eaten-as-header":  # nothing else names a product, so only the planner knows
        assert "must start with a header row" in what_is_said(case)
    elif not {"profit", "like"} & set(expect):
        said = what_is_said(case)
        assert all(word in said for word in expect["says"]), said
    else:
        right = expect["profit"] if "profit" in expect else plan_for(expect["like"]).profit
        assert plan_for(case).profit == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("name", ["history-revenue-000", "history-price-per-100"])
def test_a_history_in_other_units_is_converted(name):
    assert plan_for(CASES[name]).profit == pytest.approx(plan_for(CASES[name] | {"history": "clean.csv"}).profit)
