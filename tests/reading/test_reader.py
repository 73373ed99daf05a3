"""Each ordinary form gives the clean workbook's plan, and each ambiguous one a message that names the cell."""

import unicodedata
from datetime import date

import numpy as np
import pytest
from openpyxl.workbook.defined_name import DefinedName

import mdr_xl
from tests import plants
from tests.books import opened, plan_of, point, ranges_of, refusal, saved, small

HEADER, FAN, PUMP = small()["demand"]
MONTHS = [date(2027, month, 1) for month in (1, 2, 3)]


def numbered(*labels):
    return {
        "products": [["sku", "price", "unit_cost"], [labels[0], 10, 4], [labels[1], 20, 5]],
        "demand": [HEADER, [labels[2], *FAN[1:]], [labels[3], *PUMP[1:]]],
    }


ORDINARY = {
    "per the plan's own period": {"demand": [HEADER, ["Fan", "10 a month", "20 units/mo", 30], PUMP]},
    "dates that lost their format": {
        "periods": [["period"], [46388], [46419], [46447]],
        "demand": [["product", *MONTHS], FAN, PUMP],
    },
    "a named total among the periods": {
        "periods": [*small()["periods"], ["Total 2027"]],
        "demand": [[*HEADER, "Total 2027"], [*FAN, 60], [*PUMP, 21]],
    },
    "periods down": {"demand": [list(row) for row in zip(HEADER, PUMP, FAN)]},
    "titles, gaps and totals": {
        "demand": [
            ["Forecast", None, 2027],
            [None],
            [None, "Jan", None, "Feb", "Mar", "Total", "Notes"],
            ["Fan", 10, None, 20, 30, 60, "new"],
            [None],
            PUMP[:2] + [None] + PUMP[2:],
            ["Grand Total", 16, None, "#N/A", 38],
            ["Average", 8],
        ]
    },
    "a total in the list": {
        "products": [["Our products"], *small()["products"], ["Total", 30, 9], ["Average", 15, 4.5]]
    },
    "a total in list and grid": {
        "products": [*small()["products"], ["Total"]],
        "demand": [HEADER, FAN, PUMP, ["Total", 16, 27, 38]],
    },
    "a product called Total": {
        "products": [["product", "price", "unit_cost"], ["Fan", 10, 4], ["Total", 20, 5]],
        "demand": [HEADER, FAN, ["Total", 6, 7, 8]],
    },
    "a row before the plan": {
        "periods": [["Month"], ["Before Jan"], ["Jan"], ["Feb"], ["Mar"], ["Total"]],
        "demand": [["product", "Before Jan", *HEADER[1:]], ["Fan", 0, *FAN[1:]], ["Pump", None, *PUMP[1:]]],
    },
    "a serial number column": {
        "products": [["No.", "product", "price", "unit_cost"], [1, "Fan", 10, 4], [2, "Pump", 20, 5]]
    },
    "prices in thousands": {
        "products": [["product", "Price ($000)", "unit_cost"], ["Fan", 0.01, 4], ["Pump", 0.02, 5]]
    },
    "periods across": {"periods": [["period", "Jan", "Feb", "Mar"]]},
    "numeric codes": numbered(18, "19", "18", "19.0"),
    "leading zeros": numbered("007", "08", 7, "08"),
    "codes that differ in zeros": numbered("007", "7", "007", 7),
    "codes like the periods": numbered(1, 2, 1, 2)
    | {"periods": [["period"], [1], [2], [3]], "demand": [[None, 1, 2, 3], [1, 10, 20, 30], [2, 6, 7, 8]]},
    "unicode forms": numbered("Café  fan", "Pump", unicodedata.normalize("NFD", " CAFÉ\xa0FAN"), "ｐｕｍｐ\u200b"),
    "dates and month names": {
        "periods": [["period"], *([month] for month in MONTHS)],
        "demand": [["product", "January 2027", date(2027, 2, 28), "2027-03"], FAN, PUMP],
    },
    "months against dates": {"demand": [["product", *MONTHS], FAN, PUMP]},
    "a long table": {
        "demand": [
            ["Export"],
            ["Period", "Item", "Qty"],
            *([month, row[0], row[place]] for place, month in enumerate(HEADER[1:], 1) for row in (PUMP, FAN)),
            ["Total", None, 81],
        ]
    },
    "a table of prices": {
        "products": [["product", "unit_cost"], ["Fan", 4], ["Pump", 5]],
        "price": [["product", "price"], ["Pump", 20], ["Fan", 10]],
    },
    "names with units": {
        "products": [
            ["Product", "PRICE [Rs]", "Unit\ncost (Rs/unit)", "Notes"],
            ["Fan", "$10/unit", "4.00", "x"],
            ["Pump", "Rs 20", 5],
        ]
    },
    "settings with headings": {
        "settings": [
            ["Plan settings"],
            ["Setting", "Unit", "Value"],
            ["Costs"],
            ["Cost Model", None, " Actual "],
            ["holding cost", "Rs", 1],
            ["whole_workers", None, False],
        ]
    },
    "a settled comma": {"demand": [HEADER, ["Fan", "10,000", "20,0", 30], PUMP]},
    "a set comma": {
        "settings": [["cost_model", "actual"], ["decimal_mark", "comma"]],
        "demand": [HEADER, ["Fan", "10,000", 20, 30], PUMP],
    },
    "the most specific cell": {
        "settings": [["cost_model", "actual"], ["price", 99], ["unit_cost", 5]],
        "products": [["product", "price", "unit_cost"], ["Fan", 10, 4], ["Pump", 77]],
        "price": [HEADER, ["Pump", 20, 20, 20]],
    },
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_form_gives_the_clean_plan(form):
    plan = plan_of(small(**ORDINARY[form]))
    assert (plan.profit, plan.sales.tolist()) == (675, [FAN[1:], PUMP[1:]])


REFUSED = {
    'products!A4: The product "fan" is also in products!A2': {"products": [*small()["products"], ["fan", 1, 1]]},
    'demand!A4: The product "Fan" is also in': {"demand": [HEADER, FAN, PUMP, FAN]},
    "demand!C2 (Fan, Feb): demand is negative": {"demand": [HEADER, ["Fan", 1, "(2)", 3], PUMP]},
    'demand!B2 (Fan, Jan): "1,200" could be 1200 or 1.2': {"demand": [HEADER, ["Fan", "1,200", 2, 3], PUMP]},
    'demand!B2 (Fan, Jan): "1,200" could be': {"demand": [HEADER, ["Fan", "1,200", "2,5", "3.5"], PUMP]},
    'demand!A3: "Pmup" is not a product': {"demand": [HEADER, FAN, ["Pmup", 1, 2, 3]]},
    "has no demand for Pump": {"demand": [HEADER, FAN]},
    "has no demand for Mar": {"demand": [HEADER[:3], FAN[:3], PUMP[:3]]},
    "demand!B2 (Fan, Jan): The formula has never been calculated": {"demand": [HEADER, ["Fan", "=1+1", 2, 3], PUMP]},
    'settings!A2: "holdng cost" is not a setting. Did you mean "holding_cost"?': {
        "settings": [["cost_model", "actual"], ["holdng cost", 1]]
    },
    'demand!C2 (Fan, 2): "20/wk" is per week': {
        "periods": [["period"], [1], [2], [3]],
        "demand": [["product", 1, 2, 3], ["Fan", "10/month", "20/wk", 30], PUMP],
    },
    'periods!A5: "Q1" looks like the total of other periods': {
        "periods": [*small()["periods"], ["Q1"]],
        "demand": [["Forecast"], [*HEADER, "Q1"], [*FAN, 60], [*PUMP, 21]],
    },
    'periods!A3: "Feb 2027" is listed after "Mar 2027"': {"periods": [["period"], *([day] for day in MONTHS[::-1])]},
    'settings!B2 (holding_cost): "2%" is a percentage': {
        "settings": [["cost_model", "actual"], ["holding_cost", "2%"]]
    },
    'settings!B2 (labor_time): "4 units/hour" has a unit': {
        "settings": [["cost_model", "actual"], ["labor_time", "4 units/hour"]]
    },
    "settings!A1: This value stands before its name": {"settings": [["actual", "cost_model"], [1, "holding_cost"]]},
    "settings!A2: This value stands before its name": {"settings": [["Value", "Setting"], [1, "holding_cost"]]},
    "settings!B1: This value stands before its name": {"settings": [["Value", 2, 3], ["Name", "wage", "holding_cost"]]},
    'settings!B1: cost_model cannot be "linear"': {"settings": [["cost_model", "linear"]]},
    "sales_min, 5, is above sales_max, 4 (settings!B3)": {
        "settings": [["cost_model", "actual"], ["sales_min", 5], ["sales_max", 4]]
    },
    "products!B2: price is given both for this product and for a period (periods!B3)": {
        "periods": [["period", "price"], ["Jan"], ["Feb", 3], ["Mar"]]
    },
    "coefficients!B1: holding_cost is also set in settings!B2": {"coefficients": [["holding_cost", 2]]},
    "products!B1: wage cannot vary by product": {"products": [["product", "wage"], ["Fan", 1], ["Pump", 1]]},
    "products!A3: This row has figures but no product": {
        "products": [["product", "price"], ["Fan", 1], [None, 2], ["Pump", 1]]
    },
    "periods!A1: mdr_periods must start with a header row": {"periods": [["Jan"], ["Feb"], ["Mar"]]},
    'periods!A2: "Before Jan" is before the plan, but has figures': {
        "periods": [["period", "demand"], ["Before Jan", 5], ["Jan"], ["Feb"], ["Mar"]]
    },
    "could be read either way round": numbered(1, 2, 1, 2)
    | {"periods": [["period"], [1], [2]], "demand": [[None, 1, 2], [1, 10, 20], [2, 6, 7]]},
    "demand!C3: This product and period are also in row 2": {
        "demand": [["product", "period", "value"], ["Fan", "Jan", 1], ["Fan", "Jan", 2]]
    },
    'Did you mean "mdr_unit_cost"': {"unit_cots": [HEADER, FAN]},
    'usage!B1: "Kilm" is not a resource': {
        "capacity": [["resource", *HEADER[1:]], ["Kiln", 1, 1, 1]],
        "usage": [["product", "Kilm"], ["Fan", 1]],
    },
    "cross_elasticity!C2: Fan needs an elasticity": {
        "cross_elasticity": [["product", "other", "elasticity"], ["Fan", "Pump", 0.2]]
    },
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_named_with_its_cell(message):
    assert message in refusal(small(**REFUSED[message]))


def test_all_faults_come_at_once_and_none_twice():
    message = refusal(
        small(
            settings=[["cost_model", "actual"], ["wage", 5]],
            products=[["product", "price"], ["Fan", "x"], ["Pump", -1]],
            demand=[HEADER, ["Fan", "y", 2, 3], PUMP],
        )
    )
    assert [line.split()[0].rstrip(":") for line in message.splitlines()] == [
        "products!B2",
        "products!B3",
        "demand!B2",
        "settings!B2",
    ]


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("#REF!", "were deleted"),
        ("demand!$A$1:$B$2,demand!$D$1:$D$2", "several areas"),
        ("OFFSET(demand!$A$1,0,0,3,4)", "is a formula"),
        ("[1]demand!$A$1:$D$3", "mdr_demand"),
    ],
)
def test_a_broken_name_is_refused(target, message):
    point(book := opened(small()), "demand", target)
    assert message in refusal(book)


