"""What a unit costs at the least, with its components and transport, were nothing scarce."""

import numpy as np

from mdr_xl.model.chain import NONE
from mdr_xl.model.flows import legs_of, summed, yields
from mdr_xl.model.grids import Array
from mdr_xl.model.problem import Problem, once
from mdr_xl.model.ways import uses_of, ways_of

MOST_SWEEPS = 60  # each goes one level up, or one lane on


@once
def least_costs(problem: Problem) -> Array:
    """One for each item; 0 for a by-product, and for what cannot be had. Every sweep stays below the true cost."""
    ways, legs, taken = ways_of(problem), legs_of(problem), uses_of(problem).taken
    own = np.where(ways.source == NONE, np.inf, ways.for_each(ways.inputs.get("unit_cost")).min(axis=1))
    good, carriage = yields(problem).max(axis=1), legs.of_lanes(problem.get("lane_cost")).min(axis=1)
    outright = np.array(problem.full(problem.get("subcontract_cost", np.inf)).min(axis=1))
    outright[uses_of(problem).by_products.component] = 0
    costs = np.zeros(len(problem.products))
    for _ in range(MOST_SWEEPS):
        offers = outright.copy()
        materials = summed(taken.way, taken.quantity * costs[taken.component], len(ways))
        np.minimum.at(offers, ways.item, (own + materials) / good)
        offers = _with_transport(offers, legs.sender, legs.receiver, carriage)
        costs, before = np.where(np.isfinite(offers), offers, 0.0), costs
        if np.allclose(costs, before, rtol=1e-9, atol=0):
            break
    return costs


def _with_transport(offers: Array, senders: Array, receivers: Array, carriage: Array) -> Array:
    while True:
        delivered = offers.copy()
        np.minimum.at(delivered, receivers, offers[senders] + carriage)
        if (delivered == offers).all():
            return offers
        offers = delivered
