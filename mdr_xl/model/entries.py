"""What a Problem holds beside the values of its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from mdr_xl.errors import Cell
from mdr_xl.model.grids import Array, between, pick, rows_of

ROW_BY_ROW = ("product", "quantity", "revenue", "day", "year", "season", "promotion")  # of a History


@dataclass(frozen=True, eq=False)
class Source:
    """Where one range holds a parameter. Arrays broadcast to item by period; a negative row or column is no cell."""

    sheet: str
    rows: Array
    columns: Array
    filled: Array

    def of_rows(self, places: Array) -> "Source":
        return Source(self.sheet, *(rows_of(each, places) for each in (self.rows, self.columns, self.filled)))

    def cell(self, item: int, period: int) -> Cell | None:
        row, column = int(pick(self.rows, item, period)), int(pick(self.columns, item, period))
        return Cell(self.sheet, row, column) if min(row, column) >= 0 else None


@dataclass(frozen=True, eq=False)
class History:
    """Past sales, an entry per row. `day` holds date ordinals; where it is None, `year` and `season` place the rows."""

    product: Array
    quantity: Array
    revenue: Array
    day: Array | None = None
    year: Array | None = None
    season: Array | None = None
    cell: Cell | None = None
    priced: bool = True  # without prices, revenue is the quantity
    per_year: int = 0  # of `season`, where its heading says what it counts
    promotion: Array | None = None  # 0 for a row that was none
    fits: dict[Any, Any] = field(default_factory=dict, repr=False)  # shared by scenarios and sweeps

    def of_rows(self, rows: Array) -> "History":
        columns = {name: getattr(self, name) for name in ROW_BY_ROW}
        return replace(self, fits={}, **{name: each[rows] for name, each in columns.items() if each is not None})


@dataclass(frozen=True, eq=False)
class LaborHistory:
    labor: Array
    workforce: Array
    cost: Array
    cell: Cell | None = None


@dataclass(frozen=True)
class CrossElasticity:
    product: int
    other: int
    elasticity: float
    cell: Cell | None = None
    is_exact: bool = True  # or it comes from bare names, and may fall on a site that sells neither


@dataclass(frozen=True)
class Crew:
    """`skill` is the resource whose hours it works. `whole` overrides the setting whole_workers."""

    name: str
    skill: int | None = None
    whole: bool | None = None
    cell: Cell | None = None
    site: str = ""


@dataclass(frozen=True, eq=False)
class Summand:
    """One row of mdr_constraints: factor * weight * quantity, over some makers or crews."""

    quantity: str
    items: Array
    periods: Array  # 1 by period, or 1 by 1: where it counts
    factor: float = 1.0
    weight: str = ""  # a parameter's name
    cells: Mapping[str, Cell] = field(default_factory=dict)  # by column


@dataclass(frozen=True, eq=False)
class Constraint:
    """A limit of the planner's own. Its bounds are among the values, as constraint_min and constraint_max."""

    name: str
    summands: tuple[Summand, ...]
    over_plan: bool  # one sum over all periods, and not one in each
    cell: Cell | None = None

    @property
    def counts_setups(self) -> bool:
        return any(each.quantity == "setups" for each in self.summands)

    def window(self, start: int, stop: int | None) -> "Constraint":
        cut = (replace(each, periods=between(each.periods, start, stop)) for each in self.summands)
        return replace(self, summands=tuple(cut))


@dataclass(frozen=True)
class Change:
    """One row of a scenario. `item` is a place on the parameter's axis, or a family's places; None means all."""

    parameter: str
    how: str
    value: float | str | date
    item: int | tuple[int, ...] | None = None
    period: int | None = None
    cell: Cell | None = None


@dataclass(frozen=True)
class Override:
    """One row of mdr_overrides. `items` are products or crews, called `who`; None is all of them."""

    quantity: str
    who: str
    items: tuple[int, ...] | None
    period: int
    value: float
    cell: Cell


@dataclass(frozen=True, eq=False)
class LastPlan:
    """The plan already in the workbook, to say what a Solve changes. It has `amounts` if its periods were the same."""

    tables: Mapping[str, Array] = field(default_factory=dict)
    amounts: Mapping[str, float] = field(default_factory=dict)
    gone: tuple[str, ...] = ()  # products that it had, and the problem has not


@dataclass(frozen=True, eq=False)
class Start:
    """The optimum of a problem much like this one, for the solver to set out from. It only saves time.

    Arrays are item by period, in the problem's own units, and end with its last period.
    """

    values: Mapping[tuple[str, float], Array]  # by variable, and by its sign about a kink
    sides: Mapping[tuple[str, float], Array]  # -1 where a lower bound held it, and 1 where an upper one did
    prices: Mapping[str, Array]  # of each variable's definition
