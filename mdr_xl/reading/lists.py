"""Reading the settings, and the lists of products and of periods."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from mdr_xl.errors import Fault, did_you_mean
from mdr_xl.model.labels import Label, label_names, month_number, out_of_order
from mdr_xl.model.parameters import PARAMETERS, Level, Parameter, find_parameter
from mdr_xl.model.problem import Array, Source
from mdr_xl.reading.blocks import NOTES, WORDS, Block, Findings, word_of
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.matching import as_label, is_opening, is_summary, label_key
from mdr_xl.reading.totals import is_total_product, refuse_summed_periods
from mdr_xl.reading.units import unconverted
from mdr_xl.reading.values import Dialect, Refused, quoted

SETTING_WORDS = {
    "name", "names", "setting", "settings", "parameter", "parameters", "coefficient", "coefficients", "input", "key",
}  # fmt: skip
TRUTHS = {"true": ("yes", "on"), "1": ("yes", "on"), "y": ("yes",), "yes": ("on",), "on": ("yes",)}
TRUTHS |= {"false": ("no", "off"), "0": ("no", "off"), "n": ("no",), "no": ("off",), "off": ("no",)}


@dataclass(frozen=True, eq=False)
class Layer:
    """One range's values for one parameter."""

    level: Level
    values: Array
    source: Source


def layer(level: Level, values: Array, sheet: str, rows: Array, columns: Array, flipped: bool = False) -> Layer:
    rows, columns = (columns, rows) if flipped else (rows, columns)
    return Layer(level, values, Source(sheet, np.atleast_2d(rows), np.atleast_2d(columns), ~np.isnan(values)))


def option(parameter: Parameter, value: object, dialect: Dialect) -> str | date:
    """A setting that is a word or a date."""
    if not parameter.choices:
        return dialect.day(value)
    if isinstance(value, Unreadable):
        raise Refused(value.reason)
    word = word_of(label_key(value))
    for choice in parameter.choices:
        if word == word_of(choice) or choice in TRUTHS.get(word, ()):
            return choice
    raise Refused(f"{parameter.name} cannot be {quoted(as_label(value))}. Type {parameter.allowed}.")


def _value_column(block: Block, findings: Findings) -> int | None:
    """The column headed "value", else the next one; past a blank column, only one that holds values and not units."""
    for row in block.values[:10]:
        if "value" in (words := list(map(word_of, row)))[1:]:
            return words.index("value", 1)
    if len(block.columns) < 2:
        return None
    choices = {choice for parameter in PARAMETERS.values() for choice in parameter.choices}
    holds_values = any(findings.looks_numeric(value) or label_key(value) in choices for value in block.values[:, 1])
    return 1 if block.columns[1] == block.columns[0] + 1 or holds_values else None


def read_settings(
    block: Block, findings: Findings, options: dict[str, str | date], layers: dict[str, list[Layer]]
) -> None:
    named = [
        sum(find_parameter(value) is not None for value in column if isinstance(value, str))
        for column in block.values.T[:3]
    ]
    block = block.part(slice(None), slice(next((place for place, count in enumerate(named) if count), 0), None))
    if (column := _value_column(block, findings) if len(block.rows) else None) is None:
        return
    started = False
    for row, (name, value) in enumerate(block.values[:, [0, column]]):
        parameter = find_parameter(name) if isinstance(name, str) else None
        if parameter is None:
            near = isinstance(name, str) and did_you_mean(name, PARAMETERS, 0.75)
            title = not started and isinstance(value, str) and not near and not findings.looks_numeric(value)
            if value is not None and not title and word_of(value) != "value" and word_of(name) not in SETTING_WORDS:
                unknown = f"{quoted(name)} is not a setting.{did_you_mean(str(name), PARAMETERS)}"
                text = (
                    name.reason
                    if isinstance(name, Unreadable)
                    else unknown
                    if name is not None
                    else "This value has no name beside it. Type the name."
                )
                findings.fault(block, row, 0 if name is not None else column, text)
            continue
        started, cell, earlier = True, block.part([row], [column]), layers.get(parameter.name, [])
        number, word = np.full((1, 1), np.nan), None
        if parameter.is_number:
            number = findings.numbers(cell, parameter, lambda *_, name=parameter.name: name)
            if value is not None and (
                text := unconverted(parameter, name, *np.delete(block.values[row, :3], [0, min(column, 2)]))
            ):
                findings.warn(block, row, column, text)
        elif value is not None:
            try:
                word, number = option(parameter, value, findings.dialect), np.zeros((1, 1))
            except Refused as error:
                findings.fault(block, row, column, str(error), parameter=parameter.name)
        if earlier and earlier[0].source.filled.any():
            if not np.isnan(number).all() and (number != earlier[0].values or word != options.get(parameter.name)):
                findings.fault(
                    block,
                    row,
                    column,
                    f"{parameter.name} is also set in {earlier[0].source.cell(0, 0)}, to another value. Keep one.",
                )
            continue
        layers[parameter.name] = [layer(Level.SETTING, number, block.sheet, cell.rows, cell.columns)]
        options.update({parameter.name: word} if word else {})


def _parameters_in(row: Array) -> int:
    return sum(isinstance(value, str) and find_parameter(value) is not None for value in row)