def test_what_is_not_read_is_named_in_a_warning():
    book = opened(
        small(
            products=[["product", "price", "unit_cots"], ["Fan", 10, 4], ["Pump", 20, 5]],
            demand=[HEADER, ["Fan", None, 20, 30], PUMP],
        )
    )
    book["products"].append(["Heater", 5, 1])
    book["demand"]["E1"], book["demand"]["E2"] = "Apr", 5
    warnings = "\n".join(plan_of(book).warnings)
    for expected in (
        'products!A4: "Heater" lies just below',
        'demand!E1: "Apr" lies just beside',
        'Did you mean "unit_cost"',
        "demand!B2 (Fan, Jan): demand is blank",
    ):
        assert expected in warnings


def test_a_longer_period_with_its_own_demand_is_planned():
    plan = plan_of(small(periods=[*small()["periods"], ["Q2"]], demand=[[*HEADER, "Q2"], [*FAN, 100], [*PUMP, 10]]))
    assert (plan.profit, plan.warnings) == (675 + 600 + 150, ())


WARNED = {
    'settings!A2: "1 per week" is converted at 52 weeks to 12 months': {
        "settings": [["cost_model", "actual"], ["holding_cost", "1 per week"]]
    },
    "settings!B2: A dash is read as a subcontract_cost of 0": {
        "settings": [["cost_model", "actual"], ["subcontract_cost", "-"]]
    },
    "settings!A1: This column is taken to number the settings": {"settings": [[1, "wage"], [2, "holding_cost"]]},
    'periods!A3: "Jan" is listed after "Feb"': {"periods": [["period"], ["Feb"], ["Jan"], ["Mar"]]},
    "history!A4: This row repeats an earlier one": {
        "history": [["product", "year", "period", "quantity", "price"], *(["Fan", 1, at, 5, 9] for at in (1, 2, 1))]
    },
}


