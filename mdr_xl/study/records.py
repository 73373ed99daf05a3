"""The past periods as a plan, from what was recorded of them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdr_xl.errors import Fault, InputError
from mdr_xl.model import crews, flows
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount
from mdr_xl.model.parameters import RECORDS
from mdr_xl.model.parts import Point, before
from mdr_xl.model.plan import Plan
from mdr_xl.model.problem import Problem
from mdr_xl.model.terms import revenue, shelf_life, workforce
from mdr_xl.model.terms.actual_stock import OWED_BESIDE_STOCK
from mdr_xl.solver.pricing import price_decisions
from mdr_xl.study import chain_past

NOISE = 1e-6  # of a period's quantities


def past_plan(problem: Problem) -> Plan:
    """`problem` has only the past periods."""
    moves, warnings = chain_past.what_moved(problem) if problem.is_chain else ({}, [])
    books = StockBooks(problem, moves)
    decisions = moves | books.balanced()
    warnings += books.warnings()
    owed, of_shortfalls = _owed(problem, decisions["sales"], books.assumed_sales)
    warnings += of_shortfalls
    if owed.any():
        backlog = owed + np.maximum(-decisions["inventory"], 0)
        decisions |= {"sales": decisions["sales"] + owed - before(owed), "inventory": decisions["inventory"] - owed}
        if not problem.quadratic:
            problem, decisions = problem.with_values(**{OWED_BESIDE_STOCK: 1.0}), decisions | {"backlog": backlog}
    if problem.has_workforce:
        decisions["workforce"] = _workforce(problem)
        warnings += _blank_workforce(problem)
    return replace(price_decisions(problem, decisions), warnings=tuple(map(str, warnings)))


class StockBooks:
    """Any two of sales, production and closing stock give the third. Else the last plan stands in, with a warning.

    In a chain the `moves` are known by now, and only the stock is left.
    """

    def __init__(self, problem: Problem, moves: Point) -> None:
        self.problem, self.moves = problem, moves
        self.sales, self.made, self.stock = (np.array(problem.full(problem.given(name))) for name in RECORDS[:3])
        self.bought, self.waste = np.zeros(problem.shape), np.zeros(problem.shape)
        self.assumed_sales, self.assumed_output, self.unbalanced = np.zeros((3, *problem.shape), bool)
        self.other_gains, self.drawn = problem.full(problem.get("receipts")), np.zeros(problem.shape)
        if moves:
            self.assumed_sales = np.isnan(self.sales) & np.isnan(self.stock)
            self.sales, self.made, self.bought = (
                np.array(moves[name]) for name in ("sales", "production", "subcontracted")
            )
            self.drawn = flows.drawn(problem, moves)
            self.other_gains = flows.arrived(problem, moves) - self.drawn - self.made

    def balanced(self) -> Point:
        problem = self.problem
        at_start = problem.full(problem.get("opening_inventory"))[:, 0]
        for period in range(len(problem.periods)):
            at_hand = at_start + self.other_gains[:, period]
            if not self.moves:
                self._guess(period, at_hand)
            self._fill_in(period, at_hand)
            self._explain_the_rest(period, at_hand)
            at_start = self.stock[:, period]
        if (negative := self.sales < -1e-9).any():
            text = "The stock rose by more than was made. Give recorded_sales too."
            raise InputError([problem.fault("recorded_inventory", text, negative)])
        tables = {"sales": self.sales, "production": self.made, "inventory": self.stock}
        return tables | {"subcontracted": self.bought, "waste": self.waste}

    def _unknowns(self, period: int) -> Array:
        return np.isnan([self.sales[:, period], self.made[:, period], self.stock[:, period]]).sum(axis=0)

    def _guess(self, period: int, at_hand: Array) -> None:
        problem, planned = self.problem, self.problem.previous
        stand_ins = (
            (self.sales, self.assumed_sales, planned.get("sales", problem.full(problem.given("demand")))),
            (self.made, self.assumed_output, planned.get("production", np.full(problem.shape, np.nan))),
        )
        for values, assumed, stand_in in stand_ins:
            guess = assumed[:, period] = np.isnan(values[:, period]) & (self._unknowns(period) >= 2)
            values[guess, period] = stand_in[guess, period]
        # A later count makes up for what is not known: until then, just enough was made.
        is_open = np.isnan(self.made[:, period]) & np.isnan(self.stock[:, period])
        counted_later = is_open & ~np.isnan(self.stock[:, period + 1 :]).all(axis=1)
        self.made[counted_later, period] = np.maximum(self.sales[:, period] - at_hand, 0)[counted_later]
        if (unknown := self._unknowns(period) >= 2).any():
            text = (
                "A past period needs two of recorded_sales, recorded_production and recorded_inventory. "
                "Type what happened, or 0 for a new product. If it has no row in those ranges, insert one."
            )
            where = unknown[:, None] & (np.arange(len(problem.periods)) == period)
            raise InputError([problem.fault("recorded_inventory", text, where)])

    def _fill_in(self, period: int, at_hand: Array) -> None:
        """The one of the three that is not known."""
        sold, output, left = self.sales[:, period], self.made[:, period], self.stock[:, period]
        sold[:] = np.where(np.isnan(sold), at_hand + output - left, sold)
        output[:] = np.where(np.isnan(output), np.maximum(left - at_hand + sold, 0), output)
        expected = np.minimum(at_hand + output - sold, self._fresh(period))
        if self.moves:  # what was used was there, whatever the books say
            expected = np.where(chain_past.can_be_owed(self.problem)[:, period], expected, expected.clip(0))
        left[:] = np.where(np.isnan(left), expected, left)

    def _explain_the_rest(self, period: int, at_hand: Array) -> None:
        """What the three leave over was bought in, thrown away, or sold and still owed."""
        problem = self.problem
        sold, output, left = self.sales[:, period], self.made[:, period], self.stock[:, period]
        surplus = left - (at_hand + output - sold)
        noise = NOISE * (np.abs(left) + output + sold + self.drawn[:, period])
        can_buy = problem.full(problem.is_given("subcontract_cost") & (not problem.quadratic))[:, period]
        can_waste = problem.full(shelf_life.can_waste(problem))[:, period]
        undelivered = np.minimum(-left, problem.full(problem.get("demand"))[:, period] - sold).clip(0)
        counted_as_owed = np.clip(-surplus, 0, undelivered)
        sold += counted_as_owed
        surplus += counted_as_owed
        bought = np.where(can_buy & (surplus > noise / 10), surplus, 0)
        self.bought[:, period] += bought
        self.waste[:, period] = np.where(can_waste & (-surplus > noise / 10), -surplus, 0)
        self.unbalanced[:, period] = np.abs(surplus - bought + self.waste[:, period]) > noise

    def _fresh(self, period: int | slice) -> Array:
        """The most that can be on hand within its shelf life."""
        arrived = self.moves | {"production": np.nan_to_num(self.made), "subcontracted": self.bought}
        return shelf_life.fresh(self.problem, arrived)[:, period]

    def warnings(self) -> list[Fault]:
        found = []
        if (assumed := self.assumed_sales | self.assumed_output).any() and not self.moves:
            text = "Too little is recorded, so the last plan (or demand) stands in for what was sold or made."
            found.append(self.problem.fault("recorded_sales", text, assumed))
        is_counted = self.problem.is_given("recorded_inventory") | (not self.moves)
        if (overdrawn := self.unbalanced & ~is_counted).any():
            text = "By the records, more was sold, used and shipped than was there. The stock is taken as 0."
            found.append(self.problem.fault("recorded_production", f"{text} Check what is recorded.", overdrawn))
        if (miscounted := self.unbalanced & is_counted).any():
            change = "plus production, less sales"
            if self.moves:
                change = "plus what arrived, less what was sold, used and shipped"
            text = f"The recorded stock is not the stock before, {change}. The recorded stock is used."
            found.append(self.problem.fault("recorded_inventory", text, miscounted))
        if (too_old := self.stock > self._fresh(slice(None)) * (1 + NOISE) + NOISE * self.sales).any():
            text = "Some of this stock is past its shelf_life, but is taken as fit to sell. If it is not, count it out."
            found.append(self.problem.fault("recorded_inventory", text, too_old))
        return found


def _owed(problem: Problem, sales: Array, assumed: Array) -> tuple[Array, list[Fault]]:
    """Demand that had to be served and was not waits where it may, until sales above demand make up for it."""
    demand = problem.full(problem.get("demand"))
    counts = revenue.curves(problem).fixed_price & ~assumed
    short = np.where(counts & (demand - sales > NOISE * demand), demand - sales, 0.0)
    must_serve = (short - (1 - problem.least_fill) * demand).clip(0)
    has_floor = problem.given("inventory_min") >= 0
    can_wait = problem.full(~has_floor & (problem.is_given("backlog_cost") | problem.quadratic))
    caught_up = np.where(counts, sales - demand, 0.0).clip(0)
    owed, lost = np.zeros(problem.shape), short - must_serve
    for period in range(len(problem.periods)):
        waiting = (owed[:, period - 1] - caught_up[:, period]).clip(0) + must_serve[:, period]
        owed[:, period] = waiting * can_wait[:, period]
        lost[:, period] += waiting - owed[:, period]
    became_backlog = _below_demand(problem, must_serve * can_wait, "became backlog")
    return owed, [*became_backlog, *_below_demand(problem, lost, "were lost")]


def _below_demand(problem: Problem, units: Array, fate: str) -> Iterator[Fault]:
    if (where := units > NOISE * problem.get("demand")).any():
        in_all = f" ({amount(units.sum())} in all)" if where.sum() > 1 else ""
        text = f"Sales were below demand, and {amount(units[where][0])} units {fate}{in_all}."
        yield problem.fault("recorded_sales", f"{text} If fewer were wanted, lower the demand.", where)


def _workforce(problem: Problem) -> Array:
    """Where it is blank, those who stayed."""
    people = np.array(crews.for_each(problem, problem.given("recorded_workforce")))
    last, staying = crews.opening(problem)[:, 0], crews.for_each(problem, workforce.share_staying(problem))
    for period, recorded in enumerate(people.T):
        last = people[:, period] = np.where(np.isnan(recorded), last * staying[:, period], recorded)
    return people


def _blank_workforce(problem: Problem) -> Iterator[Fault]:
    if (blank := crews.for_each(problem, ~problem.is_given("recorded_workforce"))).any():
        taken = "the workforce is taken as unchanged"
        if problem.has("attrition"):
            taken = "nobody is taken as hired or laid off"
        yield problem.fault("recorded_workforce", f"recorded_workforce is blank, so {taken}.", blank)
