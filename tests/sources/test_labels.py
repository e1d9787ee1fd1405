"""Units, currencies and indices: what the cells say about their figures is checked, and never converted."""

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.reading import read

POOL = Options(pool=True)


@pytest.fixture
def rows():
    """Simulated prices of four goods in three countries, whose currencies differ a hundredfold, in two years."""
    keys = [["DEU", "FRA", "JPN"], [2019, 2020], ["jam", "oil", "rye", "tea"]]
    table = pd.MultiIndex.from_product(keys, names=["country", "year", "good"]).to_frame(index=False)
    rng = np.random.default_rng(0)
    price = np.tile([2, 5, 1, 3], 6) * rng.lognormal(0, 0.05, 24) * np.where(table.country == "JPN", 100, 1)
    return table.assign(price=price.round(2), quantity=rng.integers(1, 30, 24))


def with_units(rows, usual, other, factor=1):
    odd = (rows.country == "JPN") & (rows.good == "tea")
    return rows.assign(unit=np.where(odd, other, usual), price=rows.price * np.where(odd, factor, 1))


@pytest.mark.parametrize(("usual", "other", "factor"), [("kg", "lb", 1), ("500 g", "1 kg", 2), ("box", "crate", 12)])
def test_a_good_with_two_units_is_refused(rows, usual, other, factor):
    table = with_units(rows, usual, other, factor)
    with pytest.raises(wbc.WbcError, match=rf"tea has the units {usual} \(the DataFrame, row 5\) and {other} "):
        read([table])
    with pytest.raises(wbc.WbcError, match="tea has the units"):
        read([table.rename(columns={"unit": "Einheit"})], Options(add_up="rows", columns=(("unit", "Einheit"),)))


@pytest.mark.parametrize(("usual", "other"), [("kg", "kilo"), ("1000 g", "kg"), ("box", "Schachtel")])
def test_labels_that_may_be_spellings_get_a_notice(rows, usual, other):
    notices = read([with_units(rows, usual, other)]).notices
    assert f"spellings of one unit: {usual!r} and {other!r} for tea" in notices[0]


def test_units_that_never_meet_in_a_sample_are_no_fault(rows):
    mixed = with_units(rows, "kg", "g")
    for table, options in (
        (mixed, Options(exclude="JPN")),
        (mixed, Options(goods=("jam", "oil"))),
        (mixed, Options(columns=(("unit", ""),))),
        (rows.assign(unit=np.where(rows.year == 2019, "kg", "g")), Options()),
        (with_units(rows, "kg", "KG").assign(units=rows.quantity), POOL),
        (mixed.rename(columns={"price": "ppp", "quantity": "expenditure"}), Options()),
    ):
        assert not any("spellings" in notice for notice in read([table], options).notices)


def test_a_column_unit_that_only_names_each_places_currency_refuses_nothing(rows):
    dear = (rows.country == "JPN") & (rows.good == "rye")
    table = rows.assign(unit=np.where(rows.country == "JPN", "yen", "euros"), price=rows.price.mask(dear, 250))
    assert "spellings of one unit" in read([table]).notices[0]


def test_a_price_and_a_quantity_in_two_files_have_one_unit(rows):
    with pytest.raises(wbc.WbcError, match=r"jam has the units kg .* and tonnes"):
        read([rows.drop(columns="quantity").assign(unit="kg"), rows.drop(columns="price").assign(unit="tonnes")])


def test_a_place_has_one_currency_in_a_pool(rows):
    currency = rows.country.map({"DEU": "EUR", "FRA": "EUR", "JPN": "JPY"})
    earlier = (rows.country == "FRA") & (rows.year == 2019)
    assert not any("currenc" in notice for notice in read([rows.assign(currency=currency)], POOL).notices)
    assert "'€' and 'EUR' for FRA" in read([rows.assign(currency=currency.mask(earlier, "€"))], POOL).notices[0]
    for label, factor in (("USD", 1), ("FF", 6.56)):
        table = rows.assign(currency=currency.mask(earlier, label), price=rows.price * np.where(earlier, factor, 1))
        with pytest.raises(wbc.WbcError, match=f"FRA has the currencies {label} .* and EUR"):
            read([table], POOL)
    assert len(read([table]).samples) == 2


@pytest.mark.parametrize("form", ["${:,.2f}", "{:.2f} zł", "EUR {:.2f}"])
def test_a_currencys_sign_may_stand_in_every_cell(rows, form):
    rows["price"] *= 10
    (sample,) = read([rows.assign(price=rows.price.map(form.format))], POOL).samples
    np.testing.assert_allclose(sample.prices.ravel(), rows.price, 1e-12)
    assert sample.currency == {"$": "dollars", "{": "PLN", "E": "euros"}[form[0]]


def test_signs_that_do_not_fit_together_are_refused(rows):
    signed = np.where(rows.year == 2019, "£", "€") + rows.price.astype(str)
    for table, cause in (
        (rows.assign(price=signed), "DEU has the currencies £ .* and €"),
        (rows.assign(expenditure="$" + rows.pop("quantity").astype(str)), "the expenditure is in dollars, by the sign"),
        (rows.assign(quantity="5 €"), "'5 €' is not a number"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            read([table], POOL)


def test_indices_over_time_compare_no_places(rows):
    index = rows.assign(price=100 * rows.price / rows.groupby(["country", "good"]).price.transform("first"))
    later = index[index.year == 2020].rename(columns={"price": "Price (2019=100)"})
    for table, options, cause in (
        (index, Options(year=(2020,)), "in 2019 every price is 100"),
        (later, Options(), "base 2019"),
    ):
        with pytest.raises(wbc.WbcError, match=f"{cause}.*--countries CODE --pool"):
            read([table], options)
    assert read([index], Options(countries="DEU", pool=True)).samples
    assert read([later], Options(scale=(("price", 1),))).samples
    assert read([rows.rename(columns={"price": "Price (2019=100)"})]).samples
