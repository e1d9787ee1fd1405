"""Matched and spliced indices."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_same, markets
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import wbc_dask as wbc
from wbc_dask.method import indices
from wbc_dask.method.market import Market
from wbc_dask.method.offices import MATCHED, SPLICES, Purchases, office_indices

MILK = {"columns": {"good": "prodID"}, "add_up": "month", "pool": True, "gaps": "fill", "tastes": "general"}


@st.composite
def series(draw):
    """A market, which of its prices are estimates, its order in time and a window. The first good is always bought."""
    rng, count = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(3, 9))
    prices, quantities = rng.lognormal(0, 0.5, (2, count, 6))
    filled, unsold = rng.random((2, count, 6)) < 0.25
    filled[:, 0] = unsold[:, 0] = False
    filled[0, 1] = True
    return Market(prices, quantities * ~unsold), filled, rng.permutation(count), draw(st.integers(3, count))


def plain_tornqvist(market, filled, i, j):
    both = ((market.quantities > 0) & ~filled)[[i, j]].all(axis=0)
    spent = (market.prices * market.quantities)[[i, j]][:, both]
    shares = (spent / spent.sum(axis=1, keepdims=True)).mean(axis=0)
    return np.prod((market.prices[j, both] / market.prices[i, both]) ** shares)


@given(series())
def test_the_matched_indices_are_those_of_the_plain_formulas(drawn):
    market, filled, in_time, _ = drawn
    found = office_indices(market, filled, in_time, None)
    table = np.array([[plain_tornqvist(market, filled, i, j) for j in in_time] for i in in_time])
    assert list(found) == list(MATCHED)
    assert_allclose(found["matched_chain"][in_time], np.cumprod([1, *np.diag(table, 1)]), 1e-12)
    assert_allclose(found["matched_ccd"][in_time], np.exp(np.log(table[0, :, None] * table).mean(axis=0)), 1e-12)


@given(markets())
def test_with_no_gaps_matched_ccd_is_ccd(data):
    market = Market(data.prices, data.quantities + 0.1)
    matched = Purchases(market, market.prices < 0, market.everyone).log_ccd(market.everyone)
    assert_allclose(np.exp(matched), indices.ccd(market), 1e-12)


@given(series())
def test_a_window_of_the_whole_series_makes_every_splice_matched_ccd(drawn):
    market, filled, in_time, _ = drawn
    found = office_indices(market, filled, in_time, len(market))
    for method in SPLICES:
        assert_allclose(found[method], found["matched_ccd"], 1e-12)


@given(series())
def test_no_estimated_price_and_no_unit_moves_any_of_them(drawn):
    market, filled, in_time, window = drawn
    expected = office_indices(market, filled, in_time, window)
    other = np.where(filled, 37.0, 1.0) * [1e-6, 1, 3, 1e9, 1, 1]
    found = office_indices(Market(market.prices * other, market.quantities / other), filled, in_time, window)
    assert list(found) == [*MATCHED, *SPLICES]
    assert_allclose(list(found.values()), list(expected.values()), 1e-12)


@given(series())
def test_a_later_period_revises_no_splice(drawn):
    market, filled, in_time, window = drawn
    whole, earlier = office_indices(market, filled, in_time, window), np.sort(in_time[:window])
    first = office_indices(market.only(earlier), filled[earlier], np.searchsorted(earlier, in_time[:window]), window)
    for method in SPLICES:
        assert_allclose(whole[method][earlier], first[method], 1e-12)


@pytest.fixture(scope="module")
def milk(shared):
    return wbc.run(shared / "data/poland_milk/sales.csv", window=13, base="2018-12", **MILK)


def test_the_milks_seven_series_are_indexnumrs(milk, shared):
    expected = pd.read_csv(shared / "expected/milk_office_indices.csv", index_col="period")
    found = (
        milk.sql("from parities join countries using (sample, country)").pivot(index="period", columns="method").parity
    )
    assert len(expected.columns) == 7
    assert_allclose(found.loc[expected.index, expected.columns], expected, 1e-9)


def test_a_window_changes_nothing_but_adds_its_indices(milk, shared):
    without = wbc.run(shared / "data/poland_milk/sales.csv", base="2018-12", **MILK)
    assert_same(milk, without, ["bounds", "hub", "living_standards", "substitution_bounds"], rtol=0)
    for table in ("appraisal", "indices", "violations", "parities", "reversals"):
        query = f"from {table} where method not like '%splice' order by all"
        assert milk.sql(query).equals(without.sql(query))
        assert set(milk.table(table).method) - set(without.table(table).method) <= set(SPLICES)
    assert set(milk.table("appraisal").method) >= {*MATCHED, *SPLICES}


def seasons(lacking):
    """Six periods of three goods, less some cells."""
    rows = pd.MultiIndex.from_product([range(1, 7), list("xyz")], names=["period", "good"])
    data = pd.DataFrame(np.random.default_rng(1).lognormal(0, 0.2, (18, 2)), rows, ["price", "quantity"])
    return data.drop(lacking).reset_index()


@pytest.mark.parametrize(
    ("other", "kept"),
    [(2, []), (3, ["matched_chain"]), (4, ["matched_chain", *SPLICES])],
    ids=["next", "window", "far"],
)
def test_the_indices_that_need_two_periods_with_no_common_good_are_left_out_with_a_notice(other, kept):
    results = wbc.run(seasons([(1, "x"), (1, "y"), (other, "z")]), pool=True, gaps="fill", window=3, tastes="general")
    assert set(results.table("appraisal").method) & {*MATCHED, *SPLICES} == set(kept)
    (notice,) = results.sql("from notices where notice like '%no good was bought in both%'").notice
    assert f"both 1 and {other}," in notice and all((name in notice) != (name in kept) for name in (*MATCHED, *SPLICES))
    assert ("Splices" in str(results)) == ("mean_splice" in kept) and "Chained indices" in str(results)


def test_without_estimates_there_are_splices_but_no_matched_indices_and_noise_moves_them():
    results = wbc.run(seasons([]), pool=True, window=6, tastes="general")
    assert set(results.table("appraisal").method) & {*MATCHED, *SPLICES} == set(SPLICES)
    results.stress(draws=3)
    assert (results.sql("select max(high - low) from stress_parities where method = 'half_splice'") > 0).all(axis=None)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"window": 2}, "at least 3"),
        ({"window": 3.5}, "whole number"),
        ({"window": 7}, "longer than the series, which has 6 periods"),
        ({"window": 3, "pool": False}, "Add --pool"),
    ],
)
def test_a_window_that_cannot_be_is_refused_with_the_reason(options, reason):
    with pytest.raises(wbc.WbcError, match=reason):
        wbc.run(seasons([]), **{"pool": True} | options)


def test_a_pool_of_several_places_has_no_window(panel):
    with pytest.raises(wbc.WbcError, match=r"this pool has 20\. Choose one, as with --countries"):
        wbc.run(panel, pool=True, window=3)
