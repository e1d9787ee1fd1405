"""Suspects in the report and the dashboard."""

import numpy as np
import pandas as pd
import pytest
from browsing import ODD_NAME, cells, csv, tab, visit

import wbc_dask as wbc
from wbc_dask.report.dashboard.app import Dashboard
from wbc_dask.report.pages import catalogue
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.sources.simulated import simulate
from wbc_dask.words.wording import number

pytestmark = pytest.mark.xdist_group("pages")


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    """Two wrong prices in one year, and a population in thousands in the other."""
    data = simulate(8, 6, 2, seed=1).tidy().astype({"country": str, "name": str, "good": str})
    data["name"] = data.name.replace("India", ODD_NAME)
    data["expenditure"] = data.price * data.pop("quantity_per_capita") * data.population
    data.loc[data.eval("country == 'IND' and good == 'g002' and year == 2020"), "price"] /= 1000
    data.loc[data.eval("country == 'CHN' and good == 'g004' and year == 2020"), "price"] *= 100
    data.loc[data.eval("country == 'JPN' and year == 2021"), "population"] /= 1000
    return wbc.run(data, tastes="general", output=tmp_path_factory.mktemp("doubted"), report=False)


def test_suspects_stand_above_every_page_and_their_table_sorts_and_downloads(page, doubted, sharing_drawings):
    with sharing_drawings():
        visit(page, doubted.report().as_uri() + "#page=country&country=IND")
    assert "2 prices and 1 level of spending" in page.locator(".suspects").inner_text()
    own = page.locator("#country_table").inner_text()
    assert f"in {ODD_NAME} in 2020 is" in own and "China" not in own.partition("Is it in the hub?")[0]

    tab(page, "Suspects")
    stored = doubted.table("suspects")
    assert page.locator(".suspects").is_visible() and page.locator("img[src=x]").count() == 0
    page.locator("#suspects_table").get_by_role("button", name="Value").click()
    assert cells(page, "#suspects_table", 4) == [number(value, 4) for value in sorted(stored.value)]
    saved = csv(page, "#suspects_table").sort_values("value")
    pd.testing.assert_frame_equal(
        saved[["country", "value"]].reset_index(drop=True),
        stored.sort_values("value")[["country", "value"]].reset_index(drop=True),
        check_dtype=False,
    )
    assert list(saved) == list(stored) and np.isnan(saved.rows.astype(float)).all()


def test_the_dashboard_has_the_same_page_with_its_download(doubted):
    dashboard = Dashboard(doubted._database)
    dashboard.page.value = "Suspects"
    table, download = (pane.object for pane in dashboard.body[0])
    assert "Are these right?" in dashboard.lead.object and table.count("<tr data-country") == 3
    assert 'data-download="csv"' in download and str(doubted.table("suspects").value[0]) in download


def test_without_suspects_there_is_no_such_page():
    calm = wbc.run(simulate(8, 6, seed=1).tidy(), tastes="general")
    assert "Suspects" not in catalogue.pages(StoredResults(calm._database))
