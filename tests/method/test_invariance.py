"""No result depends on the order of rows, on units, or on how the work is cut and where it runs."""

from types import SimpleNamespace

import numpy as np
import pytest
from helpers import UNIT_FREE, assert_same, matrix

import wbc_dask as wbc
from wbc_dask.cluster import searches, tasks
from wbc_dask.sources.simulated import simulate


@pytest.fixture(scope="module", params=[(0, 1, 4), (17, 3, 2), (404, 8, 3), (9001, 19, 1)], ids=str)
def case(request):
    """A simulated world and its results on one thread, with a seed, a block size and a number of threads to try."""
    seed, size, workers = request.param
    data = simulate(20, 5, noise=1.0, seed=seed).tidy()
    results = wbc.run(data, workers=1)
    return SimpleNamespace(data=data, results=results, seed=seed, size=size, workers=workers)


def test_the_order_of_rows_changes_no_bit(case):
    assert_same(wbc.run(case.data.sample(frac=1, random_state=case.seed)), case.results, rtol=0)


def test_units_of_currencies_and_goods_change_nothing_but_the_parities_units(case):
    data, rng = case.data, np.random.default_rng(case.seed)
    money = 10.0 ** np.r_[-9, 9, rng.uniform(-9, 9, 18)]
    per_money, per_good = money[data.country.cat.codes], (10.0 ** rng.uniform(-6, 6, 5))[data.good.cat.codes]
    scaled = data.assign(
        price=data.price * per_money * per_good,
        quantity_per_capita=data.quantity_per_capita / per_good,
        exchange_rate=data.exchange_rate * per_money,
    )
    ours, theirs = wbc.run(scaled), case.results
    assert_same(ours, theirs, UNIT_FREE)
    for tastes in ("general", "homothetic"):
        for side in ("lower_bound", "upper_bound"):
            after, before = (matrix(results, "bounds", side, f"tastes = '{tastes}'") for results in (ours, theirs))
            np.testing.assert_allclose(after, before * money / money[:, None], 1e-10)


def test_the_cut_into_tasks_and_the_threads_change_nothing(case, monkeypatch):
    monkeypatch.setattr(tasks, "LEAST_BLOCK", case.size)
    monkeypatch.setattr(tasks, "PAIRS_PER_BLOCK", 1)
    monkeypatch.setattr(searches, "COUNTRIES_PER_PART", 2 + case.size)
    assert len(tasks.blocks(20)) > 1
    assert_same(wbc.run(case.data, workers=case.workers), case.results, rtol=1e-13)
