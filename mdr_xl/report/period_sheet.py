"""The start of a sheet that has charts above tables with the periods across."""

from collections.abc import Sequence

from mdr_xl.model.grids import Array
from mdr_xl.model.plan import Plan
from mdr_xl.report.grids import grid_widths
from mdr_xl.report.sheet import Sheet

MOST_UPRIGHT = 6  # periods across a page that is not landscape
FEWEST_COLUMNS, SPARE_WIDTH = 8, 12  # so that a short plan's charts have room


def period_sheet(plan: Plan, key: str, heading: str, note: str, labels: Sequence[object], values: Array) -> Sheet:
    """Its columns fit these labels and values."""
    widths = grid_widths(plan, labels, values)
    widths += [SPARE_WIDTH] * (FEWEST_COLUMNS - len(widths))
    sheet = Sheet.own(key, heading, note, widths)
    sheet.landscape = len(plan.periods) > MOST_UPRIGHT
    return sheet
