"""Amounts of money, number formats and runs of periods, as a manager reads them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, listing
from mdr_xl.report.styles import figures

LONGEST_SIGN, MOST_RUNS = 4, 3
AS_OF = "Solve does not refresh this sheet: run it again after changing the inputs."  # on each study's sheet


@dataclass(frozen=True)
class Money:
    """A currency that is spelt out is said once in a note, and not with every amount."""

    currency: str

    @property
    def sign(self) -> str:
        sign = self.currency.replace('"', "") if len(self.currency) <= LONGEST_SIGN else ""
        return f"{sign} " if sign[-1:].isalpha() or sign.endswith(".") else sign

    @property
    def note(self) -> str:
        return f" Amounts are in {self.currency}." if self.currency and not self.sign else ""

    def text(self, value: float) -> str:
        size = abs(value)
        if size >= 100 or size == round(size):
            digits = f"{size:,.0f}"
        elif size >= 1:
            digits = f"{size:.2f}"
        else:
            digits = amount(size, 2)
        return f"{'-' if value < 0 else ''}{self.sign}{digits}"

    def change(self, value: float) -> str:
        return ("+" if value > 0 else "") + self.text(value)

    def number(self, values: Array | Sequence[float], least_decimals: int = 0) -> str:
        """A number format. Amounts that run to thousands need no cents, and only tiny ones need more."""
        largest = np.nanmax(np.abs(values), initial=0)
        digits = figures(values, least_decimals).number
        if largest >= 1:
            has_cents = least_decimals or (largest < 1000 and "." in digits)
            digits = "#,##0.00" if has_cents else "#,##0"
        return f'"{self.sign}"{digits}' if self.sign else digits


def units_format(values: Array) -> str:
    """Whole units, unless all the figures are small."""
    if np.abs(values).max(initial=0) >= 100:
        return "#,##0"
    return figures([float(f"{each:.3g}") for each in values.tolist()]).number


def with_dash(number: str) -> str:
    """A dash for 0 lets the other figures stand out."""
    return f'{number};-{number};"–"'


def with_sign(number: str) -> str:
    """For a difference, which shows its + too."""
    return f"+{number};-{number};0"


def quantity(value: float) -> str:
    return amount(value, 3)


def when(names: Sequence[str], places: Sequence[int] | Array) -> str:
    """Such as "Jan and Jun to Aug"."""
    if len(places) == len(names) > 2:
        return "every period"
    runs = np.split(np.asarray(places), np.flatnonzero(np.diff(places) > 1) + 1)
    if len(runs) > MOST_RUNS:
        return f"{len(places)} periods from {names[places[0]]} to {names[places[-1]]}"
    pieces = []
    for run in runs:
        pieces += [f"{names[run[0]]} to {names[run[-1]]}"] if len(run) > 2 else [names[place] for place in run]
    return listing(pieces, 2 * MOST_RUNS)
