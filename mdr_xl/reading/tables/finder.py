"""A grid is tried as a long table, and as a wide one either way round. The best fit wins."""

from dataclasses import replace
from typing import NamedTuple

from mdr_xl.model.parameters import Parameter
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.meanings.headings import heading_of
from mdr_xl.reading.meanings.items import Items
from mdr_xl.reading.meanings.labels import Labels
from mdr_xl.reading.meanings.numbers import Refused
from mdr_xl.reading.tables.layouts import GridAxes, Layout
from mdr_xl.reading.tables.long import LongSearch
from mdr_xl.reading.tables.search import GridSearch
from mdr_xl.reading.tables.table import SAMPLE_COLUMNS
from mdr_xl.reading.tables.wide import WideSearch

ONE_FIGURE = (1, 2)  # the shape of a body that is the same either way round


class LayoutRank(NamedTuple):
    """The weightiest first."""

    listed_labels: float
    look_of_periods: float
    is_long_with_header: bool
    corner_agrees: int
    closeness_in_size: float

    @property
    def has_evidence(self) -> bool:
        return bool(self.listed_labels or self.look_of_periods or self.is_long_with_header)


def find_layout(block: Block, parameter: Parameter, axes: GridAxes) -> Layout:
    """Raises Refused where no way fits, or where two fit equally."""
    best = _best_layouts(GridSearch(block, parameter, any_language=False), axes)
    if len(best) != 1 and any(axis.kind == "period" for axis in axes):
        best = _best_layouts(GridSearch(block, parameter, any_language=True), axes)
    first, second = (axis.kind for axis in axes)
    if not best:
        raise Refused(
            f"{block.name} needs {first} and {second} labels in its first column and row, and none matches. "
            "Include them in the range."
        )
    if len(best) > 1:
        raise Refused(
            f"{block.name} could be read either way round. "
            f'Type "{first}" or "{second}" in its corner, for what runs down.'
        )
    return _with_site(best[0], axes[0])


def _with_site(layout: Layout, axis: Labels) -> Layout:
    if not isinstance(axis, Items) or "product" not in layout.keys:
        return layout
    table, taken = layout.table, {*layout.keys.values(), layout.measure}
    free = [column for column in range(len(table.headings)) if column not in taken]
    site = axis.site_column(table.headings, table.body.values, free)
    figures, own = ([column for column in each if column != site] for each in (layout.figures, layout.own))
    if site is None or not (layout.across or own):
        return layout
    return replace(layout, site=site, figures=figures, own=own)


def _best_layouts(search: GridSearch, axes: GridAxes) -> list[Layout]:
    """Several, where they tie."""
    down, across = axes
    if search.is_plainly_wide(down, across) and (plain := WideSearch(search, down, across).layout()):
        return [plain]
    ways = (LongSearch(search, axes), WideSearch(search, down, across), WideSearch(search, across, down))
    ranks = {layout: _rank(layout, search, axes) for way in ways if (layout := way.layout())}
    if not all(axis.is_open for axis in axes):
        ranks = {layout: rank for layout, rank in ranks.items() if rank.has_evidence}
    best = [layout for layout, rank in ranks.items() if rank == max(ranks.values())]
    return best[:1] if best and best[0].table.body.values.shape == ONE_FIGURE else best


def _rank(layout: Layout, search: GridSearch, axes: GridAxes) -> LayoutRank:
    listed = look = spare = 0.0
    for axis in (each for each in axes if layout.has(each.kind)):
        labels = layout.labels(axis.kind) if axis.kind == layout.across else layout.table.column(layout.keys[axis.kind])
        if axis.is_open:
            look += search.fit(axis, labels[:SAMPLE_COLUMNS])
        else:
            listed += axis.hits(labels[:SAMPLE_COLUMNS])
            spare += abs(len(labels) - len(axis.labels))
    corner = heading_of(layout.table.headings[layout.corner])
    agrees = (corner in layout.keys) - (corner == layout.across)
    return LayoutRank(listed, round(look, 1), not layout.across and layout.table.has_header, agrees, -spare)
