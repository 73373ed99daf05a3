"""Arrays of item by period, which have length 1 on an axis along which they do not vary."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def pick(array: Array, item: int, period: int) -> Any:
    """One entry of an array that may be the same for every item or every period."""
    return array[item if array.shape[0] > 1 else 0, period if array.shape[1] > 1 else 0]


def rows_of(array: Array, places: Array) -> Array:
    return array[places] if len(array) > 1 else array


def row_for_each(array: Array, places: Array) -> Array:
    """As `rows_of`, but one row that holds for all is repeated."""
    return array[places] if len(array) > 1 else array.repeat(len(places), axis=0)


def ever(holds: Array) -> Array:
    """For each row, whether it holds in any period."""
    return np.asarray(holds.any(axis=1, keepdims=True))


def between(array: Array, start: int, stop: int | None) -> Array:
    return array[:, start:stop] if array.shape[1] > 1 else array
