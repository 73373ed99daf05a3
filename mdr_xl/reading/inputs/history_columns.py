"""Which column of a sales history holds what."""

from enum import IntEnum
from typing import NamedTuple

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import name_key
from mdr_xl.model.timeline import whens_of
from mdr_xl.reading.cells.block import Block, filled
from mdr_xl.reading.meanings.headings import heading_of, is_price_unit, length_in
from mdr_xl.reading.meanings.labels import Labels, distinct
from mdr_xl.reading.meanings.units import Parts, parts_of
from mdr_xl.reading.tables.table import NO_HEADER, Table, best_header, table_at
from mdr_xl.words.vocabulary import fillers, terms_in, words_in

SAMPLE = 200  # rows that say what a column holds, and headings that say what a row is
ROLES = ("product", "date", "year", "period", "quantity", "price", "revenue", "promotion")
OF_SALES = {"sales", "past", "order", "total", "average", "product", "demand"}  # say nothing about which figure it is
OF_PROMOTIONS = {"promotion", "name", "code", "family", "yes", "sales"}
COARSEST_FIRST = ("", "quarter", "month", "week")


class Clarity(IntEnum):
    NONE = 0
    VAGUE = 1
    FAIR = 2
    CLEAR = 3
    OWN_NAME = 4


class Role(NamedTuple):
    name: str = ""
    clarity: Clarity = Clarity.NONE


class RoleRank(NamedTuple):
    """The weightiest first."""

    known_products: int
    has_own_name: bool
    fineness: int
    clarity: Clarity
    netness: int  # "Net price" is what was paid, and "List price" is not


def history_table(block: Block) -> Table:
    header = best_header(block, header_score)
    return table_at(block, 0 if header == NO_HEADER else header)


def header_score(row: Array | list[str]) -> int:
    return len({role_of(heading).name for heading in row[:SAMPLE]} - {""})


def role_of(heading: object) -> Role:
    """What a heading says its column holds, and how clearly."""
    if not isinstance(heading, str):
        return Role()
    if name_key(heading) in ROLES:
        return Role(name_key(heading), Clarity.OWN_NAME)
    kind, parts = heading_of(heading), parts_of(heading)
    if kind in ("product", "name", "code"):
        return Role("product", Clarity.CLEAR if kind == "product" else Clarity.VAGUE)
    if kind == "period":
        name = {"year": "year", "": "date"}.get(length_in(heading), "period")
        return Role(name, Clarity.FAIR if "opening" in parts.terms else Clarity.CLEAR)
    terms = parts.terms - OF_SALES
    if "promotion" in terms:  # "Promo flag" and "Promotion name" are, but "Promo units" is not
        is_one = parts.terms <= OF_PROMOTIONS and not parts.unit.kinds & {"unit", "money"}
        return Role("promotion", Clarity.FAIR) if is_one else Role()
    if terms == {"date"}:
        return Role("date", Clarity.VAGUE)
    is_volume_in_own_unit = terms == {"volume"} and "(" in heading
    return Role() if parts.unknown and not is_volume_in_own_unit else _role_of_amount(parts)


def _role_of_amount(parts: Parts) -> Role:
    terms, unit = parts.terms - OF_SALES, parts.unit
    is_money = terms <= {"revenue", "value"} and (bool(terms) or "money" in unit.kinds)
    if terms == {"price"} or (is_money and "unit" in unit.per):
        return Role("price", Clarity.CLEAR)
    if is_money:
        return Role("revenue", Clarity.CLEAR if "revenue" in terms or "money" in unit.kinds else Clarity.FAIR)
    if terms == {"quantity"} or (not terms and ("unit" in unit.kinds or "demand" in parts.terms)):
        return Role("quantity", Clarity.FAIR if unit.measure else Clarity.CLEAR)
    if terms == {"volume"} or (not terms and "sales" in parts.terms):
        return Role("quantity", Clarity.VAGUE)
    return Role()


def history_columns(table: Table, products: Labels) -> dict[str, int]:
    """The column for each role. Among several, the one that has the plan's products, or the clearest heading."""
    ranks: dict[str, dict[int, RoleRank]] = {}
    for column, heading in enumerate(table.headings):
        (name, clarity), cells = role_of(heading), table.column(column)[:SAMPLE]
        known = fineness = 0
        if is_price_unit(heading, cells):
            name = "price_unit"
        elif not name and _are_days(cells):
            name, clarity = "date", Clarity.NONE
        elif name in ("period", "date"):
            name = _time_role(Role(name, clarity), heading, cells)
            fineness = _fineness(name, heading)
        elif name in ("", "product"):
            known = products.hits(value for value in cells if name or isinstance(value, str))
            name = "product" if known else name
        if clarity == Clarity.OWN_NAME or (name and filled(table.column(column)).any()):
            rank = RoleRank(known, clarity == Clarity.OWN_NAME, fineness, clarity, _netness(heading))
            ranks.setdefault(name, {})[column] = rank
    found = {name: max(own, key=own.__getitem__) for name, own in ranks.items()}
    if "date" in found and {"year", "period"} <= found.keys() and not ranks["date"][found["date"]].clarity:
        del found["date"]  # some other date, such as that of the export
    return found


def _are_days(cells: Array) -> bool:
    """For a column whose heading is not known."""
    given = distinct(cells)
    return len(given) > 1 and all(when and when.day for when in whens_of(given, "dmy"))


def _netness(heading: object) -> int:
    words = {word.text for word in words_in(heading)} if isinstance(heading, str) else set()
    return bool(words & fillers("net")) - bool(words & fillers("gross"))


def _time_role(role: Role, heading: object, cells: Array) -> str:
    """The cells decide: a column headed Month may hold whole dates, or only numbers."""
    terms = terms_in(heading)
    if role == Role("date", Clarity.OWN_NAME):
        return "date"
    whens = filter(None, whens_of(distinct(cells), "dmy", any_language=True))
    if any(when.first_day and when.length != "year" for when in whens):
        return "date"
    if "day" in terms:
        return "day"
    is_headed_as_date = role.name == "date" or "year" in terms  # as "Year-month" is
    return "date" if is_headed_as_date and "period" not in terms else "period"


def _fineness(name: str, heading: object) -> int:
    length = length_in(heading)
    if name == "date" and not length:
        return len(COARSEST_FIRST)
    return COARSEST_FIRST.index(length) if length in COARSEST_FIRST else 0
