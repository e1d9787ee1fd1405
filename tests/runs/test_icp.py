"""The real data, against results computed apart from this package."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import EVERYTHING, assert_same

import wbc_dask as wbc
from wbc_dask.method import power
from wbc_dask.options import Options
from wbc_dask.store.restore import restore

TASTES = ["general", "homothetic"]


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=0)


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "expected/icp2017_summary.json").read_text())


def test_the_main_command_finds_the_hub_and_says_so(command, icp_files, tmp_path):
    text = " ".join(command("run", *icp_files, "--tastes", "general", "--no-report", "-o", tmp_path).stdout.split())
    assert "173 economies and 21 goods" in text and "Barbados, Guinea, Guinea-Bissau, Malta and Montenegro" in text
    assert "from 22.6% less than by GEKS (Liberia) to 25.3% more (United States), and is the larger for 24" in text
    assert "13,752 of the hub's 14,028 pairs" in text and "between 49.3 and 78.6 trillion US dollars" in text
    assert "geary_khamis" in command("sql", tmp_path, "select * from appraisal").stdout


def test_both_hubs_match(icp, expected):
    hub, found = icp.table("hub"), icp.table("consistency").set_index("tastes")
    assert hub.query("tastes == 'general' and not member").country.tolist() == expected["general"]["outsiders"]
    assert hub.query("tastes == 'homothetic' and member").country.tolist() == expected["homothetic"]["hub"]
    assert (found.hub_size_limit.general, found.seed.homothetic) == (168, expected["homothetic"]["seed"])
    assert found.efficiency.general == near(expected["general"]["efficiency"])
    cycle = icp.sql("from cycles where tastes = 'general' and country = 'MNE'").iloc[0]
    assert (list(cycle.countries), cycle.money_pump) == (
        ["MNE", "ROU"],
        near(expected["general"]["money_pump_MNE_ROU"]),
    )
    assert any("USA, is outside the hub under homothetic" in n and "--keep" in n for n in icp.table("notices").notice)


@pytest.mark.parametrize("tastes", TASTES)
def test_the_appraisal_and_the_world_match(icp, expected, tastes):
    expected = expected[tastes]
    appraisal = icp.sql("from appraisal where tastes = ? and style = 'laspeyres' and bases = 'all'", [tastes])
    world = icp.sql("from world where tastes = ?", [tastes])
    for table, figures in ((appraisal, expected["appraisal"]), (world, expected["world"])):
        for method, values in figures.items():
            assert table.set_index("method").loc[method, list(values)].to_dict() == near(values)
    assert icp.sql("select avg(total) from improvements where tastes = ?", [tastes]).squeeze() == near(
        expected["mean_improvement"]
    )


@pytest.mark.parametrize("tastes", TASTES)
def test_living_standards_ranks_reversals_and_the_floor_match(icp, shared, tastes):
    def ours(table):
        return icp.sql(f"from {table} where tastes = ?", [tastes])

    theirs = pd.read_csv(shared / "expected/icp2017_living_standards.csv", index_col=[0, 1]).loc[tastes]
    found = ours("living_standards").set_index("country").loc[theirs.index, theirs.columns].astype(float)
    np.testing.assert_allclose(found, theirs, 1e-7)
    np.testing.assert_array_equal(found.filter(like="rank"), theirs.filter(like="rank"))
    figures = json.loads((shared / "expected/icp2017_living_summary.json").read_text())[tastes]
    assert len(ours("revealed")) == figures["ranked_pairs"] == ours("reversals").pairs.max()
    assert ours("reversals").set_index("method").reversed[list(figures["reversed"])].to_dict() == figures["reversed"]
    assert ours("world_living_standard").iloc[0][list(figures["world"])].to_dict() == near(figures["world"])
    assert ours("consistency").error_floor.item() == near(figures["error_floor"])


def test_random_shares_leave_about_20_outsiders_and_shuffled_ones_10(icp):
    job = restore(icp._database, "2017").job(Options(**icp._database.options))
    found = power.power_of(power.outsiders_of_data(job), *(power.outsiders_by_chance(job, (n,)) for n in range(40)))
    assert found.outsiders == 5
    assert {rival: drawn.mean() for rival, drawn in found.drawn.items()} == pytest.approx(
        {"uniform": 20, "shuffled": 10}, abs=2
    )


def test_the_output_gaps_by_base_match(icp, expected):
    gaps = icp.sql("from base_sensitivity where tastes = 'general'").set_index("base").output_gap
    figures = expected["general"]["output_gap_by_base"]
    assert gaps[list(figures)].to_dict() == near(figures)


def test_the_bounds_match_and_none_falls_back(icp, shared):
    expected = pd.read_csv(shared / "expected/icp2017_bounds.csv", index_col=[0, 1, 2])
    ours = icp.table("bounds").set_index(["tastes", "base", "partner"]).loc[expected.index, expected.columns]
    np.testing.assert_allclose(ours, expected, 1e-10)
    assert icp.table("run").lp_fallbacks.item() == 0


def test_the_parities_match(icp, shared):
    expected = pd.read_csv(shared / "expected/icp2017_parities.csv", index_col=0)
    ours = icp.sql("from parities where tastes = 'general'").pivot(index="country", columns="method", values="parity")
    np.testing.assert_allclose(ours.loc[expected.index, expected.columns], expected, 1e-7)
    published = pd.read_csv(shared / "data/icp2017/PPA.csv", na_values="..", index_col="Country Code")
    published = published[published["Classification Code"] == "PPPGlob"]["2017 [YR2017]"]
    np.testing.assert_allclose(ours.official, published[ours.index], 1e-12)


def test_the_tidy_file_gives_the_same(icp, shared):
    results = wbc.run(shared / "data/icp2017/tidy.csv")
    assert_same(
        results,
        icp,
        set(EVERYTHING)
        - {"countries", "appraisal", "appraisal_by_year", "reversals", "indices", "parities", "world", "lorenz"}
        - {"violations"},  # the exports alone have the official PPPs
    )
    query = "select above, below from appraisal where method <> 'official' order by tastes, style, method, bases"
    pd.testing.assert_frame_equal(results.sql(query), icp.sql(query))


def test_the_workbook_alone_runs_in_dollars_with_the_same_findings(icp, icp_files):
    results = wbc.run(icp_files[0])
    assert any("US dollars" in notice for notice in results.table("notices").notice)
    assert_same(results, icp, ["hub", "appraisal", "world", "cycles"])


def test_keep_holds_the_united_states_in_the_homothetic_hub(icp_files):
    results = wbc.run(icp_files, keep="usa,MNE")
    assert results.sql("select bool_and(member) from hub where country in ('USA', 'MNE')").squeeze()
    assert not results.sql("select member from hub where country = 'ROU' and tastes = 'general'").squeeze()


def test_nearys_data_have_one_general_consumer_and_35_homothetic_countries(shared):
    results = wbc.run(shared / "data/neary1980/tidy.csv", homothetic_hub="largest")
    assert results.table("consistency")[["hub_size", "hub_size_limit"]].to_numpy().tolist() == [[60, 60], [35, 35]]


def test_api_replies_and_the_2017_files_run_as_two_years(icp, icp_files, shared):
    results = wbc.run([shared / "data/icp2021/api", *icp_files], tastes="general")
    samples = results.sql("select sample, countries, goods from samples order by sample")
    assert samples.to_numpy().tolist() == [["2017", 173, 21], ["2021", 173, 12]]
    assert results.sql("select country from countries where name like 'Russia%'").country.tolist() == ["RUS", "RUS"]
    query = "select upper_bound from bounds where sample = '2017' and tastes = 'general' order by base, partner"
    pd.testing.assert_frame_equal(results.sql(query), icp.sql(query))


def test_the_one_series_export_alone_is_told_what_to_download(command, icp_files):
    message = command("check", icp_files[1], status=2).stderr
    assert all(part in message for part in ("PPA.csv", "1101000", "9140000", "PPPGlob", "wbc fetch"))


def test_check_shows_how_the_files_were_read(command, icp_files):
    text = " ".join(command("check", *icp_files).stdout.split())
    for part in (
        "DataBank export",
        "prices from CD / PP.CD * rate",
        "1101110, 1101120",
        "GEO and UKR",
        "Spending kept: 100.0%",
    ):
        assert part in text
    assert "holds 168, without BRB, GIN, GNB, MLT and MNE" in text


def test_an_index_that_lacks_the_base_still_ranks_the_others(shared):
    data = pd.read_csv(shared / "data/icp2017/tidy.csv")
    rates = data.query("country != 'USA'").groupby("country", as_index=False).agg(parity=("exchange_rate", "first"))
    results = wbc.run(data, tastes="general", index={"rates": rates})
    assert results.sql("select reversed from reversals where method = 'rates'").squeeze() == 728
