import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import wbc_dask as wbc
from wbc_dask.method.indices import CHAINED


@pytest.fixture(scope="module")
def one_place():
    """Twelve numbered periods, whose labels do not sort in order of time."""
    rows = pd.MultiIndex.from_product([["A"], range(1, 13), list("xyz")], names=["country", "year", "good"])
    drawn = np.random.default_rng(0).lognormal(0, 0.3, (len(rows), 2))
    return pd.DataFrame(drawn, rows, ["price", "quantity_per_capita"]).reset_index()


def from_the_first(results, method):
    rows = results.sql(
        """select value from indices join countries as b on base = b.country join countries as p on partner = p.country
        where method = ? and b.year = 1 and p.year > 1 order by p.year""",
        [method],
    )
    return rows["value"].to_numpy()


def test_a_chained_index_multiplies_the_steps_in_order_of_time(one_place):
    results = wbc.run(one_place, pool=True, tastes="general")
    for method in ("fisher", "tornqvist"):
        values = results.sql("from indices where method = ?", [method]).set_index(["base", "partner"])["value"]
        steps = [values[f"A:{period}", f"A:{period + 1}"] for period in range(1, 12)]
        assert_allclose(from_the_first(results, f"chained_{method}"), np.cumprod(steps), 1e-12)


def test_fisher_and_tornqvist_are_balks(shared):
    data, published = (pd.read_csv(shared / f"data/balk/{name}.csv") for name in ("periods", "published"))
    results = wbc.run(data.rename(columns={"period": "year"}).assign(country="A"), pool=True, tastes="general")
    for method in ("fisher", "tornqvist"):
        assert_allclose(from_the_first(results, method), published[method], rtol=0, atol=5e-5)


def test_several_places_have_no_chained_index(pooled_general):
    assert set(pooled_general.table("appraisal").method).isdisjoint(CHAINED)


def test_a_users_index_keeps_a_chained_name_and_noise_moves_only_the_built_in_one(one_place):
    own = pd.DataFrame({"country": "A", "year": range(1, 13), "parity": range(1, 13)})
    results = wbc.run(one_place, pool=True, tastes="general", index={"chained_fisher": own})
    assert_allclose(from_the_first(results, "chained_fisher"), range(2, 13))
    results.stress(draws=3)
    spread = results.sql("select method, max(high - low) as width from stress_parities group by all")
    assert dict(spread.to_numpy())["chained_fisher"] == 0 < dict(spread.to_numpy())["chained_tornqvist"]
