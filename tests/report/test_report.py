"""The report and the dashboard in headless Chromium, and the figures without one."""

import re
import shutil
import subprocess
import sys

import holoviews as hv
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import wbc_dask as wbc
from wbc_dask.report import catalogue, violations_page
from wbc_dask.report.view import View
from wbc_dask.sources.simulated import simulate

pytestmark = pytest.mark.xdist_group("browser")
HOSTILE = "<img src=x onerror=alert(1)>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PAGES = ["Reference consumer", "Bounds", "Violations", "GSS against GEKS", "Over time", "Stress test"]
PLOTS = """() => [...Bokeh.index.all_views()].filter((view) => view.model.type == "Figure" && view.el.isConnected)"""
# Where on the screen a point of the first plot that has the named source is, and the source's data.
LOCATE = f"""([name, x, y]) => {{
    const view = ({PLOTS})().find((view) => view.model.renderers.some((r) => r.data_source?.name == name));
    view.el.scrollIntoView();
    const box = view.el.getBoundingClientRect();
    return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)];
}}"""
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    data = simulate(30, 5, 2, noise=0.9, seed=4).tidy().astype({"name": str})
    data.loc[data.country == "CHN", "name"] = HOSTILE
    done = wbc.run(data, output=tmp_path_factory.mktemp("report"), report=False, simulated=True)
    done.stress(draws=5)
    return done


@pytest.fixture
def page(needs):
    """A page that may ask only for the address it was sent to, and may log no error."""
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    needs(browser_path, "Chromium is not installed")
    problems = []
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=browser_path, args=QUIET) as browser,
    ):
        opened = browser.new_page(viewport={"width": 1280, "height": 900})
        opened.set_default_timeout(60_000)
        opened.route(
            re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: problems.append(route.request.url) or route.abort()
        )
        opened.on("console", lambda message: message.type == "error" and problems.append(message.text))
        opened.on("pageerror", lambda error: problems.append(str(error)))
        opened.on("dialog", lambda dialog: problems.append("a script ran") or dialog.dismiss())
        yield opened
    assert problems == []


def rate(results, sample, tastes, method):
    query = (
        "select error_rate from appraisal where (sample, tastes, method, style, bases) = (?, ?, ?, 'laspeyres', 'all')"
    )
    return results.sql(query, [sample, tastes, method]).squeeze()


def hover(page, source, x, y):
    page.mouse.move(*page.evaluate(LOCATE, [source, x, y]))
    return page.locator(".bk-Tooltip:visible")


def test_the_report_works_offline_and_shows_the_tables_numbers(page, results):
    def choose(action):
        action()
        page.wait_for_selector("main[aria-busy=false]")

    page.context.set_offline(True)
    choose(lambda: page.goto(results.report().as_uri()))
    expect(page.locator(".simulated")).to_be_visible()
    expect(hover(page, "outlines", 1.35, 0.68)).to_contain_text(HOSTILE)
    assert page.get_by_role("tab").all_text_contents() == PAGES

    for sample, tastes in (("2020", "homothetic"), ("2021", "general")):
        choose(lambda: page.select_option("#sample", sample))  # noqa: B023
        choose(lambda: page.select_option("#tastes", tastes))  # noqa: B023
        expect(page.locator("#opening")).to_contain_text(
            f"bounds for {rate(results, sample, tastes, 'geks'):.1%} of pairs"
        )
        for name in PAGES:
            choose(page.get_by_role("tab", name=name).click)
            sizes = page.evaluate(f"({PLOTS})().map((view) => Math.min(view.frame.bbox.width, view.frame.bbox.height))")
            assert len(sizes) >= 2 and min(sizes) > 150
            assert page.locator("img").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= 1280

    choose(page.get_by_role("tab", name="GSS against GEKS").click)
    gini = results.sql("select gini from world where (sample, tastes, method) = ('2021', 'general', 'gss')").squeeze()
    expect(page.locator("#world_table tbody tr").first).to_contain_text(f"{gini:.3f}")

    choose(page.get_by_role("tab", name="Violations").click)
    expect(page.locator("#appraisal_table tr", has_text="Fisher")).to_contain_text(
        f"{rate(results, '2021', 'general', 'fisher'):.2%}"
    )
    choose(lambda: page.select_option("#method", "exchange_rate"))
    here = "sample = '2021' and tastes = 'general'"
    corrected = results.sql(f"from parities where {here} and method = 'exchange_rate' and corrected <> parity")
    expect(page.locator("#corrected_table tbody tr")).to_have_count(len(corrected))
    order = results.sql(f"from parities where {here} and method = 'geks' order by real_expenditure").country.tolist()
    worst = results.sql(
        f"from violations where {here} and method = 'exchange_rate' and base = 'CHN' order by excess desc"
    ).iloc[0]
    tooltip = hover(page, "heat", order.index(worst.partner), order.index("CHN"))
    for part in (HOSTILE, f"({worst.partner})", f"{worst.excess:.2%} {worst.side}"):
        expect(tooltip).to_contain_text(part)


