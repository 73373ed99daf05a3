"""Input sheets that a manager can fill in without the manual: marked cells, units and help beside them, spare rows."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from mdr_xl.model.constraints import QUANTITIES
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.problem import Problem
from mdr_xl.report.grids import label_style
from mdr_xl.report.sheet import HEADER, INPUT, QUIET, TEXT, Corners, Sheet, label_width
from mdr_xl.report.tables import Rows

LABEL = INPUT.but(align="left")
HELP = QUIET.but(wrap=True, size=9)
LABEL_HELP = {
    "family": "A name for several products, for limits and scenarios.",
    "site": "The plant, depot or market where it is.",
    "skill": "The column of the hours per unit that this crew works. Blank: labor_time.",
}
RECORD_NOTES = {
    "history": "Past sales. They fill in any demand, price or elasticity that is left blank.",
    "labor_history": "Past labor time, workforce and labor cost, a row per period.",
    "cross_elasticity": "Sales gained by a product, in %, when the other's price is 1% higher.",
    "scenarios": "What-ifs, a row per change. A blank product or period means all.",
    "constraints": "Limits of your own. Rows with one name add up to one sum, which stays between its min and max.",
    "bom": "Components for each unit started, from the same site's stock. A negative quantity is a by-product.",
    "routes": "Lines, recipes or suppliers. An item with routes has no other way. They take its other figures.",
    "lanes": "From site to site, at a cost per unit. A blank product is all that both have, and max is their sum.",
}
OVER_TEXT = {*LABEL_HELP, "source", "product", "component", "to"}  # headings that go on the left, as their cells do
RECORD_TITLES = {"bom": "Materials"}
LIST_NOTES = {"crew": "A row for each crew. A blank cell takes its value from the periods or the settings."}


def _table(
    sheet: Sheet, name: str, rows: Rows, spare_rows: int, spare_columns: int = 0, typed_header: bool = False
) -> Corners:
    top, width = sheet.row, len(rows[0]) + spare_columns
    header, *body = [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * spare_rows]]
    sheet.put(top, 0, [header[:1]], HEADER.but(align="left"))
    headers = INPUT.but(bold=True, align="right") if typed_header else HEADER
    sheet.put(top, 1, [header[1:]], label_style(rows[0][1:], headers) if len(rows[0]) > 1 else headers)
    for column, heading in enumerate(rows[0]):
        if column and not typed_header and heading in OVER_TEXT:
            sheet.put(top, column, [[heading]], HEADER.but(align="left"))
    labels = [row[0] for row in rows[1:]]
    sheet.put(top + 1, 0, [row[:1] for row in body], label_style(labels, LABEL) if labels else LABEL)
    sheet.put(top + 1, 1, [row[1:] for row in body], INPUT)
    corners = sheet.names[f"mdr_{name}"] = (top, 0, top + len(body), width - 1)
    sheet.row = corners[2] + 2
    return corners


def _settings(title: str, about: Sequence[str], rows: Rows) -> Sheet:
    sheet = Sheet("Start", widths=[24, 14, 25, 82], landscape=True).start(
        title,
        "Type in the yellow cells, here and on the other yellow tabs. A blank cost is 0, and a blank limit is none.",
    )
    for paragraph in about:
        sheet.note(paragraph)
    sheet.row += 1
    parameters, top = [PARAMETERS[name] for name, _ in rows], sheet.row
    spare: list[Any] = [None] * 3
    sheet.table(
        [
            ("Setting", [each.name for each in parameters] + spare, TEXT.but(border="all")),
            ("Value", [value for _, value in rows] + spare, INPUT.but(align="right")),
            ("Unit", [each.unit for each in parameters] + spare, QUIET.but(align="center", border="all")),
            (
                "Help",
                [each.help for each in parameters]
                + ["Spare rows: type the name of any other setting, and its value.", None, None],
                QUIET.but(align="left", wrap=True, border="all"),
            ),
        ],
        name="mdr_settings",
    )
    sheet.choices = [((row, 1, row, 1), each.choices) for row, each in enumerate(parameters, top + 1) if each.choices]
    return sheet


def _list(kind: str, rows: Rows, spare: int) -> Sheet:
    names = rows[0][1:]
    note = (
        f"A row for each {kind}{', in time order' * (kind == 'period')}. To add one, use a spare row, and add it to "
        "the other tables too."
    )
    sheet = Sheet(
        f"{kind.capitalize()}s",
        widths=[label_width([row[0] for row in rows], 22), *(max(16, len(name) + 3) for name in names)],
        landscape=True,
    )
    sheet.widths += [15] * (5 - len(sheet.widths))
    sheet.start(sheet.title, LIST_NOTES.get(kind, note))
    for column, name in enumerate(names, 1):
        text, unit = (LABEL_HELP[name], "") if name in LABEL_HELP else (PARAMETERS[name].help, PARAMETERS[name].unit)
        sheet.put(sheet.row, column, [[text], [unit or None]], HELP.but(align="center"))
        sheet.fit(sheet.row, text, sheet.widths[column] * 1.1)
    sheet.row += 2 * bool(names)
    sheet.freeze = (sheet.row + 1, 1)
    top, _, bottom, _ = _table(sheet, f"{kind}s", rows, spare, typed_header=False)
    worded = {column: PARAMETERS[name].choices for column, name in enumerate(names, 1) if name == "source"}
    sheet.choices = [((top + 1, column, bottom, column), choices) for column, choices in worded.items()]
    return sheet


def _grid_sheet(title: str, note: str, tables: Mapping[str, tuple[str, Rows]], spare: int, products: str = "") -> Sheet:
    """Each table is (heading, rows). `products` is a formula that lists the products, for drop-downs."""
    width = max(len(rows[0]) for _, rows in tables.values()) + min(spare, 4)
    labels = [row[0] for _, rows in tables.values() for row in rows]
    headings = [each for _, rows in tables.values() for each in rows[0][1:] if isinstance(each, str)]
    widths = [label_width(headings, 14 if width < 10 else 10)] * max(width - 1, 5)
    sheet = Sheet(title, widths=[label_width(labels, 22), *widths], landscape=True).start(title, note)
    for name, (heading, rows) in tables.items():
        if len(tables) > 1:
            sheet.heading(heading)
        by_product = str(rows[0][0]) == "product"
        top, _, bottom, _ = _table(
            sheet, name, rows, spare if by_product else min(spare, 4), min(spare, 4), typed_header=spare > 0
        )
        sheet.choices += [((top + 1, 0, bottom, 0), products)] * (by_product and bool(products))
    sheet.freeze = (top + 1, 1) if len(tables) == 1 else (0, 0)
    return sheet


def _records(name: str, rows: Rows, spare: int, products: str) -> Sheet:
    widths = [
        label_width([row[column] if not isinstance(row[column], date | float) else "" for row in rows], 14)
        for column in range(len(rows[0]))
    ]
    title = RECORD_TITLES.get(name, name.replace("_", " ").capitalize())
    sheet = Sheet(title, widths=widths + [14] * (5 - len(widths)) * (name == "bom")).start(title, RECORD_NOTES[name])
    top, _, bottom, _ = _table(sheet, name, rows, spare)
    offered: dict[str, Sequence[str] | str] = {"change": ("set", "scale", "add"), "quantity": tuple(QUANTITIES)}
    if name != "constraints":  # its quantity is a number
        del offered["quantity"]
    offered |= {} if name == "constraints" else {"product": products, "component": products}
    sheet.choices = [
        ((top + 1, column, bottom, column), offered[header])
        for column, header in enumerate(rows[0])
        if header in offered
    ]
    sheet.freeze = (top + 1, 0)
    return sheet


def input_sheets(title: str, about: Sequence[str], ranges: Mapping[str, Rows], spare: int = 3) -> list[Sheet]:
    """Sheets for named ranges, whose names are given without mdr_."""
    rest = dict(ranges)
    sheets = [
        _settings(title, about, rest.pop("settings")),
        _list("product", rest.pop("products"), spare),
        _list("period", rest.pop("periods"), min(spare, 4)),
    ]
    top, _, bottom, _ = sheets[1].names["mdr_products"]
    products = f"Products!$A${top + 2}:$A${bottom + 1}"
    together = {
        "Machines": (
            "Only if machines limit production. Blank hours are unlimited.",
            {
                "capacity": "Hours available: a row per machine, a column per period",
                "usage": "Hours per unit made: a row per product, a column per machine",
                "space": "Room taken by a unit in stock: a row per product, a column per store",
                "extra_cost": "Price of an hour beyond those available. Blank: none",
                "extra_capacity": "The most extra hours. Blank: no limit",
            },
        ),
        "Management": (
            "Management's own plan, to be priced beside the best one.",
            {"baseline_sales": "Sales", "baseline_production": "Production"},
        ),
    }
    for name, rows in ranges.items():
        if name not in rest:
            continue
        if group := next((each for each in together if name in together[each][1]), None):
            note, headings = together[group]
            tables = {key: (heading, rest.pop(key)) for key, heading in headings.items() if key in rest}
            sheets.append(_grid_sheet(group, note, tables, spare, products))
        elif name == "crews":
            sheets.append(_list("crew", rows, spare))
        elif name in RECORD_NOTES:
            sheets.append(_records(name, rows, spare, products))
        else:
            note = (
                f"{PARAMETERS[name].help} In {PARAMETERS[name].unit}. To add a product or a period, type its label in "
                "a spare row or column."
            )
            sheets.append(_grid_sheet(name.replace("_", " ").capitalize(), note, {name: ("", rows)}, spare, products))
    return sheets


def blank_grid(corner: str, labels: Sequence[Label], columns: Sequence[Label]) -> Rows:
    return [[corner, *columns], *([label] for label in labels)]


def record_sheet(problem: Problem) -> Sheet:
    """Where to type what happened."""
    grid = blank_grid("product", problem.products, problem.periods)
    tables = {
        f"recorded_{name}": (heading, grid)
        for name, heading in (
            ("sales", "Sold"),
            ("production", "Made"),
            ("inventory", "Stock counted at the period's end"),
        )
    }
    if problem.routes:
        by_route = blank_grid("product", [*problem.products, *problem.names_on("route")], problem.periods)
        tables["recorded_production"] = ("Started or ordered: for an item, or for each of its routes", by_route)
    if shipments := problem.names_on("shipment"):
        tables["recorded_shipments"] = (
            "Shipped, by the period of leaving",
            blank_grid("shipment", shipments, problem.periods),
        )
    if problem.crews:
        tables["recorded_workforce"] = (
            "People employed",
            blank_grid("crew", problem.names_on("crew"), problem.periods),
        )
    elif problem.has_workforce:
        tables["recorded_workforce"] = (
            "People employed",
            [["period", "value"], *([label] for label in problem.periods)],
        )
    note = (
        "Type what happened in past periods, and leave the coming ones blank. Any two of sold, made and stock will do. "
        "Then solve again."
    )
    return _grid_sheet("Recorded", note, tables, spare=3)
