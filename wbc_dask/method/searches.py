"""The steps that find a sample's hubs, and say why the other countries are outside."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph, harp_hub, harp_search
from wbc_dask.method.bounds import CONSUMERS, Consumer
from wbc_dask.method.forecasts import Outsiders, value_outsiders
from wbc_dask.method.harp_hub import Greedy
from wbc_dask.method.hub import Hub, largest_hub
from wbc_dask.method.indices import geks
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Mask, Relation, Vector


@dataclass(frozen=True)
class Diagnosis:
    """How far the whole sample is from having one reference consumer, and what that does to outsiders."""

    consistent: bool  # by the test itself: a tie and a strict edge fail it at an efficiency of 1
    efficiency: float
    cycles: list[graph.Cycle]
    cycle_weights: list[Vector]
    money_pumps: list[float]
    outsiders: Outsiders


def worth(market: Market) -> Vector:
    """Each country's share of GEKS-valued spending; per head where there are no populations."""
    real = market.people * market.spending / geks(market)
    return real / real.sum()


def named_hub(members: Mask) -> Hub:
    """The hub that the user chose. No search is made, and so no limit is proven."""
    return Hub(members)


def general_hub(job: Job) -> Hub:
    """The named hub, or the largest."""
    if job.named_hub is not None:
        return named_hub(job.named_hub)
    return largest_hub(job.market.weights, worth(job.market), job.keep, job.seconds)


def lay_out_greedy(job: Job) -> Greedy:
    """What the greedy sets share."""
    return Greedy(job.market, job.base, job.keep)


def greedy_sets(greedy: Greedy, seeds: Ids) -> Relation:
    """The homothetic candidates that grow from some seeds."""
    return greedy.sets(seeds)


def homothetic_limit(greedy: Greedy) -> int:
    """A proven limit on the size of a homothetic hub."""
    return harp_hub.size_limit(greedy.grower, greedy.keep)


def homothetic_hub(job: Job, greedy: Greedy, limit: int, *candidates: Relation) -> Hub:
    """The best of the greedy candidates, or the largest set found from them."""
    market, sets = job.market, np.vstack(candidates)
    merit = worth(market) + market.people / market.people.sum()
    if job.largest_homothetic:
        return harp_search.largest_hub(greedy.grower, sets, merit, job.keep, limit, job.seconds)
    return harp_hub.greedy_hub(sets, merit, limit)


def consumer_of(job: Job, tastes: str, hub: Hub) -> Consumer:
    """The reference consumer that a hub defines."""
    return CONSUMERS[tastes](job.market, hub.members)


def joint_forecasts(job: Job, consumer: Consumer) -> Outsiders:
    """The outsiders, valued from their own budgets and consistently with each other."""
    return value_outsiders(consumer, job.base, job.seconds)


def diagnose(job: Job, consumer: Consumer, outsiders: Outsiders) -> Diagnosis:
    """The test of the whole sample, with each outsider's cycle and own bounds."""
    weights, dollars = job.market.weights, job.market.spending / job.given["exchange_rate"]
    consistent, cycles = consumer.passes(weights), consumer.exclusion_cycles(outsiders.countries)
    return Diagnosis(
        consistent,
        1.0 if consistent else consumer.efficiency(weights),
        cycles,
        [graph.cycle_weights(weights, cycle) for cycle in cycles],
        [graph.money_pump(weights, cycle, dollars) for cycle in cycles],
        outsiders,
    )
