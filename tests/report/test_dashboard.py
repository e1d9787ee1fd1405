"""The dashboard in headless Chromium."""

import re
import subprocess
import sys
from urllib.parse import parse_qs, urlparse
from xml.etree import ElementTree

import pandas as pd
import pytest
from browsing import ODD_CODE, ODD_NAME, cells, csv, download, figures
from playwright.sync_api import expect

from wbc_dask.report.dashboard.app import CAPTION, Dashboard
from wbc_dask.words.wording import number

pytestmark = pytest.mark.xdist_group("pages")


@pytest.fixture(scope="module")
def served(uneven):
    arguments = [sys.executable, "-m", "wbc_dask.cli", "serve", uneven._database.file.parent, "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        finally:
            server.kill()


def open_page(page, name, shows):
    page.get_by_role("button", name=name, exact=True).click()
    expect(page.locator(f".{shows} h3")).to_be_visible()


def test_the_dashboard_follows_its_controls_and_downloads_tables(page, uneven, served):
    page.goto(served)
    expect(page.locator(".hub_map canvas").first).to_be_visible()
    page.get_by_label("Year").select_option("2020")
    page.get_by_label("Tastes").select_option("homothetic")
    here = "sample = '2020' and tastes = 'homothetic'"
    rate = uneven.sql(
        f"from appraisal where {here} and (method, style, bases) = ('geks', 'laspeyres', 'all')"
    ).error_rate
    expect(page.locator(".findings")).to_contain_text(f"{rate[0]:.1%} of pairs")

    open_page(page, "Violations", "heatmap")
    page.get_by_label("Index").select_option(label="Rao")
    page.get_by_label("Base").select_option(label=f"{ODD_NAME} ({ODD_CODE})")
    expect(page.locator(".corrected_table h3")).to_have_text(f"Rao: corrected parities against {ODD_NAME}")
    violations = uneven.sql(f"from violations where {here} and method = 'rao' and base = ?", [ODD_CODE])
    assert sorted(cells(page, ".corrected_table", 5)) == sorted(number(value, 5) for value in violations.nearest)
    assert sorted(cells(page, ".corrected_table", 6)) == sorted(number(value, 5) for value in violations.corrected)

    open_page(page, "Pair", "pair")
    page.get_by_label("Partner").select_option(label="India (IND)")
    expect(page.locator(".pair h3")).to_contain_text(f"India, of the living standard of {ODD_NAME}")
    bounds = uneven.sql(f"from bounds where {here} and base = ? and partner = 'IND'", [ODD_CODE]).iloc[0]
    expect(page.locator(".explanation p").first).to_contain_text(f"and {number(bounds.upper_bound, 4)}")
    assert set(csv(page, ".pair").lower_bound) == {bounds.lower_bound}

    open_page(page, "Tables", "table")
    expect(page.locator(".table tbody tr").first).to_contain_text("2020homothetic")
    page.get_by_label("Table", exact=True).select_option("countries")
    with page.expect_download() as started:
        page.get_by_role("button", name="Download countries.csv").click()
    rows = pd.read_csv(started.value.path(), engine="pyarrow")
    assert rows.expenditure.tolist() == uneven.table("countries").expenditure.tolist() and rows.simulated.all()
    assert page.locator("img[src=x]").count() == 0


def test_the_dashboard_finds_a_country_and_keeps_it_in_the_address(page, uneven, served):
    page.goto(served + "?page=living-standards&year=2020&tastes=none")
    expect(page.locator(".living_standards canvas").first).to_be_visible()
    page.get_by_label("Find").press_sequentially("onerror")
    page.locator(".bk-menu").get_by_text(f"{ODD_NAME} ({ODD_CODE})").click()
    expect(page.locator(".living_table tr.chosen")).to_contain_text(ODD_NAME)
    page.wait_for_url(re.compile("country="))
    assert parse_qs(urlparse(page.url).query) == {
        "page": ["living-standards"],
        "year": ["2020"],
        "tastes": ["general"],
        "country": [ODD_CODE],
    }

    page.reload()
    expect(page.locator(".living_standards canvas").first).to_be_visible()
    stored = uneven.sql("from living_standards where (sample, tastes) = ('2020', 'general')").set_index("country")
    assert csv(page, ".living_standards").set_index("country").middle.to_dict() == stored.middle.to_dict()
    assert figures(page)["living_standards"].tags == [ODD_NAME]
    assert ODD_NAME in [
        part.text for part in ElementTree.parse(download(page, ".living_standards", "SVG").path()).iter()
    ]
    page.locator(".living_table").get_by_role("button", name="At most").click()
    assert cells(page, ".living_table", 5) == [number(value, 4) for value in sorted(stored.upper_bound)]

    open_page(page, "Country", "country_table")
    expect(page.locator(".country_table")).to_contain_text(f"and {number(stored.upper_bound[ODD_CODE], 4)} US dollars")
    assert page.locator("img[src=x]").count() == 0


def test_the_dashboard_has_pairs_of_years_for_one_country(one_country):
    dashboard = Dashboard(one_country._database)
    assert not dashboard.controls["country"].visible and not dashboard.controls["sample"].visible
    dashboard.page.value = "Pair"
    dashboard.controls["partner"].value = "CHN:2012"
    assert "The cost, in 2012, of the living standard of" in dashboard.body[0][0].object


def test_the_dashboard_opens_at_the_last_quarter_that_compares_places(shops):
    dashboard = Dashboard(shops._database)
    quarter = dashboard.controls["sample"]
    assert (getattr(quarter, CAPTION), quarter.value) == ("Quarter", "2020-Q2") and quarter.visible
    for page in dashboard.page.options:
        dashboard.page.value = page
    dashboard.page.value = "Place"
    assert "Are any of its prices estimates?" in dashboard.body[1][0].object
    quarter.value = "2020-Q3"
    assert "No comparison" in dashboard.body[0].object
