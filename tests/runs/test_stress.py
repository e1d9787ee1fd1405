import zlib

import numpy as np
import pytest
from helpers import assert_same

import wbc_dask as wbc
from wbc_dask.method import power
from wbc_dask.options import Options
from wbc_dask.store.restore import restore


def findings(results):
    rate = results.sql(
        "select error_rate from appraisal where tastes = 'general' and method = 'geks' and bases = 'all' limit 1"
    )
    world = results.sql("from world where tastes = 'general'").set_index("method")
    outsiders = len(results.sql("from outsiders where tastes = 'general'"))
    return np.array([outsiders, rate.squeeze(), world.output.gss / world.output.geks - 1, world.gini.gss])


@pytest.mark.parametrize(
    "options", [{}, {"outsiders": "budget", "base": "IND", "keep": "CHN"}, {"hub": "USA,IND,BRA"}, {"pool": True}]
)
def test_with_no_noise_every_draw_is_the_run(panel, options):
    results = wbc.run(panel.query("year > 2019"), tastes="general", **options)
    results.stress(draws=2, noise=0)
    comparisons = [
        "select parity as run, low, high from stress_parities join parities using (sample, method, country)",
        """select gini as run, low, high from stress_findings join world using (sample, method, year, period)
        where statistic = 'gini'""",
        """select member::double as run, chance as low, chance as high
        from stress_hub join hub using (sample, country, member)""",
        """select error_rate as run, low, high from stress_findings join appraisal using (sample, method)
        where statistic = 'error_rate' and style = 'laspeyres' and bases = 'all'""",
    ]
    for rows in map(results.sql, comparisons):
        assert len(rows) and rows.low.equals(rows.high)
        np.testing.assert_allclose(rows.low, rows.run, 1e-13)
    assert len(results.sql(comparisons[2])) == 40
    assert (results.table("stress_ranking")[["same_rank", "whole_ranking"]] == 1).all().all()


def test_noise_spreads_the_findings_by_seed_and_leaves_the_run_as_it_was(small_run, small_copy, command):
    results = wbc.open_results(small_copy)
    assert "are not sampling errors" in " ".join(
        command("stress", small_copy, "--draws", 30, "--noise", 0.2).stdout.split()
    )
    first, chances = results.table("stress_findings"), results.table("stress_hub").chance
    assert (first.low <= first["median"]).all() and (first.low < first.high).all()
    assert chances.between(0, 1, "neither").any() and (chances == 1).any()
    results.stress(draws=30, noise=0.2, seed=1)
    assert results.table("stress").seed.tolist() == [1] and not results.table("stress_findings").equals(first)
    assert_same(results, small_run, rtol=0)


def test_a_countrys_influence_is_what_a_run_without_it_shows(small, small_copy):
    results = wbc.open_results(small_copy)
    results.stress(draws=1)
    influence = results.table("influence").set_index("country")
    changes = influence.filter(like="_change")
    for country in ("CHN", "ZAF" if "ZAF" in influence.index else "BRA"):
        expected = findings(wbc.run(small[small.country != country])) - findings(results)
        np.testing.assert_allclose(changes.loc[country], expected, atol=1e-12)
    assert changes.loc["USA"].isna().tolist() == [False, False, True, True]
    assert changes.iloc[:, 1:].abs().sum(axis=1).idxmax() == influence["rank"].idxmin()


def test_noise_that_breaks_a_named_hub_costs_it_members(small, small_run):
    members = small_run.sql("from hub where member and tastes = 'general'").country.tolist()
    results = wbc.run(small, tastes="general", hub=members)
    results.stress(draws=10, noise=0.3)
    chances = results.table("stress_hub").set_index("country").chance
    assert chances[members].min() < 1 and chances.drop(members).max() == 0


@pytest.mark.parametrize("option", ["--draws=0", "--noise=5", "--noise=nan", "--seed=-1"])
def test_bad_options_are_refused(small_copy, command, option):
    assert "it must be" in command("stress", small_copy, option, status=2).stderr


