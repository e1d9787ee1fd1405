"""How the searches for hubs and the diagnosis of outsiders are cut into tasks."""

from dask.task_spec import TaskRef

from wbc_dask.cluster.plan import Plan
from wbc_dask.method import searches
from wbc_dask.method.job import Job
from wbc_dask.solvers.arrays import Ids


def add_hub(plan: Plan, job: Job, data: TaskRef, tastes: str, parts: list[Ids]) -> TaskRef:
    """The tasks that end in a ``Hub``. ``data`` stands for the job, and ``parts`` are its blocks of countries."""
    if tastes == "general":
        return plan.add(searches.general_hub, data)
    seeds = parts if job.named_hub is None else []
    return plan.add(searches.homothetic_hub, data, *(plan.add(searches.greedy_sets, data, s) for s in seeds))


def add_diagnosis(plan: Plan, job: Job, data: TaskRef, tastes: str, consumer: TaskRef) -> TaskRef:
    """The tasks that end in a ``Diagnosis``."""
    return plan.add(searches.diagnose, data, consumer)
