"""Limits on substitution, and the nearest admissible value, against consumers whose cost of living is known."""

import numpy as np
import pandas as pd
import pytest
from helpers import tidy
from hypothesis import given
from hypothesis import strategies as st

import wbc_dask as wbc
from wbc_dask.method import substitution
from wbc_dask.method.market import Market

SEEDS = st.integers(0, 2**32)


def ces(weights, prices, sigma):
    """The unit cost of each row of prices, and the shares."""
    terms = weights * prices ** (1 - sigma)
    return terms.sum(axis=1) ** (1 / (1 - sigma)), terms / terms.sum(axis=1, keepdims=True)


def nested_ces(seed, limit, countries=9):
    """Prices, quantities and the true cost of living, for three nests of three goods with elasticities to a limit."""
    rng = np.random.default_rng(seed)
    prices, sigmas = rng.lognormal(0, 0.6, (countries, 9)), limit * np.r_[rng.uniform(0.05, 0.999, 3), 0.9999]
    rng.shuffle(sigmas)
    nests = [ces(rng.dirichlet(np.ones(3)), prices[:, 3 * n : 3 * n + 3], sigmas[n]) for n in range(3)]
    cost, outer = ces(rng.dirichlet(np.ones(3)), np.column_stack([own for own, _ in nests]), sigmas[3])
    shares = np.hstack([outer[:, [n]] * inner for n, (_, inner) in enumerate(nests)])
    return prices, shares * rng.lognormal(0, 1, (countries, 1)) / prices, cost / cost[:, None]


def stone_geary(seed, countries=9):
    rng = np.random.default_rng(seed)
    prices, needs, weights = rng.lognormal(0, 0.6, (countries, 5)), rng.random(5), rng.dirichlet(np.ones(5))
    utility, unit_cost = rng.lognormal(0, 1.5, countries), np.exp(np.log(prices) @ weights)
    quantities = needs + weights * (utility * unit_cost)[:, None] / prices
    spending = prices @ needs + utility[:, None] * unit_cost  # [whose living standard, where]
    return prices, quantities, spending / np.diag(spending)[:, None]


@given(SEEDS, st.sampled_from([0.3, 0.5, 1, 2, 4, 9]))
def test_a_nested_ces_consumers_cost_of_living_is_never_below_a_limit_that_it_meets(seed, limit):
    prices, quantities, truth = nested_ces(seed, limit)
    found = wbc.compare(prices, quantities)
    assert (found.lower <= found.lower_at(limit)).all() and (found.lower_at(limit) <= truth * (1 + 1e-9)).all()
    assert (substitution.needed_elasticity(Market(prices, quantities), 0, truth[0]) <= limit).all()


@given(SEEDS)
def test_a_stone_geary_consumers_cost_of_living_is_never_below_the_limit_of_one(seed):
    prices, quantities, truth = stone_geary(seed)
    assert (wbc.compare(prices, quantities).lower_at(1) <= truth * (1 + 1e-9)).all()


def test_a_limit_that_the_consumer_does_not_meet_can_exclude_the_truth():
    prices, quantities, truth = nested_ces(0, 9)
    assert (wbc.compare(prices, quantities).lower_at(0.5) > truth * 1.01).any()


@given(SEEDS, st.sampled_from([0.2, 0.999, 1.001, 3, 40]))
def test_a_ces_consumers_cost_of_living_needs_just_its_own_elasticity(seed, sigma):
    rng = np.random.default_rng(seed)
    prices = rng.lognormal(0, 0.1, (4, 6))
    cost, shares = ces(rng.dirichlet(np.ones(6)), prices, sigma)
    market = Market(prices, shares / prices)
    np.testing.assert_allclose(substitution.lloyd_moulton(market, 0, sigma), cost / cost[0], 1e-11)
    np.testing.assert_allclose(substitution.needed_elasticity(market, 0, cost / cost[0]), [0, *[sigma] * 3], 1e-6)


