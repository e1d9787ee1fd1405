"""The three rules for gaps, groups of items, and sales that are added up."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.reading import read
from wbc_dask.sources.sampling import gaps
from wbc_dask.sources.sampling.grids import Grid

SEEDS = st.integers(0, 2**32)
FILL, GROUPS = Options(gaps="fill"), Options(goods="groups", gaps="fill")


def drawn(seed, exact=False):
    """Prices, spending, and which cells to hide. The first place and the first good stay whole, so all are linked."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 12), rng.integers(2, 9)
    prices = rng.lognormal(0, 3, (shape[0], 1)) * rng.lognormal(0, 3, shape[1])
    hidden = rng.random(shape) < 0.4
    hidden[0], hidden[:, 0] = False, False
    return prices * (1 if exact else rng.lognormal(0, 0.3, shape)), prices[:, :1] * rng.lognormal(0, 1, shape), hidden


def filled(prices, spending):
    countries = [
        {"period": 1, "code": f"p{i}", "name": "", "population": None, "rate": None} for i in range(len(prices))
    ]
    goods = [{"code": f"g{g}", "name": ""} for g in range(prices.shape[1])]
    grid = Grid({"has_populations": False}, countries, goods, prices, spending, spending, spending / prices, spending)
    return gaps.filled(gaps.judge(grid, "fill").kept())


def table(prices, spending):
    rows = pd.MultiIndex.from_product(
        [[f"p{i:02}" for i in range(len(prices))], [f"g{g}" for g in range(len(prices.T))]]
    )
    columns = {"price": prices.ravel(), "expenditure_per_capita": spending.ravel()}
    return pd.DataFrame(columns, rows.set_names(["country", "good"])).reset_index()


@given(SEEDS)
def test_filling_a_complete_table_changes_nothing(seed):
    prices, spending, unbought = drawn(seed)
    spending[unbought], spending[:, -1] = 0, 0
    ours, quantities = filled(prices, spending)
    assert (ours == prices).all() and (quantities == spending / prices).all()


@given(SEEDS)
def test_prices_that_follow_the_model_are_recovered(seed):
    prices, spending, hidden = drawn(seed, exact=True)
    np.testing.assert_allclose(filled(np.where(hidden, np.nan, prices), spending), (prices, spending / prices), 1e-10)


@given(SEEDS)
@settings(max_examples=6)
def test_units_and_the_order_of_rows_do_not_matter(seed):
    prices, spending, hidden = drawn(seed)
    rng, prices = np.random.default_rng(seed + 1), np.where(hidden, np.nan, prices)
    currencies, sizes = rng.lognormal(0, 5, (len(prices), 1)), rng.lognormal(0, 5, prices.shape[1])
    other = table(prices * currencies * sizes, spending * currencies).sample(frac=1, random_state=0)
    rows = pd.concat([table(prices, spending).assign(year=1), other.assign(year=2)])
    first, second = read([rows], FILL).samples
    assert (first.filled == hidden).all() and (second.filled == hidden).all()
    np.testing.assert_allclose(second.prices, first.prices * currencies * sizes, 1e-10)
    np.testing.assert_allclose(second.quantities, first.quantities / sizes, 1e-10)
    first, second = read([rows.assign(group=rows.good > "g1")], GROUPS).samples
    np.testing.assert_allclose(
        *(
            one.prices @ one.quantities.T / (one.prices * one.quantities).sum(axis=1)[:, None]
            for one in (first, second)
        ),
        1e-10,
    )


@pytest.fixture
def gappy():
    """Five places and four goods. p01 bought g1 at an unknown price, p02 did not buy g2, and p03's g3 has no amount."""
    rng = np.random.default_rng(1)
    prices, spending = rng.lognormal(size=(2, 5, 4))
    prices[1, 1] = prices[2, 2] = spending[2, 2] = spending[3, 3] = np.nan
    return table(prices, spending)


