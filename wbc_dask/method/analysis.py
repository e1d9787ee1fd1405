"""The steps of one sample's analysis once its hub is known: plain functions, which ``cluster`` makes tasks of.

The pairs are taken a block of bases at a time, and a block is forgotten once it is stored. So no step has them all.
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import parts, substitution, world
from wbc_dask.method.bounds import Bounds, Consumer, completed, star
from wbc_dask.method.hub import Hub
from wbc_dask.method.indices import CHAINED, Indices, all_indices, between, chained
from wbc_dask.method.job import Job
from wbc_dask.method.living import Living, living
from wbc_dask.method.offices import office_indices
from wbc_dask.method.parts import Part
from wbc_dask.method.searches import Diagnosis
from wbc_dask.method.substitution import Substitution
from wbc_dask.solvers.arrays import Mask, Matrix, Relation, Vector


@dataclass(frozen=True)
class Findings:
    """Everything about one sample under one kind of tastes, but the bounds themselves."""

    tastes: str
    hub: Hub
    output_share: float  # the hub's, of GEKS-valued spending
    population_share: float | None
    diagnosis: Diagnosis
    pairs: Part  # what was kept of all the blocks
    base_row: Matrix  # the lower and the upper bounds of the sample's base
    parities: dict[str, Vector]
    real: dict[str, Vector]  # spending per head at those parities
    budget_parities: Vector  # the outsiders', from their own budgets
    worlds: list[world.World]  # one for each period, if there are populations
    living: Living
    substitution: Substitution | None  # under general tastes, for a base in the hub


def indices_of(job: Job) -> Indices:
    """The indices to appraise: those of any sample, those of one place's periods, and those that came with the data."""
    over_time = {}
    if (in_time := job.in_time) is not None:
        over_time = {name: chained(name, job.market, in_time) for name in CHAINED}
        over_time |= office_indices(job.market, job.filled, in_time, job.window)
    return all_indices(job.market, over_time | job.given)


def block_of(consumer: Consumer, number: int) -> Bounds:
    """The bounds that fall to a block of bases."""
    return consumer.block(consumer.blocks[number])


def for_later(consumer: Consumer, bounds: Bounds, later: int) -> Bounds:
    """What a later block needs of this one: the reverse of its own pairs."""
    return bounds.to(consumer.blocks[later])


def whole_rows(own: Bounds, *reverse: Bounds) -> Bounds:
    """A block's bounds for every partner."""
    return completed(own, reverse)


def part_of(job: Job, indices: Indices, tastes: str, hub: Hub, bounds: Bounds, *reverse: Bounds) -> Part:
    """What is kept of a block."""
    return parts.part_of(job, indices, tastes, hub.members, bounds, reverse)


def parities_of(job: Job, indices: Indices, base_row: Matrix) -> dict[str, Vector]:
    """Each method's parities against the base. Those of the generalised star system come last."""
    base, everyone = np.array([job.base]), job.market.everyone
    parities = {name: between(index, base, everyone)[0] for name, index in indices.items()}
    return parities | {"gss": star(base_row[0], base_row[1])}


def living_of(
    job: Job, indices: Indices, hub: Mask, above: Relation, to_base: Matrix, real: dict[str, Vector]
) -> Living:
    """Living standards and ranks. An index that lacks the base has no parities, but it still ranks the others."""
    levels = {name: index for name, index in indices.items() if isinstance(index, np.ndarray)}
    baseless = {name: job.market.spending / own for name, own in levels.items() if np.isnan(own[job.base])}
    return living(job.market, job.periods, hub, above, to_base, real | baseless)


def conclude(
    job: Job, indices: Indices, tastes: str, hub: Hub, diagnosis: Diagnosis, above: Relation, *blocks: Part
) -> Findings:
    """Add up what was kept of the blocks, and derive the parities, the world and the living standards."""
    market, pairs, outsiders = job.market, parts.joined(blocks, hub.members), diagnosis.outsiders
    assert pairs.of_base is not None
    base_row, budget_parities = pairs.of_base, outsiders.parities(pairs.to_base[0, outsiders.countries])
    parities = parities_of(job, indices, base_row)
    if job.outsiders_by_budget:
        parities["gss"][outsiders.countries] = budget_parities
    if tastes == "homothetic":  # the GEKS step on the hub's rows of the GSS
        parities["afriat"] = np.where(hub.members, np.exp(pairs.star_logs / hub.members.sum()), np.nan)
    real = {method: market.spending / parity for method, parity in parities.items()}

    worlds = []
    if market.population is not None:
        for (period, countries), by_star in zip(job.periods, pairs.by_star, strict=True):
            worlds.append(world.world(market, period, countries, parities, base_row, by_star))
    limited = None
    if tastes == "general" and hub.members[job.base]:
        limited = substitution.of_base(market, job.base, job.periods, base_row[0], base_row[1], parities["gss"])
    people = market.population
    return Findings(
        tastes=tastes,
        hub=hub,
        output_share=float(np.average(hub.members, weights=market.people * real["geks"])),
        population_share=None if people is None else float(np.average(hub.members, weights=people)),
        diagnosis=diagnosis,
        pairs=pairs,
        base_row=base_row,
        parities=parities,
        real=real,
        budget_parities=budget_parities,
        worlds=worlds,
        living=living_of(job, indices, hub.members, above, pairs.to_base, real),
        substitution=limited,
    )
