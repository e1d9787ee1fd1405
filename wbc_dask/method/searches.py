"""The steps that find a sample's hubs, and say why the other countries are outside."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph, harp_hub
from wbc_dask.method.bounds import CONSUMERS, Consumer
from wbc_dask.method.forecasts import Outsiders, value_outsiders
from wbc_dask.method.hub import largest_hub
from wbc_dask.method.indices import geks
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Relation, Vector
from wbc_dask.solvers.hitting import Hub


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


def general_hub(job: Job) -> Hub:
    """The named hub, or the largest."""
    if job.named_hub is not None:
        return Hub(job.named_hub)
    return largest_hub(job.market.weights, worth(job.market), job.keep, job.seconds)


def greedy_sets(job: Job, seeds: Ids) -> Relation:
    """The homothetic candidates that grow from some seeds."""
    return harp_hub.greedy_sets(job.market, job.base, job.keep, seeds)


def homothetic_hub(job: Job, *candidates: Relation) -> Hub:
    """The named hub, or the best of the greedy candidates, or the largest found from them."""
    if job.named_hub is not None:
        return Hub(job.named_hub)
    market, sets = job.market, np.vstack(candidates)
    merit = worth(market) + market.people / market.people.sum()
    if job.largest_homothetic:
        return harp_hub.largest_hub(market.weights, sets, merit, job.keep, job.seconds)
    return harp_hub.greedy_hub(sets, merit)


def consumer_of(job: Job, tastes: str, hub: Hub) -> Consumer:
    """The reference consumer that a hub defines."""
    return CONSUMERS[tastes](job.market, hub.members)


def diagnose(job: Job, consumer: Consumer) -> Diagnosis:
    """The efficiency of the whole sample, and each outsider's cycle and own bounds."""
    weights, cycles = consumer.market.weights, consumer.exclusion_cycles()
    dollars = job.market.spending / job.given["exchange_rate"]
    return Diagnosis(
        consumer.passes(weights),
        consumer.efficiency(weights),
        cycles,
        [graph.cycle_weights(weights, cycle) for cycle in cycles],
        [graph.money_pump(weights, cycle, dollars) for cycle in cycles],
        value_outsiders(consumer, job.base, job.seconds),
    )
