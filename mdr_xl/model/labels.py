"""Labels and amounts as they read in a sentence."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta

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


def listing(names: Sequence[str], most: int = 4) -> str:
    """Names joined as "A, B and C", cut short where there are many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)


MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
)  # fmt: skip


def month_number(word: str) -> int:
    """1 to 12 for an English month's name or its first three or more letters, else 0."""
    word = word.lower()
    return next((number for number, name in enumerate(MONTHS, 1) if len(word) >= 3 and name.startswith(word)), 0)


def month_in(text: str) -> date | None:
    """The first day of the month that a label such as "Jan 2027", "Jan-27" or "2027-01" names."""
    parts = re.split(r"[\s,./'’-]+", text.strip())
    if len(parts) != 2:
        return None
    month, year = parts[::-1] if len(parts[0]) == 4 and parts[0].isdecimal() else parts
    number = month_number(month) or (int(month) if month.isdecimal() and len(month) <= 2 and len(year) == 4 else 0)
    if not (1 <= number <= 12 and year.isdecimal() and len(year) in (2, 4) and int(year) + (len(year) == 2)):
        return None
    return date(int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 60 else 1900), number, 1)


def period_word(labels: Sequence[Label], per_year: float = 0) -> str:
    """How long a period is, such as "month", where `per_year` or the labels tell; else nothing."""
    days = [
        label if isinstance(label, date) else month_in(str(label)) or month_in(f"{label} 2001") for label in labels[:2]
    ]
    if not per_year and len(days) == 2 and days[0] and days[1] and not str(labels[0]).isdecimal():
        gap = (days[1] - days[0]).days % 365 or 365
        per_year = 365 / gap if gap >= 28 or isinstance(labels[0], date) else 0  # "Jan 15" may be a day
    for word, fewest, most in (("year", 1, 1), ("quarter", 3.9, 4.2), ("month", 11.5, 13.1), ("week", 52, 53)):
        numbered = rf"(?i)\b(?:{word}|{word[0]}) ?\d"
        if fewest <= per_year <= most if per_year else all(re.search(numbered, str(label)) for label in labels):
            return word
    return "period" if per_year else ""


def out_of_order(labels: Sequence[Label]) -> int:
    """The place of the first period that goes back in time, where all are dates or all are months; else 0."""
    days = [
        label if isinstance(label, date) else month_in(str(label)) if re.search(r"\d{4}", str(label)) else None
        for label in labels
    ]
    if all(days):
        return next((place for place in range(1, len(days)) if str(days[place]) < str(days[place - 1])), 0)
    months = [month_number(str(label)) for label in labels]
    steps = [(later - earlier) % 12 for earlier, later in zip(months, months[1:])] if all(months) else []
    return next((place for place, step in enumerate(steps, 1) if step > 6), 0)
