"""Numbers and dates that were typed as text. What could be read two ways is settled by evidence, or refused."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import lru_cache

from mdr_xl.model.labels import month_in, month_number
from mdr_xl.reading.cells import Unreadable

CURRENCY = (
    r"(?:(?:us|ca?|au?|nz|hk|sg?|r|nt|mx|cn|jp)?[$€£¥₹₩₽₺₪₫฿₦₱]|rs\.?|rp\.?|kr\.?|zł|dollars?|euros?|rupees?"
    r"|usd|eur|gbp|inr|jpy|chf|cny|cad|aud|idr|sek|nok|dkk|pln|brl|mxn|zar)"
)
MEASURES = {
    "kg": "kg", "kilo": "kg", "g": "g", "t": "t", "ton": "t", "tonne": "t", "lb": "lb", "l": "l", "litre": "l",
    "liter": "l", "gal": "gal", "gallon": "gal",
}  # fmt: skip
# Words that change no number. "k", "million", "minutes" and "per year" would, so they are refused.
COUNTS = {
    "unit", "pc", "piece", "ea", "each", "item", "worker", "person", "people", "employee", "fte", "lot", "setup",
    "second", "sec", "period",
}  # fmt: skip
HOURS = {"h", "hr", "hour"}
PERIODS = {"month": "month", "mo": "month", "quarter": "quarter", "qtr": "quarter", "week": "week", "wk": "week"}
DASH = re.compile(rf"(?:{CURRENCY} ?)?[-−–—]{{1,2}}(?: ?{CURRENCY})?")
NUMBER = re.compile(
    rf"(?P<sign>[+-]?) ?(?:{CURRENCY} ?)?(?P<late_sign>[+-]?) ?"
    rf"(?P<digits>(?:\d[\d.,' ]*)?\d[.,]?|[.,]\d+)(?:e(?P<power>[+-]?\d{{1,3}}))?"
    rf"(?: ?/ ?(?P<over>\d+))?(?P<end_sign>-?) ?(?P<percent>%?) ?(?:{CURRENCY}(?![a-z]))? ?(?P<unit>[a-z/][a-z/. ]*)?"
)


class Refused(ValueError):
    """A cell's value cannot be used. The message is a sentence."""


@lru_cache(2**16)
def plain_text(text: str) -> str:
    """Text without differences of case, Unicode form, spacing or invisible marks."""
    normal = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.sub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]", "", normal).split())


def quoted(value: object) -> str:
    text = str(value).upper() if isinstance(value, bool) else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


