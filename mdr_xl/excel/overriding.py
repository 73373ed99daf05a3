"""The Override and Clear buttons: from selected cells of the plan to rows of mdr_overrides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from mdr_xl.errors import Cell, MdrError
from mdr_xl.hosts.live import LiveBook
from mdr_xl.hosts.own_sheets import results_in
from mdr_xl.model.overrides import LABELS
from mdr_xl.reading.cells import Area
from mdr_xl.reading.inputs.overrides import COLUMNS
from mdr_xl.reading.inputs.ranges import Ranges
from mdr_xl.reading.inputs.records import columns_in
from mdr_xl.reading.meanings.labels import as_label, label_key
from mdr_xl.report import board
from mdr_xl.report.board_lines import ORDERED, OTHERS, WHOLE_FIRM
from mdr_xl.report.override_list import PLAN_HAD, override_sheet, patches_for

# The tables with a row per product or crew, and what their figures are.
GRIDS = {f"mdr_out_{name}": LABELS[name] for name in ("sales", "price", "production", "subcontracted", "inventory")}
GRIDS |= {f"mdr_out_crew_{name}": LABELS[name] for name in ("workforce", "overtime")}
WHAT_TO_SELECT = (
    "Select figures on MDR Plan, in a row of sales, price, production, bought in, closing stock, workforce or "
    "overtime. Click + at the left to open a product's rows. Demand is an input: change it where you typed it."
)
Values = dict[tuple[int, int], object]


@dataclass(frozen=True)
class Pick:
    what: str
    product: object
    period: object
    value: float

    @property
    def key(self) -> tuple[str, ...]:
        return _key(self.what, self.product, self.period)


def _key(*labels: object) -> tuple[str, ...]:
    return tuple(map(label_key, labels))


def _values(book: LiveBook, area: Area) -> Values:
    cells = book.cells(area, area.bottom - area.top + 1)
    return dict(zip(zip(cells.rows.tolist(), cells.columns.tolist()), cells.values))


def _picks(book: LiveBook, selected: Sequence[Area]) -> Iterator[Pick]:
    for name, table in results_in(book).items():
        lines = [
            each for each in selected if each.sheet == table.sheet and each.overlaps(table) and each.top > table.top
        ]
        if lines and name in (board.NAME, *GRIDS):
            rows = replace(table, top=min(each.top for each in lines), bottom=max(each.top for each in lines))
            values = _values(book, replace(table, bottom=table.top)) | _values(book, rows)
            for line in lines:
                yield from _picks_in(line, table, values, GRIDS.get(name))


def _picks_in(line: Area, table: Area, values: Values, grid: str | None) -> Iterator[Pick]:
    """`line` is part of one row. The board says what each row is beside whose it is, and ends in a total."""
    who, what = values.get((line.top, table.left)), grid or values.get((line.top, table.left + 1))
    is_remainder = str(who).startswith(f"{OTHERS} ")
    if what not in (*LABELS.values(), ORDERED) or who == WHOLE_FIRM or is_remainder:
        return
    first, last = (table.left + 1, table.right) if grid else (table.left + board.LABEL_COLUMNS, table.right - 1)
    for column in range(max(line.left, first), min(line.right, last) + 1):
        if isinstance(value := values.get((line.top, column)), float):
            yield Pick(
                LABELS["production"] if what == ORDERED else str(what),
                who,
                values.get((table.top, column)),
                float(value),
            )


class OverrideList:
    """The range mdr_overrides as it is now, with its columns wherever the user has put them."""

    def __init__(self, book: LiveBook, area: Area) -> None:
        self.book, self.area, self.values = book, area, _values(book, area)
        headings = [self.values.get((area.top, column)) for column in range(area.left, area.right + 1)]
        found = columns_in(headings, COLUMNS) | ({"had": headings.index(PLAN_HAD)} if PLAN_HAD in headings else {})
        self.columns = {name: area.left + place for name, place in found.items()}
        if not {*COLUMNS} <= {*found}:
            raise MdrError(f"mdr_overrides ({area.shown}) needs What, Product, Period and Value in its first row.")
        self.last_row = max(row for row, _ in self.values)

    def add(self, picks: Sequence[Pick]) -> Cell:
        """Gives the cell in which to type. A figure that is listed already keeps its row."""
        rows = {self._key_at(row): row for row in range(self.area.top + 1, self.last_row + 1)}
        fresh = list({each.key: each for each in picks if each.key not in rows}.values())
        if len(fresh) > (room := self.area.bottom - self.last_row):
            advice = "Select fewer, or insert rows in the list."
            raise MdrError(f"{len(fresh):,} figures are selected, and the list has room for {room:,}. {advice}")
        columns: dict[str, list[object]] = {
            "what": [each.what for each in fresh],
            "product": [_as_typed(each.product) for each in fresh],
            "period": [_as_typed(each.period) for each in fresh],
            "had": [each.value for each in fresh],
            "value": [each.value for each in fresh],
        }
        self.book.put(self.area.sheet, patches_for(self.last_row + 1, self.columns, columns) if fresh else [])
        return Cell(self.area.sheet, self.last_row + 1 if fresh else rows[picks[0].key], self.columns["value"])

    def _key_at(self, row: int) -> tuple[str, ...]:
        return _key(*(self.values.get((row, self.columns[name])) for name in ("what", "product", "period")))


def _as_typed(label: object) -> object:
    return label if isinstance(label, date) else as_label(label)


def add_overrides(book: LiveBook) -> Cell:
    if not (picks := list(_picks(book, book.selection()))):
        raise MdrError(WHAT_TO_SELECT)
    if "overrides" not in Ranges(book).areas:
        book.write([override_sheet()])
    return OverrideList(book, Ranges(book).areas["overrides"]).add(picks)


def clear_overrides(book: LiveBook) -> None:
    area = Ranges(book).areas.get("overrides")
    if not area or (last := OverrideList(book, area).last_row) == area.top:
        raise MdrError("There are no overrides to clear.")
    book.clear(replace(area, top=area.top + 1, bottom=last))
