from itertools import permutations
from unittest import mock

import numpy as np
import oracle
import pytest
from helpers import as_weights
from hypothesis import given
from hypothesis import strategies as st

from wbc_dask.method import garp_sets, graph, harp, harp_hub, harp_search, hub
from wbc_dask.method.market import Market
from wbc_dask.solvers.hitting import HittingSet
from wbc_dask.sources.simulated import simulate

seeds = st.integers(0, 10_000)


@st.composite
def graphs(draw, most=8):
    """Any weights at all, which have far more cycles than prices and quantities give."""
    rng, count = np.random.default_rng(draw(seeds)), draw(st.integers(1, most))
    weights = rng.choice([0.8, 0.9, 1.0, 1.1, 1.3, 1.6, 2.0], (count, count))
    if draw(st.booleans()):  # no violating pair, so that longer cycles matter
        weights = np.where(weights * weights.T < 1, np.maximum(weights, np.triu(np.full_like(weights, 1.3))), weights)
    np.fill_diagonal(weights, 1)
    return weights


def rings(count):
    return [ring for size in range(2, count + 1) for ring in permutations(range(count), size) if ring[0] == min(ring)]


def violates(steps, tastes):
    return steps.prod() < 1 - 1e-8 if tastes == "homothetic" else steps.max() <= 1 + 1e-9 and steps.min() < 1 - 1e-9


@pytest.mark.parametrize(("back", "consistent"), [(1.0, True), (1 - 1e-12, True), (1 - 1e-8, False)])
def test_a_cycle_of_ties_is_consistent_and_a_tie_with_a_strict_edge_is_not(back, consistent):
    assert graph.passes_cewec(as_weights([[1, 1 + 1e-12], [back, 1]])) == consistent


@given(graphs(), seeds, st.booleans())
def test_the_hub_is_the_one_that_brute_force_finds_with_its_tie_breaks(weights, seed, keeps_last):
    worth = np.random.default_rng(seed).choice([1e-6, 1.0, 2.0], len(weights))
    keep = (np.arange(len(weights)) == len(weights) - 1) & keeps_last
    sets = oracle.largest_sets(weights, oracle.passes_garp, np.flatnonzero(keep))
    best = max(sets, key=lambda members: round(worth[list(members)].sum(), 10))
    found = hub.largest_hub(as_weights(weights), worth, keep, 30)
    assert (tuple(np.flatnonzero(found.members)), found.limit, found.timed_out) == (best, len(best), False)
    assert keeps_last or hub.fewest_outsiders(as_weights(weights), 30) == (len(weights) - len(best), False)


@given(graphs())
def test_at_the_time_limit_the_hub_is_consistent_and_its_limit_holds(weights):
    keep = np.arange(len(weights)) == 0
    found = hub.largest_hub(as_weights(weights), np.ones(len(weights)), keep, 0)
    largest = len(oracle.largest_sets(weights, oracle.passes_garp, [0])[0])
    assert found.members[0] and oracle.passes_garp(weights[np.ix_(found.members, found.members)])
    assert found.members.sum() <= largest <= found.limit
    assert found.timed_out == (largest < len(weights))
    for outsider in np.flatnonzero(~found.members):
        larger = [outsider, *np.flatnonzero(found.members)]
        assert not oracle.passes_garp(weights[np.ix_(larger, larger)])


@given(graphs(10), seeds)
def test_growing_accepts_just_the_countries_that_keep_cewec(weights, seed):
    order, accepted = np.random.default_rng(seed).permutation(len(weights)), []
    for country in order:
        trial = [*accepted, country]
        accepted = trial if oracle.passes_garp(weights[np.ix_(trial, trial)]) else accepted
    found = garp_sets.grown(graph.weak(weights), graph.strict(weights), order)
    assert np.flatnonzero(found).tolist() == sorted(accepted)


@pytest.mark.parametrize(("seed", "in_release_1_2"), [(0, 317), (1, 357), (2, 368)])
def test_the_fall_back_keeps_no_fewer_of_a_hard_pool_than_it_used_to(seed, in_release_1_2):
    world = simulate(40, 6, 12, noise=0.6, persistence=0.997, seed=seed)
    market = Market(world.prices.reshape(-1, 6), world.quantities.reshape(-1, 6))
    found = hub.largest_hub(market.weights, market.people, market.people < 0, 0)
    assert found.timed_out and oracle.passes_garp(market.weights.among(found.members).whole())
    assert in_release_1_2 <= found.members.sum() <= found.limit


