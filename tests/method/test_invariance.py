"""No result depends on the order of rows, on units, or on how the work is cut and where it runs."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import EVERYTHING, UNIT_FREE, assert_same, matrix

import wbc_dask as wbc
from wbc_dask.solvers import arrays
from wbc_dask.sources.simulated import simulate

SEEDS = {2001: 0, 2002: 17, 2003: 404, 2004: 9001}


@pytest.fixture(scope="module")
def worlds():
    """Four simulated worlds that have nothing to do with each other, as years, so that one run takes them all."""
    return pd.concat(simulate(20, 5, noise=1.0, seed=seed).tidy().assign(year=year) for year, seed in SEEDS.items())


@pytest.fixture(scope="module")
def results(worlds):
    return wbc.run(worlds, workers=1)


def test_the_order_of_rows_changes_no_bit(worlds, results):
    assert_same(wbc.run(worlds.sample(frac=1, random_state=0)), results, rtol=0)


def test_units_of_currencies_and_goods_change_nothing_but_the_parities_units(worlds, results):
    scaled, moneys = [], {}
    for year, data in worlds.groupby("year"):
        rng = np.random.default_rng(SEEDS[year])
        moneys[year] = money = 10.0 ** np.r_[-9, 9, rng.uniform(-9, 9, 18)]
        per_money, per_good = money[data.country.cat.codes], (10.0 ** rng.uniform(-6, 6, 5))[data.good.cat.codes]
        scaled.append(
            data.assign(
                price=data.price * per_money * per_good,
                quantity_per_capita=data.quantity_per_capita / per_good,
                exchange_rate=data.exchange_rate * per_money,
            )
        )
    ours = wbc.run(pd.concat(scaled))
    assert_same(ours, results, UNIT_FREE)
    for (year, money), tastes, side in product(moneys.items(), ("general", "homothetic"), ("lower", "upper")):
        where = f"sample = '{year}' and tastes = '{tastes}'"
        after, before = (matrix(run, "bounds", f"{side}_bound", where) for run in (ours, results))
        np.testing.assert_allclose(after, before * money / money[:, None], 1e-10)


@pytest.mark.parametrize(("size", "workers"), [(1, 4), (3, 2), (8, 3), (19, 1)])
def test_the_cut_into_tasks_and_the_threads_change_nothing(worlds, results, size, workers, monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK", size)
    monkeypatch.setattr("wbc_dask.store.outcomes.STRIP", 21 - size)
    assert len(arrays.blocks(20)) > 1
    assert_same(wbc.run(worlds, workers=workers), results, rtol=1e-13)


@pytest.mark.parametrize("options", [{}, {"outsiders": "budget", "base": "CHN:2020"}, {"hub": "CHN:2021"}])
def test_a_pool_and_its_stress_test_are_the_same_in_many_blocks_as_in_one(panel_data, options, monkeypatch):
    data = panel_data[panel_data.country.isin(panel_data.country.unique()[:8])]
    whole = wbc.run(data, pool=True, **options)
    whole.stress(draws=1)
    monkeypatch.setattr(arrays, "BLOCK", 7)
    monkeypatch.setattr("wbc_dask.store.outcomes.STRIP", 9)
    cut = wbc.run(data, pool=True, **options)
    cut.stress(draws=1)
    assert_same(
        cut,
        whole,
        [*EVERYTHING, "internal.improvements", "stress_findings", "stress_parities", "stress_efficiency"],
        rtol=1e-11,
    )
    assert str(cut) == str(whole) and cut.table("run").lps.item() == whole.table("run").lps.item()
