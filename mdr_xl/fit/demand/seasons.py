"""Each product's seasonal factors: its own as far as its past proves them, and otherwise its family's."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.regression import MOST_FREE, SEASON_HALF_LIFE
from mdr_xl.model.grids import Array

LEVEL_WIDTH = 0.75  # years
AT_THE_ENDS = 0.05  # the weight of a period that has no half year on one side
YEARS_TO_LEND = 1.5  # of history, among the others in a family
LEAST_LENT = 0.1  # a product may sell when its family does not
BETWEEN_KIN = 0.05**2  # the variance of a factor between the products of one family
SMOOTHED_OVER = 1 / 24  # of a year, each way, for weeks and days


@dataclass(frozen=True, eq=False)
class Seasons:
    factors: Array  # product by season, with a mean of 1
    has_lenders: Array  # whether others of its family have a season of their own


@dataclass(frozen=True, eq=False)
class Ratios:
    """Product by season: sales over the local level, and 1 over the variance of that."""

    means: Array
    precision: Array


def seasons_of(past: Past, sales: Array, families: Array, doubt: Array) -> Seasons:
    """A product's own season counts as far as it is `doubt` times as large as chance would make it. NaN is never."""
    has_own = ~np.isnan(doubt)
    years = rows.count(sales) * has_own / past.per_year
    has_lenders = rows.by_group(years, families) - years >= YEARS_TO_LEND
    if past.per_year == 1:
        return Seasons(np.ones(has_own.shape), has_lenders)
    doubt_of_family = np.where(has_lenders, rows.mean_of_others(doubt, families, np.nan), np.nan)
    weights = 0.5 ** (past.years_before_last(sales) / SEASON_HALF_LIFE) * has_own

    def factors(level: Array, trust: Array | float = 1.0) -> Array:
        own = _evidence(past, sales, level, weights * trust)
        lent = _shrunk(_of_family(own, families), np.ones(own.means.shape), doubt_of_family)
        found = np.maximum(_shrunk(own, np.maximum(lent, LEAST_LENT), doubt), 0)
        return rows.ratio(found, found.mean(axis=1, keepdims=True), 1.0)

    level, is_centred = _yearly_means(sales, past.per_year)
    rough = factors(level, np.where(is_centred, 1, AT_THE_ENDS))
    # With the season roughly known, the level can be followed to both ends.
    return Seasons(factors(_local_level(sales, rough[:, past.seasons], LEVEL_WIDTH * past.per_year)), has_lenders)


def _yearly_means(sales: Array, per_year: int) -> tuple[Array, Array]:
    """The mean over the year about each period, and where that year is whole. Elsewhere it is the nearest that is."""
    known, places = ~np.isnan(sales), np.arange(sales.shape[1])
    first, end = rows.first_place(known), rows.last_place(known) + 1
    running = [np.pad(np.cumsum(each, axis=1), ((0, 0), (1, 0))) for each in (np.nan_to_num(sales), known)]

    def from_before(reach: int) -> Array:
        start = np.maximum(np.minimum(places - reach, end - per_year), first)
        stop = np.minimum(start + per_year, end)
        return rows.ratio(*(np.take_along_axis(each, stop, 1) - np.take_along_axis(each, start, 1) for each in running))

    half = per_year // 2
    return (from_before(half) + from_before((per_year - 1) // 2)) / 2, (places >= first + half) & (places < end - half)


def _local_level(sales: Array, factors: Array, width: float) -> Array:
    """A straight line through the neighbours of each period, after the season."""
    apart = np.subtract.outer(*[np.arange(sales.shape[1])] * 2) / width
    near = np.exp(-(apart**2) / 2)
    amounts, weights = np.nan_to_num(sales), factors * ~np.isnan(sales)
    plain, sloped, squared = (weights @ (near * apart**power) for power in range(3))
    mean, centre = rows.ratio(amounts @ near, plain - 1e-9), rows.ratio(sloped, plain)
    slope = rows.ratio(amounts @ (near * apart) - mean * sloped, squared - centre * sloped - 1e-9, 0.0)
    return np.maximum(mean - slope * centre, mean / 2)


def _evidence(past: Past, sales: Array, level: Array, weights: Array) -> Ratios:
    ratios = rows.ratio(sales, level)
    weights = weights * ~np.isnan(ratios)
    sums, squares = past.by_season(weights), past.by_season(weights**2)
    means, worth = rows.ratio(past.by_season(weights * ratios), sums), rows.ratio(sums**2, squares, 0.0)
    spread = rows.total(weights * (ratios - means[:, past.seasons]) ** 2)
    freedom = rows.total(sums - rows.ratio(squares, sums))
    # Until the seasons come round again, only the steps between neighbours can tell what is noise.
    roughness = rows.deviation(ratios - rows.shifted(ratios, 1)) ** 2 / 2
    trust = np.maximum(2 - freedom, 0) / 2
    noise = rows.ratio(spread + trust * np.nan_to_num(roughness), freedom + trust)
    return Ratios(np.nan_to_num(means, nan=1.0), worth / (noise + 1e-12))


def _of_family(own: Ratios, families: Array) -> Ratios:
    """That of the others in each product's family."""
    weights = own.precision / (1 + own.precision * BETWEEN_KIN)
    precision, sums = (rows.by_group(each, families) - each for each in (weights, weights * own.means))
    precision = np.where(precision > 1e-6, precision, 0.0)  # what a subtraction leaves is no evidence
    return Ratios(rows.ratio(sums, precision, 1.0), precision)


def _shrunk(evidence: Ratios, expected: Array, doubt: Array) -> Array:
    """What is expected, plus as much of the difference as is more than noise. Weeks lean on their neighbours first."""
    per_year = expected.shape[1]
    if per_year > MOST_FREE:
        steps = np.abs(np.subtract.outer(np.arange(per_year), np.arange(per_year)))
        near = np.maximum(1 - np.minimum(steps, per_year - steps) / (2 * SMOOTHED_OVER * per_year), 0)
        precision = evidence.precision @ near
        smooth = rows.ratio((evidence.precision * (evidence.means - expected)) @ near, precision, 0.0)
        expected = expected + _beyond_noise(smooth, precision, doubt)
    return expected + _beyond_noise(evidence.means - expected, evidence.precision, doubt)


def _beyond_noise(differences: Array, precision: Array, doubt: Array) -> Array:
    """The empirical Bayes estimate: the true differences vary by what is left after the noise."""
    chance = np.count_nonzero(precision, axis=1, keepdims=True) * doubt
    variance = rows.ratio(np.maximum(rows.total(precision * differences**2) - chance, 0), rows.total(precision), 0.0)
    variance = np.nan_to_num(variance)
    return differences * variance * precision / (1 + variance * precision)
