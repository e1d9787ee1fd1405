import pytest
from dask import get
from helpers import market
from jobs import job_of

from wbc_dask.cluster.tasks import plan_hubs
from wbc_dask.method import searches

TASTES = ["general", "homothetic"]


def searched(job, tastes):
    """The hub and the diagnosis, by the steps of a run."""
    (stage,) = plan_hubs("sample", job, [tastes]).stages
    (hub,) = get(stage.graph, stage.last)
    consumer = searches.consumer_of(job, tastes, hub)
    return hub, searches.diagnose(job, consumer, searches.joint_forecasts(job, consumer))


@pytest.mark.parametrize("tastes", TASTES)
def test_a_tie_with_a_strict_edge_is_inconsistent_and_a_cycle_of_ties_is_not(tastes):
    hub, diagnosis = searched(job_of(market([(1, 1), (1, 2)], [(2, 1), (1, 2)])), tastes)
    assert not diagnosis.consistent and hub.members.sum() == 1
    assert diagnosis.efficiency == pytest.approx(1 if tastes == "general" else 0.8**0.5)
    hub, diagnosis = searched(job_of(market([(1, 1), (1, 1)], [(2, 1), (1, 2)])), tastes)
    assert diagnosis.consistent and hub.members.all()
