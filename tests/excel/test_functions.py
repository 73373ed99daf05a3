"""The worksheet functions, and the forms in which Windows and macOS hand values over."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from types import SimpleNamespace as Fake

import numpy as np
import pytest

from mdr_xl.examples import motors, seasonal
from mdr_xl.excel import functions
from mdr_xl.hosts.excel_calls import MacCalls, WindowsCalls
from mdr_xl.reading.cells import Unreadable
from tests.books import ROOT, case, loaded, plan_of, small
from tests.chains import fans
from tests.histories import rows_of

DIVISION_BY_ZERO, SPILL = -2146826281, -2146826243


def pairs(ranges):
    """As COM sends them: tuples of equal length, with every number a float."""

    def sent(rows):
        width = max(map(len, rows))
        return tuple(
            tuple(
                float(value) if type(value) is int and value > -2e9 else value
                for value in [*row, *[None] * (width - len(row))]
            )
            for row in rows
        )

    return [each for name, rows in ranges.items() for each in (name, sent(rows))]


def test_many_cells_cost_one_solve_until_an_input_changes(monkeypatch):
    solves = []
    monkeypatch.setattr(functions, "solve", lambda problem, solve=functions.solve: solves.append(1) or solve(problem))
    functions._solved.cache_clear()
    assert functions.MDR_PROFIT(*pairs(small())) == 675
    assert functions.MDR_PLAN("Production", *pairs(small())) == [
        ["Product", "Jan", "Feb", "Mar"],
        ["Fan", 10, 20, 30],
        ["Pump", 6, 7, 8],
    ]
    for table in functions.TABLES:
        rows = functions.MDR_PLAN(table, *pairs(small()))
        assert isinstance(rows, list)
        assert len(set(map(len, rows))) == 1
    assert len(solves) == 1
    assert functions.MDR_PROFIT(*pairs(small()), "revenue_scale", 2.0) == 1695


def test_a_failure_is_a_sentence_that_names_the_cell():
    demand = [
        ["mdr-range|7|2|0||My | sheet"],
        ["product", "Jan", "Feb", "Mar"],
        ["Fan", DIVISION_BY_ZERO, SPILL, True],
        ["Pump", Decimal("6"), 7, 8],
    ]
    assert functions.MDR_PROFIT(*pairs(small(demand=demand))).startswith(
        "MDR: My | sheet!C8 (Fan, Jan): The cell shows the error #DIV/0!"
    )
    assert [re.search("#[A-Z/0]+!|TRUE", row[0])[0] for row in functions.MDR_CHECK(*pairs(small(demand=demand)))] == [
        "#DIV/0!",
        "#SPILL!",
        "TRUE",
    ]
    assert functions.MDR_CHECK(*pairs(small())) == [["No problems."]]
    assert "No plan fits" in functions.MDR_PROFIT(*pairs(small()), "production_max", 1.0)
    assert 'Did you mean "sales"' in functions.MDR_PLAN("sails", *pairs(small()))
    assert "pairs of a name and a range" in functions.MDR_PROFIT("products")


def test_the_check_function_lists_what_was_converted_and_left_out():
    demand = [["Item ('000)", "Jan", "Feb", "Mar"], ["Fan", 1, 2, 3], ["Pump", 4, 5, 6], ["Total", 5, 7, 9]]
    lines = [row[0] for row in functions.MDR_CHECK(*pairs(small(demand=demand)))]
    assert [line.split(": ")[:2] for line in lines[1:]] == [["Converted", "demand!A1"], ["Left out", "demand!A4"]]


def test_dates_and_merged_cells_come_through():
    months = [datetime(2027, month, 1, tzinfo=UTC) for month in (1, 2, 3)]
    price = [["mdr-range|1|1|0| $B$2:$D$2|Prices"], ["product", *months], ["Fan", 11]]
    assert functions.MDR_PLAN(
        "price", *pairs(small(periods=[["period"], *([month] for month in months)], price=price))
    )[:2] == [["Product", *months], ["Fan", 11, 11, 11]]


def test_the_fit_functions_give_the_numbers_that_solve_uses():
    ranges = motors.ranges()
    used = plan_of(ranges).coefficients
    revenue, stock = functions.MDR_FIT_REVENUE(*pairs(ranges)), functions.MDR_FIT_INVENTORY(*pairs(ranges))
    np.testing.assert_allclose([row[2:] for row in revenue if row[0] == "demand"], used["demand"])
    np.testing.assert_allclose([row[2] for row in stock if row[0] == "c7"], used["c7"])
    assert dict(functions.MDR_FIT_WORKFORCE("hire_cost", 50.0, "layoff_cost", 300.0, "change_range", 15.0)) == {
        name: used[name] for name in ("c2", "c11", "c13")
    }
    assert (
        dict(
            functions.MDR_FIT_LABOR(
                "wage", 2400.0, "hours_per_worker", 160.0, "overtime_cost", 24.0, "opening_workforce", 10.0
            )
        )["c3"]
        == 0.05
    )
    assert "nothing to derive" in functions.MDR_FIT_LABOR("hire_cost", 1.0, "change_range", 1.0)
    *rule, caution = functions.MDR_RULE(*pairs(case("paint_factory")))
    assert sum(row[1] * row[2] for row in rule[1:]) == pytest.approx(470.403, abs=1e-3)
    assert "exact only while no limit binds" in caution[0]


def test_the_forecast_whole_or_one_table_of_it():
    given = pairs({"history": rows_of({"Fan": [100, 120, 100, 80] * 2 + [110, 132, 110, 88]}, 4)})
    header, demand, low, high = functions.MDR_FORECAST(*given)
    assert (header[2], header[6:]) == (
        datetime(2027, 1, 1, tzinfo=UTC),
        ["Error", "Bias", "Last year's error", "Last year's bias"],
    )
    assert demand[6:] == pytest.approx([1 / 11, -1 / 11] * 2)
    assert (np.array(low[2:6]) < demand[2:6]).all() and (np.array(high[2:6]) > demand[2:6]).all()
    assert functions.MDR_FORECAST("High", *given)[1] == ["Fan", *high[2:6]]
    assert functions.MDR_FORECAST("eror", *given).startswith('MDR: "eror" is not a table of the forecast.')
    assert "no sales history" in functions.MDR_FORECAST(*pairs(small()))


def test_the_example_workbooks_formulas_work_on_its_own_ranges():
    book = loaded(ROOT / "workbooks/functions.xlsx")
    formulas = [getattr(cell.value, "text", cell.value) for cell in book["Live plan"]["A"] if cell.data_type == "f"]
    scope = vars(functions) | {
        name: [[cell.value for cell in row] for row in book[sheet][address]]
        for name, each in book.defined_names.items()
        for sheet, address in each.destinations
    }
    profit, check, *tables = (eval(formula[1:], scope) for formula in formulas)
    assert (profit > 0, check, [len(table) for table in tables]) == (True, [["No problems."]], [4, 4, 2])


def test_windows_values():
    when = datetime(2027, 1, 1, tzinfo=UTC)
    cells = Fake(api=Fake(Value=((Decimal("0.1235"), when, SPILL, None),), Value2=((0.123456, 46388.0, SPILL, None),)))
    assert WindowsCalls().values(cells) == [[0.123456, when, Unreadable.error("#SPILL!"), None]]
    assert WindowsCalls().values(Fake(api=Fake(Value=5.0))) == [[5.0]]


def test_macos_values():
    missing = object()

    def read(values, texts, shape):
        return MacCalls(Fake(missing_value=missing)).values(
            Fake(shape=shape, api=Fake(value=Fake(get=lambda: values), string_value=Fake(get=lambda: texts)))
        )

    assert read([missing, "", 3, "#1", date(2027, 1, 1)], ["#CALC!", "", "###", "#1", "x"], (5, 1)) == [
        [Unreadable.error("#CALC!")],
        [None],
        [3.0],
        ["#1"],
        [date(2027, 1, 1)],
    ]
    assert read("a", "a", (1, 1)) == [["a"]]


def test_crews_and_limits_of_ones_own_are_arguments_like_any_other():
    plan, arguments = plan_of(seasonal.ranges()), pairs(seasonal.ranges())
    assert functions.MDR_PROFIT(*arguments) == plan.profit
    assert ["Temporary", "Hires", *plan.crews["Temporary"]["hires"]] in functions.MDR_PLAN("crews", *arguments)
    assert functions.MDR_PLAN("constraint value", *arguments)[1][1:-1] == list(plan.constraint_value["Temporary share"])


def test_a_supply_chain_goes_through_the_functions():
    chain = pairs(fans(routes=[["route", "product"], ["Acme", "Steel"]]))
    assert functions.MDR_PROFIT(*chain) == 1110
    assert functions.MDR_PLAN("routes", *chain)[1] == ["Acme", 10, 20, 30]
    assert functions.MDR_PLAN("shipments", *chain)[1] == ["North", "Depot", "Fan", 5, 10, 15]
    assert functions.MDR_PLAN("order_list", *chain)[1][:5] == ["Jan", "Steel", "North", "Acme", 10]
