"""What does not stop a plan, but may not be what the planner meant."""

from collections.abc import Iterator

import numpy as np

from mdr_xl.errors import Fault
from mdr_xl.model import chain_cautions, constraints, crews, flows, stand_ins
from mdr_xl.model.chain import MAKE, NONE
from mdr_xl.model.checks import missing_from_grid
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import so_are
from mdr_xl.model.parameters import INHERITED, PARAMETERS
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import is_by_product, uses_of, ways_of

# Where some cells of these are filled, a blank one is more often forgotten than meant.
BLANK_MEANS = {
    "unit_cost": "these units cost nothing to make",
    "labor_time": "these units take no labor",
    "holding_cost": "this stock costs nothing to hold",
    "setup_cost": "this set-up costs nothing",
    "wage": "nobody is paid then",
    "capacity": "these hours are unlimited",
}
LONG_COVER = 4  # periods
SAFETY = ("safety_stock", "safety_cover", "service_level")


def cautions(problem: Problem) -> list[Fault]:
    filled = stand_ins.as_product_mix(stand_ins.fill(problem)[0])
    found = [problem.fault(name, text) for name, text in without_effect(problem).items()]
    if problem.labor_history and not problem.quadratic:
        found.append(Fault("mdr_labor_history has no effect under cost_model = actual.", problem.labor_history.cell))
    if filled.has("r2") and not problem.has("r2", "sales_max") and len(problem.periods) > 1:  # a mix is mostly for one
        text = "No demand is given, so any amount can be sold at this price. If there is one, name it mdr_demand."
        found.append(problem.fault("price", text))
    found += [*stand_ins.cautions(problem), *_blank_cautions(filled)]
    if problem.get("receipts").any() and problem.given("receipts").shape[1] < len(problem.periods):
        text = "These receipts arrive in every period. For an order that arrives once, give them in mdr_receipts."
        found.append(problem.fault("receipts", text))
    if (vast := problem.given("price_change_max") > 1).any():
        text = "price_change_max is above 100%. If it is a percentage, type it with its % sign."
        found.append(problem.fault("price_change_max", text, vast))
    found += [*constraints.cautions(filled), *crews.cautions(filled), *chain_cautions.cautions(filled)]
    return found if problem.quadratic else [*found, *_actual_cautions(filled)]


def without_effect(problem: Problem) -> dict[str, str]:
    """A sentence for each parameter that is given, but that the chosen model never looks at."""
    model, unlimited, found = problem.option("cost_model"), problem.option("limits") == "off", {}
    for name, parameter in PARAMETERS.items():
        if not problem.has(name) or problem.options.get(name, "") == parameter.default:
            continue
        if parameter.only not in ("", model):
            found[name] = f"{name} has no effect under cost_model = {model}."
        elif parameter.inequality and unlimited:
            found[name] = f"{name} has no effect while limits is off."
    if unlimited:
        ranges = {"capacity": "capacity", "constraint_min": "constraints", "constraint_max": "constraints"}
        for name in filter(problem.has, ranges):
            found[name] = f"mdr_{ranges[name]} has no effect while limits is off."
    return _alone(problem) | found | stand_ins.unused(problem)


def _alone(problem: Problem) -> dict[str, str]:
    """Those that act only together with something that is not given."""
    on_line = (problem.get("elasticity") != 0) | problem.in_history("elasticity")
    on_line = on_line & ~problem.is_given("r2")
    at_fixed_price = (problem.get("elasticity") == 0) & ~problem.is_given("r2")
    needs = {
        "shortfall_cost": (problem.has(*SAFETY), "safety_stock or safety_cover"),
        "promotion": (_learns_promotions(problem), "a history that marks past ones, and revenue_fit = combined"),
        "safety_cover": (problem.has("demand") or bool(problem.history), "a demand to cover"),
        "opening_price": (problem.has("price_change_max"), "price_change_max"),
        "price_change_max": ((on_line & problem.is_given("price_change_max")).any(), "an elasticity"),
        "lost_sale_cost": ((at_fixed_price & problem.is_given("lost_sale_cost")).any(), "a fixed price"),
    }
    alone = {name: partner for name, (has_it, partner) in needs.items() if problem.has(name) and not has_it}
    return {name: f"{name} has no effect without {partner}." for name, partner in alone.items()}


def _learns_promotions(problem: Problem) -> bool:
    is_marked = problem.history is not None and problem.history.promotion is not None
    return is_marked and problem.option("revenue_fit") == "combined"


