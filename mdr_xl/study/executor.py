"""Runs many independent jobs: here, on local processes, or on a Dask cluster. A job that fails, fails alone."""

import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mdr_xl.errors import InputError, MdrError

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
WORTH_PROCESSES = 3.0  # seconds of work left; starting a process costs about half of one
DIED = "The worker process died on this job, perhaps for lack of memory."

Job = Callable[[], Any]
Outcomes = Iterator[tuple[int, Any]]


def _attempt(job: Job) -> Any:
    try:
        return job()
    except MdrError as error:
        return error
    except Exception as error:
        return MdrError(f"Unexpected {type(error).__name__}: {error}")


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
            yield from _on_cluster(make, count, self.scheduler)
            return
        done, started = 0, time.perf_counter()
        while done < count and not isolate:
            remaining = (time.perf_counter() - started) / done * (count - done) if done > 1 else 0.0
            if self.workers != 1 and (self.workers or remaining > WORTH_PROCESSES):
                break
            yield done, _attempt(make(done))
            done += 1
        if done < count:
            yield from _on_processes(make, range(done, count), self.workers)

    def results(self, jobs: Sequence[Job], progress: Callable[[str], None], what: str) -> list[Any]:
        found: list[Any] = [None] * len(jobs)
        for done, (number, outcome) in enumerate(self.run(jobs.__getitem__, len(jobs)), 1):
            found[number] = outcome
            progress(f"{what}: {done} of {len(jobs)}")
        return found


def _on_processes(make: Callable[[int], Job], numbers: range, workers: int | None) -> Outcomes:
    """Each worker is a pool of its own, since one death breaks a whole pool."""
    import loky

    waiting, finished, stop = iter(numbers), queue.SimpleQueue[tuple[int, Any]](), threading.Event()
    starting = threading.Lock()

    def feed() -> None:
        pool = None
        while not stop.is_set() and (number := next(waiting, None)) is not None:
            try:
                job = make(number)
                with starting:
                    pool = pool or loky.ProcessPoolExecutor(1, env=ONE_THREAD)
                    future = pool.submit(_attempt, job)
                finished.put((number, future.result()))
            except loky.BrokenProcessPool:
                pool = None
                finished.put((number, MdrError(DIED)))
            except Exception as error:
                finished.put((number, error if isinstance(error, MdrError) else MdrError(str(error))))
        if pool:
            pool.shutdown(kill_workers=True)

    threads = [
        threading.Thread(target=feed, daemon=True) for _ in range(min(workers or loky.cpu_count(), len(numbers)))
    ]
    for thread in threads:
        thread.start()
    try:
        for _ in numbers:
            yield finished.get()
    finally:
        stop.set()
    for thread in threads:
        thread.join()


def _on_cluster(make: Callable[[int], Job], count: int, address: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address. ({error})") from None
    with client:
        waiting, numbers, running = iter(range(count)), {}, distributed.as_completed(loop=client.loop)
        failed: list[tuple[int, Any]] = []
        suspects: list[int] = []

        def submit() -> None:
            for number in waiting:
                try:
                    future = client.submit(_attempt, make(number), pure=False)
                except MdrError as error:
                    failed.append((number, error))
                    continue
                numbers[future.key] = number
                running.add(future)
                return

        for _ in range(2 * max(sum(client.nthreads().values()), 1)):
            submit()
        for future in running:
            number = numbers.pop(future.key)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                suspects.append(number)
            else:
                yield number, outcome
            submit()
        yield from failed
        # Dask also blames jobs that merely waited beside the fatal one, so each gets a turn alone.
        for number in suspects:
            try:
                yield number, client.submit(_attempt, make(number), pure=False).result()
            except distributed.KilledWorker:
                yield number, MdrError(DIED)
