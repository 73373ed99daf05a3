"""HiGHS, with arrays in and arrays out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse

from mdr_xl.model.grids import Array

TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "small_matrix_value": 1e-12}


class Highs:
    """minimise cost'x subject to row bounds on matrix*x and bounds on x."""

    def __init__(
        self,
        cost: Array,
        matrix: Any,
        rows: tuple[Array, Array],
        bounds: tuple[Array, Array],
        whole: Array | None = None,
        offset: float = 0.0,
        **options: Any,
    ) -> None:
        import highspy

        self.solver = highspy.Highs()
        self.set(output_flag=False, **options)
        matrix = sparse.csc_array(matrix)
        kinds = np.zeros(len(cost), np.int32) if whole is None else whole.astype(np.int32)
        passed = self.solver.passModel(
            len(cost),
            matrix.shape[0],
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            offset,
            cost,
            *bounds,
            *rows,
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            kinds,
        )
        if passed == highspy.HighsStatus.kError:
            self.solver.clearModel()  # older versions would run a model that they refused, and may never return

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self.solver.setOptionValue(name, value)

    def relax(self, has_time: Callable[[], bool]) -> bool:
        """Run with fractions allowed, for as long as there is time."""
        self.set(solve_relaxation=True)
        self.solver.cbSimplexInterrupt.clear()
        self.solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not has_time()))
        return has_time() and self.run()

    def run(self) -> bool:
        """Whether it ended with a proved optimum."""
        self.solver.run()
        if self.status == "kMemoryLimit":
            raise MemoryError
        return self.status == "kOptimal"

    def search(self, goes_on: Callable[[float], bool], found: Callable[[Array], object]) -> bool:
        """Run, for as long as `goes_on` says so of the bound. `found` gets each better answer.

        HiGHS would take an exception in a callback for an error of its own.
        """
        raised: list[BaseException] = []

        def watch(event: Any) -> None:
            with _held_in(raised):
                if goes_on(event.data_out.mip_dual_bound) and not raised:
                    return
            event.interrupt()

        def take(event: Any) -> None:
            with _held_in(raised):
                found(np.array(event.data_out.mip_solution))

        self.solver.cbMipInterrupt.subscribe(watch)
        self.solver.cbMipImprovingSolution.subscribe(take)
        solved = self.run()
        if raised:
            raise raised[0]
        return solved

    def start_from(self, x: Array, places: Array) -> None:
        self.solver.setSolution(len(places), places.astype(np.int32), x[places])

    def add_columns(self, cost: Array, matrix: Any) -> Array:
        """Gives their places. None is negative. The next run goes on from the last."""
        matrix, count = sparse.csc_array(matrix), len(cost)
        starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self.solver.addCols(count, cost, np.zeros(count), np.full(count, np.inf), matrix.nnz, starts, rows, matrix.data)
        return np.arange(self.solver.getNumCol() - count, self.solver.getNumCol())

    def change_costs(self, columns: Array, cost: Array) -> None:
        self.solver.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def change_bounds(self, columns: Array, lower: Array, upper: Array) -> None:
        self.solver.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def add_rows(self, matrix: Any, least: Array) -> None:
        matrix, count = sparse.csr_array(matrix), len(least)
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self.solver.addRows(count, least, np.full(count, np.inf), matrix.nnz, starts, columns, matrix.data)

    @property
    def has_answer(self) -> bool:
        return bool(self.solver.getSolution().value_valid)

    @property
    def bound(self) -> float:
        return float(self.solver.getInfo().mip_dual_bound)

    @property
    def objective(self) -> float:
        return float(self.solver.getInfo().objective_function_value)

    @property
    def status(self) -> str:
        return self.solver.getModelStatus().name

    @property
    def x(self) -> Array:
        return np.array(self.solver.getSolution().col_value)

    @property
    def reduced(self) -> Array:
        return np.array(self.solver.getSolution().col_dual)

    @property
    def y(self) -> Array:
        return np.array(self.solver.getSolution().row_dual)


@contextmanager
def _held_in(raised: list[BaseException]) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        raised.append(error)


def leave_thread() -> None:
    """A thread that has run HiGHS ends with this, or on Windows it may wait for HiGHS' own threads for ever."""
    import highspy

    highspy.Highs.resetGlobalScheduler(False)
