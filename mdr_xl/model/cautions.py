"""What does not stop a plan, but may not be what the planner meant."""

from collections.abc import Iterator

from mdr_xl.errors import Fault
from mdr_xl.model import stand_ins
from mdr_xl.model.checks import missing_from_grid, with_history
from mdr_xl.model.parameters import PARAMETERS
from mdr_xl.model.problem import Problem

# Where some cells of these are filled, a blank one is more often forgotten than meant.
BLANK_MEANS = {
    "unit_cost": "these units cost nothing to make",
    "labor_time": "these units take no labor",
    "holding_cost": "this stock costs nothing to hold",
    "setup_cost": "this set-up costs nothing",
    "wage": "nobody is paid then",
    "capacity": "these hours are unlimited",
}


def cautions(problem: Problem) -> list[Fault]:
    filled = stand_ins.as_product_mix(stand_ins.fill(problem)[0])
    found = [problem.fault(name, text) for name, text in without_effect(problem).items()]
    if problem.labor_history and not problem.quadratic:
        found.append(Fault("mdr_labor_history has no effect under cost_model = actual.", problem.labor_history.cell))
    if filled.has("r2") and not problem.has("r2", "sales_max") and len(problem.periods) > 1:  # a mix is mostly for one
        text = "No demand is given, so any amount can be sold at this price. If there is one, name it mdr_demand."
        found.append(problem.fault("price", text))
    found += [*stand_ins.cautions(problem), *_blank_cautions(filled)]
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
    if problem.has("capacity") and unlimited:
        found["capacity"] = "mdr_capacity has no effect while limits is off."
    return found | stand_ins.unused(problem)


def _blank_cautions(problem: Problem) -> Iterator[Fault]:
    stated = problem.is_given("r2")
    blank = problem.full(~problem.is_given("demand") & ~stated & ~with_history(problem))
    if count := int(blank.sum()):
        others = f" So are {count - 1:,} more." if count > 1 else ""
        yield problem.fault("demand", f"demand is blank and is taken as 0.{others}", blank)
    selling = (problem.get("demand") > 0) | with_history(problem)
    unpriced = ~problem.is_given("price") & ~stated & ~with_history(problem, "price") & selling
    if problem.has("price", "r2") and unpriced.any():
        yield problem.fault("price", "price is blank, though others are given, so these sales earn nothing.", unpriced)
    for name in ("r1", "r3"):
        if problem.has(name) and not (problem.is_given(name) & stated).any():
            yield problem.fault(name, f"{name} has no effect without r2.")
    if (missing := missing_from_grid(problem, "c7")).any():
        yield problem.fault("c7", "mdr_c7 has no cell for this, so c7 is blank there.", missing)
    for name, consequence in BLANK_MEANS.items():
        blank = ~problem.is_given(name)
        if name == "holding_cost" and problem.quadratic:
            blank = blank & ~problem.is_given("c7")
        if problem.has(name) and blank.any():
            yield problem.fault(name, f"{name} is blank, though others are given, so {consequence}.", blank)


def _actual_cautions(problem: Problem) -> Iterator[Fault]:
    for limit, price in (
        ("subcontract_max", "subcontract_cost"),
        ("overtime_max", "overtime_cost"),
        ("hire_max", "hire_cost"),
        ("layoff_max", "layoff_cost"),
    ):
        if problem.has(limit) and not problem.has(price):
            yield problem.fault(limit, f"{limit} has no effect without {price}: an option with no price is not used.")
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
    if problem.has_workforce and not problem.has("labor_time"):
        yield problem.fault("opening_workforce", "No product has a labor_time, so the workforce has no work.")
