"""What titles, guides, axes and notes say, held against the tables under many options and shapes of data."""

import re

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbc_dask as wbc
from wbc_dask.report.pages import catalogue, markup
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import View
from wbc_dask.sources.simulated import simulate
from wbc_dask.words.wording import SPLICES, amount, between, method_name, number, percent

pytestmark = pytest.mark.xdist_group("pages")
TASTES = ("general", "homothetic")
PERIODS = {
    "year": ["2009", "2010", "2011", "2012"],
    "quarter": ["2019-Q3", "2019-Q4", "2020-Q1", "2020-Q2"],
    "month": ["2019-11", "2019-12", "2020-01", "2020-02"],
    "week": ["2019-12-23", "2019-12-30", "2020-01-06", "2020-01-13"],
    "day": ["2019-12-30", "2019-12-31", "2020-01-01", "2020-01-02"],
    "period": ["8", "9", "10", "11"],
    "financial year": ["2016/17", "2017/18", "2018/19", "2019/20"],
}


def shown(results, choice=None, tastes=None):
    """Every exhibit of every page."""
    stored = StoredResults(results._database)
    view = View.of(stored, choice or stored.first_choice, tastes or stored.database.tastes[0])
    with stored.database.connection():
        pages = catalogue.pages(stored).values()
        return {name: exhibit for page in pages for name, exhibit in catalogue.exhibits(view, page).items()}


def words(exhibit):
    """All that an exhibit says, but for the cells of its table."""
    said = [exhibit.title, exhibit.guide, *(exhibit.table.columns if exhibit.table else ())]
    for lines in (exhibit.lines, *(exhibit.lines_by_country or {}).values()):
        said += [" ".join(line) for line in lines]
    if chart := exhibit.chart:
        said += [chart.x.title, chart.y.title, *(text for one in chart.layers for text in (one.label, *one.tips))]
    return " | ".join(said)


def layer(exhibit, label):
    return next(one for one in exhibit.chart.layers if one.label == label).shown(None, None)


def mixed_run(seed, labels):
    """Every third seed is separate samples, a pool of places, or one place's pool. The other choices are drawn."""
    rng = np.random.default_rng(seed)
    data = simulate(9, 5, len(labels), noise=0.9, seed=seed).tidy().astype({"country": str, "name": str, "good": str})
    data["year"] = np.array(labels)[data.year - data.year.min()]
    options = {"pool": seed % 3 > 0, "tastes": ["general", "homothetic"][seed % 2]}
    options["outsiders"] = str(rng.choice(["base", "budget"]))
    if seed % 3 == 2:
        data = data.query("country == 'CHN'")
    if are_shops := seed % 4 < 2:
        data = data.assign(country="Shop " + data.country, name="Shop " + data.country).drop(columns="exchange_rate")
        options["currency"] = "euros"
    if rng.random() < 0.3:
        data = data.drop(columns="population")
    return wbc.run(data, **options), options, are_shops


@pytest.mark.parametrize(("seed", "length"), list(enumerate(PERIODS)))
def test_captions_agree_with_the_tables_in_the_datas_own_words(seed, length):
    labels = PERIODS[length]
    results, options, are_shops = mixed_run(seed, labels)
    one_place, period = seed % 3 == 2, labels[1]
    exhibits = shown(results, None if one_place else period)
    everything = " | ".join(map(words, exhibits.values()))
    wrong = ["econom", "countr", "dollar", "own currency"] if are_shops else []
    wrong += [] if "year" in length else ["year"]
    wrong += [] if results.table("countries").population.notna().any() else ["a head", "each person"]
    assert [word for word in [*wrong, r"\bnan\b", "None"] if re.search(word, everything)] == []
    assert ("euros" in everything) == are_shops
    assert exhibits["hub_map"].chart.is_map == (not are_shops and not one_place)

    sample = "pooled" if options["pool"] else period
    here = f"sample = '{sample}'" + ("" if one_place else f" and period = '{period}'")
    hub = results.sql(f"from hub join countries using (sample, country) where {here}").member
    assert exhibits["hub_map"].title.startswith(f"All {len(hub)} " if hub.all() else f"{hub.sum()} of {len(hub)} ")
    assert exhibits["hub_map"].title.endswith(period) == (options["pool"] and not one_place)
    floor = results.sql("from consistency where sample = ?", [sample]).error_floor[0]
    assert exhibits["error_rates"].guide.count(f"fewer than {percent(floor)}." if floor else "is 0%.") == 1

    along_time = [exhibit.chart for exhibit in exhibits.values() if exhibit.chart and exhibit.chart.x.kind == "time"]
    assert len(along_time) >= 4 and {chart.x.label for chart in along_time} == {length.capitalize()}
    for chart in along_time:
        assert [str(label) for label in dict.fromkeys(chart.data.get("period", chart.data["year"]))] == labels
    line = layer(exhibits["cost_of_living" if one_place else "error_rates_over_time"], "GEKS")
    table = "parities join countries using (sample, country)" if one_place else "appraisal_by_year"
    geks = results.sql(f"from {table} where method = 'geks'").set_index("period").loc[labels]
    assert list(line["y"]) == list(geks["parity" if one_place else "error_rate"]) and all(np.diff(line["x"]) > 0)
    if one_place:
        return

    parities = results.sql(f"from parities join countries using (sample, country) where {here} and method = 'gss'")
    middles = np.allclose(parities.parity, np.sqrt(parities.lower_bound * parities.upper_bound))
    assert middles or "own budget" in exhibits["parity_bounds"].guide
    totals = results.sql(f"from world_living_standard where {here}")
    for total in totals.itertuples():
        assert between(total.output_low, total.output_high) in exhibits["world_living_standard"].guide
        gaps = results.sql(
            f"from base_sensitivity where {here} and base in (select country from countries where {here})"
        )
        ends = re.search(r"from (\S+) \(.*\) to (\S+) ", exhibits["base_sensitivity"].guide).groups()
        assert ends == (percent(gaps.output_gap.min(), 1, "+"), percent(gaps.output_gap.max(), 1, "+"))
    assert len(totals) or "needs populations" in exhibits["world_living_standard"].guide
    marks = results.plot("living_standards", year=period).Scatter
    assert sorted(next(iter(marks))["y"]) == sorted(parities.real_expenditure)


