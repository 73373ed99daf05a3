"""The workbook that the Help button opens. Its list of inputs comes from the registry."""

from mdr_xl.model.parameters import OF_ROUTES, PARAMETERS, Level, Parameter
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import TEXT

WHERE = {
    Level.SETTING: "setting",
    Level.PRODUCT: "setting or product",
    Level.PERIOD: "setting or period",
    Level.GRID: "any level",
}
TOPICS = {
    "New plan": "Opens a workbook to fill in. Type over its sample figures, in the yellow cells.",
    "Use my workbook": (
        "Finds the inputs in a workbook of your own, and adds sheets that point at them. Your sheets stay the source."
    ),
    "Check inputs": (
        "Lists every problem on the MDR Check sheet, with a link to its cell. MDR Reading shows what was read from "
        "where, what was converted, and what was left out."
    ),
    "Forecast": (
        "Shows the demand that Solve takes from a table named mdr_history (product, date, quantity, and any price or "
        "promotion), with a range and the error on the past. A demand that you type wins."
    ),
    "Solve": (
        "Writes the most profitable plan: MDR Overview first, then the board, MDR Plan. "
        "What you add beside its tables stays. Rename a sheet to keep it whole."
    ),
    "Override and Clear": (
        "Select figures on MDR Plan and press Override. Type your own on the Overrides sheet, and Solve keeps to "
        "them and says what they cost. Clear removes them."
    ),
    "Compare": "Sets the best plan beside the level plan, with steady crews, and the chase plan, which follows demand.",
    "Sweep": "Select an input first. Charts profit as it goes from half to one and a half times its value.",
    "Re-plan": "Adds a sheet on which to type what happened. Press it again to plan the remaining periods from there.",
    "Sensitivity": "Charts profit with each input 10% down and up.",
    "Risk": "Plays the plan against uncertain demand. It needs demand_error, or a sales history.",
    "Report": "Fills the management report, or a workbook of your own with marks such as {{ profit }}.",
    "Worksheet functions": (
        'On Windows: MDR_PROFIT("settings", mdr_settings, "products", mdr_products, "periods", mdr_periods, "demand", '
        'mdr_demand). MDR_PLAN takes a table\'s name first, such as "production". MDR_CHECK, MDR_FORECAST, MDR_RULE '
        "and the MDR_FIT functions take the same pairs."
    ),
    "Another input": (
        "Type its name, from the next sheet, in a spare settings row, or insert a column for it in the products or "
        "periods. For a value per product and period, make a table like Demand and name its range mdr_ and the "
        "input's name."
    ),
    "Crews": (
        "Name a table mdr_crews: a row for each crew, with columns such as opening_workforce, wage, hire_cost, "
        "attrition and skill. A blank cell takes the setting's value."
    ),
    "Extra hours and storage": (
        "mdr_extra_cost and mdr_extra_capacity are shaped like the machines' hours: the price of an hour beyond them, "
        "and the most. mdr_space is shaped like their usage: the room that a unit in stock takes."
    ),
    "Materials and routes": (
        "Name a table mdr_bom, with the columns product, component and quantity, and give materials the source buy. "
        "For several lines or suppliers, name a table mdr_routes: route, product, and the figures that differ."
    ),
    "Sites": (
        "Give the products a column headed site, and a row for each product at each site. Elsewhere, type Fan @ Leeds. "
        "Name a table mdr_lanes, with the columns from, to, product, cost, lead_time and max."
    ),
    "Limits of your own": (
        "Name a table mdr_constraints, with the columns constraint, quantity, product, period, weight, min and max. "
        "For a budget: quantity production, period all, weight unit_cost, and the budget as max."
    ),
    "If a button fails": (
        "Run the installer again; it ends by checking every link. Where Excel may not start other programs, "
        "save the workbook and run: mdr-xl solve <file>."
    ),
}


def given_as(parameter: Parameter) -> str:
    places = [WHERE[parameter.level]]
    if parameter.axis == "crew":
        places.append("by crew")
    if parameter.name in OF_ROUTES:
        places.append("by route")
    return ", or ".join(places)


def help_sheets() -> list[Sheet]:
    wrapped = TEXT.but(wrap=True, border="bottom")
    guide = Sheet("Help", widths=[22, 105], landscape=True).start("MDR help", "Sales and production planning in Excel.")
    guide.table([("Topic", list(TOPICS), wrapped.but(bold=True)), ("What to know", list(TOPICS.values()), wrapped)])
    note = "For each product and period the most specific cell wins: a grid, then a column, then a setting."
    inputs = Sheet("Inputs", widths=[24, 28, 24, 70], landscape=True).start("Every input", note)
    listed = PARAMETERS.values()
    inputs.freeze = (inputs.row + 1, 0)
    columns = {
        "Name": list(PARAMETERS),
        "Given as": [given_as(each) for each in listed],
        "Unit": [each.unit for each in listed],
        "Meaning": [each.help for each in listed],
    }
    inputs.table([(header, values, wrapped) for header, values in columns.items()])
    return [guide, inputs]
