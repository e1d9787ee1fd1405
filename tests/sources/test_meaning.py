"""What a table is taken to mean: never guessed from a cell, always said, and the user's to overrule."""

import csv
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wbc_dask as wbc
from wbc_dask import options as keywords
from wbc_dask.description import countries
from wbc_dask.options import Options
from wbc_dask.sources.layouts.headers import titles_unit, unit_in
from wbc_dask.sources.reading import read

SCHEMES = {
    "small numbers": list(map(str, range(1, 60))),
    "states' letters": sorted(countries.ALSO_STATES | {"NY", "TX", "OH", "WA"}),
    "seven digits": [str(number) for number in range(1101002, 1300000, 1009)],
    "words": re.findall(
        r"\w+", "Georgia Jordan Europe Asia Pacific Ash Elm Oak Goods Items Rye Tea Gas Oil Tin Yam Fig"
    ),
}
CODES = st.sampled_from(list(SCHEMES)).flatmap(lambda scheme: st.permutations(SCHEMES[scheme]))
PLACES, GOODS = 7, 6


def figures(seed):
    rng = np.random.default_rng(seed)
    return rng.lognormal(0, 1, (PLACES, GOODS)), rng.lognormal(8, 1, (PLACES, GOODS)), rng.integers(1, 999, PLACES)


def as_inputs(folder, form, places, goods, prices, spending, people):
    """A tidy table, or matrices with the places down or across."""
    tables = {
        name: pd.DataFrame(values, pd.Index(places[:PLACES], name="country"), pd.Index(goods[:GOODS], name="good"))
        for name, values in (("price", prices), ("expenditure", spending))
    }
    population = pd.DataFrame({"country": places[:PLACES], "population": people})
    if form == "tidy":
        return [pd.DataFrame({name: one.stack() for name, one in tables.items()}).reset_index().merge(population)]
    for name, one in tables.items():
        (one if form == "down" else one.T).to_csv(folder / f"{name}.csv")
    return [folder / "price.csv", folder / "expenditure.csv", population]


@pytest.mark.parametrize("form", ["tidy", "down", "across"])
@given(places=CODES, goods=CODES, seed=st.integers(0, 999))
@settings(max_examples=12)
def test_renaming_places_and_goods_changes_no_figure(tmp_path_factory, form, places, goods, seed):
    prices, spending, people = figures(seed)
    (sample,) = read(as_inputs(tmp_path_factory.mktemp("in"), form, places, goods, prices, spending, people)).samples
    rows = [list(map(str.upper, sample.codes)).index(place.upper()) for place in places[:PLACES]]
    cells = np.ix_(rows, [sample.goods.good.tolist().index(good) for good in goods[:GOODS]])
    np.testing.assert_allclose(sample.prices[cells], prices, 1e-13)
    np.testing.assert_allclose(sample.quantities[cells], spending / prices / people[:, None], 1e-13)


@pytest.mark.parametrize("form", ["tidy", "down", "across"])
@given(seed=st.integers(0, 999), rule=st.sampled_from(keywords.GAPS), icp=st.booleans(), choose=st.booleans())
@settings(max_examples=8)
def test_all_spending_is_in_the_sample_or_accounted_for(tmp_path_factory, form, seed, rule, icp, choose):
    (prices, spending, people), rng = figures(seed), np.random.default_rng(seed)
    places = ["USA", "DEU", "FRA", "KEN", "IND", "CHN", "EUU"]
    goods = ["1101111", "1101112", "1101121", "1101131", "1101110", "1501111"] if icp else list("abcdef")
    spending[:, 4] = spending[:, :2].sum(axis=1)
    spending[rng.integers(2, 6), 3] *= rng.choice([-1, 1])
    prices[rng.integers(2, 6, 2), rng.integers(1, 6, 2)] = np.nan
    options = Options(gaps=rule, exclude="India", goods=tuple(goods[:3])) if choose else Options(gaps=rule)
    inputs = as_inputs(tmp_path_factory.mktemp("in"), form, places, goods, prices, spending, people)
    (sample,) = read(inputs, options).samples
    gone = set(sample.exclusions.code)
    assert sorted(set(places) - gone) == sample.codes and sorted(set(goods) - gone) == sample.goods.good.tolist()
    kept = spending[np.ix_([place not in gone for place in places], [good not in gone for good in goods])]
    assert sample.population @ (sample.prices * sample.quantities).sum(axis=1) == pytest.approx(kept.sum(), rel=1e-12)


