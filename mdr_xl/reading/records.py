"""Reading the ranges that hold a record per row: history, labor history, cross elasticities and scenarios."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from mdr_xl.errors import Fault, did_you_mean
from mdr_xl.model.labels import listing, month_number
from mdr_xl.model.parameters import ANY, CAPACITY, PARAMETERS, USAGE, Level, Parameter, find_parameter
from mdr_xl.model.problem import Array, Change, CrossElasticity, History, LaborHistory
from mdr_xl.reading.blocks import WORDS, Block, Findings, word_of
from mdr_xl.reading.cells import Unreadable
from mdr_xl.reading.grids import Axis
from mdr_xl.reading.lists import option
from mdr_xl.reading.matching import as_label, is_summary, label_key
from mdr_xl.reading.values import Refused, quoted

SYNONYMS = {
    "product": WORDS["product"],
    "date": {"day", "month", "week", "invoicedate", "orderdate"},
    "period": {"quarter", "month", "week", "season"},
    "quantity": {"qty", "units", "unitssold", "quantitysold", "volume"},
    "price": {"unitprice", "averageprice", "avgprice"},
    "revenue": {"turnover"},
    "labor": {"labortime", "laborhours"},
    "workforce": {"workers", "headcount"},
    "cost": {"laborcost"},
    "other": {"otherproduct"},
    "elasticity": {"crosselasticity"},
}
MOST_SCENARIOS = 200
HISTORY = ("product", "date", "year", "period", "quantity", "price", "revenue")


def columns_in(row: Array | list[str], names: tuple[str, ...]) -> dict[str, int]:
    words = list(map(word_of, row[:200]))
    found = {
        name: [column for column, word in enumerate(words) if word == name]
        or [column for column, word in enumerate(words) if word in SYNONYMS.get(name, ())]
        for name in names
    }
    return {name: columns[0] for name, columns in found.items() if columns}


class Records:
    """A range's rows, by column name."""

    def __init__(self, block: Block, names: tuple[str, ...], findings: Findings) -> None:
        self.findings, self.name = findings, block.name
        table = block.from_header(block.header_row(lambda row: len(columns_in(row, names))) or 0)
        self.header, self.table = table.part([0]), table.part(slice(1, None))
        self.columns = columns_in(table.values[0], names)
        for column, word in enumerate(map(word_of, table.values[0])):
            if self.columns.get(word, column) != column:
                findings.fault(
                    table, 0, column, f"{word} is also the column at {table.cell(0, self.columns[word])}. Keep one."
                )

    def require(self, *choices: str) -> bool:
        """Each choice is a column's name, or alternatives such as "price or revenue"."""
        missing = [
            choice
            for choice in choices
            if not any(set(one.split(" and ")) <= set(self.columns) for one in choice.split(" or "))
        ]
        if missing and len(self.table.rows):
            self.findings.fault(
                self.header, 0, 0, f"{self.name} needs a column headed {'; and '.join(missing)}.", parameter="demand"
            )
        return not missing and len(self.table.rows) > 0

    def keep(self, rows: Array) -> None:
        self.table = self.table.part(np.flatnonzero(rows))

    def raw(self, name: str) -> list[object]:
        return (
            self.table.values[:, self.columns[name]].tolist() if name in self.columns else [None] * len(self.table.rows)
        )

    def fault(self, row: int, name: str, text: str) -> None:
        self.findings.fault(self.table, row, self.columns.get(name, 0), text)

    def numbers(self, name: str, low: float = 0.0, whole: bool = False, needed: Array | bool = True) -> Array:
        cells = self.table.part(slice(None), [self.columns[name]])
        for row in np.flatnonzero(np.equal(cells.values[:, 0], None) & needed).tolist():  # type: ignore[call-overload]
            self.fault(row, name, f"{name} is blank. Type it, or delete the row.")
        return self.findings.numbers(
            cells, Parameter(name, Level.GRID, "hour", "", low=low, high=9999 if whole else np.inf, whole=whole)
        )[:, 0]


