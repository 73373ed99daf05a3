"""From all the layers to the problem's values, a parameter at a time."""

from mdr_xl.model import cautions
from mdr_xl.model.parameters import Level
from mdr_xl.model.problem import Problem
from mdr_xl.reading.inputs import crews, routes
from mdr_xl.reading.inputs.layers import Layer, joined
from mdr_xl.reading.inputs.rates import Rates, with_period_length
from mdr_xl.reading.ledger import Ledger
from mdr_xl.reading.meanings.meaning import Strength

# Conversions of the others depend on the first, and those of the last on the others.
FIRST = ("periods_per_year", "opening_workforce", "hours_per_day", "working_days")
LAST = ("overtime_cost", "overtime_max")
# What shows that "Margin" is no price, and "Sales" no demand.
RIVALS = {"price": ("price", "unit_cost", "r2"), "demand": ("demand", "r2")}


def assembled(
    problem: Problem, layers: list[Layer], of_crews: list[Layer], of_routes: list[Layer], ledger: Ledger
) -> Problem:
    rates, given = Rates(layers + of_crews + of_routes, ledger), dict.fromkeys(layer.name for layer in layers)
    for name in dict.fromkeys([*FIRST, *(each for each in given if each not in LAST), *LAST]):
        fitting = [layer for layer in layers if layer.name == name and _fits(layer, layers, problem, ledger)]
        finished = [each for layer in fitting if (each := rates.finished(layer, problem))]
        if finished:
            problem = joined(problem, finished, ledger)
        if name == "periods_per_year":
            problem = with_period_length(problem, layers, ledger)
    if problem.crews:
        problem = crews.with_own_values(problem, of_crews, rates, ledger)
    problem = routes.with_own_values(problem, of_routes, rates, ledger)
    problem = problem.with_cost_model()
    _account_for_idle(problem, ledger)
    return problem


def _fits(layer: Layer, layers: list[Layer], problem: Problem, ledger: Ledger) -> bool:
    """Whether a layer's label means its parameter in this plan. If not, the ledger is told why."""
    if not layer.filled.any():
        return True
    if layer.meaning.strength == Strength.FALLBACK and (better := _better_source(layer, layers, problem)):
        ledger.pass_over(layer.figures.cell, f"{layer.label} is not read, as {better} is given.")
        return False
    objection = _objection(layer, [each for each in layers if each.filled.any()], problem)
    if objection:
        layer.refuse(objection, ledger)
    return not objection


def _objection(layer: Layer, layers: list[Layer], problem: Problem) -> str:
    meaning, name = layer.meaning, layer.name
    rivals = [each for each in layers if each.name == name and each.meaning.is_sure and not each.cost_part]
    if rivals and meaning.strength == Strength.GUESS:
        return f"It might be {name}, but {rivals[0].first_cell} gives that. Rename it, or move it out of the range."
    if rivals and layer.cost_part not in ("", "material"):
        return f"It is only a part of a unit's cost, and {rivals[0].first_cell} gives the whole. Add it there."
    if layer.cost_part == "labor" and any(each.name.endswith("wage") for each in layers):
        return "Labor is paid through the wage, and a cost per unit would count it twice. Keep one."
    if meaning.section == "shared" and len(problem.products) > 1 and Level.PRODUCT not in layer.level:
        shared = "a row of mdr_capacity" if name == "production_max" else "a share for each product"
        return f"If all products share this limit, give it as {shared}. If each has it, call it {name}."
    is_undated = name == "receipts" and Level.PERIOD not in layer.level and len(problem.periods) > 1
    if is_undated and not meaning.is_own_name:
        return "It does not say when the units arrive. Give them by period, in mdr_receipts."
    needs_people = layer.figures.parameter.workforce and name != "opening_workforce"
    if layer.tentative and needs_people and not problem.has_workforce:
        return f"It would be {name}, which needs opening_workforce."
    return ""


def _better_source(layer: Layer, layers: list[Layer], problem: Problem) -> str:
    rivals = RIVALS.get(layer.name, (layer.name,))
    for other in layers:
        if other.name in rivals and other.filled.any() and other.meaning.strength > Strength.FALLBACK:
            return other.name
    return "a history" if layer.name == "demand" and problem.history else ""


def _account_for_idle(problem: Problem, ledger: Ledger) -> None:
    """What the model never looks at is left out, not used. The solve gives the warning."""
    idle = cautions.without_effect(problem)
    for entry in [each for each in ledger.used if each.name in idle]:
        ledger.used.remove(entry)
        ledger.pass_over(entry.cell, idle[entry.name], warn=False)
