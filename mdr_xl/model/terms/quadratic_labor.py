"""The paper's labor costs.

Workforce change:  c2*(W[t] - W[t-1] - c11)^2 + c13
Labor, its (11):   c1*W + c3*(L - c4*W)^2 + c5*L - c6*W + c12*L*W
or its (21):       k1*W + k2*W^2 + k3*L*W + k4*L + k5*L^2 + k6, which is (11) multiplied out, plus a constant.
"""

from mdr_xl.model.grids import Array
from mdr_xl.model.parameters import CHANGE_COEFFICIENTS, LABOR_C, LABOR_K
from mdr_xl.model.parts import Each
from mdr_xl.model.program import Cost, Program


def add(program: Program) -> None:
    problem = program.problem
    if problem.has(*LABOR_K):
        _add_labor(program, "Labor", *(problem.get(name) for name in LABOR_K))
    c1, c3, c4, c5, c6, c12 = (problem.get(name) for name in LABOR_C)
    if problem.has("c1"):
        program.costs.append(Cost("Wages", "crew", linear={"workforce": c1}))
    if problem.has("c3", "c5", "c6", "c12"):
        _add_labor(program, "Overtime and idle time", -c6, c3 * c4**2, c12 - 2 * c3 * c4, c5, c3, 0 * c3)
    if problem.has(*CHANGE_COEFFICIENTS):
        c2, c11, c13 = (problem.get(name) for name in CHANGE_COEFFICIENTS)
        products = (("change", Each("change", c2)),)
        program.costs.append(Cost("Hiring and layoffs", "crew", c2 * c11**2 + c13, {"change": -2 * c2 * c11}, products))


def _add_labor(program: Program, name: str, k1: Array, k2: Array, k3: Array, k4: Array, k5: Array, k6: Array) -> None:
    linear, products = {"labor": k4}, [("labor", Each("labor", k5))]
    if program.problem.has_workforce:
        linear["workforce"] = k1
        products += [("workforce", Each("workforce", k2)), ("workforce", Each("labor", k3))]
    program.costs.append(Cost(name, "pool", k6, linear, tuple(products)))
