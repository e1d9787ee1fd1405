from unittest import mock

import numpy as np
import oracle
import pytest
from helpers import as_weights, bounds_of, general_hub, homothetic_hub, market, markets
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wbc_dask.method import graph, indices
from wbc_dask.method.bounds import GeneralConsumer, HomotheticConsumer
from wbc_dask.method.market import Market
from wbc_dask.solvers import arrays, kernel
from wbc_dask.solvers.covering import Family
from wbc_dask.sources.simulated import simulate

SLACK = 1 + 1e-9
seeds = st.integers(0, 10_000)


def simulated(*shape, **options):
    world = simulate(*shape, **options)
    return Market(world.prices[0], world.quantities[0]), world.cost_of_living()


@given(markets())
def test_general_bounds_equal_plain_linprog(data):
    hub = general_hub(data)
    assert_allclose(
        bounds_of(GeneralConsumer(data, hub)), oracle.general_bounds(data.prices, data.quantities, hub), 1e-9
    )


@given(markets())
def test_homothetic_bounds_equal_plain_linprog(data):
    hub = homothetic_hub(data)
    expected = oracle.homothetic_bounds(data.prices, data.quantities, hub)
    assert_allclose(bounds_of(HomotheticConsumer(data, hub)), expected, 1e-9)


@given(markets(12), st.integers(1, 5), st.booleans())
def test_any_size_of_block_gives_the_same_bounds(data, size, general):
    kind, hub = (GeneralConsumer, general_hub(data)) if general else (HomotheticConsumer, homothetic_hub(data))
    whole = bounds_of(kind(data, hub))
    with mock.patch.object(arrays, "BLOCK", size):
        assert_allclose(bounds_of(kind(data, hub)), whole, 1e-9)


