"""The result of a solve."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any

import numpy as np

from mdr_xl.errors import Cell, NoPlanError
from mdr_xl.model.entries import Start
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.problem import Problem
from mdr_xl.model.reading import LeftOut

PRODUCT_TABLES = ("sales", "price", "production", "subcontracted", "inventory")
STOCK_TABLES = ("demand", "on_hand", "backlog", "lost_sales", "waste")
CREW_TABLES = ("workforce", "hires", "layoffs", "overtime")
PEOPLE_TABLES = (*CREW_TABLES, "idle")
LEVER_STEP = 0.1


@dataclass(frozen=True)
class BindingLimit:
    """A limit that holds profit down. `value` is the gain from moving it by one `unit` in `direction`."""

    parameter: str
    item: str | None
    period: str
    direction: str
    value: float
    unit: str
    cell: str | None
    text: str


@dataclass(frozen=True)
class Shortfall:
    """Demand that is "unserved" or "late", and why."""

    product: str
    period: str
    kind: str
    quantity: float
    reason: str


@dataclass(frozen=True)
class Lever:
    """A limit eased by LEVER_STEP of itself, or `by_one`, in the periods in which it binds; with none, over the plan.

    `gain` is the most that marginal values allow, unless the plan was solved with it.
    """

    parameter: str
    item: str | None
    row: int | None
    direction: str
    by_one: bool
    periods: tuple[int, ...]
    gain: float
    cell: Cell | None
    is_solved: bool = False


@dataclass(frozen=True)
class KeptOverride:
    """`cost` is what dropping it alone would gain, where that was worked out."""

    what: str
    value: float
    cell: Cell
    cost: float | None


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why the plan is as it is. The two lists hold the largest entries; the counts cover all."""

    limits: tuple[BindingLimit, ...]
    limit_count: int
    shortfalls: tuple[Shortfall, ...]
    shortfall_count: int
    marginal_cost: Array
    choices_fixed: bool  # marginal values hold with set-ups and whole workers as they are


@dataclass(frozen=True, eq=False)
class Derived:
    """A coefficient that nobody typed, NaN where it was not derived."""

    values: Array
    origin: str


@dataclass(frozen=True, eq=False)
class Calibration:
    """Derived coefficients, and the evidence behind those fitted to history."""

    derived: Mapping[str, Derived] = field(default_factory=dict)
    sales_seen: Mapping[int, tuple[Array, Array, Array]] = field(default_factory=dict)  # period, quantity, revenue
    periods_per_year: int = 0
    stock_spread: Array | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """What to sell, make, stock and employ. Tables are product by period; `to_dict` gives the JSON result."""

    status: str
    gap: float
    profit: float
    breakdown: Mapping[str, float]
    products: tuple[Label, ...] = field(repr=False)
    periods: tuple[Label, ...] = field(repr=False)
    sales: Array = field(repr=False)
    price: Array = field(repr=False)
    production: Array = field(repr=False)
    subcontracted: Array = field(repr=False)
    inventory: Array = field(repr=False)
    workforce: Array | None = field(repr=False)
    labor: Array = field(repr=False)
    period_breakdown: Mapping[str, Array] = field(repr=False)
    capacity_use: Mapping[str, Array] = field(repr=False)
    _problem: Problem = field(repr=False)  # as solved, derived coefficients included
    _: KW_ONLY
    demand: Array = field(repr=False)
    on_hand: Array = field(repr=False)
    backlog: Array = field(repr=False)
    lost_sales: Array = field(repr=False)
    waste: Array = field(repr=False)
    hires: Array | None = field(default=None, repr=False)
    layoffs: Array | None = field(default=None, repr=False)
    overtime: Array | None = field(default=None, repr=False)
    idle: Array | None = field(default=None, repr=False)
    crews: Mapping[str, Mapping[str, Array]] = field(default_factory=dict, repr=False)
    routes: Mapping[str, Array] = field(default_factory=dict, repr=False)
    shipments: tuple[Mapping[str, Any], ...] = field(default=(), repr=False)
    constraint_value: Mapping[str, Array | float] = field(default_factory=dict, repr=False)
    capacity_value: Mapping[str, Array] = field(default_factory=dict, repr=False)
    explanation: Explanation | None = field(default=None, repr=False)
    broken_limits: tuple[str, ...] = field(default=(), repr=False)
    baseline: "Plan | None" = field(default=None, repr=False)
    scenarios: Mapping[str, "Plan | NoPlanError"] = field(default_factory=dict, repr=False)
    at_actual_costs: "Plan | None" = field(default=None, repr=False)
    actual_optimum: "Plan | None" = field(default=None, repr=False)
    recorded_periods: int = field(default=0, repr=False)
    warnings: tuple[str, ...] = ()
    conversions: tuple[str, ...] = field(default=(), repr=False)
    left_out: tuple[LeftOut, ...] = field(default=(), repr=False)
    overrides: tuple[KeptOverride, ...] = field(default=(), repr=False)
    overrides_cost: float | None = field(default=0.0, repr=False)
    _levers: tuple[Lever, ...] = field(default=(), repr=False)
    _calibration: Calibration = field(default_factory=Calibration, repr=False)
    _figures: Mapping[str, Array] = field(default_factory=dict, repr=False)  # variables on the other axes, by name
    _method: str = field(default="", repr=False)
    _start: Start | None = field(default=None, repr=False)  # for problems much like this one

    @property
    def coefficients(self) -> dict[str, Any]:
        """Every derived value: a number, a list per product or crew, or lists per product or crew and period."""
        found = {}
        for name, derived in self._calibration.derived.items():
            values = derived.values
            found[name] = plain(values[:, 0] if values.shape[1] == 1 and name not in GRID_SHAPED else values)
            if name in PLANT_WIDE and len(values) == 1:
                found[name] = found[name][0]
        return found

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready values."""
        keys = ("status", "gap", "profit", "breakdown", "products", "periods", *PRODUCT_TABLES, "workforce", "labor")
        more = (
            *STOCK_TABLES,
            *PEOPLE_TABLES,
            "crews",
            "routes",
            "shipments",
            "constraint_value",
            "capacity_value",
            "capacity_use",
            "period_breakdown",
            "explanation",
            "broken_limits",
            "recorded_periods",
            "overrides",
            "overrides_cost",
        )
        studies = ("baseline", "scenarios", "at_actual_costs", "actual_optimum", "warnings", "conversions", "left_out")
        result = {key: plain(getattr(self, key)) for key in (*keys, *more, *studies)}
        return result | {"coefficients": self.coefficients}


GRID_SHAPED = {"demand", "price", "r1", "r2", "r3", "safety_stock"}
PLANT_WIDE = {"c1", "c2", "c3", "c4", "c5", "c6", "c11", "c13", "k1", "k2", "k3", "k4", "k5", "k6", "labor_r_squared"}
PLANT_WIDE |= {"hours_per_day", "hours_per_worker", "wage", "overtime_cost", "overtime_max"}


def plain(value: Any) -> Any:
    """A value in the types that JSON has, with null for NaN."""
    if isinstance(value, np.ndarray):
        blank = np.isnan(value)
        return (np.where(blank, None, value) if blank.any() else value).tolist()  # type: ignore[call-overload]
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, Plan | NoPlanError):
        return value.to_dict()
    if isinstance(value, Cell):
        return str(value)
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [plain(each) for each in value]
    if hasattr(value, "__dataclass_fields__"):
        return plain(vars(value))
    return value.isoformat() if isinstance(value, date) else value
