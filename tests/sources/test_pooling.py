import europe
import layouts
import numpy as np
import pandas as pd
import pytest
from helpers import assert_same, matrix

import wbc_dask as wbc
from wbc_dask.options import Options
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate


def as_ppps(panel):
    """The panel as the ICP would publish it, and the deflators that undo that."""
    base = panel[panel.country == "USA"].rename(columns={"price": "deflator"})[["good", "year", "deflator"]]
    merged = panel.merge(base)
    merged = merged.assign(
        ppp=merged.price / merged.deflator, expenditure_per_capita=merged.price * merged.quantity_per_capita
    )
    return merged.drop(columns=["price", "deflator", "quantity_per_capita"]), base


def test_each_year_of_a_panel_is_that_year_run_alone(panel, panel_run):
    query = "from bounds where sample = '2020' order by all"
    assert panel_run.sql(query).equals(wbc.run(panel, year=2020).sql(query))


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


def test_ppps_pool_only_with_deflators_and_then_give_what_prices_give(panel, pooled_run):
    ppps, deflators = as_ppps(panel)
    with pytest.raises(wbc.WbcError, match=r"different units\. Add --deflators"):
        wbc.run(ppps, pool=True)
    with pytest.raises(wbc.WbcError, match="none for g001 in 2019"):
        wbc.run(ppps, pool=True, deflators=deflators.iloc[1:])
    assert_same(wbc.run(ppps, pool=True, deflators=deflators), pooled_run)


def test_a_good_that_one_year_loses_leaves_every_pooled_year(panel):
    panel.loc[0, "quantity_per_capita"] = -1
    results = wbc.run(panel, pool=True, tastes="general")
    assert results.table("goods").good.tolist() == ["g002", "g003", "g004", "g005"]
    assert results.table("exclusions").code.tolist() == ["g001:2019", "g001:2020", "g001:2021"]


def indices_of(panel, country, written=None):
    """A country's price indices, which start at 100 and so hide its prices."""
    own = panel[panel.country == country]
    index = 100 * own.price / own.groupby("good").price.transform("first")
    return own[["year", "good"]].assign(country=written or country, deflator=index)


def in_an_outside_unit(panel):
    """PPPs whose unit is no country of the sample, as Eurostat's are."""
    ppps, _ = as_ppps(panel)
    return ppps.assign(ppp=ppps.ppp / np.exp(np.log(ppps.ppp).groupby([ppps.year, ppps.good]).transform("mean")))


def test_pooled_bounds_are_the_same_whichever_countrys_deflators_are_given(panel, pooled_general):
    ppps = in_an_outside_unit(panel)
    for deflators in (indices_of(panel, "DEU", "Germany"), indices_of(panel, "CHN")):
        results = wbc.run(ppps, pool=True, tastes="general", deflators=deflators)
        assert_same(results, pooled_general, ["hub", "bounds"], rtol=1e-8)


def test_deflators_may_be_those_of_an_excluded_country(panel):
    options = Options(pool=True, exclude=("DEU",))
    (known,) = read([panel], options).samples
    (sample,) = read([as_ppps(panel)[0]], options, deflators=indices_of(panel, "DEU")).samples
    np.testing.assert_allclose(sample.prices @ sample.quantities.T, known.prices @ known.quantities.T)


def test_deflators_that_name_no_country_are_said_to_be_the_units(panel):
    ppps, deflators = as_ppps(panel)
    for data, whose in ((ppps, "of USA, whose PPPs are all 1"), (in_an_outside_unit(panel), "none of those in the")):
        (notice,) = read([data], Options(pool=True), deflators=deflators).notices
        assert whose in notice


def test_deflators_that_cannot_be_rebased_are_refused(panel):
    ppps, german = in_an_outside_unit(panel), indices_of(panel, "DEU")
    for data, deflators, cause in (
        (ppps.query("country != 'DEU'"), german, "those of DEU, which has no PPPs in the input"),
        (ppps.query("country != 'DEU' or year != 2020"), german, "DEU, which has no PPP for g001.* in 2020"),
        (ppps, pd.concat([german, indices_of(panel, "FRA")]), "deflators of DEU and FRA, and one country's are needed"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            read([data], Options(pool=True), deflators=deflators)


def test_only_the_icps_waves_get_its_warning(panel):
    waves = [layouts.simulated_icp(year=year).rename(columns={"ppp": "price"}) for year in (2011, 2017)]
    assert "warns against pooling ICP waves" in read(waves, Options(pool=True)).notices[0]
    assert read([panel], Options(pool=True)).notices == []


def test_a_good_that_every_year_drops_is_named_once(panel):
    panel.loc[(panel.good == "g002") & (panel.country == "DEU"), "quantity_per_capita"] *= -1
    for pool in (False, True):
        (notice,) = read([panel], Options(pool=pool)).notices
        assert notice.count("g002") == 1 and notice.endswith("correct it." if pool else "in the other years.")


def test_one_country_over_the_years_is_told_to_pool(panel):
    assert "add --pool." in read([panel[panel.country == "USA"]]).notices[0]


def test_years_that_are_not_in_the_same_units_are_refused(panel):
    ppps, deflators = as_ppps(panel)
    early, late = panel.query("year < 2021"), panel.query("year == 2021")
    for inputs, given, cause in (
        ([early, ppps.query("year == 2021")], None, "some years have PPPs and others prices"),
        ([panel], deflators, "the input has prices, not PPPs"),
        ([early, late.drop(columns="population")], None, "some years have populations and others none"),
    ):
        with pytest.raises(wbc.WbcError, match=cause):
            read(inputs, Options(pool=True), deflators=given)


def test_deflators_of_a_unit_that_changes_between_years_are_refused(panel):
    ppps, deflators = as_ppps(panel)
    german = ppps.ppp.where(ppps.country == "DEU").groupby([ppps.year, ppps.good]).transform("max")
    ppps.loc[ppps.year == 2021, "ppp"] /= german
    with pytest.raises(wbc.WbcError, match="unit is USA and DEU in different periods"):
        read([ppps], Options(pool=True), deflators=deflators)


def test_deflators_of_an_area_that_is_not_in_the_data_are_said_to_be_the_units(panel):
    deflators = indices_of(panel, "DEU", "Our region")
    (notice,) = read([in_an_outside_unit(panel)], Options(pool=True), deflators=deflators).notices
    assert "those of Our region, which is taken to be the area whose PPPs are all 1" in notice


@pytest.mark.parametrize(
    ("layout", "unit", "name"), [(pd.DataFrame, "EU27_2020", "European Union"), (europe.oecd, "USA", "United States")]
)
def test_deflators_of_an_area_with_no_ppps_must_be_those_of_the_unit_that_the_publisher_states(layout, unit, name):
    tidy = europe.tidy()
    data = layout(europe.observations(tidy).query("geo not in ('EU27_2020', 'US')"))
    deflators = tidy[["good", "year"]].drop_duplicates()
    deflators["deflator"] = np.where(deflators.year == 2020, 1, 1.5)
    (plain,) = read([tidy], Options(pool=True), deflators=deflators).samples
    for owner in (unit, name):
        (named,) = read([data], Options(pool=True), deflators=deflators.assign(country=owner)).samples
        np.testing.assert_allclose(named.prices, plain.prices)
    with pytest.raises(wbc.WbcError, match=f"those of FRA, which has no PPPs in the input.* unit, {unit[:3]}"):
        read([data], Options(pool=True), deflators=deflators.assign(country="FRA"))
