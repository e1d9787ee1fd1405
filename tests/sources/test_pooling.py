import numpy as np
import pytest
from helpers import assert_same, matrix

import wbc_dask as wbc
from wbc_dask.sources.simulated import simulate


def as_ppps(panel):
    """The panel as the ICP would publish it, and the deflators that undo that."""
    base = panel[panel.country == "USA"].rename(columns={"price": "deflator"})[["good", "year", "deflator"]]
    merged = panel.merge(base)
    merged = merged.assign(
        ppp=merged.price / merged.deflator, expenditure_per_capita=merged.price * merged.quantity_per_capita
    )
    return merged.drop(columns=["price", "deflator", "quantity_per_capita"]), base


def test_each_year_of_a_panel_is_that_year_run_alone(panel):
    query = "from bounds where sample = '2020' order by all"
    assert wbc.run(panel).sql(query).equals(wbc.run(panel, year=2020).sql(query))


def test_pooled_bounds_hold_the_true_cost_of_living_across_years():
    world = simulate(10, 4, 2, noise=0)
    results = wbc.run(world.tidy(), pool=True, tastes="general")
    cost = world.needs.reshape(20, 4) @ (world.prices.reshape(20, 4) ** 0.6).T
    truth = (cost / np.diag(cost)[:, None]) ** (1 / 0.6)
    codes = [f"{country}:{year}" for year in (2020, 2021) for country in world.places.country]
    lower, upper = (matrix(results, "bounds", side).loc[codes, codes] for side in ("lower_bound", "upper_bound"))
    assert (lower <= truth * (1 + 1e-9)).all().all() and (truth <= upper * (1 + 1e-9)).all().all()
    assert results.table("samples")[["sample", "base"]].to_numpy().tolist() == [["pooled", "USA:2021"]]


def test_world_statistics_stay_per_year(panel):
    results = wbc.run(panel, pool=True, tastes="general", base="usa:2019", keep="USA")
    world = results.sql("select year, output from world where method = 'gss' order by year")
    query = """select year, sum(population * real_expenditure) from parities join countries using (country)
        where method = 'gss' group by 1 order by 1"""
    np.testing.assert_allclose(world, results.sql(query))
    assert world.year.tolist() == [2019, 2020, 2021]
    assert results.sql("select count(*) from hub where member and country like 'USA:%'").squeeze() == 3


def test_ppps_pool_only_with_deflators_and_then_give_what_prices_give(panel):
    ppps, deflators = as_ppps(panel)
    with pytest.raises(wbc.WbcError, match=r"different units\. Add --deflators"):
        wbc.run(ppps, pool=True)
    with pytest.raises(wbc.WbcError, match="none for g001 in 2019"):
        wbc.run(ppps, pool=True, deflators=deflators.iloc[1:])
    assert_same(wbc.run(ppps, pool=True, deflators=deflators), wbc.run(panel, pool=True))


def test_a_good_that_one_year_loses_leaves_every_pooled_year(panel):
    panel.loc[0, "quantity_per_capita"] = -1
    results = wbc.run(panel, pool=True, tastes="general")
    assert results.table("goods").good.tolist() == ["g002", "g003", "g004", "g005"]
    assert results.table("exclusions").code.tolist() == ["g001:2019", "g001:2020", "g001:2021"]
