"""Whether an address in the user's formula still means the lines and columns of the plan that it did."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mdr_xl.reading.cells import Area

Values = dict[tuple[int, int], object]
LAST_LABELS = (None, "Total")


@dataclass(frozen=True)
class Moves:
    """One of our sheets before and after it is rewritten. `page` and the named `tables` are as they were before."""

    before: Values
    now: Values
    page: Area
    tables: Sequence[Area]

    def lead_astray(self, area: Area) -> bool:
        corners = [
            corner for corner in ((area.top, area.left), (area.bottom, area.right)) if self.page.holds_cell(*corner)
        ]
        if any(self._labels(self.before, *corner) != self._labels(self.now, *corner) for corner in corners):
            return True
        return len(corners) == 2 and self._falls_short(area)

    def _labels(self, values: Values, row: int, column: int) -> tuple[object, ...]:
        """The nearest words to the left of a figure and above it; and a named table's own, which may be numbers."""
        if isinstance(self.before.get((row, column)), str):
            return ()
        found = [_first_words(values, ((row, each) for each in reversed(range(column))))]
        found.append(_first_words(values, ((each, column) for each in reversed(range(row)))))
        for table in (each for each in self.tables if each.holds_cell(row, column)):
            header = table.top, column
            found += [values.get((row, table.left)), values.get(header) if table.right > table.left + 1 else None]
        return tuple(found)

    def _falls_short(self, area: Area) -> bool:
        """It reached to the end of a table, which has since grown."""
        edges = []
        for table in self.tables:
            if area.top < area.bottom == table.bottom and table.left <= area.left <= table.right:
                edges.append((table.bottom + 1, table.left))
            if area.left < area.right == table.right and table.top <= area.top <= table.bottom:
                edges.append((table.top, table.right + 1))
        return any(self.before.get(edge) in LAST_LABELS and self.now.get(edge) not in LAST_LABELS for edge in edges)


def _first_words(values: Values, places: Iterable[tuple[int, int]]) -> object:
    return next((value for value in map(values.get, places) if not isinstance(value, float | None)), None)
