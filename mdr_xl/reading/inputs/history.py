"""A sales history, from mdr_history or a CSV file: a row per sale or per period, or a grid of quantities."""

from dataclasses import replace
from datetime import date

import numpy as np

from mdr_xl.model.dates import FIRST_YEAR, LAST_YEAR, month_names_in, readings
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import ANY, PARAMETERS, name_key
from mdr_xl.model.problem import Array, History
from mdr_xl.model.reading import Used
from mdr_xl.model.timeline import PER_YEAR, likely_order, timeline, whens_of
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.inputs.figures import read_figures
from mdr_xl.reading.inputs.records import Records
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.headings import heading_of, is_bare_summary, length_in, summary_word
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.meaning import Meaning
from mdr_xl.reading.meanings.numbers import Refused, holds_a_number, looks_numeric, quoted, rough_numbers
from mdr_xl.reading.meanings.units import Unit, parts_of, unit_in_title
from mdr_xl.reading.tables import totals
from mdr_xl.reading.tables.table import NO_HEADER, Table, best_header, codes, is_shown_once, shown_once, table_at
from mdr_xl.words.vocabulary import terms_in

SAMPLE = 200  # rows that say what a column holds
OF_SALES = {"sales", "past", "order", "total", "average", "product", "demand"}  # say nothing about which figure it is
FINEST_FIRST = ("week", "month", "quarter", "")


def role_of(heading: object) -> tuple[str, int]:
    """What a heading says its column holds, and how clearly."""
    if not isinstance(heading, str):
        return "", 0
    if name_key(heading) in ("product", "date", "year", "period", "quantity", "price", "revenue"):
        return name_key(heading), 9
    kind, parts = heading_of(heading), parts_of(heading)
    if kind in ("product", "name", "code"):
        return "product", 3 if kind == "product" else 1
    if kind == "period":
        return {"year": "year", "": "date"}.get(length_in(heading), "period"), 3 if "opening" not in parts.terms else 2
    terms, money = parts.terms - OF_SALES, "money" in parts.unit.kinds
    if parts.unknown and terms != {"date"} and not (terms == {"volume"} and "(" in heading):
        return "", 0
    if terms == {"date"}:
        return "date", 1
    if terms == {"price"} or (terms <= {"revenue", "value"} and (terms or money) and "unit" in parts.unit.per):
        return "price", 3
    if terms == {"revenue"} or (terms <= {"revenue", "value"} and (terms or money)):
        return "revenue", 3 if "revenue" in terms or money else 2
    if terms == {"quantity"} or (not terms and ("unit" in parts.unit.kinds or "demand" in parts.terms)):
        return "quantity", 3 if not parts.unit.measure else 2
    return ("quantity", 1) if terms == {"volume"} or (not terms and "sales" in parts.terms) else ("", 0)


def header_score(row: Array | list[str]) -> int:
    return len({role for role, _ in map(role_of, row[:200]) if role})


def read_history(block: Block, products: Labels, ledger: Ledger) -> History | None:
    ledger.open(block)
    table = history_table(block)
    if sum(when is not None and when.first_day is not None for when in whens_of(table.headings)) > 2:
        return _from_grid(table, products, ledger)
    return HistoryReader(table, products, ledger).read()


def history_table(block: Block) -> Table:
    header = best_header(block, header_score)
    return table_at(block, 0 if header == NO_HEADER else header)


def products_in(block: Block) -> list[object]:
    """For a plan with no other list of products."""
    table = history_table(block)
    column = _columns(table, Labels("product")).get("product")
    return [] if column is None else [label for label in distinct(table.column(column)) if not summary_word(label)]


