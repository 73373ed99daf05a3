"""What limits profit, what a unit really costs, and why demand goes unserved or late."""

import numpy as np

from mdr_xl.model.labels import amount, listing
from mdr_xl.model.parameters import CAPACITY, PARAMETERS
from mdr_xl.model.plan import BindingLimit, Explanation, Shortfall
from mdr_xl.model.problem import Array
from mdr_xl.model.program import Limit, Point, Program
from mdr_xl.model.terms import revenue
from mdr_xl.solver import wording
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.margins import Margins, margins
from mdr_xl.solver.pricing import significant

MOST_LISTED = 500
OTHER_SIDE = {"raise": "min", "lower": "max"}


def _shown(limit: Limit) -> bool:
    """Limits that a number can ease. A price of 0 or a missing option is not one, but regular hours are."""
    return (limit.slope is not None or limit.worth_per == "hour") and limit.parameter != "min_lot"


def explain(solution: Solution, point: Point, choices_fixed: bool) -> tuple[Explanation, dict[str, Array]]:
    """The explanation, and the value of an hour on each resource."""
    form, program = solution.form, solution.form.program
    problem, balance = program.problem, form.rows["inventory"]
    gains = margins(solution, {limit.variable for limit in program.limits if _shown(limit)}, point)
    scale = form.money * form.shares[:, None] / balance.size
    marginal_cost = significant(-balance.of(solution.answer.y) * (form.money / balance.size), scale, 7)
    hour_values = gains.raising.get("use", np.zeros(program.shape("resource")))
    hour_values = significant(hour_values, hour_values.max(axis=1, keepdims=True, initial=0), 8)
    limits, limit_count = _binding(solution, gains)
    scarce = {name: values > 0 for name, values in zip(problem.resource_names, hour_values)}
    shortfalls, shortfall_count = _shortfalls(program, point, marginal_cost, scarce, gains)
    explanation = Explanation(limits, limit_count, shortfalls, shortfall_count, marginal_cost, choices_fixed)
    return explanation, dict(zip(problem.resource_names, hour_values))


def _largest(values: Array) -> list[tuple[float, int, int]]:
    """The largest positive entries with their items and periods."""
    flat = values.ravel(order="F")
    places = np.flatnonzero(flat > 0)
    if len(places) > MOST_LISTED:
        places = places[np.argpartition(-flat[places], MOST_LISTED)[:MOST_LISTED]]
    return list(zip(flat[places].tolist(), (places % len(values)).tolist(), (places // len(values)).tolist()))


def _binding(solution: Solution, gains: Margins) -> tuple[tuple[BindingLimit, ...], int]:
    program, found, count = solution.form.program, [], 0
    for limit in filter(_shown, program.limits):
        for direction, by_name, side in (("raise", gains.raising, 1), ("lower", gains.lowering, 0)):
            if limit.side == OTHER_SIDE[direction] or not by_name[limit.variable].any():
                continue
            binding = limit.bound == solution.form.bounds[limit.variable][side]
            for other in program.limits:  # easing one of two equal limits gains nothing
                if other is not limit and other.variable == limit.variable and other.side != OTHER_SIDE[direction]:
                    binding = binding & (other.bound != limit.bound)
            per_unit = 1.0 if limit.slope is None or limit.parameter == "min_fill" else np.abs(limit.slope)
            values = np.where(binding, by_name[limit.variable] * per_unit, 0)
            count += int(np.count_nonzero(values))
            found += [(value, item, period, limit, direction) for value, item, period in _largest(values)]
    found.sort(key=lambda entry: -entry[0])
    return tuple(_described(program, *entry) for entry in found[:MOST_LISTED]), count


def _described(program: Program, value: float, item: int, period: int, limit: Limit, direction: str) -> BindingLimit:
    if limit.slope is not None and wording.at(limit.slope, item, period) < 0:
        direction = "lower" if direction == "raise" else "raise"
    typed = CAPACITY if limit.parameter == "capacity" else PARAMETERS.get(limit.parameter, PARAMETERS["price"])
    unit = (
        "unit"
        if limit.parameter == "min_fill"
        else {"hours": "hour", "units": "unit", "people": "person"}.get(typed.unit, "1 of price")
    )
    cell = wording.cell_of(program, limit, item, period)
    return BindingLimit(
        limit.parameter,
        wording.item_name(program, limit, item),
        program.problem.period_names[period],
        direction,
        float(f"{value:.8g}"),
        limit.worth_per or unit,
        str(cell) if cell else None,
        wording.sentence(program, limit, item, period),
    )


def _shortfalls(
    program: Program, point: Point, marginal_cost: Array, scarce: dict[str, Array], gains: Margins
) -> tuple[tuple[Shortfall, ...], int]:
    problem = program.problem
    noise = 1e-7 * program.variables["sales"].size
    kinds = {"late": np.where(point["inventory"] < -noise, -point["inventory"], 0)}
    if problem.has("min_fill"):
        unserved = problem.get("demand") - point["sales"]
        kinds["unserved"] = np.where(revenue.curves(problem).fixed_price & (unserved > noise), unserved, 0)
    listed = sorted(((*entry, kind) for kind, values in kinds.items() for entry in _largest(values)), reverse=True)
    full_labor = sum(gains.raising.get(name, np.zeros((1, 1)))[0] for name in ("extra_hours", "excess_overtime")) > 0
    prices, ceilings = problem.get("price") * problem.get("revenue_scale"), program.bounds("production")[1]

    def reason(kind: str, item: int, period: int) -> str:
        cost, price = float(marginal_cost[item, period]), wording.at(prices, item, period)
        for name in ("sales_fixed", "sales_max") * (kind == "unserved"):
            if abs(wording.at(problem.given(name), item, period) - point["sales"][item, period]) <= noise[item, 0]:
                return f"{name} holds sales to {amount(point['sales'][item, period])}."
        used = () if problem.usage is None else problem.usage[:, item] > 0
        full = [name for (name, values), uses in zip(scarce.items(), used) if uses and values[period]]
        if np.broadcast_to(full_labor, problem.shape[1])[period] and wording.at(
            problem.get("labor_time"), item, period
        ):
            full.append("labor")
        if point["production"][item, period] >= ceilings[item, period] - noise[item, 0]:
            full.append("its production limit")
        because = f", as {listing(full)} {'is' if len(full) == 1 else 'are'} fully used" if full else ""
        if kind == "unserved":
            forgone = ", counting what it would displace" * bool(full)
            return f"One more unit would earn {amount(price, 4)} and cost {amount(cost, 4)}{forgone}{because}."
        if "setup" in point and not point["setup"][item, period] and not full:
            return "Waiting for the next lot costs less than a set-up now."
        return (
            f"Making it on time would cost {amount(cost, 4)} a unit{because}; making it later, with the backlog's "
            "cost, costs no more."
        )

    shortfalls = tuple(
        Shortfall(
            problem.product_names[item],
            problem.period_names[period],
            kind,
            float(f"{quantity:.9g}"),
            reason(kind, item, period),
        )
        for quantity, item, period, kind in listed[:MOST_LISTED]
    )
    return shortfalls, sum(int(np.count_nonzero(values)) for values in kinds.values())
