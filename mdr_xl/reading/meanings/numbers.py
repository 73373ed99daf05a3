"""Numbers and dates that were typed as text. What could be read two ways is settled by evidence, or refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from mdr_xl.model.dates import readings
from mdr_xl.model.grids import Array
from mdr_xl.reading.cells import CLOCK, EPOCH_1900, Figure, Unreadable
from mdr_xl.reading.meanings.units import CLOCKS, Unit, parts_of, unit_of
from mdr_xl.words.months import MonthNames
from mdr_xl.words.vocabulary import tokens

CURRENCY = (
    r"(?:(?:us|ca?|au?|nz|hk|sg?|r|nt|mx|cn|jp)?[$€£¥₹₩₽₺₪₫฿₦₱]|rs\.?|rp\.?|kr\.?|zł|dollars?|euros?|rupees?"
    r"|usd|eur|gbp|inr|jpy|chf|cny|cad|aud|idr|sek|nok|dkk|pln|brl|mxn|zar)"
)
DASH = re.compile(rf"(?:{CURRENCY} ?)?[-−–—]{{1,2}}(?: ?{CURRENCY})?")
NUMBER = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<currency>{CURRENCY})? ?(?P<late_sign>[+-]?) ?"
    rf"(?P<digits>(?:\d[\d.,' ]*)?\d[.,]?|[.,]\d+)(?:e(?P<power>[+-]?\d{{1,3}}))?"
    rf"(?(currency)|(?: ?/ ?(?P<over>\d+))?)(?P<end_sign>-?) ?(?P<percent>%?) ?"
    r"(?P<unit>(?:[^\W\d]|[/$€£¥₹₩₽₺₪₫฿₦₱×(]).*)?"
)
TIME = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?(?: ?h(?:rs?|ours?)?)?")
BRACKETED = re.compile(rf"({CURRENCY})? ?\(([^()]+)\) ?(%|{CURRENCY})?")  # an accountant's minus
RAISED_OR_CIRCLED = re.compile("[²³¹⁰-₟①-⓿]")  # plain_text would make ordinary digits of these
# For each decimal mark: its sign, and the ways of grouping the digits before it. India has 1,23,456.
DECIMAL_MARKS = {
    "point": (".", r"[1-9]\d{0,2}([,' ])\d{3}(\1\d{3})*|[1-9]\d?(,\d\d)+,\d{3}"),
    "comma": (",", r"[1-9]\d{0,2}([.' ])\d{3}(\1\d{3})*"),
}
LONGEST_NUMBER, LONGEST_QUOTE = 100, 60  # characters
# Terms that may stand in a unit, as in "4 labor hours" and "24% of unit cost".
IN_A_UNIT = {"labor", "work", "regular", "cost", "wage", "price", "value", "time", "product", "workforce", "inventory"}
IN_A_UNIT |= {"production", "holding", "overtime", "rate"}
QUESTION = "? "  # starts a cell that asks the planner for a figure
SHARE, HOURS = Unit(frozenset({"share"})), Unit(frozenset({"hour"}))


class Refused(ValueError):
    """A cell's value cannot be used. The message is a sentence. In a row of a table, `column` names the cell."""

    def __init__(self, text: str, column: str = "") -> None:
        super().__init__(text)
        self.column = column


@lru_cache(2**16)
def plain_text(text: str) -> str:
    """Text without differences of case, Unicode form, spacing or invisible marks."""
    if text.isascii():
        return " ".join(text.lower().split())
    normal = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.sub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]", "", normal).split())


def quoted(value: object) -> str:
    text = str(value).upper() if isinstance(value, bool) else str(value)
    text = text.removesuffix(" 00:00:00") if isinstance(value, date) else text
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return f'"{text}"' if len(text) <= LONGEST_QUOTE else f'"{text[: LONGEST_QUOTE - 3]}..."'


def is_question(value: object) -> bool:
    return isinstance(value, str) and value.startswith(QUESTION)


def is_not_applicable(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"(?i)n\.? ?/? ?[ad]\.?|none|s/o|k\.a\.", value.strip()))


def looks_numeric(value: object) -> bool:
    """Whether a cell seems meant as a figure, even if it cannot be read. A date or a lone dash does not."""
    if isinstance(value, str):
        return _text_looks_numeric(value)
    return isinstance(value, float | Unreadable)