def test_every_figure_over_time_says_what_changes_and_joins_no_amounts_of_different_bases(panel, caplog):
    places, first_good = panel.country.unique(), panel.good.iloc[0]
    absent = panel.country.map({code: 2019 + number % 3 for number, code in enumerate(places)}) == panel.year
    results = wbc.run(panel[~absent & ((panel.year < 2021) | (panel.good != first_good))], tastes="general")
    exhibits = shown(results)
    over_time = [exhibit for name, exhibit in exhibits.items() if name.endswith("_over_time")]
    assert len(over_time) == 9
    for exhibit in over_time:
        card = markup.card(exhibit)
        assert "goods change, economies change, base changes, currency changes" in card
        assert "5 in 2019-2020" in card and "4 in 2021" in card and "--base" in card and "dollars" not in words(exhibit)
    assert exhibits["periods_table"].table.columns["Goods"] == ["5", "5", "4"]
    steps, bases = exhibits["living_over_time"].chart.layers[0].columns, results.table("samples").base
    assert bases[0] != bases[1] and np.isnan(steps["y0"][steps["x1"] == 2020]).all()
    assert "Not like for like" in hv.render(results.plot("gini_over_time"), backend="bokeh").title.text
    assert "To hold them fixed" in caplog.text or "holds them fixed" in caplog.text


def test_price_levels_and_parities_in_own_currencies_are_not_joined(shared, icp_files):
    results = wbc.run([icp_files[0], shared / "data/icp2021/api"], countries="USA,JPN,IND", tastes="general")
    assert results.table("samples").currency.notna().tolist() == [True, False]
    parity = shown(results)["country_parity_over_time"]
    assert {one.kind for one in parity.chart.layers} == {"strokes", "dots"} and "currency changes" in markup.card(
        parity
    )


def test_a_panel_that_is_like_for_like_has_no_such_note(panel_run):
    exhibits = shown(panel_run)
    assert "changes_table" not in exhibits and "like for like" not in markup.card(exhibits["gini_over_time"])
    assert "US dollars" in exhibits["living_over_time"].chart.y.label


def test_a_sample_of_one_place_is_in_no_trend_and_has_no_figures(shops):
    exhibits = shown(shops, "2020-Q3")
    charts = [exhibit.chart for exhibit in exhibits.values() if exhibit.chart]
    assert len(charts) == 9 and all(max(chart.data["period"]) == "2020-Q2" for chart in charts)
    assert "2020-Q3" in exhibits["changes_table"].guide
    with pytest.raises(wbc.WbcError, match="no pair to compare"):
        shops.plot("error_rates", year="2020Q3")