@given(graphs())
def test_growing_accepts_just_the_countries_that_keep_harp(weights):
    accepted = []
    for country in range(len(weights)):
        trial = [*accepted, country]
        accepted = trial if oracle.passes_harp(weights[np.ix_(trial, trial)]) else accepted
    assert harp.Grower(weights).grow(np.arange(len(weights))).tolist() == accepted
    assert harp.passes_harp(as_weights(weights)) == (len(accepted) == len(weights))


@given(graphs(), st.sampled_from([0, 30]))
def test_the_largest_homothetic_hub_is_as_large_as_brute_force_finds(weights, seconds):
    count = len(weights)
    grower, keep = harp.Grower(weights), np.zeros(count, bool)
    start, limit = grower.members(np.arange(count)), harp_hub.size_limit(grower, keep)
    found = harp_search.largest_hub(grower, start[None], np.ones(count), keep, limit, seconds)
    largest = len(oracle.largest_sets(weights, oracle.passes_harp)[0])
    assert oracle.passes_harp(weights[np.ix_(found.members, found.members)])
    assert found.members.sum() <= largest <= found.limit
    assert not seconds or found.members.sum() == found.limit


@given(graphs(6))
def test_efficiency_is_that_of_the_worst_cycle(weights):
    steps = [graph.cycle_weights(as_weights(weights), list(ring)) for ring in rings(len(weights))]
    assert graph.efficiency(as_weights(weights)) == min([1, *(s.max() for s in steps)])
    assert harp.efficiency(as_weights(weights)) == pytest.approx(
        min([1, *(s.prod() ** (1 / len(s)) for s in steps)]), 1e-12
    )


@given(graphs(6), st.sampled_from(["general", "homothetic"]))
def test_each_outsider_gets_a_shortest_violating_cycle_through_the_hub(weights, tastes):
    everyone = np.arange(len(weights))
    if tastes == "general":
        members = hub.largest_hub(as_weights(weights), np.ones(len(weights)), everyone < 0, 30).members
        cycles = graph.exclusion_cycles(
            as_weights(weights), members, graph.revealed_worse(as_weights(weights), members), everyone[~members]
        )
    else:
        members = np.isin(everyone, harp.Grower(weights).grow(everyone))
        cycles = harp.exclusion_cycles(weights, members, everyone[~members])
    assert [cycle[0] for cycle in cycles] == np.flatnonzero(~members).tolist()
    bad = [
        ring for ring in rings(len(weights)) if violates(graph.cycle_weights(as_weights(weights), list(ring)), tastes)
    ]
    for cycle in cycles:
        assert members[cycle[1:]].all() and violates(graph.cycle_weights(as_weights(weights), cycle), tastes)
        assert len(cycle) == min(len(ring) for ring in bad if [c for c in ring if not members[c]] == [cycle[0]])


def test_the_money_pump_weighs_countries_by_dollars_or_else_equally():
    weights = np.array([[1, 0.9], [0.7, 1]])
    assert graph.money_pump(as_weights(weights), [0, 1], np.array([3.0, 1.0])) == pytest.approx(0.15)
    assert graph.money_pump(as_weights(weights), [0, 1], np.array([3.0, np.nan])) == pytest.approx(0.2)


@pytest.fixture(scope="module")
def pooled():
    world = simulate(30, 12, 8, noise=0.15, homothetic=True, persistence=0.997)
    return Market(world.prices.reshape(-1, 12), world.quantities.reshape(-1, 12)).weights.whole()


def test_a_set_that_outgrows_its_room_passes_harp_and_each_refusal_had_a_cause(pooled):
    accepted = harp.Grower(pooled).grow(np.arange(240))
    assert 64 < len(accepted) < 200 and oracle.passes_harp(pooled[np.ix_(accepted, accepted)])
    for refused in np.setdiff1d(np.arange(240), accepted):
        trial = [*accepted[accepted < refused], refused]
        assert not oracle.passes_harp(pooled[np.ix_(trial, trial)])


@given(graphs(), st.booleans())
def test_no_homothetic_set_exceeds_the_limit_that_needs_no_search(weights, keeps_first):
    keep = (np.arange(len(weights)) == 0) & keeps_first
    largest = len(oracle.largest_sets(weights, oracle.passes_harp, np.flatnonzero(keep))[0])
    limit = harp_hub.size_limit(harp.Grower(weights), keep)
    assert largest <= limit and (limit == len(weights)) == (largest == len(weights))


