"""The named ranges for what was found: settings, lists and grids of links."""

from dataclasses import dataclass, field, replace

from mdr_xl.errors import Cell
from mdr_xl.model.adoption import Link, Rows
from mdr_xl.model.parameters import CAPACITY, USAGE
from mdr_xl.reading.adopt.axes import PeriodList, ProductList
from mdr_xl.reading.adopt.facts import Fact, Notes
from mdr_xl.reading.adopt.versions import ALL, Input, Spot, Versions
from mdr_xl.reading.meanings.numbers import QUESTION, quoted
from mdr_xl.reading.meanings.units import Unit
from mdr_xl.reading.reader import UNNAMED

NO_DEMAND = (
    "No demand was found. Type it here if it is the same throughout, or label its figures Demand and adopt again."
)
NO_MONEY = "No price or cost was found. Type a unit's cost here, or put a label to the left of each and adopt again."


@dataclass
class Draft:
    """`sources` has a note for each setting, to be shown beside its range."""

    products: Rows
    periods: Rows
    resources: list[str]
    settings: Rows = field(default_factory=lambda: [["Setting", "Value", "Unit"]])
    sources: list[str] = field(default_factory=lambda: ["Taken from"])
    grids: dict[str, Rows] = field(default_factory=dict)
    given: set[str] = field(default_factory=set)  # the parameters that it has

    @property
    def ranges(self) -> dict[str, Rows]:
        lists = {"products": self.products, "periods": self.periods}
        return {"settings": self.settings} | {name: rows for name, rows in lists.items() if len(rows) > 1} | self.grids

    def linked(self) -> set[Cell]:
        links = (each for rows in self.ranges.values() for row in rows for each in row if isinstance(each, Link))
        return {cell for link in links for cell in link.cells}

    def set(self, label: str | None, value: object, unit: str = "", fact: Fact | None = None) -> None:
        self.settings.append([label, value, unit or None])
        self.sources.append(f"{quoted(fact.heading.text)} at {fact.cell}" if fact else "")

    def ask(self, label: str, question: str) -> None:
        self.set(label, f"{QUESTION}{question}")

    def add(self, each: Input) -> None:
        self.given.add(each.parameter.name)
        products, periods = (range(len(rows) - 1) for rows in (self.products, self.periods))
        if each.parameter is CAPACITY or each.parameter is USAGE:
            self._add_resource_grid(each)
            return
        levels = {(product != ALL, period != ALL) for product, period in each.versions}
        if (False, False) in levels:
            version = each.versions[ALL, ALL]
            self.set(each.label, _cell(each, (ALL, ALL), version.unit), str(version.unit), version.fact)
        if (True, False) in levels:
            _add_column(self.products, each, [(product, ALL) for product in products])
        if (False, True) in levels:
            _add_column(self.periods, each, [(ALL, period) for period in periods])
        if (True, True) in levels:
            self.grids[each.parameter.name] = _grid(each, "product", _labels(self.products), _labels(self.periods))

    def _add_resource_grid(self, each: Input) -> None:
        one_product, one_period = UNNAMED
        if each.parameter is CAPACITY:
            across = _labels(self.periods) or [one_period]
        else:
            across = _labels(self.products) or [one_product]
        self.grids[each.parameter.name] = _grid(each, "resource", self.resources, across)


def drafted(inputs: list[Fact], facts: list[Fact], notes: Notes) -> Draft:
    """`facts` are all that were found, as those of no use may still join a code to a name."""
    products = ProductList([*inputs, *(fact for fact in facts if not fact.name)])
    periods, resources = PeriodList(inputs), list(dict.fromkeys(fact.resource.text for fact in inputs if fact.resource))
    draft = Draft(_listed("product", products.links), _listed(periods.length or "period", periods.links), resources)
    for each in Versions(products, periods, resources, notes).inputs(inputs):
        draft.add(each)
        if each.parameter.name == "demand" and len(products.links) > 1:
            _ask_whose_demand(each, draft)
    if "demand" not in draft.given and not _is_product_mix(draft, facts):
        draft.ask("demand", NO_DEMAND)
    if not any(fact.parameter.unit.startswith("money") for fact in inputs):
        draft.ask("unit_cost", NO_MONEY)
    for label, question in notes.questions.items():
        draft.ask(label, question)
    return draft


def _ask_whose_demand(demand: Input, draft: Draft) -> None:
    """A demand that names no product would be each product's, and is more likely their total."""
    if unnamed := [version for (product, _), version in demand.versions.items() if product == ALL]:
        fact = unnamed[0].fact
        text = f"{quoted(fact.heading.text)} ({fact.cell}) names no product, so each would have all of it."
        draft.ask("Whose demand", f"{text} If so, clear this cell. If not, give each its own and adopt again.")


def _is_product_mix(draft: Draft, facts: list[Fact]) -> bool:
    """Prices and limits need no demand. Beside figures by period, only a sales limit shows that none is missed."""
    limits = {"sales_max"} if any(fact.period for fact in facts) else {"sales_max", "production_max", "capacity"}
    return "price" in draft.given and bool(draft.given & limits)


def _listed(heading: str, links: list[Link]) -> Rows:
    return [[heading], *([_written(link)] for link in links)]


def _labels(rows: Rows) -> list[object]:
    return [row[0] for row in rows[1:]]


def _written(link: Link) -> object:
    """A link to no cell is a plain value."""
    return link if link.cells else link.value


def _cell(each: Input, spot: Spot, unit: Unit) -> object:
    """A line has one unit, so a figure in another is asked about."""
    if spot not in each.versions or spot in each.questions:
        return each.questions.get(spot)
    version = each.versions[spot]
    if _measures(version.unit) != _measures(unit) and version.fact.is_given:
        return f"{QUESTION}{version} is in {version.unit or 'plain units'}. Type it here in {unit or 'plain units'}."
    return _written(version.link)


def _measures(unit: Unit) -> Unit:
    """What in a unit could change a number."""
    kinds, per = unit.kinds - {"unit", "money", "hour", "person"}, unit.per & {"year", "day", "hour"}
    return replace(unit, kinds=kinds, per=per, measure="", currency="", unclear="")


def _first_unit(each: Input, spots: list[Spot]) -> Unit:
    return next((each.versions[spot].unit for spot in spots if spot in each.versions), Unit())


def _add_column(rows: Rows, each: Input, spots: list[Spot]) -> None:
    unit = _first_unit(each, spots)
    rows[0].append(f"{each.label} ({unit})" if str(unit) else each.label)
    for row, spot in zip(rows[1:], spots):
        row.append(_cell(each, spot, unit))


def _grid(each: Input, corner: str, down: list[object] | list[str], across: list[object]) -> Rows:
    """With a column for each row's unit, where any matters. A resource's figure for all stands in every column."""
    rows: Rows = [[corner, *across, "unit"]]
    for place, label in enumerate(down):
        for_all = corner == "resource" and (place, ALL) in each.versions
        spots = [(place, ALL if for_all and (place, at) not in each.versions else at) for at in range(len(across))]
        unit = _first_unit(each, spots)
        rows.append([label, *(_cell(each, spot, unit) for spot in spots), str(unit) or None])
    return rows if any(row[-1] not in (None, "unit") for row in rows[1:]) else [row[:-1] for row in rows]
