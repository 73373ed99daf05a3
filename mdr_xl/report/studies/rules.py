"""MDR Rules: each decision of the first period as a weighted sum of the values now."""

import numpy as np

from mdr_xl.report.phrases import AS_OF
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import QUIET, TEXT, TOTAL, WARNING, Style, label_width
from mdr_xl.report.tables import Rows, grid
from mdr_xl.study.rules import Rules

VALUE, WEIGHT = Style("#,##0.00"), Style("#,##0.00000")
ON_CURVE = (
    "r2 is the price at which a product's curve sells nothing. Its weights hold while the curve's slope stays as it is."
)


def rules_sheet(result: Rules) -> Sheet:
    (term_heading, value_heading, *decisions), *rows = rule_table(result)
    terms, inputs, *weights = zip(*rows)
    period = result._problem.period_names[0]
    note = f"Each decision for {period} is the sum of its weights times the values now. {AS_OF}"
    widths = [label_width(terms, 34), 14, *[16] * max(len(decisions), 3)]
    sheet = Sheet.own("rules", "Linear decision rules", note, widths)
    sheet.note(result.warnings[0], WARNING)
    if result.on_curve.any():
        sheet.note(ON_CURVE, QUIET)
    sheet.row += 1
    sheet.freeze, sheet.landscape = (sheet.row + 1, 1), len(decisions) > 5

    columns = [(name, np.array(values), WEIGHT) for name, values in zip(decisions, weights)]
    sheet.table([(term_heading, terms, TEXT), (value_heading, np.array(inputs), VALUE), *columns], name="mdr_out_rules")
    decided = np.array(weights) @ inputs
    sheet.put(sheet.row, 0, [["Decision", None, *decided.tolist()]], TOTAL.but(number=VALUE.number))
    return sheet


def rule_table(result: Rules) -> Rows:
    """A row per term: its value now, and its weight in each product's production and in the workforce."""
    problem = result._problem
    rules, decisions = list(result.production), [f"Make {name}" for name in problem.product_names]
    if result.workforce is not None:
        rules.append(result.workforce)
        decisions.append("Workforce")

    opening = problem.full(problem.get("opening_inventory"))[:, 0]
    inputs = np.concatenate([[1, problem.number("opening_workforce")], opening, result.inputs.ravel()])
    weights = [
        np.concatenate([[rule.constant, rule.previous_workforce], rule.previous_inventory, rule.weights.ravel()])
        for rule in rules
    ]
    return grid("Term", _terms(result), ["Value now", *decisions], np.column_stack([inputs, *weights]))


def _terms(result: Rules) -> list[str]:
    products, periods = result._problem.product_names, result._problem.period_names
    terms = ["Constant", "Opening workforce", *(f"Opening stock of {name}" for name in products)]
    for name, on_curve in zip(products, result.on_curve):
        terms += [f"{'r2' if curved else 'Demand'} of {name}, {period}" for curved, period in zip(on_curve, periods)]
    return terms
