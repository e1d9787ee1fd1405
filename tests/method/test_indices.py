import numpy as np
import pytest
from helpers import market, markets
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.sparse.csgraph import minimum_spanning_tree

from wbc_dask.method import indices, world
from wbc_dask.method.market import Market
from wbc_dask.sources.simulated import simulate


def values(index, data):
    return indices.between(index, data.everyone, data.everyone)


@given(markets())
def test_every_method_passes_the_country_reversal_test(data):
    for index in indices.all_indices(data, {}).values():
        assert_allclose(values(index, data) * values(index, data).T, 1, 1e-12)


@given(markets())
def test_every_method_gives_the_common_ratio_of_proportional_prices(data):
    levels = np.arange(1.0, len(data) + 1)
    alike = Market(np.outer(levels, data.prices[0]), data.quantities + 0.1, levels)
    for method in indices.METHODS.values():
        assert_allclose(values(method(alike), data), values(levels, data), 1e-10)


@given(markets())
def test_geks_and_ccd_are_the_geometric_means_of_the_comparisons_through_every_country(data):
    for transitive, bilateral in ((indices.geks, indices.fisher), (indices.ccd, indices.tornqvist)):
        logs = np.log(bilateral(data, data.everyone, data.everyone))
        assert_allclose(values(transitive(data), data), np.exp((logs[:, :, None] + logs).mean(axis=1)), 1e-12)


def test_the_spanning_tree_is_fisher_on_the_edges_of_least_spread():
    drawn = simulate(30, 6)
    data = Market(drawn.prices[0], drawn.quantities[0])
    pairs = data.everyone, data.everyone
    edges = minimum_spanning_tree(np.abs(np.log(data.laspeyres(*pairs) / data.paasche(*pairs)))).nonzero()
    assert len(edges[0]) == 29
    assert_allclose(values(indices.spanning_tree(data), data)[edges], indices.fisher(data, *pairs)[edges], 1e-12)


def test_world_prices_are_left_out_where_no_good_links_the_countries():
    found = indices.all_indices(market([(1, 2), (3, 1)], [(1, 0), (0, 1)]), {})
    assert list(found) == ["fisher", "tornqvist", "geks", "ccd", "spanning_tree"]


def test_the_gini_is_half_the_relative_mean_difference():
    real, people = np.array([5.0, 1, 9, 1]), np.array([2.0, 7, 1, 3])
    differences = people @ np.abs(real - real[:, None]) @ people
    assert world.distribution(real[None], people).gini[0] == pytest.approx(
        differences / (2 * people.sum() * (people @ real)), 1e-14
    )


def test_a_good_that_nobody_buys_changes_no_index():
    prices, quantities = np.random.default_rng(0).lognormal(size=(2, 5, 4))
    quantities[:, 3] = 0
    ours, theirs = Market(prices, quantities), Market(prices[:, :3], quantities[:, :3])
    found, expected = indices.all_indices(ours, {}), indices.all_indices(theirs, {})
    assert found.keys() == expected.keys()
    for method in found:
        assert_allclose(values(found[method], ours), values(expected[method], theirs), 1e-12)


@given(markets())
def test_each_way_of_asking_for_the_graphs_edges_gives_the_same(data):
    weights, everyone = data.weights, data.everyone
    for edges in (
        weights.between(everyone, everyone),
        [weights.leaving(base) for base in everyone],
        np.transpose([weights.arriving(partner) for partner in everyone]),
        [weights.along(np.full(len(data), base), everyone) for base in everyone],
    ):
        assert_allclose(edges, weights.whole(), 1e-14)
        assert (np.diag(edges) == 1).all()
