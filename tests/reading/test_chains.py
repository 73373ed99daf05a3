"""Bills, routes, sites and lanes as planners keep them, and what is said of those that cannot be used."""

import numpy as np
import pytest

import mdr_xl
from tests.books import plan_of, refusal, saved, small
from tests.chains import fans, with_column

PROFIT = 1110
HEADER = ["product", "component", "quantity"]
# A pump has a frame too, so an indented bill lists the frame's steel twice.
WITH_PUMP = fans(
    products=[*fans()["products"], ["Pump", "North", None, 1, 30]],
    demand=[*fans()["demand"], ["Pump", 1, 0, 0]],
    bom=[*fans()["bom"], ["Pump", "Frame", 2], ["Pump", "Steel", 1]],
)
EXPLODED = [("Fan", 0, None), ("Frame", 1, 1), ("Steel", 2, 2), ("Pump", 0, 1), ("Frame", 1, 2), ("Steel", 2, 2)]
EXPLODED.append(("Steel", 1, 1))
OUTLINE = ["1", "1.1", "1.1.1", "2", "2.1", "2.1.1", "2.2"]
PARENTS = [None, "Fan", "Frame", None, "Pump", "Frame", "Pump"]
TOPS = ["Fan"] * 3 + ["Pump"] * 4
BILLS = {
    "levels": [["Level", "Item", "Qty"], *([level, name, q] for name, level, q in EXPLODED)],
    "dots": [["Lvl", "Component no.", "Qty per"], *(["." * n + str(n), name, q] for name, n, q in EXPLODED)],
    "dots as Excel keeps them": [["Level", "Part", "Qty"], *([[0, 0.1, "..2"][n], name, q] for name, n, q in EXPLODED)],
    "outline": [["Level", "Part number", "Quantity"], *([at, name, q] for at, (name, _, q) in zip(OUTLINE, EXPLODED))],
    "spaces": [["Item", "Quantity"], *(["  " * level + name, q] for name, level, q in EXPLODED)],
    "staircase": [
        ["Level 1", "Level 2", "Level 3", "Qty"],
        *([*(name if n == level else None for n in range(3)), q] for name, level, q in EXPLODED),
    ],
    "German": [["Stufe", "Pos", "Komponente", "Menge"], *([level, 10, name, q] for name, level, q in EXPLODED)],
    "levels under the top product": [
        ["Product", "Level", "Component", "Qty"],
        *([top, level, name, q] for top, (name, level, q) in zip(TOPS, EXPLODED) if level),
    ],
    "levels and parents": [
        ["Level", "Parent", "Item", "Qty"],
        *([level, parent, name, q] for parent, (name, level, q) in zip(PARENTS, EXPLODED) if level),
    ],
    "parent shown once": [HEADER, ["Fan", "Frame", 1], ["Frame", "Steel", 2], ["Pump", "Frame", 2], [None, "Steel", 1]],
    "parent on its own line": [
        ["Assembly", "Material", "Usage"], ["Fan"], [None, "Frame", 1], ["Frame"], [None, "Steel", 2], ["Pump"],
        [None, "Frame", 2], [None, "Steel", 1],
    ],
    "base quantity": [[*HEADER, "Base qty"], *([*row[:2], 100 * row[2], 100] for row in WITH_PUMP["bom"][1:])],
    "per hundred": [[*HEADER[:2], "Quantity per 100"], *([*row[:2], 100 * row[2]] for row in WITH_PUMP["bom"][1:])],
}  # fmt: skip


def test_a_tidy_chain_gives_the_hand_profit_and_no_warning():
    plan = plan_of(fans())
    assert (plan.profit, plan.warnings, plan.left_out) == (PROFIT, (), ())
    assert plan.products == ("Fan @ North", "Fan @ Depot", "Frame", "Steel")


@pytest.mark.parametrize("form", BILLS)
def test_a_bill_is_read_as_an_erp_system_exports_it(form):
    plan = plan_of(WITH_PUMP | {"bom": BILLS[form]})
    assert (plan.profit, plan.warnings) == (PROFIT + 30 - 1 - 2 * 7 - 2, ())


def test_quantities_for_the_whole_product_are_not_taken_for_those_of_one_part():
    extended = [list(row) for row in BILLS["levels"]]
    extended[6][2] = 4
    assert "bom!C7: This item has another bill at bom!B4" in refusal(WITH_PUMP | {"bom": extended})


