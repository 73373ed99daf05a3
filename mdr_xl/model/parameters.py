"""The registry: every parameter's name, levels, unit, default, range and help, said once."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from enum import Enum, Flag
from typing import Any

MAX_PRODUCTS, MAX_PERIODS, MAX_CELLS = 50_000, 520, 1_000_000
LARGEST_NUMBER = 1e30


class Level(Flag):
    """What a parameter may vary by. Any parameter may be given once, as a setting."""

    SETTING = 0
    PRODUCT = 1
    PERIOD = 2
    GRID = 3


class Blank(Enum):
    """How a blank cell compares with a typed 0."""

    ZERO = "an amount of 0, to which a scenario can add"
    OFF = "not in use, which 0 comes to as well"
    OTHER = "not the same as 0: no limit, no such option, or a default"


@dataclass(frozen=True)
class Parameter:
    name: str
    level: Level
    unit: str
    help: str
    default: float | str | None = None
    low: float = 0.0
    high: float = math.inf
    choices: tuple[str, ...] = ()
    only: str = ""  # the one cost model in which it acts
    workforce: bool = False  # needs a workforce
    axis: str = "product"  # what the rows of its values stand for, where it has several
    inequality: bool = False  # dropped by limits = off
    whole: bool = False
    takes_marks: bool = False  # yes, x or a name is 1
    per_period: bool = False  # a longer period has more of it
    blank: Blank = Blank.OTHER
    release: int = 1  # the first to read it. Before that, a column of this name was passed over
    group: str = ""

    @property
    def is_number(self) -> bool:
        return not self.choices and self.unit not in ("date", "text")

    @property
    def is_among_values(self) -> bool:
        """A word that may differ by product is kept as its place among the choices."""
        return self.is_number or self.level != Level.SETTING

    @property
    def allowed(self) -> str:
        if not self.is_number:
            return " or ".join(self.choices) or f"a {self.unit}"
        kind = "a whole number" if self.whole else "a number"
        low = "above 0" if self.low == TINY else f"of {self.low:g} or more"
        if self.high == math.inf:
            return kind if self.low == ANY else f"{kind} {low}"
        if self.low == ANY:
            return f"{kind} of {self.high:g} or less"
        return (
            f"{kind} above 0, up to {self.high:g}" if self.low == TINY else f"{kind} from {self.low:g} to {self.high:g}"
        )


ANY, TINY = -math.inf, 1e-300
SETTING, PRODUCT, PERIOD, GRID = Level.SETTING, Level.PRODUCT, Level.PERIOD, Level.GRID
PARAMETERS: dict[str, Parameter] = {}


def _group(title: str, *entries: Parameter, **shared: Any) -> None:
    PARAMETERS.update({entry.name: replace(entry, group=title, **shared) for entry in entries})


ZERO, OFF = Blank.ZERO, Blank.OFF
P = Parameter
# fmt: off
_group(
    "General",
    P("cost_model", SETTING, "", "actual: wages and prices as you pay them. quadratic: the paper's cost curves.",
      choices=("actual", "quadratic")),
    P("limits", SETTING, "", "off drops every inequality, as the paper does.", "on", choices=("on", "off")),
    P("currency", SETTING, "text", "The sign shown with amounts, such as $ or EUR. Blank: as the inputs show it.",
      release=2),
    P("time_limit", SETTING, "seconds", "How long a search over whole numbers may run.", 60, TINY),
    P("gap", SETTING, "share", "The search stops once it is proved this close to the best.", 1e-6, high=1),
)
_group(
    "Market",
    P("demand", GRID, "units", "What customers would buy at the usual price.", per_period=True, blank=ZERO),
    P("price", GRID, "money per unit", "The usual selling price.", blank=ZERO),
    P("elasticity", GRID, "ratio", "Sales lost, in %, for a 1% higher price. Blank keeps the price fixed.", low=ANY,
      blank=OFF),
    P("promotion", GRID, "ratio", "Yes or 1 where a promotion is planned. Past ones show what it does to demand.",
      blank=ZERO, takes_marks=True, release=2),
    P("min_fill", GRID, "share", "At a fixed price, the least share of demand to serve.", 1, high=1),
    P("lost_sale_cost", GRID, "money per unit", "Cost of a unit of demand not sold. With it, a blank min_fill is 0.",
      only="actual", release=2),
    P("revenue_scale", GRID, "factor", "Multiplies revenue and price.", 1),
    P("price_min", GRID, "money per unit", "The lowest price allowed on a curve.", 0, inequality=True, blank=OFF),
    P("price_max", GRID, "money per unit", "The highest price allowed on a curve.", inequality=True),
    P("price_change_max", GRID, "share", "The most that a chosen price may move in a period, as a share of price.",
      inequality=True, per_period=True, release=2),
    P("opening_price", PRODUCT, "money per unit", "The price before the first period, for price_change_max.",
      release=2),
    P("r1", GRID, "money", "Constant of the revenue curve r1 + r2*S + r3*S^2.", low=ANY, blank=OFF),
    P("r2", GRID, "money per unit", "Slope of the revenue curve at no sales.", low=ANY),
    P("r3", GRID, "money per unit^2", "Curvature of the revenue curve.", low=ANY, high=0, blank=OFF),
)
_group(
    "Production and stock",
    P("unit_cost", GRID, "money per unit", "Cost of a unit made in-house, apart from labor.", blank=ZERO),
    P("labor_time", GRID, "hours per unit", "Standard labor time of a unit made in-house.", blank=ZERO),
    P("opening_inventory", PRODUCT, "units", "Stock before the first period. Negative is backlog.", 0, ANY, blank=OFF),
    P("closing_inventory", PRODUCT, "units", "Exact stock at the end of the last period.", low=ANY),
    P("closing_inventory_min", PRODUCT, "units", "Least stock at the end of the last period.", 0, ANY, inequality=True,
      blank=OFF),
    P("receipts", GRID, "units", "Units already on order, which arrive in this period at no cost.", per_period=True,
      blank=ZERO, release=2),
    P("holding_cost", GRID, "money per unit", "Cost of a unit in stock at a period's end.", per_period=True,
      blank=ZERO),
    P("backlog_cost", GRID, "money per unit", "Cost of a unit late by one period. Blank: no late delivery.",
      per_period=True),
    P("subcontract_cost", GRID, "money per unit", "Whole cost of a bought-in unit. Blank: none.", only="actual"),
    P("subcontract_max", GRID, "units", "The most that can be bought in.", only="actual", per_period=True),
    P("setup_cost", GRID, "money", "Paid in each period in which the product is made.", only="actual", blank=ZERO),
    P("min_lot", GRID, "units", "The least to make in a period in which the product is made.", only="actual",
      blank=OFF),
)
_group(
    "Making and buying",
    P("source", PRODUCT, "", "make, buy or none. Blank: none if a lane feeds it or it is a by-product, else make.",
      choices=("make", "buy", "none")),
    P("lead_time", GRID, "periods", "Periods from starting or ordering a unit until it arrives.", 0, whole=True,
      blank=OFF),
    P("yield", GRID, "factor", "Good units for each unit started.", 1, TINY),
    P("lot_multiple", GRID, "units", "What is started in a period is a whole number of these.", blank=OFF),
    only="actual", release=2,
)
_group(
    "Stock on hand",
    P("safety_stock", GRID, "units", "The least stock on hand at each period's end.", blank=OFF),
    P("safety_cover", GRID, "periods", "The least stock on hand, as the demand of so many following periods.",
      blank=OFF),
    P("service_level", GRID, "share", "The chance of not running out in a period, such as 95%. It fills safety_stock.",
      high=1, release=2),
    P("shortfall_cost", GRID, "money per unit", "Cost of a unit below the safety level. Blank: the level must hold.",
      per_period=True),
    P("shelf_life", GRID, "periods", "Stock on hand arrived in this many periods, this one included. 0 is no stock.",
      whole=True),
    P("waste_cost", GRID, "money per unit", "Cost of a unit thrown away. Blank: 0 with a shelf_life, else none is."),
    P("closing_value", PRODUCT, "money per unit", "Earned by each unit on hand at the end of the last period.",
      blank=ZERO),
    only="actual", release=2,
)
_group(
    "Limits",
    P("sales_min", GRID, "units", "The least to sell.", per_period=True, blank=OFF),
    P("sales_max", GRID, "units", "The most to sell.", per_period=True),
    P("production_min", GRID, "units", "The least to make.", per_period=True, blank=OFF),
    P("production_max", GRID, "units", "The most that can be made.", per_period=True),
    P("inventory_min", GRID, "units", "The least stock at a period's end. Negative limits backlog.", low=ANY),
    P("inventory_max", GRID, "units", "The most stock at a period's end.", low=ANY),
    inequality=True,
)
_group(
    "Overrides",
    P("sales_fixed", GRID, "units", "Sell exactly this.", per_period=True),
    P("production_fixed", GRID, "units", "Make exactly this.", per_period=True),
    P("workforce_fixed", PERIOD, "people", "Employ exactly this many.", workforce=True, axis="crew"),
)
_group(
    "Workforce",
    P("opening_workforce", SETTING, "people", "People employed now. Blank plans without a workforce."),
    P("closing_workforce", SETTING, "people", "Exact workforce in the last period."),
    P("wage", PERIOD, "money per person", "Pay for one person for one period, busy or not.", per_period=True,
      blank=ZERO),
    P("hours_per_worker", PERIOD, "hours", "Regular hours of one person in one period.", per_period=True),
    P("overtime_cost", PERIOD, "money per hour", "Whole pay for an overtime hour. Blank: no overtime."),
    P("overtime_max", PERIOD, "hours", "The most overtime for one person in one period.", per_period=True),
    P("hire_cost", PERIOD, "money per person", "Cost of hiring one person. Blank: no hiring."),
    P("layoff_cost", PERIOD, "money per person", "Cost of laying one person off. Blank: no layoffs."),
    P("hire_max", PERIOD, "people", "The most that the workforce may rise in a period.", inequality=True,
      per_period=True),
    P("layoff_max", PERIOD, "people", "The most that the workforce may fall in a period.", inequality=True,
      per_period=True),
    P("workforce_min", PERIOD, "people", "The fewest people to employ.", inequality=True, blank=OFF),
    P("workforce_max", PERIOD, "people", "The most people to employ.", inequality=True),
    P("attrition", PERIOD, "share", "The share of people who leave in a period, at no cost.", 0, high=1, only="actual",
      per_period=True, blank=ZERO, release=2),
    P("idle_max", PERIOD, "share", "The share of regular hours that may go unused.", 1, high=1, only="actual",
      release=2),
    P("whole_workers", SETTING, "", "yes keeps the workforce a whole number.", "no", choices=("no", "yes"),
      only="actual"),
    workforce=True, axis="crew",
)
_group(
    "Stand-ins",
    P("working_days", PERIOD, "days", "Days worked in a period. Times hours_per_day, it fills hours_per_worker.",
      per_period=True, axis="crew"),
    P("hours_per_day", PERIOD, "hours", "Regular hours of one person in one day.", axis="crew"),
    P("units_per_hour", GRID, "units per hour", "What one person makes in an hour. It fills labor_time.", low=TINY),
    P("units_per_day", GRID, "units per day", "What one person makes in a day. It fills labor_time.", low=TINY),
    P("units_per_worker", GRID, "units per person", "What one person makes in a period. It fills labor_time.",
      low=TINY, per_period=True),
    P("hourly_wage", PERIOD, "money per hour", "Pay for a regular hour. It fills wage.", workforce=True,
      axis="crew"),
    P("overtime_factor", PERIOD, "factor", "Overtime pay over regular pay, such as 1.5. It fills overtime_cost.",
      workforce=True, axis="crew"),
    P("overtime_share", PERIOD, "share", "The most overtime, as a share of regular hours. It fills overtime_max.",
      high=2, workforce=True, axis="crew"),
    P("holding_rate", GRID, "share", "A year's holding cost, as a share of unit_cost. It fills holding_cost.",
      blank=OFF),
    release=2,
)
_group(
    "Quadratic coefficients",
    P("c1", PERIOD, "money per person", "Regular payroll, c1*W.", workforce=True),
    P("c2", PERIOD, "money per person^2", "Workforce change costs c2*(change - c11)^2 + c13.", workforce=True),
    P("c3", PERIOD, "money per hour^2", "Overtime and idle time cost c3*(L - c4*W)^2 + c5*L - c6*W + c12*L*W."),
    P("c4", PERIOD, "hours per person", "Labor time that one person supplies.", workforce=True),
    P("c5", PERIOD, "money per hour", "Labor cost in proportion to labor time."),
    P("c6", PERIOD, "money per person", "Labor cost saved by one more person.", workforce=True),
    P("c7", GRID, "money per unit^2", "Inventory costs c7*(I - c8 - c9*S)^2 + c13_inventory."),
    P("c8", GRID, "units", "Fixed part of the target stock."),
    P("c9", GRID, "share of sales", "Part of the target stock that follows sales."),
    P("c11", PERIOD, "people", "The workforce change that costs least.", workforce=True),
    P("c12", PERIOD, "money per hour and person", "Labor cost in proportion to L*W.", workforce=True),
    P("c13", PERIOD, "money", "Constant of the workforce change cost.", workforce=True),
    P("c13_inventory", GRID, "money", "Inventory cost at the target stock."),
    P("k1", PERIOD, "money per person", "Labor costs k1*W + k2*W^2 + k3*L*W + k4*L + k5*L^2 + k6.", workforce=True),
    P("k2", PERIOD, "money per person^2", "Labor cost in proportion to W^2.", workforce=True),
    P("k3", PERIOD, "money per hour and person", "Labor cost in proportion to L*W.", workforce=True),
    P("k4", PERIOD, "money per hour", "Labor cost in proportion to L."),
    P("k5", PERIOD, "money per hour^2", "Labor cost in proportion to L^2."),
    P("k6", PERIOD, "money", "Constant of the labor cost."),
    only="quadratic", low=ANY, blank=ZERO,
)
_group(
    "Fitting",
    P("change_range", PERIOD, "people", "Usual size of a workforce change. Blank: 5% of the opening workforce.",
      low=TINY, only="quadratic", workforce=True),
    P("backlog_share", GRID, "share of sales", "Backlog expected when stock is on target.", 0.05, TINY, 1,
      only="quadratic"),
    P("revenue_fit", SETTING, "", "How demand is forecast from the sales history.", "combined",
      choices=("combined", "pooled", "three_point")),
    P("start_date", SETTING, "date", "First day of the first period, where period labels are not dates."),
    P("periods_per_year", SETTING, "periods", "4 for quarters, 12 for months, 52 for weeks.", low=1, high=366,
      whole=True),
)
_group(
    "Studies",
    P("baseline_sales", GRID, "units", "Sales in management's own plan.", per_period=True),
    P("baseline_production", GRID, "units", "Production in management's own plan.", per_period=True),
    P("baseline_subcontracted", GRID, "units", "Units bought in, in management's own plan.", only="actual",
      per_period=True, blank=OFF),
    P("baseline_workforce", PERIOD, "people", "Workforce in management's own plan. Blank: chosen at least cost.",
      workforce=True, axis="crew"),
    P("recorded_sales", GRID, "units", "What was sold in a past period.", per_period=True),
    P("recorded_production", GRID, "units", "What was made in a past period.", per_period=True),
    P("recorded_inventory", GRID, "units", "Stock counted at the end of a past period.", low=ANY),
    P("recorded_workforce", PERIOD, "people", "People employed in a past period.", workforce=True, axis="crew"),
    P("frozen_periods", SETTING, "periods", "Coming periods whose production stays as last planned.", 0, whole=True,
      blank=OFF),
    P("demand_error", GRID, "share of demand", "Standard deviation of demand about its forecast. Blank: as measured.",
      high=5, blank=OFF),
)
_group(
    "Reading text",
    P("decimal_mark", SETTING, "", 'Settles numbers typed as text, such as "1,200".', choices=("point", "comma")),
    P("date_order", SETTING, "", 'Settles dates typed as text, such as "03/04/2027".', choices=("dmy", "mdy")),
)

# These come from ranges of their own, but are checked and changed like a parameter.
CAPACITY = P("capacity", GRID, "hours", "Hours available on a resource. Blank is unlimited.", per_period=True,
             axis="resource")
EXTRA_COST = P("extra_cost", GRID, "money per hour", "The price of an hour beyond a resource's capacity. Blank: none.",
               only="actual", axis="resource", release=2)
EXTRA_CAPACITY = P("extra_capacity", GRID, "hours", "The most extra hours on a resource. Blank is unlimited.",
                   only="actual", per_period=True, axis="resource", release=2)
USAGE = P("usage", PRODUCT, "hours per unit", "Hours on a resource for a unit made in-house.", blank=OFF)
SPACE = P("space", PRODUCT, "hours per unit", "Capacity taken by a unit on hand at a period's end.", blank=OFF,
          only="actual", release=2)
SETUP_TIME = P("setup_time", PRODUCT, "hours", "Hours on a resource in each period in which a product is made.",
               blank=OFF, only="actual", release=2)
LANE_COST = P("lane_cost", GRID, "money per unit", "The cost of a unit on a lane.", only="actual", axis="lane",
              blank=ZERO, release=2)
LANE_LEAD_TIME = P("lane_lead_time", GRID, "periods", "The lead_time of a lane.", 0, whole=True, only="actual",
                   axis="lane", blank=OFF, release=2)
LANE_MAX = P("lane_max", GRID, "units", "The most that a lane carries in a period.", only="actual", per_period=True,
             axis="lane", release=2)
RECORDED_SHIPMENTS = P("recorded_shipments", GRID, "units", "What left on a lane in a past period.", only="actual",
                       per_period=True, axis="shipment", release=2, group="Studies")
CONSTRAINT_MIN = P("constraint_min", PRODUCT, "number", "The min of a limit in mdr_constraints.", low=ANY,
                   axis="constraint", release=2)
CONSTRAINT_MAX = replace(CONSTRAINT_MIN, name="constraint_max", help="The max of a limit in mdr_constraints.")
# fmt: on
BY_RESOURCE = (CAPACITY, EXTRA_COST, EXTRA_CAPACITY)  # resource by period
ON_RESOURCE = (USAGE, SPACE, SETUP_TIME)  # product by resource
OF_LANES = {"cost": LANE_COST, "lead_time": LANE_LEAD_TIME, "max": LANE_MAX}  # by column
OF_RANGES = {
    each.name: each
    for each in (*BY_RESOURCE, *ON_RESOURCE, *OF_LANES.values(), RECORDED_SHIPMENTS, CONSTRAINT_MIN, CONSTRAINT_MAX)
}
EVERY_PARAMETER = PARAMETERS | OF_RANGES

CHANGE_COEFFICIENTS = ("c2", "c11", "c13")
INVENTORY_COEFFICIENTS = ("c7", "c13_inventory")
LABOR_C = ("c1", "c3", "c4", "c5", "c6", "c12")
LABOR_K = ("k1", "k2", "k3", "k4", "k5", "k6")
COEFFICIENTS = tuple(name for name, each in PARAMETERS.items() if each.group == "Quadratic coefficients")
RECORDS = ("recorded_sales", "recorded_production", "recorded_inventory", "recorded_workforce")
EVERY_RECORD = (*RECORDS, RECORDED_SHIPMENTS.name)
# A route takes these from its item, and may have the others too. An item's own bind the sum of its routes.
INHERITED = ("source", "lead_time", "yield", "lot_multiple", "unit_cost", "labor_time", "setup_cost", "min_lot")
SPEEDS = ("units_per_hour", "units_per_day", "units_per_worker")
OF_STARTS = ("production_min", "production_max", "production_fixed", "recorded_production", "baseline_production")
OF_ROUTES = (*INHERITED, *SPEEDS, *OF_STARTS)


def name_key(text: object) -> str:
    """A name without its case, spacing, punctuation or bracketed unit."""
    plain = unicodedata.normalize("NFKC", str(text)[:300]).casefold().replace("labour", "labor")
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", plain)


_BY_KEY = {name_key(name): parameter for name, parameter in PARAMETERS.items()}


def find_parameter(text: object) -> Parameter | None:
    return _BY_KEY.get(name_key(text))


def size_fault(products: int, periods: int) -> str | None:
    """The sentence that refuses a problem past one of the size limits. Crews, routes and lanes count as products."""
    for count, limit, what in (
        (products, MAX_PRODUCTS, "products"),
        (periods, MAX_PERIODS, "periods"),
        (products * periods, MAX_CELLS, "product-periods"),
    ):
        if count > limit:
            return f"There are {count:,} {what}, and the limit is {limit:,}. Group them, or split the plan."
    return None
