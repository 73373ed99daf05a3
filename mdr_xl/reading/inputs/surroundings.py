"""What lies just outside a range and seems to belong in it, such as a product that was added below its end."""

from collections.abc import Iterator

from mdr_xl.reading.cells import Area, Cells
from mdr_xl.reading.meanings.headings import heading_of, summary_word
from mdr_xl.reading.meanings.numbers import holds_a_number
from mdr_xl.reading.meanings.parameters import meaning_of
from mdr_xl.reading.meanings.units import unit_of

ROWS_BELOW = 4  # looked at for entries that were added under a gap or a total


class Surroundings:
    """`cells` are those around `area`. Each line that is found comes with a word for where it lies."""

    def __init__(self, area: Area, cells: Cells) -> None:
        self.area, self.cells = area, cells

    def _line(self, top: int, left: int, bottom: int, right: int) -> Cells | None:
        found = self.cells.within(Area(self.area.sheet, top, left, bottom, right))
        if not len(found.rows) or summary_word(found.values[0]) or heading_of(found.values[0]) in ("note", "name"):
            return None
        return found

    def _row(self, row: int) -> Cells | None:
        return self._line(row, self.area.left, row, self.area.right)

    def _below(self) -> Cells | None:
        rows = range(self.area.bottom + 1, self.area.bottom + 1 + ROWS_BELOW)
        return next(filter(None, map(self._row, rows)), None)

    def _beside(self) -> Iterator[tuple[str, Cells]]:
        beside = self._line(self.area.top, self.area.right + 1, self.area.bottom, self.area.right + 1)
        if beside and (len(beside.values) == 1 or holds_a_number(beside.values)):
            yield "beside", beside

    def of_table(self) -> Iterator[tuple[str, Cells]]:
        below, above = self._below(), self._row(self.area.top - 1)
        if below:
            is_entry = below.columns[0] == self.area.left and holds_a_number(below.values[1:])
            if below.rows[0] == self.area.bottom + 1 or is_entry:
                yield "below", below
        if above and any(unit_of(value).scale != 1 for value in above.values):  # a title that says "in thousands"
            yield "above", above
        yield from self._beside()

    def of_settings(self) -> Iterator[tuple[str, Cells]]:
        def is_setting(line: Cells) -> bool:
            meaning = meaning_of(line.values[0])
            return len(line.values) > 1 and meaning is not None and bool(meaning.clear_name)

        if (below := self._below()) and (below.rows[0] == self.area.bottom + 1 or is_setting(below)):
            yield "below", below
        if (above := self._row(self.area.top - 1)) and is_setting(above):
            yield "above", above
        if self.area.right == self.area.left:
            yield from self._beside()
