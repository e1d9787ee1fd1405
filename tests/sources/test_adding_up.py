"""Adding up merges only what the user meant: every row has a kind, and every column is accounted for."""

import zipfile
from itertools import product

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.checks import merges
from wbc_dask.sources.reading import read

ROWS, MONTHS = Options(add_up="rows"), Options(add_up="month", pool=True)
NAN = np.nan


@pytest.fixture
def sales():
    """Simulated sales of four goods in two stores, on three days of each of two months."""
    rng, days = np.random.default_rng(0), [f"2021-0{month}-{day}" for month in (1, 2) for day in (10, 15, 21)]
    rows = pd.DataFrame(product(["A", "B"], days, ["jam", "oil", "rye", "tea"]), columns=["store", "date", "good"])
    price = np.tile([2, 5, 1, 3], 12) * rng.lognormal(0, 0.1, len(rows))
    return rows.assign(price=price.round(2), quantity=rng.integers(1, 30, len(rows)))


def said(dataset):
    return " ".join([*dataset.inferred, *dataset.notices])


def assert_same(dataset, expected):
    for ours, theirs in zip(dataset.samples, expected.samples, strict=True):
        assert ours.codes == theirs.codes
        np.testing.assert_allclose([ours.prices, ours.quantities], [theirs.prices, theirs.quantities], 1e-12)


def test_each_kind_of_row_counts_in_its_own_way():
    beside = {  # a sale of 4 at 2, and the price and the quantity that the two rows give
        "sale": ((3, 4, 12), (2.5, 8)),
        "sale without its price": ((NAN, 4, 12), (2.5, 8)),
        "sale without its quantity": ((3, NAN, 12), (2.5, 8)),
        "sale without its spending": ((3, 4, NAN), (2.5, 8)),
        "return": ((1, -2, -2), (3, 2)),
        "price alone": ((9, NAN, NAN), (2, 4)),
        "price with nothing sold": ((9, 0, 0), (2, 4)),
        "spending alone": ((NAN, NAN, 6), (2, 7)),
        "spending and no quantity": ((NAN, 0, 6), (2, 7)),
        "discount": ((NAN, NAN, -2), (2, 3)),
        "quantity alone": ((NAN, 3, NAN), (2, 7)),
        "write-off": ((0, -3, NAN), (2, 4)),
        "gift": ((NAN, 3, 0), (2, 4)),
    }
    rows = [(kind, *row) for kind in sorted(beside) for row in ((2, 4, 8), beside[kind][0])]
    rows = pd.DataFrame(rows, columns=["good", "price", "quantity", "expenditure"]).assign(store="A")
    expected = np.transpose([beside[kind][1] for kind in sorted(beside)])
    per_head = rows.rename(columns={name: f"{name}_per_capita" for name in ("quantity", "expenditure")})
    for table in (rows, per_head.assign(population=10)):
        dataset = read([table], ROWS)
        np.testing.assert_allclose([dataset.samples[0].prices[0], dataset.samples[0].quantities[0]], expected, 1e-12)
        assert "2 rows are left out. The first is the DataFrame, row 5." in said(dataset)


@pytest.mark.parametrize("amount", ["expenditure", "expenditure_per_capita"])
def test_incomplete_rows_add_to_spending(amount):
    rows = pd.DataFrame({"quantity": [4, NAN, 3], amount: [8, 6, NAN]}).assign(store="A", good="tea", population=10)
    (sample,) = read([rows], ROWS).samples
    assert sample.prices @ sample.quantities.T == pytest.approx(20 if amount.endswith("capita") else 2)
    assert sample.quantities[0, 0] == pytest.approx(1)


def test_totals_and_amounts_per_head_are_added_only_by_way_of_a_population():
    sale = {"store": ["A"], "good": "tea"}
    total = pd.DataFrame(sale | {"price": 2, "quantity": 30, "expenditure": 60})
    per_head = pd.DataFrame(sale | {"price": 4, "quantity_per_capita": 1})
    spent = pd.DataFrame(sale | {"price": 5, "expenditure_per_capita": 5})
    for files, price, quantity in (([total, per_head], 2.5, 4), ([total, spent], 2.75, 4)):
        (sample,) = read([file.assign(population=10) for file in files], ROWS).samples
        np.testing.assert_allclose([sample.prices[0, 0], sample.quantities[0, 0]], [price, quantity])
    with pytest.raises(wbc.WbcError, match="some amounts for A, tea are totals and some per head"):
        read([total, per_head], ROWS)


def test_a_price_at_which_nothing_was_sold_is_kept(sales):
    unsold = (sales.store == "A") & (sales.good == "tea") & (sales.date < "2021-02")
    dataset = read([sales.assign(quantity=sales.quantity.mask(unsold, 0))], MONTHS)
    (sample,) = dataset.samples
    assert (sample.prices[0, 3], sample.quantities[0, 3]) == (pytest.approx(sales.price[unsold].mean()), 0)
    assert "Nothing was sold in 1 cell with a price, first for A, tea, 2021-01" in said(dataset)
    assert "returns" not in said(dataset)


