"""The samples that a stress test makes of a job, and the periods that a job has."""

from dataclasses import replace

import numpy as np
import pytest
from jobs import job_of
from numpy.testing import assert_allclose

from wbc_dask.method import trials
from wbc_dask.method.market import Market


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    return Market(*rng.lognormal(size=(2, 6, 50)), rng.lognormal(size=6))


def test_noise_moves_prices_by_its_own_size_and_leaves_spending_on_each_good(data, monkeypatch):
    monkeypatch.setattr(trials, "as_it_is", lambda job: job.market)
    noisy = trials.with_noise(job_of(data), 0.1, (1,))
    assert_allclose(noisy.prices * noisy.quantities, data.prices * data.quantities)
    assert np.log(noisy.prices / data.prices).std() == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize(("base", "gone", "new_base"), [(0, 3, 0), (1, 0, 0), (4, 2, 3), (2, 4, 2)])
def test_the_base_stays_the_same_country_when_another_is_left_out(data, base, gone, new_base):
    rest = job_of(data.only(np.delete(data.everyone, gone)), base=new_base)
    assert trials.without(job_of(data, base=base), gone).statistics == trials.as_it_is(rest).statistics


def test_without_all_of_a_named_hub_nothing_is_found_and_no_time_runs_out(data):
    trial = trials.without(replace(job_of(data), named_hub=data.everyone == 2), 2)
    assert not trial.statistics and not trial.timed_out


def test_two_places_make_the_latest_period_and_two_periods_a_series(data):
    pool = job_of(data, np.array([0, 1, 2, 0, 1, 0]), np.array([2000, 2000, 2000, 2001, 2001, 2002]))
    assert pool.latest[1].tolist() == [3, 4] and pool.in_time is None
    assert job_of(data.only(np.arange(2)), np.zeros(2, int), np.array([2001, 2000])).in_time.tolist() == [1, 0]
