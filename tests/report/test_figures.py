"""The figures without a browser."""

import gzip
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import holoviews as hv
import numpy as np
import pytest
from browsing import ODD_CODE
from pytest import approx

import wbc_dask as wbc
from wbc_dask.report.charts import atlas, axes, chart, drawing
from wbc_dask.report.pages import bounds_page, catalogue, living_page, violations_page
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import View
from wbc_dask.report.static import parcels

pytestmark = pytest.mark.xdist_group("pages")


def stored(results, column, table, where):
    return results.sql(
        f"select {column} from {table} where sample = '2021' and tastes = 'general' and {where}"
    ).squeeze()


def numbers(columns):
    arrays = [np.ravel(column) for name, column in columns.items() if name not in ("xs", "ys")]
    return {round(float(value), 5) for array in arrays if array.dtype.kind in "fi" for value in array if value == value}


def assert_draws(plot, exhibit):
    """The Bokeh figure has the exhibit's title, and each layer's marks."""
    figure = hv.render(plot, backend="bokeh")
    assert figure.title.text.startswith(exhibit.title)
    marks = 0
    for number, layer in enumerate(exhibit.chart.layers):
        rows = {"z": chart.square_of(layer.columns)} if layer.kind == "cells" else layer.shown(None, None)
        wanted = numbers(rows)
        assert wanted <= numbers(figure.select_one({"name": f"layer{number}"}).data_source.data), exhibit.title
        marks += len(wanted)
    assert marks > 1


def test_every_figure_is_there_for_a_notebook(uneven):
    view = View.of(StoredResults(uneven._database), "2020", "general")
    for page in catalogue.PAGES.values():
        for name in (name for name in page if not name.endswith("_table")):
            assert_draws(uneven.plot(name, year=2020), page[name](view))
    figure = hv.render(uneven.plot("parity_scatter").opts(xlabel="Mine", ylim=(1, 10)))
    assert figure.title.text.endswith("(simulated)") and (figure.xaxis.axis_label, figure.y_range.end) == ("Mine", 10)
    with pytest.raises(wbc.WbcError, match="Choose from hub_map, cycles"):
        uneven.plot("pie")
    with pytest.raises(wbc.WbcError, match=r"nothing to draw.*no outsiders"):
        uneven.plot("error_rates_outside", year=2019)


def test_a_figure_that_cannot_be_finished_is_an_error_and_no_blank(small_run, monkeypatch):
    figure = living_page.living_standards(View.of(StoredResults(small_run._database), "2021", "general")).chart
    monkeypatch.setattr(axes, "finish", None)
    with pytest.raises(RuntimeError, match="could not be finished"):
        drawing.bokeh_figure(figure)


def test_another_base_changes_the_gini_of_the_gss_alone(uneven):
    base = stored(uneven, "min(base)", "base_sensitivity", f"base not in ('USA', '{ODD_CODE}')")
    labels = [curve.label for curve in uneven.plot("lorenz", base=base)]
    geks, star = (
        stored(uneven, "gini", "world", "method = 'geks'"),
        stored(uneven, "gini", "base_sensitivity", f"base = '{base}'"),
    )
    assert labels[-2:] == [f"GEKS: Gini {geks:.3f}", f"GSS: Gini {star:.3f}"]


def test_a_chart_takes_the_place_of_the_map_where_codes_are_not_countries(small):
    plot = wbc.run(small.assign(country="Region " + small.country), tastes="general").plot("hub_map")
    assert sum(len(marks) for marks in plot) == 24 and hv.render(plot).select(name="outlines") == []


def test_the_map_fits_the_sample_without_overseas_parts():
    left, bottom, right, top = atlas.frame(["FRA", "NOR", "PRT", "CYP", "nowhere"])
    assert right - left < 0.8 and top - bottom < 0.8
    boxes = atlas.boxes_of(["MLT", "DEU", "PRT"])
    assert (boxes[:, :2] > [left, bottom]).all() and (boxes[:, 2:] < [right, top]).all()
    assert list(atlas.frame(["USA", "AUS"])) == list(atlas.WORLD)


def test_the_heat_map_of_a_large_sample_is_thinned(pooled_general, monkeypatch):
    def square():
        figure = violations_page.heatmap(View.of(StoredResults(pooled_general._database), "2021", "general")).chart
        return chart.square_of(figure.layers[0].columns), list(figure.layers[0].columns["names"])

    full, everyone = square()
    monkeypatch.setattr(violations_page, "HEAT_CELLS", 20)
    thinned, some = square()
    kept = [everyone.index(name) for name in some]
    assert len(kept) == 20 and (kept[0], kept[-1]) == (0, 59) and np.isfinite(thinned).any()
    assert thinned == approx(full[np.ix_(kept, kept)], nan_ok=True)


def test_the_mean_improvement_is_that_of_the_table(pooled_general):
    exhibit = bounds_page.improvements(View.of(StoredResults(pooled_general._database), "2021", "general"))
    means = pooled_general.table("improvements")[["from_lower", "from_upper", "total"]].mean()
    assert exhibit.chart.layers[-1].columns["x"] == approx(means.to_numpy()) and f"{means.total:.1%}" in exhibit.title


def test_a_pool_gives_the_figures_of_any_of_its_years(pooled_general):
    gini = pooled_general.sql("select gini from world where method = 'gss' and year = 2020").squeeze()
    assert f"GSS: Gini {gini:.3f}" in [curve.label for curve in pooled_general.plot("lorenz", year=2020)]


def test_one_country_keeps_the_names_of_figures_that_its_report_leaves_out(one_country):
    view = View.of(StoredResults(one_country._database), "pooled", "general")
    every = {
        name: make for page in (*catalogue.PAGES.values(), catalogue.COST_OF_LIVING) for name, make in page.items()
    }
    for name in ("cost_of_living", "lorenz", "parity_bounds", "base_sensitivity", "gini_over_time"):
        period = "2021" if name in ("lorenz", "base_sensitivity") else None
        assert_draws(one_country.plot(name), every[name](replace(view, period=period)))


def test_a_further_year_needs_no_further_drawing(panel_run):
    stored, drawings = StoredResults(panel_run._database), parcels.Drawings()
    page = catalogue.PAGES[catalogue.WORLD]
    charts = [
        exhibit.chart
        for year in stored.choices
        for tastes in ("general", "homothetic")
        for exhibit in catalogue.exhibits(View.of(stored, year, tastes), page).values()
        if exhibit.chart
    ]
    assert len(charts) == 27 and len({drawings.of(chart) for chart in charts}) == 5


def test_every_exhibit_can_be_made_from_results_of_format_1(tmp_path):
    packed = Path(__file__).parents[1] / "store/formats/1.duckdb.gz"
    (tmp_path / "results.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    stored = StoredResults(wbc.open_results(tmp_path)._database)
    view = View.of(stored, stored.choices[-1], "general")
    made = {
        name: one for page in catalogue.pages(stored).values() for name, one in catalogue.exhibits(view, page).items()
    }
    assert made["living_standards"].chart and made["country_parity"].chart
    assert "wbc stress" in made["stress_power"].guide


def test_countries_with_the_same_bounds_stand_in_their_revealed_order():
    rows = {"code": np.array(list("ABCD")), "living_middle": np.array([5, 5 + 1e-14, 5, 2])}
    view = SimpleNamespace(countries=rows | {"best_rank": np.array([1.0, 3, 2, 4])})
    assert living_page.ranked(view)["code"].tolist() == list("DBCA")
