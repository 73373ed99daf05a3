"""What a label has been found to mean, and how its unit settles the parameter."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

from mdr_xl.model.parameters import PARAMETERS, Parameter
from mdr_xl.reading.meanings.numbers import Refused, quoted
from mdr_xl.reading.meanings.units import CLOCKS, SPANS, Unit

MONEY = frozenset({"cost", "price", "wage", "revenue", "margin"})
COST_PARTS = frozenset({"material", "labor", "extra_part"})
# A unit with this trait turns a parameter into its sibling. Each rule sees the result of those before it.
SIBLINGS = (
    ("wage", "per hour", "hourly_wage"),
    ("overtime_cost", "factor", "overtime_factor"),
    ("overtime_cost", "percent", "overtime_factor"),
    ("overtime_max", "percent", "overtime_share"),
    ("holding_cost", "percent for a time", "holding_rate"),
    ("holding_rate", "money", "holding_cost"),
    ("hours_per_worker", "per day", "hours_per_day"),
    ("production_max", "per person", "units_per_worker"),
    ("units_per_worker", "per hour", "units_per_hour"),
    ("units_per_worker", "per day", "units_per_day"),
    ("closing_inventory_min", "each period", "inventory_min"),
    ("safety_stock", "duration", "safety_cover"),
)
# What stock and people are on a line before the first period.
AT_THE_START = {
    "opening_inventory": "opening_inventory", "closing_inventory": "opening_inventory",
    "opening_workforce": "opening_workforce", "closing_workforce": "opening_workforce",
}  # fmt: skip
LOST_SALES = "lost_sale_cost"
WHEN = {"backlog_cost": "backlog_cost, if customers wait,", LOST_SALES: f"{LOST_SALES}, if the sale is lost"}
Choices = tuple[tuple[str, frozenset[str]], ...]  # parameters, each with the traits of a unit that call for it


class Strength(IntEnum):
    """The two weakest are read only where nothing else gives the parameter, and with a warning."""

    FALLBACK = 1  # a word that may well mean something else, such as "Sales" for demand
    GUESS = 2  # some of the label's words are unknown, or fit no pattern
    USUAL = 3
    OWN_NAME = 4


@dataclass(frozen=True)
class Meaning:
    """`name` is empty where the unit must pick one of `choices`, and where the label is known to be no input."""

    label: str
    name: str
    strength: Strength
    unit: Unit = Unit()
    terms: frozenset[str] = frozenset()
    section: str = "usual"  # of meanings.toml
    choices: Choices = ()
    year: int = 0
    place: str = ""  # where the label stands: "per product", "per period" or "single"
    unit_text: str = ""  # where the unit is not in the label
    given: Parameter | None = None  # where the range says what its figures are

    @classmethod
    def of(cls, parameter: Parameter, unit: Unit = Unit()) -> "Meaning":
        return cls(parameter.name, parameter.name, Strength.OWN_NAME, unit, given=parameter)

    def with_unit(self, unit: Unit, text: str = "") -> "Meaning":
        return replace(self, unit=self.unit | unit, unit_text=text or self.unit_text) if unit else self

    @property
    def is_own_name(self) -> bool:
        return self.strength == Strength.OWN_NAME

    @property
    def is_sure(self) -> bool:
        return self.strength >= Strength.USUAL

    @property
    def cost_part(self) -> str:
        """Which part of the unit cost this is, if it is only a part."""
        parts = self.terms & COST_PARTS
        return self.label.casefold() if "extra_part" in parts else " ".join(sorted(parts))

    @cached_property
    def settled_unit(self) -> Unit:
        """In "unit cost", "Stundenlohn" and "unit time", the noun is what the money or the time is per."""
        parameter = self.given or PARAMETERS.get(self.name)
        own_unit, unit = parameter.unit if parameter else "", self.unit
        if own_unit.startswith("money") or (not own_unit and ("money" in unit.kinds or self.terms & MONEY)):
            return self._as_money()
        if unit.kinds & CLOCKS:
            return unit.dividing_by({"unit", *SPANS})
        return unit.dividing_by({"unit"}) if "time" in self.terms or own_unit == "hours per unit" else unit

    def _as_money(self) -> Unit:
        no_times = {"second", "hour"} if "(h)" in self.label else {"second"}  # a textbook's symbol, and SEK
        unit = replace(self.unit, kinds=self.unit.kinds - no_times)
        if unit.scales_units and "money" not in unit.kinds:
            unit = replace(unit, scale=1.0, per_scale=unit.scale)
        return unit.dividing_by({"unit", "person", *CLOCKS, *SPANS})

    @property
    def traits(self) -> set[str]:
        """What the unit is like, in the words of meanings.toml."""
        unit = self.settled_unit
        spans = unit.per & SPANS - {"day", "shift"}
        percent = bool(unit.kinds & {"percent", "share"})
        holds = {
            "none": not unit,
            "money": "money" in unit.kinds and not percent,
            "money per hour": "money" in unit.kinds and "hour" in unit.per,
            "time": bool(unit.kinds & CLOCKS),
            "duration": bool(unit.kinds & SPANS),
            "factor": "factor" in unit.kinds,
            "percent": percent,
            "percent for a time": percent and bool(spans),
            "per unit": bool(unit.per & {"unit", "each"}),
            "per person": "person" in unit.per,
            "per hour": bool(unit.per & CLOCKS),
            "per day": bool(unit.per & {"day", "shift"}),
            "per period": bool(spans),
            "each period": not self.is_own_name and (bool(spans - {"year"}) or self.place == "per period"),
            "units per person": "unit" in unit.kinds and "person" in unit.per,
            "units per hour": "unit" in unit.kinds and "hour" in unit.per,
        }
        return {trait for trait, true in holds.items() if true}

    def parameter(self) -> Parameter:
        """Raises Refused with a question where the label and its unit do not settle it."""
        if self.given and self.given is not PARAMETERS.get(self.name):
            return self.given
        traits = self.traits
        name = self.name or self._chosen(traits) or self._chosen(set() if self.unit.per else {self.place})
        if not name:
            raise Refused(self._question())
        for source, trait, sibling in SIBLINGS:
            if name == source and trait in traits:
                name = sibling
        return PARAMETERS[name]

    @property
    def clear_name(self) -> str:
        """The parameter's name, or nothing where there is a question to ask."""
        try:
            return self.parameter().name
        except Refused:
            return ""

    def _chosen(self, traits: set[str]) -> str:
        return next((name for name, wanted in self.choices if wanted & traits), "")

    def _question(self) -> str:
        label, names = quoted(self.label), [each for each, _ in self.choices]
        if not names:
            return f"{label} is not an input to the plan."
        wordings = WHEN if LOST_SALES in names else {}
        text = f"{label} could be {' or '.join(wordings.get(each, each) for each in dict.fromkeys(names))}."
        return f"{text} Type the name that you mean{'' if LOST_SALES in names else ', or give its unit'}."


def is_clear(meaning: Meaning | None) -> bool:
    return meaning is not None and bool(meaning.clear_name)