def read_history(block: Block, products: Axis, findings: Findings) -> History | None:
    records = Records(block, HISTORY, findings)
    if not records.require("product", "date or year and period", "quantity", "price or revenue"):
        return None
    labels, quantities = records.raw("product"), records.raw("quantity")
    items = np.array([-1 if (item := products.matcher.find(label)) is None else item for label in labels])
    strangers: dict[str, int] = {}
    for row in np.flatnonzero(items < 0).tolist():
        if (
            is_summary(labels[row])
            or any(map(is_summary, records.table.values[row, :2]))
            or not findings.looks_numeric(quantities[row])
        ):
            continue
        if as_label(labels[row]) is None:
            records.fault(row, "product", products.unknown(labels[row]))
        else:
            strangers.setdefault(str(as_label(labels[row])), row)
    if strangers:
        name, row = next(iter(strangers.items()))
        text = f"The history of {listing(list(map(quoted, strangers)))} is not used: mdr_products has no such product."
        findings.warn(
            records.table, row, records.columns["product"], text + did_you_mean(name, products.names[:2000], 0.6)
        )
    dated = "date" in records.columns and not (
        "year" in records.columns and records.columns["date"] == records.columns.get("period")
    )
    kept = (items >= 0) & ~np.array(
        [
            isinstance(when, str) and not when[:1].isdigit() and is_summary(when)
            for when in records.raw("date" if dated else "period")
        ],
        bool,
    )
    records.keep(kept)
    if not kept.any():
        return None
    quantity = records.numbers("quantity", ANY)  # returns are netted off
    if "price" in records.columns and (
        "revenue" not in records.columns or any(value is not None for value in records.raw("price"))
    ):
        revenue = quantity * records.numbers("price", needed=quantity != 0)
    else:
        revenue = records.numbers("revenue", ANY, needed=quantity != 0)
    history = History(items[kept], np.nan_to_num(quantity), np.nan_to_num(revenue), cell=records.header.cell(0, 0))
    if dated:
        return _checked_for_repeats(replace(history, day=_days(records)), records)
    column = records.table.values[:, records.columns["period"]]
    column[:] = [_season(value) for value in column]
    year, season = (
        np.nan_to_num(records.numbers(name, low, whole=True), nan=1).astype(int)
        for name, low in (("year", -9999), ("period", 1))
    )
    return _checked_for_repeats(replace(history, year=year, season=season), records)


def _checked_for_repeats(history: History, records: Records) -> History:
    """Invoices may well repeat. Where no product has two different rows for one date, a repeat was pasted twice."""
    keys = [each for each in (history.product, history.day, history.year, history.season) if each is not None]
    order = np.lexsort(keys)
    again = np.flatnonzero(np.logical_and.reduce([np.diff(each[order]) == 0 for each in keys]))
    first, second = order[again], order[again + 1]
    if len(again) and all((each[first] == each[second]).all() for each in (history.quantity, history.revenue)):
        text = (
            f"This row repeats an earlier one exactly ({len(again):,} in all), and both are counted. "
            "Delete any that were pasted twice."
        )
        records.findings.warn(records.table, second.min(), records.columns["product"], text)
    return history


def _season(value: object) -> object:
    """Q3, M07 or Jul as its number."""
    word = word_of(value)
    numbered = re.fullmatch(r"(?:q|m|w|p|quarter|month|week|period)(\d{1,3})", word)
    return float(numbered[1]) if numbered else float(month_number(word)) or value


def _days(records: Records) -> Array:
    known: dict[object, int] = {}
    days = np.full(len(records.table.rows), date(2000, 1, 1).toordinal())
    for row, value in enumerate(records.raw("date")):
        try:
            if value not in known:
                day = records.findings.dialect.day(value) if value is not None else None
                if day is None or not 1900 < day.year < 2200:
                    raise Refused(f"The date is {day or 'blank'}. Type the date of these sales.")
                known[value] = day.toordinal()
            days[row] = known[value]
        except Refused as error:
            records.fault(row, "date", str(error))
    return days


def read_labor_history(block: Block, findings: Findings) -> LaborHistory | None:
    names = ("labor", "workforce", "cost")
    records = Records(block, names, findings)
    if not records.require(*names):
        return None
    blank = np.array([all(value is None for value in row) for row in zip(*map(records.raw, names))])
    records.keep(~blank & np.array([not any(map(is_summary, row)) for row in records.table.values]))
    return LaborHistory(
        records.numbers("labor"), records.numbers("workforce"), records.numbers("cost", ANY), records.header.cell(0, 0)
    )