def test_a_table_of_one_measure_is_joined_and_not_added_to_the_sales(sales):
    days = sales[sales.date == "2021-01-10"].eval("expenditure = price * quantity")
    tables = [days.drop(columns=others) for others in (["quantity"], ["price", "expenditure"])]
    assert_same(read(tables, ROWS), read([days]))
    prices = sales.drop(columns="quantity").assign(price=sales.price + 1)
    with pytest.raises(wbc.WbcError, match=r"DataFrame 2 has several prices for A, jam, 2021-01, and no quantities"):
        read([sales.eval("expenditure = price * quantity").drop(columns="price"), prices], MONTHS)


def test_files_of_sales_may_state_different_measures(sales):
    spent = sales.eval("expenditure = price * quantity")
    files = [sales[::3], spent[1::3].drop(columns="price"), spent[2::3].drop(columns="quantity")]
    dataset = read(files, MONTHS)
    assert_same(dataset, read([sales], MONTHS))
    assert "regardless of the table that they are in (DataFrame 1 and DataFrame 3)" in said(dataset)


def test_the_summary_names_the_columns_that_rows_were_added_over(sales, monkeypatch):
    rows = sales.assign(till=sales.index % 3, shelf=sales.good.str[0], receipt=sales.index, odd=[[1]] * len(sales))
    dataset = read([rows], MONTHS)
    assert dataset.inferred == ["Rows were added up regardless of the columns till and receipt."]
    assert not read([rows], ROWS).inferred
    monkeypatch.setattr(merges, "ROWS_SEEN", 4)
    monkeypatch.setattr(merges, "FEWEST_ROWS_SEEN", 4)
    assert "regardless of the columns till, shelf, receipt and odd" in said(read([rows], MONTHS))


def test_a_column_that_explains_the_spread_of_prices_may_name_the_goods(sales):
    brands = pd.concat([sales.assign(brand="own"), sales.assign(brand="best", price=sales.price * 1.6)])
    for options in (ROWS, MONTHS):
        assert "give --column good=brand" in said(read([brands.assign(receipt=range(len(brands)))], options))


def test_spellings_of_one_period_and_times_of_day_are_said_to_be_added(sales):
    months = sales.assign(date=np.where(sales.index % 8 < 4, "2021-01", "Jan 2021"))
    assert "Rows of '2021-01' and of 'Jan 2021' are added up" in said(read([months], ROWS))
    timed = pd.concat([sales.assign(date=sales.date + time) for time in (" 09:15", " 17:40")])
    assert "regardless of the time of day" in said(read([timed], ROWS))


@pytest.mark.parametrize(
    ("other", "words", "adds"),
    [
        ({}, "Remove one of them", True),
        ({"till": 2}, "in the column till ('1' and '2')", True),
        ({"date": "2021-01-10 17:00"}, "only in their time of day", True),
        ({"good": "JAM"}, "has 'jam' in one and 'JAM' in the other", False),
        ({"date": "10 Jan 2021"}, "which are read as one period", False),
        ({"wave": "2021-03"}, "--column date=wave", False),
    ],
)
def test_a_refusal_of_duplicates_says_how_they_differ_and_advises_adding_only_sales(sales, other, words, adds):
    rows = sales.assign(till=1, wave="2020-03", date=sales.date + " 09:00")
    with pytest.raises(wbc.WbcError) as refusal:
        read([pd.concat([rows, rows.head(1).assign(price=9, **other)])])
    assert words in str(refusal.value) and ("--add-up" in str(refusal.value)) == adds


def test_adding_up_is_not_advised_for_ppps_or_for_prices_alone(sales):
    twice = pd.concat([sales, sales.head(1).assign(price=9)])
    for inputs in (
        [twice.rename(columns={"price": "ppp"})],
        [twice.drop(columns="quantity"), sales.drop(columns="price")],
    ):
        with pytest.raises(wbc.WbcError, match=r"Remove one of them.$"):
            read(inputs)


def test_folders_are_columns_in_text_files_and_in_archives_too(sales, tmp_path):
    with zipfile.ZipFile(tmp_path / "sales.zip", "w") as archive:
        for (store, date), rows in sales.replace({"store": {"A": "A b"}}).groupby(["store", "date"]):
            file = tmp_path / f"data/branch={store.replace(' ', '%20')}/date={date}/sales.csv"
            file.parent.mkdir(parents=True)
            file.write_text("Sales\n" + rows.drop(columns=["store", "date"]).to_csv(index=False))
            archive.write(file, file.relative_to(tmp_path))
    named = Options(add_up="month", pool=True, columns=(("country", "branch"),))
    expected = read([sales.replace({"store": {"A": "A b"}})], MONTHS)
    for inputs in ([tmp_path / "data"], [tmp_path / "sales.zip"], sorted(tmp_path.rglob("*.csv"))):
        assert_same(read(inputs, named), expected)
    assert "regardless of the column branch" in said(read([tmp_path / "data"], ROWS))
    with pytest.raises(wbc.WbcError, match=r"differ in the folder branch \('A b' and 'B'\)"):
        read([tmp_path / "data"])


