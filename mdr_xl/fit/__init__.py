"""Coefficients from a firm's own records. Knows nothing of spreadsheets."""

from collections.abc import Callable
from dataclasses import replace

from mdr_xl.errors import InputError
from mdr_xl.fit.costs import derive_costs
from mdr_xl.fit.revenue import fill_from_history
from mdr_xl.model import checks
from mdr_xl.model.plan import Calibration
from mdr_xl.model.problem import Problem


def calibrate(
    problem: Problem, adjust: Callable[[Problem], Problem] = lambda same: same
) -> tuple[Problem, Calibration]:
    """Check a problem and fill in every value that can be derived. `adjust` may change values after each stage."""
    if faults := checks.faults(problem):
        raise InputError(faults)
    fitted, calibration = fill_from_history(problem.warned(*checks.cautions(problem)))
    costed, derived, spread = derive_costs(adjust(fitted), calibration)
    return adjust(costed), replace(calibration, derived={**calibration.derived, **derived}, stock_spread=spread)
