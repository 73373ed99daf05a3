"""Runs many independent jobs: here, on local processes, or on a Dask cluster. A job that fails, fails alone."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from mdr_xl.solver.progress import Progress
from mdr_xl.study.jobs import Job, Outcomes, attempt

WORTH_PROCESSES = 3.0  # seconds of work left; starting a process costs about half of one


@dataclass(frozen=True)
class Executor:
    """`workers` local processes (by default one per core), or the Dask cluster at `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None

    def run(self, make: Callable[[int], Job], count: int, isolate: bool = False) -> Outcomes:
        """Yield (number, result or MdrError) as jobs end. Jobs are made only when needed, and carry all their data.

        Without `isolate`, work too small to repay starting processes is done in this one.
        """
        if self.scheduler:
            from mdr_xl.study.cluster import on_cluster

            yield from on_cluster(make, count, self.scheduler)
            return
        done, started = 0, time.perf_counter()
        while done < count and not isolate:
            remaining = (time.perf_counter() - started) / done * (count - done) if done > 1 else 0.0
            if self.workers != 1 and (self.workers or remaining > WORTH_PROCESSES):
                break
            yield done, attempt(make(done))
            done += 1
        if done < count:
            from mdr_xl.study.processes import on_processes

            yield from on_processes(make, range(done, count), self.workers)

    def results(self, jobs: Sequence[Job], progress: Progress, what: str, counts: Sequence[int] = ()) -> list[Any]:
        """`counts` says how many of `what` each job does, where that is not one."""
        found: list[Any] = [None] * len(jobs)
        counts = counts or [1] * len(jobs)
        done, total = 0, sum(counts)
        with closing(self.run(jobs.__getitem__, len(jobs))) as outcomes:
            for number, outcome in outcomes:
                found[number] = outcome
                done += counts[number]
                progress(f"{what}: {done} of {total}")
        return found
