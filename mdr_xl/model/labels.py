"""Labels and amounts as they read in a sentence."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from mdr_xl.errors import Cell

Label = str | int | float | date


def is_month_end(day: date) -> bool:
    return day == date.max or (day + timedelta(1)).day == 1


def label_names(labels: Sequence[Label]) -> list[str]:
    """Labels as text. Dates that stand for whole months read "Jan 2027"."""
    dates = [label for label in labels if isinstance(label, date)]
    monthly = all(day.day == 1 for day in dates) or all(map(is_month_end, dates))
    return [f"{label:%b %Y}" if monthly and isinstance(label, date) else str(label) for label in labels]


def amount(value: float, digits: int = 6) -> str:
    """A number with thousands separators and at most `digits` significant digits after the whole part is shown."""
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else str(value)
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    if decimals > 15 or abs(value) >= 1e18:
        return f"{value:.{digits}g}"
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def so_are(others: int) -> str:
    return f" So {'is' if others == 1 else 'are'} {others:,} more." if others else ""


def in_brackets(cell: Cell | None) -> str:
    """With a leading space, to follow what it is the cell of."""
    return f" ({cell})" if cell else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listing(names: Sequence[str], most: int = 4) -> str:
    """Names joined as "A, B and C", cut short where there are many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)
