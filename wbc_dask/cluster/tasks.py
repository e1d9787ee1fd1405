"""How a sample's analysis is cut into tasks."""

from collections.abc import Sequence

import numpy as np
from dask.task_spec import TaskRef

from wbc_dask.cluster.plan import Plan
from wbc_dask.method import analysis, living, power, searches, trials, waste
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


def add_hub(plan: Plan, job: Job, data: TaskRef, tastes: str) -> TaskRef:
    """The tasks that end in a ``Hub``. ``data`` stands for the job."""
    if job.named_hub is not None:
        return plan.add(searches.named_hub, job.named_hub)
    if tastes == "general":
        return plan.add(searches.general_hub, data)
    greedy = plan.add(searches.lay_out_greedy, data)
    limit = plan.add(searches.homothetic_limit, greedy)
    sets = [plan.add(searches.greedy_sets, greedy, seeds) for seeds in blocks(len(job.market))]
    return plan.add(searches.homothetic_hub, data, greedy, limit, *sets)


def plan_sample(label: str, job: Job, tastes: Sequence[str]) -> Plan:
    """Indices and hubs first, then the bounds and the appraisal in blocks of countries. It ends in an ``Outcome``."""
    plan, parts = Plan(label), blocks(len(job.market))
    data, hubs, consumers, findings = plan.data(job), {}, {}, []
    plan.step = "computing the indices"
    indices = plan.add(analysis.indices_of, data)
    for kind in tastes:
        plan.step = f"searching for the hub, {kind} tastes"
        hubs[kind] = add_hub(plan, job, data, kind)
    for kind in tastes:
        plan.step = f"tracing revealed preferences, {kind} tastes"
        consumers[kind] = plan.add(searches.consumer_of, data, kind, hubs[kind])
    for kind, consumer in consumers.items():
        plan.step = f"valuing the outsiders, {kind} tastes"
        diagnosis = plan.add(searches.diagnose, data, consumer, plan.add(searches.joint_forecasts, data, consumer))
        plan.step = f"bounding every pair, {kind} tastes"
        done = [plan.add(analysis.block_of, consumer, indices, part) for part in parts]
        plan.step = f"ranking and adding up, {kind} tastes"
        above = plan.add(living.revealed_above, consumer)
        findings.append(plan.add(analysis.conclude, data, indices, kind, hubs[kind], diagnosis, above, *done))
    plan.step = "making the tables"
    plan.add(analysis.outcome_of, data, indices, *findings)
    return plan


def plan_trials(label: str, job: Job, noise: float, seeds: Sequence[tuple[int, ...]]) -> Plan:
    """It ends in the trials (as it is, each draw, each country left out), the test's power and the allowances."""
    plan, count = Plan(label), len(job.market)
    data = plan.data(job)
    plan.step = "repeating the analysis with error in the prices"
    noisy = [plan.add(trials.as_it_is, data), *(plan.add(trials.with_noise, data, noise, seed) for seed in seeds)]
    plan.step = "leaving out each country in turn"
    smaller = [plan.add(trials.without, data, country) for country in range(count if count > 1 else 0)]
    plan.step = "testing random budget shares"
    actual = plan.add(power.outsiders_of_data, data)
    drawn = [plan.add(power.outsiders_by_chance, data, seed) for seed in seeds]
    chance = plan.add(power.power_of, actual, *drawn)
    plan.step = "allowing for waste"
    allowances = [plan.add(waste.allowing_waste, data, efficiency) for efficiency in waste.EFFICIENCIES]
    plan.add(gather, plan.add(gather, *noisy, *smaller), chance, plan.add(gather, *allowances))
    return plan


def gather(*results: object) -> tuple[object, ...]:
    """Several tasks' results as one."""
    return results
