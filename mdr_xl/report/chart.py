"""A chart with every choice about its looks made, so that both hosts draw it alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.report.styles import SERIES_COLORS, number_format

ChartKind = Literal["column", "stacked", "line", "bar", "tornado", "scatter"]
GRID_COLOR, GAP = "E6EAF0", 60  # the gap between bars is in % of their width
TITLE_SIZE, LABEL_SIZE = 11, 9  # points
MOST_MARKED = 13  # points on a line


@dataclass(frozen=True)
class Look:
    """Of one series. Bars with no colour are unseen, and lift those stacked on them."""

    color: str
    line: bool = False
    marker: int = 0  # its size
    second_axis: bool = False


@dataclass(frozen=True)
class Scale:
    number: str
    least: float | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """`categories` are the x values of a scatter chart, whose first series is a line and the rest are points.

    `looks` has the series that differ from the usual. Bars come before lines, and those on a second axis last.
    """

    title: str
    kind: ChartKind
    categories: Sequence[Any]
    series: dict[str, Array]
    number: str = ""
    axes: tuple[str, str] = ("", "")
    looks: Mapping[str, Look] = field(default_factory=dict)
    keyed: bool = True  # a legend tells several series apart

    @property
    def is_sideways(self) -> bool:
        return self.kind in ("bar", "tornado")

    @property
    def has_bars(self) -> bool:
        return self.kind not in ("line", "scatter")

    @property
    def has_legend(self) -> bool:
        return self.keyed and len(self.series) > 1

    @property
    def overlap(self) -> int:
        return 100 if self.kind in ("stacked", "tornado") else 0

    @property
    def series_looks(self) -> list[Look]:
        return [self.looks.get(name) or self._usual_look(place) for place, name in enumerate(self.series)]

    def _usual_look(self, place: int) -> Look:
        color = SERIES_COLORS[place % len(SERIES_COLORS)]
        if self.kind == "scatter":
            return Look(color, line=True) if place == 0 else Look(color, marker=7)
        return Look(color) if self.has_bars else line_look(color, len(self.categories))

    @property
    def category_scale(self) -> Scale:
        if self.kind != "scatter":
            return Scale("General")
        return Scale(_axis_format(np.array(self.categories, float), from_zero=False))

    @property
    def value_scales(self) -> list[Scale]:
        """The first axis', and the second's if there is one."""
        first, second = (self._values_on(is_second) for is_second in (False, True))
        scales = [Scale(self.number or _axis_format(first, self.has_bars), self._least(first))]
        return scales + ([Scale(_axis_format(second, from_zero=True), 0.0)] if second.size else [])

    def _values_on(self, second_axis: bool) -> Array:
        pairs = zip(self.series.values(), self.series_looks)
        return np.array([values for values, look in pairs if look.second_axis == second_axis], float)

    def _least(self, values: Array) -> float | None:
        """Bars must start at 0, or their lengths mislead. Lines start where they can be told apart."""
        is_unfilled = not (values > 0).any()  # a template's bars may yet get negative values
        if (values < 0).any() or is_unfilled or self.kind == "scatter":
            return None
        if self.has_bars:
            return 0.0
        largest, spread = np.nanmax(values), np.nanmax(values) - np.nanmin(values)
        if not 0 < spread < largest / 2:
            return None
        step = 10.0 ** np.floor(np.log10(spread))
        return float(f"{max(np.floor((largest - 1.1 * spread) / step) * step, 0):.10g}")


def line_look(color: str, points: int, second_axis: bool = False) -> Look:
    return Look(color, line=True, marker=5 if points <= MOST_MARKED else 0, second_axis=second_axis)


def _axis_format(values: Array, from_zero: bool) -> str:
    largest = np.nanmax(np.abs(values), initial=0)
    spread = largest if from_zero else largest - np.nanmin(np.abs(values), initial=largest)
    if spread >= 10:
        return "#,##0"
    return "#,##0.0" if spread >= 1 else number_format([largest / 3])
