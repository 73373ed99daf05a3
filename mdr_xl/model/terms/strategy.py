"""The limits of the two textbook strategies. Their values are set by a comparison, and never typed.

Level: W[t] = W[t-1] for each crew. Chase: no backlog, and for each item and period either stock on hand is at most a
ceiling, or nothing new comes in.
"""

from dataclasses import replace

from mdr_xl.model.parts import Each
from mdr_xl.model.program import Limit, Program, Variable
from mdr_xl.model.terms.actual_stock import no_backlog
from mdr_xl.model.terms.flow import supplies

KEEPS_SIZE = "keeps_size"  # 0 in each period in which no crew may change size
STOCK_CEILING = "stock_ceiling"
NO_SUPPLY = "no_supply"  # 0 where an item only runs down what it was given


def add(program: Program) -> None:
    problem = program.problem
    if problem.has(KEEPS_SIZE) and problem.has_workforce:
        parts = (Each("workforce"), Each("workforce", -1.0, lag=True))
        program.variables["growth"] = Variable("crew", "change of size", program.variables["workforce"].size, parts)
        wording = "a level plan keeps the workforce{for_whom} unchanged in {when}"
        program.limit(Limit("growth", "fixed", problem.given(KEEPS_SIZE), wording=wording))
    if problem.has(STOCK_CEILING):
        program.limit(replace(no_backlog(program), wording="a chase plan delivers {who} on time in {when}"))
        wording = "a chase plan keeps at most {value} of {who} at the end of {when}"
        program.limit(Limit(program.on_hand, "max", problem.given(STOCK_CEILING), wording=wording))
    if problem.has(NO_SUPPLY):
        program.variables["supply"] = Variable("product", "supply", program.variables["sales"].size, supplies(problem))
        wording = "a chase plan uses up the stock of {who} before it gets more in {when}"
        program.limit(Limit("supply", "max", problem.given(NO_SUPPLY), wording=wording))