def test_the_power_is_seeded_and_counts_the_outsiders_of_the_largest_hub_whatever_is_named(
    small, small_run, small_copy
):
    named, results = wbc.run(small, tastes="general", hub="USA,IND"), wbc.open_results(small_copy)
    for each in (named, results):
        each.stress(draws=12, seed=3)
    found = results.table("stress_power").set_index("rival")
    assert found.equals(named.table("stress_power").set_index("rival"))
    assert set(found.outsiders) == {len(small_run.sql("from outsiders where tastes = 'general'"))}
    assert (found.draws == 12).all() and (found.low < found.high).all()
    job = restore(results._database, "2021").job(Options(**results._database.options))
    drawn = [power.outsiders_by_chance(job, (3, zlib.crc32(b"2021"), draw)) for draw in range(12)]
    for rival, row in found.iterrows():
        counts = np.array([draw[rival][0] for draw in drawn])
        assert (row.as_good, row["median"]) == (np.mean(counts <= row.outsiders), np.median(counts))


def test_without_waste_the_figures_are_the_runs_and_with_it_the_hub_grows(small_run, small_copy):
    results = wbc.open_results(small_copy)
    results.stress(draws=1)
    found = results.table("stress_efficiency").set_index(["efficiency", "method"]).sort_index()
    run = small_run.sql("from appraisal where tastes = 'general' and style = 'laspeyres' and bases = 'hub'")
    figures = ["error_rate", "error_magnitude"]
    np.testing.assert_allclose(found.loc[1, figures], run.set_index("method").sort_index()[figures], 1e-12)
    geks = found.xs("geks", level="method")
    np.testing.assert_allclose(geks.loc[1, ["output_gap", "gini"]], findings(small_run)[2:], 1e-12)
    assert geks.index.tolist() == [0.9, 0.95, 0.98, 0.99, 1] and geks.hub_size.is_monotonic_decreasing
    assert geks.hub_size[0.9] > geks.hub_size[1] == 24 - findings(small_run)[0]


def test_waste_leaves_a_named_hub_alone_and_values_no_world_from_a_base_outside_it(small):
    results = wbc.run(small, tastes="general", hub="IND,BRA", base="USA")
    results.stress(draws=1)
    query = "select distinct hub_size, output_gap is null, gini is null from stress_efficiency"
    assert results.sql(query).to_numpy().tolist() == [[2, True, True]]


def test_the_only_country_of_a_named_hub_has_no_influence_to_measure(small):
    results = wbc.run(small, tastes="general", hub="IND")
    results.stress(draws=1)
    unknown = results.table("influence").set_index("country").drop(columns=["sample", "rank"]).isna()
    assert unknown.loc["IND"].all() and not unknown.loc["BRA"].any()


def test_a_pool_of_quarters_with_filled_prices_is_stressed_by_period_and_stays_marked(panel):
    quarters = panel.assign(year=panel.year.map({2019: "2020Q4", 2020: "2021Q1", 2021: "2021Q2"}))
    quarters.loc[[7, 120], "price"] = np.nan
    results = wbc.run(quarters[quarters.country.isin(panel.country[:40])], tastes="general", pool=True, gaps="fill")
    marked = results.sql("from prices where filled order by all")
    results.stress(draws=2)
    assert len(marked) == 2 and marked.equals(results.sql("from prices where filled order by all"))
    gaps = results.sql("select year, period, value from stress_findings where statistic = 'output_gap' order by all")
    assert gaps[["year", "period"]].to_numpy().tolist() == [[2020, "2020-Q4"], [2021, "2021-Q1"], [2021, "2021-Q2"]]
    without_waste = results.sql("select distinct output_gap from stress_efficiency where efficiency = 1").squeeze()
    assert without_waste == pytest.approx(gaps["value"].iloc[-1], 1e-9)


def test_a_long_stress_test_says_at_the_start_how_long_and_a_short_one_does_not(small_copy, monkeypatch, caplog):
    results = wbc.open_results(small_copy)
    results.stress(draws=2, workers=2)
    assert "roughly" not in caplog.text
    monkeypatch.setattr("wbc_dask.runs.stress.SECONDS_PER_PAIR", 3600 / 24**2)
    monkeypatch.setattr("wbc_dask.cluster.threads.run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        results.stress(draws=2, workers=2)
    assert "roughly 16 hours on 2 cores, since the analysis is repeated 32 times" in caplog.text


def test_noise_waste_and_influence_are_all_of_the_last_period_that_compares_places(panel):
    results = wbc.run(panel.query("year < 2021 or country == 'CHN'"), pool=True, tastes="general")
    results.stress(draws=1)
    gap = results.sql("select output_gap from internal.headlines where period = '2020'").squeeze()
    assert results.sql(
        "select distinct output_gap from stress_efficiency where efficiency = 1"
    ).squeeze() == pytest.approx(gap)
    changes = results.table("influence").set_index("country").output_gap_change
    assert abs(changes["IND:2020"]) > 1e-3