def _columns(table: Table, products: Labels) -> dict[str, int]:
    """The column for each role. Among several, the one that has the plan's products, or the clearest heading."""
    found: dict[str, list[tuple[tuple[float, ...], int]]] = {}
    for column, heading in enumerate(table.headings):
        (role, clarity), cells = role_of(heading), table.column(column)[:SAMPLE]
        hits = products.hits(value for value in cells if role == "product" or isinstance(value, str))
        if role in ("period", "date") and "year" in terms_in(heading) - terms_in("") and role != "year":
            role = "date"
        if role in ("period", "date") and clarity < 9 or name_key(heading) == "period":
            dated = [
                when
                for when in whens_of(distinct(cells), "dmy", True)
                if when and when.first_day and when.length != "year"
            ]
            role = (
                "date"
                if dated or (role == "date" and not {"period", "day"} & terms_in(heading))
                else "day"
                if "day" in terms_in(heading)
                else "period"
            )
        if hits and role in ("", "product"):
            role = "product"
        fineness = (
            -FINEST_FIRST.index(length_in(heading))
            if role in ("period", "date") and length_in(heading) != "year"
            else 0
        )
        if role == "date" and not length_in(heading):
            fineness = 1
        if role and filled(table.column(column)).any() or clarity == 9:
            found.setdefault(role, []).append(
                ((hits if role == "product" else 0, clarity == 9, fineness, clarity, -column), column)
            )
    return {role: max(ranked)[1] for role, ranked in found.items()}