def test_estimated_prices_are_marked_wherever_they_bear(shops):
    exhibits = shown(shops)
    filled = shops.sql(
        """select name, greatest(c.filled, sum(price * quantity) / expenditure) as filled
        from countries as c join prices as p using (sample, country) join quantities using (sample, country, good)
        where p.filled group by name, c.filled, expenditure order by 2 desc"""
    )
    table = exhibits["estimates_table"].table.columns
    assert dict(zip(table["Name"], table["Goods"], strict=True)) == {"Shop S2": "g1 and g3", "Shop S4": "g0"}
    assert list(table["Name"]) == list(filled.name)
    assert table["Weight of estimated prices"] == [f"{weight:.2%}" for weight in filled.filled]
    for name in ("parity_bounds", "living_standards"):
        assert set(layer(exhibits[name], "has estimated prices")["tip0"]) == set(filled.name)
        assert sorted(exhibits[name].chart.data["filled"])[-2:] == approx(sorted(filled.filled))
    answers = {code: lines[-1].text for code, lines in exhibits["country_table"].lines_by_country.items()}
    assert {code for code, answer in answers.items() if answer.startswith("Yes")} == {"S2", "S4"}
    weight = shops.sql("select avg(filled) from countries where sample = '2020-Q2'").squeeze()
    said = f"{3 / 35:.1%} of the prices are estimates, weighing {weight:.1%} of spending"
    assert said in markup.lead(View.of(StoredResults(shops._database), "2020-Q2", "general"))
    assert said in hv.render(shops.plot("lorenz"), backend="bokeh").title.text
    assert "estimates_table" not in shown(shops, "2020-Q1")


def test_the_drift_of_chained_indices_is_counted_as_the_tables_count_it(months):
    drift = shown(months)["chained_drift"]
    outside = months.sql("from violations where base = (select base from samples) and method like 'chained%'")
    counts = outside.method.value_counts()
    assert f"29 months outside the bounds is {counts['chained_tornqvist']} for chained Törnqvist" in drift.guide
    for side in ("above", "below"):
        assert len(layer(drift, f"chain {side} the bounds")["x"]) == sum(outside.side == side)
    index = months.sql("from parities order by country").groupby("method").parity.agg(list)
    assert layer(drift, "Chained Fisher")["y"] == approx(np.divide(index["chained_fisher"], index["geks"]))
    rates = months.sql("from appraisal where (style, bases) = ('laspeyres', 'all')").set_index("method").error_rate
    assert drift.guide.endswith(f"{rates.chained_fisher:.1%} for chained Fisher and {rates.geks:.1%} for GEKS.")


@pytest.mark.parametrize(
    ("run", "year", "period"),
    [("one_country", None, "2021"), ("one_country", 2015, "2015"), ("months", None, "2019-11")],
)
def test_one_places_total_is_that_of_one_period_and_by_default_not_the_bases(run, year, period, request):
    results = request.getfixturevalue(run)
    figure = hv.render(results.plot("world_living_standard", year=year), backend="bokeh")
    bounds, *dots = (figure.select_one({"name": f"layer{number}"}).data_source.data for number in (0, 3, 4))
    total = results.sql("from world_living_standard where period = ?", [period]).iloc[0]
    assert (bounds["x0"][0], bounds["x1"][0]) == (total.output_low, total.output_high)
    outputs = results.sql("from world where period = ?", [period]).output
    assert sorted(x for marks in dots for x in marks["x"]) == sorted(outputs) and period in figure.title.text


def test_a_pool_shows_its_error_rates_within_periods_too(pooled_general):
    exhibits = shown(pooled_general)
    rates = pooled_general.sql(
        "select method, sum(above + below) / sum(pairs) as rate from appraisal_by_year group by 1"
    )
    marks = layer(exhibits["error_rates"], "rate within a year")
    expected = dict(zip(rates.method.map(method_name), rates.rate, strict=True))
    assert dict(zip(marks["tip0"], marks["x"], strict=True)) == approx(expected)
    assert f"{percent(expected['Exchange rates'])} for exchange rates" in exhibits["error_rates"].guide


def test_outsiders_valued_by_their_budgets_and_a_held_hub_are_said(small):
    exhibits = shown(wbc.run(small, tastes="homothetic", outsiders="budget", keep="IND"))
    assert "that holds India" in exhibits["hub_map"].guide
    assert all("own budget" in exhibits[name].guide for name in ("parity_bounds", "living_standards"))
    assert "differs from the run's gap" in exhibits["base_sensitivity"].guide


def test_a_good_that_was_left_out_keeps_its_own_name_beside_numbered_places():
    rows = [(place, f"Town {place}", good, 1.0 + place * good % 3, 2.0) for place in (1, 2, 3) for good in (1, 2, 3)]
    data = pd.DataFrame(rows, columns=["country", "name", "good", "price", "expenditure_per_capita"])
    data.loc[1, "expenditure_per_capita"] = -1
    table = shown(wbc.run(data, tastes="general"))["exclusions_table"].table
    assert table.columns["Left out"] == ["Goods: 2"]


