"""One repetition of the general-tastes analysis, with error in the prices or without one country."""

from dataclasses import dataclass, replace

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method import analysis, appraisal, searches, world
from wbc_dask.method.bounds import GeneralConsumer
from wbc_dask.method.forecasts import value_outsiders
from wbc_dask.method.hub import Hub, largest_hub
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market, Weights
from wbc_dask.solvers.arrays import Mask, Vector

Statistic = tuple[str, str | None, Period | None]
"""What is measured, of which method, in which period."""
OF_THE_WORLD = ("output_gap", "gini")


@dataclass(frozen=True)
class Trial:
    """The findings of one repetition."""

    hub: Mask
    statistics: dict[Statistic, float]
    parities: dict[str, Vector]
    timed_out: bool


def as_it_is(job: Job) -> Trial:
    """The findings themselves."""
    indices = analysis.indices_of(job)
    hub = hub_of(job, job.market.weights)
    consumer = GeneralConsumer(job.market, hub.members)
    tally = np.zeros((len(indices), 2, 4))
    for bases in consumer.blocks:
        bounds = consumer.block(bases)
        tally += appraisal.tally(indices, hub.members, bounds)
        if job.base in bases:
            own = bounds.of(bases == job.base)
            parities = analysis.parities_of(job, indices, np.vstack([own.lower, own.upper]))
    timed_out = hub.timed_out
    if job.outsiders_by_budget and not hub.members.all():
        outsiders = value_outsiders(consumer, job.base, job.seconds)
        lower, _ = consumer.lower_bounds(outsiders.countries, np.array([job.base]))
        parities["gss"][outsiders.countries] = outsiders.parities(lower[:, 0])
        timed_out |= outsiders.timed_out

    rates = appraisal.error_rates(tally)
    statistics: dict[Statistic, float] = {("hub_size", None, None): float(hub.members.sum())}
    statistics |= {("error_rate", method, None): rate for method, rate in zip(indices, rates, strict=True)}
    for period, countries in job.periods:
        if job.market.population is not None and len(countries):
            gap, by_gss, by_geks = world.gss_against_geks(job.market, countries, parities)
            statistics |= {
                ("output_gap", "gss", period): gap,
                ("gini", "gss", period): by_gss,
                ("gini", "geks", period): by_geks,
            }
    return Trial(hub.members, statistics, parities, timed_out)


def with_noise(job: Job, noise: float, seed: tuple[int, ...]) -> Trial:
    """Each price times a log-normal error, and its quantity divided by the same, so that spending is fixed."""
    market = job.market
    error = np.random.default_rng(list(seed)).lognormal(0.0, noise, market.prices.shape)
    return as_it_is(replace(job, market=Market(market.prices * error, market.quantities / error, market.population)))


def without(job: Job, country: int) -> Trial:
    """The other countries alone.

    Without the base there are no world statistics to compare, and without all of a named hub there are none at all.
    """
    rest = np.delete(np.arange(len(job.market)), country)
    if job.named_hub is not None and not job.named_hub[rest].any():
        return Trial(job.named_hub[rest], {}, {}, timed_out=False)
    periods = [(period, np.flatnonzero(np.isin(rest, countries))) for period, countries in job.periods]
    smaller = replace(
        job,
        market=job.market.only(rest),
        given={name: levels[rest] for name, levels in job.given.items()},
        periods=periods,
        places=job.places[rest],
        filled=job.filled[rest],
        base=max(0, job.base - (country <= job.base)),
        keep=job.keep[rest],
        named_hub=None if job.named_hub is None else job.named_hub[rest],
    )
    trial = as_it_is(smaller)
    kept = {key: value for key, value in trial.statistics.items() if country != job.base or key[0] not in OF_THE_WORLD}
    return replace(trial, statistics=kept, parities={})


def hub_of(job: Job, weights: Weights) -> Hub:
    """The job's hub on a graph.

    Noise can make the countries of ``--hub`` or ``--keep`` inconsistent. As many of them stay as can.
    """
    worth, keep = searches.worth(job.market), job.keep.copy()
    named = largest_hub(weights.among(np.flatnonzero(keep)), worth[keep], np.zeros(keep.sum(), bool), job.seconds)
    keep[job.keep] = named.members
    if job.named_hub is not None:
        return Hub(keep, timed_out=named.timed_out)
    return largest_hub(weights, worth, keep, job.seconds)
