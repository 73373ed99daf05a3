"""Workbooks with no names, laid out as planners and textbooks do. Each comes with the profit of its tidy twin."""

import io
from dataclasses import dataclass
from datetime import date

import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

import mdr_xl


@dataclass(frozen=True)
class F:
    """A formula with its stored value."""

    text: str
    value: float


@dataclass(frozen=True)
class Shown:
    value: float
    number_format: str


def workbook(sheets, merged=(), names=None):
    """`sheets` has, by title, blocks of rows by their first cell. `merged` lists (title, range, text)."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "mmm-yy"}) as book:
        for title, blocks in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(0, 20, 16)
            for own, address, text in merged:
                if own == title:
                    sheet.merge_range(address, text)
            for corner, rows in blocks.items():
                top, left = xl_cell_to_rowcol(corner)
                for down, row in enumerate(rows, top):
                    for across, value in enumerate(row, left):
                        if isinstance(value, F):
                            sheet.write_formula(down, across, value.text, None, value.value)
                        elif isinstance(value, Shown):
                            sheet.write(down, across, value.value, book.add_format({"num_format": value.number_format}))
                        elif isinstance(value, str):
                            sheet.write_string(down, across, value)
                        elif value is not None:
                            sheet.write(down, across, value)
        for name, target in (names or {}).items():
            book.define_name(name, target)
    return buffer.getvalue()


def profit_of(products, periods, **parameters):
    return mdr_xl.solve(mdr_xl.build(products, range(periods), **parameters)).profit


MONTHS = ["January", "February", "March", "April", "May", "June"]
TOMATO_DEMAND = [1600, 3000, 3200, 3800, 2200, 2200]
TOMATO_PROFIT = -422_275  # Chopra and Meindl's Red Tomato, with fractions of people allowed


def tomato_tables():
    """The book's two tables, with units in the values' text and a note that touches one."""
    costs = [
        ["Item", "Cost"],
        ["Material cost", "$10/unit"],
        ["Inventory holding cost", "$2/unit/month"],
        ["Marginal cost of stockout/backlog", "$5/unit/month"],
        ["Hiring and training costs", "$300/worker"],
        ["Layoff cost", "$500/worker"],
        ["Labor hours required", "4/unit"],
        ["Regular time cost", "$4/hour"],
        ["Overtime cost", "$6/hour"],
        ["Cost of subcontracting", "$30/unit"],
    ]
    state = [
        ["Starting inventory", 1000, "units"],
        ["Ending inventory (min)", 500],
        ["Starting workforce", 80],
        ["Working days per month", 20],
        ["Hours per day", 8],
        ["Overtime limit", 10, "hours/worker/month"],
    ]
    demand = [["Month", "Demand Forecast"], *zip(MONTHS, TOMATO_DEMAND), ["Total", F("SUM(B4:B9)", 16000)]]
    blocks = {
        "A3": demand,
        "D3": costs,
        "F4": [["ask purchasing"]],
        "H3": state,
        "A12": [["Forecast agreed in December"]],
    }
    return workbook({"Data": blocks}, [("Data", "A2:B2", "Demand"), ("Data", "D2:E2", "Costs")]), TOMATO_PROFIT


def tomato_solver_model():
    """Demand is the only input among decisions and results, and period 0 has the opening state."""
    header = [
        "Period",
        "# Hired",
        "# Laid off",
        "Workforce",
        "Overtime",
        "Inventory",
        "Stockout",
        "Subcontract",
        "Production",
        "Demand",
    ]
    plan = [[None, "Ht", "Lt", "Wt", "Ot", "It", "St", "Ct", "Pt", "Dt"], header, [0, 0, 0, 80, 0, 1000, 0, 0]]
    plan += [
        [month, 0, 15 * (month == 1), 65, 0, 900 + month, 0, 0, 2600, demand]
        for month, demand in enumerate(TOMATO_DEMAND, 1)
    ]
    costs = [["Period", "Hiring cost", "Layoff cost", "Holding cost", "Material cost", "Total cost"]]
    costs += [
        [month, 0, 7500 * (month == 1), 1800 + 2 * month, 26000, 27800 + 2 * month + 7500 * (month == 1)]
        for month in range(1, 7)
    ]
    inputs = [
        ["Materials cost/unit", 10], ["Inventory holding cost/unit/month", 2], ["Backlog cost/unit/month", 5],
        ["Hiring cost/worker", 300], ["Layoff cost/worker", 500], ["Labor hours required/unit", 4],
        ["Regular time cost/hour", 4], ["Over time cost/hour", 6], ["Subcontracting cost/unit", 30],
        ["Regular hours/worker/month", F("20*8", 160)], ["Max overtime hours/worker/month", 10],
        ["Minimum final inventory", 500],
    ]  # fmt: skip
    totals = [
        ["Cost summary"],
        ["Layoff cost", 7500],
        ["Holding cost", 10842],
        ["Material cost", 156000],
        ["Total cost", 174342],
    ]
    sheets = {
        "Planning": {
            "A1": [["Aggregate plan decision variables"]],
            "A2": plan,
            "A13": [["Aggregate plan costs"], *costs],
            "L3": totals,
        },
        "Inputs": {"B2": inputs, "E2": [["Initial workforce", 80]]},
        "Answer Report 1": {"A1": [["Microsoft Excel 16.0 Answer Report"], ["Holding cost", 99], ["Demand", 5]]},
    }
    return workbook(sheets, names={"Planning!solver_adj": "=Planning!$B$5:$I$10"}), TOMATO_PROFIT


def months_across():
    """Inputs above, then sections of a plan with the months across."""
    months = ["Month 1", "Month 2", "Month 3", "Month 4"]
    inputs = [
        ["Input data"], ["Initial inventory of boots", 400], ["Initial number of workers", 90],
        ["Regular hours/worker/month", 160], ["Maximum overtime hours/worker/month", 20], ["Hiring cost/worker", 1500],
        ["Firing cost/worker", 2100], ["Regular wages/worker/month", 1400], ["Overtime wage rate/hour", 14],
        ["Labor hours/pair of boots", 4], ["Raw material cost/pair of boots", 16],
        ["Holding cost/pair of boots in inventory/month", 3],
    ]  # fmt: skip
    demand = [3100, 5200, 2100, 900]
    plan = [
        ["Worker plan", *months], ["Workers from previous month", F("B3", 90), *[F("B18", 90)] * 3],
        ["Workers hired", 0, 0, 0, 0],
        ["Workers fired", 0, 0, 40, 0], [], ["Production plan", *months], ["Boots produced", 3600, 4300, 2100, 900],
        [None, *["<="] * 4], ["Production capacity", *[F("B17/B10", 3600)] * 4], [],
        ["Inventory after production", *[F("B2+B20*1", 4000)] * 4],
        [None, *[">="] * 4], ["Forecasted demand", *demand], ["Ending inventory", *[F("B24-B26", 900)] * 4], [],
        ["Monetary outputs", *months, "Totals"], ["Hiring cost", *[F("$B$6*B16", 1)] * 4, F("SUM(B30:E30)", 4)],
        ["Holding cost", *[F("$B$12*B27", 2700)] * 4, F("SUM(B31:E31)", 10800)],
    ]  # fmt: skip
    profit = profit_of(
        ["A"], 4, demand=demand, opening_inventory=400, opening_workforce=90, hours_per_worker=160, overtime_max=20,
        hire_cost=1500, layoff_cost=2100, wage=1400, overtime_cost=14, labor_time=4, unit_cost=16, holding_cost=3,
    )  # fmt: skip
    return workbook({"Model": {"A1": inputs, "A14": plan}}), profit


def output_per_worker():
    """No hours anywhere, and opening figures in columns that are filled for the first period alone."""
    table = [
        ["Quarter", "Sales forecast (lb)", "Beginning stock", "Production", "Workers"],
        ["Spring", 80000, 5000, 100000, 100],
    ]
    table += [
        [season, demand, None, 100000] for season, demand in (("Summer", 50000), ("Fall", 120000), ("Winter", 150000))
    ]
    costs = [
        ["Hiring cost", 100, "per worker"],
        ["Firing cost", 500, "per worker"],
        ["Inventory carrying cost", 0.5, "per lb per quarter"],
        ["Regular production cost", 2, "per lb"],
        ["Production per employee", 1000, "lb per quarter"],
    ]
    profit = profit_of(
        ["A"], 4, demand=[80000, 50000, 120000, 150000], opening_inventory=5000, opening_workforce=100,
        hours_per_worker=1,
        labor_time=0.001, hire_cost=100, layoff_cost=500, holding_cost=0.5, unit_cost=2,
    )  # fmt: skip
    return workbook({"Sweets": {"B2": table, "B9": costs}}), profit


PUMPS = {"demand": [[100, 140, 260], [60, 75, 130]], "price": [[50], [90]], "unit_cost": [[22], [41]]}


def codes_and_machines():
    """A list with codes, a pivot of demand by code, and machines with minutes a unit."""
    items = [
        [
            "No.",
            "Item code",
            "Description",
            "Selling price",
            "Material cost",
            "Packaging cost",
            "Stock on hand",
            "Margin",
        ]
    ]
    items += [
        [1, "P-100", "Small pump", 50, 20, 2, 30, F("D4-E4-F4", 28)],
        [2, "P-200", "Large pump", 90, 38, 3, 0, F("D5-E5-F5", 49)],
    ]
    months = [date(2027, month, 1) for month in (1, 2, 3)]
    demand = [
        ["Item code", *months, "Total"],
        ["P-100", 100, 140, 260, F("SUM(B4:D4)", 500)],
        ["P-200", 60, 75, 130, F("SUM(B5:D5)", 265)],
    ]
    demand += [["Total", F("SUM(B4:B5)", 160), F("SUM(C4:C5)", 215), F("SUM(D4:D5)", 390), F("SUM(E4:E5)", 765)]]
    last_year = [
        ["Item code", *[date(2026, month, 1) for month in (1, 2, 3)]],
        ["P-100", 91, 120, 240],
        ["P-200", 50, 70, 111],
    ]
    routing = [["Minutes per unit"], ["Product", "Lathe", "Test rig"], ["Small pump", 30, 6], ["Large pump", 45, 12]]
    hours = [["Machine", "Hours available per month"], ["Lathe", Shown(170 / 24, "[h]:mm")], ["Test rig", 60]]
    sheets = {
        "Items": {
            "A1": [["Pump range"]],
            "A3": items,
            "A8": [["Holding cost", Shown(0.24, "0%"), "of unit cost per year"]],
        },
        "Forecast": {
            "A1": [["Sales forecast 2027 (units)"]],
            "A3": demand,
            "A9": [["Actual sales 2026"]],
            "A10": last_year,
        },
        "Shop": {"A1": routing, "E2": hours},
    }
    profit = profit_of(
        ["S", "L"], 3, **PUMPS, opening_inventory=[[30], [0]], holding_cost=[[0.44], [0.82]],
        capacity={"Lathe": 170, "Rig": 60}, usage={"Lathe": [0.5, 0.75], "Rig": [0.1, 0.2]},
    )  # fmt: skip
    return workbook(sheets), profit


def long_export():
    """Rows keyed by numbers, for several customers, with a table to look the names up in."""
    rows = [["Customer", "Item ID", "Month no", "Forecast qty"]]
    for item, amounts in zip((11, 12), PUMPS["demand"]):
        for month, quantity in enumerate(amounts, 1):
            rows += [["North", item, month, quantity - 10], ["South", item, month, 10]]
    items = [
        ["Item ID", "Name", "Price", "Unit cost", "Max production per month"],
        [11, "Small", 50, 22, 200],
        [12, "Large", 90, 41, 9999999],
    ]
    profit = profit_of(["S", "L"], 3, **PUMPS, production_max=[[200], [9999999]], holding_cost=1.5)
    return workbook(
        {"Export": {"A1": rows}, "Items": {"A1": items, "A6": [["Storage cost per unit and month: $1.50"]]}}
    ), profit


def product_mix():
    """By hand: 60 saw hours and 48 of finishing meet at 12 chairs and 9 tables."""
    model = [
        [None, "Chairs", "Tables"], ["Units to make", 0, 0], ["Profit per unit", 30, 50], [],
        [None, "Chairs", "Tables", "Used", None, "Available"],
        ["Sawing", 2, 4, F("SUMPRODUCT(B3:C3,B7:C7)", 1), "<=", 60],
        ["Labor hours", 2.5, 2, F("SUMPRODUCT(B3:C3,B8:C8)", 1), "<=", 48],
    ]  # fmt: skip
    return workbook({"Mix": {"A2": model}}), 12 * 30 + 9 * 50


def german():
    demand = [
        ["Monat", "Lüfter", "Pumpe", "Gesamt"],
        *([month, fan, pump, fan + pump] for month, fan, pump in zip(("Okt", "Nov", "Dez"), *PUMPS["demand"])),
    ]
    items = [
        ["Artikel", "Lüfter", "Pumpe"],
        ["Verkaufspreis (€)", 50, 90],
        ["Herstellkosten (€/Stück)", 22, 41],
        ["Fertigungszeit (min/Stück)", 30, 90],
    ]
    staff = [
        ["Mitarbeiter", 1], ["Stundenlohn", 20, "€"], ["Arbeitstage je Monat", 20],
        ["Stunden pro Tag", Shown(7.5 / 24, "h:mm")],
        ["Überstundenzuschlag", Shown(0.25, "0%")], ["Max. Überstunden je Mitarbeiter und Monat", 20],
        ["Einstellungskosten", 900, "€"],
        ["Lagerkosten", 2, "€ je Stück und Monat"],
    ]  # fmt: skip
    profit = profit_of(
        ["L", "P"], 3, **PUMPS, labor_time=[[0.5], [1.5]], opening_workforce=1, wage=3000, hours_per_worker=150,
        overtime_cost=25, overtime_max=20, hire_cost=900, holding_cost=2,
    )  # fmt: skip
    return workbook({"Planung": {"A1": [["Absatzplan"]], "A2": demand, "F2": items, "A9": staff}}), profit


def a_block_for_each_product():
    rows = [[None, "Wk 1", "Wk 2", "Wk 3"]]
    for name, demand, stock in zip(("Small pump", "Large pump"), PUMPS["demand"], (30, 5)):
        rows += [
            [name],
            ["Forecast", *demand],
            ["Opening stock", stock, F("B6", 0), F("C6", 0)],
            ["Production", 170, 170, 170],
            ["Closing stock", *[F("B4+B5-B3", 100)] * 3],
        ]
    others = [
        ["Line capacity", 280, "units per week"],
        ["Holding cost per unit per week", 0.5],
        ["Price small pump", 50],
        ["Price large pump", 90],
    ]
    profit = profit_of(
        ["S", "L"], 3, demand=PUMPS["demand"], price=PUMPS["price"], opening_inventory=[[30], [5]], holding_cost=0.5,
        capacity={"Line": 280}, usage={"Line": 1},
    )  # fmt: skip
    return workbook({"MPS": {"A1": rows, "G2": others}}), profit


PLANNERS = {
    each.__name__: each
    for each in (
        tomato_tables,
        tomato_solver_model,
        months_across,
        output_per_worker,
        codes_and_machines,
        long_export,
        product_mix,
        german,
        a_block_for_each_product,
    )
}
