"""The one calendar parser: what a label such as "Q3 FY27", "KW 12", "janv.-27" or "03/04/2027" says about time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from mdr_xl.words.months import MonthNames, month_numbers
from mdr_xl.words.vocabulary import NUMBER, UNKNOWN, Word, folded, vocabulary

MONTHS_IN = {"month": 1, "quarter": 3, "half": 6, "year": 12}
NUMBERED = ("day", "week", "month", "quarter", "half", "period")
FIRST_YEAR, LAST_YEAR = 1900, 2200
CENTURY_TURNS = 60  # 59 is 2059, and 60 is 1960
LONGEST_LABEL = 60
TIME_OF_DAY = re.compile(r"[ t,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
TWO_YEARS = re.compile(r"(?<!\d)((?:19|20)\d\d|(?<=fy)\d\d|(?<=fy )\d\d)[/-](?:20)?(\d\d)(?!\d)")


@dataclass(frozen=True)
class When:
    """A stretch of time. `number` counts it within its year; a day, and a week named by a day, have `day` instead."""

    length: str
    number: int = 0
    year: int | None = None
    day: date | None = None
    counted: bool = False  # "Month 3" and "FY27 Q3" need not be March and the third quarter of the calendar

    @property
    def first_day(self) -> date | None:
        if self.day or self.year is None or self.counted:
            return self.day
        try:
            if self.length == "week":
                return date.fromisocalendar(self.year, self.number, 1)
            return date(self.year, self.first_month, 1)
        except ValueError:
            return None

    @property
    def first_month(self) -> int:
        """Counted from January, which is 1; 0 where months do not measure this length."""
        if self.day:
            return self.day.month
        return max(self.number - 1, 0) * MONTHS_IN[self.length] + 1 if self.length in MONTHS_IN else 0


Readings = dict[str, When]  # by the order of day and month that each takes: "dmy", "mdy", or "" where none is needed


def month_names_in(labels: Iterable[object], any_language: bool = False) -> MonthNames:
    """The month names among some labels, which are taken to be in one language."""
    strange = [_strange_words(label) for label in set(labels) if isinstance(label, str)]
    words = frozenset(each[0] for each in strange if len(each) == 1)
    if together := month_numbers(words, any_language):
        return together
    return {word: month for each in words for word, month in month_numbers(frozenset([each]), False).items()}


def _strange_words(label: str) -> list[str]:
    return [word.text for word in _words(_tidied(label)) if word.term == UNKNOWN]


def _tidied(label: str) -> str:
    return TIME_OF_DAY.sub("", folded(label[:LONGEST_LABEL]).strip().removeprefix("'"))


def _words(text: str) -> list[Word]:
    ordinals = ("1", "2", "3", "4")
    words = [word for word in vocabulary("calendar").words(text) if word.term not in ("filler", "weekday")]
    return _with_weeks_settled([Word(NUMBER, word.term) if word.term in ordinals else word for word in words])


def _with_weeks_settled(words: list[Word]) -> list[Word]:
    """The French S01 and S3 are weeks, but S1 and S2 may be halves of a year. Four digits are the year."""
    is_week = any(word.term == NUMBER and len(word.text) < 4 and word.text not in ("1", "2") for word in words[:2])
    meant = "week" if is_week else "period"
    return [Word(meant, word.text) if word.term == "week_or_period" else word for word in words]


def readings(label: object, months: MonthNames | None = None) -> Readings:
    """Everything that a label could mean. `months` are the month names of its fellow labels."""
    if isinstance(label, date):
        return {"": When("day", day=label.date() if isinstance(label, datetime) else label)}
    if isinstance(label, bool) or not isinstance(label, str | float | int):
        return {}
    text = _tidied(label) if isinstance(label, str) else str(label).removesuffix(".0")
    if not any(map(str.isalpha, text)):
        return _from_digits(text)
    return _from_words(text, month_names_in([label]) if months is None else months)


def _full_year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < CENTURY_TURNS else 1900)
    return int(digits) if len(digits) == 4 and FIRST_YEAR <= int(digits) <= LAST_YEAR else None


def _days(**parts_by_order: tuple[str, str | int, str]) -> Readings:
    """Each value is a year, a month and a day. Those that make no date are dropped."""
    found = {}
    for order, (year, month, day) in parts_by_order.items():
        try:
            found[order.removeprefix("any")] = When("day", day=date(_full_year(year) or 0, int(month), int(day)))
        except (ValueError, OverflowError):
            continue
    return found


def _from_digits(text: str) -> Readings:
    if match := re.fullmatch(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)", text):
        year, month, day = filter(None, match.groups())
        return _days(any=(year, month, day))
    if match := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", text):
        first, second, year = match.groups()
        return _days(dmy=(year, second, first), mdy=(year, first, second))
    if match := re.fullmatch(r"(\d{4})(?:[-/. ]+(\d\d?)|(\d\d))|(\d\d?)[-/. ]+(\d{4})", text):
        number, year = sorted(filter(None, match.groups()), key=len)
        length = "month" if int(number) <= 12 else "week"
        return {"": When(length, int(number), _full_year(year))} if _full_year(year) and 0 < int(number) <= 53 else {}
    if re.fullmatch(r"\d{4}", text) and _full_year(text):
        return {"": When("year", year=int(text))}
    return {}


def _from_words(text: str, months: MonthNames) -> Readings:
    words = _words(TWO_YEARS.sub(_as_fiscal_year, text))
    terms = [word.term for word in words]
    numbers = [word.text for word in words if word.term == NUMBER]
    if "week_start" in terms or "week_end" in terms or terms == ["week", NUMBER, NUMBER, NUMBER]:
        return _week_by_its_day(text, months, ends="week_end" in terms)
    if terms in ([NUMBER] * 3, ["month", *[NUMBER] * 3]):  # after a weekday, such as the German "Mo"
        return _from_digits(text[text.index(numbers[0]) :])
    if terms == ["season"]:
        return {"": When("season")}
    if any(word.term == UNKNOWN and word.text not in months for word in words):
        return {}
    if named := [months[word.text] for word in words if word.term == UNKNOWN]:
        alone = len(named) == 1 and set(terms) <= {UNKNOWN, NUMBER, "fiscal", "year"}
        return _named_month(named[0], numbers, fiscal="fiscal" in terms) if alone else {}
    if [term for term in terms if term != NUMBER] == ["year", "month", "day"] and len(numbers) == 3:
        return _days(any=(numbers[0], numbers[1], numbers[2]))
    when = _numbered(words)
    return {"": when} if when else {}


def _as_fiscal_year(match: re.Match[str]) -> str:
    """2026/27 is one fiscal year."""
    return f" fy {match[2]} " if (int(match[1]) + 1) % 100 == int(match[2]) else match[0]


def _week_by_its_day(text: str, months: MonthNames, ends: bool) -> Readings:
    start = re.search("|".join([r"\d", *map(re.escape, months)]), text)
    days = readings(text[start.start() :], months) if start and start.start() else {}
    return {order: When("week", day=when.day - timedelta(6 if ends else 0)) for order, when in days.items() if when.day}


def _named_month(month: int, numbers: list[str], fiscal: bool) -> Readings:
    if not numbers or (fiscal and len(numbers) == 1):
        return {"": When("month", month)}
    if len(numbers) == 1:
        year = _full_year(numbers[0])
        return {"": When("month", month, year)} if year else {}
    if len(numbers) == 2:
        day, typed_year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _days(any=(typed_year, month, day))
    return {}


def _numbered(words: list[Word]) -> When | None:
    """A length with its number, and perhaps a year: "Q3", "3. Quartal 2027", "1Q27", "FY27 P03", "Year 2"."""
    terms = [word.term for word in words]
    lengths = [place for place, term in enumerate(terms) if term in NUMBERED]
    numbers = {place: word.text for place, word in enumerate(words) if word.term == NUMBER}
    if len(lengths) > 1 or not numbers or not set(terms) <= {*NUMBERED, NUMBER, "year", "fiscal"}:
        return None
    if not lengths:
        return _whole_year(list(numbers.values()), fiscal="fiscal" in terms)
    own = _own_number(lengths[0], numbers)
    if own is None or len(numbers) > 2:
        return None
    when = When(terms[lengths[0]], int(numbers.pop(own)), counted=True)
    if not numbers:
        return when
    year = _full_year(*numbers.values())
    return replace(when, year=year, counted=year is None or "fiscal" in terms or when.length in ("day", "period"))


def _own_number(place: int, numbers: dict[int, str]) -> int | None:
    """Which number belongs to the length at `place`: the one after it, unless that is the year of "1Q27"."""
    before, after = (numbers.get(place + step, "") for step in (-1, 1))
    if after and len(after) < 4 and not (len(before) == 1 and len(after) == 2):
        return place + 1
    return place - 1 if 0 < len(before) < 4 else None


def _whole_year(numbers: list[str], fiscal: bool) -> When | None:
    if len(numbers) > 1 or len(numbers[0]) > 4:
        return None
    if len(numbers[0]) == 4 or fiscal:
        return When("year", year=_full_year(numbers[0]), counted=fiscal)
    return When("year", int(numbers[0]), counted=True)