def test_a_period_that_gives_no_sample_is_accounted_for(panel):
    dataset = read([panel.assign(price=panel.price.mask(panel.year == 2020))])
    assert dataset.samples[-1].exclusions[["kind", "code"]].to_numpy().tolist() == [["period", "2020"]]
    assert dataset.inferred == ["Years without the goods are left out: 2020. --year says what one lacks."]


@pytest.mark.parametrize(
    ("codes", "fit"),
    [
        ("USA DEU KEN Bharat", "SURE"),
        ("Georgia Jordan Ash", "POSSIBLE"),
        ("DE FR EU27_2020", "SURE"),
        ("840 156 276 150", "SURE"),
        ("CA=Canada IN=India", "SURE"),
        ("CA GA IL PA", "POSSIBLE"),
        ("2 5 8 12", "POSSIBLE"),
        ("CA GA IL NY PA", "NONE"),
        ("111=Canada 132=France 134=Germany", "NONE"),
        ("USA=USA CAN=Canada AUS=Austria", "NONE"),
    ],
)
def test_a_list_of_countries_fits_a_whole_column(codes, fit):
    assert countries.fit(dict(code.partition("=")[::2] for code in codes.split())).name == fit


@pytest.mark.parametrize(
    ("title", "meaning"),
    [
        ("Table 3. Household expenditure on 12 goods in 2019", 1),
        ("Expenditure in towns of over 20,000 people", 1),
        ("Spending in US cities, per month", 1),
        ("Expenditure in millions of Kenyan shillings", 1e6),
        ("Thousands of national currency, at current prices", 1e3),
        ("Spending (tens of thousands)", 1e4),
        ("In millions at purchasers' prices", 1e6),
        ("Household spending in millions by country", 1e6),
        ("Spending (MEUR)", 1e6),
        ("SpendingMillions", 1e6),
        ("Spending ($B)", 1e9),
        ("Expenditure at 2015 prices", "2015 prices"),
        ("Expenditure (PPP)", "at ppps"),
        ("Expenditure in towns of over 10,000 people", "10000"),
        ("Spending in thousands of households", "thousands"),
        ("Expenditure per household", "per household"),
        ("Expenditure at constant prices", "constant"),
        ("Gasto en millones", "millones"),
        ("Expenditure, 10^6", "10 ^ 6"),
        ("As % of the total", "%"),
    ],
)
def test_a_title_is_understood_whole_or_its_unclear_words_are_given(title, meaning):
    unit = unit_in("expenditure", title, "the title")
    assert (unit.unclear or unit.scale) == meaning


def test_an_abbreviation_in_a_files_name_is_no_unit():
    said = [
        unit_in("expenditure", name, "", True)
        for name in ("exp_MN_towns", "exp_m", "exp_mn", "exp_by_town_millions_v2")
    ]
    assert [unit.unclear or unit.scale for unit in said] == [1, 1, "mn", 1e6]


@pytest.fixture
def towns(small):
    rows = small.assign(expenditure=small.price * small.quantity_per_capita * small.population)
    return rows.assign(country="t" + rows.country)[["country", "good", "price", "expenditure", "population"]]


def assert_alike(sample, towns):
    np.testing.assert_allclose(sample.prices.ravel(), (ordered := towns.sort_values(["country", "good"])).price, 1e-12)
    np.testing.assert_allclose(sample.quantities.ravel(), ordered.eval("expenditure / price / population"), 1e-12)


