import numpy as np
import oracle
import pandas as pd
from helpers import general_hub, markets
from hypothesis import given
from hypothesis import strategies as st
from jobs import job_of
from numpy.testing import assert_allclose

from wbc_dask.method import graph, waste
from wbc_dask.method.market import Market
from wbc_dask.solvers import arrays

efficiencies = st.sampled_from(waste.EFFICIENCIES)


@given(st.integers(0, 10_000), efficiencies, st.sampled_from([0.05, 0.5]))
def test_the_true_cost_of_living_of_a_wasteful_consumer_lies_inside_the_widened_bounds(seed, efficiency, spread):
    """Stone-Geary tastes. Each country buys a wrong mix, and wastes as nearly the allowed share as the mix permits."""
    rng = np.random.default_rng(seed)
    prices, needs, tastes = rng.lognormal(0, spread, (12, 4)), rng.random(4), rng.dirichlet(np.full(4, 5))
    spare, level = rng.lognormal(1, spread, (12, 1)), np.exp(np.log(prices) @ tastes)
    mixes = tastes + np.linspace(0, 1, 200)[:, None, None] * (rng.dirichlet(np.ones(4), 12) - tastes)
    utilities = np.exp(np.log(spare * mixes / tastes / prices) @ tastes)
    allowed = prices @ needs + utilities * level >= efficiency * (prices @ needs + spare[:, 0])
    worst = np.maximum(allowed.sum(axis=0) - 1, 0), np.arange(12)
    market, cost = (
        Market(prices, needs + spare * mixes[worst] / prices),
        prices @ needs + np.outer(utilities[worst], level),
    )
    truth = cost / np.diag(cost)[:, None]

    assert graph.passes_cewec(waste.relaxed(market.weights, efficiency))
    (found,) = waste.widened_bounds(market, np.ones(12, bool), efficiency)
    assert (found.lower <= truth * (1 + 1e-9)).all() and (truth <= found.upper * (1 + 1e-9)).all()


@given(markets(), efficiencies)
def test_the_widened_bounds_are_those_of_the_plain_formulas(data, efficiency):
    hub, p, q, m = general_hub(data), data.prices, data.quantities, data.spending
    worse = oracle.reach(oracle.weights(p, q) / efficiency, hub)
    (found,) = waste.widened_bounds(data, hub, efficiency)
    for i, lower, upper in zip(found.bases, found.lower, found.upper, strict=True):
        others = np.arange(len(data)) != i
        least, most = oracle.least_costs(p, p[worse[i]], m[worse[i]]), (p @ q[worse[:, i] & hub].T).min(axis=1)
        assert_allclose(lower, np.where(others, least * efficiency / m[i], 1), 1e-8)
        assert_allclose(upper, np.where(others, most / efficiency / m[i], 1), 1e-12)
    assert found.bases.tolist() == np.flatnonzero(hub).tolist()


def test_icp_2017_gives_the_expected_figures(shared):
    table = pd.read_csv(shared / "data/icp2017/tidy.csv").pivot(index="country", columns="good")
    people, prices = table.population.to_numpy(), table.ppp.to_numpy()
    market = Market(prices, table.expenditure.to_numpy() / prices / people, people[:, 0])
    for _, expected in pd.read_csv(shared / "expected/icp2017_efficiency.csv").iterrows():
        found = waste.allowing_waste(job_of(market, base=table.index.get_loc("USA")), expected.efficiency)
        figures = vars(found) | dict(zip(found.methods, found.error_rates, strict=True))
        assert_allclose([figures[name] for name in expected.index], expected, 1e-7)


def test_a_block_with_no_hub_country_does_not_end_the_bounds(monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK", 2)
    data, hub = Market(np.ones((6, 2)), np.arange(1.0, 13).reshape(6, 2)), np.arange(6) > 2
    assert [bounds.bases.tolist() for bounds in waste.widened_bounds(data, hub, 0.9)] == [[3], [4, 5]]
