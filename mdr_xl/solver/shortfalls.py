"""Why demand goes unserved or late."""

from functools import cached_property

import numpy as np

from mdr_xl.model.constraints import OF_CREWS
from mdr_xl.model.entries import Summand
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, in_brackets, listing
from mdr_xl.model.plan import Plan, Shortfall
from mdr_xl.model.program import Program
from mdr_xl.model.roll_up import least_costs
from mdr_xl.model.terms import own_limits, revenue, safety_stock, setups
from mdr_xl.model.ways import ways_of
from mdr_xl.solver.bottlenecks import Bottlenecks
from mdr_xl.solver.marginal_costs import UnitCosts
from mdr_xl.solver.margins import MOST_LISTED, Margins, largest
from mdr_xl.solver.trail import Trail
from mdr_xl.solver.wording import at

NOISE = 1e-7


def _one_more_unit(price: float, penalty: float, cost: str) -> str:
    saving = f", save a lost_sale_cost of {amount(penalty, 4)}" if penalty else ""
    return f"One more unit would earn {amount(price, 4)}{saving} and cost {cost}."


class Shortfalls:
    def __init__(self, plan: Plan, program: Program, costs: UnitCosts, gains: Margins) -> None:
        self.plan, self.program, self.problem, self.costs, self.gains = plan, program, program.problem, costs, gains
        self.bottlenecks = Bottlenecks(program, gains)
        self.noise = NOISE * program.variables["sales"].size

    def listed(self) -> tuple[tuple[Shortfall, ...], int]:
        """The largest, and how many there are."""
        plan, problem = self.plan, self.problem
        kinds = {
            kind: np.where(values > self.noise, values, 0)
            for kind, values in (("late", plan.backlog), ("unserved", plan.lost_sales))
            if values.any()
        }
        entries = sorted(((*each, kind) for kind, values in kinds.items() for each in largest(values)), reverse=True)
        found = []
        for quantity, item, period, kind in entries[:MOST_LISTED]:
            reason = self._unserved(item, period) if kind == "unserved" else self._late(item, period)
            who, when = problem.product_names[item], problem.period_names[period]
            found.append(Shortfall(who, when, kind, float(f"{quantity:.9g}"), reason))
        return tuple(found), sum(int(np.count_nonzero(values)) for values in kinds.values())

    def _unserved(self, item: int, period: int) -> str:
        sold = self.plan.sales[item, period]
        for name in ("sales_fixed", "sales_max"):
            if abs(at(self.problem.given(name), item, period) - sold) <= self.noise[item, 0]:
                return f"{name} holds sales to {amount(sold)}."
        price, penalty = at(self._prices, item, period), at(self._penalties, item, period)
        if self.problem.is_chain:
            return self._unserved_in_a_chain(item, period, price, penalty)
        if self._lacks_setup(item, period) and self.costs.making[item, period] < (price + penalty) * (1 - NOISE):
            return self._setup_needed(item, period)
        cost = amount(self.costs.marginal[item, period], 4)
        if full := self._full(item, period):
            cost += f", counting what it would displace{full}"
        return _one_more_unit(price, penalty, cost) + self._besides(item, period)

    def _unserved_in_a_chain(self, item: int, period: int, price: float, penalty: float) -> str:
        cost, worth = self.costs.marginal[item, period], price + penalty
        could_pay = worth > least_costs(self.problem)[item]  # else no more of anything would help
        why = self._trail.sentences(item, period) if could_pay else ""
        if not why and cost < worth * (1 - NOISE):
            why = self._whole_trail.sentences(item, period)
        sentences = [self._state(item, period, self.plan.lost_sales, "short"), why]
        is_another_sale = why and np.isclose(cost, worth)  # which is all that one more unit could come from
        if not np.isnan(cost) and not is_another_sale:
            sentences.append(_one_more_unit(price, penalty, amount(cost, 4)))
        return " ".join(filter(None, sentences)) + self._besides(item, period)

    def _state(self, item: int, period: int, units: Array, word: str) -> str:
        who, when = self.problem.product_names[item], self.problem.period_names[period]
        return f"{who} is {amount(units[item, period], 4)} {word} in {when}."

    def _late(self, item: int, period: int) -> str:
        if self.problem.is_chain:
            why = self._trail.sentences(item, period) or "Getting it later, with the backlog's cost, costs no more."
            return f"{self._state(item, period, self.plan.backlog, 'behind')} {why}{self._besides(item, period)}"
        full, besides = self._full(item, period), self._besides(item, period)
        if self._lacks_setup(item, period) and not full:
            return f"Waiting for the next lot costs less than a set-up now.{besides}"
        if self._is_at_its_ceiling(item, period) and not self.problem.has("subcontract_cost"):
            return f"No more can be made then, as {self._ceiling(item, period)}.{besides}"
        cost = amount(self.costs.marginal[item, period], 4)
        return (
            f"Making it on time would cost {cost} a unit{full}; making it later, with the backlog's cost, "
            f"costs no more.{besides}"
        )

    def _lacks_setup(self, item: int, period: int) -> bool:
        if "setup" not in self.program.variables or self.plan.production[item, period] > 0:
            return False
        return bool(self._needs_setup[item, period] and self._ceilings[item, period] > 0)

    def _setup_needed(self, item: int, period: int) -> str:
        needs = []
        for name, words in (("setup_cost", "a set-up that costs"), ("min_lot", "a lot of at least")):
            if value := at(self.problem.get(name), item, period):
                cell = self.problem.cell(name, item, period)
                needs.append(f"{words} {amount(value)} ({cell or name})")
        limits = [f'"{self.problem.constraints[place].name}"' for place in self._counting(item, period, "setups")]
        text = f"None is made in {self.problem.period_names[period]}. That would need {listing(needs) or 'a set-up'}"
        if limits:
            return f"{text}, and set-ups are limited by {listing(limits)}."
        return f"{text}, which these sales do not repay within the limits."

    def _full(self, item: int, period: int) -> str:
        """The end of a sentence that names what the product would need more of."""
        full = [each.name for each in self.bottlenecks.of(item, period)]
        if self._is_at_its_ceiling(item, period):
            full.append("its production limit")
        return f", as {listing(full)} {'is' if len(full) == 1 else 'are'} fully used" if full else ""

    def _is_at_its_ceiling(self, item: int, period: int) -> bool:
        return bool(self.plan.production[item, period] >= self._ceilings[item, period] - self.noise[item, 0])

    def _ceiling(self, item: int, period: int) -> str:
        most = self._ceilings[item, period]
        is_fixed = at(self.problem.given("production_fixed"), item, period) == most
        cell = self.problem.cell("production_fixed" if is_fixed else "production_max", item, period)
        return f"production is {'fixed at' if is_fixed else 'limited to'} {amount(most)}{in_brackets(cell)}"

    def _besides(self, item: int, period: int) -> str:
        """Sentences on the limits that are no scarce hours."""
        text = ""
        if 0 < self.plan.on_hand[item, period] <= at(self._safety, item, period) + self.noise[item, 0]:
            text += f" The {amount(self.plan.on_hand[item, period], 4)} on hand are kept as safety stock."
        if period and "stale" in self.gains.raising and self.gains.raising["stale"][item, period - 1] > 0:
            text += " Its shelf_life rules out making more ahead."
        for name in self._full_stores(item, period - 1) if period else ():
            text += f" {name} has no room for more to be made ahead."
        worth = at(self.problem.get("closing_value"), item, 0)
        if worth and not self.problem.quadratic and (self.plan.on_hand[item, period:] > self.noise[item, 0]).all():
            text += f" A unit that is kept earns a closing_value of {amount(worth, 4)}."
        for place in self._counting(item, period):
            limit = self.problem.constraints[place]
            if self._own_gains[place, -1 if limit.over_plan else period] > 0:
                text += f' The limit "{limit.name}" binds.'
        return text

    def _full_stores(self, item: int, period: int) -> list[str]:
        if self.problem.space is None or "use" not in self.gains.raising:
            return []
        is_full = (self.problem.space[:, item] > 0) & (self.gains.raising["use"][:, period] > 0)
        return [self.problem.resource_names[place] for place in np.flatnonzero(is_full)]

    def _counting(self, item: int, period: int, quantity: str = "") -> list[int]:
        """The planner's own limits that count this product then, or the people who make it."""
        return [
            place
            for place, limit in enumerate(self.problem.constraints)
            if any(self._counts(each, item, period) for each in limit.summands if quantity in ("", each.quantity))
        ]

    def _counts(self, summand: Summand, item: int, period: int) -> bool:
        if not at(summand.periods, 0, period):
            return False
        if summand.quantity in OF_CREWS:
            return bool(np.isin(self._crews_of(item), summand.items).any())
        return item in self.problem.item_of_makers[summand.items]

    def _crews_of(self, item: int) -> list[int]:
        ways = ways_of(self.problem).item == item
        return [crew for pool in self.bottlenecks.pools if pool.load[ways].any() for crew in pool.crews]

    @cached_property
    def _trail(self) -> Trail:
        premium = np.nan_to_num(self.costs.marginal, nan=np.inf) - least_costs(self.problem)[:, None]
        return Trail(
            self.program, self.gains, np.where(premium > NOISE * self.costs.scale, premium, 0), self.costs.point
        )

    @cached_property
    def _whole_trail(self) -> Trail:
        """Whole lots hold a sale back without making anything dearer, so this one follows every branch."""
        return Trail(self.program, self.gains, np.ones(self.problem.shape), self.costs.point)

    @cached_property
    def _prices(self) -> Array:
        return self.problem.get("price") * self.problem.get("revenue_scale")

    @cached_property
    def _penalties(self) -> Array:
        return revenue.lost_sale_cost(self.problem)

    @cached_property
    def _ceilings(self) -> Array:
        return self.program.bounds("production")[1]

    @cached_property
    def _needs_setup(self) -> Array:
        return setups.needs_setup(self.problem)

    @cached_property
    def _safety(self) -> Array:
        return safety_stock.level(self.problem) * (not self.problem.quadratic)

    @cached_property
    def _own_gains(self) -> Array:
        return self.gains.either(own_limits.NAME, self.program)
