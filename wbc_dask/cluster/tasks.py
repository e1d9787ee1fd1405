"""How a sample's analysis is cut into tasks."""

from collections.abc import Sequence

from dask.task_spec import TaskRef

from wbc_dask.cluster.plan import Plan
from wbc_dask.description.dataset import Sample
from wbc_dask.method import analysis, living, power, searches, trials, waste
from wbc_dask.method.hub import Hub
from wbc_dask.method.job import Job
from wbc_dask.solvers.arrays import Mask, blocks
from wbc_dask.store import outcomes


def plan_hubs(label: str, job: Job, tastes: Sequence[str]) -> Plan:
    """It ends in a ``Hub`` for each kind of tastes."""
    plan, hubs = Plan(label), []
    data = plan.data(job)
    for kind in tastes:
        plan.step = f"{kind} tastes"
        hubs.append(_add_hub(plan, job, data, kind))
    plan.add(gather, *hubs)
    return plan


def _add_hub(plan: Plan, job: Job, data: TaskRef, tastes: str) -> TaskRef:
    """The tasks that end in a ``Hub``. ``data`` stands for the job."""
    if job.named_hub is not None:
        return plan.add(searches.named_hub, job.named_hub)
    if tastes == "general":
        return plan.add(searches.general_hub, data)
    greedy = plan.add(searches.lay_out_greedy, data)
    limit = plan.add(searches.homothetic_limit, greedy)
    sets = [plan.add(searches.greedy_sets, greedy, seeds) for seeds in blocks(len(job.market))]
    return plan.add(searches.homothetic_hub, data, greedy, limit, *sets)


def plan_sample(sample: Sample, job: Job, hubs: dict[str, Hub], named: dict[str, Mask]) -> Plan:
    """Its results are the rows of each block's bounds, and last those of all the other tables.

    The hubs are inputs. A search that met its time limit could end otherwise if Dask repeated it for a lost worker,
    when some bounds of the first hub were stored already.
    """
    plan, consumers, diagnoses, findings = Plan(sample.label), {}, {}, []
    data, about, hub_of = plan.data(job), plan.data(sample), {kind: plan.data(hub) for kind, hub in hubs.items()}
    plan.step = "computing the indices"
    indices = plan.add(analysis.indices_of, data)
    for kind, hub in hub_of.items():
        plan.step = f"tracing revealed preferences, {kind} tastes"
        consumers[kind] = plan.add(searches.consumer_of, data, kind, hub)
    plan.keep()
    for kind, consumer in consumers.items():
        plan.step = f"valuing the outsiders, {kind} tastes"
        diagnoses[kind] = plan.add(
            searches.diagnose, data, consumer, plan.add(searches.joint_forecasts, data, consumer)
        )
    plan.keep()
    parts = {}
    for kind, consumer in consumers.items():
        plan.step = f"bounding every pair, {kind} tastes"
        parts[kind] = _add_blocks(plan, job, kind, consumer, about, (data, indices, kind, hub_of[kind]))
    for kind, consumer in consumers.items():
        plan.step = f"ranking and adding up, {kind} tastes"
        above = plan.add(living.revealed_above, consumer)
        findings.append(
            plan.add(analysis.conclude, data, indices, kind, hub_of[kind], diagnoses[kind], above, *parts[kind])
        )
    plan.step = "making the tables"
    plan.add(outcomes.sample_tables, about, data, named, indices, *findings)
    return plan


def _add_blocks(
    plan: Plan, job: Job, tastes: str, consumer: TaskRef, sample: TaskRef, context: tuple[object, ...]
) -> list[TaskRef]:
    """Solve, sum up and send each block of bases. Gives the ``Part`` of each.

    A pair has to meet its reverse, so each block leaves a piece for every later one. A quarter of the bounds wait so at
    most, spread over the workers.
    """
    count, parts = len(blocks(len(job.market))), []
    pieces: list[list[TaskRef]] = [[] for _ in range(count)]
    for number in range(count):
        solved = plan.add(analysis.block_of, consumer, number)
        for later in range(number + 1, count):
            pieces[later].append(plan.add(analysis.for_later, consumer, solved, later))
        plan.keep()
        rows = plan.add(analysis.whole_rows, solved, *pieces[number])
        parts.append(plan.add(analysis.part_of, *context, rows, *pieces[number]))
        plan.add(outcomes.bound_tables, sample, tastes, rows)
        plan.send()
    return parts


def plan_trials(label: str, job: Job, noise: float, seeds: Sequence[tuple[int, ...]]) -> Plan:
    """It ends in the trials (as it is, each draw, each country left out), the test's power and the allowances."""
    plan, count = Plan(label), len(job.market)
    data = plan.data(job)
    plan.step = "repeating the analysis with error in the prices"
    noisy = [plan.add(trials.as_it_is, data), *(plan.add(trials.with_noise, data, noise, seed) for seed in seeds)]
    plan.step = "leaving out each country in turn"
    smaller = [plan.add(trials.without, data, country) for country in range(count)] if count > 1 else []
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
