"""Real tables with gaps, quarters, sales and groups, as they are, against results that were computed apart."""

import json

import numpy as np
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.reading import read

USDA = {"inputs": "usda_food/quarters.csv.gz", "columns": {"good": "food", "population": "households"}}
SPAIN = {"inputs": "spain_food/regions.csv.gz", "year": 2022, "gaps": "fill"}
RUNS = {
    "usda_food, 2010-Q4, --gaps fill": USDA | {"year": "2010-Q4", "gaps": "fill"},
    "usda_food, 2010-Q4, --gaps goods": USDA | {"year": pd.Period("2010Q4"), "gaps": "goods"},
    "poland_milk, --add-up month --pool --gaps fill": {
        "inputs": "poland_milk/sales.csv",
        "columns": {"good": "prodID"},
        "add_up": "month",
        "pool": True,
        "gaps": "fill",
    },
    "spain_food, 2022, --gaps fill": SPAIN,
    "spain_food, 2022, --goods groups --gaps fill, by the column group": SPAIN | {"goods": "groups"},
    "spain_food, 2022, --goods groups --gaps fill, by the column division": SPAIN
    | {"goods": "groups", "columns": {"group": "division"}},
}


@pytest.mark.parametrize("name", RUNS)
def test_a_run_gives_the_expected_figures(shared, name):
    expected = json.loads((shared / "expected/gaps_periods_groups.json").read_text())[name]
    options = RUNS[name] | {"inputs": shared / "data" / RUNS[name]["inputs"]}
    results = wbc.run(**options, base=expected["base"], tastes="general")
    sizes = results.sql(
        "select countries, goods, (select count(*) from prices where filled), hub_size from samples, consistency"
    )
    assert sizes.iloc[0].tolist() == [expected[key] for key in ("places", "goods", "filled_prices", "hub_size")]
    query = "from parities join countries using (country) where ? in (place, period)"
    parities = results.sql(query, [expected["partner"]]).set_index("method")
    rates = results.sql("from appraisal where style = 'laspeyres' and bases = 'all'").set_index("method").error_rate
    for side in ("lower_bound", "upper_bound"):
        assert parities[side]["geks"] == pytest.approx(expected[side], rel=1e-7)
    assert dict(parities.parity[list(expected["parity"])]) == pytest.approx(expected["parity"], rel=1e-7)
    assert dict(rates[list(expected["error_rate"])]) == pytest.approx(expected["error_rate"], rel=1e-7)


def test_filling_keeps_georgia_and_ukraine_in_icp_2017(icp_files):
    (sample,) = read(icp_files, Options(gaps="fill")).samples
    estimates = pd.Series(sample.filled.sum(axis=1), sample.codes)
    assert (len(sample.codes), estimates[estimates > 0].to_dict()) == (175, {"GEO": 3, "UKR": 3})


def test_the_us_markets_are_read_by_quarter_separately_and_pooled(shared):
    file, options = shared / "data" / USDA["inputs"], {"columns": tuple(USDA["columns"].items()), "gaps": "fill"}
    samples, (pool,) = read([file], Options(**options)).samples, read([file], Options(**options, pool=True)).samples
    assert [len(sample.countries) for sample in samples] == [35] * 28 and samples[5].label == "2005-Q2"
    assert pool.prices.shape == (980, 54) and pool.codes[3:5] == ["M01:2004-Q4", "M01:2005-Q1"]


def test_fisher_and_tornqvist_match_balks_published_figures(shared):
    results = wbc.run(shared / "data/balk/periods.csv", pool=True, base=1, tastes="general")
    published = pd.read_csv(shared / "data/balk/published.csv")
    for method in ("fisher", "tornqvist"):
        ours = results.sql("select parity from parities where method = ? order by country", [method]).parity
        np.testing.assert_allclose(ours[1:], published[method], rtol=0, atol=5e-5)