def test_the_stress_page_marks_intervals_that_leave_out_the_datas_rate(uneven):
    exhibits = shown(uneven, "2021", "homothetic")
    rates = uneven.sql("from stress_findings where (sample, statistic) = ('2021', 'error_rate')")
    missed = rates.method[(rates.value > rates.high + 1e-9) | (rates.value < rates.low - 1e-9)].map(method_name)
    figure = exhibits["stress_error_rates"]
    assert set(layer(figure, "without error, and off the bar")["tip0"]) == set(missed) != set()
    assert "the rate that the data have" in figure.guide and "Noise" in figure.guide
    assert "general tastes" in exhibits["stress_summary_table"].lines[0].text
    title = hv.render(uneven.plot("stress_efficiency", tastes="homothetic"), backend="bokeh").title.text
    assert "under general tastes" in title
    waste = uneven.sql("from stress_efficiency where (sample, method) = ('2021', 'geks') order by efficiency desc")
    assert exhibits["waste_table"].table.columns["In the hub"] == [str(size) for size in waste.hub_size]


def test_totals_keep_the_runs_base_when_another_is_chosen(small_run):
    view = View(StoredResults(small_run._database), "2021", "general", chosen_base="IND")
    table = catalogue.PAGES[catalogue.WORLD]["world_table"](view)
    outputs = small_run.sql("from world where tastes = 'general'").output
    assert sorted(table.table.columns["Total spending"]) == sorted(map(amount, outputs))
    assert "US dollars" in table.guide and "keep the run's base, the United States" in table.guide


def test_the_range_of_output_at_each_limit_is_the_tables(pooled_general):
    exhibit = shown(pooled_general, "2020")["substitution_range"]
    limited = pooled_general.sql("from substitution_world where period = '2020' order by elasticity")
    world = pooled_general.sql("from world where period = '2020'").set_index("method")
    bars = layer(exhibit, "totals that the data allow")
    assert list(bars["x0"]) == [*limited.output_low, world.output_low.gss]
    assert list(bars["x1"]) == [*limited.output_high, world.output_high.gss]
    for method in ("geks", "gss"):
        assert list(layer(exhibit, f"{method.upper()}: {amount(world.output[method])}")["x"]) == [world.output[method]]
    assert between(limited.output_low[1], limited.output_high[1]) in exhibit.guide
    gaps = shown(pooled_general)["output_gap_over_time"].chart.data
    assert gaps["gap_high_at_1"][1] == approx(limited.output_high[1] / world.output.geks - 1)


def test_the_narrower_band_and_each_places_answer_are_the_limit_of_one(months, panel_run):
    band = layer(shown(months)["cost_of_living"], "bounds if the elasticity is 1 at most")
    limited = months.sql("from substitution_bounds where elasticity = 1 order by country")
    assert band["y0"] == approx(limited[["lower_bound", "upper_bound"]].min(axis=1).to_numpy())
    assert band["y1"] == approx(limited.upper_bound.to_numpy())
    china = panel_run.sql("from substitution_bounds where (sample, elasticity, country) = ('2021', 1, 'CHN')").iloc[0]
    answers = {
        tastes: dict(shown(panel_run, tastes=tastes)["country_table"].lines_by_country["CHN"]) for tastes in TASTES
    }
    assert between(china.lower_bound, china.upper_bound, 4) in answers["general"]["Is the GSS true there?"]
    assert "general tastes only" in answers["homothetic"]["Is the GSS true there?"]


def test_the_corrected_parities_show_the_nearest_value_beside_the_midpoint(panel_run):
    exhibit = shown(panel_run)["corrected_table"]
    rows = panel_run.sql(
        "from parities where (sample, tastes, method) = ('2021', 'general', 'geks') and nearest <> parity"
    )
    for heading, column in (("Nearest", rows.nearest), ("Midpoint", rows.corrected)):
        assert sorted(exhibit.table.columns[heading]) == sorted(number(value, 5) for value in column) != []
    assert "Publish the nearest" in exhibit.guide


def test_the_offices_indices_have_figures_of_their_own_and_crowd_no_other():
    data = simulate(1, 5, 8, noise=0.9).tidy().drop(index=[7, 18])
    results = wbc.run(data, pool=True, gaps="fill", window=4, tastes="general")
    exhibits = shown(results)
    index = results.sql("from parities order by country").groupby("method").parity.agg(list)
    for name, methods in (("splices", SPLICES), ("chained_drift", ["matched_chain"])):
        for method in methods:
            drawn = layer(exhibits[name], method_name(method))["y"]
            assert drawn == approx(np.divide(index[method], index["matched_ccd"]))
            assert method_name(method) in exhibits["cost_table"].table.columns
    for name in ("cost_of_living", "cost_against_gss"):
        assert not re.search("Matched|splice", words(exhibits[name]))
    assert "splices" not in shown(wbc.run(data, pool=True, gaps="fill", tastes="general"))
