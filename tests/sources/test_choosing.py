"""A part of the input, by --countries or --exclude, and residents' spending, by --residents."""

import layouts
import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask import options as given
from wbc_dask.options import Options
from wbc_dask.sources.reading import read


def choose(option, text):
    return Options(**{option: given.places(f"--{option}", text)})


def test_countries_by_code_or_name_give_what_their_rows_alone_give(small):
    (alone,) = read([small[small.country.isin(["DEU", "FRA", "ITA", "KOR", "USA"])]]).samples
    (part,) = read([small], choose("countries", "deu, FR,Italy,Korea, Rep.,United States")).samples
    assert part.countries.equals(alone.countries) and (part.quantities == alone.quantities).all()
    assert part.exclusions.reason.tolist() == ["not among --countries"] * 19


def test_an_excluded_countrys_faults_cost_nothing(small):
    china = small.index[small.country == "CHN"]
    small.loc[china[0], "quantity_per_capita"], small.loc[china[1], "price"] = -1, 0
    dataset = read([small], choose("exclude", "China"))
    assert dataset.samples[0].prices.shape == (23, 5) and dataset.notices == []
    assert dataset.samples[0].exclusions[["kind", "code", "reason"]].to_numpy().tolist() == [
        ["country", "CHN", "left out by --exclude"]
    ]


def test_a_country_that_was_asked_for_and_is_lost_is_named(small):
    notices = read([small.drop(index=small.index[small.country == "FRA"][0])], choose("countries", "USA,FRA")).notices
    assert notices[-1].startswith("--countries: the data do not suffice for FRA")


def test_a_choice_that_cannot_be_met_is_refused(small):
    for options, cause in (
        ({"countries": "DEU,Germny"}, "--countries Germny: there is no such country.*Did you mean Germany"),
        ({"exclude": ["EU"]}, "--exclude EU: .*List its members"),
        ({"exclude": small.country}, "--exclude: it leaves no country"),
        ({"countries": []}, "no country is named"),
        ({"countries": "USA", "exclude": "CHN"}, "only one"),
        ({"exclude": "USA", "base": "USA"}, r"--base USA: it is left out of 2021 \(left out by --exclude\)"),
        ({"residents": True}, "--residents: .* has no aggregate of its goods"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            wbc.run(small, **options)


def test_run_and_check_take_the_choice(small, tmp_path, command):
    small.to_csv(tmp_path / "data.csv", index=False)
    assert "22 economies" in command("check", tmp_path / "data.csv", "--exclude", "China,IND").stdout
    command("run", tmp_path / "data.csv", "--countries", "DEU,France,ITA", "--no-report", "-o", tmp_path)
    results = wbc.open_results(tmp_path)
    assert results.table("countries").country.tolist() == ["DEU", "FRA", "ITA"]
    assert len(results.table("exclusions")) == 21


def with_aggregate(rows, code, coverage):
    whole = rows.groupby("country", as_index=False).agg({**dict.fromkeys(rows, "first"), "expenditure": "sum"})
    return pd.concat([rows, whole.assign(good=code, expenditure=whole.expenditure / coverage)])


@pytest.mark.parametrize("publisher", ["ICP", "Eurostat"])
def test_residents_divides_quantities_by_coverage_which_stays_as_published(publisher):
    rows, code, coverage = layouts.simulated_icp(), 9020000, np.r_[np.linspace(0.7, 1.3, 13), np.nan]
    if publisher == "Eurostat":
        divisions = {good: f"A01{number:02}" for number, good in enumerate(rows.good.unique()[:12], 1)}
        rows, code = rows.assign(good=rows.good.map(divisions)).dropna(), "A01"
    data = with_aggregate(rows, code, coverage)
    (without,), (plain,), corrected = read([rows]).samples, read([data]).samples, read([data], Options(residents=True))
    assert without.countries.coverage.isna().all() and (plain.quantities == without.quantities).all()
    np.testing.assert_allclose(corrected.samples[0].countries.coverage, coverage)
    np.testing.assert_allclose(
        corrected.samples[0].quantities * np.nan_to_num(coverage, nan=1)[:, None], plain.quantities
    )
    assert f"no aggregate for {plain.codes[-1]}" in corrected.notices[-1]


def test_residents_leave_four_outsiders_in_icp_2017(icp_files):
    results = wbc.run(icp_files, residents=True, tastes="general")
    outsiders = results.sql("select country from hub where not member order by 1").country
    assert outsiders.tolist() == ["AIA", "CYP", "GIN", "SXM"]
    coverage = results.table("countries").set_index("country").coverage
    assert coverage[["MNE", "BRB", "MLT", "GHA"]].round(2).tolist() == [1.24, 1.23, 1.19, 0.59]
    assert ((coverage - 1).abs() > 0.1).sum() == 16