@pytest.fixture
def served(results):
    arguments = [sys.executable, "-m", "wbc_dask.cli", "serve", results._database.file.parent, "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        finally:
            server.kill()


def test_the_dashboard_follows_its_controls_and_downloads_tables(page, results, served):
    def open_page(name, shows):
        page.get_by_role("button", name=name, exact=True).click()
        expect(page.locator(f".{shows} h3")).to_be_visible()

    page.goto(served)
    expect(page.locator(".hub_map canvas").first).to_be_visible()
    page.get_by_label("Year").select_option("2020")
    page.get_by_label("Tastes").select_option("homothetic")
    expect(page.locator(".findings")).to_contain_text(
        f"bounds for {rate(results, '2020', 'homothetic', 'geks'):.1%} of pairs"
    )
    for name, shows in (
        ("Bounds", "improvements"),
        ("Over time", "gini_over_time"),
        ("Stress test", "stress_hub"),
        ("GSS against GEKS", "lorenz"),
        ("Violations", "heatmap"),
    ):
        open_page(name, shows)

    page.get_by_label("Index").select_option(label="Rao")
    page.get_by_label("Base").select_option(label=f"{HOSTILE} (CHN)")
    expect(page.locator(".corrected_table h3")).to_have_text("Rao: taste-corrected parities against CHN")
    violations = results.sql(
        "from violations where (sample, tastes, method, base) = ('2020', 'homothetic', 'rao', 'CHN')"
    )
    expect(page.locator(".corrected_table tbody tr")).to_have_count(len(violations))

    open_page("Pair", "pair")
    page.get_by_label("Partner").select_option(label="India (IND)")
    bounds = results.sql(
        "from bounds where (sample, tastes, base, partner) = ('2020', 'homothetic', 'CHN', 'IND')"
    ).iloc[0]
    expect(page.locator(".pair h3")).to_contain_text(f"India (IND), of the living standard of {HOSTILE}")
    expect(page.locator(".explanation p").first).to_contain_text(
        f"between {bounds.lower_bound:.9g} and {bounds.upper_bound:.9g}"
    )

    open_page("Tables", "table")
    expect(page.locator(".table tbody tr").first).to_contain_text("2020homothetic")
    page.get_by_label("Table", exact=True).select_option("countries")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download countries.csv").click()
    rows = pd.read_csv(download.value.path())
    assert rows.expenditure.tolist() == results.table("countries").expenditure.tolist() and rows.simulated.all()
    assert page.locator("img[src=x]").count() == 0


def test_every_figure_is_there_for_a_notebook(results):
    names = [name for page in catalogue.PAGES.values() for name in page if not name.endswith("_table")]
    assert all(isinstance(results.plot(name, year=2020), hv.Overlay) for name in names)
    gini = results.sql("select gini from world where (sample, tastes, method) = ('2021', 'general', 'geks')").squeeze()
    assert f"GEKS: Gini {gini:.3f}" in [curve.label for curve in results.plot("lorenz", base="IND")]
    with pytest.raises(wbc.WbcError, match="Choose from hub_map, cycles"):
        results.plot("pie")


def test_a_chart_takes_the_place_of_the_map_where_codes_are_not_countries(small):
    plot = wbc.run(small.assign(country="Region " + small.country), tastes="general").plot("hub_map")
    assert sum(len(marks) for marks in plot) == 24 and hv.render(plot).select(name="outlines") == []


def test_the_heat_map_groups_many_countries(results, monkeypatch):
    view = View(results._database, "2021", "general", "exchange_rate")
    full = violations_page.heat(view)
    monkeypatch.setattr(violations_page, "HEAT_CELLS", 10)
    grouped = violations_page.heat(view)
    assert grouped.shape == (10, 10) and grouped[0, 9] == pytest.approx(
        pd.Series(full[:3, 27:].ravel()).mean(), abs=1e-4
    )


def test_a_pooled_sample_has_a_report_with_its_years(panel, tmp_path):
    results = wbc.run(panel, pool=True, tastes="general", output=tmp_path)
    assert "60 country-years" in (tmp_path / "report.html").read_text()
    geks = next(curve for curve in results.plot("error_rates_over_time") if curve.label == "GEKS")
    assert geks.dimension_values("y").mean() == pytest.approx(rate(results, "pooled", "general", "geks"))
