"""The findings under general tastes if each country may waste part of its budget (Afriat 1973).

At an efficiency ``e``, country i is only taken to prefer its basket to those that cost at most ``e * m_i``, and its
own living standard may cost it anything from ``e * m_i`` to ``m_i``. So the graph loses edges, and the bounds that
it still gives widen by a factor of ``e`` on each side.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wbc_dask.method import analysis, appraisal, trials, world
from wbc_dask.method.bounds import Bounds, GeneralConsumer
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market, Weights
from wbc_dask.solvers.arrays import Mask, Vector

EFFICIENCIES = (1.0, 0.99, 0.98, 0.95, 0.9)


@dataclass(frozen=True)
class Allowance:
    """The findings at one efficiency."""

    efficiency: float
    hub_size: int
    methods: list[str]
    error_rates: Vector  # over the pairs whose base is in the hub
    error_magnitudes: Vector
    output_gap: float  # in the latest period; NaN without populations, or if the base is outside the hub
    gini: float
    timed_out: bool


def relaxed(weights: Weights, efficiency: float) -> Weights:
    """The Laspeyres graph of budgets that are cut to a share of themselves."""
    return Weights(weights.budgets / efficiency, weights.quantities)


def widened_bounds(market: Market, hub: Mask, efficiency: float) -> Iterator[Bounds]:
    """The bounds of the bases in a hub, a block at a time. The hub must pass CEWEC at that efficiency."""
    consumer = GeneralConsumer(market, hub, relaxed(market.weights, efficiency))
    for bases in consumer.blocks:
        if not hub[bases].any():
            continue
        exact = consumer.block(bases[hub[bases]])
        margin = np.where(exact.bases[:, None] == exact.partners, 1.0, efficiency)
        yield Bounds(exact.bases, exact.partners, exact.lower * margin, exact.upper / margin)


def allowing_waste(job: Job, efficiency: float) -> Allowance:
    """Find the hub again, and hold the indices against the widened bounds."""
    market, indices = job.market, analysis.indices_of(job)
    hub = trials.hub_of(job, relaxed(market.weights, efficiency))
    tally, gap, gini = np.zeros((len(indices), 2, 4)), np.nan, np.nan
    for bounds in widened_bounds(market, hub.members, efficiency):
        tally += appraisal.tally(indices, hub.members, bounds)
        if market.population is not None and job.base in bounds.bases:
            own = bounds.of(bounds.bases == job.base)
            parities = analysis.parities_of(job, indices, np.vstack([own.lower, own.upper]))
            gap, gini, _ = world.gss_against_geks(market, job.latest[1], parities)
    rates, magnitudes = appraisal.error_rates(tally), appraisal.error_magnitudes(tally)
    return Allowance(efficiency, int(hub.members.sum()), list(indices), rates, magnitudes, gap, gini, hub.timed_out)
