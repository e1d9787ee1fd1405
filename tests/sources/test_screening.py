"""The suspects of whole samples, and what ``--suspects drop`` does with them."""

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate

GROCERIES = {"add_up": "month", "pool": True, "gaps": "fill"}


@pytest.fixture
def calm():
    """Eight simulated places in two years, whose prices are close to what the others predict."""
    return simulate(8, 6, 2, seed=1).tidy().astype({"country": str, "name": str, "good": str})


def wrong(rows, country="CHN", good="g002", year=2021):
    return (rows.country == country) & (rows.good == good) & (rows.year == year)


def test_real_prices_are_no_suspects(shared, icp_files):
    milk = Options(columns=(("good", "prodID"),), **GROCERIES)
    for inputs, options in (
        (icp_files, Options()),
        ([shared / "data/us_years/tidy.csv"], Options(pool=True)),
        ([shared / "data/poland_milk/sales.csv"], milk),
    ):
        assert set(read(inputs, options).samples[0].suspects.kind) <= {"sale"}


def test_the_groceries_have_83_suspect_sales_and_a_month_that_is_a_copy(shared):
    file = shared / "data/poland_groceries/sales.csv.gz"
    kept = read([file], Options(columns=(("good", "EAN_code"),), **GROCERIES))
    assert kept.samples[0].suspects["rows"].sum() == 83 and "--suspects" not in " ".join(kept.inferred)
    assert any("2026-01 repeats the prices and quantities of 2025-09" in notice for notice in kept.notices)
    results = wbc.run(file, columns={"good": "EAN_code"}, suspects="drop", tastes="general", **GROCERIES)
    query = "select error_rate from appraisal where method = 'geks' and style = 'laspeyres' and bases = 'all'"
    assert results.sql(query).error_rate[0] == pytest.approx(0.031, abs=5e-4)
    assert results.sql("from notices").notice.str.contains("--suspects drop left out 83 sales").any()


def test_a_population_in_thousands_is_named(shared):
    rows = pd.read_csv(shared / "data/icp2017/tidy.csv")
    rows["population"] /= np.where(rows.country == "DEU", 1000, 1)
    found = read([rows], Options(suspects="drop")).samples[0]
    assert found.suspects[["kind", "country"]].to_numpy().tolist() == [["level", "DEU"]] and "DEU" in found.codes


def test_a_change_of_currency_in_a_pool_is_named(calm):
    changed = (calm.country == "CHN") & (calm.year == 2021)
    (sample,) = read([calm.assign(price=calm.price.mask(changed, calm.price / 7.5))], Options(pool=True)).samples
    (jump,) = sample.suspects.itertuples()
    assert (jump.kind, jump.country, jump.good, jump.expected) == ("jump", "CHN:2021", None, 1)
    assert jump.value == pytest.approx(1 / 7.5, rel=0.2)


@pytest.mark.parametrize("amount", ["quantity_per_capita", "expenditure_per_capita"])
@pytest.mark.parametrize(
    "options",
    [{}, {"gaps": "goods", "pool": True}, {"gaps": "fill", "add_up": "rows"}, {"goods": "groups", "gaps": "fill"}],
)
def test_dropping_a_price_is_leaving_it_empty(calm, amount, options):
    calm[amount] = calm.pop("quantity_per_capita") * (calm.price if amount.startswith("exp") else 1)
    rows = calm.assign(price=calm.price.mask(wrong(calm), calm.price * 1000), group=calm.good > "g003")
    dropped = read([rows], Options(suspects="drop", **options))
    empty = read([rows.assign(price=rows.price.mask(wrong(rows)))], Options(**options))
    for ours, theirs in zip(dropped.samples, empty.samples, strict=True):
        np.testing.assert_allclose([ours.prices, ours.quantities], [theirs.prices, theirs.quantities], 1e-12)
        assert ours.exclusions.code.tolist() == theirs.exclusions.code.tolist() and (ours.filled == theirs.filled).all()
    (found,) = ours.suspects.query("kind == 'price'").itertuples()
    assert (found.kind, found.country[:3], found.good) == ("price", "CHN", "g002")
    assert found.value / found.expected == pytest.approx(1000, rel=0.7)
    assert ours.exclusions.reason.str.endswith("once --suspects drop had removed a price").all()
    assert any("--suspects drop removed 1 price" in sentence for sentence in dropped.inferred)


