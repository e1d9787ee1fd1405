"""Exact and near ties, which random data seldom have: in budgets, in cycles, and among hubs of one size."""

from itertools import permutations

import numpy as np
import oracle
import pytest
from helpers import as_weights, market
from numpy.testing import assert_allclose

from wbc_dask.method import graph, harp, hub
from wbc_dask.method.bounds import GeneralConsumer
from wbc_dask.method.forecasts import value_outsiders
from wbc_dask.method.market import Market
from wbc_dask.solvers.bits import as_mask


def ring(weight):
    """Three countries with this weight on each edge of a cycle, and no other edge."""
    return np.array([[1, weight, 2], [2, 1, weight], [weight, 2, 1]])


def test_a_walk_may_start_with_a_tie_and_have_its_strict_edge_later():
    weights, everyone = as_weights([[1, 1, 2], [2, 1, 0.9], [2, 2, 1]]), np.ones(3, bool)
    strictly = graph.strictly_worse(weights, everyone, graph.revealed_worse(weights, everyone))
    assert [np.flatnonzero(as_mask(own, 3)).tolist() for own in strictly] == [[2], [2], []]


def test_a_tie_and_a_strict_edge_clash_both_ways():
    assert graph.Preferences.of(as_weights([[1, 1], [0.9, 1]])).clashes().tolist() == [[False, True], [True, False]]


@pytest.mark.parametrize(("shortfall", "cycles"), [(0.9e-9, []), (1.1e-9, [[0, 1, 2]])])
def test_each_edge_of_a_homothetic_cycle_has_the_benefit_of_the_tolerance(shortfall, cycles):
    weights = ring(1 - shortfall)
    assert harp.exclusion_cycles(weights, np.array([False, True, True]), np.array([0])) == cycles
    assert sorted(harp.violation(as_weights(weights)) or []) == [country for cycle in cycles for country in cycle]


@pytest.mark.parametrize("shortfall", [5e-14, 5e-13, 5e-12, 5e-11, 5e-10])
def test_a_cycle_of_near_ties_moves_no_path_by_much_more_than_it_falls_short(shortfall):
    assert_allclose(harp.cheapest_paths(ring(1 - shortfall), ring(1 - shortfall)), 1, 10 * shortfall)


@pytest.mark.parametrize("order", list(permutations(range(4)))[::2])
def test_of_two_hubs_that_share_no_country_the_worthier_wins_and_then_the_first(order):
    side, nobody = np.array(order) < 2, np.zeros(4, bool)
    weights = as_weights(np.where(side[:, None] == side, 2 - np.eye(4), 0.9))
    for within_the_tolerance in (0, 8e-10):
        assert (
            hub.largest_hub(weights, 1 + within_the_tolerance * side, nobody, 30).members == (side == side[0])
        ).all()
    assert (hub.largest_hub(weights, 1 + 1e-8 * side, nobody, 30).members == side).all()


def test_a_good_that_costs_a_hub_country_just_its_budget_leaves_no_room_for_a_cheaper_one():
    # The outsider can afford the first country's basket, which could afford any of its own but that of good 0 alone.
    data = market([(1, 0.5), (1, 9), (1, 1)], [(10, 0), (1, 0), (5, 5)])
    found = value_outsiders(GeneralConsumer(data, np.array([True, True, False])), 1, 30)
    assert_allclose([found.separate, found.joint], 1)
    assert_allclose(found.baskets, [[10, 0]], atol=1e-9)


def test_outsiders_with_one_budget_choose_one_basket_with_no_conflict():
    data = market([(1, 2), (1, 1), (1, 1)], [(4, 4), (5, 5), (5, 5)])
    found = value_outsiders(GeneralConsumer(data, np.array([True, False, False])), 0, 0)
    assert not found.timed_out and found.joint.tolist() == found.separate.tolist()


def test_forecasts_in_turn_pass_cewec_where_budgets_tie_all_the_time():
    hurried = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        data = Market(rng.integers(1, 4, (14, 3)).astype(float), rng.integers(1, 4, (14, 3)).astype(float))
        members = hub.largest_hub(data.weights, np.ones(14), np.zeros(14, bool), 0).members & (np.arange(14) < 6)
        if members.any():
            found, quantities = value_outsiders(GeneralConsumer(data, members), 0, 0), data.quantities.copy()
            quantities[~members] = found.baskets
            assert oracle.passes_garp(oracle.weights(data.prices, quantities)), seed
            hurried += found.timed_out
    assert hurried >= 30