def test_a_folder_above_all_the_input_is_no_column_and_no_part_of_a_files_name(sales, tmp_path):
    for name, rows in (("a/sales.csv", sales[::2]), ("b/sales.csv", sales[1::2])):
        (file := tmp_path / "store=Z" / "run=3" / name).parent.mkdir(parents=True)
        rows.assign(note="").to_csv(file, index=False)
    dataset = read(sorted(tmp_path.rglob("*.csv")), MONTHS)
    assert dataset.notices[0] == "a/sales.csv and b/sales.csv: columns not used: note."
    assert str(tmp_path) not in said(dataset) and str(file) in dataset.checksums
    assert read([file], MONTHS).sources[0].place == "sales.csv"
    with pytest.raises(wbc.WbcError, match="given twice"):
        read([file, file.parent], MONTHS)


def test_a_matrix_takes_its_year_from_its_folder(small, tmp_path):
    for year, measure in product((2019, 2020), ("price", "quantity_per_capita")):
        (folder := tmp_path / f"version=2/year={year}").mkdir(parents=True, exist_ok=True)
        small.pivot(index="good", columns="country", values=measure).to_csv(folder / f"{measure}.csv")
    assert [(one.label, len(one.codes)) for one in read([tmp_path]).samples] == [("2019", 24), ("2020", 24)]


def test_only_codes_that_lost_digits_are_refused(sales):
    exact = {"jam": 5_900_000_000_000.0, "oil": 5_901_234_567_891.0, "rye": 2_402_437_000_000.0, "tea": 12.0}
    assert len(read([sales.assign(good=sales.good.map(exact))], MONTHS).samples[0].goods) == 4
    with pytest.raises(wbc.WbcError, match="scientific notation"):
        read([sales.assign(good=sales.good.map(exact).round(-7))], MONTHS)


def weekly(first, weeks, store="A"):
    days = pd.date_range(first, periods=weeks, freq="7D").astype(str)
    return pd.DataFrame(product([store], days, ["jam", "tea"]), columns=["store", "week", "good"]).assign(
        price=2, qty=3
    )


@pytest.mark.parametrize(
    ("length", "weeks", "lacking"),
    [("month", 52 / 12, "2020-10 in B (3 of its 4"), ("quarter", 13, "2020-Q4 in B (12 of its 13")],
)
def test_weeks_count_at_each_places_mean_week(length, weeks, lacking):
    dataset = read([weekly("2019-12-30", 53), weekly("2020-10-12", 12, "B")], Options(add_up=length, pool=True))
    np.testing.assert_allclose(dataset.samples[0].quantities, 3 * weeks, 1e-12)
    assert dataset.samples[0].periods[0].year == 2020 and f"only a part of {lacking} weeks). The amounts" in said(
        dataset
    )


def test_a_place_that_lacks_some_of_a_year_is_named_with_no_threshold():
    stata = weekly("2021-01-01", 52).assign(week=np.repeat([f"2021w{n + 1}" for n in range(52)], 2))
    dataset = read([stata, stata[2:].assign(store="B")], Options(add_up="year"))
    assert "only a part of 2021 in B (51 of its 52 weeks). Spending there is low" in said(dataset)
    assert dataset.samples[0].quantities[:, 0].tolist() == [156, 153]
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", "2022-12-31"), "good": "tea", "price": 2, "qty": 1})
    inputs = [days.assign(store="A"), days[days.date >= "2021-10-05"].assign(store="B")]
    assert "only a part of 2021 in B (3 of its 12 months)." in said(read(inputs, Options(add_up="year")))
    assert "only a part" not in said(read(inputs, Options(add_up="year", year=(2022,))))


def test_a_quarter_with_a_few_days_of_each_of_its_months_is_named_and_one_date_can_be_added_up():
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", "2021-06-30"), "good": "tea", "price": 2, "qty": 1})
    thin = days[(days.date.dt.month < 4) | (days.date.dt.day < 10)].assign(store="A")
    assert "only a part of 2021-Q2, whose spending" in said(read([thin], Options(add_up="quarter")))
    assert read([thin.tail(1)], Options(add_up="quarter")).samples[0].quantities.tolist() == [[1]]


def test_dates_four_weeks_apart_are_not_taken_for_weeks():
    rows = weekly("2021-02-21", 5).rename(columns={"week": "date"}).query("date in ['2021-02-21', '2021-03-21']")
    assert (read([rows], MONTHS).samples[0].quantities == 3).all()
