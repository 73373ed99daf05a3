"""Colours, cell styles, and number formats that fit their figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from mdr_xl.model.grids import Array

NAVY, GREY, PALE, RULE = "1F3A5F", "667085", "EEF2F7", "C9D1DC"
BLUE, ORANGE, GREEN, RED, LIGHT_BLUE = "2F6DB5", "E08A1E", "3A9668", "C4453C", "A9C4E4"
SERIES_COLORS = (BLUE, ORANGE, GREEN, RED, "7A5BA8", "2AA5B8", "8C6D4F", "6B7785")


@dataclass(frozen=True)
class Style:
    number: str = "General"
    bold: bool = False
    size: int = 11
    color: str = "000000"
    fill: str = ""
    align: Literal["", "left", "center", "right"] = ""
    wrap: bool = False
    border: Literal["", "top", "bottom", "all"] = ""
    font: str = "Calibri"
    shrink: bool = False  # a long figure gets smaller, and never shows as ###

    def but(self, **changes: Any) -> "Style":
        return Style(**vars(self) | changes)


PLAIN = Style()
TEXT = Style(align="left")
WRAPPED = TEXT.but(wrap=True)
LINK = Style(color="0563C1", align="left")
TITLE = Style(bold=True, size=18, color=NAVY)
QUIET = Style(size=10, color=GREY)
HEADING = Style(bold=True, size=12, color=NAVY)
HEADER = Style(bold=True, color="FFFFFF", fill=NAVY, align="right", wrap=True)
TOTAL = Style(bold=True, fill=PALE, border="top")
INPUT = Style(color="0B3D91", fill="FFF9E0", border="all")
WARNING = Style(color="7A4B00", fill="FFF3D6", wrap=True)
TROUBLE = Style(color="9C1F16", fill="FBDDD9")


def number_format(values: Array | Sequence[float]) -> str:
    """Thousands separators, and enough decimals for three digits of the smaller values."""
    sizes = np.abs(np.asarray(values, float).ravel(order="K")[:20_000])
    sizes = sizes[sizes > 0]
    if not len(sizes) or (sizes == np.round(sizes)).all():
        return "#,##0"
    decimals = min(max(2 - math.floor(math.log10(np.quantile(sizes, 0.3))), 0), 9)
    return "#,##0" + ("." + "0" * decimals) * (decimals > 0)


def figures(values: Array | Sequence[float], least_decimals: int = 0) -> Style:
    number = number_format(values)
    return Style(number if len(number) > 5 + least_decimals or not least_decimals else "#,##0." + "0" * least_decimals)


def width_for(values: Array | Sequence[float], least: float = 12) -> float:
    largest = np.nanmax(np.abs(np.asarray(values, float)), initial=1)
    return max(least, len(f"{largest:,.0f}") + len(number_format(values)) - 5 + 4)


def label_width(labels: Sequence[object], least: float = 18) -> float:
    return min(max([least, *(len(str(label)) + 3 for label in labels)]), 48)
