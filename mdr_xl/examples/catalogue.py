"""Every shipped workbook by file name. Apart from the package's top, so that one example does not load them all."""

from collections.abc import Callable

from mdr_xl.examples import management_report, motors, sales_history, seasonal, template, textbook, two_plants
from mdr_xl.report.sheet import Sheet

EXAMPLES: dict[str, Callable[[], list[Sheet]]] = {
    "template": template.sheets,
    "six-motors": motors.sheets,
    "paint-factory": textbook.paint_factory,
    "red-tomato": textbook.red_tomato,
    "factory-planning": textbook.factory_planning,
    "seasonal-crews": seasonal.sheets,
    "sales-history": sales_history.sheets,
    "two-plants": two_plants.sheets,
    "replanning": textbook.red_tomato_in_march,
    "functions": template.with_functions,
    "management-report": management_report.sheets,
}
