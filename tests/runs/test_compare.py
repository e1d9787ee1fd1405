import subprocess
import sys
import threading
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from helpers import markets, matrix
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import wbc_dask as wbc
from wbc_dask import comparison
from wbc_dask.method.bounds import GeneralConsumer
from wbc_dask.method.indices import METHODS
from wbc_dask.sources.simulated import simulate

TASTES = ("general", "homothetic")
PRICES = pd.DataFrame({"bread": [1.0, 2, 2], "wine": [2.0, 1, 2]}, list("ABC"))
QUANTITIES = pd.DataFrame({"bread": [1.0, 2, 4], "wine": [2.0, 1, 4]}, list("ABC"))


def assert_is_the_run(c, results, tastes, sample):
    where = f"sample = '{sample}' and tastes = '{tastes}'"

    def same(ours, theirs):
        assert_allclose(ours, theirs.loc[ours.index, ours.columns], 1e-9)

    verdict = results.sql(f"from consistency where {where}").iloc[0]
    assert (c.consistent, c.efficiency) == (verdict.consistent, pytest.approx(verdict.efficiency, 1e-12))
    assert c.hub.to_dict() == dict(results.sql(f"select country, member from hub where {where}").to_numpy())
    columns = ("lower_bound", "upper_bound", "sqrt(lower_bound * upper_bound)")
    for ours, column in zip((c.lower, c.upper, c.gss), columns, strict=True):
        same(ours, matrix(results, "bounds", column, where))
    rows = results.sql(f"from appraisal where {where} and style = 'laspeyres' and bases = 'all'")
    for _, row in rows[rows.method.isin(METHODS)].iterrows():
        found = c.appraise(row.method)
        assert_allclose(found, row[found.index].astype(float), 1e-9, 1e-12)
    same(c.index("geks"), matrix(results, "indices", "value", f"sample = '{sample}' and method = 'geks'"))


@settings(max_examples=12, phases=[Phase.generate])
@given(markets(goods=5), st.integers(0, 10_000))
def test_it_equals_a_run_under_both_tastes_in_any_order_of_rows_and_columns(data, seed):
    rng = np.random.default_rng(seed)
    codes, goods = [f"P{i}" for i in rng.permutation(len(data))], [f"g{g}" for g in range(data.prices.shape[1])]
    p, q = pd.DataFrame(data.prices, codes, goods), pd.DataFrame(data.quantities, codes, goods)
    people = pd.Series(rng.integers(1, 3, len(data)), codes)
    table = pd.DataFrame({"price": p.stack(), "quantity_per_capita": q.stack()}).rename_axis(["country", "good"])
    results = wbc.run(table.reset_index().assign(population=lambda t: t.country.map(people)), base=codes[0])
    for tastes in TASTES:
        c = wbc.compare(p, q.iloc[::-1, ::-1], people.iloc[::-1], tastes=tastes)
        assert c.lower.index.tolist() == codes
        assert_is_the_run(c, results, tastes, "all")


@pytest.mark.parametrize("options", [{"base": "IND", "keep": "CHN"}, {"base": "USA", "hub": ["IND", "BRA"]}])
def test_its_options_are_a_runs(small, options):
    table, results = small.pivot(index="country", columns="good"), wbc.run(small, **options)
    for tastes in TASTES:
        c = wbc.compare(table.price, table.quantity_per_capita, table.population.iloc[:, 0], tastes=tastes, **options)
        assert_is_the_run(c, results, tastes, "2021")


@pytest.mark.parametrize("tastes", TASTES)
def test_a_large_problem_goes_to_threads_and_gives_the_same(tastes, monkeypatch):
    world = simulate(40, 5, noise=0.9)
    alone, threads = wbc.compare(world.prices[0], world.quantities[0], tastes=tastes).gss, set()
    kind = comparison.CONSUMERS[tastes]
    monkeypatch.setattr("wbc_dask.solvers.arrays.BLOCK", 16)
    monkeypatch.setattr(
        kind, "block", lambda *given, block=kind.block: threads.add(threading.get_ident()) or block(*given)
    )
    assert_allclose(wbc.compare(world.prices[0], world.quantities[0], tastes=tastes).gss, alone, 1e-10)
    assert threads and threading.get_ident() not in threads


def test_arrays_give_arrays_and_neither_side_can_change_the_other():
    p, q, expected = PRICES.to_numpy(copy=True), QUANTITIES.to_numpy(copy=True), wbc.compare(PRICES, QUANTITIES)
    c = wbc.compare(p, q.tolist())
    assert (p == PRICES).all(axis=None)
    p[:] = 9
    assert type(c.lower) is type(c.hub) is np.ndarray and (c.lower == expected.lower).all(axis=None)
    c.lower[:], c.hub[:] = 9, False
    assert (c.gss == expected.gss).all(axis=None) and c.appraise("geks").equals(expected.appraise("geks"))


def test_a_hub_is_a_mask_or_labels_or_positions():
    mask = pd.Series([True, True, False], list("CBA"))
    for hub in (mask, [False, True, True], "B,C", ("C", "B"), {"B", "C"}):
        assert wbc.compare(PRICES, QUANTITIES, hub=hub).hub.tolist() == [False, True, True]
    assert wbc.compare(PRICES.to_numpy(), QUANTITIES.to_numpy(), keep=1).hub.tolist() == [False, True, True]
    pairs = pd.MultiIndex.from_tuples([("A", 1), ("A", 2), ("B", 1)])
    c = wbc.compare(PRICES.set_axis(pairs), QUANTITIES.set_axis(pairs), keep=("A", 2), base=("B", 1))
    assert c.hub.tolist() == [False, True, True] and c.upper.loc[("B", 1), ("A", 2)] == pytest.approx(0.75)