@pytest.mark.parametrize(
    "demand",
    [
        [["product", "site", "Jan", "Feb", "Mar"], ["Fan", "Depot", 5, 10, 15]],
        [["Market", "Item", "Jan", "Feb", "Mar"], ["depot", "fan", 5, 10, 15]],
        [["product", "Jan", "Feb", "Mar"], ["fan@depot", 5, 10, 15]],
        [["product", "Jan", "Feb", "Mar"], ["Fan", 5, 10, 15], ["Fan @ North", 0, 0, 0]],
        [["Month", "Fan @ Depot"], ["Jan", 5], ["Feb", 10], ["Mar", 15]],
        [
            ["product", "site", "period", "demand"],
            *(["Fan", "Depot", m, 5 * n] for n, m in enumerate(("Jan", "Feb", "Mar"), 1)),
        ],
    ],
)
def test_an_item_may_be_named_in_any_of_these_ways(demand):
    plan = plan_of(fans(demand=demand))
    assert (plan.profit, plan.warnings) == (PROFIT, ())


def test_a_bare_name_stands_for_every_site_and_for_demand_that_is_pointed_out():
    plan = plan_of(fans(demand=[["product", "Jan"], ["Fan", 5]]))
    assert plan.sales[:2, 0].tolist() == [5, 5]
    assert (
        "demand!B2: The demand of Fan names no site, so it counts in full at each of North and Depot"
        in plan.warnings[0]
    )


def test_sites_may_be_numbers_and_a_product_may_be_shown_once():
    products = [["Material", "Plant", "unit_cost", "price"], ["Fan", 1000, 4, None], [None, 2000, None, 9]]
    demand = [["Material", "Plant", "Jan", "Feb"], ["Fan", 2000, 3, 4]]
    plan = plan_of({"products": products, "demand": demand, "lanes": [["From site", "To site"], [1000, 2000]]})
    assert (plan.products, plan.profit) == (("Fan @ 1000", "Fan @ 2000"), 35)


def test_a_history_with_a_site_column_gives_each_market_its_own_demand():
    rows = [["Fan", site, 2026, month, sold] for month in range(1, 13) for site, sold in (("Depot", 20), ("North", 3))]
    ranges = fans(
        history=[["product", "site", "year", "period", "quantity"], *rows], settings=[["periods_per_year", 12]]
    )
    del ranges["demand"]
    plan = plan_of(ranges | {"periods": [["period"], ["Jan 2027"], ["Feb 2027"]]})
    np.testing.assert_allclose(plan.demand[:, 0], [3, 20, 0, 0], rtol=1e-6)


def test_a_routes_row_replaces_its_items_and_a_shared_name_stands_for_each():
    routes = [["Supplier", "Item", "Price", "Max"], ["Acme", "Steel", 1, 4], ["Zenith", "Steel"], ["Acme", "Frame", 9]]
    grid = [["product", "Jan", "Feb", "Mar"], ["Zenith", None, None, 2.5]]
    plan = plan_of(fans(routes=routes, unit_cost=grid, bom=[*fans()["bom"], ["Acme: Frame", "Steel", 1]]))
    assert plan.to_dict()["routes"] == {"Acme: Steel": [4] * 3, "Zenith": [1, 6, 11], "Acme: Frame": [5, 10, 15]}
    assert plan.breakdown["Purchases"] == -(12 + 7 * 2 + 11 * 2.5)


@pytest.mark.parametrize(("heading", "typed", "periods"), [("Lead time (days)", 45, 2), ("lead_time", "3 weeks", 1)])
def test_a_lead_time_in_days_or_weeks_is_rounded_up_and_that_is_said(heading, typed, periods):
    ranges = with_column(fans(), heading, None, None, None, typed)
    plan = plan_of(with_column(ranges, "opening_inventory", None, None, None, 30))
    assert plan.production[3].tolist().index(30) == 2 - periods
    assert any(each.startswith("products!F5: The lead time is rounded up") for each in plan.warnings)


