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