def test_an_own_index_is_a_matrix_or_parities_and_may_lack_a_row():
    c = wbc.compare(PRICES.iloc[[1, 2, 0]], QUANTITIES)
    geks, expected = c.index("geks"), c.appraise("geks")
    assert expected.above + expected.below > 0
    for own in (geks.iloc[::-1], geks.to_numpy(), geks.loc["A"].sort_index(), list(7 * geks.loc["A"])):
        assert_allclose(c.appraise(own), expected, 1e-12)
    assert c.appraise([1, np.nan, 1]).pairs == 4


def test_a_chain_follows_the_rows_as_they_were_given():
    order = list("CEDAB")  # sorting these rows and putting them back are different permutations
    drawn = np.random.default_rng(0).lognormal(0, 0.5, (2, 5, 4))
    c = wbc.compare(*(pd.DataFrame(table, order) for table in drawn))
    for method in ("fisher", "tornqvist"):
        steps = [c.index(method).loc[pair] for pair in pairwise(order)]
        assert_allclose(c.index(f"chained_{method}").loc["C"], np.cumprod([1, *steps]), 1e-12)


def test_printing_computes_no_bounds_and_a_hub_cut_short_says_so(monkeypatch, caplog):
    monkeypatch.delattr(GeneralConsumer, "lower_bounds")
    assert "time limit" not in str(wbc.compare(PRICES, QUANTITIES)) + caplog.text
    assert "time limit of 0 s" in str(wbc.compare(PRICES, QUANTITIES, time_limit=0)) and "time limit" in caplog.text


def changed(table, row, column, value):
    table = table.astype(object)
    table.loc[row, column] = value
    return table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"prices": [1, 2, 3]}, r"prices: its shape is \(3,\)"),
        ({"prices": [[]]}, "prices: its shape"),
        ({"prices": np.ones((1, 2001))}, "the limits are"),
        ({"prices": [[1, 2], [1], [1, 2]]}, "prices, row 1: it has 1 column"),
        ({"quantities": np.ones((2, 3))}, "quantities: it has 2 rows, and prices has 3"),
        ({"quantities": QUANTITIES.rename({"B": "D"})}, "rows it lacks B, and has D"),
        ({"quantities": QUANTITIES[["wine"]]}, "columns it lacks bread"),
        ({"prices": PRICES.rename({"B": "A"})}, "prices: two rows have the label A"),
        ({"prices": changed(PRICES, "B", "wine", None)}, "prices, row B, column wine: .*wbc.run"),
        ({"quantities": changed(QUANTITIES, "C", "wine", pd.NA)[::-1]}, "quantities, row C, column wine: .*wbc.run"),
        ({"quantities": np.ma.masked_equal(QUANTITIES.to_numpy(), 4)}, "row C, column bread: .*missing"),
        ({"prices": changed(PRICES, "A", "wine", "dear")}, "row A, column wine: dear. That is not a number"),
        ({"prices": PRICES + 1j}, "not a number"),
        ({"prices": changed(PRICES, "A", "wine", 0)}, "row A, column wine: 0.0. A price must be positive"),
        ({"prices": changed(PRICES, "A", "wine", np.inf)}, "row A, column wine: inf"),
        ({"prices": np.ones((3, 2)), "quantities": [[1, 1], [1, 1], [-1, 2]]}, "quantities, row 2, column 0: -1"),
        ({"quantities": changed(QUANTITIES, "B", slice(None), 0)}, "row B: .*basket is empty"),
        ({"prices": PRICES * 1e200, "quantities": QUANTITIES * 1e200}, "units nearer to 1"),
        ({"population": [1, 0, 1]}, "population, row B"),
        ({"population": 5}, "population: its shape"),
        ({"base": "a"}, "base: there is no row 'a'. Did you mean A"),
        ({"base": ["A", "B"]}, "base: there is no row"),
        ({"prices": np.ones((3, 2)), "quantities": np.ones((3, 2)), "base": 3}, "from 0 to 2"),
        ({"prices": np.ones((3, 2)), "quantities": np.ones((3, 2)), "hub": [1, 0, 1]}, "True and False"),
        ({"tastes": "both"}, "no such choice"),
        ({"time_limit": np.nan}, "number of seconds"),
        ({"hub": "A", "keep": "B"}, "only one"),
        ({"hub": []}, "holds no row"),
        ({"keep": "A,B"}, "row A -> row B -> row A"),
    ],
)
def test_an_unsound_argument_is_refused_with_its_place(arguments, message):
    with pytest.raises(wbc.WbcError, match=message):
        wbc.compare(**{"prices": PRICES, "quantities": QUANTITIES} | arguments)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ("gek", "Did you mean geks"),
        ("geary_khamis_weighted", "needs populations"),
        ("rao", "not defined"),
        ([1, 2, 3], "it has 3 rows"),
        ([[1, -2], [1, 1]], "index, row 0, column 1"),
    ],
)
def test_an_unsound_index_is_refused(index, message):
    with pytest.raises(wbc.WbcError, match=message):
        wbc.compare([[1, 2], [3, 1]], [[1, 0], [0, 1]]).appraise(index)


def test_it_imports_no_database_cluster_or_plots_and_writes_no_file(tmp_path):
    code = "import sys, wbc_dask as wbc; wbc.compare([[1, 2], [2, 1]], [[1, 2], [2, 1]]).appraise('geks'); "
    loaded = subprocess.check_output([sys.executable, "-c", code + "print(*sys.modules)"], cwd=tmp_path, text=True)
    assert "igraph" in loaded.split() and not list(tmp_path.iterdir())
    assert {"duckdb", "distributed", "bokeh", "holoviews", "hvplot", "panel"}.isdisjoint(loaded.split())
