"""Coefficients from a firm's own records. Knows nothing of spreadsheets."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdr_xl.errors import InputError
from mdr_xl.fit.costs import derive_costs
from mdr_xl.fit.revenue import fill_from_history
from mdr_xl.fit.safety import fill_safety_stock
from mdr_xl.model import checks, stand_ins
from mdr_xl.model.cautions import cautions
from mdr_xl.model.plan import Calibration
from mdr_xl.model.problem import Problem


def calibrate(
    problem: Problem, adjust: Callable[[Problem], Problem] = lambda same: same
) -> tuple[Problem, Calibration]:
    """Check a problem and fill in every value that can be derived. `adjust` may change values after each stage."""
    if faults := checks.faults(problem):
        raise InputError(faults)
    filled, stood_in = stand_ins.fill(problem.warned(*cautions(problem)), adjust)
    fitted, calibration = fill_from_history(stand_ins.as_product_mix(filled))
    adjusted = adjust(fitted)
    buffered, of_safety = fill_safety_stock(adjusted)
    costed, of_costs, spread = derive_costs(buffered, calibration)
    final, derived = adjust(costed), {**stood_in, **calibration.derived, **of_safety, **of_costs}
    for before, after in ((fitted, adjusted), (costed, final)):
        for name, each in derived.items():
            if after.values.get(name) is not before.values.get(name):
                derived[name] = replace(each, values=np.where(np.isnan(each.values), np.nan, after.given(name)))
    return final, replace(calibration, derived=derived, stock_spread=spread)
