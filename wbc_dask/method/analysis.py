"""The steps of one sample's analysis. Each is a plain function, which ``cluster`` makes a task of."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method import appraisal, substitution, world
from wbc_dask.method.bounds import CONSUMERS, Consumer, Patch, assemble, star
from wbc_dask.method.forecasts import Outsiders
from wbc_dask.method.hub import Hub
from wbc_dask.method.indices import Index, all_indices, between, geks_step
from wbc_dask.method.job import Job
from wbc_dask.method.living import Living, Periods, living
from wbc_dask.method.market import Market
from wbc_dask.method.searches import Diagnosis
from wbc_dask.method.substitution import Substitution
from wbc_dask.solvers.arrays import Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.covering import Effort

Indices = dict[str, Index]


@dataclass(frozen=True)
class Block:
    """What falls to one block of countries: their share of the bounds and of the appraisal."""

    patches: list[Patch]
    tally: appraisal.Tally


@dataclass(frozen=True)
class Yardsticks:
    """What follows from a sample's bounds and parities once they are whole."""

    living: Living
    error_floor: float
    by_period: dict[Period | None, Matrix]  # when pooled: each index's tally of the pairs within a period


@dataclass(frozen=True)
class Findings:
    """Everything about one sample under one kind of tastes."""

    tastes: str
    hub: Hub
    output_share: float  # the hub's, of GEKS-valued spending
    population_share: float | None
    diagnosis: Diagnosis
    lower: Matrix
    upper: Matrix
    tally: appraisal.Tally
    parities: dict[str, Vector]
    real: dict[str, Vector]  # spending per head at those parities
    budget_parities: Vector  # the outsiders', from their own budgets
    worlds: list[world.World]  # one for each period, if there are populations
    yardsticks: Yardsticks
    substitution: Substitution | None  # under general tastes, for a base in the hub
    effort: Effort


@dataclass(frozen=True)
class Outcome:
    """Everything about one sample."""

    weights: Matrix
    indices: Indices
    classical: dict[str, tuple[Matrix, Matrix]]  # by tastes
    findings: tuple[Findings, ...]


def indices_of(job: Job) -> Indices:
    """The indices to appraise."""
    return all_indices(job.market, job.given, job.in_time)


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
    parities["gss"] = star(lower[job.base], upper[job.base])
    if job.outsiders_by_budget and outsiders is not None:
        parities["gss"][outsiders.countries] = outsiders.parities(lower[:, job.base])
    return parities


def yardsticks_of(
    market: Market,
    base: int,
    periods: Periods,
    indices: Indices,
    hub: Mask,
    above: Relation,
    lower: Matrix,
    upper: Matrix,
    real: dict[str, Vector],
) -> Yardsticks:
    """Living standards, the error floor, and a pooled sample's appraisal period by period."""
    pooled = periods if len(periods) > 1 else []
    baseless = {name: levels for name, levels in indices.items() if levels.ndim == 1 and np.isnan(levels[base])}
    real = real | {name: market.spending / levels for name, levels in baseless.items()}  # ranks need no base
    return Yardsticks(
        living(market, base, periods, hub, above, lower, upper, real),
        appraisal.error_floor(lower, upper),
        {period: appraisal.tally_within(indices, hub, lower, upper, countries) for period, countries in pooled},
    )


def conclude(
    job: Job, indices: Indices, tastes: str, hub: Hub, diagnosis: Diagnosis, above: Relation, *blocks: Block
) -> Findings:
    """Put the blocks together, and derive the parities, the world and the yardsticks."""
    market, patches = job.market, [patch for block in blocks for patch in block.patches]
    lower, upper = assemble(patches, len(market))
    stars = star(lower[hub.members], upper[hub.members])
    parities = parities_of(job, indices, lower, upper, diagnosis.outsiders)
    if tastes == "homothetic":
        levels = geks_step(stars)
        parities["afriat"] = np.where(hub.members, levels / levels[job.base], np.nan)
    real = {method: market.spending / parity for method, parity in parities.items()}

    stars /= stars[:, [job.base]]
    bounds, people = np.array([lower[job.base], upper[job.base]]), market.population
    periods = [] if people is None else job.periods
    limited = None
    if tastes == "general" and hub.members[job.base]:
        limited = substitution.of_base(market, job.base, job.periods, bounds[0], bounds[1], parities["gss"])
    return Findings(
        tastes=tastes,
        hub=hub,
        output_share=float(np.average(hub.members, weights=market.people * real["geks"])),
        population_share=None if people is None else float(np.average(hub.members, weights=people)),
        diagnosis=diagnosis,
        lower=lower,
        upper=upper,
        tally=np.sum([block.tally for block in blocks], axis=0),
        parities=parities,
        real=real,
        budget_parities=diagnosis.outsiders.parities(lower[:, job.base]),
        worlds=[world.world(market, period, countries, parities, bounds, stars) for period, countries in periods],
        yardsticks=yardsticks_of(market, job.base, job.periods, indices, hub.members, above, lower, upper, real),
        substitution=limited,
        effort=sum((patch.effort for patch in patches), Effort()),
    )


def outcome_of(job: Job, indices: Indices, *findings: Findings) -> Outcome:
    """The findings, with the graph and the classical bounds, which come last since they only take up room."""
    classical = {found.tastes: CONSUMERS[found.tastes].classical(job.market) for found in findings}
    return Outcome(job.market.weights, indices, classical, findings)
