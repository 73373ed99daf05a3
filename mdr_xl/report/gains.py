"""Which changes are worth most, and what one more hour is worth, in sentences."""

import math

from mdr_xl.model.labels import listing
from mdr_xl.model.plan import LEVER_STEP, Lever, Plan
from mdr_xl.report.load import loads_of
from mdr_xl.report.once import once_per_plan
from mdr_xl.report.phrases import Money, when
from mdr_xl.study.levers import worth_most

NO_CHANGE = "None was found. MDR Limits lists every limit that binds."
# Any other is "Raise" or "Lower" and its name.
ACTIONS = {
    "capacity": "Add {step} to the capacity of {who}",
    "extra_capacity": "Allow {step} more extra hours on {who}",
    "lane_max": "Carry {step} more from {who}",
    "production_max": "Allow {step} more supply of {who}",
    "subcontract_max": "Buy in {step} more {who}",
    "sales_max": "Allow {step} more sales of {who}",
    "inventory_max": "Make room for {step} more {who}",
    "safety_stock": "Keep {step} less safety stock of {who}",
    "safety_cover": "Keep {step} less cover of {who}",
    "min_fill": "Promise {step} less of the demand for {who}",
    "overtime_max": "Allow {step} more overtime{for_whom}",
    "overtime_cost": "Find {step} more working hours{for_whom}",
    "hire_max": "Allow {step} more hires{for_whom}",
    "layoff_max": "Allow {step} more layoffs{for_whom}",
    "constraint_min": 'Ease your limit "{who}" by {step}',
    "constraint_max": 'Ease your limit "{who}" by {step}',
}
DEMAND_ACTIONS = {"raise": "Win {step} more demand for {who}", "lower": "Take {step} fewer orders for {who}"}


@once_per_plan
def changes_worth_most(plan: Plan) -> list[tuple[str, str]]:
    """Each as its gain and its sentence."""
    return [(_gain(plan, each), _action(plan, each)) for each in worth_most(plan)]


def _gain(plan: Plan, lever: Lever) -> str:
    money = Money(plan._problem.currency)
    if lever.is_solved:
        return money.text(lever.gain)
    step = 10.0 ** (math.floor(math.log10(lever.gain)) - 2)  # an estimate has three digits
    is_bound = not (plan.explanation and plan.explanation.choices_fixed)
    return f"{'up to' if is_bound else 'about'} {money.text(math.ceil(lever.gain / step - 1e-6) * step)}"


def _action(plan: Plan, lever: Lever) -> str:
    problem, label = plan._problem, lever.parameter.replace("_", " ")
    usual = f"{lever.direction.capitalize()} {label}{{for_whom}} by {{step}}"
    action = DEMAND_ACTIONS[lever.direction] if lever.parameter == "demand" else ACTIONS.get(lever.parameter, usual)
    step = "1" if lever.by_one else f"{LEVER_STEP:.0%}"
    for_whom = f" for {lever.item}" if lever.item else ""
    text = action.format(who=lever.item, for_whom=for_whom, step=step)
    if lever.periods and not lever.parameter.startswith("closing") and len(plan.periods) > 1:
        text += f" in {when(problem.period_names, lever.periods)}"
    return f"{text} ({lever.cell})." if lever.cell else f"{text}."


def hour_sentence(plan: Plan) -> str:
    """What one more hour is worth, where it is worth most."""
    loads, money = loads_of(plan), Money(plan._problem.currency)
    scarce = sorted((each for each in loads if each.worth.max() > 0), key=lambda each: -each.worth.max())
    if not scarce:
        has_value = any(not each.is_labor or "labor_value" in plan._figures for each in loads)
        return "One more hour is worth nothing: none are scarce." if has_value else ""
    names = plan._problem.period_names
    worths: dict[str, list[str]] = {}
    for each in scarce:
        best = f"{money.text(each.worth.max())} on {each.name} ({names[int(each.worth.argmax())]})"
        worths.setdefault(each.unit, []).append(best)
    return " ".join(f"One more {unit} is worth up to {listing(own)}." for unit, own in sorted(worths.items()))