def test_the_limits_that_need_no_search_count_groups_of_clashes_and_separate_cycles():
    weights, nobody = np.full((10, 10), 2.0), np.zeros(10, bool)
    weights[:4, :4] = 0.9
    weights[[4, 5, 6, 7, 8, 9], [5, 6, 4, 8, 9, 7]] = 0.9
    np.fill_diagonal(weights, 1)
    assert hub.largest_hub(as_weights(weights), np.ones(10), nobody, 0).limit == 1 + 2 + 2
    assert harp_hub.size_limit(harp.Grower(weights), nobody) == 1 + 6


def test_an_outsiders_cycle_is_the_lightest_of_the_shortest_and_it_may_have_none():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        weights = rng.choice([0.01, 0.5, 0.9, 1, 1, 2, 2, 2, 2], (6, 6))
        np.fill_diagonal(weights, 1)
        members, laspeyres = garp_sets.grown(weights <= 1, weights < 1, np.arange(1, 6)), as_weights(weights)
        cycles = graph.exclusion_cycles(laspeyres, members, graph.revealed_worse(laspeyres, members), np.array([0]))
        through = [list(ring) for ring in rings(6) if ring[0] == 0 and members[list(ring[1:])].all()]
        steps = [graph.cycle_weights(laspeyres, ring) for ring in through]
        expected = sorted((len(own), own.sum().round(6)) for own in steps if violates(own, "general"))[:1]
        assert [(len(cycle), graph.cycle_weights(laspeyres, cycle).sum().round(6)) for cycle in cycles] == expected


@given(graphs())
def test_the_proof_alone_finds_the_largest_homothetic_hub(weights):
    count, largest = len(weights), oracle.largest_sets(weights, oracle.passes_harp)[0]
    start, nobody = np.isin(np.arange(count), largest[1:] or largest), np.zeros(count, bool)
    with mock.patch.object(harp_search, "MOST_WALKS", 0):
        found = harp_search.largest_hub(harp.Grower(weights), start[None], np.ones(count), nobody, count, 30)
    assert oracle.passes_harp(weights[np.ix_(found.members, found.members)])
    assert found.members.sum() == found.limit == len(largest)


@given(graphs())
def test_a_search_that_is_stopped_at_its_last_step_keeps_what_it_had_found_and_proven(weights):
    count, best = len(weights), HittingSet.best
    worth, nobody = np.ones(count), np.zeros(count, bool)

    def stopped(search):
        best(search)

    with mock.patch.object(HittingSet, "best", stopped), mock.patch.object(harp_search, "MOST_WALKS", 0):
        general = hub.largest_hub(as_weights(weights), worth, nobody, 30)
        homothetic = harp_search.largest_hub(harp.Grower(weights), np.eye(count, dtype=bool), worth, nobody, count, 30)
    assert general.members.sum() == general.limit == len(oracle.largest_sets(weights, oracle.passes_garp)[0])
    assert homothetic.limit == len(oracle.largest_sets(weights, oracle.passes_harp)[0])


def test_the_fall_back_leaves_out_who_is_on_many_cycles_and_else_the_least_worth():
    weights = 2 - np.eye(7)  # three cycles that share the first country
    weights[[0, 1, 2, 0, 3, 4, 0, 5, 6], [1, 2, 0, 3, 4, 0, 5, 6, 0]] = 0.9
    assert hub.largest_hub(as_weights(weights), np.ones(7), np.zeros(7, bool), 0).members.tolist() == [0] + [1] * 6
    pair = hub.largest_hub(as_weights([[1, 0.9], [0.9, 1]]), np.array([1.0, 2.0]), np.zeros(2, bool), 0)
    assert pair.members.tolist() == [False, True]


def test_an_edge_leads_back_if_its_end_can_afford_more_than_its_start():
    ranking = np.triu(np.ones((5, 5), bool))
    ranking[4, 1] = True
    assert hub._edges_back(ranking).tolist() == [0, 1, 0, 0, 1]


def test_the_greedy_sets_do_not_depend_on_the_goods_units():
    world, units = simulate(20, 5, noise=0.9), np.array([1, 10, 0.01, 3, 500])
    ours, theirs = (
        harp_hub.Greedy(Market(world.prices[0] * unit, world.quantities[0] / unit), 3, np.zeros(20, bool))
        for unit in (1, units)
    )
    assert (ours.sets(np.arange(20)) == theirs.sets(np.arange(20))).all() and not ours.consistent
