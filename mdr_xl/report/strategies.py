"""MDR Compare: the best plan beside the level and the chase plan."""

import numpy as np

from mdr_xl.errors import first_few
from mdr_xl.model.plan import Plan
from mdr_xl.report.comparisons import period_charts, put_amounts, warn
from mdr_xl.report.phrases import AS_OF, Money, with_sign
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import QUIET, Style, width_for
from mdr_xl.study.strategies import Comparison

MOST_CLASHES = 12
NOISE = 1e-7  # of all a plan's amounts together
MEANINGS = (
    "Level is the best plan in which no crew changes size after the first period. "
    "Chase is the best with no late delivery, and no stock built ahead of its floors."
)


def plans_in(result: Comparison) -> dict[str, Plan | None]:
    others = {"Level": result.level, "Chase": result.chase}
    return {"Best": result.best} | {name: each if isinstance(each, Plan) else None for name, each in others.items()}


def verdict(result: Comparison) -> str:
    money, sentences = Money(result.best._problem.currency), []
    for name, plan in list(plans_in(result).items())[1:]:
        if plan is None:
            sentences.append(f"No {name.lower()} plan fits the limits.")
        elif abs(loss := result.best.profit - plan.profit) <= NOISE * sum(map(abs, plan.breakdown.values())):
            sentences.append(f"{name} is as good as the best plan.")
        else:
            sentences.append(f"{name} is {money.text(abs(loss))} {'worse' if loss > 0 else 'better'}.")
    return " ".join(sentences)


def compare_sheet(result: Comparison) -> Sheet:
    best, plans, money = result.best, plans_in(result), Money(result.best._problem.currency)
    width = width_for([sum(map(abs, best.breakdown.values()))], 15) + len(money.sign)
    sheet = Sheet.own("compare", "Best, level and chase", AS_OF + money.note, [26, *[width] * 6])
    sheet.heading(verdict(result))
    no_people = " This plan has no workforce, so level is the best plan." if best.workforce is None else ""
    sheet.note(MEANINGS + no_people, QUIET)
    sheet.row += 1
    top, number = sheet.row, money.number(list(best.breakdown.values()))
    put_amounts(sheet, plans, number=number)
    sheet.names["mdr_out_compare"] = (top, 0, sheet.row - 2, len(plans))
    losses = [np.nan if each is None else each.profit - best.profit for each in plans.values()]
    sheet.put(sheet.row - 1, 0, [["Against the best plan", *losses]], Style(with_sign(number)))
    sheet.row += 1
    sheet.draw(period_charts({name: each for name, each in plans.items() if each}))
    for name, each in (("level", result.level), ("chase", result.chase)):
        if not isinstance(each, Plan):
            warn(sheet, f"Why there is no {name} plan", (each.reason, *map(str, first_few(each.clashes, MOST_CLASHES))))
    return sheet
