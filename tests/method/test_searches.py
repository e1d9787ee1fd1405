import numpy as np
import pytest
from dask import get
from helpers import market

from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.search_tasks import add_diagnosis, add_hub
from wbc_dask.method import searches
from wbc_dask.method.job import Job

TASTES = ["general", "homothetic"]


def job_of(data, seconds=30, largest=False):
    count = len(data)
    given, years = {"exchange_rate": np.full(count, np.nan)}, [(None, np.arange(count))]
    return Job(data, given, years, np.arange(count), 0, np.zeros(count, bool), None, largest, False, seconds)


def searched(job, tastes):
    """The hub and the diagnosis, by the tasks of a run."""
    plan = Plan("sample")
    data = plan.data(job)
    hub = add_hub(plan, job, data, tastes, np.array_split(np.arange(len(job.market)), 2))
    diagnosis = add_diagnosis(plan, job, data, tastes, plan.add(searches.consumer_of, data, tastes, hub))
    return get(plan.graph, [hub.key, diagnosis.key])


@pytest.mark.parametrize("tastes", TASTES)
def test_a_tie_with_a_strict_edge_is_inconsistent_and_a_cycle_of_ties_is_not(tastes):
    hub, diagnosis = searched(job_of(market([(1, 1), (1, 2)], [(2, 1), (1, 2)])), tastes)
    assert not diagnosis.consistent and hub.members.sum() == 1
    assert diagnosis.efficiency == pytest.approx(1 if tastes == "general" else 0.8**0.5)
    hub, diagnosis = searched(job_of(market([(1, 1), (1, 1)], [(2, 1), (1, 2)])), tastes)
    assert diagnosis.consistent and hub.members.all()
