"""What the summary says, and what it leaves out."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import tidy
from hypothesis import given
from hypothesis import strategies as st

import wbc_dask as wbc
from wbc_dask.runs import run
from wbc_dask.sources.simulated import simulate
from wbc_dask.words import wording

FITS, CLASHES = tidy([(1, 2), (2, 1)], [(2, 1), (1, 2)]), tidy([(1, 2), (2, 1)], [(1, 2), (2, 1)])


def said(results):
    return " ".join(str(results).split())


def test_the_summary_fits_a_screen_and_uses_names_and_units(panel_run):
    lines, text = str(panel_run).splitlines(), said(panel_run)
    assert len(lines) <= 50 and max(map(len, lines)) <= 100
    assert "with the United States of America as the base" in text and re.search(
        r"Total spending [\d.]+ trillion US dollars", text
    )
    assert "World output" not in text and not re.search(r"\b(CHN|IND|USA)\b", text)
    assert text.index("Price indices") < text.index("Total spending") < text.index("Living standard")


def test_only_the_world_has_a_world_output():
    world = simulate(110, 3).tidy()
    assert "World output" in said(wbc.run(world, tastes="general"))
    assert "World output" not in said(wbc.run(world.assign(population=1e6), tastes="general"))


@pytest.mark.parametrize(
    ("odd", "expected"),
    [
        ([], "No place is outside the hub in any of the 12 years"),
        ([2002, 2007], r"in 10 of the 12 years\. Some are outside in 2002 \(B\) and 2007 \(B\)"),
        (
            [2001, 2002, 2003, 2006, 2009],
            "none in 2000, 2004-2005, 2007-2008 and 2010-2011; 1 in 2001-2003, 2006 and 2009",
        ),
    ],
)
def test_no_year_that_differs_is_hidden(odd, expected):
    years = [(CLASHES if year in odd else FITS).assign(year=year) for year in range(2000, 2012)]
    text = said(wbc.run(pd.concat(years), tastes="general"))
    assert re.search(expected, text) and all(f"{year} 1 of 2" in text for year in odd[:1])


def test_a_pool_shows_each_years_own_error_rate(pooled_general):
    results = pooled_general
    rates = results.sql("select year, error_rate from appraisal_by_year where method = 'geks'")
    assert rates.error_rate.nunique() > 1
    text = said(results)
    for year, rate in rates.itertuples(index=False):
        assert re.search(rf"{year} \d+ of 20 {wording.percent(rate)}", text)


def test_one_countrys_years_are_a_cost_of_living_study():
    years = simulate(1, 4, 8).tidy()
    results = wbc.run(years, pool=True, tastes="general")
    low, high = results.sql(
        "select 1 / upper_bound, 1 / lower_bound from bounds where base = 'USA:2021' and partner = 'USA:2014'"
    ).iloc[0]
    text = said(results)
    assert f"cost {wording.between(low, high, 4)} times as much in 2021 as in 2014" in text
    assert not re.search("Gini|output|Total spending|econom", text)
    assert "--pool compares its years" in said(wbc.run(years.query("year > 2019"), tastes="general"))


def test_a_tie_is_not_said_to_fit_and_a_search_cut_short_says_how_far_off_it_can_be(small):
    assert "Not for all" in said(wbc.run(tidy([(1, 1), (2, 1)], [(1, 3), (2, 2)]), tastes="general"))
    results = wbc.run(simulate(120, 6, noise=2, seed=4).tidy(), tastes="general", time_limit=0)
    found = results.table("consistency").iloc[0]
    assert found.hub_size < found.hub_size_limit
    assert f"the largest such group has {found.hub_size_limit} at most" in said(results)


@given(st.floats(1e-6, 1e16), st.floats(1e-8, 10))
def test_figures_that_differ_never_read_the_same(value, gap):
    first, second = wording.apart(value, value * (1 + gap))
    assert first != second and wording.between(value, value * (1 + gap)).startswith("between")


@given(st.floats(1e-8, 1 - 1e-8))
def test_some_is_never_rounded_to_none_or_all(share):
    assert wording.part(share) not in ("0.0%", "100.0%") and not wording.more_or_less(-share).startswith("0.0%")


def test_figures_that_are_the_same_read_the_same():
    assert wording.between(5.0, np.nextafter(5, 6)) == "5.00" and wording.more_or_less(1e-15) == "the same"
    assert wording.between(4.93e13, 7.858e13) == "between 49.3 and 78.6 trillion"
    assert wording.between(9.1e11, 1.2e12) == "between 910 billion and 1.20 trillion"
    assert wording.named(["Korea, Rep.", "Chad"]) == "Korea, Rep.; Chad"


def test_a_good_that_is_left_out_has_its_own_name_although_a_place_has_its_number():
    data = tidy([(1, 2, 3), (2, 1, 3)], [(2, 1, 1), (1, 2, -1)])
    data = data.assign(country=[1, 1, 1, 3, 3, 3], name=["Ash"] * 3 + ["Elm"] * 3, good=[1, 2, 3] * 2)
    assert "Left out: the good Tea." in said(wbc.run(data.assign(good_name=["Rice", "Fish", "Tea"] * 2)))


def test_nothing_is_said_to_be_left_out_only_if_nothing_was(panel):
    def opening(data, **options):
        return said(wbc.run(data, tastes="general", **options)).partition("Same tastes?")[0]

    assert "Nothing was left out." in opening(panel)
    assert "Of the chosen years, nothing was left out." in opening(panel, year=2020)
    assert "Left out: the goods g003, g004 and g005, at your request." in opening(panel, goods="g001,g002")
    gap = panel[(panel.country != "CHN") | (panel.year != 2019) | (panel.good != "g001")]
    assert "Some of the input was left out of 2019" in opening(gap)
    world = panel[panel.country == "CHN"].assign(country="WLD", name="World")
    assert "Left out: 1 group of economies." in opening(pd.concat([panel, world]))


def test_what_reading_inferred_follows_the_first_line_and_is_one_notice(small, monkeypatch):
    read, sentence = run.read, "Spending was multiplied by 1,000."
    monkeypatch.setattr(run, "read", lambda *given: replace(read(*given), inferred=[sentence], notices=[sentence]))
    results = wbc.run(small, tastes="general")
    assert f"as the base. Inferred {sentence} Same tastes?" in said(results)
    assert results.table("notices").notice.tolist().count(sentence) == 1


def test_a_change_of_currency_is_said_and_each_year_has_its_own(panel, monkeypatch):
    def first_in_dollars(*given):
        dataset = read(*given)
        return replace(dataset, samples=[replace(dataset.samples[0], currency="US dollars"), *dataset.samples[1:]])

    read = run.read
    monkeypatch.setattr(run, "read", first_in_dollars)
    results = wbc.run(panel, base="JPN", tastes="general")
    assert " in Japan's money by the" in said(results)
    assert "Amounts are in US dollars in 2019; each economy's own currency in 2020-2021" in said(results)
    assert "both in US dollars" in " ".join(str(results.explain("JPN", "CHN", year=2019)).split())


def test_suspects_come_first_in_one_line_for_all_periods_and_only_if_there_are_any():
    calm = simulate(8, 6, 2, seed=1).tidy()
    assert "Suspects" not in str(wbc.run(calm, tastes="general"))
    calm.loc[calm.eval("country == 'IND' and good == 'g002' and year == 2020"), "price"] /= 1000
    kept, dropped = (wbc.run(calm, tastes="general", suspects=choice) for choice in ("keep", "drop"))
    (row,) = kept.table("suspects").itertuples()
    assert (row.sample, row.kind, row.country, row.good) == ("2020", "price", "IND", "g002")
    found = f"in India in 2020 is {wording.number(row.value)}, where about {wording.number(row.expected)} was expected."
    assert re.search(r"\n\nSuspects +Is this right\? 1 price", str(kept)) and str(kept).count("Suspects") == 1
    assert f"{found} Nothing was changed" in said(kept) and f"{found} Suspect prices were left out" in said(dropped)


def test_the_place_that_rests_most_on_an_estimate_is_given_its_own_share():
    prices = [(1, 2)] * 7 + [(1, np.nan)]
    data = tidy(prices, [(99, 0.5)] * 8).assign(expenditure_per_capita=[99, 1] * 7 + [20, 80])
    results = wbc.run(data.drop(columns="quantity_per_capita"), gaps="fill", tastes="general")
    assert "most for H (80.0%)" in said(results)


def test_a_pool_of_numbered_stores_explains_the_gss_before_using_it_and_calls_a_store_a_place():
    data = pd.concat([CLASHES.assign(year=2019), FITS.assign(year=2020)]).replace({"country": {"A": 18, "B": 21}})
    text = said(wbc.run(data, pool=True, base="18", tastes="general"))
    assert "with place 18 in 2020 as the base" in text and re.search(r"Outside it: place \d\d \(", text)
    assert "GSS" not in text.partition("Is the GSS true? The generalised star system (GSS) takes")[0]


def test_one_places_periods_that_all_fit_homothetic_tastes_get_those_bounds():
    results = wbc.run(simulate(1, 4, 6, noise=0, homothetic=True).tidy(), pool=True)
    low, high = results.sql(
        "select lower_bound, upper_bound from paasche_bounds where (tastes, base, partner) = (?, ?, ?)",
        ["homothetic", "USA:2016", "USA:2021"],
    ).iloc[0]
    assert f"Living then cost {wording.between(low, high, 4)} times as much in 2021 as in 2016." in said(results)


def test_the_summary_of_icp_2017_is_no_longer_than_in_release_1_2(icp):
    assert len(str(icp).splitlines()) <= 45 and len(str(icp)) <= 3744
