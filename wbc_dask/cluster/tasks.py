"""How a sample's analysis is cut into tasks."""

from collections.abc import Sequence

import numpy as np

from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.searches import add_diagnosis, add_hub
from wbc_dask.method import analysis, searches, trials
from wbc_dask.method.job import Job
from wbc_dask.solvers.arrays import Ids
from wbc_dask.solvers.simd import LANES

PAIRS_PER_BLOCK = 48_000  # a tenth of a second of LPs or more, against a few milliseconds of scheduling
LEAST_BLOCK = LANES


def blocks(count: int) -> list[Ids]:
    """The countries in blocks. The cut depends on their number alone, never on the workers'."""
    wanted = min(PAIRS_PER_BLOCK // count, count // 2 + LEAST_BLOCK)  # two blocks or more, for two cores
    size = LEAST_BLOCK * max(1, wanted // LEAST_BLOCK)
    return np.split(np.arange(count), range(size, count, size))


def plan_sample(label: str, job: Job, tastes: Sequence[str]) -> Plan:
    """Indices and hubs first, then the bounds and the appraisal in blocks of countries."""
    plan, parts = Plan(label), blocks(len(job.market))
    data = plan.data(job)
    indices = plan.add(analysis.indices_of, data)

    hubs = [add_hub(plan, job, data, kind, parts) for kind in tastes]
    consumers = [plan.add(searches.consumer_of, data, *choice) for choice in zip(tastes, hubs, strict=True)]
    findings = []
    for kind, hub, consumer in zip(tastes, hubs, consumers, strict=True):
        diagnosis = add_diagnosis(plan, job, data, kind, consumer)
        done = [plan.add(analysis.block_of, consumer, indices, part) for part in parts]
        findings.append(plan.add(analysis.conclude, data, indices, kind, hub, diagnosis, *done))
    plan.add(analysis.outcome_of, indices, *findings)
    return plan


def plan_trials(label: str, job: Job, noise: float, seeds: Sequence[tuple[int, ...]]) -> Plan:
    """A task for the sample as it is, for each draw, and for each country left out, in that order."""
    plan, count = Plan(label), len(job.market)
    data = plan.data(job)
    noisy = [plan.add(trials.with_noise, data, noise, seed) for seed in seeds]
    smaller = [plan.add(trials.without, data, country) for country in range(count if count > 1 else 0)]
    plan.add(gather, plan.add(trials.as_it_is, data), *noisy, *smaller)
    return plan


def gather(*results: object) -> tuple[object, ...]:
    """Several tasks' results as one."""
    return results