def test_the_index_is_laspeyres_at_zero_geometric_at_one_and_ignores_what_the_base_does_not_buy():
    market = Market(np.array([[1.0, 1, 1], [4e6, 1e6, 1e-3]]), np.array([[1.0, 1, 0], [1, 1, 1]]))
    found = [substitution.lloyd_moulton(market, 0, sigma)[1] for sigma in (0, 1 - 1e-13, 1, 1 + 1e-13, 1000)]
    np.testing.assert_allclose(found, [2.5e6, 2e6, 2e6, 2e6, 1e6 * 2 ** (1 / 999)], 1e-12)
    needed = [substitution.needed_elasticity(market, 0, np.array([1, parity]))[1] for parity in (3e6, 2.5e6, 2e6, 1e6)]
    np.testing.assert_allclose(needed, [0, 0, 1, np.inf], 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_nearest_value_is_never_further_from_the_truth_than_the_index(seed):
    prices, quantities, truth = stone_geary(seed, 8) if seed % 2 else nested_ces(seed, 2, 8)
    results, at = wbc.run(tidy(prices, quantities), base="A", tastes="general"), "ABCDEFGH".index
    pairs = results.sql("from violations join bounds using (sample, tastes, base, partner)")
    true = truth[pairs.base.map(at), pairs.partner.map(at)]
    assert len(pairs) and (abs(pairs.nearest - true) < abs(pairs.value - true)).all()
    assert pairs.nearest.equals(pairs.upper_bound.where(pairs.side == "above", pairs.lower_bound))
    row = results.table("parities")
    np.testing.assert_allclose(row.nearest, row.parity.clip(row.lower_bound, row.upper_bound), 1e-9)
    assert (row.nearest == row.parity).equals(row.corrected == row.parity)


def test_the_stored_limits_are_those_of_compare_and_add_up_to_the_worlds(panel_data, pooled_run):
    wide = panel_data.assign(code=panel_data.country + ":" + panel_data.year.astype(str)).set_index(["code", "good"])
    found = wbc.compare(wide.price.unstack(), wide.quantity_per_capita.unstack(), wide.population.unstack().iloc[:, 0])
    base, rows = (
        pooled_run.table("samples").base.item(),
        pooled_run.sql("from substitution_bounds join countries using (country)"),
    )
    for limit, own in rows.groupby("elasticity"):
        np.testing.assert_allclose(own.lower_bound, found.lower_at(limit).loc[base, own.country], 1e-9)
        np.testing.assert_allclose(own.upper_bound, found.upper.loc[base, own.country], 1e-9)
    assert found.lower_at(1).isna().all(axis=1).equals(~found.hub.rename(None).rename_axis("base"))

    spent = rows.population * rows.expenditure
    rows = rows.assign(low=spent / rows.upper_bound, high=spent / rows.lower_bound)
    expected = rows.groupby(["elasticity", "period"])[["low", "high"]].sum()
    stored = pooled_run.table("substitution_world").set_index(["elasticity", "period"]).sort_index()
    np.testing.assert_allclose(stored[["output_low", "output_high"]], expected, 1e-12)


def test_a_limit_that_the_data_contradict_gives_no_total_and_the_summary_says_so():
    # C is revealed above A with a basket that costs 1.1 times A's in B, where an elasticity of 2 gives 1.103.
    data = tidy([(1, 1), (1.23, 1), (1.1, 1)], [(1, 1), (5, 5), (0, 2.2)]).assign(population=10)
    results = wbc.run(data, base="A", tastes="general")
    totals = results.sql("from substitution_world order by elasticity")
    assert totals.output_low.isna().tolist() == totals.output_high.isna().tolist() == [True, True, True, False]
    assert "contradict so low a limit for 1 " in " ".join(str(results).split())
    assert "contradict so low a limit here" in " ".join(str(results.explain("A", "B")).split())


@pytest.mark.parametrize("people", [{}, {"population": 10}])
def test_a_pool_says_so_if_only_an_earlier_period_contradicts_the_limit(people):
    early = tidy([(1.23, 1), (1.1, 1)], [(5, 5), (0, 2.2)]).assign(year=2020)
    late = tidy([(1, 1), (2, 2)], [(1, 1), (0.5, 0.5)]).assign(year=2021)
    results = wbc.run(pd.concat([early, late]).assign(**people), base="A:2021", pool=True, tastes="general")
    said = " ".join(str(results).split())
    assert "Half of the GSS's parities in 2021" in said and "If it is no higher than that" in said
    assert "But the data contradict so low a limit in 1 of the other years." in said


def test_one_places_summary_says_so_if_a_period_in_between_contradicts_the_limit():
    data = tidy([(1, 1), (1.23, 1), (1.1, 1), (2, 2)], [(1, 1), (5, 5), (0, 2.2), (9, 9)])
    data = data.assign(year=np.repeat([2018, 2019, 2020, 2021], 2), country="A")
    said = " ".join(str(wbc.run(data, base="A:2018", pool=True, tastes="general")).split())
    assert "If it is no higher than that" in said and "so low a limit in 1 of the other years." in said


def test_there_are_no_limits_for_a_base_outside_the_hub_or_under_homothetic_tastes(small, small_run):
    outsider = small_run.sql("select country from hub where not member and tastes = 'general'").country[0]
    for options, why in (({"base": outsider}, "is outside the hub"), ({"tastes": "homothetic"}, "general tastes only")):
        results = wbc.run(small, **options)
        assert all(results.table(f"substitution_{name}").empty for name in ("bounds", "world", "needed"))
        assert why in " ".join(str(results).split())


def test_a_limit_must_be_a_number_and_needs_general_tastes():
    arrays = [[5, 9], [7, 7]], [[8, 6], [7, 10]]
    for wrong in (-1, np.inf, np.nan, "1"):
        with pytest.raises(wbc.WbcError, match="finite number, 0 or more"):
            wbc.compare(*arrays).lower_at(wrong)
    with pytest.raises(wbc.WbcError, match="needs general tastes"):
        wbc.compare(*arrays, tastes="homothetic").lower_at(1)


def test_icp_2017_gives_the_expected_limits_and_elasticities(icp, shared):
    expected = pd.read_csv(shared / "expected/icp2017_substitution.csv", index_col="country")
    needed = icp.table("substitution_needed").set_index("country").elasticity
    np.testing.assert_allclose(needed[expected.index], expected.needed_elasticity, 1e-6)
    for limit, rows in icp.table("substitution_bounds").set_index("country").groupby("elasticity"):
        np.testing.assert_allclose(rows.lower_bound[expected.index], expected[f"lower_{limit:g}"], 1e-6)
    totals = icp.sql("select output_low, output_high from substitution_world order by elasticity") / 1e12
    assert totals.round(1).to_numpy().tolist() == [[77.4, 80.0], [77.4, 83.0], [77.4, 90.0], [77.4, 104.9]]


def test_an_explanation_says_of_any_pair_what_the_tables_say_of_the_bases(icp):
    needed, low, high = icp.sql(
        """select n.elasticity, lower_bound, upper_bound from substitution_needed as n
        join substitution_bounds as b using (country) where b.elasticity = 1 and country = 'CHN'"""
    ).iloc[0]
    said = " ".join(str(icp.explain("USA", "CHN")).split())
    assert f"an elasticity of {needed:.1f} or more" in said and f"between {low:.3f} and {high:.3f}." in said
    assert "since Malta is outside the hub" in " ".join(str(icp.explain("MLT", "CHN")).split())
