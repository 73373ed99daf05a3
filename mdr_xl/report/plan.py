"""All the sheets of one plan."""

from mdr_xl.model.plan import Plan
from mdr_xl.report.board import board_sheet
from mdr_xl.report.calibration import calibration_sheets
from mdr_xl.report.changes import change_sheets
from mdr_xl.report.comparisons import comparison_sheets
from mdr_xl.report.explanation import explanation_sheets
from mdr_xl.report.grids import product_sheets
from mdr_xl.report.moves import move_sheets
from mdr_xl.report.overview import overview_sheet
from mdr_xl.report.own_limits import own_limit_sheets
from mdr_xl.report.people import people_sheets
from mdr_xl.report.reading import reading_sheet
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.status import with_status
from mdr_xl.report.summary import summary_sheet


def plan_sheets(plan: Plan) -> list[Sheet]:
    sheets = [
        overview_sheet(plan),
        board_sheet(plan),
        summary_sheet(plan),
        *product_sheets(plan),
        *move_sheets(plan),
        *people_sheets(plan),
        *explanation_sheets(plan),
        *own_limit_sheets(plan),
        *change_sheets(plan),
        *comparison_sheets(plan),
        *calibration_sheets(plan),
        *([reading_sheet(plan._problem.reading)] if plan._problem.reading.used else []),
    ]
    return with_status(sheets, plan._problem.reading.watches, plan.profit)
