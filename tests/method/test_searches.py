import pytest
from dask import get
from helpers import market
from jobs import job_of

from wbc_dask.cluster.tasks import plan_sample

TASTES = ["general", "homothetic"]


def searched(job, tastes):
    """The hub and the diagnosis, by the tasks of a run."""
    plan = plan_sample("sample", job, [tastes])
    (found,) = get(plan.graph, plan.result).findings
    return found.hub, found.diagnosis


@pytest.mark.parametrize("tastes", TASTES)
def test_a_tie_with_a_strict_edge_is_inconsistent_and_a_cycle_of_ties_is_not(tastes):
    hub, diagnosis = searched(job_of(market([(1, 1), (1, 2)], [(2, 1), (1, 2)])), tastes)
    assert not diagnosis.consistent and hub.members.sum() == 1
    assert diagnosis.efficiency == pytest.approx(1 if tastes == "general" else 0.8**0.5)
    hub, diagnosis = searched(job_of(market([(1, 1), (1, 1)], [(2, 1), (1, 2)])), tastes)
    assert diagnosis.consistent and hub.members.all()
