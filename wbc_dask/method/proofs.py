"""The evidence for one bound: a basket that attains it, and weights on budgets that show none does better."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph, harp
from wbc_dask.method.bounds import Consumer, GeneralConsumer
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Vector
from wbc_dask.solvers.digraph import shortest_path
from wbc_dask.solvers.fallback import cheapest

NEGLIGIBLE = 1e-13  # of the bound


@dataclass(frozen=True)
class Proof:
    """A solved LP. The bound, times the base's spending, is both ``prices[partner] @ basket`` and
    ``sum(weights * scales * spending[countries])``."""

    basket: Vector
    countries: Ids
    scales: Vector  # the multiple of each one's spending that the basket must cost there
    weights: Vector  # the partner's currency per unit of each one's


def least_cost(consumer: Consumer, base: int, partner: int) -> Proof:
    """The lower bound. The weighted sum of the countries' prices is nowhere above the partner's."""
    market, demands = consumer.market, consumer.demands(base)
    applies = (demands > 0) & (consumer.members != base)
    countries, scales = np.r_[base, consumer.members[applies]], np.r_[1.0, demands[applies]]
    basket, duals = cheapest(market.budgets[countries], scales, market.prices[partner])
    binds = duals * scales > NEGLIGIBLE * (duals @ scales)
    return Proof(basket, countries[binds], scales[binds], (duals / market.spending[countries])[binds])


def greatest_cost(consumer: Consumer, outsider: int, partner: int) -> Proof:
    """An outsider's upper bound. Its own weight is positive, the others' are negative, and the weighted sum of
    prices is nowhere below the partner's."""
    market = consumer.market
    others, margins = consumer.restrictions(outsider)
    relatives = market.prices[partner] / market.prices[outsider]
    wanted = np.r_[1.0, np.zeros(len(others))]
    shares, duals = cheapest(np.vstack([relatives, margins]), wanted, np.ones(len(relatives)))
    binds = duals[1:] > NEGLIGIBLE
    against = duals[1:][binds] * market.spending[outsider] / market.spending[others[binds]]
    weights = np.r_[1 + duals[1:].sum(), -against] / duals[0]
    return Proof(
        shares / shares.sum() / market.budgets[outsider], np.r_[outsider, others[binds]], np.ones(len(weights)), weights
    )


def preferred_basket(consumer: GeneralConsumer, base: int, partner: int) -> int:
    """The country of VRP(base) whose basket costs least at the partner's prices; the base, among equals."""
    costs = np.where(consumer.worse[:, base] & consumer.hub, consumer.market.weights.leaving(partner), np.inf)
    return base if costs[base] <= costs.min() else int(costs.argmin())


def chains(consumer: Consumer, start: int, ends: Ids) -> list[list[int]]:
    """For each end, the path of revealed preference through the hub that puts the start above it."""
    weights, hub = consumer.market.weights, consumer.hub
    if isinstance(consumer, GeneralConsumer):
        edges = graph.edges_where(weights, lambda rows: graph.weak(rows) & hub)
        return [shortest_path(edges, start, consumer.everyone == end) for end in ends.tolist()]
    inside, demands, found = weights.among(consumer.members).whole(), consumer.demands(start), []
    for end in ends.tolist():
        stops: list[int] = []
        if end != start:
            least = 1 / demands[np.searchsorted(consumer.members, end)]
            walks = harp.walks(weights.leaving(start)[hub], inside, weights.arriving(end)[hub])
            stops = next(stops for product, stops in walks if product <= least * (1 + TOLERANCE / 100))
        found.append(list(dict.fromkeys([start, *consumer.members[stops].tolist(), end])))
    return found
