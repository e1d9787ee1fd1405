import re
import shutil

import pandas as pd
import pytest
from browsing import ODD_CODE, ODD_NAME
from playwright.sync_api import expect, sync_playwright

import wbc_dask as wbc
from wbc_dask.sources.simulated import simulate

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=60_000)


def _years(countries, years, noise):
    return simulate(countries, 5, years, noise=noise, seed=4).tidy().astype({"country": str, "name": str, "good": str})


@pytest.fixture(scope="session")
def uneven(tmp_path_factory):
    """Three stressed years. The first has no outsiders, no exchange rates, and fewer countries."""
    first = _years(12, 1, 0).assign(year=2019, exchange_rate=float("nan")).query("country != 'CHN'")
    data = pd.concat([first, _years(24, 2, 0.9)])
    data.loc[data.country == "CHN", ["country", "name"]] = ODD_CODE, ODD_NAME
    results = wbc.run(data, output=tmp_path_factory.mktemp("uneven"), report=False, simulated=True)
    results.stress(draws=3)
    return results


@pytest.fixture(scope="session")
def one_country(tmp_path_factory):
    data = _years(2, 12, 0.9).query("country == 'CHN'")
    return wbc.run(data, pool=True, tastes="general", output=tmp_path_factory.mktemp("one"), report=False)


@pytest.fixture(scope="session")
def shop_data():
    """Seven shops in the quarters from 2019-Q3 to 2020-Q3, of which the last has one shop. Three prices are missing."""
    data = _years(7, 5, 0.9).drop(columns=["exchange_rate"])
    data = data.assign(
        year=data.year.map(dict(enumerate(["2019Q3", "2019Q4", "2020Q1", "2020Q2", "2020Q3"], 2017))),
        country=data.country.map({code: f"S{number}" for number, code in enumerate(data.country.unique())}),
        good=data.good.map({code: f"g{number}" for number, code in enumerate(data.good.unique())}),
    )
    data = data.assign(name="Shop " + data.country).query("year != '2020Q3' or country == 'S0'")
    gaps = data.eval(
        "year == '2020Q2' and (country == 'S2' and good in ('g1', 'g3') or country == 'S4' and good == 'g0')"
    )
    return data.assign(price=data.price.mask(gaps))


@pytest.fixture(scope="session")
def shops(shop_data):
    return wbc.run(shop_data, gaps="fill", currency="euros", tastes="general")


@pytest.fixture(scope="session")
def months():
    """One place's 30 months, from 2019-11."""
    data = _years(2, 30, 0.9).query("country == 'CHN'").drop(columns=["country", "name", "exchange_rate"])
    labels = pd.period_range("2019-11", periods=30, freq="M").astype(str)
    return wbc.run(data.assign(year=labels[data.year - data.year.min()]), pool=True, tastes="general")


@pytest.fixture(scope="module")  # Playwright holds the thread's event loop, which other modules need
def browser(needs):
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    needs(path, "Chromium is not installed")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=QUIET) as launched:
        yield launched


@pytest.fixture(scope="module")
def window(browser):
    """A page that a module's tests share, since loading Bokeh takes seconds, and a list of what went wrong in it."""
    problems = []
    with browser.new_context() as context:
        opened = context.new_page()
        opened.set_default_timeout(60_000)
        opened.route(
            re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: problems.append(route.request.url) or route.abort()
        )
        opened.on("console", lambda message: message.type == "error" and problems.append(message.text))
        opened.on("pageerror", lambda error: problems.append(str(error)))
        opened.on("dialog", lambda dialog: problems.append("a script ran") or dialog.dismiss())
        yield opened, problems


@pytest.fixture
def page(window):
    """A page that may ask only for the address it was sent to, and may log no error."""
    opened, problems = window
    problems.clear()
    opened.set_viewport_size({"width": 1280, "height": 900})
    yield opened
    assert problems == []
