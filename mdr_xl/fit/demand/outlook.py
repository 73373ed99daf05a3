"""Demand and its price in the coming periods, by either method."""

from dataclasses import dataclass, replace

import numpy as np

from mdr_xl.fit.demand import prices, rows
from mdr_xl.fit.demand.blend import Blend, blend
from mdr_xl.fit.demand.life import Life, life_of
from mdr_xl.fit.demand.one_offs import huge_orders, odd_prices, one_offs, unexplained
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.pooled import pooled
from mdr_xl.fit.demand.promotions import Promotions, no_promotions, promotions_in
from mdr_xl.fit.demand.response import CLOSE_VIEW, LONG_VIEW, Response, price_response
from mdr_xl.model.grids import Array


@dataclass(frozen=True, eq=False)
class Findings:
    """What the combined method made of the past. The arrays are product by past period."""

    life: Life
    blend: Blend
    one_offs: Array  # 1 for a spike, and -1 for a slump
    odd_prices: Array
    has_shifted: Array  # a row per product

    @property
    def not_learned(self) -> Array:
        return self.life.stock_outs | self.life.returns | (self.one_offs != 0)


@dataclass(frozen=True, eq=False)
class Outlook:
    """`demand` is at `price`, with no promotion. Both are by coming period; the rest have a row per product."""

    demand: Array
    price: Array
    response: Response
    promotions: Promotions
    lowest_price: Array
    highest_price: Array
    growth: Array  # in a year, as a share
    fit_error: Array  # the spread about the fit, as a share
    findings: Findings | None = None

    def promoted(self, planned: Array) -> "Outlook":
        """With these promotions, at their usual prices."""
        sizes = self.promotions.held(planned)
        lift, cut = (np.exp(sizes * each) for each in (self.promotions.sales, self.promotions.price))
        return replace(self, demand=self.demand * lift, price=self.price * cut)

    def demand_at(self, price: Array, elasticity: Array) -> Array:
        is_priced = (price > 0) & (self.price > 0)
        return self.demand * np.where(is_priced, rows.ratio(price, self.price), 1) ** -elasticity


def by_pooled_fit(past: Past, coming: Array, elasticities: Array) -> Outlook:
    """Every period counts, and promotions do not. `elasticities` has those that are known, and NaN."""
    past = replace(past, promotion=np.zeros(past.promotion.shape))
    log_price = past.log_price
    response, usual = price_response(past, log_price, LONG_VIEW).with_known(elasticities), rows.mean(log_price)
    fit = pooled(past, rows.logarithm(past.quantity) + response.elasticity * (log_price - usual), coming)
    price = prices.recent_in_season(past, log_price, coming)
    demand = fit.demand * np.exp(-response.elasticity * (price - usual))
    demand = np.where(np.isnan(usual), np.maximum(np.nan_to_num(rows.mean(past.quantity)), 0), demand)
    growth, error = (np.where(np.isnan(usual), 0.0, each) for each in (fit.growth, fit.error))
    return Outlook(demand, _unlogged(price), response, no_promotions(len(usual)), *_range(log_price), growth, error)


def by_combination(past: Past, coming: Array, elasticities: Array, families: Array) -> Outlook:
    """Price and promotions are taken out, one-offs are set aside, and what is left is carried on."""
    life = life_of(past)
    past = replace(past, quantity=life.sales)
    is_odd = odd_prices(past.log_price)
    log_price = np.where(is_odd, np.nan, past.log_price)

    def causes_without(cells: Array) -> Causes:
        return Causes.of(past.without(cells), log_price, life, elasticities, families)

    # A spike that falls on a slightly low price would pass for a huge elasticity, and then for no spike.
    suspects = unexplained(past, log_price, families) & ~life.is_slow
    causes = causes_without(suspects)
    logs = rows.logarithm(past.quantity * causes.to_steady)
    of_regular, has_shifted = one_offs(logs, past.per_year, families)
    unusual = np.where(life.is_slow, huge_orders(logs), of_regular)
    if ((unusual != 0) != suspects).any():
        causes = causes_without(unusual != 0)
    learned = np.where(unusual == 0, past.quantity * causes.to_steady, np.nan)
    steady = blend(replace(past, quantity=learned), life, families, coming)
    price = prices.smoothed(past, causes.regular_log_price, coming)
    dearness = np.nan_to_num(price - rows.mean(causes.regular_log_price))
    demand = steady.demand * np.exp(-causes.response.elasticity * dearness)
    return Outlook(
        demand, _unlogged(price), causes.response, causes.promotions, *_range(log_price), steady.growth,
        steady.step_error, Findings(life, steady, unusual, is_odd, has_shifted & ~life.is_slow),
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Causes:
    response: Response
    promotions: Promotions
    regular_log_price: Array  # as it would have been with no promotion
    to_steady: Array  # times sales: what they would have been with none, at the mean of that price

    @classmethod
    def of(cls, past: Past, log_price: Array, life: Life, elasticities: Array, families: Array) -> "Causes":
        learned = rows.masked(log_price, past.quantity)
        response = price_response(past, learned, CLOSE_VIEW).with_known(elasticities)
        promotions = promotions_in(past, learned, life.is_slow, families)
        regular = log_price - promotions.price * past.promotion
        dearness = np.nan_to_num(rows.filled(regular) - rows.mean(regular))
        to_steady = np.exp(response.elasticity * dearness - promotions.sales * past.promotion)
        return cls(response, promotions, regular, to_steady)


def _unlogged(log_price: Array) -> Array:
    return np.nan_to_num(np.exp(log_price))


def _range(log_price: Array) -> tuple[Array, Array]:
    return np.exp(rows.smallest(log_price)), np.exp(rows.largest(log_price))
