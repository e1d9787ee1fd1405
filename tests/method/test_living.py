"""Living standards, the revealed order and the error floor, against known consumers and plain definitions."""

import numpy as np
import pytest
from helpers import all_bounds, bounds_of, general_hub, homothetic_hub, markets
from hypothesis import given
from hypothesis import strategies as st

from wbc_dask.method import appraisal, living
from wbc_dask.method.bounds import CONSUMERS, Bounds
from wbc_dask.method.indices import all_indices
from wbc_dask.method.market import Market

SLACK = 1 + 1e-8
TASTES = {"general": general_hub, "homothetic": homothetic_hub}


def analysed(market, tastes, hub, base=0):
    consumer = CONSUMERS[tastes](market, hub)
    lower, upper = bounds_of(consumer)
    years = [(None, np.arange(len(market)))]
    return (
        consumer,
        lower,
        upper,
        living.living(market, years, hub, living.revealed_above(consumer), np.array([lower, upper])[..., base], {}),
    )


@pytest.mark.parametrize("tastes", TASTES)
@given(seed=st.integers(0, 2**32), countries=st.integers(2, 12), goods=st.integers(2, 6))
def test_a_known_consumers_money_metric_and_rank_lie_inside_their_bounds(tastes, seed, countries, goods):
    # Stone-Geary tastes, which are homothetic if nothing is a necessity.
    random = np.random.default_rng(seed)
    prices, shares = random.lognormal(0, 0.5, (countries, goods)), random.dirichlet(np.ones(goods))
    needs, utility = random.lognormal(0, 1, goods) * (tastes == "general"), random.lognormal(1, 0.4, countries)
    unit_cost = np.exp(np.log(prices) @ shares)
    people, base = random.lognormal(0, 1, countries), int(random.integers(countries))
    market = Market(prices, needs + (utility * unit_cost)[:, None] * shares / prices, people)
    hub = random.random(countries) < 0.8
    hub[0] = True

    *_, found = analysed(market, tastes, hub, base)
    true = prices[base] @ needs + utility * unit_cost[base]
    assert (found.lower <= true * SLACK).all() and (true <= found.upper * SLACK).all()
    ranks = 1 + (utility[hub] > utility[hub, None]).sum(axis=1)
    assert (found.best_ranks <= ranks).all() and (ranks <= found.worst_ranks).all()
    low, middle, high, _ = found.totals[None]
    assert low <= true @ people * SLACK <= high * SLACK**2 and middle == pytest.approx(found.middle @ people)


@pytest.mark.parametrize("tastes", TASTES)
@given(market=markets())
def test_neither_end_of_the_money_metric_nor_its_middle_reverses_a_revealed_pair(tastes, market):
    hub = TASTES[tastes](market)
    *_, found = analysed(market, tastes, hub, len(market) - 1)
    for values in (found.lower, found.middle, found.upper):
        assert living.reversals(found.above, values[hub]) == (found.above.sum(), 0)


@given(market=markets())
def test_a_country_is_revealed_above_another_by_a_walk_with_a_strict_edge(market):
    hub = general_hub(market)
    weights = market.weights.whole()[np.ix_(hub, hub)]
    reach = np.linalg.matrix_power((weights <= 1 + 1e-9).astype(float), len(weights))
    expected = reach @ (weights < 1 - 1e-9) @ reach > 0
    np.testing.assert_array_equal(living.revealed_above(CONSUMERS["general"](market, hub)), expected)


@pytest.mark.parametrize("tastes", TASTES)
@given(market=markets())
def test_no_index_is_below_the_error_floor(tastes, market):
    hub = TASTES[tastes](market)
    consumer = CONSUMERS[tastes](market, hub)
    rates = appraisal.error_rates(appraisal.tally(all_indices(market, {}), hub, all_bounds(consumer)))
    assert rates.min() >= appraisal.pairs_apart(all_bounds(consumer), []) / len(market) ** 2


def test_the_floor_counts_each_pair_whose_two_bounds_do_not_meet_once():
    lower = np.array([[1, 2.0, 0.5], [0.6, 1, 1], [1, 0.1, 1]])  # 2 is over 1 / 0.6
    upper = np.array([[1, 3.0, 0.8], [0.9, 1, 2], [1.2, 0.5, 1]])  # 0.8 is under 1 / 1.2, and 2 just meets 1 / 0.5
    everyone = np.arange(3)
    whole = Bounds(everyone, everyone, lower, upper)
    first, rest = whole.of(everyone < 1), whole.of(everyone >= 1)
    assert appraisal.pairs_apart(whole, []) == 2
    assert appraisal.pairs_apart(first, []) + appraisal.pairs_apart(rest, [first.to(rest.bases)]) == 2
