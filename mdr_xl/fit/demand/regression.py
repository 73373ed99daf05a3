"""Least squares on seasons and on columns of each product's own."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.calendar import Calendar
from mdr_xl.fit.demand.past import Past
from mdr_xl.model.grids import Array

SEASON_HALF_LIFE, LEVEL_HALF_LIFE = 3.0, 0.5  # years, in which a period's weight halves
HARMONICS = 4
MOST_FREE, MOST_SHRUNK = 13, 53  # seasons in a year that each get an effect of their own
SLIGHT = 1e-9  # a penalty that only settles what the data leaves open
AT_ONCE = 2_000_000  # entries of the design, which bounds the memory


@dataclass(frozen=True, eq=False)
class Regression:
    """The first axis is the product's, and the last has an entry for each thing that was explained."""

    of_seasons: Array
    of_own: Array
    residuals: Array
    freedom: Array  # the known periods, less what the fit used up


def season_columns(calendar: Calendar, periods: Array) -> tuple[Array, Array]:
    """Level and seasonal columns, with ridge penalties. Weeks get a smooth curve plus shrunken weekly effects."""
    season, count = calendar.season(periods), calendar.per_year
    each = np.eye(count)[season] if count <= MOST_SHRUNK else np.zeros((len(periods), 0))
    if count <= MOST_FREE:
        return np.column_stack([np.ones(len(periods)), each]), np.append(1e-13, np.full(count, SLIGHT))
    angles = np.outer(season, np.arange(1, HARMONICS + 1)) * (2 * np.pi / count)
    design = np.column_stack([np.ones(len(periods)), np.sin(angles), np.cos(angles), each])
    return design, np.concatenate([[1e-13], np.full(2 * HARMONICS, 0.05), np.ones(each.shape[1])])


def regress(
    past: Past, own: Array, explained: list[Array], weights: Array | float = 1.0, *,
    stiffness: float = 0.0, counted: bool = False,
) -> Regression:  # fmt: skip
    """`own` is product by period by column, and with `stiffness` it takes what a season could explain as well.

    The freedom takes time, and is worked out only if `counted`.
    """
    seasons, penalty = season_columns(past.calendar, past.periods)
    penalty[1:] += stiffness
    values, count = np.stack(explained, axis=-1), seasons.shape[1]
    weights = np.where(np.isnan(values).any(axis=-1), 0.0, weights)
    penalty = np.append(penalty, np.full(own.shape[-1], SLIGHT))
    step = max(AT_ONCE // (len(seasons) * len(penalty)), 1)
    chunks = (slice(start, start + step) for start in range(0, len(values), step))
    solved = [_solved(seasons, own[each], values[each], weights[each], penalty, counted) for each in chunks]
    found, used = (np.concatenate(parts) for parts in zip(*solved))
    of_seasons, of_own = found[:, :count], found[:, count:]
    freedom = np.count_nonzero(weights, axis=1) - used
    return Regression(of_seasons, of_own, values - seasons @ of_seasons - own @ of_own, freedom[:, None])


def _solved(
    seasons: Array, own: Array, values: Array, weights: Array, penalty: Array, counted: bool
) -> tuple[Array, Array]:
    """The coefficients, and the trace of the hat matrix: how many periods they use up."""
    design = np.concatenate([np.broadcast_to(seasons, (len(own), *seasons.shape)), own], axis=-1)
    weighted = (design * weights[:, :, None]).transpose(0, 2, 1)
    squares, wanted = weighted @ design, weighted @ np.nan_to_num(values)
    count = values.shape[-1]
    found = np.linalg.solve(squares + np.diag(penalty), np.dstack([wanted, squares]) if counted else wanted)
    return found[:, :, :count], np.trace(found[:, :, count:], axis1=1, axis2=2)
