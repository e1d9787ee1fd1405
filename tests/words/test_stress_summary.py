"""What the stress summary says."""

import re
import shutil

import duckdb
import pandas as pd
import pytest
from helpers import tidy

import wbc_dask as wbc
from wbc_dask.words.summary import stress_summary
from wbc_dask.words.wording import percent


def said(results):
    return " ".join(stress_summary(results._database).split())


@pytest.fixture(scope="module")
def stressed(small_folder, tmp_path_factory):
    results = wbc.open_results(shutil.copytree(small_folder, tmp_path_factory.mktemp("stressed") / "out"))
    results.stress(draws=20)
    return results


def test_each_range_stands_beside_the_figure_without_noise_and_waste_is_the_tables(stressed):
    text = said(stressed)
    rate = stressed.sql("from stress_findings where statistic = 'error_rate' and method = 'geks'").iloc[0]
    assert f"for {percent(rate.low)} to {percent(rate.high)} of pairs ({percent(rate.value)} without noise)" in text
    waste = stressed.sql("from stress_efficiency where method = 'geks'").set_index("efficiency")
    figures = [
        *map(percent, waste.error_rate[[1, 0.99, 0.95]]),
        *(percent(g, 1, "+") for g in waste.output_gap[[0.95, 1]]),
    ]
    assert re.findall(r"[-+]?\d+\.\d%", text.partition("Waste")[2]) == figures
    assert "not the run's" not in text and "you named" not in text


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (-0.02, -0.01, "For GEKS, the whole range lies below the rate that the data have. Noise sets prices further"),
        (0.01, 0.02, "For GEKS, the whole range lies above the rate that the data have. Noise moves"),
        (-0.01, 0, ""),
    ],
)
def test_a_range_that_leaves_out_the_datas_own_rate_is_explained(stressed, tmp_path, low, high, expected):
    shutil.copy(stressed._database.file, tmp_path)
    with duckdb.connect(tmp_path / "results.duckdb") as db:
        db.execute("update stress_findings set low = value, high = value")
        db.execute("update stress_findings set low = value + ?, high = value + ? where method = 'geks'", [low, high])
    text = said(wbc.open_results(tmp_path))
    assert expected in text and ("Shifted ranges" in text) == bool(expected)


def test_it_says_which_tastes_and_which_hub_it_stressed(small):
    results = wbc.run(small, tastes="homothetic", hub="USA,IND")
    results.stress(draws=2)
    text = said(results)
    assert "homothetic tastes, which are not stressed, so these figures are not the run's" in text
    assert "The hub keeps 2 of the 24 economies" in text and "outside their largest hub, whatever you named" in text


def test_many_periods_get_a_row_each_and_one_with_a_single_place_gets_none():
    pair = tidy([(1, 2), (2, 1)], [(2, 1), (1, 2)])
    years = pd.concat([pair.assign(year=year) for year in range(2001, 2009)]).query("year < 2008 or country == 'A'")
    results = wbc.run(years, tastes="general")
    results.stress(draws=1)
    text = stress_summary(results._database)
    assert re.findall(r"^(\d{4}):", text, re.MULTILINE) == ["2007"]
    assert re.findall(r"^(\d{4})  ", text, re.MULTILINE) == [str(year) for year in range(2001, 2008)]