def test_each_rule_keeps_what_the_notice_says_that_it_would(gappy):
    default, goods, fill = (read([gappy], Options(gaps=rule)) for rule in ("countries", "goods", "fill"))
    assert [one.samples[0].prices.shape for one in (default, goods, fill)] == [(2, 4), (5, 1), (4, 4)]
    promise = "--gaps goods would keep 5 places and 1 good; --gaps fill would keep 4 places and 4 goods, with 2 prices"
    assert promise in default.notices[0] and promise in default.samples[0].other_gaps
    (sample,) = fill.samples
    assert sample.exclusions.reason.tolist() == ["no expenditure on g3"] and sample.quantities[2, 2] == 0
    spent = sample.prices * sample.quantities
    shares = (spent / spent.sum(axis=1, keepdims=True)).mean(axis=0)
    np.testing.assert_allclose(sample.countries.filled, [0, shares[1], shares[2], 0])


def test_a_stated_quantity_stays_when_its_price_is_filled(gappy):
    (sample,) = read([gappy.rename(columns={"expenditure_per_capita": "quantity_per_capita"})], FILL).samples
    assert sample.quantities[1, 1] == gappy.expenditure_per_capita[5]


def test_in_a_pool_a_good_that_a_whole_period_lacks_is_a_gap(panel):
    rows = panel[(panel.year != 2020) | (panel.good != "g002")]
    default, fill = (read([rows], Options(pool=True, gaps=rule)).samples[0] for rule in ("countries", "fill"))
    assert (default.prices.shape, fill.prices.shape, fill.filled.sum()) == ((60, 4), (60, 5), 20)


def test_unlinked_parts_and_a_table_of_mostly_gaps_get_plain_words():
    prices = np.random.default_rng(0).lognormal(size=(9, 9))
    band = np.where(np.isin(np.subtract.outer(range(9), range(9)), [0, 1]), prices, np.nan)
    band[6, 5] = np.nan
    dataset = read([table(band, band).dropna()], FILL)
    assert dataset.samples[0].prices.shape == (6, 6)
    said = " ".join(dataset.notices)
    assert (
        "parts that share no priced purchase" in said and "without P06, P07 and P08" in said and "mostly gaps" in said
    )
    with pytest.raises(wbc.WbcError, match=r"no place has a price and an expenditure.*--gaps fill would keep 6 places"):
        read([table(band, band).dropna()])


def test_a_good_that_nobody_buys_is_said_to_be(gappy):
    unbought = gappy.assign(good="caviar", price=np.nan, expenditure_per_capita=0.0).drop_duplicates()
    assert "nobody buys, and that have no price, are left out: caviar" in read([gappy, unbought], FILL).notices[0]


@pytest.mark.parametrize("rule", ["countries", "goods", "fill"])
def test_a_place_with_no_priced_purchase_goes_first_and_costs_no_good(rule):
    prices, spending = np.ones((2, 6, 4))
    prices[1], spending[2], spending[3, :3] = np.nan, np.nan, 0
    spending[4, 3], prices[5, 3] = -1, np.nan  # which cost the last good, and no place
    (sample,) = read([table(prices, spending)], Options(gaps=rule)).samples
    assert (sample.codes, sample.goods.good.tolist()) == (["P00", "P04", "P05"], ["g0", "g1", "g2"])
    assert dict(sample.exclusions[["code", "reason"]].to_numpy()) == {
        "P01": "no price for g0, g1, g2",
        "P02": "no expenditure on g0, g1, g2",
        "P03": "spends nothing on these goods",
        "g3": "negative expenditure in P04",
    }


@pytest.fixture
def items():
    prices, spending = np.random.default_rng(2).lognormal(size=(2, 4, 5))
    return table(prices, spending).assign(group=["a", "a", "a", "b", "b"] * 4)


def test_item_prices_and_groups_spending_give_geometric_means(items):
    spending = items.groupby(["country", "group"], as_index=False).expenditure_per_capita.sum()
    means = np.exp(np.log(items.price).groupby([items.country, items.group]).mean()).unstack()
    prices, members = items[["country", "good", "price"]], items[["good", "group"]].drop_duplicates()
    numbered = [prices.assign(group=items.group.map({"a": "01", "b": "02"})), spending.assign(group=[1, 2] * 4)]
    for inputs in ([prices.assign(group=items.group), spending], [prices, spending, members], numbered):
        (sample,) = read(inputs, GROUPS).samples
        np.testing.assert_allclose(sample.prices, means, 1e-12)
        np.testing.assert_allclose((sample.prices * sample.quantities).ravel(), spending.expenditure_per_capita, 1e-12)


