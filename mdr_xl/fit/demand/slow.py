"""Slow movers: the chance of a sale times the size of one, as in Teunter, Syntetos and Babai's method.

A few sales say little about how fast that chance changes, so all slow movers together weigh the ways of following it.
"""

from itertools import product

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.model.grids import Array

MEMORIES = (1.0, 0.97, 0.93, 0.85)  # how much of the past is kept from one period to the next
PULLS = (0.5, 4.0, 12.0)  # toward the chance of all slow movers, in periods
GROWTHS = {0.7: 0.15, 1.0: 0.75, 1.25: 0.1}  # of the chance in a year, and how likely each is beforehand
SIZE_MEMORY = 0.97  # from one sale to the next
BELIEF = 3.0  # in products: what the weights beforehand are worth
ROUNDS = 20
LEAST_CHANCE = 0.005


def slow_demand(sales: Array, factors: Array, ahead: Array, per_year: int) -> Array:
    """Product by coming period, before the season. `factors` are those of the past periods."""
    grid = np.array([(*each, GROWTHS[each[-1]]) for each in product(MEMORIES, PULLS, GROWTHS)])
    memory, pull, yearly, beforehand = grid.T[:, :, None]
    growth = yearly ** (1 / per_year)
    chances, log_likelihood = _followed(sales > 0, factors * ~np.isnan(sales), memory, pull, growth)
    weights = _weights(log_likelihood, beforehand / beforehand.sum())
    coming = (weights * chances).T @ growth ** (np.minimum(ahead, per_year) - 1)
    return np.minimum(coming, 1) * _size(sales)


def slow_error(sales: Array) -> Array:
    """The spread of a period's sales, as a share of their mean."""
    usual = rows.mean(sales)
    return rows.ratio(np.sqrt(rows.mean((sales - usual) ** 2)), usual, 0.0)


def _followed(sold: Array, exposure: Array, memory: Array, pull: Array, growth: Array) -> tuple[Array, Array]:
    """Way by product: the chance of a sale in the next period, and how well the past was foretold."""
    sales, periods, log_likelihood = np.zeros((3, len(memory), len(sold)))
    for happened, offered in zip(sold.T.copy(), exposure.T.copy()):
        chance = np.clip(_chance(sales, periods, pull) * offered, LEAST_CHANCE, 1 - LEAST_CHANCE)
        log_likelihood += np.log(np.where(happened, chance, 1 - chance))
        sales, periods = memory * (sales + happened), memory * (periods + offered) / growth
    return _chance(sales, periods, pull), log_likelihood


def _chance(sales: Array, periods: Array, pull: Array) -> Array:
    of_all = (sales.sum(axis=1, keepdims=True) + 0.25) / (periods.sum(axis=1, keepdims=True) + 1)
    return (sales + pull * of_all) / (periods + pull)


def _weights(log_likelihood: Array, beforehand: Array) -> Array:
    """Way by product. The ways that suit many products become likelier for each."""
    likelihood, usual = np.exp(log_likelihood - log_likelihood.max(axis=0)), beforehand
    for _ in range(ROUNDS):
        weights = usual * likelihood / (usual * likelihood).sum(axis=0)
        usual = weights.sum(axis=1, keepdims=True) + BELIEF * beforehand
    return weights


def _size(sales: Array) -> Array:
    """Net of returns."""
    sold = sales > 0
    weights = SIZE_MEMORY ** (rows.total(sold) - np.cumsum(sold, axis=1))
    return np.maximum(rows.ratio(rows.total(weights * sales), rows.total(weights * sold), 0.0), 0)
