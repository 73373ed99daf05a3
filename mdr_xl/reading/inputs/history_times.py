"""When each row of a sales history was: a day, or a year and a period of it."""

from dataclasses import replace
from datetime import date

import numpy as np

from mdr_xl.model.dates import FIRST_YEAR, LAST_YEAR, month_names_in, readings
from mdr_xl.model.entries import History
from mdr_xl.model.grids import Array
from mdr_xl.model.timeline import PER_YEAR, likely_order, timeline, whens_of
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.meanings.headings import length_in
from mdr_xl.reading.meanings.numbers import Dialect, Refused, quoted
from mdr_xl.words.months import MonthNames

LARGEST = 9999
ANY_DAY = date(2000, 1, 1).toordinal()  # for a row at fault
ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year"}


class HistoryTimes:
    def __init__(self, records: Records) -> None:
        self.records, self.ledger = records, records.ledger

    def added_to(self, history: History) -> History:
        records = self.records
        if "date" in records.columns:
            return replace(history, day=self._days())
        (seasons, length), years = self._seasons(), self._whole("year", records.raw("year").tolist(), -LARGEST)
        history = replace(history, year=years, season=seasons, per_year=int(PER_YEAR.get(length, 0)))
        if "day" not in records.columns or length != "month" or self.ledger.fault_counts[records.body.name]:
            return history
        firsts = [date(max(year, 1), month, 1).toordinal() for year, month in zip(years.tolist(), seasons.tolist())]
        return replace(history, day=np.array(firsts) + self._whole("day", records.raw("day").tolist(), 1) - 1)

    def _length_in_heading(self, role: str) -> str:
        return length_in(self.records.table.headings[self.records.columns[role]])

    def _seasons(self) -> tuple[Array, str]:
        """Q3, M07 or Jul as its number, and the length of period that they count."""
        cells = self.records.raw("period").tolist()
        texts = [value for value in dict.fromkeys(cells) if isinstance(value, str)]
        whens = {text: when for text, when in zip(texts, whens_of(texts, any_language=True)) if when and when.number}
        numbers = self._whole("period", [float(whens[value].number) if value in whens else value for value in cells], 1)
        length = self._length_in_heading("period") or next((when.length for when in whens.values()), "")
        most = PER_YEAR.get(length, 0) + (length == "week")  # some years have a 53rd
        return numbers, length if numbers.max() <= most else ""

    def _whole(self, role: str, cells: list[object], low: int) -> Array:
        known: dict[object, int] = {}
        for row, value in enumerate(cells):
            try:
                if value not in known:
                    known[value] = self._whole_number(role, value, low)
            except Refused as error:
                self.records.fault(row, role, str(error))
        return np.array([known.get(value, 1) for value in cells], int)

    def _whole_number(self, role: str, value: object, low: int) -> int:
        if value is None:
            raise Refused(f"The {role} is blank. Type a whole number.")
        when = readings(value).get("") if role == "year" and isinstance(value, str) else None  # as in FY27
        number = when.year if when and when.year else self.ledger.dialect.number(value)
        if number != round(number) or not low <= number <= LARGEST:
            raise Refused(f"The {role} is {quoted(value)}. Type a whole number.")
        return int(number)

    def _days(self) -> Array:
        cells = self.records.raw("date").tolist()
        labels = [label for label in dict.fromkeys(cells) if label is not None]
        months = month_names_in(labels, any_language=True)
        dialect = self._dialect_for(labels, months)
        known = self._weeks(labels, dialect)
        for row, value in enumerate(cells):
            try:
                if value not in known:
                    known[value] = _day(value, dialect, months)
            except Refused as error:
                self.records.fault(row, "date", str(error))
        return np.array([known.get(value, ANY_DAY) for value in cells], int)

    def _dialect_for(self, labels: list[object], months: MonthNames | None) -> Dialect:
        """01/02, 01/03 and 01/04 are the firsts of three months, and not three days of January."""
        dialect, found = self.ledger.dialect, [readings(label, months) for label in labels]
        is_open = not dialect.date_order and any(len(set(each.values())) > 1 for each in found)
        if not is_open or not (order := likely_order(found)):
            return dialect
        heading = self.records.table.heading_cell(self.records.columns["date"])
        self.ledger.convert(heading, f"The dates are read as {ORDERS[order]}.")
        return replace(dialect, date_order=order)

    def _weeks(self, labels: list[object], dialect: Dialect) -> dict[object, int]:
        """The first day of each label that is a week. Under a heading of Week, 2027-03 is one."""
        per_year = PER_YEAR["week"] if self._length_in_heading("date") == "week" else 0
        whens = zip(labels, timeline(labels, per_year, dialect.date_order).whens)
        weeks = {label: when.first_day for label, when in whens if when and when.length == "week"}
        return {label: day.toordinal() for label, day in weeks.items() if day}


def _day(value: object, dialect: Dialect, months: MonthNames | None) -> int:
    day = None if value is None else dialect.day(value, months)
    if day is None or not FIRST_YEAR < day.year < LAST_YEAR:
        raise Refused(f"The date is {day or 'blank'}. Type the date of these sales.")
    return day.toordinal()
