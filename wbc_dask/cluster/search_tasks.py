"""How the searches for hubs and the diagnosis of outsiders are cut into tasks."""

from dask.task_spec import TaskRef

from wbc_dask.cluster.plan import Plan
from wbc_dask.method import searches
from wbc_dask.method.job import Job
from wbc_dask.solvers.arrays import Ids

COUNTRIES_PER_PART = 800


def add_hub(plan: Plan, job: Job, data: TaskRef, tastes: str, parts: list[Ids]) -> TaskRef:
    """The tasks that end in a ``Hub``. ``data`` stands for the job, and ``parts`` are its blocks of countries."""
    if job.named_hub is not None:
        return plan.add(searches.named_hub, job.named_hub)
    if tastes == "general":
        return plan.add(searches.general_hub, data)
    greedy = plan.add(searches.lay_out_greedy, data)
    limit = plan.add(searches.homothetic_limit, greedy)
    sets = [plan.add(searches.greedy_sets, greedy, seeds) for seeds in parts]
    return plan.add(searches.homothetic_hub, data, greedy, limit, *sets)


def add_diagnosis(plan: Plan, job: Job, data: TaskRef, tastes: str, consumer: TaskRef) -> TaskRef:
    """The tasks that end in a ``Diagnosis``. The outsiders are not yet known, so the sample's size sets their parts."""
    parts = 1 + len(job.market) // COUNTRIES_PER_PART
    separate = [plan.add(searches.separate_forecasts, data, consumer, part, parts) for part in range(parts)]
    outsiders = plan.add(searches.joint_forecasts, data, consumer, *separate)
    test = plan.add(searches.whole_sample_test, data, tastes)
    cycles = [plan.add(searches.outsiders_cycles, consumer, part, parts) for part in range(parts)]
    return plan.add(searches.diagnose, data, test, outsiders, *cycles)
