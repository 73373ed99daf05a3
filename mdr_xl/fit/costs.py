"""The quadratic model's coefficients from business figures."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.model.entries import LaborHistory
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import listing
from mdr_xl.model.parameters import CHANGE_COEFFICIENTS, INVENTORY_COEFFICIENTS, LABOR_C, LABOR_K
from mdr_xl.model.plan import Calibration, Derived
from mdr_xl.model.problem import Problem

TARGET_SHARE = 1 / 13  # the paper's target stock: one week of a quarter's sales
USUAL_CHANGE, USUAL_OVERTIME = 0.05, 0.15  # of the opening workforce, and of regular hours
_erfc = np.vectorize(math.erfc, otypes=[float])


def change_parabola(hire_cost: Array, layoff_cost: Array, change_range: Array) -> dict[str, Array]:
    """c2*(x - c11)^2 + c13 through no cost at no change and the true cost at `change_range` each way."""
    c2 = (hire_cost + layoff_cost) / (2 * change_range)
    c11 = (layoff_cost - hire_cost) / (4 * np.where(c2 > 0, c2, np.inf))
    return {"c2": c2, "c11": c11 + 0.0, "c13": -c2 * c11**2 + 0.0}


def inventory_parabola(
    holding_cost: Array, backlog_cost: Array, sales: Array, target: Array, share: Array
) -> dict[str, Array]:
    """With net stock normal about `target`, find the spread at which expected backlog is share*sales.

    c7 is half the curvature of the expected cost at the target, and c13_inventory its value there.
    """

    def density(z: Array) -> Array:
        return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)

    backlog = share * sales
    ratios, places = np.unique(np.round(target / backlog, 12), return_inverse=True)
    spread = (1 + np.maximum(ratios, 0)) * math.sqrt(2 * math.pi)  # too large, and Newton's method descends from there
    for _ in range(100):
        z = ratios / spread
        step = (spread * density(z) - ratios * _erfc(z / math.sqrt(2)) / 2 - 1) / density(z)
        spread = spread - step
        if (np.abs(step) <= 1e-13 * spread).all():
            break
    spread = spread[places].reshape(np.shape(target / backlog)) * backlog
    return {
        "c7": (holding_cost + backlog_cost) * density(target / spread) / (2 * spread),
        "c13_inventory": holding_cost * (target + backlog) + backlog_cost * backlog,
        "spread": spread,
    }


def labor_regression(records: LaborHistory) -> dict[str, float]:
    """The paper's (21) by ordinary least squares, with the share of the cost's variance that it explains."""
    (l0, dl), (w0, dw) = ((values.mean(), values.std() or 1.0) for values in (records.labor, records.workforce))
    x, w = (records.labor - l0) / dl, (records.workforce - w0) / dw
    design = np.column_stack([w, w**2, x * w, x, x**2, np.ones(len(x))])
    (a1, a2, a3, a4, a5, a6), _, rank, _ = fit = np.linalg.lstsq(design, records.cost, rcond=1e-8)
    if rank < 6:
        text = (
            f"The {len(x)} rows of mdr_labor_history cannot determine k1 to k6. It needs at least 6 rows in which "
            "labor and workforce each take 3 or more values and do not move in step. "
            "Or give wage, hours_per_worker and overtime_cost instead."
        )
        raise InputError([Fault(text, records.cell)])
    k2, k3, k5 = a2 / dw**2, a3 / (dl * dw), a5 / dl**2
    k1, k4 = a1 / dw - 2 * k2 * w0 - k3 * l0, a4 / dl - 2 * k5 * l0 - k3 * w0
    k6 = a6 - a1 * w0 / dw - a4 * l0 / dl + k2 * w0**2 + k3 * l0 * w0 + k5 * l0**2
    explained = 1 - np.var(records.cost - design @ fit[0]) / (np.var(records.cost) or 1.0)
    return dict(zip((*LABOR_K, "labor_r_squared"), map(float, (k1, k2, k3, k4, k5, k6, explained))))


def _all_blank(problem: Problem, *names: str) -> Array:
    return ~reduce(np.logical_or, map(problem.is_given, names))


def _only(where: Array, derived: dict[str, Derived]) -> dict[str, Derived]:
    return {name: replace(each, values=np.where(where, each.values, np.nan)) for name, each in derived.items()}


def _change(problem: Problem) -> dict[str, Derived]:
    if not (blank := _all_blank(problem, *CHANGE_COEFFICIENTS)).any() or not problem.has("hire_cost", "layoff_cost"):
        return {}
    change_range = problem.get("change_range", USUAL_CHANGE * problem.number("opening_workforce"))
    if (change_range <= 0).any():
        text = "With no opening workforce, c2 needs change_range. Give it, in people."
        raise InputError([problem.fault("opening_workforce", text)])
    found = change_parabola(problem.get("hire_cost"), problem.get("layoff_cost"), change_range)
    origin = "Parabola through no change and the cost of hiring or laying off change_range people"
    return _only(blank, {name: Derived(values, origin) for name, values in found.items()})


def _labor(problem: Problem) -> dict[str, Derived]:
    blank = _all_blank(problem, *LABOR_C, *LABOR_K)
    return _only(blank, _labor_from_figures(problem, blank)) if blank.any() else {}


def _labor_from_figures(problem: Problem, wanted: Array) -> dict[str, Derived]:
    if records := problem.labor_history:
        origin = f"Least squares on the {len(records.cost)} rows of the labor history"
        return {name: Derived(np.full((1, 1), value), origin) for name, value in labor_regression(records).items()}
    found = {"c1": Derived(problem.get("wage"), "The wage")} if problem.has("wage") else {}
    if not problem.has("overtime_cost"):
        return found
    if (missing := wanted & ~problem.is_given("hours_per_worker")).any():
        text = "Deriving the labor cost needs hours_per_worker. Give it."
        raise InputError([problem.fault("hours_per_worker", text, missing)])
    hours, c5 = problem.get("hours_per_worker"), problem.get("overtime_cost") / 2
    reach = problem.number("opening_workforce") * problem.get("overtime_max", USUAL_OVERTIME * hours)
    reach = np.where(wanted, reach, np.nan)
    if (reach <= 0).any():
        text = (
            "c3 cannot be derived while opening_workforce, hours_per_worker or overtime_max is 0. "
            "Raise it, or give c1 to c6."
        )
        raise InputError([problem.fault("overtime_max" if problem.has("overtime_max") else "opening_workforce", text)])
    origin = "Parabola through idle time, regular hours and the most overtime"
    return found | {
        name: Derived(values, origin)
        for name, values in (("c3", c5 / reach), ("c4", hours), ("c5", c5), ("c6", c5 * hours))
    }


def _typical_sales(problem: Problem, calibration: Calibration) -> Array:
    typical = problem.full(problem.get("demand")).mean(axis=1, keepdims=True)
    known = problem.full(problem.is_given("demand"))
    for item, (_, quantity, _) in calibration.sales_seen.items():
        if not known[item].all():
            typical[item] = quantity.mean()
    return typical


def derives_inventory(problem: Problem) -> Array:
    figures = problem.is_given("holding_cost") | problem.is_given("backlog_cost")
    return figures & ~problem.is_given("c7") & ~problem.is_given("c13_inventory")


def _inventory(problem: Problem, calibration: Calibration) -> tuple[dict[str, Derived], Array | None]:
    wanted = derives_inventory(problem)
    if not wanted.any():
        return {}, None
    sales = _typical_sales(problem, calibration)
    c9, share = problem.get("c9", TARGET_SHARE), problem.get("backlog_share")
    if (unknown := wanted & (sales <= 0)).any():
        text = "c7 cannot be derived, as the product has no demand or history to size it by. Give c7."
        raise InputError([problem.fault("c7" if "c7" in problem.sources else "holding_cost", text, unknown)])
    sales = np.where(sales > 0, sales, 1.0)
    target = np.where(wanted, problem.get("c8") + c9 * sales, 0.0)
    if (sunk := target <= -share * sales).any():
        text = "c7 cannot be derived for a target stock so far below 0. Raise c8 or c9, or give c7."
        raise InputError([problem.fault("c8", text, sunk)])
    found = inventory_parabola(problem.get("holding_cost"), problem.get("backlog_cost"), sales, target, share)
    origin = "Expected holding and backlog cost of stock spread about its target"
    derived = {name: Derived(np.where(wanted, found[name], np.nan), origin) for name in INVENTORY_COEFFICIENTS}
    if (assumed := np.broadcast_to(wanted, target.shape) & ~problem.is_given("c9")).any():
        derived["c9"] = Derived(np.where(assumed, TARGET_SHARE, np.nan), "The paper's target stock, 1/13 of sales")
    return derived, np.where(wanted, found["spread"], np.nan)


def derive_costs(problem: Problem, calibration: Calibration) -> tuple[Problem, dict[str, Derived], Array | None]:
    """The problem with its blank coefficients filled, those values, and the spread of stock behind c7."""
    if not problem.quadratic:
        return problem, {}, None
    stock, spread = _inventory(problem, calibration)
    derived = _change(problem) | _labor(problem) | stock
    filled = {name: problem.get(name, each.values) for name, each in derived.items() if name != "labor_r_squared"}
    costed = problem.with_values(**filled)
    return costed.warned(*_cautions(problem, costed, derived)), derived, spread


def _cautions(given: Problem, costed: Problem, derived: dict[str, Derived]) -> list[Fault]:
    found = []
    for sign, figures in (
        ("c2", ("hire_cost", "layoff_cost", "change_range")),
        ("c7", ("holding_cost", "backlog_cost", "backlog_share")),
        ("c1", ("wage",)),
        ("c3", ("hours_per_worker", "overtime_cost", "overtime_max")),
    ):
        if sign not in derived and (idle := list(filter(given.has, figures))):
            verb = "has" if len(idle) == 1 else "have"
            text = f"{listing(idle)} {verb} no effect on the quadratic plan: no coefficient is derived from there."
            found.append(given.fault(idle[0], text))
    if given.labor_history and "k1" not in derived:
        text = "mdr_labor_history has no effect, as labor coefficients are given."
        found.append(Fault(text, given.labor_history.cell))
    pull = costed.get("c2") * costed.get("c11")
    if pull.any() and not given.has("closing_workforce") and not given.is_given("workforce_fixed")[0, -1]:
        way = "hire" if pull.mean() > 0 else "lay off"
        text = f"The parabola for workforce changes pays the firm to {way} a few people each period."
        found.append(Fault(f"{text} Give closing_workforce to cancel that pull."))
    return found