def _as_table(block: Block, kind: str, findings: Findings) -> Block | None:
    """The list from its header row on, with labels running down."""
    words = WORDS[kind] | {"name", "code", "label"}

    def score(row: Array) -> float:
        filled = [value for value in row if value is not None]
        return 2 * _parameters_in(row) + (word_of(filled[0]) in words) + 0.5 * (word_of(filled[0]) == kind)

    down, across = block.values[:, 0], block.values[0]
    if (
        len(across) > 1
        and word_of(down[0]) in words
        and not _parameters_in(across)
        and _parameters_in(down) == len(down) - 1
    ):
        block = block.transposed()
    header = block.header_row(score)
    if header is None:
        header = block.header_row(lambda row: sum(value is not None for value in row) > 1) or 0
        shapes = [re.sub(r"\d+", "0", label_key(value)) for value in block.values[header : header + 2, 0]]
        first = block.values[header, 0]
        data = first is not None and (
            not isinstance(first, str) or month_number(first.split()[0]) or len(set(shapes)) < len(shapes)
        )
        if data or any(isinstance(value, float) for value in block.values[header]):
            findings.fault(
                block,
                header,
                0,
                f'{block.name} must start with a header row, such as "{kind}". Extend the range up to it.',
            )
            return None
    table = block.from_header(header)
    if isinstance(first := table.values[0, 0], str) and find_parameter(first):
        findings.fault(
            table,
            0,
            0,
            f"The first column of {block.name} must hold the {kind} labels, not {first}. Extend the range to them.",
        )
        return None
    return table


def read_list(
    block: Block, level: Level, demand: Callable[[], Block | None], findings: Findings, layers: dict[str, list[Layer]]
) -> list[Label]:
    """The labels of mdr_products or mdr_periods; its columns are added to `layers`."""
    kind = "product" if level == Level.PRODUCT else "period"
    table = _as_table(block, kind, findings) if len(block.rows) else block
    if table is None:
        return []
    columns = _parameter_columns(table, level, kind, findings) if len(block.rows) else {}
    labels: list[Label] = []
    rows: dict[str, int] = {}
    for row in range(1, len(table.rows)):
        value, data = table.values[row, 0], table.values[row, list(columns.values())]
        if (label := as_label(value)) is None:
            if value is not None or any(map(findings.looks_numeric, data)):
                findings.fault(
                    table,
                    row,
                    0,
                    value.reason
                    if isinstance(value, Unreadable)
                    else f"This row has figures but no {kind}. Type its label, or clear the row.",
                )
        elif is_summary(value) and (kind == "period" or is_total_product(table, row, demand(), findings)):
            continue
        elif kind == "period" and not labels and is_opening(value):
            if any(findings.looks_numeric(each) and each != 0 for each in data):
                findings.fault(
                    table,
                    row,
                    0,
                    f"{quoted(value)} is before the plan, but has figures. "
                    "Move them to opening_inventory or opening_workforce.",
                )
            else:
                findings.warn(table, row, 0, f"{quoted(value)} is before the plan, and is passed over.")
        elif (first := rows.setdefault(label_key(value), row)) != row:
            findings.fault(
                table,
                row,
                0,
                f"The {kind} {quoted(label)} is also in {table.cell(first, 0)}. Each must be listed once.",
            )
        else:
            labels.append(label)
    if not labels:
        findings.faults.append(
            Fault(f"{block.name} on sheet {block.sheet} lists no {kind}. Add a row for each below its header.")
        )
    names = label_names(labels)
    if kind == "period":
        refuse_summed_periods(table, list(rows.values()), demand, findings)
        if place := out_of_order(labels):
            text = f"{quoted(names[place])} is listed after {quoted(names[place - 1])}. Put the periods in time order."
            dated = not month_number(names[place])
            (findings.fault if dated else findings.warn)(table, list(rows.values())[place], 0, text)
    for name, column in columns.items():
        cells = table.part(list(rows.values()), [column])
        if text := unconverted(PARAMETERS[name], table.values[0, column]):
            findings.warn(table, 0, column, text)
        numbers = findings.numbers(cells, PARAMETERS[name], lambda row, _, name=name: f"{names[row]}, {name}")  # type: ignore[misc]
        shaped = (numbers, cells.rows[:, None]) if level == Level.PRODUCT else (numbers.T, cells.rows[None, :])
        layers.setdefault(name, []).append(
            layer(level, shaped[0], table.sheet, shaped[1], cells.columns, table.flipped)
        )
    return labels


def _parameter_columns(table: Block, level: Level, kind: str, findings: Findings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in list(enumerate(table.values[0]))[1:]:
        parameter = find_parameter(header) if isinstance(header, str) else None
        used = any(value is not None for value in table.values[1:, column])
        if isinstance(header, Unreadable):
            findings.fault(table, 0, column, header.reason)
        elif header is None:
            if any(map(findings.looks_numeric, table.values[1:, column])):
                findings.warn(table, 0, column, "This column has figures but no header, and is not read.")
        elif parameter is None:
            if word_of(header) not in NOTES and not is_summary(header):
                findings.warn(
                    table,
                    0,
                    column,
                    f"The column {quoted(header)} is not a parameter, "
                    f"and is not read.{did_you_mean(str(header), PARAMETERS)}",
                )
        elif level not in parameter.level:
            if used:
                findings.fault(
                    table,
                    0,
                    column,
                    f"{parameter.name} cannot vary by {kind}. Give it in mdr_settings.",
                    parameter=parameter.name,
                )
        elif (first := columns.setdefault(parameter.name, column)) != column:
            findings.fault(
                table, 0, column, f"{parameter.name} is also the column at {table.cell(0, first)}. Keep one."
            )
    return columns
