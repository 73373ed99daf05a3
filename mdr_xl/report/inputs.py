"""Input sheets that a manager can fill in without the manual: marked cells, units and help beside them, spare rows."""

from collections.abc import Mapping, Sequence
from typing import Any

from mdr_xl.model.constraints import QUANTITIES
from mdr_xl.model.labels import Label
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.problem import Problem
from mdr_xl.report.input_table import as_sample, mark_samples, plain_label, put_table
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import INPUT, QUIET, TEXT, label_width
from mdr_xl.report.tables import Rows

HELP = QUIET.but(wrap=True, size=9)
LABEL_HELP = {
    "family": "A name for several products, for limits and scenarios.",
    "site": "The plant, depot or market where it is.",
    "skill": "The column of the hours per unit that this crew works. Blank: labor time.",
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
RECORD_TITLES = {"bom": "Materials"}
LIST_NOTES = {"crew": "A row for each crew. A blank cell takes its value from the periods or the settings."}


def _in_words(text: str) -> str:
    return text.replace("_", " ")


def _help_with_unit(name: str) -> str:
    parameter = PARAMETERS[name]
    return parameter.help if parameter.takes_marks else f"{parameter.help} In {parameter.unit}."


def _with_plain_header(rows: Rows) -> Rows:
    return [list(map(plain_label, rows[0])), *rows[1:]]


def settings_sheet(title: str, about: Sequence[str], rows: Rows, samples: bool = False) -> Sheet:
    sheet = Sheet("Start", widths=[24, 14, 25, 82], landscape=True).start(
        title,
        "Type in the yellow cells. A blank cost is 0, and a blank limit is none.",
    )
    for paragraph in about:
        sheet.note(paragraph)
    sheet.row += 1
    parameters, top = [PARAMETERS[name] for name, _ in rows], sheet.row
    spare: list[Any] = [None] * 3
    sheet.table(
        [
            ("Setting", [plain_label(each.name) for each in parameters] + spare, TEXT.but(border="all")),
            ("Value", [as_sample(value) if samples else value for _, value in rows] + spare, INPUT.but(align="right")),
            (
                "Unit",
                [each.unit if each.is_number else None for each in parameters] + spare,
                QUIET.but(align="center", border="all"),
            ),
            (
                "Help",
                [_in_words(each.help) for each in parameters]
                + ["Spare rows: type the name of any other setting, and its value.", None, None],
                QUIET.but(align="left", wrap=True, border="all"),
            ),
        ],
        name="mdr_settings",
    )
    if samples:
        mark_samples(sheet, (top + 1, 1, top + len(rows), 1))
    sheet.choices = [((row, 1, row, 1), each.choices) for row, each in enumerate(parameters, top + 1) if each.choices]
    return sheet


def list_sheet(kind: str, rows: Rows, spare: int, note: str = "", samples: bool = False) -> Sheet:
    names = rows[0][1:]
    usual = "A row for each period, in time order." if kind == "period" else f"A row for each {kind}."
    if not samples:
        usual += " To add one, use a spare row, and add it to the other tables too."
    sheet = Sheet(
        f"{kind.capitalize()}s",
        widths=[label_width([row[0] for row in rows], 22), *(max(16, len(name) + 3) for name in names)],
        landscape=True,
    )
    sheet.widths += [15] * (5 - len(sheet.widths))
    sheet.start(sheet.title, note or LIST_NOTES.get(kind, usual))
    for column, name in enumerate(names, 1):
        text, unit = (LABEL_HELP[name], "") if name in LABEL_HELP else (PARAMETERS[name].help, PARAMETERS[name].unit)
        sheet.put(sheet.row, column, [[_in_words(text)], [unit or None]], HELP.but(align="center"))
        sheet.fit(sheet.row, text, sheet.widths[column] * 1.1)
    sheet.row += 2 * bool(names)
    sheet.freeze = (sheet.row + 1, 1)
    top, _, bottom, _ = put_table(sheet, f"{kind}s", _with_plain_header(rows), (spare, 0), samples=samples)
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
        room = spare if by_product else min(spare, 4), min(spare, 4)
        titled = [[plain_label(rows[0][0]), *rows[0][1:]], *rows[1:]]
        top, _, bottom, _ = put_table(sheet, name, titled, room, typed_header=spare > 0)
        if by_product and products:
            sheet.choices.append(((top + 1, 0, bottom, 0), products))
    sheet.freeze = (top + 1, 1) if len(tables) == 1 else (0, 0)
    return sheet


def records_sheet(name: str, rows: Rows, spare: int, products: str, samples: bool = False) -> Sheet:
    widths = [
        label_width([each for row in rows for each in row[column : column + 1] if isinstance(each, str)], 14)
        for column in range(len(rows[0]))
    ]
    title = RECORD_TITLES.get(name, name.replace("_", " ").capitalize())
    if name == "bom":  # room for its note
        widths += [14] * (5 - len(widths))
    sheet = Sheet(title, widths=widths).start(title, RECORD_NOTES[name])
    top, _, bottom, _ = put_table(sheet, name, _with_plain_header(rows), (spare, 0), samples=samples)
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
        settings_sheet(title, about, rest.pop("settings")),
        list_sheet("product", rest.pop("products"), spare),
        list_sheet("period", rest.pop("periods"), min(spare, 4)),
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
            sheets.append(list_sheet("crew", rows, spare))
        elif name in RECORD_NOTES:
            sheets.append(records_sheet(name, rows, spare, products))
        else:
            note = f"{_help_with_unit(name)} To add a product or a period, type its label in a spare row or column."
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
