"""The screen of prices, levels and jumps, on plain arrays."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbc_dask.method import suspects


def screened(prices, spending=None, places=None, periods=None):
    prices, count = np.array(prices, float), len(prices)
    spending = np.nanmax(prices, axis=1) if spending is None else np.array(spending, float)
    return suspects.screen(prices, spending, places or range(count), periods or [0] * count)


@pytest.mark.parametrize(("factor", "named"), [(3.01, True), (2.99, False), (1 / 3.01, True), (1 / 2.99, False)])
def test_among_prices_that_fit_exactly_the_fence_is_three_times(factor, named):
    prices = np.outer([1, 2, 5, 7, 11.0], [1, 10, 100, 3, 4.0])
    prices[2, 1] *= factor
    found = screened(prices, prices[:, 0])
    assert found == [("price", 2, 1, prices[2, 1], pytest.approx(50))] * named


def test_a_good_whose_prices_scatter_has_a_fence_of_nine_median_residuals():
    for last, named in ((4.6, [(6, 0)]), (4.4, [])):
        logs = np.zeros((7, 5))
        logs[:, 0] = [-0.5, -0.5, -0.5, 0, 0.5, 0.5, last]
        assert [one[1:3] for one in screened(np.exp(logs), np.ones(7))] == named


def test_a_good_needs_three_prices_for_one_to_stand_out():
    prices = np.ones((5, 5))
    prices[0, 4], prices[3:, 4] = 1e4, np.nan
    assert [one[:3] for one in screened(prices, np.ones(5))] == [("price", 0, 4)]
    prices[2, 4] = np.nan
    assert screened(prices, np.ones(5)) == []


def test_a_level_is_on_the_side_of_a_step_that_has_fewer():
    real = np.array([1e-6, 0.09, 1, 2, 4, 30, 301, 400, 3])
    currencies = 10.0 ** np.arange(9)
    found = screened(np.outer(currencies, [1, 2, 3]), real * currencies)
    assert {one.kind for one in found} == {"level"} and [one.observation for one in found] == [0, 7, 1, 6]
    np.testing.assert_allclose([one[3:] for one in found], np.array([[1e-6, 1], [400, 30], [0.09, 1], [301, 30]]) / 3)
    assert screened(np.ones((4, 3)), [1, 1, 100, 100]) == screened(np.ones((3, 3)), [1, 1, 9.9]) == []


def test_a_jump_is_from_the_same_places_period_before():
    levels = np.array([3.1, 1, 3.1 * 2.9, 500, 500 / 3.2])
    found = screened(np.outer(levels, [1, 2, 3]), levels, list("AAABB"), [2, 1, 3, 1, 3])
    assert found == [("jump", 4, None, pytest.approx(1 / 3.2), 1), ("jump", 0, None, pytest.approx(3.1), 1)]


def test_one_wrong_price_is_no_jump_and_no_level():
    prices = np.ones((4, 3))
    prices[2, 0] = 1e6
    assert [one[:3] for one in screened(prices, np.ones(4), list("AAAA"), [1, 2, 3, 4])] == [("price", 2, 0)]


def test_the_polish_is_ten_sweeps_of_medians_and_leaves_a_fit_that_adds_up():
    rng = np.random.default_rng(0)
    logs = np.where(rng.random((12, 8)) < 0.2, np.nan, rng.normal(size=(12, 8)))
    row, column = np.nonzero(np.isfinite(logs))
    dummies = np.c_[np.eye(12)[row], np.eye(8)[column]]
    expected = logs.copy()
    expected[row, column] -= dummies @ np.linalg.lstsq(dummies, logs[row, column])[0]
    for _ in range(10):
        expected -= np.nanmedian(expected, axis=1, keepdims=True)
        expected -= np.nanmedian(expected, axis=0)
    levels, residuals = suspects.polished(logs)
    np.testing.assert_allclose(residuals, expected, atol=1e-12)
    assert np.nanstd(logs - levels[:, None] - residuals, axis=0).max() < 1e-12


def test_places_that_share_no_good_with_the_rest_are_passed_over():
    prices = np.full((6, 5), np.nan)
    prices[0, 0], prices[1:, 1:], prices[4, 3] = 1e9, 1, 100
    assert [one[:3] for one in screened(prices, np.ones(6))] == [("price", 4, 3)]


@given(st.integers(0, 2**32))
def test_nothing_depends_on_the_unit_of_a_good_or_of_a_places_currency(seed):
    rng = np.random.default_rng(seed)
    places, periods = np.repeat(range(4), 3), [1, 2, 3] * 4
    prices = rng.lognormal(0, 0.2, (12, 6)) * np.where(rng.random((12, 6)) < 0.05, 1000, 1)
    prices[rng.random((12, 6)) < 0.15] = np.nan
    prices[rng.integers(12)] *= 20
    spending, currencies = rng.lognormal(0, 2, 12), rng.lognormal(0, 5, 4)[places]
    ours = suspects.screen(prices, spending, places, periods)
    other = prices * currencies[:, None] * (sizes := rng.lognormal(0, 5, 6))
    theirs = {one[:3]: one for one in suspects.screen(other, spending * currencies, places, periods)}
    assert ours and theirs.keys() == {one[:3] for one in ours}
    for one in ours:
        unit = 1 if one.good is None else currencies[one.observation] * sizes[one.good]
        np.testing.assert_allclose(theirs[one[:3]][3:], np.multiply(one[3:], unit), 1e-8)


@pytest.mark.parametrize(("factor", "share"), [(1000, 1), (100, 0.99)])
def test_errors_put_into_icp_2017_are_named(shared, factor, share):
    table = pd.read_csv(shared / "data/icp2017/tidy.csv")
    prices, rng, named = (
        table.pivot(index="country", columns="good", values="ppp").to_numpy(),
        np.random.default_rng(1),
        [],
    )
    for cell in rng.choice(prices.size, 600, replace=False):
        wrong, at = prices.copy(), np.unravel_index(cell, prices.shape)
        wrong[at] *= factor ** rng.choice([-1.0, 1.0])
        named.append(("price", *at) in [one[:3] for one in screened(wrong)])
    assert np.mean(named) >= share


def test_two_periods_are_enough_for_a_jump():
    assert screened([[1, 2], [5, 10]], [1, 5], ["A", "A"], [1, 2]) == [("jump", 1, None, pytest.approx(5), 1)]


@pytest.mark.parametrize(("real", "named"), [([1, 1, 20, 20, 20], {0, 1}), ([1, 1, 1, 20, 20], {3, 4})])
def test_the_side_with_fewer_may_be_nearly_half(real, named):
    assert {one.observation for one in screened(np.ones((5, 3)), real)} == named
