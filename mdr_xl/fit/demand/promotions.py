"""What a promotion does to sales and to the price, in logs, for each unit of the history's promotion column."""

from dataclasses import dataclass

import numpy as np

from mdr_xl.fit.demand import rows
from mdr_xl.fit.demand.past import Past
from mdr_xl.fit.demand.regression import regress
from mdr_xl.fit.demand.response import bends
from mdr_xl.model.grids import Array

STIFFNESS = 0.01  # so that a promotion held every March is a promotion, and not March
MOST_EFFECT = np.log(20)
DOUBT_OF_SLOW = 2  # sales


@dataclass(frozen=True, eq=False)
class Promotions:
    """A row per product. `sales` includes what the usual price cut brings."""

    sales: Array
    price: Array
    largest: Array  # the largest promotion that the effects rest on, or 0

    def held(self, planned: Array) -> Array:
        """Nothing is known of promotions larger than any before."""
        return np.minimum(planned, self.largest)


def no_promotions(products: int) -> Promotions:
    return Promotions(*np.zeros((3, products, 1)))


def promotions_in(past: Past, log_price: Array, is_slow: Array, families: Array) -> Promotions:
    """A product that has had none takes its family's, or else that of all products."""
    seen = rows.masked(past.promotion, past.quantity)
    largest = np.nan_to_num(rows.largest(seen))
    has_own = (largest > rows.smallest(seen)) & (rows.largest(past.quantity) > 0)
    if not has_own.any():
        return no_promotions(len(largest))
    sizes = rows.ratio(past.promotion, largest, 0.0)
    sales = np.where(is_slow, _on_slow_sales(past.quantity, sizes), _effect(past, rows.logarithm(past.quantity), sizes))
    whole = (np.clip(each, -MOST_EFFECT, MOST_EFFECT) for each in (sales, _effect(past, log_price, sizes)))
    sales, price, largest = (_or_borrowed(each, has_own, families) for each in (*whole, largest))
    return Promotions(rows.ratio(sales, largest, 0.0), rows.ratio(price, largest, 0.0), largest)


def _effect(past: Past, logs: Array, sizes: Array) -> Array:
    own = np.concatenate([bends(past, logs), sizes[:, :, None]], axis=-1)
    return regress(past, own, [logs - rows.mean(logs)], stiffness=STIFFNESS).of_own[:, -1]


def _on_slow_sales(quantity: Array, sizes: Array) -> Array:
    """By mean sales, as a promotion also turns zeros into sales."""
    sizes = rows.masked(sizes, quantity)
    apart = sizes - rows.mean(sizes)
    slope = rows.ratio(rows.total(apart * quantity), rows.total(apart**2))
    without = rows.mean(quantity - slope * sizes)
    evidence = rows.total(sizes * (quantity > 0))
    return np.nan_to_num(rows.logarithm(1 + rows.ratio(slope, without))) * evidence / (evidence + DOUBT_OF_SLOW)


def _or_borrowed(values: Array, has_own: Array, families: Array) -> Array:
    of_family = rows.ratio(rows.by_group(values * has_own, families), rows.by_group(has_own, families))
    return np.where(has_own, values, np.where(np.isnan(of_family), values[has_own].mean(), of_family))
