"""Set-ups and whole workers.

HiGHS searches a linear model in which tangents stand in for the revenue curves. Tangents overstate revenue, so
its bound is a true one. The continuous problem is then solved with its choices fixed, tangents are added at both
answers, and the search repeats until the gap closes or time is up.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mdr_xl.errors import NoPlanError
from mdr_xl.model.problem import Array
from mdr_xl.model.ways import ways_of
from mdr_xl.solver import continuous, diagnosis
from mdr_xl.solver.check import NEAR_ZERO, share
from mdr_xl.solver.concavity import convex_objective
from mdr_xl.solver.continuous import Solution
from mdr_xl.solver.form import Form
from mdr_xl.solver.general import Highs
from mdr_xl.solver.lot_cuts import lot_cuts

FIRST_TANGENTS = np.array([0.03, 0.07, 0.12, 0.19, 0.28, 0.42, 0.65, 1.0])  # each side of the relaxed plan


@dataclass(frozen=True, eq=False)
class Search:
    solution: Solution
    gap: float
    proved: bool
    timed_out: bool


def _squares(hessian: Any, free: Array) -> Any:
    """Rows R with x'Hx = |Rx|^2 on the free columns: one for each curve, or each direction of linked curves."""
    curved = np.flatnonzero(free & (hessian.diagonal() > 0))
    part = hessian[:, curved][curved].tocsr()
    _, groups = connected_components(part, directed=False)
    alone = np.bincount(groups, minlength=1)[groups] == 1
    columns = sparse.eye_array(len(free), format="csr")[curved]
    rows = [sparse.diags_array(np.sqrt(part.diagonal()[alone])) @ columns[alone]] if alone.any() else [columns[:0]]
    for group in np.unique(groups[~alone]):
        members = np.flatnonzero(groups == group)
        values, vectors = np.linalg.eigh(part[members][:, members].toarray())
        kept = values > 1e-12 * values.max()
        rows.append(sparse.csr_array((vectors[:, kept] * np.sqrt(values[kept])).T) @ columns[members])
    return sparse.vstack(rows, format="csr")


class Tangents:
    """The linear model: each square u^2/2 is replaced by its tangents, laid end to end as bounded columns."""

    def __init__(self, form: Form, relaxed: Array) -> None:
        hessian, linear, constant = convex_objective(form) or (form.hessian, form.linear, form.constant)
        self.form, self.free = form, form.lower < form.upper
        fixed = np.where(self.free, 0.0, form.lower)
        self.linear = linear + self.free * (hessian @ fixed)
        self.constant = constant + 0.5 * float(fixed @ (hessian @ fixed))
        self.squares = _squares(hessian, self.free)
        self.centre = self.squares @ relaxed
        spread = abs(self.squares) @ np.maximum(np.abs(relaxed), 0.05)
        self.offsets = np.outer(spread, np.concatenate([[0], FIRST_TANGENTS, -FIRST_TANGENTS]))
        self.cuts, self.cut_limits = lot_cuts(form, relaxed)
        self.unit = np.where(form.whole, 1 / form.sizes, 1.0)  # whole columns are searched unscaled

    def touch(self, x: Array) -> None:
        self.offsets = np.column_stack([self.offsets, self.squares @ x - self.centre])

    def _segments(self) -> tuple[Array, Array, Array, Array]:
        """For each segment: its square, direction, slope and length, outward from the centre."""
        parts = []
        for direction in (1.0, -1.0):
            points = np.sort(np.maximum(direction * self.offsets, 0), axis=1)
            ends = np.column_stack([(points[:, :-1] + points[:, 1:]) / 2, np.full(len(points), np.inf)])
            lengths = np.diff(ends, axis=1, prepend=0)
            square, place = np.nonzero(lengths > 0)
            slopes = direction * self.centre[square] + points[square, place]
            parts.append((square, np.full(len(square), direction), slopes, lengths[square, place]))
        return tuple(np.concatenate(each) for each in zip(*parts))  # type: ignore[return-value]

    def model(self, scale: float, **options: Any) -> Highs:
        form, unit = self.form, sparse.diags_array(self.unit)
        square, direction, slopes, lengths = self._segments()
        segments = sparse.csr_array((-direction, (square, np.arange(len(square)))), (len(self.centre), len(square)))
        count, helpers = len(form.lower), self.cuts.shape[1] - len(form.lower)
        blocks = [
            [form.matrix @ unit, sparse.csr_array((len(form.rhs), helpers)), None],
            [self.squares @ unit, None, segments],
            [self.cuts[:, :count] @ unit, self.cuts[:, count:], None],
        ]
        equal = np.concatenate([form.rhs, self.centre])
        rows = np.concatenate([equal, np.full(len(self.cut_limits), -np.inf)]), np.concatenate([equal, self.cut_limits])
        lower, upper = whole_bounds(form)
        lower = np.concatenate([lower, np.zeros(helpers + len(square))])
        upper = np.concatenate([upper, np.full(helpers, np.inf), lengths])
        cost = np.concatenate([self.linear * self.unit, np.zeros(helpers), slopes])
        whole = np.concatenate([form.whole, np.zeros(helpers + len(square), bool)])
        offset = self.constant + 0.5 * float(self.centre @ self.centre)
        return Highs(cost * scale, sparse.block_array(blocks), rows, (lower, upper), whole, offset * scale, **options)