def test_a_lanes_time_in_days_is_converted_too():
    ranges = fans(
        lanes=[["Origin", "Destination", "Freight per unit", "Transit time (days)"], ["North", "Depot", 1, 20]]
    )
    plan = plan_of(with_column(ranges, "opening_inventory", None, 5, None, None))
    assert plan.shipments[0]["quantity"].tolist() == [10, 15, 0]


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("Source", ("SAP", "SAP"), "does not say make or buy"),
        ("Yield", (95, 98), "Is 98 a percentage?"),
        ("Lead time", (1.5, 14), "14 would be as long as the plan"),
        ("Site", ("Leeds", "York"), None),
    ],
)
def test_a_column_that_release_1_passed_over_still_leaves_its_plan(heading, cells, words):
    plan = plan_of(with_column(small(), heading, *cells))
    assert (plan.profit, plan.products) == (675, ("Fan", "Pump"))
    assert words in plan.warnings[0] if words else not plan.warnings


def test_a_yield_in_percent_is_a_factor():
    assert plan_of(with_column(small(), "Yield (%)", 80, 100)).production[0].tolist() == [12.5, 25, 37.5]


@pytest.mark.parametrize(
    ("bill", "warnings"),
    [
        ([["Parent", "Base qty", "Component", "Qty"], ["Fan", 100, "Frame", 100], [None, None, "Steel", 200]], 1),
        (
            [
                ["Parent", "Base qty", "Component", "Qty"],
                ["Fan", 100],
                [None, None, "Frame", 100],
                [None, None, "Steel", 200],
            ],
            0,
        ),
        ([["Level", "Part", "Qty", "Base qty"], [0, "Fan", None, 100], [1, "Frame", 100], [2, "Steel", 2]], 0),
    ],
)
def test_a_base_quantity_given_once_holds_for_all_the_parents_components(bill, warnings):
    plan = plan_of(fans(bom=bill))
    assert (plan.profit, len(plan.warnings)) == (PROFIT, warnings)


def test_numbers_headed_material_before_the_names_are_codes_and_no_cost():
    products = [["Material", "Description", "price", "Labour cost"], [1001, "Fan", 50, 5], [2001, "Frame", None, 2]]
    ranges = {"products": products, "demand": [["product", "Jan"], [1001, 10]], "bom": [HEADER, [1001, 2001, 1]]}
    assert plan_of(ranges).profit == 10 * (50 - 5 - 2)


def test_in_a_chain_a_large_yield_or_lead_time_under_its_own_name_is_taken_at_its_word():
    assert plan_of(with_column(fans(), "yield", None, None, 5, None)).production[2].tolist() == [1, 2, 3]
    assert plan_of(with_column(fans(settings=[["min_fill", 0]]), "lead_time", None, None, None, 3)).profit == 0


def test_a_lane_that_cannot_be_read_brings_no_false_faults_after_it():
    for lanes in ([["from", "to"], ["North", "Deport"]], [["from", "cost"], ["North", 1]]):
        assert "needs Frame" not in refusal(fans(lanes=lanes))


def test_nines_bar_a_lane_a_route_or_a_period_with_a_word():
    products = [*fans()["products"], ["Fan", "Island", None, None, 90]]
    ranges = fans(products=products, settings=[["min_fill", 0], ["holding_cost", 1]])
    ranges["demand"].append(["Fan @ Island", 1, 1, 1])
    ranges["lanes"].append(["North", "Island", 9999999])
    plan = plan_of(ranges | {"unit_cost": [["product", "Jan", "Feb", "Mar"], ["Steel", None, None, 9999999]]})
    assert (plan.profit, len(plan.shipments)) == (PROFIT - 15, 1)
    assert [each.split(" is read as ")[0] for each in plan.warnings[:2]] == [
        "lanes!C3: 9,999,999",
        "unit_cost!D2: 9,999,999",
    ]


def test_a_barred_lane_into_a_plant_does_not_stop_it_making():
    assert plan_of(fans(lanes=[*fans()["lanes"], ["Depot", "North", 9999999]])).profit == PROFIT


def test_nines_among_costs_of_their_size_are_a_cost():
    ranges = fans(lanes=[["from", "to", "cost"], ["North", "Depot", 99999]])
    ranges["products"] = [[cell * 1e4 if isinstance(cell, int) else cell for cell in row] for row in ranges["products"]]
    assert plan_of(ranges).breakdown["Transport"] == -30 * 99999