def test_items_weigh_by_their_spending_and_a_priced_one_needs_its_amount():
    prices, spending = np.array([[1.0, 1], [2, 8], [1, 1]]), np.array([[3.0, 1], [3, 1], [3, np.nan]])
    rows = pd.concat(
        [table(prices, spending).assign(group="a"), table(*np.ones((2, 3, 1))).assign(good="x", group="b")]
    )
    (sample,) = read([rows], GROUPS).samples
    assert sample.exclusions.reason.tolist() == ["no expenditure on a"]
    assert sample.prices[1, 0] / sample.prices[0, 0] == pytest.approx(2**0.75 * 8**0.25)


def test_groups_whose_codes_differ_only_in_a_leading_zero_stay_apart(items):
    items["group"] = items.group.map({"a": "01", "b": "1"})
    spending = items.groupby(["country", "group"], as_index=False).expenditure_per_capita.sum()
    for inputs in ([items], [items.drop(columns="expenditure_per_capita"), spending]):
        (sample,) = read(inputs, GROUPS).samples
        np.testing.assert_allclose((sample.prices * sample.quantities).ravel(), spending.expenditure_per_capita, 1e-12)


def test_an_item_must_be_in_exactly_one_group(items):
    for group, cause in (
        (items.group.mask(items.index == 0, "b"), "the item g0 is in the groups a and b"),
        (items.group.mask(items.good == "g4"), "there is no group for g4"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            read([items.assign(group=group)], GROUPS)
    with pytest.raises(wbc.WbcError, match="no table has a column `group`"):
        read([items.drop(columns="group")], GROUPS)


SALES = pd.DataFrame(
    [
        ("2020-01-05 09:30", "tea", 2.0, 3.0, 10),
        ("2020-01-05 09:30", "tea", 2.0, 3.0, 10),
        ("2020-01-20 17:00", "tea", 4.0, 3.0, 30),
        ("2020-01-20 17:05", "tea", 2.0, -1.0, 30),
        ("2020-01-20 17:10", "jam", 5.0, 1.0, 30),
        ("2020-02-02 10:00", "tea", 3.0, 1.0, 40),
        ("2020-02-02 10:00", "jam", 5.0, 2.0, 40),
        ("2020-02-03 11:00", "jam", 5.0, -2.0, 40),
    ],
    columns=["date", "good", "price", "quantity", "population"],
)


@pytest.mark.parametrize(
    "rows",
    [SALES, SALES.astype({"date": "datetime64[ns]"}).eval("expenditure = price * quantity").drop(columns="price")],
)
def test_sales_are_added_with_equal_rows_and_returns(rows):
    dataset = read([rows], Options(add_up="month", pool=True, gaps="fill"))
    (sample,) = dataset.samples
    assert sample.codes == ["ALL:2020-01", "ALL:2020-02"] and sample.population.tolist() == [20, 40]
    np.testing.assert_allclose(sample.prices[:, 1], [22 / 8, 3])
    np.testing.assert_allclose(sample.quantities * sample.population[:, None], [[1, 8], [0, 1]])
    assert sample.filled.tolist() == [[False, False], [True, False]]
    assert any("zero or less in 1 cell, first for ALL, jam, 2020-02" in notice for notice in dataset.notices)


def test_adding_up_keeps_a_quantity_that_has_no_price_and_takes_the_date_before_its_month():
    rows = SALES.assign(price=SALES.price.mask(SALES.index == 4), month=SALES.date.str[6]).head(7)
    (sample,) = read([rows], Options(add_up="month", pool=True, gaps="fill")).samples
    assert sample.filled[0, 0] and sample.quantities[0, 0] * sample.population[0] == pytest.approx(1)


def test_adding_up_says_what_its_owner_may_not_have_meant():
    rows = SALES.assign(good_name=SALES.good, good="01.2", expenditure=SALES.price * SALES.quantity * 2)
    later = rows.assign(date="2020-01-21")
    said = " ".join(read([pd.concat([rows, later])], Options(add_up="month")).notices)
    for doubt in (
        "as 'jam' and 'tea' under 01.2",
        "differs from spending by over 1% in 16 rows",
        "only a part of 2020-02",
    ):
        assert doubt in said


def test_what_cannot_be_added_up_is_refused():
    for rows, add_up, cause in (
        (SALES.rename(columns={"price": "ppp"}), "month", "has PPPs, whose unit changes"),
        (SALES.assign(date=2020), "month", "such as 2020, are not parts of a month"),
        (SALES.assign(date=44201), "month", "If they are a spreadsheet's dates"),
        (SALES.drop(columns="date").assign(country="A"), "year", "the input has no dates"),
        (
            SALES.assign(price=SALES.price.mask(SALES.index == 3, -2)),
            "rows",
            "row 5: the signs of its figures do not fit",
        ),
        (SALES.assign(quantity=SALES.quantity.astype(object).mask(SALES.index == 3, "x")), "year", "row 5, column q"),
        (SALES.drop(columns="quantity"), "year", "no row has two of price, quantity and expenditure"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            read([rows], Options(add_up=add_up))


def test_places_that_two_tables_name_differently_are_said_not_to_match(items):
    spending = items.groupby(["country", "group"], as_index=False).expenditure_per_capita.sum()
    inputs = [items.drop(columns="expenditure_per_capita"), spending.assign(country="c_" + spending.country)]
    with pytest.raises(wbc.WbcError, match=r"do not match. DataFrame 1 has prices for P00.* has spending for c_p00"):
        read(inputs, Options(goods="groups"))


def test_an_item_with_negative_spending_is_in_no_group_and_counts_as_lost(items):
    negative = items.assign(expenditure_per_capita=items.expenditure_per_capita.mask(items.index == 1, -1))
    (ours,), (without,) = (read([rows], GROUPS).samples for rows in (negative, items[items.good != "g1"]))
    np.testing.assert_allclose([ours.prices, ours.quantities], [without.prices, without.quantities], 1e-12)
    assert ours.exclusions.code.tolist() == ["g1"]
    assert ours.spending_kept == pytest.approx(read([negative]).samples[0].spending_kept) != 1


def as_ppps(rows):
    """Two years of a table: as prices, as PPPs against p00, and p00's prices as deflators."""
    inflation = np.random.default_rng(3).lognormal(0.3, 0.3, len(rows))
    rows = pd.concat([rows.assign(year=2019), rows.assign(year=2020, price=rows.price * inflation)], ignore_index=True)
    deflators = rows[rows.country == "p00"][["country", "good", "year", "price"]]
    unit = rows.groupby(["good", "year"]).price.transform("first")
    return rows, rows.assign(ppp=rows.price / unit).drop(columns="price"), deflators, unit


@pytest.mark.parametrize("goods", ["auto", "groups"])
def test_deflated_ppps_give_what_the_prices_do_for_groups_and_for_quantities_without_a_price(items, goods):
    prices, ppps, deflators, unit = as_ppps(items)
    if goods == "auto":
        prices["quantity_per_capita"] = prices.pop("expenditure_per_capita")
        ppps["quantity_per_capita"] = ppps.pop("expenditure_per_capita") * unit
        prices.loc[27, "price"] = ppps.loc[27, "ppp"] = np.nan
    options = Options(pool=True, gaps="fill", goods=goods)
    (ours,), (theirs,) = read([ppps], options, None, deflators).samples, read([prices], options).samples
    np.testing.assert_allclose([ours.prices, ours.quantities], [theirs.prices, theirs.quantities], 1e-10)


def test_the_quantities_of_a_good_with_no_ppp_in_a_whole_period_are_deflated_however_small(items):
    prices, ppps, deflators, unit = as_ppps(items.drop(columns="group"))
    prices["quantity_per_capita"] = prices.pop("expenditure_per_capita") / 1000
    ppps["quantity_per_capita"] = ppps.pop("expenditure_per_capita") / 1000 * unit
    unpriced = (prices.good == "g1") & (prices.year == 2020)
    prices.loc[unpriced, "price"] = ppps.loc[unpriced, "ppp"] = np.nan
    options = Options(pool=True, gaps="fill")
    (ours,), (theirs,) = read([ppps], options, None, deflators).samples, read([prices], options).samples
    np.testing.assert_allclose([ours.prices, ours.quantities], [theirs.prices, theirs.quantities], 1e-10)