class HistoryReader:
    def __init__(self, table: Table, products: Labels, ledger: Ledger) -> None:
        self.products, self.ledger, self.table = products, ledger, table
        columns = _columns(table, products)
        if "date" in columns:
            columns = {role: column for role, column in columns.items() if role not in ("year", "period", "day")}
        self.spare = [
            columns.pop(role)
            for role in ("price", "revenue")
            if role in columns and not filled(table.column(columns[role])).any()
        ]
        if "price" in columns and "revenue" in columns:
            self.spare.append(columns.pop("revenue"))
        self.records = Records(table, columns, ledger)

    def read(self) -> History | None:
        records = self.records
        needs_product = ["product"] if len(self.products.labels) > 1 else []
        if not records.require(*needs_product, "date or year and period", "quantity"):
            return None
        self._fill_labels()
        self._drop_totals()
        items = self._items()
        if not len(items):
            records.finish(quiet=tuple(range(len(self.table.headings))))
            return None
        self._refuse_mixed(
            "currency", np.zeros(len(items), int), "The history has more than one currency. Convert it to one."
        )
        self._refuse_mixed("unit", items, "This product's history is in more than one unit. Convert it to one.")
        history = self._placed(self._amounts(items))
        self._warn_of_repeats(history)
        records.finish(quiet=tuple(self.spare))
        return history

    def _fill_labels(self) -> None:
        """As in a pivot table, a product or a year may be shown once for all its rows."""
        records = self.records
        for role in ("product", "year", "date"):
            labels = records.raw(role).tolist()
            if role in records.columns and is_shown_once(labels) and 2 * labels.count(None) >= len(labels):
                records.body = replace(records.body, values=records.body.values.copy())
                records.body.values[:, records.columns[role]] = shown_once(labels)
                self.ledger.convert(
                    self.table.heading_cell(records.columns[role]), f"A blank {role} is read as the one above it."
                )

    def _worded(self, columns: list[int], bare: bool = False) -> Array:
        """The rows in which one of these columns says Total."""
        found = np.zeros(len(self.records.body.rows), bool)
        for cells in self.records.body.values[:, columns].T:
            words = {value for value in set(cells) if (is_bare_summary(value) if bare else summary_word(value))}
            words = {value for value in words if self.products.find(value) < 0}
            found |= np.array([value in words for value in cells], bool) if words else False
        return found

    def _drop_totals(self) -> None:
        records = self.records
        times = [records.columns[role] for role in ("date", "year", "period") if role in records.columns]
        others = [
            column
            for column, heading in enumerate(self.table.headings)
            if column not in records.columns.values() and heading_of(heading) not in ("note", "name")
        ]
        product = [records.columns["product"]] if "product" in records.columns else []
        # A total over products or over time has no place of its own to be counted in.
        unplaced = ~filled(records.body.values[:, times + product]).all(axis=1)
        records.leave_out(
            self._worded(times + product) | (self._worded(others) & unplaced), "product", "This row is a total."
        )
        if not (worded := self._worded(others)).any():
            return
        groups = codes([tuple(row) for row in records.body.values[:, times + product].tolist()])
        adding_up, not_adding_up = totals.among_records(groups, worded, rough_numbers(records.raw("quantity")))
        for row in np.flatnonzero(not_adding_up & self._worded(others, bare=True)).tolist():
            records.fault(row, "quantity", totals.NOT_THE_SUM)
        records.leave_out(adding_up, "product", "This Total row adds up others of its product and date.")

    def _items(self) -> Array:
        """Each row's product, once the rows of other products are left out."""
        records = self.records
        if "product" not in records.columns:
            return np.zeros(len(records.body.rows), int)
        labels, items = records.raw("product"), self.products.places(records.raw("product"))
        strangers: dict[str, int] = {}
        for row in np.flatnonzero(items < 0).tolist():
            if not looks_numeric(records.raw("quantity")[row]):
                continue
            if as_label(labels[row]) is None:
                records.fault(row, "product", self.products.unknown(labels[row]))
            else:
                strangers.setdefault(str(as_label(labels[row])), row)
        if strangers:
            name, row = next(iter(strangers.items()))
            text = f"The history of {listing(list(map(quoted, strangers)))} is not used: {self.products.home} has no such product."
            self.ledger.warn(records.body.cell(row, records.columns["product"]), text + self.products.nearest(name))
        records.leave_out(items < 0, "product", "The plan has no such product.")
        return items[items >= 0]

    def _refuse_mixed(self, kind: str, groups: Array, text: str) -> None:
        records = self.records
        for column, heading in enumerate(self.table.headings):
            if heading_of(heading) != kind or column in records.columns.values():
                continue
            firsts: dict[int, str] = {}
            for row, (group, value) in enumerate(zip(groups.tolist(), records.body.values[:, column].tolist())):
                if value is not None and firsts.setdefault(group, label_key(value)) != label_key(value):
                    self.ledger.fault(records.body, row, column, text, parameter="demand")
                    break

    def _amounts(self, items: Array) -> History:
        records = self.records
        quantity = np.nan_to_num(records.numbers("quantity", "units", ANY))  # returns are netted off
        if "price" in records.columns:
            revenue = quantity * records.numbers("price", "money per unit", needed=quantity != 0)
        elif "revenue" in records.columns:
            revenue = records.numbers("revenue", "money", ANY, needed=quantity != 0)
        else:
            return History(items, quantity, quantity, cell=self.table.heading_cell(0), priced=False)
        return History(items, quantity, np.nan_to_num(revenue), cell=self.table.heading_cell(0))

    def _placed(self, history: History) -> History:
        records = self.records
        if "date" in records.columns:
            return replace(history, day=self._days())
        (seasons, length), years = self._seasons(), self._whole("year", records.raw("year").tolist(), -9999)
        history = replace(history, year=years, season=seasons, per_year=int(PER_YEAR.get(length, 0)))
        if "day" not in records.columns or length != "month" or self.ledger.fault_counts[records.body.name]:
            return history
        starts = [
            date(max(year, 1), min(month, 12), 1).toordinal() for year, month in zip(years.tolist(), seasons.tolist())
        ]
        return replace(history, day=np.array(starts) + self._whole("day", records.raw("day").tolist(), 1) - 1)

    def _seasons(self) -> tuple[Array, str]:
        """Q3, M07 or Jul as its number, and the length of period that they count."""
        cells = self.records.raw("period").tolist()
        texts = [value for value in dict.fromkeys(cells) if isinstance(value, str)]
        whens = {text: when for text, when in zip(texts, whens_of(texts, any_language=True)) if when and when.number}
        numbers = self._whole("period", [float(whens[value].number) if value in whens else value for value in cells], 1)
        length = length_in(self.table.headings[self.records.columns["period"]]) or next(
            (when.length for when in whens.values()), ""
        )
        return numbers, length if numbers.max() <= PER_YEAR.get(length, 0) + (length == "week") else ""

    def _whole(self, role: str, cells: list[object], low: int) -> Array:
        known: dict[object, int] = {}
        for row, value in enumerate(cells):
            try:
                if value not in known:
                    when = readings(value).get("") if role == "year" and isinstance(value, str) else None
                    number = (
                        when.year
                        if when and when.year
                        else None
                        if value is None
                        else self.ledger.dialect.number(value)
                    )
                    if number is None or number != round(number) or not low <= number <= 9999:
                        raise Refused(
                            f"The {role} is {'blank' if value is None else quoted(value)}. Type a whole number."
                        )
                    known[value] = int(number)
            except Refused as error:
                self.records.fault(row, role, str(error))
        return np.array([known.get(value, 1) for value in cells], int)

    def _days(self) -> Array:
        records, cells = self.records, self.records.raw("date").tolist()
        labels = list(dict.fromkeys(cells))
        months, dialect = month_names_in(labels, any_language=True), self.ledger.dialect
        found = [readings(label, months) for label in labels]
        if (
            not dialect.date_order
            and any(len(set(each.values())) > 1 for each in found)
            and (order := likely_order(found))
        ):
            dialect = replace(dialect, date_order=order)
            words = "day, month, year" if order == "dmy" else "month, day, year"
            self.ledger.convert(self.table.heading_cell(records.columns["date"]), f"The dates are read as {words}.")
        in_weeks = length_in(self.table.headings[records.columns["date"]]) == "week"
        line = timeline([label for label in labels if label is not None], 52 if in_weeks else 0, dialect.date_order)
        known: dict[object, int] = {
            label: day.toordinal()
            for label, when in zip((each for each in labels if each is not None), line.whens)
            if when and when.length == "week" and (day := when.first_day)
        }
        for row, value in enumerate(cells):
            try:
                if value not in known:
                    day = None if value is None else dialect.day(value, months)
                    if day is None or not FIRST_YEAR < day.year < LAST_YEAR:
                        raise Refused(f"The date is {day or 'blank'}. Type the date of these sales.")
                    known[value] = day.toordinal()
            except Refused as error:
                records.fault(row, "date", str(error))
        return np.array([known.get(value, date(2000, 1, 1).toordinal()) for value in cells], int)

    def _warn_of_repeats(self, history: History) -> None:
        """Invoices may well repeat. Where no product has two different rows for one date, a repeat was pasted twice."""
        keys = [each for each in (history.product, history.day, history.year, history.season) if each is not None]
        order = np.lexsort(keys)
        again = np.flatnonzero(np.logical_and.reduce([np.diff(each[order]) == 0 for each in keys]))
        first, second = order[again], order[again + 1]
        body = self.records.body
        if len(again) and (body.values[first] == body.values[second]).all():
            text = f"This row repeats an earlier one exactly ({len(again):,} in all), and both are counted."
            cell = body.cell(int(second.min()), self.records.columns.get("product", 0))
            self.ledger.warn(cell, f"{text} Delete any that were pasted twice.")