def test_ordinary_tables_run_with_no_option(towns):
    forms = [towns.rename(columns={"country": header}) for header in ("region", "state", "city", "market", "store")]
    for sample in read([form.assign(year=year) for year, form in enumerate(forms)]).samples:
        assert_alike(sample, towns)
        assert sample.places == "other"
    assert_alike(read([towns.eval("quantity = expenditure / price").drop(columns="price")]).samples[0], towns)


def test_one_places_series_needs_no_column_for_the_place(panel, tmp_path):
    rows = panel[panel.country == "USA"][["year", "good", "price", "quantity_per_capita"]]
    for measure in ("price", "quantity_per_capita"):
        wide = rows.pivot(index="year", columns="good", values=measure)
        (wide if measure == "price" else wide.T).to_csv(tmp_path / f"{measure}.csv")
    for source in (rows, tmp_path):
        (sample,) = read([source], Options(pool=True)).samples
        assert sample.places == "unnamed" and (sample.prices.ravel() == rows.price).all()


def test_with_column_any_long_table_runs_and_check_shows_how(towns, tmp_path, command):
    names = {
        "country": "Ort",
        "good": "price",
        "price": "p per 100g",
        "expenditure": "Umsatz (1000)",
        "population": "n",
    }
    towns.assign(expenditure=towns.expenditure / 1e3).rename(columns=names).to_csv(file := tmp_path / "in.csv")
    refusal = command("check", file, status=2).stderr
    assert "'Ort'" in refusal and "--column" in refusal
    shown = command("check", file, *(f"--column={role}={header}" for role, header in names.items())).stdout
    assert re.search(r"expenditure +'Umsatz \(1000\)', by --column: times 1,000, from the header", shown)
    assert_alike(sample := read([file], Options(columns=keywords.columns(names))).samples[0], towns)
    head = (sample.prices * sample.quantities).sum(axis=1)[sample.codes.index(re.search(r"(\w+), the base", shown)[1])]
    assert f"spends {head:,.0f} a head" in " ".join(shown.split()) and "Places: not countries" in shown


def test_a_tidy_tables_titles_and_units_line_count(towns, tmp_path):
    header, *lines = towns.assign(expenditure=towns.expenditure / 1e6).to_csv(index=False).splitlines()
    for top in (["Expenditure in millions", header], [header, ",,,millions,persons"]):
        (tmp_path / "in.csv").write_text("\n".join(top + lines))
        dataset = read([tmp_path / "in.csv"])
        assert_alike(dataset.samples[0], towns)
        assert dataset.inferred[0].startswith("The expenditure is multiplied by 1,000,000, from the ")
    (tmp_path / "in.csv").write_text("\n".join(["All figures in millions", header, *lines]))
    with pytest.raises(wbc.WbcError, match=r"'All figures in millions'.*--scale"):
        read([tmp_path / "in.csv"])
    scale = keywords.scale({"expenditure": 1e6, "population": 1})
    assert_alike(read([tmp_path / "in.csv"], Options(scale=scale)).samples[0], towns)


def test_a_subtitle_a_slash_and_a_tidy_files_name_give_units(towns, tmp_path):
    unit = titles_unit("expenditure", ["Expenditure", "Millions/head, market prices", "Source: 10000 households"])
    assert (unit.scale, unit.per_head, unit.unclear) == (1e6, True, "")
    people = towns[["country", "population"]].drop_duplicates().eval("population = population / 1000")
    people.to_csv(tmp_path / "population_thousands.csv", index=False)
    assert_alike(read([towns.drop(columns="population"), tmp_path]).samples[0], towns)


def test_a_named_amount_wins_over_one_that_was_recognised(towns):
    rows = towns.rename(columns={"expenditure": "sales"}).assign(quantity=1.0)
    assert_alike(read([rows], Options(columns=(("expenditure", "sales"),))).samples[0], towns)


