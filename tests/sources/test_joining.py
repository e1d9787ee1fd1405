"""Files that write their countries or goods differently are joined, and whatever matches nothing is named."""

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.sources.reading import read

CODES, GOODS = ["BOL", "CIV", "DEU", "GRC", "KOR", "USA"], ["01", "02", "03.1", "10"]
WRITTEN = {
    "two letters": ["bo", "CI", "DE", "EL", "KR", "US"],
    "numbers": [68, 384, 276, 300, 410, 840],
    "World Bank": ["Bolivia", "Cote d'Ivoire", "Germany", "Greece", "Korea, Rep.", "United States"],
    "UN": [
        "Bolivia (Plurinational State of)", "CÔTE D\u2019IVOIRE", "Germany", "Greece", "Republic of Korea",
        "United States of America",
    ],
}  # fmt: skip


@pytest.fixture(scope="module")
def whole():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame([(2017, country, good) for country in CODES for good in GOODS])
    rows = rows.set_axis(["year", "country", "good"], axis=1)
    people = np.repeat([10.0, 20, 80, 10, 50, 330], 4)
    return rows.assign(ppp=rng.lognormal(size=24), expenditure=people * rng.lognormal(size=24), population=people)


@pytest.fixture
def prices(whole):
    return whole[["year", "country", "good", "ppp"]]


@pytest.fixture
def spending(whole):
    return whole.drop(columns="ppp")


@pytest.fixture
def people(whole):
    return whole[["country", "population"]].drop_duplicates()


def assert_joined(whole, *tables):
    dataset = read(tables)
    (sample,) = dataset.samples
    assert (sample.codes, sample.goods.good.tolist(), len(sample.exclusions)) == (CODES, GOODS, 0)
    np.testing.assert_allclose(sample.quantities.ravel(), whole.expenditure / whole.ppp / whole.population)
    return dataset.inferred + dataset.notices


@pytest.mark.parametrize("way", WRITTEN)
def test_populations_join_by_any_code_or_name_and_the_datas_codes_stay(whole, people, way):
    (notice,) = assert_joined(whole, whole.drop(columns="population"), people.assign(country=WRITTEN[way]))
    assert " = DEU" in notice


def test_a_code_wins_over_a_name_where_each_file_has_half(whole, prices, spending):
    assert_joined(whole, prices.assign(country=np.repeat(WRITTEN["UN"], 4)), spending)


def test_goods_join_across_leading_zeros_in_either_file(whole, prices, spending):
    assert "matched: 1 = 01" in assert_joined(whole, prices, spending.astype({"good": float}))[0]
    assert "matched: 1 = 01" in assert_joined(whole, prices.astype({"good": float}), spending)[0]


def test_goods_join_by_name_against_code(whole, prices, spending):
    names = ["Food & drink", "Rent", "Clothes", "Other goods"] * 6
    assert_joined(whole, prices.assign(good_name=names), spending.assign(good=[name.upper() for name in names]))


def test_codes_that_one_file_tells_apart_stay_apart(whole, people):
    rows = whole.drop(columns="population").replace({"good": {"02": "1"}})
    assert read([rows, people]).samples[0].goods.good.tolist() == ["01", "03.1", "1", "10"]


def test_years_that_are_each_whole_keep_their_own_codes(whole):
    later = whole.assign(year=2018, country=np.repeat(WRITTEN["World Bank"], 4))
    assert [sample.codes[-1] for sample in read([whole, later]).samples] == ["USA", "United States"]


def test_a_good_that_matches_nothing_is_named_with_the_spending_lost(whole, prices, spending):
    (notice,) = read([prices, spending.replace({"good": {"01": "food"}})]).notices
    share = (whole.expenditure / whole.groupby("country").expenditure.transform("sum"))[whole.good == "01"].mean()
    assert f"no price for food ({share:.0%} of spending)" in notice and "no spending for 01" in notice


