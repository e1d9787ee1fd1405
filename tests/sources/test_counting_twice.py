"""A good among its parts, a group among its members and a country under two codes are caught. Honest data are not."""

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

from wbc_dask.description import countries
from wbc_dask.options import Options
from wbc_dask.sources.checks.sums import find_sums, rounding
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate

SHAPES = [(4, 4), (5, 12), (11, 20), (24, 5), (30, 60), (173, 21), (173, 114)]


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1, "blas"):
        yield


def world(countries=8, goods=5, years=1, seed=1):
    rows = simulate(countries, goods, years, seed=seed).tidy().astype({"country": str, "good": str})
    rows["expenditure"] = rows.price * rows.pop("quantity_per_capita") * rows.population
    return rows.drop(columns="name")


def with_total(rows, code, parts):
    total = rows[rows.good.isin(parts)].groupby(["year", "country"], as_index=False)
    total = total.agg({"price": "mean", "expenditure": "sum", "population": "first", "exchange_rate": "first"})
    return pd.concat([rows, total.assign(good=code)], ignore_index=True)


def with_group(rows, code, members):
    dollars = rows[rows.country.isin(members)].eval("expenditure = expenditure / exchange_rate")
    group = dollars.groupby(["year", "good"], as_index=False)[["expenditure", "population"]].sum()
    return pd.concat([rows, group.assign(country=code, price=1.1, exchange_rate=1.0)], ignore_index=True)


def spending(shape, seed):
    drawn = simulate(*shape, seed=seed)
    return drawn.prices[0] * drawn.quantities[0]


def assert_same_samples(dataset, expected):
    for ours, theirs in zip(dataset.samples, expected.samples, strict=True):
        assert (ours.codes, ours.goods.good.tolist()) == (theirs.codes, theirs.goods.good.tolist())
        np.testing.assert_allclose(ours.quantities, theirs.quantities, 1e-12)
        assert ours.spending_kept == pytest.approx(theirs.spending_kept)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_sum_of_any_goods_is_found_with_its_parts(shape):
    for seed in range(6):
        rng, table = np.random.default_rng(seed), spending(shape, seed)
        parts = np.sort(rng.choice(shape[1], [2, 3, shape[1]][seed % 3], replace=False))
        table = np.c_[table, table[:, parts].sum(axis=1)]
        table = table.round(2) if seed > 2 else table
        (found,) = find_sums(table, np.full(len(table), rounding(table)), len(table))
        assert (found.whole, found.parts.tolist(), found.certain) == (shape[1], parts.tolist(), True)


@pytest.mark.parametrize("shape", [(2, 12), (3, 12), *SHAPES])
def test_honest_spending_has_no_sums_even_where_two_goods_are_equal(shape):
    for seed in range(5):
        table = spending(shape, seed)
        table[:, 1] = table[:, 0]
        table[:, 2] *= 1e-4
        assert find_sums(table, np.zeros(len(table)), len(table)) == []


def test_small_whole_numbers_and_fixed_shares_are_never_taken_for_certain():
    rng = np.random.default_rng(0)
    tables = [rng.integers(1, 6, (3, 4)).astype(float) for _ in range(300)]
    tables += [np.outer(rng.lognormal(5, 1, 40), shares) for shares in ([0.2, 0.3, 0.5], [0.1, 0.2, 0.3, 0.4])]
    found = [total for t in tables for total in find_sums(t, np.full(len(t), rounding(t)), len(t))]
    assert found and not any(total.certain for total in found)


@pytest.mark.parametrize("digits", [2, 15])
def test_places_that_share_two_sets_of_weights_prove_no_sum(digits):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        weights = rng.integers(5, 100, (2, 30))[np.arange(20) % 2]
        table = (rng.lognormal(9, 0.3, (20, 1)) * weights / weights.sum(axis=1, keepdims=True)).round(digits)
        assert not any(total.certain for total in find_sums(table, np.full(20, rounding(table)), 20))


def test_parents_at_two_levels_are_left_out_once_for_all_years():
    honest = world(years=3)
    nested = with_total(with_total(honest, "Essentials", ["g001", "g004"]), "Total", honest.good.unique())
    dataset = read([nested])
    assert_same_samples(dataset, read([honest]))
    (notice,) = dataset.notices
    assert "Essentials (the sum of g001 and g004)" in notice and "Total (the sum of g001" in notice
    assert dataset.samples[0].exclusions.code.tolist() == ["Essentials", "Total"]

    listed = read([nested], Options(goods=("g001", "g004", "Essentials")))
    assert (
        len(listed.samples[0].goods) == 3
        and "Essentials is everywhere the sum of that on g001 and g004" in listed.notices[0]
    )


def test_one_countrys_years_show_a_sum():
    rows = with_total(world(1, 6, 12), "Durables", ["g002", "g003", "g005"])
    assert "Durables" not in read([rows], Options(pool=True)).samples[0].goods.good.tolist()