TWO_WAY = [["from", "to"], ["North", "Depot"], ["Depot", "North"]]
BAD = {
    "bom!B2: Fan @ Depot is made at Depot and needs Frame, which that site does not have. Add a row": fans(
        lanes=[["from", "to"]]
    ),
    'lanes!B2: "Deport" is not a site in mdr_products. Add it there, or mend the label. Did you mean "Depot"?': fans(
        lanes=[["from", "to"], ["North", "Deport"]]
    ),
    "products!C3: Fan @ Depot has demand, but there is no way to get it. Lanes carry Fan between North and Depot": fans(
        lanes=TWO_WAY
    ),
    "products!C3: Fan @ Depot has demand, but there is no way to get it beyond the 7 in stock": with_column(
        fans(lanes=TWO_WAY), "opening_inventory", 7, None, None, None
    ),
    "products!C5: Fan @ Depot has demand, but there is no way to get it. It needs Frame, which needs Steel.": fans(
        products=[*fans()["products"][:4], ["Steel", "North", "none"]]
    ),
    "bom!B4: Frame can only be made from as much of itself": fans(bom=[*fans()["bom"], ["Frame", "Frame", 1]]),
    "can only be made from as much of each other": fans(bom=[*fans()["bom"], ["Frame", "Fan", 1]]),
    "F5 (Steel, lead_time): lead_time is 1.5. It must be a whole number of 0 or more. Round it up": with_column(
        fans(), "Lead time", None, None, None, 1.5
    ),
    "lanes!D2 (North to Depot): lane_lead_time is 0.5": with_column(fans(), "lead_time", 0.5, name="lanes"),
    'bom!B3: "Stele" is not a product': fans(bom=[HEADER, ["Fan", "Frame", 1], ["Frame", "Stele", 2]]),
    "bom!C2: quantity is blank": fans(bom=[HEADER, ["Fan", "Frame", None], ["Frame", "Steel", 2]]),
    "bom!B2: A component comes from the stock of the site": fans(bom=[HEADER, ["Frame", "Fan @ Depot", 1]]),
    "bom!A1: mdr_bom needs columns headed product, component and quantity": fans(bom=[["Item", "Qty"], ["Fan", 1]]),
    'lanes!C2: mdr_products has no row for "Steel" at Depot': fans(
        lanes=[["from", "to", "product"], ["North", "Depot", "Steel"]]
    ),
    "lanes!D1: mdr_lanes cannot have a period": with_column(fans(), "period", "Jan", name="lanes"),
    'demand!A2: mdr_products has no row for "Steel" at "Depot"': fans(
        demand=[["product", "site", "Jan"], ["Steel", "Depot", 1], ["Fan", "Depot", 1]]
    ),
    'products!B6: "Fan" has several rows, so each needs a site': fans(
        products=[*fans()["products"], ["Fan", None, None, 1]]
    ),
    'products!C2: source cannot be "mkae"': fans(
        products=[["product", "site", "source"], ["Fan", "North", "mkae"], ["Fan", "Depot", "none"]]
    ),
    'routes!A2: "Steel" is also a product': fans(routes=[["route", "product"], ["Steel", "Frame"]]),
    "price!B2: A route has no price": fans(
        routes=[["route", "product"], ["Old", "Frame"]], price=[["product", "Jan"], ["Old", 5]]
    ),
    'crews!B2: "South" is not a site': fans(crews=[["crew", "site", "hours_per_worker"], ["Staff", "South", 160]]),
    "lanes!C1: A lane's figures are for one unit of a product, and not by the truck": fans(
        lanes=[["from", "to", "Cost per truck"], ["North", "Depot", 400]]
    ),
    'bom!D3: This component is in "KG" at products!F5': with_column(
        with_column(fans(), "UoM", "EA", "EA", "EA", "KG"), "UoM", "pcs", "G", name="bom"
    ),
    'bom!C4: This component is in "gram" at bom!C3': fans(
        bom=[HEADER, ["Fan", "Frame", 1], ["Frame", "Steel", "2 g"], ["Fan", "Steel", "1 kg"]]
    ),
    "bom!D3: The product above has another base quantity": fans(
        bom=[["Level", "Part", "Qty", "Base qty"], [0, "Fan", None, 100], [1, "Frame", 100, 10], [2, "Steel", 20, None]]
    ),
    "lanes!A2: No product has a site": small(lanes=TWO_WAY),
}


@pytest.mark.parametrize("words", BAD)
def test_bad_input_gets_its_cell_and_a_remedy(words):
    assert words in refusal(BAD[words])


