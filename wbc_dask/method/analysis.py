"""The steps of one sample's analysis. Each is a plain function, which ``cluster`` makes a task of."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import appraisal, graph, harp_hub, world
from wbc_dask.method.bounds import CONSUMERS, Consumer, Patch, assemble
from wbc_dask.method.forecasts import Outsiders, value_outsiders
from wbc_dask.method.hub import largest_hub
from wbc_dask.method.indices import Index, all_indices, between, geks, geks_step
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.covering import Effort
from wbc_dask.solvers.hitting import Hub

Indices = dict[str, Index]


@dataclass(frozen=True, eq=False)
class Job:
    """A sample and the choices made for it, with countries as positions."""

    market: Market
    given: dict[str, Vector]  # price levels that came with the data, exchange rates among them
    years: list[tuple[int | None, Ids]]  # each year's countries; several years only when pooled
    base: int
    keep: Mask
    named_hub: Mask | None
    largest_homothetic: bool
    outsiders_by_budget: bool
    seconds: float  # for each search


@dataclass(frozen=True)
class Block:
    """What falls to one block of countries: their share of the bounds and of the appraisal."""

    patches: list[Patch]
    tally: appraisal.Tally


@dataclass(frozen=True)
class Diagnosis:
    """How far the whole sample is from having one reference consumer, and what that does to outsiders."""

    efficiency: float
    cycles: list[graph.Cycle]
    cycle_weights: list[Vector]
    money_pumps: list[float]
    outsiders: Outsiders


@dataclass(frozen=True)
class Findings:
    """Everything about one sample under one kind of tastes."""

    tastes: str
    hub: Hub
    hub_worth: float  # its share of GEKS-valued spending
    diagnosis: Diagnosis
    lower: Matrix
    upper: Matrix
    tally: appraisal.Tally
    parities: dict[str, Vector]
    sensitivity: Matrix  # a row for each year and hub base: the output gap, in the job's base's currency, and the Gini
    effort: Effort


@dataclass(frozen=True)
class Outcome:
    """Everything about one sample."""

    levels: dict[str, Vector | None]  # each appraised index's; None for a bilateral one
    findings: tuple[Findings, ...]


def indices_of(job: Job) -> Indices:
    """The indices to appraise."""
    return all_indices(job.market, job.given)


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


def block_of(consumer: Consumer, indices: Indices, countries: Ids) -> Block:
    """Bound and appraise for a block of countries."""
    patches = consumer.patches(countries)
    return Block(patches, appraisal.tally(indices, consumer.hub, patches))


def diagnose(job: Job, consumer: Consumer) -> Diagnosis:
    """The efficiency of the whole sample, and each outsider's cycle and own bounds."""
    weights, cycles = consumer.market.weights, consumer.exclusion_cycles()
    dollars = job.market.spending / job.given["exchange_rate"]
    return Diagnosis(
        consumer.efficiency(weights),
        cycles,
        [graph.cycle_weights(weights, cycle) for cycle in cycles],
        [graph.money_pump(weights, cycle, dollars) for cycle in cycles],
        value_outsiders(consumer, job.base, job.seconds),
    )


def parities_of(
    job: Job, indices: Indices, lower: Matrix, upper: Matrix, outsiders: Outsiders | None
) -> dict[str, Vector]:
    """Each method's parities against the base. Those of the generalised star system come last."""
    everyone = np.arange(len(job.market))
    parities = {name: between(index, np.array([job.base]), everyone)[0] for name, index in indices.items()}
    parities["gss"] = np.sqrt(lower[job.base] * upper[job.base])
    if job.outsiders_by_budget and outsiders is not None:
        parities["gss"][outsiders.countries] = outsiders.parities(lower[:, job.base])
    return parities


def conclude(job: Job, indices: Indices, tastes: str, hub: Hub, diagnosis: Diagnosis, *blocks: Block) -> Findings:
    """Put the blocks together and derive the parities."""
    market, patches = job.market, [patch for block in blocks for patch in block.patches]
    lower, upper = assemble(patches, len(market))
    stars = np.sqrt(lower[hub.members] * upper[hub.members])
    parities = parities_of(job, indices, lower, upper, diagnosis.outsiders)
    if tastes == "homothetic":
        levels = geks_step(stars)
        parities["afriat"] = np.where(hub.members, levels / levels[job.base], np.nan)

    sensitivity = [
        world.gap_and_gini(market, countries, star / star[job.base], parities["geks"])
        for _, countries in (job.years if market.population is not None else [])
        for star in stars
    ]
    return Findings(
        tastes=tastes,
        hub=hub,
        hub_worth=float(np.average(hub.members, weights=market.people * market.spending / indices["geks"])),
        diagnosis=diagnosis,
        lower=lower,
        upper=upper,
        tally=np.sum([block.tally for block in blocks], axis=0),
        parities=parities,
        sensitivity=np.reshape(sensitivity, (-1, 2)),
        effort=sum((patch.effort for patch in patches), Effort()),
    )


def outcome_of(indices: Indices, *findings: Findings) -> Outcome:
    """What goes back to the client. The graph, classical bounds and bilateral indices are quicker to redo there."""
    return Outcome({name: index if index.ndim == 1 else None for name, index in indices.items()}, findings)
