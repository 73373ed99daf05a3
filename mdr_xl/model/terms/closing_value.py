"""Stock on hand at the end of the last period earns closing_value a unit."""

from mdr_xl.model.program import Cost, Program


def add(program: Program) -> None:
    if program.problem.has("closing_value"):
        worth = {program.on_hand: program.in_period(-1, -program.problem.get("closing_value"), 0.0)}
        program.costs.append(Cost("Closing stock", "product", linear=worth, earned_by="closing_value"))
