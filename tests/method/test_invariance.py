"""No result depends on the order of rows, on units, or on how the work is cut and where it runs."""

import numpy as np
import pytest
from helpers import UNIT_FREE, assert_same, matrix
from hypothesis import given, settings
from hypothesis import strategies as st

import wbc_dask as wbc
from wbc_dask.cluster import tasks
from wbc_dask.sources.simulated import simulate

few = settings(max_examples=4)
seeds = st.integers(0, 10_000)


def world(seed):
    return simulate(20, 5, noise=1.0, seed=seed).tidy()


@few
@given(seeds)
def test_the_order_of_rows_changes_no_bit(seed):
    assert_same(wbc.run(world(seed).sample(frac=1, random_state=seed)), wbc.run(world(seed)), rtol=0)


@few
@given(seeds)
def test_units_of_currencies_and_goods_change_nothing_but_the_parities_units(seed):
    data, rng = world(seed), np.random.default_rng(seed)
    money = 10.0 ** np.r_[-9, 9, rng.uniform(-9, 9, 18)]
    per_money, per_good = money[data.country.cat.codes], (10.0 ** rng.uniform(-6, 6, 5))[data.good.cat.codes]
    scaled = data.assign(
        price=data.price * per_money * per_good,
        quantity_per_capita=data.quantity_per_capita / per_good,
        exchange_rate=data.exchange_rate * per_money,
    )
    ours, theirs = wbc.run(scaled), wbc.run(data)
    assert_same(ours, theirs, UNIT_FREE)
    for tastes in ("general", "homothetic"):
        for side in ("lower_bound", "upper_bound"):
            after, before = (matrix(results, "bounds", side, f"tastes = '{tastes}'") for results in (ours, theirs))
            np.testing.assert_allclose(after, before * money / money[:, None], 1e-10)


@few
@given(seeds, st.integers(1, 19), st.integers(1, 4))
def test_block_size_and_threads_change_nothing(seed, size, workers):
    expected = wbc.run(world(seed), workers=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "LEAST_BLOCK", size)
        patch.setattr(tasks, "PAIRS_PER_BLOCK", 1)
        assert len(tasks.blocks(20)) > 1
        assert_same(wbc.run(world(seed), workers=workers), expected, rtol=1e-13)
