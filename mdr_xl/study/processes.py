"""Jobs on local processes. Each worker ends itself when it is no longer wanted, or when this process is gone."""

import os
import queue
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

import loky

from mdr_xl.errors import MdrError
from mdr_xl.study.jobs import DIED, Job, Outcomes, attempt

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


def _start_worker(lifeline: Any) -> None:
    """Ctrl-C reaches every process of the terminal, and is the parent's to answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _new_pool(lifeline: Any) -> Any:
    pool = loky.ProcessPoolExecutor(1, initializer=_start_worker, initargs=(lifeline,), env=ONE_THREAD)
    if block := getattr(signal, "pthread_sigmask", None):  # a worker inherits this, and so is deaf from its start
        block(signal.SIG_BLOCK, {signal.SIGINT})
    return pool


def on_processes(make: Callable[[int], Job], numbers: range, workers: int | None) -> Outcomes:
    """Each worker is a pool of its own, since one death breaks a whole pool."""
    waiting, finished, stop = iter(numbers), queue.SimpleQueue[tuple[int, Any]](), threading.Event()
    starting, (lifeline, held_end) = threading.Lock(), Pipe(duplex=False)

    def feed() -> None:
        pool = None
        while not stop.is_set() and (number := next(waiting, None)) is not None:
            try:
                job = make(number)
                with starting:
                    pool = pool or _new_pool(lifeline)
                    future = pool.submit(attempt, job)
                finished.put((number, future.result()))
            except loky.BrokenProcessPool:
                if pool:  # or its threads may still be freeing its locks as Python exits, and loky warns of a leak
                    pool.shutdown()
                pool = None
                finished.put((number, MdrError(DIED)))
            except Exception as error:
                finished.put((number, error if isinstance(error, MdrError) else MdrError(str(error))))
        if pool:
            pool.shutdown()

    count = min(workers or loky.cpu_count(), len(numbers))
    threads = [threading.Thread(target=feed, daemon=True) for _ in range(count)]
    with lifeline, held_end:
        try:
            for thread in threads:
                thread.start()
            for _ in numbers:
                yield _next_from(finished)
        except BaseException:
            stop.set()
            held_end.close()
            raise
        finally:
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join()


def _next_from(finished: "queue.SimpleQueue[tuple[int, Any]]") -> tuple[int, Any]:
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=0.5)  # on Windows an endless wait is deaf to Ctrl-C
