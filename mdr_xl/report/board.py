"""MDR Plan: the sales and operations board, with periods across."""

from collections.abc import Mapping

import numpy as np

from mdr_xl.model.plan import Plan
from mdr_xl.report.board_lines import Board, BoardBlock, BoardLine
from mdr_xl.report.grids import label_style
from mdr_xl.report.period_sheet import MOST_UPRIGHT
from mdr_xl.report.phrases import Money, units_format, when, with_dash
from mdr_xl.report.sheet import Sheet
from mdr_xl.report.styles import HEADER, HEADING, PALE, TROUBLE, WARNING, Style, label_width

NAME, LABEL_COLUMNS = "mdr_out_plan", 2
NOTE = "Click + at the left to open a group. Red is trouble, and amber a full load. Margin is before labor."
FAINT = Style(color="98A2B3", size=9)


def board_sheet(plan: Plan) -> Sheet:
    problem, sections, money = plan._problem, Board(plan).sections(), Money(plan._problem.currency)
    blocks = [block for section in sections.values() for block in section]
    formats = {block: _number_formats(block, money) for block in blocks}
    lines = [(line, formats[block][line.kind]) for block in blocks for line in block.lines]
    heading_width = min(label_width(problem.period_names, 9) - 1, 20)
    period_width = max(heading_width, *(_width(line.values, number) for line, number in lines))
    total_width = max(10, *(_width(np.array([line.total]), number) for line, number in lines))
    widths = [
        label_width([block.who for block in blocks], 18),
        label_width([line.label for line, _ in lines], 18) - 2,
        *[period_width] * len(plan.periods),
        total_width,
    ]
    note = NOTE + money.note
    if plan.recorded_periods:
        note += f" Recorded: {when(problem.period_names, range(plan.recorded_periods))}."
    sheet = Sheet.own("plan", "Sales and operations plan", note, widths)
    sheet.leads, sheet.landscape = True, len(plan.periods) > MOST_UPRIGHT
    top = sheet.row
    sheet.put(top, 0, [["Product", "Figure"]], HEADER.but(align="left"))
    sheet.put(top, LABEL_COLUMNS, [list(plan.periods)], label_style(plan.periods, HEADER))
    sheet.put(top, len(widths) - 1, [["Total"]], HEADER)
    sheet.freeze, sheet.row = (top + 1, LABEL_COLUMNS), top + 1
    for heading, section in sections.items():
        _section(sheet, heading, {block: formats[block] for block in section})
    sheet.names[NAME] = (top, 0, sheet.row - 1, len(widths) - 1)
    return sheet


def _width(values: np.ndarray, number: str) -> int:
    largest = np.nanmax(np.abs(values), initial=1)
    return len(f"-{largest:,.0f}") + len(number.replace("#,##0", "").replace('"', "")) + 1


def _section(sheet: Sheet, heading: str, formats: Mapping[BoardBlock, Mapping[str, str]]) -> None:
    for place, (block, numbers) in enumerate(formats.items()):
        is_first = place == 0
        sheet.keep_together((1 if block.folded else len(block.lines)) + 2 * is_first)
        if is_first:
            sheet.put(sheet.row, 0, [[heading, *[None] * (len(sheet.widths) - 1)]], HEADING.but(fill=PALE))
            sheet.heights[sheet.row] = 20
            sheet.row += 1
        _block(sheet, block, numbers)


def _block(sheet: Sheet, block: BoardBlock, numbers: Mapping[str, str]) -> None:
    """Every row says whose it is, so that it can be looked up, filtered or overridden."""
    top = sheet.row
    labels, rows, looks = [], [], []
    for line in block.lines:
        is_first, is_profit = line is block.lines[0], line.label == "Profit"
        edge = Style(border="top" if is_profit or (is_first and not block.folded) else "")
        who = edge.but(bold=True) if is_first else FAINT.but(border=edge.border)
        labels.append([who, edge.but(bold=is_profit)])
        rows.append([*line.values.tolist(), line.total])
        look = edge.but(number=with_dash(numbers[line.kind]), bold=is_profit)
        looks.append(_cell_styles(block.summary if is_first and block.folded else line, look))
    sheet.put_styled(top, 0, [[block.who, line.label] for line in block.lines], labels)
    sheet.put_styled(top, LABEL_COLUMNS, np.array(rows), looks)
    sheet.row += len(rows)
    if block.folded and len(rows) > 1:
        sheet.folded.append((top + 1, sheet.row - 1))


def _number_formats(block: BoardBlock, money: Money) -> Mapping[str, str]:
    def values_of(kind: str) -> np.ndarray:
        return np.nan_to_num(np.concatenate([[], *(line.values for line in block.lines if line.kind == kind)]))

    people, prices = values_of("people"), values_of("price")
    return {
        "units": units_format(values_of("units")),
        "money": money.number(values_of("money")),
        "price": money.number(prices, 2),
        "people": "#,##0" if (people == np.round(people)).all() else "#,##0.0",
        "ratio": "0.0",
        "share": "0%",
    }


def _cell_styles(line: BoardLine, look: Style) -> list[Style]:
    styles = [look] * (len(line.values) + 1)
    for marked, colors in ((line.tight, WARNING), (line.trouble, TROUBLE)):
        colored = look.but(color=colors.color, fill=colors.fill)
        for period in np.flatnonzero(marked).tolist() if marked is not None else ():
            styles[period] = colored
    return styles
