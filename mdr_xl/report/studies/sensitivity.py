"""MDR Sensitivity: the profit with each input a step down and a step up."""

import numpy as np

from mdr_xl.model.labels import amount
from mdr_xl.report.chart import Chart
from mdr_xl.report.phrases import AS_OF, with_sign
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import TEXT, WARNING, Style, figures, width_for
from mdr_xl.study.sensitivity import Sensitivity

MOST_BARS = 15
ROWS_BESIDE_BARS = 8  # for the chart's title, axis and legend


def sensitivity_sheet(result: Sensitivity) -> Sheet:
    step = f"{100 * result.step:g}%"
    note = (
        f"The best plan's profit with each input {step} down and up, against {amount(result.profit)} as it "
        f"stands. {AS_OF}"
    )
    sheet = Sheet.own("sensitivity", "Which inputs matter", note, [26, *[width_for([result.profit], 19)] * 4])
    if not result.swings:
        return sheet

    names = [each.parameter for each in result.swings]
    profits = {
        f"{step} down": np.array([each.down for each in result.swings], float),
        f"{step} up": np.array([each.up for each in result.swings], float),
    }
    changes = {label: values - result.profit for label, values in profits.items()}

    bars = {label: values[:MOST_BARS] for label, values in changes.items()}
    tornado = Chart("Change in profit", "tornado", names[:MOST_BARS], bars)
    sheet.draw([tornado], across=1, rows=ROWS_BESIDE_BARS + len(tornado.categories))

    style = figures([result.profit])
    columns = [(f"Profit, {label}", values, style) for label, values in profits.items()]
    columns += [(f"Change, {label}", values, Style(with_sign(style.number))) for label, values in changes.items()]
    sheet.table([("Input", names, TEXT), *columns], name="mdr_out_sensitivity")
    sheet.row += 1
    for each in result.swings:
        if each.no_plan:
            sheet.note(f"A blank for {each.parameter} means no plan: {each.no_plan}", WARNING)
    return sheet