def test_a_suspect_is_kept_unless_the_user_asks_and_dropping_none_changes_nothing(calm):
    rows = calm.assign(price=calm.price.mask(wrong(calm), calm.price * 1000))
    kept, dropped = read([rows]), read([rows], Options(suspects="drop"))
    assert (
        kept.samples[1].prices.ravel().tolist()
        == rows[rows.year == 2021].sort_values(["country", "good"]).price.tolist()
    )
    assert kept.samples[1].suspects.equals(dropped.samples[1].suspects) and not kept.inferred
    assert kept.samples[0].suspects.empty and (kept.samples[0].prices == dropped.samples[0].prices).all()


def test_a_sale_is_held_against_the_median_of_three_or_more():
    prices = {"a": [2, 2, 2, 6.1, 0.5, 20], "b": [2, 2, 6, 0.67], "c": [1, 100]}
    rows = pd.DataFrame(
        [(good, price, 1) for good in prices for price in prices[good]], columns=["good", "price", "qty"]
    )
    rows = pd.concat([rows, pd.DataFrame({"good": ["a"], "price": 20, "qty": -1})]).assign(store="A")
    kept, dropped = (read([rows], Options(add_up="rows", suspects=rule)).samples[0] for rule in ("keep", "drop"))
    assert kept.suspects.to_numpy().tolist() == dropped.suspects.to_numpy().tolist() == [["sale", "A", "a", 20, 2, 4]]
    np.testing.assert_allclose([kept.prices[0], dropped.prices[0]], [[2.52, 2.6675, 50.5], [2, 2.6675, 50.5]])
    np.testing.assert_allclose(dropped.quantities[0], [3, 4, 2])


@pytest.mark.parametrize("pool", [False, True])
def test_a_period_that_repeats_another_gets_a_notice(calm, pool):
    copy = calm[(calm.year == 2020) & (calm.country == "CHN")].assign(year=2022)
    other = calm[(calm.year == 2020) & (calm.country == "USA")].assign(year=2022, price=lambda rows: rows.price * 1.01)
    (notice,) = [text for text in read([calm, copy, other], Options(pool=pool)).notices if "copy" in text]
    assert ": 2022 repeats the prices and quantities of 2020 in CHN. " in notice


def test_check_asks_about_the_suspects_of_all_periods_in_one_line(calm, command, tmp_path):
    calm.to_csv(file := tmp_path / "data.csv", index=False)
    assert "Suspects" not in command("check", file).stdout
    calm["expenditure_per_capita"] = calm.pop("quantity_per_capita") * calm.price
    calm.assign(price=calm.price.mask(wrong(calm), 123_456)).to_csv(file, index=False)
    for options in ([], ["--pool", "--suspects", "drop"]):
        said = " ".join(command("check", file, *options).stdout.split())
        assert said.count("Suspects: Is this right? 1 price") == 1 and "in China, 2021 is 123,456, where" in said
        assert ("Nothing was changed" in said) != bool(options)


def test_suspects_of_all_kinds_come_furthest_first_and_dropping_a_sale_keeps_its_cells_price(calm):
    rows = calm.query("year == 2021").drop(columns="year")
    cell = (rows.country == "CHN") & (rows.good == "g002")
    rows = rows.assign(price=rows.price.mask((rows.country == "USA") & (rows.good == "g004"), rows.price / 100))
    odd = [rows[cell].assign(price=rows.price * 5), rows[rows.index == rows.index[0]].assign(price=rows.price / 1e4)]
    sales = pd.concat([rows, rows, *odd])
    (sample,) = read([sales], Options(add_up="rows", suspects="drop", gaps="fill")).samples
    assert sample.suspects.kind.tolist() == ["sale", "price", "sale"]
    assert (np.diff(np.abs(np.log(sample.suspects.value / sample.suspects.expected))) < 0).all()
    assert sample.filled.sum() == 1 and sample.prices[sample.codes.index("CHN"), 1] == rows.price[cell].item()
    (without,) = read([sales], Options(add_up="rows", suspects="drop", exclude=("CHN",))).samples
    assert "CHN" not in without.suspects.country.tolist()


def test_a_suspect_sale_of_a_good_that_is_left_out_is_not_listed():
    prices = {"a": [2, 2, 2, 20], "b": [2], "c": [1]}
    rows = pd.DataFrame([("A", good, price, 1) for good in prices for price in prices[good]])
    rows = rows.set_axis(["store", "good", "price", "qty"], axis=1)
    rows = pd.concat([rows, rows.assign(store="B").query("good != 'a'")])
    assert read([rows], Options(add_up="rows", gaps="goods")).samples[0].suspects.empty