def read_cross(block: Block, products: Axis, findings: Findings) -> tuple[CrossElasticity, ...]:
    names = ("product", "other", "elasticity")
    records, found = Records(block, names, findings), {}
    if not records.require(*names):
        return ()
    records.keep(np.array([any(value is not None for value in row[1:]) for row in zip(*map(records.raw, names))]))
    for row, (*labels, value) in enumerate(
        zip(records.raw("product"), records.raw("other"), records.numbers("elasticity", ANY))
    ):
        one, other = pair = tuple(map(products.matcher.find, labels))
        if one is None or other is None:
            records.fault(row, names[one is not None], products.unknown(labels[one is not None]))
        elif one == other:
            records.fault(
                row, "other", "A product's response to its own price is its elasticity. Name another product here."
            )
        elif pair in found:
            records.fault(row, "product", "This pair of products is listed twice. Keep one row.")
        else:
            found[pair] = CrossElasticity(
                one, other, float(np.nan_to_num(value)), records.table.cell(row, records.columns["elasticity"])
            )
    return tuple(found.values())


def read_scenarios(
    block: Block, products: Axis, periods: Axis, resources: Axis, findings: Findings
) -> dict[str, tuple[Change, ...]]:
    names = ("scenario", "parameter", "product", "period", "change", "value")
    records = Records(block, names, findings)
    if not records.require("scenario", "parameter", "change", "value"):
        return {}
    scenarios: dict[str, list[Change]] = {}
    spellings: dict[str, str] = {}
    for row, values in enumerate(zip(*map(records.raw, names))):
        cells = dict(zip(names, values))
        if all(value is None for value in values):
            continue
        try:
            for name, value in cells.items():
                if isinstance(value, Unreadable):
                    raise Refused(value.reason, name)
            if cells["scenario"] is None:
                raise Refused("This change has no scenario. Type the scenario's name on each of its rows.", "scenario")
            changes = scenarios.setdefault(spellings.setdefault(label_key(values[0]), str(as_label(values[0]))), [])
            if any(value is not None for value in values[1:]):
                change = _change(cells, products, periods, resources, findings)
                changes.append(replace(change, cell=records.table.cell(row, records.columns["value"])))
        except Refused as error:
            records.fault(row, error.args[1] if len(error.args) > 1 else "value", error.args[0])
    if len(scenarios) > MOST_SCENARIOS:
        findings.faults.append(
            Fault(
                f"There are {len(scenarios):,} scenarios, and the limit is {MOST_SCENARIOS}.", records.header.cell(0, 0)
            )
        )
    return {name: tuple(changes) for name, changes in scenarios.items()}


def _change(cells: dict[str, object], products: Axis, periods: Axis, resources: Axis, findings: Findings) -> Change:
    """Raises Refused with the sentence and the column at fault."""
    name, how, value = cells["parameter"], word_of(cells["change"]), cells["value"]
    parameter = {"capacity": CAPACITY, "usage": USAGE}.get(word_of(name)) if resources.names else None
    if not (parameter := parameter or find_parameter(name)):
        raise Refused(f"{quoted(name or '')} is not a parameter.{did_you_mean(str(name), PARAMETERS)}", "parameter")
    if how not in (allowed := ("set", "scale", "add") if parameter.is_number else ("set",)):
        raise Refused(f"The change must be {' or '.join(allowed)}, not {quoted(cells['change'] or '')}.", "change")
    places = []
    for column, axis, level in (
        ("product", resources if parameter is CAPACITY else products, Level.PRODUCT),
        ("period", periods, Level.PERIOD),
    ):
        places.append(place := axis.matcher.find(cells[column]))
        if place is None and cells[column] is not None and word_of(cells[column]) != "all":
            raise Refused(axis.unknown(cells[column]), column)
        if place is not None and level not in parameter.level:
            raise Refused(f"{parameter.name} does not vary by {column}. Leave this cell blank.", column)
    if value is None:
        raise Refused("The value is blank. Type it, or delete the row.")
    if how == "scale" and isinstance(value, str) and value.strip()[0] in "+-":
        raise Refused(f"{quoted(value)} is not a factor. To scale by 10% more, type 1.1.")
    parsed = (
        findings.dialect.number(value, unit="factor" if how == "scale" else parameter.unit)
        if parameter.is_number
        else option(parameter, value, findings.dialect)
    )
    return Change(parameter.name, how, parsed, *places)  # type: ignore[arg-type]
