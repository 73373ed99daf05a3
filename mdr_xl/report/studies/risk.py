"""MDR Risk: the profits under random demand, with and without planning again."""

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount
from mdr_xl.report.chart import Chart
from mdr_xl.report.phrases import AS_OF
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import TEXT, WARNING, Style, figures
from mdr_xl.study.risk import Simulation

BINS, MOST_WARNINGS = 12, 20


def risk_sheet(result: Simulation) -> Sheet:
    policies = {"Planning again each period": result.replanning, "Holding to the first plan": result.holding}
    note = (
        f"{len(result.holding.profits):,} runs against random demand (seed {result.seed}). "
        f"The plan's own profit is {amount(result.planned_profit)}. {AS_OF}"
    )
    sheet = Sheet.own("risk", "Risk", note, [44, 28, 28])

    *labels, fill_rate = result.FIGURES
    found = {name: list(policy.figures().values()) for name, policy in policies.items()}
    style, top = figures([result.planned_profit]), sheet.row
    sheet.table([("Profit", labels, TEXT), *((name, values[:-1], style) for name, values in found.items())])
    sheet.put(sheet.row, 0, [[fill_rate, *(values[-1] for values in found.values())]], Style("0.0%"))
    sheet.names["mdr_out_risk"] = (top, 0, sheet.row, 2)
    sheet.row += 2

    sheet.draw([_histogram({name: policy.profits for name, policy in policies.items()})], across=1, rows=18)
    for warning in result.warnings[:MOST_WARNINGS]:
        sheet.note(warning, WARNING)
    return sheet


def _histogram(profits: dict[str, Array]) -> Chart:
    # In single precision, as profits that differ only by dust cannot be split into bins.
    rounded = np.concatenate(list(profits.values())).astype(np.float32).astype(float)
    edges = np.histogram_bin_edges(rounded, BINS)
    shares = {
        name: np.histogram(np.clip(own, edges[0], edges[-1]), edges)[0] / len(own) for name, own in profits.items()
    }
    middles = [amount(value, 4) for value in (edges[1:] + edges[:-1]) / 2]
    return Chart("How often each profit came up", "column", middles, shares, "0%", ("Profit", "Share of runs"))
