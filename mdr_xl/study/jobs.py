"""A job, and what comes of it: its result, or an error that is meant for the user."""

from collections.abc import Callable, Generator
from typing import Any

from mdr_xl.errors import NO_MEMORY, MdrError

DIED = "The worker process died on this job, perhaps for lack of memory."

Job = Callable[[], Any]
Outcomes = Generator[tuple[int, Any], None, None]


class ClusterError(MdrError):
    """The cluster can do no more jobs."""


def attempt(job: Job) -> Any:
    try:
        return job()
    except MdrError as error:
        return error
    except MemoryError:
        return MdrError(NO_MEMORY)
    except Exception as error:
        return MdrError(f"Unexpected {type(error).__name__}: {error}")


def in_one_line(error: MdrError, lines: int = 3) -> str:
    """The start of its message."""
    return " ".join(str(error).splitlines()[:lines])