def whole_bounds(form: Form) -> tuple[Array, Array]:
    """The bounds, with those of whole columns unscaled and rounded inward."""
    lower, upper = form.lower.copy(), form.upper.copy()
    lower[form.whole] = np.ceil((lower * form.sizes)[form.whole] - 1e-9)
    upper[form.whole] = np.floor((upper * form.sizes)[form.whole] + 1e-9)
    return lower, upper


def _with_choices(form: Form, x: Array, generous: bool) -> Solution | None:
    """The best plan with the whole numbers of x. `generous` rounds up, and sets up wherever anything is made."""
    values = x * form.sizes
    values = np.ceil(values - 1e-6) if generous else np.round(values)
    if generous and (setup := form.main.get("setup")):
        values[setup.span] = x[form.main[form.program.started].span] > 1e-13
    chosen = np.clip(values, *whole_bounds(form))[form.whole]
    return continuous.solve(form.fixing(form.whole, chosen / form.sizes[form.whole]))


def _require_lot_ceilings(form: Form) -> None:
    if setup := form.main.get("setup"):
        open_ended = (setup.of(form.upper) > 0) & np.isinf(form.bounds["beyond_lot"][1])
        if open_ended.any():
            if error := diagnosis.infeasibility(form.program.problem, whole=True):
                raise error
            text = (
                "No plan could be proved: a set-up needs a ceiling on what is made. Give production_max or sales_max."
            )
            raise NoPlanError(
                "failed", str(ways_of(form.program.problem).inputs.fault("production_max", text, open_ended))
            )


def search(relaxed: Solution, progress: Callable[[str], None]) -> Search | None:
    """The best plan in whole numbers, or None if there is none."""
    form, started = relaxed.form, time.monotonic()
    _require_lot_ceilings(form)
    if np.greater(*whole_bounds(form)).any():
        return None
    wanted, seconds = max(form.program.problem.number("gap"), 1e-9), form.program.problem.number("time_limit")
    best, bound = _with_choices(form, relaxed.answer.x, generous=True), relaxed.verdict.objective
    deadline = started + seconds - 2 * (time.monotonic() - started)  # leave time to finish the plan
    tangents = Tangents(form, relaxed.answer.x)
    scale = 1e4 / (relaxed.verdict.yardstick or NEAR_ZERO * form.expected_turnover)

    def gap() -> float:
        if not best:
            return np.inf
        value = best.verdict.objective
        return share(max(value - bound, 0), max(abs(value), 1e-6 * relaxed.verdict.yardstick))

    tried: set[bytes] = set()
    finished = False
    while gap() > wanted and not finished and (time.monotonic() < deadline or not (best or tried)):
        first_of_several = not tried and len(tangents.centre) > 0
        highs = tangents.model(
            scale, time_limit=max(deadline - time.monotonic(), 0.05), mip_abs_gap=0.0, mip_feasibility_tolerance=1e-7,
            mip_rel_gap=max(wanted / 2, 3e-4 * first_of_several),
        )  # fmt: skip
        if best:
            places = np.flatnonzero(form.whole).astype(np.int32)
            highs.solver.setSolution(len(places), places, np.round((best.answer.x * form.sizes)[places]))
        solved, info = highs.search(_reporter(progress, started, seconds)), highs.solver.getInfo()
        if "Infeasible" in highs.status and not best:
            return None
        if solved or highs.status == "kTimeLimit":
            bound = max(bound, info.mip_dual_bound / scale)
        if not highs.solver.getSolution().value_valid:
            break
        x = highs.x[: len(form.lower)] * tangents.unit
        found = _with_choices(form, x, generous=False) or _with_choices(form, x, generous=True)
        if found and (not best or found.verdict.objective < best.verdict.objective):
            best = found
        choices = np.round((x * form.sizes)[form.whole]).astype(int).tobytes()
        finished = not solved or not len(tangents.centre) or (choices in tried and len(tried) > 1)
        tried |= {choices, b""} if choices in tried else {choices}
        for point in (x, *(each.answer.x for each in (found,) if each)):
            tangents.touch(point)
    timed_out = time.monotonic() >= deadline - 0.05
    if not (best := best or _with_choices(form, np.maximum(relaxed.answer.x, 1e-9), generous=True)):
        late = f"within time_limit, {seconds:g} seconds. Raise time_limit."
        lost = "in whole numbers. Look for a figure far larger or smaller than its neighbours."
        raise NoPlanError("failed", f"The search found no plan {late if timed_out else lost}")
    best = _without_idle_setups(best)
    return Search(best, gap(), gap() <= max(wanted, 1e-7), timed_out)


def _without_idle_setups(found: Solution) -> Solution:
    """One that makes nothing may cost nothing, and still take hours."""
    form, x = found.form, found.answer.x
    if form.program.problem.setup_time is None or not (setup := form.main.get("setup")):
        return found
    is_idle = (x[setup.span] > 0.5) & (x[form.main[form.program.started].span] <= 1e-9)
    leaner = (
        continuous.solve(form.fixing(setup.span.start + np.flatnonzero(is_idle), np.zeros(1)))
        if is_idle.any()
        else None
    )
    no_worse = found.verdict.objective + 1e-9 * found.verdict.yardstick
    return leaner if leaner and leaner.verdict.objective <= no_worse else found


def _reporter(progress: Callable[[str], None], started: float, seconds: float) -> Callable[[float], None]:
    shown = [0]

    def report(gap: float) -> None:
        if (elapsed := int(time.monotonic() - started)) > shown[0]:
            shown[0] = elapsed
            state = f"within {gap:.2%} of the best" if gap < 10 else "no plan yet"
            progress(f"Searching whole numbers: {state}, {elapsed} of {seconds:g} seconds")

    return report
