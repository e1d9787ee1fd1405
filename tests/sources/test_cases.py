"""Tables that were once misread, from the folder of real data: each gives its clean twin's figures, or a refusal."""

import numpy as np
import pytest

import wbc_dask as wbc
from wbc_dask import options as given
from wbc_dask.options import Options
from wbc_dask.sources.reading import read

AS_TWIN = [
    ("seven-digit-goods-as-icp", "in", {}),
    ("numbered-places-as-un-regions", "in", {}),
    ("state-codes-as-iso", "in", {"pool": True}),
    ("matrix-subtitle-ignored", "ppp population spending_a", {}),
    ("matrix-unit-multiple", "prices expenditure population", {}),
    ("matrix-word-taken-for-unit", "prices population spending_MN_cities", {}),
    ("matrix-word-taken-for-unit", "prices_us_cities population spending_titled", {}),
    ("price-and-quantity-units-differ", "in", {"scale": (("quantity", 1000),)}),
    ("matrix-row-numbers-as-country", "prices expenditure_per_capita", {}),
    ("repeated-purchases-read-once", "in", {"add_up": "rows"}),
    ("name-column-is-the-product", "in", {}),
    ("class-code-beats-product", "in", {"columns": (("good", "product"),)}),
    ("matrix-good-called-goods", "prices expenditure_per_capita", {}),
]
REFUSED = [
    ("code-beats-name", "data population", "AUS is Austria in .*data.csv, and Australia in .*population.csv"),
    ("matrix-subtitle-ignored", "ppp population spending_b", "'In US dollars'.*--currency"),
    ("matrix-subtitle-ignored", "ppp population spending_c", "'Real expenditure, at PPPs'.*not understood.*--scale"),
    ("matrix-subtitle-ignored", "twin rates", r"'Exchange rate \(US\$ per LCU\)'"),
    ("price-and-quantity-units-differ", "in", "for kg .* in tonnes .*--scale quantity"),
    ("own-table-mixed-with-implied", "eurostat rates_per_usd", r"exchange rates .* disagree, with [\d.]+ against"),
    ("own-table-mixed-with-implied", "eurostat pop_short", r"populations .* disagree, with [\d.]+ against"),
    ("class-code-beats-product", "in", "--column good=product"),
]


@pytest.fixture
def case(shared):
    def reading(folder, files, **options):
        inputs = [shared / "cases" / folder / f"{name}.csv" for name in files.split()]
        deflators = shared / "cases" / folder / "deflators.csv" if options.get("pool") else None
        return read(inputs, Options(**options), deflators=deflators)

    return reading


@pytest.mark.parametrize(("folder", "files", "options"), AS_TWIN)
def test_a_case_gives_its_twins_figures(case, folder, files, options):
    (ours,), (twin,) = case(folder, files, **options).samples, case(folder, "twin", pool="pool" in options).samples
    np.testing.assert_allclose(ours.prices, twin.prices, 1e-8)
    np.testing.assert_allclose(ours.quantities, twin.quantities, 1e-6)
    np.testing.assert_allclose(ours.countries.population, twin.countries.population, 1e-12)
    assert ours.exclusions.empty and ours.places == twin.places
    assert ours.countries.name.is_unique or "pool" in options


@pytest.mark.parametrize(("folder", "files", "cause"), REFUSED)
def test_a_case_is_refused_with_its_words(case, folder, files, cause):
    with pytest.raises(wbc.WbcError, match=cause):
        case(folder, files)


def test_the_cases_that_have_no_twin(case):
    (sample,) = case("list-read-as-one-name", "in", exclude=given.places("--exclude", "China,Hong Kong")).samples
    assert sample.exclusions.code.tolist() == ["CHN", "HKG"]
    assert case("shared-weights-as-sum", "in").samples[0].exclusions.empty
    assert any(
        "read once" in text and "--add-up" in text for text in case("repeated-purchases-read-once", "in").notices
    )
    assert case("name-column-is-the-product", "in").samples[0].goods.name[0] == "Bread"
    assert len(case("own-table-mixed-with-implied", "eurostat rates_twin").samples[0].countries) == 5
