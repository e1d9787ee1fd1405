"""Sales and periods that were once misread, from the folder of real data. Each is read rightly, or refused."""

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.reading import read

POOL, ROWS = {"pool": True}, {"add_up": "rows"}
MONTHS = POOL | {"add_up": "month"}
AS_TWIN = {
    "partitioned-parquet/by_store": POOL | ROWS,
    "partitioned-parquet/by_month": ROWS,
    "zero-quantity-with-spending/in.csv": MONTHS,
    "write-off-at-zero-price/in.csv": MONTHS,
    "currency-sign-in-cells/in.csv": MONTHS,
    "october-read-as-january/in.csv": MONTHS,
    "quarter-or-week-read-as-month/in.csv": POOL,
    "date-and-time-columns/in.csv": MONTHS,
    "periods-in-other-languages/in.csv": POOL,
}
REFUSED = [
    ("unit-column-ignored", {}, r"rice has the units kg \(in.csv, row 4\) and g \(in.csv, row 9\)"),
    ("currency-column-ignored", POOL, "the input has the currencies HRK .* and EUR"),
    ("barcodes-in-scientific-notation", MONTHS, r"2.01235E\+12 is in scientific notation"),
    ("barcodes-in-scientific-notation", POOL, "scientific notation(?!.*--add-up)"),
    ("category-taken-for-product", POOL, "^(?!.*--add-up).*--column good=UPC"),
    ("refund-with-positive-quantity", MONTHS, "row 77: the signs"),
    ("time-indices-compared-across-places", {"columns": (("price", "Index (2015=100)"),)}, "is 100.*--deflators"),
    ("financial-year-hides-month", POOL | ROWS, "'April' of the financial year 2021-22 could lie in either"),
    ("month-starts-in-utc", POOL, "time zone UTC"),
]
NOTICED = [
    ("category-taken-for-product/in.csv", MONTHS, "Does it name the goods? If so, unlike goods now have one price"),
    ("write-off-at-zero-price/in.csv", MONTHS, "2 rows are left out. The first is in.csv, row 77."),
    ("pack-size-taken-for-quantity/in.csv", POOL | {"columns": (("good", "UPC"),)}, "No quantity varies"),
    ("add-up-part-year/sales.csv", POOL | {"add_up": "year"}, "only a part of 2023 (9 of its 12 months)"),
    ("groups-negative-item/data.csv", {"goods": "groups"}, "removes the good rent, 77% of spending"),
]


@pytest.fixture
def cases(shared):
    return shared / "cases/sales-and-periods"


def assert_same(dataset, expected):
    for ours, theirs in zip(dataset.samples, expected.samples, strict=True):
        assert (ours.label, ours.codes) == (theirs.label, theirs.codes)
        np.testing.assert_allclose([ours.prices, ours.quantities], [theirs.prices, theirs.quantities], 1e-12)


@pytest.mark.parametrize("name", AS_TWIN)
def test_a_case_gives_its_twins_figures(cases, name):
    options = Options(**AS_TWIN[name])
    assert_same(read([cases / name], options), read([(cases / name).parent / "twin.csv"], options))


@pytest.mark.parametrize(("folder", "options", "cause"), REFUSED)
def test_a_case_is_refused_with_its_words(cases, folder, options, cause):
    with pytest.raises(wbc.WbcError, match=cause):
        read([cases / folder / "in.csv"], Options(**options))


@pytest.mark.parametrize(("name", "options", "words"), NOTICED)
def test_a_case_gets_its_notice(cases, name, options, words):
    dataset = read([cases / name], Options(**options))
    assert any(words in notice for notice in dataset.notices)
    assert dataset.samples[0].spending_kept == pytest.approx(0.234 if "groups" in name else 1, abs=5e-4)


@pytest.mark.parametrize("name", ["sales.csv", "both.csv"])
def test_a_total_is_not_divided_by_an_amount_per_head(cases, name):
    file = cases / "add-up-total-over-per-head" / name
    assert_same(read([file], Options(**ROWS)), read([file]))


def test_a_deflators_base_moves_nothing_where_a_period_has_no_ppp_for_a_good(cases):
    folder, options = cases / "deflator-base-moves-results", Options(pool=True, gaps="fill")
    one, hundred = (
        read([folder / "data.csv"], options, None, folder / f"deflators_{n}.csv").samples[0] for n in (1, 100)
    )
    np.testing.assert_allclose(one.prices @ one.quantities.T, hundred.prices @ hundred.quantities.T, 1e-12)


def test_weeks_are_those_of_iso_8601(cases):
    (sample,) = read([cases / "iso-basic-week/sales.csv"], Options(**POOL)).samples
    assert sample.countries.period.tolist() == ["2020-12-21", "2020-12-28", "2021-01-04", "2021-01-11"]
    (sample,) = read([cases / "iso-week-1"], Options(pool=True, year=(2020,))).samples
    assert (len(sample.codes), set(sample.countries.year), set(sample.population)) == (53, {2020}, {5})


def test_a_fifth_week_makes_no_month_better_off(cases):
    weeks = pd.read_csv(cases / "five-week-months/in.csv")
    dataset = read([weeks], Options(**MONTHS))
    means = weeks.groupby([weeks.week.str[:7], "good"]).quantity.mean().unstack()
    np.testing.assert_allclose(dataset.samples[0].quantities, means * 52 / 12, 1e-12)
    assert "mean week times 52 / 12" in dataset.inferred[0] and not any("only a part" in n for n in dataset.notices)


def test_compare_takes_no_column_of_years_for_a_good(cases):
    prices, quantities = (pd.read_csv(cases / f"compare-key-column-as-good/{n}.csv") for n in ("prices", "quantities"))
    for name in ("year", "Jahr"):
        with pytest.raises(wbc.WbcError, match=rf"the column '{name}' is the same in both.*set_index"):
            wbc.compare(*(table.rename(columns={"year": name}) for table in (prices, quantities)))
    assert wbc.compare(prices.set_index("year"), quantities.set_index("year").assign(milk=prices.milk.to_numpy()))
