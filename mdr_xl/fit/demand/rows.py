"""Sums, means and neighbours along each product's row, passing over what is not known."""

import numpy as np

from mdr_xl.model.flows import summed
from mdr_xl.model.grids import Array

MEDIANS_PER_DEVIATION = 1.4826  # of the normal distribution


def ratio(top: Array, bottom: Array, otherwise: float | Array = np.nan) -> Array:
    """`otherwise` where the bottom is not above 0."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def masked(values: Array, like: Array) -> Array:
    """With NaN wherever `like` has it."""
    return np.where(np.isnan(like), np.nan, values)


def total(values: Array) -> Array:
    return np.nansum(values, axis=1, keepdims=True)


def count(values: Array) -> Array:
    return np.sum(~np.isnan(values), axis=1, keepdims=True)


def mean(values: Array, weights: Array | float = 1.0) -> Array:
    return ratio(total(values * weights), total(~np.isnan(values) * weights))


def largest(values: Array) -> Array:
    return np.fmax.reduce(values, axis=1, keepdims=True)


def smallest(values: Array) -> Array:
    return np.fmin.reduce(values, axis=1, keepdims=True)


def median(values: Array) -> Array:
    """Along the last axis, which is kept. It is several times quicker than NumPy's nanmedian, and does not warn."""
    ordered, known = np.sort(values, axis=-1), np.sum(~np.isnan(values), axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, place, axis=-1) for place in ((known - 1) // 2, known // 2))
    return (low + high) / 2


def deviation(differences: Array) -> Array:
    """Their standard deviation about 0, as the median shows it: a few large ones do not count."""
    return MEDIANS_PER_DEVIATION * median(np.abs(differences))


def logarithm(values: Array) -> Array:
    """NaN for whatever is not above 0."""
    return np.log(np.where(values > 0, values, np.nan))


def first_place(holds: Array) -> Array:
    return holds.argmax(axis=1)[:, None]


def last_place(holds: Array) -> Array:
    return holds.shape[1] - 1 - first_place(holds[:, ::-1])


def shifted(values: Array, by: int) -> Array:
    """What was there `by` periods earlier, or with a negative number later."""
    if by < 0:
        return shifted(values[:, ::-1], -by)[:, ::-1]
    return np.pad(values, ((0, 0), (by, 0)), constant_values=np.nan)[:, : values.shape[1]]


def carried_on(values: Array) -> Array:
    """Each gap filled with the last value before it."""
    places = np.where(np.isnan(values), 0, np.arange(values.shape[1]))
    return np.take_along_axis(values, np.maximum.accumulate(places, axis=1), axis=1)


def filled(values: Array) -> Array:
    """The same, and the gap at the start filled with the first value."""
    return carried_on(carried_on(values)[:, ::-1])[:, ::-1]


def previous(values: Array) -> Array:
    """The last known value before each period."""
    return shifted(carried_on(values), 1)


def by_season(values: Array, seasons: Array, per_year: int) -> Array:
    """Product by season: the sum of what is known."""
    return np.nan_to_num(values) @ np.eye(per_year)[seasons]


def by_group(values: Array, groups: Array) -> Array:
    """For each product, the sum over its group, itself included."""
    return summed(groups, np.nan_to_num(values), groups.max() + 1)[groups]


def mean_of_others(values: Array, groups: Array, otherwise: float) -> Array:
    """For each product, the mean over the others in its group."""
    sums, counts = (by_group(each, groups) - each for each in (np.nan_to_num(values), 1.0 * ~np.isnan(values)))
    return ratio(sums, counts, otherwise)
