"""Stored periods keep the order of time, and are found however people write them."""

import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.sources.simulated import simulate

MONTHS = ["2019-11", "2019-12", "2020-01"]


def dated(places, periods):
    data = simulate(places, 3, len(periods), seed=1).tidy().astype({"country": str, "name": str})
    data["year"] = [periods[at] for at in data.year - data.year.min()]
    return data.assign(country=data.country.replace("USA", "CAN"), name=data.name.mask(data.country == "USA", "Canada"))


@pytest.fixture(scope="module")
def months():
    return wbc.run(dated(3, MONTHS), tastes="general")


def test_numbered_periods_run_in_the_order_of_time_and_the_last_is_a_pools_base():
    data, order = dated(2, range(1, 13)), [str(number) for number in range(1, 13)]
    results = wbc.run(data, tastes="general")
    for table in ("samples", "world", "appraisal", "appraisal_by_year", "contrasts"):
        assert results.table(table)["sample"].unique().tolist() == order
    assert results.table("bounds", lazy=True).compute()["sample"].unique().tolist() == order
    assert str(results).startswith("Period 12: ")
    pool = wbc.run(data, tastes="general", pool=True)
    assert pool.table("samples").base.item().endswith(":12")
    assert pool.table("appraisal_by_year").period.unique().tolist() == order


@pytest.mark.parametrize("name", ["2019-12", "2019M12", "Dec 2019", pd.Period("2019-12")])
def test_a_sample_is_chosen_by_any_name_of_its_period(months, name):
    expected = months.sql("from bounds where sample = '2019-12' and base = 'CAN' and partner = 'CHN'").iloc[0]
    why = months.explain("Canada", "CHN", year=name)
    assert (why.lower_bound, why.upper_bound) == (expected.lower_bound, expected.upper_bound)


def test_a_year_chooses_a_sample_only_if_it_has_one(months):
    assert "in 2020-01?" in " ".join(str(months.explain("CAN", "CHN", year=2020)).split())
    with pytest.raises(wbc.WbcError, match="that year has the months 2019-11 and 2019-12"):
        months.explain("CAN", "CHN", year=2019)


def test_a_pool_takes_a_place_with_any_name_of_a_period():
    pool = wbc.run(dated(3, MONTHS), tastes="general", pool=True, base="chn:Nov 2019", hub=["CAN:2019", "CHN:2019M11"])
    assert pool.table("samples").base.item() == "CHN:2019-11"
    assert set(pool.table("hub").query("member").country) == {"CAN:2019-11", "CAN:2019-12", "CHN:2019-11"}
    text = " ".join(str(pool.explain("Canada:2019M11", "CHN", year="Dec 2019")).split())
    assert "of Canada in 2019-11 cost at the prices of China in 2019-12?" in text


def test_one_places_pool_takes_a_bare_period():
    data = dated(1, MONTHS)
    pool = wbc.run(data, tastes="general", pool=True, base="2019M11", keep="Jan 2020")
    assert pool.table("samples").base.item() == "CAN:2019-11"
    assert "of 2019-12 cost at the prices of 2020-01?" in str(pool.explain("Dec 2019", "2020-01"))
    with pytest.raises(wbc.WbcError, match="no such month in the pool, which runs from 2019-11 to 2020-01"):
        wbc.run(data, pool=True, base="2021-01")
    with pytest.raises(wbc.WbcError, match="no such month in the pool"):
        pool.explain("2019-12", "2021-01")


def test_a_period_with_one_place_needs_neither_the_base_nor_the_named_hub():
    data = dated(3, MONTHS).query("year != '2020-01' or country == 'CHN'")
    results = wbc.run(data, tastes="general", base="CAN", hub="CAN")
    assert results.table("samples").base.tolist() == ["CAN", "CAN", "CHN"] and str(results).startswith("2019-12: ")