def test_a_block_of_like_bases_leaves_out_the_budgets_that_cannot_bind(monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK", 5)
    data, _ = simulated(30, 3, noise=0.3)
    consumer = GeneralConsumer(data, hub := general_hub(data))
    richest = consumer.blocks[-1]
    assert len(consumer._may_bind(richest)) < consumer.worse[richest].any(axis=0).sum() / 2
    assert_allclose(bounds_of(consumer), oracle.general_bounds(data.prices, data.quantities, hub), 1e-9)


def test_bases_larger_than_one_vector_equal_linprog_without_falling_back():
    rng = np.random.default_rng(0)
    table = rng.random((90, 70)) * 0.05 + np.eye(90, 70)
    demands = rng.uniform(0.5, 1, (40, 80)) * (rng.random((40, 80)) < rng.random((40, 1)))
    own, costs = rng.integers(80, 90, 40), rng.uniform(0.5, 2, (2, 70))
    values, effort = Family(table, demands, own).solve(costs)
    for j, t in np.ndindex(values.shape):
        rows = np.r_[np.flatnonzero(demands[t]), own[t]]
        assert values[j, t] == pytest.approx(
            oracle.least_cost(costs[j], table[rows], np.r_[demands[t, rows[:-1]], 1]), 1e-10
        )
    assert effort.fallbacks == 0


@pytest.mark.parametrize("wobble", [0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7])
def test_nearly_proportional_prices_do_not_stall_the_kernel(wobble):
    rng = np.random.default_rng(1)
    prices = np.repeat(rng.lognormal(0, 0.4, (3, 6)), 4, axis=0) * rng.lognormal(0, wobble, (12, 6))
    data = Market(prices, rng.lognormal(0, 0.3, (12, 1)) * prices**-0.5)
    consumer = GeneralConsumer(data, general_hub(data))
    lower = bounds_of(consumer)[0] * data.spending[:, None]
    for i, j in np.ndindex(lower.shape):
        worse = consumer.worse[i]
        assert lower[i, j] == pytest.approx(
            oracle.exact_least_cost(prices[j], prices[worse], data.spending[worse]), 1e-10
        )


def test_an_lp_that_the_kernel_cannot_certify_goes_to_highs_and_is_counted(monkeypatch):
    data, _ = simulated(16, 8, noise=0.9)
    hub = general_hub(data)
    monkeypatch.setattr(kernel, "LARGEST_BASIS", 2)
    consumer = GeneralConsumer(data, hub)
    assert 0 < consumer.lower_bounds(consumer.everyone, consumer.everyone)[1].fallbacks < 16**2
    assert_allclose(bounds_of(consumer), oracle.general_bounds(data.prices, data.quantities, hub), 1e-9)


@given(seeds, st.booleans())
def test_a_noise_free_consumers_true_cost_of_living_lies_inside_the_bounds(seed, homothetic):
    data, truth = simulated(25, 6, noise=0, homothetic=homothetic, seed=seed)
    hub = (np.random.default_rng(seed).random(25) < 0.7) | (np.arange(25) == 0)
    assert graph.passes_cewec(data.weights)
    for kind in [GeneralConsumer, HomotheticConsumer][: 1 + homothetic]:
        lower, upper = bounds_of(kind(data, hub))
        assert (lower <= truth * SLACK).all() and (truth <= upper * SLACK).all()


@given(seeds)
def test_a_stone_geary_consumer_lies_inside_the_bounds_of_outsiders_with_any_basket(seed):
    rng = np.random.default_rng(seed)
    prices, needs, shares = rng.lognormal(0, 0.5, (12, 4)), rng.random(4), rng.dirichlet(np.ones(4))
    spare, level = rng.lognormal(1, 1, 12), np.exp(np.log(prices) @ shares)
    quantities, spending = needs + spare[:, None] * shares / prices, prices @ needs + spare
    quantities[9:] = rng.dirichlet(np.ones(4), 3) * spending[9:, None] / prices[9:]
    truth = (prices @ needs + np.outer(spare / level, level)) / spending[:, None]
    lower, upper = bounds_of(GeneralConsumer(Market(prices, quantities), np.arange(12) < 9))
    assert (lower <= truth * SLACK).all() and (truth <= upper * SLACK).all()


@given(markets())
def test_a_hub_bases_bounds_lie_inside_the_classical_ones(data):
    hub, p, q = general_hub(data), data.prices, data.quantities
    consumer = GeneralConsumer(data, hub)
    lower, upper = bounds_of(consumer)
    least, laspeyres = (p / p[:, None]).min(axis=2), q @ p.T / data.spending[:, None]
    assert_allclose(consumer.classical_lower(data, data.everyone, data.everyone), least, 1e-12)
    assert_allclose(data.laspeyres(data.everyone, data.everyone), laspeyres, 1e-12)
    assert (least <= lower * SLACK).all() and (lower <= upper * SLACK).all() and (upper <= laspeyres * SLACK)[hub].all()


@given(markets())
def test_homothetic_hub_bounds_lie_between_paasche_and_laspeyres(data):
    hub = homothetic_hub(data)
    lower, upper = (side[np.ix_(hub, hub)] for side in bounds_of(HomotheticConsumer(data, hub)))
    laspeyres = (data.quantities @ data.prices.T / data.spending[:, None])[np.ix_(hub, hub)]
    assert (lower * SLACK >= 1 / laspeyres.T).all() and (lower <= upper * SLACK).all()
    assert (upper <= laspeyres * SLACK).all()


@given(markets(), seeds, st.sampled_from([(GeneralConsumer, general_hub), (HomotheticConsumer, homothetic_hub)]))
def test_bounds_never_widen_when_the_hub_grows(data, seed, tastes):
    kind, large = tastes[0], tastes[1](data)
    small = large & (np.random.default_rng(seed).random(len(data)) < 0.5)
    small[large.argmax()] = True
    (wide_lower, wide_upper), (lower, upper) = bounds_of(kind(data, small)), bounds_of(kind(data, large))
    assert (wide_lower <= lower * SLACK)[small].all() and (upper <= wide_upper * SLACK)[small].all()


@given(seeds)
def test_two_consistent_countries_give_fisher_under_homothetic_tastes(seed):
    data, _ = simulated(2, 5, noise=0, homothetic=True, seed=seed)
    lower, upper = bounds_of(HomotheticConsumer(data, np.ones(2, bool)))
    assert_allclose(np.sqrt(lower * upper), indices.fisher(data, data.everyone, data.everyone), 1e-12)


def test_no_walk_passes_through_an_outsider():
    weights = np.array([[1, 0.9, 2], [2, 1, 0.9], [2, 2, 1]])
    worse = graph.revealed_worse(as_weights(weights), np.array([True, False, True]))
    assert worse.tolist() == [[True, False, False], [False, True, True], [False, False, True]]


def test_the_papers_outsider_is_revealed_above_a_and_c():
    data = market([(5, 9), (7, 7), (10, 10), (10, 4)], [(8, 6), (7, 10), (1, 9), (10, 2)])
    assert graph.revealed_worse(data.weights, np.arange(4) < 3)[3].tolist() == [True, False, True, True]


@given(seeds, st.integers(1, 40), st.floats(0, 1))
def test_revealed_worse_is_plain_reachability_through_the_hub(seed, count, density):
    rng = np.random.default_rng(seed)
    rank = rng.permutation(count)
    weights = np.where(rank - rank[:, None] < rng.normal(0, 3, (count, count)) - 10 * density, 0.5, 2.0)
    hub = rng.random(count) < 0.9
    assert (graph.revealed_worse(as_weights(weights), hub) == oracle.reach(weights, hub)).all()
