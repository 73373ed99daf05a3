"""Threads. Those of BLAS only wait for each other on small pieces, so a solve has one, except for its largest."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

IN_A_SEARCH = 2  # threads of our own


@cache
def _libraries() -> tuple[ThreadpoolController, int]:
    """And how many threads they were allowed at first."""
    libraries = ThreadpoolController().select(user_api="blas")
    return libraries, min((each["num_threads"] for each in libraries.info()), default=1)


def only_one() -> AbstractContextManager[Any]:
    return _libraries()[0].limit(limits=1)


def all_of_them(is_worthwhile: bool) -> AbstractContextManager[Any]:
    libraries, allowed = _libraries()
    return libraries.limit(limits=allowed) if is_worthwhile and allowed > 1 else nullcontext()
