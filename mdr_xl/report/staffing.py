"""Whom to employ in the coming period, in whole people."""

import numpy as np

from mdr_xl.model import crews
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import amount, listing
from mdr_xl.model.plan import Plan
from mdr_xl.model.terms.workforce import share_staying
from mdr_xl.report.once import once_per_plan
from mdr_xl.report.phrases import Money, quantity
from mdr_xl.study.whole_people import whole_people

MOST_CREWS, DUST = 4, 1e-7
UNSEEN = 0.005  # less rounds to 0.00
_staffing = once_per_plan(whole_people)


def workforce_sentence(plan: Plan) -> str:
    if plan.workforce is None:
        return ""
    problem, now, staffing = plan._problem, plan.recorded_periods, _staffing(plan)
    names = list(plan.crews) if len(plan.crews) > 1 else [""]
    hires, layoffs = whole_changes(plan)
    changes = [
        f"{verb} {count:,.0f} {name}".strip()
        for verb, counts in (("hire", hires), ("lay off", layoffs))
        for name, count in zip(names, counts)
        if count
    ]
    usual = "no hires or layoffs" if problem.has("attrition") else "no change"
    total = int(staffing.people.sum())
    works_over = not problem.quadratic and staffing.overtime > DUST * plan.labor[now]
    overtime = f", with {quantity(staffing.overtime)} hours of overtime" if works_over else ""
    return f"Employ {headcount(total)} ({listing(changes, MOST_CREWS) or usual}){overtime}."


def whole_changes(plan: Plan) -> tuple[Array, Array]:
    """Each crew's hires and layoffs in the coming period, after those who are expected to leave."""
    problem, now = plan._problem, plan.recorded_periods
    before = plan._figures["workforce"][:, now - 1] if now else crews.opening(problem)[:, 0]
    change = np.rint(_staffing(plan).people - before * crews.for_each(problem, share_staying(problem))[:, now])
    return change.clip(0), (-change).clip(0)


def plan_to_act_on(plan: Plan) -> Plan:
    """Whole people may take other production in the coming period."""
    return (None if plan.workforce is None else _staffing(plan).other_plan) or plan


def headcount(count: int) -> str:
    return f"{count:,} {'person' if count == 1 else 'people'}"


def rounding_sentence(plan: Plan) -> str:
    if plan.workforce is None:
        return ""
    staffing = _staffing(plan)
    exact = plan._figures["workforce"][:, plan.recorded_periods]
    if np.allclose(exact, staffing.people, rtol=0, atol=1e-6):
        return ""
    is_whole_in_all = abs(exact.sum() - staffing.people.sum()) < UNSEEN
    count = "fractions of" if is_whole_in_all else amount(round(exact.sum(), 2))
    start = f"The plan's tables count {count} people."
    if staffing.cost is None:
        advice = "" if plan._problem.quadratic else " Set whole_workers to yes."
        return f"{start} Rounded, they break a limit.{advice}"
    cost = "nothing"
    if staffing.cost >= UNSEEN:
        bound = "" if staffing.is_solved else "at most "
        cost = bound + Money(plan._problem.currency).text(staffing.cost)
    other = ", with output changed as on MDR Overview" if staffing.other_plan else ""
    return f"{start} Rounding costs {cost}{other}."
