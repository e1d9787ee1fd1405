"""The steps of one sample's analysis. Each is a plain function, which ``cluster`` makes a task of."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import appraisal, world
from wbc_dask.method.bounds import Consumer, Patch, assemble
from wbc_dask.method.forecasts import Outsiders
from wbc_dask.method.indices import Index, all_indices, between, geks_step
from wbc_dask.method.job import Job
from wbc_dask.method.searches import Diagnosis
from wbc_dask.solvers.arrays import Ids, Matrix, Vector
from wbc_dask.solvers.covering import Effort
from wbc_dask.solvers.hitting import Hub

Indices = dict[str, Index]


@dataclass(frozen=True)
class Block:
    """What falls to one block of countries: their share of the bounds and of the appraisal."""

    patches: list[Patch]
    tally: appraisal.Tally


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


def block_of(consumer: Consumer, indices: Indices, countries: Ids) -> Block:
    """Bound and appraise for a block of countries."""
    patches = consumer.patches(countries)
    return Block(patches, appraisal.tally(indices, consumer.hub, patches))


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