@pytest.mark.parametrize("message", WARNED)
def test_what_may_not_be_meant_gets_a_warning(message):
    assert message in "\n".join(plan_of(small(**WARNED[message])).warnings)


def test_entries_beyond_a_total_or_above_a_range_are_named():
    book = opened(small(settings=[["holding_cost", 1], ["cost_model", "actual"]]))
    point(book, "settings", "settings!$A$2:$B$2")
    for row in (["Total", 30, 9], [None], ["Heater", 5, 1]):
        book["products"].append(row)
    assert [warning.split(" mdr_")[0] for warning in plan_of(book).warnings] == [
        'settings!A1: "holding_cost" lies just above',
        'products!A6: "Heater" lies just below',
    ]


def test_one_blank_price_among_others_is_named():
    plan = plan_of(small(products=[["product", "price", "unit_cost"], ["Fan", None, 4], ["Pump", 20, 5]]))
    assert plan.profit == 675 - 600
    assert plan.warnings[0].startswith("products!B2 (Fan, Jan): price is blank")


def test_a_product_that_the_history_misspells_is_named():
    ranges = small(
        history=[["product", "year", "period", "quantity", "price"], ["Fan", 1, 1, 5, 9], ["Pmup", 1, 1, 5, 9]]
    )
    del ranges["demand"]
    assert "Pump, Jan: The sales history has no rows" in refusal(ranges)


