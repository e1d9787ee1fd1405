"""The findings under general tastes if each country may waste part of its budget (Afriat 1973).

At an efficiency ``e``, country i is only taken to prefer its basket to those that cost at most ``e * m_i``, and its
own living standard may cost it anything from ``e * m_i`` to ``m_i``. So the graph loses edges, and the bounds that
it still gives widen by a factor of ``e`` on each side.
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import analysis, appraisal, trials, world
from wbc_dask.method.bounds import GeneralConsumer, Patch, assemble
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Mask, Matrix, Vector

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


def relaxed(weights: Matrix, efficiency: float) -> Matrix:
    """The Laspeyres graph of budgets that are cut to a share of themselves."""
    weights = weights / efficiency
    np.fill_diagonal(weights, 1.0)
    return weights


def widened_bounds(market: Market, hub: Mask, efficiency: float) -> list[Patch]:
    """The lower and upper bounds of the bases in a hub, which must pass CEWEC at that efficiency."""
    consumer = GeneralConsumer(market, hub, relaxed(market.weights, efficiency))
    lower, upper = consumer.lower_bounds(consumer.everyone), consumer.upper_bounds(consumer.everyone)
    inside = hub[lower.bases]
    return [
        Patch("lower", lower.bases[inside], lower.partners, lower.values[inside] * efficiency),
        Patch("upper", upper.bases, upper.partners, upper.values / efficiency),
    ]


def allowing_waste(job: Job, efficiency: float) -> Allowance:
    """Find the hub again, and hold the indices against the widened bounds."""
    market, indices = job.market, analysis.indices_of(job)
    hub = trials.hub_of(job, relaxed(market.weights, efficiency))
    patches = widened_bounds(market, hub.members, efficiency)
    tally, gap, gini = appraisal.tally(indices, hub.members, patches), np.nan, np.nan
    if market.population is not None and hub.members[job.base]:
        parities = analysis.parities_of(job, indices, *assemble(patches, len(market)), None)
        gap, gini, _ = world.gss_against_geks(market, job.periods[-1][1], parities)
    rates, magnitudes = appraisal.error_rates(tally), appraisal.error_magnitudes(tally)
    return Allowance(efficiency, int(hub.members.sum()), list(indices), rates, magnitudes, gap, gini, hub.timed_out)
