"""One named table on an input sheet: its marked cells, its spare lines, and labels that follow a list."""

from dataclasses import dataclass
from typing import Any

from mdr_xl.errors import Cell, column_letters
from mdr_xl.report.grids import label_style
from mdr_xl.report.sheet import Corners, Formula, Highlight, Sheet
from mdr_xl.report.styles import HEADER, INPUT, TEXT, Style
from mdr_xl.report.tables import Rows

LABEL = INPUT.but(align="left")
SAMPLE = INPUT.but(color="8C8C8C")
OVER_TEXT = {"family", "site", "skill", "source", "product", "component", "to"}  # headings that go on the left
DAY_NUMBERS = 20_000, 80_000  # a linked label between these is a date


def plain_label(name: object) -> object:
    """A parameter's name as a planner would write it. It is still read as that name."""
    return name.replace("_", " ").capitalize() if isinstance(name, str) else name


def as_sample(value: Any) -> Any:
    """A number that says what it is, so that Solve can tell it from one that was typed."""
    is_number = isinstance(value, int | float)
    return Formula(f'{value:g}+N("sample")', value=float(value)) if is_number else value


def mark_samples(sheet: Sheet, corners: Corners) -> None:
    first = Cell("", *corners[:2]).address
    sheet.highlights.append(Highlight(corners, f'ISNUMBER(SEARCH("sample",_xlfn.FORMULATEXT({first})))', SAMPLE))


@dataclass(frozen=True)
class Listed:
    """The cells of a list's first columns, spare rows included, for other tables to follow."""

    title: str
    top: int
    rows: Rows

    def links(self, place: int) -> list[Formula]:
        cells = (
            f"{self.title}!${column_letters(column)}${self.top + place + 1}" for column in range(len(self.rows[0]))
        )
        return [Formula(f'IF({cell}="","",{cell})', value=value or "") for cell, value in zip(cells, self.rows[place])]

    @property
    def reference(self) -> str:
        return f"{self.title}!$A${self.top + 1}:$A${self.top + len(self.rows)}"


def padded(rows: Rows, height: int, width: int) -> Rows:
    return [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * (height - len(rows))]]


def put_table(
    sheet: Sheet, name: str, rows: Rows, spare: tuple[int, int], typed_header: bool = False, samples: bool = False
) -> Corners:
    """`spare` is how many rows and columns to leave room for."""
    top, (header, *body) = sheet.row, padded(rows, len(rows) + spare[0], len(rows[0]) + spare[1])
    usual = INPUT.but(bold=True, align="right") if typed_header else HEADER
    if len(rows[0]) > 1:
        usual = label_style(rows[0][1:], usual)
    on_left = HEADER.but(align="left")
    looks = [on_left if not typed_header and str(heading).lower() in OVER_TEXT else usual for heading in header[1:]]
    sheet.put_styled(top, 0, [header], [[on_left, *looks]])
    labels = [row[0] for row in rows[1:]]
    sheet.put(top + 1, 0, [row[:1] for row in body], label_style(labels, LABEL) if labels else LABEL)
    sheet.put(top + 1, 1, [list(map(as_sample, row[1:])) if samples else row[1:] for row in body], INPUT)
    if samples and len(header) > 1:
        mark_samples(sheet, (top + 1, 1, top + len(body), len(header) - 1))
    return _named(sheet, name, len(body), len(header))


def put_linked_grid(sheet: Sheet, name: str, rows: Rows, down: Listed, across: Listed) -> Corners:
    """A grid of samples whose rows and columns both follow a list."""
    labels = [down.links(place) for place in range(len(down.rows))]
    return _put_samples(sheet, name, rows, labels, TEXT, across)


def put_typed_grid(sheet: Sheet, name: str, rows: Rows, spare: int, across: Listed) -> Corners:
    """A grid of samples whose columns follow a list. Its rows' labels are typed, with room for `spare` more."""
    labels = padded([row[:1] for row in rows[1:]], len(rows) - 1 + spare, 1)
    return _put_samples(sheet, name, rows, labels, LABEL, across)


def _put_samples(sheet: Sheet, name: str, rows: Rows, labels: Rows, look: Style, across: Listed) -> Corners:
    """`labels` has the first cells of each row, spare ones included, and `look` is their style."""
    top, height, keys = sheet.row, len(labels), len(labels[0])
    header, *body = padded(rows, height + 1, keys + len(across.rows))
    headings = [across.links(place)[0] for place in range(len(across.rows))]
    sheet.put(top, 0, [header[:keys]], HEADER.but(align="left"))
    sheet.put(top, keys, [headings], Style(bold=True, align="right"))
    sheet.put(top + 1, 0, labels, look)
    sheet.put(top + 1, keys, [list(map(as_sample, row[keys:])) for row in body], Style(color=INPUT.color))
    figures = (top + 1, keys, top + height, len(header) - 1)
    mark_samples(sheet, figures)
    _colour_when_labelled(sheet, figures)
    return _named(sheet, name, height, len(header))


def _colour_when_labelled(sheet: Sheet, figures: Corners) -> None:
    """A heading shows once its list has the entry, and a cell turns yellow once it has both its labels."""
    top, left, _, right = figures
    headings = (top - 1, left, top - 1, right)
    label, heading = f"$A{top + 1}", f"{column_letters(left)}${top}"
    is_day = f"AND(ISNUMBER({heading}),{heading}>{DAY_NUMBERS[0]},{heading}<{DAY_NUMBERS[1]})"
    sheet.highlights += [
        Highlight(figures, f'AND({label}<>"",{heading}<>"")', INPUT),
        Highlight(headings, is_day, HEADER.but(number="yyyy\\-mm\\-dd")),
        Highlight(headings, f'{heading}<>""', HEADER),
    ]


def _named(sheet: Sheet, name: str, height: int, width: int) -> Corners:
    corners = sheet.names[f"mdr_{name}"] = (sheet.row, 0, sheet.row + height, width - 1)
    sheet.row = corners[2] + 2
    return corners
