"""mdr_scenarios: a change to the inputs on each row."""

from collections.abc import Mapping
from dataclasses import replace

from mdr_xl.errors import Fault
from mdr_xl.model.entries import Change
from mdr_xl.model.parameters import Level, Parameter, name_key
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import against_routes
from mdr_xl.reading.cells import Figure, Unreadable
from mdr_xl.reading.cells.block import Block
from mdr_xl.reading.inputs.families import Families
from mdr_xl.reading.inputs.records import Records, Wanted
from mdr_xl.reading.inputs.settings import option
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.conversions import conversion
from mdr_xl.reading.meanings.labels import Labels, as_label, label_key
from mdr_xl.reading.meanings.meaning import Meaning, Strength
from mdr_xl.reading.meanings.numbers import Refused, quoted
from mdr_xl.reading.meanings.parameters import meaning_of, suggestion

MOST_SCENARIOS = 200
COLUMNS: Wanted = {
    "scenario": ("scenario", "name"),
    "parameter": ("parameter",),
    "product": ("product", "name", "code"),
    "period": ("period",),
    "change": ("change",),
    "value": ("value",),
}
RowValues = dict[str, object]


class ScenarioReader:
    """Its steps raise Refused with the sentence, and the name of the column at fault if that is not the value."""

    def __init__(self, problem: Problem, families: Families, axes: Mapping[str, Labels], ledger: Ledger) -> None:
        self.problem, self.families, self.axes, self.ledger = problem, families, axes, ledger
        self.periods = axes["period"]

    def read(self, block: Block) -> dict[str, tuple[Change, ...]]:
        records = Records.of(block, COLUMNS, self.ledger)
        records.find_whom_and_when()
        if not records.require("scenario", "parameter", "change", "value"):
            return {}
        scenarios: dict[str, list[Change]] = {}
        spellings: dict[str, str] = {}
        for row, values in enumerate(zip(*map(records.raw, COLUMNS))):
            if all(value is None for value in values):
                continue
            try:
                cells = _checked(dict(zip(COLUMNS, values)))
                name = spellings.setdefault(label_key(cells["scenario"]), str(as_label(cells["scenario"])))
                changes = scenarios.setdefault(name, [])
                if any(value is not None for value in values[1:]):
                    changes.append(replace(self._change(cells), cell=records.body.cell(row, records.columns["value"])))
            except Refused as error:
                records.fault(row, error.column or "value", str(error))
        records.finish()
        if len(scenarios) > MOST_SCENARIOS:
            text = f"There are {len(scenarios):,} scenarios, and the limit is {MOST_SCENARIOS}."
            self.ledger.faults.append(Fault(text, records.table.heading_cell(0)))
        return {name: tuple(changes) for name, changes in scenarios.items()}

    def _change(self, cells: RowValues) -> Change:
        parameter, how, value = self._parameter(cells["parameter"]), name_key(cells["change"] or ""), cells["value"]
        allowed = ("set", "scale", "add") if parameter.is_number else ("set",)
        if how not in allowed:
            raise Refused(f"The change must be {' or '.join(allowed)}, not {quoted(cells['change'] or '')}.", "change")
        item = self._item(parameter, cells["product"])
        period = _place(parameter, self.periods, cells["period"], "period", Level.PERIOD in parameter.level)
        if value is None:
            raise Refused("The value is blank. Type it, or delete the row.")
        if not parameter.is_number:
            return Change(parameter.name, how, option(parameter, value, self.ledger.dialect), item, period)
        return Change(parameter.name, how, self._amount(parameter, how, cells), item, period)

    def _item(self, parameter: Parameter, label: object) -> int | tuple[int, ...] | None:
        varies = bool(self.problem.item_names(parameter.name)) and parameter.is_among_values
        if parameter.axis != "product" and varies:
            return _place(parameter, self.axes[parameter.axis], label, "product", varies)
        products = self.families.items
        if not varies or label is None or (label_key(label) == "all" and not products.lists(label)):
            return _place(parameter, products, label, "product", varies)
        places = self.families.find(label)
        if objection := against_routes(self.problem, parameter, places):
            raise Refused(objection, "product")
        return places if len(places) > 1 else places[0]

    def _parameter(self, name: object) -> Parameter:
        if found := self.problem.range_parameter(name):
            return found
        meaning = meaning_of(name)
        if not meaning or not meaning.clear_name or meaning.strength < Strength.USUAL or meaning.section == "shared":
            raise Refused(f"{quoted(name or '')} is not a parameter.{suggestion(name)}", "parameter")
        return meaning.parameter()

    def _amount(self, parameter: Parameter, how: str, cells: RowValues) -> float:
        value = cells["value"]
        if how == "scale":
            if isinstance(value, str) and value.strip()[0] in "+-":
                raise Refused(f"{quoted(value)} is not a factor. To scale by 10% more, type 1.1.")
            return self.ledger.dialect.number(value)
        number, unit = self.ledger.dialect.quantity(value)
        named = meaning_of(cells["parameter"])
        meaning = Meaning.of(parameter, unit=named.unit if named else unit).with_unit(unit)
        typed = quoted(f"{value:.0%}" if isinstance(value, Figure) and value.unit == "%" else value)
        try:
            found = conversion(parameter, meaning.settled_unit)
        except Refused as error:
            raise Refused(f"{typed} {error}") from None
        unconverted = found.span and found.span != self.periods.length  # type: ignore[attr-defined]
        lacks_percent_sign = "percent" in found.unit.kinds and not unit
        if found.factor != 1 or found.work or found.lasts or unconverted or lacks_percent_sign:
            raise Refused(f"A scenario converts no units. Type {parameter.name} in {parameter.unit}, for one period.")
        return number


def _checked(cells: RowValues) -> RowValues:
    for name, value in cells.items():
        if isinstance(value, Unreadable):
            raise Refused(value.reason, name)
    if cells["scenario"] is None:
        raise Refused("This change has no scenario. Type the scenario's name on each of its rows.", "scenario")
    return cells


def _place(parameter: Parameter, axis: Labels, label: object, column: str, varies: bool) -> int | None:
    """None stands for all."""
    place = axis.find(label)
    if place < 0 and label is not None and label_key(label) != "all":
        raise Refused(axis.unknown(label), column)
    if place >= 0 and not varies:
        raise Refused(f"{parameter.name} does not vary by {column}. Leave this cell blank.", column)
    return place if place >= 0 else None