@lru_cache(2**14)
def _text_looks_numeric(text: str) -> bool:
    if not any(map(str.isdigit, text)):
        return False
    try:
        Dialect(decimal_mark="point").quantity(text)
    except Refused:
        return False
    return True


def unit_in_cell(value: object) -> Unit:
    """The unit that a figure's text or number format gives, if it can be read."""
    try:
        return Dialect(decimal_mark="point").quantity(value)[1]
    except Refused:
        return Unit()


def holds_a_number(values: Array | Iterable[object]) -> bool:
    return any(map(looks_numeric, values.flat if isinstance(values, np.ndarray) else values))


def rough_numbers(values: Array, decimal_mark: str | None = None) -> Array:
    """Cells as floats, to weigh evidence with: NaN for all that is no number, with no complaint and no units."""
    if set(map(type, values.ravel().tolist())) <= {float, Figure, type(None)}:
        return values.astype(float)
    dialect = Dialect(decimal_mark=decimal_mark or "point")

    def number(value: object) -> float:
        if isinstance(value, str) and looks_numeric(value):
            return dialect.quantity(value)[0]
        return value if isinstance(value, float) else np.nan

    return np.array(list(map(number, values.ravel().tolist())), float).reshape(values.shape)


@dataclass
class Dialect:
    """How this workbook writes numbers and dates as text, and the evidence met while reading it."""

    epoch: date = EPOCH_1900
    decimal_mark: str | None = None
    date_order: str | None = None
    marks_seen: set[str] = field(default_factory=set)
    orders_seen: set[str] = field(default_factory=set)
    in_doubt: bool = False

    def settled(self, decimal_mark: object, date_order: object) -> "Dialect":
        """The dialect for a second reading: the settings, else the evidence if it all agrees."""
        mark = decimal_mark or (min(self.marks_seen) if len(self.marks_seen) == 1 else None)
        order = date_order or (min(self.orders_seen) if len(self.orders_seen) == 1 else None)
        return Dialect(self.epoch, str(mark) if mark else None, str(order) if order else None)

    def number(self, value: object) -> float:
        """For a place where no unit is converted, so that one which would change the number is refused."""
        number, unit = self.quantity(value)
        if unit.has_multiple or unit.kinds & CLOCKS - {"hour"} or "year" in unit.per:
            raise Refused(f"{quoted(value)} has a unit that would change the number. Type the plain number.")
        return number

    def quantity(self, value: object) -> tuple[float, Unit]:
        """A cell's number, and the unit that its text or its number format gives."""
        if isinstance(value, Unreadable):
            raise Refused(value.reason)
        if isinstance(value, date):
            raise Refused(f"{value} is a date, not a number. Format the cell as a number and type it again.")
        if isinstance(value, bool) or not isinstance(value, str | float | int):
            raise Refused(f"{quoted(value)} is not a number. Type a number.")
        number, unit = self._from_text(value) if isinstance(value, str) else _as_shown(value)
        if not math.isfinite(number):
            raise Refused(f"{quoted(value)} is not a finite number. Type a number, or leave a limit blank.")
        return number, unit

    def _from_text(self, original: str) -> tuple[float, Unit]:
        if original.startswith(QUESTION):
            raise Refused(original.removeprefix(QUESTION))
        text = re.sub("(?<=\\d)(?=[¼-¾⅐-⅞])", " ", original[:LONGEST_NUMBER])
        text = plain_text(text).translate(str.maketrans("−–—⁄’", "---/'")).removeprefix("'")
        if DASH.fullmatch(text):
            return 0.0, Unit()
        if time := TIME.fullmatch(text):
            return int(time[1]) + int(time[2]) / 60 + int(time[3] or 0) / 3600, HOURS
        text = re.sub(r"(?<=\d)[.,/]--?(?!\d)", "", text)  # 60,- and 60/- are whole amounts
        bracketed = BRACKETED.fullmatch(text)
        match = NUMBER.fullmatch("".join(filter(None, bracketed.groups())).strip() if bracketed else text)
        signs = "".join(match.group("sign", "late_sign", "end_sign")) if match else ""
        if bracketed:
            signs += "-"
        if not match or len(signs) > 1 or len(original) > LONGEST_NUMBER or RAISED_OR_CIRCLED.search(original):
            raise Refused(f"{quoted(original)} is not a number. Type a number, or leave the cell blank.")
        size = self._size(original, match)
        return (-size if signs == "-" else size) + 0.0, _typed_unit(original, match)

    def _size(self, original: str, match: re.Match[str]) -> float:
        if not match["over"]:
            power = int(match["power"] or 0) - (2 if match["percent"] else 0)
            return float(f"{self._digits(original, match['digits'], bool(match['power']))}e{power}")
        parts = re.fullmatch(r"(?:(\d+) )?(\d+)", match["digits"])
        if not parts or not int(match["over"]) or match["power"]:
            raise Refused(f"{quoted(original)} is not a fraction that can be read. Type a plain number.")
        return (int(parts[1] or 0) + int(parts[2]) / int(match["over"])) / (100 if match["percent"] else 1)

    def _digits(self, original: str, digits: str, scientific: bool) -> str:
        """The digits with no grouping, and a point for the decimal mark."""
        readings = _ways_to_read(digits, scientific)
        if not readings:
            raise Refused(f"{quoted(original)} is not a number that can be read. Type a plain number.")
        if len(readings) == 1:
            self.marks_seen.update(readings)
        elif len(set(readings.values())) > 1:
            if not self.decimal_mark:
                self.in_doubt = True
                first, second = (f"{float(each):g}" for each in readings.values())
                raise Refused(
                    f"{quoted(original)} could be {first} or {second}. Type it as a number, or set decimal_mark to "
                    "point or comma."
                )
            return readings[self.decimal_mark]
        return next(iter(readings.values()))

    def day(self, value: object, months: MonthNames | None = None) -> date:
        """The day that a cell names, or that its month, quarter or week starts with."""
        if isinstance(value, Unreadable):
            raise Refused(value.reason)
        if serial := re.fullmatch(r"([1-7]\d{4})([.,]\d+)?", str(value).strip()):
            return self.epoch + timedelta(int(serial[1]))
        days = {order: when.first_day for order, when in readings(value, months).items() if when.length != "year"}
        found = {order: day for order, day in days.items() if day}
        if not found:
            raise Refused(f"{quoted(value)} is not a date. Type one such as 2027-04-03.")
        if len(found) == 1:
            self.orders_seen.update(set(found) - {""})
        if len(set(found.values())) == 1:
            return min(found.values())
        if not self.date_order:
            self.in_doubt = True
            first, second = (f"{each.day} {each:%B %Y}" for each in found.values())
            raise Refused(
                f"{quoted(value)} could be {first} or {second}. Type it as a date, or set date_order to dmy or mdy."
            )
        return found[self.date_order]


