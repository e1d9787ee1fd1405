"""Periods are read as people write them, told from their whole column, and work wherever years do."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask import options as given
from wbc_dask.description import dates
from wbc_dask.description.periods import Length
from wbc_dask.description.respelling import respelt
from wbc_dask.options import Options
from wbc_dask.sources.reading import read

MONTHS, QUARTERS = "month 2019-03 2019-11", "quarter 2019-Q1 2019-Q4"
COLUMNS = {
    "2019|YR2020|2021 [YR2021]": "year 2019 2020 2021",
    "2019-01-01|2020-12-31 23:59:59": "year 2019 2020",
    "2019Q1|2019-q4": QUARTERS,
    "Q1 2019|2019 Q4": QUARTERS,
    "2019-03-31|2019-12-31": QUARTERS,
    "2019M03|2019m11": MONTHS,
    "2019-03|2019-11": MONTHS,
    "Mar 2019|November 2019": MONTHS,
    "Mar-19|2019 NOV": MONTHS,
    "201903|201911": MONTHS,
    "2019-03-01|2019-11-01T00:00": MONTHS,
    "31/03/2019|30/11/2019": MONTHS,
    "3/31/2019|11/30/2019": MONTHS,
    "01mar2019|01nov2019": MONTHS,
    "2011-11|2011-12": "month 2011-11 2011-12",
    "2011-12|2012-13": "financial year 2011/12 2012/13",
    "2017/18|FY1999/2000": "financial year 2017/18 1999/00",
    "2019-03-04|2019-03-18": "week 2019-03-04 2019-03-18",
    "2019-W10|2019-03-11/2019-03-17": "week 2019-03-04 2019-03-11",
    "2019w1|2019w2": "week 2019-01-01 2019-01-08",
    "2020W53|2021W01": "week 2020-12-28 2021-01-04",
    "2019K1|4e kwartaal 2019": QUARTERS,
    "2019T1|4T 2019": QUARTERS,
    "März 2019|listopad 2019": MONTHS,
    "mars-19|noviembre de 2019": MONTHS,
    "4 de marzo de 2019|13 mrt. 2019": "day 2019-03-04 2019-03-13",
    "2019-03-01|2019-03-31": "day 2019-03-01 2019-03-31",
    "20190304|20190305": "day 2019-03-04 2019-03-05",
    "04.03.2019|13.03.2019": "day 2019-03-04 2019-03-13",
    "9|12|1500": "period 9 12 1500",
}


@pytest.mark.parametrize("column", COLUMNS)
def test_a_column_gives_its_periods_and_their_length(column):
    periods = list(dates.periods(column.split("|")).values())
    assert " ".join(map(str, [periods[0].length, *periods])) == COLUMNS[column]
    assert all(dates.names(str(period), period) for period in periods)


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ("2010-11|2011-12", "a month or a financial year"),
        ("01/02/2019|01/03/2019", "2019-02-01 .with the day first. or 2019-01-02"),
        ("13/02/2019|02/13/2019", "another order"),
        ("2019|2019-03", "not periods of one length"),
        ("2019-03|2019-04-15", "not periods of one length"),
        ("2019|2019-13", "'2019-13' is not a period"),
        ("2019|", "a value has no period"),
    ],
)
def test_a_column_that_leaves_its_periods_open_is_refused_with_the_cause(column, cause):
    with pytest.raises(dates.Unclear, match=cause):
        dates.periods(column.split("|"))


@pytest.fixture
def monthly(panel):
    """The three years as three months, across a new year."""
    return panel.assign(year=panel.year.map({2019: "2019-11", 2020: "2019-12", 2021: "2020-01"}))


def assert_like(samples, expected, labels):
    assert [sample.label for sample in samples] == labels
    for ours, theirs in zip(samples, expected, strict=True):
        np.testing.assert_allclose(ours.quantities, theirs.quantities, 1e-13)
        assert (ours.population == theirs.population).all()


def test_each_file_may_write_its_months_in_its_own_way(panel, monthly, tmp_path):
    november, december, january = (rows for _, rows in monthly.groupby("year"))
    november.assign(year=pd.Timestamp("2019-11-01")).to_stata(tmp_path / "a.dta", convert_dates={"year": "tm"})
    inputs = [tmp_path / "a.dta", december.assign(year=2019, month="Dec"), january.assign(year=pd.Period("2020-01"))]
    samples = read(inputs).samples
    assert_like(samples, read([panel]).samples, ["2019-11", "2019-12", "2020-01"])
    assert [sample.countries.year[0] for sample in samples] == [2019, 2019, 2020]


def test_year_takes_all_of_a_years_periods_or_one(monthly):
    for asked, labels in (((2019,), ["2019-11", "2019-12"]), (("Jan 2020", "2019M11"), ["2019-11", "2020-01"])):
        assert [sample.label for sample in read([monthly], Options(year=asked)).samples] == labels
    with pytest.raises(wbc.WbcError, match="--year 2019-Q4: the input has 2019-11, 2019-12 and 2020-01"):
        read([monthly], Options(year=("2019-Q4",)))


def test_numbered_periods_pool_in_the_order_of_time(panel):
    (sample,) = read([panel.assign(year=panel.year - 2010)], Options(pool=True)).samples
    assert sample.countries.period.tolist()[:3] == ["9", "10", "11"]


def test_a_years_population_holds_in_its_months_and_a_years_deflator_does_not(monthly):
    people = monthly.assign(year=monthly.year.str[:4]).groupby(["country", "year"]).population.first()
    first, second, third = read([monthly.drop(columns="population"), people.reset_index()]).samples
    assert (first.population == second.population).all() and (third.population == people[:, "2020"]).all()
    deflators = pd.DataFrame({"good": "g001", "year": [2019, 2020], "deflator": 1.0})
    with pytest.raises(wbc.WbcError, match="its periods are years, such as 2019, and those of the prices are months"):
        read([monthly.rename(columns={"price": "ppp"})], Options(pool=True), deflators=deflators)


def test_the_date_on_which_a_price_was_collected_splits_no_sample(small):
    days = pd.date_range("2021-03-02", periods=len(small))
    for rows, label in (
        (small.assign(month=days.month), "2021"),
        (small.drop(columns="year").assign(date=days), "all"),
    ):
        (sample,) = read([rows]).samples
        assert (sample.label, len(sample.countries)) == (label, 24)


def test_a_month_or_a_date_that_is_the_same_all_year_is_used_only_if_asked_for(panel):
    for finer in ({"date": "2024-05-13"}, {"month": 6}):
        assert [sample.label for sample in read([panel.assign(**finer)]).samples] == ["2019", "2020", "2021"]
    for options in (Options(year=("2021-06",)), Options(columns=(("month", "month"),))):
        assert read([panel.assign(month=6)], options).samples[-1].label == "2021-06"


def test_files_of_one_month_each_are_told_apart(small):
    assert [one.label for one in read([small.assign(month=3), small.assign(month=4)]).samples] == ["2021-03", "2021-04"]


def test_a_matrixs_file_may_name_its_month(small, tmp_path):
    for month, measure in product(("2019-01", "2019M02"), ("price", "quantity_per_capita")):
        small.pivot(index="good", columns="country", values=measure).to_csv(tmp_path / f"{measure}_{month}.csv")
    assert [sample.label for sample in read([tmp_path]).samples] == ["2019-01", "2019-02"]


def test_an_unclear_period_is_refused_with_its_row(small):
    with pytest.raises(wbc.WbcError, match="the DataFrame, row 2: '2011-12' could be a month or a financial year"):
        read([small.assign(year="2011-12")])


@pytest.mark.parametrize(
    ("header", "cells", "labels"),
    [
        ("quarter", "2021:2|2021:3", "2021-Q2 2021-Q3"),
        ("quarter", "20212|20221", "2021-Q2 2022-Q1"),
        ("quarter", "2021-04|2021-07", "2021-Q2 2021-Q3"),
        ("quarter", "2021-02-15|2021-05-15", "2021-Q1 2021-Q2"),
        ("week", "202102|202103", "2021-01-11 2021-01-18"),
        ("week", "2021.09|2021.1", "2021-03-01 2021-03-08"),
        ("month", "2010-11|2011-12", "2010-11 2011-12"),
        ("month", "2021-01-01|2021-04-01", "2021-01 2021-04"),
        ("period", "2022.09|2022.1", "2022-09 2022-10"),
        ("period", "2021.12|2022.1", "2021-12 2022-01"),
        ("period", "2020w53|2021w1", "2020-12-28 2021-01-04"),
    ],
)
def test_the_header_and_the_other_cells_decide_what_a_number_is(header, cells, labels):
    cells = cells.split("|")
    length = {"quarter": Length.QUARTER, "month": Length.MONTH, "week": Length.WEEK}.get(header)
    periods = dates.periods(list(respelt(cells, length).values()), headed=length)
    assert " ".join(map(str, periods.values())) == labels


@pytest.mark.parametrize("cells", ["2022.1|2022.9|2022.11", "2022.01|2022.1|2022.10"])
def test_a_month_that_may_have_lost_its_zero_is_refused(cells):
    with pytest.raises(dates.Unclear, match=r"'2022.1' could be month 1, or month 10"):
        respelt(cells.split("|"), None)


def two_periods(**columns):
    rows = pd.DataFrame({"good": ["jam", "tea"] * 2, "price": [1, 2, 3, 5], "quantity": [4, 3, 2, 2]})
    return rows.assign(**{name: pd.Series(cells).repeat(2).array for name, cells in columns.items()})


@pytest.mark.parametrize(
    ("columns", "named", "labels"),
    [
        ({"KW": [202102, 202103]}, {"week": "KW"}, "2021-01-11 2021-01-18"),
        ({"Quarter": [2021.1, 2021.2]}, {"year": "Quarter"}, "2021-Q1 2021-Q2"),
        ({"Tag": ["4. März 2021", "9. März 2021"]}, {"date": "Tag"}, "2021-03-04 2021-03-09"),
        ({"year": ["YR2021"] * 2, "month": ["März", "Mai"]}, {}, "2021-03 2021-05"),
        (
            {"year": ["2021-22"] * 2, "month": ["Dec", "Jan"], "date": ["2021-12-01", "2022-01-01"]},
            {},
            "2021-12 2022-01",
        ),
        ({"year": ["2021-22", "2022-23"], "month": ["April"] * 2}, {}, "2021/22 2022/23"),
        ({"period": ["2021-Q1", "2021-Q2"], "month": [2, 5]}, {}, "2021-Q1 2021-Q2"),
        ({"date": pd.to_datetime(["2023-01-01", "2023-02-01"]).tz_localize("Europe/Paris")}, {}, "2023-01 2023-02"),
        ({"date": ["2023-01-31 23:59:59", "2023-02-28 23:59:59"]}, {}, "2023-01 2023-02"),
    ],
)
def test_a_period_is_read_from_all_that_was_written(columns, named, labels):
    options = Options(pool=True, add_up="rows", columns=given.columns(named))
    assert " ".join(map(str, read([two_periods(**columns)], options).samples[0].periods)) == labels


def test_local_midnights_that_were_saved_in_utc_are_seen_in_every_kind_of_file(tmp_path):
    def saved(days, zone):
        return two_periods(date=pd.to_datetime(days).tz_localize(zone).tz_convert("UTC"))

    paris = saved(["2023-03-01", "2023-04-01"], "Europe/Paris")
    naive = paris.assign(date=paris.date.dt.tz_localize(None))
    naive.to_excel(tmp_path / "a.xlsx", index=False)
    naive.to_stata(tmp_path / "a.dta", convert_dates={"date": "tc"})
    others = [saved(["2023-03-01", "2023-04-01"], zone) for zone in ("Europe/London", "Asia/Kolkata")]
    for source in (paris, *others, tmp_path / "a.xlsx", tmp_path / "a.dta"):
        with pytest.raises(wbc.WbcError, match="saved in the time zone UTC"):
            read([source])
    assert "each is read as the day before" in read([saved(["2023-03-06", "2023-03-13"], "Europe/Paris")]).notices[1]


def test_numbers_that_could_be_quarters_get_a_notice():
    assert "If they are quarters" in read([two_periods(period=["2021.4", "2022.1"])], Options(pool=True)).notices[0]


def test_statas_year_has_four_quarters_and_52_weeks(tmp_path):
    days = pd.to_datetime(["2019-12-30", "2020-07-01"])
    for unit, labels in (("tq", "2019-Q4 2020-Q3"), ("tw", "2019-12-24 2020-07-01"), ("tm", "2019-12 2020-07")):
        two_periods(period=days).to_stata(tmp_path / "a.dta", convert_dates={"period": unit})
        assert " ".join(sample.label for sample in read([tmp_path / "a.dta"]).samples) == labels


def test_a_finer_table_of_populations_is_averaged():
    people = pd.DataFrame({"period": ["2021-01", "2021-02", "2021-03", "2021-04"], "population": [10, 20, 60, 7]})
    (sample,) = read([two_periods(period=["2021-02", "2021-05"]), people], Options(add_up="quarter", pool=True)).samples
    assert sample.population.tolist() == [30, 7]


def test_an_index_for_one_places_periods_is_asked_for_its_period():
    index = pd.DataFrame({"when": [2019, 2020], "parity": [1, 1.1], "name": "x"})
    for table, cause in ((index, "no column 'period'"), (index.drop(columns="name"), "columns period and parity")):
        with pytest.raises(wbc.WbcError, match=cause):
            read([two_periods(year=[2019, 2020])], Options(pool=True), {"mine": table})