def test_names_of_sheet_scope_in_any_case_and_a_vast_range():
    book = opened(small())
    del book.defined_names["mdr_periods"]
    book["periods"].defined_names["MDR_Quarters"] = DefinedName("MDR_Quarters", attr_text="periods!$A$1:$A$4")
    point(book, "demand", "demand!$A$1:$XFD$1048576")
    book["demand"]["XFD1048576"] = "end"
    assert plan_of(book).profit == 675


@pytest.mark.parametrize(
    ("products", "periods", "limit"), [(1, 521, "520"), (2000, 501, "1,000,000"), (1, 2000, "520")]
)
def test_a_size_limit_is_named(products, periods, limit):
    lists = {
        name: [[name[:-1]], *([f"x{number}"] for number in range(count))]
        for name, count in (("products", products), ("periods", periods))
    }
    assert limit in refusal(small(**lists))


def disguised(ranges, rng):
    """The same plant, as someone else might have typed it."""
    comma = rng.random() < 0.5

    def typed(value):
        if isinstance(value, str):
            return rng.choice([value, value.upper(), f" {value} ", value.replace(" ", "\xa0")]).item()
        if rng.random() < 0.6:
            return value
        text = f"{value:,.12f}" if rng.random() < 0.5 else f"{value:.12f}"
        wording = rng.choice(["{}", "€ {}", "{} units", " {}"]).item()
        return wording.format(text.translate(str.maketrans(",.", ".,")) if comma else text)

    changed = {}
    for name, rows in ranges.items():
        if name not in ("settings", "products", "periods"):
            rows = [rows[0], *(rows[1:][place] for place in rng.permutation(len(rows) - 1))]
            if rng.random() < 0.3 and name == "demand":
                rows = [
                    ["product", "period", "value"],
                    *([row[0], *pair] for row in rows[1:] for pair in zip(rows[0][1:], row[1:])),
                ]
            elif rng.random() < 0.5:
                rows = [[None, *rows[0][1:], "Total"], *([*row, sum(row[1:])] for row in rows[1:])]
                rows = [list(line) for line in zip(*rows)] if rng.random() < 0.5 else rows
        rows = [row if row[0] == "overtime_max" else [value and typed(value) for value in row] for row in rows]
        gap, indent = rng.integers(1, 4), [None] * rng.integers(3)
        rows = [indent + row[:gap] + [None] * (name != "settings") + row[gap:] for row in rows]
        rows.insert(rng.integers(len(rows)), [None])
        changed[name] = [[f"Plan {name}"], [None]] * rng.integers(3) + rows
    return changed