def _ways_to_read(digits: str, scientific: bool) -> dict[str, str]:
    """By each decimal mark that they fit."""
    found = {}
    for mark, (sign, grouped) in DECIMAL_MARKS.items():
        whole, _, fraction = digits.partition(sign)
        if re.fullmatch(r"\d*" if scientific else rf"\d*|{grouped}", whole) and re.fullmatch(r"\d*", fraction):
            found[mark] = f"{re.sub(r'[^0-9٠-٩۰-۹०-९]', '', whole) or 0}.{fraction or 0}"
    return found


def _as_shown(number: float) -> tuple[float, Unit]:
    shown = number.unit if isinstance(number, Figure) else ""
    if shown == CLOCK:
        return float(f"{24 * number:.12g}"), HOURS  # a stored fraction of a day is a hair off
    return float(number), SHARE if shown == "%" else unit_of(shown or None)


def _typed_unit(original: str, match: re.Match[str]) -> Unit:
    """The words around a number must all be understood, or "10 or so" would pass for 10."""
    unit = SHARE if match["percent"] else Unit()
    if match["currency"]:
        unit |= Unit(frozenset({"money"}), currency=unit_of(match["currency"]).currency)
    if not match["unit"]:
        return unit
    parts = parts_of(match["unit"])
    if len(parts.unknown) == 1 and parts.unknown[0].endswith("s") and tokens(match["unit"])[0] == parts.unknown[0]:
        return unit | Unit(frozenset({"unit"})) | parts.unit  # the product's own name, as in "260 heaters a week"
    is_heading = match["digits"].endswith(".")  # "1. Costs"
    says_more = parts.unknown or parts.year or parts.unit.unclear or parts.terms - IN_A_UNIT
    if is_heading or says_more or not (parts.unit or unit):
        raise Refused(f"{quoted(original)} is not a number, as its words are no known unit. Type the plain number.")
    return unit | parts.unit