def test_a_title_about_something_else_makes_no_amount_per_head(towns, tmp_path):
    (tmp_path / "in.csv").write_text("For the study of GDP per capita\n" + towns.to_csv(index=False))
    with pytest.raises(wbc.WbcError, match=r"--scale expenditure=FACTOR.*--column expenditure_per_capita=expenditure"):
        read([tmp_path / "in.csv"])
    assert_alike(read([tmp_path / "in.csv"], Options(scale=(("expenditure", 1),))).samples[0], towns)


def test_currency_and_places_overrule(small):
    rows = small.rename(columns={"price": "Price (US$)"})
    with pytest.raises(wbc.WbcError, match=r"exchange rates differ.*--column exchange_rate="):
        read([rows], Options(currency="US dollars"))
    options = Options(currency="marks", places="other", columns=keywords.columns({"exchange_rate": None}))
    (sample,) = read([rows.replace({"country": {"CHN": "WLD"}})], options).samples
    assert (sample.currency, sample.places, len(sample.codes)) == ("marks", "other", 24)


def test_a_price_in_cents_does_not_go_with_spending_in_dollars(towns):
    with pytest.raises(wbc.WbcError, match=r"expenditure is in dollars.*price is in cents"):
        read([towns.rename(columns={"price": "Price (cents)", "expenditure": "Expenditure ($)"})])


def test_local_currency_does_not_go_with_a_named_one(towns):
    with pytest.raises(wbc.WbcError, match=r"in US dollars.*in local currency|in local currency.*in US dollars"):
        read([towns.rename(columns={"price": "Price (LCU)", "expenditure": "Expenditure (USD)"})])


def test_near_twins_and_a_spreadsheets_dates_get_notices(towns):
    notices = read(
        [towns.assign(year=43496, good=towns.good.mask(towns.index == 0, "g001."))], Options(gaps="fill")
    ).notices
    assert "different: 'g001' and 'g001.'" in notices[0] and "a spreadsheet's dates" in notices[1]


def test_an_option_that_names_nothing_is_refused(small):
    for options, cause in (
        ({"columns": {"good": "goood"}}, "--column good=goood: no table has that column. Did you mean good"),
        ({"columns": {"thing": "good"}}, "--column thing: there is no such choice"),
        ({"scale": {"ppp": 2}}, "--scale ppp=2: none of your own tables has that measure"),
        ({"scale": {"price": "many"}}, "the factor must be a positive number"),
        ({"columns": {"price": "value", "quantity": "value"}}, "'value' is given for two measures"),
        ({"add_up": "week"}, "--add-up week"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            wbc.run(small, **options)


def test_a_list_of_places_is_never_joined(small):
    rows = small.replace({"country": {"JPN": "HKG"}, "name": {"Japan": "Hong Kong"}})
    for excluded in (["China", "Hong Kong"], "China,Hong Kong"):
        (sample,) = read([rows], Options(exclude=keywords.places("--exclude", excluded))).samples
        assert sample.exclusions.code.tolist() == ["CHN", "HKG"]


def test_budget_shares_and_rs_files_are_named_for_what_they_are(towns, tmp_path):
    with pytest.raises(wbc.WbcError, match="'budget share' holds budget shares, and shares alone give no bounds"):
        read([towns.rename(columns={"expenditure": "budget share"})])
    shares = towns.assign(expenditure=towns.expenditure / towns.groupby("country").expenditure.transform("sum"))
    assert "If the amounts are budget shares" in read([shares]).notices[-1]
    (tmp_path / "prices.rds").write_bytes(b"\xfd7zXZ\0")
    with pytest.raises(wbc.WbcError, match=r"one of R's own files\. In R, save the table with write\.csv"):
        read([tmp_path / "prices.rds"])


def test_coarse_prices_get_a_notice_and_reading_leaves_pythons_limit_alone(small, tmp_path):
    small.assign(price=small.price.map("{:.3g}".format)).to_csv(tmp_path / "in.csv")
    limit = csv.field_size_limit()
    assert "three significant digits" in read([tmp_path / "in.csv"]).notices[-1] and csv.field_size_limit() == limit
    assert read([small.assign(price=small.price.map("{:.4g}".format))]).notices == []
