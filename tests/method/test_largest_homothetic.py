from itertools import count

import numpy as np
import oracle
import pytest

from wbc_dask.method import harp_search, searches
from wbc_dask.method.harp_hub import Greedy, size_limit
from wbc_dask.method.market import Market
from wbc_dask.solvers import highs
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate


def start(market, base=0, keep=()):
    """The arguments of the search, all but its time."""
    keep = np.isin(np.arange(len(market)), keep)
    greedy = Greedy(market, base, keep)
    sets = greedy.sets(np.arange(len(market)))
    return greedy.grower, sets, searches.worth(market), keep, size_limit(greedy.grower, keep)


@pytest.fixture
def simulated(monkeypatch):
    monkeypatch.setattr(harp_search, "MOST_WALKS", 4)
    monkeypatch.setattr(harp_search, "MOST_PAIRS", 0)
    world = simulate(70, 12, noise=0.3, homothetic=True)
    return start(Market(world.prices[0], world.quantities[0]), keep=[9])


def search_on_a_machine(monkeypatch, seconds_a_step, arguments):
    clock = count(0, seconds_a_step)
    monkeypatch.setattr(highs, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    return harp_search.largest_hub(*arguments, 30)


def test_a_slow_machine_and_a_fast_one_find_the_same_hub_and_it_beats_the_greedy_sets(simulated, monkeypatch):
    fast, slow = (search_on_a_machine(monkeypatch, step, simulated) for step in (1e-6, 1e-2))
    assert (fast.members == slow.members).all() and not fast.timed_out and not slow.timed_out
    assert simulated[1].sum(axis=1).max() < fast.members.sum() <= fast.limit
    assert fast.members[9] and oracle.passes_harp(simulated[0].leaving[np.ix_(fast.members, fast.members)])


def test_the_time_limit_stops_the_walks_and_the_hub_says_so(simulated, monkeypatch):
    found = search_on_a_machine(monkeypatch, 10, simulated)
    assert found.timed_out and simulated[1].sum(axis=1).max() <= found.members.sum() < found.limit


@pytest.mark.parametrize(("source", "least"), [("icp2021/api", 51), ("icp2017/tidy.csv", 57)])
def test_the_walks_find_the_largest_known_hubs_of_the_icp(shared, source, least):
    sample = read([shared / "data" / source]).samples[-1]
    market = Market(sample.prices, sample.quantities, sample.population)
    found = harp_search.walk_from(*start(market, sample.codes.index("USA")), highs.Deadline(1e6))
    assert found.sum() >= least and oracle.passes_harp(market.weights.whole()[np.ix_(found, found)])
