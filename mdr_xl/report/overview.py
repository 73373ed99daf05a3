"""MDR Overview: what we earn, what to do now, what goes wrong, and what is worth changing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.plan import Plan
from mdr_xl.report.actions import PRICE, actions_now, where_the_rest_is
from mdr_xl.report.gains import NO_CHANGE, changes_worth_most, hour_sentence
from mdr_xl.report.news import news, profit_change
from mdr_xl.report.override_list import override_sentences
from mdr_xl.report.phrases import Money, units_format, with_dash
from mdr_xl.report.pictures import overview_charts
from mdr_xl.report.sheet import Sheet, lines_needed
from mdr_xl.report.staffing import rounding_sentence, workforce_sentence
from mdr_xl.report.styles import (
    GREEN,
    GREY,
    HEADING,
    NAVY,
    PALE,
    QUIET,
    TEXT,
    TROUBLE,
    WRAPPED,
    Style,
    width_for,
)
from mdr_xl.report.summary import put_warnings, scope_of
from mdr_xl.report.troubles import NO_SHORTAGE, is_any_short, served_on_time, troubles

LEFT, RIGHT = (0, 5), (7, 12)  # the first and last columns of each half
CARDS = ((0, 1), (2, 5), (7, 9), (10, 12))
CARD = Style(bold=True, size=20, color=NAVY, fill=PALE, align="center")
FIGURE_COLUMNS, LEAD_COLUMNS = 5, 2  # beside the products' names; before a sentence
MOST_LISTED, CHART_ROWS, LONGEST_NAME = 13, 14, 40
BOLD = 0.92  # of as many letters fit
LINE_SLACK = 0.97  # words wrap before a line is full


@dataclass
class Half:
    """Fills some columns from the top. A sentence takes as many rows as it needs, and stretches no other."""

    sheet: Sheet
    left: int
    right: int
    row: int

    def heading(self, text: str) -> None:
        self.sheet.put_across(
            (self.row, self.left, self.row, self.right), text, HEADING.but(border="bottom", align="left")
        )
        self.row += 1

    def say(self, text: str, style: Style = WRAPPED, lead: str = "") -> None:
        """`lead` is a few words to the left of it."""
        if not text:
            return
        left = self.left + LEAD_COLUMNS if lead else self.left
        width = sum(self.sheet.widths[left : self.right + 1]) * LINE_SLACK * 11 / style.size
        lines = lines_needed(text, width * (BOLD if style.bold else 1))
        bottom = self.row + max(lines, lines_needed(lead, BOLD * sum(self.sheet.widths[self.left : left]) or 1)) - 1
        if lead:
            self.sheet.put_across((self.row, self.left, bottom, left - 1), lead, style.but(bold=True, color=GREEN))
        self.sheet.put_across((self.row, left, bottom, self.right), text, style.but(wrap=True, align="left"))
        self.row = bottom + 1


def overview_sheet(plan: Plan) -> Sheet:
    money, actions = Money(plan._problem.currency), actions_now(plan)
    figure = max(10, width_for(np.concatenate(list(actions.columns.values())), 0) - 2 + len(money.sign))
    names = min(max([22, *(len(name) + 1 for name in actions.names)]), LONGEST_NAME + 1)
    widths = [names, *[figure] * FIGURE_COLUMNS, 2, 8, 8, *[13.25] * 4]
    sheet = Sheet.own("overview", "The plan at a glance", f"{scope_of(plan)}.{money.note}", widths)
    sheet.leads, warning_row = True, sheet.row - 1
    _cards(sheet, plan, money)
    left, right = Half(sheet, *LEFT, sheet.row), Half(sheet, *RIGHT, sheet.row)
    _what_to_do(left, plan, money)
    _what_goes_wrong(right, plan)
    _changes_worth_most(right, plan)
    for heading, sentences in (("Your overrides", override_sentences(plan)), ("Since the last plan", news(plan))):
        _list(left if left.row <= right.row else right, heading, sentences[:MOST_LISTED])
    sheet.row = max(left.row, right.row) + 1
    sheet.draw(overview_charts(plan), rows=CHART_ROWS, cuts=(0, RIGHT[0] - 1, len(widths)))
    put_warnings(sheet, plan.warnings, warning_row)
    return sheet


def _headline_figures(plan: Plan, money: Money) -> list[tuple[str, float, str]]:
    """Each with its caption and number format."""
    earned, amounts = plan.breakdown.get("Revenue", 0.0), money.number([plan.profit, *plan.breakdown.values()])
    signed = f"+{amounts};-{amounts};{amounts}"
    if earned:
        found = [("Profit", plan.profit, amounts), ("Revenue", earned, amounts)]
    else:
        found = [("Total cost", -plan.profit, amounts)]
    if (served := served_on_time(plan)) is not None:
        found.append(("Demand served on time", served, _share_format(served)))
    if plan.overrides and plan.overrides_cost is not None:
        found.append(("Cost of your overrides", plan.overrides_cost, amounts))
    if (change := profit_change(plan)) is not None:
        found.append(("Profit against the last plan", change, signed))
    if plan.baseline:
        found.append(("Against management's plan", plan.profit - plan.baseline.profit, signed))
    if earned:
        found.append(("Profit as a share of revenue", plan.profit / earned, "0.0%"))
    return found[: len(CARDS)]


def _share_format(share: float) -> str:
    """With enough decimals that a near miss does not show as 100%."""
    if share == 1:
        return "0%"
    return "0.0%" if share < 0.999 else "0.000%"


def _cards(sheet: Sheet, plan: Plan, money: Money) -> None:
    top = sheet.row
    for (caption, value, number), (left, right) in zip(_headline_figures(plan, money), CARDS):
        sheet.put_across((top, left, top, right), caption, Style(color=GREY, fill=PALE, align="center"))
        sheet.put_across((top + 1, left, top + 1, right), value, CARD.but(number=number))
    sheet.heights |= {top: 19, top + 1: 32, top + 2: 8}
    sheet.row = top + 3


def _what_to_do(half: Half, plan: Plan, money: Money) -> None:
    sheet, actions = half.sheet, actions_now(plan)
    half.heading(f"What to do in {plan._problem.period_names[plan.recorded_periods]}")
    half.say(workforce_sentence(plan), WRAPPED.but(bold=True))
    half.say(rounding_sentence(plan), QUIET)
    quantities = np.concatenate([values for name, values in actions.columns.items() if name != PRICE])
    units = Style(with_dash(units_format(quantities)), align="right")
    columns = [
        (name, values, Style(money.number(np.nan_to_num(values), 2)) if name == PRICE else units)
        for name, values in actions.columns.items()
    ]
    spare = [("", [None] * len(actions.names), TEXT)] * (FIGURE_COLUMNS - len(columns))
    sheet.row = half.row
    has_long_name = max(map(len, actions.names), default=0) > LONGEST_NAME
    sheet.table([("Product", actions.names, WRAPPED if has_long_name else TEXT), *spare, *columns])
    half.row = sheet.row
    half.say(where_the_rest_is(plan, actions), QUIET)


def _what_goes_wrong(half: Half, plan: Plan) -> None:
    half.heading("What goes wrong, and when")
    if not is_any_short(plan):
        half.say(NO_SHORTAGE)
    for sentence in troubles(plan):
        half.say(sentence, TROUBLE.but(border="bottom"))


def _changes_worth_most(half: Half, plan: Plan) -> None:
    half.row += 1
    half.heading("Changes worth most over the plan, before their own cost")
    found = changes_worth_most(plan)
    for gain, sentence in found:
        half.say(sentence, WRAPPED.but(border="bottom"), lead=gain)
    if not found:
        half.say(NO_CHANGE)
    half.say(hour_sentence(plan))


def _list(half: Half, heading: str, sentences: Sequence[str]) -> None:
    if sentences:
        half.row += 1
        half.heading(heading)
        for place, sentence in enumerate(sentences):
            half.say(sentence, WRAPPED.but(bold=not place))
