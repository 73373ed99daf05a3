"""How long a continuous solve may still take. It is endless, except within a search that has a plan to fall back on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

_clock: ContextVar[Callable[[], float]] = ContextVar("clock", default=lambda: inf)


def seconds_left() -> float:
    return max(_clock.get()(), 0.0)


@contextmanager
def by(clock: Callable[[], float]) -> Iterator[None]:
    """On this thread, `clock` gives the seconds that are left."""
    token = _clock.set(clock)
    try:
        yield
    finally:
        _clock.reset(token)
