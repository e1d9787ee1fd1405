import numpy as np
import pytest
from jobs import job_of

from wbc_dask.method import power
from wbc_dask.method.hub import fewest_outsiders
from wbc_dask.method.market import Market


def unrelated_tastes(seed, places, years):
    """Each place has budget shares of its own, drawn without regard to its prices. Both last from year to year."""
    rng, shape = np.random.default_rng(seed), (places, years, 4)
    prices, shares = (rng.lognormal(0, 0.5, (places, 1, 4)) * rng.lognormal(0, drift, shape) for drift in (0.1, 0.01))
    quantities = shares / shares.sum(axis=2, keepdims=True) / prices * rng.lognormal(0, 0.3, (places, 1, 1))
    place, year = np.indices((places, years)).reshape(2, -1)
    return job_of(Market(prices.reshape(-1, 4), quantities.reshape(-1, 4)), place, 2000 + year)


@pytest.mark.parametrize("rival", power.RIVALS)
def test_random_shares_keep_each_countrys_prices_and_spending(rival):
    job = unrelated_tastes(0, 6, 3)
    market, drawn = job.market, power.with_shares(job.market, power.RIVALS[rival](job, np.random.default_rng(1)))
    assert drawn.prices is market.prices and not np.allclose(drawn.shares, market.shares)
    np.testing.assert_allclose(drawn.spending, market.spending)
    assert np.allclose(np.sort(drawn.shares, axis=0), np.sort(market.shares, axis=0)) == (rival == "shuffled")


def dealt(job, seed):
    shares = power.shuffled(job, np.random.default_rng(seed))
    return tuple((shares[:, :1] == job.market.shares[:, 0]).argmax(axis=1).tolist())


def test_a_place_gets_anothers_shares_for_the_same_periods_or_the_nearest():
    market = unrelated_tastes(0, 6, 1).market
    job = job_of(market, np.array([0, 0, 0, 0, 1, 1]), np.array([2000, 2001, 2002, 2009, 2001, 2003]))
    assert {dealt(job, seed) for seed in range(10)} == {(0, 1, 2, 3, 4, 5), (4, 4, 4, 5, 1, 2)}


def test_one_places_periods_are_shuffled_among_themselves():
    assert len({dealt(unrelated_tastes(0, 1, 3), seed) for seed in range(40)}) == 6


def test_the_data_count_as_one_more_draw():
    cases = {(0, 18): False, (0, 19): True, (1, 20): False, (9, 200): True, (10, 200): False}
    assert {(good, draws): power.better_than_chance(good / draws, draws) for good, draws in cases} == cases


@pytest.mark.parametrize(("places", "years"), [(40, 1), (12, 4)])
def test_unrelated_tastes_are_seldom_called_better_than_chance(places, years):
    """At a level of 5%, 10 verdicts in 200 are expected, and fewer where draws tie with the data."""
    verdicts = 0
    for seed in range(200):
        job = unrelated_tastes(seed, places, years)
        outsiders, random = power.outsiders_of_data(job)[0], np.random.default_rng(seed)
        draws = (power.with_shares(job.market, power.shuffled(job, random)) for _ in range(19))
        matched = any(fewest_outsiders(drawn.weights, 30)[0] <= outsiders for drawn in draws)  # one of 19 is enough
        verdicts += power.better_than_chance(matched / 19, 19)
    assert 1 <= verdicts <= 15


def test_a_pool_of_two_periods_is_dealt_out_by_place():
    assert {dealt(unrelated_tastes(0, 2, 2), seed) for seed in range(10)} == {(0, 1, 2, 3), (2, 3, 0, 1)}


def test_every_search_that_was_cut_short_is_counted():
    draws = [{"uniform": (5, True), "shuffled": (4, True)}, {"uniform": (6, False), "shuffled": (3, False)}]
    assert power.power_of((2, True), *draws).timed_out == 3