@pytest.mark.parametrize("seed", range(25))
def test_a_disguised_workbook_gives_the_same_plan(seed):
    plant = plants.actual(seed, 3, 4) if seed % 2 else plants.quadratic(seed, 3, 3, 1)
    clean = mdr_xl.solve(mdr_xl.build(**plant))
    plan = plan_of(disguised(ranges_of(plant, grids=["price"]), np.random.default_rng(seed)))
    assert (plan.profit, plan.warnings) == (pytest.approx(clean.profit, rel=1e-8), ())
    np.testing.assert_allclose(plan.sales, clean.sales, rtol=1e-6, atol=1e-6)


def history_text(separator, comma, dates):
    lines = [["Date", "Product", "Quantity", "Price"]]
    for month in range(36):
        numbers = [
            f"{number:.2f}".replace(".", "," if comma else ".")
            for number in (1000.5 + 30 * (month % 5), 10 - 0.1 * (month % 5))
        ]
        lines.append([date(2024 + month // 12, month % 12 + 1, 15).strftime(dates), "Чай", *numbers])
    return "\r\n".join(separator.join(line) for line in lines)


def test_a_history_file_reads_the_same_however_it_was_saved(tmp_path):
    data = saved(
        small(
            products=[["product", "unit_cost"], ["Чай", 6]],
            periods=[["period"], *([month] for month in MONTHS)],
            demand=[[None]],
        )
    )

    def profit(text, encoding):
        (tmp_path / "sales.csv").write_bytes(text.encode(encoding))
        return mdr_xl.solve(mdr_xl.read(data, history=tmp_path / "sales.csv")).profit

    clean = profit(history_text(",", False, "%Y-%m-%d"), "utf-8")
    assert profit("sep=;\n" + history_text(";", True, "%d.%m.%Y"), "cp1251") == clean
    assert profit(history_text("\t", False, "%m/%d/%Y"), "utf-16") == clean
    assert profit("Sales export\n\n" + history_text("|", False, "%d %b %Y") + "\n\n", "utf-8-sig") == clean
    with pytest.raises(mdr_xl.InputError, match="more fields than in the header"):
        profit(history_text(",", True, "%Y-%m-%d"), "utf-8")
    assert profit(history_text(",", False, "01/%m/%Y"), "utf-8") == clean  # each is the first of its month
    with pytest.raises(mdr_xl.InputError, match="sales.csv!A2.*date_order"):
        profit(history_text(",", False, "05/%m/%Y"), "utf-8")