@dataclass
class Dialect:
    """How this workbook writes numbers and dates as text, and the evidence met while reading it."""

    epoch: date = date(1899, 12, 30)
    decimal_mark: str | None = None
    date_order: str | None = None
    period: str = ""  # the one word that may follow "per"
    period_seen: str = ""
    marks_seen: set[str] = field(default_factory=set)
    orders_seen: set[str] = field(default_factory=set)
    measures: dict[str, str] = field(default_factory=dict)
    in_doubt: bool = False

    def settled(self, decimal_mark: object, date_order: object, period: str = "") -> "Dialect":
        """The dialect for a second reading: the settings, else the evidence if it all agrees."""
        mark = decimal_mark or (next(iter(self.marks_seen)) if len(self.marks_seen) == 1 else None)
        order = date_order or (next(iter(self.orders_seen)) if len(self.orders_seen) == 1 else None)
        period = period or self.period_seen
        return Dialect(self.epoch, mark and str(mark), order and str(order), period)  # type: ignore[arg-type]

    def number(self, value: object, name: str = "", unit: str = "hour") -> float:
        """`unit` is the parameter's, which says whether hours make sense."""
        if isinstance(value, Unreadable):
            raise Refused(value.reason)
        if isinstance(value, date):
            raise Refused(f"{value} is a date, not a number. Format the cell as a number and type it again.")
        if isinstance(value, bool) or not isinstance(value, str | float | int):
            raise Refused(f"{quoted(value)} is not a number. Type a number.")
        number = self._from_text(value, name, unit) if isinstance(value, str) else float(value)
        if not math.isfinite(number):
            raise Refused(f"{quoted(value)} is not a finite number. Type a number, or leave a limit blank.")
        return number

    def _from_text(self, original: str, name: str, unit: str) -> float:
        text = re.sub("(?<=\\d)(?=[¼-¾⅐-⅞])", " ", original[:100])
        text = plain_text(text).translate(str.maketrans("−–—⁄’", "---/'")).removeprefix("'")
        if DASH.fullmatch(text):
            return 0.0
        text = re.sub(r"(?<=\d)[.,/]--?(?!\d)", "", text)  # 60,- and 60/- are whole amounts
        bracketed = re.fullmatch(rf"({CURRENCY})? ?\(([^()]+)\) ?(%|{CURRENCY})?", text)
        match = NUMBER.fullmatch("".join(filter(None, bracketed.groups())).strip() if bracketed else text)
        signs = "".join(match.group("sign", "late_sign", "end_sign")) + "-" * bool(bracketed) if match else ""
        if not match or len(signs) > 1 or len(original) > 100 or re.search("[²³¹⁰-₟①-⓿]", original):
            raise Refused(
                f"{quoted(original)} is not a number. Type a number{f' for {name}' if name else ''}, "
                "or leave the cell blank."
            )
        self._check_unit(original, match["unit"] or "", name, unit)
        if match["percent"] and unit.startswith(("money", "units", "people", "hours")):
            raise Refused(f"{quoted(original)} is a percentage, but this is in {unit}. Type the amount itself.")
        if match["over"]:
            parts = re.fullmatch(r"(?:(\d+) )?(\d+)", match["digits"])
            if not parts or not int(match["over"]) or match["power"] or re.match(CURRENCY, text):
                raise Refused(f"{quoted(original)} is not a fraction that can be read. Type a plain number.")
            number = int(parts[1] or 0) + int(parts[2]) / int(match["over"])
        else:
            power = int(match["power"] or 0) - 2 * bool(match["percent"])
            number = float(f"{self._digits(original, match['digits'], bool(match['power']))}e{power}")
        return (-number if signs == "-" else number) / (100 if match["over"] and match["percent"] else 1) + 0.0

    def _check_unit(self, original: str, words: str, name: str, unit: str) -> None:
        for place, word in enumerate(re.findall("[a-z]+|/", words)):
            stem = word if word in COUNTS else word.removesuffix("s")
            per = place > 0 and stem in PERIODS
            divides = re.search(rf"(/|\bper|\ban?) ?{word}\b", words) is not None
            hours_fit = unit == "hour" or ("hour" in unit and divides == ("per hour" in unit))
            if not (
                word in ("/", "per", "a", "an")
                or stem in COUNTS
                or stem in MEASURES
                or per
                or (stem in HOURS and hours_fit)
            ):
                raise Refused(
                    f'{quoted(original)} has a unit, "{word}", that would change the number. Type the plain number.'
                )
            if per and not self.period:
                self.in_doubt, self.period_seen = True, self.period_seen or PERIODS[stem]
            elif per and PERIODS[stem] != self.period:
                raise Refused(
                    f"{quoted(original)} is per {PERIODS[stem]}, but the plan's figures are per {self.period}. "
                    "Type the amount for one period."
                )
            if stem in MEASURES and self.measures.setdefault(name, MEASURES[stem]) != MEASURES[stem]:
                raise Refused(
                    f"{quoted(original)} is in another unit than other cells ({self.measures[name]}). "
                    "Type plain numbers in one unit."
                )

    def _digits(self, original: str, digits: str, scientific: bool) -> str:
        """The digits with no grouping, and a point for the decimal mark."""
        readings = {}
        for mark, sign, grouping in (("point", ".", ","), ("comma", ",", ".")):
            whole, _, fraction = digits.partition(sign)
            grouped = rf"[1-9]\d{{0,2}}([{grouping}' ])\d{{3}}(\1\d{{3}})*" + (
                r"|[1-9]\d?(,\d\d)+,\d{3}" if mark == "point" else ""
            )
            if re.fullmatch(r"\d*" if scientific else rf"\d*|{grouped}", whole) and re.fullmatch(r"\d*", fraction):
                readings[mark] = f"{re.sub(r'[^0-9٠-٩۰-۹०-९]', '', whole) or 0}.{fraction or 0}"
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

    def day(self, value: object) -> date:
        if isinstance(value, Unreadable):
            raise Refused(value.reason)
        readings = self.days(value)
        if not readings:
            raise Refused(f"{quoted(value)} is not a date. Type one such as 2027-04-03.")
        if len(readings) == 1:
            self.orders_seen.update(set(readings) - {""})
        elif len(set(readings.values())) > 1:
            if not self.date_order:
                self.in_doubt = True
                first, second = (f"{each.day} {each:%B %Y}" for each in readings.values())
                raise Refused(
                    f"{quoted(value)} could be {first} or {second}. Type it as a date, or set date_order to dmy or mdy."
                )
            return readings[self.date_order]
        return next(iter(readings.values()))

    def days(self, value: object) -> dict[str, date]:
        """Every date that a value could be, by the order of day and month that it would take."""
        if isinstance(value, date):
            return {"": value.date() if isinstance(value, datetime) else value}
        if isinstance(value, float | int) and not isinstance(value, bool):
            value = f"{value:.6f}".rstrip("0").rstrip(".")
        text = plain_text(value[:60]).removeprefix("'") if isinstance(value, str) else ""
        if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
            return {"": self.epoch + timedelta(int(text[:5]))}
        text = re.sub(r"[ t,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$", "", text)
        if month := month_in(re.sub(r"^((?:19|20)\d\d)m?(\d\d)$", r"\1-\2", text)):
            return {"": month}
        found = {}
        for order, (year, month_part, day) in _date_parts(text).items():
            try:
                full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 60 else 1900)
                found[order] = date(full_year, int(month_part), int(day))
            except (ValueError, OverflowError):
                continue
        return found


def _date_parts(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order that the text allows."""
    if match := re.fullmatch(r"(\d{4})[-/. 年]+(\d\d?)[-/. 月]+(\d\d?)[.日]?", text) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", text
    ):
        return {"": (match[1], match[2], match[3])}
    if match := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", text):
        return {"dmy": (match[3], match[2], match[1]), "mdy": (match[3], match[1], match[2])}
    if match := re.fullmatch(r"(?P<year>\d{4})[- /]?q(?P<q>[1-4])", text) or re.fullmatch(
        r"q(?P<q>[1-4])[- /](?P<year>\d{4})", text
    ):
        return {"": (match["year"], str(3 * int(match["q"]) - 2), "1")}
    words = re.findall(r"\d+|[a-z]+", re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers, months = (
        [word for word in words if word.isdecimal()],
        [month_number(word) for word in words if word.isalpha()],
    )
    if len(numbers) == 2 and len(months) == 1 and months[0]:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return {"": (year, str(months[0]), day)} if len(year) in (2, 4) else {}
    return {}