def _blank_cautions(problem: Problem) -> Iterator[Fault]:
    stated = problem.is_given("r2")
    blank = problem.full(~problem.is_given("demand") & ~stated & ~problem.in_history())
    if problem.has_materials_or_lanes:
        is_inside = flows.is_drawn_on(problem) | is_by_product(problem)[:, None] & problem.is_given("waste_cost")
        has_own_warning = chain_cautions.is_unused(problem)[:, None]
        blank = blank & ~(blank.all(axis=1, keepdims=True) & (is_inside | has_own_warning))
    if count := int(blank.sum()):
        others = so_are(count - 1)
        yield problem.fault("demand", f"demand is blank and is taken as 0.{others}", blank)
    selling = (problem.get("demand") > 0) | problem.in_history()
    unpriced = ~problem.is_given("price") & ~stated & ~problem.in_history("price") & selling
    if problem.has("price", "r2") and unpriced.any():
        yield problem.fault("price", "price is blank, though others are given, so these sales earn nothing.", unpriced)
    for name in ("r1", "r3"):
        if problem.has(name) and not (problem.is_given(name) & stated).any():
            yield problem.fault(name, f"{name} has no effect without r2.")
    if (missing := missing_from_grid(problem, "c7")).any():
        yield problem.fault("c7", "mdr_c7 has no cell for this, so c7 is blank there.", missing)
    ways = ways_of(problem)
    for name, consequence in BLANK_MEANS.items():
        inputs = ways.inputs if name in INHERITED else problem
        blank = ~inputs.is_given(name)
        if name in INHERITED and problem.is_chain:
            blank = blank & _could_be_forgotten(problem, name)
        if name == "holding_cost" and problem.has_materials_or_lanes:
            blank = blank & ~(problem.given("inventory_max") <= 0) & ~(problem.given("shelf_life") <= 0)
        if name == "holding_cost" and problem.quadratic:
            blank = blank & ~problem.is_given("c7")
        if name == "capacity" and problem.has(name):  # a skill is limited by its crews
            skills = [crew.skill for crew in problem.crews]
            blank = blank & np.array([[each not in skills] for each in range(len(problem.resources))])
        if inputs.has(name) and blank.any():
            yield inputs.fault(name, f"{name} is blank, though others are given, so {consequence}.", blank)


def _could_be_forgotten(problem: Problem, name: str) -> Array:
    """Only what is made takes labor, and what is made of components costs at least those."""
    ways = ways_of(problem)
    found = ways.source != NONE if name == "unit_cost" else ways.source == MAKE
    if name == "unit_cost":
        found[uses_of(problem).taken.way] = False
    return found[:, None]


def _actual_cautions(problem: Problem) -> Iterator[Fault]:
    for limit, price in (
        ("subcontract_max", "subcontract_cost"),
        ("overtime_max", "overtime_cost"),
        ("hire_max", "hire_cost"),
        ("layoff_max", "layoff_cost"),
    ):
        if problem.has(limit) and not problem.has(price):
            yield problem.fault(limit, f"{limit} has no effect without {price}: an option with no price is not used.")
    if (unpriced := (problem.get("extra_capacity") > 0) & ~problem.is_given("extra_cost")).any():
        text = "These extra hours have no price in mdr_extra_cost, so they are not used. Give one, which may be 0."
        yield problem.fault("extra_capacity", text, unpriced)
    if (long := problem.given("safety_cover") >= max(len(problem.periods), LONG_COVER)).any():
        text = "safety_cover is in periods, and is as long as the plan. If it is in days or weeks, say so in brackets."
        yield problem.fault("safety_cover", text, long)
    if (open_ended := problem.is_given("overtime_cost") & ~problem.is_given("overtime_max")).any():
        yield problem.fault(
            "overtime_cost", "Overtime has no limit. Give overtime_max, in hours per person.", open_ended
        )
    if (cheap := problem.given("overtime_cost") * problem.get("hours_per_worker") < problem.get("wage")).any():
        text = "overtime_cost is below the regular rate. It is the whole pay for an overtime hour, not the premium."
        yield problem.fault("overtime_cost", text, cheap)
    if (doubled := problem.given("overtime_max") > problem.given("hours_per_worker")).any():
        text = "overtime_max is above the regular hours. It is the limit for one person, not for the whole plant."
        yield problem.fault("overtime_max", text, doubled)
    if problem.has_workforce and not problem.crews and not problem.has_anywhere("labor_time"):
        yield problem.fault("opening_workforce", "No product has a labor_time, so the workforce has no work.")
