"""Reading a grid, either way round or as a long table, matched by label."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.errors import Cell, Fault, did_you_mean
from mdr_xl.model.labels import Label, label_names
from mdr_xl.model.parameters import Level, Parameter, name_key
from mdr_xl.model.problem import Array
from mdr_xl.reading.blocks import HEADER_SEARCH, NOTES, WORDS, Block, Findings, word_of
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.lists import Layer, layer
from mdr_xl.reading.matching import Matcher, as_label, is_opening, is_summary, label_key
from mdr_xl.reading.values import quoted

VALUE_WORDS = {"value", "values", "quantity", "qty", "amount", "hours"}


@dataclass(eq=False)
class Axis:
    """Products, periods or resources. Resources have no list of their own: the capacity grid makes it."""

    kind: str
    matcher: Matcher
    open: bool = False

    def __post_init__(self) -> None:
        self.names = label_names(self.matcher.labels)

    def hits(self, values: Array) -> int:
        return 0 if self.open else len({self.matcher.find(value) for value in values[:600]} - {None})

    def take_labels(self, values: Array) -> None:
        if self.open:
            found: dict[str, Label | None] = {
                label_key(value): as_label(value)
                for value in values
                if not is_summary(value) and word_of(value) not in NOTES
            }
            self.matcher, self.open = Matcher([label for label in found.values() if label is not None]), False
            self.names = label_names(self.matcher.labels)

    def unknown(self, value: object) -> str:
        if isinstance(value, Unreadable):
            return value.reason
        if value is None:
            return f"These figures have no {self.kind} label. Type it, or clear them."
        if is_opening(value):
            return (
                f"{quoted(value)} is before the plan, but has figures. "
                "Move them to opening_inventory or opening_workforce."
            )
        home = "mdr_capacity" if self.kind == "resource" else f"mdr_{self.kind}s"
        return (
            f"{quoted(as_label(value))} is not a {self.kind} in {home}. "
            f"Add it there, or mend the label.{did_you_mean(str(value), self.names[:2000], 0.6)}"
        )


def read_grid(block: Block, parameter: Parameter, down: Axis, across: Axis, findings: Findings) -> Layer | None:
    """A layer shaped `down` by `across`; None where the range is empty or cannot be understood."""
    if not len(block.rows):
        return None
    if long := _long_columns(block, parameter, down, across):
        return _read_long(*long, parameter, down, across, findings)
    table = _oriented(block, parameter, down, across, findings)
    if table is None:
        return None
    down.take_labels(table.values[1:, 0])
    across.take_labels(table.values[0, 1:])
    columns = _places(table.transposed(), across, parameter, findings)
    rows = _places(table.part(slice(None), [0, *columns[columns >= 0]]), down, parameter, findings)
    items, periods = np.flatnonzero(rows >= 0), np.flatnonzero(columns >= 0)
    values = np.full((len(rows), len(columns)), np.nan)
    cells = table.part(rows[items], columns[periods])
    values[np.ix_(items, periods)] = findings.numbers(
        cells, parameter, lambda row, column: f"{down.names[items[row]]}, {across.names[periods[column]]}"
    )
    if parameter.unit in ("units", "hours"):
        for area in block.merged:
            lines = (cells.columns, cells.rows) if table.flipped else (cells.rows, cells.columns)
            covered = [
                int(((line >= low) & (line <= high)).sum())
                for line, low, high in zip(lines, (area.top, area.left), (area.bottom, area.right))
            ]
            if min(covered) and max(covered) > 1 and area.left in lines[1]:
                text = (
                    f"This merged cell is read as the {parameter.name} of each cell that it covers, not as their total."
                )
                findings.warnings.append(Fault(text, Cell(block.sheet, area.top, area.left)))
    on_sheet = (
        np.where(rows >= 0, table.rows[rows], -1)[:, None],
        np.where(columns >= 0, table.columns[columns], -1)[None, :],
    )
    return layer(Level.GRID, values, table.sheet, *on_sheet, table.flipped)


def _header_row(block: Block, side: Axis, top: Axis, findings: Findings) -> int | None:
    """Data can look like numbered labels, so the header lies above the first line that has a label of `side`."""
    near = block.values[: HEADER_SEARCH + 20]
    labels = near[:, int(np.argmax([side.hits(column) for column in near.T[:2]]))]
    first_line = next((row for row, value in enumerate(labels) if row and side.hits(np.array([value], object))), None)
    above = block.part(slice(first_line))
    if top.open:
        return above.header_row(
            lambda row: sum(isinstance(value, str) and not findings.looks_numeric(value) for value in row[1:])
        )
    found = above.header_row(lambda row: top.hits(row[1:]))
    # With no label of `top` to go by, a row of words will do: its labels are then reported one by one.
    if (
        found is None
        and first_line
        and any(isinstance(value, str) and not findings.looks_numeric(value) for value in near[first_line - 1, 1:])
    ):
        return first_line - 1
    return found


def _oriented(block: Block, parameter: Parameter, down: Axis, across: Axis, findings: Findings) -> Block | None:
    """The grid from its header row on, turned so that `down` runs down."""
    readings = []
    for side, top in ((down, across), (across, down)):
        if (header := _header_row(block, side, top, findings)) is not None:
            table = block.from_header(header)
            corner = word_of(str(table.values[0, 0]).replace("\\", "/").split("/")[0])
            fit = side.hits(table.values[1:, 0]) + top.hits(table.values[0, 1:])
            # Then the corner's word, and last, fewer labels left over.
            spare = abs(len(table.rows) - 1 - len(side.names)) + abs(len(table.columns) - 1 - len(top.names))
            readings.append(
                ((fit, (corner in WORDS[side.kind]) - (corner in WORDS[top.kind]), -spare), side is down, table)
            )
    readings.sort(key=lambda reading: reading[0], reverse=True)
    if not readings or not readings[0][0][0]:
        text = (
            f"{block.name} needs {down.kind} and {across.kind} labels in its first column and row, and none matches. "
            "Include them in the range."
        )
        findings.fault(block, 0, 0, text, parameter=parameter.name)
        return None
    if len(readings) > 1 and readings[0][0] == readings[1][0] and readings[0][2].values.shape != (2, 2):
        text = (
            f'{block.name} could be read either way round. Type "{down.kind}" or "{across.kind}" in its corner, '
            "for what runs down."
        )
        findings.fault(readings[0][2], 0, 0, text, parameter=parameter.name)
        return None
    _, upright, table = readings[0]
    return table if upright else table.transposed()


def _places(table: Block, axis: Axis, parameter: Parameter, findings: Findings) -> Array:
    """For each of the axis' labels, its row in the table, or -1."""
    places, strays = np.full(len(axis.names), -1), []
    for row, value in list(enumerate(table.values[:, 0].tolist()))[1:]:
        if (place := axis.matcher.find(value)) is None:
            data = [each for each in table.values[row, 1:] if findings.looks_numeric(each)]
            if (
                not is_summary(value)
                and word_of(value) not in NOTES
                and (any(each != 0 for each in data) if is_opening(value) or value is None else data)
            ):
                strays.append(row)
        elif places[place] >= 0:
            text = (
                f"The {axis.kind} {quoted(axis.names[place])} is also in {table.cell(places[place], 0)}. "
                "Each must appear once."
            )
            findings.fault(table, row, 0, text, parameter=parameter.name)
        else:
            places[place] = row
    for row in strays:
        value = table.values[row, 0]
        if axis.kind != "product" and (places >= 0).all() and not isinstance(value, Unreadable):
            findings.warn(table, row, 0, f"{axis.unknown(value)} Its figures are not read.")
        else:
            findings.fault(table, row, 0, axis.unknown(value), parameter=parameter.name)
    return places


