"""Sales and production planning inside Excel.

    problem = mdr_xl.read("plant.xlsx")
    plan = mdr_xl.solve(problem)
    plan.profit

The names in `__all__` are the public interface. Each is imported when first used, since every button press and
command starts Python afresh.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mdr_xl.batches import batch
    from mdr_xl.errors import InputError, MdrError, NoPlanError
    from mdr_xl.model.arrays import build
    from mdr_xl.model.plan import Plan
    from mdr_xl.model.problem import Problem
    from mdr_xl.study.forecasting import forecast
    from mdr_xl.study.risk import simulate
    from mdr_xl.study.rules import decision_rules
    from mdr_xl.study.run import replan, solve
    from mdr_xl.study.sensitivity import sensitivity, sweep
    from mdr_xl.study.strategies import compare
    from mdr_xl.workbooks import fill_report, read, solve_workbook

__version__ = "0.1.0"
__all__ = [
    "InputError", "MdrError", "NoPlanError", "Plan", "Problem", "batch", "build", "compare", "decision_rules",
    "fill_report", "forecast", "read", "replan", "sensitivity", "simulate", "solve", "solve_workbook", "sweep",
]  # fmt: skip

_HOMES = {
    "batches": ("batch",),
    "errors": ("InputError", "MdrError", "NoPlanError"),
    "model.arrays": ("build",),
    "model.plan": ("Plan",),
    "model.problem": ("Problem",),
    "study.forecasting": ("forecast",),
    "study.risk": ("simulate",),
    "study.rules": ("decision_rules",),
    "study.run": ("replan", "solve"),
    "study.sensitivity": ("sensitivity", "sweep"),
    "study.strategies": ("compare",),
    "workbooks": ("fill_report", "read", "solve_workbook"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"mdr_xl.{module}"), name)
    raise AttributeError(f"module 'mdr_xl' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
