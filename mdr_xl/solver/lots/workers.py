"""The threads of a search. HiGHS and NumPy let go of the interpreter while they work, so each keeps a core busy."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait

from mdr_xl.solver import highs, patience, threads
from mdr_xl.solver.lots.standing import Standing

GLANCE = 0.1  # seconds

Job = Callable[[], None]


def run(first: Callable[[Callable[[Job], None]], None], standing: Standing, report: Job) -> None:
    """`first` is given a function that starts another job.

    The caller's thread only watches, so that Ctrl-C and a progress function never meet HiGHS.
    """
    jobs: list[Future[None]] = []

    def on_a_thread(job: Job) -> None:
        try:
            with patience.by(standing.seconds_to_solve):
                job()
        except BaseException:
            standing.stopped.set()
            raise
        finally:
            highs.leave_thread()

    def start(job: Job) -> None:
        jobs.append(pool.submit(on_a_thread, job))

    with ThreadPoolExecutor(threads.IN_A_SEARCH) as pool:
        try:
            start(lambda: first(start))
            while not all(job.done() for job in jobs):
                wait(list(jobs), GLANCE, FIRST_EXCEPTION)
                report()
                if standing.is_close_enough:
                    standing.stopped.set()
        except BaseException:
            standing.is_called_off = True
            raise
        finally:
            standing.stopped.set()
    for job in jobs:
        job.result()