def test_a_loop_that_makes_money_from_nothing_is_named():
    ranges = {
        "products": [["product", "price"], ["Gold", 5], ["Lead", None]],
        "bom": [HEADER, ["Gold", "Lead", 1], ["Lead", "Gold", 0.5]],
    }
    with pytest.raises(mdr_xl.NoPlanError, match=r"a loop in the bill \(bom!B2\) makes more of Gold and Lead"):
        plan_of(ranges)
    limited = plan_of(with_column(ranges, "sales_max", 10, None))
    assert limited.profit == 50
    assert any(each.startswith("bom!B2: This loop makes more of Gold and Lead") for each in limited.warnings)


DOUBTFUL = {
    "products!C6 (Fan @ Shop): No lane feeds this item": fans(
        products=[*fans()["products"], ["Fan", "Shop"]], bom=[HEADER, ["Fan @ North", "Frame", 1]]
    ),
    "products!C3 (Fan @ Depot): This item has figures for making it, but is not made": with_column(
        fans(), "labor_time", 1, 2, 1, None
    ),
    "products!A6 (Bolt): This item has no demand, and nothing uses or ships it": fans(
        products=[*fans()["products"], ["Bolt", "North", "buy", 1]]
    ),
    'routes!C1: The column "Status" is not a parameter of a route': fans(
        routes=[["route", "product", "Status"], ["Acme", "Steel", "Blocked"]]
    ),
    'bom!D1: The column "Type" is not read': with_column(fans(), "Type", "Part", "By-product", name="bom"),
    'lanes!D1: The column "Direction" is not read': with_column(fans(), "Direction", "Both ways", name="lanes"),
    "as if one unit of each product were one pallet": fans(
        lanes=[["from", "to", "Cost per pallet"], ["North", "Depot", 4]]
    ),
    "lanes!C3 (North to Depot (2)): cost is blank": fans(lanes=[*fans()["lanes"], ["North", "Depot", None]]),
    "routes!C2 (Acme): This yield is read as so many good units": fans(
        routes=[["route", "product", "Yield"], ["Acme", "Steel", 95]]
    ),
    "routes!A2: Acme is taken for a way to make this": fans(
        routes=[["Supplier", "Part", "Price"], ["Acme", "Frame", 3]]
    ),
    "routes!A2: This route names no site, so it is also open at Depot": fans(
        routes=[["route", "product"], ["Line", "Fan"]], bom=[HEADER, ["Frame", "Steel", 2]]
    ),
    "receipts!B2: The delivery of Fan names no site": fans(
        receipts=[["product", "Jan", "Feb", "Mar"], ["Fan", 5, 0, 0]]
    ),
    "lot_multiple is above production_max": fans(
        settings=[["min_fill", 0]], routes=[["route", "product", "lot_multiple", "max"], ["Acme", "Steel", 50, 40]]
    ),
    "Lanes carry Fan round in a loop": fans(lanes=TWO_WAY, settings=[["shelf_life", 2], ["source", "buy"]]),
    "lanes!A3: These products can also go by the lane at lanes!A2": fans(
        lanes=[["from", "to", "product", "cost"], ["North", "Depot", None, 1], ["North", "Depot", "Fan", 3]]
    ),
    "bom!B4: Steel is also at bom!B3, and the two are added up": fans(bom=[*fans()["bom"], ["Frame", "Steel", 1]]),
    "No crew works at North, so its labor_time is free": with_column(
        fans(crews=[["crew", "site", "hours_per_worker"], ["Staff", "Depot", 160]]), "labor_time", 1, None, 1, None
    ),
}


@pytest.mark.parametrize("words", DOUBTFUL)
def test_what_may_not_be_meant_gets_a_warning(words):
    assert any(words in each for each in plan_of(DOUBTFUL[words]).warnings)


def test_routes_and_each_product_on_each_lane_count_toward_the_size_limit():
    products = [["product", "site"], *([f"Item {n}", site] for n in range(400) for site in "ABC")]
    ranges = {"products": products, "periods": [["period"], *([n] for n in range(1, 521))], "settings": [["demand", 1]]}
    with pytest.raises(mdr_xl.InputError, match="1,040,000 product-periods"):
        mdr_xl.read(saved(ranges | {"lanes": [["from", "to"], ["A", "B"], ["A", "C"]]}))
