"""Jobs on a Dask cluster. They travel as bytes, so that only its workers need mdr_xl, and one without it can say so."""

import logging
import os
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from mdr_xl.errors import InputError, MdrError
from mdr_xl.study.jobs import DIED, ClusterError, Job, Outcomes, attempt

PATIENCE = 20.0  # seconds with no worker, unless MDR_XL_CLUSTER_WAIT says otherwise
JOBS_PER_THREAD = 2  # sent ahead, so that no worker waits


def on_cluster(make: Callable[[int], Job], count: int, address: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        patience = float(os.environ.get("MDR_XL_CLUSTER_WAIT") or PATIENCE)
    except ValueError:
        raise InputError("MDR_XL_CLUSTER_WAIT must be a number of seconds.") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address. ({error})") from None
    with _unlogged(), client:
        cluster = Cluster(client, address, patience)
        suspects = []
        for number, outcome in cluster.run(make, iter(range(count))):
            if isinstance(outcome, distributed.KilledWorker):
                suspects.append(number)
            else:
                yield number, outcome
        # Dask also blames jobs that merely waited beside the fatal one, so each gets a turn alone.
        for suspect in suspects:
            for number, outcome in cluster.run(make, iter([suspect])):
                yield number, MdrError(DIED) if isinstance(outcome, distributed.KilledWorker) else outcome


@contextmanager
def _unlogged() -> Iterator[None]:
    """A client that loses its scheduler logs tracebacks, where we have a sentence."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels):
            logger.setLevel(level)


class Cluster:
    def __init__(self, client: Any, address: str, patience: float) -> None:
        self.client, self.address, self.patience = client, address, patience
        self.threads, self.counted, self.staffed = 0, -float("inf"), time.monotonic()

    def run(self, make: Callable[[int], Job], numbers: Iterator[int]) -> Outcomes:
        running: dict[Any, int] = {}
        try:
            while True:
                self._count_workers()
                most = JOBS_PER_THREAD * max(self.threads, 1)
                while len(running) < most and (number := next(numbers, None)) is not None:
                    try:
                        running[self._submit(make(number))] = number
                    except MdrError as error:
                        yield number, error
                if not running:
                    return
                time.sleep(0.01)
                for future in [each for each in running if each.done()]:
                    yield running.pop(future), self._outcome(future)
        except Exception as error:  # a closed client raises a bare Exception in some versions
            if isinstance(error, CancelledError | OSError) or self.client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> ClusterError:
        return ClusterError(f"The Dask scheduler at {self.address} was lost. Start it, and run this again.")

    def _count_workers(self) -> None:
        if self.client.status != "running":
            raise self._lost()
        if (now := time.monotonic()) - self.counted >= 1:
            self.threads, self.counted = sum(self.client.nthreads().values()), now
            self.staffed = now if self.threads else self.staffed
        if not self.threads and now - self.staffed > self.patience:
            raise ClusterError(
                f"The Dask cluster at {self.address} has had no workers for {self.patience:g} seconds. Start one, "
                "or set MDR_XL_CLUSTER_WAIT to more seconds."
            )

    def _submit(self, job: Job) -> Any:
        import cloudpickle

        def unpack_and_run(packed: bytes) -> bytes:  # a local function is sent whole, not by its name
            return pickle.dumps(pickle.loads(packed)())

        return self.client.submit(unpack_and_run, cloudpickle.dumps(partial(attempt, job)), pure=False)

    def _outcome(self, future: Any) -> Any:
        import distributed

        try:
            return pickle.loads(future.result())
        except distributed.KilledWorker as error:
            return error
        except (ImportError, AttributeError) as error:
            raise ClusterError(
                f"A worker of the Dask cluster at {self.address} cannot run mdr_xl ({error}). "
                "Install this version of it on every worker."
            ) from None