def _long_columns(
    block: Block, parameter: Parameter, down: Axis, across: Axis
) -> tuple[Block, list[int | None], int] | None:
    """Where a long table has its two labels and its value. One label will do for a value that has only that one."""

    def found(row: Array) -> tuple[list[int | None], int | None]:
        words = list(map(word_of, row[:40]))
        labels = [
            next(
                (
                    column
                    for word in (axis.kind, *sorted(WORDS[axis.kind]))
                    for column in range(len(words))
                    if words[column] == word
                ),
                None,
            )
            for axis in (down, across)
        ]
        others = [
            column
            for column, word in enumerate(words)
            if word and column not in labels and word not in NOTES - {"units"}
        ]
        values = [
            column
            for wanted in ({name_key(parameter.name)}, VALUE_WORDS)
            for column in others
            if words[column] in wanted
        ]
        if None in labels and (len(others) > 1 or any(axis.hits(row) for axis in (down, across))):
            return labels, None
        return labels, values[0] if values else others[0] if len(others) == 1 and None not in labels else None

    header = block.header_row(lambda row: (columns := found(row))[1] is not None and columns[0] != [None, None])
    if header is None:
        return None
    table = block.from_header(header)
    labels, value = found(table.values[0])
    return table.part(slice(1, None)), labels, value or 0


def _read_long(
    table: Block,
    labels: list[int | None],
    value: int,
    parameter: Parameter,
    down: Axis,
    across: Axis,
    findings: Findings,
) -> Layer:
    places, kept = [], np.ones(len(table.rows), bool)
    for axis, column in zip((down, across), labels):
        if column is not None:
            axis.take_labels(table.values[:, column])
        found = [0 if column is None else axis.matcher.find(each) for each in table.values[:, column or 0].tolist()]
        places.append(np.array([-1 if place is None else place for place in found], int))
    for row in np.flatnonzero((places[0] < 0) | (places[1] < 0)).tolist():
        kept[row] = False
        unmatched = [
            (axis, column or 0) for axis, column, place in zip((down, across), labels, places) if place[row] < 0
        ]
        if findings.looks_numeric(table.values[row, value]) and not any(
            is_summary(table.values[row, column]) for _, column in unmatched
        ):
            axis, column = unmatched[0]
            findings.fault(table, row, column, axis.unknown(table.values[row, column]), parameter=parameter.name)
    cells, (items, periods) = table.part(np.flatnonzero(kept), [value]), (each[kept] for each in places)
    shape = tuple(1 if column is None else len(axis.names) for axis, column in zip((down, across), labels))
    values, rows = np.full(shape, np.nan), np.full(shape, -1)
    # A pair with no row is a blank cell, as long as its product and its period each appear.
    rows[np.ix_(np.unique(items), np.unique(periods))] = max(table.rows[0] - 1, 0) if len(table.rows) else 0
    firsts = np.unique(items * shape[1] + periods, return_index=True)[1]
    rows[items[firsts], periods[firsts]] = cells.rows[firsts]
    for row in np.flatnonzero(rows[items, periods] != cells.rows).tolist():
        text = (
            f"This {down.kind} and {across.kind} are also in row {rows[items[row], periods[row]] + 1}. "
            "Keep one row, with their total."
        )
        findings.fault(cells, row, 0, text, parameter=parameter.name)
    values[items, periods] = findings.numbers(
        cells,
        parameter,
        lambda row, _: ", ".join(
            axis.names[place[row]]
            for axis, place, column in zip((down, across), (items, periods), labels)
            if column is not None
        ),
    )[:, 0]
    return layer(Level.GRID, values, table.sheet, rows, cells.columns)
