"""Results in every released format still open whole.

``formats/N.duckdb.gz`` holds the simulated ``panel`` fixture, run with ``simulated=True`` and stressed with 3 draws, as
format N stored it. ``1-pooled`` is the same pooled and not stressed, and ``1-tie`` is ``TIE``. ``2-pooled`` is run with
``POOLED`` and stressed. These files are never made again.
"""

import gzip
import re
from pathlib import Path

import duckdb
import pytest
from helpers import assert_same, tidy

import wbc_dask as wbc
from wbc_dask.store.schema import FORMAT_VERSION
from wbc_dask.words.summary import stress_summary

TIE = tidy([(1, 1), (2, 1)], [(1, 3), (2, 2)])  # A can just afford B's basket, and B has money to spare for A's
POOLED = {"pool": True, "keep": "chn:2020", "exclude": "IND", "simulated": True}
SUMMARIES = ["internal.rises", "internal.improvements"]
LATER_STRESS_TABLES = {1: ["stress_power", "stress_efficiency"], 2: ["stress_efficiency"], 3: [], 4: []}


def unpacked(name, folder):
    stored = gzip.decompress((Path(__file__).parent / f"formats/{name}.duckdb.gz").read_bytes())
    (folder / "results.duckdb").write_bytes(stored)
    return wbc.open_results(folder), lambda: (folder / "results.duckdb").read_bytes() == stored


def said(results):
    """The summary, less the limit on a greedy hub's size, which format 1 lacks."""
    return re.sub(r"quick search;.*?\)", "", " ".join(str(results).split()))


def tables(results, *but):
    return [name for name in results.sql("show tables")["name"] if name not in ("run", "notices", *but)]


@pytest.fixture(scope="module")
def new(panel_data):
    results = wbc.run(panel_data, simulated=True)
    results.stress(draws=3)
    return results


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_stored_results_open_whole_and_answer_questions(version, new, tmp_path):
    old, untouched = unpacked(version, tmp_path)
    assert_same(old, new, [*tables(new, *LATER_STRESS_TABLES[version]), *SUMMARIES], rtol=1e-9)
    assert old.table("run").format_version.item() == version and len(old.table("notices"))
    assert said(old) == said(new) and str(old.explain("USA", "CHN")) == str(new.explain("USA", "CHN"))
    assert len(old.plot("lorenz")) == len(new.plot("lorenz"))
    assert len(old.table("revealed", lazy=True)) == len(new.table("revealed"))
    assert untouched()


@pytest.mark.xdist_group("pages")
def test_every_command_works_on_format_1_and_stress_stores_the_upgrade(command, tmp_path, sharing_drawings):
    old, untouched = unpacked(1, tmp_path)
    with pytest.raises(wbc.WbcError, match="A new `wbc stress` adds it"):
        old.table("stress_power")
    with sharing_drawings():
        command("report", tmp_path)
    command("export", tmp_path, "--table", "living_standards")
    assert "best_rank" in (tmp_path / "export/living_standards.csv").read_text() and untouched()
    before = old.table("living_standards")
    command("stress", tmp_path, "--draws", 2, "--no-report")
    assert old.table("run").format_version.item() == FORMAT_VERSION and len(old.table("stress_power")) == 6
    assert old.table("living_standards").equals(before)


def test_a_pool_of_format_1_gets_its_appraisal_by_year(pooled_run, tmp_path):
    assert_same(unpacked("1-pooled", tmp_path)[0], pooled_run, tables(pooled_run), rtol=1e-9)


def test_a_pool_of_format_2_gets_its_places_periods_and_what_held_its_hub(panel_data, tmp_path):
    old, new = unpacked("2-pooled", tmp_path)[0], wbc.run(panel_data, **POOLED)
    new.stress(draws=3)
    internal = [f"internal.{name}" for name in ("periods", "named", "descriptions")]
    assert_same(old, new, [*tables(new, "stress_power", "stress_efficiency"), *internal], rtol=1e-9)
    assert str(old) == str(new) and "that holds China in 2020" in " ".join(str(old).split())
    assert len(old.table("stress_power")) == 2  # but its test of chance was unfair to chance
    assert "than chance" in stress_summary(new._database) and "than chance" not in stress_summary(old._database)


@pytest.mark.parametrize(("unit", "currency"), [("US dollars", "US dollars"), ("EUR", "euros")])
def test_an_old_notice_of_one_currency_holds_only_for_the_years_without_rates(tmp_path, unit, currency):
    unpacked(2, tmp_path)
    with duckdb.connect(tmp_path / "results.duckdb") as db:
        db.execute("update countries set exchange_rate = 1 where year = 2020")
        db.execute("insert into notices values (?)", [f"2020: So everything is in {unit} and parities are levels."])
    named = wbc.open_results(tmp_path).sql("select sample, currency from samples where currency is not null")
    assert named.to_numpy().tolist() == [["2020", currency]]


def test_a_tie_in_a_violating_cycle_is_not_consistent_even_if_format_1_said_so(tmp_path):
    for results in (wbc.run(TIE), unpacked("1-tie", tmp_path)[0]):
        found = results.sql("select consistent, efficiency, hub_size from consistency where tastes = 'general'")
        assert found.to_numpy().tolist() == [[False, 1.0, 1]]
        assert "1.000" not in str(results)


def test_a_wrong_price_in_an_old_file_is_a_suspect(tmp_path):
    unpacked(3, tmp_path)
    with duckdb.connect(tmp_path / "results.duckdb") as db:
        db.execute(
            """update internal.baskets set prices = [prices[1] * 1e4] || prices[2:],
            quantities = [quantities[1] / 1e4] || quantities[2:] where (sample, country) = ('2020', 'IND')"""
        )
    old = wbc.open_results(tmp_path)
    assert (
        old.sql("select kind from suspects where (sample, country, good) = ('2020', 'IND', 'g001')").kind.item()
        == "price"
    )
    assert "in India in 2020" in said(old)