def test_a_misspelt_country_is_named_with_its_cost_and_never_guessed(whole, people):
    dataset = read([whole.drop(columns="population"), people.replace({"country": {"GRC": "Grece"}})])
    assert "GRC" not in dataset.samples[0].codes
    volumes = whole.expenditure / whole.ppp
    share = (volumes / volumes.groupby(whole.good).transform("sum"))[whole.country == "GRC"].mean()
    assert (
        f"GRC, {share:.0%} of real spending, is left out" in dataset.notices[0] and "It has Grece" in dataset.notices[0]
    )


def test_rates_that_match_nothing_are_named(whole):
    rates = pd.DataFrame({"country": ["USA", "Allemagne"], "exchange_rate": [1, 0.9]})
    assert "BOL, CIV, DEU, GRC and KOR cannot be compared at market rates" in read([whole, rates]).notices[0]


def test_input_that_gives_no_sample_is_refused_with_its_real_cause(whole, prices, spending, people):
    for tables, cause in (
        ([prices, spending.assign(good="item " + spending.good)], "goods do not match.*prices for 01.*for item 01"),
        ([prices, spending.assign(country="x" + spending.country)], "countries do not match.*BOL.*DataFrame 2.*xBOL"),
        ([whole.drop(columns="population"), people.assign(country=list("ABCDEF"))], "populations for A, B"),
        ([whole.assign(ppp=np.nan, expenditure=np.nan)], "every cell of 01, 02, 03.1 and 10 is empty"),
        ([whole.head(4).assign(country="WLD")], r"every country in it is left out \(an aggregate"),
        ([prices, spending.assign(year=2018)], "no ppp or price for this year. Those in DataFrame 1 are for 2017"),
    ):
        with pytest.raises(wbc.WbcError, match=cause) as refusal:
            read(tables)
        assert "ICP" not in str(refusal.value) and "DataBank" not in str(refusal.value)


def test_populations_of_other_years_are_said_to_be(whole, people):
    (notice,) = read([whole.drop(columns="population"), people.assign(year=2018)]).notices
    assert "no populations for 2017 (those in DataFrame 2 are for 2018)" in notice


def test_an_index_joins_by_name(whole):
    index = pd.DataFrame({"country": WRITTEN["World Bank"], "parity": np.arange(1.0, 7)})
    assert read([whole], indices={"mine": index}).samples[0].parities["mine"].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("populations", [True, False])
@pytest.mark.parametrize("spent", ["expenditure", "expenditure_per_capita"])
@pytest.mark.parametrize("bought", ["quantity", "quantity_per_capita"])
def test_two_measures_get_a_notice_if_and_only_if_they_disagree(whole, populations, spent, bought):
    measures = whole.assign(quantity=whole.expenditure / whole.ppp)
    measures = measures.eval("expenditure_per_capita = expenditure / population")
    measures = measures.eval("quantity_per_capita = quantity / population")
    rows = measures[["year", "country", "good", "ppp", spent, bought] + ["population"] * populations]
    wrong = rows.assign(year=2018, **{bought: rows[bought] * np.where(rows.index == 9, 1.5, 1)})
    (notice,) = [notice for notice in read([pd.concat([rows, wrong])]).notices if "differs" in notice]
    assert notice.startswith("2018: ") and "first for DEU" in notice


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".xlsx", None])
def test_two_rows_that_an_unused_column_tells_apart_are_told_so(whole, tmp_path, suffix):
    rows = pd.concat([whole.assign(area="town"), whole.assign(area="land", ppp=2 * whole.ppp)]).assign(note="same")
    source = tmp_path / f"data{suffix}" if suffix else rows
    if suffix:
        {".csv": rows.to_csv, ".parquet": rows.to_parquet, ".xlsx": rows.to_excel}[suffix](source, index=False)
    with pytest.raises(wbc.WbcError, match=r"rows 2 and 26: .* column area \('town' and 'land'\).*--column good=area"):
        read([source])


def test_columns_that_are_not_understood_are_listed_with_no_word_of_the_icp(whole):
    with pytest.raises(wbc.WbcError, match=r"there is no ppp or price, and no .* used: 'cost' and 'paid'\.$"):
        read([whole.rename(columns={"ppp": "cost", "expenditure": "paid"})])
