"""A cost of 9999999 is how planners have told a solver "not allowed". As a cost it would only swamp the real ones."""

from dataclasses import replace

import numpy as np

from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, so_are
from mdr_xl.model.problem import Problem
from mdr_xl.model.ways import has_routes
from mdr_xl.reading.ledger import Ledger

NINES = 10.0 ** np.arange(5, 16) - 1
DWARFS = 100  # times the middle cost or price. In some currencies 999,999 is an ordinary one
MONEY = ("unit_cost", "subcontract_cost", "lane_cost", "price")


def with_bars(problem: Problem, ledger: Ledger) -> Problem:
    if not problem.is_linked:
        return problem
    amounts = np.concatenate(
        [each.given(name).ravel() for each in (problem, problem.of_routes) if each for name in MONEY]
    )
    ordinary = amounts[(amounts > 0) & ~np.isin(np.floor(amounts), NINES)]
    bars = Bars(DWARFS * float(np.median(ordinary)) if len(ordinary) else 0.0, ledger)
    costs, _ = bars.found(problem, "subcontract_cost", "bought in")
    problem = bars.on_lanes(problem.with_values(subcontract_cost=costs))
    if problem.of_routes:
        problem = replace(problem, of_routes=bars.on_making(problem.of_routes, np.ones((1, 1), bool)))
    return bars.on_making(problem, ~has_routes(problem)[:, None])


class Bars:
    """Only a cost above `least` can be a bar."""

    def __init__(self, least: float, ledger: Ledger) -> None:
        self.least, self.ledger = least, ledger

    def found(self, problem: Problem, name: str, what: str, among: Array | bool = True) -> tuple[Array, Array]:
        """The parameter with blanks for its bars, and where those are."""
        values = problem.given(name)
        is_bar = np.isin(np.floor(values), NINES) & (values > self.least) & among
        if not is_bar.any():
            return values, is_bar
        count = so_are(int(is_bar.sum()) - 1)
        text = f'{amount(np.where(is_bar, values, 0).max())} is read as "not allowed", so nothing is {what}.{count}'
        self.ledger.warn(problem.fault(name, "", is_bar).cell, text)
        return np.where(is_bar, np.nan, values), is_bar

    def on_lanes(self, problem: Problem) -> Problem:
        costs, is_bar = self.found(problem, "lane_cost", "shipped on this lane")
        closed = np.broadcast_to(is_bar[:, 0] if is_bar.any() else False, len(problem.lanes))
        lanes = tuple(replace(lane, barred=bool(each)) for lane, each in zip(problem.lanes, closed))
        return replace(problem, lanes=lanes).with_values(lane_cost=costs)

    def on_making(self, problem: Problem, among: Array) -> Problem:
        costs, is_bar = self.found(problem, "unit_cost", "made or bought at it", among)
        if not is_bar.any():
            return problem
        bars = (replace(each, filled=each.filled & is_bar) for each in problem.sources["unit_cost"])
        sources = {**problem.sources, "production_max": (*bars, *problem.sources.get("production_max", ()))}
        most = np.where(is_bar, 0.0, problem.given("production_max"))
        return replace(problem, sources=sources).with_values(
            unit_cost=np.where(is_bar, 0.0, costs), production_max=most
        )