def _from_grid(table: Table, products: Labels, ledger: Ledger) -> History | None:
    """Products down and past periods across. It has quantities alone."""
    table.account(ledger)
    days = [
        when.first_day if when and when.length != "year" else None
        for when in whens_of(table.headings, ledger.dialect.date_order, True)
    ]
    columns = [column for column, day in enumerate(days) if day]
    others = [column for column, day in enumerate(days) if not day]
    key = max(others, key=lambda column: products.hits(table.column(column)[:SAMPLE]), default=0)
    items = products.places(table.column(key))
    ledger.settle(table.body.column(key))
    for column in others:
        if column != key:
            reason = f"The column {quoted(table.headings[column] or '')} is no past period, and is not read."
            ledger.leave_out(
                table.body.column(column),
                table.heading_cell(column),
                reason,
                warn=not summary_word(table.headings[column]),
            )
    for row in np.flatnonzero(items < 0).tolist():
        label = table.column(key)[row]
        ledger.leave_out(
            table.body.row(row), table.body.cell(row, key), products.unknown(label), warn=not is_bare_summary(label)
        )
    cells, corner = table.body.part(np.flatnonzero(items >= 0), columns), table.heading_cell(key)
    if not holds_a_number(cells.values):
        return None
    meaning = Meaning.of(replace(PARAMETERS["demand"], name="quantity", low=ANY))
    for text in (each for each in [*table.titles.values.flat, table.headings[key]] if isinstance(each, str)):
        meaning = meaning.with_unit(Unit(scale=unit_in_title(text).scale), text)
    found = read_figures(cells, meaning, corner, ledger)
    quantity = np.fmax.reduce([each.values for each in found]) if found else np.zeros(cells.values.shape)
    rows, places = np.nonzero(~np.isnan(quantity))
    ledger.used.append(Used("history: quantity", corner, cells.address, len(rows)))
    ordinals = np.array([day.toordinal() for day in days if day])
    sold = quantity[rows, places]
    return History(items[items >= 0][rows], sold, sold, ordinals[places], cell=corner, priced=False)
