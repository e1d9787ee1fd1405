from functools import cache

import numpy as np
import oracle
import pytest
from helpers import bounds_of, general_hub, homothetic_hub, markets
from hypothesis import given, settings
from hypothesis import strategies as st

from wbc_dask.method import choices, hub
from wbc_dask.method.bounds import GeneralConsumer, HomotheticConsumer
from wbc_dask.method.forecasts import value_outsiders
from wbc_dask.method.market import Market
from wbc_dask.sources.simulated import simulate

seeds = st.integers(0, 10_000)


def crowded(seed):
    """Consistent countries of like incomes, whose forecasts often conflict."""
    rng = np.random.default_rng(seed)
    prices = rng.lognormal(0, 0.8, (12, 3))
    return Market(prices, rng.lognormal(0, 0.2, (12, 1)) / prices * np.exp(np.log(prices).mean(axis=1))[:, None])


def neighbours(seed):
    """A hub of 12, and 20 richer outsiders whose budgets cross each other's."""
    rng = np.random.default_rng(seed)
    prices = rng.lognormal(0, 0.5, (32, 6))
    prices[12:] = rng.lognormal(0, 0.2, (20, 6))
    utility = rng.lognormal(0, 0.02, (32, 1))
    utility[:12] *= 0.85
    return Market(prices, utility / prices * np.exp(np.log(prices).mean(axis=1))[:, None])


def assert_forecasts_pass_cewec(data, members, seconds):
    found = value_outsiders(GeneralConsumer(data, members), 0, seconds)
    quantities = data.quantities.copy()
    quantities[~members] = found.baskets if (~members).any() else 0
    assert (quantities * data.prices).sum(axis=1) == pytest.approx(data.spending)
    assert oracle.passes_garp(oracle.weights(data.prices, quantities))
    assert (found.joint <= found.separate).all()
    assert found.joint == pytest.approx(quantities[~members] @ data.prices[0] / data.spending[~members], 1e-3)
    return found


@given(markets(), seeds, st.sampled_from([0, 30]))
def test_the_hub_and_the_joint_forecasts_pass_cewec_together(data, seed, seconds):
    members = general_hub(data)
    assert_forecasts_pass_cewec(data, members & (np.cumsum(members) <= 1 + seed % 3), seconds)


def test_forecasts_that_conflict_are_settled_at_least_as_well_as_in_turn():
    conflicts = 0
    for seed in range(80):
        data = crowded(seed)
        best, hurried = (assert_forecasts_pass_cewec(data, np.arange(12) < 4, seconds) for seconds in (30, 0))
        assert not best.timed_out
        assert (best.joint / best.separate).sum() >= (hurried.joint / hurried.separate).sum() - 1e-4
        conflicts += hurried.timed_out
    assert conflicts >= 5


@given(markets())
def test_a_homothetic_outsiders_own_upper_bound_is_the_dearest_basket_on_its_budget(data):
    members = homothetic_hub(data)
    consumer = HomotheticConsumer(data, members)
    found, upper = value_outsiders(consumer, 0, 30), bounds_of(consumer)[1]
    for o, bound in zip(found.countries, found.separate, strict=True):
        scaled = data.spending[members] * consumer.demands(o)
        expected = oracle.dearest(data.prices[0], data.prices[o], data.spending[o], data.prices[members], scaled)
        assert bound == pytest.approx(expected / data.spending[o], 1e-9)
        assert bound >= upper[o, 0] * (1 - 1e-9)


@given(seeds, st.sampled_from([0, 0, 0.01, 30]))
@settings(max_examples=20)
def test_many_outsiders_with_crossing_budgets_pass_cewec_with_the_hub_at_any_time_limit(seed, seconds):
    assert_forecasts_pass_cewec(neighbours(seed), np.arange(32) < 12, seconds)


@pytest.mark.parametrize("seed", range(2))
def test_with_no_time_a_persistent_panels_hub_and_forecasts_pass_cewec_together(seed):
    world = simulate(100, 12, 4, noise=0.5, seed=seed, persistence=0.997)
    data = Market(world.prices.reshape(-1, 12), world.quantities.reshape(-1, 12))
    found = hub.largest_hub(data.weights, np.ones(400), np.zeros(400, bool), 0)
    assert found.timed_out and assert_forecasts_pass_cewec(data, found.members, 0).timed_out


def dearest_above(data, outsider, below):
    """An outsider's upper bound against the first country, if none of ``below`` may afford its basket."""
    p, m = data.prices, data.spending
    return oracle.dearest(p[0], p[outsider], m[outsider], p[below], m[below]) / m[outsider]


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_in_turn_each_outsider_takes_the_dearest_basket_that_the_earlier_choices_leave(seed):
    data, members = neighbours(seed), np.arange(32) < 12
    found = assert_forecasts_pass_cewec(data, members, 0)
    weights = oracle.weights(data.prices, np.vstack([data.quantities[:12], found.baskets]))
    assert found.timed_out and (found.joint < found.separate).any()
    for o in range(12, 32):
        worse = oracle.reach(weights, np.arange(32) < o)[o]
        assert found.joint[o - 12] == pytest.approx(dearest_above(data, o, worse), 1e-4)


def assert_is_the_best_ranking(data, members):
    found, worse = assert_forecasts_pass_cewec(data, members, 30), oracle.reach(data.weights.whole(), members)
    separate = dict(zip(found.countries.tolist(), found.separate, strict=True))

    @cache
    def best(outsiders):
        """The greatest sum of costs, each over its separate maximum, whoever of these ranks first."""
        below = worse[list(outsiders)].any(axis=0)
        able = [o for o in outsiders if oracle.can_outbid(data.prices, data.spending, o, below)]
        sums = [dearest_above(data, o, below) / separate[o] + best(outsiders - {o}) for o in able]
        return max(sums, default=-np.inf if outsiders else 0)

    assert not found.timed_out
    assert (found.joint / found.separate).sum() == pytest.approx(best(frozenset(separate)), abs=1e-4)
    return found


def test_joint_forecasts_are_those_of_the_best_ranking_of_the_outsiders():
    data = neighbours(3)
    alone = choices.alone(GeneralConsumer(data, np.arange(32) < 12), 0, np.arange(12, 32))
    conflicts = choices.conflicts(data, alone, np.array([forecast.basket for forecast in alone]))
    data = data.only(np.r_[:12, 12 + np.argsort(-np.bincount(np.concatenate(conflicts)), kind="stable")[:6]])
    found = assert_is_the_best_ranking(data, np.arange(18) < 12)
    assert (found.joint < found.separate * 0.999).sum() >= 2


def test_each_forecast_counts_as_a_share_of_its_own_maximum_however_large_that_is():
    found = assert_is_the_best_ranking(crowded(3), np.arange(12) < 4)
    assert (found.joint < found.separate * 0.999).any()