def test_a_total_that_holds_a_negative_good_is_found():
    rows = world()
    rows.loc[(rows.good == "g005") & (rows.country < "G"), "expenditure"] *= -0.05
    (sample,) = read([with_total(rows, "Consumption", rows.good.unique())]).samples
    assert sample.goods.good.tolist() == ["g001", "g002", "g003", "g004"]


def test_codes_show_an_only_child_and_a_parent_with_some_of_its_children():
    rows = world().replace({"good": {"g001": "CP011", "g002": "CP012", "g003": "CP101"}})
    rows = with_total(with_total(rows, "CP01", ["CP011", "CP012"]), "CP10", ["CP101"])
    dataset = read([rows[rows.good != "CP012"]])
    assert "CP10 (the sum of CP101)" in dataset.notices[0] and "CP01 seems to hold CP011" in dataset.notices[1]


GROUPS = [
    "OED", "EUU", "SSF", "hic", "XC", "EU27_2020", "EA19", "OECD", "G7", "OECD members", "Sub-Saharan Africa",
    "Euro area - 20 countries (from 2023)", "Latin America and the Caribbean", "Least developed countries", "Europe",
]  # fmt: skip


def test_known_groups_are_left_out_by_code_or_name():
    rows = honest = world()
    for group in GROUPS:
        rows = with_group(rows, group, ["USA", "DEU"])
    dataset = read([rows])
    assert_same_samples(dataset, read([honest]))
    assert dataset.samples[0].exclusions.reason.tolist() == ["an aggregate, not a country"] * len(GROUPS)
    assert dataset.notices[0].startswith("Groups of countries are left out")


def test_no_country_is_taken_for_a_group():
    import pycountry

    for country in pycountry.countries:
        for written in (country.alpha_2, country.alpha_3, country.name):
            assert countries.iso3(written) == country.alpha_3 and not countries.is_group(written)
        assert int(country.numeric) not in countries.UN_REGIONS


@pytest.mark.parametrize(
    ("codes", "left_out"),
    [
        (["840", "156", "276", "150"], ["150"]),
        (["1", "2", "3", "4"], []),
        (["Africa", "Asia", "Europe", "Oceania"], []),
        (["USA", "JPN", "CHN", "EU27_2020"], []),
    ],
)
def test_a_group_is_left_out_only_among_countries(codes, left_out):
    rows = world(4)
    (sample,) = read([rows.replace({"country": dict(zip(rows.country.unique(), codes, strict=True))})]).samples
    assert sample.exclusions.code.tolist() == left_out


def test_a_group_that_no_list_knows_is_found_in_the_figures():
    (notice,) = read([with_group(world(), "Our club", ["USA", "DEU", "JPN"])]).notices
    assert "Our club is the sum of DEU, JPN and USA" in notice and "--exclude" in notice


def test_the_total_of_many_places_is_found_by_its_people():
    rows = world(300)
    assert "Everywhere is the sum of" in read([with_group(rows, "Everywhere", rows.country)]).notices[0]


def test_a_country_under_two_codes_gets_a_notice():
    rows = world(12)
    india, japan, germany = (rows[rows.country == code] for code in ("IND", "JPN", "DEU"))
    in_cents = japan.assign(price=(100 * japan.price).round(2), expenditure=(100 * japan.expenditure).round(-6))
    revised = germany.assign(expenditure=germany.expenditure * np.linspace(1, 1.2, 5))
    copies = [india.assign(country="Bharat"), in_cents.assign(country="Nippon"), revised.assign(country="DE")]
    (notice,) = read([pd.concat([rows, *copies])]).notices
    for doubt in ("IND repeats the figures of Bharat", "Nippon repeats the figures of JPN", "DE and DEU are both"):
        assert doubt in notice


@pytest.mark.parametrize("file", ["eurostat", "neary1980", "us_states", "icp2017"])
def test_the_real_tables_raise_no_alarm(shared, file):
    assert read([shared / "data" / file / "tidy.csv"]).notices == []


@pytest.mark.parametrize(
    ("parts", "extra", "words"),
    [
        (range(40), 1.004, "is half of all spending"),
        (range(40), 1.08, "is 52% of all"),
        ((0, 2, 3), 1, "is the sum of"),
    ],
)
def test_among_more_goods_than_places_a_large_total_gets_a_notice(parts, extra, words):
    rng = np.random.default_rng(0)
    spending = (np.sort(rng.lognormal(5, 1, 40))[::-1] * rng.lognormal(0, 0.2, (3, 40))).round()
    codes = [*(f"x{n}" for n in rng.permutation(40)), "x20b"]
    wide = pd.DataFrame(np.c_[spending, extra * spending[:, parts].sum(axis=1)], list("ABC"), codes)
    rows = wide.rename_axis(index="region", columns="good").stack().rename("expenditure").reset_index()
    rows["price"] = rng.lognormal(0, 0.2, len(rows))
    assert sum("x20b" in notice and words in notice for notice in read([rows]).notices) == 1
    assert not any("twice" in notice for notice in read([rows[rows.good != "x20b"]]).notices)
